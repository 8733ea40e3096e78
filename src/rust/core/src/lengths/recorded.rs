//! Data in which short pieces were not recorded, as a tracer drops the stubs at the faces of a scan.
//!
//! With the cut pieces below a length t left out, a fibre of length x ≥ t shows |W ⊖ tu| + hₜ·(x − t) pieces for each
//! unit of its number density, and each of its ends shows from |W ⊖ tu|. So the window acts as a smaller one on fibres
//! that are shorter by t. A shorter fibre shows only whole, from |W ⊖ xu|, which is near |W ⊖ tu| + hₜ·(t − x).

use super::likelihood::window_terms;
use super::view::View;
use crate::error::Kind;
use crate::geometry::Pieces;
use crate::{Job, Result};

/// What leaving out the short cut pieces does to a window.
#[derive(Debug, Clone, Copy)]
pub struct Recorded {
    /// The length t from which on every piece is there, or 0.
    pub least: f64,
    /// |W ⊖ tu|.
    pub volume: f64,
    /// hₜ over the window's own entry measure.
    pub rim: f64,
}

impl<const D: usize> View<'_, D> {
    /// Leaves out the cut pieces below `least`, the length from which on whole ones were recorded. Cut ones were
    /// recorded from half of that, which is used in a window that is too thin for more.
    pub fn drop_stubs(&mut self, least: f64, job: &Job) -> Result<Recorded> {
        let all = Recorded { least: 0.0, volume: self.volume(), rim: 1.0 };
        if self.uncut || least <= 0.0 {
            return Ok(all);
        }
        for (least, room) in [(least, 0.5), (0.5 * least, 0.0)] {
            let is_long = |k: usize| self.lengths[k] >= least - self.resolution();
            let [volume, entry] = match window_terms(self, least, job) {
                Err(error) if error.kind == Kind::Input => continue,
                terms => terms?,
            };
            let pieces = 0..self.lengths.len();
            if volume <= room * all.volume || !pieces.clone().any(|k| is_long(k) && self.cuts(k) < 2) {
                continue;
            }
            let long = pieces.clone().filter(|&k| is_long(k));
            let own: f64 = long.clone().map(|k| self.window.entry_of_chord(self.pieces.fibres.part(k))).sum();
            let rim = if own > 0.0 { entry * long.count() as f64 / own } else { 1.0 };
            let kept: Vec<usize> = pieces.filter(|&k| is_long(k) || self.cuts(k) == 0).collect();
            self.keep(&kept);
            return Ok(Recorded { least, volume, rim });
        }
        Ok(all)
    }

    fn keep(&mut self, kept: &[usize]) {
        let mut fibres = self.pieces.fibres.without_parts();
        kept.iter().for_each(|&k| {
            fibres.push_part(self.pieces.fibres.owners()[k] as usize, self.pieces.fibres.part(k))
        });
        self.pieces = Pieces { fibres, source: kept.iter().map(|&k| self.pieces.source[k]).collect() };
        self.free = kept.iter().map(|&k| self.free[k]).collect();
        self.lengths = kept.iter().map(|&k| self.lengths[k]).collect();
    }
}
