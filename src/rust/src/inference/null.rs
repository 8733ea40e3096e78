//! Null models, from the lists that `null_model()` makes in R.

use super::local::local_from;
use super::settings::trends_from;
use crate::convert::{dimension, fibres_from, field, indices_to, points_to, Fields};
use crate::models::any_fibre_model;
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::geometry::Window;
use fibrestat_core::inference::{fibre_axes, resampling_shares, Copies, Scattered, Turned};
use fibrestat_core::laws::representatives;
use fibrestat_core::models::Simulator;
use fibrestat_core::Result;

/// A null model or any other model of fibres.
pub fn simulator_from<const D: usize>(spec: &Robj, window: &Window<D>) -> Result<Box<dyn Simulator<D>>> {
    let observed = || fibres_from::<D>(&field(spec, "fibres")?);
    let copies = match spec.text("kind")?.as_str() {
        "relocate" if spec.flag("whole")? => Copies::One,
        "relocate" => Copies::Uncut(spec.numbers("free")?.iter().map(|&free| free > 0.0).collect()),
        "resample" if spec.flag("whole")? => Copies::MeanOne,
        "resample" => Copies::Shares(spec.numbers("shares")?),
        "permute" => return Ok(Box::new(Turned::new(observed()?, window, spec.flag("whole")?))),
        "local" => return Ok(Box::new(local_from(spec, window)?)),
        _ => return any_fibre_model(spec),
    };
    Ok(Box::new(Scattered::new(observed()?, trends_from(&field(spec, "intensity")?)?, copies)?))
}

#[extendr]
fn rs_resampling_shares(x: Robj, window: Robj, grid: Robj, visible: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, grid: &Robj, visible: f64, job: &Robj) -> Result<Robj> {
        let (fibres, window, trends) = (fibres_from::<D>(x)?, window_from(window)?, trends_from(grid)?);
        Ok(run(job, |job| resampling_shares(&fibres, &window, &trends, visible, job))?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &grid, visible, &job)))
}

#[extendr]
fn rs_trend_integrals(grid: Robj, window: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(grid: &Robj, window: &Robj, job: &Robj) -> Result<Robj> {
        let (trends, window) = (trends_from::<D>(grid)?, window_from(window)?);
        Ok(run(job, |_| Ok(trends.integrals(&window)))?.into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&grid, &window, &job)))
}

/// Up to `most` of the fibres' directions as `axes`, and for each fibre the nearest as `layers`.
#[extendr]
fn rs_typical_axes(x: Robj, most: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, most: f64, job: &Robj) -> Result<Robj> {
        let units: Vec<_> = fibre_axes(&fibres_from::<D>(x)?).into_iter().flatten().collect();
        let oriented = x.flag("oriented")?;
        let (axes, layers) = run(job, |_| Ok(representatives(&units, oriented, most as usize)))?;
        Ok(list!(axes = points_to(&axes), layers = indices_to(layers)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, most, &job)))
}

#[extendr]
fn rs_free_to_turn(x: Robj, window: Robj, whole: bool) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, whole: bool) -> Result<Robj> {
        Ok((Turned::new(fibres_from::<D>(x)?, &window_from(window)?, whole).free() as i32).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, whole)))
}

extendr_module! {
    mod null;
    fn rs_resampling_shares;
    fn rs_trend_integrals;
    fn rs_typical_axes;
    fn rs_free_to_turn;
}
