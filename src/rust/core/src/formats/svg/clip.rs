//! The parts of a polyline that a clip path lets show.

use crate::formats::Budget;
use crate::geometry::Point;
use crate::Result;

/// Closed outlines, which may overlap and cross themselves.
pub struct Shape {
    pub rings: Vec<Vec<Point<3>>>,
    /// Whether a place is inside if they wind round it an odd number of times, rather than at all.
    pub even_odd: bool,
}

fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn step(from: Point<3>, to: Point<3>) -> [f64; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

impl Shape {
    fn edges(&self) -> impl Iterator<Item = (Point<3>, Point<3>)> + '_ {
        self.rings.iter().flat_map(|ring| (0..ring.len()).map(|k| (ring[k], ring[(k + 1) % ring.len()])))
    }

    /// The outline itself is inside, since half of a line along it shows.
    fn holds(&self, point: Point<3>) -> bool {
        let mut turns = 0;
        for (a, b) in self.edges() {
            let side = cross(step(a, b), step(a, point));
            if side == 0.0 && (0..2).all(|k| (a[k] - point[k]) * (b[k] - point[k]) <= 0.0) {
                return true;
            }
            let (from_below, to_below) = (a[1] <= point[1], b[1] <= point[1]);
            turns += i64::from(from_below && !to_below && side > 0.0)
                - i64::from(to_below && !from_below && side < 0.0);
        }
        turns != 0 && (!self.even_odd || turns % 2 != 0)
    }
}

/// The stretches of some lines that lie in any of the shapes.
pub fn clip(lines: &[Vec<Point<3>>], shapes: &[Shape], budget: &mut Budget) -> Result<Vec<Vec<Point<3>>>> {
    let mut pieces: Vec<Vec<Point<3>>> = Vec::new();
    for line in lines {
        let mut showing = false;
        for edge in line.windows(2) {
            let (from, along) = (edge[0], step(edge[0], edge[1]));
            let at = |t: f64| {
                if t == 1.0 {
                    edge[1]
                } else {
                    [from[0] + t * along[0], from[1] + t * along[1], 0.0]
                }
            };
            let mut cuts = vec![0.0, 1.0];
            for (a, b) in shapes.iter().flat_map(Shape::edges) {
                let [t, u] = [step(a, b), along].map(|v| cross(step(from, a), v) / cross(along, step(a, b)));
                if t > 1e-12 && t < 1.0 - 1e-12 && (-1e-9..=1.0 + 1e-9).contains(&u) {
                    cuts.push(t);
                }
            }
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|a, b| *a - *b < 1e-13);
            for stretch in cuts.windows(2) {
                budget.job.check()?;
                let shows = shapes.iter().any(|shape| shape.holds(at(0.5 * (stretch[0] + stretch[1]))));
                if shows && !showing {
                    budget.unpack(2 * size_of::<Point<3>>())?;
                    pieces.push(vec![at(stretch[0])]);
                }
                if let Some(piece) = pieces.last_mut().filter(|_| shows) {
                    if showing && stretch[0] > 0.0 {
                        piece.pop();
                    }
                    piece.push(at(stretch[1]));
                }
                showing = shows;
            }
        }
    }
    Ok(pieces)
}
