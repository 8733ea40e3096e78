//! The sum over pairs of samples on distinct fibres, for one range of distances at one spacing.

use super::angles::Angles;
use super::kernel::{Binner, FIBRE, TANGENT, WEIGHT};
use super::weighed::Weighed;
use super::{Band, Options, Problem};
use crate::pairs::{Cells, Grid, Sweep};
use crate::Result;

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
