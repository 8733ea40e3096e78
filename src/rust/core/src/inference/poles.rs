//! The exponents that a model without a pole gives by chance.

use super::replicates::Replicates;
use crate::geometry::Window;
use crate::models::PointModel;
use crate::points::{exponent, Closest, Method, Pattern};
use crate::{Job, Result};

/// How to repeat a fit on simulated data.
pub struct NullFits<const D: usize> {
    /// A window and a model for each of the pooled patterns.
    pub samples: Vec<(Window<D>, PointModel<D>)>,
    /// How many pairs each fit takes. Fixing this, not the distance, leaves no simulation short of pairs.
    pub pairs: usize,
    /// How far the edge weights are known.
    pub reach: f64,
    /// The method of the data's fit.
    pub method: Method,
}

impl<const D: usize> NullFits<D> {
    /// The exponent of each numbered simulation.
    pub fn exponents(&self, replicates: &Replicates, job: &Job) -> Result<Vec<f64>> {
        let in_window = |window: &Window<D>, points| Pattern { points, window: window.clone() };
        let empty: Vec<_> = self.samples.iter().map(|(window, _)| in_window(window, Vec::new())).collect();
        let overlaps = Closest::overlaps(&empty, self.reach, job)?;
        replicates.draw(job, |random, job| {
            let draw = |(window, model): &(_, PointModel<D>)| {
                Ok(in_window(window, model.simulate(window, random, job)?))
            };
            let patterns = self.samples.iter().map(draw).collect::<Result<Vec<_>>>()?;
            let mut closest = Closest::first(&patterns, self.pairs, job)?;
            closest.correct(&overlaps, self.reach);
            Ok(exponent(&closest, self.method))
        })
    }
}
