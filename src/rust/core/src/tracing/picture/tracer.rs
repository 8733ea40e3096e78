//! From a picture to its measured lines, by the filter or from a mask.

use super::found::{Line, Tracing};
use super::view::{Picture, View};
use crate::geometry::vector::{advance, scale, Point};
use crate::scans::Grid;
use crate::tracing::filter::{Network, Plane};
use crate::tracing::lines::{centre_lines, sections, tangent, Band, Rules};
use crate::{Job, Result};
use rayon::prelude::*;
use std::collections::HashMap;

/// How readily the filter's chances make a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cuts {
    /// Lines run through pixels with more than this chance.
    pub low: f64,
    /// Above this one a pixel is sure.
    pub high: f64,
    /// The sure length that a connected set of lines needs, in the view's pixels.
    pub least: f64,
}

impl Default for Cuts {
    fn default() -> Self {
        Self { low: 0.35, high: 0.7, least: 12.0 }
    }
}

/// All that decides which lines a picture has.
#[derive(Debug, Clone)]
pub struct Tracer {
    /// The filter.
    pub network: Network,
    /// What it looks at.
    pub view: View,
    /// What is made of its answer.
    pub cuts: Cuts,
}

/// What the caller has asked of the lines. Lengths are in pixels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Manner {
    /// The least length of a connected set of lines.
    pub min_length: Option<f64>,
    /// The sharpest kink.
    pub angle: Option<f64>,
    /// The widest gap to close.
    pub gap: Option<f64>,
    /// Whether a line runs on to the tip, and not only to the centre of a round cap.
    pub flat_ends: bool,
}

fn level(chance: f64) -> u8 {
    (255.0 * chance) as u8
}

impl Cuts {
    pub(super) fn rules(&self, manner: Manner, shrink: f64) -> Rules {
        let gap = manner.gap.map_or(10.0, |gap| gap / shrink);
        Rules {
            least: self.least.min(manner.min_length.map_or(f64::MAX, |least| 0.5 * least / shrink)),
            shortest: manner.min_length.map_or(self.least, |least| least / shrink),
            sure: level(self.high),
            twig: manner.min_length.map_or(f64::MAX, |least| least / shrink).min(7.0),
            gap,
            reach: 0.5 * gap,
            heeds_picture: manner.gap.is_none(),
            margin: 0.0,
            angle: manner.angle.unwrap_or(std::f64::consts::FRAC_PI_3),
            corners: manner.angle.is_some(),
            round_ends: true,
        }
    }

    /// The centre lines in the view's pixels.
    pub(super) fn paths(
        &self,
        plane: &Plane,
        chances: &[u8],
        rules: &Rules,
        job: &Job,
    ) -> Result<Vec<Vec<Point<2>>>> {
        centre_lines(&Band::new(plane, chances, level(self.low)), rules, job)
    }
}

impl Tracer {
    /// Traces a picture.
    pub fn trace(&self, picture: &Picture, manner: Manner, job: &Job) -> Result<Tracing> {
        let (reading, zero) = picture.reading(self.view, self.network.inputs(), job)?;
        let (plane, shrink) = (reading.plane(), self.view.shrink as f64);
        job.begin(plane.values.len() * 5 / 4);
        let chances = reading.chances(&self.network, job)?;
        // A taught filter has seen what the edges of such pictures look like.
        let margin = (0.03 * plane.size[0].min(plane.size[1]) as f64).min(10.0)
            * f64::from(self.network.inputs() == 2);
        let rules = Rules { margin, ..self.cuts.rules(manner, shrink) };
        let paths = self.cuts.paths(plane, &chances, &rules, job)?;
        let measure = |path: Vec<Point<2>>| {
            let found = sections(plane, &path, 36.0, f64::from(reading.heights()[0]));
            job.check().map(|()| Line::new(path, &found, picture.grey.grid.side))
        };
        let mut lines = paths.into_par_iter().map(measure).collect::<Result<Vec<_>>>()?;
        if manner.flat_ends {
            square_off(&mut lines, plane, picture.grey.grid.mean_side());
        }
        let mut tracing = Tracing::new(lines, rules, plane.grid(), &chances, level(self.cuts.low), &|_| 3.5);
        tracing.steadiness = steadiness(plane.grid(), &chances, self.cuts);
        for line in &mut tracing.lines {
            line.path.iter_mut().for_each(|p| *p = scale(*p, shrink));
            (line.diameter, line.ground) = (line.diameter * shrink, line.ground + zero);
        }
        tracing.missed.iter_mut().for_each(|p| *p = scale(*p, shrink));
        (tracing.rules.shortest, tracing.rules.gap) = (rules.shortest * shrink, rules.gap * shrink);
        Ok(tracing)
    }
}

/// Carries each free end on by a radius.
fn square_off(lines: &mut [Line], plane: &Plane, side: f64) {
    let mut visits = HashMap::new();
    lines
        .iter()
        .flat_map(|line| &line.path)
        .for_each(|p| *visits.entry(p.map(f64::to_bits)).or_insert(0) += 1);
    for line in lines.iter_mut().filter(|line| line.diameter > 0.0) {
        for _ in 0..2 {
            line.path.reverse();
            let last = line.path.len() - 1;
            if visits[&line.path[last].map(f64::to_bits)] == 1 && plane.grid().beyond(line.path[last]) < 0.0 {
                line.path.push(advance(
                    line.path[last],
                    tangent(&line.path, last, 6),
                    0.5 * line.diameter / side,
                ));
            }
        }
    }
}

/// The crest pixels above a strict level, over those above a lenient one.
fn steadiness(grid: Grid<2>, chances: &[u8], cuts: Cuts) -> f64 {
    let (width, [lenient, strict]) = (grid.size[0], [0.5 * cuts.low, 0.5 + 0.5 * cuts.low].map(level));
    let (mut some, mut sure) = (0.0, 0.0);
    for i in (width..chances.len().saturating_sub(width)).filter(|&i| chances[i] > lenient) {
        let crests = [1, width]
            .iter()
            .filter(|&&step| chances[i] > chances[i - step] && chances[i] >= chances[i + step])
            .count();
        (some, sure) = (some + crests as f64, sure + crests as f64 * f64::from(chances[i] > strict));
    }
    sure / f64::max(some, 1.0)
}

/// Traces the `set` pixels of a picture. The defaults of the `manner` follow the typical `width` in pixels.
pub fn trace_mask(
    picture: &Picture,
    set: &[bool],
    width: Option<f64>,
    manner: Manner,
    job: &Job,
) -> Result<Tracing> {
    let (grid, mut plane) = (picture.grey.grid, picture.plane(View::grey(1.0, 1), job)?.0);
    plane.values.iter_mut().zip(set).for_each(|(value, &set)| *value = 0.0 * *value + f32::from(set));
    let levels: Vec<u8> = set.iter().map(|&set| 255 * u8::from(set)).collect();
    let band = Band::new(&plane, &levels, 0);
    let width = width.unwrap_or_else(|| 2.0 * band.typical_radius());
    let (shortest, gap) = (manner.min_length.unwrap_or((3.0 * width).max(5.0)), manner.gap.unwrap_or(2.0));
    let rules = Rules {
        least: 0.0,
        shortest,
        sure: 0,
        twig: shortest.min(1.5 * width + 2.0),
        gap,
        reach: 0.5 * gap,
        heeds_picture: false,
        margin: 0.0,
        angle: manner.angle.unwrap_or(std::f64::consts::FRAC_PI_4),
        corners: true,
        round_ends: !manner.flat_ends,
    };
    let measure = |path: Vec<Point<2>>| {
        let found = sections(&plane, &path, 2.0 * band.radius_along(&path) + 6.0, 0.2);
        job.check().map(|()| Line::new(path, &found, grid.side))
    };
    let lines = centre_lines(&band, &rules, job)?.into_par_iter().map(measure).collect::<Result<Vec<_>>>()?;
    let reach = |line: &Line| 1.3 * band.radius_along(&line.path) + 1.0;
    Ok(Tracing { width, ..Tracing::new(lines, rules, plane.grid(), &levels, 0, &reach) })
}
