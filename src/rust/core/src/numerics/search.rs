//! Searches along one variable: where a condition ends, and where a function is least.

use std::convert::Infallible;

/// Narrows the `bracket` by so many `halvings`. The condition `holds` at its first end and fails at its second, which
/// may be the lower. Neither end is tried, so a condition that never changes leads to one of them.
pub fn bisect(bracket: [f64; 2], halvings: usize, holds: impl Fn(f64) -> bool) -> [f64; 2] {
    let Ok(narrowed) = try_bisect(bracket, halvings, |x| Ok::<_, Infallible>(holds(x)));
    narrowed
}

/// As [`bisect`], for a condition that can give an error.
pub fn try_bisect<E>(
    mut bracket: [f64; 2],
    halvings: usize,
    holds: impl Fn(f64) -> Result<bool, E>,
) -> Result<[f64; 2], E> {
    for _ in 0..halvings {
        let middle = 0.5 * (bracket[0] + bracket[1]);
        bracket[usize::from(!holds(middle)?)] = middle;
    }
    Ok(bracket)
}

/// Where `f` is least between `from` and `to`: the best of `steps` steps, refined by golden sections.
pub fn minimum(f: impl Fn(f64) -> f64, from: f64, to: f64, steps: usize) -> f64 {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let step = (to - from) / steps as f64;
    let nodes = (0..=steps).map(|k| from + k as f64 * step).map(|x| (x, f(x)));
    let (mut best, mut least) = nodes.fold((from, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a });
    let (mut low, mut high) = ((best - step).max(from), (best + step).min(to));
    for _ in 0..34 {
        let x = best + GOLDEN * (if best - low > high - best { low } else { high } - best);
        let value = f(x);
        let beaten = if value < least { std::mem::replace(&mut best, x) } else { x };
        least = least.min(value);
        if beaten < best {
            low = beaten;
        } else {
            high = beaten;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bisection_finds_the_step_that_a_scan_finds_in_either_direction() {
        let at = |k: i32| -1.0 + 4.0 * f64::from(k) / 1024.0;
        for target in [-0.9, 0.01, 2.0, 26.9] {
            let first = (0..=1024).find(|&k| at(k).powi(3) >= target).unwrap();
            assert_eq!(bisect([-1.0, 3.0], 10, |x| x.powi(3) < target), [at(first - 1), at(first)]);
            assert_eq!(bisect([3.0, -1.0], 10, |x| x.powi(3) >= target), [at(first), at(first - 1)]);
        }
        assert_eq!(bisect([0.0, 1.0], 3, |_| true), [0.875, 1.0]);
        assert_eq!(try_bisect([0.0, 1.0], 9, |x| if x > 0.7 { Err(x) } else { Ok(true) }), Err(0.75));
    }

    #[test]
    fn the_lower_of_two_minima_is_found_and_so_is_one_at_an_end() {
        let two = |x: f64| ((x - 1.0).powi(2) + 0.2).min((x - 4.3).powi(2));
        assert!((minimum(two, 0.0, 6.0, 12) - 4.3).abs() < 1e-6);
        assert_eq!(minimum(|x| x, 2.0, 3.0, 4), 2.0);
    }
}
