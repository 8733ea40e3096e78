//! Thinning of thick lines, by Guo and Hall's two alternating passes (1989).

use super::Grid;
use crate::{Job, Result};

/// The steps to the eight neighbours, clockwise from the one above. Those at even places share a side.
pub const RING: [[isize; 2]; 8] = [[0, 1], [1, 1], [1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1]];

/// Which of the neighbours in the [`RING`] of a pixel are set. None is beyond the frame.
#[inline]
pub fn ring(grid: Grid<2>, set: &[bool], pixel: usize) -> [bool; 8] {
    let ([x, y], [width, height]) = (grid.cell(pixel), grid.size);
    RING.map(|[i, j]| {
        let (x, y) = (x.wrapping_add_signed(i), y.wrapping_add_signed(j));
        x < width && y < height && set[y * width + x]
    })
}

/// The number of separate lines among the neighbours.
fn branches(n: [bool; 8]) -> usize {
    (0..4).filter(|&k| !n[2 * k] && (n[2 * k + 1] || n[(2 * k + 2) % 8])).count()
}

fn erodes(n: [bool; 8], pass: usize) -> bool {
    let pairs =
        |shift: usize| (0..4).filter(|&k| n[(2 * k + shift) % 8] || n[(2 * k + shift + 1) % 8]).count();
    let at = |k: usize| n[(k + 4 * pass) % 8];
    branches(n) == 1 && (2..=3).contains(&pairs(0).min(pairs(1))) && !((at(0) || at(1) || !at(3)) && at(2))
}

/// Thins the set to lines one pixel thick, with the same parts and holes, and returns their pixels.
pub fn thin(grid: Grid<2>, set: &mut [bool], job: &Job) -> Result<Vec<usize>> {
    let mut left: Vec<usize> = (0..set.len()).filter(|&i| set[i]).collect();
    loop {
        let before = left.len();
        for pass in 0..2 {
            let mut gone = Vec::new();
            left.retain(|&pixel| {
                let goes = erodes(ring(grid, set, pixel), pass);
                gone.extend(goes.then_some(pixel));
                !goes
            });
            gone.into_iter().for_each(|pixel| set[pixel] = false);
            job.check()?;
        }
        if left.len() == before {
            return Ok(left);
        }
    }
}
