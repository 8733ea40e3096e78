//! Chooses the spacing, and spends it where it matters.
//!
//! Distant pairs are many and need few samples, so the distances are cut into bands that each have their
//! own spacing. Scattered samples make each band's sum unbiased, and its variance can be estimated from
//! the sum itself. A band is counted again, more finely, while that variance is too large for the promise:
//! for r ≥ rmax/10, an error of at most 0.5% of K(r, a) plus 0.1% of K(r, largest a).

use super::band::BandSums;
use super::{Band, Options, Problem};
use crate::geometry::vector::{ball_volume, distance, sub, unit};
use crate::geometry::Fibres;
use crate::pairs::{cumulate, Cells};
use crate::Result;
use ndarray::Axis;
use std::ops::Range;

/// The ratio of the largest distance in a band to the least.
const BAND_RATIO: f64 = 2.2;
/// The promise must hold at this many standard deviations.
const DEVIATIONS: f64 = 3.5;
/// Two scattered samples leave a pair on the wrong side of a distance as often as if it were uniformly
/// blurred over this share of a step (0.16 for random directions, 0.23 for collinear ones).
pub(super) const BLUR: f64 = 0.23;
/// Where K is nearly zero no spacing keeps a relative error, so refinement below rmax/40 stops at
/// this many samples or pairs in a band.
const SPARE_SAMPLES: f64 = 1e5;
const SPARE_PAIRS: f64 = 1e7;

/// K over distinct fibres, by distance (rows) and angle (columns), and the spacing of each band.
pub fn count_in_bands<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    longest_step: f64,
    count: &dyn Fn(&Band) -> Result<BandSums>,
) -> Result<(Cells, Vec<f64>)> {
    let (r, width) = (&options.r, options.angles.len());
    let positive = r.partition_point(|&r| r <= 0.0)..r.len();
    let mut k = Cells::zeros((r.len(), width));
    if let Some(spacing) = options.spacing {
        let band = Band { rows: positive, spacing, scattered: false };
        set_band(&mut k, &band, &count(&band)?);
        return Ok((k, vec![spacing]));
    }
    let length = problem.pieces.total_length();
    let noise = Noise { options, volume: problem.window.volume(), bending: turning(problem.pieces) / length };
    // Spacings come from a ladder, so that rounding cannot change them.
    let ladder = |spacing: f64| {
        options.reach() * ((spacing / options.reach()).log2() * 8.0 + 1e-3).floor().exp2().powf(0.125)
    };
    let (mut spacings, mut carried) = (Vec::new(), vec![0.0; width]);
    // How far the first guess was off in one band is a good guide to the next, and saves counting it twice.
    let mut experience = 1.0;
    for rows in bands(options, positive) {
        let least = r[rows.start].max(options.least_promised());
        let edges = if spacings.is_empty() { 1.0 } else { 2.0 };
        let guess = poisson_spacing::<D>(least, length, problem.window.volume() * edges);
        let mut finest = ladder((options.reach() / 40.0).min(length / SPARE_SAMPLES));
        let mut band = Band {
            rows,
            spacing: ladder((guess * experience).min(least).min(longest_step)).max(finest),
            scattered: true,
        };
        loop {
            let sums = count(&band)?;
            set_band(&mut k, &band, &sums);
            let (excess, variances) = noise.judge::<D>(&k, &band, &sums, &carried);
            let pairs = k[[band.rows.end - 1, width - 1]] / noise.pair_weight(&sums);
            finest =
                finest.max(ladder((options.reach() / 40.0).min(band.spacing * (pairs / SPARE_PAIRS).sqrt())));
            if excess <= 1.0 || band.spacing <= finest {
                carried = variances;
                experience = (band.spacing / excess.cbrt() / guess).clamp(0.5, 1.0);
                break;
            }
            // The variance falls with the cube of the spacing.
            band.spacing = ladder(band.spacing * (0.85 / excess).cbrt()).max(finest);
        }
        spacings.push(band.spacing);
    }
    Ok((k, spacings))
}

/// Sets the rows of a band to its running sums, on top of the row before them.
fn set_band(k: &mut Cells, band: &Band, sums: &BandSums) {
    let mut added = sums.cells.clone();
    cumulate(&mut added);
    if let Some(before) = band.rows.start.checked_sub(1) {
        added += &k.row(before);
    }
    k.slice_axis_mut(Axis(0), band.rows.clone().into()).assign(&added);
}

/// The rows of each band, nearest first.
fn bands(options: &Options, rows: Range<usize>) -> Vec<Range<usize>> {
    let (r, mut end, mut bands) = (&options.r, rows.end, Vec::new());
    while end > rows.start {
        let start = r.partition_point(|&other| other < r[end - 1] / BAND_RATIO);
        let start = if r[start] <= options.least_promised() { rows.start } else { start };
        bands.insert(0, start..end);
        end = start;
    }
    bands
}

/// The spacing that keeps the promise at `r`, with a little to spare, for independent isotropic fibres.
fn poisson_spacing<const D: usize>(r: f64, length: f64, volume: f64) -> f64 {
    // The promise is tightest at the angle that holds a fifth of the pairs: 0.2 × (0.005 + 0.001 / 0.2)².
    let allowed = 2e-5 / DEVIATIONS.powi(2);
    0.88 * (allowed * r * length * (length / volume) * ball_volume::<D>(r) / (2.0 * BLUR * D as f64)).cbrt()
}

/// The sum of the bends at all vertices.
fn turning<const D: usize>(pieces: &Fibres<D>) -> f64 {
    let bend = |v: &[[f64; D]]| Some(distance(unit(sub(v[1], v[0]))?, unit(sub(v[2], v[1]))?));
    pieces.parts().flat_map(|(_, path)| path.windows(3).filter_map(bend)).sum()
}

/// A model of the variance that scattering adds to K.
struct Noise<'a> {
    options: &'a Options,
    volume: f64,
    /// Radians of turning per unit length.
    bending: f64,
}

impl Noise<'_> {
    /// What a typical pair adds to K.
    fn pair_weight(&self, sums: &BandSums) -> f64 {
        2.0 * (sums.moments[2] / sums.moments[1]).powi(2) / self.volume
    }

    /// The largest ratio of the variance to what the promise allows, and the variances at the band's end.
    /// `carried` holds those at the end of the band before.
    fn judge<const D: usize>(
        &self,
        k: &Cells,
        band: &Band,
        sums: &BandSums,
        carried: &[f64],
    ) -> (f64, Vec<f64>) {
        let (r, width) = (&self.options.r[..band.rows.end], carried.len());
        let [_, total, squares, steps] = sums.moments;
        let (step, samples, pair_weight) = (steps / total, total * total / squares, self.pair_weight(sums));
        let at_edge = |row: usize, a: usize| {
            let value = k[[row, a]];
            let below = r.partition_point(|&other| other < r[row] - step);
            let above = r.partition_point(|&other| other <= r[row] + step) - 1;
            let local = (k[[above, a]] - k[[below, a]]) / (r[above] - r[below]).max(step);
            // Pairs that cross the edge one by one, and those that one sample's move takes across together.
            pair_weight * BLUR * step * local.max(D as f64 * value / r[row])
                + (value * step / r[row]).powi(2) / (24.0 * samples)
        };
        let inner = band.rows.start.checked_sub(1).filter(|&row| r[row] > 0.0);
        let base: Vec<f64> =
            (0..width).map(|a| carried[a] + inner.map_or(0.0, |row| at_edge(row, a))).collect();
        let (mut excess, mut variances) = (0.0_f64, base.clone());
        // Neighbouring rows of a fine grid say the same.
        let first = band.rows.start.max(r.partition_point(|&other| other < self.options.least_promised()));
        for row in (first..r.len()).step_by((r.len() - first) / 16 + 1).chain([r.len() - 1]) {
            let widest = k[[row, width - 1]];
            for (a, &angle) in self.options.angles.iter().enumerate() {
                let value = k[[row, a]];
                // On curves the angle of a pair is uncertain too, and likewise in two ways.
                let unsure = (self.bending * step / angle).min(1.0) * (1.0 - value / widest);
                let by_angle =
                    if unsure > 0.0 { unsure * value * (pair_weight + 0.5 * value / samples) } else { 0.0 };
                variances[a] = base[a] + at_edge(row, a) + by_angle;
                excess = excess.max(variances[a] / ((0.005 * value + 0.001 * widest) / DEVIATIONS).powi(2));
            }
        }
        (excess, variances)
    }
}
