//! The steps from a band to its centre lines.

use super::band::Band;
use super::curve::{length, smoothed, spaced, split_at_corners, tangent, Path};
use super::gaps::bridged;
use super::graph::{Edge, Graph, Node};
use super::junctions::{lead_through, settle, straightest_pairs};
use super::rules::Rules;
use crate::geometry::vector::{advance, scale};
use crate::scans::thin;
use crate::{Job, Result};
use std::collections::HashSet;

/// The centre lines. Those that fork or cross share a vertex, and those that reach the boundary end just beyond it.
pub fn centre_lines(band: &Band, rules: &Rules, job: &Job) -> Result<Vec<Path>> {
    let graph_of = |mut set: Vec<bool>, twig: f64| -> Result<Graph> {
        let pixels = thin(band.grid, &mut set, job)?;
        let mut graph = Graph::new(band, &set, &pixels);
        for twig in [0.0, twig] {
            graph.prune(&|edge: &Edge, tip: Node, root: Node| {
                let is_cut = || touches_boundary(band, tip, 1.5) && tip.radius > 0.5 * root.radius;
                let long = length(&edge.path);
                long < root.radius + 1.0
                    || (long < twig.max(1.6 * root.radius + 2.0 - tip.radius) && !is_cut())
            });
        }
        Ok(graph)
    };
    let mut graph = graph_of(band.set.clone(), 0.0)?;
    let sure_length = |edge: &Edge| {
        let sure = edge.path.iter().filter(|&&p| band.levels[band.pixel_at(p)] > rules.sure).count();
        length(&edge.path) * sure as f64 / edge.path.len() as f64
    };
    graph.keep_parts(&|edge| length(&edge.path), 2.0);
    let skeleton = bridged(&graph, band, rules, job)?;
    graph = graph_of(skeleton, rules.twig)?;
    if rules.margin > 0.0 {
        drop_fringes(&mut graph, band, rules);
    }
    settle(&mut graph);
    let (arms, mut cut) = (graph.arms(), vec![false; graph.nodes.len()]);
    let mut stubby = vec![false; graph.nodes.len()];
    for edge in &mut graph.edges {
        let radius = band.radius_along(&edge.path);
        let is_tip = edge.nodes.map(|node| arms[node].len() == 1);
        edge.path = refined(band, &edge.path, is_tip, radius);
        for end in [1, 0] {
            if is_tip[end] {
                let touches =
                    touches_boundary(band, Node { radius: 0.0, ..graph.nodes[edge.nodes[end]] }, 1.0);
                cut[edge.nodes[end]] = finish_tip(band, &mut edge.path, radius, touches, rules);
            }
            edge.path.reverse();
        }
        let slender = if edge.nodes.iter().any(|&node| cut[node]) { 2.5 } else { 4.0 };
        stubby[edge.nodes[0]] |= is_tip == [true; 2] && length(&edge.path) < slender * radius;
        job.check()?;
    }
    graph.edges.retain(|edge| !stubby[edge.nodes[0]]);
    let times = |edge: &Edge| if edge.nodes.iter().any(|&node| cut[node]) { 2.0 } else { 1.0 };
    graph.keep_parts(&|edge| times(edge) * length(&edge.path), rules.shortest);
    graph.keep_parts(&sure_length, rules.least);
    let mut pairs = straightest_pairs(&graph, rules.angle);
    lead_through(&mut graph, band, &mut pairs);
    let lines = graph.chained(pairs).into_iter().map(|chain| chain.path);
    let split = |path: Path| match rules.corners {
        true => {
            let arm = 16 + (6.0 * band.radius_along(&path)) as usize;
            split_at_corners(path, arm, rules.angle)
        }
        false => vec![path],
    };
    Ok(lines.flat_map(split).collect())
}

/// Drops the lines that run along the boundary. One flank of those is out of sight, and mostly they are the rim of
/// something.
fn drop_fringes(graph: &mut Graph, band: &Band, rules: &Rules) {
    let is_near = |at: [f64; 2]| touches_boundary(band, Node { at, radius: 0.0 }, rules.margin);
    let mut fringe = HashSet::new();
    for Edge { path, .. } in graph.chained(straightest_pairs(graph, rules.angle)) {
        if path.len() as f64 > 4.0 * rules.margin
            && 10 * path.iter().filter(|&&p| is_near(p)).count() > 9 * path.len()
        {
            fringe.extend(path.iter().map(|&p| band.pixel_at(p)));
        }
    }
    graph.edges.retain(|edge| !edge.path.iter().all(|&p| fringe.contains(&band.pixel_at(p))));
    graph.join_pairs();
}

fn touches_boundary(band: &Band, node: Node, slack: f64) -> bool {
    [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]]
        .into_iter()
        .any(|way| band.is_outside(advance(node.at, way, node.radius + slack)))
}

/// A path of pixels as a smooth curve in the middle of the band, without the hooks at its tips.
fn refined(band: &Band, pixels: &[[f64; 2]], is_tip: [bool; 2], radius: f64) -> Path {
    let hook = |end: usize| {
        let is_cut = touches_boundary(band, Node { at: pixels[end * (pixels.len() - 1)], radius }, 1.0);
        usize::from(is_tip[end]) * ((if is_cut { 2.0 } else { 1.0 } * radius) as usize).min(pixels.len() / 4)
    };
    let mut path = spaced(&pixels[hook(0)..pixels.len() - hook(1)], 1.0);
    let (rough, last) = (path.clone(), path.len() - 1);
    for (k, p) in path.iter_mut().enumerate() {
        // Near a junction the band is that of the other lines too.
        if (is_tip[0] || k as f64 > radius + 1.0) && (is_tip[1] || (last - k) as f64 > radius + 1.0) {
            let along = tangent(&rough, k, 3 + radius as usize);
            *p = band.centred(*p, [-along[1], along[0]], radius);
        }
    }
    spaced(&smoothed(&path, radius.max(2.5)), 1.0)
}

/// Carries the last vertex to the band's tip, or beyond the boundary if that is near, and says which. A skeleton that
/// `touches` the boundary at a slant has some way to go.
fn finish_tip(band: &Band, path: &mut Path, radius: f64, touches: bool, rules: &Rules) -> bool {
    let last = path.len() - 1;
    let (from, ahead) = (path[last], tangent(path, last, 6 + 2 * radius as usize));
    let run = band.run(from, ahead, 6.0 * radius + 4.0);
    let mut steps = (0..(2.0 * (run + rules.reach).max(if touches { 6.0 } else { 0.0 })) as usize + 2)
        .map(|k| 0.5 * k as f64);
    let is_broken =
        |&t: &f64| rules.heeds_picture && band.is_broken((from, ahead, radius), advance(from, ahead, t));
    if let Some(t) = steps.find(|&t| band.is_outside(advance(from, ahead, t))).filter(|t| !is_broken(t)) {
        path.push(advance(from, ahead, t + 1.0));
        return true;
    }
    let more = run - if rules.round_ends { radius } else { 0.0 };
    if more > 0.01 {
        path.push(advance(from, scale(ahead, more), 1.0));
    }
    false
}
