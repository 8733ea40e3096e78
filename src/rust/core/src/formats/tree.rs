//! Trees of nodes, such as neurons, cut into unbranched sections.

use super::{Curves, Values, MISSING};
use crate::geometry::vector::{distance, lerp, Point};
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
/// Their marks are `tree`, `type` and `radius`. Edges within the compartment `soma` are left out. If the radii are
/// `stepped`, a branch has its own from the fork on.
pub fn sections(
    nodes: &[Node],
    children: &[Vec<usize>],
    soma: Option<f64>,
    stepped: bool,
    job: &Job,
) -> Result<Curves> {
    let in_soma = |k: usize| Some(nodes[k].kind) == soma;
    let mut curves = Curves::default();
    let mut somata = Vec::new();
    let [mut trees, mut kinds, mut radii] = [const { Vec::new() }; 3];
    for (tree, root) in (0..nodes.len()).filter(|&k| nodes[k].parent.is_none()).enumerate() {
        let branches = |fork: usize| children[fork].iter().rev().map(move |&child| (fork, child));
        let mut pending: Vec<_> = branches(root).collect();
        let mut body = Vec::from_iter(in_soma(root).then_some(nodes[root].position));
        let first_section = curves.sizes.len();
        while let Some((fork, first)) = pending.pop() {
            if in_soma(first) {
                job.check()?;
                body.push(nodes[first].position);
                if in_soma(fork) {
                    pending.extend(branches(first));
                    continue;
                }
            }
            let (mut node, mut size, mut radius) = (first, 0, 0.0);
            let (mut before, mut length, mut cones) = (fork, 0.0, 0.0);
            curves.vertices.push(nodes[fork].position);
            loop {
                job.check()?;
                curves.vertices.push(nodes[node].position);
                (size, radius) = (size + 1, radius + nodes[node].radius);
                // The radius of a soma is not that of the branch that leaves it.
                let steps = in_soma(before) || (stepped && children[before].len() > 1);
                let a = nodes[if steps { node } else { before }].radius;
                let b = if in_soma(node) { a } else { nodes[node].radius };
                let step = distance(nodes[before].position, nodes[node].position);
                (length, cones) = (length + step, cones + step * (a * a + a * b + b * b) / 3.0);
                match children[node][..] {
                    [only] if nodes[only].kind == nodes[node].kind && !in_soma(node) => {
                        (before, node) = (node, only)
                    }
                    _ => break,
                }
            }
            pending.extend(branches(node));
            curves.sizes.push(size + 1);
            trees.push(tree as f64 + 1.0);
            kinds.push(nodes[first].kind);
            radii.push(radius / size as f64);
            let taper = cones / (length * (radius / size as f64).powi(2));
            curves.neuron.push([MISSING, MISSING, MISSING, if taper.is_finite() { taper } else { 1.0 }]);
        }
        if let Some(centre) = centre(&body) {
            curves.neuron[first_section..].iter_mut().for_each(|own| own[..3].copy_from_slice(&centre));
            somata.push(centre);
        }
    }
    curves.marks = vec![
        ("tree".into(), Values::Integers(trees)),
        ("type".into(), Values::numbers(kinds, true)),
        ("radius".into(), Values::Numbers(radii)),
    ];
    curves.branched = true;
    adopt(&mut curves, &somata, job)?;
    Ok(curves)
}

/// The mean of some points.
pub fn centre(points: &[Point<3>]) -> Option<Point<3>> {
    let add = |mean, (k, &p): (usize, &Point<3>)| lerp(mean, p, 1.0 / (k + 1) as f64);
    points.first().map(|&first| points.iter().enumerate().fold(first, add))
}

/// Gives each tree that has no soma the one that is nearest to its root.
pub fn adopt(curves: &mut Curves, somata: &[Point<3>], job: &Job) -> Result<()> {
    let Some((_, Values::Integers(trees))) = curves.marks.first() else { return Ok(()) };
    let (mut start, mut nearest) = (0, None);
    for (k, own) in curves.neuron.iter_mut().enumerate() {
        if own[0].is_nan() {
            if k == 0 || trees[k] != trees[k - 1] {
                job.check()?;
                let away = |soma: &Point<3>| distance(*soma, curves.vertices[start]);
                nearest = somata.iter().min_by(|a, b| away(a).total_cmp(&away(b)));
            }
            nearest.into_iter().for_each(|soma| own[..3].copy_from_slice(soma));
        }
        start += curves.sizes[k];
    }
    Ok(())
}
