//! What a coarse view of the whole shows: the shading of the background, and the specimen's outline against air.

use super::grey::Grey;
use super::raster::Raster;
use super::recipe::Recipe;
use super::stats::quantile;
use crate::scans::{Shading, Values};
use crate::{Job, Result};

const BINS: usize = 60;

/// The shading of the background in an overview of an image of some `size`, if it is steep enough to leave a rim.
pub fn shading_of<const D: usize>(
    overview: &Values<D>,
    size: [usize; D],
    recipe: &Recipe,
) -> Option<Shading> {
    let (grid, height) = (overview.grid, (recipe.contrast * recipe.step()).abs());
    let cell = |cell: [usize; D]| (overview.share(cell), overview.at(cell) - recipe.ground);
    let cells: Vec<_> = grid.scattered(20_000).map(cell).filter(|cell| !cell.1.is_nan()).collect();
    let (shading, places) = Shading::fit(&cells, 0.3 * height)?;
    let step = size.map(|count| 3.0 * recipe.widest / count as f64);
    (shading.steepest(places.into_iter(), step) > 0.12 * height).then_some(shading)
}

/// The depth of the first class of values below the specimen's own, if a gap sets it apart. Uneven light and
/// cupping leave no gap. `depths` are measured down from the specimen's value, in heights of a fibre.
fn air_depth(depths: &[f64]) -> Option<f64> {
    let deepest = Some(1.1 * quantile(depths.iter().copied(), 0.995)).filter(|&depth| depth > 0.2)?;
    let share = |depth: f64, reach: f64| {
        depths.iter().filter(|&&d| (d - depth).abs() < reach).count() as f64 / depths.len() as f64
    };
    let stands_apart = |&depth: &f64| {
        let [own, between, air] = [0.0, 0.5, 1.0].map(|t| share(t * depth, 0.15 * depth));
        depth > 0.2 && air > 0.015 && between < 0.3 * air.min(own)
    };
    let first = (4..=BINS).map(|k| deepest * k as f64 / BINS as f64).find(stands_apart)?;
    Some(quantile(depths.iter().copied().filter(|&depth| depth > 0.5 * first && depth < 1.6 * first), 0.5))
}

/// Which cells of a coarse view of the whole are in the specimen, if it has air around it. `cell` is the shortest
/// side of the original cells. In a scan, air is darker than the specimen. In a picture it may be brighter, and has
/// to reach all four edges, which a shadow seldom does.
pub fn outline<const D: usize>(
    overview: &Values<D>,
    recipe: &Recipe,
    cell: f64,
    job: &Job,
) -> Result<Option<Vec<bool>>> {
    let (grid, height) = (overview.grid, (recipe.contrast * recipe.step()).abs());
    if !(recipe.ground + height).is_finite() {
        return Ok(None);
    }
    let raster = Raster::new(overview, job, |value| (value - recipe.ground) / height)?;
    let raster = raster.blurred(if recipe.smoothings > 0 { 1.0 } else { 0.7 }, job)?;
    for sign in [-1.0, 1.0].into_iter().take(4 - D) {
        let depth = |i: usize| sign * f64::from(raster.values[i]);
        let depths: Vec<f64> =
            grid.scattered(20_000).map(|cell| depth(grid.index(cell))).filter(|d| !d.is_nan()).collect();
        let Some(air) = air_depth(&depths) else { continue };
        let levels = (0..grid.count()).map(|i| u8::from(depth(i).is_nan() || depth(i) > 0.5 * air)).collect();
        let mut open = Grey { grid, levels };
        if sign == recipe.polarity().sign() {
            // Fibres of the air's own shade are thin.
            let reach = grid.side.map(|side| (0.75 * recipe.widest * cell / side).ceil() as usize);
            open.erode(reach, job)?;
            open.dilate(reach, job)?;
        }
        let (mut inside, mut reached, mut total) = (vec![true; grid.count()], 0u8, 0);
        for first in 0..grid.count() {
            if open.levels[first] == 0 {
                continue;
            }
            let part = grid.flood(first, |i| std::mem::take(&mut open.levels[i]) > 0);
            let faces = part.iter().map(|&i| grid.cell(i)).fold(0, |faces, cell| {
                let touched = |k: usize| {
                    (u8::from(cell[k] == 0) + 2 * u8::from(cell[k] + 1 == grid.size[k])) << (2 * k)
                };
                (0..D).fold(faces, |faces, k| faces | touched(k))
            });
            let known = part.iter().filter(|&&i| !depth(i).is_nan()).count();
            if faces.count_ones() >= 2 && 300 * known > grid.count() {
                part.iter().for_each(|&i| inside[i] = false);
                (reached, total) = (reached | faces, total + known);
            }
            job.check()?;
        }
        if 50 * total > grid.count() && (D == 3 || reached == 15) && inside.contains(&true) {
            return Ok(Some(inside));
        }
    }
    Ok(None)
}
