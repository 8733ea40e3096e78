//! How well a tracing fits its image, both ways.

use super::field::gauge;
use super::strand::tangent_at;
use crate::geometry::vector::{advance, Point};
use crate::image::spokes::spokes;
use crate::image::{Method, Recipe, Values};

/// Counts that add up over the blocks of a scan.
#[derive(Debug, Clone, Default)]
pub struct Tally<const D: usize> {
    /// The cells that stand out from the background.
    pub foreground: usize,
    /// Those of them that are in or next to a fibre.
    pub explained: usize,
    /// The connected parts of the foreground that hold no fibre.
    pub specks: usize,
    /// The cells of those.
    pub speck_cells: usize,
    /// The vertices of the fibres.
    pub vertices: usize,
    /// Those at which the values show a ridge.
    pub supported: usize,
    /// The centres of the cells that are not explained, or of a fair sample of them.
    pub missed: Vec<Point<D>>,
}

/// For each vertex of a path, whether the original values there stand above those on its flanks. This knows
/// nothing of the segmentation, so it shows up tracks through noise and through solids.
pub fn on_ridge<const D: usize>(
    values: &Values<D>,
    recipe: &Recipe,
    path: &[Point<D>],
    radius: f64,
) -> Vec<bool> {
    if matches!(recipe.method, Method::Mask | Method::Labels) {
        return vec![true; path.len()];
    }
    let (cell, least) = (values.grid.mean_side(), (0.15 * recipe.contrast).max(4.0));
    let drops = |k: usize| {
        let across = spokes(tangent_at(path, k)).map(|mut u| {
            u[D - 1] *= recipe.stretch;
            let flanks = [1.0, 1.5]
                .map(|far| values.near(advance(path[k], u, cell * (far * gauge(radius / cell) + 1.0))));
            flanks.map(|flank| (values.near(path[k]) - flank) / recipe.step())
        });
        across.collect::<Vec<_>>()
    };
    let drops: Vec<Vec<[f64; 2]>> = (0..path.len()).map(drops).collect();
    let stands = |k: usize| {
        let near = &drops[k.saturating_sub(3)..(k + 4).min(path.len())];
        let mean =
            |j: usize, far: usize| near.iter().map(|drops| drops[j][far]).sum::<f64>() / near.len() as f64;
        let level = (0..drops[k].len()).filter(|&j| mean(j, 0) < least && mean(j, 1) < least);
        level.count() <= 3 * (D - 2)
    };
    (0..path.len()).map(stands).collect()
}
