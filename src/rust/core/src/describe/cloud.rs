//! Many directions as a few thousand weighted ones, and the bell-shaped kernel that smooths and models them.

use crate::geometry::vector::{advance, dot, unit, Point};
use crate::numerics::gauss_legendre;
use crate::{Job, Result};
use rayon::prelude::*;
use std::collections::HashMap;
use std::f64::consts::PI;

/// Unit vectors with weights.
pub type Cloud<const D: usize> = Vec<(Point<D>, f64)>;

/// Merges the directions that lie within a quarter of a degree in 2D, or two degrees in 3D, into their mean.
pub fn gather<const D: usize>(
    directions: impl Iterator<Item = (Point<D>, f64)>,
    oriented: bool,
    job: &Job,
) -> Result<Cloud<D>> {
    let step = if D == 2 { 0.004 } else { 0.03 };
    let (mut cloud, mut cells): (Cloud<D>, _) = (Vec::new(), HashMap::new());
    for (u, weight) in directions.filter_map(|(v, weight)| Some((unit(v)?, weight))) {
        job.check()?;
        let lead = u.into_iter().find(|&c| c != 0.0).filter(|_| !oriented).map_or(1.0, f64::signum);
        let cell = *cells.entry(u.map(|c| (lead * c / step).round() as i16)).or_insert(cloud.len());
        if cell == cloud.len() {
            cloud.push(([0.0; D], 0.0));
        }
        cloud[cell] = (advance(cloud[cell].0, u, lead * weight), cloud[cell].1 + weight);
    }
    Ok(cloud.into_iter().filter_map(|(sum, weight)| Some((unit(sum)?, weight))).collect())
}

/// How far apart two directions with the inner product `cosine` are: near the square of a small angle.
#[inline]
pub fn departure(cosine: f64, oriented: bool) -> f64 {
    if oriented {
        2.0 - 2.0 * cosine
    } else {
        1.0 - cosine * cosine
    }
}

/// The kernel exp(-concentration × departure): that of von Mises and Fisher, or for axes that of Watson.
#[derive(Debug, Clone, Copy)]
pub struct Bell {
    pub concentration: f64,
    /// The logarithm of the kernel's mean over all directions.
    pub log_mean: f64,
}

impl Bell {
    pub fn new<const D: usize>(concentration: f64, oriented: bool) -> Self {
        let (rule, panels) = (gauss_legendre(6), 40);
        let (mut sum, mut total) = (0.0, 0.0);
        for (panel, (t, weight)) in (0..panels).flat_map(|panel| rule.iter().map(move |&node| (panel, node)))
        {
            let (sin, cos) =
                ((f64::from(panel) + t) / f64::from(panels) * if oriented { PI } else { PI / 2.0 }).sin_cos();
            let weight = if D == 2 { weight } else { weight * sin };
            sum += weight * (-concentration * departure(cos, oriented)).exp();
            total += weight;
        }
        Self { concentration, log_mean: (sum / total).ln() }
    }

    /// The logarithm of its density, where uniform directions have the density 1.
    #[inline]
    pub fn log_density(&self, departure: f64) -> f64 {
        -self.concentration * departure - self.log_mean
    }
}

/// The smoothed density of some weighted axes in space at the unit vectors `at`, as a multiple of the uniform one.
/// The kernel narrows as the number of independent `observations` grows, as in Vollmer, "C program for automatic
/// contouring of spherical orientation data using a modified Kamb method", down to a standard deviation of 4°.
pub fn stereonet_density(
    axes: impl Iterator<Item = (Point<3>, f64)>,
    observations: usize,
    at: &[Point<3>],
    job: &Job,
) -> Result<Vec<f64>> {
    let cloud = gather(axes, false, job)?;
    let bell = Bell::new::<3>((1.0 + observations as f64 / 9.0).min(100.0), false);
    let total: f64 = cloud.iter().map(|axis| axis.1).sum();
    let density = |&u: &Point<3>| {
        let share =
            |&(v, weight): &(Point<3>, f64)| weight * bell.log_density(departure(dot(u, v), false)).exp();
        job.check().map(|()| cloud.iter().map(share).sum::<f64>() / total)
    };
    at.par_iter().map(density).collect()
}
