//! The correlation of a mark between nearby fibres.

use crate::geometry::vector::ball_volume;
use crate::geometry::{sample, Fibres, Placement, Point};
use crate::laws::check_visible;
use crate::pairs::{add_cells, fold_pairs, Bins, Cells, Pair};
use crate::{Job, Result};
use ndarray::{aview1, Axis};

/// The default spacing gives about this many pairs.
const PAIRS: f64 = 1e7;

/// The step at which fibres of a total `length` in a `volume` have about so many `pairs` within a distance.
pub(super) fn spacing_for<const D: usize>(pairs: f64, r: f64, length: f64, volume: f64) -> f64 {
    length * (ball_volume::<D>(r).min(volume) / (2.0 * volume * pairs)).sqrt()
}

/// For each of the increasing distances `r`: Pearson's correlation of the `marks`, over the pairs of places on distinct
/// fibres or groups that are within it. It is NaN where those pairs have one value. Also returns the spacing.
pub fn mark_correlation<const D: usize>(
    pieces: &Fibres<D>,
    marks: &[f64],
    r: &[f64],
    spacing: Option<f64>,
    volume: f64,
    job: &Job,
) -> Result<(Vec<f64>, f64)> {
    check_visible(pieces)?;
    let (reach, bins) = (r[r.len() - 1], Bins::new(r));
    let usual =
        spacing_for::<D>(PAIRS, reach, pieces.total_length(), volume).clamp(reach / 40.0, reach / 4.0);
    let spacing = spacing.unwrap_or(usual);
    let samples = sample(pieces, spacing, Placement::Midpoint, job)?;
    let mean = marks.iter().sum::<f64>() / marks.len() as f64;
    let positions: Vec<Point<D>> = samples.iter().map(|sample| sample.position).collect();
    let visit = |sums: &mut Cells, pair: Pair<D>| {
        let ends = [&samples[pair.i], &samples[pair.j]];
        let [i, j] = ends.map(|end| end.fibre as usize);
        if pieces.group_of(i) != pieces.group_of(j) {
            let (a, b) = (marks[i] - mean, marks[j] - mean);
            let terms = [1.0, 0.5 * (a + b), 0.5 * (a * a + b * b), a * b];
            sums.row_mut(bins.index(pair.distance))
                .scaled_add(ends[0].length * ends[1].length, &aview1(&terms));
        }
    };
    let mut sums = fold_pairs(&positions, reach, job, || Cells::zeros((r.len(), 4)), visit, add_cells)?;
    sums.accumulate_axis_inplace(Axis(0), |&before, sum| *sum += before);
    let correlation = |row: usize| {
        let [mean, square, product] = [1, 2, 3].map(|k| sums[[row, k]] / sums[[row, 0]]);
        let variance = square - mean * mean;
        if variance > 1e-12 * square {
            ((product - mean * mean) / variance).clamp(-1.0, 1.0)
        } else {
            f64::NAN
        }
    };
    Ok(((0..r.len()).map(correlation).collect(), spacing))
}
