//! What the tests and the null models all read from R's lists.

use crate::convert::Fields;
use crate::laws::tables_from;
use extendr_api::prelude::*;
use fibrestat_core::inference::{Alternative, Replicates, Trends};
use fibrestat_core::Result;

/// The replicates wanted from a task that has a `seed`, and perhaps a number of `attempts`.
pub fn replicates_from(task: &Robj, indices: &[f64]) -> Result<Replicates> {
    Ok(Replicates {
        seed: task.number("seed")? as u64,
        indices: indices.iter().map(|&index| index as u64).collect(),
        attempts: task.optional_number("attempts")?.unwrap_or(1.0) as u64,
    })
}

pub fn side_from(alternative: &str) -> Alternative {
    match alternative {
        "less" => Alternative::Less,
        "greater" => Alternative::Greater,
        _ => Alternative::TwoSided,
    }
}

pub fn trends_from<const D: usize>(grid: &Robj) -> Result<Trends<D>> {
    let layers = if grid.is_list() { grid.numbers("layers")? } else { Vec::new() };
    Ok(Trends {
        tables: tables_from(grid)?,
        layers: layers.into_iter().map(|k| (k - 1.0) as usize).collect(),
    })
}
