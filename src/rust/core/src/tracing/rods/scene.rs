//! A scan beside the picture that its rods make.

use super::optics::Optics;
use super::pen::Pen;
use super::profile::Profile;
use super::rod::Rod;
use super::sleeve::RUN;
use super::stamp::Stamp;
use crate::scans::{Grid, OUTSIDE};
use crate::simd::Level;
use crate::{Job, Result};
use rayon::prelude::*;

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
        Stamp::of(&self.grid, rod, &self.pen(rod), 3.0 * self.optics.blur, self.simd)
    }

    /// Adds (1) or removes (-1) a rod.
    pub(super) fn press(&mut self, stamp: &Stamp, sign: i16) {
        for (first, inks) in stamp.runs() {
            for (sum, ink) in self.drawn[first..][..RUN].iter_mut().zip(inks) {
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
        for (first, inks) in stamp.runs() {
            for (&sum, ink) in self.drawn[first..][..RUN].iter().zip(inks) {
                with += i64::from(i32::from(ink) * i32::from(sum));
                own += i64::from(i32::from(ink).pow(2));
            }
        }
        with as f64 / own as f64
    }
}
