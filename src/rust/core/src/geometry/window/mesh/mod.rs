//! Windows bounded by closed meshes of triangles.

mod closure;
mod contact;
mod enclosed;
mod erosion;
mod hull;
mod shell;
#[cfg(test)]
mod tests;
mod tree;
mod union;

pub(super) use enclosed::Mesh;
pub use shell::Shell;
