//! Any intensity, tabulated so that places can be drawn from it.

use crate::geometry::{Point, Window};
use crate::random::Random;
use crate::{Error, Result};
use ndarray::{ArrayViewMutD, Axis};
use rand::Rng;
use std::array::from_fn;

/// The places that are tried before a table counts as empty.
const MOST_TRIES: usize = 2_000_000;

/// The nodes of a regular grid, numbered fastest along the first axis.
#[derive(Debug, Clone, Copy)]
pub struct Nodes<const D: usize> {
    /// The lowest node.
    pub first: Point<D>,
    /// The distance between neighbours along each axis.
    pub step: Point<D>,
    /// Their number along each axis.
    pub counts: [usize; D],
}

impl<const D: usize> Nodes<D> {
    /// About `steps` steps a side over a window's frame and a margin of up to half its diagonal. There
    /// are nodes on the sides of the frame.
    pub fn around(window: &Window<D>, margin: f64, steps: usize) -> Self {
        let (margin, sides, steps) = (margin.min(0.5 * window.diameter()), window.sides(), steps as f64);
        let inner =
            sides.map(|side| (steps * side / (side + 2.0 * margin)).round().max((0.25 * steps).ceil()));
        let beyond: Point<D> = from_fn(|k| (margin / sides[k] * inner[k]).ceil().min((0.5 * steps).ceil()));
        let step = from_fn(|k| sides[k] / inner[k]);
        let first = from_fn(|k| window.lo()[k] - beyond[k] * step[k]);
        Self { first, step, counts: from_fn(|k| (inner[k] + 2.0 * beyond[k]) as usize + 1) }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.counts.iter().product()
    }

    /// Where a node is.
    pub fn at(&self, node: usize) -> Point<D> {
        let index = |k: usize| node / self.counts[..k].iter().product::<usize>() % self.counts[k];
        from_fn(|k| self.first[k] + self.step[k] * index(k) as f64)
    }

    /// The nodes around a point, with the shares that interpolate linearly. Beyond the grid they are those
    /// of the nearest point on it.
    #[inline]
    pub fn corners(&self, p: Point<D>) -> impl Iterator<Item = (usize, f64)> {
        let (mut corner, mut stride) = (0, 1);
        let (mut strides, mut shares) = ([0; D], [0.0; D]);
        for k in 0..D {
            let place = ((p[k] - self.first[k]) / self.step[k]).clamp(0.0, (self.counts[k] - 1) as f64);
            let node = place as usize;
            corner += node * stride;
            strides[k] = if node + 1 < self.counts[k] { stride } else { 0 };
            shares[k] = place - node as f64;
            stride *= self.counts[k];
        }
        (0..1_usize << D).map(move |upper| {
            (0..D).fold((corner, 1.0), |(node, weight), k| match upper >> k & 1 {
                1 => (node + strides[k], weight * shares[k]),
                _ => (node, weight * (1.0 - shares[k])),
            })
        })
    }

    /// The first node well inside the window whose value is negative or not finite. Outside, and within a
    /// step of the boundary, an intensity may well be undefined.
    pub fn first_fault(&self, values: &[f64], window: &Window<D>) -> Option<usize> {
        let step = self.step.into_iter().fold(0.0, f64::max);
        let deep = |p| window.contains(p) && window.boundary_distance(p, step) >= 0.999 * step;
        let mut faults = (0..values.len()).filter(|&node| !(values[node] >= 0.0 && values[node].is_finite()));
        match faults.clone().count() == values.len() {
            true => faults.find(|&node| deep(self.at(node))).or(Some(0)),
            false => faults.find(|&node| deep(self.at(node))),
        }
    }

    /// Gives each value that is not finite the nearest known one along an axis, taking the axes in turn,
    /// and raises negative values to zero.
    pub fn mend(&self, values: &mut [f64]) {
        let shape: Vec<usize> = self.counts.iter().rev().copied().collect();
        let Ok(mut grid) = ArrayViewMutD::from_shape(shape, values) else { return };
        for axis in (0..D).rev() {
            for mut line in grid.lanes_mut(Axis(axis)) {
                let known: Vec<usize> = (0..line.len()).filter(|&k| line[k].is_finite()).collect();
                for k in
                    (0..line.len()).filter(|_| !known.is_empty() && known.len() < self.counts[D - 1 - axis])
                {
                    let after = known.partition_point(|&other| other < k).min(known.len() - 1);
                    let (a, b) = (known[after.saturating_sub(1)], known[after]);
                    line[k] = line[if k.abs_diff(a) < k.abs_diff(b) { a } else { b }];
                }
            }
        }
        grid.mapv_inplace(|value| value.max(0.0));
    }
}

/// An intensity given at the nodes of a grid, and continued unchanged beyond it.
#[derive(Debug, Clone)]
pub struct Table<const D: usize> {
    nodes: Nodes<D>,
    values: Vec<f64>,
    smooth: bool,
    peak: f64,
}

impl<const D: usize> Table<D> {
    /// The same intensity everywhere.
    pub fn constant(value: f64) -> Self {
        let nodes = Nodes { first: [0.0; D], step: [1.0; D], counts: [1; D] };
        Self { nodes, values: vec![value], smooth: false, peak: value }
    }

    /// Between nodes the intensity is multilinear if `smooth`, and otherwise that of the nearest node.
    pub fn new(nodes: Nodes<D>, values: Vec<f64>, smooth: bool) -> Result<Self> {
        if values.is_empty() || values.len() != nodes.count() || !values.iter().all(|&v| v >= 0.0) {
            return Err(Error::input("The model's intensity is damaged. Build the model again."));
        }
        let peak = values.iter().copied().fold(0.0, f64::max);
        Ok(Self { nodes, values, smooth, peak })
    }

    /// The integral by a rule such as [`Window::interior_nodes`].
    pub fn integral(&self, rule: &[(Point<D>, f64)]) -> f64 {
        rule.iter().map(|&(p, weight)| weight * self.at(p)).sum()
    }

    /// The grid, and the values at its nodes.
    pub fn parts(&self) -> (Nodes<D>, &[f64]) {
        (self.nodes, &self.values)
    }

    /// The greatest intensity.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The intensity at a point.
    pub fn at(&self, p: Point<D>) -> f64 {
        if self.smooth {
            return self.nodes.corners(p).map(|(node, share)| share * self.values[node]).sum();
        }
        let Nodes { first, step, counts } = self.nodes;
        let nearest = |k: usize| (((p[k] - first[k]) / step[k] + 0.5) as usize).min(counts[k] - 1);
        self.values[(0..D).rev().fold(0, |node, k| node * counts[k] + nearest(k))]
    }

    /// A place in the window, with a density in proportion to the table.
    pub fn draw(&self, window: &Window<D>, random: &mut Random) -> Result<Point<D>> {
        for _ in 0..MOST_TRIES {
            let p = window.random_place(random)?;
            if self.keeps(p, random) {
                return Ok(p);
            }
        }
        Err(Error::input(
            "`density` is next to zero throughout the window, against its peak. Give a smoother one.",
        ))
    }

    /// Whether a point of a process of the peak intensity survives thinning to this trend.
    pub fn keeps(&self, p: Point<D>, random: &mut Random) -> bool {
        self.values.len() == 1 || random.random::<f64>() * self.peak < self.at(p)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_interpolated_exactly_and_held_beyond_the_grid() {
        let nodes = Nodes { first: [1.0, 0.0], step: [2.0, 1.0], counts: [2, 2] };
        let plane = |smooth| Table::new(nodes, vec![1.0, 3.0, 11.0, 13.0], smooth).unwrap();
        assert_eq!(plane(true).at([1.5, 0.75]), 9.0);
        assert_eq!(plane(true).at([7.0, -4.0]), 3.0);
        assert_eq!(plane(false).at([1.5, 0.75]), 11.0);
    }

    #[test]
    fn unknown_values_take_the_nearest_known_one() {
        let nodes = Nodes { first: [0.0; 2], step: [1.0; 2], counts: [4, 2] };
        let mut values = [-1.0, f64::NAN, f64::INFINITY, 5.0, f64::NAN, f64::NAN, f64::NAN, f64::NAN];
        nodes.mend(&mut values);
        assert_eq!(values, [0.0, 0.0, 5.0, 5.0, 0.0, 0.0, 5.0, 5.0]);
    }
}
