//! The vector kernel that bins weighted pairs of samples by distance and angle.

use super::angles::Angles;
use crate::geometry::{Overlap, OverlapTable, SolidOverlap};
use crate::job::add_sums;
use crate::pairs::{Bins, Cells, Grid, Row, RowKernel, TILE};
use crate::simd::{Lanes, MOST_LANES, ROUNDER};

/// The channels of a sample's payload. The tangent fills the rest.
pub const WEIGHT: usize = 0;
pub const FIBRE: usize = 1;
pub const TANGENT: usize = 2;

/// Pairs wait in a queue until there are this many, so that short rows cost few branches.
const BATCH: usize = 256;
const QUEUE: usize = BATCH + TILE + MOST_LANES;

/// Up to so many unequal bins are told apart by comparing vectors with each edge.
const FEW_BINS: usize = 16;

/// What is kept of a waiting pair for its edge correction: nothing, since in a box it is applied at once; the part of the
/// offset along an axis; or the whole offset.
const NOTHING: u8 = 0;
const ALONG_AXIS: u8 = 1;
const OFFSET: u8 = 2;

/// A side so long that taking an offset from it changes nothing.
const ENDLESS: f32 = (1 << 30) as f32;

enum Distances {
    /// Equal bins: the bin is `distance * per_cell + first`, rounded.
    Even {
        per_cell: f32,
        first: f32,
    },
    /// The squares of all edges but the last.
    Few(Vec<f32>),
    Uneven(Bins),
}

/// Sums the weights of pairs on distinct fibres, over the overlap's share of the window. Lengths are in cells.
pub struct Binner<'a, const D: usize> {
    angles: &'a Angles,
    distances: Distances,
    bins: usize,
    /// The squares of the least distance, which is excluded, and of the largest.
    range: [f32; 2],
    /// The sides of a box, or [`ENDLESS`] ones, and their product.
    sides: [f32; D],
    volume: f32,
    /// A polygon's table, and the side of a cell in its unit.
    table: Option<(&'a OverlapTable, f32)>,
    /// A solid's overlap, and the side of a cell; and its axis if it is round.
    solid: Option<(&'a SolidOverlap, f64)>,
    axis: Option<[f32; D]>,
    /// The histogram's width, and its number of copies: in a small one, consecutive pairs would
    /// otherwise wait for each other at the same bin.
    width: usize,
    copies: usize,
    /// Where each lane's copy of a row starts, in the low bits.
    first_cells: [f32; MOST_LANES],
}

pub struct Tally {
    /// Its length is a power of two, so that a mask stands in for the check of bounds.
    sums: Vec<f64>,
    queued: usize,
    queue: Box<Queue>,
}

/// For each waiting pair: its squared distance, its likeness, its weight, and in any window but a box the parts of its
/// offset that the overlap depends on. Binning turns the second into the cell's number. The last array is room to work in.
#[repr(align(64))]
struct Queue([[f32; QUEUE]; 7]);

impl<'a, const D: usize> Binner<'a, D> {
    /// Bins above `inner` with the upper `edges`.
    pub fn new(
        inner: f64,
        edges: &[f64],
        angles: &'a Angles,
        overlap: &'a Overlap<D>,
        grid: &Grid<D>,
    ) -> Self {
        let edges: Vec<f64> = edges.iter().map(|&r| grid.in_cells(r)).collect();
        let (first, last) = (edges[0], edges[edges.len() - 1]);
        let step = if edges.len() > 1 { (last - first) / (edges.len() - 1) as f64 } else { last };
        let even =
            edges.iter().enumerate().all(|(k, edge)| (first + k as f64 * step - edge).abs() < 1e-8 * last);
        let width = angles.count + 1;
        let copies = if edges.len() * width <= 256 { 4 } else { 1 };
        let solid = match overlap {
            Overlap::Solid(solid) => Some(&**solid),
            Overlap::Whole(_) | Overlap::Cuboid(_) | Overlap::Table(_) => None,
        };
        let sides = match overlap {
            Overlap::Cuboid(sides) => sides.map(|side| ((side * grid.per_unit()) as f32).min(ENDLESS)),
            Overlap::Whole(_) | Overlap::Table(_) | Overlap::Solid(_) => [ENDLESS; D],
        };
        Self {
            angles,
            distances: if even {
                Distances::Even { per_cell: (1.0 / step) as f32, first: (0.5 - first / step) as f32 }
            } else if edges.len() <= FEW_BINS {
                Distances::Few(edges[..edges.len() - 1].iter().map(|edge| (edge * edge) as f32).collect())
            } else {
                Distances::Uneven(Bins::new(&edges))
            },
            bins: edges.len(),
            range: [
                if inner > 0.0 { grid.in_cells(inner).powi(2) as f32 } else { -1.0 },
                (last * last) as f32,
            ],
            sides,
            volume: sides.iter().product(),
            table: match overlap {
                Overlap::Table(table) => Some((table, table.scaled(1.0 / grid.per_unit()))),
                Overlap::Whole(_) | Overlap::Cuboid(_) | Overlap::Solid(_) => None,
            },
            solid: solid.map(|solid| (solid, 1.0 / grid.per_unit())),
            axis: solid.and_then(SolidOverlap::axis).map(|axis| std::array::from_fn(|k| axis[k] as f32)),
            width,
            copies,
            first_cells: std::array::from_fn(|lane| ROUNDER + (lane % copies * width) as f32),
        }
    }

    /// The sum in each bin of distance (rows) and angle (columns).
    pub fn sums(&self, tally: &Tally) -> Cells {
        let cell = |(k, a): (usize, usize)| {
            (0..self.copies).map(|copy| tally.sums[(k * self.copies + copy) * self.width + a]).sum()
        };
        Cells::from_shape_fn((self.bins, self.angles.count), cell)
    }

    /// Queues the pairs of a row that are in range.
    #[inline(always)]
    fn queue_row<S: Lanes, const P: usize, const KEPT: u8>(
        &self,
        simd: S,
        tally: &mut Tally,
        row: &Row<S, D, P>,
    ) {
        let own = simd.splat_point(row.own);
        let own_tangent: [S::f32s; D] = std::array::from_fn(|k| own[TANGENT + k]);
        let ([least, most], sides, gauge) =
            (simd.splat_point(self.range), simd.splat_point(self.sides), self.angles.gauge);
        let own_weight = simd.splat_f32s(row.own[WEIGHT] * if KEPT == NOTHING { self.volume } else { 1.0 });
        let axis = simd.splat_point(self.axis.unwrap_or([0.0; D]));
        let (mut queued, unsigned) = (tally.queued, simd.splat_f32s(f32::from_bits(u32::MAX >> 1)));
        for vector in row.vectors() {
            let offsets = row.offsets(vector);
            let squared = simd.dot(offsets, offsets);
            let distinct = simd.differ(own[FIBRE], row.payload(FIBRE, vector));
            // Pairs below a band must go here: in the histogram they would all wait for each other at its first row.
            let in_range = simd
                .and_m32s(simd.less_than_or_equal_f32s(squared, most), simd.less_than_f32s(least, squared));
            let (picks, count) = simd.picks(simd.and_m32s(in_range, distinct));
            if S::IS_SCALAR && count == 0 {
                continue;
            }
            let (mut tangent, mut shared) = (own_tangent, offsets);
            for k in 0..D {
                tangent[k] = row.payload(TANGENT + k, vector);
                shared[k] = simd.sub_f32s(sides[k], simd.and_f32s(offsets[k], unsigned));
            }
            let likeness = gauge.signed_likeness(simd, own_tangent, tangent);
            let mut weight = simd.mul_f32s(own_weight, row.payload(WEIGHT, vector));
            if KEPT == NOTHING {
                let area = simd.mul_f32s(shared[0], shared[1]);
                weight =
                    simd.div_f32s(weight, if D == 3 { simd.mul_f32s(area, shared[D - 1]) } else { area });
            }
            let first = if KEPT == ALONG_AXIS { simd.dot(offsets, axis) } else { offsets[0] };
            let mut columns = [squared, likeness, weight, first, offsets[1], offsets[D - 1]];
            let columns = &mut columns[..3 + [0, 1, D][usize::from(KEPT)]];
            for column in &mut *columns {
                *column = simd.pack(picks, *column);
            }
            for (to, column) in tally.queue.0.iter_mut().zip(columns) {
                simd.store(to, queued, *column);
            }
            queued += count;
        }
        tally.queued = queued;
    }

    /// Bins the waiting pairs. Only about half of a row's candidates get here, so the dearer steps are done
    /// here too; that also halves the chain of dependent instructions in either loop.
    #[inline(always)]
    fn drain<S: Lanes>(&self, simd: S, tally: &mut Tally) {
        let count = std::mem::take(&mut tally.queued).min(BATCH + TILE);
        let vectors = || (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES);
        let [distances, cells, weights, shares, y, z, spare] = &mut tally.queue.0;
        if let Some((solid, cell)) = self.solid.filter(|_| D == 3) {
            solid.shares(simd, cell, count, distances, [shares, y, z, spare]);
        }
        if let Some((table, cell)) = self.table {
            table.shares(simd, cell, count, [shares, y, spare]);
        }
        if self.table.is_some() || self.solid.is_some() {
            for at in vectors() {
                let weight = simd.div_f32s(simd.load(weights, at), simd.load(shares, at));
                simd.store(weights, at, weight);
            }
        }
        self.number_cells(simd, count, distances, cells);
        weights[count..][..4].fill(0.0);
        let Some(mask) = tally.sums.len().checked_sub(1) else { return };
        let sums = &mut tally.sums[..=mask];
        for (cells, weights) in
            cells.chunks_exact(4).zip(weights[..count.next_multiple_of(4)].chunks_exact(4))
        {
            let cells: [usize; 4] = std::array::from_fn(|k| cells[k].to_bits() as usize & mask);
            cells.into_iter().zip(weights).for_each(|(cell, &weight)| sums[cell] += f64::from(weight));
        }
    }

    /// Turns the likenesses in `cells` into the numbers of the histogram's cells, in their low bits. On the way,
    /// `squared` holds the first cell of each pair's row.
    #[inline(always)]
    fn number_cells<S: Lanes>(
        &self,
        simd: S,
        count: usize,
        squared: &mut [f32; QUEUE],
        cells: &mut [f32; QUEUE],
    ) {
        let vectors = || (0..count.min(BATCH + TILE).div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES);
        let next_row = (self.width * self.copies) as f32;
        let first_cell = simd.load(&self.first_cells, 0);
        match &self.distances {
            &Distances::Even { per_cell, first } => {
                let [per_cell, first, zero, last_row, rounder, next_row] =
                    simd.splat_point([per_cell, first, 0.0, (self.bins - 1) as f32, ROUNDER, next_row]);
                for at in vectors() {
                    let bin = simd.mul_add_e_f32s(simd.sqrt_f32s(simd.load(squared, at)), per_cell, first);
                    let bin = simd.min_f32s(simd.max_f32s(bin, zero), last_row);
                    let bin = simd.sub_f32s(simd.add_f32s(bin, rounder), rounder);
                    simd.store(squared, at, simd.mul_add_e_f32s(bin, next_row, first_cell));
                }
            }
            Distances::Few(edges) => {
                for at in vectors() {
                    let (own, mut row) = (simd.load(squared, at), simd.splat_u32s(0));
                    for &edge in edges {
                        row = simd.count_where(simd.less_than_f32s(simd.splat_f32s(edge), own), row);
                    }
                    let cell = simd.add_u32s(
                        simd.mul_u32s(row, simd.splat_u32s(next_row as u32)),
                        simd.transmute_u32s_f32s(first_cell),
                    );
                    simd.store(squared, at, simd.transmute_f32s_u32s(cell));
                }
            }
            Distances::Uneven(bins) => {
                for own in &mut squared[..count] {
                    let row = bins.index(f64::from(own.sqrt())).min(self.bins - 1) * self.width * self.copies;
                    *own = f32::from_bits(row as u32);
                }
            }
        }
        // The thresholds of the usual five angles stay in registers.
        let thresholds = self.angles.thresholds.as_slice();
        let head: [_; 4] =
            simd.splat_point(std::array::from_fn(|a| thresholds.get(a).copied().unwrap_or(f32::MIN)));
        let tail = thresholds.get(4..).unwrap_or_default();
        for at in vectors() {
            let likeness = self.angles.gauge.unsigned(simd, simd.load(cells, at));
            let mut cell = simd.transmute_u32s_f32s(simd.load(squared, at));
            for threshold in head {
                cell = simd.count_where(simd.less_than_f32s(likeness, threshold), cell);
            }
            for &threshold in tail {
                cell = simd.count_where(simd.less_than_f32s(likeness, simd.splat_f32s(threshold)), cell);
            }
            simd.store(cells, at, simd.transmute_f32s_u32s(cell));
        }
    }
}

impl<const D: usize, const P: usize> RowKernel<D, P> for Binner<'_, D> {
    type State = Tally;

    fn start(&self) -> Tally {
        Tally {
            sums: vec![0.0; (self.bins * self.width * self.copies).next_power_of_two()],
            queued: 0,
            queue: Box::new(Queue([[0.0; QUEUE]; 7])),
        }
    }

    #[inline(always)]
    fn row<S: Lanes>(&self, simd: S, tally: &mut Tally, row: &Row<S, D, P>) {
        match self.axis {
            Some(_) if D == 3 => self.queue_row::<S, P, ALONG_AXIS>(simd, tally, row),
            _ if self.table.is_some() || self.solid.is_some() => {
                self.queue_row::<S, P, OFFSET>(simd, tally, row)
            }
            _ => self.queue_row::<S, P, NOTHING>(simd, tally, row),
        }
        if tally.queued >= BATCH {
            self.drain(simd, tally);
        }
    }

    fn finish(&self, tally: &mut Tally) {
        self.drain(pulp::Scalar, tally);
    }

    fn merge(&self, total: &mut Tally, part: Tally) {
        add_sums(&mut total.sums, part.sums);
    }
}
