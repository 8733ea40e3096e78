//! Binding of what describes a map of traces: scanlines, the cells of a grid, and traces that were drawn twice.

use crate::convert::{dimension, fibres_from, field, indices_to, paths_from, points_from, Fields};
use crate::describe::optional_indices_to;
use crate::network::outline_from;
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::describe::{line_pairs, scanline, Lattice, Log, PairSummary};
use fibrestat_core::diagnose::doubles;
use fibrestat_core::geometry::vector::distance;
use fibrestat_core::Result;

/// The crossings of the lines between the rows of `from` and `to`, and the stretches of those that lie `inside` the
/// window, as distances from their starts.
#[extendr]
fn rs_scanlines(x: Robj, window: Robj, lines: Robj, job: Robj) -> Robj {
    respond(|| {
        let vertices = field(&x, "vertices")?;
        let (paths, window) = (paths_from::<2>(&x, &vertices)?, window_from(&window)?);
        let (from, to) = (points_from::<2>(&field(&lines, "from")?)?, points_from(&field(&lines, "to")?)?);
        let (crossings, inside) = run(&job, |job| {
            let (pieces, mut crossings, mut inside) =
                (paths.clip(&window, job)?.fibres, Vec::new(), Vec::new());
            for (line, (&from, &to)) in from.iter().zip(&to).enumerate() {
                let (found, mut shares) = (scanline(&pieces, [from, to], window.slack(), job)?, Vec::new());
                crossings.extend(found.into_iter().map(|crossing| (line, crossing)));
                job.check_memory(200.0 * crossings.len() as f64, "Scanning", "Use fewer lines.")?;
                window.clip_segment(from, to, &mut shares);
                inside.extend(shares.iter().map(|ends| (line, ends.map(|share| share * distance(from, to)))));
            }
            Ok((crossings, inside))
        })?;
        let end = |side: usize| inside.iter().map(|stretch| stretch.1[side]).collect::<Vec<_>>();
        Ok(list!(
            line = indices_to(crossings.iter().map(|crossing| crossing.0)),
            position = crossings.iter().map(|crossing| crossing.1.position).collect::<Vec<_>>(),
            fibre = indices_to(crossings.iter().map(|crossing| crossing.1.fibre)),
            angle = crossings.iter().map(|crossing| crossing.1.angle).collect::<Vec<_>>(),
            inside =
                list!(line = indices_to(inside.iter().map(|stretch| stretch.0)), from = end(0), to = end(1))
        )
        .into())
    })
}

/// K, or with a half-width `h` the pair correlation, of `points` on `stretches`. Both say which `line` they are on.
#[extendr]
fn rs_line_pairs(points: Robj, stretches: Robj, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let lines = stretches.numbers("line")?;
        let mut logs = vec![Log::default(); lines.iter().fold(0.0, |a: f64, &b| a.max(b)) as usize + 1];
        for ((line, from), to) in
            lines.into_iter().zip(stretches.numbers("from")?).zip(stretches.numbers("to")?)
        {
            logs[line as usize].stretches.push([from, to]);
        }
        for (line, position) in points.numbers("line")?.into_iter().zip(points.numbers("position")?) {
            logs.get_mut(line as usize).into_iter().for_each(|log| log.positions.push(position));
        }
        logs.iter_mut().for_each(|log| log.positions.sort_by(f64::total_cmp));
        let summary = match task.optional_number("h")? {
            Some(h) => PairSummary::Correlation(h, task.flag("corrected")?),
            None => PairSummary::K,
        };
        let (r, translate) = (task.numbers("r")?, task.flag("translate")?);
        Ok(run(&job, |job| line_pairs(&logs, &r, summary, translate, job))?.into())
    })
}

/// The area that an outline encloses in each cell between the breaks `x` and `y`.
#[extendr]
fn rs_cell_areas(outline: Robj, breaks: Robj, job: Robj) -> Robj {
    respond(|| {
        let (outline, lattice) =
            (outline_from(&outline)?, Lattice::new([breaks.numbers("x")?, breaks.numbers("y")?])?);
        Ok(run(&job, |job| lattice.areas(&outline, job))?.into())
    })
}

#[extendr]
fn rs_doubles(x: Robj, reach: f64, aside: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, reach: f64, aside: f64, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        let found = run(job, |job| doubles(&fibres, reach, aside, job))?;
        let gaps: Vec<f64> =
            found.iter().map(|double| double.map_or(f64::INFINITY, |double| double.1)).collect();
        let originals = optional_indices_to(found.iter().map(|double| double.map(|double| double.0)));
        Ok(list!(original = originals, gap = gaps).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, reach, aside, &job)))
}

extendr_module! {
    mod traces;
    fn rs_scanlines;
    fn rs_line_pairs;
    fn rs_cell_areas;
    fn rs_doubles;
}
