//! Convex hulls in 3D (Barber, Dobkin and Huhdanpaa, The quickhull algorithm for convex hulls).
//!
//! Cut ends lie by the thousand in the flat faces of a specimen, where rounding would give contradictory answers.
//! So the points are put on a fine grid, and every decision is made exactly in integers.

use super::shell::Shell;
use crate::geometry::vector::{bounds, distance, dot, norm, scale, sub, Point};
use crate::{Error, Job, Result};
use std::array::from_fn;
use std::collections::HashMap;

/// The steps of the grid along the diagonal. Products of three differences fit an `i128`.
const STEPS: f64 = (1_u64 << 40) as f64;

type Node = [i64; 3];

struct Face {
    corners: [u32; 3],
    /// The face beyond the edge that starts at each corner.
    beyond: [usize; 3],
    normal: [i128; 3],
    /// The points above this face that no other has claimed.
    above: Vec<u32>,
    gone: bool,
}

/// The hull of some points.
pub(super) struct Hull {
    nodes: Vec<Node>,
    faces: Vec<Face>,
    origin: Point<3>,
    step: f64,
}

impl Hull {
    /// `None` if the points lie in a plane.
    pub fn new(points: &[Point<3>], job: &Job) -> Result<Option<Self>> {
        job.check_memory(64.0 * points.len() as f64, "The convex hull", "Take it of a part of the data.")?;
        let [origin, hi] = bounds(points.iter().copied());
        let step = distance(origin, hi) / STEPS;
        let nodes = points.iter().map(|&p| sub(p, origin).map(|x| (x / step).round() as i64)).collect();
        let mut hull = Self { nodes, faces: Vec::new(), origin, step };
        if points.len() < 4 || !hull.start() {
            return Ok(None);
        }
        hull.share_out(0..points.len() as u32, 0, job)?;
        let mut face = 0;
        while face < hull.faces.len() {
            let above = hull.faces[face].above.iter().copied();
            if let Some(peak) = above.max_by_key(|&point| hull.height(&hull.faces[face], point)) {
                hull.extend_to(peak, face, job)?;
            }
            face += 1;
        }
        Ok(Some(hull))
    }

    fn offset(&self, from: u32, to: u32) -> [i128; 3] {
        from_fn(|k| i128::from(self.nodes[to as usize][k] - self.nodes[from as usize][k]))
    }

    fn face(&self, corners: [u32; 3], beyond: [usize; 3]) -> Face {
        let (a, b) = (self.offset(corners[0], corners[1]), self.offset(corners[0], corners[2]));
        let normal = from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
        Face { corners, beyond, normal, above: Vec::new(), gone: false }
    }

    /// The height of a point over a face, times twice the face's area.
    fn height(&self, face: &Face, point: u32) -> i128 {
        self.offset(face.corners[0], point).iter().zip(face.normal).map(|(x, normal)| x * normal).sum()
    }

    /// Makes a large tetrahedron, unless there is none but a flat one.
    fn start(&mut self) -> bool {
        let best =
            |size: &dyn Fn(u32) -> i128| (0..self.nodes.len() as u32).max_by_key(|&k| size(k)).unwrap_or(0);
        let a = best(&|k| i128::from(self.nodes[k as usize][0]));
        let b = best(&|k| self.offset(a, k).iter().map(|x| x.abs()).sum());
        let c = best(&|k| self.face([a, b, k], [0; 3]).normal.iter().map(|x| x.abs()).sum());
        let base = self.face([a, b, c], [0; 3]);
        let d = best(&|k| self.height(&base, k).abs());
        let height = self.height(&base, d) as f64;
        let (b, c) = if height > 0.0 { (c, b) } else { (b, c) };
        let faces =
            [([a, b, c], [1, 2, 3]), ([b, a, d], [0, 3, 2]), ([c, b, d], [0, 1, 3]), ([a, c, d], [0, 2, 1])];
        self.faces = faces.map(|(corners, beyond)| self.face(corners, beyond)).into();
        height.abs() > 1e-7 * STEPS * norm(base.normal.map(|x| x as f64))
    }

    /// Gives each point to a face, from number `first` on, that it is above.
    fn share_out(&mut self, points: impl Iterator<Item = u32>, first: usize, job: &Job) -> Result<()> {
        for point in points {
            job.check()?;
            if let Some(face) =
                (first..self.faces.len()).find(|&face| self.height(&self.faces[face], point) > 0)
            {
                self.faces[face].above.push(point);
            }
        }
        Ok(())
    }

    /// Replaces the faces that a point is above, of which `seen` is one, by a cone to it.
    fn extend_to(&mut self, peak: u32, seen: usize, job: &Job) -> Result<()> {
        let (mut open, mut horizon, mut loose) = (vec![seen], Vec::new(), Vec::new());
        self.faces[seen].gone = true;
        while let Some(face) = open.pop() {
            loose.extend(std::mem::take(&mut self.faces[face].above));
            let Face { corners, beyond, .. } = self.faces[face];
            for (k, next) in beyond.into_iter().enumerate() {
                if self.height(&self.faces[next], peak) <= 0 {
                    horizon.push((corners[k], corners[(k + 1) % 3], next));
                } else if !std::mem::replace(&mut self.faces[next].gone, true) {
                    open.push(next);
                }
            }
        }
        let first = self.faces.len();
        let starting: HashMap<u32, usize> =
            horizon.iter().zip(first..).map(|(edge, face)| (edge.0, face)).collect();
        let ending: HashMap<u32, usize> =
            horizon.iter().zip(first..).map(|(edge, face)| (edge.1, face)).collect();
        for (from, to, kept) in horizon {
            let side = self.faces[kept].corners.iter().position(|&corner| corner == to).unwrap_or(0);
            self.faces[kept].beyond[side] = self.faces.len();
            self.faces.push(self.face([from, to, peak], [kept, starting[&to], ending[&from]]));
        }
        self.share_out(loose.into_iter(), first, job)
    }

    /// The plane of each face: its unit normal, and how far along that it lies from `centre`.
    pub fn planes(&self, centre: Point<3>) -> impl Iterator<Item = (Point<3>, f64)> + '_ {
        self.faces.iter().filter(|face| !face.gone).map(move |face| {
            let normal = face.normal.map(|x| x as f64);
            let normal = scale(normal, 1.0 / norm(normal));
            let corner = self.nodes[face.corners[0] as usize].map(|x| x as f64 * self.step);
            (normal, dot(normal, sub(corner, sub(centre, self.origin))))
        })
    }

    /// The surface, on the `points` from which the hull was made.
    pub fn shell(&self, points: &[Point<3>]) -> Shell {
        let faces = self.faces.iter().filter(|face| !face.gone).map(|face| face.corners).collect();
        Shell { vertices: points.to_vec(), faces }.compacted()
    }
}

impl Shell {
    /// The surface of the convex hull of some points.
    pub fn hull(points: &[Point<3>], job: &Job) -> Result<Self> {
        let flat = || {
            Error::input("The data lie in one plane, so their hull has no volume. Give the window yourself.")
        };
        Ok(Hull::new(points, job)?.ok_or_else(flat)?.shell(points))
    }
}
