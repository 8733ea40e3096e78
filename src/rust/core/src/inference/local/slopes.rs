//! The slope within each block of the density, and of the laws of directions and lengths.
//!
//! It is read from which fibres the block and its neighbours hold, against what they would hold without a
//! trend. No move changes that, so the fit favours the data no more than it does a simulation.
//!
//! Cut fibres keep to their wall without a trend too. So in the blocks along a wall that cuts many, the slope
//! towards it is too flat, or even reversed.

use super::blocks::{Blocks, Key};
use super::movers::{Move, Movers, Rule};
use crate::geometry::vector::{add, advance, dot, norm, scale, sub, Point};
use crate::geometry::Window;
use crate::numerics::solve_positive;
use crate::random::stream;
use crate::{Job, Result};
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::HashMap;

/// The most by which the logarithm of a fibre's density changes across a block.
const STEEPEST: f64 = 5.0;

/// A fit across three blocks flattens a trend that bends. So a slope that stands well clear of chance is made steeper
/// by this share, for the density and for the features. The values keep the test's level on simulated trends.
const FLATTENING: [f64; 2] = [0.7, 0.4];

/// A row for each item: the mean over its length of u uᵀ, and of the tangent u if that has a sense; and last the
/// logarithm of its length.
pub(super) fn features<const D: usize>(movers: &Movers<D>) -> Array2<f64> {
    let products = || (0..D).flat_map(|a| (a..D).map(move |b| (a, b)));
    let width = products().count() + if movers.oriented { D } else { 0 } + 1;
    let mut table = Array2::zeros((movers.items.len(), width));
    for (item, mut row) in movers.items.iter().zip(table.rows_mut()).filter(|(item, _)| item.length > 0.0) {
        for edge in item.paths(&movers.fibres).flat_map(|path| path.windows(2)).filter(|e| e[0] != e[1]) {
            let v = movers.pose.vector(sub(edge[1], edge[0]));
            let values = products().map(|(a, b)| v[a] * v[b] / norm(v)).chain(v);
            row.iter_mut().take(width - 1).zip(values).for_each(|(sum, value)| *sum += value / item.length);
        }
        row[width - 1] = item.length.ln();
    }
    table
}

/// The sums over the fibres in one block.
#[derive(Clone)]
struct Tally<const D: usize> {
    count: f64,
    place: Point<D>,
    features: Array1<f64>,
}

/// Each fibre's slope in blocks: the part that all in its block share, and that for its own features.
type Parts<const D: usize> = [Point<D>; 2];

pub(super) struct Slopes<'a, const D: usize> {
    movers: &'a Movers<D>,
    window: &'a Window<D>,
    free: &'a [Move<D>],
    moving: Vec<usize>,
    features: Array2<f64>,
    /// Patterns of the centres without a trend.
    flat: Vec<Vec<Point<D>>>,
}

impl<'a, const D: usize> Slopes<'a, D> {
    pub fn new(movers: &'a Movers<D>, window: &'a Window<D>, free: &'a [Move<D>], job: &Job) -> Result<Self> {
        let moving: Vec<usize> = (0..free.len()).filter(|&k| free[k].rule != Rule::Stays).collect();
        let count = (10_000 / moving.len().max(1)).clamp(8, 32);
        let bytes = (free.len() * (count * 8 * D + 400)) as f64;
        job.check_memory(bytes, "The null model", "Test a part of the pattern.")?;
        let flat = |index: usize| {
            let shifts = movers.draw_all(window, free, &mut stream(2, index as u64), job)?;
            Ok(movers.posed.iter().zip(shifts).map(|(item, shift)| add(item.centre, shift)).collect())
        };
        let flat = (0..count).into_par_iter().map(flat).collect::<Result<_>>()?;
        Ok(Self { movers, window, free, moving, features: features(movers), flat })
    }

    /// The moves within some blocks. The slopes are shrunk until what they have beyond chance is left.
    pub fn moves_in(&self, blocks: &Blocks<D>, job: &Job) -> Result<Vec<Move<D>>> {
        let (chance, rest) = self.flat.split_at(self.flat.len() / 6);
        let expected = self.tallies(blocks, rest);
        let centres: Vec<Point<D>> = self.movers.posed.iter().map(|item| item.centre).collect();
        let patterns: Vec<&Vec<Point<D>>> = std::iter::once(&centres).chain(chance).collect();
        let fit = |centres: &&Vec<Point<D>>| self.fit(blocks, centres, &expected, job);
        let fits: Vec<Vec<Parts<D>>> = patterns.par_iter().map(fit).collect::<Result<_>>()?;
        let energy =
            |fit: &Vec<Parts<D>>, part: usize| fit.iter().map(|p| dot(p[part], p[part])).sum::<f64>();
        let mut kept = [0, 1].map(|part| {
            let noise = fits[1..].iter().map(|fit| energy(fit, part)).sum::<f64>() / chance.len() as f64;
            let signal = (1.0 - noise / energy(&fits[0], part).max(f64::MIN_POSITIVE)).max(0.0);
            signal.sqrt() * (1.0 + FLATTENING[part] * signal)
        });
        if !self.movers.trends.layers.is_empty() {
            kept[1] = 0.0;
        }
        let one = |(k, [shared, own]): (usize, &Parts<D>)| {
            let slope = from_fn(|a| {
                (kept[0] * shared[a] + kept[1] * own[a]).clamp(-STEEPEST, STEEPEST) / blocks.side[a]
            });
            let confined = self.free[k].within(blocks.shifts(centres[k]));
            self.movers.simplified(k, Move { slope, ..confined }, self.window)
        };
        Ok(fits[0].par_iter().enumerate().map(one).collect())
    }

    fn tallies(&self, blocks: &Blocks<D>, patterns: &[Vec<Point<D>>]) -> HashMap<Key<D>, Tally<D>> {
        let empty = Tally { count: 0.0, place: [0.0; D], features: Array1::zeros(self.features.ncols()) };
        let mut tallies = HashMap::new();
        for (centres, &k) in patterns.iter().flat_map(|centres| self.moving.iter().map(move |k| (centres, k)))
        {
            let tally = tallies.entry(blocks.key(centres[k])).or_insert_with(|| empty.clone());
            tally.count += 1.0;
            tally.place = add(tally.place, blocks.place(centres[k]));
            tally.features += &self.features.row(k);
        }
        tallies
    }

    fn fit(
        &self,
        blocks: &Blocks<D>,
        centres: &[Point<D>],
        expected: &HashMap<Key<D>, Tally<D>>,
        job: &Job,
    ) -> Result<Vec<Parts<D>>> {
        let mut members: HashMap<Key<D>, Vec<usize>> = HashMap::new();
        self.moving.iter().for_each(|&k| members.entry(blocks.key(centres[k])).or_default().push(k));
        let moments = |(key, members): (&Key<D>, &Vec<usize>)| (*key, self.moments(members));
        let seen: HashMap<Key<D>, Moments> = members.iter().map(moments).collect();
        let mut slopes = vec![[[0.0; D]; 2]; centres.len()];
        for (key, members) in &members {
            job.check()?;
            let neighbour = |around: i64| {
                let offset: Key<D> = from_fn(|k| around / 3_i64.pow(k as u32) % 3 - 1);
                let (other, away) =
                    (from_fn(|k| key[k] + offset[k]), offset.iter().map(|k| k.abs()).sum::<i64>());
                Some(Neighbour {
                    weight: 0.5_f64.powi(away as i32),
                    flat: expected.get(&other)?,
                    seen: seen.get(&other),
                })
            };
            let around: Vec<Neighbour<D>> = (0..3_i64.pow(D as u32)).filter_map(neighbour).collect();
            if let Some((shared, response)) = density_slope(&around).zip(feature_response(&around)) {
                for &k in members {
                    let unusual = &self.features.row(k) - &seen[key].mean;
                    slopes[k] = [shared, from_fn(|axis| (&response[axis] * &unusual).sum())];
                }
            }
        }
        Ok(slopes)
    }

    fn moments(&self, members: &[usize]) -> Moments {
        let (rows, count) = (self.features.select(Axis(0), members), members.len() as f64);
        let mean = rows.sum_axis(Axis(0)) / count;
        let product =
            |(a, b)| rows.rows().into_iter().map(|row| (row[a] - mean[a]) * (row[b] - mean[b])).sum();
        Moments { count, scatter: Array2::from_shape_fn((mean.len(), mean.len()), product), mean }
    }
}

/// The features of the fibres in a block.
struct Moments {
    count: f64,
    mean: Array1<f64>,
    scatter: Array2<f64>,
}

struct Neighbour<'a, const D: usize> {
    weight: f64,
    flat: &'a Tally<D>,
    seen: Option<&'a Moments>,
}

impl<const D: usize> Neighbour<'_, D> {
    fn place(&self) -> Point<D> {
        scale(self.flat.place, 1.0 / self.flat.count)
    }

    fn fibres(&self) -> f64 {
        self.weight * self.seen.map_or(0.0, |seen| seen.count)
    }
}

/// The mean and the covariance of the neighbours' places. A little is added, for an axis that has one block.
fn spread<const D: usize>(
    around: &[Neighbour<D>],
    mass: impl Fn(&Neighbour<D>) -> f64,
) -> Option<(Point<D>, Vec<f64>)> {
    let total = Some(around.iter().map(&mass).sum::<f64>()).filter(|&total| total > 0.0)?;
    let mean = around.iter().fold([0.0; D], |sum, n| advance(sum, n.place(), mass(n) / total));
    let entry = |(a, b): (usize, usize)| {
        let products = around.iter().map(|n| mass(n) * (n.place()[a] - mean[a]) * (n.place()[b] - mean[b]));
        products.sum::<f64>() / total + if a == b { 0.01 } else { 0.0 }
    };
    Some((mean, (0..D * D).map(|k| entry((k / D, k % D))).collect()))
}

/// One step of Newton's method for a log-linear density, from a flat one.
fn density_slope<const D: usize>(around: &[Neighbour<D>]) -> Option<Point<D>> {
    let (flat, covariance) = spread(around, |n| n.weight * n.flat.count)?;
    solve_positive(&covariance, &sub(spread(around, |n| n.fibres())?.0, flat))?.try_into().ok()
}

/// For each axis, the slope that a unit of each feature adds: the gradient of the features' mean, over their
/// covariance, as in linear discriminant analysis.
fn feature_response<const D: usize>(around: &[Neighbour<D>]) -> Option<Vec<Array1<f64>>> {
    let (middle, places) = spread(around, |n| n.fibres())?;
    let (width, total) = (around[0].flat.features.len(), around.iter().map(Neighbour::fibres).sum::<f64>());
    let (mut gradient, mut within, mut freedom) =
        (Array2::zeros((D, width)), Array2::zeros((width, width)), 0.0);
    for (neighbour, seen) in around.iter().filter_map(|n| Some((n, n.seen?))) {
        let excess = &seen.mean - &neighbour.flat.features / neighbour.flat.count;
        let lever = solve_positive(&places, &sub(neighbour.place(), middle))?;
        for (mut row, lever) in gradient.rows_mut().into_iter().zip(lever) {
            row.scaled_add(lever * neighbour.fibres() / total, &excess);
        }
        within.scaled_add(neighbour.weight, &seen.scatter);
        freedom += neighbour.weight * (seen.count - 1.0);
    }
    within /= f64::max(freedom, 1.0);
    // The features of directions are bound to each other, and lengths may be all the same.
    let ridge = 0.05 * within.diag().iter().take(width - 1).sum::<f64>() + 1e-5;
    (0..width).for_each(|k| within[[k, k]] += if k + 1 < width { ridge } else { 0.05 });
    let solve =
        |row: ndarray::ArrayView1<f64>| Some(solve_positive(within.as_slice()?, row.as_slice()?)?.into());
    gradient.rows().into_iter().map(solve).collect()
}
