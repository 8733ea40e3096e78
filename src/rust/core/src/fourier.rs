//! The autocorrelation of a planar grid, by zero-padded FFT.

use crate::{Error, Job, Result};
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use realfft::{FftError, RealFftPlanner};

/// Columns are gathered this many at a time, to use whole cache lines.
const STRIP: usize = 8;

/// The least even length from `n` on that has no prime factor above 5.
fn fast_length(n: usize) -> usize {
    let rest = |m: usize| {
        [2, 3, 5].iter().fold(m, |mut m, p| {
            while m % p == 0 {
                m /= p;
            }
            m
        })
    };
    (n.max(2)..).find(|&m| m % 2 == 0 && rest(m) == 1).unwrap_or(n)
}

pub(crate) fn fault(error: FftError) -> Error {
    Error::new(crate::error::Kind::Internal, format!("The Fourier transform failed: {error}"))
}

/// The sums of f(p) f(p + lag), where `fill` writes a row of f. Row `j` of the result has the lags (i, j)
/// for j up to `reach[1]`, with i counted modulo the row's length.
pub(crate) fn autocorrelation(
    size: [usize; 2],
    reach: [usize; 2],
    fill: impl Fn(usize, &mut [f64]) + Sync,
    job: &Job,
) -> Result<Vec<Vec<f64>>> {
    // Padding by the reach is enough to keep the lags that are wanted from wrapping round.
    let [width, height] = [0, 1].map(|k| fast_length(size[k] + reach[k] + 1));
    let mut planner = RealFftPlanner::<f64>::new();
    let (along, down) = (planner.plan_fft_forward(width), planner.plan_fft_forward(height));
    let back = planner.plan_fft_inverse(width);
    let transform_row = |(row, scratch): &mut (Vec<f64>, Vec<Complex64>), y| {
        row.fill(0.0);
        fill(y, &mut row[..size[0]]);
        let mut spectrum = along.make_output_vec();
        along.process_with_scratch(row, &mut spectrum, scratch).map_err(fault)?;
        job.check().map(|()| spectrum)
    };
    let buffers = || (along.make_input_vec(), along.make_scratch_vec());
    let rows: Vec<_> =
        (0..size[1]).into_par_iter().map_init(buffers, transform_row).collect::<Result<_>>()?;

    // A complex column is transformed as two real ones. Its power is real, so the way back is a
    // real transform too, conjugated.
    let transform_strip = |parts: &mut Vec<Vec<f64>>, first: usize| {
        let columns = first..(first + STRIP).min(width / 2 + 1);
        parts.iter_mut().for_each(|part| part[size[1]..].fill(0.0));
        for (y, row) in rows.iter().enumerate() {
            for (pair, z) in parts.chunks_exact_mut(2).zip(&row[columns.clone()]) {
                (pair[0][y], pair[1][y]) = (z.re, z.im);
            }
        }
        let (mut re, mut im, mut scratch) =
            (down.make_output_vec(), down.make_output_vec(), down.make_scratch_vec());
        let mut lags = Vec::with_capacity(STRIP * (reach[1] + 1));
        for pair in parts.chunks_exact_mut(2).take(columns.len()) {
            down.process_with_scratch(&mut pair[0], &mut re, &mut scratch).map_err(fault)?;
            down.process_with_scratch(&mut pair[1], &mut im, &mut scratch).map_err(fault)?;
            let power = &mut pair[0];
            for (k, (a, b)) in re.iter().zip(&im).enumerate() {
                power[if k == 0 { 0 } else { height - k }] = (a.re + b.im).powi(2) + (b.re - a.im).powi(2);
                power[k] = (a.re - b.im).powi(2) + (a.im + b.re).powi(2);
            }
            down.process_with_scratch(power, &mut re, &mut scratch).map_err(fault)?;
            lags.extend(re[..=reach[1]].iter().map(|z| z.conj() / (width * height) as f64));
        }
        job.check().map(|()| lags)
    };
    let firsts = (0..width / 2 + 1).into_par_iter().step_by(STRIP);
    let strips: Vec<_> =
        firsts.map_init(|| vec![vec![0.0; height]; 2 * STRIP], transform_strip).collect::<Result<_>>()?;
    drop(rows);

    let restore_row = |j: usize| {
        let mut spectrum: Vec<_> =
            strips.iter().flat_map(|s| s[j..].iter().step_by(reach[1] + 1)).copied().collect();
        (spectrum[0].im, spectrum[width / 2].im) = (0.0, 0.0);
        let mut row = back.make_output_vec();
        back.process(&mut spectrum, &mut row).map_err(fault)?;
        job.check().map(|()| row)
    };
    (0..=reach[1]).into_par_iter().map(restore_row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use rand::Rng;

    #[test]
    fn the_transform_gives_the_plain_sums_of_products() {
        let mut random = stream(2, 0);
        for (size, reach) in [([23, 9], [7, 8]), ([4, 31], [3, 2]), ([1, 1], [0, 0])] {
            let f: Vec<Vec<f64>> =
                (0..size[1]).map(|_| (0..size[0]).map(|_| random.random()).collect()).collect();
            let sums =
                autocorrelation(size, reach, |y, row| row.copy_from_slice(&f[y]), &Job::default()).unwrap();
            for (j, row) in sums.iter().enumerate() {
                for i in -(reach[0] as isize)..=reach[0] as isize {
                    let product =
                        |x: usize, y: usize| Some(f[y][x] * f.get(y + j)?.get(x.checked_add_signed(i)?)?);
                    let plain: f64 =
                        (0..size[0] * size[1]).filter_map(|k| product(k % size[0], k / size[0])).sum();
                    assert!((row[i.rem_euclid(row.len() as isize) as usize] - plain).abs() < 1e-10);
                }
            }
        }
    }
}
