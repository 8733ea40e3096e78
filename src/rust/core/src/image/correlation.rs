//! The pair correlation function of the lines in an image, by FFT.

use super::thin::thinned;
use super::{Bitmap, Pixel};
use crate::fourier::autocorrelation;
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// The pair correlation function of one image, with what is needed to pool it with others.
#[derive(Debug, Clone)]
pub struct PairCorrelation {
    /// The function at each distance.
    pub g: Vec<f64>,
    /// Its weight there: the area that the window shares with its shifted copy.
    pub weight: Vec<f64>,
    /// The mean local length that it was divided by, per unit of length.
    pub mean: f64,
    /// The area of the window.
    pub area: f64,
}

/// The function at the distances `r`: Ohser's `published` estimator, or else one that takes the lines for a Boolean
/// model, and so allows for pixels that several of them share.
pub fn pair_correlation(image: &Bitmap, published: bool, r: &[f64], job: &Job) -> Result<PairCorrelation> {
    let [width, height] = image.grid.side;
    let radii: Vec<f64> = r.iter().map(|r| r / width.max(height)).collect();
    let last = radii.iter().fold(0.0_f64, |a, &b| a.max(b)) as usize + 1;
    Ok(rings(image, published, last, job)?.estimate(published, &radii, width * height))
}

/// Means over rings of lags. Ring `k` holds those whose length rounds to `k` times the larger pixel side.
#[derive(Debug, Clone)]
struct Rings {
    /// The mean product of the local lengths at two places; 0 where the window has no such places.
    product: Vec<f64>,
    /// The number of pairs of places, per lag.
    pairs: Vec<f64>,
    /// The mean local length.
    mean: f64,
    /// The number of places.
    places: f64,
}

impl Rings {
    /// Interpolates between the rings at some `radii`. A place has the `area` of a pixel.
    fn estimate(&self, published: bool, radii: &[f64], area: f64) -> PairCorrelation {
        let covered = self.mean;
        let mean = if published { covered } else { -(-covered).ln_1p() };
        let g = |ring: usize| {
            if published {
                return self.product[ring] / mean.powi(2);
            }
            let both_empty = 1.0 + (self.product[ring] - covered.powi(2)) / (1.0 - covered).powi(2);
            // Unlike `max`, `clamp` keeps the NaN of an image that is all line.
            (1.0 + both_empty.clamp(0.0, f64::INFINITY).ln() / mean.powi(2)).clamp(0.0, f64::INFINITY)
        };
        let between = |radius: f64, value: &dyn Fn(usize) -> f64| {
            value(radius as usize) * (1.0 - radius.fract()) + value(radius as usize + 1) * radius.fract()
        };
        // An empty ring has no weight, so its neighbour alone gives the value.
        let held = |ring: usize| f64::from(self.pairs[ring] > 0.0);
        let value = |&radius: &f64| {
            between(radius, &|ring| g(ring) * held(ring)) / between(radius, &held).max(1e-300)
        };
        PairCorrelation {
            g: radii.iter().map(value).collect(),
            weight: radii.iter().map(|&radius| between(radius, &|ring| self.pairs[ring]) * area).collect(),
            mean: mean / area.sqrt(),
            area: self.places * area,
        }
    }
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
fn rings(image: &Bitmap, published: bool, last: usize, job: &Job) -> Result<Rings> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scans::Grid;

    fn assert_near(found: &[f64], wanted: &[f64]) {
        assert!(
            found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-9),
            "{found:?}"
        );
    }

    #[test]
    fn rings_are_interpolated_and_an_empty_one_is_passed_over() {
        let rings = Rings {
            product: vec![0.5, 0.25, 0.0, 0.125],
            pairs: vec![8.0, 4.0, 0.0, 2.0],
            mean: 0.5,
            places: 8.0,
        };
        let found = rings.estimate(true, &[0.0, 0.25, 1.5, 2.0, 2.5], 4.0);
        assert_near(&found.g, &[2.0, 1.75, 1.0, 0.0, 0.5]);
        assert_near(&found.weight, &[32.0, 28.0, 8.0, 0.0, 4.0]);
        assert_near(&[found.mean, found.area], &[0.25, 32.0]);
    }

    #[test]
    fn the_correction_inverts_the_covariance_of_a_boolean_model() {
        let (mean, g) = (0.4_f64, [3.0, 1.0, 0.5, 1.0]);
        let empty = (-mean).exp();
        let product = g.map(|g| 1.0 - 2.0 * empty + empty * empty * (mean * mean * (g - 1.0)).exp());
        let rings = Rings { product: product.to_vec(), pairs: vec![1.0; 4], mean: 1.0 - empty, places: 1.0 };
        let found = rings.estimate(false, &[0.0, 1.0, 2.0], 1.0);
        assert_near(&found.g, &g[..3]);
        assert_near(&[found.mean], &[mean]);
    }

    #[test]
    fn distances_count_in_the_longer_side_of_a_pixel() {
        let pixels = (0..60).map(|k| if k / 10 == 2 { Pixel::Line } else { Pixel::Empty }).collect();
        let image = Bitmap { grid: Grid { size: [10, 6], side: [2.5, 3.0] }, pixels };
        let found = pair_correlation(&image, false, &[0.0, 3.0], &Job::default()).unwrap();
        // The first ring has the lags (1, 0), (0, 1) and (1, 1), in 2, 2 and 4 directions.
        assert_near(&found.weight, &[450.0, 7.5 * (2.0 * 54.0 + 2.0 * 50.0 + 4.0 * 45.0) / 8.0]);
        assert_near(&[found.g[0]], &[1.0 + 1.0 / 1.2_f64.ln()]);
    }
}
