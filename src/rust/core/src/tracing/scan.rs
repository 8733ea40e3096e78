//! The strands of a grey scan: those of the tracker, or better ones from a fit of rods.

use super::block::Block;
use super::cover::Cover;
use super::field::Field;
use super::rods::{search, Optics, Scene};
use super::strand::Strand;
use super::strands::{find_strands, typical_radius, Settings};
use crate::geometry::vector::{advance, resize};
use crate::scans::{plain_levels, Foreground, Grid, Method, Recipe, OUTSIDE};
use crate::{Job, Result};
use std::array::from_fn;

/// Above this share of foreground, the tracker is slow and slips between fibres, and the rods do better alone.
const CROWDED: f64 = 0.15;

fn recast<const A: usize, const B: usize>(strands: &[Strand<A>]) -> Vec<Strand<B>> {
    let recast = |strand: &Strand<A>| Strand {
        path: strand.path.iter().map(|&p| resize(p)).collect(),
        radius: strand.radius,
    };
    strands.iter().map(recast).collect()
}

/// A recipe whose levels clip no noise. That would flatten the fibres, and so widen them.
fn with_room_for_noise(recipe: &Recipe) -> Recipe {
    let more =
        (recipe.noise / recipe.contrast * if recipe.smoothings > 0 { 8.0 } else { 3.0 }).clamp(0.0, 1.0);
    let [lo, hi] = recipe.range;
    let range = [lo - 0.5 * more * (hi - lo), hi + 0.5 * more * (hi - lo)];
    Recipe { range, contrast: recipe.contrast / (1.0 + more), ..*recipe }
}

/// The levels of a block, with nothing outside the specimen.
fn levels_in_specimen<const D: usize>(block: &Block<D>, recipe: &Recipe, job: &Job) -> Result<Vec<u8>> {
    let mut levels = plain_levels(block.values, recipe, job)?;
    let Some(specimen) = block.place.specimen else { return Ok(levels) };
    let (width, mut inside) = (block.grid.size[0], Vec::new());
    let along = from_fn(|k| if k == 0 { block.values.grid.side[0] } else { 0.0 });
    for (row, levels) in levels.chunks_mut(width).enumerate() {
        let first = block.centre(row * width);
        specimen.clip_segment(
            advance(first, along, -0.5),
            advance(first, along, width as f64 - 0.5),
            &mut inside,
        );
        let mut from = 0;
        for stretch in inside.iter().chain([&[1.0; 2]]) {
            let [start, end] = stretch.map(|share| ((share * width as f64).round() as usize).min(width));
            levels[from.min(start)..start].fill(OUTSIDE);
            from = end;
        }
        job.check()?;
    }
    Ok(levels)
}

/// The share of some cells that lie in or next to the strands that are long enough to be fibres, and the mean length
/// of those.
fn merits<const D: usize>(
    block: &Block<D>,
    cells: &[usize],
    strands: &[Strand<D>],
    job: &Job,
) -> Result<[f64; 2]> {
    let least = 4.0 * typical_radius(strands);
    let is_cut = |strand: &Strand<D>| (0..2).any(|end| block.grid.beyond(strand.end(end).0) > -1.0);
    let long: Vec<_> =
        strands.iter().filter(|strand| strand.length() > least || is_cut(strand)).cloned().collect();
    let mut cover = Cover::new(block.grid);
    cover.paint_all(&long, |radius| 0.3 * radius + 1.0, job)?;
    let sum = |power: i32| long.iter().map(|strand| strand.length().powi(power)).sum::<f64>().max(1e-9);
    Ok([cells.iter().filter(|&&i| cover.count(i) > 0).count() as f64 / cells.len() as f64, sum(2) / sum(1)])
}

/// The strands through some cells of the foreground, shortest first, and the optics if rods were fitted. They are if
/// the fibres are round and even enough for that.
pub fn scan_strands<const D: usize>(
    block: &Block<D>,
    foreground: &Foreground<D>,
    seeds: Vec<usize>,
    settings: &Settings,
    job: &Job,
) -> Result<(Vec<Strand<D>>, Option<Optics>)> {
    let recipe = block.recipe;
    let field = Field { drawn_out: recipe.stretch > 1.0, ..Field::new(block.grid, foreground) };
    let track = || find_strands(&field, seeds.clone(), block.values.offset, settings, job);
    let round = D == 3 && recipe.method == Method::Contrast && recipe.stretch == 1.0 && recipe.slim == 1.0;
    if !round || seeds.is_empty() || block.grid.count() > u32::MAX as usize {
        return Ok((track()?, None));
    }
    let recipe = &with_room_for_noise(recipe);
    let levels = levels_in_specimen(block, recipe, job)?;
    let known = levels.iter().filter(|&&level| level != OUTSIDE).count();
    let tracked = (seeds.len() as f64 <= CROWDED * known as f64).then(track).transpose()?;
    let grid = Grid { size: from_fn(|k| block.grid.size[k % D]), side: resize(block.grid.side) };
    let width = block.in_cells(recipe.width * block.values.grid.least_side());
    let scene = Scene::new(grid, levels, Optics::guess(recipe, width), width, job.simd);
    let (fitted, optics) =
        search(scene, tracked.as_deref().map(recast).as_deref(), &foreground.levels, settings, job)?;
    let fitted = recast(&fitted);
    let own = merits(block, &seeds, &fitted, job)?;
    if tracked.is_none() && own[0] > 0.85 && own[1] > 6.0 * width {
        return Ok((fitted, Some(optics)));
    }
    let tracked = tracked.map_or_else(track, Ok)?;
    let rival = merits(block, &seeds, &tracked, job)?;
    Ok(if own[0] > 0.9 * rival[0] && own[1] > 0.8 * rival[1] {
        (fitted, Some(optics))
    } else {
        (tracked, None)
    })
}
