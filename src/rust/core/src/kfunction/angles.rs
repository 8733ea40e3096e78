//! Sorting pairs of tangents by their angle.

use crate::geometry::vector::{advance, dot, Point};
use crate::simd::Lanes;
use std::f64::consts::{FRAC_PI_2, PI};

/// Bins of the angle between tangents, each closed above. Bin number `count` holds what is beyond.
#[derive(Debug, Clone)]
pub struct Angles {
    /// The number of angles.
    pub count: usize,
    /// The least likeness in each bin, but for one that takes every angle.
    pub thresholds: Vec<f32>,
    pub gauge: Gauge,
}

/// How the likeness of two tangents is measured.
#[derive(Debug, Clone, Copy)]
pub struct Gauge {
    oriented: bool,
    /// Whether an angle is so small that its cosine is too near 1 for `f32`.
    narrow: bool,
}

impl Angles {
    pub fn new(angles: &[f64], oriented: bool) -> Self {
        let widest = if oriented { PI } else { FRAC_PI_2 };
        let narrow = angles[0] < 0.1;
        // The allowance puts an angle that is exactly on an edge below it, whatever the rounding.
        let threshold =
            |&a: &f64| if narrow { -2.0 * (0.5 * (a + 1e-6)).sin().powi(2) } else { a.cos() - 4e-7 } as f32;
        let thresholds = angles.iter().filter(|&&a| a < widest - 1e-7).map(threshold).collect();
        Self { count: angles.len(), thresholds, gauge: Gauge { oriented, narrow } }
    }

    /// The bin of one pair.
    #[inline]
    pub fn bin<const D: usize>(&self, a: Point<D>, b: Point<D>) -> usize {
        let sign = if self.gauge.oriented { 1.0 } else { dot(a, b).signum() };
        let chord = advance(a, b, -sign);
        let likeness = (f64::from(!self.gauge.narrow) - 0.5 * dot(chord, chord)) as f32;
        self.thresholds.iter().filter(|&&threshold| likeness < threshold).count()
    }
}

impl Gauge {
    /// The cosine of the angle between unit vectors; less 1, without cancellation, if `narrow`.
    #[inline(always)]
    pub fn likeness<S: Lanes, const D: usize>(self, simd: S, a: [S::f32s; D], b: [S::f32s; D]) -> S::f32s {
        self.unsigned(simd, self.signed_likeness(simd, a, b))
    }

    /// The first step of [`Self::likeness`], which may leave a wrong sign for [`Self::unsigned`] to take off.
    #[inline(always)]
    pub fn signed_likeness<S: Lanes, const D: usize>(
        self,
        simd: S,
        a: [S::f32s; D],
        b: [S::f32s; D],
    ) -> S::f32s {
        let cosine = simd.dot(a, b);
        if !self.narrow {
            return cosine;
        }
        let flip = simd.and_f32s(cosine, simd.splat_f32s(if self.oriented { 0.0 } else { -0.0 }));
        let mut chord = a;
        for k in 0..D {
            chord[k] = simd.sub_f32s(a[k], simd.xor_f32s(b[k], flip));
        }
        simd.mul_f32s(simd.dot(chord, chord), simd.splat_f32s(-0.5))
    }

    /// The second step.
    #[inline(always)]
    pub fn unsigned<S: Lanes>(self, simd: S, likeness: S::f32s) -> S::f32s {
        let kept = if self.oriented || self.narrow { u32::MAX } else { u32::MAX >> 1 };
        simd.and_f32s(likeness, simd.splat_f32s(f32::from_bits(kept)))
    }
}
