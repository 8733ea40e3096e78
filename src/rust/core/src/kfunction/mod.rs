//! The K-function of fibres by distance and angle, and its pair correlation function
//! (Svane, Stephensen and Waagepetersen, "A K-function for inhomogeneous random measures with
//! geometric features", equation 15).

mod angles;
mod around;
mod band;
mod blocks;
mod correlation;
mod cross;
mod each;
mod kernel;
mod marks;
mod null;
mod own;
mod partners;
mod plan;
mod shares;
#[cfg(test)]
mod tests;
mod tile;
mod weighed;

pub use around::k_around_points;
pub use band::BandSums;
pub use blocks::{block_residuals, Residuals};
pub use correlation::pair_correlation;
pub use cross::cross_function;
pub use each::{k_of_each_fibre, EachFibre};
pub use marks::mark_correlation;
pub use tile::Tile;

use crate::geometry::{Fibres, Overlap, Window};
use crate::laws::{check_visible, Density};
use crate::pairs::Cells;
use crate::{Error, Job, Result};
use angles::Angles;
use std::ops::Range;

/// The most cells in a grid of distances by angles.
pub const MAX_CELLS: usize = 2_000_000;

/// What to estimate.
#[derive(Debug, Clone)]
pub struct Options {
    /// Increasing distances, of which the last is positive.
    pub r: Vec<f64>,
    /// Increasing angles, up to π/2, or π if `oriented`.
    pub angles: Vec<f64>,
    /// Whether fibres have a sense.
    pub oriented: bool,
    /// The step of the midpoint rule. Without it, steps are chosen to keep the default accuracy.
    pub spacing: Option<f64>,
    /// Whether to apply the translation correction.
    pub translate: bool,
    /// Whether pairs of points on one fibre, or in one group, count too.
    pub all_pairs: bool,
    /// What a unit of each fibre's length counts for, with a mean of 1. Empty if all count alike.
    pub weights: Vec<f64>,
}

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

/// A function on the grid of [`Options`].
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    /// The estimate.
    pub est: Cells,
    /// Its value for distinct, independent fibres.
    pub theo: Cells,
    /// The steps that were used, from the nearest pairs to the furthest.
    pub spacings: Vec<f64>,
}

/// A pattern with all that is needed to count its pairs.
#[derive(Clone, Copy)]
pub struct Problem<'a, const D: usize> {
    /// The visible pieces, from [`crate::geometry::clip`].
    pub pieces: &'a Fibres<D>,
    /// The window.
    pub window: &'a Window<D>,
    /// The density by which each point is weighed.
    pub density: &'a dyn Density<D>,
    /// Cancellation and progress.
    pub job: &'a Job,
}

/// Counts the pairs of one band somewhere else, in place of [`Problem::band_sums`].
pub type Delegate<'a> = &'a (dyn Fn(&Band, &Options) -> Result<BandSums> + Sync);

/// The K-function.
pub fn k_function<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    delegate: Option<Delegate>,
) -> Result<Estimate> {
    estimate(problem, options, f64::INFINITY, delegate)
}

fn estimate<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    longest_step: f64,
    delegate: Option<Delegate>,
) -> Result<Estimate> {
    check_visible(problem.pieces)?;
    options.check_size()?;
    let overlap = problem.overlap(options)?;
    let angles = Angles::new(&options.angles, options.oriented);
    let count =
        |band: &Band| delegate.map_or_else(|| problem.band_sums(band, options), |count| count(band, options));
    let (distinct, spacings) = plan::count_in_bands(problem, options, longest_step, &count)?;
    let own = options.all_pairs.then(|| own::own_pairs(problem, options, &angles, &overlap)).transpose()?;
    let mut estimate = null::Null::new(problem, options, &angles)?.estimate::<D>(distinct, options, spacings);
    if let Some(own) = own {
        estimate.est += &own;
    }
    Ok(estimate)
}

impl Options {
    fn check_size(&self) -> Result<()> {
        match self.r.len() * self.angles.len() > MAX_CELLS {
            true => Err(Error::limit(
                "The grid of `r` by `angle` has more than 2 million cells. Use fewer values.",
            )),
            false => Ok(()),
        }
    }

    fn weight(&self, fibre: u32) -> f64 {
        self.weights.get(fibre as usize).copied().unwrap_or(1.0)
    }

    fn reach(&self) -> f64 {
        self.r[self.r.len() - 1]
    }

    /// The least distance for which the default spacing promises its accuracy.
    fn least_promised(&self) -> f64 {
        self.r[self.r.partition_point(|&r| r < 0.0999 * self.reach())]
    }
}

impl<const D: usize> Problem<'_, D> {
    /// What two points must not share to count as a distinct pair. Where all pairs count, groups change nothing.
    #[inline]
    fn object(&self, fibre: u32, options: &Options) -> u32 {
        if options.all_pairs {
            fibre
        } else {
            self.pieces.group_of(fibre as usize) as u32
        }
    }

    /// The step that gives about so many `pairs` within a distance.
    fn spacing_for(&self, pairs: f64, r: f64) -> f64 {
        marks::spacing_for::<D>(pairs, r, self.pieces.total_length(), self.window.volume())
    }

    fn overlap(&self, options: &Options) -> Result<Overlap<D>> {
        if options.translate {
            self.window.overlaps(options.reach(), self.job)
        } else {
            Ok(Overlap::Whole(self.window.volume()))
        }
    }
}
