//! The cells around a path, in batches.
//!
//! Rows of cells are short, so work is done on long arrays of them instead, in plain loops that the compiler turns into
//! the vector instructions that the caller has enabled. All of those give the same bits.

use super::profile::whole_part;
use super::rod::{arcs, heading};
use crate::geometry::vector::{add, advance, bounds, dot, scale, unit, Point};
use crate::scans::Grid;
use std::ops::Range;

/// The most cells in a run. Arrays of cells need as many spare entries at their end.
pub const RUN: usize = 8;
/// A batch is full with this many cells, and needs that much room.
const BATCH: usize = 256;
pub const ROOM: usize = BATCH + 2 * RUN;
/// The rows that are found at a time.
const ROWS: usize = 128;

/// A cell's offset from the path, followed by its arc length.
pub type Place = [f32; 4];

/// Cells that follow each other along x.
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub first: u32,
    pub count: u32,
}

/// Rows along x: their numbers along y and z, and what is left of them.
struct Rows {
    y: [f32; ROWS + RUN],
    z: [f32; ROWS + RUN],
    /// The index of the next cell, the number that are left, and the parts of the next one's place.
    firsts: [u32; ROWS + RUN],
    counts: [i32; ROWS + RUN],
    places: [[f32; ROWS + RUN]; 4],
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

#[inline(always)]
fn sum(a: Place, b: Place) -> Place {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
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

    /// Finds the cells of the first `count` rows, whose `firsts` are those of the grid.
    #[inline(always)]
    fn cut(&self, rows: &mut Rows, count: usize) {
        let ([xs, ys, zs], [ux, uy, uz], [sx, sy, sz, rise]) = (&self.cells, self.along, self.step);
        let ([x0, x1, y0, z0], side) = ([xs.start, xs.end, ys.start, zs.start].map(|k| k as f32), self.side);
        let (corner, walls, reach, per_steep, arc) =
            (self.corner, self.walls, self.reach, self.per_steep, self.arc);
        for k in 0..count.next_multiple_of(2 * RUN).min(ROWS) {
            let (y, z) = (rows.y[k], rows.z[k]);
            let (dx, dy, dz) = (corner[0], corner[1] + (y - y0) * side[1], corner[2] + (z - z0) * side[2]);
            let along = dx * ux + dy * uy + dz * uz;
            let (ax, ay, az) = (dx - along * ux, dy - along * uy, dz - along * uz);
            let nearest = -(ax * sx + ay * sy + az * sz) * per_steep;
            let room = (reach * reach - (ax * ax + ay * ay + az * az)) * per_steep;
            let half = greater(room + nearest * nearest, 0.0).sqrt();
            let (mut from, mut to) = (x0 + nearest - half, x0 + nearest + half);
            for Wall { at, normal, per_rise, slack } in &walls {
                let height = (0.5 * side[0] - at[0]) * normal[0]
                    + ((y + 0.5) * side[1] - at[1]) * normal[1]
                    + ((z + 0.5) * side[2] - at[2]) * normal[2];
                from = greater(from, height * per_rise + slack[0]);
                to = lesser(to, height * per_rise + slack[1]);
            }
            let first = whole_part(lesser(greater(from + 1.0, x0 + 0.5), x1 + 0.5));
            let last = whole_part(lesser(greater(to + 1.0, x0 + 0.5), x1 + 0.5));
            let skipped = first as i32 as f32 - x0;
            (rows.firsts[k], rows.counts[k]) =
                (rows.firsts[k].wrapping_add(first), last as i32 - first as i32);
            (rows.places[0][k], rows.places[1][k]) = (ax + skipped * sx, ay + skipped * sy);
            (rows.places[2][k], rows.places[3][k]) = (az + skipped * sz, arc + along + skipped * rise);
        }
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

/// Visits each cell within `reach` of a path that goes straight on for `beyond` at both ends. `visit` gets some runs,
/// and the places of their cells in the same order.
#[inline(always)]
pub fn visit_sleeve(
    grid: &Grid<3>,
    path: &[Point<3>],
    reach: f64,
    beyond: f64,
    mut visit: impl FnMut(&[Run], &[Place]),
) {
    let (real, mut open) = ([0.0; ROWS + RUN], [0_u8; ROWS]);
    let mut rows =
        Rows { y: real, z: real, firsts: [0; ROWS + RUN], counts: [0; ROWS + RUN], places: [real; 4] };
    let (mut runs, mut places, mut taken, mut filled) = ([Run::default(); BATCH], [[0.0; 4]; ROOM], 0, 0);
    for piece in pieces(grid, path, reach, beyond) {
        let [_, ys, zs] = &piece.cells;
        let steps: [Place; RUN] = std::array::from_fn(|k| piece.step.map(|step| k as f32 * step));
        let (mut y, mut z) = (ys.start, zs.start);
        while z < zs.end {
            let mut count = 0;
            while z < zs.end && count + RUN <= ROWS {
                let (first, row, slice) = (grid.index([0, y, z]) as u32, y as i32 as f32, z as i32 as f32);
                for k in 0..RUN {
                    (rows.y[count + k], rows.z[count + k]) = (row + k as f32, slice);
                    rows.firsts[count + k] = first.wrapping_add((k * grid.size[0]) as u32);
                }
                count += RUN.min(ys.end - y);
                (y, z) = if y + RUN < ys.end { (y + RUN, z) } else { (ys.start, z + 1) };
            }
            piece.cut(&mut rows, count);
            let mut left = 0;
            for k in 0..count.min(ROWS) {
                open[left % ROWS] = k as u8;
                left += usize::from(rows.counts[k] > 0);
            }
            // Each round takes a run off every row, so that their lengths cost no branches. The next run overwrites
            // the places that one has to spare.
            let mut done = 0;
            while left > 0 {
                let (mut kept, before) = (0, piece.step.map(|step| done as f32 * step));
                for j in 0..left.min(ROWS) {
                    let k = usize::from(open[j]) % ROWS;
                    let (rest, [x, y, z, arc]) = (rows.counts[k] as u32 - done, &rows.places);
                    let start = sum([x[k], y[k], z[k], arc[k]], before);
                    for (place, &step) in places[filled % BATCH..][..RUN].iter_mut().zip(&steps) {
                        *place = sum(start, step);
                    }
                    let run = Run { first: rows.firsts[k] + done, count: rest.min(RUN as u32) };
                    (runs[taken % BATCH], open[kept % ROWS]) = (run, k as u8);
                    (taken, filled) = (taken + 1, filled + run.count as usize);
                    kept += usize::from(rest > RUN as u32);
                    if filled >= BATCH {
                        visit(&runs[..taken], &places[..filled]);
                        (taken, filled) = (0, 0);
                    }
                }
                (left, done) = (kept, done + RUN as u32);
            }
        }
    }
    visit(&runs[..taken], &places[..filled]);
}
