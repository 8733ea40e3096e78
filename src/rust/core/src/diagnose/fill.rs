//! Whether the fibres fill their window.
//!
//! A cap is the part of the window beyond a plane that touches the fibres. Among n independent points, one of
//! share v is empty with the chance (1 − v)ⁿ, so −n ln(1 − v) measures the surprise. Chance leaves a small cap
//! at every corner; a round specimen in its box, or a window that is too large, leaves large ones.

use super::survey::Survey;
use super::voids::{Raster, Voids};
use crate::geometry::vector::{bounds, distance, dot, lerp, sub, Point};
use crate::{Job, Result};
use std::array::from_fn;

/// How well a window is filled. Shares are of its volume.
#[derive(Debug, Clone, Default)]
pub struct Fill {
    /// The share that lies outside the convex hull of the fibres.
    pub outside: f64,
    /// The share in caps that are larger than chance makes them, and the sum of their surprise beyond that.
    pub caps: f64,
    /// See `caps`.
    pub surprise: f64,
    /// The share within the hull that is in voids too large for chance.
    pub voids: f64,
    /// Whether the window seems to be convex.
    pub convex: bool,
    /// How many fibres vary from place to place as one, which is 1 if they are independent.
    pub clumping: f64,
    /// The depth to which whole fibres would thin out towards a box drawn round them.
    pub fringe: f64,
    /// The share of length that is lacking there, and that in standard deviations.
    pub lacking: [f64; 2],
}

/// The slabs that hold the fibres, across some dozens of directions.
struct Hull<const D: usize> {
    origin: Point<D>,
    slabs: Vec<(Point<D>, [f64; 2])>,
}

impl<const D: usize> Hull<D> {
    fn new(survey: &Survey<D>) -> Self {
        let (origin, sides, most) =
            (survey.window.centre(), survey.window.sides(), if D == 2 { 4 } else { 2 });
        let points: Vec<Point<D>> = survey.outposts().map(|p| sub(p, origin)).collect();
        let width = 2 * most + 1_i32;
        let lattice = (width.pow(D as u32) / 2 + 1..width.pow(D as u32))
            .map(|n| from_fn(|k| n / width.pow(k as u32) % width - most))
            .filter(|v: &[i32; D]| (2..=most).all(|factor| v.iter().any(|x| x % factor != 0)));
        let slab = |v: [i32; D]| {
            let normal: Point<D> = from_fn(|k| f64::from(v[k]) / sides[k]);
            let [lo, hi] = bounds(points.iter().map(|&p| [dot(p, normal)]));
            (normal, [lo[0], hi[0]])
        };
        Self { origin, slabs: lattice.map(slab).collect() }
    }

    /// The caps that hold a point.
    fn caps_of(&self, p: Point<D>) -> impl Iterator<Item = usize> + '_ {
        self.slabs.iter().enumerate().filter_map(move |(k, &(normal, [lo, hi]))| {
            let height = dot(sub(p, self.origin), normal);
            (height < lo || height > hi).then_some(2 * k + usize::from(height > hi))
        })
    }

    fn contains(&self, p: Point<D>) -> bool {
        self.caps_of(p).next().is_none()
    }
}

impl<const D: usize> Survey<'_, D> {
    /// Measures the empty parts of the window.
    pub fn fill(&self, job: &Job) -> Result<Fill> {
        if self.samples.is_empty() || self.nodes.len() < 100 {
            return Ok(Fill { clumping: 1.0, ..Fill::default() });
        }
        let (hull, total) = (Hull::new(self), self.nodes.len() as f64);
        let (inner, outer): (Vec<Point<D>>, Vec<Point<D>>) =
            self.nodes.iter().partition(|&&p| hull.contains(p));
        let [independent, count] = self.effective_counts(&inner);
        let chance = if D == 2 { 3.0 } else { 4.0 };
        let mut open: Vec<Vec<usize>> = outer.iter().map(|&p| hull.caps_of(p).collect()).collect();
        let mut surprise = 0.0;
        loop {
            let mut sizes = vec![0_usize; 2 * hull.slabs.len()];
            open.iter().flatten().for_each(|&cap| sizes[cap] += 1);
            let largest = (0..sizes.len()).max_by_key(|&cap| sizes[cap]).unwrap_or(0);
            let own = -count * (-(sizes[largest] as f64) / (inner.len() + open.len() + 1) as f64).ln_1p();
            if own.is_nan() || own <= chance {
                break;
            }
            surprise += own - chance;
            open.retain(|caps| !caps.contains(&largest));
        }
        let voids = self.voids(&hull, &inner, job)?;
        let (fringe, lacking) = self.fringe(count);
        Ok(Fill {
            outside: outer.len() as f64 / total,
            caps: (outer.len() - open.len()) as f64 / total,
            surprise,
            voids: voids
                .map_or(0.0, |voids| inner.iter().filter(|&&p| voids.holds(p)).count() as f64 / total),
            convex: self
                .nodes
                .iter()
                .zip(self.nodes.iter().rev())
                .take(300)
                .all(|(&a, &b)| self.window.contains(lerp(a, b, 0.5))),
            clumping: independent / count,
            fringe,
            lacking,
        })
    }

    /// The voids that a ball too large for chance can enter. How large that is depends on how much the length
    /// varies outside them, so the ball is grown until the two agree.
    fn voids(&self, hull: &Hull<D>, inner: &[Point<D>], job: &Job) -> Result<Option<Voids<D>>> {
        let filled = self.window.volume() * inner.len() as f64 / self.nodes.len() as f64;
        let volume = |count: f64| filled * (15.0 / count).max(0.02);
        let mut ball = volume(self.effective_counts(inner)[0]);
        while ball < 0.3 * filled {
            let voids = Voids::new(self, ball, 4, &|p| hull.contains(p), job)?;
            let rest: Vec<Point<D>> = inner.iter().copied().filter(|&p| !voids.largest_holds(p)).collect();
            // Where most of the hull is void, the fibres are clusters in the window and not a specimen.
            if rest.len() == inner.len() {
                break;
            }
            let needed = if 2 * rest.len() < inner.len() {
                1.5 * ball
            } else {
                volume(self.effective_counts(&rest)[1])
            };
            if needed <= 1.1 * ball {
                return Ok(Some(voids));
            }
            ball = needed;
        }
        Ok(None)
    }

    /// The window without its voids, and without what is outside the hull if `to_hull`, on a fine grid.
    pub fn trimmed(&self, to_hull: bool, job: &Job) -> Result<Raster<D>> {
        let hull = Hull::new(self);
        let inner: Vec<Point<D>> = self.nodes.iter().copied().filter(|&p| hull.contains(p)).collect();
        let fine = |voids: Voids<D>| {
            Voids::new(self, voids.ball, if D == 2 { 24 } else { 10 }, &|p| hull.contains(p), job)
        };
        let voids = self.voids(&hull, &inner, job)?.map(fine).transpose()?;
        let mut raster = Raster::new(self.window.frame(), [if D == 2 { 512 } else { 96 }; D]);
        for index in 0..raster.cells.len() {
            job.check()?;
            let p = raster.centre(index);
            raster.cells[index] = self.window.contains(p)
                && (!to_hull || hull.contains(p))
                && !voids.as_ref().is_some_and(|voids| voids.holds(p));
        }
        Ok(raster)
    }

    fn fringe(&self, count: f64) -> (f64, [f64; 2]) {
        let span = |(_, path): (usize, &[Point<D>])| distance(path[0], path[path.len() - 1]);
        let mut spans: Vec<f64> = self.pieces.parts().map(span).collect();
        let upper = 9 * spans.len() / 10;
        let narrowest = self.window.sides().into_iter().fold(f64::INFINITY, f64::min);
        let depth = spans.select_nth_unstable_by(upper, f64::total_cmp).1.min(0.2 * narrowest);
        if !self.window.fills_frame() {
            return (depth, [0.0; 2]);
        }
        let core = self.window.frame().grown(-depth);
        let share = core.volume() / self.window.volume();
        let within: f64 = self.samples.iter().filter(|s| core.contains(s.position)).map(|s| s.length).sum();
        let found = within / self.length();
        (depth, [(1.0 - share / found).max(0.0), (found - share) * (count / share / (1.0 - share)).sqrt()])
    }
}
