//! The numbers of tables: shapes of fibres, orders of branches, sums in bands of distance, contacts and sections.

mod bands;
mod blobs;
mod branches;
mod contacts;
mod curvature;
mod ellipse;
mod gauge;
mod greys;
mod section;
#[cfg(test)]
mod tests;

pub use bands::{band_volumes, tally, Ledger, Tally};
pub use branches::{branches, Branch};
pub use contacts::{contacts, Contact};
pub use curvature::{curvatures, rooms};
pub use ellipse::Ellipse;
pub use gauge::Gauge;
pub use section::{plane_section, polished_section, Polished};
