//! The overlap of a ragged polygon with its translates, from the pairs of lattice points in it.
//!
//! An FFT counts those pairs at every lag of the lattice at once, where exact rows would each visit a million pairs of
//! edges. Near its peak the overlap is the cone |W| − e(v), which interpolation would blunt; so that cone is taken out
//! of the counts, and put back exactly.

use super::entry::Fan;
use super::overlap::Slopes;
use crate::fourier::autocorrelation;
use crate::geometry::vector::Point;
use crate::{Job, Result};
use rayon::prelude::*;

/// Where a point lies in its cell: off the middle, so that none lies on an edge at a round coordinate.
const OFFSET: f64 = 0.5137;
/// With fewer steps in the reach a lattice is too coarse, and the few exact rows that are needed are cheap.
const LEAST_STEPS: f64 = 24.0;

/// c(v) / |W| on the upper half plane.
pub(super) struct LatticeOverlap<'a> {
    /// Each row runs from the lag −`half` to `half`, without the cone.
    rest: Vec<Vec<f64>>,
    half: usize,
    step: Point<2>,
    fan: &'a Fan,
    area: f64,
}

impl<'a> LatticeOverlap<'a> {
    /// From about so many `points` in a frame with these `sides`, whose lowest corner is the origin of the `slopes`.
    pub fn new(
        (slopes, fan): (&Slopes, &'a Fan),
        (sides, area): (Point<2>, f64),
        reach: f64,
        points: f64,
        job: &Job,
    ) -> Result<Option<Self>> {
        let wanted = (sides[0] * sides[1] / points).sqrt();
        if reach < LEAST_STEPS * wanted {
            return Ok(None);
        }
        let size = sides.map(|side| (side / wanted - 1e-3).ceil() as usize);
        let step = [0, 1].map(|k| sides[k] / size[k] as f64);
        let lags = step.map(|step| (reach / step) as usize + 2);
        if (0..2).any(|k| lags[k] >= size[k]) {
            return Ok(None);
        }
        let lines = slopes.crossings(OFFSET * step[1], step[1], size[1]);
        let fill = |y: usize, row: &mut [f64]| {
            for &(x, enters) in &lines[y] {
                if let Some(change) = row.get_mut((x / step[0] - OFFSET + 1.0) as usize) {
                    *change += if enters { 1.0 } else { -1.0 };
                }
            }
            (1..row.len()).for_each(|k| row[k] += row[k - 1]);
        };
        let pairs = autocorrelation(size, lags, fill, job)?;
        let (half, inside) = (lags[0], pairs[0][0].round().max(1.0));
        let row = |(j, pairs): (usize, &Vec<f64>)| {
            let rest = |i: usize| {
                let cone = fan.entry_measure([(i as f64 - half as f64) * step[0], j as f64 * step[1]]);
                pairs[(pairs.len() + i - half) % pairs.len()].round() / inside + cone / area
            };
            (0..=2 * half).map(rest).collect()
        };
        Ok(Some(Self { rest: pairs.par_iter().enumerate().map(row).collect(), half, step, fan, area }))
    }

    /// The share at a shift that does not point down. A little beyond the reach it is extrapolated.
    pub fn share(&self, v: Point<2>) -> f64 {
        let (x, y) = (v[0] / self.step[0] + self.half as f64, v[1] / self.step[1]);
        let (i, j) = ((x as usize).min(2 * self.half - 1), (y as usize).min(self.rest.len() - 2));
        let [low, high] =
            [j, j + 1].map(|j| self.rest[j][i] + (x - i as f64) * (self.rest[j][i + 1] - self.rest[j][i]));
        low + (y - j as f64) * (high - low) - self.fan.entry_measure(v) / self.area
    }
}
