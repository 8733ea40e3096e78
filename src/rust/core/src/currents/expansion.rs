//! The Gaussian kernel as a dot product. All positions here are in units of σ.
//!
//! exp(−|x − y|²/2) = Σ φ_α(x) φ_α(y), with φ_α(x) = exp(−|x|²/2) x^α / √α!. A shape becomes the vector
//! of its integrals of φ_α τ for |α| ≤ N. The squares of the other φ_α(x) add up to the chance that a
//! Poisson variable of mean |x|² exceeds N. So the part left out has norm at most the shape's mass
//! times the root of that chance at the shape's radius, and a distance errs by at most the sum of
//! two such norms. Rotations keep the total degree |α|, so they keep the distances.

use super::nodes::{Batch, Node, LANES};
use crate::simd::{dispatch, Kernel, Lanes};
use crate::{Job, Result};
use std::array::from_fn;

/// The largest norm of the part left out, as a share of the shape's mass.
const TOLERANCE: f64 = 4e-5;

/// The most terms of one expansion.
const MAX_TERMS: usize = 21_000;

const WIDTH: usize = 16;

/// The number of terms up to a total degree.
pub fn term_count<const D: usize>(order: usize) -> usize {
    (1..=D).fold(1, |count, k| count * (order + k) / k)
}

/// The least order that meets the tolerance out to `radius`, if there is one within the limits.
/// The tolerance falls with the shape's own `size`, as the norm of a closed shape does.
pub fn order_for<const D: usize>(radius: f64, size: f64) -> Option<usize> {
    let (mean, allowed) = (radius * radius, (TOLERANCE * size.min(1.0)).powi(2));
    let mut chance = (-mean).exp();
    (0..).take_while(|&order| term_count::<D>(order) <= MAX_TERMS).find(|&order| {
        chance *= mean / (order + 1) as f64;
        // The tail falls faster than a geometric series of this ratio.
        let ratio = mean / (order + 2) as f64;
        ratio < 1.0 && chance <= allowed * (1.0 - ratio)
    })
}

/// The terms in the order of their degree. Each is an earlier one times a coordinate and a factor.
#[derive(Debug)]
pub struct Terms<const D: usize>(Vec<(usize, usize, f64)>);

impl<const D: usize> Terms<D> {
    /// The terms up to a total degree.
    pub fn new(order: usize) -> Self {
        let (mut steps, mut powers) = (vec![(0, 0, 1.0)], vec![[0_u32; D]]);
        // Of the last degree, the terms from `heads[k]` on have no power of an axis before k.
        let mut heads = [0; D];
        for _ in 0..order {
            let end = steps.len();
            for (axis, head) in heads.iter_mut().enumerate() {
                for parent in std::mem::replace(head, steps.len())..end {
                    let mut power = powers[parent];
                    power[axis] += 1;
                    steps.push((parent, axis, f64::from(power[axis]).sqrt().recip()));
                    powers.push(power);
                }
            }
        }
        Self(steps)
    }

    /// The vector of a shape, up to an order no higher than that of the terms.
    pub fn vector(&self, nodes: &[Node<D>], order: usize, job: &Job) -> Result<Vector> {
        let steps = &self.0[..term_count::<D>(order)];
        let mut values = vec![[0.0; LANES]; steps.len()];
        let mut sums = vec![[[0.0; LANES]; D]; steps.len()];
        for nodes in nodes.chunks(32 * LANES) {
            job.check()?;
            dispatch(job.simd, AddNodes { steps, nodes, values: &mut values, sums: &mut sums });
        }
        let mut vector = vec![[0.0; WIDTH]; (D * steps.len()).div_ceil(WIDTH)];
        for (value, lanes) in vector.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            let sum: f64 = lanes.iter().sum();
            // The squares of smaller values would be subnormal, which is slow.
            *value = if sum.abs() > 1e-17 { sum as f32 } else { 0.0 };
        }
        Ok(Vector(vector))
    }
}

/// Adds nodes to the sums of each term. `values` is room for the terms of one batch.
struct AddNodes<'a, const D: usize> {
    steps: &'a [(usize, usize, f64)],
    nodes: &'a [Node<D>],
    values: &'a mut [[f64; LANES]],
    sums: &'a mut [[[f64; LANES]; D]],
}

impl<const D: usize> Kernel for AddNodes<'_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) {
        for nodes in self.nodes.chunks(LANES) {
            let batch = Batch::new(nodes);
            self.values[0] = from_fn(|l| (-0.5 * (0..D).map(|k| batch.at[k][l].powi(2)).sum::<f64>()).exp());
            for (term, &(parent, axis, factor)) in self.steps.iter().enumerate() {
                for v in 0..LANES / S::F64_LANES {
                    let mut value = S::as_simd_f64s(&self.values[parent]).0[v];
                    if term > 0 {
                        let along =
                            simd.mul_f64s(S::as_simd_f64s(&batch.at[axis]).0[v], simd.splat_f64s(factor));
                        value = simd.mul_f64s(value, along);
                        S::as_mut_simd_f64s(&mut self.values[term]).0[v] = value;
                    }
                    for k in 0..D {
                        let sum = &mut S::as_mut_simd_f64s(&mut self.sums[term][k]).0[v];
                        *sum = simd.mul_add_e_f64s(value, S::as_simd_f64s(&batch.weight[k]).0[v], *sum);
                    }
                }
            }
        }
    }
}

/// A shape as a vector. One of lower order counts as padded with zeros.
#[derive(Debug)]
pub struct Vector(Vec<[f32; WIDTH]>);

impl Vector {
    /// The squared norm.
    pub fn energy(&self) -> f64 {
        squares(&self.0)
    }

    /// |a − b|² and |a + b|². Single precision is enough, since neither sum cancels.
    pub fn squared_distances(&self, other: &Self) -> [f64; 2] {
        let (short, long) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let (mut minus, mut plus) = ([0.0_f32; WIDTH], [0.0_f32; WIDTH]);
        for (a, b) in short.0.iter().zip(&long.0) {
            for l in 0..WIDTH {
                minus[l] += (a[l] - b[l]) * (a[l] - b[l]);
                plus[l] += (a[l] + b[l]) * (a[l] + b[l]);
            }
        }
        let rest = squares(&long.0[short.0.len()..]);
        [total(minus) + rest, total(plus) + rest]
    }
}

fn squares(values: &[[f32; WIDTH]]) -> f64 {
    total(values.iter().fold([0.0; WIDTH], |sum, a| from_fn(|l| sum[l] + a[l] * a[l])))
}

// Kept out of line: once the compiler sees the lanes added up, it no longer keeps them in vectors.
#[inline(never)]
fn total(lanes: [f32; WIDTH]) -> f64 {
    let quarters: [f32; 4] = from_fn(|l| (lanes[l] + lanes[l + 4]) + (lanes[l + 8] + lanes[l + 12]));
    f64::from((quarters[0] + quarters[2]) + (quarters[1] + quarters[3]))
}
