//! The values of a picture or a scan, as the caller holds them.

use super::{Grid, Shading};
use crate::geometry::Point;
use crate::{Error, Job, Result};
use ndarray::{ArrayView3, Axis};
use rayon::prelude::*;

/// A view indexed by z, y and x. A picture has one slice.
#[derive(Debug, Clone, Copy)]
pub enum View<'a> {
    /// Eight bits.
    Bytes(ArrayView3<'a, u8>),
    /// Integers, of which the lowest stands for a cell outside the specimen.
    Integers(ArrayView3<'a, i32>),
    /// Reals, with NaN outside the specimen.
    Reals(ArrayView3<'a, f64>),
}

/// A picture, a scan, or a block of one. Nothing is copied.
#[derive(Debug, Clone, Copy)]
pub struct Values<'a, const D: usize> {
    /// The lattice.
    pub grid: Grid<D>,
    /// The place of the first cell in the whole scan.
    pub offset: [usize; D],
    /// The size of the whole scan.
    pub whole: [usize; D],
    /// What is taken off every value.
    pub shading: Option<Shading>,
    /// A value that stands for cells outside the specimen, or NaN.
    pub blank: f64,
    view: View<'a>,
}

fn real(value: i32) -> f64 {
    if value == i32::MIN {
        f64::NAN
    } else {
        f64::from(value)
    }
}

impl<'a, const D: usize> Values<'a, D> {
    /// Views values in which x runs fastest. `kind` is a variant of [`View`].
    pub fn new<T>(grid: Grid<D>, values: &'a [T], kind: fn(ArrayView3<'a, T>) -> View<'a>) -> Result<Self> {
        let shape = [if D == 3 { grid.size[D - 1] } else { 1 }, grid.size[1], grid.size[0]];
        let view = ArrayView3::from_shape(shape, values).ok().filter(|v| v.len() == values.len().max(1));
        let damaged = || Error::input("The image is damaged: its values do not fill it. Build it again.");
        Ok(Self {
            grid,
            offset: [0; D],
            whole: grid.size,
            shading: None,
            blank: f64::NAN,
            view: kind(view.ok_or_else(damaged)?),
        })
    }

    /// The value of a cell; NaN outside the specimen.
    #[inline]
    pub fn at(&self, cell: [usize; D]) -> f64 {
        let index = [if D == 3 { cell[D - 1] } else { 0 }, cell[1], cell[0]];
        let value = match &self.view {
            View::Bytes(view) => f64::from(view[index]),
            View::Integers(view) => real(view[index]),
            View::Reals(view) => view[index],
        };
        let value = if value == self.blank { f64::NAN } else { value };
        self.shading.map_or(value, |shading| value - shading.at(self.share(cell)))
    }

    /// The centre of a cell, as shares of the whole scan's sides.
    #[inline]
    pub fn share(&self, cell: [usize; D]) -> Point<D> {
        std::array::from_fn(|k| ((self.offset[k] + cell[k]) as f64 + 0.5) / self.whole[k] as f64)
    }

    /// The value of the cell that holds a point; NaN beyond the faces too.
    #[inline]
    pub fn near(&self, p: Point<D>) -> f64 {
        if self.grid.beyond(p) > 0.0 {
            f64::NAN
        } else {
            self.at(self.grid.cell_at(p))
        }
    }

    /// Copies one of the rows along x, which are numbered in the order of memory.
    pub fn read_row(&self, row: usize, out: &mut [f64]) {
        fn copy<T: Copy>(view: &ArrayView3<T>, row: usize, out: &mut [f64], convert: impl Fn(T) -> f64) {
            let lane =
                view.index_axis(Axis(0), row / view.dim().1).index_axis_move(Axis(0), row % view.dim().1);
            ndarray::aview_mut1(out).zip_mut_with(&lane, |out, &value| *out = convert(value));
        }
        match &self.view {
            View::Bytes(view) => copy(view, row, out, f64::from),
            View::Integers(view) => copy(view, row, out, real),
            View::Reals(view) => copy(view, row, out, |value| value),
        }
        if !self.blank.is_nan() {
            out.iter_mut().filter(|value| **value == self.blank).for_each(|value| *value = f64::NAN);
        }
        if let Some(shading) = self.shading {
            let first = self.grid.cell(row * self.grid.size[0]);
            let [a, b, c] = [0, 1, 2]
                .map(|x| shading.at(self.share(std::array::from_fn(|k| if k == 0 { x } else { first[k] }))));
            let bend = 0.5 * (a + c) - b;
            out.iter_mut()
                .zip(0..)
                .for_each(|(value, x)| *value -= a + f64::from(x) * (b - a + f64::from(x - 1) * bend));
        }
    }

    /// A function of each value.
    pub fn map<T: Copy + Default + Send>(&self, job: &Job, f: impl Fn(f64) -> T + Sync) -> Result<Vec<T>> {
        let (width, mut mapped) = (self.grid.size[0], vec![T::default(); self.grid.count()]);
        mapped.par_chunks_mut(64 * width).enumerate().try_for_each(|(k, rows)| {
            let mut values = vec![0.0; width];
            for (row, out) in rows.chunks_mut(width).enumerate() {
                self.read_row(64 * k + row, &mut values);
                out.iter_mut().zip(&values).for_each(|(out, &value)| *out = f(value));
            }
            job.check()
        })?;
        Ok(mapped)
    }

    /// About `count` values inside the specimen, from all over it.
    pub fn spread(&self, count: usize) -> Vec<f64> {
        self.grid.scattered(count).map(|cell| self.at(cell)).filter(|value| !value.is_nan()).collect()
    }

    /// The least and the greatest value. They are in the wrong order if all cells are outside.
    pub fn range(&self, job: &Job) -> Result<[f64; 2]> {
        let mut values = vec![0.0; self.grid.size[0]];
        let [mut lo, mut hi] = [f64::INFINITY, f64::NEG_INFINITY].map(|start| vec![start; values.len()]);
        for row in 0..self.grid.count() / values.len() {
            self.read_row(row, &mut values);
            for ((lo, hi), &value) in lo.iter_mut().zip(&mut hi).zip(&values) {
                (*lo, *hi) = (if value < *lo { value } else { *lo }, if value > *hi { value } else { *hi });
            }
            job.check()?;
        }
        Ok([lo.into_iter().fold(f64::INFINITY, f64::min), hi.into_iter().fold(f64::NEG_INFINITY, f64::max)])
    }
}
