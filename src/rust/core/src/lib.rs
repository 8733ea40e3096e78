//! Estimators and simulators for fibres, segments and points in 2D and 3D.
//!
//! The crate knows nothing of R. The dimension is the const generic `D`, which is 2 or 3.
//! Parallel work runs on the caller's rayon pool, and its result never depends on the pool's size.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod currents;
pub mod describe;
pub mod diagnose;
pub mod error;
pub mod fitting;
pub mod formats;
mod fourier;
pub mod geometry;
pub mod grains;
pub mod image;
pub mod inference;
pub mod job;
pub mod kfunction;
pub mod laws;
pub mod lengths;
pub mod measures;
pub mod memory;
pub mod models;
pub mod network;
pub mod numerics;
pub mod pairs;
pub mod points;
pub mod random;
pub mod scans;
pub mod simd;
pub mod special;
#[cfg(test)]
mod testing;
pub mod tracing;

pub use error::{Error, Result};
pub use job::Job;
