//! Smooth centre lines.

use super::field::{gauge, trust, Field, Node};
use crate::geometry::vector::{add, advance, norm, scale, sub, unit, Point};
use crate::geometry::{path_length, step_count, Walker};

/// A fibre or a stretch of one: two or more points, about a gauge apart.
#[derive(Debug, Clone)]
pub struct Strand<const D: usize> {
    pub path: Vec<Point<D>>,
    pub radius: f64,
}

/// The direction of a path at a vertex.
pub fn tangent_at<const D: usize>(path: &[Point<D>], k: usize) -> Point<D> {
    let chord = sub(path[(k + 1).min(path.len() - 1)], path[k.saturating_sub(1)]);
    unit(chord).unwrap_or(std::array::from_fn(|axis| f64::from(axis == 0)))
}

/// The value that half the weight lies below.
pub fn weighted_median(mut values: Vec<(f64, f64)>) -> Option<f64> {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * values.iter().map(|v| v.1).sum::<f64>();
    let middle = values.iter().find(|v| {
        rest -= v.1;
        rest <= 0.0
    });
    middle.map(|v| v.0)
}

/// Local quadratic regression on the nodes' numbers, over `half` nodes to either side.
fn regress<const D: usize>(nodes: &[Node<D>], half: usize) -> Vec<Point<D>> {
    let fit = |k: usize| {
        // Near an end the window widens inwards, so that it holds as many nodes.
        let reach = (2 * half).saturating_sub(k.min(nodes.len() - 1 - k)).max(half);
        let (mut m, mut sums) = ([0.0; 5], [[0.0; D]; 3]);
        for (j, node) in nodes.iter().enumerate().take(k + reach + 1).skip(k.saturating_sub(reach)) {
            let x = j as f64 - k as f64;
            let mut term =
                (0.02 + node.clear * node.clear) * (1.0 - (x / (reach + 1) as f64).powi(2)).powi(2);
            for power in 0..5 {
                m[power] += term;
                if power < 3 {
                    sums[power] = advance(sums[power], sub(node.at, nodes[k].at), term);
                }
                term *= x;
            }
        }
        // The penalty keeps a strand of a few nodes straight.
        m[4] += 10.0;
        let minors = [m[2] * m[4] - m[3] * m[3], m[2] * m[3] - m[1] * m[4], m[1] * m[3] - m[2] * m[2]];
        let determinant: f64 = (0..3).map(|i| minors[i] * m[i]).sum();
        (0..3).fold(nodes[k].at, |p, i| advance(p, sums[i], minors[i] / determinant))
    };
    (0..nodes.len()).map(fit).collect()
}

/// The smoothest curve that stays close to the nodes.
fn smooth<const D: usize>(field: &Field<D>, nodes: &[Node<D>], radius: f64) -> Vec<Point<D>> {
    let close = |path: &Vec<Point<D>>| {
        let misses: Vec<_> =
            nodes.iter().zip(path).map(|(node, &p)| scale(sub(node.at, p), node.clear.max(0.5))).collect();
        let allowed = 5.0 * (0.1 * radius + 0.2 + 0.15 * field.jitter);
        misses.windows(5).all(|run| norm(run.iter().fold([0.0; D], |a, &b| add(a, b))) < allowed)
    };
    [32, 16, 8].iter().map(|&half| regress(nodes, half)).find(close).unwrap_or_else(|| regress(nodes, 4))
}

impl<const D: usize> Strand<D> {
    /// A smooth strand along two or more nodes.
    pub fn through(field: &Field<D>, nodes: &[Node<D>], radius: f64) -> Self {
        let rough = Self { path: nodes.iter().map(|node| node.at).collect(), radius };
        let nodes: Vec<_> = rough.resampled().into_iter().map(|at| Node { at, radius, clear: 1.0 }).collect();
        Self { path: smooth(field, &nodes, radius), radius }
    }

    pub fn length(&self) -> f64 {
        path_length(&self.path)
    }

    /// The position and outward direction of the first (0) or last (1) end.
    pub fn end(&self, which: usize) -> (Point<D>, Point<D>) {
        let k = which * (self.path.len() - 1);
        (self.path[k], scale(tangent_at(&self.path, k), 2.0 * which as f64 - 1.0))
    }

    /// Points at equal steps between two arc lengths, which may lie beyond the ends.
    pub fn stretch(&self, from: f64, to: f64) -> Vec<Point<D>> {
        let mut path = self.path.clone();
        path.dedup();
        if path.len() < 2 {
            return self.path.clone();
        }
        let (steps, mut walker) = (step_count(to - from, gauge(self.radius)), Walker::new(&path));
        (0..=steps).map(|k| walker.at(from + (to - from) * k as f64 / steps as f64).0).collect()
    }

    pub fn resampled(&self) -> Vec<Point<D>> {
        self.stretch(0.0, self.length())
    }

    /// Measures the centre and the radius afresh all along, and smooths.
    pub fn polish(&mut self, field: &Field<D>) {
        for _ in 0..2 {
            let (path, radius) = (self.resampled(), self.radius);
            let measure = |(k, &at): (usize, &Point<D>)| {
                field.section(at, tangent_at(&path, k), radius).unwrap_or(Node { at, radius, clear: 0.0 })
            };
            let nodes: Vec<_> = path.iter().enumerate().map(measure).collect();
            let radii = nodes
                .iter()
                .map(|node| (node.radius, 0.05 + trust::<D>(node.radius - radius, radius).sqrt()));
            self.radius = weighted_median(radii.collect()).unwrap_or(radius).max(0.3);
            self.path = smooth(field, &nodes, self.radius);
        }
    }
}
