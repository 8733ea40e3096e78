//! Null models that move the fibres of an observed pattern to independent places.

use super::item::Item;
use crate::geometry::vector::{add, sub, Point};
use crate::geometry::{Fibres, Frame, Window};
use crate::laws::Table;
use crate::models::{shows, Simulator};
use crate::random::{poisson, Random};
use crate::{Error, Job, Result};
use rand::Rng;
use rayon::prelude::*;

/// A fibre that finds no new place in this many tries keeps its own. The chance of that does not
/// depend on where it is, so its place keeps the right law.
const MOST_TRIES: usize = 10_000;

/// How many copies of each observed fibre a pattern gets.
#[derive(Debug, Clone)]
pub enum Copies {
    /// Exactly one that shows in the window.
    One,
    /// Exactly one: uncut and in a new place where the flag is set, and otherwise where it was. Under
    /// the null, the fibres that the window cuts are independent of those that it does not.
    Uncut(Vec<bool>),
    /// A Poisson number of mean one that show. For whole fibres that were seen because they hit the
    /// window W, this is drawing with weights 1 / |W ⊕ fibre|, without computing them.
    MeanOne,
    /// Poisson germs of the trend's intensity times this share, for each fibre.
    Shares(Vec<f64>),
}

/// The trend that the centre of each fibre follows. Where the density depends on direction, fibres of
/// different directions have different tables.
#[derive(Debug, Clone)]
pub struct Trends<const D: usize> {
    /// The tables.
    pub tables: Vec<Table<D>>,
    /// The table of each fibre. Empty if all have the first.
    pub layers: Vec<usize>,
}

impl<const D: usize> Trends<D> {
    fn layer(&self, fibre: usize) -> usize {
        self.layers.get(fibre).copied().unwrap_or(0)
    }

    fn of(&self, fibre: usize) -> &Table<D> {
        &self.tables[self.layer(fibre)]
    }

    /// The integral of each table over the window.
    pub fn integrals(&self, window: &Window<D>) -> Vec<f64> {
        let rule = match self.tables.len() {
            1 => window.interior_nodes(),
            _ => window.midpoint_nodes(if D == 2 { 96 } else { 24 }),
        };
        self.tables.par_iter().map(|table| table.integral(&rule)).collect()
    }

    fn check(&self, fibres: usize) -> Result<()> {
        let covered =
            [0, fibres].contains(&self.layers.len()) && self.layers.iter().all(|&k| k < self.tables.len());
        (covered && self.tables.iter().any(|table| table.peak() > 0.0)).then_some(()).ok_or_else(damaged)
    }
}

fn damaged() -> Error {
    Error::input("The null model has no intensity, or is damaged. Build it again.")
}

/// Observed fibres, moved to independent places.
#[derive(Debug, Clone)]
pub struct Scattered<const D: usize> {
    fibres: Fibres<D>,
    items: Vec<Item<D>>,
    trends: Trends<D>,
    copies: Copies,
}

impl<const D: usize> Scattered<D> {
    /// The centres of the copies follow `trends`.
    pub fn new(fibres: Fibres<D>, trends: Trends<D>, copies: Copies) -> Result<Self> {
        let count = match &copies {
            Copies::Shares(shares) => shares.len(),
            Copies::Uncut(flags) => flags.len(),
            _ => fibres.count(),
        };
        trends.check(count)?;
        if count != fibres.count() {
            return Err(damaged());
        }
        Ok(Self { items: Item::all(&fibres), fibres, trends, copies })
    }

    /// One proposal, if it survives the trend and leaves the fibre visible, or else `uncut`.
    fn try_shift(
        &self,
        fibre: usize,
        window: &Window<D>,
        uncut: bool,
        random: &mut Random,
    ) -> Option<Point<D>> {
        let item = &self.items[fibre];
        let (frame, first) = (window.frame(), self.fibres.part(item.parts.start));
        let shift = match item.proposals(&frame) {
            _ if uncut => {
                Frame { lo: sub(frame.lo, item.extent[0]), hi: sub(frame.hi, item.extent[1]) }.uniform(random)
            }
            (Some(shifts), _) => shifts.uniform(random),
            (None, all) if random.random::<f64>() * all < frame.volume() => {
                sub(frame.uniform(random), first[0])
            }
            (None, _) => frame.first_entry(first, random)?,
        };
        let (mut paths, mut inside) = (item.paths(&self.fibres), Vec::new());
        let within = |edge: &[Point<D>]| {
            window.clip_segment(add(edge[0], shift), add(edge[1], shift), &mut inside);
            inside == [[0.0, 1.0]]
        };
        let fits = self.trends.of(fibre).keeps(add(item.centre, shift), random)
            && match uncut {
                true => paths.flat_map(|path| path.windows(2)).all(within),
                false => paths.any(|path| shows(path, shift, window)),
            };
        fits.then_some(shift)
    }
}

impl<const D: usize> Simulator<D> for Scattered<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        let vertices = self.fibres.vertices().len() as f64;
        match &self.copies {
            Copies::Shares(shares) => {
                let each = vertices / shares.len().max(1) as f64;
                each * window.volume()
                    * (0..shares.len()).map(|k| shares[k] * self.trends.of(k).peak()).sum::<f64>()
            }
            _ => vertices,
        }
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let (frame, mut pattern, mut buffer) = (window.frame(), Fibres::default(), Vec::new());
        for (k, item) in self.items.iter().enumerate() {
            let mut place = |shift| item.copy(&self.fibres, &mut pattern, &mut buffer, |p| add(p, shift));
            let (copies, uncut) = match &self.copies {
                Copies::One => (1, false),
                Copies::MeanOne => (poisson(1.0, random), false),
                Copies::Uncut(free) if free[k] => (1, true),
                Copies::Uncut(_) => {
                    place([0.0; D]);
                    continue;
                }
                Copies::Shares(shares) => {
                    let proposals = shares[k] * self.trends.of(k).peak() * item.proposals(&frame).1;
                    for _ in 0..poisson(proposals, random) {
                        job.check()?;
                        self.try_shift(k, window, false, random).map(&mut place);
                    }
                    continue;
                }
            };
            for _ in 0..copies {
                let mut tries = (0..MOST_TRIES).take_while(|_| job.check().is_ok());
                place(tries.find_map(|_| self.try_shift(k, window, uncut, random)).unwrap_or([0.0; D]));
            }
        }
        job.check().map(|()| pattern)
    }
}

/// The weights with which uncut fibres are drawn, for [`Copies::Shares`]: each is one over the share of its
/// positions at which the window does not cut it (at least 2%), and together they give patterns whose mean
/// visible length is `visible`. The parts of a fibre are joined for this.
pub fn resampling_shares<const D: usize>(
    fibres: &Fibres<D>,
    window: &Window<D>,
    trends: &Trends<D>,
    visible: f64,
    job: &Job,
) -> Result<Vec<f64>> {
    trends.check(fibres.count())?;
    job.begin(fibres.count());
    let weight = |fibre: usize| {
        job.advance(1)?;
        let parts = fibres.parts_of(fibre);
        let path = &fibres.vertices()[fibres.starts()[parts.start]..fibres.starts()[parts.end]];
        Ok(1.0 / (window.erosion(path, job)? / window.volume()).max(0.02))
    };
    let weights: Vec<f64> = (0..fibres.count()).into_par_iter().map(weight).collect::<Result<_>>()?;
    let length: f64 = weights.iter().zip(fibres.lengths()).map(|(weight, length)| weight * length).sum();
    let integrals = trends.integrals(window);
    let share = |(fibre, weight): (usize, f64)| match integrals[trends.layer(fibre)] {
        0.0 => 0.0,
        integral => weight / length * visible / integral,
    };
    Ok(weights.into_iter().enumerate().map(share).collect())
}
