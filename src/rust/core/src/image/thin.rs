//! The centre lines of a line image.

use super::{Bitmap, Pixel};
use crate::scans::{ring, thin, Grid, RING};
use crate::{Job, Result};

/// The centre lines, one pixel thick, without the spurs that rough edges leave.
pub fn thinned(image: &Bitmap, job: &Job) -> Result<Bitmap> {
    let (grid, area) = (image.grid, image.count(Pixel::Line));
    let mut set: Vec<bool> = image.pixels.iter().map(|&pixel| pixel == Pixel::Line).collect();
    let left = thin(grid, &mut set, job)?;
    let longest = area.div_ceil(left.len().max(1));
    let spurs: Vec<_> = left.iter().filter_map(|&tip| spur(grid, &set, tip, longest)).flatten().collect();
    spurs.into_iter().for_each(|pixel| set[pixel] = false);
    let kept =
        |(&pixel, stays): (&Pixel, bool)| if pixel == Pixel::Line && !stays { Pixel::Empty } else { pixel };
    Ok(Bitmap { grid, pixels: image.pixels.iter().zip(set).map(kept).collect() })
}

/// The pixels from a free end to a junction, if there are no more than `longest`.
fn spur(grid: Grid<2>, set: &[bool], tip: usize, longest: usize) -> Option<Vec<usize>> {
    if ring(grid, set, tip).iter().filter(|&&set| set).count() != 1 {
        return None;
    }
    let (mut path, mut here) = (Vec::new(), tip);
    while path.len() <= longest {
        let around = ring(grid, set, here);
        let step = |k: usize| here.wrapping_add_signed(RING[k][0] + RING[k][1] * grid.size[0] as isize);
        let mut onward = (0..8).filter(|&k| around[k]).map(step).filter(|pixel| path.last() != Some(pixel));
        let (next, forks) = (onward.next()?, onward.next().is_some());
        if forks {
            return Some(path);
        }
        path.push(here);
        here = next;
    }
    None
}
