//! A picture or a volume at coarser and coarser scales, for the ridge filters.

use super::stats::quantile;
use crate::geometry::vector::Point;
use crate::scans::{Grid, Values};
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// Blurred values, with NaN outside the specimen. Lengths are in units of the original's shortest side.
#[derive(Debug, Clone)]
pub struct Raster<const D: usize> {
    pub grid: Grid<D>,
    pub values: Vec<f32>,
    /// The standard deviation of the blur that was asked for.
    pub sigma: f64,
    /// The variance of the blur along each axis, in cells.
    variance: [f64; D],
}

/// The shift and the factor that take the values of some samples to about 0 to 1.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub zero: f64,
    pub unit: f64,
}

impl Scale {
    /// `spread` is a fair sample of the values, and `range` holds them all.
    pub fn of(spread: &[f64], range: [f64; 2]) -> Self {
        let usual = [0.001, 0.999].map(|share| quantile(spread.iter().copied(), share));
        let [lo, hi] = if usual[1] > usual[0] { usual } else { range };
        Self { zero: lo, unit: hi - lo }
    }
}

impl<const D: usize> Raster<D> {
    /// The pixels of a picture count as square. Voxels keep their proportions.
    pub fn grid_of(values: &Values<D>) -> Grid<D> {
        Grid { size: values.grid.size, side: if D == 2 { [1.0; D] } else { values.grid.proportions() } }
    }

    /// A function of each value, without blur.
    pub fn new(values: &Values<D>, job: &Job, f: impl Fn(f64) -> f64 + Sync) -> Result<Self> {
        let grid = Self::grid_of(values);
        Ok(Self { grid, values: values.map(job, |value| f(value) as f32)?, sigma: 0.0, variance: [0.0; D] })
    }

    /// The standard deviation of step `level` of the ladder of scales.
    pub fn sigma_of(level: usize) -> f64 {
        (0.5 * level as f64).exp2()
    }

    /// Blurs further, and halves the axes along which that leaves nothing to lose.
    pub fn blurred(&self, sigma: f64, job: &Job) -> Result<Self> {
        let mut next = Self { sigma, ..self.clone() };
        for axis in 0..D {
            while next.variance[axis] + 0.25 < (sigma / next.grid.side[axis]).powi(2) {
                let halve = next.variance[axis] > 1.9 && next.grid.size[axis] >= 4;
                next.pass(axis, halve);
                job.check()?;
            }
        }
        Ok(next)
    }

    /// One filter of the weights 1, 2, 1, or the mean of each pair of cells.
    fn pass(&mut self, axis: usize, halve: bool) {
        let (count, stride) = (self.grid.size[axis], self.grid.size[..axis].iter().product::<usize>());
        let kept = if halve { count / 2 } else { count };
        let mut values = vec![0.0; self.values.len() / count * kept];
        let mix = |out: &mut [f32], [before, own, after]: [&[f32]; 3]| {
            for (((out, &a), &b), &c) in out.iter_mut().zip(before).zip(own).zip(after) {
                let known = |value: f32| if value.is_nan() { b } else { value };
                *out = 0.5 * b + 0.25 * (known(a) + known(c));
            }
        };
        values.par_chunks_mut(stride * kept).zip(self.values.par_chunks(stride * count)).for_each(
            |(to, from)| {
                let line = |k: usize| &from[k.min(count - 1) * stride..];
                if halve {
                    let pairs = to.chunks_mut(stride).enumerate();
                    return pairs
                        .for_each(|(k, out)| mix(out, [line(2 * k + 1), line(2 * k), line(2 * k + 1)]));
                }
                mix(&mut to[stride..], [line(0), line(1), line(2)]);
                for k in [0, count - 1] {
                    mix(&mut to[k * stride..][..stride], [line(k.saturating_sub(1)), line(k), line(k + 1)]);
                }
            },
        );
        self.values = values;
        self.grid.size[axis] = kept;
        self.grid.side[axis] *= if halve { 2.0 } else { 1.0 };
        self.variance[axis] =
            if halve { (self.variance[axis] + 0.25) / 4.0 } else { self.variance[axis] + 0.5 };
    }

    /// The interpolated value. Beyond a face, the face's own values go on.
    #[inline]
    pub fn at(&self, p: Point<D>) -> f64 {
        self.grid.interpolate(&self.values, p)
    }

    /// The second derivatives, times the square of the blur.
    pub fn hessian(&self, p: Point<D>) -> [[f64; D]; D] {
        let side = self.grid.side;
        let at = |i: usize, a: f64, j: usize, b: f64| {
            self.at(from_fn(|k| p[k] + side[k] * (a * f64::from(k == i) + b * f64::from(k == j))))
        };
        let difference = |i: usize, j: usize| match i == j {
            true => at(i, 1.0, j, 0.0) + at(i, -1.0, j, 0.0) - 2.0 * self.at(p),
            false => {
                (at(i, 1.0, j, 1.0) + at(i, -1.0, j, -1.0) - at(i, 1.0, j, -1.0) - at(i, -1.0, j, 1.0)) / 4.0
            }
        };
        from_fn(|i| from_fn(|j| difference(i.min(j), i.max(j)) * self.sigma.powi(2) / (side[i] * side[j])))
    }
}
