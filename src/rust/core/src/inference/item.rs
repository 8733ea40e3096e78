//! What null models move as a whole: a fibre, or the fibres of a group, which must be consecutive.

use crate::geometry::vector::{add, bounds, distance, lerp, sub, Point};
use crate::geometry::{centre_of_mass, chord_direction, path_length, Fibres, Frame, Window};
use std::ops::Range;

/// The end-to-end direction of the first part of each item.
pub fn fibre_axes<const D: usize>(fibres: &Fibres<D>) -> Vec<Option<Point<D>>> {
    Item::all(fibres).iter().map(|item| chord_direction(item.paths(fibres).next()?)).collect()
}

/// One observed fibre or group. A grain is one whose parts are single points.
#[derive(Debug, Clone)]
pub(super) struct Item<const D: usize> {
    pub parts: Range<usize>,
    pub centre: Point<D>,
    pub extent: [Point<D>; 2],
    pub length: f64,
}

impl<const D: usize> Item<D> {
    pub fn all(fibres: &Fibres<D>) -> Vec<Self> {
        let group = |owner: &u32| fibres.group_of(*owner as usize);
        let mut end = 0;
        let item = |owners: &[u32]| {
            let parts = end..end + owners.len();
            end = parts.end;
            let paths = parts.clone().map(|k| fibres.part(k));
            let (extent, length) =
                (bounds(paths.clone().flatten().copied()), paths.clone().map(path_length).sum());
            let centre = if length > 0.0 { centre_of_mass(paths) } else { lerp(extent[0], extent[1], 0.5) };
            Self { parts, centre, extent, length }
        };
        fibres.owners().chunk_by(|a, b| group(a) == group(b)).map(item).collect()
    }

    pub fn paths<'a>(&self, fibres: &'a Fibres<D>) -> impl Iterator<Item = &'a [Point<D>]> {
        self.parts.clone().map(|k| fibres.part(k))
    }

    /// The shifts that keep it in a frame.
    pub fn shifts_within(&self, frame: &Frame<D>) -> Frame<D> {
        Frame { lo: sub(frame.lo, self.extent[0]), hi: sub(frame.hi, self.extent[1]) }
    }

    /// A box of shifts that holds all at which it hits a frame.
    pub fn shifts_hitting(&self, frame: &Frame<D>) -> Frame<D> {
        Frame { lo: sub(frame.lo, self.extent[1]), hi: sub(frame.hi, self.extent[0]) }
    }

    /// Those shifts, and the measure of the proposals. There is no box where the fibre is so long that
    /// proposing its first entry wastes less.
    pub fn proposals(&self, frame: &Frame<D>) -> (Option<Frame<D>>, f64) {
        let shifts = self.shifts_hitting(frame);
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

    /// Whether all of it, but for a length `spare` of any edge, lies in the window after a shift.
    pub fn is_inside(&self, fibres: &Fibres<D>, window: &Window<D>, shift: Point<D>, spare: f64) -> bool {
        let mut inside = Vec::new();
        let mut within = |edge: &[Point<D>]| {
            window.clip_segment(add(edge[0], shift), add(edge[1], shift), &mut inside);
            matches!(inside[..], [[from, to]] if (from + (1.0 - to)) * distance(edge[0], edge[1]) <= spare)
        };
        self.paths(fibres).all(|path| match path {
            [point] => window.contains(add(*point, shift)),
            _ => path.windows(2).all(&mut within),
        })
    }
}

/// A pattern that is made of moved copies of items. Each copy of a group is a group.
pub(super) struct Collage<'a, const D: usize> {
    source: &'a Fibres<D>,
    pattern: Fibres<D>,
    groups: Vec<usize>,
    buffer: Vec<Point<D>>,
}

impl<'a, const D: usize> Collage<'a, D> {
    pub fn of(source: &'a Fibres<D>) -> Self {
        Self { source, pattern: Fibres::default(), groups: Vec::new(), buffer: Vec::new() }
    }

    pub fn add(&mut self, item: &Item<D>, map: impl Fn(Point<D>) -> Point<D>) {
        let (first, owners) = (self.pattern.count(), &self.source.owners()[item.parts.clone()]);
        for (path, owner) in item.paths(self.source).zip(owners) {
            self.buffer.clear();
            self.buffer.extend(path.iter().map(|&p| map(p)));
            self.pattern.push_part(first + (owner - owners[0]) as usize, &self.buffer);
        }
        if self.source.has_groups() {
            self.groups.resize(self.pattern.count(), first);
        }
    }

    pub fn finish(self) -> Fibres<D> {
        self.pattern.with_groups(self.groups)
    }
}
