//! Sharing the length of fibres out among the cells of a grid, exactly.

use crate::geometry::vector::{distance, sub, unit, Point};
use crate::geometry::{Fibres, Frame};
use crate::{Error, Job, Result};
use std::array::from_fn;

/// Boxes between increasing breaks on each axis. They are numbered with the first axis running fastest.
#[derive(Debug, Clone)]
pub struct Lattice<const D: usize> {
    breaks: [Vec<f64>; D],
    frame: Frame<D>,
    slack: f64,
}

impl<const D: usize> Lattice<D> {
    /// Each axis needs two or more breaks.
    pub fn new(breaks: [Vec<f64>; D]) -> Result<Self> {
        if !breaks.iter().all(|axis| axis.len() > 1 && axis.is_sorted_by(|a, b| a < b)) {
            return Err(Error::input("The cells of the grid are too small for the coordinates. Use fewer."));
        }
        let frame = Frame { lo: from_fn(|k| breaks[k][0]), hi: from_fn(|k| breaks[k][breaks[k].len() - 1]) };
        Ok(Self { breaks, frame, slack: frame.slack() })
    }

    /// The number of cells, if `bytes` for each can be had.
    pub fn checked_count(&self, bytes: f64, job: &Job) -> Result<usize> {
        let count: f64 = self.breaks.iter().map(|axis| (axis.len() - 1) as f64).product();
        job.check_memory(count * bytes, "The grid", "Use fewer cells.").map(|()| count as usize)
    }

    /// How far a segment runs before it meets the first cell.
    pub(super) fn entry(&self, a: Point<D>, b: Point<D>) -> f64 {
        self.frame.clip(a, b, self.slack).map_or(0.0, |[from, _]| from * distance(a, b))
    }

    /// Tells `visit` each cell that a segment passes through, and its length there. A segment that runs along a
    /// break belongs to the cell above it.
    pub fn cut(&self, a: Point<D>, b: Point<D>, mut visit: impl FnMut(usize, f64)) {
        let Some([mut from, to]) = self.frame.clip(a, b, self.slack) else { return };
        let (along, length) = (sub(b, a), distance(a, b));
        let inner = |k: usize| &self.breaks[k][1..self.breaks[k].len() - 1];
        let mut cell: [usize; D] = from_fn(|k| inner(k).partition_point(|&x| x <= a[k] + from * along[k]));
        let exit = |k: usize, index: usize| {
            let ahead =
                if along[k] > 0.0 { inner(k).get(index) } else { inner(k).get(index.wrapping_sub(1)) };
            ahead.filter(|_| along[k] != 0.0).map_or(f64::INFINITY, |x| (x - a[k]) / along[k])
        };
        let mut exits: Point<D> = from_fn(|k| exit(k, cell[k]));
        loop {
            let axis = (1..D).fold(0, |first, k| if exits[k] < exits[first] { k } else { first });
            let until = exits[axis].min(to);
            if until > from {
                let index = (0..D).rev().fold(0, |index, k| index * (self.breaks[k].len() - 1) + cell[k]);
                visit(index, (until - from) * length);
                from = until;
            }
            if until >= to {
                return;
            }
            cell[axis] = if along[axis] > 0.0 { cell[axis] + 1 } else { cell[axis] - 1 };
            exits[axis] = exit(axis, cell[axis]);
        }
    }
}

impl Lattice<2> {
    /// The area in each cell of a polygon within the frame, whose edges have the inside on their left. By Green's
    /// theorem a stretch of an edge gives its rise, times what lies to the west of it, to each cell of its row.
    pub fn areas(&self, outline: &[[Point<2>; 2]], job: &Job) -> Result<Vec<f64>> {
        let (count, x) = (self.checked_count(40.0, job)?, &self.breaks[0]);
        let (mut areas, mut rises, columns) = (vec![0.0; count], vec![0.0; count], x.len() - 1);
        for &[a, b] in outline {
            job.check()?;
            let (Some(u), mut passed) = (unit(sub(b, a)), 0.0) else { continue };
            self.cut(a, b, |cell, length| {
                areas[cell] += (a[0] - x[cell % columns] + u[0] * (passed + 0.5 * length)) * u[1] * length;
                rises[cell] += u[1] * length;
                passed += length;
            });
        }
        for (areas, rises) in areas.chunks_mut(columns).zip(rises.chunks(columns)) {
            let mut eastern = 0.0;
            for k in (0..columns).rev() {
                areas[k] += eastern * (x[k + 1] - x[k]);
                eastern += rises[k];
            }
        }
        Ok(areas)
    }
}

/// The length in each cell, or the `number` of fibres that pass through it. Each fibre counts with its weight.
pub fn pixellate<const D: usize>(
    pieces: &Fibres<D>,
    lattice: &Lattice<D>,
    weight: impl Fn(usize) -> f64,
    number: bool,
    job: &Job,
) -> Result<Vec<f64>> {
    let mut sums = vec![0.0; lattice.checked_count(40.0, job)?];
    let mut last_seen = vec![u32::MAX; if number { sums.len() } else { 0 }];
    for (fibre, a, b) in pieces.edges() {
        job.check()?;
        lattice.cut(a, b, |cell, length| {
            if !number {
                sums[cell] += weight(fibre) * length;
            } else if length > lattice.slack && last_seen[cell] != fibre as u32 {
                last_seen[cell] = fibre as u32;
                sums[cell] += weight(fibre);
            }
        });
    }
    Ok(sums)
}
