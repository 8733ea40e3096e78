//! The rose of directions.

use crate::geometry::vector::{norm, sub};
use crate::geometry::Fibres;
use std::f64::consts::TAU;

/// The length in each of an even number of sectors, of which the first is centred on the first axis of `plane`.
/// Edges are projected on that plane. Unless they are `oriented`, each counts in both senses.
pub fn rose<const D: usize>(
    pieces: &Fibres<D>,
    plane: [usize; 2],
    sectors: usize,
    oriented: bool,
) -> Vec<f64> {
    let mut lengths = vec![0.0; sectors];
    for (_, a, b) in pieces.edges() {
        let along = plane.map(|axis| sub(b, a)[axis]);
        let sector = ((along[1].atan2(along[0]) / TAU + 1.0) * sectors as f64).round_ties_even() as usize;
        lengths[sector % sectors] += norm(along);
        if !oriented {
            lengths[(sector + sectors / 2) % sectors] += norm(along);
        }
    }
    lengths
}
