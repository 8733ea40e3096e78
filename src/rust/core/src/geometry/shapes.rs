//! Curves and surfaces alike, as lists of cells.

use super::cell::Cell;
use super::fibres::Fibres;
use super::mesh::{area_vector, Meshes};
use super::vector::{add, advance, distance, distance_to_segment, norm, resize, scale, sub, Point};
use super::window::Window;
use crate::{Job, Result};
use rayon::prelude::*;

/// The point of a shape that is moved to the origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Centre {
    /// The centre of mass.
    Mass,
    /// The point half way along a curve.
    Midpoint,
    /// Shapes stay where they are.
    None,
}

/// A collection of shapes of one kind.
#[derive(Debug, Clone)]
pub enum Shapes<const D: usize> {
    /// Polylines.
    Curves(Fibres<D>),
    /// Triangle meshes. `D` must be 3.
    Surfaces(Meshes),
}

/// Where a shape is, and how large.
#[derive(Debug, Clone, Copy)]
pub struct Extent<const D: usize> {
    /// The length or area.
    pub mass: f64,
    /// The centre of mass.
    pub centre: Point<D>,
    /// The largest distance from the centre of mass.
    pub radius: f64,
    /// The root mean square distance from the centre of mass.
    pub gyration: f64,
}

impl<const D: usize> Shapes<D> {
    /// The number of shapes.
    pub fn count(&self) -> usize {
        match self {
            Self::Curves(fibres) => fibres.count(),
            Self::Surfaces(meshes) => meshes.count(),
        }
    }

    /// The cells of one shape. Edges that stray less than `slack` from a straight line are joined.
    pub fn cells(&self, shape: usize, slack: f64) -> Vec<Cell<D>> {
        match self {
            Self::Curves(fibres) => {
                let mut cells = Vec::new();
                fibres
                    .parts_of(shape)
                    .for_each(|part| Self::straight_runs(fibres.part(part), slack, &mut cells));
                cells
            }
            Self::Surfaces(meshes) => {
                let cell =
                    |t: [Point<3>; 3]| Cell { corners: t.map(resize), flux: resize(area_vector(t)), rank: 2 };
                meshes.faces_of(shape).map(|face| cell(meshes.triangle(face))).collect()
            }
        }
    }

    /// Adds the edges of a polyline to `cells`. Those that stray less than `slack` from a straight line are joined.
    pub fn straight_runs(path: &[Point<D>], slack: f64, cells: &mut Vec<Cell<D>>) {
        // Each dropped vertex moves the chord by at most its own distance, so `drift` bounds them all.
        let (mut start, mut drift) = (0, 0.0);
        for k in 1..path.len() {
            drift += match path.get(k + 1) {
                Some(&next) if slack > 0.0 => distance_to_segment(path[k], path[start], next),
                _ => f64::INFINITY,
            };
            if drift > slack {
                cells.push(Cell::segment(path[start], path[k]));
                (start, drift) = (k, 0.0);
            }
        }
    }

    /// The extent of every shape.
    pub fn extents(&self, job: &Job) -> Result<Vec<Extent<D>>> {
        (0..self.count()).into_par_iter().map(|k| job.check().map(|()| extent(&self.cells(k, 0.0)))).collect()
    }

    /// The centre of every shape. Without centring it is one point for all, in the midst of them.
    pub fn centres(&self, centre: Centre, extents: &[Extent<D>], job: &Job) -> Result<Vec<Point<D>>> {
        let masses = extents.iter().map(|extent| extent.centre);
        match centre {
            Centre::Mass => Ok(masses.collect()),
            Centre::None => {
                let mean = masses.fold([0.0; D], |sum, p| advance(sum, p, 1.0 / extents.len() as f64));
                Ok(vec![mean; extents.len()])
            }
            Centre::Midpoint => {
                let middle = |(k, extent): (usize, &Extent<D>)| {
                    job.check().map(|()| halfway(&self.cells(k, 0.0), extent.mass).unwrap_or(extent.centre))
                };
                extents.par_iter().enumerate().map(middle).collect()
            }
        }
    }

    /// Whether a curve ends on the boundary, as if the window had cut it.
    pub fn is_cut(&self, shape: usize, window: &Window<D>) -> bool {
        let Self::Curves(fibres) = self else { return false };
        let tolerance = 1e-6 * window.diameter();
        let mut ends = fibres.parts_of(shape).map(|k| fibres.part(k)).flat_map(|p| [p.first(), p.last()]);
        ends.any(|end| end.is_some_and(|&p| window.boundary_distance(p, tolerance) < tolerance))
    }
}

fn extent<const D: usize>(cells: &[Cell<D>]) -> Extent<D> {
    let anchor = cells.first().map_or([0.0; D], |cell| cell.corners[0]);
    let mass: f64 = cells.iter().map(|cell| norm(cell.flux)).sum();
    let per_mass = if mass > 0.0 { 1.0 / mass } else { 0.0 };
    let moment = cells.iter().fold([0.0; D], |sum, c| advance(sum, sub(c.centre(), anchor), norm(c.flux)));
    let centre = add(anchor, scale(moment, per_mass));
    let (mut radius, mut inertia) = (0.0_f64, 0.0);
    for cell in cells {
        let corners = &cell.corners[..=cell.rank as usize];
        let (count, middle) = (corners.len() as f64, cell.centre());
        radius = corners.iter().map(|&p| distance(p, centre)).fold(radius, f64::max);
        // The second moment of a simplex about its centre, from those of its corners.
        let own = corners.iter().map(|&p| distance(p, middle).powi(2)).sum::<f64>() / (count * (count + 1.0));
        inertia += norm(cell.flux) * (own + distance(middle, centre).powi(2));
    }
    Extent { mass, centre, radius, gyration: (inertia * per_mass).sqrt() }
}

fn halfway<const D: usize>(cells: &[Cell<D>], length: f64) -> Option<Point<D>> {
    let mut left = 0.5 * length;
    cells.iter().find_map(|cell| {
        let own = norm(cell.flux);
        left -= own;
        // Between two equal parts, rounding must not choose.
        (left <= 1e-7 * length && own > 0.0).then(|| cell.at(1.0 + left / own, 0.0))
    })
}
