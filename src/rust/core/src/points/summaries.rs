//! K, the pair correlation and F: sums over pairs with translation weights.

use super::pattern::{Coincident, Pattern};
use super::weighted::{EvenBins, WeightedPairs};
use crate::geometry::Overlap;
use crate::pairs::Bins;
use crate::{Error, Job, Result};
use rayon::prelude::*;
use std::f64::consts::PI;

/// The largest absolute power of the distance in F.
pub const MAX_POWER: f64 = 10.0;

/// Terms of the series for exp(x), |x| ≤ 1/4, that reach the precision of an `f64`.
const TERMS: usize = 12;

/// How a kernel estimate of the pair correlation divides by the size of the sphere.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Estimator {
    /// At the argument r, which makes a pole whatever the data: Wong and Stoyan's g_k.
    AtArgument,
    /// At each pair's distance: g_d.
    AtPair,
    /// The same, and by the kernel's mass on positive distances: g_c.
    Corrected,
}

/// A summary function's values.
#[derive(Debug, Clone)]
pub struct Estimate {
    /// One for each argument.
    pub values: Vec<f64>,
    /// The pairs at distance zero. They are left out wherever they would make a term infinite.
    pub coincident: Coincident,
}

/// A pattern, and how its pairs are weighted.
pub struct Summaries<'a, const D: usize> {
    /// The points and their window.
    pub pattern: &'a Pattern<D>,
    /// One over the intensity at each point. Without it, λ² is estimated by n(n − 1)/|W|².
    pub reciprocal: Option<&'a [f64]>,
    /// Whether to correct for the edge by translation.
    pub translate: bool,
}

impl<const D: usize> Summaries<'_, D> {
    /// Ripley's K at increasing distances.
    pub fn k(&self, r: &[f64], job: &Job) -> Result<Estimate> {
        let rounding = self.pattern.rounding();
        let edges: Vec<f64> = r.iter().map(|r| r + rounding).collect();
        let (reach, cells) = (last(r)?, r.len() + 1);
        let (sums, coincident) = if let Some(even) = EvenBins::new(&edges, rounding) {
            self.sum::<1>(reach, "`r`", cells, move |d, weight, sums| sums[even.index(d)][0] += weight, job)?
        } else {
            let bins = Bins::new(&edges);
            self.sum::<1>(reach, "`r`", cells, |d, weight, sums| sums[bins.index(d)][0] += weight, job)?
        };
        let running = sums[..r.len()].iter().scan(0.0, |total, [sum]| {
            *total += sum;
            Some(*total)
        });
        Ok(Estimate { values: running.collect(), coincident })
    }

    /// The pair correlation, with Epanechnikov's kernel of half-width `h`.
    ///
    /// The kernel is a quadratic between r − h and r + h, so three moments of the distances between
    /// neighbouring ends of kernels give every sum exactly.
    pub fn pcf(&self, r: &[f64], h: f64, estimator: Estimator, job: &Job) -> Result<Estimate> {
        let mut edges: Vec<f64> = r.iter().flat_map(|r| [(r - h).max(0.0), r + h]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let (bins, reach, rounding) = (Bins::new(&edges), last(&edges)?, self.pattern.rounding());
        let add = |distance: f64, mut weight: f64, sums: &mut [[f64; 3]]| {
            let bin = bins.index(distance);
            if estimator != Estimator::AtArgument {
                weight = if distance > rounding { weight / sphere::<D>(distance) } else { 0.0 };
            }
            let x = distance - edges.get(bin).unwrap_or(&reach);
            let moments = &mut sums[bin];
            *moments = [moments[0] + weight, moments[1] + weight * x, moments[2] + weight * x * x];
        };
        let (sums, coincident) = self.sum(reach, "`r` plus `h`", edges.len() + 1, add, job)?;
        let value = |&r: &f64| {
            job.check()?;
            let within = |limit: f64| edges.partition_point(|&edge| edge <= limit);
            let kernel = (within(r - h)..within(r + h)).map(|bin| {
                let ([mass, first, second], gap) = (sums[bin], edges[bin] - r);
                mass * (h - gap) * (h + gap) - 2.0 * gap * first - second
            });
            let smooth = (0.75 * kernel.sum::<f64>() / (h * h * h)).max(0.0);
            let t = (r / h).min(1.0);
            Ok(match estimator {
                Estimator::AtArgument if smooth > 0.0 => smooth / sphere::<D>(r),
                Estimator::Corrected => smooth / (0.5 + 0.75 * t - 0.25 * t * t * t),
                _ => smooth,
            })
        };
        Ok(Estimate { values: r.par_iter().map(value).collect::<Result<_>>()?, coincident })
    }

    /// Wong and Stoyan's F(s; rf): the sum of the distances up to `rf`, each to the power s.
    ///
    /// In a narrow cell of log(rf/d), dˢ is a short power series, so a pair costs the same however
    /// many powers are wanted.
    pub fn f(&self, s: &[f64], rf: f64, job: &Job) -> Result<Estimate> {
        let largest = s.iter().fold(1.0, |most: f64, s| most.max(s.abs()));
        if largest > MAX_POWER {
            return Err(Error::limit(format!("`s` must lie between -{MAX_POWER} and {MAX_POWER}.")));
        }
        let (width, rounding) = (0.5 / largest, self.pattern.rounding());
        let cell_of = |depth: f64| (depth / width + 0.5) as usize;
        let add = |distance: f64, mut term: f64, sums: &mut [[f64; TERMS]]| {
            if distance > rounding {
                let depth = (rf / distance).ln();
                let cell = cell_of(depth);
                let x = cell as f64 * width - depth;
                for moment in &mut sums[cell] {
                    *moment += term;
                    term *= x;
                }
            }
        };
        let (sums, coincident) = self.sum(rf, "`rf`", cell_of((rf / rounding).ln()) + 2, add, job)?;
        let value = |&s: &f64| {
            job.check()?;
            let filled = sums.iter().enumerate().filter(|(_, moments)| moments[0] > 0.0);
            let terms = filled.map(|(cell, moments)| {
                let series = (0..TERMS).rev().fold(0.0, |rest, k| moments[k] + rest * s / (k + 1) as f64);
                series * (s * (rf.ln() - cell as f64 * width)).exp()
            });
            Ok(terms.fold(0.0, |total, term| total + term))
        };
        Ok(Estimate { values: s.iter().map(value).collect::<Result<_>>()?, coincident })
    }

    /// Lets `add(distance, weight, sums)` see each pair within `reach`, which the user knows as `name`.
    /// The sums must be linear in the weights.
    fn sum<const N: usize>(
        &self,
        reach: f64,
        name: &str,
        cells: usize,
        add: impl Fn(f64, f64, &mut [[f64; N]]) + Sync,
        job: &Job,
    ) -> Result<(Vec<[f64; N]>, Coincident)> {
        let (pattern, rounding) = (self.pattern, self.pattern.rounding());
        let volume = pattern.window.volume();
        let overlap = if self.translate && reach > rounding {
            pattern.overlap(reach, name, job)?
        } else {
            Overlap::Whole(volume)
        };
        let constant = (volume / pattern.pair_density()).sqrt();
        let weight = |i: usize| self.reciprocal.map_or(constant, |each| each[i]);
        let pairs = WeightedPairs { reach: reach + rounding, overlap: &overlap, cells, add };
        let (mut sums, least) = pairs.sum(&pattern.points, weight, job)?;
        // Each pair counts in both orders.
        sums.as_flattened_mut().iter_mut().for_each(|sum| *sum *= 2.0);
        Ok((sums, if least <= rounding { pattern.coincident(job)? } else { Coincident::default() }))
    }
}

fn last(distances: &[f64]) -> Result<f64> {
    distances.last().copied().ok_or_else(|| Error::input("`r` must hold at least one distance."))
}

/// The length of a circle, or the area of a sphere.
#[inline]
fn sphere<const D: usize>(r: f64) -> f64 {
    if D == 2 {
        2.0 * PI * r
    } else {
        4.0 * PI * r * r
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::{norm, sub};
    use crate::random::stream;
    use crate::simd::Level;
    use crate::testing::{cube, uniform_points};

    fn plain<const D: usize>(pattern: &Pattern<D>, term: impl Fn(f64) -> f64) -> f64 {
        let points = &pattern.points;
        let pairs = (0..points.len()).flat_map(|i| (0..i).map(move |j| sub(points[i], points[j])));
        let sum: f64 = pairs.map(|v| 2.0 * term(norm(v)) / pattern.window.overlap(v)).sum();
        sum * pattern.window.volume() / pattern.pair_density()
    }

    fn agrees_with_plain_sums<const D: usize>(level: Level) {
        let pattern = Pattern { points: uniform_points(&mut stream(7, 0), 200, 3.0), window: cube::<D>(3.0) };
        let (summaries, job) =
            (Summaries { pattern: &pattern, reciprocal: None, translate: true }, Job::new(level));
        let close = |found: f64, expected: f64| assert!((found - expected).abs() <= 1e-11 * expected);
        let (r, s, h) = ([0.05, 0.1, 0.3, 0.31, 1.2], [-10.0, -2.5, 0.0, 1.0, 7.0], 0.2);
        let (k, f) = (summaries.k(&r, &job).unwrap(), summaries.f(&s, 0.7, &job).unwrap());
        let g = [Estimator::AtArgument, Estimator::AtPair].map(|e| summaries.pcf(&r, h, e, &job).unwrap());
        for i in 0..5 {
            let kernel = |d: f64| 0.75 / h * (1.0 - ((d - r[i]) / h).powi(2)).max(0.0);
            close(k.values[i], plain(&pattern, |d| f64::from(d <= r[i])));
            close(f.values[i], plain(&pattern, |d| if d <= 0.7 { d.powf(s[i]) } else { 0.0 }));
            close(g[0].values[i], plain(&pattern, kernel) / sphere::<D>(r[i]));
            close(g[1].values[i], plain(&pattern, |d| kernel(d) / sphere::<D>(d)));
        }
    }

    #[test]
    fn binned_moments_give_the_plain_sums_over_pairs() {
        for (level, _) in Level::ALL {
            agrees_with_plain_sums::<2>(level);
            agrees_with_plain_sums::<3>(level);
        }
    }

    #[test]
    fn even_distances_count_the_pairs_of_a_lattice_that_are_tied_with_them() {
        let cells: Vec<[i32; 2]> = (0..900).map(|k| [k % 30, k / 30]).collect();
        let points = cells.iter().map(|cell| cell.map(|k| 0.1 * f64::from(k))).collect();
        let pattern = Pattern { points, window: cube(3.0) };
        let summaries = Summaries { pattern: &pattern, reciprocal: Some(&[3.0; 900]), translate: false };
        for first in [0, 3] {
            let r: Vec<f64> = (first..=7).map(|k| 0.1 * f64::from(k)).collect();
            assert!(EvenBins::new(&r, pattern.rounding()).is_some());
            for (k, found) in (first..).zip(summaries.k(&r, &Job::default()).unwrap().values) {
                let near = |a: &[i32; 2], b: &[i32; 2]| (a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2) <= k * k;
                let count: usize =
                    cells.iter().map(|a| cells.iter().filter(|b| near(a, b)).count() - 1).sum();
                assert_eq!(found, count as f64);
            }
        }
    }
}
