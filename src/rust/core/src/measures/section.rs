//! The ellipses in which a plane cuts round fibres: from a pattern, or from a picture of a polished section.

use super::blobs::{blobs, NONE};
use super::ellipse::Ellipse;
use super::greys::{quantile, Greys};
use crate::geometry::vector::{lerp, sub, Point};
use crate::geometry::Fibres;
use crate::{Job, Result};

/// The narrowest ellipse that can be measured, in pixels.
const NARROWEST: f64 = 3.0;

/// Where the plane at the height `z` cuts some fibres: each fibre, and the ellipse that it has if its diameter is 1.
/// A vertex in the plane counts as above it.
pub fn plane_section(pieces: &Fibres<3>, z: f64) -> Vec<(usize, Ellipse)> {
    let below = |p: Point<3>| p[2] < z;
    let ellipse = |(fibre, a, b): (usize, Point<3>, Point<3>)| {
        let [dx, dy, dz] = sub(b, a);
        let [x, y, _] = lerp(a, b, (z - a[2]) / dz);
        let angle = dy.atan2(dx).rem_euclid(std::f64::consts::PI);
        (fibre, Ellipse { centre: [x, y], major: (dx.hypot(dy) / dz).hypot(1.0), minor: 1.0, angle })
    };
    pieces.edges().filter(|&(_, a, b)| below(a) != below(b)).map(ellipse).collect()
}

/// What a picture shows. Lengths are in widths of a pixel, from its lowest corner.
#[derive(Debug, Clone, Default)]
pub struct Polished {
    /// The ellipses whose centres are in the specimen, and whether its edge cuts each.
    pub ellipses: Vec<(Ellipse, bool)>,
    /// The grey value that parts fibres from matrix, in the middle of the picture.
    pub threshold: f64,
    /// Whether the fibres are brighter than that.
    pub bright: bool,
    /// The share of the foreground that lies in the ellipses, or in small parts of others at the edge.
    pub explained: f64,
    /// The number of blobs that are thick enough for fibres, but are no ellipses.
    pub misshapen: usize,
    merit: f64,
}

/// Finds the ellipses among grey values with x running fastest, whose pixels are `aspect` times as high as wide. Of
/// the thresholds and sides that are open, that is taken which gives most ellipses of like thickness, and little else.
pub fn polished_section(
    values: Vec<f64>,
    (size, aspect): ([usize; 2], f64),
    threshold: Option<f64>,
    bright: Option<bool>,
    job: &Job,
) -> Result<Polished> {
    let mut greys = Greys { values, size };
    // Smoothing leaves three eighths of it.
    let noise = 0.375 * greys.noise();
    greys.smooth(job)?;
    if threshold.is_none() {
        greys.level();
    }
    let mut best = Polished::default();
    job.begin(2);
    for side in [true, false].into_iter().filter(|&side| bright.is_none_or(|wanted| wanted == side)) {
        let sign = if side { 1.0 } else { -1.0 };
        for level in threshold.map_or_else(|| greys.thresholds(sign, 4.0 * noise), |level| vec![level]) {
            let found = at_threshold(&greys, aspect, level, side, job)?;
            // A higher threshold parts fibres more cleanly but thins them, so it has to find others.
            let same_fibres = best.bright == side
                && best.explained > 0.9
                && found.ellipses.len().abs_diff(best.ellipses.len()) * 10 <= best.ellipses.len();
            if found.merit > best.merit && !same_fibres {
                best = found;
            }
        }
        job.advance(1)?;
    }
    Ok(best)
}

/// A part of the foreground.
struct Blob {
    area: f64,
    cut: bool,
    /// Its ellipse, if it is one.
    ellipse: Option<Ellipse>,
    /// From 0 to 1: how much of that ellipse's outline shows, and how closely.
    clarity: f64,
}

/// The pixels of a picture, and the `threshold` that makes some of them foreground.
struct Split<'a> {
    greys: &'a Greys,
    aspect: f64,
    threshold: f64,
    inside: Vec<bool>,
}

impl Split<'_> {
    /// Parts the `chosen` pixels of the foreground by their `cores`. It gives the blob of each pixel, and the blobs.
    fn fit(&self, chosen: &[bool], cores: &[bool], job: &Job) -> Result<(Vec<u32>, Vec<Blob>)> {
        let Self { greys, aspect, threshold, .. } = *self;
        let (labels, moments) = blobs(greys, chosen, cores, job)?;
        let (mut outlines, mut cut) = (vec![Vec::new(); moments.len()], vec![false; moments.len()]);
        let place =
            |k: usize| [(k % greys.size[0]) as f64 + 0.5, ((k / greys.size[0]) as f64 + 0.5) * aspect];
        for (k, &label) in labels.iter().enumerate().filter(|pixel| *pixel.1 != NONE) {
            for next in greys.beside(k) {
                match next.filter(|&next| !greys.values[next].is_nan()) {
                    None => cut[label as usize] = true,
                    Some(next) if !self.inside[next] => {
                        let share = (greys.values[k] - threshold) / (greys.values[k] - greys.values[next]);
                        outlines[label as usize].push(lerp(place(k), place(next), share));
                    }
                    _ => {}
                }
            }
        }
        let mut found = Vec::with_capacity(moments.len());
        for ((outline, own), cut) in outlines.iter().zip(&moments).zip(cut) {
            job.check()?;
            let area = own.area() * aspect;
            // A ring, such as the blurred rim of something brighter, has the outline of an ellipse but not its area.
            let fits = |(e, misfit): &(Ellipse, f64)| {
                *misfit < 0.2 + 0.035 * e.minor
                    && e.minor >= NARROWEST
                    && (cut || area > 0.5 * e.major * e.minor)
            };
            let fit = Ellipse::fit(outline, [own.centre()[0], own.centre()[1] * aspect]).filter(fits);
            // The gaps between fibres can pass for ellipses, but little of their outline is free.
            let clarity = fit.map_or(0.0, |(e, misfit)| {
                let free = (outline.len() as f64 / (2.0 * e.breadths())).min(1.0);
                free * free / (1.0 + (misfit / (0.1 + 0.015 * e.minor)).powi(2))
            });
            found.push(Blob { area, cut, ellipse: fit.map(|fit| fit.0), clarity });
        }
        Ok((labels, found))
    }

    fn in_specimen(&self, [x, y]: Point<2>) -> bool {
        let ([width, height], y) = (self.greys.size, y / self.aspect);
        let in_frame = x >= 0.0 && y >= 0.0 && x < width as f64 && y < height as f64;
        in_frame && !self.greys.values[x as usize + y as usize * width].is_nan()
    }
}

fn at_threshold(greys: &Greys, aspect: f64, threshold: f64, bright: bool, job: &Job) -> Result<Polished> {
    let height = |k: usize| if bright { greys.values[k] - threshold } else { threshold - greys.values[k] };
    let pixels = || 0..greys.values.len();
    let split = Split { greys, aspect, threshold, inside: pixels().map(|k| height(k) > 0.0).collect() };
    let (labels, mut blobs) = split.fit(&split.inside, &split.inside, job)?;
    let whole = blobs.iter().filter(|blob| !blob.cut).filter_map(|blob| Some(blob.ellipse?.minor));
    let mut typical = quantile(whole.collect(), 0.5);
    // Blur closes the gaps in a clump of fibres, but leaves them fainter. So clumps are parted again by what is clearest.
    let is_clump = |blob: &Blob| {
        blob.ellipse.is_none_or(|e| e.minor > 1.5 * typical && blob.clarity < 0.3)
            && blob.area > typical * typical
    };
    let clumps: Vec<bool> =
        labels.iter().map(|&label| label != NONE && is_clump(&blobs[label as usize])).collect();
    if clumps.contains(&true) {
        let clear = 0.6 * quantile(pixels().map(height).filter(|&x| x > 0.0).collect(), 0.6);
        let cores: Vec<bool> = pixels().map(|k| clumps[k] && height(k) > clear).collect();
        blobs.retain(|blob| !is_clump(blob));
        blobs.extend(split.fit(&clumps, &cores, job)?.1);
        let whole = blobs.iter().filter(|blob| !blob.cut).filter_map(|blob| Some(blob.ellipse?.minor));
        typical = quantile(whole.collect(), 0.5);
    }
    let mut found = Polished { threshold, bright, ..Polished::default() };
    let (mut kept, mut total, round) = (0.0, 0.0, 0.25 * std::f64::consts::PI * typical * typical);
    for Blob { area, cut, ellipse, clarity } in blobs {
        // A cap at the edge fits some small ellipse, though the centre of its own lies outside.
        let plausible = |e: &Ellipse| match cut {
            true => (0.7..1.6).contains(&(e.minor / typical)) && area > 0.3 * e.major * e.minor,
            false => e.minor > 0.3 * typical,
        };
        match ellipse.filter(|e| plausible(e) && split.in_specimen(e.centre)) {
            Some(ellipse) => {
                found.ellipses.push((ellipse, cut));
                found.merit += f64::from((ellipse.minor / typical - 1.0).abs() < 0.3) * area.sqrt() * clarity;
                kept += area;
            }
            None if cut && area < 3.0 * round => continue,
            None => found.misshapen += usize::from(area > 0.5 * round),
        }
        total += area;
    }
    found.explained = if total > 0.0 { kept / total } else { 0.0 };
    found.merit *= found.explained;
    Ok(found)
}
