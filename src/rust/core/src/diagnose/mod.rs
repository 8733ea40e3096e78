//! The faults of real specimens: finding them, and mending those that can be mended.
//!
//! This module measures. Whether a measure is large enough to warn of is for the caller to say.

mod crossings;
mod doubles;
mod ends;
mod fill;
mod join;
mod meetings;
mod simplify;
mod survey;
#[cfg(test)]
mod tests;
mod trend;
mod voids;

pub use crossings::Crossings;
pub use doubles::doubles;
pub use fill::Fill;
pub use join::{join, join_parts, JoinRule};
pub use meetings::{duplicated, meetings, touching_groups, EndSieve, Meetings};
pub use simplify::{simplify, Rounding};
pub use survey::{spread_choice, Survey};
pub use trend::{trend_test, Departure, TrendData};
pub use voids::Raster;
