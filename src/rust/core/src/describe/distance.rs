//! The distance to the nearest fibre, from a point or from another fibre.

use crate::geometry::vector::Point;
use crate::geometry::Fibres;
use crate::pairs::{Edge, SegmentTree};
use crate::{Job, Result};
use rayon::prelude::*;

/// A distance and the fibre that lies at it. Where there is none, the distance is infinite.
pub type Nearest = (f64, Option<usize>);

const NOTHING: Nearest = (f64::INFINITY, None);

/// The nearest fibre to each point: with `radii`, by the distance to its surface, which is 0 inside it.
pub fn nearest_fibres<const D: usize>(
    pieces: &Fibres<D>,
    radii: &[f64],
    points: &[Point<D>],
    job: &Job,
) -> Result<Vec<Nearest>> {
    job.check_memory(60.0 * points.len() as f64, "The distances", "Ask for fewer places.")?;
    let tree = SegmentTree::new(pieces, job)?;
    let widest = radii.iter().copied().fold(0.0, f64::max);
    let mut found = vec![NOTHING; points.len()];
    job.begin(points.len());
    found.par_chunks_mut(256).zip(points.par_chunks(256)).try_for_each(|(found, points)| {
        for ((least, fibre), &p) in found.iter_mut().zip(points) {
            tree.search(
                [p, p],
                &mut { f64::INFINITY },
                |_| true,
                |edge, gap| {
                    let owner = pieces.owners()[edge.part as usize] as usize;
                    let gap = gap - radii.get(owner).unwrap_or(&0.0);
                    if gap < *least {
                        (*least, *fibre) = (gap, Some(owner));
                    }
                    *least + widest
                },
            );
            *least = least.max(0.0);
        }
        job.advance(points.len())
    })?;
    Ok(found)
}

/// For each fibre in turn, the `count` nearest fibres outside its own group, the nearest first.
pub fn neighbours<const D: usize>(pieces: &Fibres<D>, count: usize, job: &Job) -> Result<Vec<Nearest>> {
    job.check_memory(60.0 * count as f64 * pieces.count() as f64, "The neighbours", "Give a smaller `k`.")?;
    let tree = SegmentTree::new(pieces, job)?;
    let owner = |edge: Edge| pieces.owners()[edge.part as usize] as usize;
    let mut found = vec![NOTHING; count * pieces.count()];
    job.begin(pieces.count());
    found.par_chunks_mut(count).enumerate().try_for_each(|(fibre, best)| {
        let mut limit = f64::INFINITY;
        for ends in pieces.parts_of(fibre).flat_map(|part| pieces.part(part).windows(2)) {
            job.check()?;
            let is_other = |edge| pieces.group_of(owner(edge)) != pieces.group_of(fibre);
            tree.search([ends[0], ends[1]], &mut limit, is_other, |edge, gap| {
                let place = best.iter().position(|known| known.1 == Some(owner(edge))).unwrap_or(count - 1);
                if gap < best[place].0 {
                    let rank = best[..place].partition_point(|known| known.0 <= gap);
                    best[place] = (gap, Some(owner(edge)));
                    best[rank..=place].rotate_right(1);
                }
                best[count - 1].0
            });
        }
        job.advance(1)
    })?;
    Ok(found)
}
