//! Binding of `fibrestat_core::tracing`.

use crate::convert::{fibres_from, fibres_to, field, points_to, Fields};
use crate::run::{respond, run};
use crate::scans::{cells_dimension, recipe_from, values_from};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::geometry::Fibres;
use fibrestat_core::tracing::{in_specimen, stitch, trace, Placement, Seams, Settings, Sieve, Traced};
use fibrestat_core::Result;

fn traced_to<'a, const D: usize>(traced: impl Iterator<Item = &'a Traced<D>> + Clone) -> Robj {
    let mut fibres = Fibres::default();
    traced.clone().for_each(|fibre| fibres.push(&fibre.path));
    let (diameter, label): (Vec<f64>, Vec<f64>) = traced.map(|fibre| (fibre.diameter, fibre.label)).unzip();
    list!(geometry = fibres_to(&fibres), diameter = diameter, label = label).into()
}

/// The fibres of a list such as [`traced_to`] makes.
fn traced_from<const D: usize>(found: &Robj) -> Result<Vec<Traced<D>>> {
    let marks = found.numbers("diameter")?.into_iter().zip(found.numbers("label")?);
    let fibre = |((_, path), (diameter, label)): ((usize, &[[f64; D]]), _)| Traced {
        path: path.to_vec(),
        diameter,
        label,
    };
    Ok(fibres_from::<D>(&field(found, "geometry")?)?.parts().zip(marks).map(fibre).collect())
}

/// The `task` has the settings, the first and last cells that are `counted`, from 1, and any `specimen`.
#[extendr]
fn rs_trace_cells(cells: Robj, recipe: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(cells: &Robj, recipe: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let settings = Settings {
            min_length: task.optional_number("min_length")?,
            angle: task.number("angle")?,
            corner: task.number("corner")?,
            gap: task.number("gap")?,
            round_ends: task.text("ends")? == "round",
        };
        let (array, recipe, specimen) =
            (field(cells, "values")?, recipe_from(recipe)?, field(task, "specimen")?);
        let specimen = (!specimen.is_null()).then(|| window_from::<D>(&specimen)).transpose()?;
        let counted =
            [task.point::<D>("first")?, task.point("last")?].map(|cell| cell.map(|k| (k - 1.0) as usize));
        let place = Placement { corner: cells.point("corner")?, counted, specimen: specimen.as_ref() };
        let values = values_from::<D>(cells, &array)?;
        let (fibres, tally) = run(job, |job| trace(&values, &recipe, place, &settings, job))?;
        let counts = list!(
            foreground = tally.foreground as f64,
            explained = tally.explained as f64,
            specks = tally.specks as f64,
            speck_cells = tally.speck_cells as f64,
            vertices = tally.vertices as f64,
            supported = tally.supported as f64,
            lost = tally.lost as f64,
            lost_cells = tally.lost_cells as f64,
            fitted = tally.fitted[0],
            blur = tally.fitted[1],
            doubt = tally.fitted[2]
        );
        Ok(list!(fibres = traced_to(fibres.iter()), tally = counts, missed = points_to(&tally.missed)).into())
    }
    respond(|| by_dimension!(cells_dimension(&cells)?, body(&cells, &recipe, &task, &job)))
}

/// The pieces of some traced `fibres` that lie in the `task`'s `specimen` and are long enough.
#[extendr]
fn rs_trace_keep(fibres: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(fibres: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (traced_from::<D>(fibres)?, window_from::<D>(&field(task, "specimen")?)?);
        let (cell, grain) = (task.number("cell")?, task.number("grain")?);
        let sieve = Sieve::new(
            &fibres,
            task.optional_number("min_length")?,
            cell,
            task.number("widest")?,
            task.number("stretch")? > 1.0,
        );
        let kept = run(job, |job| in_specimen(&fibres, &window, sieve, grain, job))?;
        let censored = kept.iter().map(|piece| i32::from(piece.1)).collect_robj();
        Ok(list!(
            fibres = traced_to(kept.iter().map(|piece| &piece.0)),
            censored = censored,
            min_length = sieve.min_length
        )
        .into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&fibres, &task, &job)))
}

/// Each of `blocks` has a `geometry` and the `diameter` and `label` of each fibre, and so has the result.
#[extendr]
fn rs_trace_stitch(blocks: List, seams: Robj, job: Robj) -> Robj {
    respond(|| {
        let blocks = blocks.values().map(|block| traced_from(&block)).collect::<Result<Vec<_>>>()?;
        let frame = [seams.point("lo")?, seams.point("hi")?];
        let planes = [seams.numbers("x")?, seams.numbers("y")?, seams.numbers("z")?];
        let seams = Seams { planes, band: seams.number("band")?, voxel: seams.number("voxel")? };
        let traces = run(&job, |job| stitch(&blocks, frame, &seams, job))?;
        Ok(traced_to(traces.iter()))
    })
}

extendr_module! {
    mod tracing;
    fn rs_trace_cells;
    fn rs_trace_keep;
    fn rs_trace_stitch;
}
