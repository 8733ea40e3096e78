//! The shapes that a window in 3D can have besides a box.

use super::axes::{axes_around, to_axes, Axes, UPRIGHT};
use super::ball::Ball;
use super::mask::{Mask, Runs};
use super::mesh::{Mesh, Shell};
use super::polygon::Polygon;
use super::prism::Prism;
use super::region::Body;
use super::sampled::Sampled;
use crate::geometry::area_vector;
use crate::geometry::pose::flat_walls;
use crate::geometry::vector::{dot, resize, sub, unit, Point};
use crate::{Error, Job, Result};
use std::sync::Arc;

/// A shape for [`Window::solid`](super::Window::solid). Copies share its indices and tables.
#[derive(Debug, Clone)]
pub struct Solid {
    pub(super) body: Arc<dyn Body>,
    /// The axes along which the body's own coordinates run, about the same origin, if it is turned.
    pub(super) axes: Option<Axes>,
    /// The normals of its flat walls, in those coordinates.
    pub(super) walls: Vec<Point<3>>,
}

impl Solid {
    fn upright(body: impl Body + 'static, walls: Vec<Point<3>>) -> Self {
        Self { body: Arc::new(body), axes: None, walls }
    }

    /// The points within `radius` of `centre`.
    pub fn ball(centre: Point<3>, radius: f64) -> Self {
        Self::upright(Ball::new(centre, radius), Vec::new())
    }

    /// The cylinder whose two faces have the centres `from` and `to`.
    pub fn cylinder(from: Point<3>, to: Point<3>, radius: f64) -> Self {
        let axes = axes_around(unit(sub(to, from)).unwrap_or([0.0, 0.0, 1.0]));
        let [x, y, bottom] = to_axes(&axes, from);
        let prism = Prism::new(Ball::new([x, y], radius), [bottom, bottom + dot(axes[2], sub(to, from))]);
        Self { axes: Some(axes), ..Self::upright(prism, vec![UPRIGHT[2]]) }
    }

    /// The prism between two heights on the region to the left of some directed edges.
    pub fn prism(edges: Vec<[Point<2>; 2]>, heights: [f64; 2]) -> Self {
        let base = Polygon::<2>::new(edges);
        let walls = base.walls().into_iter().map(resize).chain([UPRIGHT[2]]).collect();
        Self::upright(Prism::new(base, heights), walls)
    }

    /// The union of some voxels with the sides `voxel`, whose grid has its lowest corner at `origin`.
    pub fn mask(runs: Runs, voxel: Point<3>, origin: Point<3>, job: &Job) -> Result<Self> {
        Ok(Self::upright(Sampled::new(Mask::new(runs, voxel, origin, job)?), UPRIGHT.to_vec()))
    }

    /// What a closed surface encloses.
    pub fn mesh(shell: &Shell, job: &Job) -> Result<Self> {
        let triangles = shell.triangles(job)?;
        let walls = flat_walls(&triangles.iter().map(|&corners| area_vector(corners)).collect::<Vec<_>>());
        Ok(Self::upright(Sampled::new(Mesh::new(triangles, job)?), walls))
    }

    /// The same solid, with its own x, y and z along three unit vectors at right angles.
    pub fn along(self, axes: Axes) -> Result<Self> {
        let square = |i: usize| (0..3).all(|j| (dot(axes[i], axes[j]) - f64::from(i == j)).abs() < 1e-9);
        if self.axes.is_some() || !(0..3).all(square) {
            return Err(Error::input("The axes of the window are damaged. Build it again."));
        }
        Ok(Self { axes: Some(axes), ..self })
    }
}
