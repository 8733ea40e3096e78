//! The overlap of a planar window with its translates, as a table.

use crate::{Job, Result};
use rayon::prelude::*;

/// The share of the window that must be left in the overlap for a translation weight to be usable.
pub(super) const LEAST_SHARE: f64 = 1e-3;

/// From (y, first, step, count), the overlaps c(first + k·step, y) for k in 0..count.
type Rows<'a> = &'a (dyn Fn(f64, f64, f64, usize) -> Vec<f64> + Sync);

/// A planar overlap: exact on a square grid over the upper half plane, and bilinear between.
#[derive(Debug)]
pub struct OverlapTable {
    shares: Vec<f32>,
    half: usize,
    per_unit: f64,
    area: f64,
    least: f64,
}

impl OverlapTable {
    /// Refines the grid until it is good to 0.1%. `None` if the overlap all but vanishes within the reach.
    pub(super) fn refined(rows: Rows, area: f64, reach: f64, job: &Job) -> Result<Option<Self>> {
        let mut table = Self::new(rows, area, reach, 32, job)?;
        while table.half < 1024 && table.error(reach) > 8e-4 && table.least > LEAST_SHARE * area {
            // The error falls at least in proportion to the step.
            let finer = (table.half as f64 * table.error(reach) / 7e-4).min(8.0 * table.half as f64);
            table = Self::new(rows, area, reach, (finer as usize).next_multiple_of(16).min(1024), job)?;
        }
        Ok((table.least > LEAST_SHARE * area).then_some(table))
    }

    /// `steps` grid steps cover the reach; two more guard the interpolation.
    fn new(rows: Rows, area: f64, reach: f64, steps: usize, job: &Job) -> Result<Self> {
        let (half, step) = (steps + 2, reach / steps as f64);
        let row = |k: usize| {
            job.check()?;
            let row = rows(k as f64 * step, -(half as f64) * step, step, 2 * half + 1);
            Ok(row.into_iter().map(|c| (c / area) as f32).collect())
        };
        let shares = (0..=half).into_par_iter().map(row).collect::<Result<Vec<Vec<f32>>>>()?.concat();
        let mut table = Self { shares, half, per_unit: 1.0 / step, area, least: 0.0 };
        table.least = area * f64::from(table.within(reach).map(|k| table.shares[k]).fold(1.0, f32::min));
        Ok(table)
    }

    /// The indices of the nodes within a distance of the origin.
    fn within(&self, reach: f64) -> impl Iterator<Item = usize> + '_ {
        let width = 2 * self.half + 1;
        let limit = (reach * self.per_unit + 0.01).powi(2);
        (0..self.shares.len())
            .filter(move |k| ((k % width).abs_diff(self.half).pow(2) + (k / width).pow(2)) as f64 <= limit)
    }

    /// An estimate of the largest relative error of interpolation, from the second differences: a
    /// crease between two nodes is missed by at most half of the larger one.
    fn error(&self, reach: f64) -> f64 {
        let (width, c) = (2 * self.half + 1, &self.shares);
        // Creases along the axes lie on nodes, where they cost nothing.
        let off_axes = self.within(reach).filter(|&k| k >= width && k % width != self.half);
        let bend = |k: usize, by: usize| (c[k - by] + c[k + by] - 2.0 * c[k]).abs();
        f64::from(off_axes.map(|k| 0.5 * bend(k, 1).max(bend(k, width)) / c[k]).fold(0.0, f32::max))
    }

    /// A length in steps of the grid.
    #[inline]
    pub fn nodes(&self, length: f64) -> f32 {
        (length * self.per_unit) as f32
    }

    /// The window's area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// c(v) / |W|, for a vector given in steps of the grid.
    #[inline(always)]
    pub fn share(&self, x: f32, y: f32) -> f32 {
        let (x, y) = (x * 1.0_f32.copysign(y) + self.half as i32 as f32, y.abs());
        let (column, row) = (x as i32, y as i32);
        let (across, up) = (x - column as f32, y - row as f32);
        let width = 2 * self.half + 1;
        let c = &self.shares[row as usize * width + column as usize..][..width + 2];
        let low = c[0] + across * (c[1] - c[0]);
        low + up * (c[width] + across * (c[width + 1] - c[width]) - low)
    }
}
