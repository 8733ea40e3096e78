//! Binding of `fibrestat_core::inference`. A function that takes `indices` is the `work` of R's
//! `run_replicates()`: it returns a list with an element for each.

mod local;
mod null;
mod settings;

use crate::convert::{cells_to, columns_to, fibres_from, fibres_to, field, points_from, points_to, Fields};
use crate::kfunction::options_from;
use crate::laws::{form_from, GivenDensity};
use crate::models::{fibre_model, point_model};
use crate::points::method_from;
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::inference::{
    dealt_centres, dealt_uncut, extreme_rank_test, Experiment, NullFits, Replicate, Weighting,
};
use fibrestat_core::kfunction::Estimate;
use fibrestat_core::laws::Fit;
use fibrestat_core::models::{check_size, PointModel};
use fibrestat_core::Result;
use null::simulator_from;
pub use settings::{replicates_from, side_from};

#[extendr]
fn rs_simulate(task: Robj, indices: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, indices: &[f64], job: &Robj) -> Result<Robj> {
        let (spec, replicates) = (field(task, "spec")?, replicates_from(task, indices)?);
        let (window, held) = (window_from::<D>(&field(task, "frame")?)?, task.number("held")?);
        if spec.flag("points")? {
            let model = point_model(&spec)?;
            let patterns = run(job, |job| {
                check_size::<D>(held * model.size(&window), job)?;
                replicates.draw(job, |random, job| model.simulate(&window, random, job))
            })?;
            return Ok(List::from_values(patterns.iter().map(|points| points_to(points))).into());
        }
        let model = simulator_from(&spec, &window)?;
        let tessellation = task.flag("cells")?.then(|| fibre_model(&spec)).transpose()?;
        let patterns = run(job, |job| {
            check_size::<D>(held * model.size(&window), job)?;
            replicates.draw(job, |random, job| match &tessellation {
                Some(model) => model.cells(&window, random, job),
                None => model.simulate(&window, random, job),
            })
        })?;
        Ok(List::from_values(patterns.iter().map(fibres_to)).into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&task, indices, &job)))
}

/// The `settings` have either the `form` of a density to fit, or a fixed `density` that the core knows.
#[extendr]
fn rs_simulate_kfunction(task: Robj, indices: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, indices: &[f64], job: &Robj) -> Result<Robj> {
        let (window, settings) = (window_from::<D>(&field(task, "frame")?)?, field(task, "settings")?);
        let weighting = match GivenDensity::new(&field(&settings, "density")?)? {
            GivenDensity { trend: Some(trend), histogram, .. } => Weighting::Fixed(Fit { trend, histogram }),
            GivenDensity { trend: None, .. } => Weighting::Refit(form_from(&field(&settings, "form")?)?),
        };
        let experiment = Experiment {
            model: simulator_from(&field(task, "spec")?, &window)?,
            window,
            weighting,
            options: options_from(&settings)?,
            h: settings.optional_number("h")?,
        };
        let replicates = replicates_from(task, indices)?;
        let one = |Replicate { value, redrawn }: Replicate<Estimate>| {
            list!(est = cells_to(&value.est), theo = cells_to(&value.theo), redrawn = redrawn as f64)
        };
        Ok(List::from_values(run(job, |job| experiment.run(&replicates, job))?.into_iter().map(one)).into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&task, indices, &job)))
}

#[extendr]
fn rs_dealt_centres(task: Robj, indices: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, indices: &[f64], job: &Robj) -> Result<Robj> {
        let (centres, window) =
            (points_from::<D>(&field(task, "centres")?)?, window_from(&field(task, "frame")?)?);
        let (replicates, scatter) = (replicates_from(task, indices)?, task.flag("scatter")?);
        let uncut =
            Some(field(task, "uncut")?).filter(|x| !x.is_null()).map(|x| fibres_from(&x)).transpose()?;
        let dealt = run(job, |job| {
            check_size::<D>((indices.len() * centres.len()) as f64, job)?;
            replicates.draw(job, |random, job| match &uncut {
                Some(fibres) => dealt_uncut(fibres, &centres, &window, scatter, random, job),
                None => dealt_centres(&centres, &window, scatter, random),
            })
        })?;
        Ok(List::from_values(dealt.iter().map(|centres| points_to(centres))).into())
    }
    respond(|| by_dimension!(field(&task, "centres")?.ncols(), body(&task, indices, &job)))
}

#[extendr]
fn rs_pole_null(task: Robj, indices: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, indices: &[f64], job: &Robj) -> Result<Robj> {
        let sample = |x: Robj| {
            let model = match x.optional_number("mu")? {
                Some(mu) => PointModel::Thomas { kappa: x.number("kappa")?, scale: x.number("scale")?, mu },
                None => PointModel::binomial(x.count("n")?),
            };
            Ok((window_from::<D>(&field(&x, "outline")?)?, model))
        };
        let fits = NullFits {
            samples: field(task, "samples")?
                .as_list()
                .iter()
                .flat_map(List::values)
                .map(sample)
                .collect::<Result<_>>()?,
            pairs: task.count("pairs")?,
            reach: task.number("reach")?,
            method: method_from(task)?,
        };
        let replicates = replicates_from(task, indices)?;
        Ok(List::from_values(run(job, |job| fits.exponents(&replicates, job))?).into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&task, indices, &job)))
}

#[extendr]
fn rs_rank_test(curves: &[f64], cells: i32, alpha: f64, alternative: &str, job: Robj) -> Robj {
    let side = side_from(alternative);
    respond(|| {
        let test = run(&job, |job| extreme_rank_test(curves, cells as usize, alpha, side, job))?;
        Ok(list!(p = test.p_value, band = columns_to(["lo", "median", "hi"], &test.band)).into())
    })
}

extendr_module! {
    mod inference;
    use local;
    use null;
    fn rs_simulate;
    fn rs_simulate_kfunction;
    fn rs_dealt_centres;
    fn rs_pole_null;
    fn rs_rank_test;
}
