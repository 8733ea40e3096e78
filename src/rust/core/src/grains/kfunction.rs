//! The reweighted K-function of definition 2.2, and its null value (proposition 3.3).

use super::features::Features;
use crate::geometry::{Overlap, Point, Window};
use crate::pairs::{add_cells, cumulate, fold_pairs, Bins, Cells, Pair};
use crate::{Error, Job, Result};

/// Atoms in a window.
#[derive(Debug, Clone)]
pub struct Grains<const D: usize> {
    /// Where the atoms are.
    pub positions: Vec<Point<D>>,
    /// The measure of each, over the density there.
    pub weights: Vec<f64>,
    /// The grain of each.
    pub grains: Vec<u32>,
    /// The feature of each.
    pub features: Features<D>,
}

/// K at the increasing distances `r` between atoms and `d` between features;
/// and for each d the share of the ball's volume that is the null value.
pub fn k_grains<const D: usize>(
    atoms: &Grains<D>,
    window: &Window<D>,
    (r, d): (&[f64], &[f64]),
    translate: bool,
    job: &Job,
) -> Result<(Cells, Vec<f64>)> {
    let Grains { positions, weights, grains, features } = atoms;
    let whole = [weights.len(), grains.len(), features.count()] == [positions.len(); 3];
    if !whole || !positions.iter().all(|&p| window.contains(p)) {
        return Err(Error::input("The grains are damaged. Build them again with as_grains()."));
    }
    // Pixels lie at exactly the distances asked for, up to rounding.
    let edges: Vec<f64> = r.iter().map(|r| r + window.slack()).collect();
    let reach = edges.last().copied().unwrap_or(0.0);
    let overlap = if translate { window.overlaps(reach, job)? } else { Overlap::Whole(window.volume()) };
    let limits = features.limits(d);
    let (r_bins, d_bins) = (Bins::new(&edges), Bins::new(&limits));
    let visit = |sums: &mut Cells, Pair { i, j, offset, distance }: Pair<D>| {
        if grains[i] != grains[j] {
            let cell = (r_bins.index(distance).min(r.len() - 1), d_bins.index(features.gap(i, j)));
            if let Some(sum) = sums.get_mut(cell) {
                *sum += 2.0 * weights[i] * weights[j] / overlap.at(offset);
            }
        }
    };
    let mut estimate =
        fold_pairs(positions, reach, job, || Cells::zeros((r.len(), d.len())), visit, add_cells)?;
    cumulate(&mut estimate);
    Ok((estimate, features.shares(weights, grains, &limits, job)?))
}
