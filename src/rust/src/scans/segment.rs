//! The segmentation of pictures and scans.

use super::cells::{cells_dimension, damaged, values_from};
use crate::convert::{columns_to, field, malformed, Fields};
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::scans::{
    captions, choose, outline, shading_of, unpadded, Foreground, Grid, Method, Polarity, Recipe, Wishes,
};
use fibrestat_core::Result;

pub fn recipe_from(recipe: &Robj) -> Result<Recipe> {
    let (name, numbers) = (recipe.text("method")?, recipe.point::<13>("numbers")?);
    let method = Method::ALL.iter().find(|method| method.1 == name).ok_or_else(|| malformed("method"))?.0;
    let [lo, hi, ground, smoothings, width, widest, stretch, slim, base, noise, contrast, level, lumen] =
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
        lumen,
    })
}

/// The recipe's `numbers` are for the core alone, and the rest describes it.
pub fn recipe_to<const D: usize>(recipe: &Recipe, grid: Grid<D>) -> Robj {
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
        lumen,
    } = *recipe;
    let (smoothings, level) = (smoothings as f64, level as f64);
    list!(
        method = Method::ALL.iter().find(|known| known.0 == method).map(|known| known.1),
        numbers = vec![
            range[0], range[1], ground, smoothings, width, widest, stretch, slim, base, noise, contrast,
            level, lumen
        ],
        foreground = if recipe.polarity() == Polarity::Dark { "dark" } else { "bright" },
        threshold = recipe.threshold(),
        smoothings = smoothings as i32,
        width = width * grid.least_side(),
        widest = widest * grid.least_side(),
        stretch = stretch,
        lumen = lumen * grid.least_side(),
        halo = recipe.halo(grid).iter().map(|&cells| cells as f64).collect_robj()
    )
    .into()
}

/// `samples` is a list of cells.
#[extendr]
fn rs_scan_recipe(samples: List, wishes: Robj, job: Robj) -> Robj {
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
        Ok(recipe_to(&run(job, |job| choose(&samples, wishes, job))?, samples[0].grid))
    }
    respond(|| {
        let samples: Vec<Robj> = samples.values().collect();
        by_dimension!(cells_dimension(samples.first().ok_or_else(damaged)?)?, body(&samples, &wishes, &job))
    })
}

/// Whether each pixel is on a line.
#[extendr]
fn rs_scan_foreground(cells: Robj, recipe: Robj, job: Robj) -> Robj {
    respond(|| {
        let (array, recipe) = (field(&cells, "values")?, recipe_from(&recipe)?);
        let values = values_from::<2>(&cells, &array)?;
        Ok(run(&job, |job| Ok(Foreground::new(&values, &recipe, job)?.lines()))?.into())
    })
}

/// The first and last column, and the first and last row, of each caption, from 1.
#[extendr]
fn rs_scan_captions(cells: Robj, job: Robj) -> Robj {
    respond(|| {
        let array = field(&cells, "values")?;
        let values = values_from::<2>(&cells, &array)?;
        let limits = |[lo, hi]: [[usize; 2]; 2]| [lo[0], hi[0], lo[1], hi[1]].map(|k| k as f64 + 1.0);
        let found: Vec<_> = run(&job, |job| captions(&values, job))?.into_iter().map(limits).collect();
        Ok(columns_to(["first_column", "last_column", "first_row", "last_row"], &found))
    })
}

/// The coefficients of the shading in an overview of an image of some `size`, or `NULL` if it has none that matters.
#[extendr]
fn rs_scan_shading(cells: Robj, recipe: Robj, size: &[f64]) -> Robj {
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
fn rs_scan_outline(cells: Robj, recipe: Robj, least_side: f64, job: Robj) -> Robj {
    fn body<const D: usize>(cells: &Robj, recipe: &Robj, least_side: f64, job: &Robj) -> Result<Robj> {
        let (array, recipe) = (field(cells, "values")?, recipe_from(recipe)?);
        let values = values_from::<D>(cells, &array)?;
        Ok(run(job, |job| outline(&values, &recipe, least_side, job))?.map_or(().into(), Robj::from))
    }
    respond(|| by_dimension!(cells_dimension(&cells)?, body(&cells, &recipe, least_side, &job)))
}

/// Which `cells` of an overview are in the specimen, or `NULL` if a `value` is no padding.
#[extendr]
fn rs_scan_unpadded(cells: Robj, value: f64, job: Robj) -> Robj {
    respond(|| {
        let array = field(&cells, "values")?;
        let values = values_from::<3>(&cells, &array)?;
        Ok(run(&job, |job| unpadded(&values, value, job))?.map_or(().into(), Robj::from))
    })
}

extendr_module! {
    mod segment;
    fn rs_scan_recipe;
    fn rs_scan_foreground;
    fn rs_scan_captions;
    fn rs_scan_shading;
    fn rs_scan_outline;
    fn rs_scan_unpadded;
}
