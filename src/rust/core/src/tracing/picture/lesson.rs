//! Pictures in which the lines have been drawn: examples from them, and scores against them.

use super::survey::{survey, Patch};
use super::view::{Picture, View};
use crate::geometry::vector::{distance, scale, Point};
use crate::random::Random;
use crate::scans::Grid;
use crate::tracing::filter::{on_centre, Example, Network, Reading};
use crate::tracing::lines::spaced;
use crate::{Job, Result};
use rand::Rng;

/// The side of the examples that are cut from a lesson.
const CROP: usize = 64;
/// A found line is right within so many of the view's pixels of a drawn one.
const TOLERANCE: f64 = 3.0;

/// A picture with its lines.
pub struct Lesson<'a> {
    /// The picture.
    pub picture: Picture<'a>,
    /// The centre lines, in pixels from the first corner.
    pub lines: Vec<Vec<Point<2>>>,
    /// For each pixel, whether all lines there have been drawn. `None` says so of the whole picture.
    pub drawn: Option<Vec<bool>>,
}

/// How well found lines agree with drawn ones.
#[derive(Debug, Clone, Copy, Default)]
pub struct Score {
    /// The length found, and that of it which is near a drawn line.
    found: [f64; 2],
    /// The length drawn, and that of it which is near a found line.
    drawn: [f64; 2],
}

impl Score {
    /// The harmonic mean of those two shares.
    pub fn f1(&self) -> f64 {
        2.0 / [self.found, self.drawn].iter().map(|[all, near]| all.max(1e-9) / near).sum::<f64>()
    }

    /// The length found over the length drawn.
    pub fn ratio(&self) -> f64 {
        self.found[0] / self.drawn[0]
    }
}

/// A lesson in the pixels of a view.
pub struct Sheet {
    pub reading: Reading,
    lines: Vec<Vec<Point<2>>>,
    /// How far each pixel is on a centre line, or NaN where nothing was drawn.
    truth: Vec<f32>,
    /// Whether each pixel is kept back for the test.
    held: Vec<bool>,
}

fn near(grid: Grid<2>, lines: &[Vec<Point<2>>], reach: f64, mut visit: impl FnMut(usize, f64)) {
    lines
        .iter()
        .flat_map(|line| line.windows(2))
        .for_each(|pair| grid.visit_near(pair[0], pair[1], reach, &mut visit));
}

impl Lesson<'_> {
    /// The lines and the truth in the pixels of a view.
    fn shrunk(&self, shrink: usize) -> (Vec<Vec<Point<2>>>, Vec<f32>) {
        let whole = self.picture.grey.grid;
        let grid = Grid { size: whole.size.map(|n| n.div_ceil(shrink)), side: [1.0; 2] };
        let small = |line: &Vec<Point<2>>| {
            spaced(&line.iter().map(|&p| scale(p, 1.0 / shrink as f64)).collect::<Vec<_>>(), 1.0)
        };
        let (lines, mut truth) =
            (self.lines.iter().map(small).collect::<Vec<_>>(), vec![0.0f32; grid.count()]);
        near(grid, &lines, 2.0, |i, distance| truth[i] = truth[i].max(on_centre(distance, 4.0)));
        for (i, truth) in truth.iter_mut().enumerate() {
            let cell = grid.cell(i).map(|k| k * shrink);
            if self.picture.grey.at(cell).is_nan()
                || self.drawn.as_ref().is_some_and(|drawn| !drawn[whole.index(cell)])
            {
                *truth = f32::NAN;
            }
        }
        (lines, truth)
    }

    /// The view in which the untaught filter agrees best with the drawing.
    pub(super) fn best_view(&self, network: &Network, job: &Job) -> Result<View> {
        let agreement = |view: View, patches: &[Patch]| {
            let (truth, width) =
                (self.shrunk(view.shrink).1, self.picture.grey.grid.size[0].div_ceil(view.shrink));
            let (mut both, mut either) = (0.0, 1e-9);
            for ([x, y], chance) in patches.iter().flat_map(Patch::pixels) {
                let truth = f64::from(truth[y * width + x]);
                if !truth.is_nan() {
                    (both, either) = (both + chance * truth, either + chance * chance + truth * truth);
                }
            }
            both / either
        };
        let marked: Vec<_> = self.lines.iter().flatten().map(|p| p.map(|x| x as usize)).collect();
        let centres = (0..5).filter_map(|k| marked.get((2 * k + 1) * marked.len() / 10).copied()).collect();
        survey(&self.picture, network, (None, None), Some(centres), &agreement, job)
    }
}

impl Sheet {
    /// The lesson as a network with some number of `inputs` reads it.
    pub(super) fn new(lesson: &Lesson, view: View, inputs: usize, job: &Job) -> Result<Self> {
        let (reading, (lines, truth)) =
            (lesson.picture.reading(view, inputs, job)?.0, lesson.shrunk(view.shrink));
        let mut sheet = Self { reading, lines, truth, held: Vec::new() };
        sheet.hold_back();
        Ok(sheet)
    }

    /// The places of the drawn line, or of all drawn pixels, from which to learn.
    pub(super) fn places(&self, on_line: bool, all: bool) -> Vec<usize> {
        let least = if on_line { 0.9 } else { 0.0 };
        (0..self.truth.len()).filter(|&i| self.truth[i] >= least && (all || !self.held[i])).collect()
    }

    /// Keeps back every fourth of some squares, in the order of how much line they have.
    fn hold_back(&mut self) {
        let grid = self.reading.plane().grid();
        let side = ((self.places(false, true).len() as f64 / 16.0).sqrt() as usize).clamp(8, 128);
        let square = |i: usize| grid.cell(i)[1] / side * grid.size[0].div_ceil(side) + grid.cell(i)[0] / side;
        let mut lengths = vec![0; square(grid.count() - 1) + 1];
        self.places(true, true).into_iter().for_each(|i| lengths[square(i)] += 1);
        let mut order: Vec<usize> = (0..lengths.len()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(lengths[k]));
        let mut held = vec![false; order.len()];
        order.into_iter().skip(1).step_by(4).for_each(|k| held[k] = true);
        self.held = (0..grid.count()).map(|i| held[square(i)]).collect();
    }

    /// A square around a pixel, turned or mirrored.
    pub(super) fn example(&self, pixel: usize, inputs: usize, all: bool, random: &mut Random) -> Example {
        let grid = self.reading.plane().grid();
        let corner = [0, 1].map(|k| {
            (grid.cell(pixel)[k].saturating_sub(random.random_range(0..CROP)))
                .min(grid.size[k].saturating_sub(CROP))
        });
        let turn: [bool; 3] = random.random();
        let source = |x: usize, y: usize| {
            let own = if turn[2] { [y, x] } else { [x, y] };
            let cell = [0, 1].map(|k| corner[k] + if turn[k] { CROP - 1 - own[k] } else { own[k] });
            (cell[0] < grid.size[0] && cell[1] < grid.size[1]).then_some(cell)
        };
        let truth = |k: usize| {
            let pixel = source(k % CROP, k / CROP).map(|cell| grid.index(cell));
            pixel.filter(|&i| all || !self.held[i]).map_or(f32::NAN, |i| self.truth[i])
        };
        let gain = random.random_range(-0.4f32..0.4).exp();
        Example {
            input: self.reading.input(inputs, [CROP; 2], gain, source),
            truth: (0..CROP * CROP).map(truth).collect(),
        }
    }

    /// Adds to a score, in the parts that were kept back or in all.
    pub(super) fn compare(&self, found: &[Vec<Point<2>>], only_held: bool, score: &mut Score) {
        let grid = self.reading.plane().grid();
        for (own, others, sums) in
            [(found, &self.lines[..], &mut score.found), (&self.lines, found, &mut score.drawn)]
        {
            let mut is_near = vec![false; grid.count()];
            near(grid, others, TOLERANCE, |i, _| is_near[i] = true);
            for pair in own.iter().flat_map(|line| line.windows(2)).filter(|pair| grid.beyond(pair[0]) <= 0.0)
            {
                let (i, length) = (grid.index(grid.cell_at(pair[0])), distance(pair[0], pair[1]));
                if !self.truth[i].is_nan() && (self.held[i] || !only_held) {
                    *sums = [sums[0] + length, sums[1] + length * f64::from(is_near[i])];
                }
            }
        }
    }
}
