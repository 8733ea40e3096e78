//! The pair correlation function of the lines in an image, by FFT.

use super::thin::thinned;
use super::{Bitmap, Pixel};
use crate::fourier::autocorrelation;
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// Means over rings of lags. Ring `k` holds those whose length rounds to `k` times the larger pixel side.
#[derive(Debug, Clone)]
pub struct Rings {
    /// The mean product of the local lengths at two places; 0 where the window has no such places.
    pub product: Vec<f64>,
    /// The number of pairs of places, per lag.
    pub pairs: Vec<f64>,
    /// The mean local length.
    pub mean: f64,
    /// The number of places.
    pub places: f64,
}

/// Visits the local lengths of a row, or none outside the window: the published weight of each block of
/// 2 × 2 pixels, or else 1 for each pixel of a line.
fn visit_row(image: &Bitmap, published: bool, y: usize, mut visit: impl FnMut(usize, Option<f64>)) {
    if published {
        return image.block_weights(y).enumerate().for_each(|(x, weight)| visit(x, weight));
    }
    for (x, &pixel) in image.pixels[y * image.grid.size[0]..][..image.grid.size[0]].iter().enumerate() {
        visit(x, (pixel != Pixel::Outside).then_some(f64::from(pixel == Pixel::Line)));
    }
}

/// The rings from 0 to `last`, after thick lines have been thinned.
pub fn pair_correlation(image: &Bitmap, published: bool, last: usize, job: &Job) -> Result<Rings> {
    let skeleton = if image.is_thick() { Some(thinned(image, job)?) } else { None };
    let image = skeleton.as_ref().unwrap_or(image);
    let (size, side) = (image.grid.size.map(|n| n - usize::from(published)), image.grid.side);
    let step = side.map(|s| s / side[0].max(side[1]));
    let reach = [0, 1].map(|k| (((last as f64 + 0.5) / step[k]) as usize).min(size[k] - 1));
    let correlate = |window: bool| {
        let value = |length: f64| if window { 1.0 } else { length };
        let fill = |y, row: &mut [f64]| {
            visit_row(image, published, y, |x, length| row[x] = length.map_or(0.0, value))
        };
        autocorrelation(size, reach, fill, job)
    };
    let products = correlate(false)?;
    let overlaps = if image.count(Pixel::Outside) > 0 { Some(correlate(true)?) } else { None };

    let mut sums = vec![[0.0; 3]; last + 1];
    for (j, row) in products.iter().enumerate() {
        // The lags below the axis mirror those above it.
        let copies = if j == 0 { 1.0 } else { 2.0 };
        for at in (0..=reach[0]).chain(row.len() - reach[0]..row.len()) {
            let i = at.min(row.len() - at);
            let pairs =
                overlaps.as_ref().map_or(((size[0] - i) * (size[1] - j)) as f64, |o| o[j][at].round());
            let ring = (((i as f64 * step[0]).powi(2) + (j as f64 * step[1]).powi(2)).sqrt() + 0.5) as usize;
            if let Some(sum) = sums.get_mut(ring).filter(|_| pairs > 0.0) {
                *sum = [sum[0] + copies, sum[1] + copies * row[at].max(0.0) / pairs, sum[2] + copies * pairs];
            }
        }
    }
    let row_total = |y| {
        let (mut sum, mut count) = (0.0, 0.0);
        visit_row(image, published, y, |_, length| {
            sum += length.unwrap_or(0.0);
            count += f64::from(length.is_some());
        });
        (sum, count)
    };
    let totals: Vec<(f64, f64)> = (0..size[1]).into_par_iter().map(row_total).collect();
    let (total, blocks) = totals.iter().fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    if total == 0.0 {
        return Err(Error::input(
            "No line shows in a block of 2 x 2 pixels of the window. Use a larger window.",
        ));
    }
    let means = |k: usize| sums.iter().map(|sum| sum[k] / sum[0].max(1.0)).collect();
    Ok(Rings { product: means(1), pairs: means(2), mean: total / blocks, places: blocks })
}
