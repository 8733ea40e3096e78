//! The null model that deals whole shapes out among centres.

use crate::geometry::vector::{bounds, Point};
use crate::geometry::{Frame, Window};
use crate::random::Random;
use crate::Result;
use rand::seq::SliceRandom;

/// The tries for each centre outside the window. If they fail there is next to no room there.
const MOST_TRIES: usize = 1_000_000;

/// A new centre for each shape. Those inside the window are dealt among themselves, and so are those outside.
/// With `scatter` they are drawn afresh: the outer ones in the rest of the box around everything.
pub fn dealt_centres<const D: usize>(
    centres: &[Point<D>],
    window: &Window<D>,
    scatter: bool,
    random: &mut Random,
) -> Result<Vec<Point<D>>> {
    let (mut inner, mut outer): (Vec<Point<D>>, Vec<Point<D>>) =
        centres.iter().partition(|&&p| window.contains(p));
    inner.shuffle(random);
    outer.shuffle(random);
    if scatter {
        inner = inner.iter().map(|_| window.random_place(random)).collect::<Result<_>>()?;
        let [lo, hi] = bounds(centres.iter().copied().chain([window.lo(), window.hi()]));
        let mut outside =
            || (0..MOST_TRIES).map(|_| Frame { lo, hi }.uniform(random)).find(|&p| !window.contains(p));
        outer = outer.iter().map(|_| outside()).collect::<Option<_>>().unwrap_or(outer);
    }
    Ok(centres.iter().filter_map(|&p| if window.contains(p) { inner.pop() } else { outer.pop() }).collect())
}
