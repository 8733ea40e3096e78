//! The blocks that stand in for independent units wherever neighbours are alike.
//!
//! They are squares or cubes along the units' own principal axes, so that they turn with the data. No one tiling is
//! special: sums are averaged over several that are shifted against each other.

use crate::error::short;
use crate::geometry::vector::{add, bounds, norm, resize, sub, Point};
use crate::geometry::{Pose, Window};
use crate::{Error, Job, Result};
use std::array::from_fn;
use std::collections::HashMap;

/// With fewer units, likeness cannot be told from chance.
const FEWEST_UNITS: usize = 12;
/// The steps of a sequence that is evenly spread in one, two or three dimensions (Roberts, "The unreasonable
/// effectiveness of quasirandom sequences").
const STEPS: [Point<3>; 2] = [
    [0.754_877_666_246_693, 0.569_840_290_998_053, 0.0],
    [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970],
];

/// What an amount, such as a number of fibres, would be evenly spread over.
#[derive(Clone, Copy)]
pub enum Ground<'a, const D: usize> {
    /// Nothing: the scores add up to zero.
    None,
    /// The places in a window that are wanted.
    Window(&'a Window<D>, &'a (dyn Fn(Point<D>) -> bool + Sync)),
    /// Some places, each with its weight.
    Nodes(&'a [(Point<D>, f64)]),
}

/// The places of some units, and a size of block.
#[derive(Debug, Clone)]
pub struct Blocks {
    pub(super) places: Vec<Point<3>>,
    /// Places that stand for the ground, each with its share of it.
    pub(super) nodes: Vec<(Point<3>, f64)>,
    corners: [Point<3>; 2],
    /// The side of a block.
    pub side: f64,
    /// Whether that was asked for.
    pub(super) given: bool,
    /// The number of blocks of equal content that these are worth.
    pub effective: f64,
}

/// The block of each unit and node.
pub struct Tiling {
    /// For each unit.
    pub units: Vec<u32>,
    pub(super) nodes: Vec<u32>,
    /// The number of blocks, empty ones included.
    pub count: usize,
}

impl Blocks {
    /// Blocks of a given side, or none if that is 0. Without a side they are the largest that are worth eight, or
    /// the cube root of the number of units if that is more: large blocks hold whole clusters, and many give a steady
    /// variance. There are then none for very few units.
    pub fn new<const D: usize>(
        places: &[Point<D>],
        ground: Ground<D>,
        side: Option<f64>,
        job: &Job,
    ) -> Result<Option<Self>> {
        if side == Some(0.0) || places.len() < if side.is_some() { 1 } else { FEWEST_UNITS } {
            return Ok(None);
        }
        let pose = Pose::of(places);
        let places: Vec<Point<3>> = places.iter().map(|&p| resize(pose.place(p))).collect();
        let nodes = match ground {
            Ground::None => Vec::new(),
            Ground::Nodes(nodes) => nodes.to_vec(),
            Ground::Window(window, wanted) => spread_over(window, wanted, &pose, places.len(), job)?,
        };
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        let nodes: Vec<_> =
            nodes.iter().map(|&(p, weight)| (resize(pose.place(p)), weight / total)).collect();
        let corners = bounds(places.iter().copied().chain(nodes.iter().map(|node| node.0)));
        let mut blocks = Self { places, nodes, corners, side: 0.0, given: side.is_some(), effective: 1.0 };
        match side {
            Some(side) => blocks.take_side(side).map(|()| Some(blocks)),
            None => Ok(blocks.find_side(job)?.then_some(blocks)),
        }
    }

    /// The tiling that is shifted by these shares of a block.
    pub fn shifted(&self, shift: Point<3>) -> Tiling {
        self.tile(self.side, shift, 1, true)
    }

    /// The size, relative to the ground's, of a specimen that has so many copies of each block.
    pub fn extent(&self, tiling: &Tiling, copies: &[u8]) -> f64 {
        let shares =
            self.nodes.iter().zip(&tiling.nodes).map(|(node, &k)| node.1 * f64::from(copies[k as usize]));
        if self.nodes.is_empty() {
            1.0
        } else {
            shares.sum()
        }
    }

    /// One of a sequence of evenly shifted tilings.
    pub(super) fn numbered(&self, side: f64, number: usize) -> Tiling {
        self.tile(side, shift_of(number), 1, true)
    }

    /// Of every so many units, and perhaps of the nodes.
    fn tile(&self, side: f64, shift: Point<3>, every: usize, with_nodes: bool) -> Tiling {
        let per_unit = 1.0 / side;
        let first: Point<3> = from_fn(|k| (self.corners[0][k] * per_unit + shift[k]).floor() - shift[k]);
        let key = |p: Point<3>| -> [u32; 3] { from_fn(|k| (p[k] * per_unit - first[k]) as u32) };
        let along = key(self.corners[1]).map(|last| last as usize + 1);
        let dense =
            along.iter().map(|&count| count as f64).product::<f64>() <= (self.places.len() + 200) as f64;
        let mut seen = HashMap::new();
        let mut block = |p: Point<3>| match dense {
            true => key(p).into_iter().zip(along).fold(0, |index, (at, count)| index * count as u32 + at),
            false => {
                let next = seen.len() as u32;
                *seen.entry(key(p)).or_insert(next)
            }
        };
        let units = self.places.iter().step_by(every).map(|&p| block(p)).collect();
        let nodes = self.nodes.iter().filter(|_| with_nodes).map(|node| block(node.0)).collect();
        Tiling { units, nodes, count: if dense { along.iter().product() } else { seen.len() } }
    }

    fn set_side(&mut self, side: f64) {
        let every = self.places.len().div_ceil(20_000);
        let crowding = |number: usize| {
            let tiling = self.tile(side, shift_of(number), every, false);
            occupancy(&tiling.units, tiling.count) / tiling.units.len() as f64
        };
        (self.effective, self.side) = (4.0 / (0..4).map(crowding).sum::<f64>(), side);
    }

    fn take_side(&mut self, side: f64) -> Result<()> {
        if sub(self.corners[1], self.corners[0]).iter().map(|x| (x / side).max(1.0)).product::<f64>() > 1e9 {
            return Err(Error::limit(
                "`block` is tiny against the window. Use a larger one, or `block = 0` for single fibres.",
            ));
        }
        self.set_side(side);
        if self.effective < 2.5 {
            return Err(Error::input(format!(
                "With `block = {}` the fibres fill fewer than 3 blocks. Use a smaller one.",
                short(side)
            )));
        }
        Ok(())
    }

    fn find_side(&mut self, job: &Job) -> Result<bool> {
        let count = self.places.len() as f64;
        let (wanted, [lo, hi]) =
            (count.cbrt().max((count / 4.0).clamp(4.0, 8.0)), bounds(self.places.iter().copied()));
        let (mut side, mut steps) = (norm(sub(hi, lo)), 0);
        while self.effective < wanted {
            // Halving the side gives at most eight times the blocks.
            side *= (self.effective / wanted).cbrt().min(0.92);
            steps += 1;
            if side <= 0.0 || steps > 60 {
                return Ok(false);
            }
            job.check()?;
            self.set_side(side);
        }
        Ok(true)
    }
}

fn shift_of(number: usize) -> Point<3> {
    STEPS[1].map(|step| (step * (number + 1) as f64).fract())
}

/// How many share the block of a typical one, itself included.
pub(super) fn occupancy(blocks: &[u32], count: usize) -> f64 {
    let mut members = vec![0.0_f64; count];
    blocks.iter().for_each(|&block| members[block as usize] += 1.0);
    members.iter().map(|members| members * members).sum::<f64>() / blocks.len() as f64
}

/// Several places for each unit, which are spread far more evenly than at random, and lie on no lattice that could beat
/// against the blocks.
fn spread_over<const D: usize>(
    window: &Window<D>,
    wanted: &(dyn Fn(Point<D>) -> bool + Sync),
    pose: &Pose<D>,
    units: usize,
    job: &Job,
) -> Result<Vec<(Point<D>, f64)>> {
    let (frame, enough) = (window.frame_along(pose), (8 * units).clamp(4096, 400_000));
    let mut nodes = Vec::with_capacity(enough);
    for number in 0..(100 * enough).min(4_000_000) {
        let at =
            from_fn(|k| frame.lo[k] + frame.sides()[k] * (0.5 + STEPS[D - 2][k] * number as f64).fract());
        let p = add(pose.origin, pose.plain(at));
        if window.contains(p) && wanted(p) {
            nodes.push((p, 1.0));
        }
        if nodes.len() == enough {
            return Ok(nodes);
        }
        job.check()?;
    }
    let lines: Vec<_> = window.interior_nodes().into_iter().filter(|node| wanted(node.0)).collect();
    Ok(if lines.len() > nodes.len() { lines } else { nodes })
}
