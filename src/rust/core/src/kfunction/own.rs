//! Pairs of points on one fibre.
//!
//! Samples on one fibre have a lattice of distances, which would err by up to spacing/(2r). So steps
//! count as the segments that they are: exactly within a straight edge, and by exact chords between edges.

use super::angles::Angles;
use super::{Options, Problem};
use crate::geometry::vector::{distance, dot, norm, scale, sub};
use crate::geometry::{path_length, sample, step_count, Fibres, Overlap, Sample};
use crate::job::reduce_in_order;
use crate::pairs::{add_cells, cumulate, Bins, Cells};
use crate::Result;
use std::ops::Range;

/// Samples of the fibres, in their order along them.
struct Steps<const D: usize> {
    /// The middles of the steps, and their weights.
    middles: Vec<Sample<D>>,
    weights: Vec<f64>,
    /// Other samples of the same steps, if some fibre bends within its steps.
    scattered: Option<(Vec<Sample<D>>, Vec<f64>)>,
    /// The distance along the chain of all middles: no two are further apart than that.
    chain: Vec<f64>,
    /// The steps of each edge, or of each finely digitised part, and whether they are straight.
    runs: Vec<(Range<usize>, bool)>,
}

/// K over pairs on one fibre, by distance (rows) and angle (columns).
pub fn own_pairs<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    angles: &Angles,
    overlap: &Overlap<D>,
) -> Result<Cells> {
    let modest = (problem.pieces.total_length() / 4000.0).max(options.reach() / 400.0);
    let spacing = options.spacing.unwrap_or((options.least_promised() / 6.0).min(modest));
    let steps = Steps::new(problem, options, spacing)?;
    let counter =
        Counter { steps: &steps, r: &options.r, bins: Bins::new(&options.r), angles, overlap, spacing };
    let (n, tasks) = (steps.middles.len(), (steps.middles.len() / 512).clamp(1, 256));
    problem.job.begin(n);
    let task = |task: usize| {
        let own = task * n / tasks..(task + 1) * n / tasks;
        let mut cells = Cells::zeros((options.r.len(), angles.count));
        let first = steps.runs.partition_point(|(run, _)| run.end <= own.start);
        for (run, straight) in steps.runs[first..].iter().take_while(|(run, _)| run.start < own.end) {
            let mut lags = Vec::new();
            for i in run.start.max(own.start)..run.end.min(own.end) {
                problem.job.check()?;
                if *straight {
                    counter.add_lags(i, run.end, &mut lags);
                }
                counter.add_chords(i, straight.then_some(run), &mut cells);
            }
            counter.spread_lags(&lags, &steps.middles[run.start], &mut cells);
        }
        problem.job.advance(own.len())?;
        Ok(cells)
    };
    let mut cells = reduce_in_order(tasks, &task, &add_cells)?;
    cumulate(&mut cells);
    Ok(cells)
}

impl<const D: usize> Steps<D> {
    fn new(problem: &Problem<D>, options: &Options, spacing: f64) -> Result<Self> {
        let (mut parts, mut runs, mut count) = (Fibres::default(), Vec::new(), 0);
        for (fibre, path) in problem.pieces.parts() {
            // Splitting at the vertices keeps corners exact, and costs little unless edges are short.
            let by_edge = (path.len() - 1) as f64 <= 2.0 * path_length(path) / spacing + 1.001;
            for part in path.windows(if by_edge { 2 } else { path.len() }) {
                parts.push_part(fibre, part);
                runs.push((count..count + step_count(path_length(part), spacing), by_edge));
                count = runs[runs.len() - 1].0.end;
            }
        }
        let weighted = |scattered: bool| {
            let samples = sample(&parts, spacing, problem.placement(scattered), problem.job)?;
            problem.weights(&samples, options).map(|weights| (samples, weights))
        };
        let (middles, weights) = weighted(false)?;
        let mut chain = vec![0.0];
        middles.windows(2).for_each(|pair| {
            chain.push(chain[chain.len() - 1] + distance(pair[0].position, pair[1].position))
        });
        let scattered = runs.iter().any(|run| !run.1).then(|| weighted(true)).transpose()?;
        Ok(Self { middles, weights, scattered, chain, runs })
    }
}

struct Counter<'a, const D: usize> {
    steps: &'a Steps<D>,
    r: &'a [f64],
    bins: Bins,
    angles: &'a Angles,
    overlap: &'a Overlap<D>,
    spacing: f64,
}

impl<const D: usize> Counter<'_, D> {
    fn reach(&self) -> f64 {
        self.r[self.r.len() - 1]
    }

    /// Adds the products of step i's weight with those of the steps ahead on its edge, by their lag.
    fn add_lags(&self, i: usize, end: usize, lags: &mut Vec<f64>) {
        let within = ((self.reach() / self.steps.middles[i].length) as usize).saturating_add(2).min(end - i);
        lags.resize(lags.len().max(within), 0.0);
        let weights = &self.steps.weights[i..i + within];
        lags.iter_mut().zip(weights).for_each(|(lag, weight)| *lag += weights[0] * weight);
    }

    /// Two steps of one edge have a triangular law of distance, one step wide on each side of their lag.
    fn spread_lags(&self, lags: &[f64], step: &Sample<D>, cells: &mut Cells) {
        let overlap =
            |lag: usize| self.overlap.at(scale(step.tangent, (lag as f64 * step.length).min(self.reach())));
        let heights: Vec<f64> =
            lags.iter().enumerate().map(|(lag, sum)| 2.0 * sum / overlap(lag)).chain([0.0]).collect();
        let (mut lag, mut passed, mut before) = (0, 0.0, 0.0);
        for (row, r) in self.r.iter().enumerate() {
            while lag < lags.len() && r / step.length >= (lag + 1) as f64 {
                passed += 0.5 * (heights[lag] + heights[lag + 1]);
                lag += 1;
            }
            if lag == lags.len() {
                cells[[row, 0]] += passed - before;
                return;
            }
            let t = r / step.length - lag as f64;
            let total = passed + t * (heights[lag] + 0.5 * t * (heights[lag + 1] - heights[lag]));
            cells[[row, 0]] += total - before;
            before = total;
        }
    }

    /// Adds the pairs of sample i with the steps of its fibre, but for those of its own straight `edge`.
    fn add_chords(&self, i: usize, edge: Option<&Range<usize>>, cells: &mut Cells) {
        let Steps { middles, weights, scattered, chain, .. } = self.steps;
        let (own, weight) = match (scattered, edge) {
            (Some((samples, weights)), None) => (&samples[i], weights[i]),
            _ => (&middles[i], weights[i]),
        };
        let same = |j: usize| middles.get(j).is_some_and(|other| other.fibre == own.fibre);
        if edge.is_some_and(|edge| !same(edge.start.wrapping_sub(1)) && !same(edge.end)) {
            return;
        }
        let mut j = middles[..i].partition_point(|other| other.fibre < own.fibre);
        while same(j) {
            let spare = distance(middles[j].position, own.position) - self.reach() - 0.5001 * self.spacing;
            if let Some(edge) = edge.filter(|edge| edge.contains(&j)) {
                j = edge.end;
            } else if spare > 0.0 {
                j += chain[j..].partition_point(|&along| along <= chain[j] + spare);
            } else {
                self.add_chord(own, &middles[j], weight * weights[j], cells);
                j += 1;
            }
        }
    }

    /// Spreads a weight over the distances from a point to a straight step.
    fn add_chord(&self, point: &Sample<D>, step: &Sample<D>, weight: f64, cells: &mut Cells) {
        let angle = self.angles.bin(point.tangent, step.tangent);
        if angle == self.angles.count {
            return;
        }
        let offset = sub(step.position, point.position);
        let (along, half) = (dot(offset, step.tangent).abs(), 0.5 * step.length);
        let across = (dot(offset, offset) - along * along).max(0.0);
        let overlap = self.overlap.at(scale(offset, (self.reach() / norm(offset)).min(1.0)));
        let (per_length, mut before) = (weight / overlap / step.length, 0.0);
        for row in self.bins.index((across + (along - half).max(0.0).powi(2)).sqrt())..self.r.len() {
            let chord = (self.r[row] * self.r[row] - across).max(0.0).sqrt();
            let covered = (chord.min(along + half) - (along - half).max(-chord)).max(0.0);
            cells[[row, angle]] += per_length * (covered - before);
            before = covered;
            if chord >= along + half {
                return;
            }
        }
    }
}
