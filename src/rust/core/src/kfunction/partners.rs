//! The weighted partners of one sample at a time, for sums that are kept apart by fibre or by place.

use super::angles::{Angles, Gauge};
use crate::geometry::{Overlap, Sample};
use crate::pairs::{Grid, Row, Sweep, TILE};
use crate::simd::{Lanes, MOST_LANES};
use crate::{Job, Result};

/// The channels of a sample's payload. The tangent fills the rest, so there are `D + 3`.
const WEIGHT: usize = 0;
pub const TAG: usize = 1;
const OBJECT: usize = 2;
const TANGENT: usize = 3;

pub const ROOM: usize = TILE + MOST_LANES;

/// The sweep of some samples, and the unit of its weights. For each place in the grid's order, `labels` gives a tag of
/// the caller's and the object within which pairs do not count.
pub fn sweep_of<'a, const D: usize, const P: usize>(
    grid: &'a Grid<D>,
    samples: &[Sample<D>],
    weights: &[f64],
    labels: &(dyn Fn(usize, &Sample<D>) -> [u32; 2] + Sync),
    job: &Job,
) -> Result<(Sweep<'a, D, P>, f64)> {
    let unit = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let item = |place: usize| grid.order()[place] as usize;
    let coordinates = std::array::from_fn(|axis| move |place: usize| samples[item(place)].position[axis]);
    let payload: [_; P] = std::array::from_fn(|channel| {
        move |place: usize| match channel {
            WEIGHT => (weights[item(place)] / unit) as f32,
            TAG | OBJECT => f32::from_bits(labels(place, &samples[item(place)])[channel - TAG]),
            _ => samples[item(place)].tangent[channel - TANGENT] as f32,
        }
    });
    Ok((Sweep::new(grid, coordinates, payload, job)?, unit))
}

/// Which pairs count, and how they are corrected.
pub struct Sieve<'a, const D: usize> {
    /// The square of the distance, in cells.
    reach: f32,
    /// The least likeness of two tangents.
    likeness: f32,
    gauge: Gauge,
    overlap: &'a Overlap<D>,
    cell: f64,
}

/// The partners of one sample. Lengths are in cells.
pub struct Partners<const D: usize> {
    pub offsets: [[f32; ROOM]; D],
    pub likenesses: [f32; ROOM],
    /// Their bits are the caller's tags.
    pub tags: [f32; ROOM],
    weights: [f32; ROOM],
    /// The products of the weights, over the overlap.
    pub terms: [f64; ROOM],
}

impl<const D: usize> Partners<D> {
    pub fn new() -> Box<Self> {
        let blank = [0.0; ROOM];
        Box::new(Self {
            offsets: [blank; D],
            likenesses: blank,
            tags: blank,
            weights: blank,
            terms: [0.0; ROOM],
        })
    }
}

impl<'a, const D: usize> Sieve<'a, D> {
    /// Passes the pairs within `reach` and the widest of the `angles`.
    pub fn new(reach: f64, angles: &Angles, overlap: &'a Overlap<D>, grid: &Grid<D>) -> Self {
        Self {
            reach: grid.in_cells(reach).powi(2) as f32,
            likeness: angles.thresholds.get(angles.count - 1).copied().unwrap_or(f32::MIN),
            gauge: angles.gauge,
            overlap,
            cell: 1.0 / grid.per_unit(),
        }
    }

    /// Collects the partners in a row, and returns their number.
    #[inline(always)]
    pub fn collect<S: Lanes, const P: usize>(
        &self,
        simd: S,
        row: &Row<S, D, P>,
        partners: &mut Partners<D>,
    ) -> usize {
        let own = simd.splat_point(row.own);
        let own_tangent: [S::f32s; D] = std::array::from_fn(|k| own[TANGENT + k]);
        let [reach, least] = simd.splat_point([self.reach, self.likeness]);
        let Partners { offsets, likenesses, tags, weights, terms } = partners;
        let mut found = 0;
        for vector in row.vectors() {
            let (offset, mut tangent) = (row.offsets(vector), own_tangent);
            for (k, part) in tangent.iter_mut().enumerate() {
                *part = row.payload(TANGENT + k, vector);
            }
            let likeness = self.gauge.likeness(simd, own_tangent, tangent);
            let near = simd.less_than_or_equal_f32s(simd.dot(offset, offset), reach);
            let alike = simd.less_than_or_equal_f32s(least, likeness);
            let distinct = simd.differ(own[OBJECT], row.payload(OBJECT, vector));
            let (picks, count) = simd.picks(simd.and_m32s(simd.and_m32s(near, alike), distinct));
            for k in 0..D {
                simd.store(&mut offsets[k], found, simd.pack(picks, offset[k]));
            }
            let weight = simd.mul_f32s(own[WEIGHT], row.payload(WEIGHT, vector));
            simd.store(weights, found, simd.pack(picks, weight));
            simd.store(likenesses, found, simd.pack(picks, likeness));
            simd.store(tags, found, simd.pack(picks, row.payload(TAG, vector)));
            found += count;
        }
        let found = found.min(TILE);
        for pair in 0..found {
            let offset = std::array::from_fn(|k| f64::from(offsets[k][pair]) * self.cell);
            terms[pair] = f64::from(weights[pair]) / self.overlap.at(offset);
        }
        found
    }
}
