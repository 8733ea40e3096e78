//! Closed surfaces, as lists of vertices and faces.

use super::tree::Triangle;
use crate::geometry::vector::Point;
use crate::{Error, Job, Result};

/// The bytes that a face takes, with its share of the indices over it.
const BYTES_PER_FACE: f64 = 250.0;

/// A closed surface, whose faces run anticlockwise when seen from outside.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Shell {
    /// The corners.
    pub vertices: Vec<Point<3>>,
    /// Each face has three of the `vertices`.
    pub faces: Vec<[u32; 3]>,
}

impl Shell {
    pub(in crate::geometry::window) fn triangles(&self, job: &Job) -> Result<Vec<Triangle>> {
        self.check(job)?;
        Ok(self.faces.iter().map(|&face| self.triangle(face)).collect())
    }

    pub(super) fn triangle(&self, face: [u32; 3]) -> Triangle {
        face.map(|k| self.vertices[k as usize])
    }

    pub(super) fn check(&self, job: &Job) -> Result<()> {
        let sound = !self.faces.is_empty()
            && self.faces.iter().flatten().all(|&k| (k as usize) < self.vertices.len())
            && self.vertices.iter().flatten().all(|x| x.is_finite());
        if !sound {
            return Err(Error::input(
                "The mesh of the window is damaged. Build it again with mesh_window().",
            ));
        }
        job.check_memory(
            BYTES_PER_FACE * self.faces.len() as f64,
            "The mesh of the window",
            "Use fewer faces.",
        )
    }

    /// The same faces, without the vertices that none of them has.
    pub(super) fn compacted(self) -> Self {
        let mut numbers = vec![None; self.vertices.len()];
        self.faces.iter().flatten().for_each(|&k| numbers[k as usize] = Some(0));
        let mut vertices = Vec::new();
        for (number, &vertex) in numbers.iter_mut().zip(&self.vertices).filter(|(number, _)| number.is_some())
        {
            *number = Some(vertices.len() as u32);
            vertices.push(vertex);
        }
        let faces = self.faces.iter().map(|face| face.map(|k| numbers[k as usize].unwrap_or(0))).collect();
        Self { vertices, faces }
    }
}
