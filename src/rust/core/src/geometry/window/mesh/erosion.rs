//! The points of a closed mesh that are more than some distance from its surface.

use super::enclosed::Mesh;
use super::hull::Hull;
use super::shell::Shell;
use crate::geometry::mesh::area_vector;
use crate::geometry::vector::{add, advance, dot, lerp, scale, sub, Point};
use crate::geometry::window::sampled::Shape;
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::HashMap;

/// A mesh that is not convex is drawn anew on a grid with between so many nodes.
const NODES: [f64; 2] = [2e5, 4e6];

impl Shell {
    /// The surface at a depth of `distance`, if anything is that deep. Exact if this one is convex.
    pub fn eroded(&self, distance: f64, job: &Job) -> Result<Option<Self>> {
        let mesh = Mesh::new(self.triangles(job)?, job)?;
        if 2.0 * distance >= mesh.frame().shortest_side() {
            return Ok(None);
        }
        match self.convex_erosion(&mesh, distance, job)? {
            Some(shell) => Ok(Some(shell)),
            None => level_surface(&mesh, distance, job),
        }
    }

    /// The volume and the centre of mass.
    fn mass(&self) -> (f64, Point<3>) {
        let apex = self.vertices[0];
        let (volume, moment) = self.faces.iter().fold((0.0, [0.0; 3]), |(volume, moment), &face| {
            let [a, b, c] = self.triangle(face).map(|p| sub(p, apex));
            let cone = dot(area_vector([a, b, c]), a) / 3.0;
            (volume + cone, advance(moment, add(add(a, b), c), 0.25 * cone))
        });
        (volume, advance(apex, moment, 1.0 / volume))
    }

    /// Moves the plane of every face inwards. About a point that stays inside, the corners where the planes then
    /// meet are dual to the faces of the hull of the planes' own duals.
    fn convex_erosion(&self, mesh: &Mesh, distance: f64, job: &Job) -> Result<Option<Self>> {
        let Some(hull) = Hull::new(&self.vertices, job)? else { return Ok(None) };
        let (volume, centre) = hull.shell(&self.vertices).mass();
        if volume > (1.0 + 1e-6) * mesh.volume()
            || hull.planes(centre).any(|plane| plane.1 < 1.001 * distance)
        {
            return Ok(None);
        }
        let duals: Vec<_> =
            hull.planes(centre).map(|(normal, depth)| scale(normal, 1.0 / (depth - distance))).collect();
        let Some(dual) = Hull::new(&duals, job)? else { return Ok(None) };
        let corners: Vec<_> =
            dual.planes([0.0; 3]).map(|(normal, depth)| advance(centre, normal, 1.0 / depth)).collect();
        Ok(Hull::new(&corners, job)?.map(|hull| hull.shell(&corners)))
    }
}

/// The surface at some depth, with a vertex in each cell of a grid that it crosses and two faces across each edge
/// (Gibson, Constrained elastic surface nets).
fn level_surface(mesh: &Mesh, depth: f64, job: &Job) -> Result<Option<Shell>> {
    let frame = mesh.frame().grown(-depth);
    let [coarsest, finest] = NODES.map(|count| (frame.volume() / count).cbrt());
    let step = (mesh.volume() / mesh.surface() / 8.0).clamp(finest, coarsest).max(frame.diagonal() / 2000.0);
    // The outermost nodes are too shallow, so the surface closes.
    let size = frame.sides().map(|side| (side / step + 1e-5) as usize + 3);
    let middle = lerp(frame.lo, frame.hi, 0.5);
    let index = |node: usize| [node % size[0], node / size[0] % size[1], node / (size[0] * size[1])];
    let place = |node: usize| -> Point<3> {
        from_fn(|k| middle[k] + (index(node)[k] as f64 - 0.5 * (size[k] - 1) as f64) * step)
    };
    let count = size.iter().product();
    job.check_memory(60.0 * count as f64, "Eroding the mesh", "Erode a mask of the specimen instead.")?;
    let excess = |node: usize| {
        job.check()?;
        let away = mesh.boundary_distance(place(node), depth + 1.5 * step);
        Ok(if mesh.contains(place(node)) { away } else { -away } - depth)
    };
    let field: Vec<f64> = (0..count).into_par_iter().map(excess).collect::<Result<_>>()?;
    let strides = [1, size[0], size[0] * size[1]];
    // For the cell above each node, the number of its vertex; for each vertex, the sum of its crossings.
    let (mut numbers, mut sums, mut faces) = (HashMap::new(), Vec::<(Point<3>, f64)>::new(), Vec::new());
    for (node, axis) in (0..count).flat_map(|node| (0..3).map(move |axis| (node, axis))) {
        let (here, next) = (field[node], field.get(node + strides[axis]).copied().unwrap_or(-1.0));
        if (here > 0.0) == (next > 0.0) {
            continue;
        }
        let crossing = sub(lerp(place(node), place(node + strides[axis]), here / (here - next)), middle);
        let (u, v) = (strides[(axis + 1) % 3], strides[(axis + 2) % 3]);
        let [a, b, c, d] = [node - u - v, node - v, node, node - u].map(|cell| {
            let number = *numbers.entry(cell).or_insert(sums.len());
            sums.resize(sums.len().max(number + 1), ([0.0; 3], 0.0));
            sums[number] = (add(sums[number].0, crossing), sums[number].1 + 1.0);
            number as u32
        });
        faces.extend(if here > 0.0 { [[a, b, c], [a, c, d]] } else { [[a, c, b], [a, d, c]] });
    }
    let vertices = sums.into_iter().map(|(sum, count)| advance(middle, sum, 1.0 / count)).collect();
    Ok((!faces.is_empty()).then_some(Shell { vertices, faces }))
}
