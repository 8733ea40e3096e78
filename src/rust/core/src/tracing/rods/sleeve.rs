//! The cells around a path, in short runs along x that are worked on as vectors.
//!
//! The loops are over arrays of a fixed length, which the compiler turns into the instructions that the caller has
//! enabled. All of those give the same bits.

use super::profile::whole_part;
use super::rod::{arcs, heading};
use crate::geometry::vector::{add, advance, bounds, dot, scale, unit, Point};
use crate::scans::Grid;
use std::ops::Range;

/// The most cells in a run. Arrays of cells need as many spare entries at their end.
pub const RUN: usize = 8;
/// Rows wait until there are this many, so that their lengths cost no branches.
const WAITING: usize = 120;
const LANES: [f32; RUN] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// A cell's offset from the path, followed by its arc length.
pub type Place = [f32; 4];

/// Cells that follow each other along x.
#[derive(Clone, Copy)]
pub struct Run {
    pub first: usize,
    pub count: usize,
    start: Place,
    step: Place,
}

impl Run {
    /// The place of each cell. As in all that follows, those beyond `count` mean nothing.
    #[inline(always)]
    pub fn places(&self) -> [Place; RUN] {
        let mut places = [self.start; RUN];
        for (place, lane) in places.iter_mut().zip(LANES) {
            for (part, step) in place.iter_mut().zip(self.step) {
                *part += lane * step;
            }
        }
        places
    }

    /// The squared distance of each cell from the path, and its arc length.
    #[inline(always)]
    pub fn squares_and_arcs(&self) -> [[f32; RUN]; 2] {
        let ([x, y, z, arc], [dx, dy, dz, rise]) = (self.start, self.step);
        let (mut squares, mut arcs) = (LANES, LANES);
        for (k, lane) in LANES.into_iter().enumerate() {
            let (x, y, z) = (x + lane * dx, y + lane * dy, z + lane * dz);
            (squares[k], arcs[k]) = (x * x + y * y + z * z, arc + lane * rise);
        }
        [squares, arcs]
    }
}

/// What is left of a row.
#[derive(Clone, Copy, Default)]
struct Row {
    start: Place,
    first: u32,
    count: i32,
}

/// A plane that ends an edge's share. Both edges at a wall do the same sums with it, so no cell is lost or met twice.
#[derive(Clone, Copy)]
struct Wall {
    at: [f32; 3],
    normal: [f32; 3],
    per_rise: f32,
    /// Added to where a row meets the wall, these give a lower and an upper limit, of which one is out of the way.
    slack: [f32; 2],
}

/// The part of a sleeve around one edge.
struct Piece {
    cells: [Range<usize>; 3],
    side: [f32; 3],
    /// The centre of the first of the cells, less the start of the edge.
    corner: [f32; 3],
    along: [f32; 3],
    arc: f32,
    step: Place,
    per_steep: f32,
    reach: f32,
    walls: [Wall; 2],
}

#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b {
        a
    } else {
        b
    }
}

#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b {
        a
    } else {
        b
    }
}

impl Piece {
    /// The edge leaves `from`, at some `arc`, in the direction `u`. Each wall is a point and a normal.
    fn new(
        grid: &Grid<3>,
        from: Point<3>,
        arc: f64,
        u: Point<3>,
        walls: [[Point<3>; 2]; 2],
        reach: f64,
    ) -> Self {
        let (side, narrow) = (grid.side, |p: Point<3>| p.map(|x| x as f32));
        let mitre = |normal: Point<3>| reach * (dot(normal, u).max(0.5).powi(-2) - 1.0).max(0.0).sqrt();
        let [lo, hi] = bounds([
            advance(walls[0][0], u, -mitre(walls[0][1])),
            advance(walls[1][0], u, mitre(walls[1][1])),
        ]);
        let cells = [0, 1, 2].map(|axis| {
            let wide = reach * (1.0 - u[axis] * u[axis]).max(0.0).sqrt();
            let cell = |x: f64| ((x / side[axis] + 0.5) as usize).min(grid.size[axis]);
            cell(lo[axis] - wide)..cell(hi[axis] + wide)
        });
        let stride = scale(advance([1.0, 0.0, 0.0], u, -u[0]), side[0]);
        let wall = |end: usize| {
            let [at, normal] = walls[end];
            let per_rise = -1.0 / (normal[0] * side[0] + 1e-13);
            let slack = if (end == 0) == (per_rise > 0.0) { [-1e30, 0.0] } else { [0.0, 1e30] };
            Wall { at: narrow(at), normal: narrow(normal), per_rise: per_rise as f32, slack }
        };
        Self {
            corner: narrow(advance(grid.centre(cells.clone().map(|range| range.start)), from, -1.0)),
            cells,
            side: narrow(side),
            along: narrow(u),
            arc: arc as f32,
            step: [stride[0], stride[1], stride[2], side[0] * u[0]].map(|x| x as f32),
            per_steep: (1.0 / dot(stride, stride).max(1e-12)) as f32,
            reach: reach as f32,
            walls: [wall(0), wall(1)],
        }
    }

    /// For the rows of slice `z` from `y` on: the x of the first cell, the number of cells, and the parts of its place.
    #[inline(always)]
    fn rows(&self, y: usize, z: usize) -> ([u32; RUN], [i32; RUN], [[f32; RUN]; 4]) {
        let ([xs, ys, zs], [ux, uy, uz], [sx, sy, sz, rise]) = (&self.cells, self.along, self.step);
        let real = |k: usize| k as i32 as f32;
        let (x0, x1, y0, y1) = (real(xs.start), real(xs.end), real(ys.start), real(ys.end));
        let (dx, dz) = (self.corner[0], self.corner[2] + real(z - zs.start) * self.side[2]);
        let (mut firsts, mut counts, mut places) = ([0; RUN], [0; RUN], [LANES; 4]);
        for (k, lane) in LANES.into_iter().enumerate() {
            let row = real(y) + lane;
            let dy = self.corner[1] + (row - y0) * self.side[1];
            let along = dx * ux + dz * uz + dy * uy;
            let (ax, ay, az) = (dx - along * ux, dy - along * uy, dz - along * uz);
            let nearest = -(ax * sx + ay * sy + az * sz) * self.per_steep;
            let room = (self.reach * self.reach - (ax * ax + ay * ay + az * az)) * self.per_steep;
            let half = greater(lesser(room + nearest * nearest, (y1 - row) * 1e20), 0.0).sqrt();
            let (mut from, mut to) = (x0 + nearest - half, x0 + nearest + half);
            for Wall { at, normal, per_rise, slack } in self.walls {
                let height = (0.5 * self.side[0] - at[0]) * normal[0]
                    + ((real(z) + 0.5) * self.side[2] - at[2]) * normal[2]
                    + ((row + 0.5) * self.side[1] - at[1]) * normal[1];
                from = greater(from, height * per_rise + slack[0]);
                to = lesser(to, height * per_rise + slack[1]);
            }
            let first = whole_part(lesser(greater(from + 1.0, x0 + 0.5), x1 + 0.5)) as i32;
            let last = whole_part(lesser(greater(to + 1.0, x0 + 0.5), x1 + 0.5)) as i32;
            let skipped = first as f32 - x0;
            (firsts[k], counts[k]) = (first as u32, last - first);
            (places[0][k], places[1][k]) = (ax + skipped * sx, ay + skipped * sy);
            (places[2][k], places[3][k]) = (az + skipped * sz, self.arc + along + skipped * rise);
        }
        (firsts, counts, places)
    }
}

/// The pieces of a path that goes straight on for `beyond` at both ends. They meet at the planes that halve its angles.
fn pieces(grid: &Grid<3>, path: &[Point<3>], reach: f64, beyond: f64) -> Vec<Piece> {
    let headings: Vec<Point<3>> = path.windows(2).map(|edge| heading(edge[0], edge[1])).collect();
    let (last, arcs) = (headings.len() - 1, arcs(path));
    let wall = |k: usize| match k {
        0 => [advance(path[0], headings[0], -beyond), headings[0]],
        k if k > last => [advance(path[k], headings[last], beyond), headings[last]],
        k => [path[k], unit(add(headings[k - 1], headings[k])).unwrap_or(headings[k])],
    };
    let piece = |k: usize| Piece::new(grid, path[k], arcs[k], headings[k], [wall(k), wall(k + 1)], reach);
    (0..=last).map(piece).filter(|piece| !piece.cells.iter().any(Range::is_empty)).collect()
}

/// Visits each cell within `reach` of a path that goes straight on for `beyond` at both ends.
#[inline(always)]
pub fn visit_sleeve(grid: &Grid<3>, path: &[Point<3>], reach: f64, beyond: f64, mut visit: impl FnMut(Run)) {
    let mut waiting = [Row::default(); WAITING + RUN];
    for piece in pieces(grid, path, reach, beyond) {
        let ([_, ys, zs], step) = (&piece.cells, piece.step);
        let (mut y, mut z, mut filled) = (ys.start, zs.start, 0);
        while z < zs.end {
            while z < zs.end && filled < WAITING {
                let ((firsts, counts, places), base) = (piece.rows(y, z), grid.index([0, y, z]));
                for k in 0..RUN {
                    waiting[filled % (WAITING + RUN)] = Row {
                        start: [places[0][k], places[1][k], places[2][k], places[3][k]],
                        first: ((base + k * grid.size[0]) as u32).wrapping_add(firsts[k]),
                        count: counts[k],
                    };
                    filled += usize::from(counts[k] > 0);
                }
                (y, z) = if y + RUN < ys.end { (y + RUN, z) } else { (ys.start, z + 1) };
            }
            while filled > 0 {
                // Each round takes one run off every row, and keeps the rows that have more.
                let mut kept = 0;
                for k in 0..filled {
                    let Row { mut start, first, count } = waiting[k % (WAITING + RUN)];
                    visit(Run { first: first as usize, count: (count as usize).min(RUN), start, step });
                    for (part, step) in start.iter_mut().zip(step) {
                        *part += RUN as f32 * step;
                    }
                    waiting[kept % (WAITING + RUN)] =
                        Row { start, first: first.wrapping_add(RUN as u32), count: count - RUN as i32 };
                    kept += usize::from(count > RUN as i32);
                }
                filled = kept;
            }
        }
    }
}
