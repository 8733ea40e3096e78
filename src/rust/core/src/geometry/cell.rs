//! The flat pieces of a shape.

use super::steps::step_count;
use super::vector::{advance, distance, lerp, scale, sub, Point};

/// A segment or a triangle.
#[derive(Debug, Clone, Copy)]
pub struct Cell<const D: usize> {
    /// The corners. A segment repeats its first as the third.
    pub corners: [Point<D>; 3],
    /// The integral over the cell of its unit tangent or normal.
    pub flux: Point<D>,
    /// 1 for a segment, 2 for a triangle.
    pub rank: i32,
}

impl<const D: usize> Cell<D> {
    /// The segment between two points.
    pub fn segment(a: Point<D>, b: Point<D>) -> Self {
        Self { corners: [a, b, a], flux: sub(b, a), rank: 1 }
    }

    /// The point with these shares of the second and the third corner.
    #[inline]
    pub fn at(&self, u: f64, v: f64) -> Point<D> {
        let [a, b, c] = self.corners;
        advance(advance(a, sub(b, a), u), sub(c, a), v)
    }

    /// The centre of mass.
    #[inline]
    pub fn centre(&self) -> Point<D> {
        let share = 1.0 / f64::from(self.rank + 1);
        self.at(share, share)
    }

    /// The length of the longest side.
    pub fn size(&self) -> f64 {
        (0..2 * self.rank as usize - 1).map(|k| self.side(k)).fold(0.0, f64::max)
    }

    fn side(&self, k: usize) -> f64 {
        distance(self.corners[k], self.corners[(k + 1) % 3])
    }

    /// The two cells on either side of the middle of the longest side.
    pub fn halves(&self) -> [Self; 2] {
        // Rounding must not choose among equal sides.
        let longest = (1.0 - 1e-6) * self.size();
        let k = (0..3).find(|&k| self.side(k) >= longest).unwrap_or(0);
        let [a, b, c] = [0, 1, 2].map(|step| self.corners[(k + step) % 3]);
        let middle = lerp(a, b, 0.5);
        [[a, middle], [middle, b]].map(|[from, to]| Self {
            corners: [from, to, if self.rank == 1 { from } else { c }],
            flux: scale(self.flux, 0.5),
            rank: self.rank,
        })
    }

    /// Cuts the cell into cells no larger than `longest`.
    pub fn divide(&self, longest: f64, emit: &mut impl FnMut(Self)) {
        let steps = step_count(self.size(), longest);
        if steps == 1 {
            emit(*self);
        } else if self.rank == 2 {
            self.halves().iter().for_each(|half| half.divide(longest, emit));
        } else {
            let flux = scale(self.flux, 1.0 / steps as f64);
            for k in 0..steps {
                let [from, to] = [k, k + 1].map(|k| self.at(k as f64 / steps as f64, 0.0));
                emit(Self { corners: [from, to, from], flux, rank: 1 });
            }
        }
    }

    /// About how many cells [`Self::divide`] makes. Thin triangles give fewer.
    pub fn division_count(&self, longest: f64) -> f64 {
        let steps = self.size() / longest;
        match self.rank {
            _ if steps <= 1.0 => 1.0,
            1 => steps + 0.5,
            _ => 2.0 * steps * steps,
        }
    }
}
