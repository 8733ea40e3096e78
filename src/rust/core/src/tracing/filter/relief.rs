//! What the network reads of a plane: its height above the surroundings, whatever the exposure.

use super::plane::Plane;
use crate::scans::quantile;

/// The surroundings are a Gaussian mean over two blocks of this many pixels.
const BLOCK: usize = 8;

/// A plane's surroundings, and two measures of how far it strays from them.
#[derive(Debug, Clone)]
pub struct Relief {
    surroundings: Plane,
    /// The median of the surroundings.
    pub level: f32,
    /// The usual height, which is that of the noise or the texture.
    pub usual: f32,
    /// The height of what stands out most.
    pub great: f32,
}

/// Nearly `x` up to 1, and its fourth root far beyond.
#[inline]
pub fn squash(x: f32) -> f32 {
    let root = (1.0 + x * x).sqrt().sqrt();
    let squashed = x / (root * root.sqrt());
    if squashed.is_nan() {
        0.0
    } else {
        squashed
    }
}

impl Relief {
    pub fn of(plane: &Plane) -> Self {
        let surroundings = plane.shrunk(BLOCK).blurred([2.0; 2]);
        let level = quantile(surroundings.values.iter().map(|&v| f64::from(v)), 0.5) as f32;
        let relief = Self { surroundings, level, usual: 0.0, great: 0.0 };
        let height = |[x, y]: [usize; 2]| f64::from(plane.pixel(x, y) - relief.around(x, y)).abs();
        let count = (plane.values.len() / 4).clamp(2000, 200_000);
        let heights: Vec<f64> = plane.grid().scattered(count).map(height).collect();
        let [usual, great, most] =
            [0.5, 0.995, 1.0].map(|share| quantile(heights.iter().copied(), share) as f32);
        let great = great.max(most / 30.0).max(1e-5 * level.abs()).max(1e-30);
        Self { usual: usual.max(great / 100.0), great, ..relief }
    }

    /// The surroundings of a pixel.
    #[inline]
    pub fn around(&self, x: usize, y: usize) -> f32 {
        self.surroundings.at([x, y].map(|k| (k as f64 + 0.5) / BLOCK as f64)) as f32
    }

    /// A height against the noise, and against what stands out most. Both are 0 outside the specimen.
    #[inline]
    pub fn inputs(&self, height: f32) -> [f32; 2] {
        [squash(0.4 * height / self.usual), squash(2.0 * height / self.great)]
    }
}
