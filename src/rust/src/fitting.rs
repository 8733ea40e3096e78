//! Binding of `fibrestat_core::fitting`.

use crate::convert::{columns_to, dimension, fibres_from, field, malformed, points_from, Fields};
use crate::models::{draw_each, fractures};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::fitting::{deep_overlaps, empty_space, parent_directions, PairTable, Tally};
use fibrestat_core::geometry::clip;
use fibrestat_core::models::{check_size, Simulator};
use fibrestat_core::pairs::SegmentTree;
use fibrestat_core::{Job, Result};

/// The tally of each of some simulations of a network.
#[extendr]
fn rs_network_tallies(task: Robj, indices: &[f64], job: Robj) -> Robj {
    respond(|| {
        let (model, window) =
            (fractures::<2>(&field(&task, "spec")?)?, window_from(&field(&task, "frame")?)?);
        let check = |job: &Job| check_size::<2>(model.size(&window), job);
        let tallies = draw_each((&task, indices, &job), check, |random, job| {
            Ok(Tally::new(&model.grow(&window, random, job)?, model.sets.len(), &window))
        })?;
        let one = |Tally { sets, abutments, shorter, crossings, ends }| {
            let sets = columns_to(["pieces", "length", "roots"], &sets);
            list!(sets = sets, abutments = abutments, shorter = shorter, crossings = crossings, ends = ends)
        };
        Ok(List::from_values(tallies.into_iter().map(one)).into())
    })
}

#[extendr]
fn rs_pair_table(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (r, angle) = (settings.numbers("r")?, settings.numbers("angle")?);
        let seed = settings.optional_number("seed")?.map(|seed| seed as u64);
        let table = run(job, |job| PairTable::new(&fibres, &window, [&r, &angle], seed, job))?;
        Ok(list!(seen = table.seen, chance = table.chance, angles = table.angles).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_parent_directions(axes: Robj, members: Robj, spread: f64, job: Robj) -> Robj {
    fn body<const D: usize>(axes: &Robj, members: &Robj, spread: f64, job: &Robj) -> Result<Robj> {
        let (axes, units) = (points_from::<D>(axes)?, points_from(&field(members, "axes")?)?);
        let weights = members.numbers("weights")?;
        Ok(run(job, |job| parent_directions(&axes, (&units, &weights), spread, job))?.into())
    }
    respond(|| by_dimension!(axes.ncols(), body(&axes, &members, spread, &job)))
}

/// The shares of `empty` space at the distances `r`, and the deep `overlaps` if there is a `diameter` for each fibre.
#[extendr]
fn rs_spacing(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let (r, diameters) = (settings.numbers("r")?, settings.numbers("diameter")?);
        if !diameters.is_empty() && diameters.len() < fibres.count() {
            return Err(malformed("diameter"));
        }
        let (empty, overlaps) = run(job, |job| {
            let pieces = clip(&fibres, &window, job)?.fibres;
            let tree = SegmentTree::new(&pieces, job)?;
            let overlaps =
                if diameters.is_empty() { 0 } else { deep_overlaps(&pieces, &tree, &diameters, job)? };
            Ok((empty_space(&tree, &window, &r, job)?, overlaps))
        })?;
        Ok(list!(empty = empty, overlaps = overlaps as f64).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

extendr_module! {
    mod fitting;
    fn rs_network_tallies;
    fn rs_pair_table;
    fn rs_parent_directions;
    fn rs_spacing;
}
