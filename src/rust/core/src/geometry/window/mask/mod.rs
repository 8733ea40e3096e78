//! Windows made of voxels. The boundary is their exact staircase, for clipping and for the entry measure alike.

mod pyramid;
mod runs;

pub use runs::Runs;

use super::region::{add_stretch, range};
use super::sampled::Shape;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{add, distance, dot, lerp, sub, Point};
use crate::{Job, Result};
use pyramid::Pyramid;
use std::array::from_fn;

/// A gap in a clipped segment can be due to rounding only if it is shorter than so many slacks.
const GRAZING: f64 = 1e3;

#[derive(Debug)]
pub(super) struct Mask {
    runs: Runs,
    pyramid: Pyramid,
    voxel: Point<3>,
    per_voxel: Point<3>,
    frame: Frame<3>,
    slack: f64,
    volume: f64,
    /// The area of the boundary's faces across each axis.
    faces: Point<3>,
}

impl Mask {
    pub fn new(runs: Runs, voxel: Point<3>, origin: Point<3>, job: &Job) -> Result<Self> {
        job.check_memory(Pyramid::bytes(runs.size()), "The mask of the window", "Use larger voxels.")?;
        let (pyramid, each) = (Pyramid::new(&runs), voxel.iter().product::<f64>());
        let frame = Frame { lo: origin, hi: from_fn(|k| origin[k] + runs.size()[k] as f64 * voxel[k]) };
        let volume = each * runs.all().map(|([from, to], _, _)| f64::from(to - from)).sum::<f64>();
        let counts = pyramid.faces();
        let faces = from_fn(|k| counts[k] * each / voxel[k]);
        Ok(Self {
            runs,
            pyramid,
            voxel,
            per_voxel: voxel.map(f64::recip),
            frame,
            slack: frame.slack(),
            volume,
            faces,
        })
    }

    /// A point in voxels from the lowest corner.
    #[inline]
    fn in_voxels(&self, p: Point<3>) -> Point<3> {
        from_fn(|k| (p[k] - self.frame.lo[k]) * self.per_voxel[k])
    }

    /// The plane between voxels, across an axis, that a coordinate in voxels is on but for rounding.
    #[inline]
    fn plane_at(&self, k: usize, x: f64) -> Option<f64> {
        let plane = f64::from((x + 0.5) as i32);
        ((x - plane).abs() * self.voxel[k] <= self.slack).then_some(plane)
    }

    /// Tells `found` the stretches inside of a segment whose ends are in voxels.
    fn walk(&self, a: Point<3>, b: Point<3>, found: &mut impl FnMut([f64; 2])) {
        let grid = Frame { lo: [0.0; 3], hi: self.runs.size().map(|n| n as f64) };
        if let Some(within) = grid.clip(a, b, 0.0) {
            self.pyramid.walk(a, sub(b, a), within, found);
        }
    }

    /// Closes the gaps in the stretches of a segment that only rounding has opened.
    fn close_gaps(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>) {
        let least = GRAZING * self.slack / distance(a, b);
        let is_void = |from: f64, to: f64| to - from < least && self.contains(lerp(a, b, 0.5 * (from + to)));
        inside.dedup_by(|next, last| {
            let joined = is_void(last[1], next[0]);
            last[1] = if joined { next[1] } else { last[1] };
            joined
        });
        if let Some(first) = inside.first_mut().filter(|first| first[0] > 0.0 && is_void(0.0, first[0])) {
            first[0] = 0.0;
        }
        if let Some(last) = inside.last_mut().filter(|last| last[1] < 1.0 && is_void(last[1], 1.0)) {
            last[1] = 1.0;
        }
    }
}

impl Shape for Mask {
    fn frame(&self) -> Frame<3> {
        self.frame
    }

    fn span(&self, u: Point<3>) -> [f64; 2] {
        let steps: Point<3> = from_fn(|k| u[k] * self.voxel[k]);
        let ends = |(run, y, z): ([u32; 2], usize, usize)| {
            run.map(|x| dot([f64::from(x), y as f64 + 0.5, z as f64 + 0.5], steps))
        };
        let ([lo, hi], aside) =
            (range(self.runs.all().flat_map(ends)), 0.5 * (steps[1].abs() + steps[2].abs()));
        add([lo - aside, hi + aside], [dot(self.frame.lo, u); 2])
    }

    fn volume(&self) -> f64 {
        self.volume
    }

    fn surface(&self) -> f64 {
        self.faces.iter().sum()
    }

    fn entry_measure(&self, v: Point<3>) -> f64 {
        0.5 * dot(self.faces, v.map(f64::abs))
    }

    fn contains(&self, p: Point<3>) -> bool {
        let at = self.in_voxels(p);
        self.pyramid.holds(at)
            || ((0..3).any(|k| self.plane_at(k, at[k]).is_some())
                && self.pyramid.nearest(at, true, self.voxel, self.slack) < self.slack)
    }

    fn boundary_distance(&self, p: Point<3>, limit: f64) -> f64 {
        let at = self.in_voxels(p);
        if !self.pyramid.holds(at) {
            return self.pyramid.nearest(at, true, self.voxel, limit);
        }
        let to_frame = (0..3).map(|k| at[k].min(self.runs.size()[k] as f64 - at[k]) * self.voxel[k]);
        self.pyramid.nearest(at, false, self.voxel, to_frame.fold(limit, f64::min))
    }

    fn clip_segment(&self, a: Point<3>, b: Point<3>, inside: &mut Vec<[f64; 2]>) {
        let (from, to) = (self.in_voxels(a), self.in_voxels(b));
        let planes: [Option<f64>; 3] =
            from_fn(|k| self.plane_at(k, from[k]).filter(|&x| self.plane_at(k, to[k]) == Some(x)));
        if planes == [None; 3] {
            self.walk(from, to, &mut |stretch| add_stretch(inside, stretch));
        } else {
            // A segment in a plane between voxels is inside wherever the voxels on either side are.
            let mut stretches = Vec::new();
            for sides in (0..8).filter(|sides| (0..3).all(|k| planes[k].is_some() || sides >> k & 1 == 0)) {
                let aside = |p: Point<3>| {
                    from_fn(|k| planes[k].map_or(p[k], |x| x - 0.5 + f64::from(sides >> k & 1)))
                };
                self.walk(aside(from), aside(to), &mut |stretch| stretches.push(stretch));
            }
            stretches.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
            stretches.into_iter().for_each(|stretch| add_stretch(inside, stretch));
        }
        if !inside.is_empty() && *inside != [[0.0, 1.0]] {
            self.close_gaps(a, b, inside);
        }
    }

    fn clip_row(&self, y: f64, z: f64, inside: &mut Vec<[f64; 2]>) {
        let (at, size) = (self.in_voxels([0.0, y, z]), self.runs.size());
        let row = self.runs.row((at[1] as usize).min(size[1] - 1), (at[2] as usize).min(size[2] - 1));
        inside.extend(row.iter().map(|run| run.map(|x| f64::from(x) / size[0] as f64)));
    }

    fn voxels(&self) -> Option<[usize; 3]> {
        Some(self.runs.size())
    }
}
