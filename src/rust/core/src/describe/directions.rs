//! The direction of a whole fibre.

use crate::geometry::vector::{advance, dot, norm, resize, sub, Point};
use crate::geometry::{path_length, Fibres};

/// The vector from the start of each fibre to its end; zero for a ring. A fibre of several parts has the sum of
/// their chords, each of which, unless `oriented`, is first turned to agree with the longest.
pub fn chords<const D: usize>(fibres: &Fibres<D>, oriented: bool) -> Vec<Point<D>> {
    let chord = |path: &[Point<D>]| {
        Some(sub(path[path.len() - 1], path[0]))
            .filter(|&v| norm(v) > 1e-9 * path_length(path))
            .unwrap_or([0.0; D])
    };
    let mut longest = vec![[0.0; D]; fibres.count()];
    for (fibre, path) in fibres.parts() {
        if norm(chord(path)) > norm(longest[fibre]) {
            longest[fibre] = chord(path);
        }
    }
    let mut sums = vec![[0.0; D]; fibres.count()];
    for (fibre, path) in fibres.parts() {
        let sense = if oriented || dot(chord(path), longest[fibre]) >= 0.0 { 1.0 } else { -1.0 };
        sums[fibre] = advance(sums[fibre], chord(path), sense);
    }
    sums
}

/// The azimuth of a vector, clockwise from the y axis, and its plunge below the horizontal, in degrees. Unless it is
/// `oriented`, it is first reversed if that brings its azimuth below 180, or makes it point straight down.
pub fn bearing<const D: usize>(v: Point<D>, oriented: bool) -> Option<[f64; 2]> {
    // Without this, rounding would scatter the fibres along the y axis between 0 and 180.
    let [x, y, z] = resize::<D, 3>(v).map(|c| if c.abs() <= 1e-12 * norm(v) { 0.0 } else { c });
    let lead = [x, y, -z].into_iter().find(|&c| c != 0.0)?;
    let [x, y, down] = [x, y, -z].map(|c| if oriented || lead > 0.0 { c + 0.0 } else { 0.0 - c });
    Some([x.atan2(y).to_degrees().rem_euclid(360.0), down.atan2(x.hypot(y)).to_degrees()])
}
