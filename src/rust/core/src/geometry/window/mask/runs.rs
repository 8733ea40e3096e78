//! A set of voxels, as the runs of them along x.

use crate::geometry::vector::Point;
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// Runs are counted in R's integers.
const MOST_VOXELS: f64 = i32::MAX as f64;

/// Adds the runs at some y and z to an empty list.
type RowOfRuns<'a> = dyn Fn(usize, usize, &mut Vec<[u32; 2]>) + Sync + 'a;

/// Some of the voxels of a grid.
#[derive(Debug, Clone, PartialEq)]
pub struct Runs {
    size: [usize; 3],
    /// The first voxel of each run, and the one after its last. Rows follow each other with y running fastest.
    runs: Vec<[u32; 2]>,
    starts: Vec<u32>,
}

impl Runs {
    /// The voxels of which `is_set` holds, given their number with x running fastest.
    pub fn of(size: [usize; 3], is_set: impl Fn(usize) -> bool + Sync, job: &Job) -> Result<Self> {
        let row = |y: usize, z: usize, runs: &mut Vec<[u32; 2]>| {
            let (first, mut x) = ((z * size[1] + y) * size[0], 0);
            while let Some(from) = (x..size[0]).find(|x| is_set(first + x)) {
                x = (from..size[0]).find(|x| !is_set(first + x)).unwrap_or(size[0]);
                runs.push([from as u32, x as u32]);
            }
        };
        Self::by_rows(size, &row, job)
    }

    /// From the lengths of the alternate runs outside and inside, which go on from one row to the next.
    pub fn from_lengths(size: [usize; 3], lengths: &[i32]) -> Result<Self> {
        let count = size.iter().map(|&n| n as f64).product::<f64>();
        let total = lengths.iter().map(|&length| f64::from(length)).sum::<f64>();
        if !(1.0..=MOST_VOXELS).contains(&count) || total != count || lengths.iter().any(|&length| length < 0)
        {
            return Err(Error::input(
                "The mask of the window is damaged. Build it again with mask_window().",
            ));
        }
        let (mut all, mut at) = (Self { size, runs: Vec::new(), starts: Vec::new() }, 0);
        for (k, &length) in lengths.iter().enumerate() {
            let end = at + length as usize;
            while k % 2 == 1 && at < end {
                let (row, from) = (at / size[0], at % size[0]);
                let to = size[0].min(from + end - at);
                all.starts.resize(row + 1, all.runs.len() as u32);
                all.runs.push([from as u32, to as u32]);
                at += to - from;
            }
            at = end;
        }
        all.starts.resize(size[1] * size[2] + 1, all.runs.len() as u32);
        Ok(all)
    }

    fn by_rows(size: [usize; 3], row: &RowOfRuns<'_>, job: &Job) -> Result<Self> {
        let layer = |z: usize| {
            let (mut runs, mut counts, mut own) = (Vec::new(), Vec::new(), Vec::new());
            for y in 0..size[1] {
                job.check()?;
                own.clear();
                row(y, z, &mut own);
                runs.extend_from_slice(&own);
                counts.push(own.len() as u32);
            }
            job.advance(1).map(|()| (runs, counts))
        };
        job.begin(size[2]);
        let (mut all, mut total) = (Self { size, runs: Vec::new(), starts: vec![0] }, 0);
        for first in (0..size[2]).step_by(32) {
            let layers =
                (first..size[2].min(first + 32)).into_par_iter().map(layer).collect::<Result<Vec<_>>>()?;
            for (runs, counts) in layers {
                all.runs.extend(runs);
                all.starts.extend(counts.into_iter().map(|count| {
                    total += count;
                    total
                }));
            }
            job.check_memory(
                32.0 * f64::from(total),
                "So ragged a mask",
                "Smooth it, or use larger voxels.",
            )?;
        }
        Ok(all)
    }

    /// The number of voxels along each side of the grid.
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// The runs at some y and z.
    #[inline]
    pub(super) fn row(&self, y: usize, z: usize) -> &[[u32; 2]] {
        let row = z * self.size[1] + y;
        &self.runs[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    /// Every run, with its y and z.
    pub(super) fn all(&self) -> impl Iterator<Item = ([u32; 2], usize, usize)> + '_ {
        let rows = (0..self.size[2]).flat_map(|z| (0..self.size[1]).map(move |y| (y, z)));
        rows.flat_map(|(y, z)| self.row(y, z).iter().map(move |&run| (run, y, z)))
    }

    /// What [`Self::from_lengths`] takes.
    pub fn lengths(&self) -> Vec<i32> {
        let (mut lengths, mut at) = (Vec::<i32>::new(), 0);
        for ([from, to], y, z) in self.all() {
            let first = (z * self.size[1] + y) * self.size[0] + from as usize;
            match lengths.last_mut() {
                Some(last) if first == at => *last += (to - from) as i32,
                _ => lengths.extend([(first - at) as i32, (to - from) as i32]),
            }
            at = first + (to - from) as usize;
        }
        let rest = self.size.iter().product::<usize>() - at;
        lengths.extend((rest > 0).then_some(rest as i32));
        lengths
    }

    /// The same voxels in the smallest grid, and the voxels cut off below it. `None` if there are none.
    pub fn cropped(&self, job: &Job) -> Result<Option<(Self, [usize; 3])>> {
        let (mut lo, mut hi) = (self.size, [0; 3]);
        for ([from, to], y, z) in self.all() {
            lo = [lo[0].min(from as usize), lo[1].min(y), lo[2].min(z)];
            hi = [hi[0].max(to as usize), hi[1].max(y + 1), hi[2].max(z + 1)];
        }
        if self.runs.is_empty() {
            return Ok(None);
        }
        let row = |y: usize, z: usize, runs: &mut Vec<[u32; 2]>| {
            runs.extend(self.row(y + lo[1], z + lo[2]).iter().map(|run| run.map(|x| x - lo[0] as u32)));
        };
        Ok(Some((Self::by_rows([0, 1, 2].map(|k| hi[k] - lo[k]), &row, job)?, lo)))
    }

    /// The voxels whose centres are more than `distance` from that of any voxel outside. Along the axes the
    /// distance is rounded to whole voxels, and a voxel that touches the outside goes in any case.
    pub fn eroded(&self, voxel: Point<3>, distance: f64, job: &Job) -> Result<Self> {
        let far = voxel.map(|side| (distance / side).round().clamp(1.0, MOST_VOXELS) as usize);
        if (0..3).any(|k| 2 * far[k] >= self.size[k]) {
            return Self::by_rows(self.size, &|_, _, _| (), job);
        }
        // The rows around a voxel that must be inside, and how far along x. Those furthest out fail soonest.
        let mut rows = Vec::new();
        for (y, z) in (0..=2 * far[1]).flat_map(|y| (0..=2 * far[2]).map(move |z| (y, z))) {
            let aside = [y.abs_diff(far[1]), z.abs_diff(far[2])];
            let room = (1.0 + 1e-6) * distance.powi(2)
                - (aside[0] as f64 * voxel[1]).powi(2)
                - (aside[1] as f64 * voxel[2]).powi(2);
            let least = if aside == [0, 0] { far[0] } else { usize::from(aside[0].max(aside[1]) == 1) };
            if room >= 0.0 || least > 0 || aside.contains(&0) {
                rows.push((y, z, least.max((room.max(0.0).sqrt() / voxel[0]) as usize) as u32));
            }
        }
        rows.sort_by_key(|row| row.2);
        let row = |y: usize, z: usize, kept: &mut Vec<[u32; 2]>| {
            if y < far[1] || z < far[2] || y + far[1] >= self.size[1] || z + far[2] >= self.size[2] {
                return;
            }
            kept.extend_from_slice(self.row(y, z));
            let mut common = Vec::new();
            for &(j, k, reach) in &rows {
                intersect(kept, self.row(y + j - far[1], z + k - far[2]), reach, &mut common);
                std::mem::swap(kept, &mut common);
                if kept.is_empty() {
                    break;
                }
            }
        };
        Self::by_rows(self.size, &row, job)
    }
}

/// Sets `common` to what `runs` share with `others`, when these are shortened by `reach` at both ends.
fn intersect(runs: &[[u32; 2]], others: &[[u32; 2]], reach: u32, common: &mut Vec<[u32; 2]>) {
    common.clear();
    let (mut i, mut j) = (0, 0);
    while i < runs.len() && j < others.len() {
        let end = others[j][1].saturating_sub(reach);
        let (from, to) = (runs[i][0].max(others[j][0] + reach), runs[i][1].min(end));
        if from < to {
            common.push([from, to]);
        }
        (i, j) = if runs[i][1] < end { (i + 1, j) } else { (i, j + 1) };
    }
}
