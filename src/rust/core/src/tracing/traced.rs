//! Traced fibres in the coordinates of their window, and which of them to keep.

use super::strand::{tangent_at, weighted_median};
use crate::geometry::vector::{advance, Point};
use crate::geometry::{clip, cut_ends, path_length, Fibres, Window};
use crate::{Job, Result};
use std::array::from_fn;

/// A fibre that has been traced.
#[derive(Debug, Clone)]
pub struct Traced<const D: usize> {
    /// Its centre line.
    pub path: Vec<Point<D>>,
    /// Its diameter.
    pub diameter: f64,
    /// Its value in an image of labels, or NaN.
    pub label: f64,
}

/// How long a fibre has to be. A label is a fibre whatever its shape, unless the caller has set a length.
#[derive(Debug, Clone, Copy)]
pub struct Sieve {
    /// The least length of a whole fibre.
    pub min_length: f64,
    given: bool,
    widest: f64,
}

impl Sieve {
    /// `cell` is the side of a cell. `widest` is the width of the widest ridges, or NaN. Where sections are
    /// `stretched`, as in a confocal stack, the fibres are mostly neurites, whose twigs are short.
    pub fn new<const D: usize>(
        fibres: &[Traced<D>],
        min_length: Option<f64>,
        cell: f64,
        widest: f64,
        stretched: bool,
    ) -> Self {
        let typical = weighted_median(fibres.iter().map(|f| (f.diameter, path_length(&f.path))).collect());
        let default = (if stretched { 1.75 } else { 3.0 } * typical.unwrap_or(0.0)).max(5.0 * cell);
        Self { min_length: min_length.unwrap_or(default), given: min_length.is_some(), widest }
    }

    /// A blob is not a fibre, however large, and what is wider than any ridge has to be slender to count.
    pub fn passes<const D: usize>(&self, fibre: &Traced<D>, cut: bool) -> bool {
        let (length, share) = (path_length(&fibre.path), if cut { 0.5 } else { 1.0 });
        if !fibre.label.is_nan() {
            return !self.given || length >= share * self.min_length;
        }
        let slender = if fibre.diameter > 1.3 * self.widest { 4.0 } else { 2.0 * share };
        length >= (share * self.min_length).max(slender * fibre.diameter)
    }
}

impl<const D: usize> Traced<D> {
    /// The pieces inside a window, each with the number of its ends on the boundary. An end that is only
    /// `grain` from the boundary is first carried across it.
    pub fn pieces(&self, window: &Window<D>, grain: f64, job: &Job) -> Result<Vec<(Self, u8)>> {
        // Beyond a wall there is only background, so a cut fibre seems to end there with a cap.
        let cap = if window.fills_frame() { 0.0 } else { self.diameter };
        let (near, reach) = (grain + cap * if D == 2 { 0.6 } else { 0.35 }, grain + 1.5 * cap);
        let [first, last] = [(0, -reach), (self.path.len() - 1, reach)].map(|(k, reach)| {
            let beyond = advance(self.path[k], tangent_at(&self.path, k), reach);
            let leaves = window.contains(self.path[k]) && !window.contains(beyond);
            (leaves && window.boundary_distance(self.path[k], 2.0 * near) <= near).then_some(beyond)
        });
        let mut whole = Fibres::default();
        whole.push(&first.into_iter().chain(self.path.iter().copied()).chain(last).collect::<Vec<_>>());
        let piece = |(_, path): (usize, &[Point<D>])| {
            let cuts = cut_ends(path, window, window.slack()).map(u8::from).iter().sum();
            (Self { path: path.iter().map(|&p| onto_faces(p, window)).collect(), ..*self }, cuts)
        };
        Ok(clip(&whole, window, job)?.fibres.parts().map(piece).collect())
    }
}

/// Removes the rounding from a point on a face of the window's frame.
fn onto_faces<const D: usize>(p: Point<D>, window: &Window<D>) -> Point<D> {
    let face =
        |k: usize| [window.lo()[k], window.hi()[k]].into_iter().find(|x| (x - p[k]).abs() <= window.slack());
    from_fn(|k| face(k).unwrap_or(p[k]))
}

/// The pieces of fibres in the specimen that are long enough, each with the number of its ends on the wall.
/// `grain` is how far the window's boundary may be from the true wall.
pub fn in_specimen<const D: usize>(
    fibres: &[Traced<D>],
    window: &Window<D>,
    sieve: Sieve,
    grain: f64,
    job: &Job,
) -> Result<Vec<(Traced<D>, u8)>> {
    let mut kept = Vec::new();
    for fibre in fibres {
        kept.extend(
            fibre
                .pieces(window, grain, job)?
                .into_iter()
                .filter(|(piece, cuts)| sieve.passes(piece, *cuts > 0)),
        );
    }
    Ok(kept)
}
