//! The global envelope test by extreme rank length (Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn).

use crate::{Job, Result};
use rayon::prelude::*;

/// Which values count as extreme.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Alternative {
    /// Both low and high ones.
    TwoSided,
    /// Low ones.
    Less,
    /// High ones.
    Greater,
}

/// The outcome of a test.
#[derive(Debug, Clone)]
pub struct RankTest {
    /// The share of all curves that are at least as extreme as the first.
    pub p_value: f64,
    /// In each cell, the least, the median and the greatest value. The least and the greatest are
    /// over the curves that the test would not reject.
    pub band: Vec<[f64; 3]>,
}

/// Tests the first of some finite curves, each of `cells` values, against the rest, with a band for
/// the significance level `alpha`. Tied values share their mean rank.
pub fn extreme_rank_test(
    curves: &[f64],
    cells: usize,
    alpha: f64,
    side: Alternative,
    job: &Job,
) -> Result<RankTest> {
    let count = curves.len() / cells;
    job.check_memory(
        8.0 * curves.len() as f64,
        "Ranking",
        "Give fewer distances `r`, or fewer simulations.",
    )?;
    let column = |cell: usize| curves[cell..].iter().step_by(cells).copied();
    let rank_cell = |cell: usize| {
        job.check()?;
        let mut sorted: Vec<(f64, usize)> = column(cell).zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut ranks, mut below) = (vec![0_u32; count], 0);
        for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
            // Doubled, so that mean ranks are whole numbers.
            let (low, high) = (2 * below + tied.len(), 2 * (count - below) - tied.len());
            let rank = match side {
                Alternative::TwoSided => low.min(high),
                Alternative::Less => low,
                Alternative::Greater => high,
            };
            tied.iter().for_each(|&(_, curve)| ranks[curve] = rank as u32);
            below += tied.len();
        }
        Ok(ranks)
    };
    let ranked: Vec<Vec<u32>> = (0..cells).into_par_iter().map(rank_cell).collect::<Result<_>>()?;
    let profile = |curve: usize| {
        job.check()?;
        let mut ranks: Vec<u32> = ranked.iter().map(|ranks| ranks[curve]).collect();
        ranks.sort_unstable();
        Ok(ranks)
    };
    let profiles: Vec<Vec<u32>> = (0..count).into_par_iter().map(profile).collect::<Result<_>>()?;
    let mut order: Vec<&Vec<u32>> = profiles.iter().collect();
    order.sort_unstable();
    let p_value =
        |curve: usize| order.partition_point(|&other| *other <= profiles[curve]) as f64 / count as f64;
    Ok(RankTest { p_value: p_value(0), band: band_of(curves, cells, |curve| p_value(curve) > alpha + 1e-12) })
}

/// In each cell, the least value of the `accepted` curves, the median of all, and the greatest accepted one.
pub(super) fn band_of(curves: &[f64], cells: usize, accepted: impl Fn(usize) -> bool) -> Vec<[f64; 3]> {
    let accepted: Vec<bool> = (0..curves.len() / cells).map(accepted).collect();
    let of_cell = |cell: usize| {
        let mut values: Vec<f64> = curves[cell..].iter().step_by(cells).copied().collect();
        let kept = values.iter().zip(&accepted).filter(|(_, &accepted)| accepted);
        let [lo, hi] =
            kept.fold([f64::INFINITY, f64::NEG_INFINITY], |[lo, hi], (&x, _)| [lo.min(x), hi.max(x)]);
        values.sort_unstable_by(f64::total_cmp);
        [lo, 0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2]), hi]
    };
    (0..cells).into_par_iter().map(of_cell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_that_is_extreme_in_more_cells_comes_first() {
        let curves =
            [[9.0, 9.0, 9.0], [0.0, 2.0, 2.0], [1.0, 0.0, 1.0], [2.0, 1.0, 3.0], [3.0, 3.0, 0.0]].concat();
        let test = |side| extreme_rank_test(&curves, 3, 0.2, side, &Job::default()).unwrap();
        assert_eq!(test(Alternative::TwoSided).p_value, 0.2);
        assert_eq!(test(Alternative::TwoSided).band, [[0.0, 2.0, 3.0]; 3]);
        assert_eq!(test(Alternative::Less).p_value, 1.0);
    }

    #[test]
    fn identical_curves_reject_nothing() {
        let test = extreme_rank_test(&[1.0; 200], 2, 0.05, Alternative::TwoSided, &Job::default()).unwrap();
        assert_eq!(test.p_value, 1.0);
    }
}
