//! The value of K for independent fibres.
//!
//! It is the ball's volume times the measure of the pairs of supported directions within the angle. A
//! histogram that was fitted to the same fibres does not flatten their directions exactly: they are
//! uneven within its cells, rare ones are floored, and each fibre is in its own cell's count. Given the
//! directions, the mean of K has the weighted share of all pairs of fibres within the angle in place
//! of that measure, so scaling K by the ratio of the two removes the bias.

use super::angles::Angles;
use super::{Estimate, Options, Problem};
use crate::geometry::sample;
use crate::geometry::vector::{ball_volume, distance, sub, unit, Point};
use crate::job::{add_sums, reduce_in_order};
use crate::laws::Histogram;
use crate::pairs::Cells;
use crate::random::scramble;
use crate::simd::{dispatch, Kernel, Lanes, MOST_LANES};
use crate::{Job, Result};
use ndarray::aview1;
use std::f64::consts::PI;

/// Up to this many directions all pairs are summed. Beyond, each meets `PARTNERS` others at least.
const ALL_PAIRS_UP_TO: usize = 4096;
const PARTNERS: usize = 512;

/// For each angle: the measure of pairs of directions, and the factor that makes K unbiased.
pub struct Null {
    pub measure: Vec<f64>,
    pub calibration: Vec<f64>,
}

/// A direction, its weight, and the fibre that it belongs to.
pub(super) type Atom<const D: usize> = (Point<D>, f64, u32);

impl Null {
    pub fn new<const D: usize>(problem: &Problem<D>, options: &Options, angles: &Angles) -> Result<Self> {
        if let Some(measure) = problem.density.pair_shares(&options.angles) {
            return Ok(Self { measure, calibration: vec![1.0; angles.count] });
        }
        let mut measure = uniform_measure::<D>(options);
        let Some(histogram) = problem.density.histogram() else {
            return Ok(Self { measure, calibration: vec![1.0; angles.count] });
        };
        if histogram.values().contains(&0.0) {
            let nodes: Vec<Atom<D>> =
                histogram.support(800).into_iter().zip(0..).map(|((u, w), k)| (u, w, k)).collect();
            let diagonal: f64 = nodes.iter().map(|node| node.1 * node.1).sum();
            let pairs = pair_sums(&nodes, angles, problem.job)?;
            measure
                .iter_mut()
                .zip(pairs)
                .for_each(|(measure, pairs)| *measure = measure.min(pairs + diagonal));
        }
        let mut atoms = flattened(problem, options, histogram)?;
        atoms.iter_mut().for_each(|atom| atom.2 = problem.object(atom.2, options));
        Ok(Self::calibrated(measure, pair_sums(&atoms, angles, problem.job)?))
    }

    /// For pairs with one fibre of each of two types.
    pub fn between<const D: usize>(
        types: &[Problem<D>; 2],
        options: &Options,
        angles: &Angles,
    ) -> Result<Self> {
        let mut measure = uniform_measure::<D>(options);
        let [Some(first), Some(second)] = types.map(|own| own.density.histogram()) else {
            let nodes = types.iter().find_map(|own| own.density.histogram()).map(|own| own.support(800));
            let supported = nodes.map_or(1.0, |nodes| nodes.iter().map(|node| node.1).sum());
            measure.iter_mut().for_each(|measure| *measure *= supported);
            return Ok(Self { measure, calibration: vec![1.0; angles.count] });
        };
        let across = |each: [Vec<Atom<D>>; 2]| -> Result<Vec<f64>> {
            let labelled =
                each.iter().zip(0..).flat_map(|(atoms, kind)| atoms.iter().map(move |a| (a.0, a.1, kind)));
            let sums = pair_sums(&labelled.collect::<Vec<_>>(), angles, types[0].job)?;
            Ok(sums.into_iter().map(|sum| 0.5 * sum).collect())
        };
        if first.values().contains(&0.0) || second.values().contains(&0.0) {
            measure = across(
                [first, second].map(|own| own.support(800).into_iter().map(|(u, w)| (u, w, 0)).collect()),
            )?;
        }
        let shares = across([flattened(&types[0], options, first)?, flattened(&types[1], options, second)?])?;
        // Two sets may have no pair of directions at a small angle.
        measure
            .iter_mut()
            .zip(&shares)
            .filter(|(_, &share)| share == 0.0)
            .for_each(|(measure, _)| *measure = 0.0);
        Ok(Self::calibrated(measure, shares))
    }

    fn calibrated(measure: Vec<f64>, shares: Vec<f64>) -> Self {
        let ratio =
            |(measure, share): (&f64, f64)| if share > 0.0 && *measure > 0.0 { measure / share } else { 1.0 };
        Self { calibration: measure.iter().zip(shares).map(ratio).collect(), measure }
    }

    /// The K-function with some `sums` over pairs.
    pub fn estimate<const D: usize>(&self, sums: Cells, options: &Options, spacings: Vec<f64>) -> Estimate {
        let theo =
            Cells::from_shape_fn(sums.dim(), |(k, a)| ball_volume::<D>(options.r[k]) * self.measure[a]);
        Estimate { est: sums * aview1(&self.calibration), theo, spacings }
    }
}

fn uniform_measure<const D: usize>(options: &Options) -> Vec<f64> {
    let sense = if options.oriented { 1.0 } else { 2.0 };
    options.angles.iter().map(|a| sense * if D == 2 { a / PI } else { (0.5 * a).sin().powi(2) }).collect()
}

/// The fibres' directions, each with its share of the length over the histogram's value.
fn flattened<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    histogram: &Histogram<D>,
) -> Result<Vec<Atom<D>>> {
    let mut atoms = directions(problem)?;
    let length: f64 = atoms.iter().map(|atom| atom.1).sum();
    for atom in &mut atoms {
        atom.1 = atom.1 / (length * histogram.at(atom.0)) * options.weight(atom.2);
    }
    Ok(atoms)
}

/// The edges, weighted by length; or samples of them, where they are many times the pieces.
pub(super) fn directions<const D: usize>(problem: &Problem<D>) -> Result<Vec<Atom<D>>> {
    let pieces = problem.pieces;
    let enough = (4 * pieces.part_count()).max(8 * ALL_PAIRS_UP_TO);
    if pieces.vertices().len() - pieces.part_count() <= enough {
        let atom = |(fibre, a, b): (usize, _, _)| Some((unit(sub(b, a))?, distance(a, b), fibre as u32));
        return Ok(pieces.edges().filter_map(atom).collect());
    }
    let samples =
        sample(pieces, pieces.total_length() / enough as f64, problem.placement(true), problem.job)?;
    Ok(samples.iter().map(|sample| (sample.tangent, sample.length, sample.fibre)).collect())
}

/// The sum of the products of weights over ordered pairs from distinct fibres, within each angle.
/// The atoms are shuffled onto a circle, on which each meets the same number of those ahead.
fn pair_sums<const D: usize>(atoms: &[Atom<D>], angles: &Angles, job: &Job) -> Result<Vec<f64>> {
    const ROWS_PER_TASK: usize = 512;
    let n = atoms.len();
    let mut order: Vec<u32> = (0..n as u32).collect();
    let complete = n <= ALL_PAIRS_UP_TO;
    let partners = if complete {
        n
    } else {
        (ALL_PAIRS_UP_TO * ALL_PAIRS_UP_TO / 2 / n).max(PARTNERS) / MOST_LANES * MOST_LANES
    };
    if !complete {
        (1..n).for_each(|k| order.swap(k, (scramble(k as u64) % (k as u64 + 1)) as usize));
        order.extend_from_within(..partners);
    }
    let shuffled: Vec<Atom<D>> = order.iter().map(|&k| atoms[k as usize]).collect();
    let column =
        |value: &dyn Fn(&Atom<D>) -> f32| shuffled.iter().map(value).chain([0.0; MOST_LANES]).collect();
    let circle = Circle::<D> {
        tangent: std::array::from_fn(|k| column(&|atom| atom.0[k] as f32)),
        weight: column(&|atom| atom.1 as f32),
        fibre: column(&|atom| f32::from_bits(atom.2)),
        partners,
    };
    let task = |task: usize| {
        job.check()?;
        let rows = task * ROWS_PER_TASK..n.min((task + 1) * ROWS_PER_TASK);
        Ok(dispatch(job.simd, Rows { circle: &circle, angles, rows }))
    };
    let factor = if complete { 2.0 } else { (n - 1) as f64 / partners as f64 };
    Ok(reduce_in_order(n.div_ceil(ROWS_PER_TASK), &task, &add_sums)?
        .into_iter()
        .map(|sum| sum * factor)
        .collect())
}

struct Circle<const D: usize> {
    tangent: [Vec<f32>; D],
    weight: Vec<f32>,
    fibre: Vec<f32>,
    partners: usize,
}

struct Rows<'a, const D: usize> {
    circle: &'a Circle<D>,
    angles: &'a Angles,
    rows: std::ops::Range<usize>,
}

impl<const D: usize> Kernel for Rows<'_, D> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) -> Vec<f64> {
        let Circle { tangent, weight, fibre, partners } = self.circle;
        let (zero, gauge) = (simd.splat_f32s(0.0), self.angles.gauge);
        let mut sums = vec![0.0; self.angles.count];
        // Five angles at a time, so that their sums stay in registers.
        for (group, sums) in sums.chunks_mut(5).enumerate() {
            let threshold = |a: usize| self.angles.thresholds.get(5 * group + a).copied().unwrap_or(f32::MIN);
            let thresholds: [S::f32s; 5] = simd.splat_point(std::array::from_fn(threshold));
            for i in self.rows.clone() {
                let own: [S::f32s; D] = simd.splat_point(std::array::from_fn(|k| tangent[k][i]));
                let mut within = [zero; 5];
                for j in (i + 1..(i + 1 + partners).min(weight.len() - MOST_LANES)).step_by(S::F32_LANES) {
                    let mut other = own;
                    for k in 0..D {
                        other[k] = simd.load(&tangent[k], j);
                    }
                    let distinct = simd.differ(simd.splat_f32s(fibre[i]), simd.load(fibre, j));
                    let weights = simd.select_f32s(distinct, simd.load(weight, j), zero);
                    let likeness = gauge.likeness(simd, own, other);
                    for (sum, &threshold) in within.iter_mut().zip(&thresholds) {
                        let wider = simd.less_than_f32s(likeness, threshold);
                        *sum = simd.select_f32s(wider, *sum, simd.add_f32s(*sum, weights));
                    }
                }
                for (sum, lanes) in sums.iter_mut().zip(within) {
                    *sum += f64::from(weight[i]) * f64::from(simd.reduce_sum_f32s(lanes));
                }
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{direction, stream};

    #[test]
    fn pair_sums_match_a_double_loop_exactly_when_few_and_closely_when_many() {
        let limits = [0.05, 0.3, 0.6, 0.9, 1.2, 1.5, PI / 2.0];
        let angles = Angles::new(&limits, false);
        let mut random = stream(11, 0);
        for (n, tolerance) in [(301, 1e-6), (ALL_PAIRS_UP_TO + 1500, 1e-3)] {
            let atoms: Vec<Atom<3>> =
                (0..n).map(|k| (direction(&mut random), 1.0 + (k % 3) as f64, k as u32 / 2)).collect();
            let mut wanted = [0.0; 7];
            for (i, a) in atoms.iter().enumerate() {
                atoms[..i]
                    .iter()
                    .filter(|b| a.2 != b.2)
                    .for_each(|b| wanted[angles.bin(a.0, b.0)] += 2.0 * a.1 * b.1);
            }
            (1..7).for_each(|a| wanted[a] += wanted[a - 1]);
            let found = pair_sums(&atoms, &angles, &Job::default()).unwrap();
            assert!((0..7).all(|a| (found[a] - wanted[a]).abs() < tolerance * wanted[6]));
        }
    }
}
