//! Points sorted into cells.

use crate::geometry::vector::{bounds, sub, Point};
use crate::{Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The points in a typical point's cell: enough to share the cost of packing a tile, and few enough
/// that most of the tile is within reach of each.
const OCCUPANCY: f64 = 16.0;
/// The most points in a block.
const BLOCK: usize = 48;
/// Cell numbers must be exact as `f32`, and three of them must fit in a key.
const MOST_CELLS_PER_AXIS: f64 = (1 << 20) as f64;
/// The fewest items that are worth a thread's while.
pub(super) const GRAIN: usize = 1 << 13;

/// Where the points of each cell start.
#[derive(Debug)]
enum Index {
    /// An offset for every cell.
    Dense(Vec<u32>),
    /// The key of every point, for grids with far more cells than points.
    Sparse(Vec<u64>),
}

/// An order of some points by cell, with x running fastest.
#[derive(Debug)]
pub struct Grid<const D: usize> {
    origin: Point<D>,
    per_unit: f64,
    reach: f64,
    shape: [i64; D],
    order: Vec<u32>,
    index: Index,
    /// Where each block starts, and the key of its cell.
    blocks: Vec<u32>,
    block_keys: Vec<u64>,
}

impl<const D: usize> Grid<D> {
    /// A grid for finding the pairs among `count` items whose `position`s are within `reach`.
    pub fn new(
        count: usize,
        position: impl Fn(usize) -> Point<D> + Sync,
        reach: f64,
        job: &Job,
    ) -> Result<Self> {
        let bytes = (count * (20 + 4 * D)) as f64;
        job.check_memory(bytes, "Finding the pairs", "Use fewer points, or a larger `spacing`.")?;
        let corners = |first: usize| bounds((first..count.min(first + GRAIN)).map(&position));
        let corners: Vec<_> = (0..count).into_par_iter().step_by(GRAIN).map(corners).collect();
        let [lo, hi] = if count == 0 { [[0.0; D]; 2] } else { bounds(corners.into_iter().flatten()) };
        let extent = sub(hi, lo);
        let finest =
            (extent.into_iter().fold(0.0, f64::max) / MOST_CELLS_PER_AXIS).max(reach / 8.0).max(1e-150);
        let volume: f64 = extent.iter().map(|side| side.max(reach)).product();
        let side_for = |density: f64| (OCCUPANCY / density).powf(1.0 / D as f64).min(4.0 * reach).max(finest);
        let mut side = side_for(count as f64 / volume);
        loop {
            job.check()?;
            let mut grid = Self::sorted(count, &position, lo, extent, side, reach);
            // Clustered points fill their cells far more than the mean density says.
            let occupancy = grid.cut_into_blocks() / count.max(1) as f64;
            let better = side_for(occupancy / side.powi(D as i32));
            if better > 0.7 * side {
                return Ok(grid);
            }
            side = better;
        }
    }

    fn sorted(
        count: usize,
        position: &(impl Fn(usize) -> Point<D> + Sync),
        origin: Point<D>,
        extent: Point<D>,
        side: f64,
        reach: f64,
    ) -> Self {
        let per_unit = 1.0 / side;
        let shape = extent.map(|length| (length * per_unit) as i64 + 1);
        let (order, index, blocks) = (Vec::new(), Index::Dense(Vec::new()), Vec::new());
        let mut grid = Self { origin, per_unit, reach, shape, order, index, blocks, block_keys: Vec::new() };
        let keys =
            (0..count).into_par_iter().with_min_len(GRAIN).map(|k| grid.key(grid.cell_of(position(k))));
        let cells = shape.iter().product::<i64>() as u64;
        if cells > 4 * count as u64 + 1024 {
            let mut keyed: Vec<(u64, u32)> = keys.enumerate().map(|(k, key)| (key, k as u32)).collect();
            keyed.par_sort_unstable();
            grid.order = keyed.iter().map(|entry| entry.1).collect();
            grid.index = Index::Sparse(keyed.iter().map(|entry| entry.0).collect());
            return grid;
        }
        let keys: Vec<u32> = keys.map(|key| key as u32).collect();
        let mut starts = vec![0_u32; cells as usize + 2];
        keys.iter().for_each(|&key| starts[key as usize + 2] += 1);
        (2..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        grid.order = vec![0; count];
        for (k, &key) in keys.iter().enumerate() {
            let next = &mut starts[key as usize + 1];
            grid.order[*next as usize] = k as u32;
            *next += 1;
        }
        grid.index = Index::Dense(starts);
        grid
    }

    /// Divides each cell's points into blocks, and returns the sum of the squared cell counts.
    fn cut_into_blocks(&mut self) -> f64 {
        let (mut blocks, mut block_keys, mut squares) = (vec![0], Vec::new(), 0.0);
        let mut cut = |key: u64, count: usize| {
            let (start, pieces) = (blocks[blocks.len() - 1], count.div_ceil(BLOCK));
            blocks.extend((1..=pieces).map(|k| start + (k * count / pieces) as u32));
            block_keys.resize(blocks.len() - 1, key);
            squares += (count as f64).powi(2);
        };
        match &self.index {
            Index::Dense(starts) => {
                starts.windows(2).zip(0..).for_each(|(cell, key)| cut(key, (cell[1] - cell[0]) as usize));
            }
            Index::Sparse(keys) => keys.chunk_by(|a, b| a == b).for_each(|cell| cut(cell[0], cell.len())),
        }
        (self.blocks, self.block_keys) = (blocks, block_keys);
        squares
    }

    /// For each place in the order, the index of its item.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// The cells per unit of length. Kernels see all distances in cells.
    pub fn per_unit(&self) -> f64 {
        self.per_unit
    }

    /// A distance in cells. The allowance puts a pair that is exactly that far apart within it, whatever the rounding.
    pub fn in_cells(&self, r: f64) -> f64 {
        r * self.per_unit * (1.0 + 5e-7) + 2e-7
    }

    /// The reach in cells, and a little more, so that rounding to `f32` loses no pair.
    pub fn padded_reach(&self) -> f32 {
        (self.reach * self.per_unit * (1.0 + 1e-5) + 2e-6) as f32
    }

    /// The number of a coordinate's cell along its axis, and its offset in the cell.
    #[inline]
    pub(super) fn locate(&self, axis: usize, x: f64) -> (i32, f32) {
        let scaled = (x - self.origin[axis]) * self.per_unit;
        (scaled as i32, (scaled - f64::from(scaled as i32)) as f32)
    }

    #[inline]
    fn cell_of(&self, p: Point<D>) -> [i64; D] {
        std::array::from_fn(|axis| i64::from(self.locate(axis, p[axis]).0))
    }

    #[inline]
    fn key(&self, cell: [i64; D]) -> u64 {
        (0..D).rev().fold(0, |key, k| key * self.shape[k] + cell[k]) as u64
    }

    /// Tells `visit` runs of places in the order, among which are all that lie within reach of `p`.
    pub fn near(&self, p: Point<D>, mut visit: impl FnMut(Range<usize>)) {
        let (at, reach) = (sub(p, self.origin).map(|x| x * self.per_unit), f64::from(self.padded_reach()));
        let span = |axis: usize, reach: f64| {
            (
                (at[axis] - reach).max(0.0) as i64,
                ((at[axis] + reach).floor() as i64).min(self.shape[axis] - 1),
            )
        };
        let gap =
            |axis: usize, cell: i64| (cell as f64 - at[axis]).max(at[axis] - cell as f64 - 1.0).max(0.0);
        let (rows, layers) = (span(1, reach), if D == 3 { span(D - 1, reach) } else { (0, 0) });
        for (up, across) in
            (layers.0..=layers.1).flat_map(|up| (rows.0..=rows.1).map(move |across| (up, across)))
        {
            let left =
                reach * reach - gap(1, across).powi(2) - if D == 3 { gap(D - 1, up).powi(2) } else { 0.0 };
            let (first, last) = span(0, left.max(0.0).sqrt());
            if left >= 0.0 && first <= last {
                visit(self.run(std::array::from_fn(|axis| [first, across, up][axis]), last, 0));
            }
        }
    }

    pub(super) fn block_count(&self) -> usize {
        self.blocks.len() - 1
    }

    /// The places of a block's points, and their cell.
    pub(super) fn block(&self, k: usize) -> (Range<usize>, [i64; D]) {
        let mut rest = self.block_keys[k] as i64;
        let cell = self.shape.map(|cells| {
            let own = rest % cells;
            rest /= cells;
            own
        });
        (self.blocks[k] as usize..self.blocks[k + 1] as usize, cell)
    }

    /// The places, from `least` on, of the points in the cells from `first` to x = `last` in its row.
    #[inline]
    pub(super) fn run(&self, mut first: [i64; D], last: i64, least: usize) -> Range<usize> {
        if (1..D).any(|k| first[k] < 0 || first[k] >= self.shape[k]) {
            return least..least;
        }
        first[0] = first[0].max(0);
        let from = self.key(first);
        let to = from + (last.min(self.shape[0] - 1) - first[0] + 1) as u64;
        match &self.index {
            Index::Dense(starts) => (starts[from as usize] as usize).max(least)..starts[to as usize] as usize,
            Index::Sparse(keys) => {
                let start = gallop(keys, least, from);
                start..gallop(keys, start, to)
            }
        }
    }
}

/// The first place from `start` on whose key is at least `key`; quick when that is near.
fn gallop(keys: &[u64], start: usize, key: u64) -> usize {
    let rest = &keys[start..];
    let mut span = 8;
    while span < rest.len() && rest[span] < key {
        span *= 4;
    }
    start + rest[..span.min(rest.len())].partition_point(|&other| other < key)
}
