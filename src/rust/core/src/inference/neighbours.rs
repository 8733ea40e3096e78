//! The test of a K-function by two curves: how much fibre lies near a fibre, and at what mean angle.
//!
//! Most cells of a cumulative grid repeat one another. These two curves hold what it says of clustering and
//! of alignment, and the data are ranked by their largest studentised deviation on either.

use super::ranks::{band_of, Alternative, RankTest};
use crate::geometry::vector::{angle_between, distance, sub, unit};
use crate::geometry::Fibres;
use crate::random::{stream, Weights};
use crate::{Error, Result};
use ndarray::{Array2, ArrayView1, ArrayView3, Axis};

/// A distance is left out where the amount of fibre is less than this many of its standard deviations. It then
/// rests on a handful of pairs, and has too long a tail to be compared with the others.
const LEAST_STEADINESS: f64 = 2.0;

/// In a two-sided test, repulsion and crossing must stand out by this many more standard deviations than clustering and
/// alignment, which are far more common. That leaves them about a seventh of the level.
const HANDICAP: f64 = 0.6;

/// The amount must stand out by this many more than the angle. It still finds faint clusters, and it is the curve that
/// what is left of a trend in density pushes up.
const AMOUNT_HANDICAP: f64 = 0.3;

/// One curve of the data. All but the data's value are NaN at a distance that was left out.
#[derive(Debug, Clone)]
pub struct Curve {
    /// For each distance: the data's value, and the band's lower edge, middle and upper edge.
    pub rows: Vec<[f64; 4]>,
    /// The share of all patterns that deviate as much, on either curve, as the data do on this one.
    pub p_value: f64,
}

/// The outcome.
#[derive(Debug, Clone)]
pub struct NeighbourTest {
    /// The p-value, and for each cell of the grid the range of the patterns that would not be rejected.
    pub grid: RankTest,
    /// K at the widest angle.
    pub amount: Curve,
    /// The mean angle between neighbours, if the grid has more than one angle.
    pub angle: Option<Curve>,
}

/// The values of one curve, with a row for each pattern, on a scale on which they are nearly normal.
struct Scores {
    values: Array2<f64>,
    tested: Vec<bool>,
    /// 1 if high values mean more neighbours at small angles, and otherwise -1.
    sense: f64,
}

/// The `values` of K run by distance, then angle, then pattern. The first pattern is the data.
pub fn neighbour_test(
    values: &[f64],
    distances: usize,
    angles: &[f64],
    alpha: f64,
    side: Alternative,
) -> Result<NeighbourTest> {
    let patterns = values.len() / (distances * angles.len()).max(1);
    let damaged = || Error::input("The simulated values do not fit the grid.");
    let k = ArrayView3::from_shape((patterns, angles.len(), distances), values).map_err(|_| damaged())?;
    let widest = k.index_axis(Axis(1), angles.len() - 1);
    let steadiness: Vec<f64> = widest
        .columns()
        .into_iter()
        .map(|column| {
            let [mean, deviation] = mean_and_deviation(column.iter().copied());
            if deviation > 1e-9 * mean {
                mean / deviation
            } else {
                0.0
            }
        })
        .collect();
    let least = steadiness.iter().copied().fold(f64::MIN_POSITIVE, f64::max).min(LEAST_STEADINESS);
    // The data alone can make a distance unsteady, but only by a deviation that is then seen further out too.
    let tested: Vec<bool> = steadiness.iter().map(|&own| own >= least).collect();
    let mut curves = vec![Scores { values: widest.mapv(f64::sqrt), tested: tested.clone(), sense: 1.0 }];
    if angles.len() > 1 {
        let values = Array2::from_shape_fn((patterns, distances), |(pattern, r)| {
            mean_angle(k.index_axis(Axis(0), pattern).column(r), angles)
        });
        curves.push(Scores { values, tested, sense: -1.0 });
    }
    let largest =
        |from: usize| -> Vec<Vec<f64>> { curves.iter().map(|curve| curve.largest(from, side)).collect() };
    let overall = |each: &[Vec<f64>]| -> Vec<f64> {
        (0..each[0].len())
            .map(|pattern| each.iter().map(|curve| curve[pattern]).fold(f64::MIN, f64::max))
            .collect()
    };
    let each = largest(0);
    let scores = overall(&each);
    let share =
        |score: f64| scores.iter().filter(|&&other| other >= score - 1e-9).count() as f64 / patterns as f64;
    let rejected = |score: f64| share(score) <= alpha + 1e-12;
    // A huge effect in the data would narrow the band, by dwarfing the deviations of the simulations.
    let allowed = ((alpha * patterns as f64 + 1e-9) as usize).max(1);
    let critical = |mut scores: Vec<f64>| {
        scores.sort_by(|a, b| b.total_cmp(a));
        scores.get(allowed - 1).copied().unwrap_or(0.0)
    };
    let (exact, plain) = (critical(scores[1..].to_vec()), critical(overall(&largest(1))));
    let edge = if scores[0] > plain || !rejected(scores[0]) { plain.max(exact) } else { exact };
    let band = band_of(values, angles.len() * distances, |pattern| !rejected(scores[pattern]));
    let mut results = curves
        .iter()
        .zip(&each)
        .map(|(curve, own)| Curve { rows: curve.rows(edge, side), p_value: share(own[0]) });
    let mut amount = results.next().ok_or_else(damaged)?;
    amount.rows.iter_mut().flatten().for_each(|root| *root = if *root < 0.0 { 0.0 } else { root.powi(2) });
    Ok(NeighbourTest { grid: RankTest { p_value: share(scores[0]), band }, amount, angle: results.next() })
}

/// The median angle between two places on distinct fibres, from a fixed sample of pairs.
pub fn typical_angle<const D: usize>(fibres: &Fibres<D>, oriented: bool) -> Option<f64> {
    let edges: Vec<_> =
        fibres.edges().filter_map(|(fibre, a, b)| Some((fibre, unit(sub(b, a))?, distance(a, b)))).collect();
    let (lengths, random) = (Weights::new(edges.iter().map(|edge| edge.2))?, &mut stream(0, 0));
    let angle = |_| {
        let (a, b) = (edges[lengths.draw(random)], edges[lengths.draw(random)]);
        (a.0 != b.0).then(|| angle_between(a.1, b.1, oriented))
    };
    let mut angles: Vec<f64> = (0..2000).filter_map(angle).collect();
    angles.sort_unstable_by(f64::total_cmp);
    angles.get(angles.len() / 2).copied()
}

/// From the cumulative sums by angle, with each pair in the middle of its bin.
fn mean_angle(sums: ArrayView1<f64>, angles: &[f64]) -> f64 {
    let before = |values: &dyn Fn(usize) -> f64, a: usize| a.checked_sub(1).map_or(0.0, values);
    let term = |a: usize| (sums[a] - before(&|a| sums[a], a)) * 0.5 * (angles[a] + before(&|a| angles[a], a));
    (0..angles.len()).map(term).sum::<f64>() / sums[angles.len() - 1]
}

fn mean_and_deviation(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    let known = values.filter(|value| value.is_finite());
    let count = known.clone().count() as f64;
    let mean = known.clone().sum::<f64>() / count;
    [mean, (known.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt()]
}

impl Scores {
    fn handicap(&self) -> f64 {
        if self.sense > 0.0 {
            AMOUNT_HANDICAP
        } else {
            0.0
        }
    }

    /// For each pattern from number `from` on, its largest deviation from the others, in their standard deviations.
    fn largest(&self, from: usize, side: Alternative) -> Vec<f64> {
        let mut largest = vec![f64::MIN; self.values.nrows() - from];
        for (column, _) in self.values.columns().into_iter().zip(&self.tested).filter(|(_, &tested)| tested) {
            let values = column.iter().copied().skip(from);
            let [mean, deviation] = mean_and_deviation(values.clone());
            let n = values.clone().filter(|value| value.is_finite()).count() as f64;
            for (most, value) in largest.iter_mut().zip(values).filter(|_| deviation > 1e-6 * mean.abs()) {
                // Leaving a value out of the mean and the deviation is a rising function of its plain score.
                let plain = self.sense * (value - mean) / deviation;
                let rest = ((n - 1.0 - plain * plain * n / (n - 1.0)) / (n - 2.0).max(1.0)).max(1e-12);
                let score = plain * n / (n - 1.0) / rest.sqrt();
                let score = match side {
                    Alternative::TwoSided => score.max(-score - HANDICAP),
                    Alternative::Greater => score,
                    Alternative::Less => -score,
                };
                *most = most.max(score - self.handicap());
            }
        }
        largest
    }

    fn rows(&self, edge: f64, side: Alternative) -> Vec<[f64; 4]> {
        let edge = edge + self.handicap();
        let handicap = if matches!(side, Alternative::TwoSided) { HANDICAP } else { 0.0 };
        let edges = if self.sense > 0.0 { [edge + handicap, edge] } else { [edge, edge + handicap] };
        let row = |(column, &tested): (ArrayView1<f64>, &bool)| {
            let [mean, deviation] =
                if tested { mean_and_deviation(column.iter().copied().skip(1)) } else { [f64::NAN; 2] };
            let [below, above] = edges.map(|edge| edge.max(0.0) * deviation + 1e-6 * mean.abs());
            [column[0], mean - below, mean, mean + above]
        };
        self.values.columns().into_iter().zip(&self.tested).map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use ndarray::Array3;
    use rand::Rng;

    /// Forty patterns with two bins of angle, of which the data's are multiplied.
    fn test(seed: u64, factors: [f64; 2]) -> NeighbourTest {
        let random = &mut stream(seed, 0);
        let mut k = Array3::from_shape_fn((40, 2, 3), |(pattern, a, _)| {
            random.random_range(9.0..11.0) * if pattern == 0 { factors[a] } else { 1.0 }
        });
        k.accumulate_axis_inplace(Axis(1), |before, own| *own += before);
        neighbour_test(k.as_slice().unwrap(), 3, &[0.5, 1.0], 0.05, Alternative::TwoSided).unwrap()
    }

    fn leaves(curve: &Curve) -> bool {
        curve.rows.iter().any(|[value, lo, _, hi]| value < lo || value > hi)
    }

    #[test]
    fn more_fibre_and_smaller_angles_are_told_apart() {
        let (more, aligned) = (test(1, [1.5, 1.5]), test(1, [1.5, 0.5]));
        assert_eq!([more.grid.p_value, more.amount.p_value, aligned.grid.p_value], [0.025; 3]);
        assert!(leaves(&more.amount) && !leaves(&more.angle.unwrap()) && !leaves(&aligned.amount));
        let [value, _, middle, _] = aligned.angle.unwrap().rows[0];
        assert!((value - 0.375).abs() < 0.02 && (middle - 0.5).abs() < 0.01);
    }

    #[test]
    fn the_level_is_exact_and_the_data_leave_a_band_when_they_are_rejected() {
        let mut rejections = 0;
        for test in (0..2000).map(|seed| test(seed, [1.0; 2])) {
            let rejected = test.grid.p_value <= 0.05;
            assert_eq!(rejected, leaves(&test.amount) || leaves(&test.angle.unwrap()));
            rejections += usize::from(rejected);
        }
        assert!((75..125).contains(&rejections), "{rejections}");
    }
}
