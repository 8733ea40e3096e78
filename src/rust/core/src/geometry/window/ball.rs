//! Balls, and the discs on which cylinders stand.

use super::overlap::Overlap;
use super::region::{Body, Region};
use super::solid_overlap::{disc_share, Form, SolidOverlap};
use crate::geometry::frame::Frame;
use crate::geometry::vector::{advance, ball_volume, bounds, distance, dot, norm, resize, scale, sub, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

/// The points within a radius of a centre.
#[derive(Debug, Clone)]
pub(super) struct Ball<const D: usize> {
    centre: Point<D>,
    radius: f64,
    slack: f64,
}

impl<const D: usize> Ball<D> {
    pub fn new(centre: Point<D>, radius: f64) -> Self {
        Self { centre, radius, slack: Frame { lo: centre, hi: centre }.grown(radius).slack() }
    }

    pub fn diameter(&self) -> f64 {
        2.0 * self.radius
    }

    /// The least and the greatest of p·v over the ball.
    pub fn extremes(&self, v: Point<D>) -> [f64; 2] {
        [-1.0, 1.0].map(|side| dot(self.centre, v) + side * self.radius * norm(v))
    }

    /// The length or area of the shadow of a concentric ball.
    fn shadow(radius: f64) -> f64 {
        if D == 2 {
            2.0 * radius
        } else {
            PI * radius * radius
        }
    }

    /// The measure of the points within the radius of all `vertices`, in polar coordinates about one of them.
    fn common_part(&self, vertices: &[Point<D>], job: &Job) -> Result<f64> {
        static RAYS: LazyLock<[Vec<Point<3>>; 2]> = LazyLock::new(|| {
            let ray = |k: usize, turn: f64, height: f64| {
                let ((sin, cos), across) = ((k as f64 * turn).sin_cos(), (1.0 - height * height).sqrt());
                [across * cos, across * sin, height]
            };
            let golden = |k: usize| ray(k, PI * (3.0 - 5_f64.sqrt()), (k as f64 + 0.5) / 256.0 - 1.0);
            [(0..128).map(|k| ray(k, TAU / 128.0, 0.0)).collect(), (0..512).map(golden).collect()]
        });
        let middle = deepest_point(vertices, self.radius);
        let room = |&p: &Point<D>| (sub(p, middle), self.radius.powi(2) - distance(p, middle).powi(2));
        let rooms: Vec<(Point<D>, f64)> = vertices.iter().map(room).collect();
        if rooms.iter().any(|room| room.1 <= 0.0) {
            return Ok(0.0);
        }
        let mut sum = 0.0;
        for &ray in &RAYS[D - 2] {
            job.check()?;
            let exit = |&(p, room): &(Point<D>, f64)| {
                let ahead = dot(p, resize(ray));
                ahead + (ahead * ahead + room).sqrt()
            };
            sum += ball_volume::<D>(rooms.iter().map(exit).fold(f64::INFINITY, f64::min));
        }
        Ok(sum / RAYS[D - 2].len() as f64)
    }
}

/// Nearly the centre of the smallest ball around some points (Badoiu and Clarkson, Smaller core-sets for
/// balls). It is sought with care only if that ball is nearly as large as `radius`.
fn deepest_point<const D: usize>(points: &[Point<D>], radius: f64) -> Point<D> {
    let [lo, hi] = bounds(points.iter().copied());
    let mut middle = advance(lo, sub(hi, lo), 0.5);
    for step in (0..400).take_while(|_| distance(lo, hi) > radius) {
        let further = |a: &&Point<D>, b: &&Point<D>| distance(**a, middle).total_cmp(&distance(**b, middle));
        let Some(&furthest) = points.iter().max_by(further) else { break };
        middle = advance(middle, sub(furthest, middle), 1.0 / f64::from(step + 8));
    }
    middle
}

impl<const D: usize> Region<D> for Ball<D> {
    fn frame(&self) -> Frame<D> {
        Frame { lo: self.centre, hi: self.centre }.grown(self.radius)
    }

    fn own_sides(&self) -> Point<D> {
        [self.diameter(); D]
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn volume(&self) -> f64 {
        ball_volume::<D>(self.radius)
    }

    fn surface(&self) -> f64 {
        D as f64 * self.volume() / self.radius
    }

    fn fills_frame(&self) -> bool {
        false
    }

    fn contains(&self, p: Point<D>) -> bool {
        let offset = sub(p, self.centre);
        dot(offset, offset) <= (self.radius + self.slack).powi(2)
    }

    fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64 {
        limit.min((distance(p, self.centre) - self.radius).abs())
    }

    fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>) {
        let (held, along) = ([self.contains(a), self.contains(b)], sub(b, a));
        let squared = dot(along, along);
        if held == [true; 2] {
            inside.push([0.0, 1.0]);
        } else if squared > 0.0 {
            let middle = dot(sub(self.centre, a), along) / squared;
            let nearest = advance(sub(a, self.centre), along, middle);
            let half = ((self.radius.powi(2) - dot(nearest, nearest)).max(0.0) / squared).sqrt();
            let from = if held[0] { 0.0 } else { (middle - half).max(0.0) };
            let to = if held[1] { 1.0 } else { (middle + half).min(1.0) };
            inside.extend((from < to).then_some([from, to]));
        }
    }

    fn entry_measure(&self, v: Point<D>) -> f64 {
        Self::shadow(self.radius) * norm(v)
    }

    fn overlap(&self, v: Point<D>) -> f64 {
        let x = (norm(v) / self.diameter()).min(1.0);
        self.volume() * if D == 2 { disc_share(x) } else { (1.0 - x).powi(2) * (1.0 + 0.5 * x) }
    }

    fn overlaps(&self, _: f64, _: &Job) -> Result<Option<Overlap<D>>> {
        let diameter = self.diameter();
        let form =
            if D == 2 { Form::Cylinder { diameter, height: f64::INFINITY } } else { Form::Ball { diameter } };
        Ok(Some(Overlap::Solid(Arc::new(SolidOverlap::new(self.volume(), form)))))
    }

    fn overlaps_amply(&self, _: f64) -> bool {
        true
    }

    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64> {
        match *path {
            [a, b] => Ok(self.overlap(sub(b, a))),
            _ => self.common_part(path, job),
        }
    }

    fn segment_erosion(&self, _: &[Point<D>], t: f64, _: &Job) -> Result<[f64; 2]> {
        let rim = (self.radius.powi(2) - 0.25 * t * t).max(0.0).sqrt();
        Ok([self.overlap(resize([t])), Self::shadow(rim)])
    }

    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)> {
        let rule = gauss_legendre(order);
        let heights = if D == 2 { vec![(0.5, 1.0)] } else { rule.clone() };
        let mut nodes = Vec::new();
        for (height, band) in heights.into_iter().map(|(t, weight)| (2.0 * t - 1.0, weight)) {
            for k in 0..2 * order {
                let ((sin, cos), across) =
                    ((k as f64 * PI / order as f64).sin_cos(), (1.0 - height * height).sqrt());
                let ray: Point<D> = from_fn(|axis| [across * cos, across * sin, height][axis]);
                let sector = self.volume() * band / (2 * order) as f64;
                let shell = |t: f64| D as f64 * t.powi(D as i32 - 1);
                nodes.extend(rule.iter().map(|&(t, w)| (scale(ray, t * self.radius), sector * w * shell(t))));
            }
        }
        nodes
    }
}

impl Body for Ball<3> {
    fn span(&self, u: Point<3>) -> [f64; 2] {
        self.extremes(u)
    }
}
