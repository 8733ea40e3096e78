//! The voxels of a mask as bits, under ever larger blocks that say whether they hold voxels of either kind.
//! Lines and searches cross a uniform block in one step. Coordinates here are in voxels.

use super::runs::Runs;
use crate::geometry::vector::{dot, Point};
use std::array::from_fn;

const HAS_INSIDE: u8 = 1;
const HAS_OUTSIDE: u8 = 2;
const MIXED: u8 = HAS_INSIDE | HAS_OUTSIDE;
/// The smallest blocks have 2³ voxels along a side, so that each of their rows is a byte.
const LEAF: usize = 3;

type Index = [usize; 3];

#[derive(Debug)]
struct Level {
    size: Index,
    kinds: Vec<u8>,
}

impl Level {
    #[inline]
    fn kind(&self, [x, y, z]: Index) -> u8 {
        self.kinds[(z * self.size[1] + y) * self.size[0] + x]
    }

    fn halved(&self) -> Self {
        let size = self.size.map(|n| n.div_ceil(2));
        let mut kinds = vec![0; size.iter().product()];
        for (k, kind) in kinds.iter_mut().enumerate() {
            for child in children([k % size[0], k / size[0] % size[1], k / (size[0] * size[1])]) {
                *kind |= if (0..3).all(|k| child[k] < self.size[k]) { self.kind(child) } else { HAS_OUTSIDE };
            }
        }
        Self { size, kinds }
    }
}

fn children(block: Index) -> [Index; 8] {
    from_fn(|child| from_fn(|k| 2 * block[k] + (child >> k & 1)))
}

#[derive(Debug)]
pub(super) struct Pyramid {
    size: Index,
    /// Rows along x, in words. The grid is padded to whole blocks with voxels that are outside.
    bits: Vec<u64>,
    /// The words in a row and in a layer.
    strides: [usize; 2],
    levels: Vec<Level>,
}

impl Pyramid {
    /// The bytes that a grid of this size takes.
    pub fn bytes(size: Index) -> f64 {
        8.2 * (size[0].div_ceil(64) * size[1].next_multiple_of(8) * size[2].next_multiple_of(8)) as f64
    }

    pub fn new(runs: &Runs) -> Self {
        let (size, blocks) = (runs.size(), runs.size().map(|n| n.div_ceil(8)));
        let (row, layer) = (size[0].div_ceil(64), size[0].div_ceil(64) * 8 * blocks[1]);
        let mut bits = vec![0_u64; layer * 8 * blocks[2]];
        for (run, y, z) in runs.all() {
            let [from, to] = run.map(|x| x as usize);
            for word in from / 64..to.div_ceil(64) {
                let (below, above) = (from.saturating_sub(64 * word), (64 * word + 64).saturating_sub(to));
                bits[z * layer + y * row + word] |= (u64::MAX << below) & (u64::MAX >> above);
            }
        }
        let mut kinds = Vec::with_capacity(blocks.iter().product());
        for first in (0..blocks[2]).flat_map(|z| (0..blocks[1]).map(move |y| 8 * (z * layer + y * row))) {
            for word in 0..row {
                let words = (0..64).map(|k| bits[first + k / 8 * layer + k % 8 * row + word]);
                let (any, all) = words.fold((0, u64::MAX), |(any, all), word| (any | word, all & word));
                let kind = |(any, all): (u8, u8)| {
                    u8::from(any != 0) * HAS_INSIDE + u8::from(all != 255) * HAS_OUTSIDE
                };
                kinds.extend(
                    any.to_le_bytes().into_iter().zip(all.to_le_bytes()).map(kind).take(blocks[0] - 8 * word),
                );
            }
        }
        let mut levels = vec![Level { size: blocks, kinds }];
        while let Some(top) = levels.last().filter(|top| top.size != [1; 3]) {
            levels.push(top.halved());
        }
        Self { size, bits, strides: [row, layer], levels }
    }

    /// The faces across each axis that have a voxel inside on one side only.
    pub fn faces(&self) -> Point<3> {
        let ones = |words: &[u64]| words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
        // Each row of voxels along an axis enters as often as it leaves.
        let entries = |words: &[u64], stride: usize| {
            let new = words[stride..].iter().zip(words).map(|(word, before)| word & !before);
            ones(&words[..stride])
                + new.filter(|&new| new != 0).map(|new| u64::from(new.count_ones())).sum::<u64>()
        };
        let along_row = |words: &[u64]| {
            let step = |(sum, carry): (u64, u64), &word: &u64| {
                (sum + u64::from((word & !(word << 1 | carry)).count_ones()), word >> 63)
            };
            words.iter().fold((0, 0), step).0
        };
        let [row, layer] = self.strides;
        let across_y = self.bits.chunks(layer).map(|words| entries(words, row)).sum();
        [self.bits.chunks(row).map(along_row).sum(), across_y, entries(&self.bits, layer)]
            .map(|n: u64| 2.0 * n as f64)
    }

    /// The eight voxels of a row of a smallest block.
    #[inline]
    fn byte(&self, block_x: usize, y: usize, z: usize) -> u8 {
        (self.bits[z * self.strides[1] + y * self.strides[0] + block_x / 8] >> (8 * (block_x % 8))) as u8
    }

    /// Whether a voxel is inside, and the binary logarithm of the side of a block around it that is all alike.
    #[inline]
    fn uniform(&self, voxel: Index, most: usize) -> (bool, usize) {
        let kind = |level: usize| self.levels[level].kind(voxel.map(|x| x >> (LEAF + level)));
        if kind(0) == MIXED {
            return (self.byte(voxel[0] / 8, voxel[1], voxel[2]) >> (voxel[0] % 8) & 1 == 1, 0);
        }
        let above = (1..self.levels.len().min(most)).take_while(|&level| kind(level) != MIXED).count();
        (kind(0) == HAS_INSIDE, LEAF + above)
    }

    /// Whether the voxel that holds a point is inside.
    #[inline]
    pub fn holds(&self, p: Point<3>) -> bool {
        (0..3).all(|k| p[k] >= 0.0 && p[k] < self.size[k] as f64)
            && self.uniform(p.map(|x| x as u32 as usize), 0).0
    }

    /// Tells `found` the stretches inside, in order, of the line `start + t·along` between two values of t at
    /// which it is in the grid. Stretches may meet.
    pub fn walk(
        &self,
        start: Point<3>,
        along: Point<3>,
        [mut t, end]: [f64; 2],
        found: &mut impl FnMut([f64; 2]),
    ) {
        let near = |k: usize, t: f64| (start[k] + t * along[k]) as u32 as usize;
        let (mut voxel, per_voxel): (Index, _) =
            (from_fn(|k| near(k, t).min(self.size[k] - 1)), along.map(f64::recip));
        loop {
            let (inside, power) = self.uniform(voxel, usize::MAX);
            let lo = voxel.map(|x| x >> power << power);
            let hi: Index = from_fn(|k| (lo[k] + (1 << power)).min(self.size[k]));
            let (mut exit, mut axis) = (f64::INFINITY, 0);
            for k in (0..3).filter(|&k| along[k] != 0.0) {
                let at = (if along[k] > 0.0 { hi[k] } else { lo[k] } as u32 as f64 - start[k]) * per_voxel[k];
                if at < exit {
                    (exit, axis) = (at, k);
                }
            }
            let exit = exit.max(t).min(end);
            if inside && exit > t {
                found([t, exit]);
            }
            if exit >= end || if along[axis] > 0.0 { hi[axis] == self.size[axis] } else { lo[axis] == 0 } {
                return;
            }
            t = exit;
            // No index ever moves backwards, whatever the rounding, so the walk ends.
            voxel = from_fn(|k| match (k == axis, along[k] > 0.0) {
                (true, true) => hi[k],
                (true, false) => lo[k] - 1,
                (false, true) => near(k, t).clamp(voxel[k], hi[k] - 1),
                (false, false) => near(k, t).clamp(lo[k], voxel[k]),
            });
        }
    }

    /// The distance from `p` to the nearest voxel of the grid that is `inside` or not, or `limit` if that is
    /// less. Distances are in the units in which a voxel has the sides `voxel`.
    pub fn nearest(&self, p: Point<3>, inside: bool, voxel: Point<3>, limit: f64) -> f64 {
        let mut search = Search { pyramid: self, p, voxel, inside, squared: limit * limit };
        let [lo, hi]: [Index; 2] =
            [-limit, limit].map(|by| from_fn(|k| ((p[k] + by / voxel[k]) as usize).min(self.size[k] - 1)));
        let narrow =
            |level: &usize| (0..3).all(|k| (hi[k] >> (LEAF + level)) - (lo[k] >> (LEAF + level)) <= 1);
        let level = (0..self.levels.len()).find(narrow).unwrap_or(self.levels.len() - 1);
        let [lo, hi] = [lo, hi].map(|corner| corner.map(|x| x >> (LEAF + level)));
        search.among(level, lo, hi);
        if search.squared < limit * limit {
            search.squared.sqrt()
        } else {
            limit
        }
    }
}

struct Search<'a> {
    pyramid: &'a Pyramid,
    p: Point<3>,
    voxel: Point<3>,
    inside: bool,
    /// The square of the least distance so far.
    squared: f64,
}

impl Search<'_> {
    /// The distance along an axis to the voxels from `first` on.
    #[inline]
    fn gap(&self, k: usize, first: usize, count: usize) -> f64 {
        let (lo, hi) = (
            f64::from(first as u32),
            f64::from((first + count).min(self.pyramid.size[k].max(first + 1)) as u32),
        );
        (lo - self.p[k]).max(self.p[k] - hi).max(0.0) * self.voxel[k]
    }

    /// Searches up to eight blocks between two corners, the nearest first.
    fn among(&mut self, level: usize, lo: Index, hi: Index) {
        let (blocks, side) = (&self.pyramid.levels[level], 1 << (LEAF + level));
        let (mut open, mut count) = ([(0.0, [0; 3]); 8], 0);
        for z in lo[2]..=hi[2].min(blocks.size[2] - 1) {
            for y in lo[1]..=hi[1].min(blocks.size[1] - 1) {
                for block in (lo[0]..=hi[0].min(blocks.size[0] - 1)).map(|x| [x, y, z]) {
                    if blocks.kind(block) & if self.inside { HAS_INSIDE } else { HAS_OUTSIDE } != 0 {
                        let gaps: Point<3> = from_fn(|k| self.gap(k, block[k] * side, side));
                        open[count] = (dot(gaps, gaps), block);
                        count += usize::from(open[count].0 < self.squared);
                    }
                }
            }
        }
        open[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(squared, block) in &open[..count] {
            match level {
                _ if squared >= self.squared => break,
                _ if blocks.kind(block) != MIXED => self.squared = squared,
                0 => self.within(block),
                _ => self.among(level - 1, block.map(|x| 2 * x), block.map(|x| 2 * x + 1)),
            }
        }
    }

    fn within(&mut self, block: Index) {
        let squares: [[f64; 8]; 3] = from_fn(|k| from_fn(|n| self.gap(k, 8 * block[k] + n, 1).powi(2)));
        let own = (self.p[0] - (8 * block[0]) as f64).clamp(0.0, 7.0) as usize;
        for (z, y) in (0..8).flat_map(|z| (0..8).map(move |y| (z, y))) {
            let aside = squares[1][y] + squares[2][z];
            if aside + squares[0][own] < self.squared {
                let byte = self.pyramid.byte(block[0], 8 * block[1] + y, 8 * block[2] + z);
                let wanted = if self.inside { byte } else { !byte };
                let (ahead, behind) = (wanted >> own, wanted << (7 - own));
                if ahead != 0 {
                    self.squared =
                        self.squared.min(aside + squares[0][own + ahead.trailing_zeros() as usize]);
                }
                if behind != 0 {
                    self.squared =
                        self.squared.min(aside + squares[0][own - behind.leading_zeros() as usize]);
                }
            }
        }
    }
}
