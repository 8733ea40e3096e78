//! The overlap c(v) = |W ∩ (W + v)| of a window with its translates, in forms that are quick to read.

use super::overlap_table::OverlapTable;
use super::solid_overlap::SolidOverlap;
use crate::geometry::vector::{resize, Point};
use std::sync::Arc;

/// The divisor of the translation correction, for vectors up to a given length.
#[derive(Debug, Clone)]
pub enum Overlap<const D: usize> {
    /// No correction: always the window's volume.
    Whole(f64),
    /// A box with these sides, where the overlap is a product.
    Cuboid(Point<D>),
    /// A planar table.
    Table(Arc<OverlapTable>),
    /// Any window in 3D but a box.
    Solid(Arc<SolidOverlap>),
}

impl<const D: usize> Overlap<D> {
    /// c(v), for a vector within the reach. Callers' loops vectorise only if this is inlined.
    #[inline(always)]
    pub fn at(&self, v: Point<D>) -> f64 {
        match self {
            Self::Whole(volume) => *volume,
            Self::Cuboid(sides) => (0..D).map(|k| sides[k] - v[k].abs()).product(),
            Self::Table(table) => {
                table.area() * f64::from(table.share(table.scaled(v[0]), table.scaled(v[1])))
            }
            Self::Solid(solid) => solid.at(resize(v)),
        }
    }
}
