//! Each fibre's own share of the K-function.

use super::angles::Angles;
use super::null::{directions, Atom, Null};
use super::partners::{sweep_of, Partners, Sieve, TAG};
use super::{Options, Problem};
use crate::geometry::vector::ball_volume;
use crate::geometry::{sample, Placement, Sample};
use crate::job::add_sums;
use crate::laws::{check_visible, Density};
use crate::pairs::{Grid, Row, RowKernel};
use crate::random::scramble;
use crate::simd::Lanes;
use crate::Result;
use rayon::prelude::*;
use std::collections::HashMap;

/// The variance that the default spacing leaves in a typical fibre's value, relative to its square.
const VARIANCE: f64 = 2.5e-5;
/// A small pattern is sampled more finely, up to this many pairs.
const SPARE_PAIRS: f64 = 1e7;

/// The directions with which each fibre's own is compared.
const PARTNERS: usize = 4096;

/// The K-function as seen from each fibre.
#[derive(Debug, Clone, PartialEq)]
pub struct EachFibre {
    /// NaN for a fibre that does not show.
    pub est: Vec<f64>,
    /// The value for independent fibres.
    pub theo: f64,
    /// The step that was used.
    pub spacing: f64,
}

/// A density without its law of directions. Dividing by that law would compare a fibre with neighbours of directions
/// that hardly occur.
struct ByPlace<'a, const D: usize>(&'a dyn Density<D>);

impl<const D: usize> Density<D> for ByPlace<'_, D> {
    fn trend_at(&self, samples: &[Sample<D>]) -> Result<Vec<f64>> {
        self.0.trend_at(samples)
    }

    fn pair_shares(&self, angles: &[f64]) -> Option<Vec<f64>> {
        self.0.pair_shares(angles)
    }
}

/// For each fibre, the share of all the length that lies on others, and within the angle of its own direction.
fn shares_in_line<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    angles: &Angles,
) -> Result<Vec<f64>> {
    let (atoms, object) = (directions(problem)?, |fibre: u32| problem.object(fibre, options));
    let every = atoms.len().div_ceil(PARTNERS);
    let partners: Vec<_> =
        (0..atoms.len()).filter(|&k| scramble(k as u64) % every as u64 == 0).map(|k| atoms[k]).collect();
    let (total, mut lengths) = (atoms.iter().map(|atom| atom.1).sum::<f64>(), HashMap::new());
    atoms.iter().for_each(|atom| *lengths.entry(object(atom.2)).or_insert(0.0) += atom.1);
    let share = |own: &Atom<D>| {
        let (mut within, mut all) = (0.0, 0.0);
        for other in partners.iter().filter(|_| !angles.thresholds.is_empty()) {
            let length = if object(other.2) == object(own.2) { 0.0 } else { other.1 };
            (within, all) = (within + length * f64::from(angles.bin(own.0, other.0) == 0), all + length);
        }
        let others = 1.0 - lengths[&object(own.2)] / total;
        problem.job.check().map(|()| if all > 0.0 { others * within / all } else { others })
    };
    let shares: Vec<f64> = atoms.par_iter().map(share).collect::<Result<_>>()?;
    let mut sums = vec![[0.0; 2]; problem.pieces.count()];
    for (atom, share) in atoms.iter().zip(shares) {
        let [sum, length] = &mut sums[atom.2 as usize];
        (*sum, *length) = (*sum + share * atom.1, *length + atom.1);
    }
    let mean = sums.iter().map(|sum| sum[0]).sum::<f64>() / total;
    Ok(sums.into_iter().map(|[sum, length]| if length > 0.0 { sum / length } else { mean }).collect())
}

/// At the one distance and the one angle of the options.
pub fn k_of_each_fibre<const D: usize>(problem: &Problem<D>, options: &Options) -> Result<EachFibre> {
    check_visible(problem.pieces)?;
    let directed =
        problem.density.histogram().is_some() && problem.density.pair_shares(&options.angles).is_none();
    let problem = &Problem { density: &ByPlace(problem.density), ..*problem };
    let (r, volume, count) = (options.reach(), problem.window.volume(), problem.pieces.count());
    let spacing = options.spacing.unwrap_or_else(|| {
        let length = problem.pieces.total_length();
        let (each, around) =
            (length / problem.pieces.part_count() as f64, length / volume * ball_volume::<D>(r));
        let accurate = (VARIANCE * r * each * around / (super::plan::BLUR * D as f64)).cbrt();
        accurate.min(problem.spacing_for(SPARE_PAIRS, r)).clamp(r / 100.0, r / 3.0)
    });
    let samples = sample(problem.pieces, spacing, Placement::Midpoint, problem.job)?;
    let (weights, angles) =
        (problem.weights(&samples, options)?, Angles::new(&options.angles, options.oriented));
    let sums = match D {
        2 => sweep::<D, 5>(problem, options, &angles, &samples, &weights)?,
        _ => sweep::<D, 6>(problem, options, &angles, &samples, &weights)?,
    };
    let mut own = vec![0.0; count];
    samples.iter().zip(weights).for_each(|(sample, weight)| own[sample.fibre as usize] += weight / volume);
    let null = Null::new(problem, options, &angles)?;
    let shares = if directed { shares_in_line(problem, options, &angles)? } else { Vec::new() };
    let factor =
        |k: usize| shares.get(k).filter(|&&share| share > 1e-12).map_or(1.0, |share| null.measure[0] / share);
    let est = (0..count).map(|k| factor(k) * sums[k] / own[k]).collect();
    Ok(EachFibre { est, theo: ball_volume::<D>(r) * null.measure[0], spacing })
}

/// `P` is `D + 3`.
fn sweep<const D: usize, const P: usize>(
    problem: &Problem<D>,
    options: &Options,
    angles: &Angles,
    samples: &[Sample<D>],
    weights: &[f64],
) -> Result<Vec<f64>> {
    let grid = &Grid::new(samples.len(), |k| samples[k].position, options.reach(), problem.job)?;
    let labels = |_: usize, sample: &Sample<D>| [sample.fibre, problem.object(sample.fibre, options)];
    let (sweep, unit) = sweep_of::<D, P>(grid, samples, weights, &labels, problem.job)?;
    let overlap = &problem.overlap(options)?;
    let kernel =
        ByFibre { sieve: Sieve::new(options.reach(), angles, overlap, grid), count: problem.pieces.count() };
    Ok(sweep.run(&kernel, problem.job)?.0.into_iter().map(|sum| sum * unit * unit).collect())
}

/// Adds the weight of each pair to both of its fibres.
struct ByFibre<'a, const D: usize> {
    sieve: Sieve<'a, D>,
    count: usize,
}

impl<const D: usize, const P: usize> RowKernel<D, P> for ByFibre<'_, D> {
    type State = (Vec<f64>, Box<Partners<D>>);

    fn start(&self) -> Self::State {
        (vec![0.0; self.count], Partners::new())
    }

    #[inline(always)]
    fn row<S: Lanes>(&self, simd: S, (sums, partners): &mut Self::State, row: &Row<S, D, P>) {
        let found = self.sieve.collect(simd, row, partners);
        let mut total = 0.0;
        for (fibre, term) in partners.tags.iter().zip(&partners.terms[..found]) {
            sums[fibre.to_bits() as usize] += term;
            total += term;
        }
        sums[row.own[TAG].to_bits() as usize] += total;
    }

    fn merge(&self, total: &mut Self::State, part: Self::State) {
        add_sums(&mut total.0, part.0);
    }
}
