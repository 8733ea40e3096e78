//! Binding of `fibrestat_core::scans`, and of the readers of their files.

mod cells;
mod files;
mod segment;

pub use cells::{cells_dimension, damaged, grid_from, values_from};
use extendr_api::prelude::*;
pub use segment::{recipe_from, recipe_to};

extendr_module! {
    mod scans;
    use files;
    use segment;
}
