//! The null model that keeps every fibre's place.

use super::item::{fibre_axes, Collage, Item};
use crate::geometry::vector::{add, advance, dot, sub, unit, Point};
use crate::geometry::{Fibres, Window};
use crate::models::Simulator;
use crate::random::{perpendicular, Random};
use crate::{Job, Result};
use rand::seq::SliceRandom;

/// Observed fibres that stay in place and exchange their directions.
#[derive(Debug, Clone)]
pub struct Turned<const D: usize> {
    fibres: Fibres<D>,
    items: Vec<Item<D>>,
    axes: Vec<Option<Point<D>>>,
}

impl<const D: usize> Turned<D> {
    /// Only fibres that would have been seen in any direction take part, or the window's preference
    /// among directions would bias the test: those centred in the window if fibres are known `whole`,
    /// and otherwise those that can turn without reaching the boundary.
    pub fn new(fibres: Fibres<D>, window: &Window<D>, whole: bool) -> Self {
        let items = Item::all(&fibres);
        let axis = |(item, axis): (&Item<D>, Option<Point<D>>)| {
            let radius = item.radius(&fibres);
            let free = window.contains(item.centre)
                && (whole || window.boundary_distance(item.centre, 2.0 * radius) > radius + window.slack());
            axis.filter(|_| free)
        };
        let axes = items.iter().zip(fibre_axes(&fibres)).map(axis).collect();
        Self { fibres, items, axes }
    }

    /// How many fibres take part.
    pub fn free(&self) -> usize {
        self.axes.iter().flatten().count()
    }
}

impl<const D: usize> Simulator<D> for Turned<D> {
    fn size(&self, _: &Window<D>) -> f64 {
        self.fibres.vertices().len() as f64
    }

    fn draw(&self, _: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let mut others: Vec<Point<D>> = self.axes.iter().flatten().copied().collect();
        others.shuffle(random);
        let mut pattern = Collage::of(&self.fibres);
        for (item, axis) in self.items.iter().zip(&self.axes) {
            job.check()?;
            let Some((from, to)) = axis.and_then(|axis| Some((axis, others.pop()?))) else {
                pattern.add(item, |p| p);
                continue;
            };
            // Two reflections make the least rotation that takes one axis to the other.
            let halfway = unit(add(from, to)).filter(|_| dot(from, to) > -1.0 + 1e-12);
            let halfway = halfway.unwrap_or_else(|| perpendicular(from, random));
            let reflect = |v: Point<D>, normal: Point<D>| advance(v, normal, -2.0 * dot(v, normal));
            let turn = |p| add(item.centre, reflect(reflect(sub(p, item.centre), from), halfway));
            pattern.add(item, turn);
        }
        Ok(pattern.finish())
    }
}
