//! Removing whatever is too broad to be a fibre: uneven light, cupping, air and large inclusions.

use super::grey::{Grey, OUTSIDE};
use super::recipe::Recipe;
use crate::scans::{Grid, Values};
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// The levels of the values as they are.
pub fn plain_levels<const D: usize>(values: &Values<D>, recipe: &Recipe, job: &Job) -> Result<Vec<u8>> {
    values.map(job, recipe.leveller())
}

/// The levels of the values, smoothed as the recipe says, and with hollow fibres filled.
pub fn levels<const D: usize>(values: &Values<D>, recipe: &Recipe, job: &Job) -> Result<Grey<D>> {
    let mut grey = Grey { grid: values.grid, levels: plain_levels(values, recipe, job)? };
    recipe.smoothing(values.grid).into_iter().try_for_each(|steps| grey.smooth(steps, job))?;
    fill_lumens(&mut grey, recipe, job).map(|()| grey)
}

/// The closing by a box that fits into no lumen.
pub fn fill_lumens<const D: usize>(grey: &mut Grey<D>, recipe: &Recipe, job: &Job) -> Result<()> {
    if recipe.lumen > 0.0 {
        let (mut closed, reach) = (grey.clone(), recipe.lumen_reach(grey.grid));
        closed.combine(grey, |_, own| if own == OUTSIDE { 0 } else { own });
        closed.dilate(reach, job)?;
        closed.erode(reach, job)?;
        grey.combine(&closed, u8::max);
    }
    Ok(())
}

/// The opening by a box: all that the box fits into. It then creeps a little further wherever the levels let it,
/// into the rims and edges of round or tilted solids, which would otherwise be left over as false fibres.
fn opening<const D: usize>(grey: &Grey<D>, reach: [usize; D], job: &Job) -> Result<Grey<D>> {
    let (mut ground, creep) = (grey.clone(), reach.map(|n| n.div_ceil(4)));
    ground.smooth([1; D], job)?;
    ground.erode(reach, job)?;
    for reach in [from_fn(|k| reach[k] + creep[k]), creep.map(|n| n + 1)] {
        ground.combine(grey, |ground, own| if own == OUTSIDE { 0 } else { ground.min(own) });
        ground.dilate(reach, job)?;
    }
    Ok(ground)
}

/// Raises `ground` to a low quantile of the levels nearby, which pores do not pull down as they do an opening.
/// Among many pores it is raised further, up to the usual level of the `matrix`. The tiles are aligned with the whole scan.
fn fill_pores<const D: usize>(
    ground: &mut Grey<D>,
    grey: &Grey<D>,
    side: [usize; D],
    offset: [usize; D],
    matrix: u8,
) {
    let (grid, skipped): (_, [usize; D]) = (grey.grid, from_fn(|k| offset[k] % side[k]));
    let tiles = Grid { size: from_fn(|k| (grid.size[k] + skipped[k]).div_ceil(side[k])), side: [1.0; D] };
    let rank = |levels: &mut Vec<u8>, share: f64| {
        levels.retain(|&level| level != OUTSIDE);
        let rank = (levels.len() as f64 * share) as usize;
        levels.get(rank).copied().map_or(OUTSIDE, |_| *levels.select_nth_unstable(rank).1)
    };
    let of_tile = |levels: &mut Vec<u8>, i: usize| {
        let (tile, count) = (tiles.cell(i), side.map(|n| n.min(3)));
        levels.clear();
        tiles.visit_box([0; D], count.map(|n| n - 1), |step| {
            let along = |k: usize| tile[k] * side[k] + (2 * step[k] + 1) * side[k] / (2 * count[k]);
            let cell = from_fn(|k| along(k).saturating_sub(skipped[k]).min(grid.size[k] - 1));
            levels.push(grey.levels[grid.index(cell)]);
        });
        rank(levels, 0.35)
    };
    let own: Vec<u8> = (0..tiles.count()).into_par_iter().map_init(Vec::new, of_tile).collect();
    let among_neighbours = |levels: &mut Vec<u8>, i: usize| {
        levels.clear();
        tiles.visit_around(tiles.cell(i), |j| levels.push(own[j]));
        let low = rank(levels, 0.3);
        low.max(rank(levels, 0.85).min(matrix))
    };
    let floors: Vec<u8> = (0..tiles.count()).into_par_iter().map_init(Vec::new, among_neighbours).collect();
    let columns: Vec<usize> = (0..grid.size[0]).map(|x| (x + skipped[0]) / side[0]).collect();
    ground.levels.par_chunks_mut(grid.size[0]).enumerate().for_each(|(row, levels)| {
        let cell = grid.cell(row * grid.size[0]);
        let floors = &floors[tiles.index(from_fn(|k| (cell[k] + skipped[k]) / side[k]))..];
        for (level, &column) in levels.iter_mut().zip(&columns) {
            *level = (*level).max(if floors[column] == OUTSIDE { 0 } else { floors[column] });
        }
    });
}

/// The height of each cell above its background, and 0 outside the specimen.
pub fn heights<const D: usize>(values: &Values<D>, recipe: &Recipe, job: &Job) -> Result<Grey<D>> {
    let (mut grey, reach) = (levels(values, recipe, job)?, recipe.box_reach(values.grid));
    let mut ground = opening(&grey, reach, job)?;
    fill_pores(&mut ground, &grey, reach, values.offset, recipe.leveller()(recipe.ground).saturating_sub(2));
    grey.combine(&ground, |own, ground| if own == OUTSIDE { 0 } else { own.saturating_sub(ground) });
    job.check().map(|()| grey)
}
