//! The shape of each fibre: how it bends, apart from the zigzag of its digitising, and how much room it needs.

use crate::diagnose::simplify;
use crate::geometry::vector::{add, bounds, distance, distance_to_segment, dot, norm, sub, unit, Point};
use crate::geometry::{path_length, Fibres};
use crate::{Job, Result};
use rayon::prelude::*;

/// A polyline of fewer vertices is taken at its word.
const FEWEST: usize = 8;
/// A line strays from its chord by up to so many heights of its zigzag, whether it is rounded or noisy.
const STRAY: f64 = 3.5;

/// The mean curvature along each fibre: the angle by which it turns, over its length.
pub fn curvatures<const D: usize>(fibres: &Fibres<D>, job: &Job) -> Result<Vec<f64>> {
    let of_part = |k: usize| job.check().and_then(|()| curvature(fibres.part(k), job));
    let parts: Vec<f64> = (0..fibres.part_count()).into_par_iter().map(of_part).collect::<Result<_>>()?;
    let mut sums = vec![0.0; fibres.count()];
    for ((fibre, path), own) in fibres.parts().zip(parts) {
        sums[fibre] += own * path_length(path);
    }
    Ok(sums.into_iter().zip(fibres.lengths()).map(|(sum, length)| sum / length).collect())
}

fn curvature<const D: usize>(path: &[Point<D>], job: &Job) -> Result<f64> {
    let height = if path.len() < FEWEST { 0.0 } else { zigzag(path) };
    if height == 0.0 {
        return Ok(turning_rate(path, 1.0));
    }
    let mut alone = Fibres::default();
    alone.push(path);
    let simple = simplify(&alone, (STRAY * height).min(path_length(path) / 8.0), job)?;
    // A long edge that stands for many is straight, so the turns are not all crowded between the edges' middles.
    Ok(turning_rate(simple.part(0), 0.25))
}

/// The change of the unit tangent at the middle one of three vertices, and the angle of that.
fn turn<const D: usize>(a: Point<D>, b: Point<D>, c: Point<D>) -> (Point<D>, f64) {
    match (unit(sub(b, a)), unit(sub(c, b))) {
        (Some(u), Some(v)) => (sub(v, u), 2.0 * distance(u, v).atan2(norm(add(u, v)))),
        _ => ([0.0; D], 0.0),
    }
}

/// The turns of an open polyline belong to the stretch between the middles of its outer edges, which count as at most
/// the share `longest` of its length.
fn turning_rate<const D: usize>(path: &[Point<D>], longest: f64) -> f64 {
    let (n, length) = (path.len(), path_length(path));
    if n < 3 {
        return 0.0;
    }
    let turning: f64 = path.windows(3).map(|p| turn(p[0], p[1], p[2]).1).sum();
    if path[0] == path[n - 1] {
        return (turning + turn(path[n - 2], path[0], path[1]).1) / length;
    }
    let half = |k: usize| 0.5 * distance(path[k], path[k + 1]).min(longest * length);
    turning / (length - half(0) - half(n - 2))
}

/// The typical height of the steps at which a polyline turns one way and at once back. It is all but 0 on a smooth curve,
/// which turns back only where it is straight.
fn zigzag<const D: usize>(path: &[Point<D>]) -> f64 {
    let (mut sum, mut squares) = (0.0, 0.0);
    for p in path.windows(4) {
        let height = distance_to_segment(p[1], p[0], p[2]).min(distance_to_segment(p[2], p[1], p[3]));
        let [first, second] = [0, 1].map(|k| turn(p[k], p[k + 1], p[k + 2]).0);
        if height > 1e-6 * distance(p[1], p[2]) && dot(first, second) < -1e-6 * norm(first) * norm(second) {
            (sum, squares) = (sum + height, squares + height * height);
        }
    }
    if sum > 0.0 {
        squares / sum
    } else {
        0.0
    }
}

/// For each fibre, the share of the places in a box of some `sides` at which it would fit in whole.
pub fn rooms<const D: usize>(fibres: &Fibres<D>, sides: Point<D>) -> Vec<f64> {
    let mut boxes = vec![None; fibres.count()];
    for (fibre, path) in fibres.parts() {
        boxes[fibre] = Some(bounds(path.iter().copied().chain(boxes[fibre].into_iter().flatten())));
    }
    let room =
        |[lo, hi]: [Point<D>; 2]| (0..D).map(|k| (1.0 - (hi[k] - lo[k]) / sides[k]).max(0.0)).product();
    boxes.into_iter().map(|own| own.map_or(0.0, room)).collect()
}
