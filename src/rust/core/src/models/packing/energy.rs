//! What pushes the rods: their overlaps, the walls, and springs that hold their directions.
//!
//! The state has two vectors for each rod: its centre, and its direction times its radius of gyration. A step in
//! either then moves the rod's material equally far.

use super::neighbours::{contact, Neighbours};
use super::space::{Rod, Space};
use crate::geometry::vector::{advance, dot, norm, scale, sub, Point};
use crate::laws::{mean_tensor, Tensor};
use rayon::prelude::*;
use std::array::from_fn;

/// Rods are pushed as if they were this much thicker, so that they come clear in a finite number of steps.
pub const SWELLING: f64 = 0.04;
/// How nearly a tensor is held.
const TENSOR_SLACK: f64 = 0.002;
/// Half a rod's length over its radius of gyration.
const ARM: f64 = 1.732_050_807_568_877_2;
/// The pairs that one task takes.
const CHUNK: usize = 1 << 13;

/// A tensor that the rods must keep, under some weights.
#[derive(Debug, Clone)]
pub struct Hold<const D: usize> {
    pub tensor: Tensor<D>,
    pub weights: Vec<f64>,
}

/// The forces at one state.
#[derive(Debug, Clone, Default)]
pub struct Strain<const D: usize> {
    pub energy: f64,
    /// The gradient of the energy by the state.
    pub slope: Vec<Point<D>>,
    /// The rods that overlap another or a wall, some of them more than once, and how deeply, in diameters.
    pub faults: Vec<(u32, f64)>,
    /// Whether every tensor is met.
    pub held: bool,
}

/// Some rods, with all that acts on them.
pub struct System<'a, const D: usize> {
    pub rods: Vec<Rod<D>>,
    pub space: Space<'a, D>,
    pub pairs: Vec<Neighbours<D>>,
    pub holds: Vec<Hold<D>>,
    /// The angle by which a rod may turn freely from its first direction. At 0 it cannot turn at all.
    pub turn: f64,
    pub first_axes: Vec<Point<D>>,
}

impl<const D: usize> System<'_, D> {
    pub fn state(&self) -> Vec<Point<D>> {
        self.rods.iter().flat_map(|rod| [rod.centre, scale(rod.half, 1.0 / ARM)]).collect()
    }

    /// Moves the rods to a state, and returns the forces there.
    pub fn strain_at(&mut self, state: &[Point<D>]) -> Strain<D> {
        for (rod, own) in self.rods.iter_mut().zip(state.chunks_exact(2)) {
            rod.centre = own[0];
            if self.turn > 0.0 {
                rod.half = scale(own[1], (dot(rod.half, rod.half) / dot(own[1], own[1])).sqrt());
            }
        }
        // Until the last loop, the second vector of each rod is the gradient by its `half`.
        let mut strain = Strain { slope: vec![[0.0; D]; state.len()], held: true, ..Strain::default() };
        self.add_overlaps(&mut strain);
        self.add_springs(&mut strain);
        for ((rod, own), slope) in
            self.rods.iter().zip(state.chunks_exact(2)).zip(strain.slope.chunks_exact_mut(2))
        {
            let squared = dot(rod.half, rod.half);
            let across = advance(slope[1], rod.half, -dot(slope[1], rod.half) / squared);
            slope[1] =
                scale(across, if self.turn > 0.0 { (squared / dot(own[1], own[1])).sqrt() } else { 0.0 });
        }
        strain
    }

    fn add_overlaps(&self, strain: &mut Strain<D>) {
        let Strain { energy, slope, faults, .. } = strain;
        let mut push = |rod: u32, place: f64, force: Point<D>| {
            let at = 2 * rod as usize;
            slope[at] = sub(slope[at], force);
            slope[at + 1] = advance(slope[at + 1], force, -place);
        };
        let touching = |pairs: &[Neighbours<D>]| -> Vec<_> {
            let touch = |pair: &Neighbours<D>| {
                let (a, b) = (&self.rods[pair.i as usize], &self.rods[pair.j as usize]);
                let least = a.radius + b.radius;
                let found = contact(a, &b.shifted(self.space.period(pair.cells)), least * (1.0 + SWELLING))?;
                Some((pair.i, pair.j, least, found))
            };
            pairs.iter().filter_map(touch).collect()
        };
        let found: Vec<_> = self.pairs.par_chunks(CHUNK).with_min_len(4).map(touching).collect();
        for (i, j, least, contact) in found.into_iter().flatten() {
            let depth = least * (1.0 + SWELLING) - contact.gap;
            *energy += 0.5 * depth * depth;
            push(i, contact.places[0], scale(contact.normal, depth));
            push(j, contact.places[1], scale(contact.normal, -depth));
            if contact.gap < least * (1.0 + 1e-4) {
                faults.push((j, 1.0 - contact.gap / least));
            }
        }
        for (k, rod) in (0..).zip(&self.rods).take_while(|_| self.space.walls.is_some()) {
            let slack = 2.0 * SWELLING * rod.radius;
            self.space.wall_contacts(rod, rod.radius + slack, |place, depth, normal| {
                *energy += 0.5 * depth * depth;
                push(k, place, scale(normal, depth));
                if depth > 0.99 * slack {
                    faults.push((k, 0.5 * (depth - slack) / rod.radius));
                }
            });
        }
    }

    fn add_springs(&self, strain: &mut Strain<D>) {
        for Hold { tensor, weights } in &self.holds {
            let found = mean_tensor(self.rods.iter().map(Rod::axis).zip(weights.iter().copied()));
            let error: Tensor<D> = from_fn(|k| sub(found[k], tensor[k]));
            strain.held &= error.as_flattened().iter().all(|term| term.abs() < TENSOR_SLACK);
            // This makes the spring about as stiff as one contact.
            let total: f64 = weights.iter().sum();
            let give: f64 =
                self.rods.iter().zip(weights).map(|(rod, w)| w * w / dot(rod.half, rod.half)).sum();
            let stiffness = 0.5 * total * total / give;
            strain.energy += 0.5 * stiffness * error.iter().map(|&row| dot(row, row)).sum::<f64>();
            for ((rod, weight), slope) in self.rods.iter().zip(weights).zip(strain.slope.chunks_exact_mut(2))
            {
                let factor = 2.0 * stiffness * weight / (total * dot(rod.half, rod.half));
                slope[1] = advance(slope[1], error.map(|row| dot(row, rod.half)), factor);
            }
        }
        if self.turn > 0.0 && self.turn.is_finite() {
            for ((rod, &first), slope) in
                self.rods.iter().zip(&self.first_axes).zip(strain.slope.chunks_exact_mut(2))
            {
                let arm = norm(rod.half);
                let away = advance(rod.half, first, -arm);
                let excess = norm(away) - self.turn * arm;
                if excess > 0.0 {
                    strain.energy += 0.5 * excess * excess;
                    slope[1] = advance(slope[1], away, excess / norm(away));
                }
            }
        }
    }
}
