//! Finding fibres that were cut, but are drawn to stop short of the boundary.

use super::view::{ends_of, View};
use crate::geometry::Point;
use crate::random::stream;
use crate::{Job, Result};
use rayon::prelude::*;

/// The log likelihood ratio above which an excess of ends is not chance.
const EVIDENCE: f64 = 9.0;
/// Gaps thin out gradually, so the last of them hide among the true ends. The tolerance goes this much further
/// than the excess shows: too large a one only discards a little more of the map.
const MARGIN: f64 = 1.5;
/// The excess shows for as long as ends are this many times as dense as further in.
const SLIGHT: f64 = 1.25;
/// The share of the window that a tolerance may take, unless the excess itself reaches further.
const MOST_LOST: f64 = 0.7;
/// The number of places that measure the band along the boundary.
const PLACES: usize = 20_000;

/// More free ends just inside the boundary than chance would put there.
#[derive(Debug, Clone, Copy)]
pub struct NearMisses {
    /// How many pieces have such an end.
    pub count: usize,
    /// The furthest of them from the boundary.
    pub within: f64,
    /// How many ends uniform positions would put that near.
    pub expected: f64,
    /// A tolerance that takes in all the gaps.
    pub tolerance: f64,
}

impl NearMisses {
    fn excess(&self, times: f64) -> f64 {
        self.count as f64 - times * self.expected
    }

    fn evidence(&self) -> f64 {
        self.count as f64 * (self.count as f64 / self.expected).ln() - self.excess(1.0)
    }
}

/// True ends are uniform in the window, and exceed three times their expected number by five in under 1 of
/// 10,000 Poisson patterns. A milder excess may be a cluster, and counts only if cut ends are missing to match.
pub fn near_misses<const D: usize>(view: &View<D>, job: &Job) -> Result<Option<NearMisses>> {
    if view.uncut {
        return Ok(None);
    }
    let window = view.window;
    let depth = window.volume() / window.surface();
    let reach = (0.02 * window.diameter()).max(0.4 * depth);
    let gap = |k: usize| {
        job.check()?;
        let ends = ends_of(view.pieces.fibres.part(k));
        let free = (0..2).filter(|&end| view.free[k][end]);
        Ok(free.fold(reach, |gap, end| window.boundary_distance(ends[end], gap)))
    };
    let mut gaps: Vec<f64> = (0..view.free.len()).into_par_iter().map(gap).collect::<Result<_>>()?;
    gaps.retain(|&gap| gap < reach);
    gaps.sort_unstable_by(f64::total_cmp);
    let [whole, once, twice] = view.counts();
    let (rate, cut) = ((2 * whole + once) as f64 / depth, (once + 2 * twice) as f64);
    let bands = gaps.iter().zip(1..).map(|(&within, count)| NearMisses {
        count,
        within,
        expected: rate * within,
        tolerance: within,
    });
    let widest = |times: f64| bands.clone().max_by(|a, b| a.excess(times).total_cmp(&b.excess(times)));
    let (Some(sharp), Some(wide)) = (widest(3.0), widest(1.5)) else { return Ok(None) };
    let many = (0.05 * cut).max(5.0);
    let missing =
        || {
            let crossings =
                view.pieces.fibres.parts().zip(&view.lengths).map(|((_, piece), length)| {
                    2.0 * length * window.entry_of_chord(piece) / window.volume()
                });
            crossings.sum::<f64>() - cut
        };
    let mild = || {
        bands.clone().any(|band| band.excess(1.5) >= many && band.evidence() >= EVIDENCE)
            && missing() >= 0.5 * wide.excess(1.0)
    };
    if sharp.excess(3.0) < many && !mild() {
        return Ok(None);
    }
    Ok(Some(NearMisses { tolerance: ample_tolerance(view, wide.within, reach, job)?, ..wide }))
}

/// The test above is cautious: it counts the false ends in its rate, and takes a band for wider than it is. To see
/// how far the excess goes, from `within` up to `reach`, the ends are compared with those further in.
fn ample_tolerance<const D: usize>(view: &View<D>, mut within: f64, reach: f64, job: &Job) -> Result<f64> {
    let depths = |places: Vec<Point<D>>| -> Result<Vec<f64>> {
        let depth = |p| job.check().map(|()| view.window.boundary_distance(p, MARGIN * reach));
        let mut depths: Vec<f64> = places.into_par_iter().map(depth).collect::<Result<_>>()?;
        depths.sort_unstable_by(f64::total_cmp);
        Ok(depths)
    };
    let free_ends = |k: usize| {
        ends_of(view.pieces.fibres.part(k)).into_iter().zip(view.free[k]).filter(|end| end.1).map(|end| end.0)
    };
    let ends = depths((0..view.free.len()).flat_map(free_ends).collect())?;
    let random = &mut stream(0, 0);
    let places = depths((0..PLACES).map(|_| view.window.random_place(random)).collect::<Result<_>>()?)?;
    let up_to = |depths: &[f64], t: f64| depths.partition_point(|&depth| depth <= t) as f64;
    let most = places[(MOST_LOST * PLACES as f64) as usize].max(within);
    for _ in 0..3 {
        let rate =
            (ends.len() as f64 - up_to(&ends, within)) / (1.0 + PLACES as f64 - up_to(&places, within));
        let excess = |t: f64| up_to(&ends, t) - SLIGHT * rate * up_to(&places, t);
        let further = ends.iter().filter(|&&t| t >= within && t < reach.min(most)).map(|&t| (t, excess(t)));
        within = further.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(within, |best| best.0);
    }
    Ok((MARGIN * within).min(most))
}
