//! Joining strands that continue one another, across crossings and small gaps.

use super::chains::{chains, End};
use super::field::{gauge, Field};
use super::strand::Strand;
use crate::geometry::vector::{advance, distance, dot, norm, scale, sub, unit, Point};
use crate::pairs::fold_pairs;
use crate::{Job, Result};
use rayon::prelude::*;

/// The longest bridge, in gauges.
const REACH: f64 = 40.0;
/// How far below the surface a faint stretch of a fibre may lie on average, as a share of the way to the background.
const FAINT: f64 = 0.45;

/// The inner points of Hermite's cubic from one end to another, about `step` apart.
fn bridge<const D: usize>((a, out_a): End<D>, (b, out_b): End<D>, step: f64) -> Vec<Point<D>> {
    let span = distance(a, b);
    let steps = (span / step).ceil();
    let point = |t: f64| {
        let chord = advance(a, sub(b, a), t * t * (3.0 - 2.0 * t));
        advance(advance(chord, out_a, span * t * (1.0 - t).powi(2)), out_b, span * t * t * (1.0 - t))
    };
    (1..steps as usize).map(|k| point(k as f64 / steps)).collect()
}

/// How badly two ends fit together, unless they do not fit at all.
fn misfit<const D: usize>(
    field: &Field<D>,
    a: End<D>,
    b: End<D>,
    radius: f64,
    angle: f64,
    gap: f64,
) -> Option<f64> {
    let (step, chord, heading) = (gauge(radius), sub(b.0, a.0), unit(sub(a.1, b.1))?);
    let (kink, along) = ((-dot(a.1, b.1)).min(1.0).acos(), dot(chord, heading));
    // On a circular arc the chord has the mean direction of the ends, so this offset is zero.
    let aside = norm(advance(chord, heading, -along))
        / (0.6 * radius + 0.8 + 0.7 * field.jitter + 0.1 * angle * along.abs());
    if kink > angle || aside > 1.0 || !(-2.0 * step..REACH * step).contains(&along) {
        return None;
    }
    let empty = bridge(a, b, 0.5)
        .into_iter()
        .filter(|&p| field.foothold(p, heading, 0.4 + 0.4 * field.jitter).is_none());
    let depths: Vec<f64> = empty.map(|p| field.depth(p) / field.surface).collect();
    // A stretch that is faint, but clearly not background, counts for little.
    let faint =
        depths.iter().sum::<f64>() > -FAINT * depths.len() as f64 && depths.iter().all(|&depth| depth > -0.9);
    let empty = if faint { 0.1 } else { 0.5 } * depths.len() as f64;
    (empty <= gap)
        .then(|| (kink / angle).powi(2) + aside * aside + (along.abs() + 4.0 * empty) / (REACH * step))
}

/// Joins ends in pairs, the best fit first. `angle` is the sharpest kink and `gap` the most background to cross.
pub fn link<const D: usize>(
    field: &Field<D>,
    strands: Vec<Strand<D>>,
    radius: f64,
    angle: f64,
    gap: f64,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    let ends: Vec<End<D>> = strands.iter().flat_map(|strand| [strand.end(0), strand.end(1)]).collect();
    let places: Vec<_> = ends.iter().map(|end| end.0).collect();
    let fits = fold_pairs(
        &places,
        REACH * gauge(radius),
        &job.nested(),
        Vec::new,
        |fits, pair| {
            let (i, j) = (pair.i.min(pair.j), pair.i.max(pair.j));
            let radius = strands[i / 2].radius.max(strands[j / 2].radius);
            fits.extend(
                misfit(field, ends[i], ends[j], radius, angle, gap).map(|cost| (cost.to_bits(), i, j)),
            );
        },
        |all, more| all.extend(more),
    )?;
    let whole = |chain: Vec<usize>| {
        let mut whole = strands[chain[0] / 2].clone();
        if chain[0] % 2 == 1 {
            whole.path.reverse();
        }
        chain[1..].iter().for_each(|next| append(&mut whole, &strands[next / 2], next % 2));
        if chain.len() > 1 {
            whole.polish(field);
        }
        job.check().map(|()| whole)
    };
    chains(ends.len(), fits).into_par_iter().map(whole).collect()
}

/// Continues a strand with another, which it enters at the given end.
fn append<const D: usize>(whole: &mut Strand<D>, next: &Strand<D>, entry: usize) {
    let (start, outward) = next.end(entry);
    let inward = scale(outward, -1.0);
    let lengths = [whole.length(), next.length()];
    while whole.path.len() > 2 && dot(sub(start, whole.end(1).0), inward) < 0.5 {
        whole.path.pop();
    }
    whole.path.extend(bridge(whole.end(1), (start, outward), gauge(whole.radius)));
    let count = next.path.len();
    whole.path.extend((0..count).map(|k| next.path[if entry == 0 { k } else { count - 1 - k }]));
    whole.radius = (lengths[0] * whole.radius + lengths[1] * next.radius) / (lengths[0] + lengths[1]);
}
