//! What the scan shows around one rod, slice by slice, once all other rods are taken off.
//!
//! Each slice has a background of its own, so nothing that is broader than a fibre matters.

use super::optics::{add_equations, Equations};
use super::rod::{visit_sleeve, Rod};
use super::scene::{Scene, FINE};
use crate::geometry::vector::Point;
use crate::scans::OUTSIDE;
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

/// The sums of products over a slice. With v = (1, value, by radius, by blur), g = (slope, its square) and y the level,
/// the rows are v times each of v, y and the other rods; g times 1, the value and y; and y².
type Sums = [[f32; 4]; 10];

fn slice_of(sums: &Sums, height: f64, whole: [f64; 2]) -> Slice {
    let sums = sums.map(|row| row.map(f64::from));
    let count = sums[0][0];
    if count < 4.0 {
        return Slice::default();
    }
    let centred = |row: usize, k: usize| sums[row][k] - sums[row][0] * sums[0][k] / count;
    let own = centred(1, 1).max(1e-6 * whole[0]);
    let (found, seen) = (centred(4, 1) / own, own / whole[0]);
    let fitted = found.clamp(0.0, 1.5 * height);
    let ground = (sums[4][0] - fitted * sums[0][1]) / count;
    let rest = |k: usize| height * (centred(4, k) - height * centred(1, k));
    Slice {
        arc: 0.0,
        seen,
        filled: found / height,
        hidden: centred(5, 1) / own / height,
        misfit: ((sums[9][0] - sums[4][0].powi(2) / count - found * found * own) / (count - 2.0)).max(0.0),
        pull: from_fn(|k| (sums[8][k] - ground * sums[6][k] - fitted * sums[7][k]) / (height * whole[1])),
        hold: 0.5 * sums[6][3] / whole[1],
        equations: from_fn(|i| {
            from_fn(|j| if j == 3 { rest(i + 1) } else { height * height * centred(i + 1, j + 1) })
        }),
    }
}

impl Look {
    /// `drawn` says whether the rod is in the scene. The look goes `beyond` its ends, and `wider` than it is drawn.
    pub fn at(scene: &Scene, rod: &Rod, drawn: bool, beyond: f64, wider: f64) -> Self {
        let pen = scene.pen(rod);
        let step = scene.grid.side.into_iter().fold(0.3 * rod.radius, f64::max);
        let count = ((rod.length() + 2.0 * beyond) / step) as usize + 1;
        let mut sums: Vec<Sums> = vec![[[0.0; 4]; 10]; count];
        let (shift, per_step, inked) =
            (beyond as f32, (1.0 / step) as f32, if drawn { pen.reach as f32 } else { -1.0 });
        visit_sleeve(&scene.grid, &rod.path, pen.reach + wider, beyond, |i, arc, [x, y, z]| {
            if scene.levels[i] == OUTSIDE {
                return;
            }
            let far = (x * x + y * y + z * z).sqrt();
            let [value, by_radius, by_blur, fall] = pen.profile.at(far);
            let own = if far <= inked { pen.ink(arc, value) } else { 0 };
            let others = f32::from(scene.drawn[i].wrapping_sub(own)) * (1.0 / FINE);
            let level = f32::from(scene.levels[i]) - 100.0 - others;
            let v = [1.0, value, by_radius, by_blur];
            let g = [fall * x, fall * y, fall * z, (fall * far) * (fall * far)];
            let sums = &mut sums[(((arc + shift) * per_step) as u32 as usize).min(count - 1)];
            let mut gather = |row: usize, terms: [f32; 4], factor: f32| {
                let [a, b, c, d] = sums[row];
                sums[row] = [
                    a + factor * terms[0],
                    b + factor * terms[1],
                    c + factor * terms[2],
                    d + factor * terms[3],
                ];
            };
            gather(0, v, 1.0);
            gather(1, v, value);
            gather(2, v, by_radius);
            gather(3, v, by_blur);
            gather(4, v, level);
            gather(5, v, others);
            gather(6, g, 1.0);
            gather(7, g, value);
            gather(8, g, level);
            sums[9][0] += level * level;
        });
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
