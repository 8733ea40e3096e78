//! Equal steps along polylines: the quadrature of every line integral.

use super::fibres::{path_length, Fibres};
use super::frame::Frame;
use super::vector::{advance, distance, dot, lerp, norm, scale, sub, Point};
use crate::error::short;
use crate::job::{batches, stretches};
use crate::random::scramble;
use crate::{Error, Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The most samples that one call may place. Each takes about 60 bytes while pairs are counted.
pub const MAX_SAMPLES: usize = 100_000_000;

/// A point that stands for one step of a fibre.
#[derive(Debug, Clone, Copy)]
pub struct Sample<const D: usize> {
    /// Where it lies.
    pub position: Point<D>,
    /// The unit tangent there.
    pub tangent: Point<D>,
    /// The length of the step.
    pub length: f64,
    /// The index of the fibre.
    pub fibre: u32,
}

impl<const D: usize> Sample<D> {
    /// A value to fill a buffer with.
    pub const BLANK: Self = Self { position: [0.0; D], tangent: [0.0; D], length: 0.0, fibre: 0 };
}

/// Where in its step a sample lies.
#[derive(Debug, Clone, Copy)]
pub enum Placement<const D: usize> {
    /// In the middle.
    Midpoint,
    /// At a pseudo-random place, so that sums over pairs of fibres are unbiased even on a lattice.
    /// The place is a continuous function of the step's offset from `anchor`, so it does not depend
    /// on the order or sense of the fibres, and it follows shifts and scalings.
    Scattered {
        /// Any point that moves with the data and lies on none of their axes of symmetry.
        anchor: Point<D>,
    },
}

/// A cursor that moves forwards along a polyline without repeated vertices.
#[derive(Debug, Clone)]
pub struct Walker<'a, const D: usize> {
    path: &'a [Point<D>],
    edge: usize,
    passed: f64,
    edge_length: f64,
    tangent: Point<D>,
}

impl<'a, const D: usize> Walker<'a, D> {
    /// A cursor at the start of a polyline of two or more vertices.
    pub fn new(path: &'a [Point<D>]) -> Self {
        let edge_length = distance(path[0], path[1]);
        let tangent = scale(sub(path[1], path[0]), 1.0 / edge_length);
        Self { path, edge: 0, passed: 0.0, edge_length, tangent }
    }

    /// The position and unit tangent at an arc length, which must not be less than the last one.
    #[inline]
    pub fn at(&mut self, arc: f64) -> (Point<D>, Point<D>) {
        // A sample on a vertex takes the edge before it, whatever the rounding.
        let before = self.edge;
        while arc - self.passed > self.edge_length * (1.0 + 1e-6) && self.edge + 2 < self.path.len() {
            self.passed += self.edge_length;
            self.edge += 1;
            self.edge_length = distance(self.path[self.edge], self.path[self.edge + 1]);
        }
        if self.edge != before {
            self.tangent = scale(sub(self.path[self.edge + 1], self.path[self.edge]), 1.0 / self.edge_length);
        }
        (advance(self.path[self.edge], self.tangent, arc - self.passed), self.tangent)
    }
}

/// The fewest equal steps no longer than `spacing`. Rounding does not add one to an exact multiple.
pub fn step_count(length: f64, spacing: f64) -> usize {
    ((length / spacing - 1e-5).ceil() as usize).max(1)
}

/// Refuses a spacing that would place more than [`MAX_SAMPLES`] samples on the given length.
pub fn check_sample_count(length: f64, spacing: f64) -> Result<()> {
    if length / spacing > MAX_SAMPLES as f64 {
        return Err(Error::limit(format!(
            "A spacing of {} would need {} samples, and the limit is {}. Give a `spacing` of at least {}.",
            short(spacing),
            short(length / spacing),
            short(MAX_SAMPLES as f64),
            short(1.001 * length / MAX_SAMPLES as f64)
        )));
    }
    Ok(())
}

/// One sample in each of the equal steps of every part, in the order of the parts.
pub fn sample<const D: usize>(
    fibres: &Fibres<D>,
    spacing: f64,
    placement: Placement<D>,
    job: &Job,
) -> Result<Vec<Sample<D>>> {
    let sampler = Sampler::new(fibres, spacing, placement)?;
    let batches = sampler.batches(1 << 12);
    let count = batches.iter().map(|batch| batch.1).sum();
    // The samples, and what any caller builds on them.
    Sampler::<D>::check_memory(count as f64 * (size_of::<Sample<D>>() + 88) as f64, job)?;
    let mut samples: Vec<_> = rayon::iter::repeat_n(Sample::BLANK, count).with_min_len(1 << 15).collect();
    let rooms = stretches(&mut samples, batches.iter().map(|batch| batch.1));
    rooms.into_par_iter().zip(batches).try_for_each(|(room, (parts, _))| sampler.fill(parts, room, job))?;
    Ok(samples)
}

/// Places the samples of [`sample`] a batch at a time, for work that need not hold them all.
pub struct Sampler<'a, const D: usize> {
    fibres: &'a Fibres<D>,
    /// The parts in the order in which they are sampled, each with its length.
    parts: Vec<(usize, f64)>,
    spacing: f64,
    placement: Placement<D>,
}

impl<'a, const D: usize> Sampler<'a, D> {
    /// Refuses a spacing that is too fine.
    pub fn new(fibres: &'a Fibres<D>, spacing: f64, placement: Placement<D>) -> Result<Self> {
        let lengths = fibres.part_lengths();
        check_sample_count(lengths.iter().sum(), spacing)?;
        Ok(Self { fibres, parts: lengths.into_iter().enumerate().collect(), spacing, placement })
    }

    /// The same with the parts in rows and layers across a frame, as a grid has its cells. Sorting many samples into a
    /// grid then finds most of them in the cache.
    pub fn by_place(mut self, frame: Frame<D>) -> Self {
        let per_unit = (0.25 * self.parts.len() as f64 / frame.volume()).powf(1.0 / D as f64);
        let key = |&(part, _): &(usize, f64)| {
            let path = self.fibres.part(part);
            let middle = sub(lerp(path[(path.len() - 1) / 2], path[path.len() / 2], 0.5), frame.lo);
            middle.iter().rev().fold(0, |key, x| key << 16 | u64::from((x * per_unit) as u16))
        };
        self.parts.sort_by_cached_key(key);
        self
    }

    /// Refuses samples that would take so many bytes, if those cannot be had.
    pub fn check_memory(bytes: f64, job: &Job) -> Result<()> {
        job.check_memory(bytes, "Sampling the fibres", "Give a larger `spacing`, or for K use `tiles`.")
    }

    /// Ranges of the order of the parts that have about `enough` samples, each with their number.
    pub fn batches(&self, enough: usize) -> Vec<(Range<usize>, usize)> {
        let counts: Vec<usize> =
            self.parts.iter().map(|&(_, length)| step_count(length, self.spacing)).collect();
        let counted = |parts: Range<usize>| (parts.clone(), counts[parts].iter().sum());
        batches(counts.iter().copied(), enough).into_iter().map(counted).collect()
    }

    /// Writes the samples of a batch.
    pub fn fill(&self, parts: Range<usize>, mut room: &mut [Sample<D>], job: &Job) -> Result<()> {
        for &(part, length) in &self.parts[parts] {
            job.check()?;
            let fibre = self.fibres.owners()[part];
            let (own, after) = room.split_at_mut(step_count(length, self.spacing));
            sample_path(self.fibres.part(part), length, fibre, self.placement, own);
            room = after;
        }
        Ok(())
    }
}

fn sample_path<const D: usize>(
    path: &[Point<D>],
    length: f64,
    fibre: u32,
    placement: Placement<D>,
    samples: &mut [Sample<D>],
) {
    let steps = samples.len();
    let step = length / steps as f64;
    let mut middles = Walker::new(path);
    let mut scattered = middles.clone();
    for (k, sample) in samples.iter_mut().enumerate() {
        let arc = (k as f64 + 0.5) * step;
        let (mut position, mut tangent) = middles.at(arc);
        if let Placement::Scattered { anchor } = placement {
            let offset = sub(position, anchor);
            let noise = (scramble(k.min(steps - 1 - k) as u64) >> 40) as f64 / f64::from(1 << 24);
            let phase = 2.399963 * norm(offset) / step + noise;
            let wave = 2.0 * (phase - (phase as i64) as f64 - 0.5).abs() - 0.5;
            (position, tangent) = scattered.at(arc + wave * step.copysign(dot(offset, tangent)));
        }
        *sample = Sample { position, tangent, length: step, fibre };
    }
}

/// Cuts every part into equal stretches no longer than `longest`, each a fibre of its own. Also
/// returns the fibre that each came from.
pub fn split<const D: usize>(fibres: &Fibres<D>, longest: f64, job: &Job) -> Result<(Fibres<D>, Vec<usize>)> {
    if fibres.total_length() / longest > MAX_SAMPLES as f64 {
        return Err(Error::limit(format!(
            "A `length` of {} would give more than {} fibres. Give a larger one.",
            short(longest),
            short(MAX_SAMPLES as f64)
        )));
    }
    let vertices = 2.0 * fibres.total_length() / longest + fibres.vertices().len() as f64;
    job.check_memory(vertices * Fibres::<D>::BYTES_PER_VERTEX, "Splitting", "Give a larger `length`.")?;
    let (mut stretches, mut parents) = (Fibres::default(), Vec::new());
    for (fibre, path) in fibres.parts() {
        let length = path_length(path);
        let steps = step_count(length, longest);
        let mut walker = Walker::new(path);
        let mut stretch = vec![path[0]];
        for k in 1..=steps {
            job.check()?;
            let first_edge = walker.edge;
            let (end, _) = walker.at(length * k as f64 / steps as f64);
            let end = if k == steps { path[path.len() - 1] } else { end };
            let start = stretch[0];
            let apart =
                |p: &&Point<D>| distance(**p, start).min(distance(**p, end)) > 1e-9 * longest.min(length);
            stretch.extend(path[first_edge + 1..=walker.edge].iter().filter(apart));
            stretch.push(end);
            stretches.push(&stretch);
            parents.push(fibre);
            stretch.drain(..stretch.len() - 1);
        }
    }
    Ok((stretches, parents))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::random_walks;

    #[test]
    fn midpoints_follow_the_arc_around_a_corner() {
        let mut fibres = Fibres::default();
        fibres.push(&[[0.0, 0.0], [2.0, 0.0], [2.0, 4.0]]);
        let samples = sample(&fibres, 2.5, Placement::Midpoint, &Job::default()).unwrap();
        let found: Vec<_> = samples.iter().map(|s| (s.position, s.tangent, s.length)).collect();
        let (east, north) = ([1.0, 0.0], [0.0, 1.0]);
        assert_eq!(found, [([1.0, 0.0], east, 2.0), ([2.0, 1.0], north, 2.0), ([2.0, 3.0], north, 2.0)]);
    }

    #[test]
    fn scattered_samples_are_uniform_in_their_steps_and_ignore_the_sense() {
        let placement = Placement::Scattered { anchor: [0.37, 0.59] };
        let [forwards, backwards] = [[0.0, 4000.0], [4000.0, 0.0]].map(|ends| {
            let mut fibres = Fibres::default();
            fibres.push(&ends.map(|x| [x, 0.0]));
            sample(&fibres, 1.0, placement, &Job::default()).unwrap()
        });
        for quarter in 0..4 {
            let count = forwards.iter().filter(|s| (4.0 * s.position[0].fract()) as i32 == quarter).count();
            assert!(count.abs_diff(1000) < 110);
        }
        for (a, b) in forwards.iter().zip(backwards.iter().rev()) {
            assert!(distance(a.position, b.position) < 1e-8);
        }
    }

    #[test]
    fn splitting_keeps_the_length_in_equal_stretches() {
        let fibres = random_walks::<3>(&mut stream(3, 0), 20, 5.0, 7, 1.0);
        let (stretches, parents) = split(&fibres, 2.0, &Job::default()).unwrap();
        assert_eq!(parents, (0..80).map(|k| k / 4).collect::<Vec<_>>());
        assert!(stretches.lengths().iter().all(|length| (length - 1.75).abs() < 1e-9));
    }
}
