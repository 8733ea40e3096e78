//! The ridge filter in the plane: how far each pixel stands above both its flanks, in four directions.

use super::crest::FLANK;
use super::raster::Raster;
use super::stats::capped_mean;
use crate::scans::Grid;
use crate::{Job, Result};
use rayon::prelude::*;

/// The steps to the eight neighbours, anticlockwise. The first four are the directions of the filter.
pub const STEPS: [[isize; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
/// The side of the tiles in which the texture is measured, in pixels.
const TILE: usize = 14;

/// The answer of the filter at one scale and polarity.
pub struct Ridges {
    pub grid: Grid<2>,
    pub sigma: f64,
    /// For each direction and pixel, the height in units of `roughness`.
    pub scores: [Vec<f32>; 4],
    /// What the texture around each pixel makes of the filter, where there is no line.
    pub roughness: Vec<f32>,
}

/// The values `by` pixels away, interpolated. Beyond an edge, the edge's own values go on.
fn shifted(grid: Grid<2>, values: &[f32], by: [f64; 2]) -> Vec<f32> {
    let [width, height] = grid.size;
    let (whole, share) =
        (by.map(|x| (x + 1e-6).floor()), by.map(|x| (x - (x + 1e-6).floor()).max(0.0) as f32));
    let mut out = vec![0.0; values.len()];
    out.par_chunks_mut(width).enumerate().for_each(|(y, out)| {
        let within = |k: usize, by: f64, count: usize| {
            (k as isize + by as isize).clamp(0, count as isize - 1) as usize
        };
        let rows = [0, 1].map(|j| &values[within(y + j, whole[1], height) * width..][..width]);
        for (x, out) in out.iter_mut().enumerate() {
            let (a, b) = (within(x, whole[0], width), within(x + 1, whole[0], width));
            let [low, high] = rows.map(|row| row[a] + share[0] * (row[b] - row[a]));
            *out = low + share[1] * (high - low);
        }
    });
    out
}

/// The scatter of the filter on the texture near each pixel. It comes from the lesser of the two curvatures,
/// to which a line adds nothing.
pub fn roughness(raster: &Raster<2>) -> Vec<f32> {
    let (grid, values, [width, height]) = (raster.grid, &raster.values, raster.grid.size);
    let gain = 5.3 * (raster.sigma / grid.side[0]).powi(2) as f32;
    let mut bends = vec![f32::NAN; values.len()];
    bends.par_chunks_mut(width).enumerate().skip(1).take(height.saturating_sub(2)).for_each(|(y, out)| {
        let [below, own, above] = [y - 1, y, y + 1].map(|y| &values[y * width..][..width]);
        for x in 1..width - 1 {
            let (xx, yy) = (own[x - 1] + own[x + 1] - 2.0 * own[x], below[x] + above[x] - 2.0 * own[x]);
            let xy = (above[x + 1] + below[x - 1] - above[x - 1] - below[x + 1]) / 2.0;
            out[x] = gain * 0.5 * ((xx + yy).abs() - ((xx - yy).powi(2) + xy * xy).sqrt()).abs();
        }
    });
    let overall = capped_mean(&bends).max(0.01);
    let tiles = Grid { size: grid.size.map(|n| n.div_ceil(TILE)), side: [TILE as f64; 2] };
    let mut sums = vec![[0.0f32; 2]; tiles.count()];
    for (y, row) in bends.chunks(width).enumerate() {
        for (x, bend) in row.iter().enumerate().filter(|(_, bend)| !bend.is_nan()) {
            let sum = &mut sums[tiles.index([x / TILE, y / TILE])];
            *sum = [sum[0] + bend.min(4.0 * overall), sum[1] + 1.0];
        }
    }
    let around = |i: usize| {
        let mut total = [overall, 1.0];
        tiles.visit_around(tiles.cell(i), |j| total = [total[0] + sums[j][0], total[1] + sums[j][1]]);
        overall * (total[0] / total[1] / overall).powf(0.7).max(0.7)
    };
    let local: Vec<f32> = (0..tiles.count()).map(around).collect();
    bends.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        for (x, out) in row.iter_mut().enumerate() {
            *out = tiles.interpolate(&local, [x as f64 + 0.5, y as f64 + 0.5]) as f32;
        }
    });
    bends
}

impl Ridges {
    /// Bright (`sign` 1) or dark (-1) ridges. The lower flank counts for little, so an edge is not a ridge.
    pub fn new(raster: &Raster<2>, sign: f32, job: &Job) -> Result<Self> {
        let (grid, roughness) = (raster.grid, roughness(raster));
        let scores = [0, 1, 2, 3].map(|direction| {
            if job.check().is_err() {
                return Vec::new();
            }
            let [x, y] = STEPS[direction].map(|step| step as f64);
            let reach = FLANK * raster.sigma / grid.side[0] / x.hypot(y);
            let [mut left, right] = [reach, -reach].map(|t| shifted(grid, &raster.values, [-y * t, x * t]));
            for ((left, right), (own, roughness)) in
                left.iter_mut().zip(right).zip(raster.values.iter().zip(&roughness))
            {
                let (a, b) = (sign * (own - *left), sign * (own - right));
                *left = if (a + b).is_nan() { 0.0 } else { (0.5 * (a + b)).min(1.5 * a.min(b)) / roughness };
            }
            left
        });
        job.check().map(|()| Self { grid, sigma: raster.sigma, scores, roughness })
    }
}
