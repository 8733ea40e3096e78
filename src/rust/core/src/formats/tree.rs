//! Trees of nodes, such as neurons, cut into unbranched sections.

use super::{Curves, Values};
use crate::geometry::Point;
use crate::{Job, Result};

/// A node, with the compartment and radius of the edge from its parent.
#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub position: Point<3>,
    pub radius: f64,
    pub kind: f64,
    pub parent: Option<usize>,
}

/// The children of each node.
pub fn children(nodes: &[Node]) -> Vec<Vec<usize>> {
    let mut children = vec![Vec::new(); nodes.len()];
    for (k, node) in nodes.iter().enumerate() {
        if let Some(parent) = node.parent {
            children[parent].push(k);
        }
    }
    children
}

/// The sections, each from a root, a fork or a change of compartment to the next of those or a tip.
/// Their marks are `tree`, `type` and `radius`.
pub fn sections(nodes: &[Node], children: &[Vec<usize>], job: &Job) -> Result<Curves> {
    let mut curves = Curves::default();
    let [mut trees, mut kinds, mut radii] = [const { Vec::new() }; 3];
    for (tree, root) in (0..nodes.len()).filter(|&k| nodes[k].parent.is_none()).enumerate() {
        let branches = |fork: usize| children[fork].iter().rev().map(move |&child| (fork, child));
        let mut pending: Vec<_> = branches(root).collect();
        while let Some((fork, first)) = pending.pop() {
            let (mut node, mut size, mut radius) = (first, 0, 0.0);
            curves.vertices.push(nodes[fork].position);
            loop {
                job.check()?;
                curves.vertices.push(nodes[node].position);
                (size, radius) = (size + 1, radius + nodes[node].radius);
                match children[node][..] {
                    [only] if nodes[only].kind == nodes[node].kind => node = only,
                    _ => break,
                }
            }
            pending.extend(branches(node));
            curves.sizes.push(size + 1);
            trees.push(tree as f64 + 1.0);
            kinds.push(nodes[first].kind);
            radii.push(radius / size as f64);
        }
    }
    curves.marks = vec![
        ("tree".into(), Values::Integers(trees)),
        ("type".into(), Values::numbers(kinds, true)),
        ("radius".into(), Values::Numbers(radii)),
    ];
    curves.branched = true;
    Ok(curves)
}
