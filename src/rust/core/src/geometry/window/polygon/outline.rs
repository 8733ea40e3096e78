//! The edges of a polygon, and which side of them a point is on.

use crate::geometry::vector::{distance_to_segment, dot, norm, sub, wedge, Point};
use crate::numerics::BoxTree;

/// A region given by its directed edges, in any order, each with the inside on its left.
#[derive(Debug, Clone)]
pub(super) struct Outline {
    tree: BoxTree<[Point<2>; 2], 2, 6>,
}

impl Outline {
    /// Indexes the edges, and drops those of no length.
    pub fn new(mut edges: Vec<[Point<2>; 2]>) -> Self {
        edges.retain(|[a, b]| a != b);
        Self { tree: BoxTree::uninterrupted(edges) }
    }

    /// The directed edges.
    pub fn edges(&self) -> &[[Point<2>; 2]] {
        self.tree.figures()
    }

    /// The area.
    pub fn area(&self) -> f64 {
        let Some(&[origin, _]) = self.edges().first() else { return 0.0 };
        0.5 * self.edges().iter().map(|&[a, b]| wedge(sub(a, origin), sub(b, origin))).sum::<f64>()
    }

    /// Whether the boundary winds around `p`. On the boundary either answer is possible.
    pub fn encloses(&self, p: Point<2>) -> bool {
        let mut winding = 0;
        self.tree.visit(&|[lo, hi]| lo[1] <= p[1] && p[1] <= hi[1] && p[0] <= hi[0], &mut |&[a, b]| {
            let upwards = a[1] <= p[1];
            if upwards != (b[1] <= p[1]) && upwards == (wedge(sub(b, a), sub(p, a)) > 0.0) {
                winding += if upwards { 1 } else { -1 };
            }
        });
        winding > 0
    }

    /// The distance from `p` to the boundary, or `limit` if that is less.
    pub fn boundary_distance(&self, p: Point<2>, limit: f64) -> f64 {
        let nearest = std::cell::Cell::new(limit);
        self.tree.visit(
            &|[lo, hi]| (0..2).all(|k| lo[k] - p[k] <= nearest.get() && p[k] - hi[k] <= nearest.get()),
            &mut |&[a, b]| nearest.set(nearest.get().min(distance_to_segment(p, a, b))),
        );
        nearest.get()
    }

    /// Adds the shares of the way from `a` to `b` at which the segment may enter or leave: where it
    /// crosses an edge, and where it passes within `slack` of a vertex.
    pub(super) fn crossings(&self, a: Point<2>, b: Point<2>, slack: f64, shares: &mut Vec<f64>) {
        let along = sub(b, a);
        let squared = dot(along, along);
        let on_line = slack * norm(along);
        let wanted = |[lo, hi]: &[Point<2>; 2]| {
            let (from, to) = (sub(*lo, a), sub(*hi, a));
            let reach = along[0].abs() * (hi[1] - lo[1]) + along[1].abs() * (hi[0] - lo[0]);
            (0..2).all(|k| from[k] <= along[k].max(0.0) + slack && to[k] >= along[k].min(0.0) - slack)
                && (wedge(along, from) + wedge(along, to)).abs() <= reach + 4.0 * on_line
        };
        self.tree.visit(&wanted, &mut |&[p, q]| {
            let (p, q) = (sub(p, a), sub(q, a));
            let (side_p, side_q) = (wedge(along, p), wedge(along, q));
            let (at_p, at_q) = (dot(p, along) / squared, dot(q, along) / squared);
            let mut add = |t: f64| shares.extend((t > 0.0 && t < 1.0).then_some(t));
            if side_p.abs() <= on_line {
                add(at_p);
            } else if side_q.abs() > on_line && (side_p > 0.0) != (side_q > 0.0) {
                add(at_p + (at_q - at_p) * side_p / (side_p - side_q));
            }
        });
    }
}
