//! Line images, and the tracing of fibres in images and volumes.

mod bitmap;
mod correlation;
mod digitise;
mod grid;
mod length;
mod segment;
mod shading;
mod spokes;
mod stitch;
mod thin;
mod trace;
mod values;

pub use bitmap::{Bitmap, Pixel};
pub use correlation::{pair_correlation, Rings};
pub use digitise::{digitise, scan, Rule};
pub use grid::Grid;
pub use length::{measure_lines, published_length_density, Lines};
pub use segment::{captions, choose, outline, shading_of, Foreground, Method, Polarity, Recipe, Wishes};
pub use shading::Shading;
pub use stitch::{stitch, Seams};
pub use trace::{in_specimen, trace, Placement, Settings, Sieve, Tally, Traced};
pub use values::{Values, View};
