//! Applying a recipe: from values to the cells that may be fibres.

use super::background::{fill_lumens, heights, levels};
use super::grey::{Grey, OUTSIDE, TOP};
use super::recipe::{Method, Recipe};
use super::stats::quantile;
use crate::scans::{Grid, Values};
use crate::{Error, Job, Result};

/// The surface in a binary image is this far below half way, so that cells that meet at a corner connect.
pub const BINARY_SLACK: f64 = 0.1;
/// The level of the surface in any other.
const SURFACE: f64 = 127.5;
/// The most cells of foreground.
const MOST_CELLS: usize = 200_000_000;
/// The marks of cells that are above the surface, and of those that also stand well clear of the noise.
const FAINT: u8 = 1;
const STRONG: u8 = 2;

/// Bright fibres on a dark, level background.
#[derive(Debug, Clone)]
pub struct Foreground<const D: usize> {
    /// The lattice.
    pub grid: Grid<D>,
    /// A level for each cell.
    pub levels: Vec<u8>,
    /// Whether there are only two levels.
    pub binary: bool,
    /// The connected sets of cells above the surface in which to look for fibres.
    pub parts: Vec<Vec<usize>>,
    /// The cells that stand out, but too faintly to be trusted.
    pub doubtful: Vec<usize>,
}

impl<const D: usize> Foreground<D> {
    /// Segments a picture, a scan or a block. Labels count as one mask.
    pub fn new(values: &Values<D>, recipe: &Recipe, job: &Job) -> Result<Self> {
        let grid = values.grid;
        match recipe.method {
            Method::Nothing | Method::Network => {
                Self::above_surface(Grey { grid, levels: vec![0; grid.count()] }, false, job)
            }
            Method::Mask | Method::Labels => {
                let set = |value: f64| u8::from(value != recipe.range[0] && !value.is_nan());
                Self::of_mask(Grey { grid, levels: values.map(job, set)? }, recipe, job)
            }
            Method::Threshold => {
                let mut grey = levels(values, recipe, job)?;
                grey.levels.iter_mut().for_each(|level| *level = if *level == OUTSIDE { 0 } else { *level });
                Self::above_surface(grey, false, job)
            }
            Method::Contrast => Self::of_heights(heights(values, recipe, job)?, recipe, job),
        }
    }

    /// From levels that are 1 in the fibres and 0 elsewhere. Flat fibres are smoothed until they are rounder.
    pub(crate) fn of_cells(grid: Grid<D>, levels: Vec<u8>, recipe: &Recipe, job: &Job) -> Result<Self> {
        Self::of_mask(Grey { grid, levels }, recipe, job)
    }

    fn of_mask(mut grey: Grey<D>, recipe: &Recipe, job: &Job) -> Result<Self> {
        grey.levels.iter_mut().for_each(|level| *level *= TOP as u8);
        fill_lumens(&mut grey, recipe, job)?;
        if recipe.smoothings > 0 {
            recipe.smoothing(grey.grid).into_iter().try_for_each(|steps| grey.smooth(steps, job))?;
            return Self::of_heights(grey, recipe, job);
        }
        Self::above_surface(grey, true, job)
    }

    /// The level of the fibres' surface.
    pub fn surface(&self) -> f64 {
        if self.binary {
            TOP * (0.5 - BINARY_SLACK)
        } else {
            SURFACE
        }
    }

    fn above_surface(grey: Grey<D>, binary: bool, job: &Job) -> Result<Self> {
        let marks = grey.levels.iter().map(|&level| STRONG * (level >> 7)).collect();
        Self::connect(grey, marks, binary, job)
    }

    /// Cuts each fibre at half its own height, so that a faint one keeps its width, but no lower than the noise
    /// allows and no higher than a typical fibre is cut. A part counts if it stands well clear somewhere.
    fn of_heights(mut heights: Grey<D>, recipe: &Recipe, job: &Job) -> Result<Self> {
        let &Recipe { base, noise, contrast, .. } = recipe;
        let lowest = (3.5 * noise).max(0.15 * contrast).min(0.5 * contrast);
        let strong = base + (6.0 * noise).max(0.3 * contrast).min(0.6 * contrast);
        let level = |i: usize| {
            let cut = (0.5 * ((i / 256) as f64 - base)).clamp(lowest, 0.5 * contrast);
            (SURFACE * ((i % 256) as f64 - base) / cut + 0.5) as u8
        };
        let table: Vec<u8> = (0..1 << 16).map(level).collect();
        let mut grey = heights.clone();
        grey.dilate(recipe.cells(grey.grid, recipe.width), job)?;
        grey.combine(&heights, |peak, own| table[256 * usize::from(peak) + usize::from(own)]);
        let strong = strong as u8;
        heights.combine(&grey, |height, level| (level >> 7) * if height > strong { STRONG } else { FAINT });
        Self::connect(grey, heights.levels, false, job)
    }

    /// Finds the connected parts, where cells that share a corner are neighbours.
    fn connect(Grey { grid, levels }: Grey<D>, mut marks: Vec<u8>, binary: bool, job: &Job) -> Result<Self> {
        let (mut parts, mut doubtful, mut total) = (Vec::new(), Vec::new(), 0);
        for first in 0..marks.len() {
            if marks[first] == 0 {
                continue;
            }
            let mut best = 0;
            let part = grid.flood(first, |i| {
                best = best.max(marks[i]);
                std::mem::take(&mut marks[i]) > 0
            });
            total += part.len();
            if total > MOST_CELLS {
                return Err(Error::limit(
                    "The foreground has more than 200 million voxels. Crop the volume, or check `threshold`.",
                ));
            }
            if best == STRONG {
                parts.push(part);
            } else if part.len() >= 1 << (D + 1) {
                doubtful.extend(part);
            }
            job.check()?;
        }
        Ok(Self { grid, levels, binary, parts, doubtful })
    }

    /// Whether each cell is in a part.
    pub fn lines(&self) -> Vec<bool> {
        let mut lines = vec![false; self.levels.len()];
        self.parts.iter().flatten().for_each(|&i| lines[i] = true);
        lines
    }
}

/// The median of the levels at some cells of each of several samples.
pub(super) fn typical_level<const D: usize>(greys: &[Grey<D>], cells: &[Vec<usize>]) -> f64 {
    let levels =
        greys.iter().zip(cells).flat_map(|(grey, cells)| cells.iter().map(|&i| f64::from(grey.levels[i])));
    quantile(levels, 0.5)
}
