//! The sums over the cells of each cross-section of a rod. Most of the fit's time is spent here.

use super::pen::{Pen, FINE};
use super::profile::{whole_part, STEPS};
use super::rod::Rod;
use super::scene::Scene;
use super::sleeve::{visit_sleeve, Place, Run, ROOM, RUN};
use crate::scans::OUTSIDE;
use crate::simd::{dispatch, Kernel, Lanes};
use std::array::from_fn;

/// What a cell adds that depends only on its distance from the rod. With the profile's value `v`, its derivatives `r`
/// and `b` by radius and blur, and its slope over the distance `f`, they are in the order of [`Sums`].
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Terms {
    plain: [f32; 8],
    by_place: [f32; 8],
    by_level: [f32; 8],
    rest: [f32; 4],
    /// The level that the rod itself has put there.
    own: f32,
}

/// The sums over a slice, in groups that are added as vectors. The level is what the other rods leave of the `raw` one.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Sums {
    /// 1, v, r, b, vv, vr, vb and the squared slope.
    plain: [f32; 8],
    /// fx, fy, fz and the raw level; and those times v.
    by_place: [f32; 8],
    /// The level times fx, fy, fz, itself, 1, v, r and b.
    by_level: [f32; 8],
    /// rr, rb and bb.
    rest: [f32; 4],
}

fn four(sums: &[f32]) -> [f64; 4] {
    from_fn(|k| f64::from(sums[k]))
}

impl Sums {
    /// Those of 1, v, r and b.
    pub fn shape(&self) -> [f64; 4] {
        four(&self.plain)
    }

    /// Those of vv, vr, vb and the squared slope; and of rr, rb and bb.
    pub fn products(&self) -> ([f64; 4], [f64; 4]) {
        (four(&self.plain[4..]), four(&self.rest))
    }

    /// Those of the level times 1, v, r and b.
    pub fn by_level(&self) -> [f64; 4] {
        four(&self.by_level[4..])
    }

    /// Those of the other rods' levels times 1 and v.
    pub fn by_others(&self) -> [f64; 2] {
        [0, 1].map(|k| f64::from(self.by_place[4 * k + 3]) - f64::from(self.by_level[4 + k]))
    }

    /// Those of the slopes along the axes, times 1, v and the level. The last ends with that of the squared level.
    pub fn slopes(&self) -> [[f64; 4]; 3] {
        [four(&self.by_place), four(&self.by_place[4..]), four(&self.by_level)]
    }
}

#[inline(always)]
fn add<const N: usize>(sums: &mut [f32; N], terms: [f32; N], factors: [f32; N]) {
    let mut new = *sums;
    for k in 0..N {
        new[k] += terms[k] * factors[k];
    }
    *sums = new;
}

#[inline(always)]
fn terms_of(pen: &Pen, drawn: bool) -> Vec<Terms> {
    let mut table = Vec::with_capacity(STEPS + 1);
    for (k, &[v, r, b, f]) in pen.profile.table.iter().enumerate() {
        let square = pen.profile.square(k);
        table.push(Terms {
            plain: [1.0, v, r, b, v * v, v * r, v * b, f * f * square],
            by_place: [f, f, f, 1.0, f * v, f * v, f * v, v],
            by_level: [f, f, f, 1.0, 1.0, v, r, b],
            rest: [r * r, r * b, b * b, 0.0],
            own: if drawn && f64::from(square) <= pen.reach.powi(2) { pen.height as f32 * v } else { 0.0 },
        });
    }
    table
}

/// What is known of each cell of a batch.
struct Cells {
    levels: [u8; ROOM],
    inks: [i16; ROOM],
    entries: [u32; ROOM],
    slices: [u32; ROOM],
    raw: [f32; ROOM],
    /// What all rods leave, and the share of this rod's own level that has to be put back.
    left: [f32; ROOM],
    shares: [f32; ROOM],
}

impl Cells {
    #[inline(always)]
    fn add_to(&self, slices: &mut [Sums], places: &[Place], table: &[Terms]) {
        for (k, &[x, y, z, _]) in places.iter().enumerate().take(ROOM) {
            let (terms, sums) = (&table[self.entries[k] as usize], &mut slices[self.slices[k] as usize]);
            let (raw, level) = (self.raw[k], self.left[k] + terms.own * self.shares[k]);
            add(&mut sums.plain, terms.plain, [1.0; 8]);
            add(&mut sums.by_place, terms.by_place, [x, y, z, raw, x, y, z, raw]);
            let mut by_level = [0.0; 8];
            for (j, factor) in [x, y, z, level, 1.0, 1.0, 1.0, 1.0].into_iter().enumerate() {
                by_level[j] = terms.by_level[j] * factor;
            }
            add(&mut sums.by_level, by_level, [level; 8]);
            add(&mut sums.rest, terms.rest, [1.0; 4]);
        }
    }
}

struct Summing<'a> {
    scene: &'a Scene,
    rod: &'a Rod,
    pen: &'a Pen,
    drawn: bool,
    beyond: f64,
    wider: f64,
    step: f64,
}

impl Summing<'_> {
    /// Cells outside the specimen go to the slice after the `last`.
    #[inline(always)]
    fn gather(&self, runs: &[Run], places: &[Place], last: u32, cells: &mut Cells) {
        let (mut at, levels, inks) = (0, &self.scene.levels[..], &self.scene.drawn[..]);
        for run in runs {
            cells.levels[at..][..RUN].copy_from_slice(&levels[run.first as usize..][..RUN]);
            cells.inks[at..][..RUN].copy_from_slice(&inks[run.first as usize..][..RUN]);
            at += run.count as usize;
        }
        let (shift, per_step, nib) = (self.beyond as f32, (1.0 / self.step) as f32, self.pen.nib());
        for (k, &place) in places[..places.len().min(ROOM)].iter().enumerate() {
            let (along, raw) = ((place[3] + shift) * per_step, f32::from(cells.levels[k]) - 100.0);
            let slice = whole_part(if along > 0.0 { along } else { 0.0 }).min(last);
            cells.slices[k] = if raw == f32::from(OUTSIDE) - 100.0 { last + 1 } else { slice };
            (cells.raw[k], cells.left[k]) = (raw, raw - f32::from(cells.inks[k]) * (1.0 / FINE));
            (cells.entries[k], cells.shares[k]) = nib.at(place);
        }
    }
}

impl Kernel for Summing<'_> {
    type Output = Vec<Sums>;

    #[inline(always)]
    fn run<S: Lanes>(self, _: S) -> Vec<Sums> {
        let last = ((self.rod.length() + 2.0 * self.beyond) / self.step) as usize;
        let (mut sums, table) = (vec![Sums::default(); last + 2], terms_of(self.pen, self.drawn));
        let (whole, real, levels, inks) = ([0; ROOM], [0.0; ROOM], [0; ROOM], [0; ROOM]);
        let mut cells =
            Cells { levels, inks, entries: whole, slices: whole, raw: real, left: real, shares: real };
        visit_sleeve(
            &self.scene.grid,
            &self.rod.path,
            self.pen.reach + self.wider,
            self.beyond,
            #[inline(always)]
            |runs, places| {
                self.gather(runs, places, last as u32, &mut cells);
                cells.add_to(&mut sums, places, &table);
            },
        );
        sums.pop();
        sums
    }
}

/// The sums of slices a `step` long, which go `beyond` the rod's ends, and `wider` than it is drawn.
pub fn sums_of(
    scene: &Scene,
    rod: &Rod,
    pen: &Pen,
    drawn: bool,
    [beyond, wider]: [f64; 2],
    step: f64,
) -> Vec<Sums> {
    dispatch(scene.simd, Summing { scene, rod, pen, drawn, beyond, wider, step })
}
