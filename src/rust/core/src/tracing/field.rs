//! The grey values as a continuous field, and cross-sections of a fibre in it.

use crate::geometry::vector::{advance, distance, norm, sub, Point};
use crate::scans::{spokes, Foreground, Grid};
use std::array::from_fn;

/// Bright fibres on a grid whose cells have unit volume.
pub struct Field<'a, const D: usize> {
    pub grid: Grid<D>,
    pub levels: &'a [u8],
    /// The level of a fibre's surface.
    pub surface: f64,
    /// How far, in cells, the lattice alone can make an outline jump: a line of pixels moves in whole steps.
    pub jitter: f64,
    /// Whether a microscope has drawn the sections out along z, each by a different amount.
    pub drawn_out: bool,
}

/// A place on a centre line.
#[derive(Debug, Clone, Copy)]
pub struct Node<const D: usize> {
    pub at: Point<D>,
    /// Half the width of the foreground here.
    pub radius: f64,
    /// The share of the fibre's outline that borders on background: how far `at` can be trusted.
    pub clear: f64,
}

/// The length that tolerances and steps scale with: the radius, or a cell if that is more.
#[inline]
pub fn gauge(radius: f64) -> f64 {
    radius.max(1.0)
}

impl<'a, const D: usize> Field<'a, D> {
    pub fn new(grid: Grid<D>, foreground: &'a Foreground<D>) -> Self {
        let jitter = if D == 2 { 1.0 } else { 0.4 * f64::from(foreground.binary) };
        Self { grid, levels: &foreground.levels, surface: foreground.surface(), jitter, drawn_out: false }
    }

    /// The interpolated level less that of the surface. Beyond a face, the face's own values go on.
    #[inline(always)]
    pub fn depth(&self, p: Point<D>) -> f64 {
        self.grid.interpolate(self.levels, p) - self.surface
    }

    /// The distance from `from` to the surface along a unit vector, or `limit` if that is less. It ends a cell beyond
    /// the faces, since foreground in a corner would otherwise go on without end, as a fibre of any thickness.
    pub fn ray(&self, from: Point<D>, along: Point<D>, mut limit: f64) -> f64 {
        let Grid { size, side } = self.grid;
        let [start, pace] = [from, along].map(|p| from_fn::<_, D, _>(|k| p[k] / side[k]));
        for k in 0..D {
            let room = if pace[k] > 0.0 { size[k] as f64 + 1.0 - start[k] } else { start[k] + 1.0 };
            if room < limit * pace[k].abs() {
                limit = (room / pace[k].abs()).max(0.0);
            }
        }
        let cells = Grid { size, side: [1.0; D] };
        let depth_at = |t: f64| cells.interpolate(self.levels, advance(start, pace, t)) - self.surface;
        let (mut passed, mut depth) = (0.0, depth_at(0.0));
        while depth > 0.0 && passed < limit {
            let step = if passed > 6.0 { 0.1 * passed } else { 0.6 };
            let next = depth_at(passed + step);
            passed += if next > 0.0 { step } else { step * depth / (depth - next) };
            depth = next;
        }
        passed.min(limit)
    }

    /// `p` if it is well inside the foreground, or else the deepest place beside it, if that is inside.
    pub fn foothold(&self, p: Point<D>, tangent: Point<D>, reach: f64) -> Option<Point<D>> {
        let mut best = (self.depth(p), p);
        if best.0 < 0.1 * (255.0 - self.surface) {
            for q in spokes(tangent).flat_map(|u| [0.5, 1.0].map(|share| advance(p, u, share * reach))) {
                let depth = self.depth(q);
                if depth > best.0 {
                    best = (depth, q);
                }
            }
        }
        (best.0 > 0.0).then_some(best.1)
    }

    /// Fits a circle of the given radius to the outline of the foreground, across `tangent` near `guess`.
    /// Where the outline lies too far out, another fibre is touching: that part is ignored, so a fibre
    /// is pushed by the background but not drawn to its neighbours.
    pub fn section(&self, guess: Point<D>, tangent: Point<D>, radius: f64) -> Option<Node<D>> {
        let start = self.foothold(guess, tangent, 0.7 * gauge(radius) + 0.6 * self.jitter)?;
        let (limit, count) = (2.5 * radius + 1.5, if D == 2 { 2 } else { 8 });
        let mut hits = [None; 8];
        for (hit, u) in hits.iter_mut().zip(spokes(tangent)) {
            *hit = Some(advance(start, u, self.ray(start, u, limit))).filter(|&p| self.grid.beyond(p) < 0.0);
        }
        let (mut at, mut clear) = (start, 0.0);
        for _ in 0..4 {
            let mut push = [0.0; D];
            clear = 0.0;
            for offset in hits.iter().flatten().map(|&hit| sub(hit, at)) {
                let reach = norm(offset).max(1e-9);
                let weight = trust::<D>(reach - radius, radius);
                push = advance(push, offset, weight * (reach - radius) / reach);
                clear += weight / count as f64;
            }
            at = advance(at, push, (D - 1) as f64 / (count as f64 * (clear + 0.15)));
        }
        let mut widths: [f64; 4] =
            from_fn(|k| hits[2 * k].zip(hits[2 * k + 1]).map_or(f64::INFINITY, |(a, b)| distance(a, b)));
        widths.sort_by(f64::total_cmp);
        let width = if widths[2].is_finite() { 0.5 * (widths[1] + widths[2]) } else { widths[0] };
        Some(Node { at, radius: if width.is_finite() { 0.5 * width } else { radius }, clear })
    }
}

/// The weight of a piece of outline that lies `excess` beyond a fibre's radius. Lines in the plane vary
/// more in width than fibres in space do.
#[inline]
pub fn trust<const D: usize>(excess: f64, radius: f64) -> f64 {
    (1.0 + (excess.max(0.0) / (0.2 * radius + if D == 2 { 0.9 } else { 0.45 })).powi(2)).powi(-2)
}
