//! Rods, and the room that they have: a periodic cell, or a window with walls.

use crate::geometry::vector::{add, advance, distance, norm, scale, unit, Point};
use crate::geometry::{Frame, Window};
use crate::random::Random;
use rand::Rng;
use std::array::from_fn;

/// All points within `radius` of the segment from `centre - half` to `centre + half`.
#[derive(Debug, Clone, Copy)]
pub struct Rod<const D: usize> {
    pub centre: Point<D>,
    pub half: Point<D>,
    pub radius: f64,
}

impl<const D: usize> Rod<D> {
    /// The point of the axis at `s`, which runs from -1 to 1.
    #[inline]
    pub fn at(&self, s: f64) -> Point<D> {
        advance(self.centre, self.half, s)
    }

    pub fn length(&self) -> f64 {
        2.0 * norm(self.half)
    }

    pub fn axis(&self) -> Point<D> {
        scale(self.half, 1.0 / norm(self.half))
    }

    #[inline]
    pub fn shifted(&self, shift: Point<D>) -> Self {
        Self { centre: add(self.centre, shift), ..*self }
    }

    /// How far an end has moved since `before`.
    pub fn moved(&self, before: &Self) -> f64 {
        distance(self.at(-1.0), before.at(-1.0)).max(distance(self.at(1.0), before.at(1.0)))
    }
}

/// Where rods may lie. Their coordinates start at the lowest corner of the `frame`, which keeps maps precise.
#[derive(Debug, Clone, Copy)]
pub struct Space<'a, const D: usize> {
    pub frame: Frame<D>,
    /// The window that holds the rods. Without one, the frame repeats along every axis.
    pub walls: Option<&'a Window<D>>,
}

impl<const D: usize> Space<'_, D> {
    pub fn volume(&self) -> f64 {
        self.walls.map_or(self.frame.volume(), Window::volume)
    }

    /// The shift by so many cells along each axis.
    #[inline]
    pub fn period(&self, cells: [i32; D]) -> Point<D> {
        let sides = self.frame.sides();
        from_fn(|k| f64::from(cells[k]) * sides[k])
    }

    /// Visits the shifts, in cells, that can bring the box between two corners into that between two others.
    pub fn shifts(&self, own: [Point<D>; 2], target: [Point<D>; 2], mut visit: impl FnMut([i32; D])) {
        if self.walls.is_some() {
            return visit([0; D]);
        }
        let sides = self.frame.sides();
        let first: [i32; D] = from_fn(|k| ((target[0][k] - own[1][k]) / sides[k]).ceil() as i32);
        let last: [i32; D] = from_fn(|k| ((target[1][k] - own[0][k]) / sides[k]).floor() as i32);
        let mut cells = first;
        if (0..D).any(|k| first[k] > last[k]) {
            return;
        }
        loop {
            visit(cells);
            let Some(axis) = (0..D).find(|&k| cells[k] < last[k]) else { return };
            cells[..axis].copy_from_slice(&first[..axis]);
            cells[axis] += 1;
        }
    }

    /// Visits, in the window's coordinates, the ends of each copy of a rod that may meet a box.
    pub fn copies(&self, rod: &Rod<D>, target: &Frame<D>, mut visit: impl FnMut([Point<D>; 2])) {
        let rod = rod.shifted(self.frame.lo);
        let own = [-1.0, 1.0].map(|side| advance(rod.centre, rod.half.map(f64::abs), side));
        self.shifts(own, [target.lo, target.hi], |cells| {
            let copy = rod.shifted(self.period(cells));
            visit([copy.at(-1.0), copy.at(1.0)]);
        });
    }

    /// Gives a rod a uniform place. Between walls that is one where it fits, if so many `tries` find one.
    pub fn place(&self, rod: &mut Rod<D>, tries: usize, random: &mut Random) -> bool {
        (0..tries).any(|_| {
            rod.centre = self.frame.sides().map(|side| side * random.random::<f64>());
            let mut fits = self.walls.is_none_or(|window| window.contains(add(rod.centre, self.frame.lo)));
            if fits {
                self.wall_contacts(rod, rod.radius, |_, _, _| fits = false);
            }
            fits
        })
    }

    /// Visits the places at which the axis of a rod is within `room` of the walls or beyond them: the place, the
    /// depth, and the way in.
    pub fn wall_contacts(&self, rod: &Rod<D>, room: f64, mut visit: impl FnMut(f64, f64, Point<D>)) {
        let Some(window) = self.walls else { return };
        if window.fills_frame() {
            let sides = self.frame.sides();
            for (s, k) in [-1.0, 1.0].into_iter().flat_map(|s| (0..D).map(move |k| (s, k))) {
                let x = rod.at(s)[k];
                for (depth, way) in [(room - x, 1.0), (x + room - sides[k], -1.0)] {
                    if depth > 0.0 {
                        visit(s, depth, from_fn(|axis| if axis == k { way } else { 0.0 }));
                    }
                }
            }
            return;
        }
        // A corner can reach in between two samples of the axis, so these keep a little further off.
        let (length, step) = (rod.length(), 0.5 * rod.radius);
        let room = room.hypot(0.5 * step);
        let clearance = |p: Point<D>| {
            let p = add(p, self.frame.lo);
            window.boundary_distance(p, length + 2.0 * room) * if window.contains(p) { 1.0 } else { -1.0 }
        };
        let steps = (0.5 * length / step).ceil();
        for side in [-1.0, 1.0] {
            let (mut deepest, mut least, mut sample) = (None, room, steps);
            while sample >= 0.0 {
                let s = side * sample / steps;
                let clear = clearance(rod.at(s));
                if clear < least {
                    (deepest, least) = (Some(s), clear);
                }
                // The clearance changes no faster than the place does.
                sample -= ((clear - least) / step).floor().max(1.0);
            }
            if let Some(s) = deepest {
                let nudged = |k| advance(rod.at(s), from_fn(|axis| f64::from(axis == k)), 1e-3 * room);
                visit(s, room - least, unit(from_fn(|k| clearance(nudged(k)) - least)).unwrap_or([0.0; D]));
            }
        }
    }
}
