//! The K-function and its relatives, for the models that have a formula.

use crate::geometry::vector::ball_volume;
use crate::laws::{LengthLaw, Side};
use crate::numerics::integrate;
use crate::special::gamma_head;
use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma;
use std::f64::consts::PI;

/// The second-order structure of a stationary model. `kappa` is the intensity of parents, proposals or
/// segments, and `density` the length per area or volume.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum SecondOrder<const D: usize> {
    Poisson,
    Thomas {
        kappa: f64,
        scale: f64,
    },
    MaternCluster {
        kappa: f64,
        radius: f64,
    },
    HardCore {
        kappa: f64,
        core: f64,
    },
    PairCluster {
        kappa: f64,
        length: LengthLaw,
    },
    /// Poisson segments, and Poisson points on them (Stoyan).
    Segments {
        kappa: f64,
        length: LengthLaw,
    },
    Lines {
        density: f64,
    },
    /// Weiß, Ohser and Nagel.
    Stit {
        density: f64,
    },
}

impl<const D: usize> SecondOrder<D> {
    /// K(r).
    pub fn k(&self, r: f64) -> f64 {
        self.chance() * ball_volume::<D>(r) + self.excess(r)
    }

    /// The pair correlation, unless K has jumps.
    pub fn pcf(&self, r: f64) -> Option<f64> {
        // At 0 the ratio is a limit, which a distance far below the model's scales gives to rounding.
        let near = r.max(1e-30 * self.breaks().into_iter().fold(f64::INFINITY, f64::min));
        let g = self.chance() + self.slope(near)? / sphere::<D>(near);
        Some(if r == 0.0 && self.order() < D as f64 { f64::INFINITY } else { g })
    }

    /// Wong and Stoyan's F: the integral of rˢ dK up to `reach`.
    pub fn f(&self, s: f64, reach: f64) -> f64 {
        let power = s + D as f64;
        if s + self.order() <= 0.0 || (self.chance() > 0.0 && power <= 0.0) {
            return f64::INFINITY;
        }
        // By parts, and in log(r). Far below the model's scales the excess is a power, whose integral is known.
        let mut knots: Vec<f64> =
            self.breaks().iter().map(|at| (at / reach).ln()).filter(|&t| t < 0.0).collect();
        let least = knots.iter().fold(0.0, |least: f64, &t| least.min(t)) - 80.0;
        knots.extend((0..=40).map(|k| least * f64::from(k) / 40.0));
        knots.sort_by(f64::total_cmp);
        let term = |t: f64| (s * t + self.excess(reach * t.exp()).abs().ln()).exp();
        let integral: f64 = knots.windows(2).map(|ends| integrate(&term, ends[0], ends[1])).sum();
        let excess = self.excess(reach) - s * (term(least) / (s + self.order()) + integral);
        reach.powf(s)
            * (excess + if self.chance() > 0.0 { D as f64 * ball_volume::<D>(reach) / power } else { 0.0 })
    }

    /// The multiple of the ball's volume that K has beside its excess.
    fn chance(&self) -> f64 {
        f64::from(!matches!(self, Self::HardCore { .. }))
    }

    fn excess(&self, r: f64) -> f64 {
        match *self {
            Self::Poisson => 0.0,
            Self::Thomas { kappa, scale } => gamma_head(0.5 * D as f64, (0.5 * r / scale).powi(2)) / kappa,
            Self::MaternCluster { kappa, radius } => {
                let (t, shape) = ((0.5 * r / radius).min(1.0), 0.5 * (D + 1) as f64);
                ((2.0 * t).powi(D as i32) * ball_overlap::<D>(t) + beta_reg(shape, shape, t * t)) / kappa
            }
            Self::HardCore { core, .. } => {
                integrate(&|r| self.slope(r).unwrap_or(0.0), core, r.clamp(core, 2.0 * core))
                    + (ball_volume::<D>(r) - ball_volume::<D>(2.0 * core)).max(0.0)
            }
            Self::PairCluster { kappa, ref length } => 0.5 * length.moment(0, r, Side::Below) / kappa,
            Self::Segments { kappa, ref length } => {
                let beyond = |k| length.moment(k, r, Side::Beyond);
                (length.moment(2, r, Side::Below) + 2.0 * r * beyond(1) - r * r * beyond(0))
                    / (kappa * length.mean().powi(2))
            }
            Self::Lines { density } => 2.0 * r / density,
            Self::Stit { density } => {
                PI / density.powi(2) * entire_exponential_integral(2.0 * density * r / PI)
            }
        }
    }

    /// The derivative of the excess.
    fn slope(&self, r: f64) -> Option<f64> {
        Some(match *self {
            Self::Poisson => 0.0,
            Self::Thomas { kappa, scale } => {
                let t = 0.5 * r / scale;
                t.powi(D as i32 - 1) * (-t * t).exp() / (gamma(0.5 * D as f64) * scale * kappa)
            }
            Self::MaternCluster { kappa, radius } => {
                sphere::<D>(r) / ball_volume::<D>(radius) * ball_overlap::<D>(0.5 * r / radius) / kappa
            }
            Self::HardCore { core, .. } if r < core => 0.0,
            Self::HardCore { kappa, core } => {
                // Two proposals both survive if each is the oldest in its ball. These are mean counts.
                let ball = kappa * ball_volume::<D>(core);
                let union = ball * (2.0 - ball_overlap::<D>(0.5 * r / core));
                let survives = |count: f64| -(-count).exp_m1() / count;
                2.0 * (survives(ball) - survives(union)) / (union - ball) / survives(ball).powi(2)
                    * sphere::<D>(r)
            }
            Self::PairCluster { kappa, ref length } => 0.5 * length.density(r)? / kappa,
            Self::Segments { kappa, ref length } => {
                let beyond = |k| length.moment(k, r, Side::Beyond);
                2.0 * (beyond(1) - r * beyond(0)) / (kappa * length.mean().powi(2))
            }
            Self::Lines { density } => 2.0 / density,
            Self::Stit { density } => -PI * (-2.0 * density * r / PI).exp_m1() / (density.powi(2) * r),
        })
    }

    /// The power of r like which the excess vanishes at 0.
    fn order(&self) -> f64 {
        match self {
            Self::Poisson | Self::HardCore { .. } => f64::INFINITY,
            Self::Thomas { .. } | Self::MaternCluster { .. } => D as f64,
            Self::PairCluster { length, .. } => length.order_at_zero(),
            Self::Segments { .. } | Self::Lines { .. } | Self::Stit { .. } => 1.0,
        }
    }

    /// The positive distances at which the excess bends.
    fn breaks(&self) -> Vec<f64> {
        match *self {
            Self::Poisson => vec![1.0],
            Self::Thomas { scale, .. } => vec![scale, 3.0 * scale, 10.0 * scale],
            Self::MaternCluster { radius, .. } => vec![2.0 * radius],
            Self::HardCore { core, .. } => vec![core, 2.0 * core],
            Self::PairCluster { ref length, .. } | Self::Segments { ref length, .. } => {
                let quantiles = [0.0, 0.001, 0.1, 0.5, 0.9, 0.999, 1.0].map(|share| length.quantile(share));
                quantiles.into_iter().filter(|&at| at > 0.0 && at.is_finite()).collect()
            }
            Self::Lines { density } | Self::Stit { density } => vec![1.0 / density],
        }
    }
}

/// The length of a circle, or the area of a sphere.
fn sphere<const D: usize>(r: f64) -> f64 {
    D as f64 * ball_volume::<D>(1.0) * r.powi(D as i32 - 1)
}

/// The share of a ball that it has in common with its copy at the distance of `t` diameters.
fn ball_overlap<const D: usize>(t: f64) -> f64 {
    let t = t.min(1.0);
    if D == 2 {
        2.0 / PI * (t.acos() - t * (1.0 - t * t).sqrt())
    } else {
        1.0 - 1.5 * t + 0.5 * t.powi(3)
    }
}

/// Euler's constant + ln z + E₁(z), as a Poisson mean of harmonic numbers, in which nothing cancels.
/// Beyond 35, E₁ is below rounding.
fn entire_exponential_integral(z: f64) -> f64 {
    if z >= 35.0 {
        return z.ln() + statrs::consts::EULER_MASCHERONI;
    }
    let (mut chance, mut harmonic) = ((-z).exp(), 0.0);
    let term = |k: f64| {
        (chance, harmonic) = (chance * z / k, harmonic + 1.0 / k);
        chance * harmonic
    };
    (1..=120).map(f64::from).map(term).sum()
}
