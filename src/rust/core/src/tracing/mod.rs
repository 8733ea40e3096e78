//! From the foreground of a picture or a scan to the centre lines of its fibres.
//!
//! Many tracks are followed from scattered seeds, each going straight on where fibres touch. The best
//! of them are chosen until the foreground is covered, and those that continue one another are joined.
//!
//! In a grey scan of round fibres, `rods` then fits the grey values themselves, or does so alone if it is crowded.
//!
//! [`trace`] lists the steps for one block, [`stitch`] joins blocks, and [`in_specimen`] clips the result.
//!
//! That is for scans and for labels. Other pictures go through [`picture`], which runs the learned [`filter`].

mod block;
mod chains;
mod corners;
mod cover;
mod ends;
mod field;
pub mod filter;
mod fit;
mod follow;
mod labels;
mod lines;
mod link;
pub mod picture;
mod rods;
mod scan;
mod steps;
mod stitch;
mod strand;
mod strands;
mod traced;

pub use block::Placement;
pub use fit::Tally;
pub use steps::trace;
pub use stitch::{stitch, Seams};
pub use strands::Settings;
pub use traced::{in_specimen, Sieve, Traced};
