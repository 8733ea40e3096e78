//! Fitting the scan itself: its grey values are taken for a sum of blurred rods on a background that varies slowly.
//!
//! Each rod is fitted to what the others leave, so fibres whose blur runs together come apart, and a diameter does
//! not depend on the blur. What no rod explains seeds new ones. [`search`] lists the steps.

mod adjust;
mod bend;
mod join;
mod look;
mod optics;
mod pen;
mod profile;
mod rod;
mod scene;
mod search;
mod seeds;
mod sleeve;
mod stamp;
mod sums;
#[cfg(test)]
mod tests;

pub use optics::Optics;
pub use scene::Scene;
pub use search::search;
