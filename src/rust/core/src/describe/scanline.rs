//! Where planar fibres meet a straight line.

use crate::geometry::vector::{distance, dot, sub, unit, wedge, Point};
use crate::geometry::Fibres;
use crate::{Error, Job, Result};

/// A place where a fibre crosses or touches the line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Crossing {
    /// The distance from the start of the line.
    pub position: f64,
    /// The fibre.
    pub fibre: usize,
    /// The angle between the two, up to π/2.
    pub angle: f64,
}

/// The crossings in order along the line. Places within `slack` of it are on it. A vertex on the line is one
/// crossing, and so is a stretch along it, at its middle.
pub fn scanline(
    pieces: &Fibres<2>,
    [from, to]: [Point<2>; 2],
    slack: f64,
    job: &Job,
) -> Result<Vec<Crossing>> {
    let u =
        unit(sub(to, from)).ok_or_else(|| Error::input("`from` and `to` are the same point. Give two."))?;
    let length = distance(from, to);
    let along = |p| dot(u, sub(p, from));
    let aside = |p| Some(wedge(u, sub(p, from))).filter(|offset| offset.abs() > slack).unwrap_or(0.0);
    let angle = |a, b| wedge(u, sub(b, a)).abs().atan2(dot(u, sub(b, a)).abs());
    let mut found = Vec::new();
    for (fibre, path) in pieces.parts() {
        job.check()?;
        let mut add = |least: f64, most: f64, angle| {
            if most >= -slack && least <= length + slack {
                let position = 0.5 * (least.clamp(0.0, length) + most.clamp(0.0, length));
                found.push(Crossing { position, fibre, angle });
            }
        };
        let mut next = 0;
        for run in path.chunk_by(|&a, &b| aside(a) == 0.0 && aside(b) == 0.0) {
            let (first, p) = (next, run[0]);
            next += run.len();
            if aside(p) == 0.0 {
                let extreme = |pick: fn(f64, f64) -> f64| run.iter().map(|&p| along(p)).fold(along(p), pick);
                let (before, after) = (path[first.saturating_sub(1)], path[next.min(path.len() - 1)]);
                add(
                    extreme(f64::min),
                    extreme(f64::max),
                    if run.len() > 1 { 0.0 } else { angle(before, after) },
                );
            } else if let Some(&q) = path.get(next).filter(|&&q| aside(p) * aside(q) < 0.0) {
                let position = along(p) + (along(q) - along(p)) * aside(p) / (aside(p) - aside(q));
                add(position, position, angle(p, q));
            }
        }
    }
    // A ring, or two parts of a fibre, can reach the line twice at one place.
    found.sort_by(|a, b| a.fibre.cmp(&b.fibre).then(a.position.total_cmp(&b.position)));
    found.dedup_by(|a, b| a.fibre == b.fibre && a.position - b.position <= slack);
    found.sort_by(|a, b| a.position.total_cmp(&b.position));
    Ok(found)
}
