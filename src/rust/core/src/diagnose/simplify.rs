//! Rounded coordinates, and the staircases that they make of curves.

use crate::geometry::vector::{distance, distance_to_segment, dot, sub, Point};
use crate::geometry::{rounding_step, Fibres};
use crate::{Job, Result};

/// The same fibres without the vertices that lie within `tolerance` of the line through those that are kept
/// (Douglas and Peucker). Ends stay, and a ring stays a ring.
pub fn simplify<const D: usize>(fibres: &Fibres<D>, tolerance: f64, job: &Job) -> Result<Fibres<D>> {
    let (mut simple, mut kept, mut goals) = (fibres.without_parts(), Vec::new(), Vec::new());
    for (fibre, path) in fibres.parts() {
        let mut from = 0;
        kept.clear();
        kept.push(path[0]);
        goals.push(path.len() - 1);
        while let Some(&to) = goals.last() {
            job.check()?;
            let mut furthest = (if path[from] == path[to] { 0.0 } else { tolerance }, to);
            for k in from + 1..to {
                // On a grid many vertices are equally far, and rounding must not choose among them.
                let off = distance_to_segment(path[k], path[from], path[to]);
                if off > furthest.0 * (1.0 + 1e-6) {
                    furthest = (off, k);
                }
            }
            if furthest.1 == to {
                kept.push(path[to]);
                from = to;
                goals.pop();
            } else {
                goals.push(furthest.1);
            }
        }
        simple.push_part(fibre, &kept);
    }
    Ok(simple)
}

/// The grid to which a pattern is rounded, and what that does.
#[derive(Debug, Clone)]
pub struct Rounding<const D: usize> {
    /// The step along each axis, or 0.
    pub steps: Point<D>,
    /// The root mean square error that it gives the direction at a typical point, in radians.
    pub angle: f64,
    /// The share by which the fibres are longer than when simplified to one step. It is measured only where the
    /// error of directions could make it a half per cent.
    pub excess: f64,
}

impl<const D: usize> Rounding<D> {
    /// Measures it on fibres that have not been clipped.
    pub fn new(fibres: &Fibres<D>, job: &Job) -> Result<Self> {
        let some = fibres.vertices().iter().step_by(fibres.vertices().len() / 3000 + 1);
        let steps: Point<D> = std::array::from_fn(|k| rounding_step(some.clone().map(|p| p[k]).collect()));
        let step = steps.into_iter().fold(0.0, f64::max);
        if step == 0.0 {
            return Ok(Self { steps, angle: 0.0, excess: 0.0 });
        }
        // Each coordinate of an edge has an error of variance step² / 6, of which the part across it counts.
        let error = |(_, a, b): (usize, Point<D>, Point<D>)| {
            let (v, squared) = (sub(b, a), dot(sub(b, a), sub(b, a)));
            let across: f64 = (0..D).map(|k| steps[k].powi(2) / 6.0 * (1.0 - v[k] * v[k] / squared)).sum();
            distance(a, b) * (across / squared).min(1.0)
        };
        let length = fibres.total_length();
        let angle = (fibres.edges().map(error).sum::<f64>() / length).sqrt();
        let excess =
            if angle > 0.1 { length / simplify(fibres, step, job)?.total_length() - 1.0 } else { 0.0 };
        Ok(Self { steps, angle, excess })
    }
}
