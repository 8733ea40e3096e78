//! The triangles of a mesh file, and their division into surfaces.

use crate::geometry::Point;
use crate::numerics::Partition;
use crate::{Job, Result};
use std::collections::HashMap;

/// Triangles, each of which belongs to a named object.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Triangles {
    /// The corners of all triangles.
    pub vertices: Vec<Point<3>>,
    /// Indices into the vertices, anticlockwise seen from the outside.
    pub faces: Vec<[usize; 3]>,
    /// For each face, an index into the names.
    pub objects: Vec<usize>,
    /// The name of each object, which may be empty.
    pub names: Vec<String>,
}

impl Triangles {
    /// Merges the vertices that have the same coordinates.
    pub fn weld(&mut self, job: &Job) -> Result<()> {
        let (mut index, mut distinct) = (HashMap::new(), Vec::new());
        for corner in self.faces.iter_mut().flatten() {
            job.check()?;
            let point = self.vertices[*corner];
            // Adding zero makes -0 equal to 0.
            *corner = *index.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                distinct.push(point);
                distinct.len() - 1
            });
        }
        self.vertices = distinct;
        Ok(())
    }

    /// For each face, a label that it shares with the faces that vertices connect it to.
    pub fn pieces(&self, job: &Job) -> Result<Vec<usize>> {
        let mut pieces = Partition::new(self.vertices.len());
        for &[a, b, c] in &self.faces {
            job.check()?;
            pieces.join_all([[a, b], [a, c]]);
        }
        Ok(self.faces.iter().map(|face| pieces.root(face[0])).collect())
    }

    /// Adds a polygon to an object. Ears are cut off one by one, so it need not be convex.
    pub(super) fn push_polygon(&mut self, mut corners: Vec<usize>, object: usize, job: &Job) -> Result<()> {
        let origin = self.vertices[corners[0]];
        let at = |k: usize| -> Point<3> { std::array::from_fn(|axis| self.vertices[k][axis] - origin[axis]) };
        // Twice the signed area of a triangle, seen along an axis.
        let area = |[a, b, c]: [Point<3>; 3], axis: usize| {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            (b[u] - a[u]) * (c[v] - a[v]) - (b[v] - a[v]) * (c[u] - a[u])
        };
        let normal: Point<3> = [0, 1, 2]
            .map(|axis| corners.windows(2).map(|e| area([[0.0; 3], at(e[0]), at(e[1])], axis)).sum());
        let axis = (0..3).max_by(|&a, &b| normal[a].abs().total_cmp(&normal[b].abs())).unwrap_or(0);
        let turn = |a: usize, b: usize, c: usize| area([at(a), at(b), at(c)], axis) * normal[axis].signum();
        while corners.len() >= 3 {
            job.check()?;
            let n = corners.len();
            let ear = |k: usize| [corners[k - 1], corners[k % n], corners[(k + 1) % n]];
            let is_ear = |&k: &usize| {
                let [a, b, c] = ear(k);
                let inside = |&p: &usize| {
                    ![a, b, c].contains(&p) && turn(a, b, p).min(turn(b, c, p)).min(turn(c, a, p)) >= 0.0
                };
                turn(a, b, c) > 0.0 && !corners.iter().any(inside)
            };
            let k = (1..=n).find(is_ear).unwrap_or(1);
            self.faces.push(ear(k));
            self.objects.push(object);
            corners.remove(k % n);
        }
        Ok(())
    }
}
