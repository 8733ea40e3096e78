//! A rule of quadrature for any solid. The frame is cut into cells, and the part of the solid in each becomes six
//! nodes that have its mass, its centre and its covariance.

use super::shape::sparseness;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{advance, scale, Point};
use std::array::from_fn;

/// Orders up to this get the first number of cells along each side, and higher ones the second.
pub(super) const COARSE_ORDER: usize = 8;
const CELLS: [usize; 2] = [12, 32];
const ROWS: f64 = 28_657.0;

/// Adds the stretches that are inside, as shares of the way across the frame along x, at some y and z.
type Row<'a> = &'a dyn Fn(f64, f64, &mut Vec<[f64; 2]>);
type Visit<'a> = &'a mut dyn FnMut([f64; 2], &[[f64; 2]]);

/// Shows `visit` evenly spread rows along x: their y and z as shares of the frame, and the stretches inside. No two
/// have the same y or z, so faces along the axes are found closely. Returns their number.
pub(in crate::geometry::window) fn rows_through(
    row: Row,
    frame: &Frame<3>,
    volume: f64,
    visit: Visit,
) -> usize {
    let (count, mut inside) = ((ROWS * sparseness(frame, volume) + 1e-3) as usize, Vec::new());
    for k in (0..count).map(|k| k as f64) {
        let [y, z] = [(0.3181 + k * 0.618_033_988_749_895).fract(), (k + 0.4817) / count as f64];
        inside.clear();
        row(frame.lo[1] + y * frame.sides()[1], frame.lo[2] + z * frame.sides()[2], &mut inside);
        visit([y, z], &inside);
    }
    count
}

/// The integrals of 1, p and ppᵀ, with p measured in cells from the cell's lowest corner.
#[derive(Clone, Copy, Default)]
struct Moments {
    mass: f64,
    first: Point<3>,
    second: [Point<3>; 3],
}

impl Moments {
    fn add(&mut self, middle: Point<3>, length: f64) {
        self.mass += length;
        self.first = advance(self.first, middle, length);
        self.second = from_fn(|k| advance(self.second[k], middle, length * middle[k]));
        self.second[0][0] += length.powi(3) / 12.0;
    }

    /// The centre, moved both ways along each column of the covariance's Cholesky factor.
    fn nodes(&self) -> [Point<3>; 6] {
        let centre = scale(self.first, 1.0 / self.mass);
        let mut rest: [Point<3>; 3] =
            from_fn(|k| advance(scale(self.second[k], 1.0 / self.mass), centre, -centre[k]));
        let columns: [Point<3>; 3] = from_fn(|k| {
            let column = scale(rest[k], if rest[k][k] > 1e-9 { rest[k][k].sqrt().recip() } else { 0.0 });
            rest = from_fn(|j| advance(rest[j], column, -column[j]));
            column
        });
        from_fn(|k| advance(centre, columns[k / 2], [-1.0, 1.0][k % 2] * 3_f64.sqrt()))
    }
}

/// Nodes, relative to the frame's centre, and their weights.
pub(in crate::geometry::window) fn cell_nodes(
    row: Row,
    frame: &Frame<3>,
    volume: f64,
    order: usize,
) -> Vec<(Point<3>, f64)> {
    let n = CELLS[usize::from(order > COARSE_ORDER)];
    let mut cells = vec![Moments::default(); n * n * n];
    rows_through(row, frame, volume, &mut |place, inside| {
        let [y, z] = place.map(|share| share * n as f64);
        let line = &mut cells[(z as usize * n + y as usize) * n..][..n];
        for [from, to] in inside.iter().map(|stretch| stretch.map(|share| share * n as f64)) {
            for (x, cell) in line.iter_mut().enumerate().take(to as usize + 1).skip(from as usize) {
                let (from, to) = ((from - x as f64).max(0.0), (to - x as f64).min(1.0));
                cell.add([0.5 * (from + to), y.fract(), z.fract()], to - from);
            }
        }
    });
    let per_node = volume / 6.0 / cells.iter().map(|cell| cell.mass).sum::<f64>();
    let nodes = |(number, cell): (usize, &Moments)| {
        let corner = [number % n, number / n % n, number / (n * n)];
        let place =
            |p: Point<3>| from_fn(|k| ((corner[k] as f64 + p[k]) / n as f64 - 0.5) * frame.sides()[k]);
        cell.nodes().map(|p| (place(p), cell.mass * per_node))
    };
    cells.iter().enumerate().filter(|(_, cell)| cell.mass > 1e-9).flat_map(nodes).collect()
}
