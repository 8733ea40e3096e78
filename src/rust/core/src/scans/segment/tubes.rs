//! The ridge filter in space: places that stand above a ring around them, and go on doing so along its axis.

use super::crest::{Crest, FLANK};
use super::raster::Raster;
use super::stats::capped_mean;
use crate::geometry::vector::{advance, sub, unit, Point};
use crate::numerics::principal_axes;
use crate::scans::spokes;
use crate::{Job, Result};
use rayon::prelude::*;

/// A tube stands this many standard deviations of the noise above its ring.
const CLEAR: f64 = 3.0;
/// The most places that are tried in one raster.
const TRIALS: usize = 1200;

/// The direction in which the values curve least, and how much they do.
fn flattest<const D: usize>(raster: &Raster<D>, p: Point<D>) -> Option<(f64, Point<D>)> {
    let hessian = Some(raster.hessian(p)).filter(|m| m.iter().flatten().all(|x| x.is_finite()))?;
    principal_axes(hessian).into_iter().map(|(bend, u)| (bend.abs(), u)).min_by(|a, b| a.0.total_cmp(&b.0))
}

/// The standard deviation of the noise. A fibre does not curve the values along itself, so it hardly counts.
pub fn noise<const D: usize>(raster: &Raster<D>) -> f64 {
    let bends = raster.grid.scattered(400).filter_map(|cell| flattest(raster, raster.grid.centre(cell)));
    (f64::from(capped_mean(&bends.map(|(bend, _)| bend as f32).collect::<Vec<_>>())) / 0.33).max(0.004)
}

/// The least height above two opposite flanks. It is nothing for a sheet, and for the edge of a solid.
fn height<const D: usize>(raster: &Raster<D>, sign: f64, p: Point<D>, tangent: Point<D>) -> f64 {
    let own = raster.at(p);
    let mut drops: Vec<f64> =
        spokes(tangent).map(|u| sign * (own - raster.at(advance(p, u, FLANK * raster.sigma)))).collect();
    let least = drops.chunks(2).map(|pair| 0.5 * (pair[0] + pair[1])).fold(f64::NAN, f64::min);
    drops.sort_by(f64::total_cmp);
    least.min(2.0 * drops[1])
}

/// The crest at a place, if the tube goes on for four times its scale either way. That of a ball does not.
fn follow<const D: usize>(raster: &Raster<D>, sign: f64, at: Point<D>, least: f64) -> Option<Crest<D>> {
    let (tangent, sigma) = (flattest(raster, at)?.1, raster.sigma);
    let mut lowest = Some(height(raster, sign, at, tangent)).filter(|&height| height > least)?;
    let (own, mut ends) = (lowest, [at; 2]);
    for (end, step) in ends.iter_mut().zip([-2.0 * sigma, 2.0 * sigma]) {
        for _ in 0..2 {
            let ahead = advance(*end, tangent, step);
            let beside = spokes(tangent).map(|u| advance(ahead, u, 0.6 * sigma)).chain([ahead]);
            *end = beside.map(|p| (sign * raster.at(p), p)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
            let height = height(raster, sign, *end, tangent);
            let goes_on = height > least.max(0.3 * own) && raster.grid.beyond(*end) < 0.0;
            lowest = goes_on.then_some(lowest.min(height))?;
        }
    }
    let tangent = if own > 4.0 * least { tangent } else { unit(sub(ends[1], ends[0]))? };
    Some(Crest { at, tangent, height: lowest, length: 1.0 })
}

/// The cells that are highest along all axes but one, and curved more than the noise makes them.
fn summits<const D: usize>(raster: &Raster<D>, sign: f32, least: f32) -> Vec<usize> {
    let (grid, values) = (raster.grid, &raster.values);
    let (width, strides) = (grid.size[0], grid.strides());
    let gains = grid.side.map(|side| (raster.sigma / side).powi(2) as f32);
    let of_row = |row: usize| {
        let (start, cell) = (row * width, grid.cell(row * width));
        let mut found = Vec::new();
        if width < 3 {
            return found;
        }
        let (mut bends, mut tops) = (vec![0.0f32; width - 2], vec![0u32; width - 2]);
        for k in 0..D {
            let before = if k == 0 || cell[k] > 0 { strides[k] } else { 0 };
            let after = if k == 0 || cell[k] + 1 < grid.size[k] { strides[k] } else { 0 };
            let lines = values[start + 1..]
                .iter()
                .zip(&values[start + 1 - before..])
                .zip(&values[start + 1 + after..]);
            for ((bend, top), ((own, a), b)) in bends.iter_mut().zip(&mut tops).zip(lines) {
                let (a, b) = (sign * (own - a), sign * (own - b));
                *bend += gains[k] * (a + b);
                *top += u32::from((a > 0.0) & (b >= 0.0));
            }
        }
        found.extend(
            (0..width - 2).filter(|&x| bends[x] > least && tops[x] + 1 >= D as u32).map(|x| start + 1 + x),
        );
        found
    };
    (0..grid.count() / width).into_par_iter().flat_map_iter(of_row).collect()
}

/// A fair sample of the crests of bright (`sign` 1) or dark (-1) tubes at a raster's scale.
pub fn crests<const D: usize>(raster: &Raster<D>, sign: f64, noise: f64, job: &Job) -> Result<Vec<Crest<D>>> {
    let summits = summits(raster, sign as f32, (1.5 * CLEAR * noise) as f32);
    let every = summits.len().div_ceil(TRIALS).max(1);
    let length = every as f64 * raster.grid.mean_side();
    let found = summits.par_iter().step_by(every).filter_map(|&i| {
        let crest = follow(raster, sign, raster.grid.centre(raster.grid.cell(i)), CLEAR * noise)?;
        Some(Crest { length, ..crest })
    });
    job.check().map(|()| found.collect())
}
