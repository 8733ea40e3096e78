//! What chance would give: null models, replicates of an estimate, and the global rank test.

mod bootstrap;
mod discoveries;
mod experiment;
pub mod goodness;
mod groups;
mod item;
pub mod local;
mod margins;
mod neighbours;
mod poles;
mod ranks;
mod replicates;
mod scattered;
mod shuffle;
mod trends;
mod turned;

pub use bootstrap::Bootstrap;
pub use discoveries::discoveries;
pub use experiment::{Experiment, Weighting};
pub use groups::{GroupTest, Pooled, Specimens};
pub use item::fibre_axes;
pub use margins::bootstrap_margins;
pub use neighbours::{neighbour_test, typical_angle, Curve, NeighbourTest};
pub use poles::NullFits;
pub use ranks::{extreme_rank_test, Alternative, RankTest};
pub use replicates::{Replicate, Replicates};
pub use scattered::{resampling_shares, Copies, Scattered};
pub use shuffle::{dealt_centres, dealt_uncut};
pub use trends::Trends;
pub use turned::Turned;
