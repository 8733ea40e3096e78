//! Simulations whose fibres have marks: the diameters of rods, and the sets of a network.

use super::spec::{fractures, packing};
use crate::convert::{fibres_to, field, indices_to, Fields};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::geometry::Fibres;
use fibrestat_core::inference::Replicates;
use fibrestat_core::models::{check_size, Simulator};
use fibrestat_core::random::{stream, Random};
use fibrestat_core::{Job, Result};

/// Draws the replicates of a task's `seed`. A single one shows its own progress.
pub fn draw_each<T: Send>(
    (task, indices, job): (&Robj, &[f64], &Robj),
    check: impl FnOnce(&Job) -> Result<()> + Send,
    draw: impl Fn(&mut Random, &Job) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    let (seed, indices) =
        (task.number("seed")? as u64, indices.iter().map(|&k| k as u64).collect::<Vec<_>>());
    run(job, |job| {
        check(job)?;
        match indices[..] {
            [index] => Ok(vec![draw(&mut stream(seed, index), job)?]),
            _ => Replicates { seed, indices, attempts: 1 }.draw(job, draw),
        }
    })
}

/// As `rs_simulate()`, with a `geometry` and its marks for each pattern.
#[extendr]
fn rs_simulate_marked(task: Robj, indices: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(task: &Robj, indices: &[f64], job: &Robj) -> Result<Robj> {
        let (spec, window) = (field(task, "spec")?, window_from::<D>(&field(task, "frame")?)?);
        let (call, held) = ((task, indices, job), task.number("held")?);
        if spec.text("kind")? == "rod" {
            let model = packing(&spec)?;
            // Most of a packing's size is room to work in, which is not held.
            let check = |job: &Job| check_size::<D>(held * 2.0 * model.intensity() * window.volume(), job);
            let drawn = draw_each(call, check, |random, job| model.pack(&window, random, job))?;
            return Ok(List::from_values(drawn.into_iter().map(|own| {
                list!(geometry = fibres_to(&own.fibres), diameter = own.diameters, rod = indices_to(own.rods))
            }))
            .into());
        }
        let model = fractures(&spec)?;
        let check = |job: &Job| check_size::<D>(held * model.size(&window), job);
        let drawn =
            draw_each(call, check, |random, job| Ok(model.grow(&window, random, job)?.shown(&window)))?;
        let one = |(fibres, sets): (Fibres<D>, Vec<usize>)| {
            list!(geometry = fibres_to(&fibres), set = indices_to(sets))
        };
        Ok(List::from_values(drawn.into_iter().map(one)).into())
    }
    respond(|| by_dimension!(task.count("dim")?, body(&task, indices, &job)))
}

extendr_module! {
    mod marked;
    fn rs_simulate_marked;
}
