//! The blocks of [`crate::pairs::Blocks`], for the rows of an estimate of lengths.

use super::classical::{given_true_ends, kaplan_meier};
use super::observe::Row;
use crate::geometry::{Point, Window};
use crate::pairs::{self, Ground, CLEAR};
use crate::{Job, Result};
use ndarray::Array2;
use std::array::from_fn;

/// With fewer fibres, a resample of blocks often has too few to estimate from.
const FEWEST_FIBRES: usize = 30;

/// What neighbours may have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// Their lengths.
    Lengths,
    /// That they are there at all: they cluster.
    Number,
}

/// Blocks of the fibres that have rows.
#[derive(Debug, Clone)]
pub struct Blocks {
    /// The fibre that each unit is.
    pub fibres: Vec<usize>,
    /// The blocks of those units.
    pub layout: pairs::Blocks,
    /// The factor by which the variance between blocks falls short.
    pub shortfall: f64,
}

impl Blocks {
    /// Blocks of the given `side`, or none if that is 0. Without a side there are blocks only if neighbours are
    /// alike. `pieces` says whether each row is a piece, rather than one end of it.
    pub fn choose<const D: usize>(
        (rows, pieces): (&[Row], bool),
        places: &[Point<D>],
        window: &Window<D>,
        (likeness, side): (Likeness, Option<f64>),
        job: &Job,
    ) -> Result<Option<Self>> {
        if rows.iter().any(|row| row.fibre as usize >= places.len()) {
            return Ok(None);
        }
        let (mut used, mut ends) = (vec![false; places.len()], vec![0.0; places.len()]);
        for row in rows {
            used[row.fibre as usize] = true;
            ends[row.fibre as usize] += if pieces { row.true_ends() as f64 } else { 1.0 };
        }
        let fibres: Vec<usize> = (0..places.len()).filter(|&k| used[k]).collect();
        if side.is_none() && fibres.len() < FEWEST_FIBRES {
            return Ok(None);
        }
        let (scores, ground) = match likeness {
            Likeness::Lengths => (residuals(rows, pieces, &used), Ground::None),
            Likeness::Number => (ends, Ground::Window(window, &|_| true)),
        };
        let own: Vec<Point<D>> = fibres.iter().map(|&k| places[k]).collect();
        let Some(layout) = pairs::Blocks::new(&own, ground, side, job)? else { return Ok(None) };
        let scores = Array2::from_shape_fn((fibres.len(), 1), |(unit, _)| scores[fibres[unit]]);
        // Equal lengths leave scores of rounding alone.
        let varied = scores.iter().any(|score| score.abs() > 1e-6);
        let found = layout.ladder(job)?.dependence(scores.view(), CLEAR, job)?.filter(|_| varied);
        let shortfall = found.map(|found| found.shortfall).or(side.map(|_| 1.0));
        Ok(shortfall.map(|shortfall| Self { fibres, layout, shortfall }))
    }

    /// The variance of the sum of all fibres' scores, which is zero.
    pub(super) fn variance(&self, scores: &[[f64; 2]], job: &Job) -> Result<[[f64; 2]; 2]> {
        let scores = Array2::from_shape_fn((self.fibres.len(), 2), |(unit, k)| scores[self.fibres[unit]][k]);
        let ladder = self.layout.ladder(job)?;
        let mut variance = ladder.between(scores.view()) * self.shortfall;
        // Nor may one parameter seem surer than independent fibres would make it.
        let own = scores.t().dot(&scores);
        let lift = [0, 1].map(|k| (own[[k, k]] / variance[[k, k]]).max(1.0).sqrt().min(1e3));
        variance.indexed_iter_mut().for_each(|((i, j), value)| *value *= lift[i] * lift[j]);
        Ok(from_fn(|i| from_fn(|j| variance[[i, j]])))
    }
}

/// For each fibre, the chance that it is longer than another less the chance that it is shorter (the score of
/// Peto and Peto), which allows for cut ends; less the mean of those that are `used`.
fn residuals(rows: &[Row], pieces: bool, used: &[bool]) -> Vec<f64> {
    let curve = if pieces { given_true_ends(rows) } else { kaplan_meier(rows) };
    let mut residuals = vec![0.0; used.len()];
    for row in rows {
        let score = curve.at(row.length) - if row.cuts == 0 { 1.0 - curve.before(row.length) } else { 0.0 };
        residuals[row.fibre as usize] += score * if pieces { row.true_ends() as f64 } else { 1.0 };
    }
    let mean = residuals.iter().sum::<f64>() / used.iter().filter(|&&used| used).count() as f64;
    residuals.iter().map(|residual| residual - mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::{cube, uniform_points};
    use rand::Rng;

    /// 600 whole fibres in clumps of `size`, with one length in each clump.
    fn chosen<const D: usize>(seed: u64, size: usize, side: Option<f64>) -> Result<Option<Blocks>> {
        let random = &mut stream(seed, 0);
        let (mut rows, mut places) = (Vec::new(), Vec::new());
        for centre in uniform_points::<D>(random, 600 / size, 9.0) {
            let length = random.random();
            for _ in 0..size {
                rows.push(Row { length, measure: 0.0, fibre: places.len() as u32, cuts: 0, upper: false });
                places.push(centre.map(|x| x + random.random::<f64>()));
            }
        }
        rows.sort_by(|a, b| a.length.total_cmp(&b.length));
        Blocks::choose((&rows, true), &places, &cube(10.0), (Likeness::Lengths, side), &Job::default())
    }

    #[test]
    fn blocks_are_chosen_for_clumps_of_like_lengths_and_seldom_otherwise() {
        assert!((0..20)
            .all(|seed| chosen::<2>(seed, 10, None).unwrap().is_some_and(|b| b.layout.effective >= 8.0)));
        assert!((0..20).all(|seed| chosen::<3>(seed, 10, None).unwrap().is_some()));
        assert!((0..200).filter(|&seed| chosen::<2>(seed, 1, None).unwrap().is_some()).count() <= 12);
    }

    #[test]
    fn a_given_side_is_kept_unless_it_is_absurd() {
        let blocks = chosen::<2>(1, 1, Some(2.5)).unwrap().unwrap();
        assert!(blocks.layout.side == 2.5 && (14.0..22.0).contains(&blocks.layout.effective));
        assert!(chosen::<2>(1, 10, Some(0.0)).unwrap().is_none());
        assert!(chosen::<2>(1, 1, Some(30.0)).is_err() && chosen::<2>(1, 1, Some(1e-4)).is_err());
    }
}
