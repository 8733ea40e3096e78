//! From junctions and stretches to nodes and branches.

use super::contacts::Map;
use super::stretches::Graph;
use crate::geometry::vector::{distance, dot, sub, unit, Point};
use crate::geometry::Fibres;
use crate::numerics::Partition;
use crate::{Job, Result};
use rayon::prelude::*;

/// The node of a junction that a line only passes through.
const NONE: u32 = u32::MAX;

/// The types of node of Sanderson and Nixon, "The use of topology in fracture network characterization".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeType {
    /// Four or more branches meet.
    X,
    /// Three branches meet.
    Y,
    /// A free end, or two ends that meet nothing but each other.
    I,
    /// On the boundary.
    E,
}

/// A place where branches end.
#[derive(Debug, Clone, Copy)]
pub struct Node<const D: usize> {
    /// Where it is.
    pub position: Point<D>,
    /// Its type.
    pub kind: NodeType,
    /// The number of branch ends.
    pub degree: u32,
    /// The fibre that ends here, or one of those that cross.
    pub fibre: u32,
    /// The fibre that it meets.
    pub other: Option<u32>,
    /// Its connected component.
    pub component: u32,
}

/// What lies between two nodes.
#[derive(Debug, Clone, Copy)]
pub struct Branch {
    /// The nodes at its start and its end. A ring that touches nothing has none.
    pub nodes: Option<[u32; 2]>,
    /// The fibre that makes up its longest stretch.
    pub fibre: u32,
    /// Its connected component.
    pub component: u32,
}

/// Nodes and branches. Components are numbered by falling length.
#[derive(Debug, Clone, Default)]
pub struct Network<const D: usize> {
    /// The nodes.
    pub nodes: Vec<Node<D>>,
    /// The branches.
    pub branches: Vec<Branch>,
    /// The polyline of each branch.
    pub paths: Fibres<D>,
    /// The length along which fibres repeat one another, and which is counted only once.
    pub overlap: f64,
}

/// The ends of stretches at each junction. End `side` of stretch `k` is the arm `2k + side`.
struct Arms<'a, const D: usize> {
    map: &'a Map<'a, D>,
    graph: &'a Graph<D>,
    starts: Vec<u32>,
    arms: Vec<u32>,
}

impl<'a, const D: usize> Arms<'a, D> {
    fn new(map: &'a Map<D>, graph: &'a Graph<D>) -> Self {
        let mut found = Self { map, graph, starts: vec![0; graph.junctions.len() + 1], arms: Vec::new() };
        let count = 2 * graph.stretches.len() as u32;
        for arm in 0..count {
            let junction = found.junction(arm);
            found.starts[junction] += 1;
        }
        (1..found.starts.len()).for_each(|k| found.starts[k] += found.starts[k - 1]);
        found.arms = vec![0; count as usize];
        for arm in (0..count).rev() {
            let junction = found.junction(arm);
            found.starts[junction] -= 1;
            found.arms[found.starts[junction] as usize] = arm;
        }
        found
    }

    fn at(&self, junction: usize) -> &[u32] {
        &self.arms[self.starts[junction] as usize..self.starts[junction + 1] as usize]
    }

    fn junction(&self, arm: u32) -> usize {
        self.graph.stretches[arm as usize / 2].junctions[arm as usize % 2] as usize
    }

    fn fibre(&self, arm: u32) -> u32 {
        self.map.pieces.owners()[self.graph.stretches[arm as usize / 2].part()]
    }

    fn is_terminal(&self, arm: u32) -> bool {
        self.graph.stretches[arm as usize / 2].terminal[arm as usize % 2]
    }

    /// The vertices that an arm passes on its way out, and then the junction where it arrives.
    fn way(&self, arm: u32) -> impl Iterator<Item = Point<D>> + '_ {
        let vertices = self.graph.stretches[arm as usize / 2].vertices(self.map);
        let ordered =
            (0..vertices.len()).map(move |k| vertices[if arm % 2 == 0 { k } else { vertices.len() - 1 - k }]);
        ordered.chain([self.graph.junctions[self.junction(arm ^ 1)].position])
    }

    fn direction(&self, arm: u32) -> Point<D> {
        let from = self.graph.junctions[self.junction(arm)].position;
        let ahead = self.way(arm).find(|&p| distance(p, from) > self.map.tolerance);
        ahead.and_then(|p| unit(sub(p, from))).unwrap_or([0.0; D])
    }

    /// The node at a junction, unless a single line just passes through it.
    fn node(&self, junction: usize) -> Option<Node<D>> {
        let (arms, place) = (self.at(junction), self.graph.junctions[junction]);
        let group = |arm| self.map.pieces.group_of(self.fibre(arm) as usize);
        let kind = match *arms {
            [] => return None,
            _ if place.on_boundary => NodeType::E,
            [_] => NodeType::I,
            [a, b] if self.is_terminal(a) && self.is_terminal(b) && group(a) != group(b) => NodeType::I,
            [_, _] => return None,
            [_, _, _] => NodeType::Y,
            _ => NodeType::X,
        };
        let (fibre, other) = match arms.len() {
            1 | 2 => (self.fibre(arms[0]), arms.get(1).map(|&arm| self.fibre(arm))),
            _ => {
                let through = self.through(arms);
                let third = arms.iter().find(|arm| !through.contains(arm))?;
                (self.fibre(*third), Some(self.fibre(through[0])))
            }
        };
        Some(Node { position: place.position, kind, degree: arms.len() as u32, fibre, other, component: 0 })
    }

    /// The two arms of a piece that passes through, or failing that the two that are most in line.
    fn through(&self, arms: &[u32]) -> [u32; 2] {
        let passes = |pair: &&[u32]| pair[0] % 2 == 1 && pair[1] == pair[0] + 1 && !self.is_terminal(pair[0]);
        if let Some(pair) = arms.windows(2).find(passes) {
            return [pair[0], pair[1]];
        }
        let arms = &arms[..arms.len().min(16)];
        let pairs = (0..arms.len()).flat_map(|j| (0..j).map(move |i| [arms[i], arms[j]]));
        let turn = |[a, b]: &[u32; 2]| dot(self.direction(*a), self.direction(*b));
        pairs.min_by(|a, b| turn(a).total_cmp(&turn(b))).unwrap_or([arms[0], arms[1]])
    }
}

/// Makes nodes of the junctions that are such, and chains the stretches between them into branches.
pub fn assemble<const D: usize>(map: &Map<D>, graph: &Graph<D>, job: &Job) -> Result<Network<D>> {
    let arms = Arms::new(map, graph);
    let mut network = Network { overlap: graph.overlap, ..Network::default() };
    let mut nodes: Vec<_> =
        (0..graph.junctions.len()).into_par_iter().with_min_len(1 << 14).map(|k| arms.node(k)).collect();
    let mut numbers = 0..;
    let mut number = |node: &Option<_>| node.and_then(|_| numbers.next()).unwrap_or(NONE);
    let node_at: Vec<u32> = nodes.iter().map(&mut number).collect();
    nodes.retain(Option::is_some);
    // An `Option<Node>` is as large as a `Node`, so this reuses the memory.
    #[allow(clippy::filter_map_identity)]
    {
        network.nodes = nodes.into_iter().filter_map(|node| node).collect();
    }
    job.check()?;

    let (mut used, mut path) = (vec![false; graph.stretches.len()], Vec::new());
    network.branches.reserve(graph.stretches.len());
    let all = 0..2 * graph.stretches.len() as u32;
    // What is left once every arm of a node has been followed is rings.
    for first in all.clone().filter(|&arm| node_at[arms.junction(arm)] != NONE).chain(all) {
        let (mut arm, mut longest) = (first, (0.0, 0));
        if used[arm as usize / 2] {
            continue;
        }
        job.check()?;
        path.clear();
        path.push(graph.junctions[arms.junction(first)].position);
        let last = loop {
            used[arm as usize / 2] = true;
            let [from, to] = graph.stretches[arm as usize / 2].places;
            let length = map.arc(to) - map.arc(from);
            if length > longest.0 {
                longest = (length, arms.fibre(arm));
            }
            path.extend(arms.way(arm));
            let junction = arms.junction(arm ^ 1);
            let onward = if node_at[junction] == NONE { arms.at(junction) } else { &[] };
            match onward.iter().find(|&&next| !used[next as usize / 2]) {
                Some(&next) => arm = next,
                None => break junction,
            }
        };
        let end = path[path.len() - 1];
        path.dedup_by(|next, kept| distance(*next, *kept) <= map.slack);
        path.truncate((path.len() - 1).max(1));
        path.push(end);
        let nodes = [node_at[arms.junction(first)], node_at[last]];
        let nodes = (!nodes.contains(&NONE)).then_some(nodes);
        network.branches.push(Branch { nodes, fibre: longest.1, component: 0 });
        network.paths.push(&path);
    }
    Ok(network)
}

/// Gives each node and branch its component.
pub fn number_components<const D: usize>(network: &mut Network<D>) {
    // A ring is a member of its own, after the nodes.
    let mut members = network.nodes.len() as u32..;
    let member_of: Vec<u32> = network
        .branches
        .iter()
        .filter_map(|branch| branch.nodes.map(|[a, _]| a).or_else(|| members.next()))
        .collect();
    let mut joined = Partition::new(members.start as usize);
    joined.join_all(
        network.branches.iter().filter_map(|branch| branch.nodes).map(|[a, b]| [a as usize, b as usize]),
    );
    let (class_of, count) = joined.into_classes();
    let mut sizes: Vec<(f64, usize)> = (0..count).map(|class| (0.0, class)).collect();
    for (&member, length) in member_of.iter().zip(network.paths.lengths()) {
        sizes[class_of[member as usize] as usize].0 += length;
    }
    sizes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut ranks = vec![0; count];
    sizes.iter().enumerate().for_each(|(rank, size)| ranks[size.1] = rank as u32);
    network.nodes.iter_mut().zip(&class_of).for_each(|(node, &class)| node.component = ranks[class as usize]);
    for (branch, member) in network.branches.iter_mut().zip(member_of) {
        branch.component = ranks[class_of[member as usize] as usize];
    }
}
