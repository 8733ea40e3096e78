//! A quadratic trend of the background: uneven light, or the cupping of a scan.
//!
//! Removing the background by an opening follows any slope, except where that rises to a wall. The rim that it leaves
//! there would be traced, so the slope is taken off first.

use crate::geometry::Point;
use crate::numerics::solve_positive;

const TERMS: usize = 10;
const ROUNDS: usize = 12;

/// A polynomial of degree two in the shares of the image's sides, measured from its centre.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Shading(pub [f64; TERMS]);

fn terms<const D: usize>(p: Point<D>) -> [f64; TERMS] {
    let [x, y, z] = std::array::from_fn(|k| if k < D { p[k] - 0.5 } else { 0.0 });
    [1.0, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z]
}

impl Shading {
    /// Its value at some shares of the sides.
    #[inline]
    pub fn at<const D: usize>(&self, p: Point<D>) -> f64 {
        self.0.iter().zip(terms(p)).map(|(a, b)| a * b).sum()
    }

    /// The greatest slope at some places, for a step of these shares of the sides.
    pub fn steepest<const D: usize>(&self, places: impl Iterator<Item = Point<D>>, step: Point<D>) -> f64 {
        let rise = |p: Point<D>, axis: usize| {
            (self.at::<D>(std::array::from_fn(|k| p[k] + if k == axis { step[k] } else { 0.0 })) - self.at(p))
                .abs()
        };
        places.map(|p| (0..D).map(|axis| rise(p, axis)).sum()).fold(0.0, f64::max)
    }

    /// Fits the values that lie within `tolerance` of the fit, starting from none but zero. It thus grows along the
    /// background, and leaves out fibres, pores and air. Also returns the places of those values.
    pub fn fit<const D: usize>(cells: &[(Point<D>, f64)], tolerance: f64) -> Option<(Self, Vec<Point<D>>)> {
        let (mut shading, mut near) = (Self::default(), Vec::new());
        for round in 0..ROUNDS {
            // A wide start sees the slope, which a thin band of values would not.
            let tolerance = tolerance * if round < ROUNDS / 2 { 1.6 } else { 1.0 };
            let (mut products, mut sums) = ([0.0; TERMS * TERMS], [0.0; TERMS]);
            near.clear();
            for &(p, value) in cells.iter().filter(|(p, value)| (value - shading.at(*p)).abs() < tolerance) {
                let own = terms(p);
                for (row, factor) in products.chunks_exact_mut(TERMS).zip(own) {
                    row.iter_mut().zip(own).for_each(|(sum, term)| *sum += factor * term);
                }
                (0..TERMS).for_each(|k| sums[k] += own[k] * value);
                near.push(p);
            }
            (0..TERMS).for_each(|k| products[k * (TERMS + 1)] += 1e-6 * near.len() as f64);
            shading = Self(solve_positive(&products, &sums)?.try_into().ok()?);
        }
        (5 * near.len() > cells.len()).then_some((shading, near))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::uniform_points;

    #[test]
    fn the_fit_follows_a_cupped_background_past_fibres_and_air() {
        let cup = |p: Point<3>| 4.0 * ((p[0] - 0.5).powi(2) + (p[1] - 0.5).powi(2)) + 0.5 * p[2] - 0.4;
        let value = |(k, p): (usize, Point<3>)| {
            let inside = (p[0] - 0.5).hypot(p[1] - 0.5) < 0.45;
            (p, if inside { cup(p) + f64::from(k % 5 == 0) } else { -2.0 })
        };
        let cells: Vec<_> =
            uniform_points(&mut stream(1, 0), 4000, 1.0).into_iter().enumerate().map(value).collect();
        let (shading, near) = Shading::fit(&cells, 0.3).unwrap();
        assert!(near.len() > 1900 && near.iter().all(|&p| (shading.at(p) - cup(p)).abs() < 0.01));
    }
}
