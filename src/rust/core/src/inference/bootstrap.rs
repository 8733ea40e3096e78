//! The bootstrap of any estimator of lengths.

use super::replicates::Replicates;
use crate::lengths::{Estimator, Row};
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
    ///
    /// A fibre is repeated with all its rows, a Poisson number of times, so that the number of fibres varies as
    /// it does in a Poisson process. A resample that has no end of a fibre is drawn again.
    pub fn run(&self, replicates: &Replicates, job: &Job) -> Result<Vec<Vec<f64>>> {
        let fibres = self.rows.iter().map(|row| row.fibre as usize + 1).max().unwrap_or(0);
        replicates.draw(job, |random, job| {
            let usable = || {
                Some(resample(self.rows, fibres, random)).filter(|rows| rows.iter().any(|row| row.cuts < 2))
            };
            let rows = by_rejection(usable).unwrap_or_default();
            let estimate = self.estimator.estimate(&rows, random, job)?;
            let mut values = vec![estimate.mean, estimate.intensity];
            values.extend(self.shares.iter().map(|&share| estimate.curve.quantile(share)));
            values.extend(
                self.lengths.iter().map(|&length| estimate.curve.at(length + self.estimator.resolution)),
            );
            Ok(values)
        })
    }
}

fn resample(rows: &[Row], fibres: usize, random: &mut Random) -> Vec<Row> {
    let poisson = Poisson::new(1.0_f64).expect("1 is a valid mean");
    let copies: Vec<u8> = (0..fibres).map(|_| random.sample(poisson) as u8).collect();
    rows.iter().flat_map(|&row| std::iter::repeat_n(row, copies[row.fibre as usize].into())).collect()
}
