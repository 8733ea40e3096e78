//! The pixels along the lines of a picture.

use super::curve::spaced;
use crate::geometry::vector::{advance, Point};
use crate::scans::{quantile, ring, Grid, RING};
use crate::tracing::filter::Plane;
use crate::tracing::strand::weighted_median;

/// Holes of up to so many pixels are noise.
const PINHOLE: usize = 6;
/// A line of so many times the noise does not fade from sight by chance.
const PLAIN: f64 = 15.0;

/// A set of pixels, each with a level, in a picture.
pub struct Band<'a> {
    pub(super) grid: Grid<2>,
    /// The picture, which is NaN outside the specimen.
    picture: &'a Plane,
    pub(super) levels: &'a [u8],
    pub(super) set: Vec<bool>,
}

impl<'a> Band<'a> {
    /// The pixels above a level, but for the valleys between two crests.
    pub fn new(picture: &'a Plane, levels: &'a [u8], above: u8) -> Self {
        let (grid, [width, height]) = (picture.grid(), picture.size);
        let mut set: Vec<bool> = levels.iter().map(|&level| level > above).collect();
        for i in (width + 1..(width * height).saturating_sub(width + 1)).filter(|&i| levels[i] > above) {
            let is_valley = |step: usize| {
                let side = |j: Option<usize>| j.and_then(|j| levels.get(j)).map_or(0, |&level| level);
                let before = levels[i - step].max(side(i.checked_sub(2 * step)));
                f32::from(levels[i])
                    < 0.8 * f32::from(before.min(levels[i + step].max(side(Some(i + 2 * step)))))
            };
            set[i] = ![1, width - 1, width, width + 1].into_iter().any(is_valley);
        }
        let mut band = Self { grid, picture, levels, set };
        band.fill_pinholes();
        band
    }

    fn fill_pinholes(&mut self) {
        let [width, height] = self.grid.size;
        for first in width + 1..self.set.len() {
            if !self.set[first - 1] || self.set[first] || !self.set[first - width] {
                continue;
            }
            let (mut hole, mut done) = (vec![first], 0);
            while let Some(&i) = hole.get(done).filter(|_| hole.len() <= PINHOLE) {
                let [x, y] = self.grid.cell(i);
                if x == 0 || y == 0 || x + 1 == width || y + 1 == height {
                    break;
                }
                for j in [i - 1, i + 1, i - width, i + width] {
                    if !self.set[j] && !hole.contains(&j) {
                        hole.push(j);
                    }
                }
                done += 1;
            }
            if done == hole.len() {
                hole.into_iter().for_each(|i| self.set[i] = true);
            }
        }
    }

    pub(super) fn pixel_at(&self, p: Point<2>) -> usize {
        self.grid.index(self.grid.cell_at(p))
    }

    pub(super) fn is_outside(&self, p: Point<2>) -> bool {
        self.grid.beyond(p) > 0.0 || self.picture.values[self.pixel_at(p)].is_nan()
    }

    pub(super) fn holds(&self, p: Point<2>) -> bool {
        self.grid.beyond(p) <= 0.0 && self.set[self.pixel_at(p)]
    }

    /// How far the band goes on from a point in a direction, up to `most`.
    pub(super) fn run(&self, p: Point<2>, direction: Point<2>, most: f64) -> f64 {
        let mut steps = (0..).map(|k| 0.25 * f64::from(k) + 0.125);
        steps.find(|&t| t > most || !self.holds(advance(p, direction, t))).map_or(most, |t| t - 0.125)
    }

    /// Whether the picture leaves no doubt that there is only background somewhere between a tip, which points `ahead`,
    /// and a place.
    pub(super) fn is_broken(&self, (tip, ahead, radius): (Point<2>, Point<2>, f64), to: Point<2>) -> bool {
        let behind = |k: usize| advance(tip, ahead, -radius - k as f64);
        let beside = |k: usize| {
            let away = if k % 2 == 0 { 1.0 } else { -1.0 } * (2.0 * radius + 3.0 + (k / 16) as f64);
            self.picture.at(advance(behind(k % 16 / 2), [-ahead[1], ahead[0]], away))
        };
        let ground = quantile((0..48).map(beside), 0.5);
        let noise = 1.5 * quantile((0..48).map(|k| (beside(k) - ground).abs()), 0.5);
        let height = quantile((0..8).map(|k| self.picture.at(behind(k))), 0.5) - ground;
        let way = spaced(&[tip, to], 0.5).into_iter().filter(|&p| !self.is_outside(p));
        let blank = way.filter(|&p| self.picture.at(p) < ground + 0.15 * height).count();
        height > PLAIN * noise && blank > 4
    }

    /// Half the band's least thickness through a point.
    pub(super) fn radius(&self, p: Point<2>) -> f64 {
        let (mut least, mut most) = (f64::MAX, 4.0);
        // Short looks come first, since one direction may run along the band.
        while least > most / 2.0 && most < 4096.0 {
            for k in 0..8 {
                let (sin, cos) = (f64::from(k) * std::f64::consts::FRAC_PI_8).sin_cos();
                let both = [[cos, sin], [-cos, -sin]].map(|u| self.run(p, u, most.min(least)));
                least = least.min(if both.contains(&most) { f64::MAX } else { both[0] + both[1] });
            }
            most *= 2.0;
        }
        (0.5 * least).clamp(0.5, 2048.0)
    }

    /// The median radius along a path.
    pub fn radius_along(&self, path: &[Point<2>]) -> f64 {
        quantile((1..6).map(|k| self.radius(path[k * path.len() / 6])), 0.5)
    }

    /// The radius of the typical length of line: the pixels of a thick one count for less each.
    pub fn typical_radius(&self) -> f64 {
        let pixels = || (0..self.set.len()).filter(|&i| self.set[i]);
        let some = pixels().step_by(pixels().count() / 1000 + 1);
        let radii = some.map(|i| self.radius(self.grid.centre(self.grid.cell(i))));
        weighted_median(radii.map(|radius| (radius, 1.0 / radius)).collect()).unwrap_or(0.5)
    }

    /// The point moved across the band to the middle of its levels, by at most a pixel.
    pub(super) fn centred(&self, p: Point<2>, across: Point<2>, radius: f64) -> Point<2> {
        let level = |t: f64| self.grid.interpolate(self.levels, advance(p, across, t));
        let (own, mut sum, mut moment) = (level(0.0), 0.0, 0.0);
        for way in [-1.0, 1.0] {
            let mut lowest = own;
            for t in (0..(2.0 * radius + 4.0) as usize).map(|k| way * (0.5 * k as f64 + 0.25)) {
                let value = level(t);
                if value < 0.3 * own || (lowest < 0.85 * own && value > lowest) {
                    break;
                }
                lowest = lowest.min(value);
                (sum, moment) = (sum + value - 0.3 * own, moment + t * (value - 0.3 * own));
            }
        }
        advance(p, across, if sum > 0.0 { (moment / sum).clamp(-1.0, 1.0) } else { 0.0 })
    }
}

/// The neighbours of a pixel in a thin set. One at a corner counts only if no step along a side leads to it.
pub fn neighbours(grid: Grid<2>, set: &[bool], pixel: usize) -> impl Iterator<Item = usize> {
    let around = ring(grid, set, pixel);
    let counts = move |&k: &usize| around[k] && (k % 2 == 0 || !(around[k - 1] || around[(k + 1) % 8]));
    (0..8)
        .filter(counts)
        .map(move |k| pixel.wrapping_add_signed(RING[k][0] + RING[k][1] * grid.size[0] as isize))
}
