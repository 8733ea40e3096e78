//! A coarse view of a pattern in its window, from which the checks of its layout work.

use crate::geometry::vector::{bounds, Point};
use crate::geometry::{clip, sample, Fibres, Placement, Sample, Window};
use crate::random::scramble;
use crate::{Job, Result};

/// About as many samples as this resolve any trend that the checks look for.
const SAMPLES: f64 = 4000.0;
const NODES: usize = 3000;

/// `count` of the indices below `total`, in order: one from each of equal stretches, and in no rhythm that
/// the order of a file could share.
pub fn spread_choice(total: usize, count: usize) -> Vec<usize> {
    let count = count.min(total);
    let from = |k: usize| (k as u64 * total as u64 / count as u64) as usize;
    (0..count).map(|k| from(k) + (scramble(k as u64) % (from(k + 1) - from(k)) as u64) as usize).collect()
}

/// The visible fibres as samples, and the window as nodes.
pub struct Survey<'a, const D: usize> {
    /// The window.
    pub window: &'a Window<D>,
    /// The visible pieces.
    pub pieces: Fibres<D>,
    /// Samples of them, in order of their `fibre`, which here is the group.
    pub samples: Vec<Sample<D>>,
    /// Evenly spread places in the window, each standing for the same share of it.
    pub nodes: Vec<Point<D>>,
}

impl<'a, const D: usize> Survey<'a, D> {
    /// Clips and samples the fibres.
    pub fn new(fibres: &Fibres<D>, window: &'a Window<D>, job: &Job) -> Result<Self> {
        let pieces = clip(fibres, window, job)?.fibres;
        let narrowest = window.sides().into_iter().fold(f64::INFINITY, f64::min);
        let spacing = (pieces.total_length() / SAMPLES.max(pieces.part_count() as f64)).max(narrowest / 40.0);
        let mut samples = sample(&pieces, spacing, Placement::Midpoint, job)?;
        samples.iter_mut().for_each(|sample| sample.fibre = pieces.group_of(sample.fibre as usize) as u32);
        samples.sort_by_key(|sample| sample.fibre);
        // Multiples of the powers of a generalised golden ratio fill a box more evenly than random points.
        let ratio: f64 = if D == 2 { 1.324_717_957_244_746 } else { 1.220_744_084_605_759_6 };
        let strides: Point<D> = std::array::from_fn(|k| ratio.powi(-1 - k as i32));
        let (lo, sides) = (window.lo(), window.sides());
        let node =
            |n: usize| std::array::from_fn(|k| lo[k] + sides[k] * (0.5 + n as f64 * strides[k]).fract());
        let nodes = (0..100 * NODES).map(node).filter(|&p| window.contains(p)).take(NODES).collect();
        Ok(Self { window, pieces, samples, nodes })
    }

    /// The visible length.
    pub(super) fn length(&self) -> f64 {
        self.samples.iter().map(|sample| sample.length).sum()
    }

    /// The samples' places, and the ends of the pieces.
    pub(super) fn outposts(&self) -> impl Iterator<Item = Point<D>> + '_ {
        let ends = self.pieces.parts().flat_map(|(_, path)| [path[0], path[path.len() - 1]]);
        self.samples.iter().map(|sample| sample.position).chain(ends)
    }

    /// The number of independent points that would vary from place to place as much as the length does among
    /// some `nodes`: first if the fibres were independent, then as they are. Clusters make the second smaller.
    pub(super) fn effective_counts(&self, nodes: &[Point<D>]) -> [f64; 2] {
        let [lo, hi] = bounds(self.outposts());
        let frame: f64 = (0..D).map(|k| hi[k] - lo[k]).product();
        let filled = self.window.volume() * nodes.len() as f64 / self.nodes.len() as f64 / frame;
        // Fibres in one line or plane have no cells to vary among.
        if nodes.is_empty() || frame <= 0.0 {
            return [1.0; 2];
        }
        let wanted = (self.pieces.part_count() as f64 / 6.0).clamp(8.0, 50.0) / filled.clamp(0.05, 1.0);
        let side = wanted.powf(1.0 / D as f64).round() as usize;
        let cell = |p: Point<D>| {
            let slice = |k: usize| (((p[k] - lo[k]) / (hi[k] - lo[k]) * side as f64) as usize).min(side - 1);
            (0..D).fold(0, |index, k| index * side + slice(k))
        };
        let [mut found, mut shares, mut own] = [0; 3].map(|_| vec![0.0; side.pow(D as u32)]);
        nodes.iter().for_each(|&p| shares[cell(p)] += 1.0 / nodes.len() as f64);
        let (length, mut squares) = (self.length(), 0.0);
        for object in self.samples.chunk_by(|a, b| a.fibre == b.fibre) {
            object.iter().for_each(|sample| own[cell(sample.position)] += sample.length / length);
            for k in object.iter().map(|sample| cell(sample.position)) {
                found[k] += own[k];
                squares += std::mem::take(&mut own[k]).powi(2);
            }
        }
        // Slivers of cells are measured too roughly by their few nodes.
        let least = 0.2 / shares.iter().filter(|&&share| share > 0.0).count() as f64;
        let misfits: Vec<f64> =
            found.iter().zip(&shares).filter(|c| *c.1 > least).map(|(a, b)| (a - b).powi(2) / b).collect();
        let pearson = misfits.iter().sum::<f64>() / (misfits.len().max(2) - 1) as f64;
        let most = 2.0 * self.pieces.part_count() as f64;
        [squares, squares.max(pearson)].map(|variance| most.min(1.0 / variance))
    }
}
