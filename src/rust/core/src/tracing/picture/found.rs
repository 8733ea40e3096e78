//! The measured lines of a picture, and how they compare with the pixels that were marked.

use crate::geometry::path_length;
use crate::geometry::vector::{norm, Point};
use crate::scans::{quantile, Grid};
use crate::tracing::lines::{Rules, Section};

/// A fibre in a picture.
#[derive(Debug, Clone)]
pub struct Line {
    /// Its centre line, in pixels from the first corner.
    pub path: Vec<Point<2>>,
    /// Its width at half height, in the units of the picture's grid, or NaN.
    pub diameter: f64,
    /// Its height above the background, or NaN.
    pub contrast: f64,
    /// The value of that background in the view's plane, or NaN.
    pub ground: f64,
}

/// The lines of a picture, and how far they can be trusted.
#[derive(Debug, Clone)]
pub struct Tracing {
    /// The fibres.
    pub lines: Vec<Line>,
    /// The rules that were followed, with lengths in the picture's pixels.
    pub rules: Rules,
    /// The width in pixels that those of a mask follow, or NaN.
    pub width: f64,
    /// The share of the marked pixels that the lines cover.
    pub explained: f64,
    /// The mean chance along the lines.
    pub supported: f64,
    /// The length that a strict reading of the chances finds, over that of a lenient one.
    pub steadiness: f64,
    /// The connected sets of marked pixels without a line, and their share of those pixels.
    pub specks: (usize, f64),
    /// Some marked pixels that no line covers.
    pub missed: Vec<Point<2>>,
}

impl Line {
    /// A line that shows edges along less than a third of its length has no diameter.
    pub(super) fn new(path: Vec<Point<2>>, sections: &[Option<Section>], side: Point<2>) -> Self {
        let shown =
            sections.iter().flatten().filter(|_| 3 * sections.iter().flatten().count() >= sections.len());
        let median = |f: &dyn Fn(&Section) -> f64| quantile(shown.clone().map(f), 0.5);
        let across = |u: Point<2>| side[0] * side[1] / norm([u[0] * side[0], u[1] * side[1]]);
        Self {
            diameter: median(&|section| section.width * across(section.along)),
            contrast: median(&|section| section.contrast),
            ground: median(&|section| section.ground),
            path,
        }
    }
}

impl Tracing {
    /// Compares lines with the pixels whose `levels` are `above` some one. A line covers those within its `reach`.
    pub(super) fn new(
        lines: Vec<Line>,
        rules: Rules,
        grid: Grid<2>,
        levels: &[u8],
        above: u8,
        reach: &dyn Fn(&Line) -> f64,
    ) -> Self {
        const OPEN: u8 = 1;
        const COVERED: u8 = 2;
        let mut state: Vec<u8> = levels.iter().map(|&level| OPEN * u8::from(level > above)).collect();
        let (mut support, mut length) = (0.0, 0.0);
        for line in &lines {
            let (reach, own) = (reach(line), path_length(&line.path));
            for &p in line.path.iter().step_by(1 + reach as usize / 3).chain(line.path.last()) {
                grid.visit_near(p, p, reach, |i, _| state[i] = COVERED * state[i].min(1));
            }
            let sum: f64 = line.path.iter().map(|&p| f64::from(levels[grid.index(grid.cell_at(p))])).sum();
            (support, length) = (support + own * sum / 255.0 / line.path.len() as f64, length + own);
        }
        let count = |kind: u8| state.iter().filter(|&&own| own == kind).count();
        let (open, marked) = (count(OPEN), (count(OPEN) + count(COVERED)).max(1) as f64);
        let uncovered = (0..state.len()).filter(|&i| state[i] == OPEN).step_by(open / 30_000 + 1);
        let (missed, explained) =
            (uncovered.map(|i| grid.centre(grid.cell(i))).collect(), count(COVERED) as f64 / marked);
        let mut specks = (0, 0.0);
        for first in 0..state.len() {
            if state[first] > 0 {
                let mut touched = false;
                let part = grid.flood(first, |i| {
                    touched |= state[i] == COVERED;
                    std::mem::take(&mut state[i]) > 0
                });
                specks = if touched { specks } else { (specks.0 + 1, specks.1 + part.len() as f64 / marked) };
            }
        }
        Self {
            lines,
            rules,
            width: f64::NAN,
            explained,
            supported: support / f64::max(length, 1e-9),
            steadiness: f64::NAN,
            specks,
            missed,
        }
    }
}
