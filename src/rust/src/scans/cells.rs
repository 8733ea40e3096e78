//! Lattices and their values.
//!
//! A `lattice` is a list of the `size` and the `side` of the cells, with the fastest axis first.
//! `cells` are a lattice with its `values`, the `corner` of its first cell, any `shading` to take off,
//! and any `blank` value that stands for what is outside the specimen.
//! A block also has its `offset` in the scan, and the size of the `whole`.

use crate::convert::Fields;
use extendr_api::prelude::*;
use fibrestat_core::scans::{Grid, Shading, Values, View};
use fibrestat_core::{Error, Result};

pub fn damaged() -> Error {
    Error::input("The image is damaged: its values are of the wrong type or number. Build it again.")
}

pub fn grid_from<const D: usize>(lattice: &Robj) -> Result<Grid<D>> {
    Ok(Grid { size: lattice.point::<D>("size")?.map(|n| n as usize), side: lattice.point("side")? })
}

pub fn values_from<'a, const D: usize>(cells: &Robj, values: &'a Robj) -> Result<Values<'a, D>> {
    let grid = grid_from::<D>(cells)?;
    let mut values = match (values.as_raw_slice(), values.as_integer_slice(), values.as_real_slice()) {
        (Some(bytes), _, _) => Values::new(grid, bytes, View::Bytes),
        (_, Some(integers), _) => Values::new(grid, integers, View::Integers),
        (_, _, Some(reals)) => Values::new(grid, reals, View::Reals),
        _ => Err(damaged()),
    }?;
    values.offset.iter_mut().zip(cells.numbers("offset")?).for_each(|(own, offset)| *own = offset as usize);
    values.whole.iter_mut().zip(cells.numbers("whole")?).for_each(|(own, size)| *own = size as usize);
    values.shading = cells.numbers("shading")?.try_into().ok().map(Shading);
    values.blank = cells.optional_number("blank")?.unwrap_or(f64::NAN);
    Ok(values)
}

pub fn cells_dimension(cells: &Robj) -> Result<usize> {
    Ok(cells.numbers("size")?.len())
}
