//! Counts the pairs of lattice points in a solid at each lag, by zero-padded FFT.

use super::shape::Shape;
use crate::fourier::fault;
use crate::geometry::vector::Point;
use crate::geometry::window::lag_grid::Lags;
use crate::{Job, Result};
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

/// Columns along z are gathered this many at a time, to use whole cache lines.
const STRIP: usize = 64;

/// The lengths of the transforms: with small factors, and so padded that the wanted lags do not wrap round.
pub(super) fn padded(counts: [usize; 3], half: [usize; 3]) -> [usize; 3] {
    [0, 1, 2].map(|k| {
        let least = (counts[k] + half[k]).max(2 * half[k] + 1);
        let lengths = [2, 6, 10, 18, 30, 50, 54].map(|odd| odd * least.div_ceil(odd).next_power_of_two());
        lengths.into_iter().fold(usize::MAX, usize::min)
    })
}

/// A forward transform and its buffers.
struct Transform<'a> {
    plan: &'a dyn RealToComplex<f64>,
    input: Vec<f64>,
    outputs: [Vec<Complex64>; 2],
    scratch: Vec<Complex64>,
}

impl<'a> Transform<'a> {
    fn new(plan: &'a dyn RealToComplex<f64>) -> Self {
        let outputs = [plan.make_output_vec(), plan.make_output_vec()];
        Self { plan, input: plan.make_input_vec(), outputs, scratch: plan.make_scratch_vec() }
    }

    /// Transforms `input`, which is spoilt, into one of the `outputs`.
    fn real(&mut self, output: usize) -> Result<()> {
        self.plan
            .process_with_scratch(&mut self.input, &mut self.outputs[output], &mut self.scratch)
            .map_err(fault)
    }

    /// Transforms complex values in place, as their real and their imaginary parts.
    fn complex(&mut self, values: &mut [Complex64]) -> Result<()> {
        self.input.iter_mut().zip(&*values).for_each(|(to, from)| *to = from.re);
        self.real(0)?;
        self.input.iter_mut().zip(&*values).for_each(|(to, from)| *to = from.im);
        self.real(1)?;
        let length = values.len();
        for (k, (a, b)) in self.outputs[0].iter().zip(&self.outputs[1]).enumerate() {
            values[if k == 0 { 0 } else { length - k }] = Complex64::new(a.re + b.im, b.re - a.im);
            values[k] = Complex64::new(a.re - b.im, a.im + b.re);
        }
        Ok(())
    }
}

/// The pairs at each lag, as a share of the points, summed over lattices of `counts` points along the frame's
/// sides. `offsets` has the place of each lattice's points in their cells.
pub(super) fn pair_shares(
    shape: &dyn Shape,
    counts: [usize; 3],
    half: [usize; 3],
    offsets: &[Point<3>],
    job: &Job,
) -> Result<Lags> {
    let (size, frame, mut planner) = (padded(counts, half), shape.frame(), RealFftPlanner::<f64>::new());
    let (plans, back) = (size.map(|n| planner.plan_fft_forward(n)), planner.plan_fft_inverse(size[0]));
    // A layer's spectrum has y running fastest.
    let (layer, lags) = ((size[0] / 2 + 1) * size[1], half[2] + 1);
    let bytes = 16.0 * (layer * (counts[2] + lags)) as f64;
    job.check_memory(
        bytes,
        "The edge correction in this window",
        "Use shorter distances, or a smaller window.",
    )?;
    let zero = Complex64::default();
    let (mut layers, mut lagged) = (vec![zero; layer * counts[2]], vec![zero; layer * lags]);
    for offset in offsets {
        let place =
            |k: usize, n: usize| frame.lo[k] + (n as f64 + offset[k]) / counts[k] as f64 * frame.sides()[k];
        layers.par_chunks_mut(layer).enumerate().try_for_each(|(z, spectrum)| {
            job.check()?;
            let (mut along, mut across, mut inside) =
                (Transform::new(&*plans[0]), Transform::new(&*plans[1]), Vec::new());
            spectrum.fill(zero);
            for y in 0..counts[1] {
                inside.clear();
                shape.clip_row(place(1, y), place(2, z), &mut inside);
                if inside.is_empty() {
                    continue;
                }
                along.input.fill(0.0);
                for stretch in &inside {
                    let [from, to] = stretch.map(|t| (t * counts[0] as f64 - offset[0] + 1.0) as usize);
                    along.input[from..to].fill(1.0);
                }
                along.real(0)?;
                spectrum[y..]
                    .iter_mut()
                    .step_by(size[1])
                    .zip(&along.outputs[0])
                    .for_each(|(to, from)| *to = *from);
            }
            spectrum.chunks_mut(size[1]).try_for_each(|column| across.complex(column))
        })?;
        // Along z: forwards, to the power, and back, which for real values is forwards and conjugated.
        lagged.par_chunks_mut(STRIP * lags).enumerate().try_for_each(|(strip, sums)| {
            job.check()?;
            let (mut upwards, mut columns) = (Transform::new(&*plans[2]), vec![zero; STRIP * size[2]]);
            for (z, spectrum) in layers.chunks(layer).enumerate() {
                let places = columns[z..].iter_mut().step_by(size[2]);
                places.zip(&spectrum[strip * STRIP..]).for_each(|(to, from)| *to = *from);
            }
            for (column, sums) in columns.chunks_mut(size[2]).zip(sums.chunks_mut(lags)) {
                upwards.complex(column)?;
                upwards.input.iter_mut().zip(&*column).for_each(|(power, value)| *power = value.norm_sqr());
                upwards.real(0)?;
                sums.iter_mut().zip(&upwards.outputs[0]).for_each(|(sum, value)| *sum += value.conj());
            }
            Ok(())
        })?;
    }
    let scale = 1.0 / size.iter().product::<usize>() as f64;
    let lags_at = |z: usize| {
        job.check()?;
        let mut spectrum: Vec<Complex64> = lagged[z..].iter().step_by(lags).copied().collect();
        let (mut across, mut row, mut pairs) =
            (Transform::new(&*plans[1]), back.make_output_vec(), Vec::new());
        spectrum.chunks_mut(size[1]).try_for_each(|column| across.complex(column))?;
        for y in 0..=2 * half[1] {
            // A forward transform leaves the lag k at −k.
            let at = (size[1] + half[1] - y) % size[1];
            let mut line: Vec<Complex64> = spectrum[at..].iter().step_by(size[1]).copied().collect();
            (line[0].im, line[size[0] / 2].im) = (0.0, 0.0);
            back.process(&mut line, &mut row).map_err(fault)?;
            pairs.extend((0..=2 * half[0]).map(|x| (row[(size[0] + x - half[0]) % size[0]] * scale).round()));
        }
        Ok(pairs)
    };
    let pairs = (0..lags).into_par_iter().map(lags_at).collect::<Result<Vec<Vec<f64>>>>()?.concat();
    let points = pairs[half[1] * (2 * half[0] + 1) + half[0]].max(1.0);
    Ok(Lags { half, values: pairs.into_iter().map(|count| (count / points) as f32).collect() })
}
