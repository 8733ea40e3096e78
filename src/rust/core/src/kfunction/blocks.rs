//! What each part of the window adds to the error of the K-function.
//!
//! The parts are blocks that taper to their neighbours' centres, so that a fibre or a pair is seldom split abruptly
//! (Paparoditis and Politis, "Tapered block bootstrap"). A block's residual is its share of the pairs, less the share
//! that its place in the window would give it. Where the density was fitted, the block's fibres also raise the
//! divisor of K, which depends on their amount twice over.

use super::angles::Angles;
use super::{Options, Problem};
use crate::error::short;
use crate::geometry::vector::{add, ball_volume, scale, Point};
use crate::geometry::{sample, Window};
use crate::pairs::{fold_pairs, Bins, Pair};
use crate::random::{direction, stream};
use crate::{Error, Result};
use ndarray::{Array1, Array2, Array3, Axis};
use rand::Rng;
use std::array::from_fn;

const MOST_BLOCKS: usize = 1500;
/// The pairs that are counted for each range of distances.
const PAIRS: f64 = 5e6;

/// The blocks' contributions to the relative error of K.
#[derive(Debug, Clone)]
pub struct Residuals {
    /// By block, distance and angle. Their squares add up to the variance; they are NaN where there is no pair.
    pub values: Array3<f64>,
    /// The degrees of freedom of that variance.
    pub freedom: f64,
    /// The distance between the centres of blocks that was aimed at.
    pub side: f64,
}

/// Weights that fall linearly from each node of a lattice to the next, and add up to 1 everywhere.
struct Tents<const D: usize> {
    lo: Point<D>,
    sides: Point<D>,
    /// The gaps between nodes along each axis. With none, there is one node.
    gaps: [usize; D],
}

impl<const D: usize> Tents<D> {
    fn new(window: &Window<D>, side: f64) -> Result<Self> {
        let gaps = window.sides().map(|extent| (extent / side).round());
        if gaps.iter().map(|gaps| gaps + 1.0).product::<f64>() > MOST_BLOCKS as f64 {
            return Err(Error::limit(format!(
                "`block` = {} gives over 1,500 blocks. Use a larger one.",
                short(side)
            )));
        }
        Ok(Self { lo: window.lo(), sides: window.sides(), gaps: gaps.map(|gaps| gaps as usize) })
    }

    fn count(&self) -> usize {
        self.gaps.iter().map(|gaps| gaps + 1).product()
    }

    /// The blocks that cover a place, with their weights.
    fn at(&self, p: Point<D>) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let place: Point<D> =
            from_fn(|k| ((p[k] - self.lo[k]) / self.sides[k]).clamp(0.0, 1.0) * self.gaps[k] as f64);
        (0..1_usize << D).map(move |corner| {
            (0..D).fold((0, 1.0), |(block, weight), k| {
                let node = place[k] as usize + ((corner >> k) & 1);
                let own = 1.0 - (place[k] - node as f64).abs();
                (block * (self.gaps[k] + 1) + node.min(self.gaps[k]), weight * own)
            })
        })
    }

    /// Each block's share of some masses.
    fn shares(&self, masses: impl Iterator<Item = (Point<D>, f64)>) -> Array1<f64> {
        let mut sums = Array1::<f64>::zeros(self.count());
        masses.for_each(|(p, mass)| self.at(p).for_each(|(block, weight)| sums[block] += weight * mass));
        &sums / sums.sum()
    }
}

/// `fitted` says whether the density's level came from these fibres.
pub fn block_residuals<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    fitted: bool,
    side: Option<f64>,
) -> Result<Residuals> {
    let (window, r) = (problem.window, &options.r);
    let side = side.unwrap_or_else(|| usual_side(problem, options.reach()));
    let (tents, nodes) = (Tents::new(window, side)?, window.midpoint_nodes(if D == 2 { 96 } else { 24 }));
    let areas = tents.shares(nodes.iter().copied());
    let mut covariance = Array2::from_shape_fn((areas.len(), areas.len()), |(a, b)| -areas[a] * areas[b]);
    for &(p, mass) in &nodes {
        for ((a, own), (b, other)) in tents.at(p).flat_map(|own| tents.at(p).map(move |other| (own, other))) {
            covariance[[a, b]] += own * other * mass / window.volume();
        }
    }
    let kept = covariance.diag().sum();
    let freedom = kept * kept / covariance.mapv(|x| x * x).sum();
    if freedom.is_nan() || freedom < 2.5 {
        return Err(Error::input(format!(
            "`block` = {} leaves too few blocks in the window. Use a smaller one.",
            short(side)
        )));
    }
    let expected = expected_shares(problem, options, &tents, &nodes)?;
    let mut values = Array3::from_elem((tents.count(), r.len(), options.angles.len()), f64::NAN);
    // Near pairs are few, and are counted again on finer samples.
    let mut end = r.len();
    for round in 0..3 {
        let reach = r[end - 1];
        let last = round == 2 || options.spacing.is_some();
        let start = if last { 0 } else { r.partition_point(|&other| other < reach / 4.0) };
        let spacing =
            options.spacing.unwrap_or(problem.spacing_for(PAIRS, reach).clamp(reach / 30.0, reach / 2.0));
        let (pairs, masses) = pair_shares(problem, options, &r[..end], spacing, &tents)?;
        for ((block, row, angle), value) in
            values.slice_axis_mut(Axis(1), (start..end).into()).indexed_iter_mut()
        {
            let divisor = if fitted { 2.0 * (masses[block] - areas[block]) } else { 0.0 };
            let residual = pairs[[block, start + row, angle]] - expected[[block, start + row]] - divisor;
            *value = residual / kept.sqrt();
        }
        end = start;
        if end == 0 || r[end - 1] == 0.0 {
            break;
        }
    }
    Ok(Residuals { values, freedom, side })
}

/// As far as two fibres can depend on each other, but with neither too few blocks nor more than are needed.
fn usual_side<const D: usize>(problem: &Problem<D>, reach: f64) -> f64 {
    let (pieces, window) = (problem.pieces, problem.window);
    let wanted = reach + pieces.total_length() / pieces.part_count() as f64;
    let filled = window.volume() / window.frame().volume();
    let blocks = |side: f64| {
        filled * window.sides().iter().map(|extent| (extent / side).round() + 1.0).product::<f64>()
    };
    let mut side = wanted.min(window.diameter());
    while blocks(side) > if D == 2 { 150.0 } else { 250.0 } * filled.sqrt() {
        side *= 1.1;
    }
    while blocks(side) < 24.0 && blocks(side) < 500.0 * filled {
        side /= 1.1;
    }
    side
}

/// Each block's share of K, by distance and angle; and its share of the fibres' weights.
fn pair_shares<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    r: &[f64],
    spacing: f64,
    tents: &Tents<D>,
) -> Result<(Array3<f64>, Array1<f64>)> {
    let samples = sample(problem.pieces, spacing, problem.placement(options.spacing.is_none()), problem.job)?;
    let (weights, overlap) = (problem.weights(&samples, options)?, problem.overlap(options)?);
    let (bins, angles) = (Bins::new(r), Angles::new(&options.angles, options.oriented));
    let positions: Vec<Point<D>> = samples.iter().map(|sample| sample.position).collect();
    let visit = |sums: &mut Array3<f64>, pair: Pair<D>| {
        let (a, b) = (&samples[pair.i], &samples[pair.j]);
        let (row, angle) = (bins.index(pair.distance), angles.bin(a.tangent, b.tangent));
        let distinct = problem.object(a.fibre, options) != problem.object(b.fibre, options);
        if (distinct || options.all_pairs) && angle < angles.count {
            let term = weights[pair.i] * weights[pair.j] / overlap.at(pair.offset);
            for (block, weight) in tents.at(a.position).chain(tents.at(b.position)) {
                sums[[block, row, angle]] += weight * term;
            }
        }
    };
    let start = || Array3::zeros((tents.count(), r.len(), angles.count));
    let mut sums =
        fold_pairs(&positions, r[r.len() - 1], problem.job, start, visit, |total, part| *total += &part)?;
    for axis in [Axis(1), Axis(2)] {
        sums.accumulate_axis_inplace(axis, |&before, sum| *sum += before);
    }
    Ok((&sums / &sums.sum_axis(Axis(0)), tents.shares(positions.into_iter().zip(weights))))
}

/// The same for independent fibres, by block and distance. Places near the boundary have fewer partners.
fn expected_shares<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    tents: &Tents<D>,
    nodes: &[(Point<D>, f64)],
) -> Result<Array2<f64>> {
    let (r, overlap, random) = (&options.r, problem.overlap(options)?, &mut stream(0, 0));
    let (mut sums, draws) = (Array2::<f64>::zeros((tents.count(), r.len())), (64 / r.len()).max(1));
    for &(p, mass) in nodes {
        problem.job.check()?;
        let (mut partners, mut inner) = (0.0, 0.0_f64);
        for (row, &outer) in r.iter().enumerate() {
            let shell = ball_volume::<D>(outer) - ball_volume::<D>(inner);
            for _ in 0..draws {
                let power = inner.powi(D as i32)
                    + random.random::<f64>() * (outer.powi(D as i32) - inner.powi(D as i32));
                let offset = scale(direction::<D>(random), power.powf(1.0 / D as f64));
                let inside = [1.0, -1.0]
                    .iter()
                    .filter(|&&sense| problem.window.contains(add(p, scale(offset, sense))));
                partners += inside.count() as f64 * shell / overlap.at(offset);
            }
            tents.at(p).for_each(|(block, weight)| sums[[block, row]] += weight * mass * partners);
            inner = outer;
        }
    }
    Ok(&sums / &sums.sum_axis(Axis(0)))
}
