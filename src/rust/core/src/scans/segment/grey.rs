//! Grey values at one byte a cell, and separable filters on them.

use crate::scans::Grid;
use crate::{Job, Result};
use ndarray::{ArrayViewMut2, ArrayViewMut3, Axis};
use rayon::prelude::*;

/// The level of a cell outside the specimen.
pub const OUTSIDE: u8 = 255;
/// The highest level inside it.
pub const TOP: f64 = 254.0;

/// A level for each cell of a lattice.
#[derive(Debug, Clone)]
pub struct Grey<const D: usize> {
    pub grid: Grid<D>,
    pub levels: Vec<u8>,
}

/// Given lines whose neighbours are `stride` apart, and a spare buffer, leaves its result at the start of the first.
type Filter<'a> = &'a (dyn Fn(&mut Vec<u8>, &mut Vec<u8>, usize) + Sync);

/// Filters in place along the middle axis of `shape`. Each end's value is repeated `pad` times.
fn filter_lines(levels: &mut [u8], shape: [usize; 3], pad: usize, job: &Job, filter: Filter) -> Result<()> {
    let count = shape[1];
    if shape[2] == 1 {
        // Rows are laid end to end, so that short ones cost no more than long ones.
        return levels.par_chunks_mut(count * 32).try_for_each(|rows| {
            let mut lines = Vec::with_capacity(32 * (count + 2 * pad));
            for row in rows.chunks(count) {
                lines.resize(lines.len() + pad, row[0]);
                lines.extend_from_slice(row);
                lines.resize(lines.len() + pad, row[count - 1]);
            }
            filter(&mut lines, &mut Vec::new(), 1);
            for (row, line) in rows.chunks_mut(count).zip(lines.chunks(count + 2 * pad)) {
                row.copy_from_slice(&line[..count]);
            }
            job.check()
        });
    }
    let Ok(mut whole) = ArrayViewMut3::from_shape(shape, levels) else { return Ok(()) };
    let mut tiles: Vec<ArrayViewMut2<u8>> = Vec::new();
    for mut plane in whole.outer_iter_mut() {
        while plane.ncols() > 0 {
            let width = plane.ncols().min(256);
            let (tile, rest) = plane.split_at(Axis(1), width);
            tiles.push(tile);
            plane = rest;
        }
    }
    tiles.par_iter_mut().try_for_each_init(
        || (Vec::new(), Vec::new()),
        |(lines, spare), tile| {
            let stride = tile.ncols();
            lines.clear();
            for k in 0..count + 2 * pad {
                lines.extend_from_slice(
                    tile.row(k.saturating_sub(pad).min(count - 1)).to_slice().unwrap_or(&[]),
                );
            }
            filter(lines, spare, stride);
            for (mut row, line) in tile.rows_mut().into_iter().zip(lines.chunks(stride)) {
                row.assign(&ndarray::aview1(line));
            }
            job.check()
        },
    )
}

/// The extreme of each run of `width` values, by doubling the runs.
fn sweep(lines: &mut Vec<u8>, spare: &mut Vec<u8>, stride: usize, width: usize, pick: impl Fn(u8, u8) -> u8) {
    let mut run = 1;
    while run < width {
        let shift = run.min(width - run);
        spare.clear();
        spare.extend(lines.iter().zip(&lines[shift * stride..]).map(|(&a, &b)| pick(a, b)));
        std::mem::swap(lines, spare);
        run += shift;
    }
}

impl<const D: usize> Grey<D> {
    fn filter(&mut self, axis: usize, pad: usize, job: &Job, filter: Filter) -> Result<()> {
        let size = self.grid.size;
        let shape = [size[axis + 1..].iter().product(), size[axis], size[..axis].iter().product()];
        if pad == 0 {
            return Ok(());
        }
        filter_lines(&mut self.levels, shape, pad, job, filter)
    }

    /// Filters with the weights 1, 2, 1 along each axis, `steps` cells apart. Cells outside take no part.
    pub fn smooth(&mut self, steps: [usize; D], job: &Job) -> Result<()> {
        (0..D).try_for_each(|axis| {
            // Ties round up and down in turn, so that the mean does not creep.
            let (step, tie) = (steps[axis], 1 + (axis as u16 & 1));
            self.filter(axis, step, job, &|lines, spare, stride| {
                let triples = lines.iter().zip(&lines[step * stride..]).zip(&lines[2 * step * stride..]);
                spare.clear();
                spare.extend(triples.map(|((&before, &own), &after)| {
                    let known = |level: u8| u16::from(if level == OUTSIDE { own } else { level });
                    let mean = ((known(before) + 2 * u16::from(own) + known(after) + tie) / 4) as u8;
                    mean | if own == OUTSIDE { OUTSIDE } else { 0 }
                }));
                std::mem::swap(lines, spare);
            })
        })
    }

    /// The least level within `reach` cells along each axis.
    pub fn erode(&mut self, reach: [usize; D], job: &Job) -> Result<()> {
        (0..D).try_for_each(|k| {
            self.filter(k, reach[k], job, &|a, b, s| sweep(a, b, s, 2 * reach[k] + 1, u8::min))
        })
    }

    /// The greatest level within `reach` cells along each axis.
    pub fn dilate(&mut self, reach: [usize; D], job: &Job) -> Result<()> {
        (0..D).try_for_each(|k| {
            self.filter(k, reach[k], job, &|a, b, s| sweep(a, b, s, 2 * reach[k] + 1, u8::max))
        })
    }

    /// Replaces each level by a function of it and the other's.
    pub fn combine(&mut self, other: &Self, f: impl Fn(u8, u8) -> u8 + Sync) {
        self.levels.par_chunks_mut(1 << 18).zip(other.levels.par_chunks(1 << 18)).for_each(|(own, other)| {
            own.iter_mut().zip(other).for_each(|(a, &b)| *a = f(*a, b));
        });
    }
}
