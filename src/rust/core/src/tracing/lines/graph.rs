//! A skeleton as paths between tips and junctions.

use super::band::{neighbours, Band};
use super::curve::{length, Path};
use crate::geometry::vector::Point;
use crate::numerics::Partition;
use std::collections::HashMap;

/// A tip or a junction, with half the band's thickness there.
#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub at: Point<2>,
    pub radius: f64,
}

/// A path from one node to another, or to itself.
#[derive(Debug, Clone)]
pub struct Edge {
    pub nodes: [usize; 2],
    pub path: Path,
}

/// An edge, and one of its ends: 0 or 1.
pub type Arm = (usize, usize);

#[derive(Debug, Clone, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

impl Graph {
    /// The graph of a `skeleton` of the band, which has these `pixels`.
    pub fn new(band: &Band, skeleton: &[bool], pixels: &[usize]) -> Self {
        let (grid, mut graph, mut known) = (band.grid, Self::default(), HashMap::new());
        let is_node = |pixel: usize| neighbours(grid, skeleton, pixel).count() != 2;
        let (centre, mut passed) =
            (|pixel: usize| grid.centre(grid.cell(pixel)), vec![false; skeleton.len()]);
        // What is left after the nodes are rings.
        for &first in pixels.iter().filter(|&&pixel| is_node(pixel)).chain(pixels) {
            if std::mem::replace(&mut passed[first], true) {
                continue;
            }
            for second in neighbours(grid, skeleton, first) {
                if passed[second] {
                    continue;
                }
                let (mut before, mut here, mut path) = (first, second, vec![centre(first), centre(second)]);
                while here != first && !is_node(here) {
                    passed[here] = true;
                    let next = neighbours(grid, skeleton, here).find(|&next| next != before);
                    (before, here) = (here, next.unwrap_or(first));
                    path.push(centre(here));
                }
                let nodes = [first, here].map(|pixel| {
                    *known.entry(pixel).or_insert_with(|| {
                        graph.nodes.push(Node { at: centre(pixel), radius: band.radius(centre(pixel)) });
                        graph.nodes.len() - 1
                    })
                });
                graph.edges.push(Edge { nodes, path });
            }
        }
        graph
    }

    /// The arms of each node.
    pub fn arms(&self) -> Vec<Vec<Arm>> {
        let mut arms = vec![Vec::new(); self.nodes.len()];
        for (k, edge) in self.edges.iter().enumerate() {
            (0..2).for_each(|end| arms[edge.nodes[end]].push((k, end)));
        }
        arms
    }

    /// Up to `most` vertices of an arm, from its node outwards.
    pub fn outwards(&self, (edge, end): Arm, most: usize) -> Path {
        let path = self.edges[edge].path.iter().copied();
        if end == 0 {
            path.take(most).collect()
        } else {
            path.rev().take(most).collect()
        }
    }

    /// The longer edges that result if the arms of each pair go on into each other.
    pub fn chained(&self, pairs: impl IntoIterator<Item = [Arm; 2]>) -> Vec<Edge> {
        let mut next = vec![[None; 2]; self.edges.len()];
        for [a, b] in pairs {
            (next[a.0][a.1], next[b.0][b.1]) = (Some(b), Some(a));
        }
        let (mut used, mut chains) = (vec![false; self.edges.len()], Vec::new());
        let all = || (0..self.edges.len()).flat_map(|k| [(k, 0), (k, 1)]);
        for first in all().filter(|arm| next[arm.0][arm.1].is_none()).chain(all()) {
            let mut chain = Edge { nodes: [self.edges[first.0].nodes[first.1]; 2], path: Vec::new() };
            let mut arm = Some(first);
            while let Some((edge, end)) = arm.filter(|arm| !std::mem::replace(&mut used[arm.0], true)) {
                chain.path.pop();
                chain.path.extend(self.outwards((edge, end), usize::MAX));
                (chain.nodes[1], arm) = (self.edges[edge].nodes[1 - end], next[edge][1 - end]);
            }
            chains.extend((!chain.path.is_empty()).then_some(chain));
        }
        chains
    }

    /// Joins the edges at each node that has just two.
    pub fn join_pairs(&mut self) {
        self.edges = self.chained(self.arms().into_iter().filter_map(|arms| arms.try_into().ok()));
    }

    /// Drops the twigs for which `is_spur` holds. It gets the edge, the tip and the junction.
    pub fn prune(&mut self, is_spur: &dyn Fn(&Edge, Node, Node) -> bool) {
        let arms = self.arms();
        let goes = |edge: &Edge| {
            let [a, b] = edge.nodes;
            let twig = |tip: usize, root: usize| {
                arms[tip].len() == 1
                    && arms[root].len() > 2
                    && is_spur(edge, self.nodes[tip], self.nodes[root])
            };
            twig(a, b) || twig(b, a) || (a == b && length(&edge.path) < 4.0 * self.nodes[a].radius + 6.0)
        };
        self.edges = self.edges.iter().filter(|edge| !goes(edge)).cloned().collect();
        self.join_pairs();
    }

    /// Keeps the connected parts in which the `worth` of the edges adds up to `least`.
    pub fn keep_parts(&mut self, worth: &dyn Fn(&Edge) -> f64, least: f64) {
        let (mut parts, mut sums) = (Partition::new(self.nodes.len()), vec![0.0; self.nodes.len()]);
        parts.join_all(self.edges.iter().map(|edge| edge.nodes));
        self.edges.iter().for_each(|edge| sums[parts.root(edge.nodes[0])] += worth(edge));
        self.edges.retain(|edge| sums[parts.root(edge.nodes[0])] >= least);
    }
}
