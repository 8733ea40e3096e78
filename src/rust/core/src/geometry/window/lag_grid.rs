//! A function of the shift between two points in 3D, tabulated on a grid.

use super::overlap_table::LEAST_SHARE;
use crate::geometry::vector::{norm, scale, Point};
use crate::simd::{Lanes, LOW_BITS, ROUNDER};
use std::array::from_fn;

/// An even function at the nodes of a grid over the upper half space, and trilinear between them.
#[derive(Debug)]
pub(super) struct Lags {
    /// The nodes run from −half to half along x and y, and from 0 to half along z, with x fastest.
    pub half: [usize; 3],
    pub values: Vec<f32>,
}

impl Lags {
    /// Tabulates a function of the numbers of steps.
    pub fn new(half: [usize; 3], value: impl Fn(Point<3>) -> f64) -> Self {
        let mut lags = Self { half, values: Vec::new() };
        lags.values = (0..lags.strides()[2] * (half[2] + 1)).map(|k| value(lags.steps(k)) as f32).collect();
        lags
    }

    fn strides(&self) -> [usize; 3] {
        [1, 2 * self.half[0] + 1, (2 * self.half[0] + 1) * (2 * self.half[1] + 1)]
    }

    /// The steps from the origin to a node.
    fn steps(&self, node: usize) -> Point<3> {
        let [_, row, layer] = self.strides();
        let [x, y, z] = [node % row, node % layer / row, node / layer].map(|k| k as f64);
        [x - self.half[0] as f64, y - self.half[1] as f64, z]
    }

    /// The values at the corners of the cell above a node, with x fastest.
    #[inline]
    fn corners(&self, node: usize) -> [f32; 8] {
        let [_, row, layer] = self.strides();
        let near = &self.values[node..][..layer + row + 2];
        [0, 1, row, row + 1, layer, layer + 1, layer + row, layer + row + 1].map(|k| near[k])
    }

    /// The value at so many steps from the origin.
    #[inline]
    pub fn at(&self, steps: Point<3>) -> f64 {
        let [x, y, z] = scale(steps, 1_f64.copysign(steps[2]));
        let place = [x + self.half[0] as f64, y + self.half[1] as f64, z];
        let last = [2 * self.half[0] - 1, 2 * self.half[1] - 1, self.half[2] - 1];
        let cell: [usize; 3] = from_fn(|k| (place[k] as u32 as usize).min(last[k]));
        let [u, v, w] = from_fn(|k| place[k] - cell[k] as f64);
        let c = self.corners((0..3).map(|k| cell[k] * self.strides()[k]).sum()).map(f64::from);
        let mix = |a: f64, b: f64, t: f64| a + t * (b - a);
        mix(mix(mix(c[0], c[1], u), mix(c[2], c[3], u), v), mix(mix(c[4], c[5], u), mix(c[6], c[7], u), v), w)
    }
}

/// c(v) / |W| of a mask or a mesh.
#[derive(Debug)]
pub(super) struct LagGrid {
    lags: Lags,
    per_unit: Point<3>,
    /// For the cell above each node, the plane a + b·steps that fits it best, which is read in one piece.
    planes: Vec<[f32; 4]>,
}

impl LagGrid {
    /// `None` if the overlap all but vanishes within the reach, which must be a step short of the grid's edge.
    pub fn new(lags: Lags, step: Point<3>, reach: f64) -> Option<Self> {
        let within =
            |&node: &usize| norm::<3>(from_fn(|k| lags.steps(node)[k] * step[k])) <= reach * (1.0 + 1e-6);
        if (0..lags.values.len())
            .filter(|&node| f64::from(lags.values[node]) <= LEAST_SHARE)
            .any(|k| within(&k))
        {
            return None;
        }
        let plane = |node: usize| {
            let (corners, first) = (lags.corners(node).map(f64::from), lags.steps(node));
            let slope =
                |k: usize| (0..8).map(|c| corners[c] * if c >> k & 1 == 1 { 0.25 } else { -0.25 }).sum();
            let slopes: Point<3> = from_fn(slope);
            let level =
                corners.iter().sum::<f64>() / 8.0 - (0..3).map(|k| slopes[k] * (first[k] + 0.5)).sum::<f64>();
            [level, slopes[0], slopes[1], slopes[2]].map(|x| x as f32)
        };
        let planes = (0..lags.values.len() - lags.strides().iter().sum::<usize>()).map(plane).collect();
        Some(Self { lags, per_unit: step.map(f64::recip), planes })
    }

    /// The steps in a unit of length, along each axis.
    pub fn per_unit(&self) -> Point<3> {
        self.per_unit
    }

    #[inline]
    pub fn share(&self, v: Point<3>) -> f64 {
        self.lags.at(from_fn(|k| v[k] * self.per_unit[k])).max(0.5 * LEAST_SHARE)
    }

    /// The shares of `count` vectors that are given in steps. They replace `x`.
    #[inline(always)]
    pub fn shares<S: Lanes>(&self, simd: S, count: usize, [x, y, z, cells]: [&mut [f32]; 4]) {
        let ([_, row, layer], half) = (self.lags.strides(), self.lags.half);
        let origin = ROUNDER + (half[0] + half[1] * row) as f32;
        let [sign, middle, rounder, origin] = simd.splat_point([-0.0, 0.5, ROUNDER, origin]);
        let strides = simd.splat_point([1.0, row as f32, layer as f32]);
        for at in (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES) {
            let mut v = [simd.load(x, at), simd.load(y, at), simd.load(z, at)];
            let (flip, mut cell) = (simd.and_f32s(v[2], sign), origin);
            for k in 0..3 {
                v[k] = simd.xor_f32s(v[k], flip);
                let floor = simd.sub_f32s(simd.add_f32s(simd.sub_f32s(v[k], middle), rounder), rounder);
                cell = simd.mul_add_e_f32s(floor, strides[k], cell);
            }
            simd.store(x, at, v[0]);
            simd.store(y, at, v[1]);
            simd.store(z, at, v[2]);
            simd.store(cells, at, cell);
        }
        let Some(last) = self.planes.len().checked_sub(1) else { return };
        for (((x, y), z), cell) in x[..count].iter_mut().zip(&*y).zip(&*z).zip(&*cells) {
            let [a, b, c, d] = self.planes[((cell.to_bits() & LOW_BITS) as usize).min(last)];
            *x = (a + b * *x) + (c * y + d * z);
        }
        let least = simd.splat_f32s(0.5 * LEAST_SHARE as f32);
        for at in (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES) {
            let share = simd.max_f32s(simd.load(x, at), least);
            simd.store(x, at, share);
        }
    }
}
