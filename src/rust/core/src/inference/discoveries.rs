//! Which of many fibres stand out from their simulations, at a false discovery rate.
//!
//! A few hundred simulations cannot give one fibre a p-value small enough to survive thousands of comparisons. So each
//! fibre's values are standardised, and the simulations of all fibres serve as the null distribution of each.

use super::ranks::Alternative;
use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;

/// This share of the typical variance is added to each fibre's. One that nearly always stands alone would otherwise
/// score high whenever it has a neighbour.
const LEAST_VARIANCE: f64 = 0.25;

/// For each column of `values`, whose first row is the data's and whose others are simulated: its score in standard
/// deviations, and the least false discovery rate at which it is flagged (Benjamini and Hochberg). The values are not
/// negative. Both are NaN where the data's is.
pub fn discoveries(values: ArrayView2<f64>, side: Alternative) -> Vec<[f64; 2]> {
    let mut scores: Array2<f64> = values.mapv(f64::sqrt);
    let mut variances = Vec::new();
    for mut column in scores.columns_mut() {
        let known = column.iter().filter(|x| x.is_finite()).count() as f64;
        column -= column.iter().filter(|x| x.is_finite()).sum::<f64>() / known;
        variances.push(column.iter().filter(|x| x.is_finite()).map(|x| x * x).sum::<f64>() / known);
    }
    let mut sorted: Vec<f64> = variances.iter().copied().filter(|&variance| variance > 0.0).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let floor = LEAST_VARIANCE * sorted.get(sorted.len() / 2).unwrap_or(&1.0);
    for (mut column, variance) in scores.columns_mut().into_iter().zip(variances) {
        column /= (variance + floor).sqrt();
    }
    let (data, simulated) = scores.view().split_at(Axis(0), 1);
    let mut pooled: Vec<f64> = simulated.iter().copied().filter(|score| score.is_finite()).collect();
    pooled.par_sort_unstable_by(f64::total_cmp);
    let p_value = |score: f64| {
        let below = pooled.partition_point(|&other| other <= score + 1e-9);
        let above = pooled.len() - pooled.partition_point(|&other| other < score - 1e-9);
        let count = match side {
            Alternative::Less => below + 1,
            Alternative::Greater => above + 1,
            Alternative::TwoSided => 2 * (below.min(above) + 1),
        };
        count as f64 / (pooled.len() + 1) as f64
    };
    let mut found: Vec<[f64; 2]> = data.iter().map(|&score| [score, f64::NAN]).collect();
    let known = data.iter().enumerate().filter(|(_, score)| score.is_finite());
    let mut ranked: Vec<(f64, usize)> = known.map(|(k, &score)| (p_value(score), k)).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut rate = 1.0_f64;
    for (rank, &(p, k)) in ranked.iter().enumerate().rev() {
        rate = rate.min(p * ranked.len() as f64 / (rank + 1) as f64);
        found[k][1] = rate;
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use rand::Rng;

    #[test]
    fn planted_values_are_flagged_and_chance_alone_seldom_flags_any() {
        let mut false_alarms = 0;
        for seed in 0..200 {
            let random = &mut stream(seed, 0);
            let noise = |(_, k): (usize, usize)| {
                (1 + k % 3) as f64 * (0..4).map(|_| random.random::<f64>()).sum::<f64>()
            };
            let mut values = Array2::from_shape_fn((40, 100), noise);
            let flagged = |values: &Array2<f64>, side| -> Vec<usize> {
                let found = discoveries(values.view(), side);
                (0..100).filter(|&k| found[k][1] <= 0.1).collect()
            };
            false_alarms += usize::from(!flagged(&values, Alternative::TwoSided).is_empty());
            (values[[0, 3]], values[[0, 7]], values[[0, 8]]) = (30.0, 60.0, f64::NAN);
            let found = flagged(&values, Alternative::Greater);
            assert!(found.contains(&3) && found.contains(&7) && !found.contains(&8) && found.len() < 10);
            assert!(!flagged(&values, Alternative::Less).contains(&3));
        }
        assert!((6..=32).contains(&false_alarms), "{false_alarms}");
    }
}
