//! Curves and surfaces as currents (Hansen et al. 2021): distances between shapes, and their K-function.
//!
//! A shape is a list of cells, which a quadrature turns into nodes with vector weights. Two shapes
//! are compared through the short vectors of the `expansion`, or else by the double sum of `direct`.

mod direct;
mod expansion;
mod kernel;
mod kfunction;
mod metric;
mod nodes;
mod quadrature;
#[cfg(test)]
mod tests;
mod whole;

pub use kfunction::{k_currents, Correction, ShapeK};
pub use metric::{Currents, Method, Metric};
pub use whole::chance_of_being_whole;
