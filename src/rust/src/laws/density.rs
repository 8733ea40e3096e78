//! Densities: fitting them, reading them, and tabulating them to draw from.

use crate::convert::{dimension, field, indices_to, paths_from, points_from, points_to, Fields};
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::laws::{fit_loglinear, Fit, Form, Histogram, Nodes, Table, Trend, TrendKind};
use fibrestat_core::{Error, Result};

const KINDS: [(&str, TrendKind); 3] =
    [("constant", TrendKind::Constant), ("linear", TrendKind::Linear), ("loglinear", TrendKind::LogLinear)];

pub fn damaged() -> Error {
    Error::input("`density` is damaged, or is for another dimension. Fit it again with fit_density().")
}

fn kind_from(name: &str) -> Result<TrendKind> {
    KINDS.iter().find(|kind| kind.0 == name).map(|kind| kind.1).ok_or_else(damaged)
}

/// What to fit, from a list of `trend`, `direction`, `axis` and `oriented`: the `form` of a fitted density.
pub fn form_from<const D: usize>(form: &Robj) -> Result<Form<D>> {
    Ok(Form {
        trend: kind_from(&form.text("trend")?)?,
        histogram: form.text("direction")? == "histogram",
        axis: form.point("axis").ok(),
        oriented: form.flag("oriented")?,
    })
}

/// A trend, from the list that [`trend_to`] makes.
pub fn trend_from<const D: usize>(trend: &Robj) -> Result<Trend<D>> {
    let kind = kind_from(&trend.text("kind")?)?;
    Ok(Trend {
        kind,
        centre: trend.point("centre")?,
        level: trend.number("level")?,
        slope: trend.point("slope")?,
    })
}

fn trend_to<const D: usize>(trend: &Trend<D>) -> Robj {
    let kind = KINDS.iter().find(|kind| kind.1 == trend.kind).map(|kind| kind.0);
    list!(kind = kind, centre = trend.centre.to_vec(), level = trend.level, slope = trend.slope.to_vec())
        .into()
}

/// The `trend` and the `histogram` of a fit.
pub fn fit_to<const D: usize>(fit: &Fit<D>, form: Form<D>) -> Robj {
    let histogram = fit.histogram.as_ref().map_or(().into(), |h| {
        let (frame, resolution) = (points_to(&h.frame()), h.resolution() as i32);
        Robj::from(list!(
            frame = frame,
            oriented = form.oriented,
            resolution = resolution,
            values = h.values()
        ))
    });
    list!(trend = trend_to(&fit.trend), histogram = histogram).into()
}

/// The `histogram` of a fitted density.
pub fn histogram_from<const D: usize>(histogram: &Robj) -> Result<Option<Histogram<D>>> {
    if histogram.is_null() {
        return Ok(None);
    }
    let frame = points_from(&field(histogram, "frame")?)?.try_into().map_err(|_| damaged())?;
    let (oriented, resolution) = (histogram.flag("oriented")?, histogram.count("resolution")?);
    Histogram::new(frame, oriented, resolution, histogram.numbers("values")?).map(Some).ok_or_else(damaged)
}

#[extendr]
fn rs_fit_density(x: Robj, window: Robj, form: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, form: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, form) = (paths_from::<D>(x, &vertices)?, window_from(window)?, form_from(form)?);
        let (fit, least) = run(job, |job| {
            let pieces = paths.clip(&window, job)?.fibres;
            let fit = Fit::new(&pieces, &window, form)?;
            let ends = pieces.vertices().iter().filter(|_| form.trend == TrendKind::Linear);
            let least = ends.map(|&p| fit.trend.at(p)).fold(f64::INFINITY, f64::min);
            Ok((fit, least))
        })?;
        Ok(list!(fit = fit_to(&fit, form), positive = least > 0.0).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &form, &job)))
}

#[extendr]
fn rs_fit_trend(positions: Robj, weights: &[f64], window: Robj, kind: &str) -> Robj {
    fn body<const D: usize>(positions: &Robj, weights: &[f64], window: &Robj, kind: &str) -> Result<Robj> {
        let atoms = points_from::<D>(positions)?.into_iter().zip(weights.iter().copied());
        Ok(trend_to(&Trend::fit(kind_from(kind)?, atoms, &window_from(window)?)?))
    }
    respond(|| by_dimension!(positions.ncols(), body(&positions, weights, &window, kind)))
}

#[extendr]
fn rs_trend_at(trend: Robj, positions: Robj) -> Robj {
    fn body<const D: usize>(trend: &Robj, positions: &Robj) -> Result<Robj> {
        let trend = trend_from::<D>(trend)?;
        Ok(points_from(positions)?.into_iter().map(|p| trend.at(p)).collect::<Vec<_>>().into())
    }
    respond(|| by_dimension!(positions.ncols(), body(&trend, &positions)))
}

#[extendr]
fn rs_histogram_at(histogram: Robj, tangents: Robj) -> Robj {
    fn body<const D: usize>(histogram: &Robj, tangents: &Robj) -> Result<Robj> {
        let histogram = histogram_from::<D>(histogram)?;
        let value = |tangent| histogram.as_ref().map_or(1.0, |histogram| histogram.at(tangent));
        Ok(points_from(tangents)?.into_iter().map(value).collect::<Vec<_>>().into())
    }
    respond(|| by_dimension!(tangents.ncols(), body(&histogram, &tangents)))
}

#[extendr]
fn rs_interior_nodes(window: Robj) -> Robj {
    fn body<const D: usize>(window: &Robj) -> Result<Robj> {
        let (positions, weights): (Vec<_>, Vec<_>) =
            window_from::<D>(window)?.interior_nodes().into_iter().unzip();
        Ok(list!(position = points_to(&positions), weight = weights).into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&window)))
}

/// `design` has a column for each node. The result is `NULL` if there is no solution.
#[extendr]
fn rs_fit_loglinear(totals: &[f64], design: &[f64], weights: &[f64], job: Robj) -> Robj {
    respond(|| Ok(run(&job, |_| Ok(fit_loglinear(totals, design, weights)))?.map_or(().into(), Robj::from)))
}

pub fn nodes_to<const D: usize>(nodes: &Nodes<D>) -> Robj {
    let counts = nodes.counts.map(|count| count as i32).to_vec();
    list!(first = nodes.first.to_vec(), step = nodes.step.to_vec(), counts = counts).into()
}

pub fn nodes_from<const D: usize>(grid: &Robj) -> Result<Nodes<D>> {
    let counts = grid.point::<D>("counts")?.map(|count| count as usize);
    Ok(Nodes { first: grid.point("first")?, step: grid.point("step")?, counts })
}

/// The one or more layers of a list from `tabulate_density()`, or a constant.
pub fn tables_from<const D: usize>(grid: &Robj) -> Result<Vec<Table<D>>> {
    if let Some(value) = grid.as_real() {
        return Ok(vec![Table::constant(value)]);
    }
    let (nodes, smooth, values) = (nodes_from(grid)?, grid.flag("smooth")?, grid.numbers("values")?);
    let tables = values.chunks(nodes.count().max(1)).map(|layer| Table::new(nodes, layer.to_vec(), smooth));
    Some(tables.collect::<Result<Vec<_>>>()?).filter(|tables| !tables.is_empty()).ok_or_else(damaged)
}

/// A `grid` over a window and a margin, with its `nodes` as rows.
#[extendr]
fn rs_table_nodes(window: Robj, margin: f64, steps: f64) -> Robj {
    fn body<const D: usize>(window: &Robj, margin: f64, steps: f64) -> Result<Robj> {
        let nodes = Nodes::around(&window_from::<D>(window)?, margin, steps as usize);
        let places: Vec<_> = (0..nodes.count()).map(|node| nodes.at(node)).collect();
        Ok(list!(grid = nodes_to(&nodes), nodes = points_to(&places)).into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&window, margin, steps)))
}

/// One layer's `values` with the gaps filled, and the number of the node that is at `fault`, if one is.
#[extendr]
fn rs_mend_table(grid: Robj, values: &[f64], window: Robj) -> Robj {
    fn body<const D: usize>(grid: &Robj, values: &[f64], window: &Robj) -> Result<Robj> {
        let (nodes, mut values) = (nodes_from::<D>(grid)?, values.to_vec());
        let fault = indices_to(nodes.first_fault(&values, &window_from(window)?));
        nodes.mend(&mut values);
        Ok(list!(values = values, fault = fault).into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&grid, values, &window)))
}

extendr_module! {
    mod density;
    fn rs_fit_density;
    fn rs_fit_trend;
    fn rs_trend_at;
    fn rs_histogram_at;
    fn rs_interior_nodes;
    fn rs_fit_loglinear;
    fn rs_table_nodes;
    fn rs_mend_table;
}
