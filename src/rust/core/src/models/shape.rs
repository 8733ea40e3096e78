//! The shapes of single fibres.

use crate::geometry::vector::{add, advance, cross, resize, scale, sub, Point};
use crate::geometry::{centre_of_mass, path_length};
use crate::random::{perpendicular, Random};
use rand::Rng;
use rand_distr::StandardNormal;
use std::f64::consts::TAU;

const EDGES_PER_TURN: f64 = 24.0;

/// A shape, which is scaled to each fibre's length.
#[derive(Debug, Clone, Copy)]
pub enum Shape {
    /// Straight.
    Segment,
    /// Archimedes' spiral in the plane; in space a right-handed helix.
    Spiral {
        /// How often it winds round.
        turns: f64,
        /// The angle between a helix and its axis.
        angle: f64,
    },
    /// A Brownian path, seen at this many equal steps of time.
    Brownian(usize),
}

impl Shape {
    /// The number of edges.
    pub fn edges(&self) -> usize {
        match *self {
            Self::Segment => 1,
            Self::Spiral { turns, .. } => ((turns * EDGES_PER_TURN).ceil() as usize).max(2),
            Self::Brownian(steps) => steps.max(1),
        }
    }

    /// Sets `path` to a curve of the given length and axis, with its centre of mass at the origin.
    pub(super) fn draw<const D: usize>(
        &self,
        length: f64,
        axis: Point<D>,
        random: &mut Random,
        path: &mut Vec<Point<D>>,
    ) {
        path.clear();
        match *self {
            Self::Segment => return path.extend([-0.5, 0.5].map(|end| scale(axis, end * length))),
            Self::Spiral { turns, angle } => {
                let across = perpendicular(axis, random);
                let third: Point<D> = resize(cross(resize(axis), resize(across)));
                let radius = angle.sin() / (TAU * turns);
                path.extend((0..=self.edges()).map(|k| {
                    let t = k as f64 / self.edges() as f64;
                    let (sin, cos) = (TAU * turns * (t - 1.0)).sin_cos();
                    match D {
                        2 => advance(scale(axis, t * cos), across, t * sin),
                        _ => advance(
                            advance(scale(axis, t * angle.cos()), across, radius * cos),
                            third,
                            radius * sin,
                        ),
                    }
                }));
            }
            Self::Brownian(_) => {
                path.push([0.0; D]);
                for k in 0..self.edges() {
                    path.push(add(path[k], std::array::from_fn(|_| random.sample(StandardNormal))));
                }
            }
        }
        let (centre, factor) = (centre_of_mass([path.as_slice()]), length / path_length(path));
        path.iter_mut().for_each(|p| *p = scale(sub(*p, centre), factor));
    }
}
