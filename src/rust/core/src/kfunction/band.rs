//! The sum over pairs of samples on distinct fibres, for one range of distances at one spacing.

use super::angles::Angles;
use super::kernel::{Binner, FIBRE, TANGENT, WEIGHT};
use super::weighed::Weighed;
use super::{Options, Problem};
use crate::error::short;
use crate::geometry::{Placement, Point, Sample};
use crate::pairs::{Cells, Grid, Sweep};
use crate::{Error, Result};
use rayon::prelude::*;
use std::ops::Range;

/// A range of the distances, and how to sample the fibres for it.
#[derive(Debug, Clone, PartialEq)]
pub struct Band {
    /// The indices in `r`. The band starts above the distance before them.
    pub rows: Range<usize>,
    /// The longest step.
    pub spacing: f64,
    /// Whether samples are scattered in their steps, or lie in the middle.
    pub scattered: bool,
}

/// What a band adds to the K-function.
#[derive(Debug, Clone, PartialEq)]
pub struct BandSums {
    /// The increase in each bin of distance (rows) and angle (columns).
    pub cells: Cells,
    /// The sums over samples of 1, the weight, its square, and the weight times the step.
    pub moments: [f64; 4],
}

impl<const D: usize> Problem<'_, D> {
    /// Counts the pairs of a band.
    pub fn band_sums(&self, band: &Band, options: &Options) -> Result<BandSums> {
        let (samples, moments) =
            self.weighed(band, options, &|fibre| self.object(fibre, options), |_| true)?;
        Ok(BandSums { cells: self.pair_sums(samples, band, options)?, moments })
    }

    pub(super) fn placement(&self, scattered: bool) -> Placement<D> {
        let (lo, sides) = (self.window.lo(), self.window.sides());
        let anchor = std::array::from_fn(|k| lo[k] + sides[k] * [0.381_966, 0.414_214, 0.567_143][k]);
        if scattered {
            Placement::Scattered { anchor }
        } else {
            Placement::Midpoint
        }
    }

    /// Each sample's length over the density there, times its fibre's weight.
    pub(super) fn weights(&self, samples: &[Sample<D>], options: &Options) -> Result<Vec<f64>> {
        let mut weights = self.density.trend_at(samples)?;
        let histogram = self.density.histogram();
        let weigh = |(weights, samples): (&mut [f64], &[Sample<D>])| {
            // Samples along an edge share their direction.
            let (mut tangent, mut factor) = ([0.0; D], 1.0);
            for (weight, sample) in weights.iter_mut().zip(samples) {
                if let Some(histogram) = histogram.filter(|_| sample.tangent != tangent) {
                    (tangent, factor) = (sample.tangent, histogram.at(sample.tangent));
                }
                let density = *weight * factor;
                *weight = sample.length / density;
                if !(*weight > 0.0 && weight.is_finite()) {
                    return Some(not_positive(density, sample.position, sample.fibre));
                }
                *weight *= options.weight(sample.fibre);
            }
            None
        };
        let fault = weights.par_chunks_mut(1 << 13).zip(samples.par_chunks(1 << 13)).find_map_first(weigh);
        fault.map_or(Ok(weights), Err)
    }

    /// The sums over the pairs whose labels differ.
    pub(super) fn pair_sums(&self, samples: Weighed<D>, band: &Band, options: &Options) -> Result<Cells> {
        if D == 2 {
            self.sweep::<4>(samples, band, options)
        } else {
            self.sweep::<5>(samples, band, options)
        }
    }

    /// `P` is `D + 2`, which the language cannot yet work out.
    fn sweep<const P: usize>(&self, samples: Weighed<D>, band: &Band, options: &Options) -> Result<Cells> {
        let (angles, overlap) = (Angles::new(&options.angles, options.oriented), self.overlap(options)?);
        let (r, first) = (&options.r[..band.rows.end], band.rows.start);
        let grid = Grid::new(samples.count(), |k| samples.place(k), r[r.len() - 1], self.job)?;
        let (order, Weighed { position, tangent, weight, unit, label }) = (grid.order(), samples);
        let mut payload: [Vec<f32>; P] = std::array::from_fn(|_| Vec::new());
        (payload[WEIGHT], payload[FIBRE]) = (weight, label);
        payload[TANGENT..].iter_mut().zip(tangent).for_each(|(to, from)| *to = from);
        let sweep = Sweep::new(
            &grid,
            position.map(|column| move |place: usize| column[order[place] as usize]),
            payload.map(|column| move |place: usize| column[order[place] as usize]),
            self.job,
        )?;
        let binner =
            Binner::new(r[..first].last().copied().unwrap_or(0.0), &r[first..], &angles, &overlap, &grid);
        let factor = 2.0 * unit * (unit / self.window.volume());
        Ok(binner.sums(&sweep.run(&binner, self.job)?) * factor)
    }
}

fn not_positive<const D: usize>(density: f64, position: Point<D>, fibre: u32) -> Error {
    Error::input(format!(
        "`density` must be positive and finite on the fibres, but is {} at ({}) on fibre {}. A linear trend \
         can reach zero, which fit_density(X, trend = \"loglinear\") cannot; an image must cover the window.",
        short(density),
        position.map(short).join(", "),
        fibre + 1
    ))
}
