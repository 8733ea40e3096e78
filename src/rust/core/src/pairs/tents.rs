//! Blocks that taper to their neighbours' centres: the mean of all shifted tilings, as weights. They serve sums over
//! pairs, where a sharp edge would split too many (Paparoditis and Politis, "Tapered block bootstrap").

use crate::geometry::vector::{distance, scale, Point};
use crate::geometry::Pose;
use crate::random::scramble;
use ndarray::Array1;
use std::array::from_fn;
use std::collections::HashMap;

/// Weights that fall linearly from each node of a lattice to the next, and add up to 1 everywhere.
pub struct Tents<const D: usize> {
    pose: Pose<D>,
    per_unit: f64,
    /// The cells of the lattice that the window meets, each with the blocks at its corners.
    cells: Vec<([i64; D], [usize; 8])>,
    /// The numbers of the cells, each at the slot of its key or at the next free one.
    numbers: Vec<Option<u16>>,
    count: usize,
}

impl<const D: usize> Tents<D> {
    /// The blocks, a `side` apart, that cover some places. `None` if there are more than `most`.
    pub fn new(
        pose: Pose<D>,
        side: f64,
        places: impl Iterator<Item = Point<D>>,
        most: usize,
    ) -> Option<Self> {
        let numbers = vec![None; (4 * most).next_power_of_two()];
        let mut tents = Self { pose, per_unit: 1.0 / side, cells: Vec::new(), numbers, count: 0 };
        let mut blocks = HashMap::new();
        for key in places.map(|p| pose.place(p).map(|x| (x / side).floor() as i64)) {
            let slot = tents.slot(key);
            if tents.numbers[slot].is_none() {
                let block = |corner: usize| {
                    let next = blocks.len();
                    *blocks
                        .entry(from_fn::<_, D, _>(|k| key[k].saturating_add((corner >> k) as i64 & 1)))
                        .or_insert(next)
                };
                tents.numbers[slot] = Some(u16::try_from(tents.cells.len()).ok()?);
                tents.cells.push((key, from_fn(block)));
            }
            if blocks.len() > most {
                return None;
            }
        }
        Some(Self { count: blocks.len(), ..tents })
    }

    /// Where the number of a cell is, or would be. This is asked for every sample, so it avoids a general hash.
    fn slot(&self, key: [i64; D]) -> usize {
        let mask = self.numbers.len() - 1;
        let mut slot =
            scramble(key.iter().fold(0, |all: u64, &k| (all << 21).wrapping_add(k as u64))) as usize & mask;
        while self.numbers[slot].is_some_and(|cell| self.cells[usize::from(cell)].0 != key) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The number of blocks.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The blocks at the corners of each cell.
    pub fn corners(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.cells.iter().map(|cell| &cell.1[..1 << D])
    }

    /// The cell of a place, and the weights of its corners. A sliver that no cell covers joins the nearest.
    pub fn locate(&self, p: Point<D>) -> (usize, [f64; 8]) {
        let place = scale(self.pose.place(p), self.per_unit);
        let away = |cell: usize| distance(place, self.cells[cell].0.map(|x| x as f64 + 0.5));
        let nearest = || (0..self.cells.len()).min_by(|&a, &b| away(a).total_cmp(&away(b)));
        let cell = self.numbers[self.slot(place.map(|x| x as i64 - i64::from(x < (x as i64) as f64)))]
            .map(usize::from)
            .or_else(nearest)
            .unwrap_or(0);
        let within: Point<D> = from_fn(|k| (place[k] - self.cells[cell].0[k] as f64).clamp(0.0, 1.0));
        let along =
            |corner: usize, k: usize| if (corner >> k) & 1 == 1 { within[k] } else { 1.0 - within[k] };
        (cell, from_fn(|corner| (0..D).map(|k| along(corner, k)).product()))
    }

    /// The blocks that cover a place, with their weights.
    pub fn at(&self, p: Point<D>) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (cell, weights) = self.locate(p);
        self.cells[cell].1.into_iter().zip(weights).take(1 << D)
    }

    /// Each block's share of some masses.
    pub fn shares(&self, masses: impl Iterator<Item = (Point<D>, f64)>) -> Array1<f64> {
        let mut sums = Array1::<f64>::zeros(self.count);
        masses.for_each(|(p, mass)| self.at(p).for_each(|(block, weight)| sums[block] += weight * mass));
        &sums / sums.sum()
    }
}
