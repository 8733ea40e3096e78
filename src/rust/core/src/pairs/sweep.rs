//! Feeds every point, with the points ahead of it that may be within reach, to a vector kernel.

use super::grid::{Grid, GRAIN};
use crate::geometry::Point;
use crate::job::reduce_in_order;
use crate::simd::{dispatch, Kernel, Lanes, MOST_LANES};
use crate::{Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The most candidates in a row. A tile of them, and the kernel's histogram, stay in the L1 cache.
pub const TILE: usize = 512;
/// Tasks depend on the data alone, so the threads change no bit of a sum.
const MOST_TASKS: usize = 256;
const LEAST_BLOCKS_PER_TASK: usize = 24;
/// A coordinate that is out of every reach.
const FAR: f32 = 1e15;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Column([f32; TILE + MOST_LANES]);

/// One point and its candidates, with `P` numbers of the caller's for each.
pub struct Row<'a, S: Lanes, const D: usize, const P: usize> {
    /// The point's place in the grid's order.
    pub place: usize,
    /// The point's own numbers.
    pub own: [f32; P],
    at: [S::f32s; D],
    tile: &'a Tile<D, P>,
    simd: S,
}

impl<S: Lanes, const D: usize, const P: usize> Row<'_, S, D, P> {
    /// The index of the first candidate of each vector. Spare lanes are far away.
    #[inline(always)]
    pub fn vectors(&self) -> impl Iterator<Item = usize> {
        (0..self.tile.filled.min(TILE).div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES)
    }

    /// The offsets, in cells, from the point to a vector of candidates.
    #[inline(always)]
    pub fn offsets(&self, vector: usize) -> [S::f32s; D] {
        let mut offsets = self.at;
        for (offset, column) in offsets.iter_mut().zip(&self.tile.position) {
            *offset = self.simd.sub_f32s(self.simd.load(&column.0, vector), *offset);
        }
        offsets
    }

    /// One of the caller's numbers, for a vector of candidates.
    #[inline(always)]
    pub fn payload(&self, channel: usize, vector: usize) -> S::f32s {
        self.simd.load(&self.tile.payload[channel].0, vector)
    }
}

/// What an estimator does with the rows.
///
/// ```
/// use fibrestat_core::pairs::{Grid, Row, RowKernel, Sweep};
/// use fibrestat_core::{simd::Lanes, Job};
///
/// /// Counts the pairs within a distance, given in cells of the grid.
/// struct Count(f32);
/// impl RowKernel<2, 1> for Count {
///     type State = usize;
///     fn start(&self) -> usize {
///         0
///     }
///     #[inline(always)]
///     fn row<S: Lanes>(&self, simd: S, count: &mut usize, row: &Row<S, 2, 1>) {
///         for vector in row.vectors() {
///             let squares = simd.dot(row.offsets(vector), row.offsets(vector));
///             *count += simd.picks(simd.less_than_f32s(squares, simd.splat_f32s(self.0 * self.0))).1;
///         }
///     }
///     fn merge(&self, total: &mut usize, part: usize) {
///         *total += part;
///     }
/// }
/// let (points, job) = ([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], Job::default());
/// let grid = Grid::new(3, |k| points[k], 1.5, &job)?;
/// let sweep = Sweep::of_points(&grid, |place| points[grid.order()[place] as usize], &job)?;
/// assert_eq!(sweep.run(&Count(1.5 * grid.per_unit() as f32), &job)?, 2);
/// # Ok::<(), fibrestat_core::Error>(())
/// ```
pub trait RowKernel<const D: usize, const P: usize>: Sync {
    /// The sums of one task.
    type State: Send;
    /// Empty sums.
    fn start(&self) -> Self::State;
    /// Adds a row's pairs. It must be `#[inline(always)]`, and must itself test the distances.
    fn row<S: Lanes>(&self, simd: S, state: &mut Self::State, row: &Row<S, D, P>);
    /// Called after a task's last row.
    fn finish(&self, _state: &mut Self::State) {}
    /// Adds the sums of a later task.
    fn merge(&self, total: &mut Self::State, part: Self::State);
}

/// The points of a grid as columns of `f32`, in its order, each relative to its own cell.
pub struct Sweep<'a, const D: usize, const P: usize> {
    grid: &'a Grid<D>,
    /// The number of the cell along x. Like the others it is padded, so that a vector can be loaded at any point.
    cell: Vec<f32>,
    offset: [Vec<f32>; D],
    payload: [Vec<f32>; P],
}

impl<'a, const D: usize> Sweep<'a, D, 1> {
    /// The sweep of the points at each place in the grid's order, whose payload is the bits of that place.
    pub fn of_points(
        grid: &'a Grid<D>,
        position: impl Fn(usize) -> Point<D> + Sync,
        job: &Job,
    ) -> Result<Self> {
        let position = &position;
        let coordinates = std::array::from_fn(|axis| move |place: usize| position(place)[axis]);
        Self::new(grid, coordinates, [|place: usize| f32::from_bits(place as u32)], job)
    }
}

impl<'a, const D: usize, const P: usize> Sweep<'a, D, P> {
    /// Each function gives a coordinate, or a number of the payload, of the point at a place in the grid's order. It is
    /// dropped once its column is made, so that functions which own their data need little more memory than that.
    pub fn new(
        grid: &'a Grid<D>,
        coordinates: [impl Fn(usize) -> f64 + Sync; D],
        payload: [impl Fn(usize) -> f32 + Sync; P],
        job: &Job,
    ) -> Result<Self> {
        let (mut cell, mut offset) = (Vec::new(), std::array::from_fn(|_| Vec::new()));
        for (axis, coordinate) in coordinates.into_iter().enumerate().rev() {
            offset[axis] = column(grid, |place| grid.locate(axis, coordinate(place)).1, job)?;
            if axis == 0 {
                cell = column(grid, |place| grid.locate(0, coordinate(place)).0 as f32, job)?;
            }
        }
        let mut sweep = Self { grid, cell, offset, payload: std::array::from_fn(|_| Vec::new()) };
        for (to, value) in sweep.payload.iter_mut().zip(payload) {
            *to = column(grid, value, job)?;
        }
        Ok(sweep)
    }

    /// Runs a kernel over all rows, and returns its sums.
    pub fn run<K: RowKernel<D, P>>(&self, kernel: &K, job: &Job) -> Result<K::State> {
        let blocks = self.grid.block_count();
        let tasks = (blocks / LEAST_BLOCKS_PER_TASK).clamp(1, MOST_TASKS);
        job.begin(blocks);
        let task = |k: usize| {
            dispatch(
                job.simd,
                Task { sweep: self, kernel, job, blocks: k * blocks / tasks..(k + 1) * blocks / tasks },
            )
        };
        reduce_in_order(tasks, &task, &|total, part| kernel.merge(total, part))
    }

    #[inline(always)]
    fn offset(&self, place: usize) -> [f32; D] {
        std::array::from_fn(|axis| self.offset[axis][place])
    }

    /// The runs of places that may hold partners of a block, each with its row's offset in cells.
    fn runs(&self, block: &Block<D>, runs: &mut Vec<(Range<usize>, [f32; D])>) {
        runs.clear();
        let reach = self.grid.padded_reach();
        let span = |axis: usize, reach: f32| {
            // Offsets are below 1, so the shift makes truncation a floor.
            ((block.lo[axis] - reach + 16.0) as i64 - 16, (block.hi[axis] + reach) as i64)
        };
        let gap = |axis: usize, by: i64| {
            (by as f32 - block.hi[axis]).max(block.lo[axis] - by as f32 - 1.0).max(0.0)
        };
        let (below, above) = span(1, reach);
        for up in 0..=if D == 3 { span(D - 1, reach).1 } else { 0 } {
            for across in if up == 0 { 0 } else { below }..=above {
                let left = reach * reach
                    - gap(1, across).powi(2)
                    - if D == 3 { gap(D - 1, up).powi(2) } else { 0.0 };
                if left >= 0.0 {
                    let (first, last) = span(0, left.sqrt());
                    let shift: [i64; D] = std::array::from_fn(|axis| [first, across, up][axis]);
                    let cell = std::array::from_fn(|axis| block.cell[axis] + shift[axis]);
                    let run = self.grid.run(cell, block.cell[0] + last, block.places.start);
                    runs.push((run, shift.map(|by| by as f32)));
                }
            }
        }
    }
}

/// A value for each place in a grid's order, and the padding.
fn column<const D: usize>(
    grid: &Grid<D>,
    value: impl Fn(usize) -> f32 + Sync,
    job: &Job,
) -> Result<Vec<f32>> {
    let count = grid.order().len();
    let mut column = vec![0.0; count + MOST_LANES];
    column[..count].par_chunks_mut(GRAIN).enumerate().try_for_each(|(number, chunk)| {
        chunk.iter_mut().zip(number * GRAIN..).for_each(|(to, place)| *to = value(place));
        job.check()
    })?;
    Ok(column)
}

/// Some points of one cell, and the box around their offsets.
struct Block<const D: usize> {
    places: Range<usize>,
    cell: [i64; D],
    lo: [f32; D],
    hi: [f32; D],
}

impl<const D: usize> Block<D> {
    fn new<const P: usize>(sweep: &Sweep<D, P>, number: usize) -> Self {
        let (places, cell) = sweep.grid.block(number);
        let (mut lo, mut hi) = ([1.0; D], [0.0; D]);
        for offset in places.clone().map(|place| sweep.offset(place)) {
            lo = std::array::from_fn(|axis| if offset[axis] < lo[axis] { offset[axis] } else { lo[axis] });
            hi = std::array::from_fn(|axis| if offset[axis] > hi[axis] { offset[axis] } else { hi[axis] });
        }
        Self { places, cell, lo, hi }
    }
}

/// The candidates of a block, relative to its cell.
struct Tile<const D: usize, const P: usize> {
    position: [Column; D],
    payload: [Column; P],
    filled: usize,
}

impl<const D: usize, const P: usize> Tile<D, P> {
    /// Packs the points from `run` that are within `reach` of the block's box, until the tile is
    /// full. Returns the first place that was not looked at.
    #[inline(always)]
    fn pack<S: Lanes>(
        &mut self,
        simd: S,
        sweep: &Sweep<D, P>,
        block: &Block<D>,
        run: Range<usize>,
        shift: [f32; D],
    ) -> usize {
        let (end, mut next, mut filled) = (run.end, run.start, self.filled);
        let (lo, hi, shift) =
            (simd.splat_point(block.lo), simd.splat_point(block.hi), simd.splat_point(shift));
        let (own_column, zero) = (simd.splat_f32s(block.cell[0] as f32), simd.splat_f32s(0.0));
        let reach = simd.splat_f32s(sweep.grid.padded_reach().powi(2));
        while next < end && filled + S::F32_LANES <= TILE {
            let (mut at, mut gap) = (shift, shift);
            at[0] = simd.sub_f32s(simd.load(&sweep.cell, next), own_column);
            for k in 0..D {
                at[k] = simd.add_f32s(at[k], simd.load(&sweep.offset[k], next));
                gap[k] = simd
                    .max_f32s(simd.max_f32s(simd.sub_f32s(lo[k], at[k]), simd.sub_f32s(at[k], hi[k])), zero);
            }
            let in_run =
                simd.less_than_f32s(simd.lane_numbers(), simd.splat_f32s((end - next) as i32 as f32));
            let (picks, count) =
                simd.picks(simd.and_m32s(in_run, simd.less_than_or_equal_f32s(simd.dot(gap, gap), reach)));
            for (column, values) in self.position.iter_mut().zip(at) {
                simd.store(&mut column.0, filled, simd.pack(picks, values));
            }
            for (column, source) in self.payload.iter_mut().zip(&sweep.payload) {
                simd.store(&mut column.0, filled, simd.pack(picks, simd.load(source, next)));
            }
            filled += count;
            next += S::F32_LANES;
        }
        self.filled = filled;
        next.min(end)
    }
}

struct Task<'a, const D: usize, const P: usize, K> {
    sweep: &'a Sweep<'a, D, P>,
    kernel: &'a K,
    job: &'a Job,
    blocks: Range<usize>,
}

impl<const D: usize, const P: usize, K: RowKernel<D, P>> Kernel for Task<'_, D, P, K> {
    type Output = Result<K::State>;

    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) -> Self::Output {
        let (sweep, mut state, mut runs) = (self.sweep, self.kernel.start(), Vec::new());
        let blank = Column([0.0; TILE + MOST_LANES]);
        let mut tile = Tile { position: [blank; D], payload: [blank; P], filled: 0 };
        for number in self.blocks.clone() {
            let block = Block::new(sweep, number);
            sweep.runs(&block, &mut runs);
            let (mut current, mut leading) = (0, true);
            while current < runs.len() {
                tile.filled = 0;
                while current < runs.len() && tile.filled + S::F32_LANES <= TILE {
                    let (run, shift) = &mut runs[current];
                    if run.start < run.end {
                        run.start = tile.pack(simd, sweep, &block, run.clone(), *shift);
                    }
                    current += usize::from(run.start >= run.end);
                }
                simd.store(&mut tile.position[0].0, tile.filled, simd.splat_f32s(FAR));
                for place in block.places.clone() {
                    // The block's own points lead its first tile. Each leaves before its row is run,
                    // so that a pair within the block is met once.
                    if leading {
                        tile.position[0].0[place - block.places.start] = FAR;
                    }
                    let own = std::array::from_fn(|k| sweep.payload[k][place]);
                    let row =
                        Row { place, own, at: simd.splat_point(sweep.offset(place)), tile: &tile, simd };
                    self.kernel.row(simd, &mut state, &row);
                }
                leading = false;
                self.job.check()?;
            }
            if number % 16 == 15 {
                self.job.advance(16)?;
            }
        }
        self.kernel.finish(&mut state);
        Ok(state)
    }
}
