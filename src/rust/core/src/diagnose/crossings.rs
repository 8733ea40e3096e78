//! Whether fibres cross the boundary as often as their length implies.
//!
//! Stationary fibres of length L per volume cross it 2·L·e times, with e the mean entry measure of their directions.

use super::ends::cell_hash;
use super::survey::{spread_choice, Survey};
use crate::geometry::cut_ends;
use crate::geometry::vector::sub;
use crate::special::ln_gamma_tail;

/// The cut ends of a pattern.
#[derive(Debug, Clone)]
pub struct Crossings {
    /// How many there are.
    pub found: f64,
    /// How many there should be.
    pub expected: f64,
    /// The chance of so few.
    pub chance: f64,
    /// The number of all ends, cut or not.
    pub ends: f64,
}

impl<const D: usize> Survey<'_, D> {
    /// Counts the ends within `tolerance` of the boundary. `clumping` is that of [`super::Fill`].
    pub fn crossings(&self, tolerance: f64, clumping: f64) -> Crossings {
        let window = self.window;
        let some = spread_choice(self.samples.len(), 500).into_iter().map(|k| &self.samples[k]);
        let [entry, length] =
            some.fold([0.0; 2], |[e, l], s| [e + s.length * window.entry_measure(s.tangent), l + s.length]);
        let expected =
            if length > 0.0 { 2.0 * self.length() / window.volume() * entry / length } else { 0.0 };
        // Bundles and winding fibres cross in bunches, whose size shows in patches of the boundary.
        let patches = (expected / 6.0).clamp(12.0, 100.0);
        let per_unit = (patches / window.surface()).powf(1.0 / (D - 1) as f64);
        let mut cuts = Vec::new();
        for (_, path) in self.pieces.parts() {
            let ends = [path[0], path[path.len() - 1]].into_iter().zip(cut_ends(path, window, tolerance));
            cuts.extend(
                ends.filter(|end| end.1).map(|end| cell_hash(sub(end.0, window.centre()), per_unit, 0)),
            );
        }
        cuts.sort_unstable();
        let squares: f64 = cuts.chunk_by(|a, b| a == b).map(|patch| patch.len().pow(2) as f64).sum();
        let found = cuts.len() as f64;
        // A few cut ends say little of that, so the clumping of the fibres themselves counts as three bunches.
        let prior = 3.0 * clumping;
        let bunch = ((squares - found * found / patches + prior * clumping) / (found + prior)).max(1.0);
        let chance = ln_gamma_tail(found / bunch + 1.0, (expected / bunch).ln()).exp();
        Crossings { found, expected, chance, ends: 2.0 * self.pieces.part_count() as f64 }
    }
}
