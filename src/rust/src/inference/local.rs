//! The local null model, and the test that goes with it.

use super::settings::{side_from, trends_from};
use crate::convert::{
    columns_to, dimension, fibres_from, field, malformed, paths_from, points_from, points_to, Fields,
};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::geometry::{Frame, Point, Pose, Window};
use fibrestat_core::inference::local::{Contact, Local, Move, Movers, Plan, Rule};
use fibrestat_core::inference::{neighbour_test, typical_angle, Curve};
use fibrestat_core::Result;

/// Their numbers in R start at 1, and are stored with a model.
const CONTACTS: [Contact; 4] = [Contact::Uncut, Contact::Cut, Contact::Crossing, Contact::Held];
const RULES: [Rule; 5] = [Rule::Stays, Rule::Anywhere, Rule::Inside, Rule::Slides, Rule::Crosses];

fn decoded<T: Copy>(list: &Robj, name: &str, kinds: &[T]) -> Result<Vec<T>> {
    let kind =
        |number: f64| kinds.get((number as usize).wrapping_sub(1)).copied().ok_or_else(|| malformed(name));
    list.numbers(name)?.into_iter().map(kind).collect()
}

fn movers_from<const D: usize>(spec: &Robj) -> Result<Movers<D>> {
    let (fibres, trends) = (fibres_from(&field(spec, "fibres")?)?, trends_from(&field(spec, "intensity")?)?);
    Movers::new(fibres, trends, spec.flag("oriented")?, spec.number("tolerance")?)
}

/// The model of a list that has a `plan`.
pub fn local_from<const D: usize>(spec: &Robj, window: &Window<D>) -> Result<Local<D>> {
    let plan = field(spec, "plan")?;
    let rows = |name| points_from::<D>(&field(&plan, name)?);
    let boxes = rows("lo")?.into_iter().zip(rows("hi")?).map(|(lo, hi)| Frame { lo, hi });
    let moves = decoded(&plan, "rule", &RULES)?.into_iter().zip(boxes).zip(rows("slope")?);
    let moves = moves.map(|((rule, shifts), slope)| Move { rule, shifts, slope }).collect();
    // Older models have the coordinate axes.
    let axes = match field(&plan, "axes")?.is_null() {
        true => Pose::upright().axes,
        false => rows("axes")?.try_into().map_err(|_| malformed("axes"))?,
    };
    let plan = Plan { axes, scale: plan.point("scale")?, moves, start: rows("start")? };
    Local::new(movers_from(spec)?, window, plan, &spec.numbers("diameter")?)
}

/// The `plan` of a model, from each item's `contact` and any `scale` among the `wishes`.
#[extendr]
fn rs_local_plan(spec: Robj, window: Robj, wishes: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(spec: &Robj, window: &Robj, wishes: &Robj, job: &Robj) -> Result<Robj> {
        let (mut movers, window, diameters) =
            (movers_from::<D>(spec)?, window_from(window)?, spec.numbers("diameter")?);
        let (contacts, scale) = (decoded(wishes, "contact", &CONTACTS)?, wishes.point("scale").ok());
        let plan = run(job, |job| Plan::new(&mut movers, &window, &contacts, scale, &diameters, job))?;
        let column =
            |part: fn(&Move<D>) -> Point<D>| points_to(&plan.moves.iter().map(part).collect::<Vec<_>>());
        let number =
            |own: &Move<D>| RULES.iter().position(|&rule| rule == own.rule).map_or(0, |k| k as i32 + 1);
        Ok(list!(
            axes = points_to(&plan.axes),
            scale = plan.scale.to_vec(),
            rule = plan.moves.iter().map(number).collect::<Vec<_>>(),
            lo = column(|own| own.shifts.lo),
            hi = column(|own| own.shifts.hi),
            slope = column(|own| own.slope),
            start = points_to(&plan.start)
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&field(&spec, "fibres")?)?, body(&spec, &window, &wishes, &job)))
}

/// How far each point is from the boundary, or `limit` if that is less.
#[extendr]
fn rs_boundary_distances(positions: Robj, window: Robj, limit: f64) -> Robj {
    fn body<const D: usize>(positions: &Robj, window: &Robj, limit: f64) -> Result<Robj> {
        let window = window_from::<D>(window)?;
        Ok(points_from(positions)?.into_iter().map(|p| window.boundary_distance(p, limit)).collect_robj())
    }
    respond(|| by_dimension!(positions.ncols(), body(&positions, &window, limit)))
}

/// `NULL` if there are not two fibres.
#[extendr]
fn rs_typical_angle(x: Robj, window: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, oriented) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, x.flag("oriented")?);
        let angle = run(job, |job| Ok(typical_angle(&paths.clip(&window, job)?.fibres, oriented)))?;
        Ok(angle.map_or(().into(), Robj::from))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &job)))
}

/// `curves` has a column for each pattern, in which the distance runs fastest.
#[extendr]
fn rs_neighbour_test(
    curves: &[f64],
    distances: i32,
    angles: &[f64],
    alpha: f64,
    alternative: &str,
    job: Robj,
) -> Robj {
    respond(|| {
        let side = side_from(alternative);
        let test = run(&job, |_| neighbour_test(curves, distances as usize, angles, alpha, side))?;
        let curve = |curve: Curve| {
            Robj::from(list!(rows = columns_to(["obs", "lo", "mean", "hi"], &curve.rows), p = curve.p_value))
        };
        let band = columns_to(["lo", "median", "hi"], &test.grid.band);
        let (amount, angle) = (curve(test.amount), test.angle.map_or(().into(), curve));
        Ok(list!(p = test.grid.p_value, band = band, amount = amount, angle = angle).into())
    })
}

extendr_module! {
    mod local;
    fn rs_local_plan;
    fn rs_boundary_distances;
    fn rs_typical_angle;
    fn rs_neighbour_test;
}
