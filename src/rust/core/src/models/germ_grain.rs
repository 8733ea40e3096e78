//! Fibres centred on the points of a point process.
//!
//! Independent fibres on Poisson germs are drawn exactly, however long they are. Where germs or fibres
//! depend on each other, the model is drawn in full within a margin that nearly all lengths respect.
//! The few fibres that arrive from beyond it are added independently, which keeps the intensity exact.

use super::field::Field;
use super::hitting::{longest, shows};
use super::points::PointModel;
use super::shape::Shape;
use crate::geometry::vector::{add, dot, unit, Point};
use crate::geometry::{Fibres, Frame, Window};
use crate::laws::{scatter, DirectionLaw, LengthLaw};
use crate::random::Random;
use crate::{Job, Result};
use statrs::function::erf::erfc;
use statrs::function::gamma::gamma_ur;

/// How the fibres depend on each other. A field's number is the scale of its correlation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Dependence {
    /// Not at all.
    None,
    /// The fibres of a cluster scatter by this much about one direction.
    Bundles(f64),
    /// A Gaussian field gives each length its rank in the law (Pawlas and Zikmundová).
    LengthField(f64),
    /// A vector of Gaussian fields gives the direction.
    DirectionField(f64),
    /// That vector gives the direction, and its norm the length's rank (Svane et al., section 6.2).
    VectorField(f64),
}

/// A germ-grain model of fibres.
#[derive(Debug, Clone)]
pub struct GermGrain<const D: usize> {
    /// The fibres' centres of mass.
    pub germs: PointModel<D>,
    /// Their arc lengths.
    pub length: LengthLaw,
    /// Their axes.
    pub direction: DirectionLaw<D>,
    /// Their shape.
    pub shape: Shape,
    /// What ties them together.
    pub dependence: Dependence,
}

impl<const D: usize> GermGrain<D> {
    /// About how many vertices one pattern takes.
    pub(super) fn size(&self, window: &Window<D>) -> f64 {
        let frame = window.frame();
        let near = self.near(&frame).map_or(0.0, |near| self.germs.size_in(&near));
        near.max(frame.candidates(self.germs.peak(), &self.length) * (self.shape.edges() as f64 + 1.0))
    }

    /// The box in which dependence is honoured: wide enough for all but a millionth of the lengths,
    /// unless that would multiply the work.
    fn near(&self, frame: &Frame<D>) -> Option<Frame<D>> {
        if matches!(self.germs, PointModel::Poisson(_)) && self.dependence == Dependence::None {
            return None;
        }
        let budget = 8.0 * self.germs.size_in(frame) + 1e5;
        let mut margin = 0.5 * self.length.exceeded_with(1e-6).min(longest(frame));
        while margin > frame.slack() && self.germs.size_in(&frame.grown(margin)) > budget {
            margin *= 0.9;
        }
        Some(frame.grown(margin))
    }

    /// Every fibre that shows in the window, whole.
    pub(super) fn simulate(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let (frame, mut fibres, mut placed) = (window.frame(), Fibres::default(), Vec::new());
        let mut place = |path: &[Point<D>], germ: Point<D>| {
            if shows(path, germ, window) {
                placed.clear();
                placed.extend(path.iter().map(|&p| add(p, germ)));
                fibres.push(&placed);
            }
        };
        let near = self.near(&frame);
        if let Some(near) = &near {
            self.dependent(&frame, near, random, job, &mut place)?;
        }
        let shape = |length, random: &mut Random, path: &mut Vec<Point<D>>| {
            let axis = self.within_bundle(self.direction.draw(random), random);
            self.shape.draw(length, axis, random, path);
        };
        frame.hitting(self.germs.peak(), &self.length, random, job, shape, |path, germ, random| {
            let thinned = matches!(&self.germs, PointModel::Poisson(trend) if !trend.keeps(germ, random));
            if !thinned && !near.is_some_and(|near| near.contains(germ)) {
                place(path, germ);
            }
        })?;
        Ok(fibres)
    }

    fn within_bundle(&self, axis: Point<D>, random: &mut Random) -> Point<D> {
        match self.dependence {
            Dependence::Bundles(spread) => scatter(axis, spread, random),
            _ => axis,
        }
    }

    /// Visits the fibres whose germs are in `near` and that may reach `frame`.
    fn dependent(
        &self,
        frame: &Frame<D>,
        near: &Frame<D>,
        random: &mut Random,
        job: &Job,
        visit: &mut impl FnMut(&[Point<D>], Point<D>),
    ) -> Result<()> {
        let (count, scale) = match self.dependence {
            Dependence::LengthField(scale) => (1, scale),
            Dependence::DirectionField(scale) | Dependence::VectorField(scale) => (D, scale),
            _ => (0, 1.0),
        };
        let fields: Vec<_> = (0..count).map(|_| Field::new(scale, frame.lo, random)).collect();
        let (mut path, mut cluster, mut shared) = (Vec::new(), None, [0.0; D]);
        for (germ, label) in self.germs.germs(near, random, job)? {
            job.check()?;
            let z: Point<D> = std::array::from_fn(|k| fields.get(k).map_or(0.0, |field| field.at(germ)));
            let length = match self.dependence {
                Dependence::LengthField(_) => {
                    self.length.exceeded_with(0.5 * erfc(z[0] / std::f64::consts::SQRT_2))
                }
                Dependence::VectorField(_) => {
                    self.length.exceeded_with(gamma_ur(0.5 * D as f64, 0.5 * dot(z, z).max(1e-300)))
                }
                _ => self.length.draw(random),
            };
            if frame.distance_to(germ) > 0.5 * length {
                continue;
            }
            if cluster.replace(label) != Some(label) || !matches!(self.dependence, Dependence::Bundles(_)) {
                shared = unit(z).filter(|_| count == D).unwrap_or_else(|| self.direction.draw(random));
            }
            self.shape.draw(
                length.min(longest(frame)),
                self.within_bundle(shared, random),
                random,
                &mut path,
            );
            visit(&path, germ);
        }
        Ok(())
    }
}
