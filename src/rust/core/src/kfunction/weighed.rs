//! Weighed samples in the least room that counting their pairs needs.

use super::{Band, Options, Problem};
use crate::error::short;
use crate::geometry::{Placement, Point, Sample, Sampler};
use crate::job::stretches;
use crate::{Error, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// What a sample takes at the peak of counting: these columns, its place in the grid, and one sorted column.
const fn bytes_per_sample(dimension: usize) -> usize {
    12 * dimension + 24
}

/// Samples as columns.
#[derive(Clone)]
pub(super) struct Weighed<const D: usize> {
    pub position: [Vec<f64>; D],
    pub tangent: [Vec<f32>; D],
    /// In the `unit`, which is the largest weight, so that products cannot overflow.
    pub weight: Vec<f32>,
    pub unit: f64,
    /// The bits of what two samples must not share to count as a pair.
    pub label: Vec<f32>,
}

impl<const D: usize> Problem<'_, D> {
    pub(super) fn placement(&self, scattered: bool) -> Placement<D> {
        let (lo, sides) = (self.window.lo(), self.window.sides());
        let anchor = std::array::from_fn(|k| lo[k] + sides[k] * [0.381_966, 0.414_214, 0.567_143][k]);
        if scattered {
            Placement::Scattered { anchor }
        } else {
            Placement::Midpoint
        }
    }

    /// Each sample's length over the density there, times its fibre's weight.
    pub(super) fn weights(&self, samples: &[Sample<D>], options: &Options) -> Result<Vec<f64>> {
        let mut weights = self.density.trend_at(samples)?;
        let histogram = self.density.histogram();
        let weigh = |(weights, samples): (&mut [f64], &[Sample<D>])| {
            // Samples along an edge share their direction.
            let (mut tangent, mut factor) = ([0.0; D], 1.0);
            for (weight, sample) in weights.iter_mut().zip(samples) {
                if let Some(histogram) = histogram.filter(|_| sample.tangent != tangent) {
                    (tangent, factor) = (sample.tangent, histogram.at(sample.tangent));
                }
                let density = *weight * factor;
                *weight = sample.length / density;
                if !(*weight > 0.0 && weight.is_finite()) {
                    return Some(not_positive(density, sample.position, sample.fibre));
                }
                *weight *= options.weight(sample.fibre);
            }
            None
        };
        let fault = weights.par_chunks_mut(1 << 13).zip(samples.par_chunks(1 << 13)).find_map_first(weigh);
        fault.map_or(Ok(weights), Err)
    }

    /// The samples of a band with the `label` of each one's fibre, and the moments of those that are `counted`.
    pub(super) fn weighed(
        &self,
        band: &Band,
        options: &Options,
        label: &(dyn Fn(u32) -> u32 + Sync),
        counted: impl Fn(Point<D>) -> bool + Sync,
    ) -> Result<(Weighed<D>, [f64; 4])> {
        let sampler = Sampler::new(self.pieces, band.spacing, self.placement(band.scattered))?;
        let sampler =
            if self.pieces.part_count() > 2000 { sampler.by_place(self.window.frame()) } else { sampler };
        let batches = sampler.batches(self.density.batch_size());
        let sizes = || batches.iter().map(|batch| batch.1);
        let count: usize = sizes().sum();
        let in_hand = count.min(rayon::current_num_threads() * sizes().fold(0, usize::max));
        let bytes = count * bytes_per_sample(D) + in_hand * (size_of::<Sample<D>>() + 8);
        Sampler::<D>::check_memory(bytes as f64, self.job)?;
        let mut all = Weighed::zeros(count);
        let mut positions = all.position.each_mut().map(|column| stretches(column, sizes()).into_iter());
        let mut tangents = all.tangent.each_mut().map(|column| stretches(column, sizes()).into_iter());
        let others = stretches(&mut all.weight, sizes()).into_iter().zip(stretches(&mut all.label, sizes()));
        let room = |(weights, labels)| Room::<D> {
            positions: from_fn(|k| positions[k].next().unwrap_or_default()),
            tangents: from_fn(|k| tangents[k].next().unwrap_or_default()),
            weights,
            labels,
        };
        let rooms: Vec<_> = others.map(room).collect();
        let fill = |samples: &mut Vec<Sample<D>>, (room, (parts, size)): (Room<D>, _)| {
            samples.resize(size, Sample::BLANK);
            sampler.fill(parts, samples, self.job)?;
            let weights = self.weights(samples, options)?;
            let own = samples.iter().zip(&weights).filter(|(sample, _)| counted(sample.position));
            let add = |[n, sum, squares, steps]: [f64; 4], (sample, w): (&Sample<D>, &f64)| {
                [n + 1.0, sum + w, squares + w * w, steps + w * sample.length]
            };
            Ok((room.take(samples, &weights, label), own.fold([0.0; 4], add)))
        };
        // Gathering every result first makes the fault that is reported the first, whatever the threads.
        let results: Vec<_> = rooms.into_par_iter().zip(batches.clone()).map_init(Vec::new, fill).collect();
        let results = results.into_iter().collect::<Result<Vec<(f64, [f64; 4])>>>()?;
        all.unit = results.iter().map(|batch| batch.0).fold(f64::MIN_POSITIVE, f64::max);
        for (weights, (unit, _)) in stretches(&mut all.weight, sizes()).into_iter().zip(&results) {
            rescale(weights, unit / all.unit);
        }
        Ok((all, from_fn(|k| results.iter().map(|batch| batch.1[k]).sum())))
    }
}

fn not_positive<const D: usize>(density: f64, position: Point<D>, fibre: u32) -> Error {
    Error::input(format!(
        "`density` must be positive and finite on the fibres, but is {} at ({}) on fibre {}. A linear trend \
         can reach zero, which fit_density(X, trend = \"loglinear\") cannot; an image must cover the window.",
        short(density),
        position.map(short).join(", "),
        fibre + 1
    ))
}

/// One batch's stretch of each column.
struct Room<'a, const D: usize> {
    positions: [&'a mut [f64]; D],
    tangents: [&'a mut [f32]; D],
    weights: &'a mut [f32],
    labels: &'a mut [f32],
}

impl<const D: usize> Room<'_, D> {
    /// Stores the samples, and returns the unit of their weights.
    fn take(self, samples: &[Sample<D>], weights: &[f64], label: &dyn Fn(u32) -> u32) -> f64 {
        for (k, (positions, tangents)) in self.positions.into_iter().zip(self.tangents).enumerate() {
            for ((position, tangent), sample) in positions.iter_mut().zip(tangents).zip(samples) {
                (*position, *tangent) = (sample.position[k], sample.tangent[k] as f32);
            }
        }
        let mut labels = self.labels;
        for fibre in samples.chunk_by(|a, b| a.fibre == b.fibre) {
            let (own, after) = labels.split_at_mut(fibre.len());
            own.fill(f32::from_bits(label(fibre[0].fibre)));
            labels = after;
        }
        let unit = weights.iter().fold(f64::MIN_POSITIVE, |a, &b| if b > a { b } else { a });
        self.weights.iter_mut().zip(weights).for_each(|(to, weight)| *to = (weight / unit) as f32);
        unit
    }
}

fn rescale(weights: &mut [f32], factor: f64) {
    weights.iter_mut().for_each(|weight| *weight = (f64::from(*weight) * factor) as f32);
}

impl<const D: usize> Weighed<D> {
    fn zeros(count: usize) -> Self {
        Self {
            position: from_fn(|_| vec![0.0; count]),
            tangent: from_fn(|_| vec![0.0; count]),
            weight: vec![0.0; count],
            unit: 1.0,
            label: vec![0.0; count],
        }
    }

    pub fn count(&self) -> usize {
        self.weight.len()
    }

    #[inline]
    pub fn place(&self, k: usize) -> Point<D> {
        from_fn(|axis| self.position[axis][k])
    }

    /// Those whose place is `wanted`.
    pub fn within(&self, wanted: impl Fn(Point<D>) -> bool) -> Self {
        fn chosen<T: Copy>(column: &[T], kept: &[u32]) -> Vec<T> {
            kept.iter().map(|&k| column[k as usize]).collect()
        }
        let kept: Vec<u32> = (0..self.count() as u32).filter(|&k| wanted(self.place(k as usize))).collect();
        Self {
            position: from_fn(|k| chosen(&self.position[k], &kept)),
            tangent: from_fn(|k| chosen(&self.tangent[k], &kept)),
            weight: chosen(&self.weight, &kept),
            unit: self.unit,
            label: chosen(&self.label, &kept),
        }
    }

    /// These and some more.
    pub fn joined(mut self, mut other: Self) -> Self {
        let unit = self.unit.max(other.unit);
        rescale(&mut self.weight, self.unit / unit);
        rescale(&mut other.weight, other.unit / unit);
        self.position.iter_mut().zip(other.position).for_each(|(column, more)| column.extend(more));
        self.tangent.iter_mut().zip(other.tangent).for_each(|(column, more)| column.extend(more));
        self.weight.extend(other.weight);
        self.label.extend(other.label);
        Self { unit, ..self }
    }

    /// The same with only some bits of each label.
    pub fn with_label_bits(&self, bits: u32) -> Self {
        let label = self.label.iter().map(|label| f32::from_bits(label.to_bits() & bits)).collect();
        Self { label, ..self.clone() }
    }
}
