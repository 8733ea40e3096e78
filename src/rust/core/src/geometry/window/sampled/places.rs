//! The share of its places at which a curve fits into a solid.

use super::shape::Shape;
use crate::geometry::fibres::path_length;
use crate::geometry::vector::{add, bounds, distance, sub, Point};
use crate::{Job, Result};
use std::array::from_fn;

/// Multiples of these fill a cube evenly.
const STRIDES: [f64; 3] = [0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2];
const PLACES: f64 = 16_384.0;
const MOST_TRIES: f64 = 4e6;
/// A curve tries every 16th place, or more of them until it has fitted at `ENOUGH`.
const SKIPS: [usize; 3] = [16, 4, 1];
const ENOUGH: usize = 200;

/// Evenly spread places, shallowest first, each with a distance that the boundary is at least away.
#[derive(Debug)]
pub(super) struct Places(Vec<(Point<3>, f64)>);

impl Places {
    pub fn new(shape: &dyn Shape) -> Self {
        let frame = shape.frame();
        let tries = (PLACES * frame.volume() / shape.volume() + 1e-3).min(MOST_TRIES) as u32;
        let place = |n: u32| {
            from_fn(|k| frame.lo[k] + (0.4321 + f64::from(n) * STRIDES[k]).fract() * frame.sides()[k])
        };
        // Greater depths are slow to measure and seldom of use.
        let limit = 0.15 * frame.shortest_side();
        let inside = (0..tries).map(place).filter(|&p| shape.contains(p));
        let mut places: Vec<_> = inside.map(|p| (p, shape.boundary_distance(p, limit))).collect();
        // Rounding must not reorder places of equal depth.
        places.sort_by_key(|place| (place.1 / limit * 63.7) as u8);
        Self(places)
    }

    /// |W ⊖ path| / |W|.
    pub fn share_that_fits(&self, shape: &dyn Shape, path: &[Point<3>], job: &Job) -> Result<f64> {
        let anchor = path[path.len() / 2];
        // Each edge from the anchor, with its reach. Those that reach furthest fail soonest.
        let edge = |ends: &[Point<3>]| {
            (
                [sub(ends[0], anchor), sub(ends[1], anchor)],
                distance(ends[0], anchor).max(distance(ends[1], anchor)),
            )
        };
        let mut edges: Vec<_> = path.windows(2).filter(|ends| ends[0] != ends[1]).map(edge).collect();
        edges.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let mut inside = Vec::new();
        let mut fits = |&&(p, depth): &&(Point<3>, f64)| {
            edges.iter().take_while(|edge| edge.1 >= depth).all(|&([a, b], _)| {
                inside.clear();
                shape.clip_segment(add(p, a), add(p, b), &mut inside);
                inside == [[0.0, 1.0]]
            })
        };
        // Different curves start at different places, so that their errors differ.
        let [lo, hi] = bounds(path.iter().copied());
        let first = (997.3 * (distance(lo, hi) + hi[0] - lo[0]) / path_length(path)) as usize;
        let mut share = 0.0;
        for skip in SKIPS {
            let tried = self.0.iter().skip(first % skip).step_by(skip);
            let fitted = tried.clone().take_while(|_| job.check().is_ok()).filter(&mut fits).count();
            share = fitted as f64 / tried.len().max(1) as f64;
            if fitted >= ENOUGH {
                break;
            }
        }
        job.check().map(|()| share)
    }
}
