//! Whether the rows of a table look shuffled: a polyline is compared with the shortest tree through its vertices,
//! and with the mean over all orders of them.

use crate::geometry::vector::{distance, Point};
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;

/// The most vertices of a polyline that are compared with each other.
const SAMPLE: usize = 32;

/// The polylines that zigzag, or none if chance would explain them, as it does for a few short random walks.
/// `axes` has a slice for each coordinate, and polyline `k` has the rows from `starts[k]` up to `starts[k + 1]`.
pub fn zigzags(axes: &[&[f64]], starts: &[usize], job: &Job) -> Result<Vec<usize>> {
    let long = |&k: &usize| starts[k + 1] - starts[k] >= 4;
    let long_enough: Vec<usize> = (0..starts.len().saturating_sub(1)).filter(long).collect();
    let judge =
        |&k: &usize| job.check().ok().and_then(|()| Some((k, suspicion(axes, starts[k], starts[k + 1])?)));
    let suspects: Vec<(usize, bool)> = long_enough.par_iter().with_min_len(256).filter_map(judge).collect();
    job.check()?;
    let beyond_chance = suspects.iter().any(|suspect| suspect.1) || 3 * suspects.len() > long_enough.len();
    Ok(suspects.into_iter().filter(|_| beyond_chance).map(|suspect| suspect.0).collect())
}

/// If the rows from `start` up to `end` zigzag, whether that is certain.
fn suspicion(axes: &[&[f64]], start: usize, end: usize) -> Option<bool> {
    let turns_back = |&i: &usize| {
        let product =
            |a: usize, b: usize| axes.iter().map(|x| (x[a + 1] - x[a]) * (x[b + 1] - x[b])).sum::<f64>();
        product(i, i + 1) < -0.5 * product(i, i).sqrt() * product(i + 1, i + 1).sqrt()
    };
    let from = (start..end - 2).find(turns_back)?.min(end.saturating_sub(SAMPLE)).max(start);
    let count = SAMPLE.min(end - from);
    let reversals = (from..from + count - 2).filter(turns_back).count();
    let Lengths { path, tree, shuffled, diameter } = lengths(axes, from, count);
    let disorder = (path - tree) / (shuffled - tree);
    // A nearly straight line that is run over again and again, as when 10 is sorted before 2.
    let retraced = reversals >= 2 && path > 1.5 * tree && tree < 1.1 * diameter;
    (retraced || (disorder > 0.6 && path > 1.3 * tree && (reversals >= 2 || tree < 1.1 * diameter)))
        .then_some((retraced && count >= 12) || (count >= 16 && disorder > 0.8 && path > 4.0 * tree))
}

struct Lengths {
    path: f64,
    tree: f64,
    shuffled: f64,
    diameter: f64,
}

type Lanes = [f32; SAMPLE];

/// The least of some numbers, by halves, so that it is found with vectors.
fn least(mut values: Lanes) -> f32 {
    for half in [16, 8, 4, 2, 1] {
        for k in 0..half {
            values[k] = if values[k + half] < values[k] { values[k + half] } else { values[k] };
        }
    }
    values[0]
}

/// Prim's algorithm, on all the vertices at once. It meets every pair twice.
fn lengths(axes: &[&[f64]], from: usize, count: usize) -> Lengths {
    let point =
        |k: usize| -> Point<3> { from_fn(|axis| axes.get(axis).map_or(0.0, |x| x[from + k.min(count - 1)])) };
    let points: [Point<3>; SAMPLE] = from_fn(point);
    let path: f64 = points[..count].windows(2).map(|edge| distance(edge[0], edge[1])).sum();
    let [x, y, z]: [Lanes; 3] = from_fn(|axis| points.map(|p| ((p[axis] - points[0][axis]) / path) as f32));
    // In units of the path no gap is over 1, so this keeps a vertex from being chosen.
    let mut barred: Lanes = from_fn(|k| if k < count { 0.0 } else { 2.0 });
    let (mut nearest, mut sums, mut widest, mut keys) = ([2.0; SAMPLE], [0.0; SAMPLE], [0.0; SAMPLE], barred);
    let (mut last, mut tree) = (0, 0.0);
    for inside in 1..=count {
        barred[last] = 2.0;
        for k in 0..SAMPLE {
            let gap = ((x[k] - x[last]).powi(2) + (y[k] - y[last]).powi(2) + (z[k] - z[last]).powi(2)).sqrt();
            sums[k] += gap;
            widest[k] = if gap > widest[k] { gap } else { widest[k] };
            nearest[k] = if gap < nearest[k] { gap } else { nearest[k] };
            // The last bits say which vertex it is.
            keys[k] =
                f32::from_bits((nearest[k] + barred[k] + 1e-30).to_bits() & !(SAMPLE as u32 - 1) | k as u32);
        }
        last = least(keys).to_bits() as usize % SAMPLE;
        tree += if inside < count { nearest[last] } else { 0.0 };
    }
    let [tree, shuffled, diameter] =
        [tree, sums[..count].iter().sum::<f32>() / count as f32, widest.into_iter().fold(0.0, f32::max)]
            .map(|share| path * f64::from(share));
    Lengths { path, tree, shuffled, diameter }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::uniform_points;

    #[test]
    fn the_lengths_are_those_of_all_pairs_and_of_the_greedy_tree() {
        for count in 4..=SAMPLE {
            let mut points = uniform_points::<3>(&mut stream(count as u64, 0), count, 1e-6);
            points[2] = points[0];
            let axes = [0, 1, 2].map(|axis| Vec::from_iter(points.iter().map(|p| p[axis])));
            let found = lengths(&axes.each_ref().map(Vec::as_slice), 0, count);
            let pairs = (0..count).flat_map(|i| (0..count).map(move |j| (i, j)));
            let mut gaps: Vec<_> = pairs.map(|(i, j)| (distance(points[i], points[j]), i, j)).collect();
            gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut parts, mut tree) = (Vec::from_iter(0..count), 0.0);
            for &(gap, i, j) in &gaps {
                let (kept, gone) = (parts[i], parts[j]);
                tree += if kept == gone { 0.0 } else { gap };
                parts.iter_mut().filter(|part| **part == gone).for_each(|part| *part = kept);
            }
            let shuffled = gaps.iter().map(|gap| gap.0).sum::<f64>() / count as f64;
            for ratio in
                [found.tree / tree, found.shuffled / shuffled, found.diameter / gaps[gaps.len() - 1].0]
            {
                assert!((ratio - 1.0).abs() < 1e-4, "{ratio}");
            }
        }
    }
}
