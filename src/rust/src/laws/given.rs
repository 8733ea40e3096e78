//! The density by which fibres are weighed.

use super::density::{damaged, histogram_from, trend_from};
use super::kernel::{kernel_from, local_directions_from};
use crate::convert::{field, points_to};
use crate::run::Host;
use extendr_api::prelude::*;
use fibrestat_core::geometry::{Point, Sample};
use fibrestat_core::laws::{Density, Fit, Histogram, KernelTrend, LocalDirections, Trend, CACHED_BATCH};
use fibrestat_core::Result;

/// The samples that are worth a call of an R function.
const CALL_BATCH: usize = 1 << 17;

/// A density from `core_density()`. Without a `trend` or a `kernel`, R's function `evaluate` gives it.
#[derive(Clone)]
pub struct GivenDensity<const D: usize> {
    pub trend: Option<Trend<D>>,
    pub histogram: Option<Histogram<D>>,
    kernel: Option<KernelTrend<D>>,
    local: Option<LocalDirections<D>>,
}

impl<const D: usize> GivenDensity<D> {
    pub fn new(density: &Robj) -> Result<Self> {
        let trend = field(density, "trend")?;
        Ok(Self {
            trend: (!trend.is_null()).then(|| trend_from(&trend)).transpose()?,
            histogram: histogram_from(&field(density, "histogram")?)?,
            kernel: kernel_from(&field(density, "kernel")?)?,
            local: local_directions_from(&field(density, "local")?)?,
        })
    }

    /// The density for a worker. The host's context must be a list that has `evaluate`.
    pub fn on<'a>(self, host: &'a Host) -> Box<dyn Density<D> + 'a> {
        self.calling("evaluate", host)
    }

    /// The same, where the context has the function under another name.
    pub fn calling<'a>(self, name: &'static str, host: &'a Host) -> Box<dyn Density<D> + 'a> {
        Box::new(Hosted { host, name, given: self })
    }
}

struct Hosted<'a, const D: usize> {
    host: &'a Host,
    name: &'static str,
    given: GivenDensity<D>,
}

impl<const D: usize> Density<D> for Hosted<'_, D> {
    fn trend_at(&self, samples: &[Sample<D>]) -> Result<Vec<f64>> {
        if let Some(trend) = self.given.trend {
            return Fit { trend, histogram: None }.trend_at(samples);
        }
        if let Some(kernel) = &self.given.kernel {
            return kernel.trend_at(samples);
        }
        let mut values = Vec::with_capacity(samples.len());
        for batch in samples.chunks(2 * CALL_BATCH) {
            let (positions, tangents): (Vec<Point<D>>, Vec<Point<D>>) =
                batch.iter().map(|s| (s.position, s.tangent)).unzip();
            let answer =
                self.host.call(self.name, move || pairlist!(points_to(&positions), points_to(&tangents)))?;
            values.extend(Some(answer).filter(|answer| answer.len() == batch.len()).ok_or_else(damaged)?);
        }
        Ok(values)
    }

    fn batch_size(&self) -> usize {
        if self.given.trend.is_some() || self.given.kernel.is_some() {
            CACHED_BATCH
        } else {
            CALL_BATCH
        }
    }

    fn histogram(&self) -> Option<&Histogram<D>> {
        self.given.histogram.as_ref()
    }

    fn pair_shares(&self, angles: &[f64]) -> Option<Vec<f64>> {
        self.given.local.as_ref().map(|local| angles.iter().map(|&angle| local.share_within(angle)).collect())
    }
}
