//! The parametric families of lengths.

use crate::numerics::bisect;
use crate::random::Random;
use crate::special::{gamma_head, ln_gamma_tail, ln_normal_tail};
use rand::Rng;
use rand_distr::{Exp1, Gamma, StandardNormal};
use statrs::function::erf::erfc_inv;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::{PI, SQRT_2};

/// The families. Their parameters are R's, in R's order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// The least and the greatest length.
    Uniform,
    /// The mean and standard deviation of the logarithm.
    Lognormal,
    /// The rate.
    Exponential,
    /// The shape and scale.
    Weibull,
    /// The shape and rate.
    Gamma,
    /// The shape, and the least length, which a fit takes as given.
    Pareto,
}

impl Family {
    /// The number of parameters that a fit is free to choose.
    pub fn size(self) -> usize {
        match self {
            Self::Exponential | Self::Pareto => 1,
            Self::Uniform | Self::Lognormal | Self::Weibull | Self::Gamma => 2,
        }
    }
}

/// The lengths up to a given one, or those beyond it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// L ≤ x.
    Below,
    /// L > x.
    Beyond,
}

/// A member of a family.
#[derive(Debug, Clone, Copy)]
pub struct Parametric {
    pub(super) family: Family,
    pub(super) parameters: [f64; 2],
    ln_second: f64,
    /// The constant term of ln f.
    constant: f64,
    /// For Pareto's law, the logarithm of the greatest length over the least. It is usually infinite.
    span: f64,
}

impl Parametric {
    /// The exponential law ignores the second parameter.
    pub fn new(family: Family, [a, b]: [f64; 2]) -> Self {
        let constant = match family {
            Family::Uniform => -(b - a).ln(),
            Family::Lognormal => -b.ln() - 0.5 * (2.0 * PI).ln(),
            Family::Exponential | Family::Weibull | Family::Pareto => a.ln(),
            Family::Gamma => a * b.ln() - ln_gamma(a),
        };
        Self { family, parameters: [a, b], ln_second: b.ln(), constant, span: f64::INFINITY }
    }

    /// Pareto's law, given that the length is at most `upper`, which may be infinite.
    pub fn bounded_pareto(shape: f64, scale: f64, upper: f64) -> Self {
        let (law, span) = (Self::new(Family::Pareto, [shape, scale]), (upper / scale).ln());
        Self { constant: law.constant - (-(-shape * span).exp_m1()).ln(), span, ..law }
    }

    /// ln f(x), for an `x` that the law can take. Likelihoods have `ln_x` at hand.
    pub fn ln_density(&self, x: f64, ln_x: f64) -> f64 {
        let [a, b] = self.parameters;
        self.constant - ln_x
            + match self.family {
                Family::Uniform => ln_x,
                Family::Lognormal => -0.5 * ((ln_x - a) / b).powi(2),
                Family::Exponential => ln_x - a * x,
                Family::Weibull => a * (ln_x - self.ln_second) - (a * (ln_x - self.ln_second)).exp(),
                Family::Gamma => a * ln_x - b * x,
                Family::Pareto => -a * (ln_x - self.ln_second),
            }
    }

    /// ln S(x), for an `x` that the law can take.
    pub fn ln_survival(&self, x: f64, ln_x: f64) -> f64 {
        let [a, b] = self.parameters;
        match self.family {
            Family::Uniform => (b - x).ln() + self.constant,
            Family::Lognormal => ln_normal_tail((ln_x - a) / b),
            Family::Exponential => -a * x,
            Family::Weibull => -(a * (ln_x - self.ln_second)).exp(),
            Family::Gamma => ln_gamma_tail(a, ln_x + self.ln_second),
            Family::Pareto if self.span.is_finite() => {
                self.constant + ln_integral_of_exp(-a, (ln_x - self.ln_second).min(self.span), self.span)
            }
            Family::Pareto => -a * (ln_x - self.ln_second),
        }
    }

    /// ln ∫ₓ^∞ S, which at 0 is the logarithm of the mean.
    pub fn ln_excess(&self, x: f64, ln_x: f64) -> f64 {
        let [a, b] = self.parameters;
        // The integral is E[L; L > x] − x S(x).
        let from_moment = |moment: f64| moment + (-(ln_x + self.ln_survival(x, ln_x) - moment).exp_m1()).ln();
        match self.family {
            Family::Uniform => 2.0 * (b - x).ln() + self.constant - 2_f64.ln(),
            Family::Lognormal => from_moment(a + 0.5 * b * b + ln_normal_tail((ln_x - a) / b - b)),
            Family::Exponential => -a * x - a.ln(),
            Family::Weibull => {
                self.ln_second + ln_gamma(1.0 + 1.0 / a) + ln_gamma_tail(1.0 / a, a * (ln_x - self.ln_second))
            }
            Family::Gamma => from_moment((a / b).ln() + ln_gamma_tail(a + 1.0, ln_x + self.ln_second)),
            Family::Pareto if ln_x - self.ln_second >= self.span => f64::NEG_INFINITY,
            Family::Pareto if self.span.is_finite() => from_moment(self.ln_moment(1, x, Side::Beyond)),
            Family::Pareto => ln_x + self.ln_survival(x, ln_x) - (a - 1.0).max(0.0).ln(),
        }
    }

    /// The least and the greatest length.
    pub(super) fn range(&self) -> [f64; 2] {
        match self.family {
            Family::Uniform => self.parameters,
            Family::Pareto => [self.parameters[1], self.parameters[1] * self.span.exp()],
            Family::Lognormal | Family::Exponential | Family::Weibull | Family::Gamma => [0.0, f64::INFINITY],
        }
    }

    /// The power of x like which the distribution function leaves 0 at x = 0; infinite if it is flatter.
    pub(super) fn order_at_zero(&self) -> f64 {
        match self.family {
            Family::Uniform if self.parameters[0] == 0.0 => 1.0,
            Family::Exponential => 1.0,
            Family::Weibull | Family::Gamma => self.parameters[0],
            Family::Uniform | Family::Lognormal | Family::Pareto => f64::INFINITY,
        }
    }

    /// ln E[Lᵏ; L on one side of x].
    pub(super) fn ln_moment(&self, k: i32, x: f64, side: Side) -> f64 {
        let ([a, b], [least, most], power) = (self.parameters, self.range(), f64::from(k));
        let x = x.clamp(least, most);
        let gamma_side = |shape: f64, ln_at: f64| match side {
            Side::Below => gamma_head(shape, ln_at.exp()).ln(),
            Side::Beyond => ln_gamma_tail(shape, ln_at),
        };
        match self.family {
            Family::Uniform => {
                let [from, to] = if side == Side::Below { [a, x] } else { [x, b] };
                ((to.powi(k + 1) - from.powi(k + 1)) / (power + 1.0)).ln() + self.constant
            }
            Family::Lognormal => {
                let z = (x.ln() - a) / b - power * b;
                power * a
                    + 0.5 * (power * b).powi(2)
                    + ln_normal_tail(if side == Side::Below { -z } else { z })
            }
            Family::Exponential => {
                ln_gamma(power + 1.0) - power * a.ln() + gamma_side(power + 1.0, (a * x).ln())
            }
            Family::Weibull => {
                let shape = power / a + 1.0;
                power * self.ln_second + ln_gamma(shape) + gamma_side(shape, a * (x.ln() - self.ln_second))
            }
            Family::Gamma => {
                (0..k).map(|j| ((a + f64::from(j)) / b).ln()).sum::<f64>()
                    + gamma_side(a + power, (b * x).ln())
            }
            Family::Pareto => {
                let at = (x / b).ln().min(self.span);
                let [from, to] = if side == Side::Below { [0.0, at] } else { [at, self.span] };
                self.constant + power * self.ln_second + ln_integral_of_exp(power - a, from, to)
            }
        }
    }

    /// The length that is exceeded with the given chance, which lies strictly between 0 and 1.
    pub(super) fn exceeded_with(&self, chance: f64) -> f64 {
        let [a, b] = self.parameters;
        match self.family {
            Family::Uniform => b - chance * (b - a),
            Family::Exponential => -chance.ln() / a,
            Family::Weibull => b * (-chance.ln()).powf(1.0 / a),
            Family::Lognormal => (a + b * SQRT_2 * erfc_inv(2.0 * chance)).exp(),
            Family::Gamma => self.with_moment_beyond(0, chance.ln(), 1e-300 / b),
            Family::Pareto => b * (chance + (1.0 - chance) * (-a * self.span).exp()).powf(-1.0 / a),
        }
    }

    /// The x of at least `least` at which ln E[Lᵏ; L > x] has fallen to `target`, by bisection of its logarithm.
    pub(super) fn with_moment_beyond(&self, k: i32, target: f64, least: f64) -> f64 {
        let above = |log: f64| self.ln_moment(k, log.exp(), Side::Beyond) > target;
        let [_, high] = bisect([least.ln().max(-700.0), 700.0], 56, above);
        high.exp()
    }

    pub(super) fn draw(&self, random: &mut Random) -> f64 {
        match self.family {
            Family::Gamma => draw_gamma(self.parameters[0], random) / self.parameters[1],
            _ => self.exceeded_with((1.0 - random.random::<f64>()).min(1.0 - f64::EPSILON)),
        }
    }

    /// A draw from the law weighted by length.
    pub(super) fn draw_weighted(&self, random: &mut Random) -> f64 {
        let [a, b] = self.parameters;
        match self.family {
            Family::Uniform => (a * a + random.random::<f64>() * (b * b - a * a)).sqrt(),
            Family::Exponential => draw_gamma(2.0, random) / a,
            Family::Weibull => b * draw_gamma(1.0 + 1.0 / a, random).powf(1.0 / a),
            Family::Lognormal => (a + b * (b + random.sample::<f64, _>(StandardNormal))).exp(),
            Family::Gamma => draw_gamma(a + 1.0, random) / b,
            Family::Pareto if self.span.is_finite() => {
                let (share, rise) = (random.random::<f64>(), (1.0 - a) * self.span);
                let along = if rise == 0.0 { share } else { (share * rise.exp_m1()).ln_1p() / rise };
                b * (along * self.span).exp()
            }
            Family::Pareto => b * (random.sample::<f64, _>(Exp1) / (a - 1.0)).exp(),
        }
    }
}

/// ln ∫ exp(rate·s) ds between two limits, of which the second may be infinite.
fn ln_integral_of_exp(rate: f64, from: f64, to: f64) -> f64 {
    if to.is_infinite() {
        rate * from - (-rate).max(0.0).ln()
    } else if rate == 0.0 {
        (to - from).ln()
    } else {
        rate * from + ((rate * (to - from)).exp_m1() / rate).abs().ln()
    }
}

fn draw_gamma(shape: f64, random: &mut Random) -> f64 {
    Gamma::new(shape, 1.0).map_or(0.0, |law| random.sample(law))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_excess_falls_by_the_survival_and_the_survival_by_the_density() {
        let laws = [
            (Family::Lognormal, [0.3, 0.8]),
            (Family::Exponential, [0.7, 1.0]),
            (Family::Weibull, [1.6, 2.0]),
            (Family::Gamma, [2.5, 1.2]),
            (Family::Pareto, [2.2, 0.25]),
        ];
        let bounded = [0.6, 1.0, 2.2].map(|shape| Parametric::bounded_pareto(shape, 0.25, 12.0));
        for law in
            laws.map(|(family, parameters)| Parametric::new(family, parameters)).into_iter().chain(bounded)
        {
            for x in [0.4, 1.5, 9.0] {
                let at = |term: fn(&Parametric, f64, f64) -> f64, x: f64| term(&law, x, x.ln()).exp();
                let fall = |term| (at(term, x - 1e-5) - at(term, x + 1e-5)) / 2e-5;
                assert!((fall(Parametric::ln_excess) / at(Parametric::ln_survival, x) - 1.0).abs() < 1e-6);
                assert!((fall(Parametric::ln_survival) / at(Parametric::ln_density, x) - 1.0).abs() < 1e-6);
            }
            assert!(law.family == Family::Pareto || law.ln_excess(0.0, f64::NEG_INFINITY).is_finite());
            assert!(law.ln_excess(1e6, 1e6_f64.ln()) < -15.0);
        }
    }
}
