//! Sums over the fibres in bands of a gauge's readings, and the volumes of those bands.

use super::gauge::{Gauge, Stretch};
use crate::geometry::vector::{ball_volume, distance, lerp, sub, unit, Point};
use crate::geometry::{cut_ends, Fibres, Window};
use crate::job::{add_sums, batches, reduce_in_order};
use crate::{Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// What is to be summed.
pub struct Ledger<'a, const D: usize> {
    /// What the bands are bands of.
    pub gauge: &'a Gauge<D>,
    /// Their rising limits.
    pub breaks: &'a [f64],
    /// The class of each fibre, from 0. Without any, all are of one.
    pub classes: &'a [usize],
    /// Columns with a value for each fibre, to be multiplied by its length.
    pub along: Vec<&'a [f64]>,
    /// Columns with a value for each fibre, to be counted once for each of its true ends.
    pub at_ends: Vec<&'a [f64]>,
    /// Ends within this distance of the boundary are cut. Without it none is.
    pub tolerance: Option<f64>,
    /// Whether the angles are wanted, which takes longer.
    pub angles: bool,
}

/// A row of sums for each band and class, with the bands running fastest.
pub struct Tally {
    /// The rows, one after another: the [`Self::NAMED`] sums, those of u uᵀ, those along the fibres, those at the ends.
    pub sums: Vec<f64>,
    /// The length of a row.
    pub width: usize,
}

impl Tally {
    /// The first sums of a row. Crossings are those of the band's upper limit. The last are integrals of the place.
    pub const NAMED: [&str; 8] = ["fibres", "length", "ends", "angle", "crossings", "x", "y", "z"];
}

/// The band of a reading. A limit belongs to the band above it, but the last to that below.
fn band_of(breaks: &[f64], reading: f64) -> Option<usize> {
    let inside = breaks[0] <= reading && reading <= breaks[breaks.len() - 1];
    inside.then(|| breaks[1..breaks.len() - 1].partition_point(|&limit| limit <= reading))
}

/// The limits that are passed on the way between two readings.
fn passed(breaks: &[f64], [a, b]: [f64; 2]) -> Range<usize> {
    breaks.partition_point(|&limit| limit <= a.min(b))..breaks.partition_point(|&limit| limit <= a.max(b))
}

/// Cuts a polyline into stretches that are short enough for the bands.
fn walk<const D: usize>(
    gauge: &Gauge<D>,
    (breaks, angles): (&[f64], bool),
    path: &[Point<D>],
    job: &Job,
    visit: &mut dyn FnMut(Stretch<D>),
) -> Result<()> {
    let mut before = gauge.read(path[0]);
    let narrowest = breaks.windows(2).map(|band| band[1] - band[0]).fold(f64::INFINITY, f64::min);
    for edge in path.windows(2) {
        job.check()?;
        let whole = Stretch { ends: [edge[0], edge[1]], readings: [before, gauge.read(edge[1])] };
        let settled = |span: [f64; 2], length: f64| {
            let wanted = |band: usize| {
                let clearance = span[0].abs().min(span[1].abs());
                angles && 24.0 * length > (breaks[band + 1] - breaks[band]).min(6.0 * clearance)
            };
            passed(breaks, span).is_empty() && !band_of(breaks, span[0]).is_some_and(wanted)
        };
        gauge.divide(whole, (narrowest / 32.0).max(1e-5 * distance(edge[0], edge[1])), &settled, visit);
        before = whole.readings[1];
    }
    Ok(())
}

/// Tells `visit` each band that a stretch passes through, and the shares of its length between which it does.
fn cut<const D: usize>(
    gauge: &Gauge<D>,
    breaks: &[f64],
    stretch: &Stretch<D>,
    mut visit: impl FnMut(usize, [f64; 2]),
) {
    let ([from, to], limits) = (stretch.readings, passed(breaks, stretch.readings));
    if limits.is_empty() {
        return band_of(breaks, from).into_iter().for_each(|band| visit(band, [0.0, 1.0]));
    }
    let mut last = f64::from(from > to);
    for limit in limits.start..=limits.end {
        let next =
            if limit < limits.end { gauge.share_at(stretch, breaks[limit]) } else { f64::from(from < to) };
        if limit > 0 && limit < breaks.len() && next != last {
            visit(limit - 1, [last.min(next), last.max(next)]);
        }
        last = next;
    }
}

/// The sums over the visible `pieces` of some fibres.
pub fn tally<const D: usize>(
    pieces: &Fibres<D>,
    window: &Window<D>,
    ledger: &Ledger<D>,
    job: &Job,
) -> Result<Tally> {
    let Ledger { gauge, breaks, .. } = *ledger;
    let [outer, along] = [Tally::NAMED.len(), Tally::NAMED.len() + D * D];
    let at_ends = along + ledger.along.len();
    let (width, bands) = (at_ends + ledger.at_ends.len(), breaks.len() - 1);
    let size = width * bands * ledger.classes.iter().max().map_or(1, |last| last + 1);
    job.check_memory(200.0 * size as f64, "The table", "Give fewer `breaks`.")?;
    let tasks = batches(pieces.starts().windows(2).map(|ends| ends[1] - ends[0]), size.max(1 << 13));
    job.begin(pieces.part_count());
    let task = |k: usize| {
        let (mut sums, mut last_seen) = (vec![0.0; size], vec![usize::MAX; bands]);
        // A task takes the fibres whose first piece it has, so that each is counted once.
        let owners = pieces.owners();
        let whole = |part: usize| owners.get(part).map_or(part, |&own| owners.partition_point(|&x| x < own));
        for (part, owner) in owners.iter().enumerate().take(whole(tasks[k].end)).skip(whole(tasks[k].start)) {
            let (fibre, path) = ((*owner) as usize, pieces.part(part));
            let row = |band: usize| width * (band + bands * ledger.classes.get(fibre).unwrap_or(&0));
            walk(gauge, (breaks, ledger.angles), path, job, &mut |stretch| {
                let [a, b] = stretch.ends;
                let Some(u) = unit(sub(b, a)) else { return };
                passed(breaks, stretch.readings).filter(|&k| k > 0).for_each(|k| sums[row(k - 1) + 4] += 1.0);
                cut(gauge, breaks, &stretch, |band, shares| {
                    let (own, length) = (&mut sums[row(band)..], (shares[1] - shares[0]) * distance(a, b));
                    if length > window.slack() && std::mem::replace(&mut last_seen[band], fibre) != fibre {
                        own[0] += 1.0;
                    }
                    own[1] += length;
                    let middle = lerp(a, b, 0.5 * (shares[0] + shares[1]));
                    (0..D).for_each(|k| own[5 + k] += length * middle[k]);
                    own[3] += if ledger.angles { gauge.angle_along(&stretch, shares) } else { 0.0 };
                    (0..D * D).for_each(|k| own[outer + k] += length * u[k / D] * u[k % D]);
                    own[along..].iter_mut().zip(&ledger.along).for_each(|(sum, x)| *sum += length * x[fibre]);
                });
            })?;
            let cuts = ledger.tolerance.map_or([false; 2], |tolerance| cut_ends(path, window, tolerance));
            for (end, _) in [path[0], path[path.len() - 1]].into_iter().zip(cuts).filter(|end| !end.1) {
                let Some(band) = band_of(breaks, gauge.read(end)) else { continue };
                let own = &mut sums[row(band)..];
                own[2] += 1.0;
                own[at_ends..].iter_mut().zip(&ledger.at_ends).for_each(|(sum, x)| *sum += x[fibre]);
            }
        }
        job.advance(tasks[k].len()).map(|()| sums)
    };
    Ok(Tally { sums: reduce_in_order(tasks.len(), &task, &add_sums)?, width })
}

/// The volume of the window in each band. Where no formula gives it, it comes from the lengths of parallel lines.
pub fn band_volumes<const D: usize>(
    window: &Window<D>,
    gauge: &Gauge<D>,
    breaks: &[f64],
    job: &Job,
) -> Result<Vec<f64>> {
    let sides = window.sides();
    let below = |level: f64| match gauge {
        Gauge::Axis(k) if window.fills_frame() => {
            Some(window.volume() * ((level - window.lo()[*k]) / sides[*k]).clamp(0.0, 1.0))
        }
        Gauge::Wall(_) if window.fills_frame() => {
            Some(window.volume() - sides.iter().map(|x| (x - 2.0 * level.max(0.0)).max(0.0)).product::<f64>())
        }
        Gauge::Place(p) if window.contains(*p) && window.boundary_distance(*p, level.abs()) >= level => {
            Some(ball_volume::<D>(level.max(0.0)))
        }
        _ => None,
    };
    job.begin(breaks.len() - 1);
    let volume = |band: &[f64]| match (below(band[0]), below(band[1])) {
        (Some(inner), Some(outer)) => Ok(outer - inner),
        _ => probe(window, gauge, band, job).and_then(|volume| job.advance(1).map(|()| volume)),
    };
    breaks.par_windows(2).map(volume).collect()
}

/// The lines lie on Fibonacci's lattice, so that no two share a coordinate.
fn probe<const D: usize>(window: &Window<D>, gauge: &Gauge<D>, band: &[f64], job: &Job) -> Result<f64> {
    let frame = gauge.within(window.frame(), band[1]);
    let sides = sub(frame.hi, frame.lo);
    if sides.iter().any(|&side| side <= 0.0) {
        return Ok(0.0);
    }
    let shortest = (0..D).fold(0, |best, k| if sides[k] < sides[best] * (1.0 - 1e-6) { k } else { best });
    let axis = if let Gauge::Axis(k) = gauge { *k } else { shortest };
    let (count, stride) = if D == 2 { (1597, 987) } else { (6765, 4181) };
    let (mut total, mut inside) = (0.0, Vec::new());
    for line in 0..count {
        let mut ends = [frame.lo; 2];
        for (k, place) in (1..D).map(|k| (axis + k) % D).zip([line, line * stride % count]) {
            ends.iter_mut().for_each(|end| end[k] += sides[k] * (f64::from(place) + 0.5) / f64::from(count));
        }
        ends[1][axis] = frame.hi[axis];
        window.clip_segment(ends[0], ends[1], &mut inside);
        for shares in &inside {
            let path = shares.map(|share| lerp(ends[0], ends[1], share));
            walk(gauge, (band, false), &path, job, &mut |stretch| {
                let length = distance(stretch.ends[0], stretch.ends[1]);
                cut(gauge, band, &stretch, |_, [from, to]| total += (to - from) * length);
            })?;
        }
    }
    Ok(total / f64::from(count) * sides.iter().product::<f64>() / sides[axis])
}
