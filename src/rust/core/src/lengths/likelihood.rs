//! The two likelihoods of a parametric law of lengths, from the pieces that show at least the length t.
//!
//! With all ends, a piece of length x with no, one or two cut ends counts f(x), S(x) or I(x) = ∫ₓ^∞ S. Each is
//! divided by |W ⊖ tu|·S(t) + hₜ·I(t), with the erosion and its entry measure hₜ averaged over the pieces'
//! directions.
//!
//! Given the true ends, the fibre that starts at each is a typical one, whatever the window. A piece counts
//! f(x)/S(t) or S(x)/S(t) once for each of its true ends. The sum is halved, so that a whole fibre counts once.
//!
//! Maps of several scales each have their own t. If they share the law and the number of fibres per area, S(t) in the
//! last likelihood becomes the sum of |W ⊖ tu|·S(t) over the maps, so that their counts tell of the law too.

use super::classical::given_true_ends;
use super::observe::Row;
use super::view::{ends_of, View};
use crate::error::short;
use crate::geometry::vector::{sub, unit};
use crate::geometry::Point;
use crate::job::reduce_in_order;
use crate::laws::Parametric;
use crate::{Error, Job, Result};

const PIECES_PER_TASK: usize = 4096;
/// A cut-off must leave this many pieces.
pub(super) const FEWEST_PIECES: usize = 10;

/// All the pieces, and what a fit must know of their window.
#[derive(Debug, Clone, Copy)]
pub struct Sample<'a> {
    /// A row for each piece, shortest first.
    pub rows: &'a [Row],
    /// The window's area or volume.
    pub volume: f64,
    /// The diagonal of its frame.
    pub diameter: f64,
    /// The difference below which lengths count as equal.
    pub resolution: f64,
}

impl<'a> Sample<'a> {
    /// The pieces that show at least a length.
    pub fn above(&self, lower: f64) -> &'a [Row] {
        &self.rows[self.rows.partition_point(|row| row.length < lower - self.resolution)..]
    }

    /// The same, or an error if they are too few.
    pub fn enough_above(&self, lower: f64) -> Result<&'a [Row]> {
        let kept = self.above(lower);
        if !kept.is_empty() && (lower == 0.0 || kept.len() >= FEWEST_PIECES) {
            return Ok(kept);
        }
        let found = match (kept.len(), self.rows.last()) {
            (0, Some(longest)) => {
                format!(
                    "`lower` must be less than the longest piece, which is {}: 0 fibres reach",
                    short(longest.length)
                )
            }
            (1, _) => "Too few fibres: only 1 reaches".to_owned(),
            (count, _) => format!("Too few fibres: only {count} reach"),
        };
        let remedy = match self.rows.len().checked_sub(FEWEST_PIECES) {
            Some(k) => format!("Use a `lower` below {}.", short(self.rows[k].length)),
            None => "Use more data, or a family that needs no cut-off.".to_owned(),
        };
        Err(Error::input(format!(
            "{found} the cut-off of {}, and a fit needs at least {FEWEST_PIECES}. {remedy}",
            short(lower)
        )))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    pub length: f64,
    pub ln_length: f64,
    pub weight: f64,
    pub fibre: u32,
    pub cuts: u8,
}

/// The pieces that are kept, and the window's part in their likelihood.
#[derive(Debug)]
pub struct Likelihood<'a> {
    pub(super) sample: Sample<'a>,
    pub(super) pieces: Vec<Piece>,
    /// The sum of their weights.
    pub(super) size: f64,
    pub(super) lower: f64,
    /// |W ⊖ tu| and hₜ, unless the true ends are given.
    pub(super) window: Option<[f64; 2]>,
    /// The cut-off and |W ⊖ tu| of each map, if the pieces come from several.
    maps: Vec<[f64; 2]>,
    /// The rough centre and spread of the logarithms of the lengths, which scale a search.
    pub(super) centre: f64,
    pub(super) spread: f64,
}

impl<'a> Likelihood<'a> {
    /// With the [`window_terms`] for `lower`, the likelihood of all ends; without, that given the true ends.
    pub fn new(sample: Sample<'a>, lower: f64, window: Option<[f64; 2]>) -> Result<Self> {
        let kept = sample.enough_above(lower)?;
        if kept.iter().all(|row| row.cuts == 2) {
            return Err(Error::input(
                "Every piece that is kept is cut at both ends: with no whole fibre and no end in view, the fibres \
                 could be of any length. Use a larger window, or a smaller `lower`.",
            ));
        }
        if window.is_none() && kept.iter().all(|row| row.cuts > 0) {
            return Err(Error::input(format!(
                "No whole fibre is among the {} pieces that are kept, so the true ends give only lower bounds. Use \
                 a larger window, a smaller `lower`, or `family = \"exp\"` with `ends = \"all\"`.",
                kept.len()
            )));
        }
        let piece = |&Row { length, fibre, cuts, .. }: &Row| {
            let weight = if window.is_some() { 1.0 } else { 1.0 - 0.5 * f64::from(cuts) };
            Piece { length, ln_length: length.ln(), weight, fibre, cuts }
        };
        let pieces: Vec<Piece> = kept.iter().map(piece).filter(|piece| piece.weight > 0.0).collect();
        let fewest = pieces.iter().map(|piece| piece.cuts).min().unwrap_or(0);
        let centre = mean(pieces.iter().filter(|piece| piece.cuts == fewest).map(|piece| piece.ln_length));
        // A cut piece that is shorter than the whole ones is no evidence of spread.
        let telling = pieces.iter().filter(|piece| piece.cuts == fewest || piece.ln_length > centre);
        let spread = mean(telling.map(|piece| (piece.ln_length - centre).powi(2))).sqrt();
        let size = pieces.iter().map(|piece| piece.weight).sum();
        Ok(Self { sample, pieces, size, lower, window, maps: Vec::new(), centre, spread })
    }

    /// The likelihood given the true ends, for a sample of the pieces that reach the cut-off of their own map. Each
    /// map is given by that cut-off and |W ⊖ tu|.
    pub fn across(self, maps: Vec<[f64; 2]>) -> Self {
        Self { maps, ..self }
    }

    /// The numbers of kept pieces with no, one and two cut ends.
    pub fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|cuts| self.sample.above(self.lower).iter().filter(|row| row.cuts == cuts).count())
    }

    /// The number of fibres above the cut-off, per unit area or volume.
    pub fn intensity(&self, law: &Parametric) -> f64 {
        let Sample { rows, volume, resolution, .. } = self.sample;
        if self.window.is_some() || !self.maps.is_empty() {
            return self.size * (law.ln_survival(self.lower, self.lower.ln()) - self.ln_divisor(law)).exp();
        }
        let above =
            if self.lower > 0.0 { 1.0 - given_true_ends(rows).before(self.lower - resolution) } else { 1.0 };
        0.5 * rows.iter().map(Row::true_ends).sum::<usize>() as f64 * above / volume
    }

    pub(super) fn longest(&self) -> f64 {
        self.sample.rows.last().map_or(0.0, |row| row.length)
    }

    pub(super) fn ln_divisor(&self, law: &Parametric) -> f64 {
        let (t, survival) = (self.lower, law.ln_survival(self.lower, self.lower.ln()));
        if !self.maps.is_empty() {
            let seen = |&[t, volume]: &[f64; 2]| volume * (law.ln_survival(t, t.ln()) - survival).exp();
            return survival + self.maps.iter().map(seen).sum::<f64>().ln();
        }
        let Some([volume, entry]) = self.window else { return survival };
        let excess = law.ln_excess(t, t.ln());
        excess + (volume * (survival - excess).exp() + entry).ln()
    }

    pub(super) fn value(&self, law: &Parametric, job: &Job) -> Result<f64> {
        let chunks: Vec<_> = self.pieces.chunks(PIECES_PER_TASK).collect();
        let term = |piece: &Piece| piece.weight * piece.ln_chance(law);
        let task = |k: usize| job.check().map(|()| chunks[k].iter().map(term).sum::<f64>());
        let sum = reduce_in_order(chunks.len(), &task, &|sum, part| *sum += part)?;
        Ok(sum - self.size * self.ln_divisor(law))
    }
}

impl Piece {
    pub fn ln_chance(&self, law: &Parametric) -> f64 {
        match self.cuts {
            0 => law.ln_density(self.length, self.ln_length),
            1 => law.ln_survival(self.length, self.ln_length),
            _ => law.ln_excess(self.length, self.ln_length),
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// The means of |W ⊖ tu| and of its entry measure over the directions u of the pieces that show at least t.
/// If there are none, [`Likelihood::new`] will say so.
pub fn window_terms<const D: usize>(view: &View<D>, t: f64, job: &Job) -> Result<[f64; 2]> {
    let least = t - view.resolution();
    let kept = (0..view.lengths.len()).filter(|&k| view.lengths[k] >= least);
    let paths = kept.map(|k| view.pieces.fibres.part(k));
    if t == 0.0 {
        return Ok([view.window.volume(), mean(paths.map(|path| view.window.entry_of_chord(path)))]);
    }
    let direction = |path: &[Point<D>]| {
        let [first, last] = ends_of(path);
        unit(sub(last, first)).or_else(|| unit(sub(path[1], first)))
    };
    let directions: Vec<Point<D>> = paths.filter_map(direction).collect();
    if directions.is_empty() {
        return Ok([0.0; 2]);
    }
    let terms = view.window.segment_erosion(&directions, t, job)?;
    if terms[0] > 0.0 {
        return Ok(terms);
    }
    Err(Error::input("A segment of length `lower` does not fit in the window. Use a smaller `lower`."))
}
