//! Points with vector weights, singly and in batches.

use crate::geometry::Point;

/// The number of nodes that are processed together.
pub const LANES: usize = 8;

/// A point that stands for part of a shape.
#[derive(Debug, Clone, Copy)]
pub struct Node<const D: usize> {
    pub at: Point<D>,
    pub weight: Point<D>,
}

/// Some nodes, axis by axis. Unused lanes have no weight.
#[derive(Debug, Clone)]
pub struct Batch<const D: usize> {
    pub at: [[f64; LANES]; D],
    pub weight: [[f64; LANES]; D],
}

impl<const D: usize> Batch<D> {
    /// A batch of up to [`LANES`] nodes.
    pub fn new(nodes: &[Node<D>]) -> Self {
        let mut batch = Self { at: [[0.0; LANES]; D], weight: [[0.0; LANES]; D] };
        for (lane, node) in nodes.iter().enumerate() {
            for k in 0..D {
                (batch.at[k][lane], batch.weight[k][lane]) = (node.at[k], node.weight[k]);
            }
        }
        batch
    }
}
