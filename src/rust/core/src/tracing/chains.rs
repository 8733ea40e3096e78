//! Stretches of fibre, joined end to end. Stretch k has the ends 2k and 2k + 1.

use crate::geometry::Point;

/// A position and an outward direction.
pub type End<const D: usize> = (Point<D>, Point<D>);

/// Joins `count` ends in pairs, by the `fits` of least cost first, and closes no ring. Each chain lists the ends at
/// which it enters its stretches.
pub fn chains(count: usize, mut fits: Vec<(u64, usize, usize)>) -> Vec<Vec<usize>> {
    fits.sort_unstable();
    // `far` leads from a free end to the other free end of its chain.
    let mut far: Vec<usize> = (0..count).map(|end| end ^ 1).collect();
    let mut partner = vec![None; count];
    for (_, i, j) in fits {
        if partner[i].is_none() && partner[j].is_none() && far[i] != j {
            (partner[i], partner[j]) = (Some(j), Some(i));
            let (a, b) = (far[i], far[j]);
            (far[a], far[b]) = (b, a);
        }
    }
    let from = |first: usize| std::iter::successors(Some(first), |&entry| partner[entry ^ 1]).collect();
    (0..count).filter(|&end| partner[end].is_none() && end < far[end]).map(from).collect()
}
