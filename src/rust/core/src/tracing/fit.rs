//! How well a tracing fits its image, both ways.

use super::block::Block;
use super::cover::Cover;
use super::field::gauge;
use super::rods::Optics;
use super::strand::{tangent_at, Strand};
use super::strands::typical_radius;
use super::traced::Traced;
use crate::geometry::vector::{advance, sub, Point};
use crate::random::scramble;
use crate::scans::{quantile, spokes, Foreground, Grid, Method, Recipe, Values};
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
    /// The cells of the regions in which most of the foreground is not explained.
    pub lost_cells: usize,
    /// The foreground in those that is not explained.
    pub lost: usize,
    /// The length of the fibres to which rods were fitted, and its products with the blur and with the relative
    /// standard error of their cross-sections.
    pub fitted: [f64; 3],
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

    /// Notes what a fit of rods has found.
    pub(super) fn count_optics(&mut self, block: &Block<D>, optics: &Optics, strands: &[Strand<D>]) {
        let length: f64 = strands.iter().map(Strand::length).sum();
        self.fitted = [1.0, optics.blur * block.unit, optics.doubt].map(|value| value * length);
    }

    /// Counts the regions that are lost, from the cells of the foreground and those of them that are `missed`. A region
    /// is a tile, five widths across, that misses most of its foreground, and more than a fibre through it would fill.
    fn count_lost(&mut self, block: &Block<D>, foreground: &Foreground<D>, missed: &[usize], radius: f64) {
        let (grid, span) = (block.grid, (10.0 * radius).max(12.0));
        let counts = std::array::from_fn(|k| ((grid.size[k] as f64 * grid.side[k] / span) as usize).max(1));
        let tiles = Grid { size: counts, side: [1.0; D] };
        let tile = |i: usize| {
            let cell = grid.cell(i);
            tiles.index(std::array::from_fn(|k| cell[k] * counts[k] / grid.size[k]))
        };
        let mut sums = vec![[0; 2]; tiles.count()];
        missed.iter().for_each(|&i| sums[tile(i)][0] += 1);
        let fibre = 0.8 * span * if D == 2 { 2.0 * radius } else { 3.0 * radius * radius };
        if sums.iter().all(|sum| sum[0] as f64 <= fibre) {
            return;
        }
        foreground.parts.iter().flatten().for_each(|&i| sums[tile(i)][1] += 1);
        for [missed, _] in
            sums.into_iter().filter(|&[missed, all]| missed as f64 > fibre && 5 * missed > 3 * all)
        {
            self.lost += missed;
            self.lost_cells += grid.count() / tiles.count();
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
        let (mut missed, mut sure) = (Vec::new(), 0);
        for (k, part) in foreground.parts.iter().chain([&foreground.doubtful]).enumerate() {
            let counted: Vec<usize> =
                part.iter().copied().filter(|&i| block.counts(block.grid.cell(i))).collect();
            let before = missed.len();
            missed.extend(counted.iter().copied().filter(|&i| cover.count(i) == 0));
            self.foreground += counted.len();
            sure = if k < foreground.parts.len() { missed.len() } else { sure };
            if k < foreground.parts.len() && !counted.is_empty() && missed.len() - before == counted.len() {
                self.specks += 1;
                self.speck_cells += counted.len();
            }
        }
        self.count_lost(block, foreground, &missed[..sure], typical_radius(strands));
        self.explained = self.foreground - missed.len();
        let every = missed.len().div_ceil(MOST_MISSED) as u64;
        let shown = missed.into_iter().filter(|&i| scramble(i as u64) % every == 0);
        self.missed = shown.map(|i| block.centre(i)).collect();
        Ok(())
    }
}

/// Whether a fibre of a grey scan is only the matrix between pores, which stands above them but not above what lies
/// further out; or the crust of an inclusion that is far brighter than fibres are.
pub(super) fn is_artefact<const D: usize>(block: &Block<D>, fibre: &Traced<D>) -> bool {
    let (values, recipe) = (block.values, block.recipe);
    if recipe.method != Method::Contrast || recipe.lumen > 0.0 {
        return false;
    }
    let path: Vec<Point<D>> = fibre.path.iter().map(|&p| sub(p, block.place.corner)).collect();
    let level = |p: Point<D>| (values.near(p) - recipe.ground) / (recipe.step() * recipe.contrast);
    let own = quantile(path.iter().map(|&p| level(p)), 0.5);
    let width = fibre.diameter.max(recipe.width * values.grid.least_side());
    let around = path.iter().enumerate().flat_map(|(k, &p)| {
        spokes(tangent_at(&path, k))
            .flat_map(move |u| [2.0, 4.0, 6.0].map(|far| level(advance(p, u, far * width))))
    });
    let beside = path.iter().enumerate().map(|(k, &p)| {
        let solid = |u| level(advance(p, u, 0.6 * width)).min(level(advance(p, u, 1.1 * width)));
        spokes(tangent_at(&path, k)).map(solid).fold(f64::MIN, f64::max)
    });
    (own < 0.3 && own < quantile(around, 0.65) + 0.15) || (own > 1.8 && quantile(beside, 0.3) > 0.9 * own)
}

/// For each vertex of a path, whether the original values there stand above those on its flanks. This knows
/// nothing of the segmentation, so it shows up tracks through noise and through solids.
fn on_ridge<const D: usize>(
    values: &Values<D>,
    recipe: &Recipe,
    path: &[Point<D>],
    radius: f64,
) -> Vec<bool> {
    if matches!(recipe.method, Method::Mask | Method::Labels) || recipe.lumen > 0.0 {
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
