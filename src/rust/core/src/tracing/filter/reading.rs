//! Running the network over a picture of any size.

use super::learn::chance;
use super::maps::Maps;
use super::network::{Network, GRAIN, REACH};
use super::plane::Plane;
use super::relief::{squash, Relief};
use crate::{Job, Result};
use rayon::prelude::*;

/// The longest side of a tile, without its margins.
const TILE: usize = 704;
/// At most so many tiles are in memory, at about 110 MB each.
const AT_ONCE: usize = 4;

/// Planes as the network reads them. The first has the lines bright. Any others are differences of colour.
pub struct Reading {
    planes: Vec<(Plane, Relief)>,
}

impl Reading {
    /// There has to be a plane.
    pub fn new(planes: Vec<Plane>) -> Self {
        let with_relief = |plane: Plane| {
            let relief = Relief::of(&plane);
            (plane, relief)
        };
        Self { planes: planes.into_iter().map(with_relief).collect() }
    }

    /// The plane in which the lines are bright.
    pub fn plane(&self) -> &Plane {
        &self.planes[0].0
    }

    /// How far a pixel of that plane is above its surroundings.
    pub fn height(&self, x: usize, y: usize) -> f32 {
        self.plane().pixel(x, y) - self.planes[0].1.around(x, y)
    }

    /// The usual height, and that of what stands out most.
    pub fn heights(&self) -> [f32; 2] {
        [self.planes[0].1.usual, self.planes[0].1.great]
    }

    /// How many inputs a network can have of so many planes. The default filter reads only the first two.
    pub fn inputs_of(planes: usize) -> usize {
        2 * planes + 1
    }

    /// The first `count` inputs in a rectangle. `source` gives the pixel that each of its own shows, if any, and all
    /// heights are multiplied by `gain`.
    pub fn input(
        &self,
        count: usize,
        size: [usize; 2],
        gain: f32,
        source: impl Fn(usize, usize) -> Option<[usize; 2]>,
    ) -> Maps {
        let mut maps = Maps::new(count, size);
        let (mut heights, mut levels) = (vec![0.0; size[0]], vec![0.0; size[0]]);
        for (k, (plane, relief)) in self.planes.iter().enumerate().take(count / 2) {
            for row in 0..size[1] {
                for column in 0..size[0] {
                    let pixel = source(column, row).filter(|&[x, y]| x < plane.size[0] && y < plane.size[1]);
                    let both = pixel
                        .map(|[x, y]| [relief.around(x, y), relief.level].map(|v| plane.pixel(x, y) - v));
                    [heights[column], levels[column]] = both.unwrap_or([0.0; 2]).map(|v| gain * v);
                }
                let mut fill = |input: usize, from: &[f32], kind: usize| {
                    for (out, &value) in maps.row_mut(input, row).iter_mut().zip(from) {
                        *out =
                            if kind < 2 { relief.inputs(value)[kind] } else { squash(value / relief.great) };
                    }
                };
                fill(if k == 0 { 0 } else { 2 * k + 1 }, &heights, 0);
                if k == 0 {
                    fill(1, &heights, 1);
                }
                if count > 2 {
                    fill(2 * k + 2, &levels, 2);
                }
            }
        }
        maps
    }

    /// For each pixel of a rectangle, the chance in 255 that it is on a centre line. The network sees `margin` pixels
    /// around it.
    pub fn chances_in(
        &self,
        network: &Network,
        [from, to]: [[usize; 2]; 2],
        margin: usize,
        job: &Job,
    ) -> Vec<u8> {
        let (plane, first) = (self.plane(), from.map(|k| k.saturating_sub(margin) / GRAIN * GRAIN));
        let size = [0, 1].map(|k| ((to[k] + margin).min(plane.size[k]) - first[k]).next_multiple_of(GRAIN));
        let input = self.input(network.inputs, size, 1.0, |x, y| Some([first[0] + x, first[1] + y]));
        let (odds, mut chances) = (network.answer(input, job.simd), Vec::new());
        for y in from[1]..to[1] {
            let row = odds.row(0, y - first[1]);
            let level = |x: usize| {
                let odds = row[x - first[0]];
                if odds < -6.3 || plane.pixel(x, y).is_nan() {
                    0
                } else {
                    (255.0 * chance(odds) + 0.5) as u8
                }
            };
            chances.extend((from[0]..to[0]).map(level));
        }
        chances
    }

    /// The chances of all pixels. The job advances by the pixels that are done.
    pub fn chances(&self, network: &Network, job: &Job) -> Result<Vec<u8>> {
        self.tiled_chances(network, TILE, job)
    }

    pub(super) fn tiled_chances(&self, network: &Network, tile: usize, job: &Job) -> Result<Vec<u8>> {
        let size = self.plane().size;
        let counts = size.map(|n| n.div_ceil(tile));
        let corner = |place: [usize; 2]| [0, 1].map(|k| place[k] * size[k] / counts[k]);
        let places = (0..counts[0] * counts[1]).map(|k| [k % counts[0], k / counts[0]]);
        let tiles: Vec<_> = places.map(|place| [corner(place), corner(place.map(|k| k + 1))]).collect();
        let mut chances = vec![0; size[0] * size[1]];
        for some in tiles.chunks(AT_ONCE) {
            let one =
                |&tile: &[[usize; 2]; 2]| job.check().map(|()| self.chances_in(network, tile, REACH, job));
            for (&[from, to], own) in some.iter().zip(some.par_iter().map(one).collect::<Result<Vec<_>>>()?) {
                for (y, row) in (from[1]..).zip(own.chunks(to[0] - from[0])) {
                    chances[y * size[0] + from[0]..][..row.len()].copy_from_slice(row);
                }
                job.advance(own.len())?;
            }
        }
        Ok(chances)
    }
}
