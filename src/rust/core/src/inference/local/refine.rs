//! Tells layers from clusters.
//!
//! Both make fibres lean to one part of a block. But a layer does so in the same way in every block of a slab,
//! and clusters in a different way in each. An analysis of variance between slabs tells them apart.

use super::blocks::{Blocks, Key};
use super::movers::{Move, Movers, Rule};
use super::slopes::features;
use crate::geometry::vector::{add, Point};
use crate::geometry::Window;
use crate::random::stream;
use crate::{Job, Result};
use ndarray::{Array2, Axis};
use rayon::prelude::*;
use statrs::function::beta::beta_reg;
use std::collections::BTreeMap;

/// The simulations that say where in its block each fibre is expected.
const DRAWS: usize = 12;
/// The chance of halving an axis for nothing, on account of the density, and again of the directions.
const LEVEL: f64 = 0.02;

/// For each axis, whether the density, and whether the directions, vary along it in a way that the moves do not follow.
pub(super) fn axes_with_finer_trend<const D: usize>(
    movers: &Movers<D>,
    window: &Window<D>,
    blocks: &Blocks<D>,
    moves: &[Move<D>],
    job: &Job,
) -> Result<[[bool; 2]; D]> {
    let draw = |index: usize| movers.draw_all(window, moves, &mut stream(3, index as u64), job);
    let draws: Vec<Vec<Point<D>>> = (0..DRAWS).into_par_iter().map(draw).collect::<Result<_>>()?;
    let mut members: BTreeMap<Key<D>, Vec<usize>> = BTreeMap::new();
    for k in (0..moves.len()).filter(|&k| moves[k].rule != Rule::Stays) {
        members.entry(blocks.key(movers.posed[k].centre)).or_default().push(k);
    }
    let features = features(movers);
    let width = features.ncols();
    // For each fibre: 1, and how its direction differs from the mean of its block.
    let mut signs = Array2::ones((moves.len(), width));
    for members in members.values() {
        let mean = features.select(Axis(0), members).sum_axis(Axis(0)) / members.len() as f64;
        members
            .iter()
            .for_each(|&k| (1..width).for_each(|f| signs[[k, f]] = features[[k, f - 1]] - mean[f - 1]));
    }
    let finer = |axis: usize| {
        // How far the fibre leans to one side and to the middle of its block, and the variances of that.
        let leans = |k: usize, key: &Key<D>| {
            let offset =
                |shift| blocks.place(add(movers.posed[k].centre, shift))[axis] - key[axis] as f64 - 0.5;
            [|t: f64| 12_f64.sqrt() * t, |t: f64| 180_f64.sqrt() * t * t].map(|shape| {
                let drawn = draws.iter().map(|shifts| shape(offset(shifts[k])));
                let mean = drawn.clone().sum::<f64>() / DRAWS as f64;
                [
                    shape(offset([0.0; D])) - mean,
                    drawn.map(|x| (x - mean).powi(2)).sum::<f64>() / DRAWS as f64,
                ]
            })
        };
        let mut slabs = vec![BTreeMap::<(i64, usize), Vec<[f64; 2]>>::new(); width];
        for (key, members) in &members {
            let leans: Vec<[[f64; 2]; 2]> = members.iter().map(|&k| leans(k, key)).collect();
            for (f, shape) in (0..width).flat_map(|f| [(f, 0), (f, 1)]) {
                let add = |[sum, variance]: [f64; 2], (&k, lean): (&usize, &[[f64; 2]; 2])| {
                    [sum + signs[[k, f]] * lean[shape][0], variance + signs[[k, f]].powi(2) * lean[shape][1]]
                };
                let block = members.iter().zip(&leans).fold([0.0; 2], add);
                if block[1] > 1e-9 {
                    slabs[f].entry((key[axis], shape)).or_default().push(block);
                }
            }
        }
        let level = |f: usize| if f == 0 { LEVEL } else { LEVEL / (width - 1) as f64 };
        let varies = |f: usize| chance_of_agreement(slabs[f].values()) < level(f);
        [varies(0), (1..width).any(varies)]
    };
    Ok(std::array::from_fn(finer))
}

/// Fisher's test that sums, each given with its variance up to a common factor, have a mean of zero in every slab.
fn chance_of_agreement<'a>(slabs: impl Iterator<Item = &'a Vec<[f64; 2]>>) -> f64 {
    let (mut between, mut total, mut groups, mut count) = (0.0, 0.0, 0.0, 0.0);
    for slab in slabs {
        let [sum, variance] = [0, 1].map(|k| slab.iter().map(|block| block[k]).sum::<f64>());
        between += sum * sum / variance;
        total += slab.iter().map(|[sum, variance]| sum * sum / variance).sum::<f64>();
        (groups, count) = (groups + 1.0, count + slab.len() as f64);
    }
    if count - groups < 4.0 || total <= 0.0 {
        return 1.0;
    }
    beta_reg(0.5 * (count - groups), 0.5 * groups, (1.0 - between / total).clamp(0.0, 1.0))
}
