//! Gaussian smoothing of a measure on a regular grid.

use super::density::Nodes;
use crate::geometry::{Point, Window};
use crate::{Job, Result};
use rayon::prelude::*;

/// The kernel is cut off at this many standard deviations, where a millionth of its mass is left.
const REACH: f64 = 5.0;

/// The mass at each node, when each atom is shared linearly among the nodes around it.
pub fn bin<const D: usize>(nodes: &Nodes<D>, atoms: impl IntoIterator<Item = (Point<D>, f64)>) -> Vec<f64> {
    let mut masses = vec![0.0; nodes.count()];
    for (p, mass) in atoms {
        nodes.corners(p).for_each(|(node, share)| masses[node] += share * mass);
    }
    masses
}

/// Turns the masses at the nodes into a density, by a Gaussian kernel with a standard deviation for each axis.
pub fn blur<const D: usize>(
    nodes: &Nodes<D>,
    values: &mut Vec<f64>,
    sigma: Point<D>,
    job: &Job,
) -> Result<()> {
    let mut stride = 1;
    for ((&count, step), sigma) in nodes.counts.iter().zip(nodes.step).zip(sigma) {
        let weight = |lag: usize| (-0.5 * (lag as f64 * step / sigma).powi(2)).exp();
        let reach = (REACH * sigma / step).ceil() as usize;
        let total = match sigma > 2.0 * step {
            true => sigma * std::f64::consts::TAU.sqrt(),
            false => step * (2.0 * (0..=reach).map(weight).sum::<f64>() - 1.0),
        };
        let kernel: Vec<f64> = (0..=reach.min(count - 1)).map(|lag| weight(lag) / total).collect();
        let mut blurred = vec![0.0; values.len()];
        let source = values.as_slice();
        // A slab holds whole lines along this axis, so a lag is one shift of it.
        blurred.par_chunks_mut(stride * count).zip(source.par_chunks(stride * count)).try_for_each(
            |(to, from)| {
                for (lag, &weight) in kernel.iter().enumerate() {
                    job.check()?;
                    let add = |(to, from): (&mut f64, &f64)| *to += weight * from;
                    to[lag * stride..].iter_mut().zip(from).for_each(add);
                    if lag > 0 {
                        to.iter_mut().zip(&from[lag * stride..]).for_each(add);
                    }
                }
                Ok(())
            },
        )?;
        *values = blurred;
        stride *= count;
    }
    Ok(())
}

/// For a kernel centred on each node, the share of its mass that lies in the window.
pub fn mass_in_window<const D: usize>(
    nodes: &Nodes<D>,
    window: &Window<D>,
    sigma: Point<D>,
    job: &Job,
) -> Result<Vec<f64>> {
    let finest = (0..D).map(|k| window.sides()[k] / nodes.step[k]).fold(1.0, f64::max).round() as usize;
    let most = if D == 2 { 2048 } else { 128 };
    // A whole number of nodes of the rule for each step, so that the two grids do not beat.
    let count = if finest > most { most } else { finest * (most / finest).min(2) };
    let mut mass = bin(nodes, window.midpoint_nodes(count));
    blur(nodes, &mut mass, sigma, job).map(|()| mass)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::distance;
    use crate::testing::cube;

    #[test]
    fn an_atom_becomes_a_gaussian_and_a_corner_holds_an_eighth_of_the_kernel() {
        let (window, job) = (cube::<3>(10.0), Job::default());
        let (nodes, atom) = (Nodes::around(&window, 0.0, 40), [5.1, 4.3, 5.0]);
        let mut values = bin(&nodes, [(atom, 2.0)]);
        blur(&nodes, &mut values, [1.5; 3], &job).unwrap();
        let peak = 2.0 / (std::f64::consts::TAU * 2.25).powf(1.5);
        for (node, value) in values.iter().enumerate() {
            let plain = peak * (-distance(nodes.at(node), atom).powi(2) / 4.5).exp();
            assert!((value - plain).abs() < 0.01 * peak);
        }
        let mass = mass_in_window(&nodes, &window, [1.0; 3], &job).unwrap();
        assert!((mass[0] - 0.125).abs() < 0.002 && (mass[nodes.count() / 2] - 1.0).abs() < 1e-4);
    }
}
