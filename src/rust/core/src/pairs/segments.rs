//! Finding the edges of fibres that come near a point or a segment.

use crate::geometry::vector::{
    advance, bounds, cross, distance, dot, lerp, norm, resize, segment_distance, sub, Point,
};
use crate::geometry::Fibres;
use crate::numerics::{squared_gap, BoxTree, Corners};
use crate::{Job, Result};

/// The two ends of a segment.
pub type Ends<const D: usize> = [Point<D>; 2];

/// An edge of some fibres.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    /// The index of its first vertex.
    pub vertex: u32,
    /// The index of its polyline.
    pub part: u32,
}

/// A static tree of boxes over the edges of some fibres. Long edges are held as several stretches, since
/// their boxes would otherwise meet every query.
#[derive(Debug, Clone)]
pub struct SegmentTree<const D: usize> {
    stretches: BoxTree<(Ends<D>, Edge), D, 6>,
    longest: f64,
}

impl<const D: usize> SegmentTree<D> {
    /// The tree of all edges.
    pub fn new(fibres: &Fibres<D>, job: &Job) -> Result<Self> {
        let count = (fibres.vertices().len() - fibres.part_count()) as f64;
        job.check_memory(count * (64 * D + 24) as f64, "Indexing the fibres", "Work on a part of the data.")?;
        let longest = 2.0 * fibres.total_length() / count;
        let mut stretches = Vec::with_capacity(count as usize);
        for (part, (_, path)) in fibres.parts().enumerate() {
            job.check()?;
            for (k, ends) in path.windows(2).enumerate() {
                let edge = Edge { vertex: (fibres.starts()[part] + k) as u32, part: part as u32 };
                stretches.extend(divide([ends[0], ends[1]], longest).map(|stretch| (stretch, edge)));
            }
        }
        Ok(Self { stretches: BoxTree::new(stretches, job)?, longest })
    }

    /// Each edge once, with neighbours near each other. Queries in this order find their boxes in the cache.
    pub fn edges(&self, fibres: &Fibres<D>) -> Vec<Edge> {
        let mut seen = vec![false; fibres.vertices().len()];
        let all = self.stretches.figures().iter().map(|stretch| stretch.1);
        all.filter(|edge| !std::mem::replace(&mut seen[edge.vertex as usize], true)).collect()
    }

    /// Sets `found` to the edges, in order, that may come within `reach` of a segment. All that do are among them.
    pub fn near(&self, segment: Ends<D>, reach: f64, found: &mut Vec<Edge>) {
        found.clear();
        for stretch in divide(segment, self.longest) {
            let query = bounds(stretch);
            let is_near = |corners: &Corners<D>| squared_gap(corners, &query) <= reach * reach;
            self.stretches.visit(&is_near, &mut |(ends, edge)| {
                if is_near(&bounds(*ends)) {
                    found.push(*edge);
                }
            });
        }
        found.sort_unstable();
        found.dedup();
    }

    /// Tells `visit` the distance from a segment, whose ends may coincide, of each stretch within `limit` whose
    /// edge is `wanted`. `visit` returns the limit from then on, so the search closes in on the nearest.
    pub fn search(
        &self,
        segment: Ends<D>,
        limit: &mut f64,
        wanted: impl Fn(Edge) -> bool,
        mut visit: impl FnMut(Edge, f64) -> f64,
    ) {
        for stretch in divide(segment, self.longest) {
            let query = bounds(stretch);
            self.stretches.visit_near(&query, limit, &mut |&(other, edge), limit| {
                if squared_gap(&bounds(other), &query) <= *limit * *limit && wanted(edge) {
                    let gap = segment_distance(stretch, other);
                    if gap < *limit {
                        *limit = visit(edge, gap);
                    }
                }
            });
        }
    }
}

/// Equal stretches of a segment, none longer than `longest`.
fn divide<const D: usize>([a, b]: Ends<D>, longest: f64) -> impl Iterator<Item = Ends<D>> {
    let steps = (distance(a, b) / longest).ceil().max(1.0);
    (0..steps as usize).map(move |k| [k, k + 1].map(|k| lerp(a, b, k as f64 / steps)))
}

/// The place on a segment that is nearest to `p`, as a share of its length, and its distance from `p`.
#[inline]
pub fn foot<const D: usize>(p: Point<D>, [a, b]: Ends<D>) -> (f64, f64) {
    let (along, offset) = (sub(b, a), sub(p, a));
    let squared = dot(along, along);
    let share = if squared > 0.0 { (dot(offset, along) / squared).clamp(0.0, 1.0) } else { 0.0 };
    (share, norm(advance(offset, along, -share)))
}

/// Where two segments cross, or in 3D pass each other, between their ends: the shares of their lengths, and the
/// distance between those places.
#[inline]
pub fn passing<const D: usize>([a, b]: Ends<D>, [c, d]: Ends<D>) -> Option<([f64; 2], f64)> {
    let [u, v, w]: [Point<3>; 3] = [sub(b, a), sub(d, c), sub(c, a)].map(resize);
    let normal = cross(u, v);
    let shares = [v, u].map(|other| dot(cross(w, other), normal) / dot(normal, normal));
    // Measured, not inferred: for segments in one line the shares are rounding noise.
    let gap = || norm(advance(advance(w, v, shares[1]), u, -shares[0]));
    let rounding = || 1e-13 * (norm(u) + norm(v));
    shares
        .iter()
        .all(|t| (0.0..=1.0).contains(t))
        .then(|| (shares, if gap() < rounding() { 0.0 } else { gap() }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::random_walks;

    #[test]
    fn separations_are_those_of_simple_figures() {
        assert_eq!(segment_distance([[0.0, 0.0], [2.0, 2.0]], [[0.0, 2.0], [2.0, 0.0]]), 0.0);
        assert_eq!(segment_distance([[0.0, 0.0], [1.0, 0.0]], [[4.0, 4.0], [4.0, 9.0]]), 5.0);
        assert_eq!(
            segment_distance([[0.0, 1.0, 0.0], [2.0, 1.0, 0.0]], [[1.0, 0.0, 3.0], [1.0, 2.0, 3.0]]),
            3.0
        );
        let on_line = |t: f64| [0.1 * t, 0.7 * t];
        let gap = segment_distance([on_line(1.0), on_line(3.0)], [on_line(4.0), on_line(7.0)]);
        assert!((gap - 0.5_f64.sqrt()).abs() < 1e-12);
    }

    fn agrees_with_a_scan<const D: usize>() {
        let random = &mut stream(1, D as u64);
        let mut fibres = random_walks::<D>(random, 150, 10.0, 3, 0.4);
        random_walks::<D>(random, 5, 10.0, 1, 9.0).parts().for_each(|(_, path)| fibres.push(path));
        let tree = SegmentTree::new(&fibres, &Job::default()).unwrap();
        let mut found = Vec::new();
        for (_, a, b) in random_walks::<D>(random, 60, 10.0, 1, 2.0).edges() {
            let gaps: Vec<f64> = fibres.edges().map(|(_, c, d)| segment_distance([a, b], [c, d])).collect();
            let mut least = f64::INFINITY;
            tree.search([a, b], &mut least, |_| true, |_, gap| gap);
            assert!((least - gaps.iter().fold(f64::INFINITY, |x, &y| x.min(y))).abs() < 1e-12);
            for reach in [0.0, 0.5] {
                tree.near([a, b], reach, &mut found);
                let is_found = |k: usize| found.iter().any(|edge| (edge.vertex - edge.part) as usize == k);
                assert!((0..gaps.len()).all(|k| gaps[k] > reach || is_found(k)));
            }
        }
    }

    #[test]
    fn the_tree_finds_what_a_scan_finds() {
        agrees_with_a_scan::<2>();
        agrees_with_a_scan::<3>();
    }
}
