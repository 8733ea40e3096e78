//! The first-order density ρ(x, s) = ρ(x) η(s) of length at place x and direction s.

mod kernel;
mod local;
mod loglinear;
mod table;
mod trend;

pub use kernel::{default_bandwidth, KernelTrend};
pub use local::LocalDirections;
pub use loglinear::fit_loglinear;
pub use table::{Nodes, Table};
pub use trend::{Trend, TrendKind};

use super::histogram::Histogram;
use crate::geometry::vector::{advance, distance, lerp, sub, Point};
use crate::geometry::{Fibres, Sample, Window};
use crate::{Error, Result};
use rayon::prelude::*;

/// So many samples stay in the cache.
pub const CACHED_BATCH: usize = 1 << 11;

/// A density of length, with directions weighed by their normalised measure: uniform is 1.
///
/// ```
/// use fibrestat_core::geometry::Sample;
/// use fibrestat_core::laws::Density;
///
/// struct Rising;
/// impl Density<2> for Rising {
///     fn trend_at(&self, samples: &[Sample<2>]) -> fibrestat_core::Result<Vec<f64>> {
///         Ok(samples.iter().map(|sample| 1.0 + sample.position[0]).collect())
///     }
/// }
/// let sample = Sample { position: [2.0, 0.0], tangent: [0.0, 1.0], length: 0.1, fibre: 0 };
/// assert_eq!(Rising.trend_at(&[sample]), Ok(vec![3.0]));
/// ```
pub trait Density<const D: usize>: Sync {
    /// The density at each sample. A trend alone, if there is also a [`Density::histogram`].
    fn trend_at(&self, samples: &[Sample<D>]) -> Result<Vec<f64>>;

    /// How many samples to ask about at once. Few stay in the cache; more suit a density that is dear to call.
    fn batch_size(&self) -> usize {
        CACHED_BATCH
    }

    /// The law of directions, if it was estimated. Without one all directions are supported.
    fn histogram(&self) -> Option<&Histogram<D>> {
        None
    }

    /// Where the law of directions changes with place: the share of the pairs of independent neighbours that
    /// are within each angle.
    fn pair_shares(&self, _angles: &[f64]) -> Option<Vec<f64>> {
        None
    }
}

/// The form of a density to fit.
#[derive(Debug, Clone, Copy)]
pub struct Form<const D: usize> {
    /// The form of ρ(x).
    pub trend: TrendKind,
    /// Whether η(s) is a histogram. Otherwise it is uniform.
    pub histogram: bool,
    /// The histogram's axis; by default the fibres' main direction.
    pub axis: Option<Point<D>>,
    /// Whether fibres have a sense.
    pub oriented: bool,
}

/// A trend and a law of directions.
#[derive(Debug, Clone)]
pub struct Fit<const D: usize> {
    /// ρ(x).
    pub trend: Trend<D>,
    /// η(s), unless it is uniform.
    pub histogram: Option<Histogram<D>>,
}

impl<const D: usize> Fit<D> {
    /// Fits a density to the visible pieces of a pattern, with exact line integrals.
    pub fn new(pieces: &Fibres<D>, window: &Window<D>, form: Form<D>) -> Result<Self> {
        check_visible(pieces)?;
        let origin = window.centre();
        let add = |(moment, mass): &mut (Point<D>, f64), a: Point<D>, b: Point<D>| {
            let length = distance(a, b);
            (*moment, *mass) = (advance(*moment, sub(lerp(a, b, 0.5), origin), length), *mass + length);
        };
        let sums = pieces.fold_edges(|| ([0.0; D], 0.0), add);
        let atoms = sums.into_iter().map(|(moment, mass)| (advance(origin, moment, 1.0 / mass), mass));
        Ok(Self {
            trend: Trend::fit(form.trend, atoms, window)?,
            histogram: form.histogram.then(|| Histogram::fit(pieces, form.axis, form.oriented)),
        })
    }
}

impl<const D: usize> Density<D> for Fit<D> {
    fn trend_at(&self, samples: &[Sample<D>]) -> Result<Vec<f64>> {
        Ok(samples.par_iter().with_min_len(1 << 13).map(|sample| self.trend.at(sample.position)).collect())
    }

    fn histogram(&self) -> Option<&Histogram<D>> {
        self.histogram.as_ref()
    }
}

/// Refuses a pattern of which the window shows nothing.
pub fn check_visible<const D: usize>(pieces: &Fibres<D>) -> Result<()> {
    if pieces.part_count() == 0 {
        return Err(Error::input(
            "There are no fibres in the window: all lie outside it. Check the units and origins of both.",
        ));
    }
    Ok(())
}
