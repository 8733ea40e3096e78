//! Recognising a section across fibres, whose round faces and the webs between them are no lines.

use super::view::{Picture, View};
use crate::scans::{quantile, Grid};
use crate::tracing::filter::Plane;
use crate::{Job, Result};

/// The side of the part that is looked at, in the view's pixels.
const SIDE: usize = 640;

/// Whether many bodies of one thickness and little length fill much of the middle of a picture.
pub fn has_round_bodies(picture: &Picture, view: View, job: &Job) -> Result<bool> {
    let whole = picture.plane(view, job)?.0;
    let size = whole.size.map(|n| n.min(SIDE));
    let first = [0, 1].map(|k| (whole.size[k] - size[k]) / 2);
    let plane = Plane::from_fn(size, |x, y| whole.pixel(first[0] + x, first[1] + y)).blurred([0.8; 2]);
    let values = || plane.values.iter().step_by(7).map(|&value| f64::from(value));
    let middle = (0.5 * (quantile(values(), 0.03) + quantile(values(), 0.97))) as f32;
    let shows = |sign: f32| {
        let inside =
            plane.values.iter().map(|value| if sign * (value - middle) > 0.0 { f32::MAX } else { 0.0 });
        is_bodies(plane.grid(), inside.collect())
    };
    Ok(shows(1.0) || shows(-1.0))
}

/// `depths` are 0 outside one phase, and huge in it.
fn is_bodies(grid: Grid<2>, mut depths: Vec<f32>) -> bool {
    let share = depths.iter().filter(|&&depth| depth > 0.0).count() as f64 / depths.len() as f64;
    // Two sweeps give the distance from the other phase, to some per cent.
    for _ in 0..2 {
        for i in 0..depths.len() {
            let [x, y] = grid.cell(i);
            for (dx, dy, step) in [(-1, 0, 1.0), (0, -1, 1.0), (-1, -1, 1.4), (1, -1, 1.4)] {
                let cell = [x.wrapping_add_signed(dx), y.wrapping_add_signed(dy)];
                if cell[0] < grid.size[0] && cell[1] < grid.size[1] {
                    depths[i] = depths[i].min(depths[grid.index(cell)] + step);
                }
            }
        }
        depths.reverse();
    }
    // In a disc, a tenth of the area is deeper than 0.68 radii. The cores beyond that depth do not touch.
    let deep =
        quantile(depths.iter().filter(|&&depth| depth > 0.0).map(|&depth| f64::from(depth)), 0.9) as f32;
    if !(0.06..0.8).contains(&share) || deep < 2.0 {
        return false;
    }
    let (mut radii, mut areas) = (Vec::new(), [0, 0]);
    for first in 0..depths.len() {
        if depths[first] >= 0.85 * deep {
            let mut radius = 0.0f32;
            let core = grid.flood(first, |i| {
                radius = radius.max(depths[i]);
                depths[i] >= 0.85 * deep && std::mem::take(&mut depths[i]) > 0.0
            });
            let [lo, hi] = crate::numerics::bounds(core.iter().map(|&i| grid.centre(grid.cell(i))));
            let is_body = (hi[0] - lo[0]).hypot(hi[1] - lo[1]) < 5.0 * f64::from(radius);
            areas[usize::from(is_body)] += core.len();
            radii.extend(is_body.then_some(f64::from(radius)));
        }
    }
    // The cores of a texture barely reach that depth, and those of discs pass it by far.
    let [small, usual, large] = [0.25, 0.5, 0.9].map(|share| quantile(radii.iter().copied(), share));
    let filled =
        radii.iter().map(|radius| std::f64::consts::PI * radius * radius).sum::<f64>() / depths.len() as f64;
    let are_alike = small > 1.15 * f64::from(deep) && large < 1.5 * usual;
    radii.len() >= 8 && areas[1] > 3 * areas[0] && are_alike && filled > 0.35 * share
}
