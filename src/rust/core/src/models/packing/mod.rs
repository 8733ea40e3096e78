//! Dense packings of rods. All are put down at once, and those that overlap are pushed apart.
//!
//! The packing is made in a periodic cell, or between the walls of the window. An open window is cut out of a larger
//! cell, so it has no edge effects.

mod descent;
mod energy;
mod limit;
mod neighbours;
mod settle;
mod space;
mod start;
#[cfg(test)]
mod tests;

use super::hitting::shows;
use super::{check_size, Contacts, Rods, Simulator};
use crate::geometry::vector::{ball_volume, dot};
use crate::geometry::{Fibres, Frame, Window};
use crate::laws::{DirectionLaw, LengthLaw, Side};
use crate::random::{stream, Random};
use crate::{Error, Job, Result};
use energy::System;
use settle::{scatter, settle, Outcome};
use space::Space;
use std::f64::consts::PI;

/// Up to this crowding, rods that are put down one after another have their due intensity.
const SEQUENTIAL_CROWDING: f64 = 2.0;
/// What one rod takes while it is pushed, as a number of vertices of a pattern.
const VERTICES_PER_ROD: f64 = 12.0;

/// How many rods there are.
#[derive(Debug, Clone, Copy)]
pub enum Content {
    /// Their number per unit area or volume.
    Intensity(f64),
    /// The share of space that they fill, as cylinders with flat ends.
    Fraction(f64),
}

/// What the boundary of the window does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    /// It cuts the rods.
    Open,
    /// Rods that leave by one face come in by the opposite one.
    Periodic,
    /// It keeps them inside.
    Walls,
}

/// Straight rods with rounded ends that cannot overlap.
#[derive(Debug, Clone)]
pub struct Packing<const D: usize> {
    /// How many.
    pub content: Content,
    /// The lengths of their axes.
    pub length: LengthLaw,
    /// Their diameters, which are independent of the lengths.
    pub diameter: LengthLaw,
    /// Their directions.
    pub direction: DirectionLaw<D>,
    /// The angle by which pushing may turn a rod. It may be 0 or infinite.
    pub turn: f64,
    /// What the boundary does.
    pub bounds: Bounds,
    /// Whether the content and a tensor are met, or vary by chance as they do between specimens.
    pub exact: bool,
}

/// The copies of rods that show in a window.
#[derive(Debug, Clone, Default)]
pub struct Packed<const D: usize> {
    /// Their axes, whole.
    pub fibres: Fibres<D>,
    /// Their diameters.
    pub diameters: Vec<f64>,
    /// The rod of which each is a copy.
    pub rods: Vec<usize>,
}

impl<const D: usize> Packing<D> {
    /// The cross-section of a rod, from its diameter or the square of that.
    fn section(diameter: f64, squared: f64) -> f64 {
        if D == 2 {
            diameter
        } else {
            0.25 * PI * squared
        }
    }

    fn mean_volume(&self) -> f64 {
        self.length.mean() * Self::section(self.diameter.mean(), self.diameter.moment(2, 0.0, Side::Beyond))
    }

    /// The number of rods per unit area or volume.
    pub fn intensity(&self) -> f64 {
        match self.content {
            Content::Intensity(intensity) => intensity,
            Content::Fraction(fraction) => fraction / self.mean_volume(),
        }
    }

    /// How many others a rod would overlap if all lay independently, from Onsager's excluded volume. Long rods jam at
    /// about 11 in space (Philipse 1996).
    pub fn crowding(&self) -> f64 {
        let random = &mut stream(0, 0);
        let sine =
            |_| (1.0 - dot(self.direction.draw(random), self.direction.draw(random)).powi(2)).max(0.0).sqrt();
        let (sine, l, d) =
            ((0..256).map(sine).sum::<f64>() / 256.0, self.length.mean(), self.diameter.mean());
        let sides = if D == 2 { l * l * sine + 4.0 * l * d } else { 2.0 * l * d * (l * sine + PI * d) };
        self.intensity() * (sides + ball_volume::<D>(d))
    }

    /// The same rods put down one after another, where that is sound.
    fn sequential(&self) -> Option<Rods<D>> {
        let (Content::Intensity(intensity), [diameter, widest]) = (self.content, self.diameter.range())
        else {
            return None;
        };
        let plain = self.bounds == Bounds::Open && !matches!(self.direction, DirectionLaw::Tensor(_));
        (plain && diameter == widest && self.crowding() <= SEQUENTIAL_CROWDING).then(|| Rods {
            intensity,
            length: self.length.clone(),
            direction: self.direction.clone(),
            diameter,
        })
    }

    fn space<'a>(&self, window: &'a Window<D>) -> Space<'a, D> {
        // Few rods are then long enough to show twice.
        let margin = 0.5 * self.length.exceeded_with(0.1) + self.diameter.mean();
        let frame = if self.bounds == Bounds::Open { window.frame().grown(margin) } else { window.frame() };
        Space { frame, walls: (self.bounds == Bounds::Walls).then_some(window) }
    }

    /// Packs a share `level` of the content. A tensor is also held in the `view`.
    fn attempt<'a>(
        &self,
        (space, view): (Space<'a, D>, Option<&Window<D>>),
        level: f64,
        random: &mut Random,
        job: &Job,
    ) -> Result<(System<'a, D>, Outcome)> {
        let mut system = self.start(space, level, random, job)?;
        if system.rods.is_empty() {
            return Ok((system, Outcome::Clear));
        }
        scatter(&mut system, random, job)?;
        let reweigh =
            |system: &mut System<D>| view.into_iter().for_each(|view| self.hold_in_view(system, view));
        let outcome = settle(&mut system, reweigh, random, job)?;
        Ok((system, outcome))
    }

    /// One packing, or an error that tells how much can be packed.
    pub fn pack(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Packed<D>> {
        if let Some(rods) = self.sequential() {
            let fibres = rods.simulate(window, random, job)?;
            let count = fibres.count();
            return Ok(Packed { fibres, diameters: vec![rods.diameter; count], rods: (0..count).collect() });
        }
        if self.bounds == Bounds::Periodic && !window.fills_frame() {
            return Err(Error::input("A periodic cell must be a rectangle or a box. Give one as `window`."));
        }
        if !self.mean_volume().is_finite() {
            return Err(Error::input(
                "The rods have no finite mean volume. Give `diameter` an upper cut-off.",
            ));
        }
        check_size::<D>(self.size(window), job)?;
        let space = self.space(window);
        self.check_room(space, job)?;
        match self.attempt((space, Some(window)), 1.0, random, job)? {
            (system, Outcome::Clear) => Ok(self.shown(&system, window)),
            (_, outcome) => Err(self.refusal(space, 1.0, Some(outcome), job)),
        }
    }

    fn shown(&self, system: &System<D>, window: &Window<D>) -> Packed<D> {
        let mut packed = Packed::default();
        for (k, rod) in system.rods.iter().enumerate() {
            // In a periodic cell a copy also counts if only its side reaches in, so that opposite faces match.
            let periodic = self.bounds == Bounds::Periodic;
            let frame: Frame<D> = window.frame().grown(if periodic { rod.radius } else { 0.0 });
            system.space.copies(rod, &frame, |ends| {
                if frame.clip(ends[0], ends[1], 0.0).is_some() && (periodic || shows(&ends, [0.0; D], window))
                {
                    packed.fibres.push(&ends);
                    packed.diameters.push(2.0 * rod.radius);
                    packed.rods.push(k);
                }
            });
        }
        packed
    }
}

impl<const D: usize> Simulator<D> for Packing<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        if let Some(rods) = self.sequential() {
            return rods.size(window);
        }
        let (intensity, length) = (self.intensity(), self.length.mean());
        let stretch = Contacts::<D>::best_length(intensity * length, 1.0, 2.0 * self.diameter.mean());
        intensity * self.space(window).volume() * (VERTICES_PER_ROD + length / stretch)
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        Ok(self.pack(window, random, job)?.fibres)
    }
}
