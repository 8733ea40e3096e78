//! Pairs in full precision: vectors sift the candidates, and `f64` decides.

use super::grid::{Grid, GRAIN};
use super::sweep::{Row, RowKernel, Sweep, TILE};
use crate::geometry::vector::{norm, sub, Point};
use crate::simd::{Lanes, MOST_LANES};
use crate::{Job, Result};
use rayon::prelude::*;

/// Two points within reach, in either order.
#[derive(Debug, Clone, Copy)]
pub struct Pair<const D: usize> {
    /// The index of one point.
    pub i: usize,
    /// The index of the other.
    pub j: usize,
    /// Point `j` less point `i`.
    pub offset: Point<D>,
    /// The length of the offset.
    pub distance: f64,
}

/// Visits each unordered pair of points at a distance up to `reach` once. Each of a fixed set of tasks
/// begins with `start()`, and their results are merged in a fixed order.
pub fn fold_pairs<const D: usize, T: Send>(
    points: &[Point<D>],
    reach: f64,
    job: &Job,
    start: impl Fn() -> T + Sync,
    visit: impl Fn(&mut T, Pair<D>) + Sync,
    merge: impl Fn(&mut T, T) + Sync,
) -> Result<T> {
    let (grid, sorted) = sort(points, reach, job)?;
    let sweep = with_places(&grid, &sorted, job)?;
    let kernel = Exact { sorted: &sorted, reach, sieve: grid.padded_reach().powi(2), start, visit, merge };
    Ok(sweep.run(&kernel, job)?.0)
}

/// A point and its index.
type Sorted<const D: usize> = (Point<D>, u32);

/// The grid of some points, and the points in its order. This and [`with_places`] stand apart from the
/// caller's closures so that they are compiled once.
fn sort<const D: usize>(points: &[Point<D>], reach: f64, job: &Job) -> Result<(Grid<D>, Vec<Sorted<D>>)> {
    let grid = Grid::new(points.len(), |k| points[k], reach, job)?;
    let sorted = grid.order().par_iter().with_min_len(GRAIN).map(|&k| (points[k as usize], k)).collect();
    Ok((grid, sorted))
}

/// A sweep whose payload is the bits of each point's place in the order.
fn with_places<'a, const D: usize>(
    grid: &'a Grid<D>,
    sorted: &[Sorted<D>],
    job: &Job,
) -> Result<Sweep<'a, D, 1>> {
    Sweep::of_points(grid, |place| sorted[place].0, job)
}

struct Exact<'a, const D: usize, A, V, M> {
    sorted: &'a [Sorted<D>],
    reach: f64,
    sieve: f32,
    start: A,
    visit: V,
    merge: M,
}

impl<const D: usize, T: Send, A, V, M> RowKernel<D, 1> for Exact<'_, D, A, V, M>
where
    A: Fn() -> T + Sync,
    V: Fn(&mut T, Pair<D>) + Sync,
    M: Fn(&mut T, T) + Sync,
{
    /// The caller's sums, and room for the places that pass the sieve.
    type State = (T, Vec<f32>);

    fn start(&self) -> Self::State {
        ((self.start)(), vec![0.0; TILE + MOST_LANES])
    }

    #[inline(always)]
    fn row<S: Lanes>(&self, simd: S, (sums, places): &mut Self::State, row: &Row<S, D, 1>) {
        let mut found = 0;
        for vector in row.vectors() {
            let offsets = row.offsets(vector);
            let near = simd.less_than_or_equal_f32s(simd.dot(offsets, offsets), simd.splat_f32s(self.sieve));
            let (picks, count) = simd.picks(near);
            simd.store(places, found, simd.pack(picks, row.payload(0, vector)));
            found += count;
        }
        let (own, i) = self.sorted[row.place];
        for place in &places[..found] {
            let (other, j) = self.sorted[place.to_bits() as usize];
            let offset = sub(other, own);
            let distance = norm(offset);
            if distance <= self.reach {
                (self.visit)(sums, Pair { i: i as usize, j: j as usize, offset, distance });
            }
        }
    }

    fn merge(&self, total: &mut Self::State, part: Self::State) {
        (self.merge)(&mut total.0, part.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::distance;
    use crate::random::stream;
    use crate::simd::Level;
    use crate::testing::uniform_points;

    fn agrees_with_all_pairs<const D: usize>(points: &[Point<D>], reach: f64) {
        let all = (0..points.len()).flat_map(|i| (i + 1..points.len()).map(move |j| (i, j)));
        let wanted: Vec<_> = all.filter(|&(i, j)| distance(points[i], points[j]) <= reach).collect();
        for (level, _) in Level::ALL {
            let visit =
                |found: &mut Vec<_>, pair: Pair<D>| found.push((pair.i.min(pair.j), pair.i.max(pair.j)));
            let mut found =
                fold_pairs(points, reach, &Job::new(level), Vec::new, visit, |a, b| a.extend(b)).unwrap();
            found.sort_unstable();
            assert!(found == wanted, "{} pairs, not {}, at {level:?}", found.len(), wanted.len());
        }
    }

    #[test]
    fn uniform_points_give_each_close_pair_once_at_any_reach() {
        let mut random = stream(7, 0);
        for reach in [0.0, 0.004, 0.05, 0.3, 2.0] {
            agrees_with_all_pairs(&uniform_points::<2>(&mut random, 700, 1.0), reach);
            agrees_with_all_pairs(&uniform_points::<3>(&mut random, 700, 1.0), reach);
        }
        agrees_with_all_pairs(&uniform_points::<2>(&mut random, 2 * GRAIN + 5, 1.0), 0.01);
    }

    #[test]
    fn tight_clusters_far_apart_need_no_huge_grid() {
        let mut points = uniform_points::<3>(&mut stream(8, 0), 900, 1.0);
        points.iter_mut().enumerate().for_each(|(k, p)| *p = p.map(|x| x + (k % 3) as f64 * 3e5));
        agrees_with_all_pairs(&points, 0.3);
        points.push([1e12; 3]);
        agrees_with_all_pairs(&points, 0.3);
    }

    #[test]
    fn ties_duplicates_and_tiny_patterns_are_exact() {
        let lattice: Vec<_> = (0..900).map(|k| [f64::from(k % 30) + 1e7, f64::from(k / 30)]).collect();
        agrees_with_all_pairs(&lattice, 5.0);
        agrees_with_all_pairs(&[[1.0, 2.0]; 700], 0.5);
        agrees_with_all_pairs(&[[1.0, 2.0]; 2], 0.0);
        agrees_with_all_pairs::<3>(&[], 1.0);
    }
}
