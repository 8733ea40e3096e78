//! The minimum of a function of one variable.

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
    fn the_lower_of_two_minima_is_found_and_so_is_one_at_an_end() {
        let two = |x: f64| ((x - 1.0).powi(2) + 0.2).min((x - 4.3).powi(2));
        assert!((minimum(two, 0.0, 6.0, 12) - 4.3).abs() < 1e-6);
        assert_eq!(minimum(|x| x, 2.0, 3.0, 4), 2.0);
    }
}
