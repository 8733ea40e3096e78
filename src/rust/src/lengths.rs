//! Binding of `fibrestat_core::lengths`.

use crate::convert::{dimension, fibres_from, field, window_from, Fields};
use crate::laws::{direction_law_from, family_from};
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::error::Kind;
use fibrestat_core::laws::Family;
use fibrestat_core::lengths::{
    observe, Claim, Curve, Estimate, Estimator, Fit, Likelihood, Method, NearMisses, Row, View,
};
use fibrestat_core::random::stream;
use fibrestat_core::{Error, Result};

fn damaged() -> Error {
    Error::input("The `length_cdf` object is damaged. Build it again with length_cdf().")
}

fn method_from(settings: &Robj) -> Result<Method> {
    Ok(match settings.text("rule")?.as_str() {
        "npmle" => Method::Npmle,
        "km" => Method::KaplanMeier,
        "rs" => Method::ReducedSample,
        "sre" => Method::Restoration,
        "minus" => Method::Minus,
        "unbiased" => Method::Unbiased,
        "plus" => Method::Plus,
        _ => return Err(damaged()),
    })
}

/// The `estimator` of a `length_cdf`.
pub fn estimator_from(settings: &Robj) -> Result<Estimator> {
    Ok(Estimator {
        method: method_from(settings)?,
        volume: settings.number("volume")?,
        entry: settings.optional_number("entry")?,
        steps: settings.count("steps")?,
        resolution: settings.number("resolution")?,
    })
}

/// `censored` holds 0, 1 or 2 cut ends for each fibre, or 3 for at least one.
fn claims_from(settings: &Robj) -> Result<Vec<Claim>> {
    let claims = [Claim::Neither, Claim::One, Claim::Both, Claim::AtLeastOne];
    Ok(settings.numbers("censored")?.into_iter().map(|code| claims[(code as usize).min(3)]).collect())
}

fn families_from(settings: &Robj) -> Result<Vec<Family>> {
    let family = |name| family_from(name).map(|family| family.0);
    field(settings, "families")?.as_str_vector().unwrap_or_default().into_iter().map(family).collect()
}

fn rows_to(rows: &[Row]) -> Robj {
    let reals = |get: fn(&Row) -> f64| rows.iter().map(get).collect::<Vec<_>>();
    let integers = |get: fn(&Row) -> i32| rows.iter().map(get).collect::<Vec<_>>();
    list!(
        length = reals(|row| row.length),
        measure = reals(|row| row.measure),
        fibre = integers(|row| row.fibre as i32),
        cuts = integers(|row| row.cuts.into()),
        upper = integers(|row| row.upper.into())
    )
    .into()
}

/// The `rows` of a `length_cdf`.
pub fn rows_from(rows: &Robj) -> Result<Vec<Row>> {
    let columns = ["length", "measure", "fibre", "cuts", "upper"].map(|name| rows.numbers(name));
    let [Ok(length), Ok(measure), Ok(fibre), Ok(cuts), Ok(upper)] = columns else { return Err(damaged()) };
    if [&measure, &fibre, &cuts, &upper].iter().any(|column| column.len() != length.len())
        || !length.is_sorted()
    {
        return Err(damaged());
    }
    let row = |k: usize| Row {
        length: length[k],
        measure: measure[k],
        fibre: fibre[k] as u32,
        cuts: (cuts[k] as u8).min(2),
        upper: upper[k] != 0.0,
    };
    Ok((0..length.len()).map(row).collect())
}

fn counts_to(counts: [usize; 3]) -> Vec<i32> {
    counts.map(|count| count as i32).to_vec()
}

fn view_to<const D: usize>(view: View<D>, near: Option<NearMisses>) -> Robj {
    let near = near.map_or_else(Vec::new, |near| vec![near.count as f64, near.within, near.expected]);
    list!(
        counts = counts_to(view.counts()),
        stumps = view.stumps as f64,
        near = near,
        resolution = view.resolution(),
        lengths = view.lengths
    )
    .into()
}

fn estimate_to(estimate: Estimate) -> Robj {
    list!(
        knots = estimate.curve.knots,
        values = estimate.curve.values,
        mean = estimate.mean,
        intensity = estimate.intensity,
        endless = estimate.endless,
        iterations = estimate.iterations as i32
    )
    .into()
}

/// A fit, or the reason why the family has none.
fn fit_to(fit: Result<Fit>) -> Result<Robj> {
    match fit {
        Ok(fit) => Ok(list!(
            parameters = fit.parameters,
            covariance = fit.covariance.unwrap_or_default(),
            loglik = fit.log_likelihood,
            mean = fit.mean,
            intensity = fit.intensity,
            unseen = fit.unseen
        )
        .into()),
        Err(error) if error.kind == Kind::Input => Ok(error.message.into()),
        Err(error) => Err(error),
    }
}

/// `directions` is `NULL` if they are unknown.
#[extendr]
fn rs_length_observe(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (method, claims) = (method_from(settings)?, claims_from(settings)?);
        let (tolerance, directions) = (settings.number("tolerance")?, field(settings, "directions")?);
        let directions = (!directions.is_null()).then(|| direction_law_from::<D>(&directions)).transpose()?;
        let (near, rows, view) = run(job, |job| {
            let view = View::new(&fibres, &window, tolerance, &claims, job)?;
            Ok((view.near_misses(job)?, observe(&view, method, job)?, view))
        })?;
        let entry: Vec<f64> = directions.iter().map(|law| law.mean_entry(&window)).collect();
        Ok(list!(view = view_to(view, near), rows = rows_to(&rows), entry = entry, volume = window.volume())
            .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_length_estimate(rows: Robj, estimator: Robj, seed: f64, job: Robj) -> Robj {
    respond(|| {
        let (rows, estimator) = (rows_from(&rows)?, estimator_from(&estimator)?);
        run(&job, |job| estimator.estimate(&rows, &mut stream(seed as u64, 0), job)).map(estimate_to)
    })
}

/// An estimate as the `lengths` and `chances` of a law.
#[extendr]
fn rs_length_atoms(estimate: Robj) -> Robj {
    respond(|| {
        let curve = Curve { knots: estimate.numbers("knots")?, values: estimate.numbers("values")? };
        let atoms = curve.atoms(estimate.number("longest")?, estimate.number("mean")?);
        let (lengths, chances): (Vec<f64>, Vec<f64>) = atoms.into_iter().unzip();
        Ok(list!(lengths = lengths, chances = chances).into())
    })
}

#[extendr]
fn rs_length_fit(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (tolerance, lower) = (settings.number("tolerance")?, settings.number("lower")?);
        let (claims, families) = (claims_from(settings)?, families_from(settings)?);
        let (counts, fits) = run(job, |job| {
            let likelihood =
                Likelihood::new(&View::new(&fibres, &window, tolerance, &claims, job)?, lower, job)?;
            job.begin(families.len());
            let fit = |&family: &Family| {
                let fit = likelihood.fit(family, job)?;
                job.advance(1).map(|()| fit)
            };
            Ok((likelihood.counts(), families.iter().map(fit).collect::<Vec<_>>()))
        })?;
        let fits = fits.into_iter().map(fit_to).collect::<Result<Vec<_>>>()?;
        Ok(list!(counts = counts_to(counts), fits = List::from_values(fits)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

extendr_module! {
    mod lengths;
    fn rs_length_observe;
    fn rs_length_estimate;
    fn rs_length_atoms;
    fn rs_length_fit;
}
