//! The questions that a tree of boxes answers about triangles.

use crate::geometry::frame::Frame;
use crate::geometry::vector::{advance, bounds, cross, distance_to_segment, dot, norm, sub, wedge, Point};
use crate::numerics::{BoxTree, Corners};
use crate::{Job, Result};
use std::array::from_fn;

/// Rays leave in a direction that lies in the plane of no face that people make.
pub(super) const RAY: Point<3> = [1.0, 0.372_119_474_3, 0.213_807_663_1];

pub(super) type Triangle = [Point<3>; 3];

/// Indexed triangles.
#[derive(Debug)]
pub(super) struct Tree {
    /// Each box is grown by the slack.
    triangles: BoxTree<Triangle, 3, 4>,
    pub frame: Frame<3>,
    pub slack: f64,
}

impl Tree {
    pub fn new(triangles: Vec<Triangle>, job: &Job) -> Result<Self> {
        let [lo, hi] = bounds(triangles.iter().flatten().copied());
        let frame = Frame { lo, hi };
        Ok(Self {
            triangles: BoxTree::new(triangles, job)?.grown(frame.slack()),
            frame,
            slack: frame.slack(),
        })
    }

    pub fn triangles(&self) -> &[Triangle] {
        self.triangles.figures()
    }

    /// Tells `hit` each t, from `first` on, at which `p + t·RAY` crosses a triangle.
    pub fn cast(&self, p: Point<3>, first: f64, hit: &mut impl FnMut(f64)) {
        self.triangles.visit(&on_line(p, RAY, [first, f64::INFINITY]), &mut |triangle| {
            if let Some(t) = pierce(p, triangle).filter(|&t| t >= first) {
                hit(t);
            }
        });
    }

    /// Whether a ray from `p` crosses an odd number of triangles. On the boundary either answer is possible.
    pub fn encloses(&self, p: Point<3>) -> bool {
        let mut inside = false;
        self.cast(p, 0.0, &mut |_| inside = !inside);
        inside
    }

    /// Adds the shares of the way from `a` to `b` at which the segment passes through a triangle, or within the
    /// slack of it.
    pub fn crossings(&self, a: Point<3>, b: Point<3>, shares: &mut Vec<f64>) {
        let along = sub(b, a);
        self.triangles.visit(&on_line(a, along, [0.0, 1.0]), &mut |triangle| {
            let normal = cross(sub(triangle[1], triangle[0]), sub(triangle[2], triangle[0]));
            let t = dot(sub(triangle[0], a), normal) / dot(along, normal);
            let within = |k: usize| {
                let edge = sub(triangle[(k + 1) % 3], triangle[k]);
                let side = dot(cross(edge, advance(sub(a, triangle[k]), along, t)), normal);
                side >= 0.0 || -side <= self.slack * (dot(edge, edge) * dot(normal, normal)).sqrt()
            };
            if t > 0.0 && t < 1.0 && (0..3).all(within) {
                shares.push(t);
            }
        });
    }

    /// The distance from `p` to the nearest triangle, or `limit` if that is less.
    pub fn distance(&self, p: Point<3>, mut limit: f64) -> f64 {
        self.triangles.visit_near(&[p; 2], &mut limit, &mut |triangle, nearest| {
            *nearest = distance_to_triangle(p, triangle, *nearest)
        });
        limit
    }
}

/// The test of whether a box meets `start + t·along` for some t in a range.
#[inline]
pub(super) fn on_line(start: Point<3>, along: Point<3>, range: [f64; 2]) -> impl Fn(&Corners<3>) -> bool {
    let per_unit = along.map(|x| if x == 0.0 { 1e100 } else { 1.0 / x });
    move |[lo, hi]| {
        let [mut from, mut to] = range;
        for k in 0..3 {
            let [a, b] = [lo[k], hi[k]].map(|x| (x - start[k]) * per_unit[k]);
            let (near, far) = if a < b { (a, b) } else { (b, a) };
            (from, to) = (if near > from { near } else { from }, if far < to { far } else { to });
        }
        from <= to
    }
}

/// The t at which `p + t·RAY` crosses a triangle. Both triangles at an edge judge it by the same arithmetic, so a ray
/// through the edge hits exactly one of them if it crosses there.
#[inline]
pub(super) fn pierce(p: Point<3>, triangle: &Triangle) -> Option<f64> {
    let corners = triangle.map(|corner| sub(corner, p));
    let seen = corners.map(|[x, y, z]| [y - x * RAY[1], z - x * RAY[2]]);
    let passes = |k: &usize| {
        let (a, b) = (seen[*k], seen[(k + 1) % 3]);
        (a[1] > 0.0) != (b[1] > 0.0) && if a[1] > 0.0 { wedge(b, a) } else { wedge(a, b) } > 0.0
    };
    ((0..3).filter(passes).count() == 1).then(|| {
        let weights: Point<3> = from_fn(|k| wedge(seen[(k + 1) % 3], seen[(k + 2) % 3]).abs());
        dot(weights, corners.map(|corner| corner[0])) / weights.iter().sum::<f64>()
    })
}

/// The distance, or `limit` if that is less.
fn distance_to_triangle(p: Point<3>, triangle: &Triangle, limit: f64) -> f64 {
    let edges: Triangle = from_fn(|k| sub(triangle[(k + 1) % 3], triangle[k]));
    let normal = cross(edges[0], edges[1]);
    let area = norm(normal);
    // The normal of a sliver is mostly rounding, and its edges are all there is of it.
    if area > 1e-9 * (dot(edges[0], edges[0]) + dot(edges[1], edges[1])) {
        let height = dot(sub(p, triangle[0]), normal).abs() / area;
        if height >= limit || (0..3).all(|k| dot(cross(edges[k], sub(p, triangle[k])), normal) >= 0.0) {
            return height.min(limit);
        }
    }
    (0..3).map(|k| distance_to_segment(p, triangle[k], triangle[(k + 1) % 3])).fold(limit, f64::min)
}
