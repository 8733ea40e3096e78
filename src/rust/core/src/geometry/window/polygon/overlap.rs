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
    pub fn new(polygon: &Outline) -> Self {
        let origin = polygon.edges()[0][0];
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

    /// c(first + k·step, rise) for k in 0..count.
    pub fn row(&self, rise: f64, first: f64, step: f64, count: usize) -> Vec<f64> {
        let mut row = vec![0.0; count];
        // `lines[k]` holds the mass and moment of the pairs that are linear at all nodes before k.
        let mut lines = vec![[0.0; 2]; count + 1];
        let nodes_before = |d: f64| (((d - first) / step + 1.0).max(0.0) as usize).min(count);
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
            for (k, c) in row.iter_mut().enumerate().take(nodes_before(far)).skip(linear) {
                let beyond = (far - first - k as f64 * step).clamp(0.0, far - near);
                *c += mass * 0.5 * beyond * beyond / (far - near);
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
            row[k] += moment - mass * (first + k as f64 * step);
        }
        row
    }
}
