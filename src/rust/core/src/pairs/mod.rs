//! The neighbour-pair engine under every K-function, pair correlation and pole statistic.
//!
//! Points are sorted into a grid of cells. For each block of points in a cell, the points ahead of it
//! that come within reach of its bounding box are packed into a small tile, and a vector kernel runs
//! each point of the block along the tile. Each pair is met once, and no list of pairs is ever held.

mod bins;
mod blocks;
mod cells;
mod dependence;
mod exact;
mod grid;
mod segments;
mod sweep;
mod tents;

pub use bins::Bins;
pub use blocks::{Blocks, Ground, Tiling};
pub use cells::{add_cells, cumulate, Cells};
pub use dependence::{Dependence, Ladder, CLEAR};
pub use exact::{fold_pairs, Pair};
pub use grid::Grid;
pub use segments::{foot, passing, Edge, Ends, SegmentTree};
pub use sweep::{Row, RowKernel, Sweep, TILE};
pub use tents::Tents;
