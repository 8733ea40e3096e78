//! Planar windows with any number of holes and islands.

mod edge_tree;
mod entry;
mod erosion;
mod outline;
mod overlap;

use super::overlap::{Overlap, OverlapTable};
use super::region::{mean_pair, Region};
use crate::geometry::frame::Frame;
use crate::geometry::vector::{bounds, distance, lerp, resize, sub, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use entry::{upwards, Fan};
use outline::Outline;
use overlap::Slopes;
use rayon::prelude::*;
use std::sync::{Arc, Mutex, OnceLock};

/// Erosions by a segment are averaged over at most this many directions, which are quantiles of those given.
const MAX_DIRECTIONS: usize = 1024;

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

    fn slopes(&self) -> &Slopes {
        self.slopes.get_or_init(|| Slopes::new(&self.outline))
    }

    fn centre(&self) -> Point<2> {
        resize(lerp(self.frame.lo, self.frame.hi, 0.5))
    }
}

impl<const D: usize> Region<D> for Polygon<D> {
    fn frame(&self) -> Frame<D> {
        self.frame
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
        let least = self.slack / distance(a, b);
        let mut shares = Vec::new();
        self.outline.crossings(resize(a), resize(b), self.slack, &mut shares);
        shares.retain(|&t| t > least && t < 1.0 - least);
        shares.sort_by(f64::total_cmp);
        shares.dedup_by(|next, last| *next - *last <= least);
        let mut from = 0.0;
        for to in shares.into_iter().chain([1.0]) {
            if self.contains(lerp(a, b, 0.5 * (from + to))) {
                match inside.last_mut() {
                    Some(last) if last[1] == from => last[1] = to,
                    _ => inside.push([from, to]),
                }
            }
            from = to;
        }
    }

    fn entry_measure(&self, v: Point<D>) -> f64 {
        self.fan.get_or_init(|| Fan::new(self.outline.edges())).entry_measure(resize(v))
    }

    fn overlap(&self, v: Point<D>) -> f64 {
        self.slopes().row(v[1], v[0], 1.0, 1)[0].max(0.0)
    }

    fn overlaps(&self, reach: f64, job: &Job) -> Result<Option<Overlap<D>>> {
        type Entry = (Vec<[Point<2>; 2]>, f64, Option<Arc<OverlapTable>>);
        static LAST: Mutex<Option<Entry>> = Mutex::new(None);
        if let Ok(Some((edges, known, table))) = LAST.lock().as_deref() {
            if *known == reach && edges == self.outline.edges() {
                return Ok(table.clone().map(Overlap::Table));
            }
        }
        let slopes = self.slopes();
        let rows = |rise, first, step, count| slopes.row(rise, first, step, count);
        let table = OverlapTable::refined(&rows, self.area, reach, job)?.map(Arc::new);
        if let Ok(mut last) = LAST.lock() {
            *last = Some((self.outline.edges().to_vec(), reach, table.clone()));
        }
        Ok(table.map(Overlap::Table))
    }

    fn overlaps_amply(&self, reach: f64) -> bool {
        (0..12).all(|k| {
            let (sin, cos) = (f64::from(k) * std::f64::consts::PI / 12.0).sin_cos();
            self.overlap(resize([reach * cos, reach * sin])) >= 0.4 * self.area
        })
    }

    fn erosion(&self, path: &[Point<D>], job: &Job) -> Result<f64> {
        erosion::by_path(&self.outline, &path.iter().map(|&p| resize(p)).collect::<Vec<_>>(), job)
    }

    fn segment_erosion(&self, directions: &[Point<D>], t: f64, job: &Job) -> Result<[f64; 2]> {
        let mut directions: Vec<Point<2>> = directions.iter().map(|&u| resize(u)).collect();
        if directions.len() > MAX_DIRECTIONS {
            // The bits of angles, which are not negative, sort as the angles do.
            directions.sort_by_cached_key(|&u| upwards(u).0.to_bits());
            let middle = |k: usize| directions[(2 * k + 1) * directions.len() / (2 * MAX_DIRECTIONS)];
            directions = (0..MAX_DIRECTIONS).map(middle).collect();
        }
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
