//! Following one fibre, with a Kalman filter of its position, direction and curvature.

use super::field::{gauge, trust, Field, Node};
use crate::geometry::vector::{advance, dot, norm, scale, sub, unit, Point};
use crate::scans::spokes;
use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::PI;

/// How readily a follower bends. Lengths are in gauges, and the changes are standard deviations per step.
#[derive(Debug, Clone, Copy)]
pub struct Stiffness {
    curvature: f64,
    turn: f64,
    curvature_change: f64,
    /// What a unit of length counts for. A supple follower can slip from one fibre into another, so
    /// its track has to be much longer than a stiff one's to be preferred.
    worth: f64,
}

/// From nearly straight to winding.
pub const STIFFNESSES: [Stiffness; 3] = [
    Stiffness { curvature: 0.001, turn: 0.001, curvature_change: 0.00002, worth: 1.0 },
    Stiffness { curvature: 0.02, turn: 0.003, curvature_change: 0.0004, worth: 0.6 },
    Stiffness { curvature: 0.06, turn: 0.04, curvature_change: 0.008, worth: 0.25 },
];

/// The standard deviation of a clear section's centre, in gauges.
const SCATTER: f64 = 0.2;
const WARM_UP: usize = 10;

/// A possible fibre: its nodes, each with its worth.
pub struct Track<const D: usize> {
    pub nodes: Vec<(Node<D>, f64)>,
    pub radius: f64,
}

/// The state of the filter. All directions across the fibre share one covariance.
#[derive(Debug, Clone, Copy)]
pub struct Follower<const D: usize> {
    at: Point<D>,
    tangent: Point<D>,
    curvature: Point<D>,
    radius: f64,
    radius_weight: f64,
    covariance: [[f64; 3]; 3],
    stiffness: Stiffness,
}

/// The cells that a track has passed, with the number and direction of the step.
type Trail<const D: usize> = HashMap<[i32; D], (isize, Point<D>)>;

impl<const D: usize> Follower<D> {
    /// `doubt` is the standard deviation of the direction.
    pub fn new(at: Point<D>, tangent: Point<D>, radius: f64, doubt: f64, stiffness: Stiffness) -> Self {
        let spread = [1.5 * doubt, doubt, stiffness.curvature];
        let covariance = from_fn(|i| from_fn(|j| if i == j { spread[i] * spread[i] } else { 0.0 }));
        Self { at, tangent, curvature: [0.0; D], radius, radius_weight: 2.0, covariance, stiffness }
    }

    fn reversed(mut self) -> Self {
        self.tangent = scale(self.tangent, -1.0);
        self.covariance =
            from_fn(|i| from_fn(|j| self.covariance[i][j] * if (i + j) % 2 == 1 { -1.0 } else { 1.0 }));
        self
    }

    fn predict(&mut self, step: f64) {
        self.at = advance(advance(self.at, self.tangent, step), self.curvature, 0.5 * step * step);
        self.tangent = unit(advance(self.tangent, self.curvature, step)).unwrap_or(self.tangent);
        self.curvature = advance(self.curvature, self.tangent, -dot(self.curvature, self.tangent));
        let moved = |v: [f64; 3]| [v[0] + v[1] + 0.5 * v[2], v[1] + v[2], v[2]];
        let rows = self.covariance.map(moved);
        self.covariance = from_fn(|j| moved(rows.map(|row| row[j])));
        self.covariance[1][1] += self.stiffness.turn.powi(2);
        self.covariance[2][2] += self.stiffness.curvature_change.powi(2);
    }

    /// Takes a step, and returns its node and worth unless the fibre is not where it should be.
    fn step(&mut self, field: &Field<D>) -> Option<(Node<D>, f64)> {
        let step = gauge(self.radius);
        self.predict(step);
        let node = field.section(self.at, self.tangent, self.radius)?;
        let (offset, first) = (sub(node.at, self.at), self.covariance[0]);
        let miss = norm(offset) / step;
        let allowed = 0.3 + (0.35 + 0.7 * field.jitter) / step + 1.5 * first[0].sqrt();
        if miss > allowed || node.radius < 0.6 * self.radius - 0.3 || field.grid.beyond(node.at) > step {
            return None;
        }
        let scatter = SCATTER + 0.15 * field.jitter / step;
        let gain = first.map(|c| c / (first[0] + (scatter / node.clear.max(0.1)).powi(2)));
        self.at = advance(self.at, offset, gain[0]);
        self.tangent = unit(advance(self.tangent, offset, gain[1] / step))?;
        self.curvature = advance(self.curvature, offset, gain[2] / (step * step));
        self.covariance = from_fn(|i| from_fn(|j| self.covariance[i][j] - gain[i] * first[j]));
        let weight = trust::<D>(node.radius - self.radius, self.radius);
        self.radius_weight = (self.radius_weight + weight).min(25.0);
        self.radius += weight / self.radius_weight * (node.radius - self.radius);
        Some((
            node,
            step * self.stiffness.worth * (0.5 + 0.5 * node.clear) / (1.0 + (0.4 * miss / scatter).powi(2)),
        ))
    }

    /// Goes on until two steps in a row fail, and stays at the last good one.
    pub fn steps<'a>(
        &'a mut self,
        field: &'a Field<D>,
    ) -> impl Iterator<Item = (Node<D>, f64, Point<D>)> + 'a {
        std::iter::from_fn(move || {
            let mut next = *self;
            let (node, worth) = next.step(field).or_else(|| next.step(field))?;
            *self = next;
            Some((node, worth, next.tangent))
        })
    }

    /// Goes on to the end, or until the track runs along itself, as it would for ever on a ring.
    fn finish(mut self, field: &Field<D>, sign: isize, trail: &mut Trail<D>) -> Vec<(Node<D>, f64)> {
        let cell = 2.0 * gauge(self.radius);
        let fresh = |(k, (node, _, tangent)): &(isize, (Node<D>, f64, Point<D>))| {
            let (when, heading) =
                *trail.entry(node.at.map(|x| (x / cell) as i32)).or_insert((sign * k, *tangent));
            (when - sign * k).abs() < 10 || dot(heading, *tangent).abs() < 0.9
        };
        let most = 20 * field.grid.size.iter().sum::<usize>() as isize;
        (1..most)
            .zip(self.steps(field))
            .take_while(fresh)
            .map(|(_, (node, worth, _))| (node, worth))
            .collect()
    }

    /// The whole track through the follower's place. A short trip out and back settles the direction first.
    pub fn track(mut self, field: &Field<D>) -> Track<D> {
        let out = self.steps(field).take(WARM_UP).count();
        self = self.reversed();
        self.steps(field).take(out.max(WARM_UP / 2)).count();
        let mut trail = Trail::new();
        let mut nodes = self.finish(field, -1, &mut trail);
        nodes.reverse();
        nodes.push((Node { at: self.at, radius: self.radius, clear: 0.5 }, 0.0));
        nodes.extend(self.reversed().finish(field, 1, &mut trail));
        Track { nodes, radius: self.radius }
    }
}

/// Evenly spread directions over half the circle or sphere.
pub fn half_sphere<const D: usize>() -> Vec<Point<D>> {
    let count = if D == 2 { 24 } else { 96 };
    let direction = |k: f64| {
        let share = (k + 0.5) / f64::from(count);
        let (height, turn) = if D == 2 { (0.0, PI * share) } else { (share, k * PI * (3.0 - 5f64.sqrt())) };
        let across = (1.0 - height * height).sqrt();
        from_fn(|axis| [across * turn.cos(), across * turn.sin(), height][axis])
    };
    (0..count).map(|k| direction(f64::from(k))).collect()
}

/// The centre, direction and radius of the fibre at a place in the foreground. The direction is that
/// of the longest chords.
pub fn settle<const D: usize>(
    field: &Field<D>,
    mut at: Point<D>,
    directions: &[Point<D>],
) -> Option<(Point<D>, Point<D>, f64)> {
    let (mut tangent, mut radius) = (directions[0], 2.0);
    for _ in 0..2 {
        let limit = 10.0 * gauge(radius);
        let chord = |&u: &Point<D>| field.ray(at, u, limit) + field.ray(at, scale(u, -1.0), limit);
        let chords: Vec<f64> = directions.iter().map(chord).collect();
        let (&longest, &best) = chords.iter().zip(directions).max_by(|a, b| a.0.total_cmp(b.0))?;
        let pull = |sum, (&u, &chord): (&Point<D>, &f64)| match dot(u, best) {
            cosine if cosine.abs() > 0.85 => advance(sum, u, cosine.signum() * (chord / longest).powi(4)),
            _ => sum,
        };
        tangent = unit(directions.iter().zip(&chords).fold([0.0; D], pull))?;
        let mut widths = Vec::new();
        for u in spokes(tangent).step_by(2) {
            let [ahead, behind] = [1.0, -1.0].map(|sign| field.ray(at, scale(u, sign), 3.0 * limit));
            at = advance(at, u, 0.5 * (ahead - behind));
            widths.push(ahead + behind);
        }
        widths.sort_by(f64::total_cmp);
        radius = 0.5 * widths[(widths.len() - 1) / 2];
    }
    Some((at, tangent, radius.max(0.4)))
}
