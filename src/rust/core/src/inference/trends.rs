//! The first-order trends that null models follow.

use crate::geometry::Window;
use crate::laws::Table;
use crate::{Error, Result};
use rayon::prelude::*;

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
    pub(super) fn layer(&self, fibre: usize) -> usize {
        self.layers.get(fibre).copied().unwrap_or(0)
    }

    pub(super) fn of(&self, fibre: usize) -> &Table<D> {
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

    pub(super) fn check(&self, fibres: usize) -> Result<()> {
        let covered =
            [0, fibres].contains(&self.layers.len()) && self.layers.iter().all(|&k| k < self.tables.len());
        (covered && self.tables.iter().any(|table| table.peak() > 0.0)).then_some(()).ok_or_else(damaged)
    }
}

pub(super) fn damaged() -> Error {
    Error::input("The null model has no intensity, or is damaged. Build it again.")
}
