//! Whether the rows of a table look shuffled: a polyline is compared with the shortest tree through its vertices,
//! and with the mean over all orders of them.

use crate::geometry::vector::{distance, Point};
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// The most vertices of a polyline that are compared with each other.
const SAMPLE: usize = 32;

/// The polylines that zigzag, or none if chance would explain them, as it does for a few short random walks.
/// `axes` has a slice for each coordinate, and polyline `k` has the rows from `starts[k]` up to `starts[k + 1]`.
pub fn zigzags(axes: &[&[f64]], starts: &[usize], job: &Job) -> Result<Vec<usize>> {
    let long = |&k: &usize| starts[k + 1] - starts[k] >= 4;
    let long_enough: Vec<usize> = (0..starts.len().saturating_sub(1)).filter(long).collect();
    let judge =
        |&k: &usize| job.check().ok().and_then(|()| Some((k, suspicion(axes, starts[k], starts[k + 1])?)));
    let suspects: Vec<(usize, bool)> = long_enough.par_iter().with_min_len(256).filter_map(judge).collect();
    job.check()?;
    let beyond_chance = suspects.iter().any(|suspect| suspect.1) || 3 * suspects.len() > long_enough.len();
    Ok(suspects.into_iter().filter(|_| beyond_chance).map(|suspect| suspect.0).collect())
}

/// If the rows from `start` up to `end` zigzag, whether that is certain.
fn suspicion(axes: &[&[f64]], start: usize, end: usize) -> Option<bool> {
    let turns_back = |&i: &usize| {
        let product =
            |a: usize, b: usize| axes.iter().map(|x| (x[a + 1] - x[a]) * (x[b + 1] - x[b])).sum::<f64>();
        product(i, i + 1) < -0.5 * product(i, i).sqrt() * product(i + 1, i + 1).sqrt()
    };
    let from = (start..end - 2).find(turns_back)?.min(end.saturating_sub(SAMPLE)).max(start);
    let count = SAMPLE.min(end - from);
    let reversals = (from..from + count - 2).filter(turns_back).count();
    let Lengths { path, tree, shuffled, diameter } = lengths(axes, from, count);
    let disorder = (path - tree) / (shuffled - tree);
    // A nearly straight line that is run over again and again, as when 10 is sorted before 2.
    let retraced = reversals >= 2 && path > 1.5 * tree && tree < 1.1 * diameter;
    (retraced || (disorder > 0.6 && path > 1.3 * tree && (reversals >= 2 || tree < 1.1 * diameter)))
        .then_some((retraced && count >= 12) || (count >= 16 && disorder > 0.8 && path > 4.0 * tree))
}

#[derive(Default)]
struct Lengths {
    path: f64,
    tree: f64,
    shuffled: f64,
    diameter: f64,
}

/// Prim's algorithm, which meets every pair once.
fn lengths(axes: &[&[f64]], from: usize, count: usize) -> Lengths {
    let point =
        |k: usize| -> Point<3> { from_fn(|axis| axes.get(axis).map_or(0.0, |x| x[from + k.min(count - 1)])) };
    let mut outside: [(Point<3>, f64); SAMPLE] = from_fn(|k| (point(k), f64::INFINITY));
    let path = outside[..count].windows(2).map(|edge| distance(edge[0].0, edge[1].0)).sum();
    let mut found = Lengths { path, ..Lengths::default() };
    for inside in 1..count {
        let (last, mut next) = (outside[inside - 1].0, (inside, f64::INFINITY));
        for (k, (place, nearest)) in outside.iter_mut().enumerate().take(count).skip(inside) {
            let gap = distance(*place, last);
            *nearest = if gap < *nearest { gap } else { *nearest };
            next = if *nearest < next.1 { (k, *nearest) } else { next };
            found.shuffled += gap;
            found.diameter = if gap > found.diameter { gap } else { found.diameter };
        }
        found.tree += next.1;
        outside.swap(inside, next.0);
    }
    Lengths { shuffled: 2.0 * found.shuffled / count as f64, ..found }
}
