//! Arcs, Bézier curves and splines as polylines, whose lengths fall short by less than 1 part in 10,000.
//!
//! Each function appends to a polyline that already ends at the start of the curve.

use crate::geometry::Point;
use std::f64::consts::TAU;

/// The most that an arc turns between two vertices, in radians.
const STEP: f64 = 0.02;

fn distance(a: Point<3>, b: Point<3>) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The shares of an arc that turns by `angle` at which its inner vertices lie.
pub fn arc_shares(angle: f64) -> impl Iterator<Item = f64> {
    let count = (angle.abs().min(TAU) / STEP).ceil() as usize;
    (1..count).map(move |k| k as f64 / count as f64)
}

/// The arc of a circle through three points, whose height changes evenly between them. If the first is also the
/// last, the other lies opposite.
pub fn push_circular(out: &mut Vec<Point<3>>, [a, b, c]: [Point<3>; 3]) {
    let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
    let (uu, vv, cross) = (u[0] * u[0] + u[1] * u[1], v[0] * v[0] + v[1] * v[1], u[0] * v[1] - u[1] * v[0]);
    if vv > 0.0 && cross.abs() <= 1e-9 * (uu * vv).sqrt() {
        return out.extend([b, c]);
    }
    let centre = match vv > 0.0 {
        true => [(v[1] * uu - u[1] * vv) / (2.0 * cross), (u[0] * vv - v[0] * uu) / (2.0 * cross)],
        false => u.map(|x| x / 2.0),
    };
    let (radius, sense) = (centre[0].hypot(centre[1]), if cross < 0.0 { -1.0 } else { 1.0 });
    let bearing = |p: Point<3>| (p[1] - a[1] - centre[1]).atan2(p[0] - a[0] - centre[0]);
    for (from, to) in [(a, b), (b, c)] {
        let turn = sense * (sense * (bearing(to) - bearing(from))).rem_euclid(TAU);
        out.extend(arc_shares(turn).map(|share| {
            let (sin, cos) = (bearing(from) + share * turn).sin_cos();
            let height = from[2] + share * (to[2] - from[2]);
            [a[0] + (centre[0] + radius * cos), a[1] + (centre[1] + radius * sin), height]
        }));
        out.push(to);
    }
}

/// A cubic Bézier curve in the plane.
pub fn push_cubic(out: &mut Vec<Point<3>>, controls: [Point<3>; 4]) {
    halve(out, controls, 8);
}

/// The curve is longer than its chord, and shorter than the polygon of its control points.
fn halve(out: &mut Vec<Point<3>>, [a, b, c, d]: [Point<3>; 4], depth: usize) {
    let polygon = distance(a, b) + distance(b, c) + distance(c, d);
    if depth == 0 || !polygon.is_finite() || polygon <= 1.0001 * distance(a, d) {
        return out.push(d);
    }
    let mean = |p: Point<3>, q: Point<3>| [0, 1, 2].map(|k| (p[k] + q[k]) / 2.0);
    let (ab, bc, cd) = (mean(a, b), mean(b, c), mean(c, d));
    let (abc, bcd) = (mean(ab, bc), mean(bc, cd));
    halve(out, [a, ab, abc, mean(abc, bcd)], depth - 1);
    halve(out, [mean(abc, bcd), bcd, cd, d], depth - 1);
}

/// The natural cubic spline through two or more points in the plane, as ImageJ fits it: from one point to the
/// next, its parameter grows by the square root of their distance.
pub fn push_spline(out: &mut Vec<Point<3>>, points: &[Point<3>]) {
    let steps: Vec<_> = points.windows(2).map(|pair| distance(pair[0], pair[1]).sqrt().max(1e-3)).collect();
    // The tridiagonal equations of the tangents. Each edge adds to those of its two ends.
    let (mut diagonal, mut tangents) = (vec![0.0; points.len()], vec![[0.0; 3]; points.len()]);
    for (k, step) in steps.iter().enumerate() {
        for end in [k, k + 1] {
            diagonal[end] += 2.0 / step;
            tangents[end] =
                [0, 1, 2].map(|i| tangents[end][i] + 3.0 * (points[k + 1][i] - points[k][i]) / (step * step));
        }
        let factor = 1.0 / (step * diagonal[k]);
        diagonal[k + 1] -= factor / step;
        tangents[k + 1] = [0, 1, 2].map(|i| tangents[k + 1][i] - factor * tangents[k][i]);
    }
    for k in (0..points.len()).rev() {
        let known = |i: usize| steps.get(k).map_or(0.0, |step| tangents[k + 1][i] / step);
        tangents[k] = [0, 1, 2].map(|i| (tangents[k][i] - known(i)) / diagonal[k]);
    }
    for (k, step) in steps.iter().enumerate() {
        let control =
            |end: usize, sign: f64| [0, 1, 2].map(|i| points[end][i] + sign * step * tangents[end][i] / 3.0);
        push_cubic(out, [points[k], control(k, 1.0), control(k + 1, -1.0), points[k + 1]]);
    }
}
