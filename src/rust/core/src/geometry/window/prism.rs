//! Prisms and cylinders along the z axis, where everything is a product of the base and the height.

use super::ball::Ball;
use super::overlap::Overlap;
use super::polygon::Polygon;
use super::region::{mean_pair, range, typical_directions, Body, Region, AMPLE};
use super::sampled::cell_nodes;
use super::solid_overlap::{Form, SolidOverlap};
use crate::geometry::frame::Frame;
use crate::geometry::vector::{bounds, dot, norm, resize, scale, unit, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use rayon::prelude::*;
use std::f64::consts::PI;
use std::fmt::Debug;
use std::sync::Arc;

/// A product rule with more nodes than this gives way to one on cells.
const MOST_NODES: usize = 100_000;

/// What a prism stands on.
pub(super) trait Base: Region<2> + Debug + Send + Sync {
    /// The least and the greatest of p·v.
    fn span(&self, v: Point<2>) -> [f64; 2];
    /// The overlap of a prism on this base, unless that of the base all but vanishes within `reach`.
    fn form(&self, height: f64, reach: f64, job: &Job) -> Result<Option<Form>>;
}

impl Base for Ball<2> {
    fn span(&self, v: Point<2>) -> [f64; 2] {
        self.extremes(v)
    }

    fn form(&self, height: f64, _: f64, _: &Job) -> Result<Option<Form>> {
        Ok(Some(Form::Cylinder { diameter: self.diameter(), height }))
    }
}

impl Base for Polygon<2> {
    fn span(&self, v: Point<2>) -> [f64; 2] {
        range(self.edges().iter().map(|edge| dot(edge[0], v)))
    }

    fn form(&self, height: f64, reach: f64, job: &Job) -> Result<Option<Form>> {
        Ok(self.table(reach, job)?.map(|table| Form::Prism { table, height }))
    }
}

/// A base, drawn out between two heights.
#[derive(Debug)]
pub(super) struct Prism<B> {
    base: B,
    heights: Frame<1>,
    frame: Frame<3>,
    slack: f64,
}

impl<B: Base> Prism<B> {
    pub fn new(base: B, [bottom, top]: [f64; 2]) -> Self {
        let Frame { lo, hi } = base.frame();
        let frame = Frame { lo: [lo[0], lo[1], bottom], hi: [hi[0], hi[1], top] };
        Self { base, heights: Frame { lo: [bottom], hi: [top] }, frame, slack: frame.slack() }
    }

    fn height(&self) -> f64 {
        self.heights.volume()
    }

    /// The height that is left when something that rises by `rise` must fit inside.
    fn room(&self, rise: f64) -> f64 {
        (self.height() - rise.abs()).max(0.0)
    }

    /// Whether a point is over the base. A turned prism rounds its points more than the base expects.
    fn over_base(&self, p: Point<3>) -> bool {
        self.base.contains(resize(p)) || self.base.boundary_distance(resize(p), self.slack) < self.slack
    }
}

impl<B: Base> Region<3> for Prism<B> {
    fn frame(&self) -> Frame<3> {
        self.frame
    }

    fn own_sides(&self) -> Point<3> {
        self.frame.sides()
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn volume(&self) -> f64 {
        self.base.volume() * self.height()
    }

    fn surface(&self) -> f64 {
        2.0 * self.base.volume() + self.base.surface() * self.height()
    }

    fn fills_frame(&self) -> bool {
        false
    }

    fn contains(&self, p: Point<3>) -> bool {
        self.frame.grown(self.slack).contains(p) && self.over_base(p)
    }

    fn boundary_distance(&self, p: Point<3>, limit: f64) -> f64 {
        let beyond = (self.heights.lo[0] - p[2]).max(p[2] - self.heights.hi[0]);
        if beyond <= 0.0 {
            let wall = self.base.boundary_distance(resize(p), limit);
            return if -beyond < wall && self.base.contains(resize(p)) { -beyond } else { wall };
        }
        let aside =
            if self.base.contains(resize(p)) { 0.0 } else { self.base.boundary_distance(resize(p), limit) };
        limit.min(norm([beyond, aside]))
    }

    fn clip_segment(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>) {
        let Some([from, to]) = self.heights.clip([a[2]], [b[2]], self.slack) else { return };
        self.base.clip_segment(resize(a), resize(b), inside);
        inside.retain_mut(|stretch| {
            *stretch = [stretch[0].max(from), stretch[1].min(to)];
            stretch[0] < stretch[1]
        });
    }

    fn entry_measure(&self, v: Point<3>) -> f64 {
        self.base.volume() * v[2].abs() + self.height() * self.base.entry_measure(resize(v))
    }

    fn overlap(&self, v: Point<3>) -> f64 {
        self.base.overlap(resize(v)) * self.room(v[2])
    }

    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<3>>> {
        let form = self.base.form(self.height(), reach, job)?;
        Ok(form.map(|form| Overlap::Solid(Arc::new(SolidOverlap::new(self.volume(), form)))))
    }

    /// Level shifts are the base's affair. Others are tried at 30° and 60°; upright ones lose no more than in a box.
    fn overlaps_amply(&self, reach: f64) -> bool {
        let rising = |k: i32| {
            let [(sin, cos), (up, out)] =
                [k % 6, 1 + k / 6].map(|steps| (f64::from(steps) * PI / 6.0).sin_cos());
            scale([cos * out, sin * out, up], reach)
        };
        self.base.overlaps_amply(reach) && (0..12).all(|k| self.overlap(rising(k)) >= AMPLE * self.volume())
    }

    fn erosion(&self, path: &[Point<3>], job: &Job) -> Result<f64> {
        let [lo, hi] = bounds(path.iter().copied());
        let shadow: Vec<Point<2>> = path.iter().map(|&p| resize(p)).collect();
        Ok(self.room(hi[2] - lo[2]) * self.base.erosion(&shadow, job)?)
    }

    fn segment_erosion(&self, directions: &[Point<3>], t: f64, job: &Job) -> Result<[f64; 2]> {
        let along = |u: Point<3>| {
            let (flat, room): (Point<2>, _) = (resize(u), self.room(t * u[2]));
            let [area, entry] =
                self.base.segment_erosion(&[unit(flat).unwrap_or([1.0, 0.0])], t * norm(flat), job)?;
            Ok(if room > 0.0 {
                [area * room, area * u[2].abs() + room * norm(flat) * entry]
            } else {
                [0.0; 2]
            })
        };
        let directions = typical_directions(directions.to_vec(), |u| u[2].abs());
        Ok(mean_pair(&directions.into_par_iter().map(along).collect::<Result<Vec<_>>>()?))
    }

    fn gauss_nodes(&self, order: usize) -> Vec<(Point<3>, f64)> {
        let (flat, rule, height) = (self.base.gauss_nodes(order), gauss_legendre(order), self.height());
        if flat.len() * order > MOST_NODES {
            let row = |y: f64, z: f64, inside: &mut Vec<[f64; 2]>| {
                self.clip_segment([self.frame.lo[0], y, z], [self.frame.hi[0], y, z], inside)
            };
            return cell_nodes(&row, &self.frame, self.volume(), order);
        }
        let above = |([x, y], weight): (Point<2>, f64)| {
            rule.iter().map(move |&(t, share)| ([x, y, (t - 0.5) * height], weight * share * height))
        };
        flat.into_iter().flat_map(above).collect()
    }
}

impl<B: Base> Body for Prism<B> {
    fn span(&self, u: Point<3>) -> [f64; 2] {
        let (flat, upright) =
            (self.base.span(resize(u)), range([self.heights.lo[0], self.heights.hi[0]].map(|z| z * u[2])));
        [flat[0] + upright[0], flat[1] + upright[1]]
    }
}
