//! The pair engine's kernel for points: distances and translation weights, in batches of `f64`.

use crate::geometry::vector::{norm, Point};
use crate::geometry::Overlap;
use crate::pairs::{Grid, Row, RowKernel, Sweep, TILE};
use crate::simd::{Lanes, MOST_LANES};
use crate::{Job, Result};
use std::array::from_fn;

/// Pairs wait until there are this many, so that roots and quotients are taken on whole vectors.
const BATCH: usize = 256;

/// Sums over the unordered pairs within a distance, in cells of `N` numbers.
pub struct WeightedPairs<'a, const D: usize, A> {
    /// The distance.
    pub reach: f64,
    /// A pair's weight is the product of its points' weights, over this.
    pub overlap: &'a Overlap<D>,
    /// The number of cells.
    pub cells: usize,
    /// `add(distance, weight, cells)` is called for each pair.
    pub add: A,
}

/// The sums, and the least distance that went into them.
pub type Sums<const N: usize> = (Vec<[f64; N]>, f64);

impl<const D: usize, A> WeightedPairs<'_, D, A> {
    /// Sums over `points`, of which number i has the weight `weight(i)`.
    pub fn sum<const N: usize>(
        &self,
        points: &[Point<D>],
        weight: impl Fn(usize) -> f64,
        job: &Job,
    ) -> Result<Sums<N>>
    where
        A: Fn(f64, f64, &mut [[f64; N]]) + Sync,
    {
        let grid = Grid::new(points.len(), |k| points[k], self.reach, job)?;
        let sorted: Vec<_> = grid.order().iter().map(|&k| (points[k as usize], weight(k as usize))).collect();
        let sweep = Sweep::of_points(&grid, |place| sorted[place].0, job)?;
        let kernel = Batching::<D, N, A> { pairs: self, sorted: &sorted, sieve: grid.padded_reach().powi(2) };
        let batch = sweep.run(&kernel, job)?;
        Ok((batch.sums, batch.least))
    }
}

struct Batching<'a, const D: usize, const N: usize, A> {
    pairs: &'a WeightedPairs<'a, D, A>,
    sorted: &'a [(Point<D>, f64)],
    sieve: f32,
}

struct Batch<const D: usize, const N: usize> {
    sums: Vec<[f64; N]>,
    least: f64,
    waiting: Box<Waiting<D>>,
}

struct Waiting<const D: usize> {
    count: usize,
    places: [f32; TILE + MOST_LANES],
    offsets: [[f64; BATCH + TILE]; D],
    weights: [f64; BATCH + TILE],
    distances: [f64; BATCH + TILE],
}

impl<const D: usize, const N: usize, A> RowKernel<D, 1> for Batching<'_, D, N, A>
where
    A: Fn(f64, f64, &mut [[f64; N]]) + Sync,
{
    type State = Batch<D, N>;

    fn start(&self) -> Self::State {
        let (places, blank) = ([0.0; TILE + MOST_LANES], [0.0; BATCH + TILE]);
        let waiting = Waiting { count: 0, places, offsets: [blank; D], weights: blank, distances: blank };
        Batch { sums: vec![[0.0; N]; self.pairs.cells], least: f64::INFINITY, waiting: Box::new(waiting) }
    }

    #[inline(always)]
    fn row<S: Lanes>(&self, simd: S, batch: &mut Self::State, row: &Row<S, D, 1>) {
        let (waiting, sieve, mut found) = (&mut *batch.waiting, simd.splat_f32s(self.sieve), 0);
        for vector in row.vectors() {
            let offsets = row.offsets(vector);
            let (picks, count) = simd.picks(simd.less_than_or_equal_f32s(simd.dot(offsets, offsets), sieve));
            simd.store(&mut waiting.places, found, simd.pack(picks, row.payload(0, vector)));
            found += count;
        }
        // The bounds hold anyway, but stating them lets the compiler drop its own checks.
        let (sorted, first, found) = (self.sorted, waiting.count.min(BATCH), found.min(TILE));
        let (own, own_weight) = sorted[row.place];
        for k in 0..found {
            let (other, weight) = sorted[waiting.places[k].to_bits() as usize];
            (0..D).for_each(|axis| waiting.offsets[axis][first + k] = other[axis] - own[axis]);
            waiting.weights[first + k] = own_weight * weight;
        }
        waiting.count = first + found;
        if waiting.count >= BATCH {
            self.finish(batch);
        }
    }

    #[inline(always)]
    fn finish(&self, batch: &mut Self::State) {
        let Waiting { count, offsets, weights, distances, .. } = &mut *batch.waiting;
        let (count, reach) = (std::mem::take(count).min(BATCH + TILE), self.pairs.reach);
        let offset = |k: usize| -> Point<D> { from_fn(|axis| offsets[axis][k]) };
        let mut least = batch.least.to_bits();
        if let Overlap::Cuboid(sides) = *self.pairs.overlap {
            for k in 0..count {
                distances[k] = norm(offset(k));
                weights[k] /= Overlap::Cuboid(sides).at(offset(k));
                // Distances order as their bits do, and a minimum of integers can be vectorised.
                least = least.min(distances[k].to_bits());
            }
        } else {
            for (k, distance) in distances[..count].iter_mut().enumerate() {
                *distance = norm(offset(k));
                least = least.min(distance.to_bits());
            }
            for k in (0..count).filter(|&k| distances[k] <= reach) {
                weights[k] /= self.pairs.overlap.at(offset(k));
            }
        }
        batch.least = f64::from_bits(least);
        let sums = batch.sums.as_mut_slice();
        for (&distance, &weight) in distances[..count].iter().zip(&weights[..count]) {
            if distance <= reach {
                (self.pairs.add)(distance, weight, sums);
            }
        }
    }

    fn merge(&self, total: &mut Self::State, part: Self::State) {
        total.least = total.least.min(part.least);
        total.sums.as_flattened_mut().iter_mut().zip(part.sums.as_flattened()).for_each(|(sum, x)| *sum += x);
    }
}

/// Finds the bin of a distance by one multiplication, where the edges are evenly spaced.
#[derive(Clone, Copy)]
pub struct EvenBins {
    per_unit: f64,
    shift: f64,
}

impl EvenBins {
    /// `None` unless the edges are even to within a small part of `rounding`, by which they may be missed.
    pub fn new(edges: &[f64], rounding: f64) -> Option<Self> {
        let (first, last) = (*edges.first()?, *edges.last()?);
        let step = (last - first) / (edges.len() - 1) as f64;
        let on_step = |(k, edge): (usize, &f64)| (first + k as f64 * step - edge).abs() <= 0.25 * rounding;
        let even = step > 1e-9 * last
            && 4.0 * f64::EPSILON * last < rounding
            && edges.iter().enumerate().all(on_step);
        even.then(|| Self { per_unit: 1.0 / step, shift: 0.5 - first / step })
    }

    /// As [`crate::pairs::Bins::index`], for `x` up to the last edge.
    #[inline(always)]
    pub fn index(self, x: f64) -> usize {
        // Adding 1.5 × 2^52 leaves the nearest integer in the low bits.
        const WHOLE: f64 = 6_755_399_441_055_744.0;
        ((x * self.per_unit + self.shift + WHOLE).to_bits() as i32).max(0) as usize
    }
}
