//! One step in the fit of one rod: its course, its size, and where it starts and ends.

use super::bend::bent;
use super::look::{pooled, Look, Slice};
use super::rod::{between, respaced, Rod};
use super::scene::Scene;
use crate::scans::quantile;

/// A rod stands this many standard errors above nothing.
const SURE: f64 = 6.0;
/// A stretch that shows at least this share of a fibre is no gap.
const FAINT: f64 = 0.3;

/// What a rod may do.
#[derive(Debug, Clone, Copy)]
pub struct Freedom {
    /// Whether it has to stay nearly straight.
    pub stiff: bool,
    /// Whether it may differ in size from the others, though no tracker vouches for it.
    pub sized: bool,
    /// The longest stretch of background within it.
    pub gap: f64,
}

/// What has become of a rod.
pub struct Adjusted {
    /// Its pieces, the longest first.
    pub rods: Vec<Rod>,
    /// About how far it has moved, in widths.
    pub change: f64,
    /// How far a knot has moved across it, in widths.
    pub swerve: f64,
    /// How far an end has advanced.
    pub growth: f64,
}

/// The radius and the shade that suit the body of a rod. The shade is the usual one unless it clearly is not: for a
/// thin fibre only its product with the area can be seen.
fn resized(scene: &Scene, rod: &Rod, look: &Look) -> (f64, f64) {
    let body = look.body(rod.length(), 1.5 * scene.optics.blur + 0.5 * rod.radius);
    if (body.clone().count() as f64) * look.step < if rod.tracked { 0.7 } else { 1.5 } * scene.width {
        return (rod.radius, rod.shade);
    }
    let [[cc, cr, _, c], [_, rr, _, r], _] = pooled(body.clone(), scene.optics.noise);
    let determinant = cc * rr - cr * cr;
    if determinant <= 0.0 {
        return (rod.radius, rod.shade);
    }
    let free = (1.0 + (rr * c - cr * r) / determinant).clamp(0.3, 2.0) * rod.shade;
    let error = rod.shade * (quantile(body.map(|slice| slice.misfit), 0.5) * rr / determinant).sqrt();
    let shade = if (free - 1.0).abs() > (5.0 * error).max(0.2) { free.clamp(0.1, 6.0) } else { 1.0 };
    let ratio = shade / rod.shade;
    let step = ((r - (ratio - 1.0) * cr) / (ratio * rr)).clamp(-0.2, 0.2);
    ((rod.radius * step.exp()).clamp(0.3, 8.0 * scene.width), shade)
}

/// The runs of slices in which a fibre of some `level` is more likely than none.
fn filled_runs(look: &Look, level: f64, freedom: Freedom) -> Vec<(usize, usize, f64)> {
    let may_cross = !freedom.stiff;
    let worth = |slice: &Slice| {
        let own = (slice.filled / level).min(1.2) - 0.5;
        look.step * slice.seen * if slice.hidden > 0.3 && may_cross { own.max(-0.05) } else { own }
    };
    let mut runs: Vec<(usize, usize, f64)> = Vec::new();
    // The worth of the slices since the last run, and the least that shows in them.
    let (mut since, mut lowest) = (0.0, 1.0_f64);
    let mut k = 0;
    while k < look.slices.len() {
        let count = look.slices[k..].iter().take_while(|slice| worth(slice) > 0.0).count();
        if count == 0 {
            let slice = &look.slices[k];
            since += worth(slice);
            lowest = lowest.min(if slice.seen > 0.3 {
                slice.filled / level + f64::from(may_cross) * slice.hidden.max(0.0)
            } else {
                1.0
            });
            k += 1;
            continue;
        }
        let own: f64 = look.slices[k..k + count].iter().map(worth).sum();
        let bridged = -since < 0.17 * freedom.gap || lowest > FAINT;
        match runs.last_mut() {
            Some(run) if bridged && own > -since && run.2 > -since => {
                (run.1, run.2) = (k + count, run.2 + since + own)
            }
            Some(run) if bridged && run.2 > -since => {
                (since, k) = (since + own, k + count);
                continue;
            }
            _ => runs.push((k, k + count, own)),
        }
        (since, lowest, k) = (0.0, 1.0, k + count);
    }
    runs
}

/// The arc length of a tip, between the last slice `inner` of a run and the next one `outer`.
fn tip(scene: &Scene, look: &Look, level: f64, inner: usize, outer: Option<usize>, sign: f64) -> f64 {
    let share = |k: usize| (look.slices[k].filled / level).clamp(0.0, 1.0);
    let further = match outer.filter(|&k| k < look.slices.len()) {
        None => 0.0,
        // A rod that leaves the specimen has no end there.
        Some(k) if look.slices[k].seen < 0.05 => 2.0 * scene.optics.blur + 1.0,
        Some(k) => (share(inner) + share(k) - 1.0) * look.step,
    };
    look.slices[inner].arc + sign * (0.5 * look.step + further)
}

/// Fits a rod, which may be `drawn` in the scene, and lets it grow by up to `beyond` at each end.
pub fn adjust(scene: &Scene, rod: &Rod, drawn: bool, beyond: f64, freedom: Freedom) -> Adjusted {
    let (look, length, optics) = (Look::at(scene, rod, drawn, beyond, 0.0), rod.length(), scene.optics);
    let width = scene.width.max(1.5 * rod.radius);
    let (path, moved) = bent(&rod.path, &look, width, optics.noise, freedom.stiff);
    let (radius, shade) =
        if rod.tracked || freedom.sized { resized(scene, rod, &look) } else { (optics.radius, 1.0) };
    let strength = (radius / optics.radius).powi(2) * shade;
    let own = quantile(look.body(length, 0.0).map(|slice| slice.filled), 0.6);
    let level = if own.is_nan() { 1.0 } else { own.clamp(if rod.tracked { 0.2 } else { 0.85 }, 1.3) };
    let misfit = quantile(look.slices.iter().filter(|slice| slice.seen > 0.0).map(|slice| slice.misfit), 0.5);
    let least = (0.25 * width).max(0.5 * SURE * SURE * misfit.min(optics.noise) * look.step / look.energy);
    let mut spans: Vec<[f64; 2]> = filled_runs(&look, level, freedom)
        .into_iter()
        .filter(|run| run.2 > least && (rod.tracked || strength > 0.4))
        .map(|(from, to, _)| {
            [
                tip(scene, &look, level, from, from.checked_sub(1), -1.0),
                tip(scene, &look, level, to - 1, Some(to), 1.0),
            ]
        })
        .filter(|&[from, to]| to.min(length) - from.max(0.0) > 0.5)
        .collect();
    spans.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
    let (change, growth) = match spans[..] {
        [[from, to]] => (0.2 * from.abs().max((to - length).abs()), (-from).max(to - length)),
        _ => (width, width),
    };
    let grown = 2.0 * (radius - rod.radius).abs() + radius * (shade / rod.shade - 1.0).abs();
    let piece = |&[from, to]: &[f64; 2]| {
        // The knots have moved, which has changed the arc lengths a little.
        let stretch = crate::geometry::path_length(&path) - length;
        let [from, to] = [from, to].map(|arc| arc + stretch * (arc / length).clamp(0.0, 1.0));
        Rod {
            path: respaced(&between(&path, from, to), width),
            radius,
            shade,
            tracked: rod.tracked,
            rested: 0,
        }
    };
    Adjusted {
        rods: spans.iter().map(piece).collect(),
        change: change.max(moved).max(grown) / width,
        swerve: moved / width,
        growth,
    }
}

/// How far an end runs on, hidden in another rod that it meets.
pub fn hidden_beyond(scene: &Scene, rod: &Rod) -> [f64; 2] {
    let (look, length) = (Look::at(scene, rod, true, 3.0 * scene.width, 0.0), rod.length());
    let run = |slices: &mut dyn Iterator<Item = &Slice>| {
        look.step
            * slices.take_while(|slice| slice.filled + slice.hidden > 0.6 && slice.seen > 0.5).count() as f64
    };
    [
        run(&mut look.slices.iter().rev().filter(|slice| slice.arc < 0.0)),
        run(&mut look.slices.iter().filter(|slice| slice.arc > length)),
    ]
}
