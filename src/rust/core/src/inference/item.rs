//! An observed fibre, as null models move it.

use crate::geometry::vector::{bounds, distance, sub, Point};
use crate::geometry::{centre_of_mass, chord_direction, path_length, Fibres, Frame};
use std::ops::Range;

/// The end-to-end direction of the first part of each fibre.
pub fn fibre_axes<const D: usize>(fibres: &Fibres<D>) -> Vec<Option<Point<D>>> {
    (0..fibres.count()).map(|fibre| chord_direction(fibres.part(fibres.parts_of(fibre).next()?))).collect()
}

/// One observed fibre.
#[derive(Debug, Clone)]
pub(super) struct Item<const D: usize> {
    pub parts: Range<usize>,
    pub centre: Point<D>,
    pub extent: [Point<D>; 2],
    length: f64,
}

impl<const D: usize> Item<D> {
    pub fn all(fibres: &Fibres<D>) -> Vec<Self> {
        let item = |parts: Range<usize>| {
            let paths = parts.clone().map(|k| fibres.part(k));
            let (centre, length) = (centre_of_mass(paths.clone()), paths.clone().map(path_length).sum());
            Self { parts, centre, extent: bounds(paths.flatten().copied()), length }
        };
        (0..fibres.count()).map(|fibre| item(fibres.parts_of(fibre))).collect()
    }

    pub fn paths<'a>(&self, fibres: &'a Fibres<D>) -> impl Iterator<Item = &'a [Point<D>]> {
        self.parts.clone().map(|k| fibres.part(k))
    }

    /// A box of shifts that holds all at which the fibre hits `frame`, and the measure of the proposals.
    /// There is no box where the fibre is so long that proposing its first entry wastes less.
    pub fn proposals(&self, frame: &Frame<D>) -> (Option<Frame<D>>, f64) {
        let shifts = Frame { lo: sub(frame.lo, self.extent[1]), hi: sub(frame.hi, self.extent[0]) };
        let by_entry = frame.volume() + self.length * frame.exposure();
        match self.parts.len() > 1 || shifts.volume() < 2.0 * by_entry {
            true => (Some(shifts), shifts.volume()),
            false => (None, by_entry),
        }
    }

    /// The greatest distance from the centre.
    pub fn radius(&self, fibres: &Fibres<D>) -> f64 {
        self.paths(fibres).flatten().map(|&p| distance(p, self.centre)).fold(0.0, f64::max)
    }

    pub fn copy(
        &self,
        from: &Fibres<D>,
        to: &mut Fibres<D>,
        buffer: &mut Vec<Point<D>>,
        map: impl Fn(Point<D>) -> Point<D>,
    ) {
        let fibre = to.count();
        for path in self.paths(from) {
            buffer.clear();
            buffer.extend(path.iter().map(|&p| map(p)));
            to.push_part(fibre, buffer);
        }
    }
}
