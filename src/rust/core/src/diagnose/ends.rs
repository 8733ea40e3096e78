//! The ends of polylines, and the nodes at which they coincide. Part `k` has the ends `2k` and `2k + 1`.

use crate::geometry::vector::{bounds, distance, dot, sub, unit, Point};
use crate::geometry::{path_length, Fibres};
use crate::numerics::Partition;
use crate::pairs::fold_pairs;
use crate::random::scramble;
use crate::{Job, Result};
use rayon::prelude::*;

/// Where an end lies.
#[inline]
pub fn end_point<const D: usize>(fibres: &Fibres<D>, end: usize) -> Point<D> {
    fibres.vertices()[fibres.starts()[end / 2 + end % 2] - end % 2]
}

/// The direction in which a polyline leaves an end: that from its first vertex at least `reach` back.
pub fn outward<const D: usize>(fibres: &Fibres<D>, end: usize, reach: f64) -> Point<D> {
    let (path, tip) = (fibres.part(end / 2), end_point(fibres, end));
    let back = |k: usize| path[if end % 2 == 0 { k } else { path.len() - 1 - k }];
    let far = (1..path.len()).find(|&k| distance(back(k), tip) > reach).unwrap_or(path.len() - 1);
    (1..=far).rev().find_map(|k| unit(sub(tip, back(k)))).unwrap_or([0.0; D])
}

/// The median length of the parts, or of a thousand of them.
pub fn typical_length<const D: usize>(fibres: &Fibres<D>) -> f64 {
    let parts = (0..fibres.part_count()).step_by(fibres.part_count() / 1000 + 1);
    let mut lengths: Vec<f64> = parts.map(|k| path_length(fibres.part(k))).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    lengths.get(lengths.len() / 2).copied().unwrap_or(0.0)
}

/// The distance within which ends differ by arithmetic alone, and which no two reach by chance.
pub fn coincidence<const D: usize>(fibres: &Fibres<D>) -> f64 {
    let [lo, hi] = bounds(fibres.vertices().iter().copied());
    (1e-6 * typical_length(fibres)).min(1e-8 * distance(lo, hi)).max(f64::MIN_POSITIVE)
}

/// A hash of the cell that holds a point. The offset keeps round numbers away from the cells' walls.
#[inline]
pub fn cell_hash<const D: usize>(p: Point<D>, per_unit: f64, salt: u64) -> u64 {
    // Adding this rounds a number of magnitude below 2⁵¹ to a whole one.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    p.iter().fold(salt, |hash, x| scramble(hash ^ (x * per_unit + 0.118_034 + ROUNDER).to_bits()))
}

/// The ends, sorted into nodes.
pub struct Nodes {
    /// For each end, the first end of its node.
    pub of_end: Vec<u32>,
    /// The ends in the order of their nodes.
    sorted: Vec<u32>,
}

impl Nodes {
    /// Ends within `snap` of each other share a node, if their fibres have the same `scope`.
    pub fn new<const D: usize>(
        fibres: &Fibres<D>,
        snap: f64,
        scope: &(dyn Fn(usize) -> usize + Sync),
        job: &Job,
    ) -> Result<Self> {
        let count = 2 * fibres.part_count();
        job.check_memory(120.0 * count as f64, "Matching the ends", "Work on a part of the data.")?;
        let scope_of = |end: usize| scope(fibres.owners()[end / 2] as usize);
        // Ends in one small cell are merged first, so that a node of many ends has few pairs.
        let key = |end| cell_hash(end_point(fibres, end), 2.0 / snap, scramble(scope_of(end) as u64));
        let mut keyed: Vec<(u64, u32)> =
            (0..count).into_par_iter().map(|end| (key(end), end as u32)).collect();
        keyed.par_sort_unstable();
        job.check()?;
        let mut sets = Partition::new(count);
        for cell in keyed.chunk_by(|a, b| a.0 == b.0) {
            sets.join_all(cell[1..].iter().map(|other| [cell[0].1 as usize, other.1 as usize]));
        }
        let firsts: Vec<usize> = (0..count).filter(|&end| sets.root(end) == end).collect();
        let places: Vec<Point<D>> = firsts.iter().map(|&end| end_point(fibres, end)).collect();
        let near = close_pairs(&places, snap, &|i, j| scope_of(firsts[i]) == scope_of(firsts[j]), job)?;
        for (i, j) in near {
            sets.join(firsts[i], firsts[j]);
        }
        let of_end: Vec<u32> = (0..count).map(|end| sets.root(end) as u32).collect();
        let mut next = vec![0_u32; count + 1];
        of_end.iter().for_each(|&node| next[node as usize + 1] += 1);
        (0..count).for_each(|k| next[k + 1] += next[k]);
        let mut sorted = vec![0; count];
        for (end, &node) in of_end.iter().enumerate() {
            sorted[next[node as usize] as usize] = end as u32;
            next[node as usize] += 1;
        }
        Ok(Self { of_end, sorted })
    }

    /// The ends of each node.
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.sorted.chunk_by(|&a, &b| self.of_end[a as usize] == self.of_end[b as usize])
    }
}

/// The pairs of points within `reach` that are `wanted`.
pub fn close_pairs<const D: usize>(
    points: &[Point<D>],
    reach: f64,
    wanted: &(dyn Fn(usize, usize) -> bool + Sync),
    job: &Job,
) -> Result<Vec<(usize, usize)>> {
    fold_pairs(
        points,
        reach,
        job,
        Vec::new,
        |found, pair| {
            found.extend(wanted(pair.i, pair.j).then_some((pair.i.min(pair.j), pair.i.max(pair.j))))
        },
        |all, found| all.extend(found),
    )
}

/// Pairs off the ends of a node, the straightest pair first, while the cosine of the turn is above `least`.
/// Following each end to its best partner finds the same pairs as sorting them all, without holding them.
pub fn straightest_pairs<const D: usize>(
    fibres: &Fibres<D>,
    ends: &[u32],
    reach: f64,
    least: f64,
    oriented: bool,
    job: &Job,
) -> Result<Vec<[u32; 2]>> {
    let directions: Vec<Point<D>> = ends.iter().map(|&end| outward(fibres, end as usize, reach)).collect();
    let (mut free, mut trail, mut pairs) = (vec![true; ends.len()], Vec::new(), Vec::new());
    for start in 0..ends.len() {
        trail.extend(free[start].then_some(start));
        while let Some(&a) = trail.last() {
            job.check()?;
            let mut best = (least, None);
            for b in (0..ends.len()).filter(|&b| free[b] && may_join(ends[a], ends[b], oriented)) {
                let cosine = (-dot(directions[a], directions[b])).min(1.0);
                if cosine > best.0 {
                    best = (cosine, Some(b));
                }
            }
            match best.1 {
                Some(b) if trail.len() > 1 && trail[trail.len() - 2] == b => {
                    (free[a], free[b]) = (false, false);
                    pairs.push([ends[b], ends[a]]);
                    trail.truncate(trail.len() - 2);
                }
                Some(b) => trail.push(b),
                None => {
                    free[a] = false;
                    trail.pop();
                }
            }
        }
    }
    Ok(pairs)
}

/// Whether two ends are of different parts, and a head and a tail where the sense matters.
#[inline]
pub fn may_join(a: u32, b: u32, oriented: bool) -> bool {
    a / 2 != b / 2 && !(oriented && a % 2 == b % 2)
}
