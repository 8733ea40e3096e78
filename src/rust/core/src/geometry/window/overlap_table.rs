//! The overlap of a planar window with its translates, as a table.
//!
//! The overlap has a sharp peak at the zero shift, and is smoother further out. So the nodes along each axis lie at the
//! squares of whole numbers, and a small table, which stays in the cache, serves for a ragged outline too.

use crate::simd::{Lanes, LOW_BITS, ROUNDER};
use crate::{Job, Result};
use rayon::prelude::*;

/// The share of the window that must be left in the overlap for a translation weight to be usable.
pub(super) const LEAST_SHARE: f64 = 1e-3;
const MOST_STEPS: usize = 1024;

/// The nodes along the x axis: the signed squares of −`half` to `half`, times a `unit`.
pub(super) struct Nodes {
    pub places: Vec<f64>,
    half: usize,
    unit: f64,
}

impl Nodes {
    /// `steps` steps cover the reach; one more guards the interpolation.
    pub fn new(reach: f64, steps: usize) -> Self {
        let (half, unit) = (steps + 1, reach / (steps * steps) as f64);
        let place = |k: usize| signed_square(k as f64 - half as f64) * unit;
        Self { places: (0..=2 * half).map(place).collect(), half, unit }
    }

    /// How many lie at or before `x`.
    #[inline]
    pub fn up_to(&self, x: f64) -> usize {
        let root = (x.abs() / self.unit).sqrt().copysign(x);
        ((root + (self.half + 1) as f64) as u32 as usize).min(self.places.len())
    }
}

fn signed_square(x: f64) -> f64 {
    x * x.abs()
}

/// From a rise y and the nodes, c(x, y) / |W| at each node.
type Rows<'a> = &'a (dyn Fn(f64, &Nodes) -> Vec<f64> + Sync);

/// The shares at the nodes of the upper half plane, with x fastest.
struct Shares {
    values: Vec<f64>,
    nodes: Nodes,
}

impl Shares {
    fn new(rows: Rows, reach: f64, steps: usize, job: &Job) -> Result<Self> {
        let nodes = Nodes::new(reach, steps);
        let row = |&rise: &f64| job.check().map(|()| rows(rise, &nodes));
        let values = nodes.places[nodes.half..].par_iter().map(row).collect::<Result<Vec<_>>>()?.concat();
        Ok(Self { values, nodes })
    }

    /// The signed numbers of a node along both axes.
    fn numbers(&self, node: usize) -> [f64; 2] {
        let width = self.nodes.places.len();
        [(node % width) as f64 - self.nodes.half as f64, (node / width) as f64]
    }

    /// The nodes within the reach.
    fn within(&self) -> impl Iterator<Item = usize> + '_ {
        let limit = ((self.nodes.half - 1) as f64).powi(4) * (1.0 + 1e-9);
        (0..self.values.len())
            .filter(move |&node| self.numbers(node).iter().map(|k| k.powi(4)).sum::<f64>() <= limit)
    }

    fn least(&self) -> f64 {
        self.within().map(|node| self.values[node]).fold(1.0, f64::min)
    }

    /// An estimate of the largest relative error of interpolation. A crease between two nodes is missed by at most half
    /// of the step times the larger change of slope at either.
    fn error(&self) -> f64 {
        let c = &self.values;
        let bend = |node: usize, by: usize, number: f64| {
            let [before, after] =
                [-1.0, 1.0].map(|to| (signed_square(number + to) - signed_square(number)).abs());
            ((c[node + by] - c[node]) / after - (c[node] - c[node - by]) / before).abs() * before.max(after)
        };
        let at = |node: usize| match self.numbers(node) {
            // Creases along the axes lie on nodes, where they cost nothing.
            [x, y] if x == 0.0 || y == 0.0 => 0.0,
            [x, y] => 0.5 * bend(node, 1, x).max(bend(node, self.nodes.places.len(), y)) / c[node],
        };
        self.within().map(at).fold(0.0, f64::max)
    }

    /// The a, b, c and d of a + bx + (c + dx)y in the cell above a node, in units of the first step.
    fn patch(&self, node: usize) -> [f32; 4] {
        let (c, width) = (&self.values, self.nodes.places.len());
        let [[x, right], [y, top]] = self.numbers(node).map(|k| [k, k + 1.0].map(signed_square));
        let line = |node: usize| {
            let slope = (c[node + 1] - c[node]) / (right - x);
            [c[node] - slope * x, slope]
        };
        let (low, high) = (line(node), line(node + width));
        let rise = [0, 1].map(|k| (high[k] - low[k]) / (top - y));
        [low[0] - rise[0] * y, low[1] - rise[1] * y, rise[0], rise[1]].map(|term| term as f32)
    }
}

/// A planar overlap: right at the nodes, and bilinear between.
#[derive(Debug)]
pub struct OverlapTable {
    patches: Vec<[f32; 4]>,
    half: usize,
    per_unit: f64,
    area: f64,
}

impl OverlapTable {
    /// Refines the grid until interpolation errs by no more than `allowed`. `None` if the overlap all but vanishes
    /// within the reach.
    pub(super) fn refined(
        rows: Rows,
        area: f64,
        reach: f64,
        allowed: f64,
        job: &Job,
    ) -> Result<Option<Self>> {
        let (mut steps, mut shares) = (32, Shares::new(rows, reach, 32, job)?);
        while steps < MOST_STEPS && shares.least() > LEAST_SHARE && shares.error() > allowed {
            // The error falls with the square of the step, or at a crease in proportion to it.
            let factor = (shares.error() / allowed).powf(if steps == 32 { 0.5 } else { 1.0 });
            steps = ((steps as f64 * (1.1 * factor).min(8.0)) as usize).next_multiple_of(16).min(MOST_STEPS);
            shares = Shares::new(rows, reach, steps, job)?;
        }
        let Nodes { half, unit, .. } = shares.nodes;
        let cells = (0..half).flat_map(|row| (0..2 * half).map(move |column| row * (2 * half + 1) + column));
        let patches = cells.map(|node| shares.patch(node)).collect();
        Ok((shares.least() > LEAST_SHARE).then_some(Self { patches, half, per_unit: 1.0 / unit, area }))
    }

    /// A length in the table's own unit.
    #[inline]
    pub fn scaled(&self, length: f64) -> f32 {
        (length * self.per_unit) as f32
    }

    /// The window's area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// c(v) / |W|, for a vector in the table's unit.
    #[inline(always)]
    pub fn share(&self, x: f32, y: f32) -> f32 {
        let (x, y) = (x * 1.0_f32.copysign(y), y.abs());
        let column = (x.abs().sqrt().copysign(x) + self.half as i32 as f32) as u32 as usize;
        let [a, b, c, d] = self.patches[y.sqrt() as u32 as usize * 2 * self.half + column];
        (a + b * x) + (c + d * x) * y
    }

    /// The shares of `count` vectors, which `scale` takes to the table's unit. They replace `x`.
    #[inline(always)]
    pub fn shares<S: Lanes>(&self, simd: S, scale: f32, count: usize, [x, y, cells]: [&mut [f32]; 3]) {
        let [sign, rest, middle, rounder, scale] =
            simd.splat_point([-0.0, f32::from_bits(u32::MAX >> 1), 0.5, ROUNDER, scale]);
        let [origin, width] = simd.splat_point([ROUNDER + self.half as f32, 2.0 * self.half as f32]);
        for at in (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES) {
            let (across, up) =
                (simd.mul_f32s(simd.load(x, at), scale), simd.mul_f32s(simd.load(y, at), scale));
            let (across, up) = (simd.xor_f32s(across, simd.and_f32s(up, sign)), simd.and_f32s(up, rest));
            let root =
                simd.xor_f32s(simd.sqrt_f32s(simd.and_f32s(across, rest)), simd.and_f32s(across, sign));
            let column = simd.add_f32s(simd.sub_f32s(root, middle), origin);
            let row =
                simd.sub_f32s(simd.add_f32s(simd.sub_f32s(simd.sqrt_f32s(up), middle), rounder), rounder);
            simd.store(x, at, across);
            simd.store(y, at, up);
            simd.store(cells, at, simd.mul_add_e_f32s(row, width, column));
        }
        let Some(last) = self.patches.len().checked_sub(1) else { return };
        for ((x, y), cell) in x[..count].iter_mut().zip(&*y).zip(&*cells) {
            let [a, b, c, d] = self.patches[((cell.to_bits() & LOW_BITS) as usize).min(last)];
            *x = (a + b * *x) + (c + d * *x) * y;
        }
    }
}
