//! A law of directions that changes with place.

use super::kernel::{nodes_for, samples_for};
use super::table::Nodes;
use crate::geometry::vector::{advance, angle_between, scale, Point};
use crate::geometry::{Fibres, Sample, Window};
use crate::job::add_sums;
use crate::laws::smooth::{bin, blur};
use crate::laws::Histogram;
use crate::numerics::principal_axes;
use crate::pairs::{fold_pairs, Pair};
use crate::{Error, Job, Result};
use std::f64::consts::PI;

/// The steps of angle, up to π, at which the shares of pairs are kept.
const ANGLES: usize = 720;
/// The most samples whose pairs are looked at.
const MOST_SAMPLES: usize = 12_000;

/// A histogram at each node of a grid, from the fibres within a Gaussian kernel.
#[derive(Debug, Clone)]
pub struct LocalDirections<const D: usize> {
    /// The law of all directions, whose cells the local ones share.
    pub overall: Histogram<D>,
    /// The grid.
    pub nodes: Nodes<D>,
    /// The local law over the overall one: a layer of nodes for each cell.
    pub ratios: Vec<f64>,
    /// The share of the pairs of neighbours that are within 0, 1, 2, ... steps of angle.
    pub pair_shares: Vec<f64>,
}

impl<const D: usize> LocalDirections<D> {
    /// The fit to the visible pieces of a pattern.
    pub fn fit(
        pieces: &Fibres<D>,
        window: &Window<D>,
        overall: Histogram<D>,
        oriented: bool,
        bandwidth: f64,
        job: &Job,
    ) -> Result<Self> {
        let masses: Vec<f64> = overall.masses().collect();
        let nodes = nodes_for(window, bandwidth, 1.5, (1e6 / masses.len() as f64).max(64.0));
        let samples = samples_for(pieces, bandwidth, job)?;
        let mut atoms = vec![Vec::new(); masses.len()];
        samples.iter().for_each(|s| atoms[overall.cell(s.tangent)].push((s.position, s.length)));
        let layer = |atoms: Vec<(Point<D>, f64)>| {
            let mut values = bin(&nodes, atoms);
            blur(&nodes, &mut values, [bandwidth; D], job).map(|()| values)
        };
        let layers: Vec<Vec<f64>> = atoms.into_iter().map(layer).collect::<Result<_>>()?;
        let totals: Vec<f64> =
            (0..nodes.count()).map(|node| layers.iter().map(|layer| layer[node]).sum()).collect();
        // Far from every fibre the law is the overall one.
        let faint = 1e-3 * totals.iter().sum::<f64>() / totals.len() as f64;
        let mut ratios = Vec::new();
        for (layer, &mass) in layers.iter().zip(&masses) {
            let ratio = |(own, total): (&f64, &f64)| {
                if mass > 0.0 {
                    (own / mass + faint) / (total + faint)
                } else {
                    0.0
                }
            };
            ratios.extend(layer.iter().zip(&totals).map(ratio));
        }
        let pair_shares = pair_shares(pieces, &samples, oriented, bandwidth, job)?;
        Ok(Self { overall, nodes, ratios, pair_shares })
    }

    /// The law, unless its parts do not fit together.
    pub fn checked(self) -> Result<Self> {
        let sound =
            self.ratios.len() == self.nodes.count() * self.overall.values().len() && !self.ratios.is_empty();
        (sound && self.pair_shares.len() == ANGLES + 1)
            .then_some(self)
            .ok_or_else(|| Error::input("`density` is damaged. Fit it again with fit_density()."))
    }

    /// The local law over the overall one.
    pub fn ratio(&self, p: Point<D>, tangent: Point<D>) -> f64 {
        let layer = &self.ratios[self.overall.cell(tangent) * self.nodes.count()..];
        self.nodes.corners(p).map(|(node, share)| share * layer[node]).sum()
    }

    /// At each place, the main axis of the law. Its length is 0 where no axis is preferred to the next, and 1
    /// where all fibres are parallel.
    pub fn main_axes(&self, places: &[Point<D>]) -> Vec<Point<D>> {
        let directions = self.overall.support(400);
        let main_axis = |&p: &Point<D>| {
            let mut scatter = [[0.0; D]; D];
            for &(u, measure) in &directions {
                let share = measure * self.overall.at(u) * self.ratio(p, u);
                (0..D).for_each(|k| scatter[k] = advance(scatter[k], u, share * u[k]));
            }
            let axes = principal_axes(scatter);
            scale(axes[0].1, axes[0].0 - axes[1].0)
        };
        places.iter().map(main_axis).collect()
    }

    /// The largest ratio.
    pub fn peak(&self) -> f64 {
        self.ratios.iter().copied().fold(0.0, f64::max)
    }

    /// The share of the pairs of neighbours that are within an angle.
    pub fn share_within(&self, angle: f64) -> f64 {
        let place = (angle / PI * ANGLES as f64).clamp(0.0, ANGLES as f64);
        let step = (place as usize).min(ANGLES - 1);
        self.pair_shares[step] + (place - step as f64) * (self.pair_shares[step + 1] - self.pair_shares[step])
    }
}

/// Over the pairs of samples on distinct fibres or groups that are within a bandwidth and a half.
fn pair_shares<const D: usize>(
    pieces: &Fibres<D>,
    samples: &[Sample<D>],
    oriented: bool,
    bandwidth: f64,
    job: &Job,
) -> Result<Vec<f64>> {
    let samples: Vec<&Sample<D>> = samples.iter().step_by(samples.len().div_ceil(MOST_SAMPLES)).collect();
    let places: Vec<Point<D>> = samples.iter().map(|sample| sample.position).collect();
    let visit = |sums: &mut Vec<f64>, pair: Pair<D>| {
        let (a, b) = (samples[pair.i], samples[pair.j]);
        if pieces.group_of(a.fibre as usize) != pieces.group_of(b.fibre as usize) {
            let steps = angle_between(a.tangent, b.tangent, oriented) / PI * ANGLES as f64;
            sums[((steps - 1e-4).ceil() as usize).min(ANGLES)] += a.length * b.length;
        }
    };
    let mut sums = fold_pairs(&places, 1.5 * bandwidth, job, || vec![0.0; ANGLES + 1], visit, add_sums)?;
    (1..=ANGLES).for_each(|step| sums[step] += sums[step - 1]);
    if sums[ANGLES] == 0.0 {
        return Err(Error::input(
            "No two fibres are within about a `bandwidth` of each other, so there are no local directions to fit. \
             Give a larger one.",
        ));
    }
    Ok(sums.iter().map(|sum| sum / sums[ANGLES]).collect())
}
