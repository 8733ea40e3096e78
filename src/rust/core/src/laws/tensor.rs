//! The law of directions that has a given orientation tensor: that of a normal vector (the angular central Gaussian).
//! It is what a flow makes of uniform directions, and so the exact closure of the tensor.

use crate::geometry::vector::{advance, scale, unit, Point};
use crate::numerics::principal_axes;
use crate::random::{by_rejection, Random};
use rand::Rng;
use rand_distr::StandardNormal;
use std::array::from_fn;

/// The mean of u uᵀ over some unit vectors.
pub type Tensor<const D: usize> = [[f64; D]; D];

/// The directions of a normal vector.
#[derive(Debug, Clone)]
pub struct AngularGaussian<const D: usize> {
    /// Their tensor.
    pub tensor: Tensor<D>,
    /// The vector's principal axes, each as long as its standard deviation.
    axes: [Point<D>; D],
}

impl<const D: usize> AngularGaussian<D> {
    /// The law with a tensor, which must be symmetric, with a trace of 1 and no negative eigenvalue.
    pub fn new(tensor: Tensor<D>) -> Self {
        let principal = principal_axes(tensor);
        let wanted = principal.map(|(value, _)| if value > 1e-7 { value } else { 0.0 });
        let mut variances = wanted;
        for _ in 0..60 {
            let found = shares(variances);
            variances = from_fn(|k| if wanted[k] > 0.0 { variances[k] * wanted[k] / found[k] } else { 0.0 });
            variances = scale(variances, 1.0 / variances[0]);
        }
        Self { tensor, axes: from_fn(|k| scale(principal[k].1, variances[k].sqrt())) }
    }

    /// A unit vector.
    pub fn draw(&self, random: &mut Random) -> Point<D> {
        let mut normal = || {
            self.axes.iter().fold([0.0; D], |sum, &axis| advance(sum, axis, random.sample(StandardNormal)))
        };
        by_rejection(|| unit(normal())).unwrap_or(from_fn(|k| f64::from(k == 0)))
    }
}

/// E uₖ² = ∫ bₖ / (1 + 2 bₖ t) Π (1 + 2 bⱼ t)^(-1/2) dt for the variances b, by the trapezoid rule in log t.
fn shares<const D: usize>(variances: [f64; D]) -> [f64; D] {
    const STEP: f64 = 0.75;
    (-24..80).fold([0.0; D], |sum, node| {
        let t = (STEP * f64::from(node)).exp();
        let factors = variances.map(|b| 1.0 + 2.0 * b * t);
        let weight = STEP * t / factors.iter().product::<f64>().sqrt();
        advance(sum, from_fn(|k| variances[k] / factors[k]), weight)
    })
}

/// The weighted mean of u uᵀ over some unit vectors; zero if they have no weight.
pub fn mean_tensor<const D: usize>(units: impl IntoIterator<Item = (Point<D>, f64)>) -> Tensor<D> {
    let (mut sum, mut total) = ([[0.0; D]; D], 0.0);
    for (u, weight) in units {
        sum = from_fn(|k| advance(sum[k], u, weight * u[k]));
        total += weight;
    }
    sum.map(|row| scale(row, if total > 0.0 { 1.0 / total } else { 0.0 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    fn draws_have<const D: usize>(tensor: Tensor<D>) {
        let (law, random) = (AngularGaussian::new(tensor), &mut stream(1, 0));
        let found = mean_tensor((0..60_000).map(|_| (law.draw(random), 1.0)));
        let errors = found.as_flattened().iter().zip(tensor.as_flattened()).map(|(a, b)| (a - b).abs());
        assert!(errors.fold(0.0, f64::max) < 0.005, "{found:?}");
    }

    #[test]
    fn draws_have_the_tensor_even_if_it_is_turned_or_flat() {
        draws_have([[0.7, 0.3], [0.3, 0.3]]);
        draws_have([[0.78, 0.0, 0.0], [0.0, 0.19, 0.0], [0.0, 0.0, 0.03]]);
        draws_have([[0.5, 0.2, -0.1], [0.2, 0.3, 0.0], [-0.1, 0.0, 0.2]]);
        draws_have([[0.0, 0.0, 0.0], [0.0, 0.9, 0.0], [0.0, 0.0, 0.1]]);
        draws_have([[0.0, 0.0], [0.0, 1.0]]);
    }
}
