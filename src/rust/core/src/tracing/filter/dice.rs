//! The random draws of simulated pictures.

use super::plane::Plane;
use crate::random::Random;
use rand::Rng;
use rand_distr::StandardNormal;

/// The side of a simulated picture.
pub const SIDE: usize = 96;

pub struct Dice<'a>(pub &'a mut Random);

impl Dice<'_> {
    pub fn chance(&mut self, share: f64) -> bool {
        self.0.random::<f64>() < share
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.0.random::<f64>()
    }

    /// Uniform in the logarithm.
    pub fn size(&mut self, lo: f64, hi: f64) -> f64 {
        self.between(lo.ln(), hi.ln()).exp()
    }

    /// A size in some share of the draws, and otherwise 0.
    pub fn sometimes(&mut self, share: f64, lo: f64, hi: f64) -> f64 {
        f64::from(self.chance(share)) * self.size(lo, hi)
    }

    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// 1 in some share of the draws, and otherwise -1.
    pub fn sign(&mut self, share: f64) -> f64 {
        2.0 * f64::from(self.chance(share)) - 1.0
    }

    pub fn angle(&mut self) -> f64 {
        self.between(0.0, std::f64::consts::TAU)
    }

    /// A place in the picture, or up to `margin` outside it.
    pub fn place(&mut self, margin: f64) -> [f64; 2] {
        [(); 2].map(|()| self.between(-margin, SIDE as f64 + margin))
    }

    /// Noise of variance 1, blurred along each axis by its `grain`.
    pub fn texture(&mut self, grain: [f64; 2]) -> Plane {
        let coarse = (grain[0].min(grain[1]) / 1.5).max(1.0);
        let side = (SIDE as f64 / coarse) as usize + 4;
        let noise = Plane::from_fn([side; 2], |_, _| self.normal() as f32).blurred(grain.map(|g| g / coarse));
        let spread = (noise.values.iter().map(|v| v * v).sum::<f32>() / noise.values.len() as f32).sqrt();
        Plane::from_fn([SIDE; 2], |x, y| noise.at([x, y].map(|k| k as f64 / coarse + 2.5)) as f32 / spread)
    }
}

/// Rises smoothly from 0 to 1 as `x` goes from -1 to 1.
pub fn ramp(x: f64) -> f64 {
    let t = (0.5 + 0.5 * x).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
