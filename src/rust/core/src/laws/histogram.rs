//! Histograms of directions.
//!
//! Cells lie in rings about an axis. Ring k is centred on the polar angle kπ/(2m), and has more
//! sectors the longer it is; in the plane a ring has two, one on each side. The axis and the directions
//! perpendicular to it are thus in the middle of cells, where rounding cannot move them.

use crate::geometry::vector::{add, advance, cross, distance, dot, norm, resize, scale, sub, unit, Point};
use crate::geometry::Fibres;
use crate::job::add_sums;
use crate::numerics::principal_axes;
use crate::pairs::Bins;
use crate::random::Random;
use rand::Rng;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A cell with any length counts for at least this share of the mean of such cells, since rare
/// directions would otherwise get wild weights.
const FLOOR: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
struct Ring {
    /// The index of the first cell.
    first: usize,
    sectors: usize,
    /// The least and largest polar angles.
    polar: [f64; 2],
    /// The share of a full turn after which the sectors repeat: a half on the equator of unoriented
    /// directions, where opposite sides are the same.
    turn: f64,
    /// The sectors in a full turn.
    per_turn: f64,
}

/// A cell in space, less a margin in which rounding could decide.
struct Core {
    /// The least and the largest cosine of the polar angle.
    heights: [f64; 2],
    /// Across the axis: the sector's middle, and the cosine of half its width, which is zero or more. A cap has none.
    sector: Option<(Point<2>, f64)>,
    /// Whether the opposite sector belongs to the cell too.
    twice: bool,
}

impl Core {
    const MARGIN: f64 = 1e-6;

    fn new(ring: &Ring, sector: usize) -> Self {
        let (sin, cos) = (TAU * sector as f64 / ring.per_turn).sin_cos();
        Self {
            heights: [ring.polar[1].cos() + Self::MARGIN, ring.polar[0].cos() - Self::MARGIN],
            sector: (ring.sectors > 1).then(|| ([cos, sin], (PI / ring.per_turn - Self::MARGIN).cos())),
            twice: ring.turn < 1.0,
        }
    }

    #[inline]
    fn holds(&self, [height, x, y]: Point<3>, length: f64) -> bool {
        let in_sector = |(middle, least): (Point<2>, f64)| {
            let along = dot(middle, [x, y]);
            (self.twice || along > 0.0) && along * along > least * least * (x * x + y * y)
        };
        height > self.heights[0] * length
            && height < self.heights[1] * length
            && self.sector.is_none_or(in_sector)
    }
}

/// A density on directions, constant on cells, relative to the uniform law.
#[derive(Debug, Clone)]
pub struct Histogram<const D: usize> {
    frame: [Point<D>; D],
    oriented: bool,
    resolution: usize,
    rings: Vec<Ring>,
    /// Finds the ring from minus the cosine of the polar angle.
    ring_of: Bins,
    values: Vec<f64>,
}

impl<const D: usize> Histogram<D> {
    /// A histogram from its parts, or `None` if they do not fit together. `frame` is orthonormal, and
    /// starts with the axis; `resolution` is the number of rings in a right angle.
    pub fn new(frame: [Point<D>; D], oriented: bool, resolution: usize, values: Vec<f64>) -> Option<Self> {
        let empty = (1..=1000).contains(&resolution).then(|| Self::empty(frame, oriented, resolution))?;
        (empty.values.len() == values.len()).then_some(Self { values, ..empty })
    }

    fn empty(frame: [Point<D>; D], oriented: bool, resolution: usize) -> Self {
        let (step, last) =
            (FRAC_PI_2 / resolution as f64, if oriented { 2 * resolution } else { resolution });
        let (mut rings, mut first) = (Vec::new(), 0);
        for k in 0..=last {
            let middle = k as f64 * step;
            let turn = if !oriented && k == last { 0.5 } else { 1.0 };
            let full = if D == 2 {
                2.0
            } else {
                4.0 * (0.5 * resolution as f64 * middle.sin() + 0.1).round().max(1.0)
            };
            let sectors = if k % (2 * resolution) == 0 { 1 } else { (full * turn) as usize };
            let polar = [(middle - 0.5 * step).max(0.0), (middle + 0.5 * step).min(last as f64 * step)];
            rings.push(Ring { first, sectors, polar, turn, per_turn: sectors as f64 / turn });
            first += sectors;
        }
        let edges: Vec<f64> = rings[..last].iter().map(|ring| -ring.polar[1].cos()).collect();
        Self { frame, oriented, resolution, rings, ring_of: Bins::new(&edges), values: vec![0.0; first] }
    }

    /// The histogram of length by direction. Its cells get finer as the pieces get more.
    pub fn fit(pieces: &Fibres<D>, axis: Option<Point<D>>, oriented: bool) -> Self {
        let n = pieces.part_count() as f64;
        let resolution = if D == 2 { 2.0 * (n.cbrt() / 3.0).round() } else { (0.9 * n.powf(0.25)).round() };
        let mut fitted = Self::empty(frame(pieces, axis), oriented, (resolution as usize).clamp(2, 60));
        let mut masses = fitted.lengths_in_cells(pieces);
        let floor =
            FLOOR * masses.iter().sum::<f64>() / masses.iter().filter(|&&mass| mass > 0.0).count() as f64;
        masses.iter_mut().filter(|mass| **mass > 0.0).for_each(|mass| *mass = mass.max(floor));
        let total: f64 = masses.iter().sum();
        fitted.values =
            fitted.cells().zip(masses).map(|((ring, _), mass)| mass / total / fitted.measure(ring)).collect();
        fitted
    }

    /// An edge of a finely drawn curve is mostly in the cell of the one before, which is quicker to confirm than to find.
    fn lengths_in_cells(&self, pieces: &Fibres<D>) -> Vec<f64> {
        let fine = D == 3 && pieces.vertices().len() > 8 * pieces.part_count();
        let cores: Vec<Core> =
            self.cells().filter(|_| fine).map(|(ring, sector)| Core::new(ring, sector)).collect();
        let add = |(masses, last): &mut (Vec<f64>, usize), a: Point<D>, b: Point<D>| {
            let (along, length) = (sub(b, a), distance(a, b));
            if !cores.get(*last).is_some_and(|core| core.holds(resize(self.local(along)), length)) {
                *last = self.cell(scale(along, 1.0 / length));
            }
            masses[*last] += length;
        };
        let mut masses = vec![0.0; self.values.len()];
        for (batch, _) in pieces.fold_edges(|| (vec![0.0; self.values.len()], 0), add) {
            add_sums(&mut masses, batch);
        }
        masses
    }

    /// The axis, and the directions that complete it to a basis.
    pub fn frame(&self) -> [Point<D>; D] {
        self.frame
    }

    /// The number of rings in a right angle.
    pub fn resolution(&self) -> usize {
        self.resolution
    }

    /// The density in each cell.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The density at a unit vector.
    #[inline]
    pub fn at(&self, tangent: Point<D>) -> f64 {
        self.values[self.cell(tangent)]
    }

    /// About `count` evenly spread directions where the density is positive, each with the measure
    /// that it stands for.
    pub fn support(&self, count: usize) -> Vec<(Point<D>, f64)> {
        let supported =
            self.cells().zip(&self.values).filter(|(_, &value)| value > 0.0).map(|(cell, _)| cell);
        let each = count.div_ceil(supported.clone().count()).next_multiple_of(2);
        // A golden-ratio lattice, uniform in area.
        let node = move |(ring, sector): (&Ring, usize), k: usize| {
            let shares = [(k as f64 + 0.5) / each as f64, (k as f64 * 0.618_033_988_75).fract()];
            (self.in_cell(ring, sector, shares, k % 2 == 1), self.measure(ring) / each as f64)
        };
        supported.flat_map(|cell| (0..each).map(move |k| node(cell, k))).collect()
    }

    /// The share of the length in each cell.
    pub(super) fn masses(&self) -> impl Iterator<Item = f64> + '_ {
        self.cells().zip(&self.values).map(|((ring, _), value)| value * self.measure(ring))
    }

    /// A uniform direction in a cell. Where fibres have no sense it has either.
    pub(super) fn draw_in(&self, cell: usize, random: &mut Random) -> Point<D> {
        let ring = &self.rings[self.rings.partition_point(|ring| ring.first <= cell) - 1];
        let direction = self.in_cell(ring, cell - ring.first, random.random(), random.random());
        scale(direction, if self.oriented || random.random() { 1.0 } else { -1.0 })
    }

    /// The direction at some shares of a cell's area. A cell on the equator has two halves, of which
    /// `opposite` chooses one.
    fn in_cell(&self, ring: &Ring, sector: usize, [share, around]: [f64; 2], opposite: bool) -> Point<D> {
        let [from, to] = ring.polar;
        let (polar, turns) = if D == 3 {
            let copy = if ring.turn < 1.0 && opposite { 0.5 } else { 0.0 };
            (
                (from.cos() + share * (to.cos() - from.cos())).acos(),
                (sector as f64 + around - 0.5) / ring.sectors as f64 * ring.turn + copy,
            )
        } else if ring.sectors == 2 {
            (from + share * (to - from), 0.5 * sector as f64)
        } else {
            (from + (2.0 * share).fract() * (to - from), 0.5 * (2.0 * share).floor())
        };
        let local = [polar.cos(), polar.sin() * (TAU * turns).cos(), polar.sin() * (TAU * turns).sin()];
        (0..D).fold([0.0; D], |sum, k| advance(sum, self.frame[k], local[k]))
    }

    fn cells(&self) -> impl Iterator<Item = (&Ring, usize)> + Clone {
        self.rings.iter().flat_map(|ring| (0..ring.sectors).map(move |sector| (ring, sector)))
    }

    /// The share of all directions that one cell of a ring holds.
    fn measure(&self, ring: &Ring) -> f64 {
        let [from, to] = ring.polar;
        let share = if D == 2 { (to - from) / PI } else { 0.5 * (from.cos() - to.cos()) };
        share * if self.oriented { 1.0 } else { 2.0 } / ring.sectors as f64
    }

    /// A vector in the histogram's frame. Without a sense, it points along the axis.
    #[inline]
    fn local(&self, vector: Point<D>) -> Point<D> {
        let local = self.frame.map(|axis| dot(axis, vector));
        scale(local, if !self.oriented && local[0] < 0.0 { -1.0 } else { 1.0 })
    }

    #[inline]
    pub(super) fn cell(&self, tangent: Point<D>) -> usize {
        let local = self.local(tangent);
        let ring = &self.rings[self.ring_of.index(-local[0])];
        if D == 2 {
            return ring.first + usize::from(local[1] < 0.0 && ring.sectors == 2);
        }
        // The rough angle settles all but the directions that are very near the side of a sector.
        let place = (rough_turns(local[D - 1], local[1]) + 1.0) * ring.per_turn + 0.5;
        let mut sector = place as u32;
        if !(1e-3..0.999).contains(&(place - f64::from(sector))) {
            sector =
                ((local[D - 1].atan2(local[1]) / TAU + 1.0) / ring.turn * ring.sectors as f64 + 0.5) as u32;
        }
        ring.first + (sector % ring.sectors as u32) as usize
    }
}

/// The angle of (x, y) in turns, to 2e-6 (Abramowitz and Stegun, "Handbook of Mathematical Functions", 4.4.47).
#[inline]
fn rough_turns(y: f64, x: f64) -> f64 {
    // The angle of (|x|, |y|), less an eighth of a turn, has this tangent.
    let t = (y.abs() - x.abs()) / (y.abs() + x.abs());
    let s = t * t;
    let angle = t * (0.999_866 + s * (-0.330_299_5 + s * (0.180_141 + s * (-0.085_133 + s * 0.020_835_1))));
    (0.25 + (angle * TAU.recip() - 0.125) * 1_f64.copysign(x)).copysign(y)
}

/// The principal axes of some pieces' edges, or those that are perpendicular to a given axis.
fn frame<const D: usize>(pieces: &Fibres<D>, axis: Option<Point<D>>) -> [Point<D>; D] {
    let add_edge = |scatter: &mut [Point<D>; D], a: Point<D>, b: Point<D>| {
        let (along, per_length) = (sub(b, a), 1.0 / distance(a, b));
        (0..D).for_each(|k| scatter[k] = advance(scatter[k], along, along[k] * per_length));
    };
    let merge = |a: [Point<D>; D], b: [Point<D>; D]| std::array::from_fn(|k| add(a[k], b[k]));
    let scatter = pieces.fold_edges(|| [[0.0; D]; D], add_edge).into_iter().fold([[0.0; D]; D], merge);
    let axes = principal_axes(scatter).map(|(_, axis)| axis);
    let first = axis.and_then(unit).unwrap_or(axes[0]);
    let across = axes.iter().map(|&other| advance(other, first, -dot(other, first)));
    let second = across.filter(|&v| norm(v) > 0.5).find_map(unit).unwrap_or(axes[1]);
    std::array::from_fn(|k| [first, second, resize(cross(resize(first), resize(second)))][k])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{direction, stream};
    use crate::testing::random_walks;

    fn is_a_density<const D: usize>() {
        let mut random = stream(9, 0);
        let mut slanted = Fibres::<D>::default();
        for _ in 0..3000 {
            slanted.push(&[[0.0; D], advance([1.0; D], direction(&mut random), 1.2)]);
        }
        for oriented in [false, true] {
            let histogram = Histogram::fit(&slanted, None, oriented);
            let values: Vec<f64> = (0..100_000).map(|_| histogram.at(direction(&mut random))).collect();
            assert!((values.iter().sum::<f64>() / 1e5 - 1.0).abs() < 0.03);
            let support = histogram.support(1000);
            let share = values.iter().filter(|&&value| value > 0.0).count() as f64 / 1e5;
            assert!(share < 0.9 && (support.iter().map(|node| node.1).sum::<f64>() - share).abs() < 0.01);
            assert!(
                (support.iter().map(|&(u, measure)| measure * histogram.at(u)).sum::<f64>() - 1.0).abs()
                    < 0.01
            );
        }
    }

    #[test]
    fn the_histogram_integrates_to_one_over_its_support() {
        is_a_density::<2>();
        is_a_density::<3>();
    }

    #[test]
    fn the_lengths_of_fine_curves_fall_in_the_cells_of_their_edges() {
        let (mut random, mut curves) = (stream(4, 0), Fibres::<3>::default());
        for _ in 0..400 {
            let [u, v] = [direction(&mut random), direction(&mut random)];
            let at = |k: i32| advance(scale(u, (0.1 * f64::from(k)).cos()), v, (0.1 * f64::from(k)).sin());
            curves.push(&(0..60).map(at).collect::<Vec<_>>());
        }
        for oriented in [false, true] {
            let histogram = Histogram::fit(&curves, None, oriented);
            let mut left = histogram.lengths_in_cells(&curves);
            for (_, a, b) in curves.edges() {
                left[histogram.cell(unit(sub(b, a)).unwrap())] -= distance(a, b);
            }
            assert!(left.iter().all(|length| length.abs() < 1e-9));
        }
    }

    #[test]
    fn the_rough_angle_is_close_in_every_quadrant() {
        for (y, x) in (0..5000).map(|k| (f64::from(k) * 0.0013).sin_cos()).chain([(0.0, -1.0), (1.0, 0.0)]) {
            assert!((rough_turns(y, x) - y.atan2(x) / TAU).abs() < 2e-6);
        }
    }

    #[test]
    fn uniform_directions_give_a_density_near_one_about_any_axis() {
        let walks = random_walks::<3>(&mut stream(10, 0), 500, 1.0, 100, 1.0);
        for oriented in [false, true] {
            let histogram = Histogram::fit(&walks, Some([0.0, 0.0, 2.0]), oriented);
            assert_eq!(histogram.frame()[0], [0.0, 0.0, 1.0]);
            assert!(histogram.values().iter().all(|value| (value - 1.0).abs() < 0.16));
        }
    }
}
