//! Maximum likelihood for parametric length laws.
//!
//! A piece of length x with no, one or two cut ends counts f(x), S(x) or I(x) = ∫ₓ^∞ S. If only pieces of at
//! least the length t are kept, each is divided by |W ⊖ tu|·S(t) + hₜ·I(t), with the erosion and its entry
//! measure hₜ averaged over the pieces' directions.

use super::maximum::maximise;
use super::view::{ends_of, View};
use crate::error::short;
use crate::geometry::vector::{sub, unit};
use crate::geometry::Point;
use crate::job::reduce_in_order;
use crate::laws::{Family, Parametric};
use crate::{Error, Job, Result};

const PIECES_PER_TASK: usize = 4096;
/// The spread of the logarithms below which lengths count as all equal.
const LEAST_SPREAD: f64 = 1e-3;

/// The pieces that are kept, and the window's part in their likelihood.
#[derive(Debug)]
pub struct Likelihood {
    /// The length of each piece, its logarithm, and the number of cut ends.
    pieces: Vec<(f64, f64, u8)>,
    lower: f64,
    /// |W ⊖ tu| and hₜ.
    window: [f64; 2],
    diameter: f64,
    /// The rough centre and spread of the logarithms of the lengths, which scale the search.
    centre: f64,
    spread: f64,
}

/// A fitted law.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    /// The free parameters.
    pub parameters: Vec<f64>,
    /// Their covariance matrix, from the observed information. `None` if the likelihood keeps rising towards
    /// an edge of the family, where the search stopped.
    pub covariance: Option<Vec<f64>>,
    /// The log likelihood.
    pub log_likelihood: f64,
    /// The mean length of the fibres above the cut-off.
    pub mean: f64,
    /// The number of those per unit area or volume.
    pub intensity: f64,
    /// The share of their length that lies further along them than the window's diameter.
    pub unseen: f64,
}

impl Likelihood {
    /// Keeps the pieces whose visible length is at least `lower`.
    pub fn new<const D: usize>(view: &View<D>, lower: f64, job: &Job) -> Result<Self> {
        let least = lower - view.resolution();
        let kept: Vec<usize> = (0..view.lengths.len()).filter(|&k| view.lengths[k] >= least).collect();
        if kept.is_empty() {
            let longest = short(view.lengths.iter().copied().fold(0.0, f64::max));
            return Err(Error::input(format!(
                "`lower` must be less than the longest piece, which is {longest}."
            )));
        }
        let piece = |&k: &usize| (view.lengths[k], view.lengths[k].ln(), view.cuts(k));
        let pieces: Vec<_> = kept.iter().map(piece).collect();
        if pieces.iter().all(|piece| piece.2 == 2) {
            return Err(Error::input(
                "Every piece that is kept is cut at both ends: with no whole fibre and no end in view, the fibres \
                 could be of any length. Use a larger window, or a smaller `lower`.",
            ));
        }
        let fewest = pieces.iter().map(|piece| piece.2).min().unwrap_or(0);
        let centre = mean(pieces.iter().filter(|piece| piece.2 == fewest).map(|piece| piece.1));
        // A cut piece that is shorter than the whole ones is no evidence of spread.
        let telling = pieces.iter().filter(|piece| piece.2 == fewest || piece.1 > centre);
        let spread = mean(telling.map(|piece| (piece.1 - centre).powi(2))).sqrt();
        let window = window_terms(view, &kept, lower, job)?;
        Ok(Self { pieces, lower, window, diameter: view.window.diameter(), centre, spread })
    }

    /// The numbers of kept pieces with no, one and two cut ends.
    pub fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|cuts| self.pieces.iter().filter(|piece| piece.2 == cuts).count())
    }

    /// The best member of a family. The scale of Pareto's law is the cut-off.
    pub fn fit(&self, family: Family, job: &Job) -> Result<Fit> {
        self.check(family)?;
        let n = self.pieces.len() as f64;
        let objective = |at: [f64; 2]| {
            let unused = if family.size() == 1 { 0.5 * at[1] * at[1] } else { 0.0 };
            Ok(self.value(&Parametric::new(family, self.parameters(family, at)), job)? / n - unused)
        };
        let at_edge = |at: [f64; 2]| match (family, self.parameters(family, at)) {
            (Family::Lognormal, [_, sdlog]) => sdlog > 20.0,
            (Family::Weibull, [shape, _]) => shape < 0.03,
            (Family::Gamma, [shape, _]) => shape < 1e-4,
            (Family::Pareto, [shape, _]) => shape < 1.0 + 1e-6,
            (Family::Exponential | Family::Uniform, _) => false,
        };
        let (best, inverse) = maximise(objective, at_edge)?;
        let parameters = self.parameters(family, best);
        let law = Parametric::new(family, parameters);
        let log_likelihood = self.value(&law, job)?;
        if !log_likelihood.is_finite() {
            return Err(Error::input(
                "The likelihood cannot be computed for these lengths. Try another `family`.",
            ));
        }
        // The delta method, with the derivatives of the parameters along each coordinate of the search.
        let slope = |i: usize, axis: usize| {
            let moved =
                |by: f64| self.parameters(family, [0, 1].map(|k| best[k] + by * f64::from(k == axis)))[i];
            (moved(1e-5) - moved(-1e-5)) / 2e-5
        };
        let size = family.size();
        let covariance = inverse.map(|inverse| {
            let term = |i, j, k: usize| slope(i, k / 2) * inverse[k / 2][k % 2] * slope(j, k % 2) / n;
            (0..size * size).map(|at| (0..4).map(|k| term(at / size, at % size, k)).sum()).collect()
        });
        let (t, far) = (self.lower, self.diameter.max(self.lower));
        let (survival, excess) = (law.ln_survival(t, t.ln()), law.ln_excess(t, t.ln()));
        let mean = t + (excess - survival).exp();
        Ok(Fit {
            parameters: parameters[..size].to_vec(),
            covariance,
            log_likelihood,
            mean,
            intensity: n * (survival - self.ln_divisor(&law)).exp(),
            unseen: (law.ln_excess(far, far.ln()) - survival).exp() / mean,
        })
    }

    fn check(&self, family: Family) -> Result<()> {
        let above_cut_off = self.pieces.iter().any(|piece| piece.0 > self.lower * (1.0 + LEAST_SPREAD));
        Err(Error::input(match family.size() {
            _ if family == Family::Uniform => "A uniform law cannot be fitted. Use another `family`.",
            _ if family == Family::Pareto && self.lower <= 0.0 => "Pareto's law needs a positive `lower`.",
            _ if !above_cut_off => "The lengths that are kept all equal the cut-off. Use a smaller `lower`.",
            2 if self.counts()[0] == 0 => {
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

    /// The parameters at a point of the search, whose coordinates are a location and the logarithm of a
    /// spread. Both are near 0 at the maximum, in any unit of length.
    fn parameters(&self, family: Family, at: [f64; 2]) -> [f64; 2] {
        let (location, spread) = (self.centre + self.spread * at[0], self.spread * at[1].exp());
        match family {
            Family::Lognormal => [location, spread],
            Family::Weibull => [1.0 / spread, location.exp()],
            Family::Gamma => [spread.powi(-2), spread.powi(-2) / location.exp()],
            Family::Exponential => [(-self.centre - at[0]).exp(), 1.0],
            Family::Pareto => [1.0 + at[0].exp(), self.lower],
            Family::Uniform => unreachable!("the check refuses this family"),
        }
    }

    fn ln_divisor(&self, law: &Parametric) -> f64 {
        let (t, [volume, entry]) = (self.lower, self.window);
        let (survival, excess) = (law.ln_survival(t, t.ln()), law.ln_excess(t, t.ln()));
        excess + (volume * (survival - excess).exp() + entry).ln()
    }

    fn value(&self, law: &Parametric, job: &Job) -> Result<f64> {
        let term = |&(x, ln_x, cuts): &(f64, f64, u8)| match cuts {
            0 => law.ln_density(x, ln_x),
            1 => law.ln_survival(x, ln_x),
            _ => law.ln_excess(x, ln_x),
        };
        let chunks: Vec<_> = self.pieces.chunks(PIECES_PER_TASK).collect();
        let task = |k: usize| job.check().map(|()| chunks[k].iter().map(term).sum::<f64>());
        let sum = reduce_in_order(chunks.len(), &task, &|sum, part| *sum += part)?;
        Ok(sum - self.pieces.len() as f64 * self.ln_divisor(law))
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// The means of |W ⊖ tu| and of its entry measure over the directions u of some pieces.
fn window_terms<const D: usize>(view: &View<D>, kept: &[usize], t: f64, job: &Job) -> Result<[f64; 2]> {
    let paths = kept.iter().map(|&k| view.pieces.fibres.part(k));
    if t == 0.0 {
        return Ok([view.window.volume(), mean(paths.map(|path| view.window.entry_of_chord(path)))]);
    }
    let direction = |path: &[Point<D>]| {
        let [first, last] = ends_of(path);
        unit(sub(last, first)).or_else(|| unit(sub(path[1], first)))
    };
    let directions: Vec<Point<D>> = paths.filter_map(direction).collect();
    let terms = view.window.segment_erosion(&directions, t, job)?;
    if terms[0] > 0.0 {
        return Ok(terms);
    }
    Err(Error::input("A segment of length `lower` does not fit in the window. Use a smaller `lower`."))
}
