//! Where fibres end: in the open, on another fibre, or at the window's boundary.

use super::cover::Cover;
use super::field::{gauge, Field};
use super::follow::{Follower, STIFFNESSES};
use super::strand::Strand;
use crate::geometry::vector::{advance, distance};
use crate::{Job, Result};
use rayon::prelude::*;

/// The most steps that an end is followed into other fibres.
const LONGEST_HIDDEN: usize = 12;

/// Lets both ends run straight on, through any other fibre, to the surface of the foreground.
fn reach_tips<const D: usize>(field: &Field<D>, strand: &mut Strand<D>) {
    let step = gauge(strand.radius);
    // The ends of a ring would only run on along each other.
    let gap = |&k: &usize| distance(strand.path[0], strand.path[k]);
    let last_few = strand.path.len().saturating_sub(LONGEST_HIDDEN).max(20)..strand.path.len();
    if let Some(closing) = last_few.min_by_key(|k| gap(k).to_bits()).filter(|k| gap(k) < 3.0 * step) {
        return strand.path.truncate(closing + 1);
    }
    for _ in 0..2 {
        let (at, outward) = strand.end(1);
        let mut follower = Follower::new(at, outward, strand.radius, 0.02, STIFFNESSES[0]);
        let further = follower.steps(field).take(LONGEST_HIDDEN).count();
        // The search starts inside, since the last node may be just beyond the tip.
        let back = (2.0 * step).min(0.5 * strand.length());
        let mut tip = -back;
        let inside =
            |t: f64| field.foothold(advance(at, outward, t), outward, 0.3 + 0.3 * field.jitter).is_some();
        let limit = (further as f64 + 2.0) * step;
        while tip < limit && (inside(tip + 0.2) || inside(tip + 0.7)) {
            tip += 0.2;
        }
        strand.path = strand.stretch(0.0, strand.length() + tip + 0.1);
        strand.path.reverse();
    }
}

/// Settles the ends. One that is hidden in another fibre is put half way along the hidden stretch,
/// which at a T is the other's centre line.
pub fn finish<const D: usize>(
    field: &Field<D>,
    strands: &mut [Strand<D>],
    round: bool,
    job: &Job,
) -> Result<()> {
    strands.par_iter_mut().try_for_each(|strand| {
        reach_tips(field, strand);
        job.check()
    })?;
    let mut cover = Cover::new(field.grid);
    cover.paint_all(strands, |_| 0.3, job)?;
    for strand in strands {
        cover.paint(strand, -1);
        let (length, count) = (strand.length(), strand.path.len());
        let taken = cover.taken(field, &strand.path, strand.radius);
        let [first, last] = [0, 1].map(|which| {
            let inward = (0..count).map(|k| taken[if which == 0 { k } else { count - 1 - k }]);
            let hidden = inward.skip(1).take_while(|&taken| taken).count() as f64;
            let hidden = if hidden > 0.0 { (hidden + 0.5) * length / (count - 1) as f64 } else { 0.0 };
            let cut = field.grid.beyond(strand.end(which).0) > -0.5;
            let cap = if round { strand.radius } else { 0.0 };
            (if cut { 0.0 } else { cap.max(0.5 * hidden) }).min(0.45 * length)
        });
        strand.path = strand.stretch(first, length - last);
        cover.paint(strand, 1);
        job.check()?;
    }
    Ok(())
}
