//! Lattices of pixels or voxels.

use crate::geometry::vector::{advance, bounds, dot, scale, sub, Point};
use crate::random::scramble;
use std::array::from_fn;

/// A box of cells with a corner at the origin. The first axis runs fastest in memory.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid<const D: usize> {
    /// The number of cells along each axis.
    pub size: [usize; D],
    /// The sides of a cell.
    pub side: Point<D>,
}

impl<const D: usize> Grid<D> {
    /// The number of cells.
    pub fn count(&self) -> usize {
        self.size.iter().product()
    }

    /// The geometric mean of a cell's sides.
    pub fn mean_side(&self) -> f64 {
        (self.side.iter().map(|side| side.ln()).sum::<f64>() / D as f64).exp()
    }

    /// The shortest side of a cell.
    pub fn least_side(&self) -> f64 {
        self.side.into_iter().fold(f64::MAX, f64::min)
    }

    /// The sides over the shortest one. They are rounded, so that a change of units changes no decision.
    pub fn proportions(&self) -> Point<D> {
        self.side.map(|side| (side / self.least_side() * 1e6).round() / 1e6)
    }

    /// The distance in memory between neighbours along each axis.
    pub fn strides(&self) -> [usize; D] {
        from_fn(|k| self.size[..k].iter().product())
    }

    /// `count` cells without pattern, or all if there are no more.
    pub fn scattered(&self, count: usize) -> impl Iterator<Item = [usize; D]> {
        let (grid, run) = (*self, (self.count() as f64 / count as f64).max(1.0));
        let pick = move |k: usize| (k as f64 * run) as usize + scramble(k as u64) as usize % run as usize;
        (0..count.min(grid.count())).map(move |k| grid.cell(pick(k).min(grid.count() - 1)))
    }

    /// Interpolates between the values at the centres. Beyond a face, the face's own values go on.
    #[inline(always)]
    pub fn interpolate<T: Copy + Into<f64>>(&self, values: &[T], p: Point<D>) -> f64 {
        let (mut base, mut stride, mut shares, mut steps) = (0, 1, [0.0; D], [0; D]);
        for k in 0..D {
            let last = self.size[k] - 1;
            let x = (p[k] / self.side[k] - 0.5).clamp(0.0, last as f64);
            let cell = x as u32;
            (shares[k], steps[k]) = (x - f64::from(cell), if (cell as usize) < last { stride } else { 0 });
            base += cell as usize * stride;
            stride *= last + 1;
        }
        let mut faces = [0.0; 2];
        for (face, first) in faces.iter_mut().zip([base, base + steps[D - 1]]).take(D - 1) {
            let [a, b]: [f64; 2] = [values[first].into(), values[first + steps[0]].into()];
            let [c, d]: [f64; 2] =
                [values[first + steps[1]].into(), values[first + steps[1] + steps[0]].into()];
            let (near, far) = (a + shares[0] * (b - a), c + shares[0] * (d - c));
            *face = near + shares[1] * (far - near);
        }
        if D == 2 {
            faces[0]
        } else {
            faces[0] + shares[D - 1] * (faces[1] - faces[0])
        }
    }

    /// Visits the index of a cell and of those that share a corner with it.
    #[inline]
    pub fn visit_around(&self, cell: [usize; D], mut visit: impl FnMut(usize)) {
        let (lo, mut hi): (_, [usize; D]) =
            (cell.map(|k| k.saturating_sub(1)), from_fn(|k| (cell[k] + 1).min(self.size[k] - 1)));
        let run = std::mem::replace(&mut hi[0], lo[0]) - lo[0];
        self.visit_box(lo, hi, |start| (self.index(start)..=self.index(start) + run).for_each(&mut visit));
    }

    /// The cells connected to `first`. `take` says whether a cell belongs, and must say so only once.
    pub fn flood(&self, first: usize, mut take: impl FnMut(usize) -> bool) -> Vec<usize> {
        let (mut part, mut done) = (Vec::from_iter(take(first).then_some(first)), 0);
        while let Some(&i) = part.get(done) {
            self.visit_around(self.cell(i), |next| part.extend(take(next).then_some(next)));
            done += 1;
        }
        part
    }

    /// The position of a cell in memory.
    #[inline]
    pub fn index(&self, cell: [usize; D]) -> usize {
        (0..D).rev().fold(0, |index, k| index * self.size[k] + cell[k])
    }

    /// The cell at a position in memory.
    #[inline]
    pub fn cell(&self, mut index: usize) -> [usize; D] {
        self.size.map(|n| {
            let along = index % n;
            index /= n;
            along
        })
    }

    /// The centre of a cell.
    #[inline]
    pub fn centre(&self, cell: [usize; D]) -> Point<D> {
        from_fn(|k| (cell[k] as f64 + 0.5) * self.side[k])
    }

    /// The cell that holds a point, or the nearest one.
    #[inline]
    pub fn cell_at(&self, p: Point<D>) -> [usize; D] {
        from_fn(|k| ((p[k] / self.side[k]) as usize).min(self.size[k] - 1))
    }

    /// How far a point lies beyond the nearest face; negative inside the box.
    #[inline]
    pub fn beyond(&self, p: Point<D>) -> f64 {
        (0..D).map(|k| (-p[k]).max(p[k] - self.size[k] as f64 * self.side[k])).fold(f64::MIN, f64::max)
    }

    /// Visits the cells from `lo` to `hi`, both included.
    #[inline]
    pub fn visit_box(&self, lo: [usize; D], hi: [usize; D], mut visit: impl FnMut([usize; D])) {
        let mut cell = lo;
        loop {
            visit(cell);
            let Some(axis) = (0..D).find(|&k| cell[k] < hi[k]) else { return };
            cell[axis] += 1;
            cell[..axis].copy_from_slice(&lo[..axis]);
        }
    }

    /// Visits the index and distance of each cell whose centre is within `reach` of a short segment.
    pub fn visit_near(&self, a: Point<D>, b: Point<D>, reach: f64, mut visit: impl FnMut(usize, f64)) {
        let [lo, hi] = bounds([a, b]);
        let first = self.cell_at(from_fn(|k| lo[k] - reach + 0.499 * self.side[k]));
        let mut last = self.cell_at(from_fn(|k| hi[k] + reach - 0.499 * self.side[k]));
        let along = sub(b, a);
        let per_length = scale(along, 1.0 / dot(along, along).max(f64::MIN_POSITIVE));
        let run = std::mem::replace(&mut last[0], first[0]).saturating_sub(first[0]);
        self.visit_box(first, last, |start| {
            let (index, mut offset) = (self.index(start), sub(self.centre(start), a));
            for k in 0..=run {
                let aside = advance(offset, along, -dot(offset, per_length).clamp(0.0, 1.0));
                if dot(aside, aside) <= reach * reach {
                    visit(index + k, dot(aside, aside).sqrt());
                }
                offset[0] += self.side[0];
            }
        });
    }
}
