//! Laws that have finitely many lengths: a constant, or an estimate's steps.

use super::parametric::Side;
use crate::random::Weights;

/// Increasing lengths, each with a chance.
#[derive(Debug, Clone)]
pub(super) struct Atoms {
    pub lengths: Vec<f64>,
    pub by_number: Weights,
    pub by_length: Weights,
    /// For the powers 0, 1 and 2, the moment of the first k lengths.
    moments: Vec<[f64; 3]>,
}

impl Atoms {
    /// `None` unless the (length, weight) are in order, and have a positive mean.
    pub fn new(atoms: &[(f64, f64)]) -> Option<Self> {
        let lengths: Vec<f64> = atoms.iter().map(|atom| atom.0).collect();
        let by_number = Weights::new(atoms.iter().map(|atom| atom.1)).filter(|_| lengths.is_sorted())?;
        let by_length = Weights::new(atoms.iter().map(|atom| atom.0 * atom.1))?;
        let mut moments = vec![[0.0; 3]];
        for (k, length) in lengths.iter().enumerate() {
            moments.push(std::array::from_fn(|power| {
                moments[k][power] + by_number.share(k) * length.powi(power as i32)
            }));
        }
        Some(Self { lengths, by_number, by_length, moments })
    }

    pub fn moment(&self, k: i32, x: f64, side: Side) -> f64 {
        let below = self.moments[self.lengths.partition_point(|&length| length <= x)][k as usize];
        match side {
            Side::Below => below,
            Side::Beyond => self.moments[self.lengths.len()][k as usize] - below,
        }
    }
}
