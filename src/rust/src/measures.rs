//! Binding of `fibrestat_core::measures`.

use crate::convert::{
    columns_to, dimension, fibres_from, field, indices_to, malformed, paths_from, points_from, points_to,
    Fields,
};
use crate::describe::optional_indices_to;
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::geometry::vector::bounds;
use fibrestat_core::geometry::Frame;
use fibrestat_core::measures::{self, Ellipse, Gauge, Ledger, Tally};
use fibrestat_core::pairs::{Blocks, Cells, Ground, SegmentTree, CLEAR};
use fibrestat_core::Result;

/// A gauge, from a list with its `kind` and what it measures `from`.
fn gauge_from<const D: usize>(gauge: &Robj, job: &Robj) -> Result<Gauge<D>> {
    let from = field(gauge, "from")?;
    Ok(match gauge.text("kind")?.as_str() {
        "axis" => Gauge::Axis(gauge.count("from")? - 1),
        "place" => Gauge::Place(gauge.point("from")?),
        "outside" => Gauge::Outside(window_from(&from)?),
        "wall" => Gauge::Wall(window_from(&from)?),
        _ => {
            let curves = fibres_from::<D>(&from)?;
            let [lo, hi] = bounds(curves.vertices().iter().copied());
            Gauge::Curves(run(job, |job| SegmentTree::new(&curves, job))?, Frame { lo, hi })
        }
    })
}

#[extendr]
fn rs_curvatures(x: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        Ok(run(job, |job| measures::curvatures(&fibres, job))?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &job)))
}

#[extendr]
fn rs_rooms(x: Robj, sides: &[f64]) -> Robj {
    fn body<const D: usize>(x: &Robj, sides: &[f64]) -> Result<Robj> {
        Ok(measures::rooms(&fibres_from::<D>(x)?, sides.try_into().map_err(|_| malformed("window"))?).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, sides)))
}

#[extendr]
fn rs_branches(x: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        let found = run(job, |job| measures::branches(&fibres, job))?;
        Ok(list!(
            parent = optional_indices_to(found.iter().map(|branch| branch.parent)),
            order = found.iter().map(|branch| branch.order as i32).collect_robj(),
            strahler = found.iter().map(|branch| branch.strahler as i32).collect_robj()
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &job)))
}

#[extendr]
fn rs_gauge_readings(gauge: Robj, points: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(gauge: &Robj, points: &Robj, job: &Robj) -> Result<Robj> {
        let (gauge, points) = (gauge_from::<D>(gauge, job)?, points_from::<D>(points)?);
        let readings: Vec<f64> =
            run(job, |job| points.iter().map(|&p| job.check().map(|()| gauge.read(p))).collect())?;
        Ok(readings.into())
    }
    respond(|| by_dimension!(points.ncols(), body(&gauge, &points, &job)))
}

#[extendr]
fn rs_band_volumes(window: Robj, gauge: Robj, breaks: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(window: &Robj, gauge: &Robj, breaks: &[f64], job: &Robj) -> Result<Robj> {
        let (window, gauge) = (window_from::<D>(window)?, gauge_from(gauge, job)?);
        Ok(run(job, |job| measures::band_volumes(&window, &gauge, breaks, job))?.into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&window, &gauge, breaks, &job)))
}

/// The `sums`, with a row for each band and class, and the `names` of their first columns. The `task` has the fields
/// of a ledger.
#[extendr]
fn rs_tally(x: Robj, window: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let list = |name| -> Result<Vec<Robj>> {
            Ok(field(task, name)?.as_list().unwrap_or_default().values().collect())
        };
        let (along, at_ends) = (list("along")?, list("at_ends")?);
        let classes: Vec<usize> = task.numbers("classes")?.iter().map(|&class| class as usize - 1).collect();
        let ledger = Ledger {
            gauge: &gauge_from(&field(task, "gauge")?, job)?,
            breaks: &task.numbers("breaks")?,
            classes: &classes,
            along: along.iter().filter_map(Robj::as_real_slice).collect(),
            at_ends: at_ends.iter().filter_map(Robj::as_real_slice).collect(),
            tolerance: task.optional_number("tolerance")?,
            angles: task.flag("angles")?,
        };
        let Tally { sums, width } =
            run(job, |job| measures::tally(&paths.clip(&window, job)?.fibres, &window, &ledger, job))?;
        let sums = RMatrix::new_matrix(sums.len() / width, width, |row, k| sums[row * width + k]);
        Ok(list!(sums = sums, names = Tally::NAMED.to_vec()).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &task, &job)))
}

/// The `task` has the units' `places` and `scores`, and any `block`. Amounts are spread over its `nodes` with their
/// `weights`; or else over its `window`, perhaps only where a `gauge` reads within some `limits`.
#[extendr]
fn rs_inflation(task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, job: &Robj) -> Result<Robj> {
        let optional = |name: &str| field(task, name).map(|x| Some(x).filter(|x| !x.is_null()));
        let (places, scores) = (points_from::<D>(&field(task, "places")?)?, task.numbers("scores")?);
        let window = optional("window")?.map(|x| window_from::<D>(&x)).transpose()?;
        let gauge = optional("gauge")?.map(|x| gauge_from::<D>(&x, job)).transpose()?;
        let nodes = optional("nodes")?.map(|x| points_from::<D>(&x)).transpose()?.unwrap_or_default();
        let nodes: Vec<_> = nodes.into_iter().zip(task.numbers("weights")?).collect();
        let ([from, to], side) = (task.point("limits").unwrap_or([0.0; 2]), task.optional_number("block")?);
        let wanted = |p| gauge.as_ref().is_none_or(|gauge| (from..=to).contains(&gauge.read(p)));
        let ground = window.as_ref().map_or(Ground::Nodes(&nodes), |window| Ground::Window(window, &wanted));
        let found = run(job, |job| {
            let Some(blocks) = Blocks::new(&places, ground, side, job)? else { return Ok(None) };
            let ladder = blocks.ladder(job)?;
            let inflation = |column: &[f64]| {
                let column = Cells::from_shape_fn((places.len(), 1), |(unit, _)| column[unit]);
                Ok(ladder.dependence(column.view(), CLEAR, job)?.map_or(f64::NAN, |found| found.inflation))
            };
            let each = scores.chunks_exact(places.len()).map(inflation).collect::<Result<Vec<_>>>()?;
            Ok(Some((each, blocks.side, blocks.effective)))
        })?;
        Ok(found.map_or(().into(), |(each, side, count)| {
            list!(inflation = each, side = side, effective = count).into()
        }))
    }
    respond(|| by_dimension!(field(&task, "places")?.ncols(), body(&task, &job)))
}

#[extendr]
fn rs_fibre_contacts(x: Robj, window: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let (radii, gap, oriented) = (task.numbers("radii")?, task.number("gap")?, x.flag("oriented")?);
        let found = run(job, |job| {
            measures::contacts(&paths.clip(&window, job)?.fibres, &radii, gap, oriented, job)
        })?;
        Ok(list!(
            i = indices_to(found.iter().map(|contact| contact.fibres[0])),
            j = indices_to(found.iter().map(|contact| contact.fibres[1])),
            gap = found.iter().map(|contact| contact.gap).collect_robj(),
            place = points_to(&found.iter().map(|contact| contact.place).collect::<Vec<_>>()),
            angle = found.iter().map(|contact| contact.angle).collect_robj()
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &task, &job)))
}

fn ellipses_to(ellipses: impl Iterator<Item = Ellipse>) -> Robj {
    let rows: Vec<_> = ellipses.map(|e| [e.centre[0], e.centre[1], e.major, e.minor, e.angle]).collect();
    columns_to(["x", "y", "major", "minor", "angle"], &rows)
}

#[extendr]
fn rs_plane_section(x: Robj, window: Robj, z: f64, job: Robj) -> Robj {
    respond(|| {
        let vertices = field(&x, "vertices")?;
        let (paths, window) = (paths_from::<3>(&x, &vertices)?, window_from(&window)?);
        // A face of the window shows the fibres that it cuts.
        let z = z.clamp(window.lo()[2] + window.slack(), window.hi()[2] - window.slack());
        let found = run(&job, |job| Ok(measures::plane_section(&paths.clip(&window, job)?.fibres, z)))?;
        let fibre = indices_to(found.iter().map(|cut| cut.0));
        Ok(list!(ellipses = ellipses_to(found.iter().map(|cut| cut.1)), fibre = fibre).into())
    })
}

/// `values` has a row for each x. The `task` has the pixels' `aspect`, and perhaps a `threshold` and `bright`.
#[extendr]
fn rs_polished_section(values: Robj, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let greys = values.as_real_slice().ok_or_else(|| malformed("picture"))?.to_vec();
        let pixels = ([values.nrows(), values.ncols()], task.number("aspect")?);
        let (threshold, bright) = (task.optional_number("threshold")?, task.flag("bright").ok());
        let found = run(&job, |job| measures::polished_section(greys, pixels, threshold, bright, job))?;
        Ok(list!(
            ellipses = ellipses_to(found.ellipses.iter().map(|blob| blob.0)),
            cut = found.ellipses.iter().map(|blob| blob.1).collect::<Vec<_>>(),
            threshold = found.threshold,
            bright = found.bright,
            explained = found.explained,
            misshapen = found.misshapen as f64
        )
        .into())
    })
}

extendr_module! {
    mod measures;
    fn rs_curvatures;
    fn rs_rooms;
    fn rs_branches;
    fn rs_gauge_readings;
    fn rs_band_volumes;
    fn rs_tally;
    fn rs_inflation;
    fn rs_fibre_contacts;
    fn rs_plane_section;
    fn rs_polished_section;
}
