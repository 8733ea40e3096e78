//! The blocks in which fibres move.

use super::movers::{Move, Movers, Rule};
use crate::geometry::vector::{add, sub, Point};
use crate::geometry::{Frame, Window};
use std::array::from_fn;

/// For 300 fibres, the number in a block that spreads in one, two or three dimensions. With more a trend
/// bends within a block, and with fewer a cluster fills it.
const PER_BLOCK: [f64; 3] = [12.0, 16.0, 5.0];

/// A block's place along each axis.
pub(super) type Key<const D: usize> = [i64; D];

/// Equal blocks that tile the box around the centres.
#[derive(Debug, Clone)]
pub(super) struct Blocks<const D: usize> {
    /// The side that was aimed at.
    pub scale: Point<D>,
    /// The nearest that tiles the box.
    pub side: Point<D>,
    lo: Point<D>,
    counts: Point<D>,
}

impl<const D: usize> Blocks<D> {
    pub fn new(movers: &Movers<D>, window: &Window<D>, moves: &[Move<D>], scale: Option<Point<D>>) -> Self {
        let [lo, hi] = movers.span_of_centres(moves);
        let extent = sub(hi, lo).map(|side| side.max(1e-6 * movers.frame.diagonal()));
        let count = moves.iter().filter(|own| own.rule != Rule::Stays).count();
        // A single centre has no extent to take a scale from.
        let spread = if count < 2 { movers.frame.sides() } else { extent };
        let scale =
            scale.unwrap_or([usual_side(spread, &movers.frame, window.volume(), count.max(1) as f64); D]);
        let counts: Point<D> = from_fn(|k| (extent[k] / scale[k]).round().max(1.0));
        Self { scale, side: from_fn(|k| extent[k] / counts[k]), lo, counts }
    }

    pub fn halved(mut self, axes: [bool; D]) -> Self {
        for k in (0..D).filter(|&k| axes[k]) {
            self.scale[k] = two_digits(0.5 * self.side[k]);
            self.side[k] *= 0.5;
            self.counts[k] *= 2.0;
        }
        self
    }

    /// A point's coordinates, in blocks.
    pub fn place(&self, p: Point<D>) -> Point<D> {
        from_fn(|k| (p[k] - self.lo[k]) / self.side[k])
    }

    pub fn key(&self, p: Point<D>) -> Key<D> {
        let place = self.place(p);
        // Centres on a lattice lie on the sides of blocks, where rounding must not choose.
        from_fn(|k| (place[k] + 1e-6).clamp(0.0, self.counts[k] - 1.0) as i64)
    }

    /// The shifts that keep a point in its block.
    pub fn shifts(&self, p: Point<D>) -> Frame<D> {
        let key = self.key(p);
        let lo = from_fn(|k| self.lo[k] - p[k] + key[k] as f64 * self.side[k]);
        Frame { lo, hi: add(lo, self.side) }
    }
}

/// The centres of a thin slab, or of fibres that run from wall to wall, spread in fewer dimensions.
fn usual_side<const D: usize>(extent: Point<D>, frame: &Frame<D>, volume: f64, count: f64) -> f64 {
    let mut extent: Point<D> = from_fn(|k| extent[k].min(frame.sides()[k]));
    extent.sort_by(|a, b| b.total_cmp(a));
    let filled = volume / frame.volume();
    let side = |dim: usize| {
        let each = PER_BLOCK[dim - 1] * (count / 300.0).powf(0.25);
        (each / count * filled * extent[..dim].iter().product::<f64>()).powf(1.0 / dim as f64)
    };
    let fitting = (1..=D).rev().find(|&dim| side(dim) <= extent[dim - 1]).map_or(extent[0], side);
    let longest = frame.sides().into_iter().fold(0.0, f64::max);
    two_digits(fitting.min(longest / 3.0).max(1e-4 * longest))
}

fn two_digits(x: f64) -> f64 {
    format!("{:.1e}", x * (1.0 + 1e-6)).parse().unwrap_or(x)
}
