//! Whether the rows of a table look shuffled: a polyline is compared with the shortest tree through its vertices,
//! and with the mean over all orders of them.

use crate::{Job, Result};

/// The most vertices of a polyline that are compared with each other.
const SAMPLE: usize = 32;

/// The polylines that zigzag, or none if chance would explain them, as it does for a few short random walks.
/// `axes` has a slice for each coordinate, and polyline `k` has the rows from `starts[k]` up to `starts[k + 1]`.
pub fn zigzags(axes: &[&[f64]], starts: &[usize], job: &Job) -> Result<Vec<usize>> {
    let (mut suspects, mut long_enough, mut certain) = (Vec::new(), 0, false);
    for (k, ends) in starts.windows(2).enumerate().filter(|(_, ends)| ends[1] - ends[0] >= 4) {
        job.check()?;
        long_enough += 1;
        let turns_back = |&i: &usize| {
            let product =
                |a: usize, b: usize| axes.iter().map(|x| (x[a + 1] - x[a]) * (x[b + 1] - x[b])).sum::<f64>();
            product(i, i + 1) < -0.5 * product(i, i).sqrt() * product(i + 1, i + 1).sqrt()
        };
        let Some(first) = (ends[0]..ends[1] - 2).find(turns_back) else { continue };
        let from = first.min(ends[1].saturating_sub(SAMPLE)).max(ends[0]);
        let count = SAMPLE.min(ends[1] - from);
        let reversals = (from..from + count - 2).filter(turns_back).count();
        let Lengths { path, tree, shuffled, diameter } = lengths(axes, from, count);
        let disorder = (path - tree) / (shuffled - tree);
        // A nearly straight line that is run over again and again, as when 10 is sorted before 2.
        let retraced = reversals >= 2 && path > 1.5 * tree && tree < 1.1 * diameter;
        if retraced || (disorder > 0.6 && path > 1.3 * tree && (reversals >= 2 || tree < 1.1 * diameter)) {
            suspects.push(k);
            certain |= (retraced && count >= 12) || (count >= 16 && disorder > 0.8 && path > 4.0 * tree);
        }
    }
    Ok(if certain || 3 * suspects.len() > long_enough { suspects } else { Vec::new() })
}

#[derive(Default)]
struct Lengths {
    path: f64,
    tree: f64,
    shuffled: f64,
    diameter: f64,
}

/// Prim's algorithm, which meets every pair once.
fn lengths(axes: &[&[f64]], from: usize, count: usize) -> Lengths {
    let mut found = Lengths::default();
    let (mut last, mut outside) =
        (from, (from + 1..from + count).map(|k| (k, f64::INFINITY)).collect::<Vec<_>>());
    while !outside.is_empty() {
        for (k, nearest) in &mut outside {
            let distance = axes.iter().map(|x| (x[*k] - x[last]).powi(2)).sum::<f64>().sqrt();
            *nearest = nearest.min(distance);
            found.path += if k.abs_diff(last) == 1 { distance } else { 0.0 };
            found.shuffled += 2.0 * distance / count as f64;
            found.diameter = found.diameter.max(distance);
        }
        let next = (0..outside.len()).min_by(|&a, &b| outside[a].1.total_cmp(&outside[b].1)).unwrap_or(0);
        found.tree += outside[next].1;
        last = outside.swap_remove(next).0;
    }
    found
}
