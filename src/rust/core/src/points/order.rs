//! The power law K(r) = C·r^α among the closest pairs. The order of the pole is D − α.

use super::closest::Closest;
use crate::numerics::minimum;
use crate::{Job, Result};
use rayon::prelude::*;

/// Beyond this many pairs, least squares takes evenly spaced ranks, as a midpoint rule for its sum.
const MOST_NODES: usize = 20_000;

/// Exponents are kept between this and its reciprocal, which only a lattice would pass.
const LARGEST_EXPONENT: f64 = 1e3;

/// How the power law is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// The weighted likelihood of the distances.
    Likelihood,
    /// Least squares on K at the distances.
    LeastSquares,
}

/// A fit to the pairs within a distance.
#[derive(Debug, Clone, Copy)]
pub struct PowerLaw {
    /// The distance.
    pub reach: f64,
    /// The number of pairs.
    pub pairs: usize,
    /// α. It exceeds D where close pairs are rarer than by chance.
    pub exponent: f64,
    /// The standard error of log α.
    pub error: f64,
    /// The fitted sum of weights at `reach`, with α cut at D.
    pub height: f64,
}

impl<const D: usize> Closest<D> {
    /// At up to `most` evenly spaced ranks, the distance and the sum of the weights up to it.
    ///
    /// Ties come from rounding, so tied pairs climb their common step in equal parts. Giving each the
    /// top of the step would raise K where it is small, and the order with it.
    pub fn steps(&self, most: usize) -> Vec<[f64; 2]> {
        let mut running = Vec::with_capacity(self.pairs.len());
        for tied in self.pairs.chunk_by(|a, b| b.distance - a.distance <= self.rounding) {
            let below = running.last().copied().unwrap_or(0.0);
            let each = tied.iter().map(|pair| pair.weight).sum::<f64>() / tied.len() as f64;
            running.extend((1..=tied.len()).map(|k| below + k as f64 * each));
        }
        let (count, nodes) = (running.len(), running.len().min(most));
        let ranks = (0..nodes).map(|k| (2 * k + 1) * count / (2 * nodes));
        ranks.map(|rank| [self.pairs[rank].distance, running[rank]]).collect()
    }

    /// log(reach/d).
    fn depth(&self, distance: f64) -> f64 {
        (self.reach / distance.max(self.rounding)).ln().max(0.0)
    }
}

/// The exponent α.
pub fn exponent<const D: usize>(closest: &Closest<D>, method: Method) -> f64 {
    let ends = closest.pairs.first().zip(closest.pairs.last());
    match method {
        // With a single distance K is a step from zero, which is steeper than any power.
        _ if ends.is_none_or(|(first, last)| last.distance - first.distance <= closest.rounding) => {
            LARGEST_EXPONENT
        }
        Method::Likelihood => {
            let depths: f64 =
                closest.pairs.iter().map(|pair| pair.weight * closest.depth(pair.distance)).sum();
            (total_weight(closest) / depths).clamp(1.0 / LARGEST_EXPONENT, LARGEST_EXPONENT)
        }
        Method::LeastSquares => {
            let (nodes, limit) = (nodes(closest), LARGEST_EXPONENT.ln());
            minimum(|log| -least_squares(&nodes, log.exp()).1, -limit, limit, 28).exp()
        }
    }
}

/// The power law of at least one pair, with its standard error.
pub fn fit_order<const D: usize>(closest: &Closest<D>, method: Method) -> PowerLaw {
    let exponent = exponent(closest, method);
    let height = match method {
        Method::Likelihood => total_weight(closest),
        Method::LeastSquares => least_squares(&nodes(closest), exponent.min(D as f64)).0,
    };
    let error = standard_error(closest, method, exponent);
    PowerLaw { reach: closest.reach, pairs: closest.pairs.len(), exponent, error, height }
}

/// Fits to ever more of the pairs, from the closest ten to all.
pub fn profile<const D: usize>(closest: &Closest<D>, method: Method, job: &Job) -> Result<Vec<PowerLaw>> {
    const STEPS: i32 = 32;
    let count = closest.pairs.len() as f64;
    let rank = |k: i32| (count * (10.0 / count).min(1.0).powf(1.0 - f64::from(k) / f64::from(STEPS))).round();
    let mut reaches: Vec<f64> = (0..=STEPS).map(|k| closest.pairs[rank(k) as usize - 1].distance).collect();
    reaches.dedup_by(|next, last| *next - *last <= closest.rounding);
    let fit = |&reach: &f64| job.check().map(|()| fit_order(&closest.up_to(reach), method));
    reaches.par_iter().map(fit).collect()
}

fn total_weight<const D: usize>(closest: &Closest<D>) -> f64 {
    closest.pairs.iter().map(|pair| pair.weight).sum()
}

/// The depth and the running weight at the distances that least squares fits.
fn nodes<const D: usize>(closest: &Closest<D>) -> Vec<[f64; 2]> {
    closest.steps(MOST_NODES).into_iter().map(|[d, sum]| [closest.depth(d), sum]).collect()
}

/// The best factor for an exponent, and the sum of squares that it explains.
fn least_squares(nodes: &[[f64; 2]], exponent: f64) -> (f64, f64) {
    let top = nodes.last().map_or(0.0, |[depth, _]| *depth);
    let (mut cross, mut square) = (0.0, 0.0);
    for [depth, sum] in nodes {
        let power = (exponent * (top - depth)).exp();
        cross += power * sum;
        square += power * power;
    }
    (cross / square * (exponent * top).exp(), cross * cross / square)
}

/// Under the power law v = (d/reach)^α is uniform, and a pair moves log α by its influence: 1 + ln v
/// for the likelihood, with variance 1, and (9/4)(v² − 1 − 6v² ln v) for least squares, with variance
/// 1.296. Pairs that share a point are dependent, and the products of their influences widen the error.
fn standard_error<const D: usize>(closest: &Closest<D>, method: Method, exponent: f64) -> f64 {
    let (mut weights, mut apart) = (0.0, 0.0);
    let mut ends = Vec::with_capacity(2 * closest.pairs.len());
    for pair in &closest.pairs {
        let log = -exponent * closest.depth(pair.distance);
        let influence = pair.weight
            * match method {
                Method::Likelihood => 1.0 + log,
                Method::LeastSquares => 2.25 * ((2.0 * log).exp() * (1.0 - 6.0 * log) - 1.0),
            };
        weights += pair.weight * pair.weight;
        apart += influence * influence;
        ends.extend(pair.ends.map(|end| ((pair.pattern, end), influence)));
    }
    ends.par_sort_by_key(|(point, _)| *point);
    let by_point = ends.chunk_by(|a, b| a.0 == b.0).map(|pairs| pairs.iter().map(|end| end.1).sum::<f64>());
    let together = by_point.map(|sum| sum * sum).sum::<f64>() - apart;
    let variance = if method == Method::Likelihood { 1.0 } else { 1.296 };
    (variance * weights * (together / apart).max(1.0)).sqrt() / total_weight(closest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::points::ClosePair;
    use crate::random::stream;
    use rand::Rng;

    fn separate_pairs(mut distances: Vec<f64>) -> Closest<2> {
        distances.sort_by(f64::total_cmp);
        let pair = |(k, distance): (usize, f64)| ClosePair {
            offset: [distance, 0.0],
            distance,
            weight: 1.0,
            pattern: 0,
            ends: [2 * k as u32, 2 * k as u32 + 1],
        };
        Closest { pairs: distances.into_iter().enumerate().map(pair).collect(), reach: 1.0, rounding: 1e-300 }
    }

    #[test]
    fn least_squares_recovers_an_exact_power_law_also_from_thinned_ranks() {
        for (count, power) in [(50, 0.5), (50, 3.5), (50_000, 1.2)] {
            let quantile = |k: i32| (f64::from(k) / f64::from(count)).powf(1.0 / power);
            let found = exponent(&separate_pairs((1..=count).map(quantile).collect()), Method::LeastSquares);
            assert!((found / power - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn the_standard_error_matches_the_spread_of_simulated_fits() {
        for method in [Method::Likelihood, Method::LeastSquares] {
            let fit = |index| {
                let mut random = stream(11, index);
                fit_order(&separate_pairs((0..200).map(|_| random.random::<f64>().powi(2)).collect()), method)
            };
            let scores = (0..800).map(fit).map(|fit| (fit.exponent / 0.5).ln() / fit.error);
            let spread = (scores.map(|z| z * z).sum::<f64>() / 800.0).sqrt();
            assert!((spread - 1.0).abs() < 0.08, "{method:?}: {spread}");
        }
    }
}
