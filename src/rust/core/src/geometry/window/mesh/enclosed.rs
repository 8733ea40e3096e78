//! What a closed mesh encloses.

use super::tree::{Tree, Triangle};
use crate::geometry::frame::Frame;
use crate::geometry::mesh::area_vector;
use crate::geometry::vector::{add, distance, dot, lerp, norm, scale, sub, Point};
use crate::geometry::window::region::{range, stretches_between};
use crate::geometry::window::sampled::Shape;
use crate::{Job, Result};
use std::array::from_fn;
use std::sync::OnceLock;

/// The cells along each side of the frame. Most lie wholly inside or outside, and answer for their points.
const CELLS: usize = 32;
/// The normals of many faces are merged on a cube with this many bins along a side, which errs by under 0.05%.
const BINS: usize = 25;

/// The points that triangles enclose, whose corners run anticlockwise when seen from outside.
#[derive(Debug)]
pub(in crate::geometry::window) struct Mesh {
    tree: Tree,
    volume: f64,
    surface: f64,
    /// The faces' area vectors, or sums of those that are nearly parallel.
    normals: Vec<Point<3>>,
    cells: OnceLock<Vec<Option<bool>>>,
}

impl Mesh {
    pub fn new(triangles: Vec<Triangle>, job: &Job) -> Result<Self> {
        let tree = Tree::new(triangles, job)?;
        let (centre, areas) =
            (lerp(tree.frame.lo, tree.frame.hi, 0.5), tree.triangles().iter().map(|&t| area_vector(t)));
        let cones = areas
            .clone()
            .zip(tree.triangles())
            .map(|(area, triangle)| dot(area, sub(triangle[0], centre)) / 3.0);
        let (volume, surface) = (cones.sum(), areas.clone().map(norm).sum());
        let normals = if areas.len() > 3 * BINS * BINS { merged(areas) } else { areas.collect() };
        Ok(Self { tree, volume, surface, normals, cells: OnceLock::new() })
    }

    /// Whether the cell of a point in the frame is inside or outside, unless the boundary may cross it.
    fn cell_at(&self, p: Point<3>) -> Option<bool> {
        let cells = self.cells.get_or_init(|| {
            let mut cells = vec![None; CELLS.pow(3)];
            self.classify([0; 3], CELLS, &mut cells);
            cells
        });
        let frame = &self.tree.frame;
        let [x, y, z] =
            from_fn(|k| (((p[k] - frame.lo[k]) / frame.sides()[k] * CELLS as f64) as usize).min(CELLS - 1));
        cells[(z * CELLS + y) * CELLS + x]
    }

    fn classify(&self, first: [usize; 3], count: usize, cells: &mut [Option<bool>]) {
        let (frame, half) = (&self.tree.frame, 0.5 * count as f64);
        let centre = from_fn(|k| frame.lo[k] + (first[k] as f64 + half) / CELLS as f64 * frame.sides()[k]);
        let radius = half / CELLS as f64 * frame.diagonal() + 4.0 * self.tree.slack;
        if self.tree.distance(centre, radius) >= radius {
            let inside = Some(self.tree.encloses(centre));
            for (z, y) in (0..count).flat_map(|z| (0..count).map(move |y| (z, y))) {
                cells[((first[2] + z) * CELLS + first[1] + y) * CELLS + first[0]..][..count].fill(inside);
            }
        } else if count > 1 {
            (0..8).for_each(|child| {
                self.classify(from_fn(|k| first[k] + (child >> k & 1) * count / 2), count / 2, cells)
            });
        }
    }
}

fn merged(areas: impl Iterator<Item = Point<3>>) -> Vec<Point<3>> {
    let mut sums = vec![[0.0; 3]; 3 * BINS * BINS];
    for area in areas.filter(|&area| area != [0.0; 3]) {
        let main = (1..3).fold(0, |best, k| if area[k].abs() > area[best].abs() { k } else { best });
        let bin = |k: usize| {
            ((0.5 * (area[(main + k) % 3] / area[main] + 1.0) * BINS as f64) as usize).min(BINS - 1)
        };
        let sum = &mut sums[(main * BINS + bin(1)) * BINS + bin(2)];
        *sum = add(*sum, scale(area, area[main].signum()));
    }
    sums.retain(|&sum| sum != [0.0; 3]);
    sums
}

impl Shape for Mesh {
    fn frame(&self) -> Frame<3> {
        self.tree.frame
    }

    fn span(&self, u: Point<3>) -> [f64; 2] {
        range(self.tree.triangles().iter().flatten().map(|&p| dot(p, u)))
    }

    fn volume(&self) -> f64 {
        self.volume
    }

    fn surface(&self) -> f64 {
        self.surface
    }

    fn entry_measure(&self, v: Point<3>) -> f64 {
        0.5 * self.normals.iter().map(|&normal| dot(normal, v).abs()).sum::<f64>()
    }

    fn contains(&self, p: Point<3>) -> bool {
        let Tree { frame, slack, .. } = self.tree;
        frame.grown(slack).contains(p)
            && self
                .cell_at(p)
                .unwrap_or_else(|| self.tree.encloses(p) || self.tree.distance(p, slack) < slack)
    }

    fn boundary_distance(&self, p: Point<3>, limit: f64) -> f64 {
        self.tree.distance(p, limit)
    }

    fn clip_segment(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>) {
        let mut shares = Vec::new();
        self.tree.crossings(a, b, &mut shares);
        stretches_between(shares, self.tree.slack / distance(a, b), |t| self.contains(lerp(a, b, t)), inside);
    }

    fn clip_row(&self, y: f64, z: f64, inside: &mut Vec<[f64; 2]>) {
        self.clip_segment([self.tree.frame.lo[0], y, z], [self.tree.frame.hi[0], y, z], inside);
    }

    fn voxels(&self) -> Option<[usize; 3]> {
        None
    }
}
