//! The correlation of a mark between nearby fibres.

use crate::geometry::vector::{advance, ball_volume};
use crate::geometry::{sample, Fibres, Placement, Point, Sample, Window};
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

/// A law of lengths, with the sums of the powers 0 to 2 over each length and all longer ones.
struct Fitting<'a> {
    law: &'a [[f64; 2]],
    tails: Vec<[f64; 3]>,
}

impl<'a> Fitting<'a> {
    fn new(law: &'a [[f64; 2]]) -> Self {
        let mut tails = vec![[0.0; 3]; law.len() + 1];
        for (k, &[length, share]) in law.iter().enumerate().rev() {
            tails[k] = [0, 1, 2].map(|power| tails[k + 1][power] + share * length.powi(power as i32));
        }
        Self { law, tails }
    }

    /// The mean length of the uncut segments that run through a sample. With the rooms a and b ahead and behind, one of
    /// length l can do so at l - (l - a)⁺ - (l - b)⁺ + (l - a - b)⁺ of its places. Without a law it is 1.
    fn mean_length<const D: usize>(
        &self,
        at: &Sample<D>,
        window: &Window<D>,
        inside: &mut Vec<[f64; 2]>,
    ) -> f64 {
        let Some(&[longest, _]) = self.law.last() else { return 1.0 };
        let [ahead, behind] = [longest, -longest].map(|far| {
            window.clip_segment(at.position, advance(at.position, at.tangent, far), inside);
            inside.first().map_or(0.0, |stretch| longest * stretch[1])
        });
        let moment = |power: usize| {
            let beyond = |room: f64| {
                let tail = self.tails[self.law.partition_point(|atom| atom[0] <= room)];
                tail[power + 1] - room * tail[power]
            };
            beyond(0.0) - beyond(ahead) - beyond(behind) + beyond(ahead + behind)
        };
        if moment(0) > 1e-9 * self.tails[0][1] {
            moment(1) / moment(0)
        } else {
            self.law[0][0]
        }
    }
}

/// For each of the increasing distances `r`: Pearson's correlation of the `marks`, over the pairs of places on distinct
/// fibres or groups that are within it. It is NaN where those pairs have one value. Also returns the spacing.
///
/// If the marks grow with the length and only uncut fibres have them, `law` is that of all lengths, as rising lengths
/// with their shares. Near a wall only short fibres fit, so each mark is then divided by the mean length of those that do.
pub fn mark_correlation<const D: usize>(
    pieces: &Fibres<D>,
    marks: &[f64],
    r: &[f64],
    spacing: Option<f64>,
    (window, law): (&Window<D>, &[[f64; 2]]),
    job: &Job,
) -> Result<(Vec<f64>, f64)> {
    check_visible(pieces)?;
    let (reach, bins) = (r[r.len() - 1], Bins::new(r));
    let usual = spacing_for::<D>(PAIRS, reach, pieces.total_length(), window.volume())
        .clamp(reach / 40.0, reach / 4.0);
    let spacing = spacing.unwrap_or(usual);
    let samples = sample(pieces, spacing, Placement::Midpoint, job)?;
    let (fitting, mut inside) = (Fitting::new(law), Vec::new());
    let mark = |sample: &Sample<D>| {
        job.check().map(|()| marks[sample.fibre as usize] / fitting.mean_length(sample, window, &mut inside))
    };
    let marks = samples.iter().map(mark).collect::<Result<Vec<f64>>>()?;
    let mean = marks.iter().sum::<f64>() / marks.len() as f64;
    let level = mean;
    let positions: Vec<Point<D>> = samples.iter().map(|sample| sample.position).collect();
    let visit = |sums: &mut Cells, pair: Pair<D>| {
        let ends = [&samples[pair.i], &samples[pair.j]];
        let [i, j] = ends.map(|end| end.fibre as usize);
        if pieces.group_of(i) != pieces.group_of(j) {
            let (a, b) = (marks[pair.i] - mean, marks[pair.j] - mean);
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
        if variance > 1e-12 * square && square > 1e-24 * level * level {
            ((product - mean * mean) / variance).clamp(-1.0, 1.0)
        } else {
            f64::NAN
        }
    };
    Ok(((0..r.len()).map(correlation).collect(), spacing))
}
