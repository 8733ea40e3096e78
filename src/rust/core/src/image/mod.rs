//! Line images, and their summaries.

mod bitmap;
mod correlation;
mod digitise;
mod length;
mod thin;

pub use bitmap::{Bitmap, Pixel};
pub use correlation::{pair_correlation, PairCorrelation};
pub use digitise::{digitise, scan, Rule};
pub use length::{measure_lines, published_length_density, Lines};
