//! Ellipses, from their outlines or their moments.

use crate::geometry::vector::{distance, sub, Point};
use crate::numerics::solve_positive;
use std::f64::consts::PI;

/// The section of a round fibre.
#[derive(Debug, Clone, Copy)]
pub struct Ellipse {
    /// Its centre.
    pub centre: Point<2>,
    /// Its greatest width.
    pub major: f64,
    /// Its least width.
    pub minor: f64,
    /// The direction of the greatest, anticlockwise from the x axis, from 0 to π.
    pub angle: f64,
}

impl Ellipse {
    /// The points p with (p − centre)ᵀ Q (p − centre) = 1, for Q = [xx, xy, yy], if they form an ellipse.
    fn of_form(centre: Point<2>, [xx, xy, yy]: [f64; 3]) -> Option<Self> {
        let (mean, spread) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
        (mean > spread).then(|| Self {
            centre,
            major: 2.0 / (mean - spread).sqrt(),
            minor: 2.0 / (mean + spread).sqrt(),
            angle: (0.5 * (-2.0 * xy).atan2(yy - xx)).rem_euclid(PI),
        })
    }

    /// The conic that fits some points of an outline around the place `inner` best, if it is an ellipse.
    fn through(outline: impl Iterator<Item = Point<2>>, inner: Point<2>) -> Option<Self> {
        let (mut normal, mut right) = ([0.0; 25], [0.0; 5]);
        for [x, y] in outline.map(|p| sub(p, inner)) {
            let terms = [x * x, 2.0 * x * y, y * y, 2.0 * x, 2.0 * y];
            (0..25).for_each(|k| normal[k] += terms[k / 5] * terms[k % 5]);
            (0..5).for_each(|k| right[k] += terms[k]);
        }
        let [xx, xy, yy, x, y] = solve_positive(&normal, &right)?.try_into().ok()?;
        let shift = solve_positive(&[xx, xy, xy, yy], &[-x, -y])?;
        let level = 1.0 - x * shift[0] - y * shift[1];
        Self::of_form([inner[0] + shift[0], inner[1] + shift[1]], [xx, xy, yy].map(|term| term / level))
    }

    /// As [`Self::through`], but again without the points that stray, such as those of a neck. It comes with the
    /// root mean square distance of all the points.
    pub(super) fn fit(outline: &[Point<2>], inner: Point<2>) -> Option<(Self, f64)> {
        let misfit = |ellipse: &Self| {
            (outline.iter().map(|&p| ellipse.offset(p).powi(2)).sum::<f64>() / outline.len() as f64).sqrt()
        };
        let first = Self::through(outline.iter().copied(), inner).filter(|_| outline.len() >= 8)?;
        let most = 2.0 * misfit(&first);
        let second = Self::through(outline.iter().copied().filter(|&p| first.offset(p).abs() <= most), inner);
        Some(second.unwrap_or(first)).map(|ellipse| (ellipse, misfit(&ellipse)))
    }

    /// The sum of its widths along x and y.
    pub(super) fn breadths(&self) -> f64 {
        let (sin, cos) = self.angle.sin_cos();
        (self.major * cos).hypot(self.minor * sin) + (self.major * sin).hypot(self.minor * cos)
    }

    /// The distance of a point from the outline, to first order.
    fn offset(&self, p: Point<2>) -> f64 {
        let ([x, y], (sin, cos)) = (sub(p, self.centre), self.angle.sin_cos());
        let [a, b] = [0.5 * self.major, 0.5 * self.minor];
        let [u, v] = [(x * cos + y * sin) / a, (y * cos - x * sin) / b];
        let radius = u.hypot(v);
        if radius > 0.0 {
            (radius - 1.0) * radius / distance([u / a, v / b], [0.0; 2])
        } else {
            -b
        }
    }
}

/// The sums of 1, x, y, x², x y and y² over some pixels.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moments([f64; 6]);

impl Moments {
    pub fn of_pixel([x, y]: Point<2>) -> Self {
        Self([1.0, x, y, x * x + 1.0 / 12.0, x * y, y * y + 1.0 / 12.0])
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }

    pub fn area(&self) -> f64 {
        self.0[0]
    }

    pub fn centre(&self) -> Point<2> {
        [self.0[1] / self.0[0], self.0[2] / self.0[0]]
    }

    /// The area over that of the ellipse with the same spread: 1 for an ellipse, and less for any other shape.
    pub fn fullness(&self) -> f64 {
        let [_, x, y, xx, xy, yy] = self.0.map(|sum| sum / self.0[0]);
        self.0[0] / (4.0 * PI * ((xx - x * x) * (yy - y * y) - (xy - x * y).powi(2)).sqrt())
    }
}
