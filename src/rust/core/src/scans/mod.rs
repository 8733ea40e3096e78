//! Pictures and scans as values on a lattice, and their segmentation. Line images and tracing both build on these.

mod grid;
mod segment;
mod shading;
mod spokes;
mod thin;
mod values;

pub use grid::Grid;
pub use segment::{
    captions, choose, outline, shading_of, unpadded, Foreground, Method, Polarity, Recipe, Wishes,
};
pub(crate) use segment::{plain_levels, quantile, Grey, BINARY_SLACK, OUTSIDE};
pub use shading::Shading;
pub(crate) use spokes::spokes;
pub(crate) use thin::{ring, thin, RING};
pub use values::{Values, View};
