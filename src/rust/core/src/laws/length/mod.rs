//! Laws of lengths.

mod atoms;
mod parametric;

pub use parametric::{Family, Parametric, Side};

use crate::numerics::bisect;
use crate::random::Random;
use crate::{Error, Result};
use atoms::Atoms;
use rand::Rng;

#[derive(Debug, Clone)]
enum Base {
    Whole(Parametric),
    /// The lengths above a cut-off.
    Above(Parametric, f64),
    Atoms(Atoms),
}

/// A law of lengths, plus a constant.
#[derive(Debug, Clone)]
pub struct LengthLaw {
    base: Base,
    shift: f64,
    mean: f64,
}

impl LengthLaw {
    /// A member of a family, given that the length is above `lower`.
    pub fn new(family: Family, parameters: [f64; 2], lower: f64) -> Self {
        Self::given(Parametric::new(family, parameters), lower)
    }

    /// The same, for a member that is at hand.
    pub fn given(law: Parametric, lower: f64) -> Self {
        let [a, b] = law.parameters;
        Self::of(match law.family {
            Family::Uniform => Base::Whole(Parametric::new(law.family, [a.max(lower), b])),
            Family::Pareto => Base::Whole(Parametric::bounded_pareto(a, b.max(lower), law.range()[1])),
            _ if lower > 0.0 => Base::Above(law, lower),
            _ => Base::Whole(law),
        })
    }

    /// The upper cut-off that gives a power law of shape at most 1 a certain mean.
    pub fn upper_for_mean(shape: f64, scale: f64, mean: f64) -> f64 {
        let law = |log: f64| Self::given(Parametric::bounded_pareto(shape, scale, scale * log.exp()), 0.0);
        let [_, high] = bisect([0.0, 100.0], 60, |log| law(log).mean() < mean);
        scale * high.exp()
    }

    /// The law of some (length, weight), shortest first.
    pub fn atoms(atoms: &[(f64, f64)]) -> Result<Self> {
        let atoms = Atoms::new(atoms)
            .ok_or_else(|| Error::input("The law of lengths is damaged. Build it again."))?;
        Ok(Self::of(Base::Atoms(atoms)))
    }

    fn of(base: Base) -> Self {
        let law = Self { base, shift: 0.0, mean: 0.0 };
        Self { mean: law.base_moment(1, 0.0, Side::Beyond), ..law }
    }

    /// The same law with `shift` added to every length.
    pub fn shifted(self, shift: f64) -> Self {
        Self { shift: self.shift + shift, mean: self.mean + shift, ..self }
    }

    /// The mean length, which may be infinite.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// E[Lᵏ; L on one side of x], for k up to 2. The power 0 gives the distribution or the survival function.
    pub fn moment(&self, k: i32, x: f64, side: Side) -> f64 {
        if self.shift == 0.0 {
            return self.base_moment(k, x, side);
        }
        let term = |j: i32| {
            let ways = if k == 2 && j == 1 { 2.0 } else { 1.0 };
            ways * self.shift.powi(k - j) * self.base_moment(j, (x - self.shift).max(0.0), side)
        };
        (0..=k).map(term).sum()
    }

    fn base_moment(&self, k: i32, x: f64, side: Side) -> f64 {
        match &self.base {
            Base::Whole(law) => law.ln_moment(k, x, side).exp(),
            Base::Above(law, lower) => {
                let beyond = |k, x: f64| law.ln_moment(k, x.max(*lower), Side::Beyond);
                let (all, rest, kept) = (beyond(k, 0.0), beyond(k, x), beyond(0, 0.0));
                match side {
                    Side::Below => -(all - kept).exp() * (rest - all).exp_m1(),
                    Side::Beyond => (rest - kept).exp(),
                }
            }
            Base::Atoms(atoms) => atoms.moment(k, x, side),
        }
    }

    /// The density, unless the law has atoms.
    pub fn density(&self, x: f64) -> Option<f64> {
        let (law, kept) = match &self.base {
            Base::Whole(law) => (law, 0.0),
            Base::Above(law, lower) => (law, law.ln_moment(0, *lower, Side::Beyond)),
            Base::Atoms(_) => return None,
        };
        let ([least, most], at) = (self.range(), (x - self.shift).max(f64::MIN_POSITIVE));
        Some(if least <= x && x <= most { (law.ln_density(at, at.ln()) - kept).exp() } else { 0.0 })
    }

    /// The least and the greatest length.
    pub fn range(&self) -> [f64; 2] {
        let range = match &self.base {
            Base::Whole(law) => law.range(),
            Base::Above(_, lower) => [*lower, f64::INFINITY],
            Base::Atoms(atoms) => [atoms.lengths[0], atoms.lengths[atoms.lengths.len() - 1]],
        };
        range.map(|end| self.shift + end)
    }

    /// The power of x like which the distribution function leaves 0 at x = 0; infinite if it is flatter.
    pub fn order_at_zero(&self) -> f64 {
        match &self.base {
            Base::Whole(law) if self.shift == 0.0 => law.order_at_zero(),
            Base::Whole(_) | Base::Above(..) | Base::Atoms(_) => f64::INFINITY,
        }
    }

    /// The length below which the given share lies.
    pub fn quantile(&self, share: f64) -> f64 {
        match share {
            0.0 => self.range()[0],
            1.0 => self.range()[1],
            _ => self.exceeded_with(1.0 - share),
        }
    }

    /// The length that is exceeded with the given chance.
    pub fn exceeded_with(&self, chance: f64) -> f64 {
        let chance = chance.clamp(1e-300, 1.0 - f64::EPSILON);
        self.shift
            + match &self.base {
                Base::Whole(law) => law.exceeded_with(chance),
                Base::Above(law, lower) => Self::above(law, *lower, 0, chance),
                Base::Atoms(atoms) => atoms.lengths[atoms.by_number.at(1.0 - chance)],
            }
    }

    /// The length beyond which lies a share of the k-th moment of those above `lower`.
    fn above(law: &Parametric, lower: f64, k: i32, share: f64) -> f64 {
        law.with_moment_beyond(k, law.ln_moment(k, lower, Side::Beyond) + share.ln(), lower)
    }

    /// A length.
    pub fn draw(&self, random: &mut Random) -> f64 {
        match &self.base {
            Base::Whole(law) => self.shift + law.draw(random),
            Base::Above(..) | Base::Atoms(_) => self.exceeded_with(1.0 - random.random::<f64>()),
        }
    }

    /// The length of the fibre through a typical point of all fibres: the law weighted by length.
    pub fn draw_weighted(&self, random: &mut Random) -> f64 {
        if random.random::<f64>() * self.mean < self.shift {
            return self.draw(random);
        }
        self.shift
            + match &self.base {
                Base::Whole(law) => law.draw_weighted(random),
                Base::Above(law, lower) => Self::above(law, *lower, 1, 1.0 - random.random::<f64>()),
                Base::Atoms(atoms) => atoms.lengths[atoms.by_length.draw(random)],
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    #[test]
    fn plain_weighted_and_inverted_draws_have_the_moments_of_their_law() {
        let laws = [
            (LengthLaw::new(Family::Uniform, [1.0, 3.0], 0.0), 2.0, 13.0 / 3.0),
            (LengthLaw::new(Family::Weibull, [0.5, 0.5], 0.0), 1.0, 6.0),
            (LengthLaw::new(Family::Lognormal, [0.0, 0.5], 0.0), 0.125_f64.exp(), 0.5_f64.exp()),
            (LengthLaw::new(Family::Gamma, [3.0, 2.0], 0.0), 1.5, 3.0),
            (LengthLaw::new(Family::Pareto, [5.0, 1.0], 2.0), 2.5, 20.0 / 3.0),
            (LengthLaw::given(Parametric::bounded_pareto(1.0, 0.5, 2.0), 1.0), 2.0 * 2_f64.ln(), 2.0),
            (LengthLaw::given(Parametric::bounded_pareto(0.5, 1.0, 9.0), 0.0), 3.0, 13.0),
            // So far out that the chance of reaching the cut-off underflows.
            (LengthLaw::new(Family::Exponential, [1.0, 1.0], 900.0), 901.0, 901.0 * 901.0 + 1.0),
            (LengthLaw::new(Family::Gamma, [1.0, 0.5], 1.0), 3.0, 13.0),
            (LengthLaw::atoms(&[(1.0, 3.0), (5.0, 1.0)]).unwrap(), 2.0, 7.0),
        ];
        let random = &mut stream(1, 0);
        for (law, first, second) in laws {
            let law = law.shifted(0.5);
            let (first, second) = (first + 0.5, second + first + 0.25);
            let close = |sum: f64, n: f64, expected: f64| (sum / n / expected - 1.0).abs() < 0.025;
            assert!((law.mean() / first - 1.0).abs() < 1e-12);
            let halves = [Side::Below, Side::Beyond].map(|side| law.moment(2, first, side));
            assert!(((halves[0] + halves[1]) / second - 1.0).abs() < 1e-11);
            assert!(close((0..50_000).map(|_| law.draw(random)).sum(), 5e4, first));
            assert!(close((0..50_000).map(|_| law.draw_weighted(random)).sum(), 5e4, second / first));
            assert!(close((0..2000).map(|k| law.quantile((f64::from(k) + 0.5) / 2e3)).sum(), 2e3, first));
        }
    }
}
