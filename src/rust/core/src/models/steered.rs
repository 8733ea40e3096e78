//! Independent fibres whose law of directions changes with place.

use super::Simulator;
use crate::geometry::{centre_of_mass, chord_direction, Fibres, Window};
use crate::laws::LocalDirections;
use crate::random::Random;
use crate::{Job, Result};
use rand::Rng;

/// A Poisson model with the overall law of directions, thinned to the local one. Its germs must be
/// [`LocalDirections::peak`] times as many as are wanted.
pub struct Steered<const D: usize> {
    /// The model that is thinned.
    pub model: Box<dyn Simulator<D>>,
    /// The local law.
    pub directions: LocalDirections<D>,
}

impl<const D: usize> Simulator<D> for Steered<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        self.model.size(window)
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let (mut kept, peak) = (Fibres::default(), self.directions.peak());
        for (_, path) in self.model.draw(window, random, job)?.parts() {
            job.check()?;
            let ratio =
                chord_direction(path).map_or(1.0, |u| self.directions.ratio(centre_of_mass([path]), u));
            if random.random::<f64>() * peak < ratio {
                kept.push(path);
            }
        }
        Ok(kept)
    }
}
