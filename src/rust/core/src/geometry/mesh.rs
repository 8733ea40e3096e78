//! Collections of triangle meshes, and the consistency of their orientation.

use super::vector::{cross, norm, scale, sub, Point};
use crate::{Error, Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Surfaces, each made of triangles. The faces of a surface are consecutive.
#[derive(Debug, Clone)]
pub struct Meshes {
    vertices: Vec<Point<3>>,
    faces: Vec<[u32; 3]>,
    owners: Vec<u32>,
}

/// How the faces of some meshes agree on which side is the front.
#[derive(Debug, Clone, Default)]
pub struct Winding {
    /// The pairs of faces that run along their common edge in the same sense.
    pub clashes: Vec<[usize; 2]>,
    /// The faces to turn over, so that each connected sheet agrees with most of its area.
    pub flips: Vec<usize>,
    /// A face of each sheet that has only one side, so that no turning helps.
    pub one_sided: Vec<usize>,
}

impl Meshes {
    /// Face `k` joins three of the `vertices` and belongs to surface `owners[k]`.
    pub fn new(vertices: Vec<Point<3>>, faces: Vec<[u32; 3]>, owners: Vec<u32>) -> Result<Self> {
        let consistent = faces.len() == owners.len()
            && owners.first().is_none_or(|&first| first == 0)
            && owners.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) <= 1)
            && faces.iter().flatten().all(|&k| (k as usize) < vertices.len())
            && vertices.iter().flatten().all(|x| x.is_finite());
        if !consistent {
            return Err(Error::input("The surfaces are damaged. Build them again with as_surfaces()."));
        }
        Ok(Self { vertices, faces, owners })
    }

    /// The number of surfaces.
    pub fn count(&self) -> usize {
        self.owners.last().map_or(0, |&last| last as usize + 1)
    }

    /// The indices of the faces of one surface.
    pub fn faces_of(&self, surface: usize) -> Range<usize> {
        let before = |limit: usize| self.owners.partition_point(|&owner| (owner as usize) < limit);
        before(surface)..before(surface + 1)
    }

    /// The corners of a face.
    pub fn triangle(&self, face: usize) -> [Point<3>; 3] {
        self.faces[face].map(|k| self.vertices[k as usize])
    }

    /// The normal of every face, as long as the face's area.
    pub fn area_vectors(&self) -> Vec<Point<3>> {
        (0..self.faces.len()).map(|face| area_vector(self.triangle(face))).collect()
    }

    /// Compares neighbouring faces. Vertices at one place count as one, so loose triangles are checked
    /// too. An edge where three or more faces meet says nothing.
    pub fn winding(&self, job: &Job) -> Result<Winding> {
        job.begin(self.faces.len());
        let sheets = (0..self.count()).into_par_iter().map(|k| self.winding_of(self.faces_of(k), job));
        let mut all = Winding::default();
        for part in sheets.collect::<Result<Vec<_>>>()? {
            all.clashes.extend(part.clashes);
            all.flips.extend(part.flips);
            all.one_sided.extend(part.one_sided);
        }
        Ok(all)
    }

    fn winding_of(&self, faces: Range<usize>, job: &Job) -> Result<Winding> {
        let first = faces.start;
        let neighbours = self.neighbours(faces.clone(), job)?;
        let mut winding = Winding::default();
        let mut turned: Vec<Option<bool>> = vec![None; faces.len()];
        for seed in 0..faces.len() {
            if turned[seed].is_some() {
                continue;
            }
            turned[seed] = Some(false);
            let (mut sheet, mut next, mut balance, mut two_sided) = (vec![seed], 0, 0.0, true);
            while let Some(&face) = sheet.get(next) {
                job.check()?;
                next += 1;
                let own = turned[face] == Some(true);
                balance += norm(area_vector(self.triangle(first + face))) * if own { -1.0 } else { 1.0 };
                for &(other, clash) in neighbours[face].iter().flatten() {
                    if clash && face < other {
                        winding.clashes.push([first + face, first + other]);
                    }
                    if turned[other].is_none() {
                        sheet.push(other);
                    }
                    two_sided &= *turned[other].get_or_insert(own != clash) == (own != clash);
                }
            }
            let minority = sheet.iter().filter(|&&face| turned[face] == Some(balance >= 0.0));
            winding.flips.extend(minority.map(|face| first + face));
            winding.one_sided.extend((!two_sided).then_some(first + seed));
        }
        winding.clashes.sort_unstable();
        job.advance(faces.len())?;
        Ok(winding)
    }

    /// The face beyond each edge of each face, counted from the first, and whether the two clash.
    #[allow(clippy::type_complexity)] // Naming this type would not make it clearer.
    fn neighbours(&self, faces: Range<usize>, job: &Job) -> Result<Vec<[Option<(usize, bool)>; 3]>> {
        // Adding zero turns -0 into 0.
        let place = |k: u32| self.vertices[k as usize].map(|x| (x + 0.0).to_bits());
        let own = &self.faces[faces];
        let mut places: Vec<_> = own.iter().flatten().map(|&k| place(k)).collect();
        places.par_sort_unstable();
        places.dedup();
        let mut edges = Vec::with_capacity(3 * own.len());
        for (face, corners) in own.iter().enumerate() {
            job.check()?;
            let corners = corners.map(|k| places.partition_point(|p| *p < place(k)) as u32);
            for side in 0..3 {
                let (a, b) = (corners[side], corners[(side + 1) % 3]);
                edges.push(([a.min(b), a.max(b)], face, side as u8, a < b));
            }
        }
        edges.par_sort_unstable();
        let mut neighbours = vec![[None; 3]; own.len()];
        for shared in edges.chunk_by(|a, b| a.0 == b.0) {
            if let [a, b] = shared {
                neighbours[a.1][a.2 as usize] = Some((b.1, a.3 == b.3));
                neighbours[b.1][b.2 as usize] = Some((a.1, a.3 == b.3));
            }
        }
        Ok(neighbours)
    }
}

/// The normal of a triangle, as long as the triangle's area.
pub fn area_vector([a, b, c]: [Point<3>; 3]) -> Point<3> {
    scale(cross(sub(b, a), sub(c, a)), 0.5)
}
