//! The overlap c(v) = |W ∩ (W + v)| of a polygon with its translates.
//!
//! On a horizontal line a polygon is a set of intervals, and the overlap of two such sets, shifted
//! by x, is −Σ s·t·(d − x)⁺ over pairs of interval ends with signs s and t and difference d. Along a
//! pair of edges d is linear in the height, so a whole row of c is a sum of quadratic splines.

use super::outline::Outline;
use crate::geometry::vector::{sub, Point};

/// An edge that is not horizontal, as a function of the height.
#[derive(Debug, Clone)]
struct Slope {
    bottom: f64,
    top: f64,
    x: f64,
    run: f64,
    sign: f64,
}

/// A polygon's edges in the order of their lower ends.
#[derive(Debug, Clone)]
pub(super) struct Slopes(Vec<Slope>);

impl Slopes {
    /// Coordinates are taken from an `origin` nearby.
    pub fn new(polygon: &Outline, origin: Point<2>) -> Self {
        let edges = polygon.edges().iter().map(|edge| edge.map(|p| sub(p, origin)));
        let slope = |[a, b]: [Point<2>; 2]| {
            let (low, high, sign) = if a[1] < b[1] { (a, b, 1.0) } else { (b, a, -1.0) };
            Slope {
                bottom: low[1],
                top: high[1],
                x: low[0],
                run: (high[0] - low[0]) / (high[1] - low[1]),
                sign,
            }
        };
        let mut slopes: Vec<Slope> = edges.filter(|[a, b]| a[1] != b[1]).map(slope).collect();
        slopes.sort_by(|a, b| a.bottom.total_cmp(&b.bottom));
        Self(slopes)
    }

    /// About how many pairs of edges a row visits.
    pub fn row_cost(&self, height: f64) -> f64 {
        2.0 * self.0.len() as f64 * self.0.iter().map(|slope| slope.top - slope.bottom).sum::<f64>() / height
    }

    /// For each of some evenly spaced heights, where the boundary crosses it, and whether the inside begins there.
    pub fn crossings(&self, first: f64, step: f64, count: usize) -> Vec<Vec<(f64, bool)>> {
        let mut lines = vec![Vec::new(); count];
        let below = |y: f64| (((y - first) / step).ceil() as usize).min(count);
        for slope in &self.0 {
            for (k, line) in lines.iter_mut().enumerate().take(below(slope.top)).skip(below(slope.bottom)) {
                line.push((slope.x + slope.run * (first + k as f64 * step - slope.bottom), slope.sign < 0.0));
            }
        }
        lines
    }

    /// c(x, rise) at increasing `nodes` x, of which `nodes_before` counts those up to a value.
    pub fn row(&self, rise: f64, nodes: &[f64], nodes_before: impl Fn(f64) -> usize) -> Vec<f64> {
        let count = nodes.len();
        let mut row = vec![0.0; count];
        // `lines[k]` holds the mass and moment of the pairs that are linear at all nodes before k.
        let mut lines = vec![[0.0; 2]; count + 1];
        let mut add = |e: &Slope, f: &Slope| {
            let (from, to) = (e.bottom.max(f.bottom - rise), e.top.min(f.top - rise));
            let gap = |y: f64| {
                f.x + f.run * (y + rise - f.bottom).clamp(0.0, f.top - f.bottom)
                    - e.x
                    - e.run * (y - e.bottom)
            };
            if to <= from {
                return;
            }
            let (near, far) = (gap(from).min(gap(to)), gap(from).max(gap(to)));
            let mass = -e.sign * f.sign * (to - from);
            let linear = nodes_before(near);
            lines[linear][0] += mass;
            lines[linear][1] += mass * 0.5 * (near + far);
            for (c, node) in
                row[linear..].iter_mut().zip(&nodes[linear..]).take_while(|(_, &node)| node < far)
            {
                let beyond = (far - node).min(far - near);
                *c += mass * 0.5 * beyond * beyond / (far - near).max(f64::MIN_POSITIVE);
            }
        };
        // A merge of the two sorted lists meets each pair that shares heights once, at its lower edge.
        let (slopes, mut i, mut j) = (&self.0, 0, 0);
        while i < slopes.len() && j < slopes.len() {
            let (e, f) = (&slopes[i], &slopes[j]);
            if e.bottom <= f.bottom - rise {
                slopes[j..].iter().take_while(|f| f.bottom - rise < e.top).for_each(|f| add(e, f));
                i += 1;
            } else {
                slopes[i..].iter().take_while(|e| e.bottom < f.top - rise).for_each(|e| add(e, f));
                j += 1;
            }
        }
        let (mut mass, mut moment) = (0.0, 0.0);
        for k in (0..count).rev() {
            mass += lines[k + 1][0];
            moment += lines[k + 1][1];
            row[k] += moment - mass * nodes[k];
        }
        row
    }
}
