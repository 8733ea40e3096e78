//! Limits for the eigenvalues of a tensor that hold also where some of them are equal.
//!
//! Sorting pushes noisy values apart, so the largest of three equal ones always comes out too large. A limit is
//! therefore found as a test would find it: it is the eigenvalue at which the nearest tensor that has it, plus normal
//! noise, would only just give what was seen.

use super::tensor::{term_indices, TERMS};
use crate::geometry::vector::Point;
use crate::numerics::bisect;
use crate::random::stream;
use ndarray::{Array2, ArrayView2};
use rand::Rng;
use rand_distr::StandardNormal;
use std::array::from_fn;

/// Each is used with both signs.
const DRAWS: usize = 1000;
/// Beyond so many standard errors, other eigenvalues push one aside by under a tenth of its own.
const APART: f64 = 12.0;

/// How sure the limits are to be.
#[derive(Debug, Clone, Copy)]
pub struct Confidence {
    /// The chance of missing on one side.
    pub tail: f64,
    /// The normal quantile for that, and Student's.
    pub quantiles: [f64; 2],
}

/// The lower and upper limit of each of the falling eigenvalues, from the `covariance` of the distinct terms. A limit
/// of the largest or the least that reaches their mean is infinite.
pub fn eigenvalue_limits<const D: usize>(
    axes: [(f64, Point<D>); D],
    covariance: ArrayView2<f64>,
    confidence: Confidence,
) -> [[f64; 2]; D] {
    if !covariance.iter().all(|x| x.is_finite()) {
        return [[f64::NAN; 2]; D];
    }
    // The upper limits are the lower ones of the negative.
    let mirrored = from_fn(|k| (-axes[D - 1 - k].0, axes[D - 1 - k].1));
    let [lower, upper] = [axes, mirrored].map(|axes| lower_limits(axes, covariance, confidence));
    from_fn(|k| [lower[k], -upper[D - 1 - k]])
}

fn lower_limits<const D: usize>(
    mut axes: [(f64, Point<D>); D],
    covariance: ArrayView2<f64>,
    Confidence { tail, quantiles: [normal, student] }: Confidence,
) -> Point<D> {
    // The senses of the axes are fixed by the data, so that a mirror image gets the same draws.
    let senses = along(&axes, covariance);
    (1..D).filter(|k| senses[[0, D + k - 1]] < 0.0).for_each(|k| axes[k].1 = axes[k].1.map(|x| -x));
    let (covariance, values) = (along(&axes, covariance), axes.map(|axis| axis.0));
    let largest = covariance.diag().iter().fold(0.0, |most, &x| x.max(most)).sqrt();
    let mut noise = Vec::new();
    from_fn(|k| {
        let margin = student * covariance[[k, k]].max(0.0).sqrt();
        let alone = (0..D).all(|j| j == k || (values[j] - values[k]).abs() >= APART * largest);
        if k == D - 1 || alone || margin == 0.0 {
            return values[k] - margin;
        }
        if noise.is_empty() {
            noise = draws(&covariance);
        }
        let quantile = |of: &dyn Fn(&[f64; TERMS]) -> f64| {
            let mut all: Vec<f64> = noise.iter().map(of).collect();
            let rank = (((1.0 - tail) * all.len() as f64) as usize).min(all.len() - 1);
            *all.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        let (plain, stretch) = (quantile(&|terms| terms[k]), student / normal);
        let too_low = |limit: f64| {
            let null = nearest(values, &covariance, k, limit);
            let sorted = quantile(&|terms| eigenvalues(null, terms.map(|x| stretch * x))[k]);
            sorted + margin - stretch * plain < values[k]
        };
        let least = if k == 0 { values.iter().sum::<f64>() / D as f64 } else { values[k] - 3.0 * margin };
        if k == 0 && !too_low(least) {
            return f64::NEG_INFINITY;
        }
        bisect([least, values[k]], 12, too_low)[0]
    })
}

/// The covariance of the terms in the coordinates of some axes.
fn along<const D: usize>(axes: &[(f64, Point<D>); D], covariance: ArrayView2<f64>) -> Array2<f64> {
    let terms = term_indices::<D>();
    let turn = Array2::from_shape_fn(covariance.dim(), |(new, old)| {
        let ([u, v], [i, j]) = (terms[new].map(|k| axes[k].1), terms[old]);
        u[i] * v[j] + if i == j { 0.0 } else { u[j] * v[i] }
    });
    turn.dot(&covariance).dot(&turn.t())
}

/// The likeliest eigenvalues of which number `k` is lowered to `limit`, and stays in its place in the order.
fn nearest<const D: usize>(values: Point<D>, covariance: &Array2<f64>, k: usize, limit: f64) -> Point<D> {
    let mut null = from_fn(|j| values[j] + (limit - values[k]) * covariance[[j, k]] / covariance[[k, k]]);
    for j in (k + 1..D).filter(|_| D == 3) {
        let excess = f64::max(null[j] - limit, 0.0);
        null[j] -= excess;
        null[3 - j - k] += excess;
    }
    null
}

/// Normal terms, always the same ones, by Cholesky's method for a matrix that may be singular.
fn draws(covariance: &Array2<f64>) -> Vec<[f64; TERMS]> {
    let (size, mut root, random) = (covariance.nrows(), [[0.0; TERMS]; TERMS], &mut stream(0, 0));
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let rest = covariance[[i, j]] - (0..j).map(|k| root[i][k] * root[j][k]).sum::<f64>();
        if i == j && rest > 1e-9 * covariance[[i, i]].abs() {
            root[i][i] = rest.sqrt();
        } else if i > j && root[j][j] > 0.0 {
            root[i][j] = rest / root[j][j];
        }
    }
    let pair = |_| {
        let normal: [f64; TERMS] = from_fn(|_| random.sample(StandardNormal));
        let terms = root.map(|row| row.iter().zip(normal).map(|(a, b)| a * b).sum::<f64>());
        [terms, terms.map(|x| -x)]
    };
    (0..DRAWS).flat_map(pair).collect()
}

/// The falling eigenvalues of a diagonal matrix plus some terms, by Cardano's formula.
fn eigenvalues<const D: usize>(diagonal: Point<D>, terms: [f64; TERMS]) -> Point<D> {
    let mean = (0..D).map(|k| diagonal[k] + terms[k]).sum::<f64>() / D as f64;
    let [a, b, c] = [0, 1, D - 1].map(|k| diagonal[k] + terms[k] - mean);
    if D == 2 {
        return from_fn(|k| mean + [1.0, -1.0][k] * a.hypot(terms[2]));
    }
    let [.., xy, xz, yz] = terms;
    let size = ((a * a + b * b + c * c + 2.0 * (xy * xy + xz * xz + yz * yz)) / 6.0).sqrt().max(1e-100);
    let determinant = a * b * c + 2.0 * xy * xz * yz - a * yz * yz - b * xz * xz - c * xy * xy;
    let angle = (0.5 * determinant / size.powi(3)).clamp(-1.0, 1.0).acos() / 3.0;
    from_fn(|k| mean + 2.0 * size * (angle - k as f64 * std::f64::consts::TAU / 3.0).cos())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::principal_axes;

    #[test]
    fn the_formula_gives_the_eigenvalues_that_rotations_find() {
        let found = eigenvalues([2.0, 3.0, 1.0], [0.0, 0.0, 0.0, 1.0, 0.5, -1.0]);
        let wanted = principal_axes([[2.0, 1.0, 0.5], [1.0, 3.0, -1.0], [0.5, -1.0, 1.0]]);
        assert!((0..3).all(|k| (found[k] - wanted[k].0).abs() < 1e-9));
    }

    #[test]
    fn in_the_plane_isotropy_is_left_out_beyond_the_quantile_of_rayleighs_law() {
        let covariance = ndarray::array![[1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let confidence = Confidence { tail: 0.025, quantiles: [1.96; 2] };
        let limits =
            |x: f64| eigenvalue_limits([(x, [1.0, 0.0]), (-x, [0.0, 1.0])], covariance.view(), confidence);
        let edge = (-2.0 * 0.025_f64.ln()).sqrt();
        assert!(limits(edge - 0.15)[0][0] == f64::NEG_INFINITY && limits(edge + 0.15)[0][0] > 0.0);
        assert!((limits(50.0)[1][1] + 48.04).abs() < 1e-9);
    }
}
