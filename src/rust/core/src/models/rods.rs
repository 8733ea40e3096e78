//! Straight rods that cannot overlap, put down one after another.

use super::contacts::{Capsule, Contacts};
use super::hitting::shows;
use super::Simulator;
use crate::geometry::vector::{add, advance, scale, Point};
use crate::geometry::{Fibres, Frame, Window};
use crate::laws::{DirectionLaw, LengthLaw};
use crate::random::{poisson, Random};
use crate::{Error, Job, Result};
use rand::Rng;

/// The places that a rod tries before the packing counts as jammed.
const MOST_TRIES: usize = 20_000;

/// Random sequential packing. A rod that finds its place taken tries others, ever further off, and keeps its
/// length and direction. So the intensity and both laws are the given ones, as long as there is ample room: crowded
/// rods drift to the loose edge of the packing. [`Packing`](super::Packing) takes over before that.
#[derive(Debug, Clone)]
pub struct Rods<const D: usize> {
    /// The number of rods per unit area or volume.
    pub intensity: f64,
    /// The lengths of their axes.
    pub length: LengthLaw,
    /// Their directions.
    pub direction: DirectionLaw<D>,
    /// The least distance between two axes.
    pub diameter: f64,
}

impl<const D: usize> Rods<D> {
    /// The distance between neighbouring centres.
    fn spacing(&self) -> f64 {
        self.intensity.powf(-1.0 / D as f64)
    }

    /// The packing is looser near its own edge, which therefore lies well outside the window.
    fn ground(&self, window: &Window<D>) -> Frame<D> {
        window
            .frame()
            .grown(0.5 * self.length.exceeded_with(1e-4) + 2.0 * self.spacing().min(window.diameter()))
    }

    fn capsule_length(&self) -> f64 {
        Contacts::<D>::best_length(self.intensity * self.length.mean(), 1.0, self.diameter)
    }
}

impl<const D: usize> Simulator<D> for Rods<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        self.intensity * self.ground(window).volume() * (2.0 + self.length.mean() / self.capsule_length())
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let (ground, longest) = (self.ground(window), self.capsule_length());
        let mut contacts = Contacts::new(self.size(window) as usize, longest, self.diameter);
        let (mut rods, mut found, sides) = (Fibres::default(), Vec::new(), ground.sides());
        for rod in 0..poisson(self.intensity * ground.volume(), random) as u32 {
            let length = self.length.draw(random).min(2.0 * ground.diagonal());
            let half = scale(self.direction.draw(random), 0.5 * length);
            let ends = [scale(half, -1.0), half];
            let capsules: Vec<_> = Capsule::along(ends, self.diameter, longest).collect();
            // Places are offsets from the lowest corner, and wrap round, which keeps them uniform.
            let first: Point<D> = sides.map(|side| side * random.random::<f64>());
            let mut tries = (0..MOST_TRIES).take_while(|_| job.check().is_ok());
            let place = tries.find_map(|tried| {
                let reach = self.spacing() * (tried as f64).powf(0.5 / D as f64);
                let near = advance(first, [(); D].map(|()| random.random_range(-1.0..1.0)), reach);
                let place = std::array::from_fn(|k| near[k].rem_euclid(sides[k]));
                contacts.touching(rod, &capsules, place, 0, &mut found);
                found.is_empty().then_some(place)
            });
            job.check()?;
            let place = place.ok_or_else(|| {
                Error::limit(
                    "The rods jam: there is no room for so many. Lower `intensity` or `diameter`, or give a \
                     `direction` that aligns them.",
                )
            })?;
            contacts.insert(rod, &capsules, place);
            let germ = add(ground.lo, place);
            if shows(&ends, germ, window) {
                rods.push(&ends.map(|end| add(end, germ)));
            }
        }
        Ok(rods)
    }
}
