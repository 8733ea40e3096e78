//! Which rods are near each other, and how deeply two overlap.

use super::space::{Rod, Space};
use crate::geometry::step_count;
use crate::geometry::vector::{add, advance, cross, dot, norm, resize, scale, sub, unit, wedge, Point};
use crate::pairs::{fold_pairs, Pair};
use crate::{Job, Result};
use std::array::from_fn;

/// Rod `i`, and the copy of rod `j` that lies so many `cells` away. `i` is at most `j`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Neighbours<const D: usize> {
    pub i: u32,
    pub j: u32,
    pub cells: [i32; D],
}

/// Where two rods press on each other.
#[derive(Debug, Clone, Copy)]
pub struct Contact<const D: usize> {
    /// The place on each axis, from -1 to 1.
    pub places: [f64; 2],
    /// The distance between the axes. In the plane it is negative where they cross.
    pub gap: f64,
    /// The way in which the first rod gets free.
    pub normal: Point<D>,
}

/// The places at which two axes come nearest, and the vector there from the second to the first.
#[inline]
fn nearest<const D: usize>(a: &Rod<D>, b: &Rod<D>) -> ([f64; 2], Point<D>) {
    let (u, v, w) = (a.half, b.half, sub(a.centre, b.centre));
    let (uu, uv, vv, uw, vw) = (dot(u, u), dot(u, v), dot(v, v), dot(u, w), dot(v, w));
    let skew = uu * vv - uv * uv;
    let s = if skew > 1e-12 * uu * vv { ((uv * vw - vv * uw) / skew).clamp(-1.0, 1.0) } else { 0.0 };
    let t = ((uv * s + vw) / vv).clamp(-1.0, 1.0);
    let s = ((uv * t - uw) / uu).clamp(-1.0, 1.0);
    ([s, t], advance(advance(w, u, s), v, -t))
}

/// The contact of two rods, if their axes come within `reach`.
#[inline]
pub fn contact<const D: usize>(a: &Rod<D>, b: &Rod<D>, reach: f64) -> Option<Contact<D>> {
    let (places, offset) = nearest(a, b);
    if dot(offset, offset) >= reach * reach {
        return None;
    }
    let gap = norm(offset);
    if D == 2 && gap < 1e-6 * reach {
        return Some(crossing(a, b, places));
    }
    let across =
        || unit(resize(cross(resize(a.half), resize(b.half)))).unwrap_or(from_fn(|k| f64::from(k == 0)));
    Some(Contact { places, gap, normal: if gap > 0.0 { scale(offset, 1.0 / gap) } else { across() } })
}

/// Planar axes that cross come apart soonest when the end that is nearest to the other's line goes back over it.
fn crossing<const D: usize>(a: &Rod<D>, b: &Rod<D>, [s, t]: [f64; 2]) -> Contact<D> {
    let back = |own: &Rod<D>, other: &Rod<D>, place: f64| {
        let (end, line) = (own.at(place.signum()), other.axis());
        let side = wedge(resize(line), resize(own.half)).signum() * place.signum();
        let out: Point<D> = resize([-side * line[1], side * line[0]]);
        let offset = sub(end, other.centre);
        (dot(offset, out), dot(offset, other.half) / dot(other.half, other.half), out)
    };
    let (first, second) = (back(a, b, s), back(b, a, t));
    match first.0 <= second.0 {
        true => Contact { places: [s.signum(), first.1], gap: -first.0, normal: scale(first.2, -1.0) },
        false => Contact { places: [second.1, t.signum()], gap: -second.0, normal: second.2 },
    }
}

/// One of the `count` equal stretches of a rod, shifted by some `cells`.
#[derive(Clone, Copy)]
struct Stretch<const D: usize> {
    rod: u32,
    number: u32,
    count: u32,
    cells: [i32; D],
}

impl<const D: usize> Stretch<D> {
    fn holds(&self, place: f64) -> bool {
        ((0.5 * (place + 1.0) * f64::from(self.count)) as u32).min(self.count - 1) == self.number
    }
}

/// Each pair of rods whose surfaces come within `skin`, once. Rods are cut into stretches of at most `longest`, whose
/// middles go to the pair engine; a pair counts for the two stretches that hold its nearest places.
pub fn neighbours<const D: usize>(
    rods: &[Rod<D>],
    space: &Space<D>,
    [skin, longest]: [f64; 2],
    job: &Job,
) -> Result<Vec<Neighbours<D>>> {
    let reach = longest + skin + 2.0 * rods.iter().fold(0.0, |most, rod| rod.radius.max(most));
    let (sides, mut middles, mut stretches) = (space.frame.sides(), Vec::new(), Vec::new());
    for (rod, own) in (0..).zip(rods) {
        let count = step_count(own.length(), longest) as u32;
        for number in 0..count {
            let middle = own.at((2.0 * f64::from(number) + 1.0) / f64::from(count) - 1.0);
            let home =
                |k: usize| if space.walls.is_some() { 0 } else { -(middle[k] / sides[k]).floor() as i32 };
            let cells = from_fn(home);
            middles.push(add(middle, space.period(cells)));
            stretches.push(Stretch { rod, number, count, cells });
        }
    }
    // Copies beyond the faces. A pair across a face is then met twice, once from each side.
    let real = middles.len();
    for k in 0..real {
        let (middle, stretch) = (middles[k], stretches[k]);
        space.shifts([middle; 2], [[-reach; D], add(sides, [reach; D])], |shift| {
            if shift != [0; D] {
                middles.push(add(middle, space.period(shift)));
                stretches.push(Stretch { cells: from_fn(|k| stretch.cells[k] + shift[k]), ..stretch });
            }
        });
    }
    let visit = |found: &mut Vec<Neighbours<D>>, pair: Pair<D>| {
        let order = |k: usize| (stretches[k].rod, stretches[k].cells);
        let (first, second) = if order(pair.i) < order(pair.j) { (pair.i, pair.j) } else { (pair.j, pair.i) };
        if first >= real || order(first) == order(second) {
            return;
        }
        let (own, other) = (stretches[first], stretches[second]);
        let cells = from_fn(|k| other.cells[k] - own.cells[k]);
        let (a, b) = (&rods[own.rod as usize], rods[other.rod as usize].shifted(space.period(cells)));
        let (places, offset) = nearest(a, &b);
        if dot(offset, offset) < (a.radius + b.radius + skin).powi(2)
            && own.holds(places[0])
            && other.holds(places[1])
        {
            found.push(Neighbours { i: own.rod, j: other.rod, cells });
        }
    };
    let mut found =
        fold_pairs(&middles, reach, &job.nested(), Vec::new, visit, |all, part| all.extend(part))?;
    // Sums of forces then have one order, whatever the processor.
    found.sort_unstable();
    Ok(found)
}
