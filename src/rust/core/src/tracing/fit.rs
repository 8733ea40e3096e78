//! How well a tracing fits its image, both ways.

use super::block::Block;
use super::cover::Cover;
use super::field::gauge;
use super::strand::{tangent_at, Strand};
use super::traced::Traced;
use crate::geometry::vector::{advance, sub, Point};
use crate::random::scramble;
use crate::scans::{spokes, Foreground, Method, Recipe, Values};
use crate::{Job, Result};

/// About the most missed cells that are kept to be shown.
const MOST_MISSED: usize = 30_000;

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

impl<const D: usize> Tally<D> {
    /// Adds the vertices of a fibre, and those of them that the values support.
    pub(super) fn count_support(&mut self, block: &Block<D>, fibre: &Traced<D>) {
        let path: Vec<Point<D>> = fibre.path.iter().map(|&p| sub(p, block.place.corner)).collect();
        for (&p, stands) in path.iter().zip(on_ridge(block.values, block.recipe, &path, 0.5 * fibre.diameter))
        {
            let counts = block.counts(block.values.grid.cell_at(p));
            self.vertices += usize::from(counts);
            self.supported += usize::from(counts && stands);
        }
    }

    /// Counts the cells of the foreground, and finds those that none of the `strands` explains.
    pub(super) fn count_explained(
        &mut self,
        block: &Block<D>,
        foreground: &Foreground<D>,
        strands: &[Strand<D>],
        job: &Job,
    ) -> Result<()> {
        let mut cover = Cover::new(block.grid);
        cover.paint_all(strands, |radius| 0.5 * radius + 1.0, job)?;
        let mut missed = Vec::new();
        for (k, part) in foreground.parts.iter().chain([&foreground.doubtful]).enumerate() {
            let counted: Vec<usize> =
                part.iter().copied().filter(|&i| block.counts(block.grid.cell(i))).collect();
            let before = missed.len();
            missed.extend(counted.iter().copied().filter(|&i| cover.count(i) == 0));
            self.foreground += counted.len();
            if k < foreground.parts.len() && !counted.is_empty() && missed.len() - before == counted.len() {
                self.specks += 1;
                self.speck_cells += counted.len();
            }
        }
        self.explained = self.foreground - missed.len();
        let every = missed.len().div_ceil(MOST_MISSED) as u64;
        let shown = missed.into_iter().filter(|&i| scramble(i as u64) % every == 0);
        self.missed = shown.map(|i| block.centre(i)).collect();
        Ok(())
    }
}

/// For each vertex of a path, whether the original values there stand above those on its flanks. This knows
/// nothing of the segmentation, so it shows up tracks through noise and through solids.
fn on_ridge<const D: usize>(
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
