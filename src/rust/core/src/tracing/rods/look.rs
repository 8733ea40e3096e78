//! What the scan shows around one rod, slice by slice, once all other rods are taken off.
//!
//! Each slice has a background of its own, so nothing that is broader than a fibre matters.

use super::optics::{add_equations, Equations};
use super::profile::{whole_part, STEPS};
use super::rod::{visit_sleeve, Rod};
use super::scene::{Pen, Scene, FINE};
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

/// Four numbers that are added as one vector.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Quad([f32; 4]);

impl Quad {
    #[inline(always)]
    fn add(&mut self, Quad(terms): Quad, factor: f32) {
        for (sum, term) in self.0.iter_mut().zip(terms) {
            *sum += factor * term;
        }
    }
}

/// What a cell adds that depends only on its distance from the rod.
#[derive(Clone, Copy)]
struct Terms {
    /// The profile as v = (1, value, by radius, by blur).
    shape: Quad,
    /// The products of the last three: value times each, and the squared slope; the other three.
    products: [Quad; 2],
    /// The slope over the distance, and the level that the rod itself has put there.
    fall: f32,
    own: f32,
}

/// The sums over a slice. `slopes` are those of the profile along the axes, times 1, the value and the level.
#[derive(Clone, Copy, Default)]
struct Sums {
    shape: Quad,
    products: [Quad; 2],
    by_level: Quad,
    by_others: Quad,
    slopes: [Quad; 3],
    squares: f32,
}

fn slice_of(sums: &Sums, height: f64, whole: [f64; 2]) -> Slice {
    let wide = |Quad([a, b, c, d]): Quad| [f64::from(a), f64::from(b), f64::from(c), f64::from(d)];
    let (shape, levels) = (wide(sums.shape), wide(sums.by_level));
    if shape[0] < 4.0 {
        return Slice::default();
    }
    let ([vv, vr, vb, steepness], [rr, rb, bb, _]) = (wide(sums.products[0]), wide(sums.products[1]));
    let (products, per_count) = ([[vv, vr, vb], [vr, rr, rb], [vb, rb, bb]], 1.0 / shape[0]);
    let centred = |i: usize, j: usize| products[i][j] - shape[i + 1] * shape[j + 1] * per_count;
    let with = |sums: [f64; 4], k: usize| sums[k + 1] - sums[0] * shape[k + 1] * per_count;
    let own = centred(0, 0).max(1e-6 * whole[0]);
    let found = with(levels, 0) / own;
    let fitted = found.clamp(0.0, 1.5 * height);
    let ground = (levels[0] - fitted * shape[1]) * per_count;
    let rest = |k: usize| height * (with(levels, k) - height * centred(0, k));
    let slope = |row: usize, k: usize| f64::from(sums.slopes[row].0[k]);
    let scatter = f64::from(sums.squares) - levels[0] * levels[0] * per_count;
    Slice {
        arc: 0.0,
        seen: own / whole[0],
        filled: found / height,
        hidden: with(wide(sums.by_others), 0) / (own * height),
        misfit: ((scatter - found * found * own) / (shape[0] - 2.0)).max(0.0),
        pull: from_fn(|k| (slope(2, k) - ground * slope(0, k) - fitted * slope(1, k)) / (height * whole[1])),
        hold: 0.5 * steepness / whole[1],
        equations: from_fn(|i| from_fn(|j| if j == 3 { rest(i) } else { height * height * centred(i, j) })),
    }
}

fn terms_of(pen: &Pen, drawn: bool) -> [Terms; STEPS + 1] {
    from_fn(|k| {
        let ([value, radius, blur, fall], square) = (pen.profile.table[k], pen.profile.square(k));
        Terms {
            shape: Quad([1.0, value, radius, blur]),
            products: [
                Quad([value * value, value * radius, value * blur, fall * fall * square]),
                Quad([radius * radius, radius * blur, blur * blur, 0.0]),
            ],
            fall,
            own: if drawn && f64::from(square) <= pen.reach.powi(2) {
                pen.height as f32 * value
            } else {
                0.0
            },
        }
    })
}

impl Look {
    /// `drawn` says whether the rod is in the scene. The look goes `beyond` its ends, and `wider` than it is drawn.
    pub fn at(scene: &Scene, rod: &Rod, drawn: bool, beyond: f64, wider: f64) -> Self {
        let pen = scene.pen(rod);
        let step = scene.grid.side.into_iter().fold(0.3 * rod.radius, f64::max);
        let count = ((rod.length() + 2.0 * beyond) / step) as usize + 1;
        let (mut sums, table) = (vec![Sums::default(); count], terms_of(&pen, drawn));
        let (shift, per_step) = (beyond as f32, (1.0 / step) as f32);
        let (levels, inks, slices) = (&scene.levels[..], &scene.drawn[..scene.levels.len()], &mut sums[..]);
        visit_sleeve(&scene.grid, &rod.path, pen.reach + wider, beyond, |i, place @ [x, y, z, arc]| {
            if levels[i] == OUTSIDE {
                return;
            }
            let terms = &table[pen.profile.index(x * x + y * y + z * z)];
            let others = f32::from(inks[i]) * (1.0 / FINE) - terms.own * pen.share(arc);
            let level = f32::from(levels[i]) - 100.0 - others;
            let along = (arc + shift) * per_step;
            let sums = &mut slices[whole_part(if along > 0.0 { along } else { 0.0 }).min(count - 1)];
            sums.shape.add(terms.shape, 1.0);
            sums.products[0].add(terms.products[0], 1.0);
            sums.products[1].add(terms.products[1], 1.0);
            sums.by_level.add(terms.shape, level);
            sums.by_others.add(terms.shape, others);
            sums.slopes[0].add(Quad(place), terms.fall);
            sums.slopes[1].add(Quad(place), terms.fall * terms.shape.0[1]);
            sums.slopes[2].add(Quad(place), terms.fall * level);
            sums.squares += level * level;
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
