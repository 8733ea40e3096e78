//! The pair correlation function: the ratio of K's growth to its null value's, smoothed.

use super::{estimate, Delegate, Estimate, Options, Problem};
use crate::pairs::Cells;
use crate::Result;

/// Rings of distance in one half-width of the kernel.
const RINGS: f64 = 32.0;

/// The pair correlation, cumulative in the angle, with an Epanechnikov kernel of half-width `h`. Each
/// pair is divided at its own distance, and the kernel is renormalised where it reaches below zero.
pub fn pair_correlation<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    h: f64,
    delegate: Option<Delegate>,
) -> Result<Estimate> {
    smoothed(options, h, |rings, longest_step| estimate(problem, rings, longest_step, delegate))
}

/// The same for any K-function, which `estimate` gives for some options and a longest step.
pub(super) fn smoothed(
    options: &Options,
    h: f64,
    estimate: impl Fn(&Options, f64) -> Result<Estimate>,
) -> Result<Estimate> {
    let ring = h / RINGS;
    let span = |r: f64| [((r - h) / ring + 1e-6).floor().max(0.0), ((r + h) / ring - 1e-6).ceil()];
    let mut edges: Vec<f64> = Vec::new();
    for &r in &options.r {
        let [first, last] = span(r);
        let first = edges.last().map_or(first, |done| first.max(done + 1.0));
        edges.extend((0..(last - first + 1.0) as usize).map(|k| first + k as f64));
    }
    let rings = Options { r: edges.iter().map(|k| k * ring).collect(), ..options.clone() };
    let k = estimate(&rings, (0.5 * h).max(rings.reach() / 40.0))?;
    let mass_below = |t: f64| 0.25 * (3.0 * t.clamp(-1.0, 1.0) - t.clamp(-1.0, 1.0).powi(3));
    let smooth = |(row, a): (usize, usize)| {
        let (r, est, theo) = (options.r[row], k.est.column(a), k.theo.column(a));
        let [first, last] = span(r).map(|edge| edges.partition_point(|&other| other < edge));
        let mass = |k: usize| mass_below((rings.r[k] - r) / h);
        let ratio = |k: usize| (est[k + 1] - est[k]) / (theo[k + 1] - theo[k]);
        (first..last).map(|k| (mass(k + 1) - mass(k)) * ratio(k)).sum::<f64>() / (mass(last) - mass(first))
    };
    let est = Cells::from_shape_fn((options.r.len(), options.angles.len()), smooth);
    Ok(Estimate { theo: Cells::ones(est.dim()), est, spacings: k.spacings })
}
