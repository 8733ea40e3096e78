//! Joining stretches whose tips meet, as at the bends of a hooked or crimped wire.

use super::chains::{chains, End};
use super::field::{gauge, Field};
use super::strand::Strand;
use crate::geometry::vector::{advance, distance, dot, lerp, segment_distance};
use crate::pairs::fold_pairs;
use crate::{Job, Result};

/// The end of a stretch of fibre.
pub struct Tip<const D: usize> {
    pub end: End<D>,
    pub radius: f64,
}

/// How far two tips miss each other, as a share of what is allowed, and the kink between them. Each may have stopped
/// `short` radii before the place where they meet, or have run on through it.
fn miss<const D: usize>(a: &Tip<D>, b: &Tip<D>, short: f64) -> Option<(f64, f64)> {
    let (thin, thick) = (a.radius.min(b.radius), gauge(a.radius.max(b.radius)));
    let stub = |&(at, outward): &End<D>| [-1.5, short].map(|by| advance(at, outward, by * thick));
    let aside = segment_distance(stub(&a.end), stub(&b.end)) / (0.5 * thick + 0.2);
    let apart = distance(a.end.0, b.end.0) / ((1.5 + short) * thick + 0.5);
    let kink = (-dot(a.end.1, b.end.1)).clamp(-1.0, 1.0).acos();
    (aside <= 1.0 && apart <= 1.0 && 1.6 * gauge(thin) > thick).then_some((aside + apart + kink, kink))
}

/// The [`chains`] of stretches whose tips meet, in a scan of some `volume`. A kink up to the first of the `angles` is
/// always joined. One up to the second is, if such corners are far more common than chance would make them.
pub fn meeting_chains<const D: usize>(
    tips: &[Tip<D>],
    angles: [f64; 2],
    short: f64,
    volume: f64,
    job: &Job,
) -> Result<Vec<Vec<usize>>> {
    let places: Vec<_> = tips.iter().map(|tip| tip.end.0).collect();
    let reach = |tip: &Tip<D>| (1.5 + short) * gauge(tip.radius) + 0.5;
    let mut fits = fold_pairs(
        &places,
        tips.iter().map(reach).fold(1.0, f64::max),
        &job.nested(),
        Vec::new,
        |fits, pair| {
            let (i, j) = (pair.i.min(pair.j), pair.i.max(pair.j));
            let fit = miss(&tips[i], &tips[j], short).filter(|fit| i / 2 != j / 2 && fit.1 <= angles[1]);
            fits.extend(fit.map(|(cost, kink)| (cost, kink, i, j)));
        },
        |all, more| all.extend(more),
    )?;
    // A tenth of the pairs of tips within reach of each other meet by chance.
    let within = tips.iter().map(|tip| 4.2 * reach(tip).powi(3)).sum::<f64>() * tips.len() as f64 / (2.0 * volume);
    let corners = fits.iter().filter(|fit| fit.1 > angles[0]).count() as f64;
    if corners < 0.1 * within + 3.0 * (0.1 * within).sqrt() || corners < 0.4 * within {
        fits.retain(|fit| fit.1 <= angles[0]);
    }
    Ok(chains(tips.len(), fits.into_iter().map(|(cost, _, i, j)| (cost.to_bits(), i, j)).collect()))
}

/// Joins the strands that meet at corners up to `angle`.
pub fn join_corners<const D: usize>(
    field: &Field<D>,
    strands: Vec<Strand<D>>,
    angle: f64,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    let tip = |strand: &Strand<D>, which: usize| Tip { end: strand.end(which), radius: strand.radius };
    let tips: Vec<Tip<D>> = strands.iter().flat_map(|strand| [tip(strand, 0), tip(strand, 1)]).collect();
    let whole = |chain: Vec<usize>| {
        let (mut path, mut sums) = (Vec::new(), [0.0; 2]);
        for entry in &chain {
            let strand = &strands[entry / 2];
            let mut own = strand.path.clone();
            if entry % 2 == 1 {
                own.reverse();
            }
            own[0] = path.pop().map_or(own[0], |last| lerp(last, own[0], 0.5));
            path.extend(own);
            sums = [sums[0] + strand.length() * strand.radius, sums[1] + strand.length()];
        }
        let mut whole = Strand { path, radius: strands[chain[0] / 2].radius };
        if chain.len() > 1 {
            whole.radius = sums[0] / sums[1];
            whole.polish(field);
        }
        whole
    };
    Ok(meeting_chains(&tips, [0.0, angle], 1.5, field.grid.count() as f64, job)?.into_iter().map(whole).collect())
}
