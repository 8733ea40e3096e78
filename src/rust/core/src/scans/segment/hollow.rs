//! Hollow fibres. Their lumen is a better ridge than their wall, and of the other polarity.

use super::crest::{Crest, Section};
use super::raster::Raster;
use super::stats::quantile;
use crate::geometry::vector::advance;
use crate::scans::spokes;

const STEPS: usize = 40;

/// The section of a hollow fibre and the width of its lumen, if a crest is such a lumen: a wall of one radius and
/// height closes it in, beyond which the values return to about its own. `sign` is the wall's, and `sigma` the crest's
/// scale. The wall round a gap between solid fibres is uneven, and the fringe round a fibre is low.
pub fn ring<const D: usize>(
    crest: &Crest<D>,
    raster: &Raster<D>,
    sign: f64,
    sigma: f64,
) -> Option<(Section, f64)> {
    let step = 0.2 * sigma;
    // The radii at which the wall starts and ends, its height, and the level beyond it.
    let wall = |u| {
        let value = |k: usize| {
            let p = advance(crest.at, u, k as f64 * step);
            sign * [-sigma, 0.0, sigma].map(|t| raster.at(advance(p, crest.tangent, t))).iter().sum::<f64>()
                / 3.0
        };
        let profile: Vec<f64> = (0..STEPS).map(value).collect();
        let top = (1..STEPS / 2).max_by(|&a, &b| profile[a].total_cmp(&profile[b])).unwrap_or(1);
        let beyond =
            profile[top..].iter().copied().fold(profile[top], f64::min).max(2.0 * profile[0] - profile[top]);
        let passes =
            |k: usize, level: f64| step * (k as f64 + (level - profile[k]) / (profile[k + 1] - profile[k]));
        let [rising, falling] = [profile[0], beyond].map(|low| 0.5 * (low + profile[top]));
        let inner = (0..top).find(|&k| profile[k + 1] >= rising).map_or(f64::NAN, |k| passes(k, rising));
        let outer =
            (top..STEPS - 1).find(|&k| profile[k + 1] < falling).map_or(f64::NAN, |k| passes(k, falling));
        [inner, outer, profile[top] - profile[0], beyond - profile[0], profile[0]]
    };
    let walls: Vec<[f64; 5]> = spokes(crest.tangent).map(wall).collect();
    let typical = |k: usize, share: f64| quantile(walls.iter().map(|wall| wall[k]), share);
    let across = |k: usize| walls.chunks(2).map(move |pair| pair[0][k] + pair[1][k]);
    let (lumen, width, height) = (quantile(across(0), 0.5), quantile(across(1), 0.3), typical(2, 0.5));
    let closed = typical(2, 0.0) > 0.65 * height && across(0).all(|own| (own / lumen - 1.0).abs() < 0.25);
    let thin = walls.iter().filter(|wall| wall[3] < 0.4 * height && wall[1] < 0.65 * width).count() >= 5;
    let [peak, ground] = [height, typical(3, 0.5)].map(|above| sign * (typical(4, 0.5) + above));
    (closed && thin && width > lumen)
        .then(|| (Section { peak, ground, widths: vec![(width, 0.0); 4] }, lumen))
}
