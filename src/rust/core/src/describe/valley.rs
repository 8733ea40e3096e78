//! Whether the directions themselves, and not only a law that was fitted to them, thin out between two peaks.

use super::cloud::{departure, Cloud};
use crate::geometry::vector::{angle_between, dot, Point};

fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|x| x.parse().ok()).unwrap_or(default)
}

/// Weighted directions, and the same with the squares of the weights, which give the variance of a sum.
pub struct Directions<const D: usize> {
    pub cloud: Cloud<D>,
    pub squares: Cloud<D>,
    pub oriented: bool,
}

/// How a peak stands above a pass.
#[derive(Debug, Clone, Copy, Default)]
struct Rise {
    /// In standard errors.
    score: f64,
    /// As a share of the peak.
    dip: f64,
}

impl<const D: usize> Directions<D> {
    /// The clearest rise that kernels of several widths show.
    fn rise(&self, pass: Point<D>, peak: Point<D>) -> Rise {
        let gap = angle_between(pass, peak, self.oriented);
        let rises = [0.2, 0.3, 0.45].map(|share| {
            let concentration = 0.5 / (share * gap).max(0.02).powi(2);
            let kernel = |u, at| (-concentration * departure(dot(u, at), self.oriented)).max(-60.0).exp();
            let [high, low] =
                [peak, pass].map(|at| self.cloud.iter().map(|&(u, w)| w * kernel(u, at)).sum::<f64>());
            let variance: f64 =
                self.squares.iter().map(|&(u, w)| w * (kernel(u, peak) - kernel(u, pass)).powi(2)).sum();
            Rise { score: (high - low) / variance.sqrt().max(1e-9), dip: 1.0 - low / high }
        });
        let clearer = |a: Rise, b: Rise| Rise { score: a.score.max(b.score), dip: a.dip.max(b.dip) };
        rises.into_iter().fold(Rise::default(), clearer)
    }

    /// Whether a pass parts two peaks, and the standard errors by which the lower one rises above it.
    ///
    /// Peaks and passes were sought out, so chance alone gives an even fan scores of 2 to 3. Less evidence is asked if
    /// the pass is all but empty. Less again is asked if one peak shows that this is no even fan, and the other lies
    /// too far away to be its shoulder.
    pub fn parts(&self, pass: Point<D>, peaks: [Point<D>; 2]) -> (bool, f64) {
        let [a, b] = peaks.map(|peak| self.rise(pass, peak));
        let (lower, higher, dip) = (a.score.min(b.score), a.score.max(b.score), a.dip.min(b.dip));
        let far = angle_between(peaks[0], peaks[1], self.oriented) >= knob("K_APART", 1.0);
        let needed = match (higher >= knob("K_HIGH", 4.0), far) {
            (true, true) => knob("K_FAR", 1.5),
            _ if dip >= knob("K_EMPTY", 0.95) => knob("K_FEW", 2.0),
            (true, false) => knob("K_NEAR", 2.3),
            (false, _) => knob("K_EVEN", 3.0),
        };
        (dip >= 0.2 && lower >= needed, lower)
    }
}
