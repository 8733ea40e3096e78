//! The upper cut-off of a power law, whose best value often lies at the longest piece or at infinity.

use super::blocks::Blocks;
use super::fit::{Fit, Form};
use super::likelihood::Likelihood;
use crate::error::Kind;
use crate::numerics::try_bisect;
use crate::{Job, Result};

/// The range of ln ln(upper / longest piece) in which limits are sought.
const RANGE: [f64; 2] = [-20.0, 4.0];

/// The best law of a form. The units of its covariance are the `blocks`, or else the fibres.
pub fn fit_form(likelihood: &Likelihood, form: Form, blocks: Option<&Blocks>, job: &Job) -> Result<Fit> {
    let mut best = likelihood.climb(form, blocks, job)?;
    if form != Form::Bounded {
        return Ok(best);
    }
    let stopped = best.covariance.is_none().then_some(best.parameters[1]);
    for upper in stopped.into_iter().chain([upper_at(likelihood, RANGE[0]), f64::INFINITY]) {
        let Some(mut fit) = at_upper(likelihood, upper, blocks, job)? else { continue };
        if fit.log_likelihood > best.log_likelihood - 1e-6 {
            fit.parameters.push(upper);
            fit.covariance = fit.covariance.map(|shape| vec![shape[0], f64::NAN, f64::NAN, f64::NAN]);
            best = fit;
        }
    }
    Ok(best)
}

/// The upper cut-offs at which the profile log likelihood has fallen by `drop` from that of `fit`.
pub fn upper_limits(likelihood: &Likelihood, fit: &Fit, drop: f64, job: &Job) -> Result<[f64; 2]> {
    let holds = |at: f64| -> Result<bool> {
        let other = at_upper(likelihood, upper_at(likelihood, at), None, job)?;
        Ok(other.is_some_and(|other| other.log_likelihood >= fit.log_likelihood - drop))
    };
    let best = (fit.parameters[1] / likelihood.longest()).ln().ln().clamp(RANGE[0], RANGE[1]);
    let mut limits = [likelihood.longest(), f64::INFINITY];
    for (limit, outside) in limits.iter_mut().zip(RANGE) {
        if holds(outside)? {
            continue;
        }
        let [_, outside] = try_bisect([best, outside], 24, holds)?;
        *limit = upper_at(likelihood, outside);
    }
    Ok(limits)
}

fn upper_at(likelihood: &Likelihood, at: f64) -> f64 {
    likelihood.longest() * at.exp().exp()
}

/// `None` if the data are impossible under that cut-off.
fn at_upper(likelihood: &Likelihood, upper: f64, blocks: Option<&Blocks>, job: &Job) -> Result<Option<Fit>> {
    match likelihood.climb(Form::BoundedAt(upper), blocks, job) {
        Err(error) if error.kind == Kind::Input => Ok(None),
        found => found.map(Some),
    }
}
