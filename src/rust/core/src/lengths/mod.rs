//! Length distributions, corrected for the window.
//!
//! A [`View`] says which ends of the visible pieces are cut. [`observe`] turns it into the rows that one
//! method needs, and is the last step that knows any geometry: [`Estimator::estimate`] works on rows
//! alone. [`Likelihood`] fits parametric laws to the same view.

mod classical;
mod curve;
mod estimator;
mod fit;
mod maximum;
mod method;
mod npmle;
mod observe;
mod view;

pub use curve::Curve;
pub use estimator::Estimator;
pub use fit::{Fit, Likelihood};
pub use method::{Estimate, Method};
pub use observe::{observe, Row};
pub use view::{Claim, NearMisses, View};
