//! A static tree of bounding boxes over triangles, and the questions that it answers.

use crate::geometry::frame::Frame;
use crate::geometry::vector::{advance, bounds, cross, distance_to_segment, dot, norm, sub, wedge, Point};
use crate::{Job, Result};
use std::array::from_fn;

const LEAF: usize = 4;
/// Rays leave in a direction that lies in the plane of no face that people make.
pub(super) const RAY: Point<3> = [1.0, 0.372_119_474_3, 0.213_807_663_1];

pub(super) type Triangle = [Point<3>; 3];

/// Triangles, ordered so that each node of an implicit binary tree covers a run of them.
#[derive(Debug)]
pub(super) struct Tree {
    triangles: Vec<Triangle>,
    /// Each is grown by the slack.
    boxes: Vec<Frame<3>>,
    pub frame: Frame<3>,
    pub slack: f64,
}

impl Tree {
    pub fn new(mut triangles: Vec<Triangle>, job: &Job) -> Result<Self> {
        let [lo, hi] = bounds(triangles.iter().flatten().copied());
        let frame = Frame { lo, hi };
        let mut boxes = vec![frame; 2 * triangles.len().div_ceil(LEAF).next_power_of_two()];
        build(&mut triangles, &mut boxes, 1, job)?;
        boxes.iter_mut().for_each(|own| *own = own.grown(frame.slack()));
        Ok(Self { triangles, boxes, frame, slack: frame.slack() })
    }

    pub fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    /// Visits the triangles of every leaf whose box meets `start + t·along` for some t in a range.
    fn along(&self, start: Point<3>, along: Point<3>, range: [f64; 2], visit: &mut impl FnMut(&Triangle)) {
        let per_unit = along.map(|x| if x == 0.0 { 1e100 } else { 1.0 / x });
        let meets = |frame: &Frame<3>| {
            let [mut from, mut to] = range;
            for k in 0..3 {
                let [a, b] = [frame.lo[k], frame.hi[k]].map(|x| (x - start[k]) * per_unit[k]);
                let (near, far) = if a < b { (a, b) } else { (b, a) };
                (from, to) = (if near > from { near } else { from }, if far < to { far } else { to });
            }
            from <= to
        };
        self.descend(1, &self.triangles, &meets, visit);
    }

    fn descend(
        &self,
        node: usize,
        own: &[Triangle],
        meets: &impl Fn(&Frame<3>) -> bool,
        visit: &mut impl FnMut(&Triangle),
    ) {
        if !meets(&self.boxes[node]) {
            return;
        }
        if own.len() <= LEAF {
            return own.iter().for_each(visit);
        }
        let (left, right) = own.split_at(own.len() / 2);
        self.descend(2 * node, left, meets, visit);
        self.descend(2 * node + 1, right, meets, visit);
    }

    /// Tells `hit` each t, from `first` on, at which `p + t·RAY` crosses a triangle. Both triangles at an edge judge
    /// it by the same arithmetic, so a ray through the edge hits exactly one of them if it crosses there.
    pub fn cast(&self, p: Point<3>, first: f64, hit: &mut impl FnMut(f64)) {
        self.along(p, RAY, [first, f64::INFINITY], &mut |triangle| {
            let corners = triangle.map(|corner| sub(corner, p));
            let seen = corners.map(|[x, y, z]| [y - x * RAY[1], z - x * RAY[2]]);
            let passes = |k: &usize| {
                let (a, b) = (seen[*k], seen[(k + 1) % 3]);
                (a[1] > 0.0) != (b[1] > 0.0) && if a[1] > 0.0 { wedge(b, a) } else { wedge(a, b) } > 0.0
            };
            if (0..3).filter(passes).count() == 1 {
                let weights: Point<3> = from_fn(|k| wedge(seen[(k + 1) % 3], seen[(k + 2) % 3]).abs());
                let t = dot(weights, corners.map(|corner| corner[0])) / weights.iter().sum::<f64>();
                if t >= first {
                    hit(t);
                }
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
        self.along(a, along, [0.0, 1.0], &mut |triangle| {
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
        self.approach(1, &self.triangles, p, &mut limit);
        limit
    }

    fn approach(&self, node: usize, own: &[Triangle], p: Point<3>, nearest: &mut f64) {
        if own.len() <= LEAF {
            return own.iter().for_each(|triangle| *nearest = distance_to_triangle(p, triangle, *nearest));
        }
        let (left, right) = own.split_at(own.len() / 2);
        let mut halves = [(2 * node, left), (2 * node + 1, right)]
            .map(|(k, half)| (self.boxes[k].distance_to(p), k, half));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (gap, child, half) in halves {
            if gap < *nearest {
                self.approach(child, half, p, nearest);
            }
        }
    }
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

fn build(triangles: &mut [Triangle], boxes: &mut [Frame<3>], node: usize, job: &Job) -> Result<()> {
    if triangles.len() <= LEAF {
        let [lo, hi] = bounds(triangles.iter().flatten().copied());
        boxes[node] = Frame { lo, hi };
        return Ok(());
    }
    job.check()?;
    let thrice_centre = |[a, b, c]: &Triangle, k: usize| a[k] + b[k] + c[k];
    let some = triangles.iter().step_by(1 + triangles.len() / 256);
    let [lo, hi] = bounds::<3>(some.map(|triangle| from_fn(|k| thrice_centre(triangle, k))));
    let axis = (1..3).fold(0, |best, k| if hi[k] - lo[k] > hi[best] - lo[best] { k } else { best });
    let middle = triangles.len() / 2;
    triangles
        .select_nth_unstable_by(middle, |a, b| thrice_centre(a, axis).total_cmp(&thrice_centre(b, axis)));
    let (left, right) = triangles.split_at_mut(middle);
    build(left, boxes, 2 * node, job)?;
    build(right, boxes, 2 * node + 1, job)?;
    let [lo, hi] = bounds([2 * node, 2 * node + 1].into_iter().flat_map(|k| [boxes[k].lo, boxes[k].hi]));
    boxes[node] = Frame { lo, hi };
    Ok(())
}
