//! From a foreground to the strands that cover it once.

use super::cover::{choose, propose, Cover};
use super::field::Field;
use super::strand::{weighted_median, Strand};
use super::{corners, ends, link};
use crate::random::scramble;
use crate::{Job, Result};
use rayon::prelude::*;

/// The choices of a tracing, in the units of the grid.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// Shorter fibres are dropped, or if they are cut, those of less than half this. By default three
    /// typical diameters, and five cells at least.
    pub min_length: Option<f64>,
    /// The sharpest kink within a fibre.
    pub angle: f64,
    /// The sharpest corner at which two stretches that meet tip to tip are one fibre.
    pub corner: f64,
    /// The longest stretch of background within a fibre.
    pub gap: f64,
    /// Whether a centre line stops a radius short of the tip.
    pub round_ends: bool,
}

pub fn typical_radius<const D: usize>(strands: &[Strand<D>]) -> f64 {
    weighted_median(strands.iter().map(|strand| (strand.radius, strand.length())).collect()).unwrap_or(1.0)
}

/// Drops, shortest first, the strands that lie mostly within others, or beside them in the same body.
fn drop_repeats<const D: usize>(
    field: &Field<D>,
    strands: &mut Vec<Strand<D>>,
    cover: &mut Cover<D>,
    job: &Job,
) -> Result<()> {
    strands.sort_by_cached_key(|strand| strand.length().to_bits());
    let tubes: Vec<Vec<usize>> = strands.par_iter().map(|strand| cover.tube(strand, 0.3)).collect();
    tubes.iter().for_each(|cells| cover.change(cells, 1));
    let mut own = tubes.iter();
    strands.retain(|strand| {
        own.next().filter(|_| job.check().is_ok()).is_some_and(|cells| {
            cover.change(cells, -1);
            let free =
                cover.taken(field, &strand.path, strand.radius).iter().filter(|&&taken| !taken).count();
            let stays = free >= 2 && 3 * free >= strand.path.len() && !cover.has_twin(field, strand);
            cover.change(cells, i8::from(stays));
            stays
        })
    });
    tubes.iter().for_each(|cells| cover.clear(cells));
    job.check()
}

/// The strands through some cells of the foreground, shortest first. The order in which those are tried depends on
/// their place in the whole scan, of which the field starts at `offset`.
pub fn find_strands<const D: usize>(
    field: &Field<D>,
    seeds: Vec<usize>,
    offset: [usize; D],
    settings: &Settings,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    let key = |i: usize| {
        scramble(field.grid.cell(i).iter().zip(offset).fold(0, |key, (k, by)| key << 21 ^ (k + by) as u64))
    };
    let mut seeds: Vec<(u64, usize)> = seeds.into_par_iter().map(|i| (key(i), i)).collect();
    seeds.par_sort_unstable();
    let mut seeds: Vec<usize> = seeds.into_iter().map(|(_, i)| i).collect();
    let mut cover = Cover::new(field.grid);
    let mut strands = choose(field, &propose(field, &seeds, job)?, &mut cover, job)?;
    // A second round starts only well away from what the first has found.
    let mut near = Cover::new(field.grid);
    near.paint_all(&strands, |_| 0.8, job)?;
    seeds.retain(|&i| near.count(i) == 0);
    drop(near);
    strands.extend(choose(field, &propose(field, &seeds, job)?, &mut cover, job)?);
    cover = Cover::new(field.grid);
    let radius = typical_radius(&strands);
    for share in [0.5, 1.0, 1.0] {
        strands = link::link(field, strands, radius, share * settings.angle, settings.gap, job)?;
        drop_repeats(field, &mut strands, &mut cover, job)?;
    }
    if settings.corner > settings.angle {
        strands = corners::join_corners(field, strands, settings.corner, job)?;
    }
    ends::finish(field, &mut strands, settings.round_ends, job)?;
    drop_repeats(field, &mut strands, &mut cover, job)?;
    Ok(strands)
}
