//! Parametric fits. A `task` is the `data` of a `length_fit`, with the settings of one call.

use super::{blocks_from, blocks_to, counts_to, rows_from};
use crate::convert::{field, Fields};
use crate::inference::replicates_from;
use crate::laws::family_from;
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::error::Kind;
use fibrestat_core::inference::goodness::Goodness;
use fibrestat_core::inference::Bootstrap;
use fibrestat_core::lengths::{choose_cut_off, fit_form, upper_limits, Fit, Form, Likelihood, Row, Sample};
use fibrestat_core::Result;

fn form_from(name: &str) -> Result<Form> {
    Ok(if name == "bounded_pareto" { Form::Bounded } else { Form::Family(family_from(name)?.0) })
}

fn forms_from(task: &Robj, name: &str) -> Result<Vec<Form>> {
    field(task, name)?.as_str_vector().unwrap_or_default().into_iter().map(form_from).collect()
}

fn sample_from<'a>(task: &Robj, rows: &'a [Row]) -> Result<Sample<'a>> {
    let [volume, diameter, resolution] = ["volume", "diameter", "resolution"].map(|name| task.number(name));
    Ok(Sample { rows, volume: volume?, diameter: diameter?, resolution: resolution? })
}

/// `terms` is `NULL` for the likelihood given the true ends. Several maps have `cut_offs` and `volumes`.
fn likelihood_from<'a>(task: &Robj, rows: &'a [Row]) -> Result<Likelihood<'a>> {
    let maps = task.numbers("cut_offs")?.into_iter().zip(task.numbers("volumes")?).map(<[f64; 2]>::from);
    let terms = task.numbers("terms")?.try_into().ok();
    Ok(Likelihood::new(sample_from(task, rows)?, task.number("lower")?, terms)?.across(maps.collect()))
}

fn goodness_from<'a>(task: &Robj, rows: &'a [Row], rooms: &'a [f64]) -> Result<Goodness<'a>> {
    Ok(Goodness {
        sample: sample_from(task, rows)?,
        rooms,
        form: form_from(&task.text("family")?)?,
        lower: task.number("lower")?,
        chosen_for: forms_from(task, "chosen_for")?.pop(),
    })
}

/// A fit and its intensity, or the reason why the family has none.
fn fit_to(fit: Result<(f64, Fit)>) -> Result<Robj> {
    match fit {
        Ok((intensity, fit)) => Ok(list!(
            parameters = fit.parameters,
            covariance = fit.covariance.unwrap_or_default(),
            loglik = fit.log_likelihood,
            mean = fit.mean,
            intensity = intensity,
            unseen = fit.unseen
        )
        .into()),
        Err(error) if error.kind == Kind::Input => Ok(error.message.into()),
        Err(error) => Err(error),
    }
}

#[extendr]
fn rs_length_cut_off(task: Robj, job: Robj) -> Robj {
    respond(|| {
        let (rows, form) = (rows_from(&field(&task, "rows")?)?, form_from(&task.text("chosen_for")?)?);
        let sample = sample_from(&task, &rows)?;
        run(&job, |job| choose_cut_off(sample, form, job)).map(|chosen| chosen.lower.into())
    })
}

#[extendr]
fn rs_length_fit(task: Robj, job: Robj) -> Robj {
    respond(|| {
        let (rows, forms) = (rows_from(&field(&task, "rows")?)?, forms_from(&task, "family")?);
        let likelihood = likelihood_from(&task, &rows)?;
        let blocks = blocks_from(&task, sample_from(&task, &rows)?.above(task.number("lower")?), true, &job)?;
        let fits = run(&job, |job| {
            job.begin(forms.len());
            let fit = |&form: &Form| {
                let fit = fit_form(&likelihood, form, blocks.as_ref(), job)?;
                job.advance(1).map(|()| (likelihood.intensity(&fit.law), fit))
            };
            Ok(forms.iter().map(fit).collect::<Vec<_>>())
        })?;
        let fits = List::from_values(fits.into_iter().map(fit_to).collect::<Result<Vec<_>>>()?);
        Ok(list!(counts = counts_to(likelihood.counts()), fits = fits, blocks = blocks_to(blocks.as_ref()))
            .into())
    })
}

#[extendr]
fn rs_length_upper_limits(task: Robj, fall: f64, job: Robj) -> Robj {
    respond(|| {
        let rows = rows_from(&field(&task, "rows")?)?;
        let likelihood = likelihood_from(&task, &rows)?;
        run(&job, |job| {
            upper_limits(&likelihood, &fit_form(&likelihood, Form::Bounded, None, job)?, fall, job)
        })
        .map(|limits| limits.to_vec().into())
    })
}

#[extendr]
fn rs_length_refit(task: Robj, indices: &[f64], job: Robj) -> Robj {
    respond(|| {
        let rows = rows_from(&field(&task, "rows")?)?;
        let (sample, replicates) = (sample_from(&task, &rows)?, replicates_from(&task, indices)?);
        let forms = [form_from(&task.text("chosen_for")?)?, form_from(&task.text("family")?)?];
        let blocks = blocks_from(&task, &rows, true, &job)?;
        let found = run(&job, |job| Bootstrap::of_cut_off(sample, forms, blocks.as_ref(), &replicates, job))?;
        Ok(List::from_values(found).into())
    })
}

/// The distances of the replicates `indices`, or the data's if there are none.
#[extendr]
fn rs_length_goodness(task: Robj, indices: &[f64], job: Robj) -> Robj {
    respond(|| {
        let (rows, rooms) = (rows_from(&field(&task, "rows")?)?, task.numbers("rooms")?);
        let (test, replicates) = (goodness_from(&task, &rows, &rooms)?, replicates_from(&task, indices)?);
        if indices.is_empty() {
            return run(&job, |job| test.observed(job)).map(Robj::from);
        }
        run(&job, |job| test.simulated(&replicates, job)).map(Robj::from)
    })
}

extendr_module! {
    mod fit;
    fn rs_length_cut_off;
    fn rs_length_fit;
    fn rs_length_upper_limits;
    fn rs_length_refit;
    fn rs_length_goodness;
}
