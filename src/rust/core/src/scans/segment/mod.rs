//! Telling fibres from everything else, by their shape.
//!
//! [`choose`] runs ridge filters over samples, and returns a [`Recipe`]. [`Foreground::new`] applies one to a whole
//! picture or scan, or to any block of it. Grey pictures are left to the learned filter of `tracing`.

mod background;
mod caption;
mod choose;
mod crest;
mod flat;
mod foreground;
mod grey;
mod hollow;
mod padding;
mod raster;
mod recipe;
mod specimen;
mod stats;
mod survey;
#[cfg(test)]
mod tests;
mod threshold;
mod tubes;

pub(crate) use background::plain_levels;
pub use caption::captions;
pub use choose::choose;
pub use foreground::Foreground;
pub(crate) use foreground::BINARY_SLACK;
pub(crate) use grey::{Grey, OUTSIDE};
pub use padding::unpadded;
pub use recipe::{Method, Polarity, Recipe, Wishes};
pub use specimen::{outline, shading_of};
pub(crate) use stats::quantile;
