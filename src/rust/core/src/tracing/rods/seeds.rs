//! New rods, where the scan is brighter than the old ones make it.

use super::adjust::{adjust, Freedom};
use super::pen::FINE;
use super::profile::peak;
use super::rod::Rod;
use super::scene::Scene;
use super::stamp::Stamp;
use crate::geometry::vector::{advance, Point};
use crate::random::scramble;
use crate::scans::{Grey, OUTSIDE};
use crate::tracing::follow::half_sphere;
use crate::{Job, Result};
use rayon::prelude::*;
use std::collections::HashSet;

/// The seeds that grow side by side. A fixed number keeps the result the same on any number of threads.
const BATCH: usize = 8;
/// The level of a map at which nothing stands out.
const FLAT: u8 = 100;

/// How far what the rods leave stands above its surroundings, and how far a typical fibre would.
fn ridges(scene: &Scene, job: &Job) -> Result<(Grey<3>, f64)> {
    let optics = scene.optics;
    let left = |(&level, &drawn): (&u8, &i16)| {
        (i16::from(level) + 40 - drawn / FINE as i16).clamp(0, 254) as u8
            | if level == OUTSIDE { OUTSIDE } else { 0 }
    };
    let levels = scene.levels[..scene.grid.count()].iter().zip(&scene.drawn).map(left).collect();
    let mut fine = Grey { grid: scene.grid, levels };
    let mut variance = optics.blur.powi(2);
    let mut smooth = |grey: &mut Grey<3>, step: f64| {
        let step = step.round().max(1.0);
        variance += 0.5 * step * step;
        grey.smooth(scene.grid.side.map(|side| (step / side).round() as usize), job)?;
        Ok(peak(optics.radius, variance) - peak(optics.bore * optics.radius, variance))
    };
    let near = smooth(&mut fine, 1.0).and_then(|_| smooth(&mut fine, 0.2 * scene.width))?;
    let mut broad = fine.clone();
    let far: Result<f64> =
        smooth(&mut broad, 0.4 * scene.width).and_then(|_| smooth(&mut broad, 0.7 * scene.width));
    // A hollow fibre is darker on its axis than around it.
    let height = optics.contrast * (near - far?);
    let sign = if height < 0.0 { -1 } else { 1 };
    fine.combine(&broad, |own, broad| {
        (i16::from(FLAT) + sign * (i16::from(own) - i16::from(broad))).clamp(0, 254) as u8
    });
    Ok((fine, height.abs()))
}

/// A short rod through a cell, along the brightest line of the map, unless that is too faint.
fn sprout(scene: &Scene, map: &Grey<3>, height: f64, cell: usize, directions: &[Point<3>]) -> Option<Rod> {
    let grid = scene.grid;
    let (at, per_side) = (grid.centre(grid.cell(cell)), grid.side.map(|side| 1.0 / side));
    let value = |p: Point<3>| {
        let cell = [0, 1, 2].map(|k| (p[k] * per_side[k]) as u32 as usize);
        if (0..3).any(|k| p[k] < 0.0 || cell[k] >= grid.size[k]) {
            return 0.25 * height;
        }
        (f64::from(map.levels[grid.index(cell)]) - f64::from(FLAT)).min(height)
    };
    let score = |u: Point<3>| {
        let half = |sign: f64| {
            (1..=6).map(|k| value(advance(at, u, sign * f64::from(k) * 0.35 * scene.width))).sum::<f64>()
        };
        let [ahead, behind] = [half(1.0), half(-1.0)];
        (0.7 * ahead.max(behind) + 0.3 * ahead.min(behind)) / 6.0
    };
    let (best, along) = directions.iter().map(|&u| (score(u), u)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let path = [-1.5, 1.5].map(|by| advance(at, along, by * scene.width)).to_vec();
    (best > 0.25 * height).then_some(Rod {
        path,
        radius: scene.optics.radius,
        shade: 1.0,
        tracked: false,
        rested: 0,
    })
}

/// Fits a rod that is not yet drawn, until it stops growing.
pub fn grown(scene: &Scene, mut rod: Rod, freedom: Freedom) -> Option<Rod> {
    let (mut beyond, calm) = (0.3 * scene.width, 0.12);
    for _ in 0..14 {
        let adjusted = adjust(scene, &rod, false, beyond, freedom);
        rod = adjusted.rods.into_iter().next()?;
        if adjusted.growth < 0.3 * scene.width && adjusted.change < 0.15 && beyond > scene.width {
            break;
        }
        // A rod that grows before it has found its direction runs into the next fibre.
        let further = (2.0 * adjusted.growth).min(0.7 * rod.length()).max(1.5 * scene.width);
        beyond = if adjusted.swerve > calm && beyond < scene.width { beyond } else { further };
    }
    Some(rod)
}

/// Adds the rods that grow from cells of the `foreground`. Cells that have `failed` are not tried again.
pub fn sow(
    scene: &mut Scene,
    foreground: &[u8],
    failed: &mut HashSet<[usize; 3]>,
    freedom: Freedom,
    job: &Job,
) -> Result<Vec<Rod>> {
    let ((mut map, height), grid) = (ridges(scene, job)?, scene.grid);
    let least = FLAT.saturating_add((0.4 * height).ceil() as u8);
    let is_top = |&i: &usize| {
        // Most cells lose to the next along x, which is quick to see.
        let (own, cell) = (map.levels[i], grid.cell(i));
        let mut top = map.levels[i - usize::from(cell[0] > 0)] <= own
            && map.levels[i + usize::from(cell[0] + 1 < grid.size[0])] <= own;
        if top {
            grid.visit_around(cell, |j| top &= map.levels[j] <= own);
        }
        top
    };
    let stands_out = |&i: &usize| map.levels[i] >= least && foreground[i] >= 128;
    let mut seeds: Vec<usize> = (0..grid.count()).into_par_iter().filter(stands_out).filter(is_top).collect();
    seeds.sort_by_cached_key(|&i| (255 - map.levels[i], scramble(i as u64)));
    let (directions, mut waiting, mut rods) = (half_sphere::<3>(), seeds.into_iter(), Vec::new());
    let side = (0.7 * scene.width).round() as usize;
    let patch = |i: usize| grid.cell(i).map(|k| k / side);
    loop {
        let open = |&i: &usize| map.levels[i] >= least && failed.insert(patch(i));
        let batch: Vec<usize> = waiting.by_ref().filter(open).take(BATCH).collect();
        if batch.is_empty() {
            return Ok(rods);
        }
        let from_seed = |&i: &usize| {
            let rod = grown(scene, sprout(scene, &map, height, i, &directions)?, freedom)?;
            let stamp = scene.stamp(&rod);
            Some((scene.overlap(&stamp), stamp, rod, i))
        };
        let found: Vec<(f64, Stamp, Rod, usize)> = batch.par_iter().filter_map(from_seed).collect();
        for (before, stamp, rod, seed) in found {
            failed.remove(&patch(seed));
            // Another seed of the batch may have found the same fibre.
            if scene.overlap(&stamp) - before < 0.3 {
                scene.press(&stamp, 1);
                stamp.flatten(&mut map.levels, FLAT);
                rods.push(rod);
            }
        }
        job.check()?;
    }
}
