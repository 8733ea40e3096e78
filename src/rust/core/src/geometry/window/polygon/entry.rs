//! The entry measure e(v) = ½∫|n·v| of a polygon, in a time that grows with the logarithm of its edges.

use crate::geometry::vector::{add, scale, sub, wedge, Point};

/// The angles of the edges, in order, and the running sums of those edges.
#[derive(Debug, Clone)]
pub(super) struct Fan {
    angles: Vec<f64>,
    sums: Vec<Point<2>>,
}

/// The one of `v` and `-v` that points into the upper half plane, with its angle.
pub(super) fn upwards(v: Point<2>) -> (f64, Point<2>) {
    let v = [v[0] * 1.0_f64.copysign(v[1]), v[1].abs()];
    (v[1].atan2(v[0]), v)
}

impl Fan {
    pub fn new(edges: &[[Point<2>; 2]]) -> Self {
        let mut edges: Vec<_> = edges.iter().map(|&[a, b]| upwards(sub(b, a))).collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sums = vec![[0.0; 2]];
        for (k, edge) in edges.iter().enumerate() {
            sums.push(add(sums[k], edge.1));
        }
        Self { angles: edges.iter().map(|edge| edge.0).collect(), sums }
    }

    pub fn entry_measure(&self, v: Point<2>) -> f64 {
        let (angle, v) = upwards(v);
        let before = self.sums[self.angles.partition_point(|&a| a < angle)];
        0.5 * wedge(sub(scale(before, 2.0), self.sums[self.angles.len()]), v)
    }
}
