//! The local null model: below some scale, fibres are placed independently.
//!
//! The centres are covered by blocks of that scale. Each fibre keeps its shape and its relation to the boundary,
//! and takes a new place in its own block, following the slope that the density and the directions have there.

mod blocks;
mod chain;
mod movers;
mod refine;
mod slopes;
#[cfg(test)]
mod tests;

pub use movers::{Contact, Move, Movers, Rule};

use super::item::Collage;
use super::trends::damaged;
use crate::geometry::vector::{add, Point};
use crate::geometry::{Fibres, Pose, Window};
use crate::models::Simulator;
use crate::random::{stream, Random};
use crate::{Job, Result};
use blocks::Blocks;
use chain::Chain;
use slopes::Slopes;

/// How often the blocks are searched for a finer trend.
const MOST_ROUNDS: usize = 3;

/// All that the model learns from the data.
#[derive(Debug, Clone)]
pub struct Plan<const D: usize> {
    /// The axes of the blocks, along which all else here is measured.
    pub axes: [Point<D>; D],
    /// The side of the blocks along each axis.
    pub scale: Point<D>,
    /// How each fibre or group may move.
    pub moves: Vec<Move<D>>,
    /// The shifts from which simulations start, if fibres have diameters. Otherwise empty.
    pub start: Vec<Point<D>>,
}

impl<const D: usize> Plan<D> {
    /// Without a `scale`, one is chosen from the number of fibres, and halved along any axis that has a finer
    /// trend. A scale with unequal sides runs along the coordinate axes.
    /// `diameters` is empty, or has a value for each fibre. The random numbers are always the same.
    pub fn new(
        movers: &mut Movers<D>,
        window: &Window<D>,
        contacts: &[Contact],
        scale: Option<Point<D>>,
        diameters: &[f64],
        job: &Job,
    ) -> Result<Self> {
        let upright = scale.is_some_and(|sides| sides != [sides[0]; D]);
        movers.turn_to(if upright { Pose::upright().axes } else { movers.own_axes(window) }, window);
        let movers = &*movers;
        let free = movers.free_moves(window, contacts, job)?;
        let slopes = Slopes::new(movers, window, &free, job)?;
        let mut blocks = Blocks::new(movers, window, &free, scale);
        let mut moves = slopes.moves_in(&blocks, job)?;
        for round in (0..MOST_ROUNDS).filter(|_| scale.is_none()) {
            let finer = refine::axes_with_finer_trend(movers, window, &blocks, &moves, job)?;
            // A density that a quarter of a block cannot follow is no trend, but corridors: the very thing to find.
            let finer = finer.map(
                |[density, directions]| {
                    if round == 0 {
                        density || directions
                    } else {
                        directions && !density
                    }
                },
            );
            if finer == [false; D] {
                break;
            }
            blocks = blocks.halved(finer);
            // Layers that show at all still bend within half a block, but too faintly to be found again.
            if round == 0 {
                blocks = blocks.halved(finer);
            }
            moves = slopes.moves_in(&blocks, job)?;
        }
        let mut start = Vec::new();
        if let Some(chain) = Chain::new(movers, window, diameters, &vec![[0.0; D]; moves.len()], job)? {
            start = chain.run(movers, window, &moves, true, &mut stream(0, u64::MAX), job)?;
        }
        Ok(Self { axes: movers.pose.axes, scale: blocks.scale, moves, start })
    }
}

/// The model.
pub struct Local<const D: usize> {
    movers: Movers<D>,
    moves: Vec<Move<D>>,
    chain: Option<Chain<D>>,
}

impl<const D: usize> Local<D> {
    /// The model that a plan was made for.
    pub fn new(mut movers: Movers<D>, window: &Window<D>, plan: Plan<D>, diameters: &[f64]) -> Result<Self> {
        if plan.moves.len() != movers.items.len() {
            return Err(damaged());
        }
        movers.turn_to(plan.axes, window);
        let chain = Chain::new(&movers, window, diameters, &plan.start, &Job::default())?;
        Ok(Self { movers, moves: plan.moves, chain })
    }
}

impl<const D: usize> Simulator<D> for Local<D> {
    fn size(&self, _: &Window<D>) -> f64 {
        (self.movers.fibres.vertices().len() + self.chain.as_ref().map_or(0, Chain::size)) as f64
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let shifts = match &self.chain {
            Some(chain) => chain.run(&self.movers, window, &self.moves, false, random, job)?,
            None => self.movers.draw_all(window, &self.moves, random, job)?,
        };
        let mut pattern = Collage::of(&self.movers.fibres);
        let shifts = shifts.into_iter().map(|shift| self.movers.pose.plain(shift));
        self.movers.items.iter().zip(shifts).for_each(|(item, shift)| pattern.add(item, |p| add(p, shift)));
        Ok(pattern.finish())
    }
}
