//! Steps down the energy, with momentum.
//!
//! Inertia carries the rods along each other and out of shallow traps. Methods that only ever go downhill, such as
//! L-BFGS and FIRE, come to rest in the first trap, and jam at a fifth less content.

use super::energy::{Strain, System};
use crate::geometry::vector::{add, advance, dot, norm, scale, Point};

/// The gain in speed per force. At twice this, the contacts of a dense packing shake it apart.
const RATE: f64 = 0.1;
/// A rod with more neighbours than this is made heavier, for the same reason.
const NEIGHBOURS: f64 = 32.0;

/// Rods in motion.
pub struct Descent<const D: usize> {
    pub strain: Strain<D>,
    speeds: Vec<Point<D>>,
    rates: Vec<f64>,
}

impl<const D: usize> Descent<D> {
    /// The rods at rest.
    pub fn new(system: &mut System<D>) -> Self {
        let speeds = vec![[0.0; D]; 2 * system.rods.len()];
        let mut descent = Self { strain: Strain::default(), speeds, rates: Vec::new() };
        descent.refresh(system);
        descent
    }

    /// Takes in a change of the system's pairs or springs.
    pub fn refresh(&mut self, system: &mut System<D>) {
        let mut counts = vec![0.0; system.rods.len()];
        system.pairs.iter().flat_map(|pair| [pair.i, pair.j]).for_each(|rod| counts[rod as usize] += 1.0);
        self.rates = counts.into_iter().map(|count| RATE / f64::max(1.0, count / NEIGHBOURS)).collect();
        self.strain = system.strain_at(&system.state());
    }

    /// One step, which keeps a share `momentum` of the last. No vector of the state moves further than `stride`.
    pub fn step(&mut self, system: &mut System<D>, momentum: f64, stride: f64) {
        let mut state = system.state();
        for (k, (place, speed)) in state.iter_mut().zip(&mut self.speeds).enumerate() {
            *speed = advance(scale(*speed, momentum), self.strain.slope[k], -self.rates[k / 2]);
            if dot(*speed, *speed) > stride * stride {
                *speed = scale(*speed, stride / norm(*speed));
            }
            *place = add(*place, *speed);
        }
        self.strain = system.strain_at(&state);
    }
}
