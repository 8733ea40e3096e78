//! Places on the crests of ridges, and the cross-sections there.

use super::raster::Raster;
use super::stats::quantile;
use crate::geometry::vector::{advance, Point};
use crate::scans::spokes;

/// How far a ridge's flanks are from its crest, in standard deviations of the blur.
pub const FLANK: f64 = 2.5;

/// A place on a fibre's axis, in the units of a [`Raster`].
#[derive(Debug, Clone, Copy)]
pub struct Crest<const D: usize> {
    pub at: Point<D>,
    pub tangent: Point<D>,
    /// How far it stands above its flanks.
    pub height: f64,
    /// The length of fibre that it stands for.
    pub length: f64,
}

/// The cross-section of a fibre.
#[derive(Debug, Clone)]
pub struct Section {
    /// The value on the axis.
    pub peak: f64,
    /// The value of the background beside it.
    pub ground: f64,
    /// The widths at half height, each with the third coordinate of its direction.
    pub widths: Vec<(f64, f64)>,
}

impl<const D: usize> Crest<D> {
    /// Measures the section in a lightly blurred raster. `sign` is -1 for dark fibres, and `sigma` their scale.
    pub fn section(&self, raster: &Raster<D>, sign: f64, sigma: f64) -> Section {
        const STEPS: usize = 28;
        let step = 0.25 * sigma;
        let value = |u: Point<D>, k: usize| {
            let p = advance(self.at, u, k as f64 * step);
            sign * [-sigma, 0.0, sigma].map(|t| raster.at(advance(p, self.tangent, t))).iter().sum::<f64>()
                / 3.0
        };
        let across: Vec<Point<D>> = spokes(self.tangent).collect();
        let profiles: Vec<Vec<f64>> =
            across.iter().map(|&u| (0..STEPS).map(|k| value(u, k)).collect()).collect();
        let peak = profiles[0][0];
        let ground = quantile(profiles.iter().flat_map(|profile| profile[8..].iter().copied()), 0.3);
        let half = 0.5 * (peak + ground);
        // A profile that rises again has met another fibre.
        let reach = |profile: &[f64]| {
            let mut lowest = (peak, 0.0);
            for (k, pair) in profile.windows(2).enumerate() {
                if pair[1] <= half {
                    return step * (k as f64 + (pair[0] - half) / (pair[0] - pair[1]).max(1e-12));
                } else if pair[1] < lowest.0 {
                    lowest = (pair[1], step * (k + 1) as f64);
                } else if pair[1] > lowest.0 + 0.1 * (peak - half) && lowest.0 < peak - 0.2 * (peak - half) {
                    return lowest.1;
                }
            }
            step * STEPS as f64
        };
        let pairs = profiles.chunks(2).zip(across.chunks(2));
        let widths = pairs.map(|(pair, u)| (reach(&pair[0]) + reach(&pair[1]), u[0][D - 1])).collect();
        Section { peak: sign * peak, ground: sign * ground, widths }
    }
}

/// The merit of a polarity and a scale: the longer and the higher its ridges, the better.
pub fn merit<'a, const D: usize>(crests: impl IntoIterator<Item = &'a Crest<D>>) -> f64 {
    crests.into_iter().map(|crest| crest.length * crest.height.max(0.0).powi(2)).sum()
}
