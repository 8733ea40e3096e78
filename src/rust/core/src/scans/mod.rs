//! Pictures and scans as values on a lattice, and their segmentation. Line images and tracing both build on these.

mod grid;
mod segment;
mod shading;
mod spokes;
mod values;

pub use grid::Grid;
pub(crate) use segment::BINARY_SLACK;
pub use segment::{captions, choose, outline, shading_of, Foreground, Method, Polarity, Recipe, Wishes};
pub use shading::Shading;
pub(crate) use spokes::spokes;
pub use values::{Values, View};
