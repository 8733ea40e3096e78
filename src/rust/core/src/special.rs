//! Tails of the normal and gamma laws, as logarithms that neither underflow nor lose small values.

use statrs::function::gamma::ln_gamma;
use std::f64::consts::LN_2;

/// The logarithm of the chance that a standard normal value exceeds `z`.
pub fn ln_normal_tail(z: f64) -> f64 {
    let far_side = ln_gamma_tail(0.5, (0.5 * z * z).ln()) - LN_2;
    if z > 0.0 {
        far_side
    } else {
        (-far_side.exp()).ln_1p()
    }
}

/// ln Q(a, x), from ln x. The function of statrs underflows in the tail and takes x below 1e-15 for 0, and
/// a search for a maximum visits both. Small x take the power series, large x Legendre's fraction.
pub fn ln_gamma_tail(a: f64, ln_x: f64) -> f64 {
    let x = ln_x.exp();
    if !x.is_finite() {
        return -x;
    }
    let front = a * ln_x - x - ln_gamma(a);
    let indices = (1..20_000).map(f64::from);
    if x < a + 1.0 {
        let terms = indices.scan(1.0, |term, k| {
            *term *= x / (a + k);
            Some(*term)
        });
        let sum = 1.0 + terms.take_while(|&term| term > 1e-17).sum::<f64>();
        return (-front.exp() * sum / a).ln_1p();
    }
    // Lentz's recurrence.
    let mut fraction = x + 1.0 - a;
    let (mut c, mut d) = (fraction, 0.0);
    for k in indices {
        let (numerator, denominator) = (k * (a - k), x + 2.0 * k + 1.0 - a);
        d = 1.0 / (denominator + numerator * d);
        c = denominator + numerator / c;
        fraction *= c * d;
        if (c * d - 1.0).abs() < 1e-15 {
            break;
        }
    }
    front - fraction.ln()
}

/// P(a, x) = 1 − Q(a, x).
pub fn gamma_head(a: f64, x: f64) -> f64 {
    -ln_gamma_tail(a, x.ln()).exp_m1()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gamma_tail_matches_statrs_and_goes_on_where_that_underflows() {
        for a in [0.05, 0.5, 1.0, 3.7, 80.0] {
            for x in [1e-6, 0.3, 1.6, 5.0, 75.0, 300.0] {
                let expected = statrs::function::gamma::gamma_ur(a, x).ln();
                assert!((ln_gamma_tail(a, f64::ln(x)) - expected).abs() < 1e-10);
            }
        }
        assert!((ln_gamma_tail(2.0, 5000.0_f64.ln()) - (5001.0_f64.ln() - 5000.0)).abs() < 1e-9);
    }
}
