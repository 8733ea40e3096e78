//! The null model that deals whole shapes out among centres.

use super::item::Item;
use crate::geometry::vector::{bounds, sub, Point};
use crate::geometry::{Fibres, Frame, Window};
use crate::random::Random;
use crate::{Job, Result};
use rand::seq::SliceRandom;
use rand::Rng;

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

/// A new centre for each of some uncut fibres, at which it is still uncut. With `scatter` the centres are drawn
/// afresh. Otherwise pairs of fibres swap theirs, wherever both fit, until all that fit are equally likely.
pub fn dealt_uncut<const D: usize>(
    fibres: &Fibres<D>,
    centres: &[Point<D>],
    window: &Window<D>,
    scatter: bool,
    random: &mut Random,
    job: &Job,
) -> Result<Vec<Point<D>>> {
    const SWEEPS: usize = 30;
    let (items, mut dealt) = (Item::all(fibres), centres.to_vec());
    let reach: Vec<f64> = items.iter().map(|item| 2.0 * item.radius(fibres)).collect();
    let fits = |k: usize, p: Point<D>| {
        (!scatter && window.boundary_distance(p, 2.0 * reach[k]) > reach[k])
            || items[k].is_inside(fibres, window, sub(p, centres[k]), 0.0)
    };
    for k in (0..if scatter { 1 } else { SWEEPS }).flat_map(|_| 0..items.len().min(centres.len())) {
        job.check()?;
        if scatter {
            let mut places = (0..MOST_TRIES / 100).map(|_| window.frame().uniform(random));
            dealt[k] = places.find(|&p| fits(k, p)).unwrap_or(centres[k]);
            continue;
        }
        let other = random.random_range(0..items.len().min(centres.len()));
        if fits(k, dealt[other]) && fits(other, dealt[k]) {
            dealt.swap(k, other);
        }
    }
    Ok(dealt)
}
