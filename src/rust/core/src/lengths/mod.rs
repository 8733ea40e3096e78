//! Length distributions, corrected for the window.
//!
//! A [`View`] says which ends of the visible pieces are cut. [`observe`] turns it into the rows that one
//! method needs, and is the last step that knows any geometry: [`Estimator::estimate`] works on rows
//! alone. So does [`Likelihood`], which fits parametric laws.

mod blocks;
mod bounded;
mod classical;
mod curve;
mod cut_off;
mod estimator;
mod fit;
mod likelihood;
mod maximum;
mod method;
mod near;
mod npmle;
mod observe;
mod recorded;
mod view;

pub use blocks::{Blocks, Likeness};
pub use bounded::{fit_form, upper_limits};
pub use classical::given_true_ends;
pub use curve::Curve;
pub use cut_off::{choose_cut_off, CutOff};
pub use estimator::Estimator;
pub use fit::{Fit, Form};
pub use likelihood::{window_terms, Likelihood, Sample};
pub use method::{Estimate, Method};
pub use near::{near_misses, NearMisses};
pub use observe::{observe, rooms, Row};
pub use recorded::Recorded;
pub use view::{Claim, View};
