//! A trend that is smoothed with a Gaussian kernel.

use super::table::{Nodes, Table};
use super::Density;
use crate::geometry::vector::{distance, Point};
use crate::geometry::{sample, Fibres, Placement, Sample, Window};
use crate::laws::smooth::{bin, blur, mass_in_window};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// A group's own share of the density is averaged over at most this many of its samples.
const MOST_PROBES: usize = 32;

/// Length per volume: the smoothed length, over the kernel's mass in the window.
#[derive(Debug, Clone)]
pub struct KernelTrend<const D: usize> {
    /// Its values.
    pub table: Table<D>,
    /// For each fibre of the pattern that it was fitted to, the factor that turns it into the density of the
    /// other fibres, which is what that fibre is to be weighed by. Empty for any other pattern.
    pub left_out: Vec<f64>,
}

/// The default bandwidth. It falls with the number of fibres or groups as in Scott's rule, in as many
/// dimensions as the window is wider than the kernel.
pub fn default_bandwidth<const D: usize>(pieces: &Fibres<D>, window: &Window<D>) -> f64 {
    let count =
        pieces.owners().chunk_by(|&a, &b| pieces.group_of(a as usize) == pieces.group_of(b as usize)).count();
    let mut sides = window.sides();
    sides.sort_by(|a, b| b.total_cmp(a));
    let filled = window.volume() / window.frame().volume();
    let width = |dim: usize| {
        let side = (filled * sides[..dim].iter().product::<f64>()).powf(1.0 / dim as f64);
        [0.1, 0.13, 0.2][dim - 1] * side * (count as f64 / 300.0).powf(-1.0 / (dim as f64 + 4.0))
    };
    (1..=D).rev().find(|&dim| 2.0 * width(dim) < sides[dim - 1]).map_or(width(1), width)
}

/// A grid over the window with `per_bandwidth` steps in a bandwidth, or as many as make `most` nodes.
pub(super) fn nodes_for<const D: usize>(
    window: &Window<D>,
    bandwidth: f64,
    per_bandwidth: f64,
    most: f64,
) -> Nodes<D> {
    let sides = window.sides();
    let counts = |step: f64| sides.map(|side| (side / step - 1e-6).ceil().max(2.0));
    let mut step = bandwidth / per_bandwidth;
    while counts(step).iter().product::<f64>() > most {
        step *= 1.1;
    }
    let steps = counts(step);
    Nodes {
        first: window.lo(),
        step: std::array::from_fn(|k| sides[k] / steps[k]),
        counts: steps.map(|n| n as usize + 1),
    }
}

/// Samples that are fine enough for a kernel.
pub(super) fn samples_for<const D: usize>(
    pieces: &Fibres<D>,
    bandwidth: f64,
    job: &Job,
) -> Result<Vec<Sample<D>>> {
    sample(pieces, (0.25 * bandwidth).max(pieces.total_length() / 2e6), Placement::Midpoint, job)
}

impl<const D: usize> KernelTrend<D> {
    /// The fit to the visible pieces of a pattern.
    pub fn fit(pieces: &Fibres<D>, window: &Window<D>, bandwidth: f64, job: &Job) -> Result<Self> {
        let (nodes, sigma) = (nodes_for(window, bandwidth, 5.0, 1e6), [bandwidth; D]);
        if nodes.step.iter().any(|&step| step > bandwidth) {
            return Err(Error::limit(
                "`bandwidth` is too small against the window to be tabulated. Give a larger one.",
            ));
        }
        let samples = samples_for(pieces, bandwidth, job)?;
        let mut values = bin(&nodes, samples.iter().map(|sample| (sample.position, sample.length)));
        blur(&nodes, &mut values, sigma, job)?;
        let smoothed = Table::new(nodes, values.clone(), true)?;
        let masses = mass_in_window(&nodes, window, sigma, job)?;
        // Far from every fibre it stays just positive, so that it can weigh another pattern.
        let (mean, most) =
            (pieces.total_length() / window.volume(), masses.iter().copied().fold(0.0, f64::max));
        values
            .iter_mut()
            .zip(masses)
            .for_each(|(value, mass)| *value = (*value / mass.max(1e-3 * most)).max(1e-3 * mean));
        let table = Table::new(nodes, values, true)?;
        let left_out = left_out(pieces, &samples, (&smoothed, &table), window, bandwidth, job)?;
        Ok(Self { table, left_out })
    }
}

impl<const D: usize> Density<D> for KernelTrend<D> {
    fn trend_at(&self, samples: &[Sample<D>]) -> Result<Vec<f64>> {
        let at =
            |s: &Sample<D>| self.table.at(s.position) * self.left_out.get(s.fibre as usize).unwrap_or(&1.0);
        Ok(samples.par_iter().with_min_len(1 << 13).map(at).collect())
    }
}

/// A fibre raises the density where it lies, which would bias K down, so each group is left out of its own.
///
/// The weights are then scaled to add up to the window's volume, which cancels most of what smoothing does to
/// a peak or a slope. A neighbour still raises the density by its share s, and that lowers K by about 1.2 s at
/// distances up to the bandwidth. So the sum is made larger by 0.6 s.
fn left_out<const D: usize>(
    pieces: &Fibres<D>,
    samples: &[Sample<D>],
    (smoothed, density): (&Table<D>, &Table<D>),
    window: &Window<D>,
    bandwidth: f64,
    job: &Job,
) -> Result<Vec<f64>> {
    let mut groups: Vec<Vec<&Sample<D>>> = vec![Vec::new(); pieces.count()];
    samples.iter().for_each(|sample| groups[pieces.group_of(sample.fibre as usize)].push(sample));
    let peak = (std::f64::consts::TAU.sqrt() * bandwidth).powi(-(D as i32));
    let own_share = |group: &Vec<&Sample<D>>| {
        job.check()?;
        let share = |p: Point<D>| {
            let term = |other: &&Sample<D>| {
                other.length * (-0.5 * (distance(p, other.position) / bandwidth).powi(2)).exp()
            };
            peak * group.iter().map(term).sum::<f64>() / smoothed.at(p)
        };
        let probes = group.iter().step_by(group.len().div_ceil(MOST_PROBES).max(1));
        // A fibre with no neighbours would otherwise get an endless weight.
        Ok((probes.clone().map(|sample| share(sample.position)).sum::<f64>() / probes.count().max(1) as f64)
            .min(0.5))
    };
    let shares: Vec<f64> = groups.par_iter().map(own_share).collect::<Result<_>>()?;
    let (mut total, mut shared) = (0.0, 0.0);
    for (group, share) in groups.iter().zip(&shares) {
        let weight = group.iter().map(|s| s.length / density.at(s.position)).sum::<f64>() / (1.0 - share);
        (total, shared) = (total + weight, shared + weight * share);
    }
    let factor = total / (window.volume() * (1.0 + 0.6 * shared / total));
    Ok((0..pieces.count()).map(|fibre| factor * (1.0 - shares[pieces.group_of(fibre)])).collect())
}
