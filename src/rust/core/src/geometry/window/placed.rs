//! A solid as a window: points are taken into the solid's own axes, and its answers back out.

use super::axes::{from_axes, to_axes};
use super::overlap::Overlap;
use super::region::{Body, Region};
use super::solid::Solid;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{add, lerp, resize, sub, Point};
use crate::{Job, Result};
use std::sync::Arc;

/// A solid and its bounding box. `D` is 3.
#[derive(Debug, Clone)]
pub struct Placed<const D: usize> {
    solid: Solid,
    frame: Frame<D>,
    slack: f64,
}

impl<const D: usize> Placed<D> {
    pub(super) fn new(solid: Solid) -> Self {
        let Frame { lo, hi } = solid.axes.map_or(solid.body.frame(), |axes| {
            let spans = [0, 1, 2].map(|k| solid.body.span(axes.map(|axis| axis[k])));
            Frame { lo: spans.map(|span| span[0]), hi: spans.map(|span| span[1]) }
        });
        Self { frame: Frame { lo: resize(lo), hi: resize(hi) }, slack: solid.body.slack(), solid }
    }

    pub(super) fn walls(&self) -> Vec<Point<D>> {
        self.solid.walls.iter().map(|&normal| self.outer(normal)).collect()
    }

    pub(super) fn span(&self, u: Point<D>) -> [f64; 2] {
        self.body().span(self.own(u))
    }

    fn body(&self) -> &dyn Body {
        &*self.solid.body
    }

    /// A point or a vector in the body's coordinates.
    #[inline]
    fn own(&self, p: Point<D>) -> Point<3> {
        self.solid.axes.as_ref().map_or(resize(p), |axes| to_axes(axes, resize(p)))
    }

    fn all_own(&self, points: &[Point<D>]) -> Vec<Point<3>> {
        points.iter().map(|&p| self.own(p)).collect()
    }

    fn outer(&self, p: Point<3>) -> Point<D> {
        resize(self.solid.axes.as_ref().map_or(p, |axes| from_axes(axes, p)))
    }
}

impl<const D: usize> Region<D> for Placed<D> {
    fn frame(&self) -> Frame<D> {
        self.frame
    }

    fn own_sides(&self) -> Point<D> {
        resize(self.body().own_sides())
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn volume(&self) -> f64 {
        self.body().volume()
    }

    fn surface(&self) -> f64 {
        self.body().surface()
    }

    fn fills_frame(&self) -> bool {
        false
    }

    fn contains(&self, p: Point<D>) -> bool {
        self.body().contains(self.own(p))
    }

    fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64 {
        self.body().boundary_distance(self.own(p), limit)
    }

    fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>) {
        self.body().clip_segment(self.own(a), self.own(b), inside);
    }

    fn entry_measure(&self, v: Point<D>) -> f64 {
        self.body().entry_measure(self.own(v))
    }

    fn overlap(&self, v: Point<D>) -> f64 {
        self.body().overlap(self.own(v))
    }

    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<D>>> {
        Ok(match self.body().overlaps(reach, job)? {
            Some(Overlap::Solid(overlap)) => Some(Overlap::Solid(Arc::new(overlap.along(self.solid.axes)))),
            _ => None,
        })
    }

    fn overlaps_amply(&self, reach: f64) -> bool {
        self.body().overlaps_amply(reach)
    }

    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64> {
        self.body().erosion(&self.all_own(path), job)
    }

    fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]> {
        self.body().segment_erosion(&self.all_own(directions), t, job)
    }

    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)> {
        let own = self.body().frame();
        let shift = sub(self.outer(lerp(own.lo, own.hi, 0.5)), lerp(self.frame.lo, self.frame.hi, 0.5));
        self.body()
            .gauss_nodes(order)
            .into_iter()
            .map(|(p, weight)| (add(self.outer(p), shift), weight))
            .collect()
    }
}
