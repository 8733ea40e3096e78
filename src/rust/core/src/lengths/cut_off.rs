//! The lower cut-off at which a law is nearest to the corrected curve above it (Clauset, Shalizi and Newman 2009).
//!
//! Both the law and the curve are those given the true ends.

use super::bounded::fit_form;
use super::classical::given_true_ends;
use super::fit::Form;
use super::likelihood::{Likelihood, Sample, FEWEST_PIECES};
use crate::error::Kind;
use crate::laws::{Family, Parametric};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// Almost any law fits a few fibres. A cut-off leaves this many whole ones, or half of them all if that is less.
const AMPLE: usize = 50;
/// The numbers of cut-offs that are tried for Pareto's law, whose fit is a formula, and for the others.
const CANDIDATES: [usize; 2] = [200, 24];

/// A chosen cut-off.
#[derive(Debug, Clone, Copy)]
pub struct CutOff {
    /// The length of one of the whole fibres.
    pub lower: f64,
    /// The Kolmogorov-Smirnov distance between the law and the curve above it.
    pub distance: f64,
}

/// Tries cut-offs that leave numbers of whole fibres in geometric progression.
pub fn choose_cut_off(sample: Sample, form: Form, job: &Job) -> Result<CutOff> {
    let whole: Vec<f64> = sample.rows.iter().filter(|row| row.cuts == 0).map(|row| row.length).collect();
    if whole.len() < FEWEST_PIECES {
        return Err(Error::input(format!(
            "Too few fibres to choose a cut-off: there are only {} whole ones, and at least {FEWEST_PIECES} are \
             needed. Use more data.",
            whole.len()
        )));
    }
    let pareto = form == Form::Family(Family::Pareto);
    let (most, least) = (whole.len() as f64, (whole.len() / 2).clamp(FEWEST_PIECES, AMPLE) as f64);
    let count = CANDIDATES[usize::from(!pareto)];
    let left = |k: usize| (most * (least / most).powf(k as f64 / (count - 1) as f64)).round() as usize;
    let mut lowers: Vec<f64> = (0..count).map(|k| whole[whole.len() - left(k)]).collect();
    lowers.dedup();
    let curve = given_true_ends(sample.rows);
    let ln_knots: Vec<f64> = curve.knots.iter().map(|knot| knot.ln()).collect();
    let shapes = pareto_shapes(sample, &lowers);
    job.begin(lowers.len());
    let try_one = |(&lower, shape): (&f64, f64)| {
        job.advance(1)?;
        let law = match Parametric::new(Family::Pareto, [shape, lower]) {
            law if pareto => law,
            _ => match Likelihood::new(sample, lower, None)
                .and_then(|found| fit_form(&found, form, None, job))
            {
                Err(error) if error.kind == Kind::Input => return Ok(CutOff { lower, distance: f64::NAN }),
                fit => fit?.law,
            },
        };
        let (from, kept) = (curve.knots.partition_point(|&knot| knot < lower), 1.0 - curve.before(lower));
        let (start, mut before, mut distance) = (law.ln_survival(lower, lower.ln()), 1.0_f64, 0.0_f64);
        for ((&knot, &ln_knot), value) in curve.knots.iter().zip(&ln_knots).zip(&curve.values).skip(from) {
            let (fitted, after) = ((law.ln_survival(knot, ln_knot) - start).exp(), (1.0 - value) / kept);
            distance = distance.max(before - fitted).max(fitted - after);
            before = after;
        }
        Ok(CutOff { lower, distance: if start.is_finite() { distance } else { f64::NAN } })
    };
    let tried: Vec<CutOff> = lowers.par_iter().zip(shapes).map(try_one).collect::<Result<_>>()?;
    let fitted = tried.into_iter().filter(|cut_off| cut_off.distance.is_finite());
    fitted.min_by(|a, b| a.distance.total_cmp(&b.distance)).ok_or_else(|| {
        Error::input("No cut-off gives a fit, as when the lengths are all equal. Use length_cdf().")
    })
}

/// Above each of some increasing cut-offs: the number of ends of whole fibres, over the sum for all true ends of
/// ln(length / cut-off).
fn pareto_shapes(sample: Sample, lowers: &[f64]) -> Vec<f64> {
    let (mut rest, mut shapes) = (sample.rows.iter().rev().peekable(), Vec::new());
    let (mut ended, mut ends, mut exposure, mut above) = (0.0, 0.0, 0.0, lowers[lowers.len() - 1]);
    for &lower in lowers.iter().rev() {
        exposure += ends * (above / lower).ln();
        while let Some(row) = rest.next_if(|row| row.length >= lower) {
            ended += 2.0 * f64::from(row.cuts == 0);
            ends += row.true_ends() as f64;
            exposure += row.true_ends() as f64 * (row.length / lower).ln();
        }
        shapes.push(ended / exposure);
        above = lower;
    }
    shapes.reverse();
    shapes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lengths::Row;
    use crate::random::stream;
    use rand::Rng;

    #[test]
    fn the_running_sums_give_the_maximum_of_the_likelihood_at_every_cut_off() {
        for seed in 0..20 {
            let random = &mut stream(seed, 0);
            let power = -1.0 / random.random_range(0.3..4.0);
            let row = |fibre| {
                let (length, cuts) = (random.random::<f64>().powf(power), random.random_range(0..5_u8));
                Row { length, measure: 0.0, fibre, cuts: cuts.saturating_sub(2), upper: false }
            };
            let mut rows: Vec<Row> = (0..200).map(row).collect();
            rows.sort_by(|a, b| a.length.total_cmp(&b.length));
            let sample = Sample { rows: &rows, volume: 1.0, diameter: 1.0, resolution: 0.0 };
            let lowers = [0, 1, 70, 150].map(|k| rows[k].length);
            for (lower, shape) in lowers.into_iter().zip(pareto_shapes(sample, &lowers)) {
                let likelihood = Likelihood::new(sample, lower, None).unwrap();
                let fit = fit_form(&likelihood, Form::Family(Family::Pareto), None, &Job::default()).unwrap();
                assert!((fit.parameters[0] / shape - 1.0).abs() < 1e-7);
            }
        }
    }
}
