//! Tracing a picture, with the learned filter or from a mask.
//!
//! [`survey`] chooses how to look at it, a [`Tracer`] finds and measures its lines, and [`teach`] makes a tracer from
//! pictures in which they have been drawn.

mod bodies;
mod found;
mod lesson;
mod pixels;
mod survey;
mod teach;
#[cfg(test)]
mod tests;
mod tracer;
mod view;

pub use bodies::has_round_bodies;
pub use found::{Line, Tracing};
pub use lesson::{Lesson, Score};
pub use pixels::{line_pixels, recipe_of};
pub use survey::{evidence, survey};
pub use teach::teach;
pub use tracer::{trace_mask, Cuts, Manner, Tracer};
pub use view::{Picture, View};
