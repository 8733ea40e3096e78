//! The estimators of Pawlas and Zikmundová (2019) other than the NPMLE. Rows come shortest first.

use super::curve::Curve;
use super::observe::Row;
use crate::random::Random;
use crate::{Job, Result};
use rand::Rng;

pub(super) fn horvitz_thompson(rows: &[Row]) -> Curve {
    Curve::from_masses(rows.iter().map(|row| (row.length, 1.0 / row.measure)))
}

pub(super) fn kaplan_meier(rows: &[Row]) -> Curve {
    product_limit(rows, |_| 1)
}

/// The product limit with each piece counted once for each of its true ends.
pub fn given_true_ends(pieces: &[Row]) -> Curve {
    product_limit(pieces, Row::true_ends)
}

fn product_limit(rows: &[Row], copies: impl Fn(&Row) -> usize) -> Curve {
    let (mut curve, mut survival) = (Curve::default(), 1.0);
    let mut at_risk: usize = rows.iter().map(&copies).sum();
    for tied in rows.chunk_by(|a, b| a.length == b.length) {
        let ended: usize = tied.iter().filter(|row| row.cuts == 0).map(&copies).sum();
        if ended > 0 {
            survival *= 1.0 - ended as f64 / at_risk as f64;
            curve.step(tied[0].length, 1.0 - survival);
        }
        at_risk -= tied.iter().map(&copies).sum::<usize>();
    }
    curve
}

/// Equation 2. Beyond the largest room it is 0/0, and the curve keeps its last value.
pub(super) fn reduced_sample(rows: &[Row], resolution: f64) -> Curve {
    // A fibre still counts at a length equal to its room.
    let leaves = rows.iter().map(|row| (row.measure + 2.0 * resolution, -i32::from(row.cuts == 0), -1));
    let ends = rows.iter().filter(|row| row.cuts == 0).map(|row| (row.length, 1, 0));
    let mut changes: Vec<(f64, i32, i32)> = ends.chain(leaves).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut curve, mut ended, mut with_room) = (Curve::default(), 0, rows.len() as i32);
    for tied in changes.chunk_by(|a, b| b.0 - a.0 <= 0.5 * resolution) {
        ended += tied.iter().map(|change| change.1).sum::<i32>();
        with_room += tied.iter().map(|change| change.2).sum::<i32>();
        if with_room > 0 {
            curve.step(tied[0].0, f64::from(ended) / f64::from(with_room));
        }
    }
    curve
}

/// Each step gives every cut fibre a length drawn from the current lengths that exceed its visible one.
/// If the longest is cut, nothing exceeds it: it stands for a length beyond the data.
pub(super) fn restoration(rows: &[Row], steps: usize, random: &mut Random, job: &Job) -> Result<Curve> {
    let lengths = |cut: bool| rows.iter().filter(move |row| (row.cuts > 0) == cut).map(|row| row.length);
    let whole: Vec<f64> = lengths(false).collect();
    let cut: Vec<(f64, usize)> = lengths(true).map(|x| (x, whole.partition_point(|&w| w <= x))).collect();
    let longest = rows.last().map_or(0.0, |row| row.length);
    let mut restored: Vec<f64> = lengths(true).map(|x| if x < longest { x } else { f64::INFINITY }).collect();
    for _ in 0..steps {
        job.advance(1)?;
        let mut shorter = 0;
        let mut draw = |&(visible, shorter_whole): &(f64, usize)| {
            shorter += restored[shorter..].iter().take_while(|&&x| x <= visible).count();
            let (fixed, moving) = (&whole[shorter_whole..], &restored[shorter..]);
            let k = random.random_range(0..(fixed.len() + moving.len()) as u64) as usize;
            fixed.get(k).copied().unwrap_or_else(|| moving[k - fixed.len()])
        };
        restored = cut.iter().map(&mut draw).collect();
        restored.sort_unstable_by(f64::total_cmp);
    }
    restored.extend(whole);
    restored.sort_by(f64::total_cmp);
    Ok(Curve::from_masses(restored.iter().map(|&length| (length, 1.0))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    /// Whole at 1, cut at 2, whole at 3 and cut at 4, with rooms 5, 2, 3.5 and 4.
    fn rows() -> Vec<Row> {
        let row = |(length, cuts, measure)| Row { length, measure, fibre: 0, cuts, upper: false };
        [(1.0, 0, 5.0), (2.0, 1, 2.0), (3.0, 0, 3.5), (4.0, 1, 4.0)].map(row).to_vec()
    }

    #[test]
    fn kaplan_meier_and_the_reduced_sample_match_hand_values() {
        assert_eq!(kaplan_meier(&rows()), Curve { knots: vec![1.0, 3.0], values: vec![0.25, 0.625] });
        let reduced = reduced_sample(&rows(), 1e-12);
        assert_eq!([2.0, 2.5, 3.0, 3.75, 9.0].map(|t| reduced.at(t)), [0.25, 1.0 / 3.0, 2.0 / 3.0, 0.5, 1.0]);
    }

    #[test]
    fn given_the_true_ends_a_whole_piece_counts_twice_and_one_cut_twice_not_at_all() {
        let mut pieces = rows();
        pieces.push(Row { length: 5.0, cuts: 2, ..pieces[0] });
        let curve = given_true_ends(&pieces);
        assert_eq!(curve.knots, [1.0, 3.0]);
        assert!((curve.values[0] - 1.0 / 3.0).abs() < 1e-15 && (curve.values[1] - 7.0 / 9.0).abs() < 1e-15);
    }

    #[test]
    fn restoration_averages_to_kaplan_meier() {
        let draw = |k| restoration(&rows(), 30, &mut stream(1, k), &Job::default()).unwrap().at(3.5);
        assert!(((0..2000).map(draw).sum::<f64>() / 2000.0 - 0.625).abs() < 0.01);
    }
}
