//! The kernel exp(−rᵖ/2), with r in units of σ, summed over batches of nodes.

use super::nodes::{Batch, Node, LANES};
use crate::geometry::vector::{dot, sub};
use crate::simd::{self, Lanes};

/// Beyond this value of rᵖ the kernel is under 10⁻¹³, and whole blocks are skipped.
const NEGLIGIBLE: f64 = 60.0;

/// The generalised Gaussian kernel of equation 10.
#[derive(Debug, Clone, Copy)]
pub struct Kernel {
    /// The exponent.
    pub p: f64,
}

impl Kernel {
    /// The distance beyond which the kernel is negligible.
    pub fn reach(self) -> f64 {
        NEGLIGIBLE.powf(1.0 / self.p)
    }

    /// The product of two nodes.
    #[inline]
    pub fn between<const D: usize>(self, a: Node<D>, b: Node<D>) -> f64 {
        let offset = sub(a.at, b.at);
        let squared = dot(offset, offset);
        let power = if self.p == 1.0 { squared.sqrt() } else { squared.powf(0.5 * self.p) };
        (-0.5 * power).exp() * dot(a.weight, b.weight)
    }
}

/// The sum of the products of the first `count` nodes of `ours` with all nodes of `theirs`.
pub struct DoubleSum<'a, const D: usize> {
    pub kernel: Kernel,
    pub ours: &'a [Batch<D>],
    pub count: usize,
    pub theirs: &'a [Batch<D>],
}

impl<const D: usize> simd::Kernel for DoubleSum<'_, D> {
    type Output = f64;

    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) -> f64 {
        let zero = simd.splat_f64s(0.0);
        let mut sum = zero;
        for i in 0..self.count {
            let (own, lane) = (&self.ours[i / LANES], i % LANES);
            for other in self.theirs {
                for v in 0..LANES / S::F64_LANES {
                    let (mut squared, mut product) = (zero, zero);
                    for k in 0..D {
                        let (at, weight) =
                            (simd.splat_f64s(own.at[k][lane]), simd.splat_f64s(own.weight[k][lane]));
                        let offset = simd.sub_f64s(S::as_simd_f64s(&other.at[k]).0[v], at);
                        squared = simd.mul_add_e_f64s(offset, offset, squared);
                        product =
                            simd.mul_add_e_f64s(S::as_simd_f64s(&other.weight[k]).0[v], weight, product);
                    }
                    sum = simd.mul_add_e_f64s(product, decay(simd, power(simd, squared, self.kernel.p)), sum);
                }
            }
        }
        simd.reduce_sum_f64s(sum)
    }
}

/// rᵖ from r².
#[inline(always)]
fn power<S: Lanes>(simd: S, mut squared: S::f64s, p: f64) -> S::f64s {
    if p == 1.0 {
        return simd.sqrt_f64s(squared);
    }
    if p != 2.0 {
        for lane in bytemuck::cast_slice_mut::<_, f64>(std::slice::from_mut(&mut squared)) {
            *lane = lane.powf(0.5 * p);
        }
    }
    squared
}

/// exp(−x/2) to 10⁻¹³, as the 128th power of a short series.
#[inline(always)]
fn decay<S: Lanes>(simd: S, x: S::f64s) -> S::f64s {
    const INVERSE_FACTORIALS: [f64; 8] =
        [1.0 / 5040.0, 1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
    let x = simd.mul_f64s(simd.min_f64s(x, simd.splat_f64s(80.0)), simd.splat_f64s(-1.0 / 256.0));
    let mut value = simd.splat_f64s(0.0);
    for term in INVERSE_FACTORIALS {
        value = simd.mul_add_e_f64s(value, x, simd.splat_f64s(term));
    }
    for _ in 0..7 {
        value = simd.mul_f64s(value, value);
    }
    value
}
