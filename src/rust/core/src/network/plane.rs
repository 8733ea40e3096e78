//! The branches of a planar network and the outline of its window, as one graph drawn in the plane.

use super::arms::Arms;
use crate::geometry::vector::{distance, dot, lerp, norm, sub, wedge, Point};
use crate::geometry::Fibres;
use crate::pairs::{foot, Edge, Ends, SegmentTree};
use crate::{Job, Result};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// A planar network in its window.
#[derive(Debug, Clone, Copy)]
pub struct Drawing<'a> {
    /// Whether each node counts as lying on the boundary.
    pub on_boundary: &'a [bool],
    /// The nodes of each branch. A ring that touches nothing has none.
    pub branches: &'a [Option<[u32; 2]>],
    /// The polyline of each branch.
    pub paths: &'a Fibres<2>,
    /// The edges of the window, with the inside on their left.
    pub outline: &'a [Ends<2>],
    /// The distance within which ends were taken to touch.
    pub tolerance: f64,
    /// The distance below which places differ by rounding alone.
    pub slack: f64,
}

/// Its edges are the branches, then the links from nodes to the outline that they stop short of, and then the stretches
/// of the outline. Edge `k` is walked forwards by the arm `2k`, and backwards by `2k + 1`.
pub struct Plane<'a> {
    drawing: Drawing<'a>,
    pub nodes: usize,
    pub ends: Vec<[u32; 2]>,
    straight: Vec<Ends<2>>,
    first_of_outline: usize,
}

impl<'a> Plane<'a> {
    pub fn new(drawing: Drawing<'a>, job: &Job) -> Result<Self> {
        let mut nodes = drawing.on_boundary.len() as u32;
        let mut fresh = || (nodes, nodes += 1).0;
        let mut ends: Vec<[u32; 2]> =
            drawing.branches.iter().map(|ends| ends.unwrap_or_else(|| [fresh(); 2])).collect();
        let mut corners = HashMap::new();
        let mut node_at =
            |p: Point<2>| *corners.entry(p.map(|x| (x + 0.0).to_bits())).or_insert_with(&mut fresh);

        let (mut landings, mut links) = (landings(&drawing, job)?.into_iter().peekable(), Vec::new());
        let (mut stretches, mut same) = (Vec::new(), HashMap::new());
        for (edge, &[a, b]) in drawing.outline.iter().enumerate() {
            let mut last = a;
            while let Some(landing) = landings.next_if(|landing| landing.edge == edge) {
                let mut p = lerp(a, b, landing.share);
                if distance(p, last) <= drawing.slack {
                    p = last;
                } else if distance(p, b) <= drawing.slack {
                    p = b;
                }
                if p != last {
                    stretches.push(([node_at(last), node_at(p)], [last, p]));
                    last = p;
                }
                if distance(p, landing.from) <= 4.0 * drawing.slack {
                    same.insert(landing.node, node_at(p));
                } else {
                    links.push(([landing.node, node_at(p)], [landing.from, p]));
                }
            }
            if last != b {
                stretches.push(([node_at(last), node_at(b)], [last, b]));
            }
        }
        for node in ends.iter_mut().flatten() {
            if drawing.on_boundary.get(*node as usize) == Some(&true) {
                *node = same.get(node).copied().unwrap_or(*node);
            }
        }
        let first_of_outline = ends.len() + links.len();
        ends.extend(links.iter().chain(&stretches).map(|edge| edge.0));
        let straight = links.iter().chain(&stretches).map(|edge| edge.1).collect();
        Ok(Self { drawing, nodes: nodes as usize, ends, straight, first_of_outline })
    }

    pub fn on_outline(&self, arm: u32) -> bool {
        arm as usize / 2 >= self.first_of_outline
    }

    /// The node that an arm leaves.
    pub fn node(&self, arm: u32) -> usize {
        self.ends[arm as usize / 2][arm as usize % 2] as usize
    }

    /// The vertices along an arm.
    pub fn way(&self, arm: u32) -> impl ExactSizeIterator<Item = Point<2>> + '_ {
        let (edge, branches) = (arm as usize / 2, self.drawing.branches.len());
        let path =
            if edge < branches { self.drawing.paths.part(edge) } else { &self.straight[edge - branches] };
        (0..path.len()).map(move |k| path[if arm % 2 == 0 { k } else { path.len() - 1 - k }])
    }

    /// The angle at which an arm leaves its node. Within the tolerance, snapping may have made arms cross, so it is
    /// read where the arm leaves that circle.
    fn heading(&self, arm: u32) -> f64 {
        let (mut way, radius) = (self.way(arm), self.drawing.tolerance.max(self.drawing.slack));
        let centre = way.next().unwrap_or_default();
        let mut outer = [0.0; 2];
        for p in way {
            let inner = std::mem::replace(&mut outer, sub(p, centre));
            if dot(outer, outer) > radius * radius {
                if inner != [0.0; 2] {
                    let step = sub(outer, inner);
                    let (a, b) = (dot(step, step), dot(inner, step));
                    let root = (a * radius * radius - wedge(inner, step).powi(2)).max(0.0).sqrt();
                    outer = lerp(inner, outer, (root - b) / a);
                }
                break;
            }
        }
        let mut angle = outer[1].atan2(outer[0]);
        if self.on_outline(arm) {
            // A trace that runs along the outline is inside it.
            let outwards = 1e-7 + (self.drawing.slack / norm(outer)).min(0.01);
            angle += if arm % 2 == 0 { -outwards } else { outwards };
        }
        angle.rem_euclid(TAU)
    }

    /// For each arm, the next one on a walk that keeps the same face on its left. Edges with a free end bound nothing,
    /// and have `u32::MAX`.
    pub fn successors(&self, job: &Job) -> Result<Vec<u32>> {
        let mut degree = vec![0_u32; self.nodes];
        self.ends.iter().flatten().for_each(|&node| degree[node as usize] += 1);
        let bounding = |edge: &(u32, [u32; 2])| edge.1.iter().all(|&node| degree[node as usize] > 1);
        let edges: Vec<_> = (0..).zip(self.ends.iter().copied()).filter(bounding).collect();
        let arms = Arms::new(self.nodes, edges.iter().copied());
        let (mut next, mut round) = (vec![u32::MAX; 2 * self.ends.len()], Vec::new());
        for arms in (0..self.nodes).map(|node| arms.at(node)) {
            job.check()?;
            round.clear();
            round.extend(
                arms.iter().map(|arm| (if arms.len() > 2 { self.heading(arm.id) } else { 0.0 }, arm.id)),
            );
            round.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for (k, &(_, arm)) in round.iter().enumerate() {
                next[arm as usize ^ 1] = round[k.checked_sub(1).unwrap_or(round.len() - 1)].1;
            }
        }
        Ok(next)
    }
}

/// The place on the outline that is nearest to a node on the boundary.
struct Landing {
    edge: usize,
    share: f64,
    node: u32,
    from: Point<2>,
}

/// In the order of the outline.
fn landings(drawing: &Drawing, job: &Job) -> Result<Vec<Landing>> {
    let mut outline = Fibres::default();
    drawing.outline.iter().for_each(|edge| outline.push(edge));
    let tree = SegmentTree::new(&outline, job)?;
    let (mut found, mut waiting) = (Vec::new(), drawing.on_boundary.to_vec());
    for (k, ends) in drawing.branches.iter().enumerate() {
        for (side, &node) in ends.iter().flatten().enumerate() {
            if std::mem::take(&mut waiting[node as usize]) {
                job.check()?;
                let path = drawing.paths.part(k);
                let (from, mut edge, mut limit) = (path[side * (path.len() - 1)], 0, f64::INFINITY);
                let closer = |near: Edge, gap| {
                    edge = near.part as usize;
                    gap
                };
                tree.search([from, from], &mut limit, |_| true, closer);
                found.push(Landing { edge, share: foot(from, drawing.outline[edge]).0, node, from });
            }
        }
    }
    found.sort_by(|a, b| a.edge.cmp(&b.edge).then(a.share.total_cmp(&b.share)));
    Ok(found)
}
