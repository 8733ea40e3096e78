//! What each part of the window adds to the error of the K-function.
//!
//! The parts are the tapered blocks of [`Tents`]. A block's residual is its share of the pairs, less the share
//! that its place in the window would give it. Where the density was fitted, the block's fibres also raise the
//! divisor of K, which depends on their amount twice over.

use super::shares::pair_shares;
use super::{Options, Problem};
use crate::error::short;
use crate::geometry::vector::{add, ball_volume, scale, Point};
use crate::geometry::{centre_of_mass, Pose};
use crate::pairs::Tents;
use crate::random::{direction, stream};
use crate::{Error, Result};
use ndarray::{Array1, Array2, Array3, Axis};
use rand::Rng;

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

/// `fitted` says whether the density's level came from these fibres.
pub fn block_residuals<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    fitted: bool,
    side: Option<f64>,
) -> Result<Residuals> {
    let (window, r) = (problem.window, &options.r);
    let nodes = window.midpoint_nodes(if D == 2 { 96 } else { 24 });
    let pose = Pose::of(&problem.pieces.parts().map(|(_, path)| centre_of_mass([path])).collect::<Vec<_>>());
    let cover = |side: f64| Tents::new(pose, side, nodes.iter().map(|node| node.0), MOST_BLOCKS);
    let worth = |side: f64| {
        cover(side).map_or(f64::INFINITY, |tents| effective(&tents.shares(nodes.iter().copied())))
    };
    let side = side.unwrap_or_else(|| usual_side(problem, options.reach(), worth));
    let tents = cover(side).ok_or_else(|| {
        Error::limit(format!("`block` = {} gives over 1,500 blocks. Use a larger one.", short(side)))
    })?;
    let areas = tents.shares(nodes.iter().copied());
    let mut covariance = Array2::from_shape_fn((areas.len(), areas.len()), |(a, b)| -areas[a] * areas[b]);
    for &(p, mass) in &nodes {
        let (blocks, share) = (tents.at(p), mass / window.volume());
        for (a, own) in blocks.clone() {
            blocks.clone().for_each(|(b, other)| covariance[[a, b]] += own * other * share);
        }
    }
    let kept = covariance.diag().sum();
    let freedom = kept * kept / covariance.mapv(|x| x * x).sum();
    if freedom.is_nan() || freedom < 2.5 || effective(&areas) < 2.5 {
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

/// The number of equal blocks that some with these shares are worth.
fn effective(shares: &Array1<f64>) -> f64 {
    1.0 / shares.dot(shares)
}

/// As far as two fibres can depend on each other, but with neither too few blocks nor more than are needed.
fn usual_side<const D: usize>(problem: &Problem<D>, reach: f64, worth: impl Fn(f64) -> f64) -> f64 {
    let pieces = problem.pieces;
    let mut side =
        (reach + pieces.total_length() / pieces.part_count() as f64).min(problem.window.diameter());
    for _ in 0..40 {
        let blocks = worth(side).min(1e4);
        side *= match blocks {
            _ if blocks > 140.0 => (blocks / 140.0).powf(1.0 / D as f64).max(1.05),
            _ if blocks < 20.0 => (blocks / 20.0).powf(1.0 / D as f64).min(0.95),
            _ => break,
        };
    }
    side
}

/// Each block's share of K for independent fibres, by distance. Places near the boundary have fewer partners.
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
        let (mut partners, mut inner, blocks) = (0.0, 0.0_f64, tents.at(p));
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
            blocks.clone().for_each(|(block, weight)| sums[[block, row]] += weight * mass * partners);
            inner = outer;
        }
    }
    Ok(&sums / &sums.sum_axis(Axis(0)))
}
