//! Specimens in groups: their pooled means, and the studentised permutation test of Hahn, "A studentized permutation
//! test for the comparison of spatial point patterns".

use super::replicates::Replicates;
use crate::random::Random;
use crate::{Job, Result};
use ndarray::{Array1, ArrayView2};
use rand::seq::SliceRandom;

/// This share of the variance among all specimens is added to that within each group. Without it, a cell in which a
/// few specimens happen to agree would outweigh all others.
const LEAST_VARIANCE: f64 = 0.02;

/// A summary of each specimen.
#[derive(Debug, Clone, Copy)]
pub struct Specimens<'a> {
    /// A row for each specimen, and a column for each cell of the summary. All are finite.
    pub values: ArrayView2<'a, f64>,
    /// Positive weights.
    pub sizes: &'a [f64],
}

/// The weighted mean of some specimens.
#[derive(Debug, Clone)]
pub struct Pooled {
    /// For each cell.
    pub mean: Array1<f64>,
    /// The variance of that mean, from the scatter between specimens.
    pub variance: Array1<f64>,
    /// The number of specimens of equal size that these are worth.
    pub effective: f64,
}

/// The outcome of the test.
#[derive(Debug, Clone)]
pub struct GroupTest {
    /// The share of the permutations in which the groups differ as much.
    pub p_value: f64,
    /// For the pairs of groups (1, 0), (2, 0), (2, 1) and so on: the same, allowing for the other pairs.
    pub pairs: Vec<f64>,
    /// For each cell: the same, allowing for all other cells and pairs.
    pub cells: Vec<f64>,
    /// For each cell: the largest difference between two groups, in standard errors.
    pub gaps: Vec<f64>,
}

/// How far the groups are apart, in squared standard errors.
struct Differences {
    /// The mean over the cells, for each pair of groups.
    pairs: Vec<f64>,
    /// The largest over the pairs, for each cell.
    cells: Array1<f64>,
}

impl Specimens<'_> {
    /// The mean of the specimens with some indices.
    pub fn pooled(&self, members: impl Iterator<Item = usize> + Clone) -> Pooled {
        let total: f64 = members.clone().map(|k| self.sizes[k]).sum();
        let share = |k: usize| self.sizes[k] / total;
        let (mut mean, mut variance) =
            (Array1::zeros(self.values.ncols()), Array1::zeros(self.values.ncols()));
        members.clone().for_each(|k| mean.scaled_add(share(k), &self.values.row(k)));
        let squares: f64 = members.clone().map(|k| share(k).powi(2)).sum();
        for k in members {
            variance.scaled_add(
                share(k).powi(2) / (1.0 - squares),
                &(&self.values.row(k) - &mean).mapv(|x| x * x),
            );
        }
        Pooled { mean, variance, effective: 1.0 / squares }
    }

    /// The specimens' `groups` are numbered from 0, and each has at least two. They change places only within their
    /// `blocks`, each of which lists its specimens.
    pub fn test(
        &self,
        groups: &[usize],
        blocks: &[Vec<usize>],
        replicates: &Replicates,
        job: &Job,
    ) -> Result<GroupTest> {
        let all = self.pooled(0..groups.len());
        // Values that differ by rounding alone count as equal.
        let floor =
            &all.variance * (LEAST_VARIANCE * all.effective) + all.mean.mapv(|x| (1e-9 * x).powi(2) + 1e-300);
        let summary =
            |found: &Differences| [found.pairs.iter().sum(), largest(&found.pairs), largest(&found.cells)];
        let permute = |random: &mut Random, _: &Job| {
            let mut groups = groups.to_vec();
            for block in blocks {
                let mut own: Vec<usize> = block.iter().map(|&k| groups[k]).collect();
                own.shuffle(random);
                block.iter().zip(own).for_each(|(&k, group)| groups[k] = group);
            }
            Ok(summary(&self.differences(&groups, &floor)))
        };
        let (observed, permuted) = (self.differences(groups, &floor), replicates.draw(job, permute)?);
        let share = |part: usize, value: f64| {
            let beyond = permuted.iter().filter(|other| other[part] >= value * (1.0 - 1e-9) - 1e-9).count();
            (beyond + 1) as f64 / (permuted.len() + 1) as f64
        };
        Ok(GroupTest {
            p_value: share(0, summary(&observed)[0]),
            pairs: observed.pairs.iter().map(|&value| share(1, value)).collect(),
            cells: observed.cells.iter().map(|&value| share(2, value)).collect(),
            gaps: observed.cells.iter().map(|value| value.sqrt()).collect(),
        })
    }

    fn differences(&self, groups: &[usize], floor: &Array1<f64>) -> Differences {
        let count = groups.iter().max().map_or(0, |last| last + 1);
        let of_group = |group: usize| {
            let mut own = self.pooled((0..groups.len()).filter(move |&k| groups[k] == group));
            own.variance.scaled_add(1.0 / own.effective, floor);
            own
        };
        let means: Vec<Pooled> = (0..count).map(of_group).collect();
        let mut found = Differences { pairs: Vec::new(), cells: Array1::zeros(floor.len()) };
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let squares =
                (&means[a].mean - &means[b].mean).mapv(|x| x * x) / (&means[a].variance + &means[b].variance);
            found.pairs.push(squares.sum() / squares.len() as f64);
            found.cells.zip_mut_with(&squares, |most, &own| *most = most.max(own));
        }
        found
    }
}

fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().copied().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn equal_sizes_give_the_plain_mean_and_its_squared_standard_error() {
        let values = array![[1.0, 5.0], [2.0, 5.0], [6.0, 5.0]];
        let pooled = Specimens { values: values.view(), sizes: &[2.0; 3] }.pooled(0..3);
        assert!(
            (pooled.mean[0] - 3.0).abs() + (pooled.variance[0] - 7.0 / 3.0).abs() + pooled.variance[1]
                < 1e-12
        );
        let weighted = Specimens { values: values.view(), sizes: &[1.0, 1.0, 2.0] }.pooled(0..3);
        assert!((weighted.mean[0] - 3.75).abs() + (weighted.effective - 8.0 / 3.0).abs() < 1e-12);
    }

    #[test]
    fn groups_that_lie_apart_are_matched_only_by_their_own_split() {
        let values = array![[1.0, 3.0], [1.2, 3.0], [0.9, 3.0], [5.0, 3.0], [5.1, 3.0], [5.3, 3.0]];
        let replicates = Replicates { seed: 1, indices: (0..4000).collect(), attempts: 1 };
        let specimens = Specimens { values: values.view(), sizes: &[1.0; 6] };
        let test =
            specimens.test(&[0, 0, 0, 1, 1, 1], &[(0..6).collect()], &replicates, &Job::default()).unwrap();
        // Two of the twenty ways to choose three.
        assert!((test.p_value - 0.1).abs() < 0.015);
        assert_eq!((test.pairs[0], test.cells[0], test.cells[1]), (test.p_value, test.p_value, 1.0));
    }
}
