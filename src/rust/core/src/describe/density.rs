//! Length per unit area or volume, smoothed with a Gaussian kernel.

use crate::error::short;
use crate::geometry::vector::{distance, lerp, sub, Point};
use crate::geometry::{Fibres, Window};
use crate::laws::smooth::{bin, blur, mass_in_window};
use crate::laws::Nodes;
use crate::{Error, Job, Result};
use statrs::function::erf::erf;
use std::array::from_fn;

/// The work is done on a grid with six steps to a standard deviation, which errs by under 0.5% of a ridge's height
/// for each axis across it. Above `MANY_NODES` it thins to no fewer than three.
const MANY_NODES: f64 = 4e6;
const MOST_NODES: f64 = 6e7;

/// The smoothed length at some places in the window. Each fibre counts with its weight. With the `edge` correction
/// it is divided by the mass that the kernel has in the window.
pub fn smoothed_length<const D: usize>(
    pieces: &Fibres<D>,
    window: &Window<D>,
    weight: impl Fn(usize) -> f64,
    (sigma, edge): (Point<D>, bool),
    at: &[Point<D>],
    job: &Job,
) -> Result<Vec<f64>> {
    let nodes = working_grid(window, sigma, job)?;
    // Sharing among nodes and interpolating between them each add a sixth of the squared step to the variance.
    let narrowed = |times: f64| from_fn(|k| (sigma[k].powi(2) - times * nodes.step[k].powi(2) / 6.0).sqrt());
    // Two Gauss points for each standard deviation along an edge.
    let atoms = pieces.edges().take_while(|_| job.check().is_ok()).flat_map(|(fibre, a, b)| {
        let steps = (0..D).map(|k| sub(b, a)[k].abs() / sigma[k]).fold(1.0, f64::max).ceil();
        let mass = 0.5 * weight(fibre) * distance(a, b) / steps;
        let share =
            move |k: usize| ((k / 2) as f64 + [0.211_324_865_405_187, 0.788_675_134_594_813][k % 2]) / steps;
        (0..2 * steps as usize).map(move |k| (lerp(a, b, share(k)), mass))
    });
    let mut values = bin(&nodes, atoms);
    blur(&nodes, &mut values, narrowed(2.0), job)?;
    if edge {
        let mass = match window.fills_frame() {
            true => mass_in_frame(&nodes, narrowed(1.0)),
            false => mass_in_window(&nodes, window, narrowed(2.0), job)?,
        };
        values
            .iter_mut()
            .zip(mass)
            .for_each(|(value, mass)| *value = if mass > 0.0 { *value / mass } else { 0.0 });
    }
    let value_at = |&p: &Point<D>| nodes.corners(p).map(|(node, share)| share * values[node]).sum();
    job.check().map(|()| at.iter().map(value_at).collect())
}

fn working_grid<const D: usize>(window: &Window<D>, sigma: Point<D>, job: &Job) -> Result<Nodes<D>> {
    let sides = window.sides();
    // The kernel's mass in any other shape than a box is summed on this grid, which must then resolve the shape.
    let least = if window.fills_frame() {
        8.0
    } else if D == 2 {
        160.0
    } else {
        40.0
    };
    let steps = |density: f64| -> Point<D> { from_fn(|k| (density * sides[k] / sigma[k]).ceil().max(least)) };
    let count = |steps: Point<D>| steps.iter().map(|steps| steps + 1.0).product::<f64>();
    let steps = [6.0, 5.0, 4.0]
        .map(steps)
        .into_iter()
        .find(|&steps| count(steps) <= MANY_NODES)
        .unwrap_or(steps(3.0));
    if count(steps) > MOST_NODES {
        return Err(Error::limit(format!(
            "`sigma` is too small for a window of this size. Give at least {}, or use pixellate().",
            short(3.1 * (window.frame().volume() / MOST_NODES).powf(1.0 / D as f64))
        )));
    }
    job.check_memory(32.0 * count(steps), "Smoothing", "Give a larger `sigma`.")?;
    Ok(Nodes {
        first: window.lo(),
        step: from_fn(|k| sides[k] / steps[k]),
        counts: steps.map(|n| n as usize + 1),
    })
}

/// The kernel's mass in the box that the nodes span, which is a product over the axes.
fn mass_in_frame<const D: usize>(nodes: &Nodes<D>, sigma: Point<D>) -> Vec<f64> {
    (0..D).fold(vec![1.0], |lower, k| {
        let half =
            |steps: usize| 0.5 * erf(steps as f64 * nodes.step[k] / (sigma[k] * std::f64::consts::SQRT_2));
        let along = (0..nodes.counts[k]).map(|index| half(index) + half(nodes.counts[k] - 1 - index));
        along.flat_map(|share| lower.iter().map(move |mass| mass * share)).collect()
    })
}
