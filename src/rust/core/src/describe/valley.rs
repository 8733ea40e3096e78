//! Whether the directions themselves, and not only a law that was fitted to them, thin out between two peaks.

use super::cloud::{departure, Cloud};
use crate::geometry::vector::{angle_between, dot, Point};

/// The share of the lower peak by which the density must fall.
const LEAST_DIP: f64 = 0.2;
/// The angle, in radians, beyond which a peak cannot be the shoulder of another.
const FAR: f64 = 1.0;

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

impl Rise {
    fn or(self, other: Self) -> Self {
        Self { score: self.score.max(other.score), dip: self.dip.max(other.dip) }
    }
}

impl<const D: usize> Directions<D> {
    /// The clearest rise that kernels of several widths show. One much wider than the way to the `nearest` peak would
    /// reach beyond that, and take the edge of a fan for a valley.
    fn rise(&self, pass: Point<D>, peak: Point<D>, nearest: f64) -> Rise {
        let gap = angle_between(pass, peak, self.oriented).min(1.5 * nearest);
        let rises = [0.25 * nearest, 0.4 * nearest, 0.2 * gap, 0.3 * gap, 0.45 * gap].map(|width| {
            let concentration = 0.5 / width.max(0.02).powi(2);
            let kernel = |u, at| (-concentration * departure(dot(u, at), self.oriented)).max(-60.0).exp();
            let [high, low] =
                [peak, pass].map(|at| self.cloud.iter().map(|&(u, w)| w * kernel(u, at)).sum::<f64>());
            let variance: f64 =
                self.squares.iter().map(|&(u, w)| w * (kernel(u, peak) - kernel(u, pass)).powi(2)).sum();
            Rise { score: (high - low) / variance.sqrt().max(1e-9), dip: 1.0 - low / high }
        });
        rises.into_iter().fold(Rise::default(), Rise::or)
    }

    /// Whether a pass parts two sets, and the standard errors by which the lower one rises above it. Each set has its
    /// highest peak and the `axes` of all its bells. `balance` is the size of the smaller over that of the larger.
    ///
    /// Peaks and passes were sought out, so chance alone gives an even fan scores of 2 to 3. Less is asked if one
    /// peak shows that this is no even fan, or if the valley is deep; and least of a sizeable set far from that peak.
    pub fn parts(
        &self,
        pass: Point<D>,
        peaks: [Point<D>; 2],
        axes: [&[Point<D>]; 2],
        balance: f64,
    ) -> (bool, f64) {
        let [first, second] = peaks.map(|peak| angle_between(pass, peak, self.oriented));
        let [a, b] = axes.map(|own| {
            own.iter().map(|&u| self.rise(pass, u, first.min(second))).fold(Rise::default(), Rise::or)
        });
        let (lower, higher, dip) = (a.score.min(b.score), a.score.max(b.score), a.dip.min(b.dip));
        let far = angle_between(peaks[0], peaks[1], self.oriented) >= FAR && balance >= 0.15;
        let rules = [(true, 3.2), (higher >= 4.0, 2.3), (dip >= 0.7, 2.1), (far && higher >= 3.3, 1.5)];
        let needed = rules.iter().filter(|rule| rule.0).fold(f64::INFINITY, |least, rule| least.min(rule.1));
        (dip >= LEAST_DIP && lower >= needed, lower)
    }
}
