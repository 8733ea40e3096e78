//! Newton's method for a smooth function of two well-scaled variables.

use crate::geometry::vector::{advance, dot, norm};
use crate::numerics::principal_axes;
use crate::Result;

const MAX_ITERATIONS: usize = 200;
const DIFFERENCE: f64 = 1e-3;
const LONGEST_STEP: f64 = 4.0;
/// The curvature below which differences cannot tell a maximum from a plateau.
const FLAT: f64 = 1e-7;

pub(super) type Matrix = [[f64; 2]; 2];

/// Climbs from the origin. Returns the highest point, with the inverse of the negative Hessian if it is a
/// proper maximum, and without if the climb reached an edge or a plateau.
pub(super) fn maximise(
    objective: impl Fn([f64; 2]) -> Result<f64>,
    at_edge: impl Fn([f64; 2]) -> bool,
) -> Result<([f64; 2], Option<Matrix>)> {
    let mut at = [0.0; 2];
    let mut value = objective(at)?;
    for _ in 0..MAX_ITERATIONS {
        let (gradient, curvature) = derivatives(&objective, at, value)?;
        let axes = principal_axes(curvature);
        // Taking the size of each curvature makes the step climb at a saddle too.
        let step = axes.iter().fold([0.0; 2], |step, &(bend, axis)| {
            advance(step, axis, dot(axis, gradient) / bend.abs().max(0.1 * FLAT))
        });
        let size = norm(step);
        if !size.is_finite() {
            break;
        }
        let mut share = (LONGEST_STEP / size).min(1.0);
        loop {
            if share * size < 1e-6 {
                if axes[1].0 < FLAT || dot(gradient, step) > 1e-8 {
                    return Ok((at, None));
                }
                let inverse =
                    |i: usize, j: usize| axes.iter().map(|(bend, axis)| axis[i] * axis[j] / bend).sum();
                return Ok((advance(at, step, 1.0), Some([0, 1].map(|i| [0, 1].map(|j| inverse(i, j))))));
            }
            let next = advance(at, step, share);
            let higher = objective(next)?;
            if higher > value && higher.is_finite() {
                (at, value) = (next, higher);
                break;
            }
            share *= 0.5;
        }
        if at_edge(at) {
            break;
        }
    }
    Ok((at, None))
}

/// The gradient, to fourth order, and the negative Hessian.
fn derivatives(
    objective: &impl Fn([f64; 2]) -> Result<f64>,
    at: [f64; 2],
    value: f64,
) -> Result<([f64; 2], Matrix)> {
    let across = |u: [f64; 2]| -> Result<[f64; 2]> {
        let (up, down) = (objective(advance(at, u, DIFFERENCE))?, objective(advance(at, u, -DIFFERENCE))?);
        Ok([(up - down) / (2.0 * DIFFERENCE), (2.0 * value - up - down) / DIFFERENCE.powi(2)])
    };
    let [x, y, wide_x, wide_y] =
        [across([1.0, 0.0])?, across([0.0, 1.0])?, across([2.0, 0.0])?, across([0.0, 2.0])?];
    let mixed = 0.25 * (across([1.0, 1.0])?[1] - across([1.0, -1.0])?[1]);
    let gradient = [(8.0 * x[0] - wide_x[0]) / 6.0, (8.0 * y[0] - wide_y[0]) / 6.0];
    Ok((gradient, [[x[1], mixed], [mixed, y[1]]]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curved_valley_is_followed_to_its_end() {
        let rosenbrock = |[x, y]: [f64; 2]| Ok(-(1.0 - x).powi(2) - 10.0 * (y - x * x).powi(2));
        let (best, inverse) = maximise(rosenbrock, |_| false).unwrap();
        assert!((best[0] - 1.0).abs() < 1e-7 && (best[1] - 1.0).abs() < 1e-7);
        assert!((inverse.unwrap()[0][0] - 0.5).abs() < 1e-3);
    }

    #[test]
    fn a_function_that_rises_for_ever_has_no_proper_maximum() {
        assert!(maximise(|[x, y]| Ok(-(-x).exp() - y * y), |_| false).unwrap().1.is_none());
    }
}
