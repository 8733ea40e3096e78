//! Constant, linear and log-linear trends.

use super::loglinear::fit_loglinear;
use crate::geometry::vector::{advance, dot, scale, sub, Point};
use crate::geometry::Window;
use crate::numerics::solve_positive;
use crate::{Error, Result};

/// The forms of a trend.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TrendKind {
    /// `level`.
    Constant,
    /// `level + slope·(x − centre)`.
    Linear,
    /// The exponential of that.
    LogLinear,
}

/// The density of a measure in space.
#[derive(Debug, Clone, Copy)]
pub struct Trend<const D: usize> {
    /// The form.
    pub kind: TrendKind,
    /// A point near the data, which keeps map coordinates from costing precision.
    pub centre: Point<D>,
    /// The value, or its logarithm, at the centre.
    pub level: f64,
    /// The gradient of the value, or of its logarithm.
    pub slope: Point<D>,
}

impl<const D: usize> Trend<D> {
    /// The same density everywhere.
    pub fn constant(level: f64) -> Self {
        Self { kind: TrendKind::Constant, centre: [0.0; D], level, slope: [0.0; D] }
    }

    /// The trend that has the mass and the centre of mass of some weighted atoms in the window.
    pub fn fit(
        kind: TrendKind,
        atoms: impl Iterator<Item = (Point<D>, f64)>,
        window: &Window<D>,
    ) -> Result<Self> {
        let (mass, offset) = mass_and_centre(atoms, window.centre());
        let totals: Vec<f64> = with_intercept(offset).map(|z| mass * z).collect();
        let beta = match kind {
            TrendKind::Constant => return Ok(Self::constant(mass / window.volume())),
            TrendKind::Linear => linear(&totals, window),
            TrendKind::LogLinear => loglinear(&totals, window),
        };
        let beta = beta.ok_or_else(|| {
            Error::input(
                "No trend can be fitted, because the data crowd at one edge of the window. Give a window that \
                 fits the data, or use fit_density(X, trend = \"constant\").",
            )
        })?;
        Ok(Self {
            kind,
            centre: window.centre(),
            level: beta[0],
            slope: std::array::from_fn(|k| beta[k + 1]),
        })
    }

    /// The density at a point.
    #[inline]
    pub fn at(&self, p: Point<D>) -> f64 {
        let linear = self.level + dot(self.slope, sub(p, self.centre));
        if self.kind == TrendKind::LogLinear {
            linear.exp()
        } else {
            linear
        }
    }
}

/// The total weight of some atoms, and their centre of mass less `origin`.
fn mass_and_centre<const D: usize>(
    atoms: impl Iterator<Item = (Point<D>, f64)>,
    origin: Point<D>,
) -> (f64, Point<D>) {
    let (mass, moment) =
        atoms.fold((0.0, [0.0; D]), |(mass, moment), (p, w)| (mass + w, advance(moment, sub(p, origin), w)));
    (mass, scale(moment, 1.0 / mass))
}

fn with_intercept<const D: usize>(p: Point<D>) -> impl Iterator<Item = f64> + Clone {
    std::iter::once(1.0).chain(p)
}

/// R⁻¹L of Svane, Stephensen and Waagepetersen, section 5.2.2.
fn linear<const D: usize>(totals: &[f64], window: &Window<D>) -> Option<Vec<f64>> {
    let mut moments = vec![0.0; (D + 1) * (D + 1)];
    for (p, weight) in window.gauss_nodes(3) {
        let products = with_intercept(p).flat_map(|a| with_intercept(p).map(move |b| a * b));
        moments.iter_mut().zip(products).for_each(|(moment, product)| *moment += weight * product);
    }
    solve_positive(&moments, totals)
}

fn loglinear<const D: usize>(totals: &[f64], window: &Window<D>) -> Option<Vec<f64>> {
    // Gauss's nodes reach out over the whole frame, where a slope that fits far apart specimens overflows.
    if window.is_sparse() {
        let (nodes, weights): (Vec<_>, Vec<_>) = window.interior_nodes().into_iter().unzip();
        let design: Vec<f64> = nodes.iter().flat_map(|&p| with_intercept(sub(p, window.centre()))).collect();
        return fit_loglinear(totals, &design, &weights);
    }
    // Each rule is paired with the rise of the logarithm across the frame that it integrates to 1e-7.
    [(8, 6.0), (32, 150.0)].into_iter().find_map(|(order, most)| {
        let nodes = window.gauss_nodes(order);
        let design: Vec<f64> = nodes.iter().flat_map(|node| with_intercept(node.0)).collect();
        let weights: Vec<f64> = nodes.iter().map(|node| node.1).collect();
        let rise = |beta: &[f64]| (0..D).map(|k| beta[k + 1].abs() * window.sides()[k]).sum::<f64>();
        fit_loglinear(totals, &design, &weights).filter(|beta| rise(beta) <= most)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cube, holed_window};

    fn recovers<const D: usize>(window: &Window<D>, kind: TrendKind, slope: Point<D>) {
        let truth = Trend { kind, centre: window.centre(), level: 3.0, slope };
        let atoms = window.interior_nodes().into_iter().map(|(p, weight)| (p, weight * truth.at(p)));
        let fitted = Trend::fit(kind, atoms, window).unwrap();
        assert!((fitted.level - 3.0).abs() < 0.02, "{fitted:?}");
        assert!((0..D).all(|k| (fitted.slope[k] - slope[k]).abs() < 0.004), "{fitted:?}");
    }

    #[test]
    fn a_trend_is_recovered_from_atoms_that_follow_it() {
        for kind in [TrendKind::Linear, TrendKind::LogLinear] {
            recovers(&holed_window(), kind, [0.3, -0.1]);
            recovers(&cube(10.0), kind, [0.1, 0.2, -0.25]);
        }
        recovers(&holed_window(), TrendKind::LogLinear, [-2.0, 0.5]);
    }

    #[test]
    fn data_on_one_edge_have_no_loglinear_trend() {
        assert!(Trend::fit(TrendKind::LogLinear, [([0.0, 5.0], 1.0)].into_iter(), &cube(10.0)).is_err());
    }
}
