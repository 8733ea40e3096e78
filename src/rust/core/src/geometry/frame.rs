//! Boxes with sides along the axes.

use super::vector::{add, distance, norm, sub, Point};
use rand::Rng;
use std::array::from_fn;

/// The points between two corners.
#[derive(Debug, Clone, Copy)]
pub struct Frame<const D: usize> {
    /// The lowest corner.
    pub lo: Point<D>,
    /// The highest corner.
    pub hi: Point<D>,
}

impl<const D: usize> Frame<D> {
    /// The box with a margin on every side.
    pub fn grown(&self, margin: f64) -> Self {
        Self { lo: sub(self.lo, [margin; D]), hi: add(self.hi, [margin; D]) }
    }

    /// The length along each axis.
    #[inline]
    pub fn sides(&self) -> Point<D> {
        sub(self.hi, self.lo)
    }

    /// The least of the sides.
    pub fn shortest_side(&self) -> f64 {
        self.sides().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The area or volume.
    pub fn volume(&self) -> f64 {
        self.sides().iter().product()
    }

    /// The distance between the corners.
    pub fn diagonal(&self) -> f64 {
        distance(self.lo, self.hi)
    }

    /// The area of one face across each axis.
    pub fn faces(&self) -> Point<D> {
        self.sides().map(|side| self.volume() / side)
    }

    /// Half the surface.
    pub fn exposure(&self) -> f64 {
        self.faces().iter().sum()
    }

    /// The distance below which two positions in the box differ by rounding alone.
    pub fn slack(&self) -> f64 {
        // spatstat rounds polygons to 1e-9 of their size, and large coordinates carry their own rounding.
        2e-9 * self.diagonal() + 4.0 * f64::EPSILON * norm(self.lo).max(norm(self.hi))
    }

    /// Whether `p` is inside or on the boundary.
    #[inline]
    pub fn contains(&self, p: Point<D>) -> bool {
        (0..D).all(|k| self.lo[k] <= p[k] && p[k] <= self.hi[k])
    }

    /// The distance from `p` to the nearest point of the box.
    pub fn distance_to(&self, p: Point<D>) -> f64 {
        norm::<D>(from_fn(|k| (self.lo[k] - p[k]).max(p[k] - self.hi[k]).max(0.0)))
    }

    /// A uniform point.
    pub fn uniform(&self, random: &mut impl Rng) -> Point<D> {
        from_fn(|k| self.lo[k] + random.random::<f64>() * (self.hi[k] - self.lo[k]))
    }

    /// The stretch of a segment that lies inside, as shares of its length. An end that is outside by
    /// no more than `slack` counts as inside.
    #[inline]
    pub fn clip(&self, a: Point<D>, b: Point<D>, slack: f64) -> Option<[f64; 2]> {
        let (mut from, mut to) = (0.0_f64, 1.0_f64);
        for k in 0..D {
            for (out_a, out_b) in
                [(self.lo[k] - a[k], self.lo[k] - b[k]), (a[k] - self.hi[k], b[k] - self.hi[k])]
            {
                match (out_a > slack, out_b > slack) {
                    (true, true) => return None,
                    (true, false) => from = from.max(out_a / (out_a - out_b)),
                    (false, true) => to = to.min(out_a / (out_a - out_b)),
                    (false, false) => {}
                }
            }
        }
        (from < to).then_some([from, to])
    }
}
