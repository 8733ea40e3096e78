//! Integrals of functions of one variable.

/// The Gauss-Legendre rule of `n` nodes on [0, 1], as (node, weight).
pub fn gauss_legendre(n: usize) -> Vec<(f64, f64)> {
    let order = n as f64;
    (0..n)
        .map(|i| {
            let mut x = -(std::f64::consts::PI * (i as f64 + 0.75) / (order + 0.5)).cos();
            let mut slope = 1.0;
            for _ in 0..6 {
                let (mut value, mut previous) = (1.0, 0.0);
                for k in (0..n).map(|k| k as f64) {
                    (value, previous) = (((2.0 * k + 1.0) * x * value - k * previous) / (k + 1.0), value);
                }
                slope = order * (x * value - previous) / (x * x - 1.0);
                x -= value / slope;
            }
            (0.5 * (x + 1.0), 1.0 / ((1.0 - x * x) * slope * slope))
        })
        .collect()
}

/// The integral of a function of one sign, to about 1e-10 of it, by halving where two Gauss rules differ.
pub fn integrate(f: &dyn Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let rule = gauss_legendre(10);
    let panel =
        |a: f64, b: f64| (b - a) * rule.iter().map(|(t, weight)| weight * f(a + t * (b - a))).sum::<f64>();
    let first = panel(from, to);
    let (mut open, mut sum, mut halvings) = (vec![(from, to, first)], 0.0, 0);
    while let Some((a, b, whole)) = open.pop() {
        let middle = 0.5 * (a + b);
        let (left, right) = (panel(a, middle), panel(middle, b));
        halvings += 1;
        if halvings < 2000 && (left + right - whole).abs() > 1e-12 * first.abs().max(whole.abs()) {
            open.extend([(a, middle, left), (middle, b, right)]);
        } else {
            sum += left + right;
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_legendre_is_exact_up_to_degree_2n_minus_1() {
        for n in [1, 2, 5, 20] {
            let degree = 2 * n as i32 - 1;
            let sum: f64 = gauss_legendre(n).iter().map(|(x, w)| w * x.powi(degree)).sum();
            assert!((sum - 1.0 / f64::from(degree + 1)).abs() < 1e-13);
        }
    }
}
