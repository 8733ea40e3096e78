//! Directions across a fibre.

use crate::geometry::vector::{add, cross, resize, scale, sub, unit, Point};
use std::f64::consts::FRAC_1_SQRT_2;

/// Evenly spread unit vectors across a tangent, in opposite pairs: 2 in the plane, 8 in space.
pub fn spokes<const D: usize>(tangent: Point<D>) -> impl Iterator<Item = Point<D>> + Clone {
    let t: Point<3> = resize(tangent);
    let pole = if t[2].abs() < 0.8 { [0.0, 0.0, 1.0] } else { [1.0, 0.0, 0.0] };
    let a = unit(cross(t, pole)).unwrap_or(pole);
    let b = cross(t, a);
    let lines = [a, b, scale(add(a, b), FRAC_1_SQRT_2), scale(sub(a, b), FRAC_1_SQRT_2)];
    lines.into_iter().take(if D == 2 { 1 } else { 4 }).flat_map(|u| [resize(u), resize(scale(u, -1.0))])
}
