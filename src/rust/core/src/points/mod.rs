//! Point patterns: K, the pair correlation, and its pole at zero (Wong and Stoyan, 2020).

mod closest;
mod order;
mod pattern;
mod summaries;
mod thomas;
mod weighted;

pub use closest::{ClosePair, Closest, MAX_PAIRS};
pub use order::{exponent, fit_order, profile, Method, PowerLaw};
pub use pattern::{Coincident, Pattern};
pub use summaries::{Estimate, Estimator, Summaries, MAX_POWER};
pub use thomas::{fit_thomas, Thomas};
