//! Turned systems of coordinates, which share the origin.

use crate::geometry::vector::{advance, cross, dot, scale, unit, Point};

/// Three unit vectors at right angles.
pub type Axes = [Point<3>; 3];

/// The x, y and z axes.
pub(super) const UPRIGHT: Axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The coordinates of a point along some axes.
#[inline]
pub(super) fn to_axes(axes: &Axes, p: Point<3>) -> Point<3> {
    [dot(axes[0], p), dot(axes[1], p), dot(axes[2], p)]
}

/// The point that has these coordinates along some axes.
pub(super) fn from_axes(axes: &Axes, p: Point<3>) -> Point<3> {
    advance(advance(scale(axes[0], p[0]), axes[1], p[1]), axes[2], p[2])
}

/// Axes of which the unit vector `u` is the third. They jump only at directions that no data favour.
pub(super) fn axes_around(u: Point<3>) -> Axes {
    let skew = [0.311, 0.537, 0.784];
    let other = if dot(u, skew).abs() < 0.9973 { skew } else { UPRIGHT[0] };
    let first = unit(cross(other, u)).unwrap_or(UPRIGHT[0]);
    [first, cross(u, first), u]
}
