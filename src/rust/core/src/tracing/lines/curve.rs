//! Small operations on a path in the plane.

use crate::geometry::vector::{
    add, angle_between, distance, distance_to_segment, lerp, scale, sub, unit, Point,
};

pub type Path = Vec<Point<2>>;

pub fn length(path: &[Point<2>]) -> f64 {
    crate::geometry::path_length(path)
}

/// The same path with its vertices at equal steps of at most `step`. Its ends are kept to the bit.
pub fn spaced(path: &[Point<2>], step: f64) -> Vec<Point<2>> {
    let total = length(path);
    let (count, mut out, mut gone) = ((total / step).ceil(), Vec::from_iter(path.first().copied()), 0.0);
    for pair in path.windows(2) {
        let own = distance(pair[0], pair[1]);
        while (out.len() as f64) < count && out.len() as f64 * total / count < gone + own {
            out.push(lerp(pair[0], pair[1], (out.len() as f64 * total / count - gone) / own));
        }
        gone += own;
    }
    out.extend(path.last());
    out
}

/// The direction at a vertex, from those `reach` before and after it.
pub fn tangent(path: &[Point<2>], k: usize, reach: usize) -> Point<2> {
    unit(sub(path[(k + reach).min(path.len() - 1)], path[k.saturating_sub(reach)])).unwrap_or([1.0, 0.0])
}

/// Smooths by a Gaussian of `sigma` vertices, and adds back the smoothed remainder, so that bends keep their size.
/// The ends stay.
pub fn smoothed(path: &[Point<2>], sigma: f64) -> Path {
    let last = path.len() - 1;
    let weights: Vec<f64> =
        (0..=((3.0 * sigma) as usize).min(last)).map(|j| (-0.5 * (j as f64 / sigma).powi(2)).exp()).collect();
    let total = 2.0 * weights.iter().sum::<f64>() - 1.0;
    let blur = |path: &[Point<2>]| -> Path {
        let mirrored = |end: usize, k: usize| sub(scale(path[end], 2.0), path[k]);
        let mean = |k: usize| {
            let pair = |j: usize| {
                let before = if j > k { mirrored(0, j - k) } else { path[k - j] };
                add(before, if k + j > last { mirrored(last, 2 * last - k - j) } else { path[k + j] })
            };
            scale(
                (1..weights.len()).fold(path[k], |sum, j| add(sum, scale(pair(j), weights[j]))),
                1.0 / total,
            )
        };
        (0..=last).map(mean).collect()
    };
    let once = blur(path);
    let rest = blur(&path.iter().zip(&once).map(|(&p, &q)| sub(p, q)).collect::<Path>());
    (0..=last).map(|k| if k == 0 || k == last { path[k] } else { add(once[k], rest[k]) }).collect()
}

/// Cuts a path where two straight stretches of `arm` vertices meet at more than `angle`.
pub fn split_at_corners(path: Path, arm: usize, angle: f64) -> Vec<Path> {
    let (blunt, mut cuts) = (arm / 4, vec![(0, f64::MAX)]);
    for k in arm..path.len().saturating_sub(arm) {
        let (before, after) = (&path[k - arm..=k - blunt], &path[k + blunt..=k + arm]);
        let chord = |part: &[Point<2>]| tangent(part, 0, arm);
        let is_straight = |part: &[Point<2>]| {
            part.iter().all(|&p| {
                distance_to_segment(p, part[0], part[part.len() - 1]) < 0.035 * part.len() as f64 + 0.1
            })
        };
        let turn = angle_between(chord(before), chord(after), true);
        if turn > angle && is_straight(before) && is_straight(after) {
            let (sharpness, last) =
                (distance_to_segment(path[k], path[k - arm], path[k + arm]), cuts.len() - 1);
            if k >= cuts[last].0 + arm {
                cuts.push((k, sharpness));
            } else if sharpness > cuts[last].1 {
                cuts[last] = (k, sharpness);
            }
        }
    }
    cuts.push((path.len() - 1, 0.0));
    cuts.windows(2).map(|pair| path[pair[0].0..=pair[1].0].to_vec()).collect()
}
