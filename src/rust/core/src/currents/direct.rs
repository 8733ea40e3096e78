//! Inner products by double sums over nodes. All positions here are in units of σ.

use super::kernel::{DoubleSum, Kernel};
use super::nodes::{Batch, Node, LANES};
use super::quadrature::{Quadrature, Rule};
use crate::geometry::vector::{bounds, distance, dot, Point};
use crate::geometry::Cell;
use crate::simd::dispatch;
use crate::Job;
use std::ops::Range;

/// A block is closed once it has this many nodes.
const BLOCK: usize = 30;

/// A cell with its rule.
#[derive(Debug, Clone, Copy)]
struct Panel<const D: usize> {
    cell: Cell<D>,
    rule: &'static Rule,
    centre: Point<D>,
    size: f64,
}

/// Panels that lie together, with the box around them and the size of the largest.
#[derive(Debug)]
struct Block<const D: usize> {
    panels: Range<usize>,
    batches: Range<usize>,
    nodes: usize,
    bounds: [Point<D>; 2],
    size: f64,
}

/// The nodes of one shape.
#[derive(Debug)]
pub struct Cloud<const D: usize> {
    blocks: Vec<Block<D>>,
    batches: Vec<Batch<D>>,
    /// Empty for the Gaussian kernel, which refines nothing.
    panels: Vec<Panel<D>>,
    finest: f64,
}

impl<const D: usize> Cloud<D> {
    /// About how many bytes a node takes, with its share of a panel.
    pub const BYTES_PER_NODE: f64 = 160.0;

    /// The nodes on some cells.
    pub fn new(cells: &[Cell<D>], quadrature: Quadrature) -> Self {
        let mut panels = Vec::new();
        quadrature.panels(cells, |cell, rule| panels.push(Panel::new(cell, rule)));
        if cells.iter().any(|cell| cell.rank == 2) {
            gather(&mut panels);
        }
        let (mut blocks, mut batches, mut nodes, mut first) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (k, panel) in panels.iter().enumerate() {
            nodes.extend(panel.nodes());
            if nodes.len() >= BLOCK || k + 1 == panels.len() {
                let (own, start) = (&panels[first..=k], batches.len());
                batches.extend(nodes.chunks(LANES).map(Batch::new));
                blocks.push(Block {
                    panels: first..k + 1,
                    batches: start..batches.len(),
                    nodes: nodes.len(),
                    bounds: bounds(own.iter().flat_map(|panel| panel.cell.corners)),
                    size: own.iter().map(|panel| panel.size).fold(0.0, f64::max),
                });
                nodes.clear();
                first = k + 1;
            }
        }
        let panels = if quadrature.finest.is_finite() { panels } else { Vec::new() };
        Self { blocks, batches, panels, finest: quadrature.finest }
    }

    /// ⟨self, other⟩. Once the job is cancelled the value means nothing.
    pub fn inner(&self, other: &Self, kernel: Kernel, job: &Job) -> f64 {
        let (reach, finest) = (kernel.reach(), self.finest.min(other.finest));
        let mut sum = 0.0;
        for a in self.blocks.iter().take_while(|_| job.check().is_ok()) {
            for b in &other.blocks {
                let gap = squared_gap(a.bounds, b.bounds);
                if gap > reach * reach {
                    continue;
                }
                let (ours, theirs) = (&self.batches[a.batches.clone()], &other.batches[b.batches.clone()]);
                sum += dispatch(job.simd, DoubleSum { kernel, ours, count: a.nodes, theirs });
                if a.size.max(b.size) > finest && gap < (a.size + b.size).powi(2) {
                    for u in &self.panels[a.panels.clone()] {
                        let close = other.panels[b.panels.clone()].iter().filter(|v| u.is_close(v, finest));
                        sum += close.map(|v| u.refined(v, kernel, finest) - u.plain(v, kernel)).sum::<f64>();
                    }
                }
            }
        }
        sum
    }
}

impl<const D: usize> Panel<D> {
    fn new(cell: Cell<D>, rule: &'static Rule) -> Self {
        Self { cell, rule, centre: cell.centre(), size: cell.size() }
    }

    fn nodes(&self) -> impl Iterator<Item = Node<D>> + '_ {
        self.rule.on(&self.cell)
    }

    /// Whether the kernel's cusp spoils the rules on this pair. No regular mesh ties with the factors.
    fn is_close(&self, other: &Self, finest: f64) -> bool {
        let factor = if self.cell.rank == 1 { 0.93 } else { 0.43 };
        self.size.max(other.size) > finest
            && distance(self.centre, other.centre) < factor * (self.size + other.size)
    }

    fn plain(&self, other: &Self, kernel: Kernel) -> f64 {
        self.nodes().map(|a| other.nodes().map(|b| kernel.between(a, b)).sum::<f64>()).sum()
    }

    /// The product of two panels, halved for as long as they are close.
    fn refined(&self, other: &Self, kernel: Kernel, finest: f64) -> f64 {
        if !self.is_close(other, finest) {
            return self.plain(other, kernel);
        }
        let least = 0.69 * self.size.max(other.size);
        let parts = |panel: &Self| {
            if panel.size <= least {
                return [Some(*panel), None];
            }
            panel.cell.halves().map(|half| Some(Self::new(half, Rule::low(half.rank))))
        };
        let (ours, theirs) = (parts(self), parts(other));
        let with = |u: &Self| theirs.iter().flatten().map(|v| u.refined(v, kernel, finest)).sum::<f64>();
        ours.iter().flatten().map(with).sum()
    }
}

/// Orders panels so that neighbours in the list lie close, by splitting at medians.
fn gather<const D: usize>(panels: &mut [Panel<D>]) {
    if panels.len() > 8 {
        let [lo, hi] = bounds(panels.iter().map(|panel| panel.centre));
        let axis = (0..D).max_by(|&a, &b| (hi[a] - lo[a]).total_cmp(&(hi[b] - lo[b]))).unwrap_or(0);
        let half = panels.len() / 2;
        panels.select_nth_unstable_by(half, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
        let (low, high) = panels.split_at_mut(half);
        gather(low);
        gather(high);
    }
}

fn squared_gap<const D: usize>(a: [Point<D>; 2], b: [Point<D>; 2]) -> f64 {
    let gap: Point<D> = std::array::from_fn(|k| (a[0][k] - b[1][k]).max(b[0][k] - a[1][k]).max(0.0));
    dot(gap, gap)
}
