//! Integrals over the chords that parallel lines cut from a solid.

use super::shape::{sparseness, Shape};
use crate::geometry::vector::{advance, lerp, Point};
use crate::geometry::window::axes::axes_around;
use crate::{Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Multiples of these fill a square evenly (Roberts, The unreasonable effectiveness of quasirandom sequences).
const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
/// The lines for one segment: the second number serves if fewer than `ENOUGH` of the first can hold it.
const LINES_FOR_ONE: [usize; 2] = [256, 4096];
const ENOUGH: f64 = 32.0;
const LINES_FOR_ALL: usize = 32_768;

/// Shows `visit` the chords, as distances along the line, of each of the lines along `u` that have these
/// numbers. Returns the area that they are spread over.
fn for_each_line(
    shape: &dyn Shape,
    u: Point<3>,
    numbers: Range<usize>,
    visit: &mut dyn FnMut(&[[f64; 2]]),
) -> f64 {
    let (frame, axes) = (shape.frame(), axes_around(u));
    let extents = axes.map(|axis| (0..3).map(|k| axis[k].abs() * frame.sides()[k]).sum::<f64>());
    let (length, mut chords) = (1.01 * extents[2], Vec::new());
    let behind = advance(lerp(frame.lo, frame.hi, 0.5), u, -0.5 * length);
    for number in numbers {
        // The start turns with the direction, so that the errors for different fibres differ.
        let aside = |k: usize| ((number as f64 * STRIDES[k] + 7.3 * (u[k] + 1.1)).fract() - 0.5) * extents[k];
        let start = advance(advance(behind, axes[0], aside(0)), axes[1], aside(1));
        chords.clear();
        shape.clip_segment(start, advance(start, u, length), &mut chords);
        chords.iter_mut().for_each(|chord| *chord = chord.map(|t| t * length));
        visit(&chords);
    }
    extents[0] * extents[1]
}

fn scaled(shape: &dyn Shape, lines: usize) -> usize {
    (lines as f64 * sparseness(&shape.frame(), shape.volume()) + 1e-3) as usize
}

/// The sums of c, (c − t)⁺ and 1[c > t] over the chords c of some lines, and the area that those stand for.
fn excess(shape: &dyn Shape, u: Point<3>, t: f64, numbers: Range<usize>) -> ([f64; 3], f64) {
    let mut sums = [0.0; 3];
    let area = for_each_line(shape, u, numbers, &mut |chords| {
        for length in chords.iter().map(|chord| chord[1] - chord[0]) {
            sums = [sums[0] + length, sums[1] + (length - t).max(0.0), sums[2] + f64::from(length > t)];
        }
    });
    (sums, area)
}

/// |W ⊖ tu| / |W|.
pub(super) fn segment_share(shape: &dyn Shape, u: Point<3>, t: f64) -> f64 {
    let mut sums = [0.0; 3];
    for lines in LINES_FOR_ONE {
        sums = excess(shape, u, t, 0..scaled(shape, lines)).0;
        if sums[2] >= ENOUGH {
            break;
        }
    }
    sums[1] / sums[0].max(f64::MIN_POSITIVE)
}

/// The means over some directions of |W ⊖ tu| and of its entry measure, each over |W|.
pub(super) fn mean_excess(shape: &dyn Shape, directions: &[Point<3>], t: f64, job: &Job) -> Result<[f64; 2]> {
    let each = scaled(shape, LINES_FOR_ALL).div_ceil(directions.len().max(1));
    let along = |(k, &u): (usize, &Point<3>)| {
        job.check()?;
        let (sums, area) = excess(shape, u, t, k * each..(k + 1) * each);
        Ok(sums.map(|sum| sum * area))
    };
    let all: Vec<[f64; 3]> = directions.par_iter().enumerate().map(along).collect::<Result<_>>()?;
    let [length, beyond, count] = [0, 1, 2].map(|k| all.iter().map(|sums| sums[k]).sum::<f64>());
    Ok([beyond, count].map(|sum| sum / length.max(f64::MIN_POSITIVE)))
}

/// c(tu) / |W|, from about so many lines.
pub(super) fn overlap_share(shape: &dyn Shape, u: Point<3>, t: f64, lines: usize) -> f64 {
    let (mut length, mut common) = (f64::MIN_POSITIVE, 0.0);
    for_each_line(shape, u, 0..scaled(shape, lines), &mut |chords| {
        for &[from, to] in chords {
            length += to - from;
            let ahead = &chords[chords.partition_point(|other| other[1] <= from + t)..];
            let met = ahead.iter().take_while(|other| other[0] < to + t);
            common += met.map(|other| other[1].min(to + t) - other[0].max(from + t)).sum::<f64>();
        }
    });
    common / length
}
