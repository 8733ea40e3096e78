//! A scan beside the picture that its rods make.

use super::optics::Optics;
use super::profile::{edge, whole_part, Profile};
use super::rod::Rod;
use super::sleeve::{visit_sleeve, RUN};
use crate::scans::{Grid, OUTSIDE};
use crate::simd::{dispatch, Kernel, Lanes, Level};
use crate::{Job, Result};
use rayon::prelude::*;

/// The steps of the picture in one level of the scan.
pub const FINE: f32 = 16.0;

/// What one rod adds to the picture.
pub struct Stamp(Vec<Inks>);

/// What it adds to a run of cells, and then zeros.
struct Inks {
    first: u32,
    count: u32,
    inks: [i16; RUN],
}

impl Stamp {
    /// Each cell's index and ink.
    pub fn cells(&self) -> impl Iterator<Item = (usize, i16)> + '_ {
        self.0.iter().flat_map(|run| (run.first as usize..).zip(run.inks).take(run.count as usize))
    }

    /// Lowers some levels to a `ceiling` where the ink is more than half its greatest.
    pub fn flatten(&self, levels: &mut [u8], ceiling: u8) {
        let core = self.0.iter().flat_map(|run| run.inks).max().unwrap_or(0) / 2;
        for run in &self.0 {
            for (level, ink) in levels[run.first as usize..].iter_mut().zip(run.inks) {
                *level = (*level).min(if ink > core { ceiling } else { u8::MAX });
            }
        }
    }
}

/// The work of making a rod's stamp.
struct Stamping<'a>(&'a Scene, &'a Rod);

impl Kernel for Stamping<'_> {
    type Output = Stamp;

    #[inline(always)]
    fn run<S: Lanes>(self, _: S) -> Stamp {
        let Self(scene, rod) = self;
        let pen = scene.pen(rod);
        let height = FINE * pen.height as f32;
        let mut runs = Vec::with_capacity((0.7 * pen.reach * pen.reach * (rod.length() + 6.0)) as usize);
        visit_sleeve(
            &scene.grid,
            &rod.path,
            pen.reach,
            3.0 * scene.optics.blur,
            #[inline(always)]
            |run| {
                let ([squares, arcs], mut entries, mut values) =
                    (run.squares_and_arcs(), [0; RUN], [0.0; RUN]);
                for k in 0..RUN {
                    entries[k] = pen.profile.entry(squares[k]);
                }
                for k in 0..RUN {
                    values[k] = pen.profile.table[entries[k] as usize][0];
                }
                let (mut inks, count) = ([0; RUN], run.count as u32);
                for k in 0..RUN {
                    let ink = whole_part(height * values[k] * pen.share(arcs[k]) + 0.5) as i16;
                    inks[k] = ink & -i16::from((k as u32) < count);
                }
                runs.push(Inks { first: run.first as u32, count, inks });
            },
        );
        Stamp(runs)
    }
}

/// A scan whose fibres are bright, on a grid whose cells have unit volume.
pub struct Scene {
    pub(super) grid: Grid<3>,
    /// The levels, not smoothed. Like the next, they end with room for a run.
    pub(super) levels: Vec<u8>,
    /// The sum of all rods. Whole numbers let a rod be taken out again exactly.
    pub(super) drawn: Vec<i16>,
    pub(super) optics: Optics,
    /// How wide a typical fibre looks: the scale of all tolerances.
    pub(super) width: f64,
    pub(super) simd: Level,
    /// The radius, blur and bore that most rods have while they are stiff, and their profile.
    usual: Option<([f64; 3], Profile)>,
}

/// How one rod looks.
pub struct Pen {
    pub profile: Profile,
    /// How far from the centre line it is drawn.
    pub reach: f64,
    pub height: f64,
    length: f32,
    per_blur: f32,
}

impl Pen {
    /// The share of the profile that is left at an arc length, where the ends fade.
    #[inline(always)]
    pub fn share(&self, arc: f32) -> f32 {
        let rest = self.length - arc;
        edge((if arc < rest { arc } else { rest }) * self.per_blur)
    }
}

impl Scene {
    /// `levels` are `OUTSIDE` where nothing is known.
    pub fn new(grid: Grid<3>, mut levels: Vec<u8>, optics: Optics, width: f64, simd: Level) -> Self {
        levels.reserve_exact(RUN);
        levels.extend([OUTSIDE; RUN]);
        Self { grid, drawn: vec![0; levels.len()], levels, optics, width: width.max(2.5), simd, usual: None }
    }

    pub(super) fn pen(&self, rod: &Rod) -> Pen {
        let Optics { contrast, blur, bore, .. } = self.optics;
        Pen {
            profile: match &self.usual {
                Some((shape, profile)) if *shape == [rod.radius, blur, bore] => profile.clone(),
                _ => Profile::new(rod.radius, blur, bore),
            },
            reach: 1.05 * rod.radius + 2.4 * blur + 0.4,
            height: contrast * rod.shade,
            length: rod.length() as f32,
            per_blur: (1.0 / blur) as f32,
        }
    }

    pub(super) fn stamp(&self, rod: &Rod) -> Stamp {
        dispatch(self.simd, Stamping(self, rod))
    }

    /// Adds (1) or removes (-1) a rod.
    pub(super) fn press(&mut self, stamp: &Stamp, sign: i16) {
        for run in &stamp.0 {
            for (sum, ink) in self.drawn[run.first as usize..][..RUN].iter_mut().zip(run.inks) {
                *sum = sum.wrapping_add(sign.wrapping_mul(ink));
            }
        }
    }

    pub(super) fn draw(&mut self, rod: &Rod, sign: i16) {
        self.press(&self.stamp(rod), sign);
    }

    pub(super) fn redraw(&mut self, rods: &[Rod], job: &Job) -> Result<()> {
        let Optics { radius, blur, bore, .. } = self.optics;
        self.usual = Some(([radius, blur, bore], Profile::new(radius, blur, bore)));
        self.drawn.fill(0);
        for batch in rods.chunks(64) {
            let stamps: Vec<Stamp> = batch.par_iter().map(|rod| self.stamp(rod)).collect();
            stamps.iter().for_each(|stamp| self.press(stamp, 1));
            job.check()?;
        }
        Ok(())
    }

    /// The product of a stamp with the picture, over that with itself.
    pub(super) fn overlap(&self, stamp: &Stamp) -> f64 {
        let (mut with, mut own) = (0, 1);
        for run in &stamp.0 {
            for (&sum, ink) in self.drawn[run.first as usize..][..RUN].iter().zip(run.inks) {
                with += i64::from(i32::from(ink) * i32::from(sum));
                own += i64::from(i32::from(ink).pow(2));
            }
        }
        with as f64 / own as f64
    }
}
