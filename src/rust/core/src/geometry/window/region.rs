//! What a shape must know to be a window.

use super::overlap::Overlap;
use crate::geometry::frame::Frame;
use crate::geometry::vector::Point;
use crate::{Job, Result};

/// The operations that depend on a window's shape. None has a default, so a new shape cannot forget one.
/// [`Window`](super::Window) documents those that it passes on.
pub(super) trait Region<const D: usize> {
    fn frame(&self) -> Frame<D>;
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
    /// `reach` is less than every side of the frame. `None` if the overlap all but vanishes within it.
    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<D>>>;
    /// Whether every shift of this length, at most a quarter of the frame, leaves an ample overlap.
    fn overlaps_amply(&self, reach: f64) -> bool;
    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64>;
    fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]>;
    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)>;
}

/// The means of some pairs of numbers.
pub(super) fn mean_pair(pairs: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|k| pairs.iter().map(|pair| pair[k]).sum::<f64>() / pairs.len() as f64)
}
