//! Sums over pairs, by distance and a second argument.

use ndarray::{Array2, Axis};

/// A row for each distance, and a column for each angle or other second argument.
pub type Cells = Array2<f64>;

/// Turns sums by bin into running sums along both axes.
pub fn cumulate(cells: &mut Cells) {
    for axis in [Axis(1), Axis(0)] {
        cells.accumulate_axis_inplace(axis, |&before, sum| *sum += before);
    }
}

/// Adds the sums of a later task: the `merge` of [`fold_pairs`](super::fold_pairs).
pub fn add_cells(total: &mut Cells, part: Cells) {
    *total += &part;
}
