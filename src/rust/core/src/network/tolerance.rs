//! Reading from a map how closely its ends were snapped.

use crate::geometry::{path_length, Fibres, Window};
use crate::pairs::{Edge, SegmentTree};
use crate::{Job, Result};
use rayon::prelude::*;

/// The most pieces whose ends are looked at.
const SAMPLE: usize = 10_000;
/// Gaps are taken for slips while they are this many times as common as among independent fibres.
const EXCESS: f64 = 10.0;
/// The log-likelihood ratio that such an excess must reach.
const EVIDENCE: f64 = 7.0;

/// A tolerance just above the gaps that are too small and too many to be chance, or else a negligible one.
///
/// With the length L per unit area, a free end lies within t of another fibre with a chance of about 2Lt.
/// In 3D it is πLt², which is less than t√(πL).
pub fn suggest<const D: usize>(
    pieces: &Fibres<D>,
    tree: &SegmentTree<D>,
    window: &Window<D>,
    job: &Job,
) -> Result<f64> {
    let sample: Vec<usize> =
        (0..pieces.part_count()).step_by(pieces.part_count().div_ceil(SAMPLE).max(1)).collect();
    let mut lengths: Vec<f64> = sample.iter().map(|&part| path_length(pieces.part(part))).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    let intensity = pieces.total_length() / window.volume();
    let spacing = if D == 2 { 0.5 / intensity } else { (std::f64::consts::PI * intensity).powf(-0.5) };
    // Fibres may crowd into a corner of their window, and then their own length is the safer scale.
    let scale = lengths.get(lengths.len() / 2).map_or(0.0, |median| median.min(spacing));
    let (least, most) = ((1e-6 * scale).max(window.slack()), scale / EXCESS);

    let gaps_of = |&part: &usize| {
        let path = pieces.part(part);
        job.check()?;
        Ok([path[0], path[path.len() - 1]].map(|end| {
            let mut gap = window.boundary_distance(end, most);
            tree.search([end, end], &mut gap, |edge: Edge| edge.part as usize != part, |_, gap| gap);
            gap
        }))
    };
    let gaps: Vec<[f64; 2]> = sample.par_iter().with_min_len(256).map(gaps_of).collect::<Result<_>>()?;
    let mut gaps: Vec<f64> = gaps.into_iter().flatten().filter(|&gap| gap > least).collect();
    gaps.sort_unstable_by(f64::total_cmp);

    let (mut best, mut tolerance) = (0.0, least);
    for (below, &gap) in gaps.iter().enumerate() {
        let (count, bound) = ((below + 1) as f64, gaps.len() as f64 * gap / most);
        if count - bound > best && count * (count / bound).ln() - (count - bound) > EVIDENCE {
            (best, tolerance) = (count - bound, 1.2 * gap);
        }
    }
    Ok(tolerance)
}
