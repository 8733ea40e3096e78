//! Traces that were drawn twice, slightly apart.

use crate::geometry::vector::{advance, distance, distance_to_segment, dot, lerp, sub, unit, Point};
use crate::geometry::{chord_direction, Fibres};
use crate::pairs::SegmentTree;
use crate::{Job, Result};
use rayon::prelude::*;

/// A double has at least this share of the length of its original.
const LEAST_SHARE: f64 = 0.7;
/// It is at least this many times as long as the gap between them.
const SLENDER: f64 = 10.0;

/// For each polyline, the longer one of another fibre that it follows most closely, and the widest gap between them,
/// if that is within `reach`. Each is first moved `aside` by a distance, which shows how many follow one by chance.
pub fn doubles<const D: usize>(
    fibres: &Fibres<D>,
    reach: f64,
    aside: f64,
    job: &Job,
) -> Result<Vec<Option<(usize, f64)>>> {
    let (tree, lengths) = (SegmentTree::new(fibres, job)?, fibres.part_lengths());
    let original = |near: &mut Vec<_>, part: usize| {
        job.check()?;
        let path = fibres.part(part);
        let (normal, reach) = (normal_to(path), reach.min(lengths[part] / SLENDER));
        let moved = |p| advance(p, normal, aside);
        tree.near([moved(path[0]); 2], reach, near);
        near.dedup_by_key(|edge| edge.part);
        let candidates = near.iter().map(|edge| edge.part as usize).filter(|&other| {
            // Of two that are equally long but for rounding, the first is the original.
            let excess = lengths[other] / lengths[part] - 1.0;
            fibres.owners()[other] != fibres.owners()[part]
                && (excess > 1e-7 || (excess >= -1e-7 && other < part))
                && lengths[part] >= LEAST_SHARE * lengths[other]
        });
        let gaps = candidates.filter_map(|other| {
            let probes = path.windows(2).flat_map(|edge| {
                let steps = (distance(edge[0], edge[1]) * 16.0 / lengths[part]).ceil().max(1.0);
                (0..=steps as usize).map(move |k| moved(lerp(edge[0], edge[1], k as f64 / steps)))
            });
            Some((other, widest_gap(probes, fibres.part(other), reach)?))
        });
        Ok(gaps.min_by(|a, b| a.1.total_cmp(&b.1)))
    };
    (0..fibres.part_count()).into_par_iter().with_min_len(256).map_init(Vec::new, original).collect()
}

/// The greatest distance of some places from a path, unless it passes `reach`.
fn widest_gap<const D: usize>(
    mut places: impl Iterator<Item = Point<D>>,
    path: &[Point<D>],
    reach: f64,
) -> Option<f64> {
    places.try_fold(0.0, |widest: f64, p| {
        let gap = path
            .windows(2)
            .map(|edge| distance_to_segment(p, edge[0], edge[1]))
            .fold(f64::INFINITY, f64::min);
        (gap <= reach).then_some(widest.max(gap))
    })
}

/// A unit vector at right angles to the chord.
fn normal_to<const D: usize>(path: &[Point<D>]) -> Point<D> {
    let along = chord_direction(path).or_else(|| unit(sub(path[1], path[0]))).unwrap_or([0.0; D]);
    let flattest = (0..D).min_by(|&a, &b| along[a].abs().total_cmp(&along[b].abs()));
    let axis: Point<D> = std::array::from_fn(|k| f64::from(Some(k) == flattest));
    unit(advance(axis, along, -dot(axis, along))).unwrap_or(axis)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::random_walks;

    #[test]
    fn shifted_copies_are_found_with_their_originals_and_not_once_moved_aside() {
        let mut fibres = random_walks::<3>(&mut stream(3, 0), 60, 10.0, 4, 1.0);
        for k in 0..10 {
            let copy: Vec<_> =
                fibres.part(k).iter().rev().map(|&p| advance(p, [0.6, 0.0, 0.8], 0.02)).collect();
            fibres.push(&copy);
        }
        let found = |aside| doubles(&fibres, 0.03, aside, &Job::default()).unwrap();
        for (k, double) in found(0.0).into_iter().enumerate() {
            assert_eq!(double.map(|double| double.0), k.checked_sub(60));
            assert!(double.is_none_or(|(_, gap)| gap > 0.005 && gap < 0.020001));
        }
        assert!(found(0.2).iter().all(Option::is_none));
    }
}
