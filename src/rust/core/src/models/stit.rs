//! Planar STIT tessellations, by repeated division of cells (Nagel and Weiß).

use crate::geometry::vector::{add, bounds, distance, lerp, resize, sub, wedge, Point};
use crate::geometry::{Fibres, Window};
use crate::laws::DirectionLaw;
use crate::random::Random;
use crate::{Job, Result};
use rand::Rng;
use rand_distr::Exp1;

/// Divides the window's bounding box, and returns the chords: the I-segments. `cell` gets the corners
/// of every final cell, anticlockwise. The process is consistent, so any part of the box shows it too.
pub fn divide<const D: usize>(
    density: f64,
    direction: &DirectionLaw<D>,
    window: &Window<D>,
    random: &mut Random,
    job: &Job,
    mut cell: impl FnMut(&mut dyn Iterator<Item = Point<D>>),
) -> Result<Fibres<D>> {
    let [width, height]: Point<2> = resize(window.sides());
    let absolute = |p: Point<2>| add(window.lo(), resize(p));
    // The cells still alive, as a stack of (first corner, time of birth) over one list of corners.
    let mut corners = vec![[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
    let mut alive = vec![(0, 0.0)];
    let (mut chords, mut halves) = (Fibres::default(), [Vec::new(), Vec::new()]);
    while let Some((first, mut time)) = alive.pop() {
        // Lines that hit a disc around the cell arrive at a rate that no direction law changes. The
        // first of them to hit the cell itself divides it.
        let [lo, hi] = bounds(corners[first..].iter().copied());
        let (centre, diameter) = (lerp(lo, hi, 0.5), distance(lo, hi));
        let chord = loop {
            job.check()?;
            time += random.sample::<f64, _>(Exp1) / (density * diameter);
            if time >= 1.0 {
                break None;
            }
            let (along, offset) = (resize(direction.draw(random)), (random.random::<f64>() - 0.5) * diameter);
            if let Some(chord) =
                cut(&corners[first..], |p| wedge(along, sub(p, centre)) - offset, &mut halves)
            {
                break Some(chord);
            }
        };
        let Some(chord) = chord.map(|ends| ends.map(absolute)) else {
            cell(&mut corners.drain(first..).map(absolute));
            continue;
        };
        if chord[0] != chord[1] {
            chords.push(&chord);
        }
        corners.truncate(first);
        for half in &halves {
            alive.push((corners.len(), time));
            corners.extend_from_slice(half);
        }
    }
    Ok(chords)
}

/// Cuts a convex cell where `side` changes sign. The chord has the positive half on its left.
fn cut(
    cell: &[Point<2>],
    side: impl Fn(Point<2>) -> f64,
    halves: &mut [Vec<Point<2>>; 2],
) -> Option<[Point<2>; 2]> {
    halves.iter_mut().for_each(Vec::clear);
    let mut ends = [None; 2];
    let mut last = (cell[cell.len() - 1], side(cell[cell.len() - 1]));
    for &corner in cell {
        let here = side(corner);
        if (here > 0.0) != (last.1 > 0.0) {
            let crossing = lerp(last.0, corner, last.1 / (last.1 - here));
            halves.iter_mut().for_each(|half| half.push(crossing));
            ends[usize::from(here > 0.0)] = Some(crossing);
        }
        halves[usize::from(here > 0.0)].push(corner);
        last = (corner, here);
    }
    Some([ends[0]?, ends[1]?])
}
