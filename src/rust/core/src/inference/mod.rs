//! What chance would give: null models, replicates of an estimate, and the global rank test.

mod bootstrap;
mod experiment;
pub mod goodness;
mod item;
mod poles;
mod ranks;
mod replicates;
mod scattered;
mod shuffle;
mod turned;

pub use bootstrap::Bootstrap;
pub use experiment::{Experiment, Weighting};
pub use item::fibre_axes;
pub use poles::NullFits;
pub use ranks::{extreme_rank_test, Alternative, RankTest};
pub use replicates::{Replicate, Replicates};
pub use scattered::{resampling_shares, Copies, Scattered, Trends};
pub use shuffle::dealt_centres;
pub use turned::Turned;
