//! Lines in a textured picture, as the paths along which the ridge filter adds up to more than chance allows.
//!
//! Each step earns its score less a toll. A path is kept if its sum passes a bar, so a strong stretch carries a
//! faint one, as in hysteresis, and bridges a gap. Scores are capped, so a stone cannot pass by contrast alone.
//! The best paths within each of four fans of directions come from dynamic programming.

use super::crest::Crest;
use super::ridges::{Ridges, STEPS};
use crate::geometry::vector::{distance, sub, unit, Point};
use crate::{Job, Result};
use rayon::prelude::*;

const CAP: f32 = 4.0;
/// The cost of a step that is not along the middle of its fan.
const TURN: f32 = 0.25;
/// The mark of a pixel at which a path starts, or that has been passed.
const START: u8 = u8::MAX;

/// What a path has to earn.
#[derive(Debug, Clone, Copy)]
pub struct Bar {
    toll: f32,
    /// The least sum of a path on its own. One that ends on another needs half.
    sum: f32,
}

impl Bar {
    /// At `leniency` 0 noise alone passes nowhere. At 1 it passes now and then, which matters little among many lines.
    pub fn new(leniency: f64) -> Self {
        let leniency = leniency as f32;
        Self { toll: 1.3 - 0.32 * leniency, sum: 36.0 * 0.28_f32.powf(leniency) }
    }

    /// The same toll, and another sum.
    pub fn times(self, factor: f32) -> Self {
        Self { sum: factor * self.sum, ..self }
    }
}

/// A line through the centres of neighbouring pixels.
#[derive(Debug, Clone)]
pub struct Path {
    pub crests: Vec<Crest<2>>,
    /// The scale at which it was found.
    pub sigma: f64,
    /// What it earned, for steps of one original pixel.
    pub sum: f64,
}

/// The sum of a good path, its fan, and the pixel at which it ends.
type End = (f32, usize, usize);

struct Search<'a> {
    ridges: &'a Ridges,
    bar: Bar,
    /// The pixels beside the paths so far.
    claimed: Vec<bool>,
}

impl Search<'_> {
    #[inline]
    fn gain(&self, pixel: usize, step: usize, fan: usize) -> f32 {
        let score = self.ridges.scores[step % 4][pixel];
        let gain = score.min(CAP) + 0.1 * (score - CAP).clamp(0.0, 10.0) - self.bar.toll;
        let gain = if self.claimed[pixel] { gain.min(0.0) } else { gain };
        gain * if step % 2 == 1 { std::f32::consts::SQRT_2 } else { 1.0 }
            - if step == fan { 0.0 } else { TURN }
    }

    /// For each pixel the last step of the best path to it, and the pixels at which good paths end.
    fn sweep(&self, fan: usize, job: &Job) -> Result<(Vec<u8>, Vec<End>)> {
        let [width, height] = self.ridges.grid.size;
        let (mut sums, mut last, mut ends) =
            (vec![0.0f32; width * height], vec![START; width * height], Vec::new());
        for a in 0..if fan == 0 { width } else { height } {
            for b in 0..if fan == 0 { height } else { width } {
                let (x, y) = if fan == 0 { (a, b) } else { (if fan == 3 { width - 1 - b } else { b }, a) };
                let (pixel, mut rise) = (y * width + x, 0.0);
                for step in [(fan + 7) % 8, fan, fan + 1] {
                    let (i, j) =
                        (x.wrapping_add_signed(-STEPS[step][0]), y.wrapping_add_signed(-STEPS[step][1]));
                    if i < width && j < height {
                        let gain = self.gain(pixel, step, fan);
                        if sums[j * width + i] + gain > sums[pixel] {
                            (sums[pixel], last[pixel], rise) = (sums[j * width + i] + gain, step as u8, gain);
                        }
                    }
                }
                if rise > 0.0 && sums[pixel] > 0.2 * self.bar.sum {
                    ends.push((sums[pixel], fan, pixel));
                }
            }
            job.check()?;
        }
        Ok((last, ends))
    }

    fn claim(&mut self, path: &Path) {
        let (grid, reach) = (self.ridges.grid, 2.3 * path.sigma.max(self.ridges.sigma));
        path.crests
            .iter()
            .for_each(|crest| grid.visit_near(crest.at, crest.at, reach, |i, _| self.claimed[i] = true));
    }

    /// The stretches of a trail of pixels, steps and gains that pass the bar.
    fn stretches(&self, trail: &[(usize, usize, f32)]) -> Vec<(usize, usize, f32)> {
        let (mut found, bar) = (Vec::new(), self.bar.sum);
        let claimed = |k: usize| trail.get(k).is_some_and(|&(pixel, ..)| self.claimed[pixel]);
        let mut from = 0;
        while from < trail.len() {
            let joined = from > 0 && claimed(from - 1);
            let (mut sum, mut best, mut to) = (0.0, (0.0, from, 0.0), from);
            // A stretch ends where it has lost too much since its best.
            while to < trail.len() && !claimed(to) {
                sum += trail[to].2;
                to += 1;
                let bonus = bar * [0.0, 0.5, 0.8][usize::from(joined) + usize::from(claimed(to))];
                if sum + bonus > best.0 {
                    best = (sum + bonus, to, sum);
                }
                if sum + bonus < 0.0_f32.max(best.0 - 0.6 * bar) {
                    break;
                }
            }
            if best.0 >= bar && best.1 >= from + 4 {
                found.push((from, best.1, best.2));
            }
            from = best.1.max(from + 1);
        }
        found
    }

    fn path(&self, trail: &[(usize, usize, f32)], sum: f32) -> Path {
        let Ridges { grid, sigma, scores, roughness } = self.ridges;
        let places: Vec<Point<2>> = trail.iter().map(|&(pixel, ..)| grid.centre(grid.cell(pixel))).collect();
        let crest = |(k, &(pixel, step, _)): (usize, &(usize, usize, f32))| Crest {
            at: places[k],
            tangent: unit(sub(places[(k + 3).min(places.len() - 1)], places[k.saturating_sub(3)]))
                .unwrap_or([1.0, 0.0]),
            height: f64::from(scores[step % 4][pixel] * roughness[pixel]),
            length: distance(places[k], places[k.saturating_sub(1)]),
        };
        Path {
            crests: trail.iter().enumerate().map(crest).collect(),
            sigma: *sigma,
            sum: f64::from(sum) * grid.side[0],
        }
    }
}

/// The paths that pass the bar, the best first, apart from those that are `known`.
pub fn find_paths(ridges: &Ridges, bar: Bar, known: &[Path], job: &Job) -> Result<Vec<Path>> {
    let bar = bar.times((ridges.sigma / ridges.grid.side[0]) as f32);
    let mut search = Search { ridges, bar, claimed: vec![false; ridges.grid.count()] };
    known.iter().for_each(|path| search.claim(path));
    let sweeps: Result<Vec<_>> = (0..4usize).into_par_iter().map(|fan| search.sweep(fan, job)).collect();
    let (mut last, ends): (Vec<_>, Vec<_>) = sweeps?.into_iter().unzip();
    let mut ends = ends.concat();
    ends.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut paths, width) = (Vec::new(), ridges.grid.size[0] as isize);
    for (_, fan, mut pixel) in ends {
        let (mut trail, mut step) = (Vec::new(), fan);
        while last[fan][pixel] != START {
            step = usize::from(std::mem::replace(&mut last[fan][pixel], START));
            trail.push((pixel, step, search.gain(pixel, step, fan)));
            pixel = pixel.wrapping_add_signed(-STEPS[step][0] - width * STEPS[step][1]);
        }
        trail.push((pixel, step, 0.0));
        for (from, to, sum) in search.stretches(&trail) {
            // An end on another path is carried on to that path's middle.
            let claimed = |k: &usize| search.claimed[trail[*k].0];
            let (before, after) =
                ((0..from).rev().take_while(claimed), (to..trail.len()).take_while(claimed));
            let path = search.path(&trail[from - before.take(2).count()..to + after.take(2).count()], sum);
            search.claim(&path);
            paths.push(path);
        }
        job.check()?;
    }
    Ok(paths)
}
