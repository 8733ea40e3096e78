//! One channel of a picture, in single precision.

use crate::geometry::vector::Point;
use crate::scans::Grid;

/// Values with x running fastest, and NaN outside the specimen. Places are in pixels from the first corner.
#[derive(Debug, Clone, PartialEq)]
pub struct Plane {
    /// The columns and the rows.
    pub size: [usize; 2],
    /// A value for each pixel.
    pub values: Vec<f32>,
}

impl Plane {
    /// A plane of one value.
    pub fn filled(size: [usize; 2], value: f32) -> Self {
        Self { size, values: vec![value; size[0] * size[1]] }
    }

    /// A function of each pixel's column and row.
    pub fn from_fn(size: [usize; 2], mut value: impl FnMut(usize, usize) -> f32) -> Self {
        let mut values = Vec::with_capacity(size[0] * size[1]);
        (0..size[1]).for_each(|y| values.extend((0..size[0]).map(|x| value(x, y))));
        Self { size, values }
    }

    /// The lattice, with pixels of side 1.
    pub fn grid(&self) -> Grid<2> {
        Grid { size: self.size, side: [1.0; 2] }
    }

    /// The value of one pixel.
    #[inline]
    pub fn pixel(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.size[0] + x]
    }

    /// The interpolated value. Beyond an edge, the edge's own values go on.
    #[inline]
    pub fn at(&self, p: Point<2>) -> f64 {
        self.grid().interpolate(&self.values, p)
    }

    /// The mean of the known values in each block of `factor` x `factor` pixels.
    pub fn shrunk(&self, factor: usize) -> Self {
        Self::from_fn(self.size.map(|n| n.div_ceil(factor)), |x, y| {
            let (mut sum, mut count) = (0.0, 0.0);
            for row in self.values[y * factor * self.size[0]..].chunks(self.size[0]).take(factor) {
                for value in row[x * factor..].iter().take(factor).filter(|value| !value.is_nan()) {
                    (sum, count) = (sum + value, count + 1.0);
                }
            }
            sum / count
        })
    }

    /// The Gaussian mean of the known values near each pixel, with a standard deviation along each axis.
    pub fn blurred(&self, sigmas: [f64; 2]) -> Self {
        let known =
            |f: fn(f32) -> f32| self.values.iter().map(|&v| if v.is_nan() { 0.0 } else { f(v) }).collect();
        let [sums, weights] = [known(|v| v), known(|_| 1.0)]
            .map(|values: Vec<f32>| self.smear(&self.smear(&values, 0, sigmas[0]), 1, sigmas[1]));
        Self { size: self.size, values: sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect() }
    }

    /// Gaussian sums along one axis.
    fn smear(&self, values: &[f32], axis: usize, sigma: f64) -> Vec<f32> {
        let (mut out, width) = (values.to_vec(), self.size[0]);
        let (step, run) = if axis == 0 { (1, width) } else { (width, values.len()) };
        for k in 1..=((3.0 * sigma) as usize).min(self.size[axis] - 1) {
            let weight = (-0.5 * (k as f64 / sigma).powi(2)).exp() as f32;
            for (out, own) in out.chunks_mut(run).zip(values.chunks(run)) {
                out.iter_mut().zip(&own[k * step..]).for_each(|(out, value)| *out += weight * value);
                out[k * step..].iter_mut().zip(own).for_each(|(out, value)| *out += weight * value);
            }
        }
        out
    }
}
