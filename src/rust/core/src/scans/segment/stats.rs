//! Robust summaries of a few numbers.

/// The value with the given share below it, leaving out NaN; NaN if there is none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    if values.is_empty() {
        return f64::NAN;
    }
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The mean of some magnitudes, after capping those far above it. Unlike a median it is not zero for rare counts.
pub fn capped_mean(values: &[f32]) -> f32 {
    (0..3).fold(f32::MAX, |mean, _| {
        let known = values.iter().filter(|value| !value.is_nan());
        let (sum, count) =
            known.fold((0.0, 0.0), |(sum, n), v| (sum + f64::from(v.min(4.0 * mean)), n + 1.0));
        (sum / f64::max(count, 1.0)) as f32
    })
}
