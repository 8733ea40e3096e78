//! From traced lines back to the picture: the pixels that they cover, and the grey values on and beside them.

use super::found::Line;
use super::view::{Picture, View};
use crate::geometry::path_length;
use crate::geometry::vector::advance;
use crate::scans::{quantile, Method, Recipe};
use crate::tracing::lines::tangent;
use crate::tracing::strand::weighted_median;
use crate::{Job, Result};

/// A line is cut from the picture itself if its contrast is this many times the usual step between neighbours.
const CLEAN: f64 = 8.0;

/// Whether each pixel is on a line. A clean line is cut at half its height, and a rough one is drawn at its width.
pub fn line_pixels(picture: &Picture, view: View, lines: &[Line], job: &Job) -> Result<Vec<bool>> {
    let (plane, zero) = picture.plane(View { shrink: 1, ..view }, job)?;
    let (grid, mut set) = (plane.grid(), vec![false; plane.values.len()]);
    let step = |[x, y]: [usize; 2]| f64::from(plane.pixel(x, y) - plane.pixel(x.saturating_sub(3), y)).abs();
    let noise = quantile(grid.scattered(20_000).map(step), 0.5);
    for line in lines {
        let radius = (0.5 * line.diameter / picture.grey.grid.mean_side()).max(0.71);
        let (is_clean, half) = (line.contrast > CLEAN * noise, line.ground - zero + 0.5 * line.contrast);
        for pair in line.path.windows(2) {
            grid.visit_near(
                pair[0],
                pair[1],
                if is_clean { 1.5 * radius + 2.0 } else { radius },
                |i, distance| {
                    set[i] |= !is_clean || distance < 0.5 || f64::from(plane.values[i]) > half;
                },
            );
        }
        job.check()?;
    }
    Ok(set)
}

/// The typical width, ground and contrast of some lines in the grey values, from which air can be told.
pub fn recipe_of(picture: &Picture, view: View, lines: &[Line]) -> Recipe {
    let (grey, side) = (&picture.grey, picture.grey.grid.least_side());
    let measured = lines.iter().filter(|line| !line.diameter.is_nan());
    let widths: Vec<_> = measured.map(|line| (line.diameter / side, path_length(&line.path))).collect();
    let (widest, mut pairs) = (quantile(widths.iter().map(|width| width.0), 0.9), Vec::new());
    for line in lines {
        for pair in line.path.windows(2).step_by(7) {
            let along = tangent(pair, 0, 1);
            let at = |t: f64| {
                let p = advance(pair[0], [-along[1], along[0]], t * (line.diameter / side + 2.0));
                grey.near([0, 1].map(|k| p[k] * grey.grid.side[k]))
            };
            pairs.extend([-1.0, 1.0].map(|way| [at(way), at(0.0) - at(way)]));
        }
    }
    let [ground, height] = [0, 1].map(|k| quantile(pairs.iter().map(|pair| pair[k]), 0.5));
    let method = if lines.is_empty() { Method::Nothing } else { Method::Network };
    let recipe = Recipe::new(method, [0.0, view.sign()]);
    let width = weighted_median(widths).unwrap_or(f64::NAN);
    Recipe { ground, contrast: (height / recipe.step()).abs(), width, widest, ..recipe }
}
