//! Binding of `fibrestat_core::tracing::picture`.
//!
//! A picture is `cells`, with any `colours` as a list of three arrays. A `tracer` has the `weights`, the `mix`, the
//! `shrink` and the `cuts`.

use crate::convert::{fibres_from, fibres_to, field, malformed, points_to, Fields};
use crate::run::{respond, run};
use crate::scans::{recipe_from, recipe_to, values_from};
use extendr_api::prelude::*;
use fibrestat_core::geometry::{Fibres, Point};
use fibrestat_core::scans::{Foreground, Polarity};
use fibrestat_core::tracing::filter::Network;
use fibrestat_core::tracing::picture::{
    evidence, has_round_bodies, line_pixels, recipe_of, survey, teach, trace_mask, Cuts, Lesson, Line,
    Manner, Picture, Tracer, View,
};
use fibrestat_core::Result;

/// The grey values of some cells, and then their colours.
fn arrays_of(cells: &Robj) -> Result<Vec<Robj>> {
    let colours = field(cells, "colours")?.as_list().map_or(Vec::new(), |list| list.values().collect());
    Ok([vec![field(cells, "values")?], colours].concat())
}

fn picture_from<'a>(cells: &Robj, arrays: &'a [Robj]) -> Result<Picture<'a>> {
    let channels = arrays.iter().map(|array| values_from::<2>(cells, array)).collect::<Result<Vec<_>>>()?;
    Ok(Picture { grey: channels[0], colours: channels[1..].try_into().ok() })
}

fn network_from(tracer: &Robj) -> Result<Network> {
    Network::from_bytes(field(tracer, "weights")?.as_raw_slice().ok_or_else(|| malformed("weights"))?)
}

fn tracer_from(tracer: &Robj) -> Result<Tracer> {
    let ([low, high, least], shrink) = (tracer.point("cuts")?, tracer.count("shrink")?.max(1));
    let view = View { mix: tracer.point("mix")?, shrink };
    Ok(Tracer { network: network_from(tracer)?, view, cuts: Cuts { low, high, least } })
}

fn choices_to(view: View, cuts: Cuts) -> Robj {
    list!(mix = view.mix.to_vec(), shrink = view.shrink as f64, cuts = vec![cuts.low, cuts.high, cuts.least])
        .into()
}

/// The choices that suit a picture. The `task` has the `weights`, and any `foreground` and `shrink` that are fixed.
#[extendr]
fn rs_picture_survey(cells: Robj, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let (arrays, network) = (arrays_of(&cells)?, network_from(&task)?);
        let picture = picture_from(&cells, &arrays)?;
        let side = |side: &str| if side == "dark" { Polarity::Dark } else { Polarity::Bright }.sign();
        let fixed = (
            field(&task, "foreground")?.as_str().map(side),
            task.optional_number("shrink")?.map(|k| k as usize),
        );
        let view = run(&job, |job| survey(&picture, &network, fixed, None, &evidence, job))?;
        Ok(choices_to(view, Cuts::default()))
    })
}

/// The lines that the `task`'s `tracer` finds, or without one those in the foreground of its `recipe`. Its other
/// elements are lengths in pixels, and whether to `draw` the lines.
#[extendr]
fn rs_picture_trace(cells: Robj, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let (arrays, tracer, draw) = (arrays_of(&cells)?, field(&task, "tracer")?, task.flag("draw")?);
        let (picture, corner) = (picture_from(&cells, &arrays)?, cells.point::<2>("corner")?);
        let tracer = (!tracer.is_null()).then(|| tracer_from(&tracer)).transpose()?;
        let (recipe, width) = (recipe_from(&field(&task, "recipe")?)?, task.optional_number("width")?);
        let manner = Manner {
            min_length: task.optional_number("min_length")?,
            angle: task.optional_number("angle")?,
            gap: task.optional_number("gap")?,
            flat_ends: task.text("ends")? == "flat",
        };
        let view = tracer.as_ref().map_or(View::grey(1.0, 1), |tracer| tracer.view);
        let (found, pixels, bodies) = run(&job, |job| {
            let found = match &tracer {
                Some(tracer) => tracer.trace(&picture, manner, job)?,
                None => {
                    let set = Foreground::new(&picture.grey, &recipe, job)?.lines();
                    trace_mask(&picture, &set, width, manner, job)?
                }
            };
            let pixels = draw.then(|| line_pixels(&picture, view, &found.lines, job)).transpose()?;
            Ok((found, pixels, has_round_bodies(&picture, view, job)?))
        })?;
        let (grid, mut fibres) = (picture.grey.grid, Fibres::default());
        let placed = |points: &[Point<2>]| -> Vec<_> {
            points.iter().map(|p| [0, 1].map(|k| corner[k] + p[k] * grid.side[k])).collect()
        };
        found.lines.iter().for_each(|line| fibres.push(&placed(&line.path)));
        let each = |mark: fn(&Line) -> f64| found.lines.iter().map(mark).collect_robj();
        Ok(list!(
            geometry = fibres_to(&fibres),
            diameter = each(|line| line.diameter),
            contrast = each(|line| line.contrast),
            recipe = recipe_to(&recipe_of(&picture, view, &found.lines), grid),
            width = found.width,
            min_length = found.rules.shortest,
            gap = found.rules.gap,
            angle = found.rules.angle,
            explained = found.explained,
            supported = found.supported,
            steadiness = found.steadiness,
            specks = found.specks.0 as f64,
            speck_share = found.specks.1,
            missed = points_to(&placed(&found.missed)),
            bodies = bodies,
            pixels = pixels.map_or(().into(), Robj::from)
        )
        .into())
    })
}

/// Each of the `lessons` is a picture with its `lines` in pixels, and perhaps a logical for each pixel: `drawn`.
/// The `task` has the first `weights`, the `steps` and the `seed`.
#[extendr]
fn rs_picture_teach(lessons: List, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let given: Vec<Robj> = lessons.values().collect();
        let (arrays, mut lessons) = (given.iter().map(arrays_of).collect::<Result<Vec<_>>>()?, Vec::new());
        for (cells, arrays) in given.iter().zip(&arrays) {
            let lines =
                fibres_from::<2>(&field(cells, "lines")?)?.parts().map(|part| part.1.to_vec()).collect();
            let drawn = field(cells, "drawn")?
                .as_logical_slice()
                .map(|own| own.iter().map(|x| x.is_true()).collect());
            lessons.push(Lesson { picture: picture_from(cells, arrays)?, lines, drawn });
        }
        let (network, steps, seed) = (network_from(&task)?, task.count("steps")?, task.count("seed")? as u64);
        let (tracer, score) = run(&job, |job| teach(&network, &lessons, steps, seed, job))?;
        Ok(list!(
            weights = Raw::from_bytes(&tracer.network.to_bytes()),
            choices = choices_to(tracer.view, tracer.cuts),
            f1 = score.f1(),
            ratio = score.ratio()
        )
        .into())
    })
}

extendr_module! {
    mod pictures;
    fn rs_picture_survey;
    fn rs_picture_trace;
    fn rs_picture_teach;
}
