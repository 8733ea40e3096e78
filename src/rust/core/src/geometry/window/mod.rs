//! Observation windows.
//!
//! A shape is a variant of [`Window`] whose type implements `Region`. No code outside this module asks
//! which shape a window has.

mod axes;
mod ball;
mod cuboid;
mod lag_grid;
mod mask;
mod mesh;
mod overlap;
mod overlap_table;
mod placed;
mod polygon;
mod prism;
mod region;
mod sampled;
mod solid;
mod solid_overlap;
#[cfg(test)]
mod solid_tests;
#[cfg(test)]
mod tests;

pub use axes::Axes;
pub use cuboid::Cuboid;
pub use mask::Runs;
pub use mesh::Shell;
pub use overlap::Overlap;
pub use overlap_table::OverlapTable;
pub use placed::Placed;
pub use polygon::Polygon;
pub use solid::Solid;
pub use solid_overlap::SolidOverlap;

use super::fibres::path_length;
use super::frame::Frame;
use super::pose::Pose;
use super::vector::{distance, dot, lerp, resize, sub, unit, Point};
use crate::error::short;
use crate::{Error, Job, Result};
use rand::Rng;
use region::{range, Region, AMPLE};

/// A window that fills less than about a millionth of its frame cannot be hit by chance.
const MOST_TRIES: usize = 20_000_000;
/// A window is sparse if its frame is more than this many times as large.
const SPARSE: f64 = 32.0;
const PROJECT: &str =
    " For longer distances in a thin slab, project the data onto its plane, and give an owin.";

/// A closed window.
#[derive(Debug, Clone)]
pub enum Window<const D: usize> {
    /// A rectangle or a box.
    Cuboid(Cuboid<D>),
    /// A planar region with any number of holes and islands.
    Polygon(Polygon<D>),
    /// A ball, a cylinder, a prism, a mask of voxels or a closed mesh.
    Solid(Placed<D>),
}

/// Calls a method of `Region` on whichever shape a window has.
macro_rules! by_shape {
    ($window:ident.$method:ident($($argument:expr),*)) => {
        match $window {
            Window::Cuboid(shape) => shape.$method($($argument),*),
            Window::Polygon(shape) => shape.$method($($argument),*),
            Window::Solid(shape) => shape.$method($($argument),*),
        }
    };
}

impl<const D: usize> Window<D> {
    /// The box between two corners.
    pub fn cuboid(lo: Point<D>, hi: Point<D>) -> Result<Self> {
        Self::Cuboid(Cuboid::new(Frame { lo, hi })).checked()
    }

    /// The region on the left of some directed edges. `D` must be 2.
    pub fn polygon(edges: Vec<[Point<2>; 2]>) -> Result<Self> {
        Self::Polygon(Polygon::new(edges)).checked()
    }

    /// A solid. `D` must be 3.
    pub fn solid(solid: Solid) -> Result<Self> {
        if D != 3 {
            return Err(Error::input("`window` is in 3D, but the data are planar. Give an owin."));
        }
        Self::Solid(Placed::new(solid)).checked()
    }

    fn checked(self) -> Result<Self> {
        if self.volume() > 0.0 && self.volume().is_finite() && self.sides().iter().all(|&side| side > 0.0) {
            return Ok(self);
        }
        Err(Error::input("`window` has no area or volume. Give a window that surrounds the data."))
    }

    /// The bounding box.
    #[inline]
    pub fn frame(&self) -> Frame<D> {
        by_shape!(self.frame())
    }

    /// The bounding box in the coordinates of a pose.
    pub fn frame_along(&self, pose: &Pose<D>) -> Frame<D> {
        let span = |u: Point<D>| match self {
            Self::Cuboid(_) => {
                let half = 0.5 * dot(self.sides(), u.map(f64::abs));
                [-half, half].map(|end| dot(self.centre(), u) + end)
            }
            Self::Polygon(shape) => range(shape.edges().iter().map(|edge| dot(resize(edge[0]), u))),
            Self::Solid(shape) => shape.span(u),
        };
        let spans = pose.axes.map(|u| span(u).map(|end| end - dot(pose.origin, u)));
        Frame { lo: spans.map(|span| span[0]), hi: spans.map(|span| span[1]) }
    }

    /// The normals, at right angles to each other, of any large flat walls: the axes that the shape itself has.
    pub fn walls(&self) -> Vec<Point<D>> {
        match self {
            Self::Cuboid(_) => Pose::upright().axes.to_vec(),
            Self::Polygon(shape) => shape.walls(),
            Self::Solid(shape) => shape.walls(),
        }
    }

    /// Whether it fills so little of its bounding box that a grid over that would miss it, as do distant outcrops.
    pub fn is_sparse(&self) -> bool {
        self.volume() * SPARSE < self.frame().volume()
    }

    /// The lowest corner of the bounding box.
    pub fn lo(&self) -> Point<D> {
        self.frame().lo
    }

    /// The highest corner of the bounding box.
    pub fn hi(&self) -> Point<D> {
        self.frame().hi
    }

    /// The sides of the bounding box.
    pub fn sides(&self) -> Point<D> {
        self.frame().sides()
    }

    /// The centre of the bounding box.
    pub fn centre(&self) -> Point<D> {
        lerp(self.lo(), self.hi(), 0.5)
    }

    /// The diagonal of the bounding box.
    pub fn diameter(&self) -> f64 {
        self.frame().diagonal()
    }

    /// Whether the window is known to be its own bounding box.
    pub fn fills_frame(&self) -> bool {
        by_shape!(self.fills_frame())
    }

    /// The distance below which two positions differ by rounding alone.
    #[inline]
    pub fn slack(&self) -> f64 {
        by_shape!(self.slack())
    }

    /// The area or volume.
    pub fn volume(&self) -> f64 {
        by_shape!(self.volume())
    }

    /// The perimeter or surface area.
    pub fn surface(&self) -> f64 {
        by_shape!(self.surface())
    }

    /// Whether `p` is inside or on the boundary.
    #[inline]
    pub fn contains(&self, p: Point<D>) -> bool {
        by_shape!(self.contains(p))
    }

    /// The distance from `p`, inside or outside, to the boundary, or `limit` if that is less.
    pub fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64 {
        by_shape!(self.boundary_distance(p, limit))
    }

    /// Sets `inside` to the stretches of the segment from `a` to `b` that lie in the window, as
    /// increasing pairs of shares of its length.
    #[inline]
    pub fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>) {
        inside.clear();
        by_shape!(self.clip_segment(a, b, inside));
    }

    /// The entry measure e(v) = ½∫|n·v| over the boundary: how fast the overlap falls along `v`.
    pub fn entry_measure(&self, v: Point<D>) -> f64 {
        by_shape!(self.entry_measure(v))
    }

    /// The integral of e(tangent) along a polyline: the measure of the shifts at which it enters.
    pub fn entry_along(&self, path: &[Point<D>]) -> f64 {
        path.windows(2).map(|edge| self.entry_measure(sub(edge[1], edge[0]))).sum()
    }

    /// e(u) in the direction of a polyline's chord. A ring has none, and takes the mean of its edges.
    pub fn entry_of_chord(&self, path: &[Point<D>]) -> f64 {
        let (first, last) = (path[0], path[path.len() - 1]);
        match unit(sub(last, first)).filter(|_| distance(first, last) > self.slack()) {
            Some(u) => self.entry_measure(u),
            None => self.entry_along(path) / path_length(path),
        }
    }

    /// The mean of e(u) over all directions, by Cauchy's formula.
    pub fn isotropic_entry(&self) -> f64 {
        self.surface() / if D == 2 { std::f64::consts::PI } else { 4.0 }
    }

    /// c(v) = |W ∩ (W + v)|: exact, but in a mask or a mesh to about 0.1%. For many vectors [`Self::overlaps`] is faster.
    pub fn overlap(&self, v: Point<D>) -> f64 {
        by_shape!(self.overlap(v))
    }

    /// The overlap out to `reach`, or an error if it vanishes there. The last table is kept, so that
    /// repeated calls on one window tabulate it once.
    pub fn overlaps(&self, reach: f64, job: &Job) -> Result<Overlap<D>> {
        let overlap = if reach < self.shortest_side() { by_shape!(self.overlaps(reach, job))? } else { None };
        overlap.ok_or_else(|| {
            Error::input(format!(
                "`r` is too large for the window: shifted by {}, the window no longer overlaps itself, so the \
                 edge correction is infinite. Use distances up to about {}.{}",
                short(reach),
                short(self.safe_distance()),
                if self.slab_distance() > 0.25 * self.shortest_side() { PROJECT } else { "" }
            ))
        })
    }

    /// The default largest distance: a quarter of the shortest side, or less where a shift by that
    /// much would leave under 40% of the window. In a thin slab it is up to 0.6 of the thickness.
    pub fn safe_distance(&self) -> f64 {
        let mut reach = (0.25 * self.shortest_side()).max(self.slab_distance());
        while reach > self.slack() && !by_shape!(self.overlaps_amply(reach)) {
            reach *= 0.8;
        }
        reach
    }

    /// In a slab only the few shifts that are nearly across it lose much of the overlap, so they may be longer.
    fn slab_distance(&self) -> f64 {
        let mut sides = by_shape!(self.own_sides());
        sides.sort_by(f64::total_cmp);
        if D == 3 {
            ((1.0 - AMPLE) * sides[0]).min(sides[1] / 16.0)
        } else {
            0.0
        }
    }

    /// The shortest side of the frame; of a solid that is turned, along its own axes.
    pub fn shortest_side(&self) -> f64 {
        by_shape!(self.own_sides()).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// |W ⊖ path|: the measure of the shifts that keep a whole polyline in the window. It is exact in a
    /// box, and for a segment in any shape but a mask or a mesh. A curve is integrated over scan lines, to about
    /// 0.1%. In a mask or a mesh lines or places are sampled, with an error of about 1% of the window that
    /// differs from fibre to fibre.
    pub fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64> {
        by_shape!(self.erosion(path, job))
    }

    /// The volume of W ⊖ tu and its entry measure along u, each averaged over some unit vectors u.
    pub fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]> {
        by_shape!(self.segment_erosion(directions, t, job))
    }

    /// Nodes, relative to the centre, and weights of a Gauss rule of the given order. Nodes may lie
    /// outside and weights may be negative: the integrand must be smooth on the whole frame.
    pub fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)> {
        by_shape!(self.gauss_nodes(order))
    }

    /// A midpoint rule whose nodes all lie in the window, for integrands that are rough or unknown outside.
    pub fn interior_nodes(&self) -> Vec<(Point<D>, f64)> {
        self.midpoint_nodes(if D == 2 { 256 } else { 48 })
    }

    /// The same, with `count` nodes along each side of the frame, or more if the window fills little of that.
    pub fn midpoint_nodes(&self, count: usize) -> Vec<(Point<D>, f64)> {
        let sparseness = self.frame().volume() / self.volume();
        let finer = match D {
            2 if self.is_sparse() => (0.25 * sparseness).sqrt().min(2e5 / count as f64).max(1.0),
            2 => 1.0,
            _ => (0.5 * sparseness).cbrt().clamp(1.0, 16.0),
        };
        let count = (count as f64 * finer + 1e-6) as usize;
        let middle = |k: usize, n: usize| (k as f64 + 0.5) / n as f64;
        let (lo, sides) = (self.lo(), self.sides());
        let (mut nodes, mut inside) = (Vec::new(), Vec::new());
        for line in 0..count.pow(D as u32 - 1) {
            let shares = [0.0, middle(line % count, count), middle(line / count, count)];
            let start: Point<D> = std::array::from_fn(|k| lo[k] + shares[k] * sides[k]);
            let mut end = start;
            end[0] = self.hi()[0];
            self.clip_segment(start, end, &mut inside);
            for &[from, to] in &inside {
                let steps = ((to - from) * count as f64 - 1e-6).ceil().max(1.0) as usize;
                let node =
                    |k| (lerp(start, end, from + (to - from) * middle(k, steps)), (to - from) / steps as f64);
                nodes.extend((0..steps).map(node));
            }
        }
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        nodes.into_iter().map(|(position, weight)| (position, weight * self.volume() / total)).collect()
    }

    /// A uniform point.
    pub fn random_place(&self, random: &mut impl Rng) -> Result<Point<D>> {
        let frame = self.frame();
        let tries = if self.volume() > 1e-6 * frame.volume() { MOST_TRIES } else { 0 };
        (0..tries).map(|_| frame.uniform(random)).find(|&p| self.contains(p)).ok_or_else(|| {
            Error::limit(
                "`window` is too thin to draw points in: it fills under a millionth of its bounding box. Rotate \
                 the data so that it lies along an axis.",
            )
        })
    }
}
