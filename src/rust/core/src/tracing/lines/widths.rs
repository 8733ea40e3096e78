//! Widths and contrasts, measured on the picture's own profile across a line.

use super::curve::tangent;
use crate::geometry::vector::{advance, Point};
use crate::tracing::filter::Plane;

/// The vertices of a path that share one profile.
const STRETCH: usize = 14;
/// The distance between the values of a profile, in pixels.
const STEP: f64 = 0.5;

/// The mean cross-section of a short stretch of a line.
#[derive(Debug, Clone, Copy)]
pub struct Section {
    /// The line's direction.
    pub along: Point<2>,
    /// The width at half height, in pixels.
    pub width: f64,
    /// The height above the ground.
    pub contrast: f64,
    /// The value beside the line.
    pub ground: f64,
}

/// The sections of a bright line whose vertices are about a pixel apart, with `None` where it shows no edges.
/// `reach` is how far an edge may be from the line, and `noise` the height of the picture's texture.
pub fn sections(plane: &Plane, path: &[Point<2>], reach: f64, noise: f64) -> Vec<Option<Section>> {
    let count = (path.len() / STRETCH).max(1);
    // A long line needs no more than some dozens.
    let measure = |k: usize| {
        let (from, to) = (k * path.len() / count, (k + 1) * path.len() / count);
        let rays: Vec<_> = (from..to).step_by(2).map(|k| (path[k], tangent(path, k, 3))).collect();
        let [left, right] = [1.0, -1.0].map(|way| {
            let mean = |k: usize| {
                let places = rays.iter().map(|&(p, u)| advance(p, [-u[1], u[0]], way * STEP * k as f64));
                let values = places.filter(|&p| plane.grid().beyond(p) <= 0.0).map(|p| plane.at(p));
                let (sum, known) =
                    values.filter(|v| !v.is_nan()).fold((0.0, 0), |(sum, n), v| (sum + v, n + 1));
                (2 * known > rays.len()).then(|| sum / known as f64)
            };
            edge(&(0..(reach / STEP) as usize).map_while(mean).collect::<Vec<_>>(), noise)
        });
        let ([a, high, low], [b, top, bottom]) = (left?, right?);
        // Interpolation has added a variance of 1/6.
        let width = ((a + b).powi(2) - 0.9).max(0.6 * (a + b).powi(2)).sqrt();
        let (ground, along) = (0.5 * (low + bottom), tangent(path, (from + to) / 2, STRETCH / 2));
        Some(Section { along, width, contrast: 0.5 * (high + top) - ground, ground })
    };
    (0..count).step_by(count.div_ceil(40)).map(measure).collect()
}

/// On a profile from the axis outwards: the distance at half height, the top and the ground. The edge is where the
/// profile falls most steeply, so a bright rim belongs to the fibre.
fn edge(profile: &[f64], noise: f64) -> Option<[f64; 3]> {
    let (mut top, mut lowest, mut best) = (*profile.first()?, profile[0], (0.0, 0));
    for k in 1..profile.len().saturating_sub(1) {
        // A profile that has fallen and rises again has met another fibre.
        if top - lowest > noise && profile[k] - lowest > 0.4 * (top - lowest) {
            break;
        }
        if profile[k] > top {
            (top, lowest) = (profile[k], profile[k]);
        }
        lowest = lowest.min(profile[k]);
        let reach = (1 + k / 6).min(profile.len() - 1 - k);
        let fall =
            (profile[k - reach] - profile[k + reach]) / (reach as f64).sqrt() / (1.0 + STEP * k as f64 / 8.0);
        if fall > best.0 {
            best = (fall, k);
        }
    }
    let steepest = Some(best.1).filter(|&k| k > 0)?;
    let crest = (0..=steepest).max_by(|&a, &b| profile[a].total_cmp(&profile[b]))?;
    let beyond = &profile[steepest..profile.len().min(3 * steepest + 3)];
    let (top, ground) = (profile[crest], beyond.iter().copied().fold(f64::MAX, f64::min));
    let half = 0.5 * (top + ground);
    let k = (crest + 1..profile.len()).find(|&k| profile[k] < half).filter(|_| top > ground)?;
    Some([STEP * (k as f64 - (half - profile[k]) / (profile[k - 1] - profile[k])), top, ground])
}
