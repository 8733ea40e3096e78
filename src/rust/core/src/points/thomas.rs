//! The Thomas process that comes nearest to the closest pairs.

use super::closest::Closest;
use super::pattern::Pattern;
use crate::numerics::{bisect, minimum};
use statrs::function::gamma::gamma_lr;
use std::f64::consts::PI;

/// Gaussian clusters. Each pattern's intensity of parents is its own intensity over `mu`.
#[derive(Debug, Clone, Copy)]
pub struct Thomas {
    /// The standard deviation of each coordinate about the parent.
    pub scale: f64,
    /// The mean number of points in a cluster; zero for a Poisson process.
    pub mu: f64,
}

/// Maximises the Palm likelihood (Tanaka, Ogata and Stoyan, 2008) of at least one pair.
///
/// Unordered pairs have the density chance + μ·(n/2)·φ(v), where φ is the normal density of
/// variance 2σ². Only close pairs enter, since the model has to be right where a pole would be.
pub fn fit_thomas<const D: usize>(patterns: &[Pattern<D>], closest: &Closest<D>) -> Thomas {
    let chance = 0.5 * patterns.iter().map(Pattern::pair_density).sum::<f64>();
    let half = 0.5 * patterns.iter().map(|pattern| pattern.points.len() as f64).sum::<f64>();
    let steps = closest.steps(2000);
    let weight = |k: usize| steps[k][1] - k.checked_sub(1).map_or(0.0, |before| steps[before][1]);
    // A window should hold several clusters, or simulations would often be empty.
    let most = 0.25 * half / patterns.len() as f64;
    let best = |scale: f64| {
        let spread = 4.0 * scale * scale;
        let peak = half / chance / (PI * spread).powf(0.5 * D as f64);
        let terms = steps.iter().enumerate().map(|(k, [d, _])| (weight(k), peak * (-d * d / spread).exp()));
        let terms: Vec<(f64, f64)> = terms.collect();
        let expected = half * gamma_lr(0.5 * D as f64, closest.reach.powi(2) / spread);
        let slope = |mu: f64| terms.iter().map(|(w, excess)| w * excess / (1.0 + mu * excess)).sum::<f64>();
        // The likelihood is concave in μ.
        let [mu, _] = bisect([0.0, most], 48, |mu| slope(mu) > expected);
        (mu, terms.iter().map(|(w, excess)| w * (mu * excess).ln_1p()).sum::<f64>() - mu * expected)
    };
    let (from, to) = (steps[0][0].max(closest.rounding).ln() - 1.0, closest.reach.ln());
    let scale = minimum(|log| -best(log.exp()).1, from, to, 24).exp();
    Thomas { scale, mu: best(scale).0 }
}
