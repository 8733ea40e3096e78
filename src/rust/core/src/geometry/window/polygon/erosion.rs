//! The erosion |W ⊖ fibre|: the measure of the shifts that keep a whole fibre in a polygon.

use super::outline::Outline;
use crate::geometry::fibres::path_length;
use crate::geometry::vector::{bounds, dot, sub, unit, wedge, Point};
use crate::{Job, Result};

/// The numbers of scan lines that are tried for a curve, until enough of them meet the erosion.
const SCAN_LINES: [usize; 3] = [512, 4096, 32_768];
const ENOUGH_LINES: usize = 128;

/// |W ⊖ path|: exact for a segment, and otherwise integrated over scan lines.
pub(super) fn by_path(polygon: &Outline, path: &[Point<2>], job: &Job) -> Result<f64> {
    let origin = path[0];
    let u = unit(sub(path[path.len() - 1], origin)).unwrap_or([1.0, 0.0]);
    let edges = turned_edges(polygon, origin, u);
    if path.len() == 2 {
        return Ok(chord_excess(edges, path_length(path), job)?[0]);
    }
    let curve: Vec<_> = path.iter().map(|&p| turn(p, origin, u)).collect();
    let mut area = 0.0;
    for lines in SCAN_LINES {
        let met;
        (area, met) = scan(&edges, &curve, lines, job)?;
        if met >= ENOUGH_LINES {
            break;
        }
    }
    Ok(area)
}

/// The area of W ⊖ tu, and its entry measure along the unit vector `u`. `origin` is any point nearby.
pub(super) fn by_segment(
    polygon: &Outline,
    origin: Point<2>,
    u: Point<2>,
    t: f64,
    job: &Job,
) -> Result<[f64; 2]> {
    chord_excess(turned_edges(polygon, origin, u), t, job)
}

fn turn(p: Point<2>, origin: Point<2>, u: Point<2>) -> Point<2> {
    [dot(u, sub(p, origin)), wedge(u, sub(p, origin))]
}

/// An edge with its lower end first.
#[derive(Clone, Copy)]
struct Edge([Point<2>; 2]);

impl Edge {
    fn x_at(&self, y: f64) -> f64 {
        let [low, high] = self.0;
        low[0] + (high[0] - low[0]) * ((y - low[1]) / (high[1] - low[1])).clamp(0.0, 1.0)
    }
}

/// The edges in a frame whose x axis is `u`. Those parallel to it bound no chord, and are left out.
fn turned_edges(polygon: &Outline, origin: Point<2>, u: Point<2>) -> Vec<Edge> {
    let turned = polygon.edges().iter().map(|edge| edge.map(|p| turn(p, origin, u)));
    turned
        .filter(|[a, b]| a[1] != b[1])
        .map(|[a, b]| Edge(if a[1] < b[1] { [a, b] } else { [b, a] }))
        .collect()
}

/// ∫(c − t)⁺ and ∫1[c > t] over the horizontal chords c. Between the heights of two vertices each
/// chord is linear in the height.
fn chord_excess(mut edges: Vec<Edge>, t: f64, job: &Job) -> Result<[f64; 2]> {
    edges.sort_unstable_by(|a, b| b.0[0][1].total_cmp(&a.0[0][1]));
    let (mut open, mut sums): (Vec<(Edge, [f64; 2])>, _) = (Vec::new(), [0.0; 2]);
    let mut bottom = f64::NEG_INFINITY;
    while !(edges.is_empty() && open.is_empty()) {
        job.check()?;
        let next_start = edges.last().map_or(f64::INFINITY, |edge| edge.0[0][1]);
        let top = open.iter().fold(next_start, |top, (edge, _)| top.min(edge.0[1][1]));
        open.iter_mut().for_each(|(edge, x)| *x = [x[1], edge.x_at(top)]);
        open.sort_by(|(_, a), (_, b)| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
        for pair in open.chunks_exact(2) {
            let [a, b] = [0, 1].map(|end| pair[1].1[end] - pair[0].1[end] - t);
            let (less, more) = (a.min(b), a.max(b));
            if more > 0.0 {
                let height = (top - bottom) * if less < 0.0 { more / (more - less) } else { 1.0 };
                sums = [sums[0] + 0.5 * height * (more + less.max(0.0)), sums[1] + height];
            }
        }
        open.retain(|(edge, _)| edge.0[1][1] > top);
        while let Some(&edge) = edges.last().filter(|edge| edge.0[0][1] <= top) {
            open.push((edge, [edge.0[0][0]; 2]));
            edges.pop();
        }
        bottom = top;
    }
    Ok(sums)
}

/// The area of the shifts at which the curve, which starts at the origin, starts inside and meets no
/// edge; and the number of scan lines that have such shifts.
fn scan(edges: &[Edge], curve: &[Point<2>], lines: usize, job: &Job) -> Result<(f64, usize)> {
    let [low, high] = bounds(curve.iter().copied()).map(|corner| corner[1]);
    let [bottom, top] = bounds(edges.iter().flat_map(|edge| edge.0)).map(|corner| corner[1]);
    let (first, step) = (bottom - low, (top - high - bottom + low) / lines as f64);
    if step <= 0.0 {
        return Ok((0.0, lines));
    }
    // Along each line: where the start crosses the boundary (0), and where contact begins (1) and ends (-1).
    let mut events: Vec<Vec<(f64, i32)>> = vec![Vec::new(); lines];
    let line_above = |y: f64| (((y - first) / step + 0.5).max(0.0) as usize).min(lines);
    for edge in edges {
        job.check()?;
        let (from, to) = (line_above(edge.0[0][1] - high).saturating_sub(1), line_above(edge.0[1][1] - low));
        for (line, events) in events.iter_mut().enumerate().take(to + 1).skip(from) {
            let y = first + (line as f64 + 0.5) * step;
            if edge.0[0][1] <= y && y < edge.0[1][1] {
                events.push((edge.x_at(y), 0));
            }
            add_contacts(edge, curve, y, events);
        }
    }
    let (mut area, mut met) = (0.0, 0);
    for events in &mut events {
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut inside, mut contacts, mut free) = (false, 0, 0.0);
        for pair in events.windows(2) {
            inside ^= pair[0].1 == 0;
            contacts += pair[0].1;
            if inside && contacts == 0 {
                free += pair[1].0 - pair[0].0;
            }
        }
        area += free * step;
        met += usize::from(free > 0.0);
    }
    Ok((area, met))
}

/// Adds the intervals of x for which the curve, shifted by (x, y), meets the edge.
fn add_contacts(edge: &Edge, curve: &[Point<2>], y: f64, events: &mut Vec<(f64, i32)>) {
    let (floor, ceiling) = (edge.0[0][1] - y, edge.0[1][1] - y);
    let mut run: Option<[f64; 2]> = None;
    let mut close = |run: Option<[f64; 2]>| events.extend(run.iter().flat_map(|r| [(r[0], 1), (r[1], -1)]));
    for link in curve.windows(2) {
        let (p, q) = if link[0][1] <= link[1][1] { (link[0], link[1]) } else { (link[1], link[0]) };
        if q[1] < floor || p[1] > ceiling {
            continue;
        }
        let [a, b] = [p, q].map(|end| {
            let height = end[1].clamp(floor, ceiling);
            edge.x_at(y + height) - if height == end[1] { end[0] } else { Edge([p, q]).x_at(height) }
        });
        let (from, to) = (a.min(b), a.max(b));
        match &mut run {
            Some(run) if from <= run[1] && to >= run[0] => *run = [run[0].min(from), run[1].max(to)],
            _ => close(run.replace([from, to])),
        }
    }
    close(run);
}
