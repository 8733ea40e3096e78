//! From rows to an estimate, by any method.

use super::classical::{given_true_ends, horvitz_thompson, kaplan_meier, reduced_sample, restoration};
use super::method::{Estimate, Method};
use super::npmle::npmle;
use super::observe::Row;
use super::recorded::Recorded;
use crate::random::Random;
use crate::{Error, Job, Result};

/// A method with its settings.
#[derive(Debug, Clone, Copy)]
pub struct Estimator {
    /// The method.
    pub method: Method,
    /// The window's area or volume, and what becomes of it if short cut pieces were left out.
    pub recorded: Recorded,
    /// For the NPMLE, the mean entry measure if the law of the directions is known.
    pub entry: Option<f64>,
    /// The number of steps of stochastic restoration.
    pub steps: usize,
    /// The difference below which lengths count as equal.
    pub resolution: f64,
}

impl Estimator {
    /// The estimate from the rows that [`observe`](super::observe()) gave for this method.
    pub fn estimate(&self, rows: &[Row], random: &mut Random, job: &Job) -> Result<Estimate> {
        if !rows.iter().any(|row| row.cuts < 2) {
            return Err(Error::input(if self.method == Method::Minus {
                "No whole fibre lies in the window, and minus sampling uses no others. Use `method = \"npmle\"`, \
                 or a larger window."
            } else {
                "Every piece is cut at both ends: with no whole fibre and no end in view, the fibres could be of \
                 any length. Use a larger window."
            }));
        }
        let Recorded { least, volume, .. } = self.recorded;
        if self.method == Method::Npmle {
            return npmle(rows, self.recorded, self.entry, job);
        }
        if self.method == Method::TrueEnds {
            // Every fibre has two ends, however little of it shows.
            let fibres = 0.5 * rows.iter().map(Row::true_ends).sum::<usize>() as f64;
            let mean = least + rows.iter().map(|row| row.length - least).sum::<f64>() / fibres;
            let (curve, intensity) = (given_true_ends(rows), fibres / volume);
            return Ok(Estimate { curve, mean, intensity, endless: 0.0, iterations: 0 });
        }
        job.begin(2 * self.steps);
        let (upper, lower): (Vec<Row>, Vec<Row>) = rows.iter().partition(|row| row.upper);
        let mut curves = Vec::new();
        for side in [lower, upper].iter().filter(|side| !side.is_empty()) {
            job.check()?;
            curves.push(match self.method {
                Method::KaplanMeier => kaplan_meier(side),
                Method::ReducedSample | Method::Monotone => reduced_sample(side, self.resolution),
                Method::Restoration => restoration(side, self.steps, random, job)?,
                _ => horvitz_thompson(side),
            });
        }
        let curve = curves.into_iter().reduce(|a, b| a.mean_with(&b)).unwrap_or_default();
        let curve = if self.method == Method::Monotone { curve.running_maximum() } else { curve };
        let intensity = match self.method {
            Method::Minus | Method::Plus => rows.iter().map(|row| 1.0 / row.measure).sum(),
            _ => 0.5 * rows.len() as f64 / volume,
        };
        let mean = curve.restricted_mean(rows[rows.len() - 1].length);
        Ok(Estimate { curve, mean, intensity, endless: 0.0, iterations: 0 })
    }
}
