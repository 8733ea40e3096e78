//! The estimating equation of a log-linear density, for any covariates.

use crate::numerics::solve_positive;

/// Solves `totals = Σ weight · z · exp(β·z)` for β, where the rows z of `design` (row-major, the first
/// column all ones) and their `weights` integrate over the window. `None` if there is no solution:
/// the columns are collinear, or the data sit at an extreme of a covariate.
pub fn fit_loglinear(totals: &[f64], design: &[f64], weights: &[f64]) -> Option<Vec<f64>> {
    let p = totals.len();
    let volume: f64 = weights.iter().sum();
    let mean = |k: usize| design.chunks(p).zip(weights).map(|(z, w)| w * z[k]).sum::<f64>() / volume;
    // Centring keeps the equations well conditioned, also at map coordinates.
    let centre: Vec<f64> = (0..p).map(|k| if k == 0 { 0.0 } else { mean(k) }).collect();
    let design: Vec<f64> = design.chunks(p).flat_map(|z| z.iter().zip(&centre).map(|(z, c)| z - c)).collect();
    let target: Vec<f64> = totals.iter().zip(&centre).map(|(total, c)| total / totals[0] - c).collect();
    let inner = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut beta = vec![0.0; p];
    for _ in 0..100 {
        let (mut gradient, mut hessian) = (target.clone(), vec![0.0; p * p]);
        for (z, weight) in design.chunks(p).zip(weights) {
            let mass = weight / volume * inner(&beta, z).exp();
            for i in 0..p {
                gradient[i] -= mass * z[i];
                (0..=i).for_each(|j| hessian[i * p + j] += mass * z[i] * z[j]);
            }
        }
        let step = solve_positive(&hessian, &gradient)?;
        // Newton's steps overshoot an exponential, so none may change the density more than e² times.
        let change = design.chunks(p).map(|z| inner(&step, z)).fold(0.0, f64::max);
        beta.iter_mut().zip(&step).for_each(|(b, s)| *b += s * (2.0 / change).min(1.0));
        if inner(&step, &gradient) < 1e-13 && design.chunks(p).all(|z| inner(&step, z).abs() < 1e-3) {
            beta[0] += (totals[0] / volume).ln() - inner(&beta, &centre);
            return Some(beta);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_indicator_gives_the_two_mean_densities() {
        let beta = fit_loglinear(&[26.0, 20.0], &[1.0, 0.0, 1.0, 1.0], &[3.0, 2.0]).unwrap();
        assert!((beta[0].exp() - 2.0).abs() < 1e-9 && ((beta[0] + beta[1]).exp() - 10.0).abs() < 1e-9);
    }

    #[test]
    fn data_at_an_extreme_of_a_covariate_have_no_solution() {
        assert!(fit_loglinear(&[20.0, 20.0], &[1.0, 0.0, 1.0, 1.0], &[3.0, 2.0]).is_none());
    }
}
