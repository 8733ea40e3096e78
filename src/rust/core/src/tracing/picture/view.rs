//! A picture's channels, and the plane in which its lines are to be looked for.

use crate::scans::Values;
use crate::tracing::filter::{Plane, Reading};
use crate::{Job, Result};
use rayon::prelude::*;

/// A picture with pixels of any size.
#[derive(Debug, Clone, Copy)]
pub struct Picture<'a> {
    /// Its grey values, which are missing outside the specimen.
    pub grey: Values<'a, 2>,
    /// Red, green and blue, if it has them.
    pub colours: Option<[Values<'a, 2>; 3]>,
}

/// How to look at a picture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct View {
    /// The weights of red, green and blue, which make the lines bright. Of a grey picture, their sum counts.
    pub mix: [f64; 3],
    /// The side of the blocks of pixels that count as one.
    pub shrink: usize,
}

impl View {
    /// The plain grey, with bright (1) or dark (-1) lines.
    pub fn grey(sign: f64, shrink: usize) -> Self {
        Self { mix: [sign / 3.0; 3], shrink }
    }

    /// 1 if the lines are brighter than the background in the main channel, or else -1.
    pub fn sign(&self) -> f64 {
        self.mix.iter().map(|weight| weight * weight.abs()).sum::<f64>().signum()
    }
}

impl Picture<'_> {
    /// The mixture of the channels, less its value at some pixel so that single precision loses nothing, and that value.
    pub(crate) fn plane(&self, view: View, job: &Job) -> Result<(Plane, f64)> {
        let ([width, height], shrink) = (self.grey.grid.size, view.shrink);
        let terms: Vec<(&Values<2>, f64)> = match &self.colours {
            Some(colours) => {
                colours.iter().zip(view.mix).filter(|term| term.1 != 0.0).chain([(&self.grey, 0.0)]).collect()
            }
            None => vec![(&self.grey, view.sign())],
        };
        let value =
            |cell: [usize; 2]| terms.iter().map(|(values, weight)| weight * values.at(cell)).sum::<f64>();
        let zero = crate::scans::quantile(self.grey.grid.scattered(500).map(value), 0.5);
        let zero = if zero.is_nan() { 0.0 } else { zero };
        let mut plane = Plane::filled([width, height].map(|n| n.div_ceil(shrink)), 0.0);
        let columns = plane.size[0];
        plane.values.par_chunks_mut(columns).enumerate().try_for_each(|(y, out)| {
            let rows = shrink.min(height - y * shrink);
            let (mut strip, mut row, mut sum) =
                (Plane::filled([width, rows], 0.0), vec![0.0; width], vec![0.0; width]);
            for (k, own) in strip.values.chunks_mut(width).enumerate() {
                sum.fill(-zero);
                for (values, weight) in &terms {
                    values.read_row(y * shrink + k, &mut row);
                    sum.iter_mut().zip(&row).for_each(|(sum, value)| *sum += weight * value);
                }
                own.iter_mut().zip(&sum).for_each(|(own, &sum)| *own = sum as f32);
            }
            out.copy_from_slice(&if shrink > 1 { strip.shrunk(shrink) } else { strip }.values);
            job.check()
        })?;
        Ok((plane, zero))
    }

    /// What a network with some number of `inputs` reads, and the value that has been taken off its plane.
    pub(crate) fn reading(&self, view: View, inputs: usize, job: &Job) -> Result<(Reading, f64)> {
        let (plane, zero) = self.plane(view, job)?;
        let mut planes = vec![plane];
        if inputs > Reading::inputs_of(1) {
            for mix in [[1.0, -1.0, 0.0], [0.0, -1.0, 1.0]] {
                planes.push(self.plane(View { mix, ..view }, job)?.0);
            }
        }
        Ok((Reading::new(planes), zero))
    }
}
