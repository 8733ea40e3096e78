//! What a mask and a mesh know exactly.

use crate::geometry::frame::Frame;
use crate::geometry::vector::Point;
use std::fmt::Debug;

/// A solid that can be probed. [`Sampled`](super::Sampled) works out the rest of a window from this.
pub(in crate::geometry::window) trait Shape: Debug + Send + Sync {
    fn frame(&self) -> Frame<3>;
    fn span(&self, u: Point<3>) -> [f64; 2];
    fn volume(&self) -> f64;
    fn surface(&self) -> f64;
    fn entry_measure(&self, v: Point<3>) -> f64;
    fn contains(&self, p: Point<3>) -> bool;
    fn boundary_distance(&self, p: Point<3>, limit: f64) -> f64;
    /// `inside` is empty on entry.
    fn clip_segment(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>);
    /// The same for the segment that crosses the frame along x.
    fn clip_row(&self, y: f64, z: f64, inside: &mut Vec<[f64; 2]>);
    /// The voxels along each side of the frame, if the shape is made of them.
    fn voxels(&self) -> Option<[usize; 3]>;
}

/// By what factor to multiply a number of lines through a frame, so that enough meet a solid of this volume.
pub(super) fn sparseness(frame: &Frame<3>, volume: f64) -> f64 {
    (0.5 * frame.volume() / volume).powf(2.0 / 3.0).clamp(1.0, 64.0)
}
