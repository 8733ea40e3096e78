//! Mixtures of bell-shaped laws of directions over a uniform background, fitted by EM.

use super::cloud::{departure, Bell, Cloud};
use crate::geometry::vector::{advance, dot, unit, Point};
use crate::numerics::principal_axes;
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// The concentrations on offer run from 0.5 to this: a standard deviation of 2°. Anything narrower would pick out
/// the directions that digitising on a grid favours.
const SHARPEST: f64 = 400.0;
const CONCENTRATIONS: usize = 160;

/// One bell of a mixture.
#[derive(Debug, Clone, Copy)]
pub struct Component<const D: usize> {
    pub axis: Point<D>,
    pub bell: Bell,
    pub share: f64,
}

#[derive(Debug, Clone)]
pub struct Mixture<const D: usize> {
    pub components: Vec<Component<D>>,
    pub oriented: bool,
    /// The share of uniform directions.
    background: f64,
    /// Against uniform directions.
    pub log_likelihood: f64,
}

/// The bells from which a fit chooses.
pub fn bells<const D: usize>(oriented: bool) -> Vec<Bell> {
    let concentration = |k: usize| 0.5 * (2.0 * SHARPEST).powf(k as f64 / (CONCENTRATIONS - 1) as f64);
    (0..CONCENTRATIONS).map(|k| Bell::new::<D>(concentration(k), oriented)).collect()
}

impl<const D: usize> Component<D> {
    /// The logarithm of its part of the mixture's density.
    pub fn log_density(&self, u: Point<D>, oriented: bool) -> f64 {
        self.share.ln() + self.bell.log_density(departure(dot(u, self.axis), oriented))
    }

    #[inline]
    fn density(&self, u: Point<D>, oriented: bool) -> f64 {
        self.share * self.bell.log_density(departure(dot(u, self.axis), oriented)).max(-60.0).exp()
    }
}

/// The sums from which the mean of some directions follows.
#[derive(Debug, Clone, Copy)]
pub struct Moments<const D: usize> {
    pub weight: f64,
    first: Point<D>,
    pub second: [Point<D>; D],
}

impl<const D: usize> Moments<D> {
    pub const ZERO: Self = Self { weight: 0.0, first: [0.0; D], second: [[0.0; D]; D] };

    #[inline]
    pub fn add(&mut self, u: Point<D>, weight: f64) {
        self.weight += weight;
        self.first = advance(self.first, u, weight);
        self.second = from_fn(|k| advance(self.second[k], u, weight * u[k]));
    }

    /// The mean direction, and the mean departure from it.
    pub fn mean(&self, oriented: bool) -> (Point<D>, f64) {
        let (value, axis) = principal_axes(self.second)[0];
        let mean = unit(self.first).filter(|_| oriented).unwrap_or(axis);
        (
            mean,
            if oriented {
                departure(dot(mean, self.first) / self.weight, true)
            } else {
                1.0 - value / self.weight
            },
        )
    }
}

impl<const D: usize> Mixture<D> {
    pub fn uniform(oriented: bool) -> Self {
        Self { components: Vec::new(), oriented, background: 1.0, log_likelihood: 0.0 }
    }

    pub fn density(&self, u: Point<D>) -> f64 {
        self.background + self.components.iter().map(|c| c.density(u, self.oriented)).sum::<f64>()
    }

    /// The fit with one more component, which starts where it raises the likelihood most (Vlassis and Likas,
    /// "A greedy EM algorithm for Gaussian mixture learning"). So nothing is random.
    pub fn grown(&self, cloud: &Cloud<D>, bells: &[Bell], job: &Job) -> Result<Self> {
        let present: Vec<f64> = cloud.iter().map(|&(u, _)| self.density(u)).collect();
        let total: f64 = cloud.iter().map(|cell| cell.1).sum();
        // Candidates are spread evenly over the weight, so every large set has some.
        let (mut axes, mut passed) = (Vec::new(), 0.0);
        for &(u, weight) in cloud {
            passed += weight;
            if cloud.len() <= 120 || passed * 120.0 > total * axes.len() as f64 {
                axes.push(u);
            }
        }
        let best_at = |&axis: &Point<D>| {
            let mut best = (f64::NEG_INFINITY, Component { axis, bell: bells[0], share: 0.0 });
            for bell in [8, 12, 15].map(|sixteenths| bells[sixteenths * bells.len() / 16]) {
                let whole = Component { axis, bell, share: 1.0 };
                let ratios: Vec<f64> = cloud
                    .iter()
                    .zip(&present)
                    .map(|(cell, now)| whole.density(cell.0, self.oriented) / now)
                    .collect();
                for share in [0.01, 0.06, 0.3] {
                    let gains = cloud
                        .iter()
                        .zip(&ratios)
                        .map(|(cell, ratio)| cell.1 * (1.0 + share * (ratio - 1.0)).ln());
                    let gain: f64 = gains.sum();
                    if gain > best.0 {
                        best = (gain, Component { share, ..whole });
                    }
                }
            }
            job.check().map(|()| best)
        };
        let candidates: Vec<(f64, Component<D>)> = axes.par_iter().map(best_at).collect::<Result<_>>()?;
        let mut grown = self.clone();
        if let Some(&(_, new)) = candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            grown.components.iter_mut().for_each(|old| old.share *= 1.0 - new.share);
            grown.background *= 1.0 - new.share;
            grown.components.push(new);
        }
        grown.log_likelihood = f64::NEG_INFINITY;
        for _ in 0..300 {
            job.check()?;
            let before = grown.log_likelihood;
            grown.improve(cloud, bells, total);
            if grown.log_likelihood - before < 0.002 + 1e-7 * total {
                break;
            }
        }
        Ok(grown)
    }

    /// One step of EM.
    fn improve(&mut self, cloud: &Cloud<D>, bells: &[Bell], total: f64) {
        let (mut moments, mut parts) = (vec![Moments::ZERO; self.components.len()], Vec::new());
        let (mut background, mut log_likelihood) = (0.0, 0.0);
        for &(u, weight) in cloud {
            parts.clear();
            parts.extend(self.components.iter().map(|c| c.density(u, self.oriented)));
            let density = self.background + parts.iter().sum::<f64>();
            moments.iter_mut().zip(&parts).for_each(|(sums, part)| sums.add(u, weight * part / density));
            background += weight * self.background / density;
            log_likelihood += weight * density.ln();
        }
        (self.background, self.log_likelihood) = ((background / total).max(1e-6), log_likelihood);
        for (component, sums) in self.components.iter_mut().zip(moments).filter(|pair| pair.1.weight > 1e-100)
        {
            let (axis, mean) = sums.mean(self.oriented);
            let bell = bells.iter().max_by(|a, b| a.log_density(mean).total_cmp(&b.log_density(mean)));
            *component =
                Component { axis, bell: *bell.unwrap_or(&component.bell), share: sums.weight / total };
        }
    }
}
