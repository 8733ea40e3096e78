//! The overlap c(v) of a mask or a mesh with its translates.
//!
//! Pairs of lattice points give c at the lattice's lags without bias, also at its peak, which shares of covered
//! cells would blur. Near the peak c is a cone, which interpolation would blunt; so that cone is taken out, the
//! smooth rest is interpolated onto a finer grid, and the cone is put back.

use super::correlation::{padded, pair_shares};
use super::shape::Shape;
use crate::geometry::vector::{scale, Point};
use crate::geometry::window::lag_grid::{LagGrid, Lags};
use crate::{Job, Result};
use std::array::from_fn;

/// The share of the window that a shift by one step of the lattice loses, on average over directions.
const LOSS_PER_STEP: f64 = 0.03;
/// Shifted lattices are added until they have about this many points in the window.
const ENOUGH_POINTS: f64 = 8e5;
const MOST_POINTS: usize = 20_000_000;
/// The steps that span the reach: at most so many in the lattice, and at least so many in the table.
const MOST_STEPS: f64 = 48.0;
const LEAST_STEPS: f64 = 20.0;
/// The cone is read this many steps from its peak.
const CONE_STEPS: usize = 4;

/// Rounds up, but not for rounding errors.
fn ceiling(x: f64) -> usize {
    (x - 1e-5).ceil().max(1.0) as usize
}

/// The points along each side of the frame for about this step. Where it can, the lattice follows the voxels.
fn lattice(shape: &dyn Shape, step: f64) -> [usize; 3] {
    let counts = shape.frame().sides().map(|side| ceiling(side / step));
    let Some(voxels) = shape.voxels() else { return counts };
    from_fn(|k| {
        if 4 * counts[k] < 3 * voxels[k] {
            counts[k]
        } else {
            (counts[k] / voxels[k]).max(1) * voxels[k]
        }
    })
}

/// `None` if the overlap all but vanishes within the reach.
pub(super) fn tabulate(shape: &dyn Shape, reach: f64, job: &Job) -> Result<Option<LagGrid>> {
    let (frame, reach) = (shape.frame(), reach.max(shape.frame().slack()));
    let wanted = (LOSS_PER_STEP * 4.0 * shape.volume() / shape.surface()).min(frame.shortest_side() / 32.0);
    let mut wanted = wanted.max(reach / MOST_STEPS).max(frame.diagonal() / 1e5);
    let (counts, step, half) = loop {
        let counts = lattice(shape, wanted);
        let step: Point<3> = from_fn(|k| frame.sides()[k] / counts[k] as f64);
        let half = step.map(|step| ceiling(reach / step).max(CONE_STEPS) + 2);
        if padded(counts, half).iter().product::<usize>() <= MOST_POINTS {
            break (counts, step, half);
        }
        wanted *= 1.1;
    };
    // Between the lags of its own voxels, the overlap of a mask is exactly trilinear.
    let exact = shape.voxels().is_some_and(|voxels| (0..3).all(|k| counts[k] % voxels[k] == 0));
    let points = shape.volume() / step.iter().product::<f64>();
    let affordable = MOST_POINTS / padded(counts, half).iter().product::<usize>();
    let copies = if exact { 1 } else { 1 << ceiling(ENOUGH_POINTS / points).min(affordable).min(8).ilog2() };
    // Off the middle, so that no point lies on a face at a round coordinate.
    let offset =
        |copy: usize| [1, 3, 5].map(|stride| ((copy * stride % copies) as f64 + 0.5137) / copies as f64);
    let coarse = pair_shares(shape, counts, half, &(0..copies).map(offset).collect::<Vec<_>>(), job)?;
    let cone = |steps: Point<3>| {
        let out = steps.into_iter().map(f64::abs).fold(0.0, f64::max) / CONE_STEPS as f64;
        if exact || out == 0.0 {
            return 0.0;
        }
        out * (1.0 - coarse.at(scale(steps, 1.0 / out)))
    };
    let rest = Lags::new(half, |steps| coarse.at(steps) + cone(steps));
    let parts = step.map(|step| ceiling(LEAST_STEPS * step / reach) as f64);
    let fine_step: Point<3> = from_fn(|k| step[k] / parts[k]);
    let fine = Lags::new(fine_step.map(|step| ceiling(reach / step) + 1), |steps| {
        let steps = from_fn(|k| steps[k] / parts[k]);
        rest.at(steps) - cone(steps)
    });
    Ok(LagGrid::new(fine, fine_step, reach))
}
