//! Binding of `fibrestat_core::points`.

use crate::convert::{columns_to, field, indices_to, Fields};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::points::{
    fit_order, fit_thomas, profile, Closest, Coincident, Estimator, Method, Pattern, PowerLaw, Summaries,
};
use fibrestat_core::Result;

/// A pattern, from the list made by `core_points()`.
fn pattern_from<const D: usize>(x: &Robj) -> Result<Pattern<D>> {
    let mut points = vec![[0.0; D]; x.count("n")?];
    for (k, axis) in field(x, "axes")?.as_list().iter().flat_map(List::values).take(D).enumerate() {
        points.iter_mut().zip(axis.as_real_slice().unwrap_or_default()).for_each(|(p, &value)| p[k] = value);
    }
    Ok(Pattern { points, window: window_from(&field(x, "outline")?)? })
}

fn patterns_from<const D: usize>(patterns: &List) -> Result<Vec<Pattern<D>>> {
    patterns.values().map(|x| pattern_from(&x)).collect()
}

/// The `method` of a fit of a pole.
pub fn method_from(task: &Robj) -> Result<Method> {
    Ok(if task.text("method")? == "ls" { Method::LeastSquares } else { Method::Likelihood })
}

fn coincident_to(coincident: &Coincident) -> Robj {
    let end = |k: usize| indices_to(coincident.first.iter().map(|pair| pair[k]));
    list!(count = coincident.count as f64, i = end(0), j = end(1)).into()
}

fn laws_to(laws: &[PowerLaw]) -> Robj {
    let column = |get: fn(&PowerLaw) -> f64| laws.iter().map(get).collect::<Vec<_>>();
    list!(
        rk = column(|law| law.reach),
        pairs = column(|law| law.pairs as f64),
        exponent = column(|law| law.exponent),
        error = column(|law| law.error),
        height = column(|law| law.height)
    )
    .into()
}

#[extendr]
fn rs_point_summary(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let (pattern, reciprocal) = (pattern_from::<D>(x)?, task.numbers("reciprocal")?);
        let summaries = Summaries {
            pattern: &pattern,
            reciprocal: (reciprocal.len() == pattern.points.len()).then_some(&reciprocal),
            translate: task.flag("translate")?,
        };
        let (kind, at) = (task.text("kind")?, task.numbers("at")?);
        let width = task.optional_number("width")?.unwrap_or_default();
        let estimate = run(job, |job| match kind.as_str() {
            "K" => summaries.k(&at, job),
            "F" => summaries.f(&at, width, job),
            "k" => summaries.pcf(&at, width, Estimator::AtArgument, job),
            "d" => summaries.pcf(&at, width, Estimator::AtPair, job),
            _ => summaries.pcf(&at, width, Estimator::Corrected, job),
        })?;
        Ok(list!(values = estimate.values, coincident = coincident_to(&estimate.coincident)).into())
    }
    respond(|| by_dimension!(x.count("dim")?, body(&x, &task, &job)))
}

#[extendr]
fn rs_closest_pairs(patterns: List, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(patterns: &List, task: &Robj, job: &Robj) -> Result<Robj> {
        let (patterns, reach, count) =
            (patterns_from::<D>(patterns)?, task.optional_number("reach")?, task.count("count")?);
        let closest = run(job, |job| match reach {
            Some(reach) => Closest::within(&patterns, reach, job),
            None => Closest::first(&patterns, count, job),
        })?;
        let (pattern, coincident) = closest.coincident().unwrap_or_default();
        Ok(list!(
            reach = closest.reach,
            pairs = closest.pairs.len() as f64,
            pattern = indices_to([pattern]),
            coincident = coincident_to(&coincident)
        )
        .into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&patterns, &task, &job)))
}

#[extendr]
fn rs_pole_order(patterns: List, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(patterns: &List, task: &Robj, job: &Robj) -> Result<Robj> {
        let (patterns, rk, method) = (patterns_from::<D>(patterns)?, task.number("rk")?, method_from(task)?);
        let (fit, steps, profile) = run(job, |job| {
            let around = Closest::around(&patterns, rk, job)?;
            Ok((fit_order(&around.up_to(rk), method), around.steps(2000), profile(&around, method, job)?))
        })?;
        let chance: f64 = patterns.iter().map(Pattern::pair_density).sum();
        Ok(list!(
            fit = laws_to(&[fit]),
            steps = columns_to(["r", "pairs"], &steps),
            profile = laws_to(&profile),
            chance = chance
        )
        .into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&patterns, &task, &job)))
}

#[extendr]
fn rs_pole_thomas(patterns: List, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(patterns: &List, task: &Robj, job: &Robj) -> Result<Robj> {
        let (patterns, rk) = (patterns_from::<D>(patterns)?, task.number("rk")?);
        let fit = run(job, |job| Ok(fit_thomas(&patterns, &Closest::around(&patterns, rk, job)?)))?;
        Ok(list!(scale = fit.scale, mu = fit.mu).into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&patterns, &task, &job)))
}

extendr_module! {
    mod points;
    fn rs_point_summary;
    fn rs_closest_pairs;
    fn rs_pole_order;
    fn rs_pole_thomas;
}
