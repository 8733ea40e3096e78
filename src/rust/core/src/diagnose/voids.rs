//! The parts of a window through which an empty ball can roll: the hole of a tube, or the notch of an L.

use super::survey::Survey;
use crate::geometry::vector::{ball_volume, Point};
use crate::geometry::Frame;
use crate::{Job, Result};
use std::array::from_fn;

/// A grid of flags over a frame, whose first axis runs fastest.
#[derive(Debug, Clone)]
pub struct Raster<const D: usize> {
    frame: Frame<D>,
    /// The number of cells along each axis.
    pub shape: [usize; D],
    /// The flags.
    pub cells: Vec<bool>,
}

impl<const D: usize> Raster<D> {
    pub(super) fn new(frame: Frame<D>, shape: [usize; D]) -> Self {
        Self { frame, shape, cells: vec![false; shape.iter().product()] }
    }

    fn place(&self, index: usize) -> [usize; D] {
        from_fn(|k| index / self.shape[..k].iter().product::<usize>() % self.shape[k])
    }

    pub(super) fn centre(&self, index: usize) -> Point<D> {
        let (place, sides) = (self.place(index), self.frame.sides());
        from_fn(|k| self.frame.lo[k] + sides[k] * (place[k] as f64 + 0.5) / self.shape[k] as f64)
    }

    fn index(&self, p: Point<D>) -> usize {
        let sides = self.frame.sides();
        let slice = |k: usize| ((p[k] - self.frame.lo[k]) / sides[k] * self.shape[k] as f64) as usize;
        (0..D).rev().fold(0, |index, k| index * self.shape[k] + slice(k).min(self.shape[k] - 1))
    }

    /// The cells whose centres are within `radius` cells of a flagged one. The least squared distance is
    /// found one axis after the other.
    fn dilated(&self, radius: usize, job: &Job) -> Result<Self> {
        let far = (radius * radius + 1) as u16;
        let mut squares: Vec<u16> = self.cells.iter().map(|&flag| if flag { 0 } else { far }).collect();
        for k in 0..D {
            let (stride, before) = (self.shape[..k].iter().product::<usize>(), squares.clone());
            let block = stride * self.shape[k];
            for (to, from) in squares.chunks_mut(block).zip(before.chunks(block)) {
                job.check()?;
                for step in 1..=radius.min(self.shape[k] - 1) {
                    let lower = |(to, from): (&mut u16, &u16)| *to = (*to).min(from + (step * step) as u16);
                    to[step * stride..].iter_mut().zip(from).for_each(lower);
                    to.iter_mut().zip(&from[step * stride..]).for_each(lower);
                }
            }
        }
        Ok(Self { cells: squares.into_iter().map(|square| square < far).collect(), ..*self })
    }
}

pub(super) struct Voids<const D: usize> {
    /// The volume of the ball.
    pub ball: f64,
    all: Raster<D>,
    largest: Raster<D>,
}

impl<const D: usize> Voids<D> {
    /// Rolls a ball of `radius` cells from every place `among` the fibres at which it is empty and wholly in the
    /// window. It is flattened where the window is thin.
    pub fn new(
        survey: &Survey<D>,
        ball: f64,
        radius: usize,
        among: &dyn Fn(Point<D>) -> bool,
        job: &Job,
    ) -> Result<Self> {
        let (window, sides) = (survey.window, survey.window.sides());
        let mut axes = [window.diameter(); D];
        for _ in 0..20 {
            let factor = (ball / ball_volume::<D>(1.0) / axes.iter().product::<f64>()).powf(1.0 / D as f64);
            axes = from_fn(|k| (axes[k] * factor).min(0.4 * sides[k]));
        }
        // Only a window that fills little of its frame reaches the limit.
        let most = radius * if D == 2 { 100 } else { 16 };
        let shape = from_fn(|k| ((sides[k] / axes[k] * radius as f64).round() as usize).clamp(1, most));
        let blank = Raster::new(window.frame(), shape);
        let mut touched = blank.clone();
        survey.outposts().for_each(|p| touched.cells[blank.index(p)] = true);
        let mut blocked = touched.dilated(radius, job)?.cells;
        let fits = |p: Point<D>| {
            let pole = |n: usize| from_fn(|k| p[k] + f64::from(k == n / 2) * [-1.0, 1.0][n % 2] * axes[k]);
            (0..2 * D).all(|n| window.contains(pole(n))) && window.contains(p) && among(p)
        };
        let (mut centres, mut longest) = (blank.clone(), Vec::new());
        for seed in 0..blocked.len() {
            if blocked[seed] || !fits(blank.centre(seed)) {
                continue;
            }
            blocked[seed] = true;
            let (mut reached, mut next) = (vec![seed], 0);
            while let Some(&index) = reached.get(next) {
                job.check()?;
                centres.cells[index] = true;
                for (k, slice) in blank.place(index).into_iter().enumerate() {
                    let stride: usize = shape[..k].iter().product();
                    let beside =
                        [(slice > 0).then(|| index - stride), (slice + 1 < shape[k]).then(|| index + stride)];
                    for other in beside.into_iter().flatten() {
                        if !std::mem::replace(&mut blocked[other], true)
                            && window.contains(blank.centre(other))
                        {
                            reached.push(other);
                        }
                    }
                }
                next += 1;
            }
            if reached.len() > longest.len() {
                longest = reached;
            }
        }
        if longest.is_empty() {
            return Ok(Self { ball, all: centres, largest: blank });
        }
        let mut largest = blank;
        longest.into_iter().for_each(|index| largest.cells[index] = true);
        Ok(Self { ball, all: centres.dilated(radius, job)?, largest: largest.dilated(radius, job)? })
    }

    pub fn holds(&self, p: Point<D>) -> bool {
        self.all.cells[self.all.index(p)]
    }

    pub fn largest_holds(&self, p: Point<D>) -> bool {
        self.largest.cells[self.largest.index(p)]
    }
}
