//! Finding the grid to which coordinates were rounded.

/// The step of the grid to which some values are rounded, or 0. On a grid values repeat, and the gaps between
/// them are multiples of the smallest. Long gaps are not asked, as a step such as 1/3 is itself written to a
/// few digits.
pub fn rounding_step(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let noise = 8.0 * f64::EPSILON * values.iter().fold(0.0, |most, x| x.abs().max(most));
    let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > noise).collect();
    if values.len() < 10 || gaps.len() < 2 || gaps.len() + 3 > values.len() {
        return 0.0;
    }
    let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let multiples: Vec<f64> =
        gaps.iter().map(|gap| gap / least).filter(|&multiple| multiple < 10.5).collect();
    if multiples.len() < 2 || multiples.iter().any(|x| (x - x.round()).abs() >= 0.03 * x.round()) {
        return 0.0;
    }
    least * multiples.iter().sum::<f64>() / multiples.iter().map(|x| x.round()).sum::<f64>()
}
