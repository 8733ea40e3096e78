//! The bootstrap of any estimator of lengths.

use super::replicates::Replicates;
use crate::lengths::{choose_cut_off, fit_form, Blocks, Estimator, Form, Likelihood, Row, Sample};
use crate::random::{by_rejection, Random};
use crate::{Job, Result};
use rand::Rng;
use rand_distr::Poisson;

/// An estimate of lengths, and what is wanted of each resample.
#[derive(Debug, Clone, Copy)]
pub struct Bootstrap<'a> {
    /// The estimator.
    pub estimator: &'a Estimator,
    /// Its data.
    pub rows: &'a [Row],
    /// The shares at which quantiles are wanted.
    pub shares: &'a [f64],
    /// The lengths at which the distribution function is wanted.
    pub lengths: &'a [f64],
}

impl Bootstrap<'_> {
    /// For each replicate: the mean, the intensity, the quantiles and the distribution function.
    pub fn of_estimate(
        &self,
        blocks: Option<&Blocks>,
        replicates: &Replicates,
        job: &Job,
    ) -> Result<Vec<Vec<f64>>> {
        replicates.draw(job, |random, job| {
            let (rows, extent) = resample(self.rows, blocks, random);
            let estimate = self.estimator.estimate(&rows, random, job)?;
            let mut values = vec![estimate.mean, estimate.intensity / extent];
            values.extend(self.shares.iter().map(|&share| estimate.curve.quantile(share)));
            values.extend(
                self.lengths.iter().map(|&length| estimate.curve.at(length + self.estimator.resolution)),
            );
            Ok(values)
        })
    }

    /// For each replicate: the cut-off that is chosen for one form, and the parameters of another above it.
    pub fn of_cut_off(
        sample: Sample,
        [chosen_for, form]: [Form; 2],
        blocks: Option<&Blocks>,
        replicates: &Replicates,
        job: &Job,
    ) -> Result<Vec<Vec<f64>>> {
        let refit = |rows: Vec<Row>, _: &mut Random, job: &Job| {
            let sample = Sample { rows: &rows, ..sample };
            let lower = choose_cut_off(sample, chosen_for, job)?.lower;
            let fit = fit_form(&Likelihood::new(sample, lower, None)?, form, None, job)?;
            Ok([vec![lower], fit.parameters].concat())
        };
        let found =
            replicates.estimate(job, |random, _| Ok(resample(sample.rows, blocks, random).0), refit)?;
        Ok(found.into_iter().map(|replicate| replicate.value).collect())
    }
}

/// A resample, and the size of its specimen relative to the window.
///
/// A fibre is repeated with all its rows, a Poisson number of times, so that the number of fibres varies as it
/// does in a Poisson process. With `blocks`, the fibres of one block of a randomly shifted tiling share their
/// number. A resample that has no end of a fibre is drawn again.
fn resample(rows: &[Row], blocks: Option<&Blocks>, random: &mut Random) -> (Vec<Row>, f64) {
    let poisson = Poisson::new(1.0_f64).expect("1 is a valid mean");
    let counts = |count: usize, random: &mut Random| -> Vec<u8> {
        (0..count).map(|_| random.sample(poisson) as u8).collect()
    };
    let fibres = rows.iter().map(|row| row.fibre as usize + 1).max().unwrap_or(0);
    let usable = || {
        let (copies, extent) = match blocks {
            None => (counts(fibres, random), 1.0),
            Some(blocks) => {
                let tiling = blocks.layout.shifted(random.random());
                let (of_blocks, mut copies) = (counts(tiling.count, random), vec![0; fibres]);
                let members = blocks.fibres.iter().zip(&tiling.units);
                members.for_each(|(&fibre, &block)| copies[fibre] = of_blocks[block as usize]);
                (copies, blocks.layout.extent(&tiling, &of_blocks))
            }
        };
        let drawn = rows.iter().flat_map(|&row| std::iter::repeat_n(row, copies[row.fibre as usize].into()));
        Some((drawn.collect::<Vec<_>>(), extent))
            .filter(|(rows, extent)| *extent > 0.0 && rows.iter().any(|row| row.cuts < 2))
    };
    by_rejection(usable).unwrap_or_default()
}
