//! From a band of pixels along the lines of a picture to curves that meet exactly where the lines do.
//!
//! The band is a mask, or what the filter marks. It is thinned to a graph, whose gaps are closed and whose junctions
//! are put where their arms point. Fibres then run through each junction as straight as they can. Lengths are in pixels.

mod band;
mod curve;
mod gaps;
mod graph;
mod junctions;
mod rules;
mod steps;
mod widths;

pub use band::Band;
pub use curve::{spaced, tangent};
pub use rules::Rules;
pub use steps::centre_lines;
pub use widths::{sections, Section};
