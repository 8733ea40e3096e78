//! What the scan shows around one rod, slice by slice, once all other rods are taken off.
//!
//! Each slice has a background of its own, so nothing that is broader than a fibre matters.

use super::optics::{add_equations, Equations};
use super::rod::Rod;
use super::scene::Scene;
use super::sums::{sums_of, Sums};
use crate::geometry::vector::Point;
use std::array::from_fn;

/// One cross-section.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slice {
    pub arc: f64,
    /// The share of a whole cross-section's information that is in the specimen.
    pub seen: f64,
    /// The contrast of a fibre here, over the rod's.
    pub filled: f64,
    /// The same for the other rods: they may cross this one.
    pub hidden: f64,
    /// The variance of what a fibre here leaves.
    pub misfit: f64,
    /// The pull on the centre, and its stiffness, both over the stiffness of a whole slice.
    pub pull: Point<3>,
    pub hold: f64,
    pub equations: Equations,
}

/// The slices of a rod, and of its straight continuations.
pub struct Look {
    pub slices: Vec<Slice>,
    /// The length of a slice.
    pub step: f64,
    /// The sum of squares of the rod's own levels in a whole slice.
    pub energy: f64,
}

impl Slice {
    /// Whether another rod takes up this one's place.
    pub fn is_crossed(&self) -> bool {
        self.hidden > 0.3 && self.filled < 0.75
    }

    /// Less than 1 where something else shows, such as a pore.
    pub fn trust(&self, noise: f64) -> f64 {
        f64::from(!self.is_crossed()) * (1.6 * noise / self.misfit.max(1e-9)).min(1.0)
    }
}

fn slice_of(sums: &Sums, height: f64, whole: [f64; 2]) -> Slice {
    let (shape, levels) = (sums.shape(), sums.by_level());
    if shape[0] < 4.0 {
        return Slice::default();
    }
    let ([vv, vr, vb, steepness], [rr, rb, bb, _]) = sums.products();
    let (products, per_count) = ([[vv, vr, vb], [vr, rr, rb], [vb, rb, bb]], 1.0 / shape[0]);
    let centred = |i: usize, j: usize| products[i][j] - shape[i + 1] * shape[j + 1] * per_count;
    let with = |sums: [f64; 4], k: usize| sums[k + 1] - sums[0] * shape[k + 1] * per_count;
    let own = centred(0, 0).max(1e-6 * whole[0]);
    let found = with(levels, 0) / own;
    let fitted = found.clamp(0.0, 1.5 * height);
    let ground = (levels[0] - fitted * shape[1]) * per_count;
    let rest = |k: usize| height * (with(levels, k) - height * centred(0, k));
    let ([plain, by_value, by_level], others) = (sums.slopes(), sums.by_others());
    let scatter = by_level[3] - levels[0] * levels[0] * per_count;
    Slice {
        arc: 0.0,
        seen: own / whole[0],
        filled: found / height,
        hidden: (others[1] - others[0] * shape[1] * per_count) / (own * height),
        misfit: ((scatter - found * found * own) / (shape[0] - 2.0)).max(0.0),
        pull: from_fn(|k| (by_level[k] - ground * plain[k] - fitted * by_value[k]) / (height * whole[1])),
        hold: 0.5 * steepness / whole[1],
        equations: from_fn(|i| from_fn(|j| if j == 3 { rest(i) } else { height * height * centred(i, j) })),
    }
}

impl Look {
    /// `drawn` says whether the rod is in the scene. The look goes `beyond` its ends, and `wider` than it is drawn.
    pub fn at(scene: &Scene, rod: &Rod, drawn: bool, beyond: f64, wider: f64) -> Self {
        let pen = scene.pen(rod);
        let step = scene.grid.side.into_iter().fold(0.3 * rod.radius, f64::max);
        let sums = sums_of(scene, rod, &pen, drawn, [beyond, wider], step);
        let whole = pen.profile.information(pen.reach + wider).map(|sum| sum * step);
        let slice = |(k, sums): (usize, &Sums)| Slice {
            arc: (k as f64 + 0.5) * step - beyond,
            ..slice_of(sums, pen.height, whole)
        };
        Self {
            slices: sums.iter().enumerate().map(slice).collect(),
            step,
            energy: whole[0] * pen.height.powi(2),
        }
    }

    /// The slices that are well in view, and further than `margin` from the ends of a rod of some `length`.
    pub fn body(&self, length: f64, margin: f64) -> impl Iterator<Item = &Slice> + Clone {
        let inner = move |slice: &&Slice| slice.arc > margin && slice.arc < length - margin;
        self.slices.iter().filter(inner).filter(|slice| slice.seen > 0.4 && !slice.is_crossed())
    }
}

/// The equations of some slices together.
pub fn pooled<'a>(slices: impl Iterator<Item = &'a Slice>, noise: f64) -> Equations {
    let mut sum = Equations::default();
    slices.for_each(|slice| add_equations(&mut sum, &slice.equations, slice.trust(noise).powi(2)));
    sum
}
