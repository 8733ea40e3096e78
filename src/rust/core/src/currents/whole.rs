//! The chance that the window leaves a shape, or a pair of shapes, whole.

use crate::geometry::vector::{bounds, sub, Point};
use crate::geometry::{Fibres, Window};
use crate::{Job, Result};
use rayon::prelude::*;

/// No chance counts for less than this, or one rare shape would outweigh the rest.
const LEAST: f64 = 0.02;

/// The share of the window's volume that the shifts have which keep a polyline inside.
pub fn chance_of_being_whole<const D: usize>(
    path: &[Point<D>],
    window: &Window<D>,
    job: &Job,
) -> Result<f64> {
    Ok((window.erosion(path, job)? / window.volume()).max(LEAST))
}

/// The chances of some uncut fibres.
pub(super) struct Chances<const D: usize> {
    pub own: Vec<f64>,
    extents: Vec<[Point<D>; 2]>,
    /// The root of each chance over that in the window's frame.
    excess: Vec<f64>,
    sides: Point<D>,
}

impl<const D: usize> Chances<D> {
    pub fn new(fibres: &Fibres<D>, chosen: &[usize], window: &Window<D>, job: &Job) -> Result<Self> {
        let path = |&fibre: &usize| {
            let parts = fibres.parts_of(fibre);
            &fibres.vertices()[fibres.starts()[parts.start]..fibres.starts()[parts.end]]
        };
        let chance =
            |fibre: &usize| job.check().and_then(|()| chance_of_being_whole(path(fibre), window, job));
        let own: Vec<f64> = chosen.par_iter().map(chance).collect::<Result<_>>()?;
        let extents: Vec<[Point<D>; 2]> =
            chosen.iter().map(|fibre| bounds(path(fibre).iter().copied())).collect();
        let sides = window.sides();
        let excess =
            |(own, [lo, hi]): (&f64, &[Point<D>; 2])| (own / room(sides, sub(*hi, *lo)).max(LEAST)).sqrt();
        Ok(Self { excess: own.iter().zip(&extents).map(excess).collect(), own, extents, sides })
    }

    /// The chance that two fibres are both whole, given that their centres, `offset` apart, are in the window.
    /// It is exact in a box. In another window it is that of the frame, scaled by how each fibre fares alone.
    pub fn of_pair(&self, i: usize, j: usize, offset: Point<D>) -> f64 {
        let [lo, hi] = bounds(self.extents[i].into_iter().chain(self.extents[j]));
        let in_frame = room(self.sides, sub(hi, lo)) / room(self.sides, offset);
        (in_frame * self.excess[i] * self.excess[j]).max(LEAST)
    }
}

/// The share of the places in a box at which a smaller one fits.
fn room<const D: usize>(sides: Point<D>, inner: Point<D>) -> f64 {
    (0..D).map(|k| (1.0 - inner[k].abs() / sides[k]).max(0.0)).product()
}
