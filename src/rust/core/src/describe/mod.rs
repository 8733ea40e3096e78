//! Descriptions of a pattern: directions and their sets, orientation tensors, maps, distances and scanlines.

mod cloud;
mod density;
mod directions;
mod distance;
mod eigen;
mod lattice;
mod mixture;
mod scanline;
mod sets;
mod spacing;
mod tensor;
#[cfg(test)]
mod tests;
mod valley;

pub use cloud::stereonet_density;
pub use density::smoothed_length;
pub use directions::{bearing, chords};
pub use distance::{nearest_fibres, neighbours, Nearest};
pub use eigen::{eigenvalue_limits, Confidence};
pub use lattice::{pixellate, Lattice};
pub use scanline::{scanline, Crossing};
pub use sets::{direction_sets, Sets};
pub use spacing::{line_pairs, Log, PairSummary};
pub use tensor::{fourth_order_tensors, orientation_tensors, term_indices, Tensor, TERMS};
