//! The maximum of a likelihood, and its covariance.

use super::blocks::Blocks;
use super::likelihood::Likelihood;
use super::maximum::{maximise, Matrix};
use crate::laws::{Family, Parametric};
use crate::{Error, Job, Result};
use std::array::from_fn;

/// The spread of the logarithms below which lengths count as all equal.
const LEAST_SPREAD: f64 = 1e-3;
const DIFFERENCE: f64 = 1e-5;

/// What can be fitted. The scale of a power law is the cut-off.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    /// A family of laws.
    Family(Family),
    /// A power law with a shape and an upper cut-off.
    Bounded,
    /// The same with a known upper cut-off.
    BoundedAt(f64),
}

impl Form {
    fn size(self) -> usize {
        match self {
            Self::Family(family) => family.size(),
            Self::Bounded => 2,
            Self::BoundedAt(_) => 1,
        }
    }

    fn is_power_law(self) -> bool {
        !matches!(self, Self::Family(family) if family != Family::Pareto)
    }
}

/// A fitted law.
#[derive(Debug, Clone)]
pub struct Fit {
    /// The law, without regard to the cut-off.
    pub law: Parametric,
    /// The free parameters.
    pub parameters: Vec<f64>,
    /// Their covariance matrix. `None` if the likelihood keeps rising towards an edge of the family, where the
    /// search stopped. An upper cut-off that is at a limit has NaN.
    pub covariance: Option<Vec<f64>>,
    /// The log likelihood.
    pub log_likelihood: f64,
    /// The mean length of the fibres above the cut-off, which may be infinite.
    pub mean: f64,
    /// The share of their length that lies further along them than the window's diameter.
    pub unseen: f64,
}

impl Likelihood<'_> {
    /// The best law of a form that Newton's method finds. The units of its covariance are the `blocks`, or
    /// else the fibres.
    pub(super) fn climb(&self, form: Form, blocks: Option<&Blocks>, job: &Job) -> Result<Fit> {
        self.check(form)?;
        let objective = |at: [f64; 2]| {
            let unused = if form.size() == 1 { 0.5 * at[1] * at[1] } else { 0.0 };
            Ok(self.value(&self.law(form, at), job)? / self.size - unused)
        };
        let (best, inverse) = maximise(objective, |at| self.at_edge(form, at))?;
        let law = self.law(form, best);
        let log_likelihood = self.value(&law, job)?;
        if !log_likelihood.is_finite() {
            return Err(Error::input(
                "The likelihood cannot be computed for these lengths. Try another `family`.",
            ));
        }
        let covariance =
            inverse.map(|inverse| self.covariance(form, best, inverse, blocks, job)).transpose()?;
        let (t, far) = (self.lower, self.sample.diameter.max(self.lower));
        let survival = law.ln_survival(t, t.ln());
        let mean = t + (law.ln_excess(t, t.ln()) - survival).exp();
        let unseen =
            if mean.is_finite() { (law.ln_excess(far, far.ln()) - survival).exp() / mean } else { 1.0 };
        let parameters = self.parameters(form, best)[..form.size()].to_vec();
        Ok(Fit { law, parameters, covariance, log_likelihood, mean, unseen })
    }

    fn check(&self, form: Form) -> Result<()> {
        let above_cut_off = self.pieces.iter().any(|piece| piece.length > self.lower * (1.0 + LEAST_SPREAD));
        Err(Error::input(match form.size() {
            _ if form == Form::Family(Family::Uniform) => "A uniform law cannot be fitted. Use another `family`.",
            _ if form.is_power_law() && self.lower <= 0.0 => "Pareto's law needs a positive `lower`.",
            _ if !above_cut_off => "The lengths that are kept all equal the cut-off. Use a smaller `lower`.",
            2 if self.pieces.iter().all(|piece| piece.cuts > 0) => {
                "No whole fibre lies in the window, so the data cannot fix two parameters. Use \
                 `family = \"exp\"`, or a larger window."
            }
            2 if self.spread < LEAST_SPREAD => {
                "There is a single whole fibre, or their lengths are all equal to within 0.1%, so no spread can be \
                 fitted. Use length_cdf()."
            }
            _ => return Ok(()),
        }))
    }

    /// The parameters at a point of the search, whose coordinates are mostly a location and the logarithm of a
    /// spread. Both are near 0 at the maximum, in any unit of length.
    fn parameters(&self, form: Form, at: [f64; 2]) -> [f64; 2] {
        let (location, spread) = (self.centre + self.spread * at[0], self.spread * at[1].exp());
        // The likelihood of all ends needs a finite mean.
        let shape = |upper: f64| at[0].exp() + f64::from(self.window.is_some() && upper.is_infinite());
        match form {
            Form::Family(Family::Lognormal) => [location, spread],
            Form::Family(Family::Weibull) => [1.0 / spread, location.exp()],
            Form::Family(Family::Gamma) => [spread.powi(-2), spread.powi(-2) / location.exp()],
            Form::Family(Family::Exponential) => [(-self.centre - at[0]).exp(), 1.0],
            Form::Family(Family::Pareto) => [shape(f64::INFINITY), self.lower],
            Form::Family(Family::Uniform) => unreachable!("the check refuses this family"),
            Form::Bounded => [at[0].exp(), self.longest() * (at[1] - 1.0).exp().exp()],
            Form::BoundedAt(upper) => [shape(upper), upper],
        }
    }

    fn law(&self, form: Form, at: [f64; 2]) -> Parametric {
        match (form, self.parameters(form, at)) {
            (Form::Family(family), parameters) => Parametric::new(family, parameters),
            (_, [shape, upper]) => Parametric::bounded_pareto(shape, self.lower, upper),
        }
    }

    fn at_edge(&self, form: Form, at: [f64; 2]) -> bool {
        match (form, self.parameters(form, at)) {
            (Form::Family(Family::Lognormal), [_, sdlog]) => sdlog > 20.0,
            (Form::Family(Family::Weibull), [shape, _]) => shape < 0.03,
            (Form::Family(Family::Gamma), [shape, _]) => shape < 1e-4,
            (Form::Family(Family::Exponential | Family::Uniform), _) => false,
            (Form::Bounded, _) if !(-12.0..4.0).contains(&at[1]) => true,
            _ => at[0] < 1e-6_f64.ln(),
        }
    }

    /// The sandwich H⁻¹JH⁻¹, carried from the coordinates of the search to the parameters. With all ends and
    /// independent fibres, J = H. Given the true ends, the scores of all the ends make half of H, and the
    /// products of the scores of two ends of one fibre make the rest of J.
    fn covariance(
        &self,
        form: Form,
        best: [f64; 2],
        inverse: Matrix,
        blocks: Option<&Blocks>,
        job: &Job,
    ) -> Result<Vec<f64>> {
        let inverse = inverse.map(|row| row.map(|x| x / self.size));
        let moved = |axis: usize, by: f64| from_fn(|k| best[k] + by * DIFFERENCE * f64::from(k == axis));
        let mut variance = inverse;
        if blocks.is_some() || self.window.is_none() {
            let laws = [0, 1].map(|axis| [1.0, -1.0].map(|by| self.law(form, moved(axis, by))));
            let divisors = laws.map(|pair| pair.map(|law| self.ln_divisor(&law)));
            let fibres = self.sample.above(self.lower).iter().map(|row| row.fibre as usize + 1).max();
            let (mut scores, mut products) = (vec![[0.0; 2]; fibres.unwrap_or(0)], [[0.0; 2]; 2]);
            for piece in &self.pieces {
                job.check()?;
                let term = |axis: usize, k: usize| piece.ln_chance(&laws[axis][k]) - divisors[axis][k];
                let own =
                    [0, 1].map(|axis| piece.weight * (term(axis, 0) - term(axis, 1)) / (2.0 * DIFFERENCE));
                let (others, twice) = (scores[piece.fibre as usize], 0.5 * f64::from(piece.cuts == 0));
                let pairs =
                    |i: usize, j: usize| twice * own[i] * own[j] + own[i] * others[j] + others[i] * own[j];
                products = from_fn(|i| from_fn(|j| products[i][j] + pairs(i, j)));
                scores[piece.fibre as usize] = from_fn(|k| others[k] + own[k]);
            }
            let (half, middle) = match blocks {
                Some(blocks) => (0.0, blocks.variance(&scores, job)?),
                None => (0.5, products),
            };
            let rest = sandwich(inverse, middle);
            // The products over a few fibres of many parts can add up to less than nothing.
            if (0..2).all(|k| rest[k][k] >= 0.0) {
                variance = from_fn(|i| from_fn(|j| half * inverse[i][j] + rest[i][j]));
            }
        }
        let size = form.size();
        let slope = |i: usize, axis: usize| {
            let [up, down] = [1.0, -1.0].map(|by| self.parameters(form, moved(axis, by))[i]);
            (up - down) / (2.0 * DIFFERENCE)
        };
        let covariance =
            sandwich(from_fn(|i| from_fn(|axis| if i < size { slope(i, axis) } else { 0.0 })), variance);
        Ok((0..size * size).map(|at| covariance[at / size][at % size]).collect())
    }
}

/// A·B·Aᵀ.
fn sandwich(a: Matrix, b: Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| (0..4).map(|k| a[i][k / 2] * b[k / 2][k % 2] * a[j][k % 2]).sum()))
}
