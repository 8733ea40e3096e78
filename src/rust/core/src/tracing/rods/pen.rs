//! How a rod is drawn.

use super::profile::{edge, entry, Profile};
use super::sleeve::Place;

/// The steps of the picture in one level of the scan.
pub const FINE: f32 = 16.0;

/// How one rod looks.
pub struct Pen {
    pub profile: Profile,
    /// How far from the centre line it is drawn.
    pub reach: f64,
    pub height: f64,
    pub length: f32,
    pub per_blur: f32,
}

/// The part of a pen that is needed at every cell.
#[derive(Clone, Copy)]
pub struct Nib {
    per_square: f32,
    length: f32,
    per_blur: f32,
}

impl Nib {
    /// The entry of the profile for a cell, and the share of that which is left where the ends fade.
    #[inline(always)]
    pub fn at(self, [x, y, z, arc]: Place) -> (u32, f32) {
        let rest = self.length - arc;
        (
            entry((x * x + y * y + z * z) * self.per_square),
            edge((if arc < rest { arc } else { rest }) * self.per_blur),
        )
    }
}

impl Pen {
    pub fn nib(&self) -> Nib {
        Nib { per_square: self.profile.per_square, length: self.length, per_blur: self.per_blur }
    }
}
