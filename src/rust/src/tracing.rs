//! Binding of the segmentation and the tracing in `fibrestat_core::image`.
//!
//! `cells` are a lattice with its `values`, the `corner` of its first cell, and any `shading` to take off.
//! A block also has its `offset` in the scan, and the size of the `whole`.

use crate::convert::{fibres_from, fibres_to, field, malformed, points_to, window_from, Fields};
use crate::image::{damaged, grid_from};
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::geometry::Fibres;
use fibrestat_core::image::{
    captions, choose, in_specimen, outline, shading_of, trace, Foreground, Method, Placement, Polarity,
    Recipe, Settings, Shading, Sieve, Traced, Values, View, Wishes,
};
use fibrestat_core::Result;

fn values_from<'a, const D: usize>(cells: &Robj, values: &'a Robj) -> Result<Values<'a, D>> {
    let grid = grid_from::<D>(cells)?;
    let mut values = match (values.as_raw_slice(), values.as_integer_slice(), values.as_real_slice()) {
        (Some(bytes), _, _) => Values::new(grid, bytes, View::Bytes),
        (_, Some(integers), _) => Values::new(grid, integers, View::Integers),
        (_, _, Some(reals)) => Values::new(grid, reals, View::Reals),
        _ => Err(damaged()),
    }?;
    values.offset.iter_mut().zip(cells.numbers("offset")?).for_each(|(own, offset)| *own = offset as usize);
    values.whole.iter_mut().zip(cells.numbers("whole")?).for_each(|(own, size)| *own = size as usize);
    values.shading = cells.numbers("shading")?.try_into().ok().map(Shading);
    Ok(values)
}

fn dimension(cells: &Robj) -> Result<usize> {
    Ok(cells.numbers("size")?.len())
}

fn recipe_from(recipe: &Robj) -> Result<Recipe> {
    let (name, numbers) = (recipe.text("method")?, recipe.point::<13>("numbers")?);
    let method = Method::ALL.iter().find(|method| method.1 == name).ok_or_else(|| malformed("method"))?.0;
    let [lo, hi, ground, smoothings, width, widest, stretch, slim, base, noise, contrast, level, leniency] =
        numbers;
    let (range, smoothings, level) = ([lo, hi], smoothings as usize, level as usize);
    Ok(Recipe {
        method,
        range,
        ground,
        smoothings,
        width,
        widest,
        stretch,
        slim,
        base,
        noise,
        contrast,
        level,
        leniency,
    })
}

/// `samples` is a list of cells. The recipe's `numbers` are for the core alone, and the rest describes it.
#[extendr]
fn rs_image_recipe(samples: List, wishes: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(samples: &[Robj], wishes: &Robj, job: &Robj) -> Result<Robj> {
        let arrays = samples.iter().map(|cells| field(cells, "values")).collect::<Result<Vec<_>>>()?;
        let samples = samples.iter().zip(&arrays).map(|(cells, values)| values_from::<D>(cells, values));
        let samples = samples.collect::<Result<Vec<_>>>()?;
        let side = |side: &str| if side == "dark" { Polarity::Dark } else { Polarity::Bright };
        let wishes = Wishes {
            threshold: wishes.optional_number("threshold")?,
            polarity: field(wishes, "foreground")?.as_str().map(side),
            width: wishes.optional_number("width")?,
        };
        let (recipe, grid) = (run(job, |job| choose(&samples, wishes, job))?, samples[0].grid);
        let Recipe {
            method,
            range,
            ground,
            smoothings,
            width,
            widest,
            stretch,
            slim,
            base,
            noise,
            contrast,
            level,
            leniency,
        } = recipe;
        let (smoothings, level) = (smoothings as f64, level as f64);
        Ok(list!(
            method = Method::ALL.iter().find(|known| known.0 == method).map(|known| known.1),
            numbers = vec![
                range[0], range[1], ground, smoothings, width, widest, stretch, slim, base, noise, contrast,
                level, leniency
            ],
            foreground = if recipe.polarity() == Polarity::Dark { "dark" } else { "bright" },
            threshold = recipe.threshold(),
            smoothings = smoothings as i32,
            width = width * grid.least_side(),
            widest = widest * grid.least_side(),
            stretch = stretch,
            halo = recipe.halo(grid).iter().map(|&cells| cells as f64).collect_robj()
        )
        .into())
    }
    respond(|| {
        let samples: Vec<Robj> = samples.values().collect();
        by_dimension!(dimension(samples.first().ok_or_else(damaged)?)?, body(&samples, &wishes, &job))
    })
}

/// Whether each pixel is on a line.
#[extendr]
fn rs_image_foreground(cells: Robj, recipe: Robj, job: Robj) -> Robj {
    respond(|| {
        let (array, recipe) = (field(&cells, "values")?, recipe_from(&recipe)?);
        let values = values_from::<2>(&cells, &array)?;
        Ok(run(&job, |job| Ok(Foreground::new(&values, &recipe, job)?.lines()))?.into())
    })
}

/// A row for each caption: its first and last column, and its first and last row, from 1.
#[extendr]
fn rs_image_captions(cells: Robj, job: Robj) -> Robj {
    respond(|| {
        let array = field(&cells, "values")?;
        let values = values_from::<2>(&cells, &array)?;
        let limits = |[lo, hi]: [[usize; 2]; 2]| [lo[0], hi[0], lo[1], hi[1]].map(|k| k as f64 + 1.0);
        Ok(points_to(&run(&job, |job| captions(&values, job))?.into_iter().map(limits).collect::<Vec<_>>()))
    })
}

/// The coefficients of the shading in an overview of an image of some `size`, or `NULL` if it has none that matters.
#[extendr]
fn rs_image_shading(cells: Robj, recipe: Robj, size: &[f64]) -> Robj {
    fn body<const D: usize>(cells: &Robj, recipe: &Robj, size: &[f64]) -> Result<Robj> {
        let (array, recipe) = (field(cells, "values")?, recipe_from(recipe)?);
        let shading =
            shading_of(&values_from::<D>(cells, &array)?, std::array::from_fn(|k| size[k] as usize), &recipe);
        Ok(shading.map_or(().into(), |shading| shading.0.to_vec().into()))
    }
    respond(|| by_dimension!(size.len(), body(&cells, &recipe, size)))
}

/// Which `cells` of an overview are in the specimen, or `NULL` if it has no air round it.
#[extendr]
fn rs_image_outline(cells: Robj, recipe: Robj, least_side: f64, job: Robj) -> Robj {
    fn body<const D: usize>(cells: &Robj, recipe: &Robj, least_side: f64, job: &Robj) -> Result<Robj> {
        let (array, recipe) = (field(cells, "values")?, recipe_from(recipe)?);
        let values = values_from::<D>(cells, &array)?;
        Ok(run(job, |job| outline(&values, &recipe, least_side, job))?.map_or(().into(), Robj::from))
    }
    respond(|| by_dimension!(dimension(&cells)?, body(&cells, &recipe, least_side, &job)))
}

pub fn traced_to<'a, const D: usize>(traced: impl Iterator<Item = &'a Traced<D>> + Clone) -> Robj {
    let mut fibres = Fibres::default();
    traced.clone().for_each(|fibre| fibres.push(&fibre.path));
    let (diameter, label): (Vec<f64>, Vec<f64>) = traced.map(|fibre| (fibre.diameter, fibre.label)).unzip();
    list!(geometry = fibres_to(&fibres), diameter = diameter, label = label).into()
}

/// The fibres of a list such as [`traced_to`] makes.
pub fn traced_from<const D: usize>(found: &Robj) -> Result<Vec<Traced<D>>> {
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
fn rs_image_trace(cells: Robj, recipe: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(cells: &Robj, recipe: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let settings = Settings {
            min_length: task.optional_number("min_length")?,
            angle: task.number("angle")?,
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
        let counts = [
            tally.foreground,
            tally.explained,
            tally.specks,
            tally.speck_cells,
            tally.vertices,
            tally.supported,
        ];
        let counts = counts.iter().map(|&count| count as f64).collect_robj();
        Ok(list!(fibres = traced_to(fibres.iter()), tally = counts, missed = points_to(&tally.missed)).into())
    }
    respond(|| by_dimension!(dimension(&cells)?, body(&cells, &recipe, &task, &job)))
}

/// The pieces of some traced `fibres` that lie in the `task`'s `specimen` and are long enough.
#[extendr]
fn rs_image_keep(fibres: Robj, task: Robj, job: Robj) -> Robj {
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

extendr_module! {
    mod tracing;
    fn rs_image_recipe;
    fn rs_image_foreground;
    fn rs_image_captions;
    fn rs_image_shading;
    fn rs_image_outline;
    fn rs_image_trace;
    fn rs_image_keep;
}
