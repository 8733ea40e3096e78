//! The cross-section of a round fibre under a normal blur.

use crate::simd::{LOW_BITS, ROUNDER};

/// The entries of a table. They are equal steps of the squared distance, which saves a root for each cell.
pub const STEPS: usize = 128;

/// A disc of height 1, perhaps with a hole, by the distance from its centre.
#[derive(Clone)]
pub struct Profile {
    pub per_square: f32,
    /// The value, its derivatives by the logarithms of the radius and of the blur, and its fall over the distance.
    pub table: [[f32; 4]; STEPS + 1],
}

/// Bessel's I₀ and I₁, times exp(-x): Abramowitz and Stegun, 9.8.1 to 9.8.4.
fn scaled_bessels(x: f64) -> [f64; 2] {
    let sum = |terms: &[f64], t: f64| terms.iter().rev().fold(0.0, |sum, term| sum * t + term);
    if x < 3.75 {
        let (t, fall) = ((x / 3.75).powi(2), (-x).exp());
        let zero = [1.0, 3.5156229, 3.0899424, 1.2067492, 0.2659732, 0.0360768, 0.0045813];
        let one = [0.5, 0.87890594, 0.51498869, 0.15084934, 0.02658733, 0.00301532, 0.00032411];
        return [fall * sum(&zero, t), fall * x * sum(&one, t)];
    }
    let zero = [
        0.39894228,
        0.01328592,
        0.00225319,
        -0.00157565,
        0.00916281,
        -0.02057706,
        0.02635537,
        -0.01647633,
        0.00392377,
    ];
    let one = [
        0.39894228,
        -0.03988024,
        -0.00362018,
        0.00163801,
        -0.01031555,
        0.02282967,
        -0.02895312,
        0.01787654,
        -0.00420059,
    ];
    [zero, one].map(|terms| sum(&terms, 3.75 / x) / x.sqrt())
}

impl Profile {
    /// `bore` is the hole's share of the diameter.
    pub fn new(radius: f64, blur: f64, bore: f64) -> Self {
        let step = (radius + 3.7 * blur).powi(2) / STEPS as f64;
        let mut table = [[0.0; 4]; STEPS + 1];
        for (r, sign) in [(radius, 1.0), (bore * radius, -1.0)].into_iter().filter(|disc| disc.0 > 0.0) {
            // The derivatives by the distance and by the radius are integrals round the rim, in closed form.
            let mut outer = 0.0;
            for (k, entry) in table.iter_mut().enumerate().take(STEPS).rev() {
                let far = ((k as f64 + 0.5) * step).sqrt();
                let rim = sign * r / (blur * blur) * (-0.5 * ((far - r) / blur).powi(2)).exp();
                let [growth, fall] = scaled_bessels(far * r / (blur * blur)).map(|bessel| rim * bessel);
                let drop = 0.5 * step * fall / far;
                let own = [outer + 0.5 * drop, r * growth, far * fall - r * growth, fall / far];
                entry.iter_mut().zip(own).for_each(|(sum, term)| *sum += term as f32);
                outer += drop;
            }
        }
        Self { per_square: (1.0 / step) as f32, table }
    }

    /// The entry for a squared distance.
    #[inline(always)]
    pub fn index(&self, square: f32) -> usize {
        entry(square * self.per_square) as usize
    }

    /// The squared distance in the middle of an entry.
    pub fn square(&self, index: usize) -> f32 {
        (index as f32 + 0.5) / self.per_square
    }

    /// Over a whole cross-section out to `reach`: the sum of squares of the values about their mean, and that of
    /// their slopes along one axis.
    pub fn information(&self, reach: f64) -> [f64; 2] {
        let (step, mut sums) = (reach / 48.0, [0.0; 4]);
        for far in (0..48).map(|k| (f64::from(k) + 0.5) * step) {
            let [value, _, _, fall] = self.table[self.index((far * far) as f32)].map(f64::from);
            let terms = [1.0, value, value * value, 0.5 * (fall * far).powi(2)];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += std::f64::consts::TAU * far * step * term);
        }
        [sums[2] - sums[1] * sums[1] / sums[0], sums[3]]
    }
}

/// The entry for a squared distance that is given in steps.
#[inline(always)]
pub fn entry(steps: f32) -> u32 {
    whole_part(steps).min(STEPS as u32)
}

/// A number from 0 to 4 million, rounded down; within a thousandth of a whole one, perhaps up. It is much faster than `as`.
#[inline(always)]
pub fn whole_part(x: f32) -> u32 {
    (x - 0.499 + ROUNDER).to_bits() & LOW_BITS
}

/// The value on the axis of a solid fibre of height 1.
pub fn peak(radius: f64, variance: f64) -> f64 {
    1.0 - (-0.5 * radius * radius / variance).exp()
}

/// The share of a blurred step that shows `inside` standard deviations within it: the normal distribution, to 0.3%.
#[inline(always)]
pub fn edge(inside: f32) -> f32 {
    let x = (inside * (1.0 / 3.0)).clamp(-1.0, 1.0);
    let square = x * x;
    0.5 + x * (1.1803 + square * (-1.5094 + square * (1.2244 - 0.3953 * square)))
}
