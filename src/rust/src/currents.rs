//! Binding of `fibrestat_core::currents`.

use crate::convert::{cells_to, dimension, fibres_from, field, meshes_from, points_to, Fields};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::currents::{k_currents, Correction, Currents, Method, Metric};
use fibrestat_core::geometry::{Centre, Shapes};
use fibrestat_core::{memory, Result};

fn shapes_from<const D: usize>(x: &Robj) -> Result<Shapes<D>> {
    if field(x, "faces")?.is_null() {
        fibres_from(x).map(Shapes::Curves)
    } else {
        meshes_from(x).map(Shapes::Surfaces)
    }
}

fn centre_from(settings: &Robj) -> Result<Centre> {
    Ok(match settings.text("centre")?.as_str() {
        "mass" => Centre::Mass,
        "midpoint" => Centre::Midpoint,
        _ => Centre::None,
    })
}

/// The list made by `check_metric()`.
fn metric_from(settings: &Robj) -> Result<Metric> {
    let method = match settings.text("method")?.as_str() {
        "expansion" => Method::Expansion,
        "direct" => Method::Direct,
        _ => Method::Auto,
    };
    let (sigma, p) = (settings.optional_number("sigma")?, settings.number("p")?);
    Ok(Metric { sigma, p, oriented: settings.flag("oriented")?, centre: centre_from(settings)?, method })
}

#[extendr]
fn rs_currents_dist(x: Robj, metric: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, metric: &Robj, job: &Robj) -> Result<Robj> {
        let (shapes, metric) = (shapes_from::<D>(x)?, metric_from(metric)?);
        let count = shapes.count();
        let length = count * count.saturating_sub(1) / 2;
        let currents = run(job, |job| Currents::new(&shapes, &metric, job))?;
        // If R's own allocation failed, it would jump over these frames.
        memory::check(8.0 * length as f64, None, "A `dist` of so many shapes", "Take a sample of them.")?;
        let mut distances = Doubles::new(length).into_robj();
        let out = distances.as_real_slice_mut().unwrap_or_default();
        run(job, |job| currents.all_distances(count, out, job))?;
        Ok(list!(distances = distances, sigma = currents.sigma).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &metric, &job)))
}

#[extendr]
fn rs_kcurrents(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (shapes, window, metric) = (shapes_from::<D>(x)?, window_from(window)?, metric_from(settings)?);
        let (r, s) = (settings.numbers("r")?, settings.numbers("s")?);
        let correction = match settings.text("sampling")?.as_str() {
            "plus" => Correction::Plus,
            "minus" => Correction::Minus,
            _ => Correction::Translate,
        };
        let k = run(job, |job| k_currents(&shapes, &window, &metric, (&r, &s), correction, job))?;
        Ok(list!(
            s = k.s,
            estimate = cells_to(&k.estimate),
            shares = k.shares,
            sigma = k.sigma,
            inside = k.inside as f64,
            represented = k.represented,
            cut = k.cut as f64,
            used = k.used as f64,
            expanded = k.expanded as f64
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_shape_centres(x: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (shapes, centre) = (shapes_from::<D>(x)?, centre_from(settings)?);
        Ok(points_to(&run(job, |job| shapes.centres(centre, &shapes.extents(job)?, job))?))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &settings, &job)))
}

extendr_module! {
    mod currents;
    fn rs_currents_dist;
    fn rs_kcurrents;
    fn rs_shape_centres;
}
