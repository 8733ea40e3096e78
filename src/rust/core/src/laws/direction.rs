//! Laws of directions.

use super::histogram::Histogram;
use super::tensor::AngularGaussian;
use crate::geometry::vector::{advance, dot, scale, Point};
use crate::geometry::Window;
use crate::random::{by_rejection, direction, perpendicular, stream, Random, Weights};
use crate::{Error, Result};
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use std::f64::consts::PI;

/// A spread below this moves no direction by as much as its rounding.
const LEAST_SPREAD: f64 = 1e-20;
/// The size of the fixed sample over which a mean is taken where there is no formula.
const SAMPLE: u32 = 1 << 16;

/// A law of unit vectors.
#[derive(Debug, Clone)]
pub enum DirectionLaw<const D: usize> {
    /// Every direction alike.
    Uniform,
    /// Some unit vectors, their weights, and the spread of [`scatter`] about them.
    About(Vec<Point<D>>, Weights, f64),
    /// A fitted histogram, and the weights of its cells.
    Fitted(Histogram<D>, Weights),
    /// The law that has a given orientation tensor.
    Tensor(AngularGaussian<D>),
}

fn weights_of(weights: impl IntoIterator<Item = f64>) -> Result<Weights> {
    Weights::new(weights).ok_or_else(|| Error::input("The law of directions is damaged. Build it again."))
}

impl<const D: usize> DirectionLaw<D> {
    /// A mixture of von Mises-Fisher laws about unit vectors.
    pub fn about(axes: Vec<Point<D>>, weights: &[f64], spread: f64) -> Result<Self> {
        let weights = weights_of((0..axes.len()).map(|k| weights.get(k).copied().unwrap_or(f64::NAN)))?;
        Ok(Self::About(axes, weights, spread))
    }

    /// The law whose density is a histogram.
    pub fn fitted(histogram: Histogram<D>) -> Result<Self> {
        let weights = weights_of(histogram.masses())?;
        Ok(Self::Fitted(histogram, weights))
    }

    /// A unit vector.
    pub fn draw(&self, random: &mut Random) -> Point<D> {
        match self {
            Self::Uniform => direction(random),
            Self::About(axes, weights, spread) => scatter(axes[weights.draw(random)], *spread, random),
            Self::Fitted(histogram, weights) => histogram.draw_in(weights.draw(random), random),
            Self::Tensor(law) => law.draw(random),
        }
    }

    /// The mean of a window's entry measure: exact for uniform or fixed directions, and otherwise to 0.3%.
    pub fn mean_entry(&self, window: &Window<D>) -> f64 {
        match self {
            Self::Uniform => window.isotropic_entry(),
            Self::About(axes, weights, spread) if *spread < LEAST_SPREAD => {
                axes.iter().enumerate().map(|(k, &u)| weights.share(k) * window.entry_measure(u)).sum()
            }
            Self::About(..) | Self::Fitted(..) | Self::Tensor(_) => {
                let random = &mut stream(0, 0);
                (0..SAMPLE).map(|_| window.entry_measure(self.draw(random))).sum::<f64>() / f64::from(SAMPLE)
            }
        }
    }
}

/// Chooses up to `most` of some unit vectors, each as far as can be from those before it. Returns them,
/// and for every vector the nearest of them.
pub fn representatives<const D: usize>(
    units: &[Point<D>],
    oriented: bool,
    most: usize,
) -> (Vec<Point<D>>, Vec<usize>) {
    let mut chosen: Vec<Point<D>> = Vec::new();
    // For each vector, its cosine with the nearest one chosen, and which that is.
    let mut nearest = vec![(-2.0, 0); units.len()];
    while chosen.len() < most {
        let furthest = (0..units.len()).min_by(|&a, &b| f64::total_cmp(&nearest[a].0, &nearest[b].0));
        let Some(next) = furthest.filter(|&k| nearest[k].0 < 1.0 - 1e-12).map(|k| units[k]) else { break };
        nearest.par_iter_mut().zip(units).with_min_len(1 << 14).for_each(|(nearest, &u)| {
            let cosine = if oriented { dot(u, next) } else { dot(u, next).abs() };
            if cosine > nearest.0 {
                *nearest = (cosine, chosen.len());
            }
        });
        chosen.push(next);
    }
    (chosen, nearest.into_iter().map(|nearest| nearest.1).collect())
}

/// A von Mises-Fisher direction about `axis`, of concentration 1 / spread².
pub fn scatter<const D: usize>(axis: Point<D>, spread: f64, random: &mut Random) -> Point<D> {
    if spread < LEAST_SPREAD {
        return axis;
    }
    let concentration = spread.powi(-2);
    let angle = if D == 2 {
        von_mises(concentration, random)
    } else {
        let versine = -(random.random::<f64>() * (-2.0 * concentration).exp_m1()).ln_1p() / concentration;
        2.0 * (0.5 * versine).min(1.0).sqrt().asin()
    };
    advance(scale(axis, angle.cos()), perpendicular(axis, random), angle.sin())
}

/// By rejection, from a uniform angle or from the normal bound 1 − cos θ ≥ 2θ²/π².
fn von_mises(concentration: f64, random: &mut Random) -> f64 {
    let draw = || {
        let (angle, bound) = if concentration < 1.0 {
            (PI * random.random::<f64>(), 0.0)
        } else {
            let normal: f64 = random.sample(StandardNormal);
            (0.5 * PI * normal.abs() / concentration.sqrt(), 0.5 * normal * normal)
        };
        let excess = 2.0 * concentration * (0.5 * angle).sin().powi(2) - bound;
        (angle <= PI && random.random::<f64>() < (-excess).exp()).then_some(angle)
    };
    by_rejection(draw).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Fibres;
    use crate::testing::cube;

    fn mean_cosine<const D: usize>(axis: Point<D>, concentration: f64) -> f64 {
        let random = &mut stream(2, 0);
        (0..50_000).map(|_| dot(axis, scatter(axis, concentration.powf(-0.5), random))).sum::<f64>() / 5e4
    }

    #[test]
    fn the_mean_cosine_is_a_bessel_ratio_in_the_plane_and_langevins_function_in_space() {
        assert!((mean_cosine([0.6, 0.8], 0.5) - 0.2425).abs() < 0.01);
        assert!((mean_cosine([0.6, 0.8], 4.0) - 0.8635).abs() < 0.003);
        assert!((mean_cosine([0.0, 0.6, 0.8], 4.0) - (1.0 / 4.0_f64.tanh() - 0.25)).abs() < 0.004);
    }

    #[test]
    fn a_spread_whose_square_underflows_is_no_scatter() {
        assert_eq!(scatter([0.6, 0.8], 1e-160, &mut stream(1, 0)), [0.6, 0.8]);
    }

    fn draws_follow_the_histogram<const D: usize>(oriented: bool) {
        let (random, mut fibres) = (&mut stream(3, 0), Fibres::<D>::default());
        (0..400).for_each(|_| fibres.push(&[[0.0; D], advance([0.4; D], direction(random), 0.9)]));
        let histogram = Histogram::fit(&fibres, None, oriented);
        let law = DirectionLaw::fitted(histogram.clone()).unwrap();
        // The mean of f under the law is that of f times the density under the uniform law.
        let f = |u: Point<D>| histogram.at(u) + 3.0 * u[0] * u[1] + u[D - 1];
        let drawn: f64 = (0..200_000).map(|_| f(law.draw(random))).sum();
        let weighed: f64 = (0..200_000).map(|_| direction(random)).map(|u| f(u) * histogram.at(u)).sum();
        assert!((drawn / weighed - 1.0).abs() < 0.015, "{drawn} against {weighed}");
    }

    #[test]
    fn draws_from_a_histogram_have_its_density() {
        for oriented in [false, true] {
            draws_follow_the_histogram::<2>(oriented);
            draws_follow_the_histogram::<3>(oriented);
        }
    }

    #[test]
    fn a_very_wide_scatter_enters_a_cube_like_uniform_directions() {
        let wide = DirectionLaw::about(vec![[0.0, 0.0, 1.0]], &[1.0], 1e3).unwrap();
        assert!((wide.mean_entry(&cube(1.0)) - 1.5).abs() < 0.004);
    }

    #[test]
    fn representatives_cover_the_directions() {
        let random = &mut stream(4, 0);
        let units: Vec<Point<2>> = (0..500).map(|_| direction(random)).collect();
        let (chosen, nearest) = representatives(&units, false, 32);
        assert!(units.iter().zip(nearest).all(|(&u, k)| dot(u, chosen[k]).abs() > (PI / 32.0).cos()));
        assert_eq!(representatives(&[[1.0, 0.0], [-1.0, 0.0], [1.0, 0.0]], true, 9).1, [0, 1, 0]);
    }
}
