//! From fibres to pixels and voxels. Coordinates start at the grid's corner.

use crate::geometry::vector::{distance, distance_to_segment, dot, lerp, sub, unit, Point};
use crate::geometry::{Fibres, Window};
use crate::random::stream;
use crate::scans::Grid;
use crate::{Job, Result};
use rand::Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

/// Which pixels a line sets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    /// Every pixel that it hits.
    Covering,
    /// One pixel in each column that it crosses, or in each row if it is steep.
    Thin,
    /// Every pixel whose centre is within half this width.
    Thick(f64),
}

/// Visits the edges within `margin` of the grid, in pieces no longer than `longest`, each with its part.
fn visit_pieces<const D: usize>(
    fibres: &Fibres<D>,
    grid: &Grid<D>,
    margin: f64,
    longest: f64,
    job: &Job,
    mut visit: impl FnMut(usize, Point<D>, Point<D>),
) -> Result<()> {
    let frame =
        Window::cuboid([-margin; D], std::array::from_fn(|k| grid.size[k] as f64 * grid.side[k] + margin))?;
    let edges = |part| fibres.part(part).windows(2).map(move |edge| (part, edge[0], edge[1]));
    for (part, a, b) in (0..fibres.part_count()).flat_map(edges) {
        let Some([a, b]) =
            frame.frame().clip(a, b, frame.slack()).map(|shares| shares.map(|t| lerp(a, b, t)))
        else {
            continue;
        };
        let pieces = (distance(a, b) / longest).ceil().max(1.0);
        for k in (0..pieces as usize).map(|k| k as f64) {
            visit(part, lerp(a, b, k / pieces), lerp(a, b, (k + 1.0) / pieces));
            job.check()?;
        }
    }
    Ok(())
}

/// Whether each pixel is set.
pub fn digitise(fibres: &Fibres<2>, grid: &Grid<2>, rule: Rule, job: &Job) -> Result<Vec<bool>> {
    let mut set = vec![false; grid.count()];
    if let Rule::Thick(width) = rule {
        visit_pieces(fibres, grid, width, 2.0 * width.max(grid.side[0]), job, |_, a, b| {
            grid.visit_near(a, b, 0.5 * width, |i, _| set[i] = true);
        })?;
        return Ok(set);
    }
    visit_pieces(fibres, grid, 0.0, f64::INFINITY, job, |_, a, b| {
        let [a, b] = [a, b].map(|p| [p[0] / grid.side[0], p[1] / grid.side[1]]);
        let major = usize::from((b[1] - a[1]).abs() > (b[0] - a[0]).abs());
        let minor = 1 - major;
        let (from, to) = (a[major].min(b[major]), a[major].max(b[major]));
        let slope = if to > from { (b[minor] - a[minor]) / (b[major] - a[major]) } else { 0.0 };
        let row = |x: f64| ((a[minor] + slope * (x - a[major])) as usize).min(grid.size[minor] - 1);
        for column in from as usize..(to.ceil() as usize).min(grid.size[major]) {
            let x = column as f64;
            let rows = match rule {
                Rule::Thin if !(from..=to).contains(&(x + 0.5)) => continue,
                Rule::Thin => [row(x + 0.5); 2],
                _ => [row(x.max(from)), row((x + 1.0).min(to))],
            };
            for row in rows {
                set[grid.index(if major == 0 { [column, row] } else { [row, column] })] = true;
            }
        }
    })?;
    Ok(set)
}

/// A simulated scan of cut wires: 64 in the background and 192 in a fibre, with a ramp between
/// that is a cell and a half wide. `noise` is the standard deviation of white noise over that contrast.
pub fn scan(
    fibres: &Fibres<3>,
    diameters: &[f64],
    grid: &Grid<3>,
    noise: f64,
    seed: u64,
    job: &Job,
) -> Result<Vec<u8>> {
    let ramp = 1.5 * grid.side.iter().product::<f64>().cbrt();
    let widest = diameters.iter().fold(ramp, |a, &b| a.max(b));
    let mut levels = vec![64; grid.count()];
    visit_pieces(fibres, grid, widest, 2.0 * widest, job, |part, a, b| {
        let reach = 0.5 * (diameters[fibres.owners()[part] as usize % diameters.len()] + ramp);
        let (path, last) = (fibres.part(part), fibres.part(part).len() - 1);
        let ends = [(path[0], path[1]), (path[last], path[last - 1])];
        let near = |&&(end, _): &&(Point<3>, Point<3>)| {
            path[0] != path[last] && distance_to_segment(end, a, b) < reach + ramp
        };
        let faces: Vec<_> =
            ends.iter().filter(near).filter_map(|&(end, next)| Some((end, unit(sub(next, end))?))).collect();
        grid.visit_near(a, b, reach, |i, distance| {
            let within = |&(end, inward): &(Point<3>, Point<3>)| {
                (0.5 + dot(sub(grid.centre(grid.cell(i)), end), inward) / ramp).clamp(0.0, 1.0)
            };
            let filled = ((reach - distance) / ramp).min(1.0) * faces.iter().map(within).product::<f64>();
            levels[i] = levels[i].max((64.5 + 128.0 * filled) as u8);
        });
    })?;
    if noise > 0.0 {
        let chunks = levels.par_chunks_mut(1 << 16);
        job.begin(chunks.len());
        chunks.enumerate().try_for_each(|(k, chunk)| {
            let mut random = stream(seed, k as u64);
            for level in chunk {
                *level =
                    (f64::from(*level) + 0.5 + 128.0 * noise * random.sample::<f64, _>(StandardNormal)) as u8;
            }
            job.advance(1)
        })?;
    }
    Ok(levels)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::random_walks;

    #[test]
    fn the_covering_rule_sets_the_pixels_that_a_segment_hits() {
        let fibres = random_walks::<2>(&mut stream(3, 0), 12, 20.0, 2, 7.0);
        let grid = Grid { size: [20, 40], side: [1.0, 0.5] };
        let set = digitise(&fibres, &grid, Rule::Covering, &Job::default()).unwrap();
        for (i, &set) in set.iter().enumerate() {
            let [x, y] = grid.centre(grid.cell(i));
            let pixel = Window::cuboid([x - 0.5, y - 0.25], [x + 0.5, y + 0.25]).unwrap();
            assert_eq!(
                set,
                fibres.edges().any(|(_, a, b)| pixel.frame().clip(a, b, pixel.slack()).is_some())
            );
        }
    }
}
