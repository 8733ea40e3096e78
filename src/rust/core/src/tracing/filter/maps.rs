//! The feature maps of the network, and the steps between them that have no weights.

use crate::simd::MOST_LANES;

/// Planes of one size. Each row is followed by a zero, and each plane lies between rows of zeros, so a 3 x 3 kernel
/// runs along a whole plane as along one row.
#[derive(Debug, Clone)]
pub struct Maps {
    pub planes: usize,
    pub size: [usize; 2],
    pub values: Vec<f32>,
}

impl Maps {
    pub fn new(planes: usize, size: [usize; 2]) -> Self {
        let empty = Self { planes, size, values: Vec::new() };
        Self { values: vec![0.0; planes * empty.span()], ..empty }
    }

    /// The distance in memory between rows.
    pub fn stride(&self) -> usize {
        self.size[0] + 1
    }

    /// The distance in memory between planes, with room for the last vectors to overshoot.
    pub fn span(&self) -> usize {
        (self.size[1] + 2) * self.stride() + 2 + 3 * MOST_LANES
    }

    /// The place in memory of the first pixel of a row.
    pub fn start(&self, plane: usize, y: usize) -> usize {
        plane * self.span() + (y + 1) * self.stride() + 1
    }

    pub fn row(&self, plane: usize, y: usize) -> &[f32] {
        &self.values[self.start(plane, y)..][..self.size[0]]
    }

    pub fn row_mut(&mut self, plane: usize, y: usize) -> &mut [f32] {
        let start = self.start(plane, y);
        &mut self.values[start..][..self.size[0]]
    }

    /// Restores the zeros that a kernel has run over.
    pub fn clear_margins(&mut self) {
        let ([width, height], span) = (self.size, self.span());
        for plane in 0..self.planes {
            let (first, end) = (self.start(plane, 0), self.start(plane, height));
            self.values[first + width..end].iter_mut().step_by(width + 1).for_each(|value| *value = 0.0);
            self.values[end..(plane + 1) * span].fill(0.0);
        }
    }

    /// `factor` times the sum of each block of 2 x 2 pixels.
    pub fn pooled(&self, factor: f32) -> Self {
        let mut out = Self::new(self.planes, self.size.map(|n| n / 2));
        for plane in 0..self.planes {
            for y in 0..out.size[1] {
                let [low, high] = [0, 1].map(|k| self.row(plane, 2 * y + k).chunks_exact(2));
                for (out, (a, b)) in out.row_mut(plane, y).iter_mut().zip(low.zip(high)) {
                    *out = factor * ((a[0] + b[0]) + (a[1] + b[1]));
                }
            }
        }
        out
    }

    /// Adds `factor` times each pixel of maps of half the size to its block. This is the transpose of pooling.
    pub fn add_spread(&mut self, coarse: &Self, factor: f32) {
        for plane in 0..self.planes {
            for y in 0..self.size[1] {
                for (pair, value) in self.row_mut(plane, y).chunks_exact_mut(2).zip(coarse.row(plane, y / 2))
                {
                    pair[0] += factor * value;
                    pair[1] += factor * value;
                }
            }
        }
    }
}
