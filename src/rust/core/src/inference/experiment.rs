//! The K-function of simulated patterns, with the density fitted again to each.

use super::replicates::{Replicate, Replicates};
use crate::geometry::{clip, Fibres, Window};
use crate::kfunction::{k_function, pair_correlation, Estimate, Options, Problem};
use crate::laws::{Fit, Form};
use crate::models::Simulator;
use crate::{Job, Result};

/// Where each pattern's density comes from.
#[derive(Debug, Clone)]
pub enum Weighting<const D: usize> {
    /// It is fitted to the pattern.
    Refit(Form<D>),
    /// It is the same for all.
    Fixed(Fit<D>),
}

/// A model, and what to estimate on its patterns.
pub struct Experiment<const D: usize> {
    /// The model.
    pub model: Box<dyn Simulator<D>>,
    /// The window.
    pub window: Window<D>,
    /// The density.
    pub weighting: Weighting<D>,
    /// The grid and the estimator.
    pub options: Options,
    /// The kernel's half-width for the pair correlation, or `None` for K.
    pub h: Option<f64>,
}

impl<const D: usize> Experiment<D> {
    /// The estimate on each replicate.
    pub fn run(&self, replicates: &Replicates, job: &Job) -> Result<Vec<Replicate<Estimate>>> {
        replicates.estimate(
            job,
            |random, job| self.model.simulate(&self.window, random, job),
            |fibres, _, job| self.estimate(&clip(&fibres, &self.window, job)?.fibres, job),
        )
    }

    fn estimate(&self, pieces: &Fibres<D>, job: &Job) -> Result<Estimate> {
        let density = &match &self.weighting {
            Weighting::Refit(form) => Fit::new(pieces, &self.window, *form)?,
            Weighting::Fixed(fit) => fit.clone(),
        };
        let problem = Problem { pieces, window: &self.window, density, job };
        match self.h {
            Some(h) => pair_correlation(&problem, &self.options, h, None),
            None => k_function(&problem, &self.options, None),
        }
    }
}
