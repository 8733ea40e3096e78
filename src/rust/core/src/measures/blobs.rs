//! Parting the foreground of a picture into blobs, at the necks between those that touch.

use super::ellipse::Moments;
use super::greys::Greys;
use crate::numerics::Partition;
use crate::{Job, Result};

/// The label of the background.
pub(super) const NONE: u32 = u32::MAX;

/// The blob of each pixel, and the moments of each blob. It is a watershed of the depth in the `cores`, which
/// are all that is `inside`, or the clearest part of it.
pub(super) fn blobs(
    greys: &Greys,
    inside: &[bool],
    cores: &[bool],
    job: &Job,
) -> Result<(Vec<u32>, Vec<Moments>)> {
    let mut depths = depths_in(greys, inside, job)?;
    if cores != inside {
        depths
            .iter_mut()
            .zip(depths_in(greys, cores, job)?)
            .for_each(|(depth, core)| *depth = core + 0.01 * *depth);
    }
    let mut order: Vec<usize> = (0..inside.len()).filter(|&k| inside[k]).collect();
    order.sort_by_key(|&k| std::cmp::Reverse(depths[k].to_bits()));
    // Basins are numbered from the deepest on, so a class is named by its deepest.
    let (mut labels, mut basins) = (vec![NONE; inside.len()], Partition::new(order.len()));
    let (mut peaks, mut necks) = (Vec::new(), Vec::new());
    for &k in &order {
        job.check()?;
        let [left, right, below, above] = greys.beside(k);
        let corners = [below, above].map(|row| row.map_or([None; 4], |k| greys.beside(k)));
        let around = [left, right, below, above, corners[0][0], corners[0][1], corners[1][0], corners[1][1]];
        let around = around.map(|next| next.filter(|&next| labels[next] != NONE));
        let Some(deepest) = around.into_iter().flatten().max_by_key(|&next| depths[next].to_bits()) else {
            labels[k] = peaks.len() as u32;
            peaks.push(depths[k]);
            continue;
        };
        labels[k] = labels[deepest];
        for next in around.into_iter().flatten() {
            let pair = [k, next].map(|k| basins.root(labels[k] as usize));
            let lower = peaks[pair[0].max(pair[1])];
            if lower - depths[k] < (0.12 * lower).max(0.7) {
                basins.join(pair[0], pair[1]);
            } else if pair[0] != pair[1] {
                necks.push(pair);
            }
        }
    }
    let mut moments = vec![Moments::default(); peaks.len()];
    for &k in &order {
        let own = &mut moments[basins.root(labels[k] as usize)];
        *own = own.plus(Moments::of_pixel([k % greys.size[0], k / greys.size[0]].map(|x| x as f64 + 0.5)));
    }
    // A scratch or a pit parts an ellipse, and then its parts are fuller together than either is alone.
    for pair in necks {
        let [a, b] = pair.map(|basin| basins.root(basin));
        let both = moments[a].plus(moments[b]);
        if a != b && both.fullness() > moments[a].fullness().max(moments[b].fullness()).min(0.985) {
            basins.join(a, b);
            (moments[a.min(b)], moments[a.max(b)]) = (both, Moments::default());
        }
    }
    order.iter().for_each(|&k| labels[k] = basins.root(labels[k] as usize) as u32);
    Ok((labels, moments))
}

/// The distance from each pixel to the nearest that is known to be background, in pixels.
fn depths_in(greys: &Greys, inside: &[bool], job: &Job) -> Result<Vec<f32>> {
    let width = greys.size[0];
    let far = (width + greys.size[1]) as f32;
    let open = |k: usize| inside[k] || greys.values[k].is_nan();
    let mut upright: Vec<f32> = (0..inside.len()).map(|k| if open(k) { far } else { 0.0 }).collect();
    (width..inside.len()).for_each(|k| upright[k] = upright[k].min(upright[k - width] + 1.0));
    (width..inside.len()).rev().for_each(|k| upright[k - width] = upright[k - width].min(upright[k] + 1.0));
    let mut depths = vec![0.0; inside.len()];
    for (k, row) in upright.chunks(width).enumerate() {
        job.check()?;
        for x in (0..width).filter(|x| inside[k * width + x]) {
            let (mut least, mut step) = (row[x] * row[x], 1);
            while ((step * step) as f32) < least && step < width {
                for other in [x.wrapping_sub(step), x + step].into_iter().filter_map(|x| row.get(x)) {
                    least = least.min(other * other + (step * step) as f32);
                }
                step += 1;
            }
            depths[k * width + x] = least.sqrt();
        }
    }
    Ok(depths)
}
