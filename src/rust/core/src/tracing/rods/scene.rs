//! A scan beside the picture that its rods make.

use super::optics::Optics;
use super::profile::{edge, whole_part, Profile};
use super::rod::{visit_sleeve, Rod};
use crate::scans::Grid;
use crate::{Job, Result};
use rayon::prelude::*;

/// The steps of the picture in one level of the scan.
pub const FINE: f32 = 16.0;

/// What one rod adds to each of some cells.
pub type Stamp = Vec<(u32, i16)>;

/// A scan whose fibres are bright, on a grid whose cells have unit volume.
pub struct Scene {
    pub(super) grid: Grid<3>,
    /// The levels, not smoothed.
    pub(super) levels: Vec<u8>,
    /// The sum of all rods. Whole numbers let a rod be taken out again exactly.
    pub(super) drawn: Vec<i16>,
    pub(super) optics: Optics,
    /// How wide a typical fibre looks: the scale of all tolerances.
    pub(super) width: f64,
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
        let inside = (if arc + arc < self.length { arc } else { self.length - arc }) * self.per_blur;
        if inside < 3.0 {
            edge(inside)
        } else {
            1.0
        }
    }
}

impl Scene {
    /// `levels` are `OUTSIDE` where nothing is known.
    pub fn new(grid: Grid<3>, levels: Vec<u8>, optics: Optics, width: f64) -> Self {
        Self { grid, drawn: vec![0; levels.len()], levels, optics, width: width.max(2.5) }
    }

    pub(super) fn pen(&self, rod: &Rod) -> Pen {
        let Optics { contrast, blur, bore, .. } = self.optics;
        Pen {
            profile: Profile::new(rod.radius, blur, bore),
            reach: 1.05 * rod.radius + 2.4 * blur + 0.4,
            height: contrast * rod.shade,
            length: rod.length() as f32,
            per_blur: (1.0 / blur) as f32,
        }
    }

    pub(super) fn stamp(&self, rod: &Rod) -> Stamp {
        let pen = self.pen(rod);
        let height = FINE * pen.height as f32;
        let mut stamp = Vec::with_capacity((3.2 * pen.reach * pen.reach * (rod.length() + 6.0)) as usize);
        visit_sleeve(&self.grid, &rod.path, pen.reach, 3.0 * self.optics.blur, |i, [x, y, z, arc]| {
            let value = pen.profile.table[pen.profile.index(x * x + y * y + z * z)][0];
            stamp.push((i as u32, whole_part(height * value * pen.share(arc) + 0.5) as i16));
        });
        stamp
    }

    /// Adds (1) or removes (-1) a rod.
    pub(super) fn press(&mut self, stamp: &Stamp, sign: i16) {
        for &(i, ink) in stamp {
            self.drawn[i as usize] = self.drawn[i as usize].wrapping_add(sign.wrapping_mul(ink));
        }
    }

    pub(super) fn draw(&mut self, rod: &Rod, sign: i16) {
        self.press(&self.stamp(rod), sign);
    }

    pub(super) fn redraw(&mut self, rods: &[Rod], job: &Job) -> Result<()> {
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
        let [with, own] = stamp.iter().fold([0, 1], |[with, own]: [i64; 2], &(i, ink)| {
            [with + i64::from(ink) * i64::from(self.drawn[i as usize]), own + i64::from(ink).pow(2)]
        });
        with as f64 / own as f64
    }
}
