//! The integrals of a window that have no closed form in a mask or a mesh. They are taken over evenly
//! spread lines and places, as shares of the exact volume, and use no random numbers.

mod chords;
mod correlation;
mod covariogram;
mod moments;
mod places;
mod shape;

pub(super) use moments::{cell_nodes, rows_through};
pub(super) use shape::Shape;

use super::lag_grid::LagGrid;
use super::overlap::Overlap;
use super::region::{typical_directions, Body, Region, AMPLE};
use super::solid_overlap::{Form, SolidOverlap};
use crate::geometry::frame::Frame;
use crate::geometry::vector::{distance, norm, scale, sub, unit, Point};
use crate::{Job, Result};
use places::Places;
use std::sync::{Arc, Mutex, OnceLock};

/// A table of the overlap serves shorter reaches only as it was made for them, so a few are kept.
const KEPT_TABLES: usize = 3;

/// A shape, and what has been worked out about it.
#[derive(Debug)]
pub(super) struct Sampled<S> {
    shape: S,
    /// The coarse and the fine rule of quadrature.
    rules: [OnceLock<Vec<(Point<3>, f64)>>; 2],
    places: OnceLock<Places>,
    tables: Mutex<Vec<(f64, Option<Arc<LagGrid>>)>>,
}

impl<S: Shape> Sampled<S> {
    pub fn new(shape: S) -> Self {
        Self { shape, rules: Default::default(), places: OnceLock::new(), tables: Mutex::default() }
    }

    fn table(&self, reach: f64, job: &Job) -> Result<Option<Arc<LagGrid>>> {
        if let Some(known) =
            self.tables.lock().ok().and_then(|kept| kept.iter().find(|t| t.0 == reach).cloned())
        {
            return Ok(known.1);
        }
        let table = covariogram::tabulate(&self.shape, reach, job)?.map(Arc::new);
        if let Ok(mut kept) = self.tables.lock() {
            kept.insert(0, (reach, table.clone()));
            kept.truncate(KEPT_TABLES);
        }
        Ok(table)
    }
}

impl<S: Shape> Region<3> for Sampled<S> {
    fn frame(&self) -> Frame<3> {
        self.shape.frame()
    }

    fn own_sides(&self) -> Point<3> {
        self.frame().sides()
    }

    fn slack(&self) -> f64 {
        self.frame().slack()
    }

    fn volume(&self) -> f64 {
        self.shape.volume()
    }

    fn surface(&self) -> f64 {
        self.shape.surface()
    }

    fn fills_frame(&self) -> bool {
        false
    }

    fn contains(&self, p: Point<3>) -> bool {
        self.shape.contains(p)
    }

    fn boundary_distance(&self, p: Point<3>, limit: f64) -> f64 {
        self.shape.boundary_distance(p, limit)
    }

    fn clip_segment(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>) {
        self.shape.clip_segment(a, b, inside);
    }

    fn entry_measure(&self, v: Point<3>) -> f64 {
        self.shape.entry_measure(v)
    }

    fn overlap(&self, v: Point<3>) -> f64 {
        self.volume() * unit(v).map_or(1.0, |u| chords::overlap_share(&self.shape, u, norm(v), 16_384))
    }

    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<3>>> {
        let overlap = |grid| Overlap::Solid(Arc::new(SolidOverlap::new(self.volume(), Form::Grid(grid))));
        Ok(self.table(reach, job)?.map(overlap))
    }

    fn overlaps_amply(&self, reach: f64) -> bool {
        // Half of the directions to the points of a cube of 5 × 5 × 5.
        let steps = (63..125).map(|k| [k % 5, k / 5 % 5, k / 25].map(|step| f64::from(step - 2)));
        let mut directions = steps.filter(|v| v.iter().any(|x| x.abs() == 2.0)).filter_map(unit);
        // A shift loses no more than the entry measure. A slab meets that bound exactly, but for rounding.
        directions.all(|u| {
            self.entry_measure(scale(u, reach)) <= (1.0 + 1e-6 - AMPLE) * self.volume()
                || chords::overlap_share(&self.shape, u, reach, 128) >= AMPLE
        })
    }

    fn erosion(&self, path: &[Point<3>], job: &Job) -> Result<f64> {
        let share = match *path {
            [a, b] => unit(sub(b, a)).map_or(1.0, |u| chords::segment_share(&self.shape, u, distance(a, b))),
            _ => self.places.get_or_init(|| Places::new(&self.shape)).share_that_fits(
                &self.shape,
                path,
                job,
            )?,
        };
        Ok(share * self.volume())
    }

    fn segment_erosion(&self, directions: &[Point<3>], t: f64, job: &Job) -> Result<[f64; 2]> {
        let directions = typical_directions(directions.to_vec(), |u| u[2].abs());
        Ok(chords::mean_excess(&self.shape, &directions, t, job)?.map(|share| share * self.volume()))
    }

    fn gauss_nodes(&self, order: usize) -> Vec<(Point<3>, f64)> {
        let row = |y: f64, z: f64, inside: &mut Vec<[f64; 2]>| self.shape.clip_row(y, z, inside);
        let rule = || cell_nodes(&row, &self.frame(), self.volume(), order);
        self.rules[usize::from(order > moments::COARSE_ORDER)].get_or_init(rule).clone()
    }
}

impl<S: Shape> Body for Sampled<S> {
    fn span(&self, u: Point<3>) -> [f64; 2] {
        self.shape.span(u)
    }
}
