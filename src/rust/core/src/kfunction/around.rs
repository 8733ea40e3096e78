//! How much fibre lies around points.

use super::{Options, Problem};
use crate::geometry::vector::{advance, ball_volume, dot, norm, scale, sub, Point};
use crate::geometry::{sample, Overlap, Placement, Sample};
use crate::job::{add_sums, reduce_in_order};
use crate::laws::check_visible;
use crate::pairs::{Bins, Grid};
use crate::Result;
use std::ops::Range;

/// The default number of steps in the largest distance. Only the weights are taken as constant along a step.
const STEPS: f64 = 16.0;
/// With more than four times so many pairs of a point and a step, only about so many of the nearest are measured
/// exactly. Further out a step is a scattered sample, which leaves an error of about 0.1% there, and less beyond.
const EXACT_PAIRS: f64 = 5e5;
/// Those steps are made longer while they give more pairs than this.
const FAR_PAIRS: f64 = 1e7;

/// For each distance in the options: the sum over the `points`, each with its weight, of the length within that
/// distance, over the density and the window's overlap. The options' angles play no part.
pub fn k_around_points<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    points: &[(Point<D>, f64)],
) -> Result<Vec<f64>> {
    check_visible(problem.pieces)?;
    let (r, reach, step) = (&options.r, options.reach(), options.spacing.unwrap_or(options.reach() / STEPS));
    let around = (ball_volume::<D>(reach) / problem.window.volume()).min(1.0);
    let pairs = points.len() as f64 * around * problem.pieces.total_length() / step;
    let sampled = options.spacing.is_none() && pairs > 4.0 * EXACT_PAIRS;
    let limit = if sampled { reach * (EXACT_PAIRS / pairs).powf(1.0 / D as f64) } else { reach };
    let near = r.partition_point(|&r| r <= limit);
    let around = Around { problem, options, points, overlap: problem.overlap(options)? };
    let mut k = if near > 0 { around.exactly(&r[..near], step)? } else { Vec::new() };
    if near < r.len() {
        let added = around.by_samples((step * pairs / FAR_PAIRS).clamp(step, reach / 4.0))?;
        for added in &added[near..r.len()] {
            k.push(k.last().unwrap_or(&0.0) + added);
        }
    }
    Ok(k)
}

struct Around<'a, const D: usize> {
    problem: &'a Problem<'a, D>,
    options: &'a Options,
    points: &'a [(Point<D>, f64)],
    overlap: Overlap<D>,
}

impl<const D: usize> Around<'_, D> {
    /// The samples and their weights in the order of a grid that finds those within `reach`.
    fn sorted(&self, samples: &[Sample<D>], reach: f64) -> Result<(Grid<D>, Vec<Sample<D>>, Vec<f64>)> {
        let weights = self.problem.weights(samples, self.options)?;
        let grid = Grid::new(samples.len(), |k| samples[k].position, reach, self.problem.job)?;
        let (samples, weights) =
            grid.order().iter().map(|&k| (samples[k as usize], weights[k as usize])).unzip();
        Ok((grid, samples, weights))
    }

    /// Adds up what `visit` makes of each point, its weight, and each run of the grid that is near it.
    fn sum(
        &self,
        grid: &Grid<D>,
        size: usize,
        visit: impl Fn(&mut [f64], Point<D>, f64, Range<usize>) + Sync,
    ) -> Result<Vec<f64>> {
        let (count, job) = (self.points.len(), self.problem.job);
        // Points that follow each other then meet the same samples, which stay in the cache.
        let order = Grid::new(count, |k| self.points[k].0, self.options.reach(), job)?;
        let tasks = (count / 64).clamp(1, 256);
        job.begin(count);
        let task = |task: usize| {
            let mut sums = vec![0.0; size];
            for &k in &order.order()[task * count / tasks..(task + 1) * count / tasks] {
                let (point, own) = self.points[k as usize];
                grid.near(point, |run| visit(&mut sums, point, own, run));
                job.advance(1)?;
            }
            Ok(sums)
        };
        reduce_in_order(tasks, &task, &add_sums)
    }

    /// The sum within each of some distances.
    fn exactly(&self, r: &[f64], step: f64) -> Result<Vec<f64>> {
        let (pieces, reach) = (self.problem.pieces, self.options.reach());
        let mut edges = pieces.without_parts();
        pieces.edges().filter(|(_, a, b)| a != b).for_each(|(fibre, a, b)| edges.push_part(fibre, &[a, b]));
        let samples = sample(&edges, step, Placement::Midpoint, self.problem.job)?;
        let far =
            (r[r.len() - 1] + 0.5 * samples.iter().map(|s| s.length).fold(0.0, f64::max)) * (1.0 + 1e-9);
        let ((grid, samples, weights), bins) = (self.sorted(&samples, far)?, Bins::new(r));
        // First what is partly within each distance, and then what is wholly within it and not the one before.
        let sums = self.sum(&grid, 2 * r.len() + 1, |sums, point, own, run| {
            for k in run {
                let offset = sub(samples[k].position, point);
                if dot(offset, offset) > far * far {
                    continue;
                }
                let chord = Chord::new(&samples[k], offset);
                let [first, last] = chord.distances().map(|distance| bins.index(distance));
                if first < r.len() {
                    let weight =
                        own * weights[k] / self.overlap.at(scale(offset, (reach / norm(offset)).min(1.0)));
                    (first..last).for_each(|bin| sums[bin] += weight * chord.share_within(r[bin]));
                    sums[r.len() + last] += weight;
                }
            }
        })?;
        let running = |whole: &mut f64, bin: usize| {
            *whole += sums[r.len() + bin];
            Some(*whole + sums[bin])
        };
        Ok((0..r.len()).scan(0.0, running).collect())
    }

    /// What each bin of distance adds, without bias.
    fn by_samples(&self, step: f64) -> Result<Vec<f64>> {
        let (problem, reach, bins) = (self.problem, self.options.reach(), Bins::new(&self.options.r));
        let (grid, samples, weights) =
            self.sorted(&sample(problem.pieces, step, problem.placement(true), problem.job)?, reach)?;
        let places: Vec<Point<D>> = samples.into_iter().map(|sample| sample.position).collect();
        self.sum(&grid, self.options.r.len() + 1, |sums, point, own, run| {
            for k in run {
                let offset = sub(places[k], point);
                let squared = dot(offset, offset);
                if squared <= reach * reach {
                    sums[bins.index(squared.sqrt())] += own * weights[k] / self.overlap.at(offset);
                }
            }
        })
    }
}

/// A step as a point sees it.
struct Chord {
    /// Its ends, measured along its line from the foot of the point.
    ends: [f64; 2],
    /// The squared distance to that line.
    across: f64,
}

impl Chord {
    fn new<const D: usize>(step: &Sample<D>, offset: Point<D>) -> Self {
        let along = dot(offset, step.tangent);
        let aside = advance(offset, step.tangent, -along);
        Self { ends: [along - 0.5 * step.length, along + 0.5 * step.length], across: dot(aside, aside) }
    }

    /// The least and the greatest.
    fn distances(&self) -> [f64; 2] {
        let [from, to] = self.ends;
        [0.0_f64.clamp(from, to), to.max(-from)].map(|along| (along * along + self.across).sqrt())
    }

    fn share_within(&self, r: f64) -> f64 {
        let (half, [from, to]) = ((r * r - self.across).max(0.0).sqrt(), self.ends);
        (to.min(half) - from.max(-half)).max(0.0) / (to - from)
    }
}
