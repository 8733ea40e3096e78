//! Junctions. Thinning splits a crossing into two forks, and bends the arms near each.

use super::band::Band;
use super::curve::{length, spaced, tangent};
use super::graph::{Arm, Edge, Graph, Node};
use crate::geometry::vector::{add, advance, angle_between, distance, dot, scale, sub, wedge, Point};
use crate::numerics::Partition;

/// The vertices next to a junction of some radius that are not to be trusted.
fn bent(radius: f64) -> usize {
    (1.3 * radius + 1.0) as usize
}

/// A point on an arm, and its direction away from the node, beyond the first `skip` vertices.
fn course(graph: &Graph, arm: Arm, skip: usize) -> (Point<2>, Point<2>) {
    let path = graph.outwards(arm, 3 * skip + 9);
    let from = skip.min(path.len() / 3);
    (path[from], tangent(&path[from..], 0, path.len()))
}

/// The angle by which a line turns from one arm into another.
fn turn(a: Point<2>, b: Point<2>) -> f64 {
    angle_between(scale(a, -1.0), b, true)
}

/// Whether an edge between two forks is just the overlap of two lines that cross.
fn is_overlap(graph: &Graph, arms: &[Vec<Arm>], edge: usize) -> bool {
    let (nodes, long) = (graph.edges[edge].nodes, length(&graph.edges[edge].path));
    let radius = nodes.iter().map(|&node| graph.nodes[node].radius).fold(0.0, f64::max);
    if nodes.iter().any(|&node| arms[node].len() < 3) || nodes[0] == nodes[1] {
        return false;
    }
    let others = |node: usize| -> Vec<_> {
        arms[node]
            .iter()
            .filter(|arm| arm.0 != edge)
            .map(|&arm| course(graph, arm, 2 * bent(radius)))
            .collect()
    };
    if long <= 1.2 * radius + 1.5 {
        return true;
    }
    let (&[a, b], &[c, d]) = (&others(nodes[0])[..], &others(nodes[1])[..]) else { return false };
    let goes_on = |p: (Point<2>, Point<2>), q: (Point<2>, Point<2>)| {
        let chord = sub(q.0, p.0);
        let aside = 0.5 * wedge(sub(q.1, p.1), chord).abs();
        turn(p.1, q.1) < 0.45 && aside < 0.7 * radius + 1.0
    };
    let opening = angle_between(a.1, b.1, true).max(angle_between(c.1, d.1, true));
    long < (2.4 * radius + 2.0) / (0.5 * opening).sin().max(0.06)
        && ((goes_on(a, c) && goes_on(b, d)) || (goes_on(a, d) && goes_on(b, c)))
}

/// Makes one node of the forks of each crossing, and moves each junction to where its arms point.
pub fn settle(graph: &mut Graph) {
    let (arms, mut groups) = (graph.arms(), Partition::new(graph.nodes.len()));
    let mut overlaps: Vec<usize> = (0..graph.edges.len()).filter(|&k| is_overlap(graph, &arms, k)).collect();
    overlaps.sort_by_key(|&k| graph.edges[k].path.len());
    // A long overlap merges only two plain forks, or whole tangles would collapse.
    let (mut sizes, mut gone) = (vec![1; graph.nodes.len()], vec![false; graph.edges.len()]);
    for k in overlaps {
        let ([a, b], long) =
            (graph.edges[k].nodes.map(|node| groups.root(node)), graph.edges[k].path.len() as f64);
        let size = sizes[a] + sizes[b];
        if a == b || size <= if long < 2.0 * graph.nodes[a].radius + 3.0 { 5 } else { 2 } {
            gone[k] = true;
            if groups.join(a, b) {
                sizes[groups.root(a)] = size;
            }
        }
    }
    let mut members = vec![Vec::new(); graph.nodes.len()];
    (0..arms.len())
        .filter(|&node| arms[node].len() > 2)
        .for_each(|node| members[groups.root(node)].push(node));
    let mut moves = Vec::new();
    for nodes in members.iter().filter(|nodes| !nodes.is_empty()) {
        let middle =
            scale(nodes.iter().map(|&k| graph.nodes[k].at).fold([0.0; 2], add), 1.0 / nodes.len() as f64);
        let radius = nodes.iter().map(|&k| graph.nodes[k].radius).fold(0.0, f64::max);
        let own: Vec<Arm> =
            nodes.iter().flat_map(|&k| &arms[k]).copied().filter(|arm| !gone[arm.0]).collect();
        let courses: Vec<_> = own.iter().map(|&arm| course(graph, arm, bent(radius))).collect();
        moves.push((nodes[0], meeting(&courses, middle, 1.5 * radius), bent(radius), own));
    }
    for (node, at, bent, own) in moves {
        graph.nodes[node].at = at;
        for (k, end) in own {
            let mut path = graph.outwards((k, end), usize::MAX);
            let behind = path
                .iter()
                .take(2 * bent)
                .take_while(|&&p| dot(sub(p, at), tangent(&path, 0, 3 * bent)) < 1.0);
            path.splice(..bent.max(behind.count()).min(path.len() / 2).max(1), [at]);
            if end == 1 {
                path.reverse();
            }
            (graph.edges[k].nodes[end], graph.edges[k].path) = (node, path);
        }
    }
    let mut gone = gone.into_iter();
    graph.edges.retain(|_| gone.next() == Some(false));
    graph.join_pairs();
}

/// The point nearest to some lines, but at most `most` from `middle`.
fn meeting(lines: &[(Point<2>, Point<2>)], middle: Point<2>, most: f64) -> Point<2> {
    let (mut matrix, mut sum) = ([[0.1, 0.0], [0.0, 0.1]], [0.0; 2]);
    for &(p, u) in lines {
        let normal = [-u[1], u[0]];
        matrix = [0, 1].map(|k| advance(matrix[k], normal, normal[k]));
        sum = advance(sum, normal, dot(normal, sub(p, middle)));
    }
    let shift = scale([wedge(sum, matrix[1]), wedge(matrix[0], sum)], 1.0 / wedge(matrix[0], matrix[1]));
    advance(middle, shift, (most / distance(shift, [0.0; 2])).min(1.0))
}

/// At each junction, the pairs of arms that turn least, and by no more than `angle`.
pub fn straightest_pairs(graph: &Graph, angle: f64) -> Vec<[Arm; 2]> {
    let mut pairs = Vec::new();
    for (node, arms) in graph.nodes.iter().zip(graph.arms()) {
        // The chord from the node is steadier than the arm's own direction where that zigzags.
        let way = |&arm: &Arm| {
            let path = graph.outwards(arm, 12 + 4 * bent(node.radius));
            tangent(&path, 0, path.len())
        };
        let ways: Vec<_> = arms.iter().map(way).collect();
        let all = (0..arms.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let mut turns: Vec<_> = all.map(|(i, j)| (turn(ways[i], ways[j]), i, j)).collect();
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut free = vec![true; arms.len()];
        for (turn, i, j) in turns {
            if turn <= angle && free[i] && free[j] {
                (free[i], free[j]) = (false, false);
                pairs.push([arms[i], arms[j]]);
            }
        }
    }
    pairs
}

/// Where three lines nearly meet in a point, one of them may lose its way between two junctions. This adds the edges,
/// and the `pairs`, that lead it straight on through the band.
pub fn lead_through(graph: &mut Graph, band: &Band, pairs: &mut Vec<[Arm; 2]>) {
    let (arms, mut taken) = (graph.arms(), vec![[false; 2]; graph.edges.len()]);
    pairs.iter().flatten().for_each(|arm| taken[arm.0][arm.1] = true);
    for node in (0..arms.len()).filter(|&node| arms[node].len() > 2) {
        let Node { at, radius } = graph.nodes[node];
        let most = 4.0 * radius + 6.0;
        let next = |node: usize| {
            let short = arms[node].iter().filter(|arm| graph.edges[arm.0].path.len() as f64 <= most);
            short.map(|&(edge, end)| graph.edges[edge].nodes[1 - end])
        };
        let near = next(node).flat_map(|first| next(first).chain([first]));
        let near: Vec<usize> = near.filter(|&other| other != node && arms[other].len() > 2).collect();
        let loose = |node: usize| {
            let long = |arm: &Arm| graph.edges[arm.0].path.len() as f64 > 1.5 * most;
            arms[node].iter().copied().filter(|arm| !taken[arm.0][arm.1] && long(arm)).collect::<Vec<_>>()
        };
        let goes_on = |&(own, other, arm): &(Arm, usize, Arm)| {
            let [(p, u), (q, v)] = [own, arm].map(|arm| course(graph, arm, 3 * bent(radius)));
            let to = graph.nodes[other].at;
            turn(u, v) < 0.3
                && 0.5 * wedge(sub(v, u), sub(q, p)).abs() < 0.7 * radius + 1.0
                && dot(sub(to, at), v) > 0.0
                && distance(at, to) <= most
                && spaced(&[at, to], 0.5).iter().filter(|&&p| !band.holds(p)).count() <= 3
        };
        let partners = near.iter().flat_map(|&other| loose(other).into_iter().map(move |arm| (other, arm)));
        let all = partners.flat_map(|(other, arm)| loose(node).into_iter().map(move |own| (own, other, arm)));
        if let Some((own, other, arm)) = all.into_iter().find(goes_on) {
            let link = graph.edges.len();
            graph.edges.push(Edge { nodes: [node, other], path: spaced(&[at, graph.nodes[other].at], 1.0) });
            (taken[own.0][own.1], taken[arm.0][arm.1]) = (true, true);
            pairs.extend([[own, (link, 0)], [(link, 1), arm]]);
        }
    }
}
