//! What a shape must know to be a window.

use super::overlap::Overlap;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{bounds, Point};
use crate::{Job, Result};
use std::fmt::Debug;

/// The share of the window that a shift by the default largest distance must leave in the overlap.
pub(super) const AMPLE: f64 = 0.4;
/// Erosions by a segment are averaged over at most this many directions.
const MAX_DIRECTIONS: usize = 1024;

/// The operations that depend on a window's shape. None has a default, so a new shape cannot forget one.
/// [`Window`](super::Window) documents those that it passes on.
pub(super) trait Region<const D: usize> {
    fn frame(&self) -> Frame<D>;
    /// The sides of the box around the shape that lies along the shape's own axes.
    fn own_sides(&self) -> Point<D>;
    fn slack(&self) -> f64;
    fn volume(&self) -> f64;
    fn surface(&self) -> f64;
    fn fills_frame(&self) -> bool;
    fn contains(&self, p: Point<D>) -> bool;
    fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64;
    /// `inside` is empty on entry.
    fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>);
    fn entry_measure(&self, v: Point<D>) -> f64;
    fn overlap(&self, v: Point<D>) -> f64;
    /// `reach` is less than each of the own sides. `None` if the overlap all but vanishes within it.
    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<D>>>;
    /// Whether every shift of this length, at most a default largest distance in the box, leaves an ample overlap.
    fn overlaps_amply(&self, reach: f64) -> bool;
    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64>;
    fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]>;
    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)>;
}

/// A shape in 3D that can be turned.
pub(super) trait Body: Region<3> + Debug + Send + Sync {
    /// The least and the greatest of p·u over the shape, for a unit vector u.
    fn span(&self, u: Point<3>) -> [f64; 2];
}

/// The least and the greatest of some numbers.
pub(super) fn range(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    bounds(values.into_iter().map(|x| [x])).map(|[x]| x)
}

/// All the directions, or else `MAX_DIRECTIONS` quantiles of them by a `key` that is not negative.
pub(super) fn typical_directions<const D: usize>(
    mut directions: Vec<Point<D>>,
    key: impl Fn(Point<D>) -> f64,
) -> Vec<Point<D>> {
    if directions.len() <= MAX_DIRECTIONS {
        return directions;
    }
    // The bits of numbers that are not negative sort as the numbers do.
    directions.sort_by_cached_key(|&u| key(u).to_bits());
    (0..MAX_DIRECTIONS).map(|k| directions[(2 * k + 1) * directions.len() / (2 * MAX_DIRECTIONS)]).collect()
}

/// Adds a stretch of a segment to those before it, as a part of the last one if the two meet.
pub(super) fn add_stretch(inside: &mut Vec<[f64; 2]>, [from, to]: [f64; 2]) {
    match inside.last_mut() {
        Some(last) if last[1] >= from => last[1] = last[1].max(to),
        _ => inside.push([from, to]),
    }
}

/// The stretches of a segment that are inside, from the `shares` of its length at which it may enter or
/// leave. Shares within `least` of each other are one.
pub(super) fn stretches_between(
    mut shares: Vec<f64>,
    least: f64,
    is_inside: impl Fn(f64) -> bool,
    inside: &mut Vec<[f64; 2]>,
) {
    shares.retain(|&t| t > least && t < 1.0 - least);
    shares.sort_by(f64::total_cmp);
    shares.dedup_by(|next, last| *next - *last <= least);
    let mut from = 0.0;
    for to in shares.into_iter().chain([1.0]) {
        if is_inside(0.5 * (from + to)) {
            add_stretch(inside, [from, to]);
        }
        from = to;
    }
}

/// The means of some pairs of numbers.
pub(super) fn mean_pair(pairs: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).sum::<f64>() / pairs.len() as f64)
}
