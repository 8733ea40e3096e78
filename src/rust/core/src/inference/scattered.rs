//! Null models that move the fibres of an observed pattern to independent places.

use super::item::{Collage, Item};
use super::trends::{damaged, Trends};
use crate::currents::chance_of_being_whole;
use crate::geometry::vector::{add, sub, Point};
use crate::geometry::{Fibres, Window};
use crate::models::{shows, Simulator};
use crate::random::{poisson, Random};
use crate::{Job, Result};
use rand::Rng;
use rayon::prelude::*;

/// A fibre that finds no new place in this many tries keeps its own. The chance of that does not
/// depend on where it is, so its place keeps the right law.
const MOST_TRIES: usize = 10_000;

/// How many copies of each observed fibre, or group, a pattern gets.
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
        let items = Item::all(&fibres);
        let count = match &copies {
            Copies::Shares(shares) => shares.len(),
            Copies::Uncut(flags) => flags.len(),
            _ => items.len(),
        };
        trends.check(count)?;
        if count != items.len() {
            return Err(damaged());
        }
        Ok(Self { items, fibres, trends, copies })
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
            _ if uncut => item.shifts_within(&frame).uniform(random),
            (Some(shifts), _) => shifts.uniform(random),
            (None, all) if random.random::<f64>() * all < frame.volume() => {
                sub(frame.uniform(random), first[0])
            }
            (None, _) => frame.first_entry(first, random)?,
        };
        let fits = self.trends.of(fibre).keeps(add(item.centre, shift), random)
            && match uncut {
                true => item.is_inside(&self.fibres, window, shift, 0.0),
                false => item.paths(&self.fibres).any(|path| shows(path, shift, window)),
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
        let (frame, mut pattern) = (window.frame(), Collage::of(&self.fibres));
        for (k, item) in self.items.iter().enumerate() {
            let mut place = |shift| pattern.add(item, |p| add(p, shift));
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
        job.check().map(|()| pattern.finish())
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
    let items = Item::all(fibres);
    trends.check(items.len())?;
    job.begin(items.len());
    let weight = |Item { parts, .. }: &Item<D>| {
        job.advance(1)?;
        let path = &fibres.vertices()[fibres.starts()[parts.start]..fibres.starts()[parts.end]];
        Ok(1.0 / chance_of_being_whole(path, window, job)?)
    };
    let weights: Vec<f64> = items.par_iter().map(weight).collect::<Result<_>>()?;
    let length: f64 = weights.iter().zip(&items).map(|(weight, item)| weight * item.length).sum();
    let integrals = trends.integrals(window);
    let share = |(fibre, weight): (usize, f64)| match integrals[trends.layer(fibre)] {
        0.0 => 0.0,
        integral => weight / length * visible / integral,
    };
    Ok(weights.into_iter().enumerate().map(share).collect())
}
