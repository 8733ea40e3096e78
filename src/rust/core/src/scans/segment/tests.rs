//! The filters against plain loops, and a block against the whole.

use super::background::heights;
use super::grey::{Grey, OUTSIDE};
use super::*;
use crate::random::stream;
use crate::scans::{Grid, Values, View};
use crate::Job;
use rand::Rng;
use std::array::from_fn;

fn random_grey(size: [usize; 3]) -> Grey<3> {
    let (grid, random) = (Grid { size, side: [1.0; 3] }, &mut stream(1, 0));
    Grey { grid, levels: (0..grid.count()).map(|_| random.random_range(0..OUTSIDE)).collect() }
}

#[test]
fn erosion_and_dilation_are_the_extremes_of_a_box() {
    let (grey, reach) = (random_grey([37, 9, 11]), [5, 0, 2]);
    let (mut eroded, mut dilated, grid) = (grey.clone(), grey.clone(), grey.grid);
    eroded.erode(reach, &Job::default()).unwrap();
    dilated.dilate(reach, &Job::default()).unwrap();
    for i in 0..grid.count() {
        let (cell, mut near) = (grid.cell(i), Vec::new());
        let (lo, hi) = (
            from_fn(|k| cell[k].saturating_sub(reach[k])),
            from_fn(|k| (cell[k] + reach[k]).min(grid.size[k] - 1)),
        );
        grid.visit_box(lo, hi, |other| near.push(grey.levels[grid.index(other)]));
        assert_eq!((near.iter().min(), near.iter().max()), (eroded.levels.get(i), dilated.levels.get(i)));
    }
}

#[test]
fn smoothing_is_the_weighted_mean_to_a_level() {
    let grey = random_grey([12, 9, 7]);
    let (mut smooth, grid) = (grey.clone(), grey.grid);
    smooth.smooth([1; 3], &Job::default()).unwrap();
    grid.visit_box([1; 3], [10, 7, 5], |cell| {
        let mut mean = 0.0;
        grid.visit_box(cell.map(|k| k - 1), cell.map(|k| k + 1), |other| {
            let weight: f64 = (0..3).map(|k| if other[k] == cell[k] { 0.5 } else { 0.25 }).product();
            mean += weight * f64::from(grey.levels[grid.index(other)]);
        });
        assert!((f64::from(smooth.levels[grid.index(cell)]) - mean).abs() < 1.5);
    });
}

#[test]
fn a_block_has_the_heights_of_the_whole_beyond_its_halo() {
    let (whole, job) = (random_grey([110, 12, 10]), Job::default());
    let recipe =
        Recipe { width: 3.0, widest: 3.0, smoothings: 2, ..Recipe::new(Method::Contrast, [0.0, 254.0]) };
    let (part, first) = (Grid { size: [80, 12, 10], ..whole.grid }, 13);
    let cut: Vec<u8> = whole.levels.chunks(110).flat_map(|row| &row[first..first + 80]).copied().collect();
    let mut block = Values::new(part, &cut, View::Bytes).unwrap();
    block.offset[0] = first;
    let all = heights(&Values::new(whole.grid, &whole.levels, View::Bytes).unwrap(), &recipe, &job).unwrap();
    let (own, halo) = (heights(&block, &recipe, &job).unwrap(), recipe.halo(part)[0]);
    assert!(halo < 38);
    for (own, all) in own.levels.chunks(80).zip(all.levels.chunks(110)) {
        assert_eq!(own[halo..80 - halo], all[first + halo..first + 80 - halo]);
    }
}
