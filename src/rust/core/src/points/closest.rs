//! The closest pairs of one or several patterns.

use super::pattern::{Coincident, Pattern};
use crate::error::short;
use crate::geometry::vector::{bounds, distance, Point};
use crate::geometry::Overlap;
use crate::pairs::fold_pairs;
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// The most pairs that are held at once.
pub const MAX_PAIRS: usize = 5_000_000;

/// A pair of points of one pattern.
#[derive(Debug, Clone, Copy)]
pub struct ClosePair<const D: usize> {
    /// The vector between them.
    pub offset: Point<D>,
    /// Its length.
    pub distance: f64,
    /// The edge weight |W|/c(v), which is 1 until [`Closest::correct`] sets it.
    pub weight: f64,
    /// The index of the pattern.
    pub pattern: u32,
    /// The indices of the points in it.
    pub ends: [u32; 2],
}

/// All the pairs within a distance, the closest first.
#[derive(Debug, Clone)]
pub struct Closest<const D: usize> {
    /// The pairs.
    pub pairs: Vec<ClosePair<D>>,
    /// The distance.
    pub reach: f64,
    /// Distances that differ by no more than this are tied.
    pub rounding: f64,
}

impl<const D: usize> Closest<D> {
    /// The pairs within `reach`.
    pub fn within(patterns: &[Pattern<D>], reach: f64, job: &Job) -> Result<Self> {
        let rounding = patterns.iter().map(Pattern::rounding).fold(0.0, f64::max);
        let all = |pattern: &Pattern<D>| pattern.points.len().pow(2) / 2;
        if patterns.iter().map(all).sum::<usize>() > MAX_PAIRS {
            let count = |pattern: &Pattern<D>| {
                fold_pairs(&pattern.points, reach + rounding, job, || 0, |n, _| *n += 1, |n, more| *n += more)
            };
            let count = patterns.iter().map(count).sum::<Result<usize>>()?;
            if count > MAX_PAIRS {
                return Err(Error::limit(format!(
                    "{count} pairs of points lie within {}, and the limit is {MAX_PAIRS}. A pole shows among the \
                     closest pairs: use a smaller `rk`, and remove duplicated points.",
                    short(reach)
                )));
            }
        }
        let mut pairs = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            pairs.extend(fold_pairs(
                &pattern.points,
                reach + rounding,
                job,
                Vec::new,
                |found, pair| {
                    let (offset, distance, ends) =
                        (pair.offset, pair.distance, [pair.i as u32, pair.j as u32]);
                    found.push(ClosePair { offset, distance, weight: 1.0, pattern: index as u32, ends });
                },
                |found, more| found.extend(more),
            )?);
        }
        pairs.par_sort_by(|a, b| a.distance.total_cmp(&b.distance));
        Ok(Self { pairs, reach, rounding })
    }

    /// The `count` closest pairs and any tied with the last; all pairs, if there are fewer.
    pub fn first(patterns: &[Pattern<D>], count: usize, job: &Job) -> Result<Self> {
        let found = Self::within(patterns, bound(patterns, count, job)?, job)?;
        let last = found.pairs[..count.min(found.pairs.len())].last();
        Ok(found.up_to(last.map_or(0.0, |pair| pair.distance)))
    }

    /// The pairs within `reach` and, if the windows allow, twenty times as many, with edge weights.
    /// They show how the fit changes with the distance, and what a model has to match.
    pub fn around(patterns: &[Pattern<D>], reach: f64, job: &Job) -> Result<Self> {
        const ENOUGH: usize = 100_000;
        let mut closest = Self::within(patterns, reach, job)?;
        let safe =
            patterns.iter().map(|pattern| pattern.window.safe_distance()).fold(f64::INFINITY, f64::min);
        if closest.pairs.len() < ENOUGH && reach < safe {
            let wider = Self::first(patterns, ENOUGH.min(20 * closest.pairs.len()), job)?;
            closest = wider.up_to(wider.reach.clamp(reach, safe));
        }
        closest.correct(&Self::overlaps(patterns, closest.reach, job)?, closest.reach);
        Ok(closest)
    }

    /// The overlap of each pattern's window, for [`Self::correct`].
    pub fn overlaps(patterns: &[Pattern<D>], reach: f64, job: &Job) -> Result<Vec<Overlap<D>>> {
        patterns.iter().map(|pattern| pattern.overlap(reach, "`rk`", job)).collect()
    }

    /// The pairs within a shorter distance.
    pub fn up_to(&self, reach: f64) -> Self {
        Self { pairs: self.pairs[..self.count_within(reach)].to_vec(), reach, rounding: self.rounding }
    }

    /// How many pairs lie within a distance.
    pub fn count_within(&self, reach: f64) -> usize {
        self.pairs.partition_point(|pair| pair.distance <= reach + self.rounding)
    }

    /// Sets the edge weights, from overlaps known out to `reach`. A longer pair has the weight of one
    /// of that length.
    pub fn correct(&mut self, overlaps: &[Overlap<D>], reach: f64) {
        for pair in &mut self.pairs {
            let overlap = &overlaps[pair.pattern as usize];
            let shrink = (reach / pair.distance).min(1.0);
            pair.weight = overlap.at([0.0; D]) / overlap.at(pair.offset.map(|x| x * shrink));
        }
    }

    /// The first pattern that has points at one place, with those pairs.
    pub fn coincident(&self) -> Option<(usize, Coincident)> {
        let pairs = &self.pairs[..self.count_within(0.0)];
        let pattern = pairs.iter().map(|pair| pair.pattern).min()?;
        let mut found = Coincident::default();
        for pair in pairs.iter().filter(|pair| pair.pattern == pattern) {
            found.add(pair.ends[0] as usize, pair.ends[1] as usize);
        }
        Some((pattern as usize, found))
    }
}

/// A distance within which at least `count` pairs lie, and seldom many more, however clustered the
/// points: the `count`-th smallest among pairs that are near each other in the order of a k-d tree.
fn bound<const D: usize>(patterns: &[Pattern<D>], count: usize, job: &Job) -> Result<f64> {
    let total: usize = patterns.iter().map(|pattern| pattern.points.len()).sum();
    let mut ahead = 2 + 4 * count / total.max(1);
    let longest = patterns.iter().map(|pattern| pattern.points.len()).max().unwrap_or(0);
    let mut ordered: Vec<_> = patterns.iter().map(|pattern| pattern.points.clone()).collect();
    ordered.iter_mut().try_for_each(|points| order_as_tree(points, job))?;
    loop {
        let mut distances = Vec::new();
        for points in &ordered {
            for (i, &p) in points.iter().enumerate() {
                distances.extend(points[i + 1..].iter().take(ahead).map(|&q| distance(p, q)));
            }
        }
        if distances.len() >= count.max(1) {
            return Ok(*distances.select_nth_unstable_by(count.max(1) - 1, f64::total_cmp).1);
        }
        if ahead >= longest {
            return Ok(distances.into_iter().fold(0.0, f64::max));
        }
        ahead *= 2;
    }
}

fn order_as_tree<const D: usize>(points: &mut [Point<D>], job: &Job) -> Result<()> {
    if points.len() <= 4 {
        return Ok(());
    }
    job.check()?;
    let [lo, hi] = bounds(points.iter().copied());
    let axis = (1..D).fold(0, |widest, k| if hi[k] - lo[k] > hi[widest] - lo[widest] { k } else { widest });
    let middle = points.len() / 2;
    points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]));
    let (left, right) = points.split_at_mut(middle);
    if middle < 4096 {
        return order_as_tree(left, job).and(order_as_tree(right, job));
    }
    let (left, right) = rayon::join(|| order_as_tree(left, job), || order_as_tree(right, job));
    left.and(right)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::{cube, uniform_points};

    #[test]
    fn the_closest_pairs_are_the_first_of_all_pairs_sorted() {
        let pattern = |index, n, side| Pattern::<3> {
            points: uniform_points(&mut stream(3, index), n, side),
            window: cube(1.0),
        };
        let patterns = [pattern(0, 150, 1.0), pattern(1, 30, 1e-5), pattern(2, 1, 1.0), pattern(3, 0, 1.0)];
        let mut all = Vec::new();
        for points in patterns.iter().map(|pattern| &pattern.points) {
            all.extend((0..points.len()).flat_map(|i| (0..i).map(move |j| distance(points[i], points[j]))));
        }
        all.sort_by(f64::total_cmp);
        for count in [1, 100, 500, 11_000, 20_000] {
            let found = Closest::first(&patterns, count, &Job::default()).unwrap();
            assert_eq!(found.pairs.len(), count.min(all.len()));
            assert!(found.pairs.iter().zip(&all).all(|(pair, d)| (pair.distance / d - 1.0).abs() < 1e-12));
        }
    }

    #[test]
    fn pairs_tied_with_the_last_are_included() {
        let points = (0..100).map(|k| [0.1 * f64::from(k % 10), 0.1 * f64::from(k / 10)]).collect();
        let found = Closest::first(&[Pattern { points, window: cube(1.0) }], 100, &Job::default()).unwrap();
        assert_eq!(found.pairs.len(), 180);
    }
}
