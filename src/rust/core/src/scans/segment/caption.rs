//! Scale bars, rulers, lettering and data strips, which an instrument draws over a picture.
//!
//! They are pure white or black, have sharp edges, lie near the picture's edge, and are lined up with it.

use super::stats::quantile;
use crate::scans::Values;
use crate::{Job, Result};
use std::array::from_fn;

/// The first and the last pixel of a rectangle.
pub type Patch = [[usize; 2]; 2];

/// A connected set of pure pixels.
struct Glyph {
    patch: Patch,
    area: usize,
    /// Whether one row or column of it runs from end to end of its longer side.
    ruled: bool,
}

fn extent(patch: Patch) -> [usize; 2] {
    from_fn(|k| patch[1][k] + 1 - patch[0][k])
}

fn merged(a: Patch, b: Patch) -> Patch {
    [from_fn(|k| a[0][k].min(b[0][k])), from_fn(|k| a[1][k].max(b[1][k]))]
}

/// The bands along the top and the bottom that are mostly of one value, in a picture that is not.
fn strips(pixels: &[f32], [width, height]: [usize; 2]) -> Vec<Patch> {
    let is_plain = |y: usize| {
        let row = &pixels[y * width..][..width];
        2 * row.windows(2).filter(|pair| pair[0] == pair[1]).count() > width
    };
    let is_textured = |y: usize| {
        let row = &pixels[y * width..][..width];
        3 * row.windows(2).filter(|pair| pair[0] == pair[1] || pair[0].is_nan()).count() < width
    };
    let band = |row: &dyn Fn(usize) -> usize| {
        let count = (0..height).take_while(|&k| is_plain(row(k))).count();
        let stands_out = count >= 6
            && 3 * count < height
            && (count + 1..height.min(4 * count)).all(|k| is_textured(row(k)) || k > 2 * height / 3);
        stands_out.then(|| [[0, row(0).min(row(count - 1))], [width - 1, row(0).max(row(count - 1))]])
    };
    [band(&|k| k), band(&|k| height - 1 - k)].into_iter().flatten().collect()
}

/// The sets of pixels at the `pure` value from which the values fall at once towards the usual one, which is 0.
fn glyphs(values: &Values<2>, pixels: &[f32], pure: f32) -> Vec<Glyph> {
    let (grid, away) = (values.grid, |i: usize| f64::from(1.0 - pixels[i] / pure));
    let mut open: Vec<bool> = (0..pixels.len()).map(|i| away(i) < 0.15).collect();
    let mut found = Vec::new();
    for first in 0..pixels.len() {
        if !open[first] {
            continue;
        }
        let part = grid.flood(first, |i| std::mem::take(&mut open[i]));
        let mut rim = Vec::new();
        part.iter().for_each(|&i| {
            grid.visit_around(grid.cell(i), |j| rim.extend(Some(away(j)).filter(|&d| d >= 0.15)))
        });
        let is_drawn = quantile(part.iter().map(|&i| away(i)), 0.5) < 0.03 && quantile(rim, 0.5) > 0.6;
        let patch = part.iter().map(|&i| [grid.cell(i); 2]).fold([grid.cell(first); 2], merged);
        if is_drawn && part.len() >= 4 {
            let (sides, mut counts) = (extent(patch), vec![0; extent(patch)[0].min(extent(patch)[1])]);
            let across = usize::from(sides[0] >= sides[1]);
            part.iter().for_each(|&i| counts[grid.cell(i)[across] - patch[0][across]] += 1);
            let ruled = counts.iter().any(|&count| count + 1 >= sides[1 - across]);
            found.push(Glyph { patch, area: part.len(), ruled });
        }
    }
    found
}

/// Whether some neighbouring glyphs hold a bar, or stand in a row as letters and ticks do.
fn is_caption(group: &[&Glyph]) -> bool {
    let is_bar = |glyph: &&Glyph| {
        let [a, b] = extent(glyph.patch);
        let (long, short) = (a.max(b), a.min(b));
        // A bar with ticks at its ends fills less of its rectangle.
        glyph.ruled
            && long >= 12
            && short >= 2
            && (10 * glyph.area >= 9 * a * b && long >= 3 * short || group.len() > 1 && long >= 6 * short)
    };
    let in_row = |glyph: &&Glyph, k: usize| {
        let alike =
            |other: &&&Glyph| (0..2).all(|end| other.patch[end][k].abs_diff(glyph.patch[end][k]) <= 1);
        let count = group.iter().filter(alike).count();
        extent(glyph.patch)[k] >= 5 && count >= 3 && 3 * count >= group.len()
    };
    group.iter().any(|glyph| is_bar(glyph) || in_row(glyph, 0) || in_row(glyph, 1))
}

/// Whether a group of glyphs is clear of `all` others. Where the picture's own lines have the same ink, a caption has
/// to be, and a bar without letters has to be solid.
fn stands_apart(group: &[&Glyph], patch: Patch, all: &[Glyph]) -> bool {
    let others = || all.iter().filter(|glyph| merged(patch, glyph.patch) != patch);
    let own: usize = group.iter().map(|glyph| glyph.area).sum();
    let is_small = |glyph: &&Glyph| {
        extent(glyph.patch).iter().product::<usize>() < 4 * extent(patch).iter().product::<usize>()
    };
    let meets = |glyph: &Glyph| {
        (0..2).all(|k| glyph.patch[0][k] <= patch[1][k] + 2 && patch[0][k] <= glyph.patch[1][k] + 2)
    };
    let is_solid = own == extent(patch).iter().product() && extent(patch).iter().all(|&side| side >= 3);
    others().map(|glyph| glyph.area).sum::<usize>() < 3 * own
        || ((group.len() > 2 || is_solid) && !others().filter(is_small).any(meets))
}

/// The rectangles that hold captions.
pub fn captions(values: &Values<2>, job: &Job) -> Result<Vec<Patch>> {
    let usual = quantile(values.spread(10_000), 0.5);
    let (size, pixels) = (values.grid.size, values.map(job, |value| (value - usual) as f32)?);
    let mut patches = strips(&pixels, size);
    for pure in values.range(job)?.into_iter().filter(|&pure| pure != usual) {
        let all = glyphs(values, &pixels, (pure - usual) as f32);
        let at_margin = |patch: Patch| {
            let near_edge = (0..2).any(|k| 4 * patch[1][k] < size[k] || 4 * patch[0][k] > 3 * size[k]);
            near_edge
                && (0..2)
                    .all(|k| 2 * extent(patch)[k] < size[k] && patch[0][k] > 0 && patch[1][k] + 1 < size[k])
        };
        let mut left: Vec<&Glyph> = all.iter().filter(|glyph| at_margin(glyph.patch)).take(2000).collect();
        while let Some(first) = left.pop() {
            let (mut group, mut done) = (vec![first], 0);
            while let Some(own) = group.get(done).map(|glyph| glyph.patch) {
                let tall = |patch: Patch| extent(patch)[1].min(3 * extent(patch)[0] + 6);
                let is_near = |other: &&Glyph| {
                    let reach = 2 * tall(own).max(tall(other.patch));
                    (0..2).all(|k| {
                        other.patch[0][k] <= own[1][k] + reach && own[0][k] <= other.patch[1][k] + reach
                    })
                };
                group.extend(left.iter().copied().filter(is_near));
                left.retain(|glyph| !is_near(glyph));
                done += 1;
            }
            let patch = group.iter().fold(first.patch, |patch, glyph| merged(patch, glyph.patch));
            let is_new = !patches.iter().any(|&known| merged(known, patch) == known);
            if is_new
                && is_caption(&group)
                && stands_apart(&group, patch, &all)
                && 5 * extent(patch).iter().product::<usize>() < pixels.len()
            {
                patches.push([
                    patch[0].map(|k| k.saturating_sub(2)),
                    from_fn(|k| (patch[1][k] + 2).min(size[k] - 1)),
                ]);
            }
            job.check()?;
        }
    }
    // No instrument scatters its captions all over.
    Ok(if patches.len() > 6 { Vec::new() } else { patches })
}
