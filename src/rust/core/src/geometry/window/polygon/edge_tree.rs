//! A static tree of bounding boxes over planar edges.

use crate::geometry::vector::{bounds, Point};

const LEAF: usize = 6;

/// Edges, ordered so that each node of an implicit binary tree covers a run of them.
#[derive(Debug, Clone)]
pub struct EdgeTree {
    edges: Vec<[Point<2>; 2]>,
    boxes: Vec<[Point<2>; 2]>,
}

impl EdgeTree {
    pub fn new(mut edges: Vec<[Point<2>; 2]>) -> Self {
        let mut boxes = vec![[[0.0; 2]; 2]; 2 * edges.len().div_ceil(LEAF).next_power_of_two()];
        build(&mut edges, &mut boxes, 1);
        Self { edges, boxes }
    }

    pub fn edges(&self) -> &[[Point<2>; 2]] {
        &self.edges
    }

    /// Visits the edges of every leaf that is reached through boxes that `wanted` accepts.
    pub fn visit(
        &self,
        wanted: &impl Fn(&[Point<2>; 2]) -> bool,
        visit: &mut impl FnMut(Point<2>, Point<2>),
    ) {
        self.descend(1, &self.edges, wanted, visit);
    }

    fn descend(
        &self,
        node: usize,
        edges: &[[Point<2>; 2]],
        wanted: &impl Fn(&[Point<2>; 2]) -> bool,
        visit: &mut impl FnMut(Point<2>, Point<2>),
    ) {
        if !wanted(&self.boxes[node]) {
            return;
        }
        if edges.len() <= LEAF {
            return edges.iter().for_each(|&[a, b]| visit(a, b));
        }
        let (left, right) = edges.split_at(edges.len() / 2);
        self.descend(2 * node, left, wanted, visit);
        self.descend(2 * node + 1, right, wanted, visit);
    }
}

fn build(edges: &mut [[Point<2>; 2]], boxes: &mut [[Point<2>; 2]], node: usize) {
    let [lo, hi] = bounds(edges.iter().flatten().copied());
    boxes[node] = [lo, hi];
    if edges.len() <= LEAF {
        return;
    }
    let axis = usize::from(hi[1] - lo[1] > hi[0] - lo[0]);
    let middle = edges.len() / 2;
    edges.select_nth_unstable_by(middle, |e, f| {
        (e[0][axis] + e[1][axis]).total_cmp(&(f[0][axis] + f[1][axis]))
    });
    let (left, right) = edges.split_at_mut(middle);
    build(left, boxes, 2 * node);
    build(right, boxes, 2 * node + 1);
}
