//! One threshold for all cells, for things that are too stubby or too thick for the ridge filters.
//!
//! Otsu's rule splits the noise of the background when fibres fill only a hundredth of the cells. So
//! this looks at every level that is midway between the two classes it makes (Ridler and Calvard's
//! condition), and keeps those that stand clear of the background's noise.

use super::recipe::{Method, Polarity, Recipe};
use super::stats::quantile;

/// Below this many standard deviations of the background, a threshold is not clear.
const CLEAR: f64 = 3.0;

/// The recipe for a given threshold. Without a polarity, the fibres are on the side with fewer of the values.
pub fn at_threshold(spread: &[f64], threshold: f64, polarity: Option<Polarity>) -> Recipe {
    let above = spread.iter().filter(|&&value| value > threshold).count();
    let side = polarity.unwrap_or(if 2 * above <= spread.len() { Polarity::Bright } else { Polarity::Dark });
    let beyond =
        |sign: f64| quantile(spread.iter().map(|v| sign * (v - threshold)).filter(|&v| v > 0.0), 0.9);
    let reach = side.sign() * beyond(1.0).max(beyond(-1.0)).max(1e-9 * threshold.abs()).max(1e-300);
    Recipe::new(Method::Threshold, [threshold - reach, threshold + reach])
}

/// The recipe for a threshold that stands clear in a fair sample of the values, if there is one.
pub fn clear_threshold(spread: &[f64], polarity: Option<Polarity>) -> Option<Recipe> {
    let [lo, hi] = [0.0001, 0.9999].map(|share| quantile(spread.iter().copied(), share));
    let mut counts = [0; 256];
    spread.iter().for_each(|value| counts[usize::from((255.0 * (value - lo) / (hi - lo) + 0.5) as u8)] += 1);
    let (level, side) = clearest(&counts, polarity)?;
    Some(at_threshold(spread, lo + level / 255.0 * (hi - lo), Some(side)))
}

/// The clear threshold of the highest merit, on either side unless `polarity` names one.
fn clearest(counts: &[usize; 256], polarity: Option<Polarity>) -> Option<(f64, Polarity)> {
    let mut best = (0.0, None);
    for side in
        [Polarity::Bright, Polarity::Dark].into_iter().filter(|&side| polarity.is_none_or(|p| p == side))
    {
        let flip = |level: f64| if side == Polarity::Dark { 255.0 - level } else { level };
        let counts: [f64; 256] = std::array::from_fn(|k| counts[flip(k as f64) as usize] as f64);
        for last in 0..255 {
            match merit(&counts, last, polarity.is_some()) {
                Some(merit) if merit > best.0 => best = (merit, Some((flip(last as f64 + 0.5), side))),
                _ => {}
            }
        }
    }
    best.1
}

/// The merit of taking the levels up to `last` as background, if that is a clear threshold.
fn merit(counts: &[f64; 256], last: usize, may_be_most: bool) -> Option<f64> {
    let (below, above) = (counts[..=last].iter().sum::<f64>(), counts[last + 1..].iter().sum::<f64>());
    if below == 0.0 || above == 0.0 || (above > below && !may_be_most) {
        return None;
    }
    let mut passed = 0.0;
    let median = counts.iter().position(|n| {
        passed += n;
        passed >= 0.5 * below
    })?;
    let contrast = (last + 1..256).map(|k| counts[k] * (k - median) as f64).sum::<f64>() / above;
    let height = (last - median) as f64 + 0.5;
    // Only the background's upper half counts as noise: the lower may hold pores, or the air round a sample.
    let squares: f64 = (median..=last).map(|k| counts[k] * ((k - median) as f64).powi(2)).sum();
    let noise = (squares / (0.5 * below) + 1.0).sqrt();
    // Beyond a small share only contrast counts, so that steel wins over the more plentiful pores.
    let share = (above / (above + below)).min(0.005);
    ((height - 0.5 * contrast).abs() <= 0.75 && height >= CLEAR * noise)
        .then_some(share * contrast * contrast)
}
