//! Portable random numbers, in streams that do not depend on who draws them.

use crate::geometry::vector::{advance, dot, unit, Point};
use rand::{Rng, SeedableRng};
use rand_distr::{Poisson, StandardNormal};
use std::array::from_fn;

/// The generator of every simulation.
pub type Random = rand_pcg::Pcg64Mcg;

/// Scrambles the bits of a number (the finaliser of SplitMix64).
#[inline]
pub fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// Stream number `index` of a seed. Give each replicate its own, whichever thread runs it.
pub fn stream(seed: u64, index: u64) -> Random {
    Random::seed_from_u64(scramble(scramble(seed) ^ index))
}

/// The first success of a draw that succeeds at least one time in ten. Sound arguments never exhaust the
/// tries; with unsound ones, such as NaN, `None` comes back where a plain loop would never end.
#[inline]
pub fn by_rejection<T>(mut draw: impl FnMut() -> Option<T>) -> Option<T> {
    (0..1000).find_map(|_| draw())
}

/// A Poisson count.
pub fn poisson(mean: f64, random: &mut Random) -> usize {
    Poisson::new(mean).map_or(0, |law| random.sample::<f64, _>(law) as usize)
}

/// A uniform direction.
pub fn direction<const D: usize>(random: &mut Random) -> Point<D> {
    by_rejection(|| unit(from_fn(|_| random.sample(StandardNormal))))
        .unwrap_or(from_fn(|k| f64::from(k == 0)))
}

/// A uniform unit vector at right angles to the unit vector `axis`.
pub fn perpendicular<const D: usize>(axis: Point<D>, random: &mut Random) -> Point<D> {
    let across = || {
        let any: Point<D> = direction(random);
        let along = dot(any, axis);
        unit(advance(any, axis, -along)).filter(|_| along.abs() < 0.99)
    };
    by_rejection(across).unwrap_or(axis)
}

/// Draws indices in proportion to some weights.
#[derive(Debug, Clone)]
pub struct Weights(Vec<f64>);

impl Weights {
    /// `None` unless the weights are finite, not negative, and not all zero.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sum = 0.0;
        let running = |weight: f64| {
            sum += weight;
            (weight >= 0.0).then_some(sum)
        };
        let sums: Vec<f64> = weights.into_iter().map(running).collect::<Option<_>>()?;
        (sum > 0.0 && sum.is_finite()).then_some(Self(sums))
    }

    /// The share of the total that index `k` has.
    pub fn share(&self, k: usize) -> f64 {
        (self.0[k] - k.checked_sub(1).map_or(0.0, |before| self.0[before])) / self.0[self.0.len() - 1]
    }

    /// The index at which the running share passes `share`.
    pub fn at(&self, share: f64) -> usize {
        let last = self.0.len() - 1;
        self.0[..last].partition_point(|&sum| sum <= share * self.0[last])
    }

    /// An index.
    pub fn draw(&self, random: &mut Random) -> usize {
        self.at(random.random())
    }
}
