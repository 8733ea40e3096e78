//! The room between fibres.

use crate::geometry::vector::segment_distance;
use crate::geometry::{Fibres, Window};
use crate::pairs::{Edge, SegmentTree};
use crate::{Job, Result};

/// For some distances, the share of the window that is further than each from all of the visible `pieces`.
pub fn empty_space<const D: usize>(
    tree: &SegmentTree<D>,
    window: &Window<D>,
    distances: &[f64],
    job: &Job,
) -> Result<Vec<f64>> {
    let mut shares = vec![0.0; distances.len()];
    for (place, weight) in window.midpoint_nodes(if D == 2 { 40 } else { 11 }) {
        job.check()?;
        let mut gap = 2.0 * distances.iter().fold(0.0, |most: f64, &r| most.max(r));
        tree.search([place; 2], &mut gap, |_| true, |_, gap| gap);
        for (share, _) in shares.iter_mut().zip(distances).filter(|(_, &r)| gap > r) {
            *share += weight / window.volume();
        }
    }
    Ok(shares)
}

/// The pairs of fibres, not of one group, whose axes come within half the distance at which they would touch. Tracing
/// makes shallow overlaps of solid fibres, but seldom such deep ones. `diameters` has one for each fibre.
pub fn deep_overlaps<const D: usize>(
    pieces: &Fibres<D>,
    tree: &SegmentTree<D>,
    diameters: &[f64],
    job: &Job,
) -> Result<usize> {
    let widest = diameters.iter().fold(0.0, |most: f64, &d| most.max(d));
    let (mut pairs, mut near) = (Vec::new(), Vec::<Edge>::new());
    for (own, a, b) in pieces.edges() {
        job.check()?;
        tree.near([a, b], 0.25 * (diameters[own] + widest), &mut near);
        for edge in &near {
            let (other, first) = (pieces.owners()[edge.part as usize] as usize, edge.vertex as usize);
            let ends = [pieces.vertices()[first], pieces.vertices()[first + 1]];
            let apart = other > own && pieces.group_of(other) != pieces.group_of(own);
            if apart && segment_distance([a, b], ends) < 0.25 * (diameters[own] + diameters[other]) {
                pairs.push((own, other));
            }
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs.len())
}
