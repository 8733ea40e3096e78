//! What the window shows: the visible pieces, and which of their ends are the fibres' own.

use crate::geometry::vector::{distance, lerp, norm};
use crate::geometry::{centre_of_mass, clip, cut_ends, path_length, Fibres, Pieces, Point, Window};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// What the data's owner says about the two ends of a fibre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// Both ends are the fibre's own.
    Neither,
    /// The end that is outside, or else nearer the boundary, is cut.
    One,
    /// Both ends are cut.
    Both,
    /// Like `One`, but the other end is cut too if it lies on the boundary.
    AtLeastOne,
}

/// Fibres seen through a window. Each part of a fibre counts as a fibre.
#[derive(Debug)]
pub struct View<'a, const D: usize> {
    pub(super) fibres: &'a Fibres<D>,
    pub(super) window: &'a Window<D>,
    pub(super) pieces: Pieces<D>,
    /// For each piece, whether its first and its last vertex are true ends.
    pub(super) free: Vec<[bool; 2]>,
    /// The length of each piece.
    pub lengths: Vec<f64>,
    /// The number of cut ends at which the data stop, so that the rest of the fibre is unknown.
    pub stumps: usize,
    /// Whether the fibres are whole objects, which the window neither cuts nor selects.
    pub(super) uncut: bool,
}

impl<'a, const D: usize> View<'a, D> {
    /// An end within `tolerance` of the boundary is cut, unless there are `claims`, one for each fibre.
    /// Where the window itself clips a fibre, the end is always cut.
    pub fn new(
        fibres: &'a Fibres<D>,
        window: &'a Window<D>,
        tolerance: f64,
        claims: &[Claim],
        job: &Job,
    ) -> Result<Self> {
        if !claims.is_empty() && claims.len() != fibres.count() {
            return Err(Error::input("`censored` must have one value for each fibre."));
        }
        let pieces = clip(fibres, window, job)?;
        if pieces.source.is_empty() {
            return Err(Error::input(
                "There are no fibres in the window. Check that both have the same units and origin.",
            ));
        }
        let tolerance = tolerance.max(window.slack());
        let judge = |k: usize| {
            job.check()?;
            let (part, piece) = (pieces.source[k], pieces.fibres.part(k));
            let (ends, own) = (ends_of(piece), ends_of(fibres.part(part)));
            let cut = cut_own_ends(fibres, part, window, tolerance, claims);
            let stops = [0, 1].map(|end| distance(ends[end], own[end]) <= tolerance);
            Ok((
                [0, 1].map(|end| stops[end] && !cut[end]),
                (0..2).filter(|&end| stops[end] && cut[end]).count(),
            ))
        };
        let judged: Vec<_> = (0..pieces.source.len()).into_par_iter().map(judge).collect::<Result<_>>()?;
        Ok(Self {
            fibres,
            window,
            free: judged.iter().map(|piece| piece.0).collect(),
            stumps: judged.iter().map(|piece| piece.1).sum(),
            lengths: pieces.fibres.parts().map(|(_, piece)| path_length(piece)).collect(),
            pieces,
            uncut: false,
        })
    }

    /// Whole objects: every part is a piece with two true ends, wherever it lies.
    pub fn whole(fibres: &'a Fibres<D>, window: &'a Window<D>) -> Self {
        let count = fibres.part_count();
        Self {
            fibres,
            window,
            pieces: Pieces { fibres: fibres.clone(), source: (0..count).collect() },
            free: vec![[true; 2]; count],
            lengths: fibres.parts().map(|(_, path)| path_length(path)).collect(),
            stumps: 0,
            uncut: true,
        }
    }

    /// The number of cut ends of a piece.
    pub fn cuts(&self, piece: usize) -> u8 {
        self.free[piece].iter().map(|&free| u8::from(!free)).sum()
    }

    /// The numbers of pieces with no, one and two cut ends.
    pub fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|cuts| (0..self.free.len()).filter(|&k| self.cuts(k) == cuts).count())
    }

    /// The difference below which two lengths are equal but for the rounding of the coordinates.
    pub fn resolution(&self) -> f64 {
        16.0 * f64::EPSILON * norm(self.window.lo()).max(norm(self.window.hi()))
    }

    /// The area or volume over which the true ends are counted. Whole objects may have ends outside the
    /// window, and are as dense as the ends inside say.
    pub fn volume(&self) -> f64 {
        if !self.uncut {
            return self.window.volume();
        }
        let ends = self.fibres.parts().flat_map(|(_, path)| ends_of(path));
        let inside = ends.filter(|&end| self.window.contains(end)).count();
        self.window.volume() * (2 * self.lengths.len()) as f64 / inside as f64
    }

    /// For each fibre, the centre of mass of what shows of it; the window's centre if nothing does.
    pub fn places(&self) -> Vec<Point<D>> {
        let (mut places, mut masses) =
            (vec![self.window.centre(); self.fibres.count()], vec![0.0; self.fibres.count()]);
        for ((fibre, piece), length) in self.pieces.fibres.parts().zip(&self.lengths) {
            masses[fibre] += length;
            places[fibre] = lerp(places[fibre], centre_of_mass([piece]), length / masses[fibre]);
        }
        places
    }
}

pub(super) fn ends_of<const D: usize>(path: &[Point<D>]) -> [Point<D>; 2] {
    [path[0], path[path.len() - 1]]
}

/// Whether the data of a part stop at a cut, at its first and its last vertex. A claim speaks of the
/// start of the fibre's first part and the end of its last.
fn cut_own_ends<const D: usize>(
    fibres: &Fibres<D>,
    part: usize,
    window: &Window<D>,
    tolerance: f64,
    claims: &[Claim],
) -> [bool; 2] {
    let touching = cut_ends(fibres.part(part), window, tolerance);
    let fibre = fibres.owners()[part] as usize;
    let Some(&claim) = claims.get(fibre) else { return touching };
    let parts = fibres.parts_of(fibre);
    let outer = [parts.start, parts.end - 1];
    let depth = |end: usize| {
        let p = ends_of(fibres.part(outer[end]))[end];
        window.boundary_distance(p, f64::INFINITY) * if window.contains(p) { 1.0 } else { -1.0 }
    };
    let nearer = || usize::from(depth(1) < depth(0));
    [0, 1].map(|end| match claim {
        _ if part != outer[end] => touching[end],
        Claim::Neither => false,
        Claim::One => end == nearer(),
        Claim::Both => true,
        Claim::AtLeastOne => touching[end] || end == nearer(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cube;

    fn free_ends(path: &[Point<2>], claims: &[Claim]) -> (Vec<[bool; 2]>, usize) {
        let (mut fibres, window) = (Fibres::default(), cube(10.0));
        fibres.push(path);
        let view = View::new(&fibres, &window, 1e-5, claims, &Job::default()).unwrap();
        (view.free, view.stumps)
    }

    #[test]
    fn an_end_on_the_boundary_is_a_stump_and_a_crossing_is_not() {
        assert_eq!(free_ends(&[[0.0, 5.0], [3.0, 5.0]], &[]), (vec![[false, true]], 1));
        assert_eq!(free_ends(&[[-1.0, 5.0], [3.0, 5.0]], &[]), (vec![[false, true]], 0));
    }

    #[test]
    fn a_claim_overrules_the_boundary_but_not_the_clipping() {
        assert_eq!(free_ends(&[[0.0, 5.0], [3.0, 5.0]], &[Claim::Neither]).0, [[true, true]]);
        assert_eq!(free_ends(&[[-1.0, 5.0], [3.0, 5.0]], &[Claim::Neither]).0, [[false, true]]);
        assert_eq!(free_ends(&[[5.0, 5.0], [9.0, 5.0]], &[Claim::One]).0, [[true, false]]);
        assert_eq!(free_ends(&[[-4.0, 5.0], [9.0, 5.0]], &[Claim::One]).0, [[false, true]]);
        assert_eq!(free_ends(&[[0.0, 5.0], [10.0, 5.0]], &[Claim::AtLeastOne]).0, [[false, false]]);
    }
}
