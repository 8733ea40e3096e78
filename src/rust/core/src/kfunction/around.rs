//! How much fibre lies around points.

use super::{Options, Problem};
use crate::geometry::vector::{advance, dot, norm, scale, sub, Point};
use crate::geometry::{sample, Fibres, Placement, Sample};
use crate::job::{add_sums, reduce_in_order};
use crate::laws::check_visible;
use crate::pairs::{Bins, SegmentTree};
use crate::Result;

/// The default number of steps in the largest distance. Only the weights are taken as constant along a step.
const STEPS: f64 = 16.0;

/// For each distance in the options: the sum over the `points`, each with its weight, of the length within that
/// distance, over the density and the window's overlap. The options' angles play no part.
pub fn k_around_points<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    points: &[(Point<D>, f64)],
) -> Result<Vec<f64>> {
    check_visible(problem.pieces)?;
    let (job, r, reach, overlap) = (problem.job, &options.r, options.reach(), problem.overlap(options)?);
    let (mut edges, mut steps) = (problem.pieces.without_parts(), Fibres::default());
    problem
        .pieces
        .edges()
        .filter(|(_, a, b)| a != b)
        .for_each(|(fibre, a, b)| edges.push_part(fibre, &[a, b]));
    let samples = sample(&edges, options.spacing.unwrap_or(reach / STEPS), Placement::Midpoint, job)?;
    let weights = problem.weights(&samples, options)?;
    samples
        .iter()
        .for_each(|s| steps.push(&[-0.5, 0.5].map(|end| advance(s.position, s.tangent, end * s.length))));
    let (tree, bins) = (SegmentTree::new(&steps, job)?, Bins::new(r));
    let tasks = (points.len() / 64).clamp(1, 256);
    job.begin(points.len());
    let task = |task: usize| {
        // First what is partly within each distance, and then what is wholly within it and not the one before.
        let (mut sums, mut near) = (vec![0.0; 2 * r.len() + 1], Vec::new());
        for &(point, own) in &points[task * points.len() / tasks..(task + 1) * points.len() / tasks] {
            tree.near([point; 2], reach, &mut near);
            for k in near.iter().map(|edge| edge.part as usize) {
                let offset = sub(samples[k].position, point);
                let chord = Chord::new(&samples[k], offset);
                let [first, last] = chord.distances().map(|distance| bins.index(distance));
                if first < r.len() {
                    let weight =
                        own * weights[k] / overlap.at(scale(offset, (reach / norm(offset)).min(1.0)));
                    (first..last).for_each(|bin| sums[bin] += weight * chord.share_within(r[bin]));
                    sums[r.len() + last] += weight;
                }
            }
            job.advance(1)?;
        }
        Ok(sums)
    };
    let sums = reduce_in_order(tasks, &task, &add_sums)?;
    let running = |whole: &mut f64, bin: usize| {
        *whole += sums[r.len() + bin];
        Some(*whole + sums[bin])
    };
    Ok((0..r.len()).scan(0.0, running).collect())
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
