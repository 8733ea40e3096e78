//! The learned filter that marks the centre lines in a picture.
//!
//! `Reading` turns planes into the input of a [`Network`], and runs it. `learn` fits the weights to examples: to
//! simulated scenes for the default filter, and to the user's drawings for a taught one.

mod dice;
mod layer;
mod learn;
mod maps;
mod network;
mod plane;
mod reading;
mod relief;
mod scenes;
mod strokes;
#[cfg(test)]
mod tests;

pub(crate) use learn::{learn, on_centre, Course, Example};
pub use network::Network;
pub(crate) use plane::Plane;
pub(crate) use reading::Reading;
pub use scenes::train_on_scenes;
