//! Axes that turn with the data, so that nothing which is laid out along them depends on where north is.

use super::vector::{advance, dot, scale, sub, unit, Point};
use crate::numerics::principal_axes;
use std::array::from_fn;

/// An origin, and unit vectors at right angles.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub struct Pose<const D: usize> {
    pub origin: Point<D>,
    pub axes: [Point<D>; D],
}

impl<const D: usize> Pose<D> {
    /// The coordinates as they are.
    pub fn upright() -> Self {
        Self { origin: [0.0; D], axes: from_fn(|i| from_fn(|j| f64::from(i == j))) }
    }

    /// The mean and the principal axes of some places.
    pub fn of(places: &[Point<D>]) -> Self {
        Self::guided(places, &[], [[0.0; D]; D])
    }

    /// The same with some `fixed` axes. The others are those of a `tensor` of trace 1, and of the places only where
    /// that leaves a choice. The places give the axes their order and their senses.
    pub fn guided(places: &[Point<D>], fixed: &[Point<D>], tensor: [Point<D>; D]) -> Self {
        let (first, share) = (places.first().copied().unwrap_or([0.0; D]), 1.0 / places.len() as f64);
        let mean = places.iter().fold([0.0; D], |sum, &p| advance(sum, sub(p, first), share));
        let origin = advance(first, mean, 1.0);
        let offsets = || places.iter().map(|&p| sub(p, origin));
        let spread = offsets().map(|v| dot(v, v)).sum::<f64>().max(f64::MIN_POSITIVE);
        let matrix = offsets().fold(tensor, |sum, v| from_fn(|i| advance(sum[i], v, 1e-3 * v[i] / spread)));
        let across = |v: Point<D>| fixed.iter().fold(v, |rest, &u| advance(rest, u, -dot(rest, u)));
        let rows = matrix.map(across);
        let flat: [Point<D>; D] = from_fn(|i| across(from_fn(|j| rows[j][i])));
        // The fixed axes get the least eigenvalue.
        let sunk = |i: usize| fixed.iter().fold(flat[i], |row, &u| advance(row, u, -u[i]));
        let free = principal_axes(from_fn(sunk)).into_iter().filter_map(|(_, v)| unit(across(v)));
        let mut axes = Self::upright().axes;
        axes.iter_mut().zip(fixed.iter().copied().chain(free)).for_each(|(axis, found)| *axis = found);
        let moment = |u: Point<D>, power: i32| offsets().map(|v| dot(v, u).powi(power)).sum::<f64>();
        let mut ranked = axes.map(|u| (moment(u, 2), scale(u, 1.0_f64.copysign(moment(u, 3)))));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { origin, axes: ranked.map(|axis| axis.1) }
    }

    /// The coordinates of a place.
    #[inline]
    pub fn place(&self, p: Point<D>) -> Point<D> {
        self.vector(sub(p, self.origin))
    }

    /// The coordinates of a vector.
    #[inline]
    pub fn vector(&self, v: Point<D>) -> Point<D> {
        self.axes.map(|axis| dot(axis, v))
    }

    /// The vector that has some coordinates.
    #[inline]
    pub fn plain(&self, v: Point<D>) -> Point<D> {
        (0..D).fold([0.0; D], |sum, k| advance(sum, self.axes[k], v[k]))
    }
}

/// The normals, at right angles to each other, of the flat walls among some facets, whose normals have their areas as
/// lengths. The largest facet counts if those parallel to it make up a fifth of the whole.
pub(super) fn flat_walls<const D: usize>(facets: &[Point<D>]) -> Vec<Point<D>> {
    let facets: Vec<_> = facets.iter().filter_map(|&v| unit(v).map(|u| (u, dot(u, v)))).collect();
    let (total, mut walls) = (facets.iter().map(|facet| facet.1).sum::<f64>(), Vec::<Point<D>>::new());
    for least in [0.2, 0.02].into_iter().take(D - 1) {
        let square = facets.iter().filter(|facet| walls.iter().all(|&u| dot(u, facet.0).abs() < 1e-6));
        let Some(&(normal, _)) = square.reduce(|a, b| if b.1 > a.1 * (1.0 + 1e-6) { b } else { a }) else {
            break;
        };
        let parallel = facets.iter().filter(|facet| dot(facet.0, normal).abs() > 1.0 - 1e-12);
        if parallel.map(|facet| facet.1).sum::<f64>() < least * total {
            break;
        }
        walls.extend(unit(walls.iter().fold(normal, |rest, &u| advance(rest, u, -dot(rest, u)))));
    }
    walls
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::distance;
    use crate::random::stream;
    use crate::testing::uniform_points;

    #[test]
    fn coordinates_do_not_change_when_the_places_are_turned_and_mirrored() {
        let places = uniform_points::<3>(&mut stream(1, 0), 200, 5.0);
        let turn = |[x, y, z]: Point<3>| [0.6 * x + 0.8 * z, -y, 0.6 * z - 0.8 * x];
        let turned: Vec<_> = places.iter().map(|&p| advance(turn(p), [1.0; 3], 1e4)).collect();
        for fixed in [vec![], vec![[0.0, 0.0, 1.0]]] {
            let moved: Vec<_> = fixed.iter().map(|&u| turn(u)).collect();
            let [a, b] =
                [(&places, &fixed), (&turned, &moved)].map(|(p, u)| Pose::guided(p, u, [[0.0; 3]; 3]));
            assert!(places.iter().zip(&turned).all(|(&p, &q)| distance(a.place(p), b.place(q)) < 1e-3));
            assert!(moved.iter().all(|&u| b.axes.iter().any(|&axis| dot(axis, u).abs() > 1.0 - 1e-12)));
        }
    }
}
