//! Moving the knots of a rod across it, against its stiffness.

use super::look::Look;
use super::rod::{arcs, heading, turn};
use crate::geometry::vector::{advance, dot, norm, scale, sub, Point};

/// A supple rod gives way at turns above this angle, so that it can have corners and yet be straight between them.
const YIELD: f64 = 0.02;

/// Solves a positive definite system whose row k has the entries `bands[k]` from the diagonal on.
pub fn solve_banded(mut bands: Vec<[f64; 3]>, mut right: Vec<Point<3>>) -> Vec<Point<3>> {
    let count = bands.len();
    for k in 0..count {
        for below in (1..3).filter(|below| k + below < count) {
            let factor = bands[k][below] / bands[k][0];
            for j in below..3 {
                bands[k + below][j - below] -= factor * bands[k][j];
            }
            right[k + below] = advance(right[k + below], right[k], -factor);
        }
    }
    for k in (0..count).rev() {
        let known = (1..3).filter(|j| k + j < count);
        right[k] =
            scale(known.fold(right[k], |sum, j| advance(sum, right[k + j], -bands[k][j])), 1.0 / bands[k][0]);
    }
    right
}

/// The path that suits the slices better, and the furthest that a knot has moved.
pub fn bent(path: &[Point<3>], look: &Look, width: f64, noise: f64, stiff: bool) -> (Vec<Point<3>>, f64) {
    let (arcs, count) = (arcs(path), path.len());
    // A little drag keeps in place what is out of view.
    let (mut bands, mut right) = (vec![[0.03 * width, 0.0, 0.0]; count], vec![[0.0; 3]; count]);
    let mut k = 0;
    for slice in look.slices.iter().filter(|slice| slice.arc > 0.0 && slice.arc < arcs[count - 1]) {
        while arcs[k + 1] < slice.arc {
            k += 1;
        }
        let share = (slice.arc - arcs[k]) / (arcs[k + 1] - arcs[k]);
        let weight = look.step * slice.trust(noise).sqrt();
        let hold = weight * slice.hold * slice.filled.clamp(0.6, 1.5);
        bands[k][1] += hold * share * (1.0 - share);
        for (knot, share) in [(k, 1.0 - share), (k + 1, share)] {
            bands[knot][0] += hold * share * share;
            right[knot] = advance(right[knot], slice.pull, weight * share);
        }
    }
    for k in 1..count - 1 {
        let give = if stiff { 1000.0 } else { 2.0 / (1.0 + (turn(path, k) / YIELD).powi(2)) };
        let stiffness = give * (2.0 * width).powi(3);
        let [before, after] = [k, k + 1].map(|j| 1.0 / (arcs[j] - arcs[j - 1]).max(1e-3));
        let weights = [before, -before - after, after];
        let kink = sub(heading(path[k], path[k + 1]), heading(path[k - 1], path[k]));
        for i in 0..3 {
            (i..3).for_each(|j| bands[k - 1 + i][j - i] += stiffness * weights[i] * weights[j]);
            right[k - 1 + i] = advance(right[k - 1 + i], kink, -stiffness * weights[i]);
        }
    }
    let mut furthest = 0.0_f64;
    let moved = |(k, shift): (usize, Point<3>)| {
        let along = heading(path[k.saturating_sub(1)], path[(k + 1).min(count - 1)]);
        let across = advance(shift, along, -dot(shift, along));
        furthest = furthest.max(norm(across));
        advance(path[k], across, (0.35 * width / norm(across)).min(1.0))
    };
    let path = solve_banded(bands, right).into_iter().enumerate().map(moved).collect();
    (path, furthest)
}
