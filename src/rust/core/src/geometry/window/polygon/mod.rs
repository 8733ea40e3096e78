//! Planar windows with any number of holes and islands.

mod entry;
mod erosion;
mod lattice;
mod outline;
mod overlap;

use super::overlap::Overlap;
use super::overlap_table::{Nodes, OverlapTable};
use super::region::{mean_pair, stretches_between, typical_directions, Region, AMPLE};
use crate::geometry::frame::Frame;
use crate::geometry::pose::flat_walls;
use crate::geometry::vector::{bounds, distance, lerp, resize, sub, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use entry::{upwards, Fan};
use lattice::LatticeOverlap;
use outline::Outline;
use overlap::Slopes;
use rayon::prelude::*;
use std::sync::{Arc, Mutex, OnceLock};

/// The sizes of the lattices that are tried on a ragged outline.
const LATTICE_POINTS: [f64; 2] = [1e6, 4e6];

/// A region given by its directed edges, in any order, each with the inside on its left. `D` is 2.
#[derive(Debug, Clone)]
pub struct Polygon<const D: usize> {
    outline: Outline,
    frame: Frame<D>,
    slack: f64,
    area: f64,
    fan: OnceLock<Fan>,
    slopes: OnceLock<Slopes>,
}

impl<const D: usize> Polygon<D> {
    pub(super) fn new(edges: Vec<[Point<2>; 2]>) -> Self {
        let [lo, hi] = bounds(edges.iter().flatten().copied()).map(resize);
        let (frame, outline) = (Frame { lo, hi }, Outline::new(edges));
        let (slack, area) = (frame.slack(), outline.area());
        Self { outline, frame, slack, area, fan: OnceLock::new(), slopes: OnceLock::new() }
    }

    pub(super) fn edges(&self) -> &[[Point<2>; 2]] {
        self.outline.edges()
    }

    pub(super) fn walls(&self) -> Vec<Point<D>> {
        let normals: Vec<Point<2>> = self.edges().iter().map(|[a, b]| [b[1] - a[1], a[0] - b[0]]).collect();
        flat_walls(&normals).into_iter().map(resize).collect()
    }

    /// The table of the overlap out to `reach`, unless it all but vanishes there. The last one is kept.
    pub(super) fn table(&self, reach: f64, job: &Job) -> Result<Option<Arc<OverlapTable>>> {
        type Entry = (Vec<[Point<2>; 2]>, f64, Option<Arc<OverlapTable>>);
        static LAST: Mutex<Option<Entry>> = Mutex::new(None);
        if let Ok(Some((edges, known, table))) = LAST.lock().as_deref() {
            if *known == reach && edges == self.outline.edges() {
                return Ok(table.clone());
            }
        }
        let table = self.tabulate(reach, job)?.map(Arc::new);
        if let Ok(mut last) = LAST.lock() {
            *last = Some((self.outline.edges().to_vec(), reach, table.clone()));
        }
        Ok(table)
    }

    /// The table, to 0.1%. A ragged outline takes it from a lattice, if that agrees with some exact rows.
    fn tabulate(&self, reach: f64, job: &Job) -> Result<Option<OverlapTable>> {
        let (slopes, sides) = (self.slopes(), resize(self.frame.sides()));
        let exact = |rise: f64, nodes: &Nodes| -> Vec<f64> {
            slopes.row(rise, &nodes.places, |x| nodes.up_to(x)).into_iter().map(|c| c / self.area).collect()
        };
        for points in LATTICE_POINTS.into_iter().filter(|&points| slopes.row_cost(sides[1]) > points / 16.0) {
            let Some(lattice) =
                LatticeOverlap::new((slopes, self.fan()), (sides, self.area), reach, points, job)?
            else {
                continue;
            };
            let rows = |rise: f64, nodes: &Nodes| -> Vec<f64> {
                nodes.places.iter().map(|&x| lattice.share([x, rise])).collect()
            };
            let nodes = Nodes::new(reach, 128);
            let agrees = |rise: f64| {
                let mut all = nodes.places.iter().zip(rows(rise, &nodes)).zip(exact(rise, &nodes));
                all.all(|((x, found), wanted)| {
                    x.hypot(rise) > reach || (found - wanted).abs() < 5e-4 * wanted
                })
            };
            let step = (sides[0] * sides[1] / points).sqrt();
            if [0.3 * reach, 0.8 * reach].into_par_iter().all(agrees) {
                // Teeth finer than the lattice show only at the shortest shifts, whose few rows can stay exact.
                let fits = |least: &f64| [*least, least + 0.5 * step].into_par_iter().all(agrees);
                if let Some(least) = [0.0, 2.0 * step].into_iter().find(fits) {
                    let mixed = |rise, nodes: &Nodes| {
                        if rise < least {
                            exact(rise, nodes)
                        } else {
                            rows(rise, nodes)
                        }
                    };
                    return OverlapTable::refined(&mixed, self.area, reach, 6e-4, job);
                }
            }
        }
        OverlapTable::refined(&exact, self.area, reach, 8e-4, job)
    }

    fn slopes(&self) -> &Slopes {
        self.slopes.get_or_init(|| Slopes::new(&self.outline, resize(self.frame.lo)))
    }

    fn fan(&self) -> &Fan {
        self.fan.get_or_init(|| Fan::new(self.outline.edges()))
    }

    fn centre(&self) -> Point<2> {
        resize(lerp(self.frame.lo, self.frame.hi, 0.5))
    }
}

impl<const D: usize> Region<D> for Polygon<D> {
    fn frame(&self) -> Frame<D> {
        self.frame
    }

    fn own_sides(&self) -> Point<D> {
        self.frame.sides()
    }

    fn slack(&self) -> f64 {
        self.slack
    }

    fn volume(&self) -> f64 {
        self.area
    }

    fn surface(&self) -> f64 {
        self.outline.edges().iter().map(|&[a, b]| distance(a, b)).sum()
    }

    fn fills_frame(&self) -> bool {
        false
    }

    fn contains(&self, p: Point<D>) -> bool {
        self.frame.grown(self.slack).contains(p)
            && (self.outline.encloses(resize(p)) || self.boundary_distance(p, self.slack) < self.slack)
    }

    fn boundary_distance(&self, p: Point<D>, limit: f64) -> f64 {
        self.outline.boundary_distance(resize(p), limit)
    }

    fn clip_segment(&self, a: Point<D>, b: Point<D>, inside: &mut Vec<[f64; 2]>) {
        let mut shares = Vec::new();
        self.outline.crossings(resize(a), resize(b), self.slack, &mut shares);
        stretches_between(shares, self.slack / distance(a, b), |t| self.contains(lerp(a, b, t)), inside);
    }

    fn entry_measure(&self, v: Point<D>) -> f64 {
        self.fan().entry_measure(resize(v))
    }

    fn overlap(&self, v: Point<D>) -> f64 {
        self.slopes().row(v[1], &[v[0]], |x| usize::from(v[0] <= x))[0].max(0.0)
    }

    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<D>>> {
        Ok(self.table(reach, job)?.map(Overlap::Table))
    }

    fn overlaps_amply(&self, reach: f64) -> bool {
        // A row has the shifts to both sides.
        (0..=6).all(|k| {
            let (sin, cos) = (f64::from(k) * std::f64::consts::PI / 12.0).sin_cos();
            let x = reach * cos.max(0.0);
            let row =
                self.slopes().row(reach * sin, &[-x, x], |at| usize::from(-x <= at) + usize::from(x <= at));
            row.into_iter().all(|overlap| overlap >= AMPLE * self.area)
        })
    }

    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64> {
        erosion::by_path(&self.outline, &path.iter().map(|&p| resize(p)).collect::<Vec<_>>(), job)
    }

    fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]> {
        let directions =
            typical_directions(directions.iter().map(|&u| resize(u)).collect(), |u| upwards(u).0);
        let along = |&u: &Point<2>| erosion::by_segment(&self.outline, self.centre(), u, t, job);
        Ok(mean_pair(&directions.par_iter().map(along).collect::<Result<Vec<_>>>()?))
    }

    /// Green's theorem turns the integral into one along the edges.
    fn gauss_nodes(&self, order: usize) -> Vec<(Point<D>, f64)> {
        let (rule, short_rule) = (gauss_legendre(order), gauss_legendre(3));
        let mut nodes = Vec::new();
        for edge in self.outline.edges().iter().filter(|[a, b]| a[1] != b[1]) {
            let [a, b] = edge.map(|p| sub(p, self.centre()));
            let is_short = distance(a, b) * (order as f64) < 0.25 * self.frame.diagonal();
            for &(t, along) in if is_short { &short_rule } else { &rule } {
                let [x, y] = lerp(a, b, t);
                nodes.extend(
                    rule.iter().map(|&(u, across)| (resize([u * x, y]), along * (b[1] - a[1]) * across * x)),
                );
            }
        }
        nodes
    }
}
