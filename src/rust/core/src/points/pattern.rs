//! Points in a window, and what their coordinates can resolve.

use crate::geometry::vector::{norm, Point};
use crate::geometry::{Overlap, Window};
use crate::pairs::{fold_pairs, Pair};
use crate::{Job, Result};

/// Points in a window.
#[derive(Debug, Clone)]
pub struct Pattern<const D: usize> {
    /// The positions, all inside the window.
    pub points: Vec<Point<D>>,
    /// Where they were observed.
    pub window: Window<D>,
}

impl<const D: usize> Pattern<D> {
    /// How far a computed distance can be from that of the written coordinates. Distances this close
    /// count as equal, so that ties in rounded data survive a change of origin or unit.
    pub fn rounding(&self) -> f64 {
        let (lo, hi) = (self.window.lo(), self.window.hi());
        2.0 * f64::EPSILON * norm::<D>(std::array::from_fn(|k| lo[k].abs().max(hi[k].abs())))
    }

    /// n(n − 1)/|W|: the number of ordered pairs that chance puts in a unit of volume of offsets.
    pub fn pair_density(&self) -> f64 {
        let n = self.points.len() as f64;
        n * (n - 1.0) / self.window.volume()
    }

    /// The pairs that only rounding keeps apart.
    pub fn coincident(&self, job: &Job) -> Result<Coincident> {
        let add = |found: &mut Coincident, pair: Pair<D>| found.add(pair.i, pair.j);
        fold_pairs(&self.points, self.rounding(), job, Coincident::default, add, Coincident::merge)
    }

    /// The window's overlap out to `reach`. An error blames the caller's argument `name`.
    pub fn overlap(&self, reach: f64, name: &str, job: &Job) -> Result<Overlap<D>> {
        self.window.overlaps(reach, job).map_err(|mut error| {
            error.message = error.message.replacen("`r`", name, 1);
            error
        })
    }
}

/// The pairs of points that are at one place.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Coincident {
    /// How many pairs there are.
    pub count: u64,
    /// The first few, as increasing pairs of indices.
    pub first: Vec<[usize; 2]>,
}

impl Coincident {
    const KEPT: usize = 5;

    /// Records one pair.
    pub fn add(&mut self, i: usize, j: usize) {
        self.count += 1;
        self.keep([i.min(j), i.max(j)]);
    }

    /// Records the pairs of another.
    pub fn merge(&mut self, other: Self) {
        self.count += other.count;
        other.first.into_iter().for_each(|pair| self.keep(pair));
    }

    fn keep(&mut self, pair: [usize; 2]) {
        let place = self.first.partition_point(|kept| *kept < pair);
        if place < Self::KEPT {
            self.first.insert(place, pair);
            self.first.truncate(Self::KEPT);
        }
    }
}
