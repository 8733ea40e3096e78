//! Poisson processes of the curves that hit a box.
//!
//! A curve hits a box if it starts there, or else has a first entry through a face. Curves that start
//! inside are typical ones. Those that cross a face are weighted by length, cross it at a uniform
//! place along themselves, and do so in proportion to the cosine with its normal. Drawing both kinds
//! needs no bound on the length, so it is exact under any law of finite mean.

use crate::geometry::vector::{add, distance, lerp, sub, Point};
use crate::geometry::{path_length, Frame, Window};
use crate::laws::LengthLaw;
use crate::random::{poisson, Random};
use crate::{Job, Result};
use rand::Rng;

/// No curve is longer than this many diagonals of the box: beyond it, rounding would move the
/// visible part.
const LONGEST: f64 = 1e6;

/// The longest curve that is drawn for a box.
pub(super) fn longest<const D: usize>(frame: &Frame<D>) -> f64 {
    LONGEST * frame.diagonal()
}

impl<const D: usize> Frame<D> {
    /// Where a candidate line along the unit vector `u` enters, unless it is thinned out.
    pub(crate) fn entry(&self, u: Point<D>, random: &mut Random) -> Option<Point<D>> {
        let (faces, mut rest) = (self.faces(), random.random::<f64>() * self.exposure());
        let axis = (0..D).find(|&k| {
            rest -= faces[k] * u[k].abs();
            rest < 0.0
        })?;
        let mut p = self.uniform(random);
        p[axis] = if u[axis] > 0.0 { self.lo[axis] } else { self.hi[axis] };
        Some(p)
    }

    /// The shift that makes a candidate curve enter for the first time, unless it is thinned out.
    pub(crate) fn first_entry(&self, path: &[Point<D>], random: &mut Random) -> Option<Point<D>> {
        let mut rest = random.random::<f64>() * path_length(path);
        let edge = path.windows(2).position(|edge| {
            rest -= distance(edge[0], edge[1]);
            rest < 0.0
        })?;
        let (a, b) = (path[edge], path[edge + 1]);
        let length = distance(a, b);
        let entry = self.entry(sub(b, a).map(|x| x / length), random)?;
        let shift = sub(entry, lerp(b, a, -rest / length));
        let earlier = |edge: &[Point<D>]| self.clip(add(edge[0], shift), add(edge[1], shift), 0.0).is_some();
        (!path[..=edge].windows(2).any(earlier)).then_some(shift)
    }

    /// The mean number of candidates that [`Self::hitting`] draws.
    pub(crate) fn candidates(&self, intensity: f64, law: &LengthLaw) -> f64 {
        intensity * (self.volume() + law.mean() * self.exposure())
    }

    /// Visits the curves of a stationary Poisson process that hit the box. `shape` draws a curve of a
    /// given length about the origin, and `visit` gets that curve and its germ.
    pub(crate) fn hitting(
        &self,
        intensity: f64,
        law: &LengthLaw,
        random: &mut Random,
        job: &Job,
        shape: impl Fn(f64, &mut Random, &mut Vec<Point<D>>),
        mut visit: impl FnMut(&[Point<D>], Point<D>, &mut Random),
    ) -> Result<()> {
        let (mut path, longest) = (Vec::new(), longest(self));
        for _ in 0..poisson(intensity * self.volume(), random) {
            job.check()?;
            shape(law.draw(random).min(longest), random, &mut path);
            visit(&path, sub(self.uniform(random), path[0]), random);
        }
        for _ in 0..poisson(intensity * law.mean() * self.exposure(), random) {
            job.check()?;
            shape(law.draw_weighted(random).min(longest), random, &mut path);
            if let Some(germ) = self.first_entry(&path, random) {
                visit(&path, germ, random);
            }
        }
        Ok(())
    }
}

/// Whether a shifted curve shows in the window.
pub fn shows<const D: usize>(path: &[Point<D>], shift: Point<D>, window: &Window<D>) -> bool {
    let mut inside = Vec::new();
    path.windows(2).any(|edge| {
        let (a, b) = (add(edge[0], shift), add(edge[1], shift));
        a != b
            && (window.contains(a) || {
                window.clip_segment(a, b, &mut inside);
                !inside.is_empty()
            })
    })
}
