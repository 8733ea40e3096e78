//! The overlap of a solid with its translates, one vector at a time or many at once.

use super::axes::{to_axes, Axes, UPRIGHT};
use super::lag_grid::LagGrid;
use super::overlap_table::OverlapTable;
use crate::geometry::vector::{norm, resize, scale, Point};
use crate::simd::Lanes;
use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

/// A disc shifted by x diameters keeps the share y^1.5 Σ SERIES[k] y^k, with y = 1 − x: the binomial series
/// of its chords, integrated. Each term is less than half the last.
const SERIES: [f64; 24] = {
    let (mut terms, mut binomial, mut k) = ([0.0; 24], 4.0 * SQRT_2 / PI, 0);
    while k < terms.len() {
        terms[k] = binomial / (k as f64 + 1.5);
        binomial *= 0.5 * (k as f64 - 0.5) / (k as f64 + 1.0);
        k += 1;
    }
    terms
};
/// So many terms are good to 1e-6.
const SHORT_SERIES: usize = 10;

/// The share of a disc that overlaps its shift by `x` diameters, to 1e-10.
pub(super) fn disc_share(x: f64) -> f64 {
    let y = (1.0 - x).max(0.0);
    // The even and the odd terms are summed side by side, which halves the wait.
    let step = |[even, odd]: [f64; 2], pair: &[f64]| [even * (y * y) + pair[0], odd * (y * y) + pair[1]];
    let [even, odd] = SERIES.chunks_exact(2).rev().fold([0.0; 2], step);
    y * y.sqrt() * (even + y * odd)
}

/// How the overlap depends on the shift, in the solid's own axes.
#[derive(Debug, Clone)]
pub(super) enum Form {
    Ball { diameter: f64 },
    Cylinder { diameter: f64, height: f64 },
    Prism { table: Arc<OverlapTable>, height: f64 },
    Grid(Arc<LagGrid>),
}

/// c(v) for a window in 3D.
#[derive(Debug, Clone)]
pub struct SolidOverlap {
    volume: f64,
    form: Form,
    axes: Axes,
}

impl SolidOverlap {
    pub(super) fn new(volume: f64, form: Form) -> Self {
        Self { volume, form, axes: UPRIGHT }
    }

    pub(super) fn along(&self, axes: Option<Axes>) -> Self {
        Self { axes: axes.unwrap_or(UPRIGHT), ..self.clone() }
    }

    /// c(v), for a vector within the reach.
    pub fn at(&self, v: Point<3>) -> f64 {
        let v = to_axes(&self.axes, v);
        let share = match &self.form {
            Form::Ball { diameter } => {
                let x = norm(v) / diameter;
                (1.0 - x) * (1.0 - x) * (1.0 + 0.5 * x)
            }
            Form::Cylinder { diameter, height } => {
                disc_share(norm::<2>(resize(v)) / diameter) * (1.0 - v[2].abs() / height)
            }
            Form::Prism { table, height } => {
                f64::from(table.share(table.scaled(v[0]), table.scaled(v[1]))) * (1.0 - v[2].abs() / height)
            }
            Form::Grid(grid) => grid.share(v),
        };
        self.volume * share
    }

    /// The axis of a round solid, whose overlap depends only on a vector's length and its part along that.
    pub fn axis(&self) -> Option<Point<3>> {
        matches!(self.form, Form::Ball { .. } | Form::Cylinder { .. }).then_some(self.axes[2])
    }

    /// Turns `count` vectors into c(v) / |W|, which it leaves in `x`. Their coordinates are in `x`, `y` and `z`,
    /// as multiples of `unit`; but if there is an [`Self::axis`], `x` has the part along it and `squared` the
    /// squared length. All slices are padded to whole vectors, and all but `squared` are overwritten.
    #[inline(always)]
    pub fn shares<S: Lanes>(
        &self,
        simd: S,
        unit: f64,
        count: usize,
        squared: &[f32],
        parts: [&mut [f32]; 4],
    ) {
        let [x, y, z, spare] = parts;
        let vectors = (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES);
        let [zero, half, one] = simd.splat_point([0.0, 0.5, 1.0]);
        match &self.form {
            Form::Ball { diameter } => {
                let per_diameter = simd.splat_f32s((unit / diameter) as f32);
                for at in vectors {
                    let shift = simd.mul_f32s(simd.sqrt_f32s(simd.load(squared, at)), per_diameter);
                    let rest = simd.sub_f32s(one, shift);
                    let share =
                        simd.mul_f32s(simd.mul_f32s(rest, rest), simd.mul_add_e_f32s(shift, half, one));
                    simd.store(x, at, share);
                }
            }
            Form::Cylinder { diameter, height } => {
                let [per_diameter, per_height] =
                    simd.splat_point([(unit / diameter) as f32, (unit / height) as f32]);
                let terms: [_; SHORT_SERIES] = simd.splat_point(std::array::from_fn(|k| SERIES[k] as f32));
                for at in vectors {
                    let rise = simd.load(x, at);
                    let across =
                        simd.max_f32s(simd.negate_mul_add_e_f32s(rise, rise, simd.load(squared, at)), zero);
                    let rest = simd.negate_mul_add_e_f32s(simd.sqrt_f32s(across), per_diameter, one);
                    let mut sum = terms[SHORT_SERIES - 1];
                    for k in (0..SHORT_SERIES - 1).rev() {
                        sum = simd.mul_add_e_f32s(sum, rest, terms[k]);
                    }
                    let room = simd.negate_mul_add_e_f32s(simd.abs_f32s(rise), per_height, one);
                    let power = simd.mul_f32s(rest, simd.sqrt_f32s(simd.max_f32s(rest, zero)));
                    simd.store(x, at, simd.mul_f32s(simd.mul_f32s(sum, room), power));
                }
            }
            Form::Prism { table, height } => {
                self.rescale(simd, [1.0, 1.0, unit / height], count, [x, y, z]);
                table.shares(simd, table.scaled(unit), count, [x, y, spare]);
                for at in vectors {
                    let room = simd.sub_f32s(one, simd.abs_f32s(simd.load(z, at)));
                    let share = simd.mul_f32s(simd.load(x, at), room);
                    simd.store(x, at, share);
                }
            }
            Form::Grid(grid) => {
                self.rescale(simd, scale(grid.per_unit(), unit), count, [x, y, z]);
                grid.shares(simd, count, [x, y, z, spare]);
            }
        }
    }

    /// Takes vectors into the solid's axes, and multiplies their coordinates by `factors`.
    #[inline(always)]
    fn rescale<S: Lanes>(&self, simd: S, factors: Point<3>, count: usize, [x, y, z]: [&mut [f32]; 3]) {
        let rows = [0, 1, 2].map(|k| self.axes[k].map(|x| (factors[k] * x) as f32));
        let rows = [simd.splat_point(rows[0]), simd.splat_point(rows[1]), simd.splat_point(rows[2])];
        for at in (0..count.div_ceil(S::F32_LANES)).map(|k| k * S::F32_LANES) {
            let v = [simd.load(x, at), simd.load(y, at), simd.load(z, at)];
            simd.store(x, at, simd.dot(rows[0], v));
            simd.store(y, at, simd.dot(rows[1], v));
            simd.store(z, at, simd.dot(rows[2], v));
        }
    }
}
