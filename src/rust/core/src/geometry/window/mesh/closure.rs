//! From triangles as a program wrote them to a closed surface that faces outwards.

use super::enclosed::Mesh;
use super::shell::Shell;
use super::tree::{Tree, Triangle, RAY};
use super::union::{overlap_error, Parts};
use crate::error::short;
use crate::geometry::mesh::area_vector;
use crate::geometry::vector::{advance, bounds, distance, distance_to_segment, dot, lerp, norm, sub, Point};
use crate::geometry::window::sampled::{rows_through, Shape};
use crate::numerics::Partition;
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// A seam is closed if its two sides are within this share of the diagonal, as single precision leaves them.
const SEAM: f64 = 1e-6;
/// Beyond so many unmatched edges, no vertices are sought along them.
const MOST_UNMATCHED: usize = 20_000;

impl Shell {
    /// The surface of what some faces enclose, however they are wound. Vertices at one place are merged, and parts that
    /// touch or overlap are united. It is an error if the faces leave a hole, or a part passes through itself.
    pub fn closed(self, job: &Job) -> Result<Self> {
        let shell = self.boundary(job)?;
        shell.check_volume(job)?;
        Ok(shell)
    }

    /// The same surface, before the last check.
    pub(super) fn boundary(mut self, job: &Job) -> Result<Self> {
        self.check(job)?;
        let [lo, hi] = bounds(self.faces.iter().flat_map(|&face| self.triangle(face)));
        let gap = SEAM * distance(lo, hi);
        let given = self.faces.clone();
        let merged = self.weld_all(gap, job)?;
        let open = self.open_edges(&self.faces, gap, job)?;
        if let Some(&[first, _]) = open.first() {
            return Err(Error::input(format!(
                "The mesh is open: {} of its edges have a face on one side only, the first at ({}). A window needs a \
                 closed surface. Fill the holes, or take the convex hull with hull_window().",
                open.len(),
                self.vertices[first as usize].map(short).join(", ")
            )));
        }
        let flat = || {
            Error::input("The mesh encloses no volume. A window needs a closed surface around the specimen.")
        };
        if self.faces.is_empty() || (0..3).any(|k| lo[k] == hi[k]) {
            return Err(flat());
        }
        let parts = Parts::new(self.parts(&given, &merged, gap, job)?, distance(lo, hi), gap, job)?;
        let turned = if parts.touch { Vec::new() } else { self.turned_outwards(job)? };
        let shell = if parts.touch || turned.iter().any(|face| face.1) {
            Self::of_triangles(parts.union(job)?, gap, job)?
        } else {
            Self { vertices: self.vertices, faces: turned.into_iter().map(|face| face.0).collect() }
        };
        drop(parts);
        if shell.faces.is_empty() {
            return Err(flat());
        }
        Ok(shell.compacted())
    }

    fn of_triangles(triangles: Vec<Triangle>, gap: f64, job: &Job) -> Result<Self> {
        let faces = (0..triangles.len() as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
        let mut shell = Self { vertices: triangles.concat(), faces };
        shell.weld_all(gap, job)?;
        Ok(shell)
    }

    /// The triangles, each with the number of its closed part. `given` are the faces before their vertices were
    /// `merged`. What was closed then stays a part of its own, and the rest hangs together by the merged vertices.
    fn parts(&self, given: &[[u32; 3]], merged: &[u32], gap: f64, job: &Job) -> Result<Vec<(Triangle, u32)>> {
        let count = self.vertices.len();
        let mut joined = Partition::new(2 * count);
        joined.join_all(edges(given).into_iter().map(|edge| edge.map(|k| k as usize)));
        let mut is_open = vec![false; count];
        odd_ones(edges(given)).iter().for_each(|edge| is_open[joined.root(edge[0] as usize)] = true);
        // The second half of the members stands for the places.
        let loose: Vec<usize> = (0..count).filter(|&k| is_open[joined.root(k)]).collect();
        joined.join_all(loose.into_iter().map(|k| [k, count + merged[k] as usize]));
        let welded =
            given.iter().map(|face| (joined.root(face[0] as usize), face.map(|k| merged[k as usize])));
        let mut faces: Vec<(usize, [u32; 3])> = welded.filter(|(_, face)| has_three_corners(face)).collect();
        faces.par_sort_by_key(|face| face.0);
        let mut triangles = Vec::with_capacity(faces.len());
        for (number, part) in faces.chunk_by(|a, b| a.0 == b.0).enumerate() {
            let own = without_copies(part.iter().map(|face| face.1).collect());
            if part.len() < faces.len() && !self.open_edges(&own, gap, job)?.is_empty() {
                return Ok(self.faces.iter().map(|&face| (self.triangle(face), 0)).collect());
            }
            triangles.extend(own.into_iter().map(|face| (self.triangle(face), number as u32)));
        }
        Ok(triangles)
    }

    /// Merges the vertices at one place, and those across a seam. Returns what each has become.
    fn weld_all(&mut self, gap: f64, job: &Job) -> Result<Vec<u32>> {
        let same = self.weld((0..self.vertices.len() as u32).collect(), 0.0, job)?;
        let near = self.weld(odd_ones(edges(&self.faces)).concat(), gap, job)?;
        Ok(same.into_iter().map(|k| near[k as usize]).collect())
    }

    /// Merges those of some vertices that are within `gap` of each other, and drops the faces that collapse.
    fn weld(&mut self, mut some: Vec<u32>, gap: f64, job: &Job) -> Result<Vec<u32>> {
        // In this order, only near vertices are near each other.
        let key = |k: u32| dot(sub(self.vertices[k as usize], self.vertices[0]), RAY);
        some.par_sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
        let mut merged: Vec<u32> = (0..self.vertices.len() as u32).collect();
        for (k, &vertex) in some.iter().enumerate() {
            job.check()?;
            let mut before =
                some[..k].iter().rev().take_while(|&&other| key(vertex) - key(other) <= 2.0 * gap);
            let same = |other: &&u32| {
                distance(self.vertices[**other as usize], self.vertices[vertex as usize]) <= gap
            };
            if let Some(&other) = before.find(same) {
                merged[vertex as usize] = merged[other as usize];
            }
        }
        self.faces.iter_mut().for_each(|face| *face = face.map(|k| merged[k as usize]));
        self.faces.retain(has_three_corners);
        Ok(merged)
    }

    /// The edges that an odd number of some `faces` share, also when each is cut at the vertices that lie on it.
    fn open_edges(&self, faces: &[[u32; 3]], gap: f64, job: &Job) -> Result<Vec<[u32; 2]>> {
        let (unmatched, at) = (odd_ones(edges(faces)), |k: u32| self.vertices[k as usize]);
        if unmatched.len() > MOST_UNMATCHED {
            return Ok(unmatched);
        }
        let mut ends = unmatched.concat();
        ends.sort_unstable();
        ends.dedup();
        let pieces = |&[a, b]: &[u32; 2]| {
            job.check()?;
            let mut stops: Vec<u32> =
                ends.iter().copied().filter(|&k| distance_to_segment(at(k), at(a), at(b)) <= gap).collect();
            stops.sort_by(|&p, &q| distance(at(a), at(p)).total_cmp(&distance(at(a), at(q))));
            Ok(stops.windows(2).map(|pair| [pair[0], pair[1]]).collect())
        };
        Ok(odd_ones(unmatched.par_iter().map(pieces).collect::<Result<Vec<Vec<_>>>>()?.concat()))
    }

    /// Each face, with its front where a ray from it crosses an even number of others; and whether another face
    /// lies on it.
    fn turned_outwards(&self, job: &Job) -> Result<Vec<([u32; 3], bool)>> {
        let tree = Tree::new(self.triangles(job)?, job)?;
        let near = 8.0 * tree.slack;
        let turn = |&face: &[u32; 3]| {
            job.check()?;
            let [a, b, c] = self.triangle(face);
            let (area, mut here, mut ahead) = (area_vector([a, b, c]), 0, 0);
            // Off the medians, which other faces' edges often follow.
            let middle = advance(lerp(a, b, 0.3137), sub(c, a), 0.3571);
            let own = near * norm(area) / dot(area, RAY).abs().max(1e-4 * norm(area));
            tree.cast(middle, -own, &mut |t| if t <= own { here += 1 } else { ahead += 1 });
            let sliver = norm(area) < 100.0 * near * distance(a, b).max(distance(a, c));
            let outwards = (dot(area, RAY) > 0.0) == (ahead % 2 == 0);
            Ok((if outwards || sliver { face } else { [face[0], face[2], face[1]] }, here > 1 && !sliver))
        };
        self.faces.par_iter().map(turn).collect()
    }

    /// Compares the volume that the faces add up to with the one that lines find inside.
    fn check_volume(&self, job: &Job) -> Result<()> {
        let mesh = Mesh::new(self.triangles(job)?, job)?;
        let (frame, mut inside, mut hits) = (mesh.frame(), 0.0, 0.0_f64);
        let row = |y: f64, z: f64, stretches: &mut Vec<[f64; 2]>| mesh.clip_row(y, z, stretches);
        let rows = rows_through(&row, &frame, mesh.volume().abs(), &mut |_: Point<2>, stretches| {
            inside += stretches.iter().map(|[from, to]| to - from).sum::<f64>();
            hits += f64::from(!stretches.is_empty());
        });
        let found = frame.volume() * inside / rows as f64;
        if (mesh.volume() - found).abs() <= (0.003 + 1.0 / hits.sqrt()) * found {
            return Ok(());
        }
        Err(overlap_error())
    }
}

fn has_three_corners([a, b, c]: &[u32; 3]) -> bool {
    a != b && b != c && c != a
}

fn edges(faces: &[[u32; 3]]) -> Vec<[u32; 2]> {
    faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect()
}

/// One copy of a closed surface that was written several times; any other faces as they are.
fn without_copies(faces: Vec<[u32; 3]>) -> Vec<[u32; 3]> {
    let mut distinct = faces.clone();
    distinct.iter_mut().for_each(|face| face.sort_unstable());
    distinct.par_sort_unstable();
    distinct.dedup();
    if distinct.len() < faces.len() && odd_ones(edges(&distinct)).is_empty() {
        distinct
    } else {
        faces
    }
}

/// The edges that occur an odd number of times, in either sense.
fn odd_ones(mut edges: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
    edges.iter_mut().for_each(|edge| *edge = [edge[0].min(edge[1]), edge[0].max(edge[1])]);
    edges.par_sort_unstable();
    edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
}
