//! One value that fills what was not scanned: zeros round a reconstruction, or -9999 in a lost slice.

use super::grey::Grey;
use super::stats::quantile;
use crate::scans::Values;
use crate::{Job, Result};
use std::array::from_fn;

/// Which cells of a coarse view of the whole are in the specimen, if those of some `value` are padding: the rest is
/// then a solid body with values of its own. On a background that is clipped or free of noise, the rest is thin.
///
/// A sheet of padding within the specimen stays in it if it is only a cell or two thick, and so does a pore.
pub fn unpadded<const D: usize>(overview: &Values<D>, value: f64, job: &Job) -> Result<Option<Vec<bool>>> {
    let grid = overview.grid;
    let equal = overview.map(job, |own| u8::from(own == value))?;
    let mut padded = Grey { grid, levels: equal.clone() };
    padded.erode([1; D], job)?;
    padded.dilate([1; D], job)?;
    for (axis, end) in (0..D).flat_map(|axis| [(axis, 0), (axis, grid.size[axis] - 1)]) {
        let [lo, hi] =
            [[0; D], grid.size.map(|n| n - 1)].map(|cell| from_fn(|k| if k == axis { end } else { cell[k] }));
        let mut filled = true;
        grid.visit_box(lo, hi, |cell| filled &= equal[grid.index(cell)] > 0);
        grid.visit_box(lo, hi, |cell| padded.levels[grid.index(cell)] |= u8::from(filled));
    }
    let mut body = Grey { grid, levels: vec![1; grid.count()] };
    for first in 0..grid.count() {
        let faces =
            |cell: [usize; D]| (0..D).filter(|&k| cell[k] == 0 || cell[k] + 1 == grid.size[k]).count();
        if padded.levels[first] > 0 && faces(grid.cell(first)) >= D - 1 {
            let part = grid.flood(first, |i| std::mem::take(&mut padded.levels[i]) > 0);
            part.iter().for_each(|&i| body.levels[i] = 0);
            job.check()?;
        }
    }
    let inside: Vec<bool> = body.levels.iter().map(|&level| level > 0).collect();
    let count = inside.iter().filter(|&&inside| inside).count();
    body.erode(grid.size.map(|n| n.div_ceil(30)), job)?;
    let core = body.levels.iter().filter(|&&level| level > 0).count();
    let own =
        || grid.scattered(20_000).filter(|&cell| inside[grid.index(cell)]).map(|cell| overview.at(cell));
    // Thick fibres on a blank background have most of their cells at the far end of their values. A matrix has not.
    let [low, middle, high] =
        [0.001, 0.5, 0.999].map(|share| quantile(own().filter(|&own| own != value), share));
    let fades = (low - value).abs().min((high - value).abs()) < 0.1 * (high - low);
    let plateau = (middle - value).abs() > 0.85 * (low - value).abs().max((high - value).abs());
    let rare = 4 * own().filter(|&own| own == value).count() < own().count();
    Ok((2 * core > count && 20 * count > grid.count() && low < high && rare && !(fades && plateau))
        .then_some(inside))
}
