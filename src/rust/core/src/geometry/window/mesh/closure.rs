//! From triangles as a program wrote them to a closed surface that faces outwards.

use super::enclosed::Mesh;
use super::shell::Shell;
use super::tree::{Tree, RAY};
use crate::error::short;
use crate::geometry::mesh::area_vector;
use crate::geometry::vector::{advance, bounds, distance, distance_to_segment, dot, lerp, norm, sub, Point};
use crate::geometry::window::sampled::{rows_through, Shape};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// A seam is closed if its two sides are within this share of the diagonal, as single precision leaves them.
const SEAM: f64 = 1e-6;
/// Beyond so many unmatched edges, no vertices are sought along them.
const MOST_UNMATCHED: usize = 20_000;

impl Shell {
    /// The surface of what some faces enclose, however they are wound. Vertices at one place are merged, and walls
    /// between two parts that touch are dropped. It is an error if the faces leave a hole, or pass through each other.
    pub fn closed(mut self, job: &Job) -> Result<Self> {
        self.check(job)?;
        let [lo, hi] = bounds(self.faces.iter().flat_map(|&face| self.triangle(face)));
        let gap = SEAM * distance(lo, hi);
        self.weld((0..self.vertices.len() as u32).collect(), 0.0, job)?;
        self.weld(odd_ones(self.edges()).concat(), gap, job)?;
        let open = self.open_edges(gap, job)?;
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
        let turned = self.turned_outwards(job)?;
        let outer = turned.iter().filter(|face| !face.1).map(|face| face.0).collect();
        let mut shell = Self { vertices: self.vertices, faces: outer };
        if shell.faces.len() < turned.len() && !shell.open_edges(gap, job)?.is_empty() {
            shell.faces = turned.into_iter().map(|face| face.0).collect();
        }
        if shell.faces.is_empty() {
            return Err(flat());
        }
        shell.check_volume(job)?;
        Ok(shell.compacted())
    }

    /// Merges those of some vertices that are within `gap` of each other, and drops the faces that collapse.
    fn weld(&mut self, mut some: Vec<u32>, gap: f64, job: &Job) -> Result<()> {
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
        self.faces.retain(|[a, b, c]| a != b && b != c && c != a);
        Ok(())
    }

    fn edges(&self) -> Vec<[u32; 2]> {
        self.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect()
    }

    /// The edges that an odd number of faces share, also when each is cut at the vertices that lie on it.
    fn open_edges(&self, gap: f64, job: &Job) -> Result<Vec<[u32; 2]>> {
        let (unmatched, at) = (odd_ones(self.edges()), |k: u32| self.vertices[k as usize]);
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

    /// Each face, with its front where a ray from it crosses an even number of others; and whether a second face
    /// lies on it, so that it is no boundary.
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
            Ok((if outwards || sliver { face } else { [face[0], face[2], face[1]] }, here == 2 && !sliver))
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
        Err(Error::input(
            "The mesh passes through itself, or has parts that overlap, so its inside is in doubt. Merge the parts \
             into one surface (a Boolean union), or give the specimen as a mask.",
        ))
    }
}

/// The edges that occur an odd number of times, in either sense.
fn odd_ones(mut edges: Vec<[u32; 2]>) -> Vec<[u32; 2]> {
    edges.iter_mut().for_each(|edge| *edge = [edge[0].min(edge[1]), edge[0].max(edge[1])]);
    edges.par_sort_unstable();
    edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
}
