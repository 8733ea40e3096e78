//! A block of values in its two systems of coordinates: the user's, and the tracer's, in which a cell has unit volume.

use crate::geometry::vector::add;
use crate::geometry::{Point, Window};
use crate::scans::{Grid, Recipe, Values};
use crate::Result;
use std::array::from_fn;

/// Where a block of values lies.
#[derive(Clone, Copy)]
pub struct Placement<'a, const D: usize> {
    /// The corner of its first cell.
    pub corner: Point<D>,
    /// The first and the last of the cells to tally. The rest overlap other blocks.
    pub counted: [[usize; D]; 2],
    /// The specimen, if the foreground outside it is to be ignored.
    pub specimen: Option<&'a Window<D>>,
}

/// What every step of tracing knows about the block.
pub struct Block<'a, 'v, const D: usize> {
    pub values: &'a Values<'v, D>,
    pub recipe: &'a Recipe,
    pub place: Placement<'a, D>,
    /// The lattice in the tracer's coordinates, squeezed so that fibres are round.
    pub grid: Grid<D>,
    /// The tracer's unit of length, in the user's.
    pub unit: f64,
}

impl<'a, 'v, const D: usize> Block<'a, 'v, D> {
    pub fn new(values: &'a Values<'v, D>, recipe: &'a Recipe, place: Placement<'a, D>) -> Self {
        let squeezed = recipe.squeezed(values.grid);
        let mut block = Self { values, recipe, place, grid: squeezed, unit: squeezed.mean_side() };
        block.grid.side = squeezed.side.map(|side| block.in_cells(side));
        block
    }

    /// A length of the user's in the tracer's unit. It is rounded, so that a change of units changes no decision.
    pub fn in_cells(&self, length: f64) -> f64 {
        (length / self.unit * 1e6).round() / 1e6
    }

    /// A point of the tracer's in the user's coordinates.
    pub fn located(&self, p: Point<D>) -> Point<D> {
        from_fn(|k| self.place.corner[k] + p[k] / self.grid.side[k] * self.values.grid.side[k])
    }

    /// The centre of the cell with some index, in the user's coordinates.
    pub fn centre(&self, index: usize) -> Point<D> {
        add(self.place.corner, self.values.grid.centre(self.values.grid.cell(index)))
    }

    /// The box that the cells fill, in the user's coordinates.
    pub fn frame(&self) -> Result<Window<D>> {
        let (corner, grid) = (self.place.corner, self.values.grid);
        Window::cuboid(corner, from_fn(|k| corner[k] + grid.size[k] as f64 * grid.side[k]))
    }

    /// Whether this block, and not a neighbour, tallies a cell.
    pub fn counts(&self, cell: [usize; D]) -> bool {
        let [first, last] = self.place.counted;
        (0..D).all(|k| (first[k]..=last[k]).contains(&cell[k]))
    }
}
