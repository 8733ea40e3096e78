//! Rectangles and boxes, where everything is a product over the axes.

use super::overlap::Overlap;
use super::region::{mean_pair, Region};
use crate::geometry::frame::Frame;
use crate::geometry::vector::{bounds, norm, sub, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use std::array::from_fn;

/// A window with sides along the axes.
#[derive(Debug, Clone)]
pub struct Cuboid<const D: usize> {
    frame: Frame<D>,
    slack: f64,
}

impl<const D: usize> Cuboid<D> {
    pub(super) fn new(frame: Frame<D>) -> Self {
        Self { frame, slack: frame.slack() }
    }

    /// The sides that are left when something of this extent must fit inside.
    fn room(&self, extent: Point<D>) -> Point<D> {
        from_fn(|k| (self.frame.sides()[k] - extent[k].abs()).max(0.0))
    }
}

impl<const D: usize> Region<D> for Cuboid<D> {
    fn frame(&self) -> Frame<D> {
        self.frame
    }

    fn own_sides(&self) -> Point<D> {
        self.frame.sides()
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn volume(&self) -> f64 {
        self.frame.volume()
    }

    fn surface(&self) -> f64 {
        2.0 * self.frame.exposure()
    }

    fn fills_frame(&self) -> bool {
        true
    }

    fn contains(&self, p: Point<D>) -> bool {
        self.frame.grown(self.slack).contains(p)
    }

    fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64 {
        let beyond: Point<D> = from_fn(|k| (self.frame.lo[k] - p[k]).max(p[k] - self.frame.hi[k]));
        let furthest = beyond.into_iter().fold(f64::NEG_INFINITY, f64::max);
        limit.min(if furthest > 0.0 { norm(beyond.map(|x| x.max(0.0))) } else { -furthest })
    }

    fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>) {
        inside.extend(self.frame.clip(a, b, self.slack));
    }

    fn entry_measure(&self, v: Point<D>) -> f64 {
        self.frame.faces().iter().zip(v).map(|(face, along)| face * along.abs()).sum()
    }

    fn overlap(&self, v: Point<D>) -> f64 {
        self.room(v).iter().product()
    }

    fn overlaps(&self, _: f64, _: &Job) -> Result<Option<Overlap<D>>> {
        Ok(Some(Overlap::Cuboid(self.frame.sides())))
    }

    fn overlaps_amply(&self, _: f64) -> bool {
        true
    }

    fn erosion(&self, path: &[Point<D>], _: &Job) -> Result<f64> {
        let [lo, hi] = bounds(path.iter().copied());
        Ok(self.overlap(sub(hi, lo)))
    }

    fn segment_erosion(&self, directions: &[Point<D>], t: f64, _: &Job) -> Result<[f64; 2]> {
        let along = |u: &Point<D>| {
            let sides = self.room(u.map(|x| t * x));
            let volume: f64 = sides.iter().product();
            [volume, if volume > 0.0 { (0..D).map(|k| u[k].abs() * volume / sides[k]).sum() } else { 0.0 }]
        };
        Ok(mean_pair(&directions.iter().map(along).collect::<Vec<_>>()))
    }

    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)> {
        let rule = gauss_legendre(order);
        let node = |number: usize| {
            let picks: [(f64, f64); D] = from_fn(|k| rule[number / order.pow(k as u32) % order]);
            let position = from_fn(|k| (picks[k].0 - 0.5) * self.frame.sides()[k]);
            (position, self.volume() * picks.iter().map(|pick| pick.1).product::<f64>())
        };
        (0..order.pow(D as u32)).map(node).collect()
    }
}
