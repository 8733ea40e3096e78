//! Numerical tools that know nothing of fibres: searches, quadrature, matrices, union-find and a tree of boxes.

mod box_tree;
mod matrices;
mod partition;
mod quadrature;
mod search;

pub use box_tree::{bounds, squared_gap, BoxTree, Corners, Figure};
pub use matrices::{principal_axes, solve_positive};
pub use partition::Partition;
pub use quadrature::{gauss_legendre, integrate};
pub use search::{bisect, minimum, try_bisect};
