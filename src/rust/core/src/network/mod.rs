//! The topology of fibres that cross and touch: nodes, branches, connected components, backbone and blocks.
//!
//! The contacts between edges cut each visible piece into stretches. Contacts that are one place become a
//! junction, stretches that repeat another are dropped, and the number of stretches left at a junction gives its
//! type. So an end that overshoots another fibre, and fibres that run along each other, need no rules of their own.

mod arms;
mod assemble;
mod backbone;
mod blocks;
mod contacts;
mod plane;
mod stretches;
#[cfg(test)]
mod tests;
mod tolerance;

pub use assemble::{Branch, Network, Node, NodeType};
pub use backbone::backbone;
pub use blocks::{blocks, Block};
pub use plane::Drawing;

use crate::geometry::{clip, Fibres, Window};
use crate::pairs::SegmentTree;
use crate::{Job, Result};

/// The distance within which an end counts as touching.
#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    /// The one that was used.
    pub used: f64,
    /// The one that the gaps between ends and fibres call for.
    pub suggested: f64,
}

/// The network of the visible parts of some fibres. Without a `tolerance`, the suggested one is used.
pub fn network<const D: usize>(
    fibres: &Fibres<D>,
    window: &Window<D>,
    tolerance: Option<f64>,
    job: &Job,
) -> Result<(Network<D>, Tolerance)> {
    let pieces = clip(fibres, window, job)?.fibres;
    let tree = SegmentTree::new(&pieces, job)?;
    let suggested = tolerance::suggest(&pieces, &tree, window, job)?;
    let used = tolerance.unwrap_or(suggested);
    let map = contacts::Map::new(&pieces, window, used, job)?;
    let found = map.contacts(&tree, job)?;
    drop(tree);
    let graph = stretches::Graph::new(&map, found, job)?;
    let mut network = assemble::assemble(&map, &graph, job)?;
    drop(graph);
    assemble::number_components(&mut network);
    Ok((network, Tolerance { used, suggested }))
}
