//! Distances from a plane, a place, some curves or the surface of a window.

use crate::geometry::vector::{distance, dot, lerp, sub, Point};
use crate::geometry::{Frame, Window};
use crate::pairs::{foot, Ends, SegmentTree};

/// A reading at each place, which changes no faster than the place does.
pub enum Gauge<const D: usize> {
    /// A coordinate.
    Axis(usize),
    /// The distance from a place.
    Place(Point<D>),
    /// The distance from the nearest of some curves, and the frame around them.
    Curves(SegmentTree<D>, Frame<D>),
    /// The distance from a window, which is negative inside it.
    Outside(Window<D>),
    /// The distance from the boundary of a window.
    Wall(Window<D>),
}

/// A segment along which the reading only rises or only falls.
#[derive(Clone, Copy)]
pub(super) struct Stretch<const D: usize> {
    pub ends: Ends<D>,
    pub readings: [f64; 2],
}

impl<const D: usize> Gauge<D> {
    /// The reading at a place.
    pub fn read(&self, p: Point<D>) -> f64 {
        let to_boundary = |window: &Window<D>| {
            window.boundary_distance(p, distance(p, window.centre()) + window.diameter())
        };
        match self {
            Self::Axis(k) => p[*k],
            Self::Place(centre) => distance(p, *centre),
            Self::Curves(tree, _) => {
                let mut least = f64::INFINITY;
                tree.search([p, p], &mut least, |_| true, |_, gap| gap);
                least
            }
            Self::Outside(window) if window.contains(p) => -to_boundary(window),
            Self::Outside(window) | Self::Wall(window) => to_boundary(window),
        }
    }

    /// The part of a frame that holds all readings up to `level`.
    pub(super) fn within(&self, frame: Frame<D>, level: f64) -> Frame<D> {
        let own = match self {
            Self::Axis(_) | Self::Wall(_) => return frame,
            Self::Place(centre) => Frame { lo: *centre, hi: *centre },
            Self::Curves(_, own) => *own,
            Self::Outside(window) => window.frame(),
        };
        let lo = std::array::from_fn(|k| frame.lo[k].max(own.lo[k] - level));
        Frame { lo, hi: std::array::from_fn(|k| frame.hi[k].min(own.hi[k] + level)) }
    }

    /// Cuts a segment into stretches. Where no formula serves, it is halved until it is shorter than `step`, or is
    /// `settled`, given the least and the greatest reading that it could have, and its length.
    pub(super) fn divide(
        &self,
        whole: Stretch<D>,
        step: f64,
        settled: &dyn Fn([f64; 2], f64) -> bool,
        visit: &mut dyn FnMut(Stretch<D>),
    ) {
        let Stretch { ends: [a, b], readings: [from, to] } = whole;
        let split = |share: f64| {
            let middle = lerp(a, b, share);
            let reading = self.read(middle);
            [
                Stretch { ends: [a, middle], readings: [from, reading] },
                Stretch { ends: [middle, b], readings: [reading, to] },
            ]
        };
        match self {
            Self::Axis(_) => visit(whole),
            Self::Place(centre) => match foot(*centre, [a, b]).0 {
                share if share > 0.0 && share < 1.0 => split(share).into_iter().for_each(visit),
                _ => visit(whole),
            },
            _ => {
                let length = distance(a, b);
                if length <= step || settled([-length, length].map(|x| 0.5 * (from + to + x)), length) {
                    return visit(whole);
                }
                split(0.5).into_iter().for_each(|half| self.divide(half, step, settled, visit));
            }
        }
    }

    /// The share of a stretch at which it has a reading that lies between those of its ends.
    pub(super) fn share_at(&self, stretch: &Stretch<D>, level: f64) -> f64 {
        let ([a, b], [from, to]) = (stretch.ends, stretch.readings);
        let Self::Place(centre) = self else { return (level - from) / (to - from) };
        let (along, aside) = from_foot(*centre, [a, b]);
        let reach = (level * level - aside * aside).max(0.0).sqrt().copysign(to - from);
        ((reach - along) / distance(a, b)).clamp(0.0, 1.0)
    }

    /// The integral, between two shares of a stretch, of its angle to the way in which the reading rises.
    pub(super) fn angle_along(&self, stretch: &Stretch<D>, shares: [f64; 2]) -> f64 {
        let ([a, b], [from, to]) = (stretch.ends, stretch.readings);
        let length = distance(a, b);
        let Self::Place(centre) = self else {
            return (shares[1] - shares[0]) * length * ((to - from).abs() / length).min(1.0).acos();
        };
        let (along, aside) = from_foot(*centre, [a, b]);
        let integral =
            |s: f64| if aside > 0.0 { s * aside.atan2(s) + aside * aside.hypot(s).ln() } else { 0.0 };
        let [first, last] = shares.map(|share| integral((along + share * length).abs()));
        (last - first).abs()
    }
}

/// How far the start of a segment lies beyond the foot of `centre` on its line, and the distance of that line.
fn from_foot<const D: usize>(centre: Point<D>, [a, b]: Ends<D>) -> (f64, f64) {
    let (offset, way, length) = (sub(a, centre), sub(b, a), distance(a, b));
    let along = dot(offset, way) / length;
    (along, distance(offset, way.map(|x| x * along / length)))
}
