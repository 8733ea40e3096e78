//! Windows bounded by closed meshes of triangles.

mod closure;
mod enclosed;
mod erosion;
mod hull;
mod shell;
mod tree;

pub(super) use enclosed::Mesh;
pub use shell::Shell;
