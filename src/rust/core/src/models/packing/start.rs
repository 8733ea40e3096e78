//! The rods of a packing as they are first put down, and the tensors that they are to keep.

use super::energy::{Hold, System};
use super::settle::TRIES;
use super::space::{Rod, Space};
use super::{Bounds, Content, Packing};
use crate::error::short;
use crate::geometry::vector::{distance, scale};
use crate::geometry::Window;
use crate::laws::{mean_tensor, DirectionLaw};
use crate::random::{poisson, Random};
use crate::{Error, Job, Result};
use rand::Rng;

/// With fewer rods than this, a tensor is left to chance.
const FEWEST_HELD: usize = 8;

impl<const D: usize> Packing<D> {
    /// The rods for a share `level` of the content, at independent places.
    pub(super) fn start<'a>(
        &self,
        space: Space<'a, D>,
        level: f64,
        random: &mut Random,
        job: &Job,
    ) -> Result<System<'a, D>> {
        let mean = level * self.intensity() * space.volume();
        let mut volume = match self.content {
            Content::Fraction(fraction) if self.exact => level * fraction * space.volume(),
            _ => f64::INFINITY,
        };
        let count = match self.bounds {
            _ if volume.is_finite() => usize::MAX,
            _ if !self.exact => poisson(mean, random),
            Bounds::Open => (mean + random.random::<f64>()) as usize,
            _ => mean.round() as usize,
        };
        let (mut rods, mut misfits) = (Vec::new(), 0);
        while rods.len() < count {
            job.check()?;
            let Some(rod) = self.new_rod(&space, random) else {
                misfits += 1;
                if misfits > 5 + rods.len() / 10 {
                    return Err(Error::input(format!(
                        "Many rods are too long or too thick to lie between the walls: their mean length is {}. Use a \
                         larger `window`, or leave out `walls`.",
                        short(self.length.mean())
                    )));
                }
                continue;
            };
            let own = Self::section(2.0 * rod.radius, 4.0 * rod.radius * rod.radius) * rod.length();
            // In an open window the last rod is left to chance, so that the content is right on average.
            if volume < own * if self.bounds == Bounds::Open { random.random() } else { 0.5 } {
                break;
            }
            volume -= own;
            rods.push(rod);
        }
        let first_axes = rods.iter().map(Rod::axis).collect();
        let mut system =
            System { rods, space, pairs: Vec::new(), holds: Vec::new(), turn: self.turn, first_axes };
        system.holds.extend(self.hold(&system.rods));
        Ok(system)
    }

    /// Between walls, a rod that finds no place tries other directions.
    fn new_rod(&self, space: &Space<D>, random: &mut Random) -> Option<Rod<D>> {
        let length = self.length.draw(random).clamp(space.frame.slack(), 20.0 * space.frame.diagonal());
        let radius = 0.5 * self.diameter.draw(random).max(space.frame.slack());
        (0..20 * TRIES).find_map(|_| {
            let mut rod =
                Rod { centre: [0.0; D], half: scale(self.direction.draw(random), 0.5 * length), radius };
            space.place(&mut rod, 1, random).then_some(rod)
        })
    }

    /// The law's own tensor where one was asked for, and otherwise that which the rods happen to have. Walls may turn
    /// the rods of any other law.
    fn hold(&self, rods: &[Rod<D>]) -> Option<Hold<D>> {
        let weights: Vec<f64> = rods.iter().map(Rod::length).collect();
        let tensor = match (&self.direction, self.bounds) {
            _ if self.turn == 0.0 || rods.len() < FEWEST_HELD => return None,
            (DirectionLaw::Tensor(law), _) if self.exact => law.tensor,
            (DirectionLaw::Uniform, Bounds::Periodic) => {
                std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j) / D as f64))
            }
            (DirectionLaw::Uniform | DirectionLaw::About(..) | DirectionLaw::Fitted(..), Bounds::Walls) => {
                return None
            }
            _ => mean_tensor(rods.iter().map(Rod::axis).zip(weights.iter().copied())),
        };
        Some(Hold { tensor, weights })
    }

    /// An open window is cut out of a larger cell. A tensor that was asked for is then held in the window too.
    pub(super) fn hold_in_view(&self, system: &mut System<D>, window: &Window<D>) {
        let asked =
            self.exact && self.bounds == Bounds::Open && matches!(self.direction, DirectionLaw::Tensor(_));
        if !asked || system.holds.is_empty() {
            return;
        }
        let (frame, mut inside) = (window.frame(), Vec::new());
        let visible = |rod: &Rod<D>| {
            let mut sum = 0.0;
            system.space.copies(rod, &frame, |[a, b]| {
                window.clip_segment(a, b, &mut inside);
                sum += distance(a, b) * inside.iter().map(|[from, to]| to - from).sum::<f64>();
            });
            sum
        };
        let weights: Vec<f64> = system.rods.iter().map(visible).collect();
        system.holds.truncate(1);
        if weights.iter().filter(|&&weight| weight > 0.0).count() >= 4 * FEWEST_HELD {
            system.holds.push(Hold { tensor: system.holds[0].tensor, weights });
        }
    }
}
