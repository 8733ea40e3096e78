//! Recognising data that have been segmented already: masks, and images with a label for each fibre.

use super::recipe::{Method, Polarity, Recipe};
use crate::scans::Values;
use std::array::from_fn;
use std::collections::HashMap;

/// Calls `visit` with the values at three cells in a row, along each of some directions, with the direction's number.
fn visit_triples<const D: usize>(samples: &[Values<D>], mut visit: impl FnMut(usize, [f64; 3])) {
    const DIRECTIONS: [[isize; 3]; 5] = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1]];
    for values in samples {
        for cell in values.grid.scattered(200_000 / samples.len()) {
            for (k, step) in DIRECTIONS.iter().enumerate().take(D + 2) {
                let at = |t: isize| {
                    let next: [usize; D] = from_fn(|j| cell[j].wrapping_add_signed(t * step[j]));
                    if (0..D).all(|j| next[j] < values.grid.size[j]) {
                        values.at(next)
                    } else {
                        f64::NAN
                    }
                };
                Some([-1, 0, 1].map(at))
                    .filter(|v| !v.iter().any(|v| v.is_nan()))
                    .into_iter()
                    .for_each(|v| visit(k, v));
            }
        }
    }
}

/// The correlation between neighbours of being in a set of values, along the direction in which it is greatest.
/// It is about 0 for noise.
pub fn coherence<const D: usize>(samples: &[Values<D>], set: impl Fn(f64) -> bool) -> f64 {
    let mut counts = [[0.0; 3]; 5];
    visit_triples(samples, |k, [_, own, next]| {
        counts[k] = [
            counts[k][0] + 1.0,
            counts[k][1] + f64::from(set(own)),
            counts[k][2] + f64::from(set(own) && set(next)),
        ];
    });
    counts.iter().map(|[all, one, both]| (both / one - one / all) / (1.0 - one / all)).fold(0.0, f64::max)
}

/// The recipe for a mask or for labels, if that is what the samples show. `spread` is a fair sample of the values,
/// and `range` holds them all.
pub fn recognise<const D: usize>(
    samples: &[Values<D>],
    spread: &[f64],
    range: [f64; 2],
    polarity: Option<Polarity>,
) -> Option<Recipe> {
    let share = |value: f64| spread.iter().filter(|&&v| v == value).count() as f64 / spread.len() as f64;
    if spread.iter().all(|value| range.contains(value)) {
        let dark = polarity.map_or(share(range[0]) < 0.5, |side| side == Polarity::Dark);
        let range = if dark { [range[1], range[0]] } else { range };
        let speckled =
            share(range[1]) * spread.len() as f64 > 200.0 && coherence(samples, |v| v == range[1]) < 0.05;
        return (!speckled).then(|| Recipe::new(Method::Mask, range));
    }
    if polarity == Some(Polarity::Dark) || share(range[0]) < 0.3 {
        return None;
    }
    // A label is at its full value right beside the background, where a grey fibre still rises.
    let (mut edges, mut abrupt) = (0.0, 0.0);
    visit_triples(samples, |_, [before, own, after]| {
        if before == range[0] && own != range[0] && after != range[0] {
            (edges, abrupt) = (edges + 1.0, abrupt + f64::from(own == after));
        }
    });
    let mut counts = HashMap::new();
    spread.iter().filter(|&&v| v != range[0]).for_each(|v| *counts.entry(v.to_bits()).or_insert(0) += 1);
    // A value that fills much of the image is the matrix, or the air.
    let fibres_only = counts.into_values().all(|count| 6 * count < spread.len());
    (abrupt > 0.85 * edges && fibres_only && coherence(samples, |v| v != range[0]) > 0.2)
        .then(|| Recipe::new(Method::Labels, range))
}
