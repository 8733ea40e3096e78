//! Where one triangle meets another, and the cutting of a triangle along those lines.

use super::tree::Triangle;
use crate::geometry::mesh::area_vector;
use crate::geometry::vector::{add, cross, distance, dot, lerp, norm, scale, sub, unit, Point};
use crate::{Job, Result};

/// The corners of a convex polygon, in the order of those of the triangle that it was cut from.
pub(super) type Piece = Vec<Point<3>>;

/// The segment in which a triangle meets the plane of another.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub ends: [Point<3>; 2],
    /// Whether the triangle goes on behind the plane.
    pub crosses: bool,
}

/// A triangle, and the `gap` within which places count as one.
pub(super) struct Face {
    pub corners: Triangle,
    pub normal: Point<3>,
    gap: f64,
}

impl Face {
    /// `None` if the triangle has no area.
    pub fn new(corners: Triangle, gap: f64) -> Option<Self> {
        Some(Self { corners, normal: unit(area_vector(corners))?, gap })
    }

    /// The heights of some points above the plane, which are 0 within the gap.
    fn heights(&self, points: Triangle) -> [f64; 3] {
        points.map(|p| dot(sub(p, self.corners[0]), self.normal)).map(|h| {
            if h.abs() <= self.gap {
                0.0
            } else {
                h
            }
        })
    }

    /// `None` if the other triangle lies in the plane, or meets it in a point at most.
    pub fn contact(&self, other: Triangle) -> Option<Contact> {
        let heights = self.heights(other);
        let crosses = heights.iter().any(|&h| h > 0.0) && heights.iter().any(|&h| h < 0.0);
        let mut points = (0..3).filter_map(|k| {
            let (here, next) = (heights[k], heights[(k + 1) % 3]);
            let between = || lerp(other[k], other[(k + 1) % 3], here / (here - next));
            if here == 0.0 {
                Some(other[k])
            } else {
                (here * next < 0.0).then(between)
            }
        });
        let ends = [points.next()?, points.next()?];
        // The plane of a small face is too uncertain to say so of a large one.
        let flush = heights == [0.0; 3] || Self::new(other, self.gap)?.heights(self.corners) == [0.0; 3];
        (!flush).then_some(Contact { ends, crosses })
    }

    /// The length of a segment in the plane that lies at least `depth` inside a piece, or no further outside.
    pub fn length_within(&self, piece: &[Point<3>], [a, b]: [Point<3>; 2], depth: f64) -> f64 {
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for (k, &corner) in piece.iter().enumerate() {
            let Some(inwards) = unit(cross(self.normal, sub(piece[(k + 1) % piece.len()], corner))) else {
                continue;
            };
            let [first, last] = [a, b].map(|p| dot(sub(p, corner), inwards) - depth);
            match (first < 0.0, last < 0.0) {
                (true, true) => return 0.0,
                (true, false) => from = from.max(first / (first - last)),
                (false, true) => to = to.min(first / (first - last)),
                (false, false) => {}
            }
        }
        (to - from).max(0.0) * distance(a, b)
    }

    /// Convex pieces of the triangle, through none of which one of the `cuts` runs.
    pub fn pieces(&self, cuts: &[[Point<3>; 2]], job: &Job) -> Result<Vec<Piece>> {
        let (mut open, mut done) = (vec![(self.corners.to_vec(), cuts.to_vec())], Vec::new());
        while let Some((piece, mut cuts)) = open.pop() {
            job.check()?;
            cuts.retain(|&cut| self.length_within(&piece, cut, self.gap) > 0.0);
            if cuts.is_empty() {
                done.push(piece);
                continue;
            }
            // Neighbouring cuts come in turn, so the middle one tends to halve the rest.
            let cut = cuts.remove(cuts.len() / 2);
            match self.halves(&piece, cut) {
                Some(halves) => open.extend(halves.map(|half| (half, cuts.clone()))),
                None => open.push((piece, cuts)),
            }
        }
        Ok(done)
    }

    /// What lies on either side of the line through a cut; `None` if one side has nothing.
    fn halves(&self, piece: &[Point<3>], [a, b]: [Point<3>; 2]) -> Option<[Piece; 2]> {
        let across = unit(cross(self.normal, sub(b, a)))?;
        let side =
            |p: Point<3>| Some(dot(sub(p, a), across)).filter(|h| h.abs() > 0.5 * self.gap).unwrap_or(0.0);
        let mut halves = [Vec::new(), Vec::new()];
        for (k, &corner) in piece.iter().enumerate() {
            let following = piece[(k + 1) % piece.len()];
            let (here, next) = (side(corner), side(following));
            halves[0].extend((here <= 0.0).then_some(corner));
            halves[1].extend((here >= 0.0).then_some(corner));
            if here * next < 0.0 {
                halves.iter_mut().for_each(|half| half.push(lerp(corner, following, here / (here - next))));
            }
        }
        let has_both = piece.iter().any(|&p| side(p) < 0.0) && piece.iter().any(|&p| side(p) > 0.0);
        has_both.then_some(halves)
    }
}

/// The triangles that fill a piece.
pub(super) fn fan(piece: &[Point<3>]) -> impl Iterator<Item = Triangle> + '_ {
    piece[1..].windows(2).map(|pair| [piece[0], pair[0], pair[1]])
}

pub(super) fn area(piece: &[Point<3>]) -> f64 {
    fan(piece).map(|triangle| norm(area_vector(triangle))).sum()
}

/// A point well inside a piece, off the medians, which the edges of other faces often follow.
pub(super) fn middle(piece: &[Point<3>]) -> Point<3> {
    let weight = |k: usize| (k as f64 + 5.3).sqrt();
    let total: f64 = (0..piece.len()).map(weight).sum();
    let offsets = piece.iter().enumerate().map(|(k, &p)| scale(sub(p, piece[0]), weight(k) / total));
    add(piece[0], offsets.fold([0.0; 3], add))
}
