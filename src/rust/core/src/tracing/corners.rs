//! Joining stretches whose tips meet, as at the bends of a hooked or crimped wire.

use super::chains::{chains, End};
use super::field::{gauge, Field};
use super::strand::Strand;
use crate::geometry::vector::{advance, distance, dot, lerp, sub, unit, Point};
use crate::pairs::fold_pairs;
use crate::{Job, Result};

/// How far apart two tips may be, in radii.
const REACH: f64 = 4.5;

/// The end of a stretch of fibre.
pub struct Tip<const D: usize> {
    pub end: End<D>,
    pub radius: f64,
}

/// Two tips that may belong together.
pub struct Meeting {
    pub tips: [usize; 2],
    pub cost: f64,
    /// How much is to be taken off each before they are joined: a tip strays where the fibre turns.
    pub back: f64,
}

fn meeting<const D: usize>(tips: &[Tip<D>], pair: [usize; 2], angle: f64) -> Option<Meeting> {
    let [a, b] = pair.map(|k| &tips[k]);
    let (thin, thick) = (gauge(a.radius.min(b.radius)), gauge(a.radius.max(b.radius)));
    let (apart, kink) =
        (distance(a.end.0, b.end.0) / thick, (-dot(a.end.1, b.end.1)).clamp(-1.0, 1.0).acos());
    if apart > REACH || kink > angle || thick > 1.6 * thin {
        return None;
    }
    let overlap = dot(sub(a.end.0, b.end.0), unit(sub(a.end.1, b.end.1))?);
    let back = thick + 0.5 * overlap.max(0.0);
    let bridge = unit(sub(advance(b.end.0, b.end.1, -back), advance(a.end.0, a.end.1, -back)))?;
    let ahead = dot(bridge, a.end.1).min(-dot(bridge, b.end.1));
    (ahead > 0.3).then_some(Meeting { tips: pair, cost: apart / REACH + kink + 2.0 * (1.0 - ahead), back })
}

/// The pairs of tips of different stretches that are near and face each other to within `angle`, the best first.
pub fn meetings<const D: usize>(tips: &[Tip<D>], angle: f64, job: &Job) -> Result<Vec<Meeting>> {
    let places: Vec<_> = tips.iter().map(|tip| tip.end.0).collect();
    let mut found = fold_pairs(
        &places,
        tips.iter().map(|tip| REACH * tip.radius).fold(REACH, f64::max),
        &job.nested(),
        Vec::new,
        |found, pair| {
            let pair = [pair.i.min(pair.j), pair.i.max(pair.j)];
            found.extend(meeting(tips, pair, angle).filter(|_| pair[0] / 2 != pair[1] / 2));
        },
        |all, more| all.extend(more),
    )?;
    found.sort_by_key(|meeting| (meeting.cost.to_bits(), meeting.tips));
    Ok(found)
}

/// The number of pairs of tips that chance would put within reach of each other in some `volume`.
pub fn near_by_chance<const D: usize>(tips: &[Tip<D>], volume: f64) -> f64 {
    let balls: f64 = tips.iter().map(|tip| 4.2 * (REACH * gauge(tip.radius)).powi(3)).sum();
    0.5 * balls * tips.len() as f64 / volume
}

/// Joins the strands that meet at corners up to `angle`, with no dip between them, if that is far more common than
/// chance would make it among straight fibres.
pub fn join_corners<const D: usize>(
    field: &Field<D>,
    strands: Vec<Strand<D>>,
    angle: f64,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    let tip = |strand: &Strand<D>, which: usize| Tip { end: strand.end(which), radius: strand.radius };
    let tips: Vec<Tip<D>> = strands.iter().flat_map(|strand| [tip(strand, 0), tip(strand, 1)]).collect();
    let mut met = meetings(&tips, angle, job)?;
    met.retain(|meeting| {
        let [a, b] = meeting.tips.map(|k| advance(tips[k].end.0, tips[k].end.1, -meeting.back));
        let thick = |p: Point<D>| {
            let (along, radius) = (unit(sub(b, a))?, tips[meeting.tips[0]].radius);
            field.section(p, along, radius).filter(|node| node.radius > 0.7 * radius)
        };
        (1..8).all(|k| thick(lerp(a, b, f64::from(k) / 8.0)).is_some())
    });
    if (met.len() as f64) < 0.25 * near_by_chance(&tips, field.grid.count() as f64) {
        return Ok(strands);
    }
    let mut backs = vec![0.0; tips.len()];
    met.iter().rev().for_each(|meeting| meeting.tips.iter().for_each(|&k| backs[k] = meeting.back));
    let whole = |chain: Vec<usize>| {
        if let [only] = chain[..] {
            return strands[only / 2].clone();
        }
        let (mut path, mut sums) = (Vec::new(), [0.0; 2]);
        for (k, &entry) in chain.iter().enumerate() {
            let (mut own, length) = (strands[entry / 2].clone(), strands[entry / 2].length());
            if entry % 2 == 1 {
                own.path.reverse();
            }
            let back = |end: usize, inner: bool| f64::from(inner) * backs[end].min(0.4 * length);
            path.extend(own.stretch(back(entry, k > 0), length - back(entry ^ 1, k + 1 < chain.len())));
            sums = [sums[0] + length * own.radius, sums[1] + length];
        }
        let mut whole = Strand { path, radius: sums[0] / sums[1] };
        whole.polish(field);
        whole
    };
    let fits = met.iter().map(|meeting| (meeting.cost.to_bits(), meeting.tips[0], meeting.tips[1]));
    Ok(chains(tips.len(), fits.collect()).into_iter().map(whole).collect())
}
