//! Polylines, meshes, windows and clipping.

mod cell;
mod clip;
mod fibres;
mod frame;
mod mesh;
mod pose;
mod rounding;
mod shapes;
mod steps;
pub mod vector;
mod window;

pub use cell::Cell;
pub use clip::{clip, cut_ends, Paths, Pieces};
pub use fibres::{centre_of_mass, chord_direction, path_length, Fibres};
pub use frame::Frame;
pub use mesh::{area_vector, Meshes, Winding};
pub use pose::Pose;
pub use rounding::rounding_step;
pub use shapes::{Centre, Extent, Shapes};
pub use steps::{
    check_sample_count, sample, split, step_count, Placement, Sample, Sampler, Walker, MAX_SAMPLES,
};
pub use vector::Point;
pub use window::*;
