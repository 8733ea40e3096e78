//! Steps down the energy, by limited-memory BFGS (Nocedal 1980).

use super::energy::{Strain, System};
use crate::geometry::vector::{advance, dot, norm, scale, sub, Point};
use std::collections::VecDeque;

/// The steps that are remembered.
const MEMORY: usize = 5;
/// The step per force while nothing is known of the curvature.
const FIRST_RATE: f64 = 0.2;

type Field<const D: usize> = Vec<Point<D>>;

fn inner<const D: usize>(a: &[Point<D>], b: &[Point<D>]) -> f64 {
    // Several sums at once, which the compiler turns into vectors.
    let (a, b) = (a.as_flattened().chunks_exact(8), b.as_flattened().chunks_exact(8));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(x, y)| x * y).sum();
    let sums = a.zip(b).fold([0.0; 8], |sums, (x, y)| std::array::from_fn(|k| sums[k] + x[k] * y[k]));
    rest + sums.iter().sum::<f64>()
}

fn add_scaled<const D: usize>(to: &mut [Point<D>], other: &[Point<D>], factor: f64) {
    to.as_flattened_mut().iter_mut().zip(other.as_flattened()).for_each(|(x, y)| *x += factor * y);
}

/// A state on its way down.
pub struct Descent<const D: usize> {
    state: Field<D>,
    pub strain: Strain<D>,
    /// Past steps, each with the change of the slope and their inner product.
    past: VecDeque<(Field<D>, Field<D>, f64)>,
}

impl<const D: usize> Descent<D> {
    pub fn new(system: &mut System<D>) -> Self {
        let state = system.state();
        Self { strain: system.strain_at(&state), state, past: VecDeque::new() }
    }

    /// Takes in a change of the system's pairs or springs.
    pub fn refresh(&mut self, system: &mut System<D>) {
        self.strain = system.strain_at(&self.state);
    }

    fn direction(&self) -> Field<D> {
        let mut way = self.strain.slope.clone();
        let mut shares = Vec::new();
        for (step, change, product) in self.past.iter().rev() {
            shares.push(inner(step, &way) / product);
            add_scaled(&mut way, change, -shares[shares.len() - 1]);
        }
        let rate = self.past.back().map_or(FIRST_RATE, |(_, change, product)| product / inner(change, change));
        way.iter_mut().for_each(|v| *v = scale(*v, rate));
        for ((step, change, product), share) in self.past.iter().zip(shares.into_iter().rev()) {
            let factor = share - inner(change, &way) / product;
            add_scaled(&mut way, step, factor);
        }
        way
    }

    /// One step, in which no vector of the state moves further than `stride`.
    pub fn step(&mut self, system: &mut System<D>, stride: f64) {
        let mut step = self.direction();
        for v in &mut step {
            *v = scale(*v, if dot(*v, *v) > stride * stride { -stride / norm(*v) } else { -1.0 });
        }
        for tried in 0.. {
            let state: Field<D> = self.state.iter().zip(&step).map(|(&x, &v)| advance(x, v, 1.0)).collect();
            let strain = system.strain_at(&state);
            let lower = strain.energy < self.strain.energy;
            // The energy has kinks, where rods are parallel or meet a corner. A short step crosses them.
            if lower || tried == 3 {
                let change: Field<D> = strain.slope.iter().zip(&self.strain.slope).map(|(&a, &b)| sub(a, b)).collect();
                let product = inner(&step, &change);
                if !lower {
                    self.past.clear();
                } else if product > 0.0 {
                    self.past.drain(..(self.past.len() + 1).saturating_sub(MEMORY));
                    self.past.push_back((step, change, product));
                }
                (self.state, self.strain) = (state, strain);
                return;
            }
            step.iter_mut().for_each(|v| *v = scale(*v, 0.35));
        }
    }
}
