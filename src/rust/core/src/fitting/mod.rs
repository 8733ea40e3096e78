//! The summaries by which models are fitted to a pattern, and those by which the fit is judged.

mod clusters;
mod network;
mod spacing;
#[cfg(test)]
mod tests;

pub use clusters::{parent_directions, PairTable};
pub use network::Tally;
pub use spacing::{deep_overlaps, empty_space};
