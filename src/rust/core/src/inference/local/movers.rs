//! Where each fibre may go, if it is to keep its relation to the boundary.

use crate::geometry::vector::{add, advance, bounds, dot, lerp, scale, sub, unit, Point};
use crate::geometry::{Fibres, Frame, Pose, Window};
use crate::inference::item::Item;
use crate::inference::trends::{damaged, Trends};
use crate::models::shows;
use crate::random::{stream, Random};
use crate::{Job, Result};
use rand::Rng;
use rayon::prelude::*;
use std::array::from_fn;

/// A fibre that finds no new place in this many tries keeps its own. The chance of that does not depend on
/// where it is, so its place keeps the right law.
const MOST_TRIES: usize = 2000;

/// How a fibre or group meets the boundary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Contact {
    /// Not at all.
    Uncut,
    /// It ends there.
    Cut,
    /// It runs across, and is known in full.
    Crossing,
    /// In some other way, so that it must stay.
    Held,
}

/// Which of the shifts in a box are allowed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// None.
    Stays,
    /// All.
    Anywhere,
    /// Those that leave it uncut.
    Inside,
    /// Those that leave it in the window, with its cut ends on the boundary.
    Slides,
    /// Those that leave it partly in the window and partly outside.
    Crosses,
}

/// The law of a fibre's shift along the movers' axes: allowed ones in a box, with a density in proportion to exp(`slope`·shift).
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub struct Move<const D: usize> {
    pub rule: Rule,
    pub shifts: Frame<D>,
    pub slope: Point<D>,
}

impl<const D: usize> Move<D> {
    fn new(rule: Rule, shifts: Frame<D>) -> Self {
        Self { rule, shifts, slope: [0.0; D] }.within(shifts)
    }

    fn none() -> Self {
        Self::new(Rule::Stays, Frame { lo: [0.0; D], hi: [0.0; D] })
    }

    /// The same, confined to a further box. Rounding never shuts out the fibre's own place.
    pub(super) fn within(self, other: Frame<D>) -> Self {
        let lo = from_fn(|k| self.shifts.lo[k].max(other.lo[k]).min(0.0));
        Self { shifts: Frame { lo, hi: from_fn(|k| self.shifts.hi[k].min(other.hi[k]).max(0.0)) }, ..self }
    }

    /// The density at a shift, over its peak in the box.
    fn relative_density(&self, shift: Point<D>) -> f64 {
        let peak = from_fn(|k| if self.slope[k] > 0.0 { self.shifts.hi[k] } else { self.shifts.lo[k] });
        dot(self.slope, sub(shift, peak)).exp()
    }
}

/// Observed fibres, and any given trend that they follow.
pub struct Movers<const D: usize> {
    pub(super) fibres: Fibres<D>,
    pub(super) items: Vec<Item<D>>,
    /// The axes of the blocks, and the items and the box around the window in their coordinates.
    pub(super) pose: Pose<D>,
    pub(super) posed: Vec<Item<D>>,
    pub(super) frame: Frame<D>,
    pub(super) trends: Trends<D>,
    pub(super) oriented: bool,
    radii: Vec<f64>,
    tolerance: f64,
}

impl<const D: usize> Movers<D> {
    /// An end within `tolerance` of the boundary is cut.
    pub fn new(fibres: Fibres<D>, trends: Trends<D>, oriented: bool, tolerance: f64) -> Result<Self> {
        let items = Item::all(&fibres);
        trends.check(items.len())?;
        let radii = items.iter().map(|item| item.radius(&fibres)).collect();
        let (pose, frame) = (Pose::upright(), Move::none().shifts);
        Ok(Self { fibres, items, pose, posed: Vec::new(), frame, trends, oriented, radii, tolerance })
    }

    /// Axes that turn with the specimen: those of its flat walls, along which cut fibres can slide, and otherwise
    /// those of the fibres' directions, which no move changes.
    pub(super) fn own_axes(&self, window: &Window<D>) -> [Point<D>; D] {
        let total = self.fibres.total_length();
        let add_edge = |sum: [Point<D>; D], (_, a, b)| match unit(sub(b, a)) {
            Some(u) => from_fn(|k| advance(sum[k], sub(b, a), u[k] / total)),
            None => sum,
        };
        let tensor = self.fibres.edges().fold([[0.0; D]; D], add_edge);
        Pose::guided(&self.items.iter().map(|item| item.centre).collect::<Vec<_>>(), &window.walls(), tensor)
            .axes
    }

    /// Lays the blocks along some axes. Nothing can move before this.
    pub(super) fn turn_to(&mut self, axes: [Point<D>; D], window: &Window<D>) {
        let pose = Pose { origin: [0.0; D], axes };
        let posed = |item: &Item<D>| Item {
            centre: pose.place(item.centre),
            extent: bounds(item.paths(&self.fibres).flatten().map(|&p| pose.place(p))),
            ..item.clone()
        };
        (self.posed, self.frame, self.pose) =
            (self.items.iter().map(posed).collect(), window.frame_along(&pose), pose);
    }

    /// How each may move when there are no blocks, within the box around the centres of all that can move.
    /// Where no window was given, that box is all that is known of the specimen.
    pub(super) fn free_moves(
        &self,
        window: &Window<D>,
        contacts: &[Contact],
        job: &Job,
    ) -> Result<Vec<Move<D>>> {
        if contacts.len() != self.items.len() {
            return Err(damaged());
        }
        let one = |(k, &contact): (usize, &Contact)| job.check().map(|()| self.free_move(k, contact, window));
        let moves: Vec<Move<D>> = contacts.par_iter().enumerate().map(one).collect::<Result<_>>()?;
        let [lo, hi] = self.span_of_centres(&moves);
        let confine = |(own, item): (&Move<D>, &Item<D>)| {
            own.within(Frame { lo: sub(lo, item.centre), hi: sub(hi, item.centre) })
        };
        Ok(moves.iter().zip(&self.posed).map(confine).collect())
    }

    /// The box around the centres of those that move; of all, if none does.
    pub(super) fn span_of_centres(&self, moves: &[Move<D>]) -> [Point<D>; 2] {
        let none = moves.iter().all(|own| own.rule == Rule::Stays);
        let moving = self.posed.iter().zip(moves).filter(|(_, own)| none || own.rule != Rule::Stays);
        bounds(moving.map(|(item, _)| item.centre))
    }

    fn free_move(&self, k: usize, contact: Contact, window: &Window<D>) -> Move<D> {
        let (item, frame) = (&self.posed[k], self.frame);
        let unless_box =
            |rule| if window.volume() > (1.0 - 1e-7) * frame.volume() { Rule::Anywhere } else { rule };
        match contact {
            Contact::Held => Move::none(),
            Contact::Uncut => Move::new(unless_box(Rule::Inside), item.shifts_within(&frame)),
            Contact::Crossing => Move::new(Rule::Crosses, item.shifts_hitting(&frame)),
            Contact::Cut => {
                let (step, mut shifts) = (1000.0 * self.tolerance, item.shifts_within(&frame));
                let slides =
                    |axis: usize, step: f64| self.ends_stay_cut(k, window, scale(self.pose.axes[axis], step));
                for axis in (0..D).filter(|&axis| !slides(axis, step) && !slides(axis, -step)) {
                    (shifts.lo[axis], shifts.hi[axis]) = (0.0, 0.0);
                }
                let own = Move::new(unless_box(Rule::Slides), shifts);
                // A curved wall may pass for flat over one short step.
                let random = &mut stream(1, k as u64);
                let mut probes = (0..60).map(|_| scale(own.shifts.uniform(random), 0.1));
                let room = own.shifts.diagonal() > step
                    && probes.any(|shift| self.allows(k, own.rule, window, shift));
                if room {
                    own
                } else {
                    Move::none()
                }
            }
        }
    }

    fn ends_stay_cut(&self, k: usize, window: &Window<D>, shift: Point<D>) -> bool {
        let near = |p: Point<D>, reach: f64| window.boundary_distance(p, 2.0 * reach) <= reach;
        let mut ends = self.items[k].paths(&self.fibres).flat_map(|path| [path[0], path[path.len() - 1]]);
        ends.all(|end| !near(end, self.tolerance) || near(add(end, shift), 2.0 * self.tolerance))
    }

    fn allows(&self, k: usize, rule: Rule, window: &Window<D>, shift: Point<D>) -> bool {
        let (item, shift) = (&self.items[k], self.pose.plain(shift));
        let inside = |spare: f64| item.is_inside(&self.fibres, window, shift, spare);
        match rule {
            Rule::Stays => false,
            Rule::Anywhere => true,
            Rule::Inside => inside(0.0),
            Rule::Slides => self.ends_stay_cut(k, window, shift) && inside(8.0 * self.tolerance),
            Rule::Crosses => item.paths(&self.fibres).any(|path| shows(path, shift, window)) && !inside(0.0),
        }
    }

    /// Where an item's centre is after a shift.
    fn centre(&self, k: usize, shift: Point<D>) -> Point<D> {
        add(self.items[k].centre, self.pose.plain(shift))
    }

    /// Spares a fibre the look at the boundary, where no shift can take it there.
    pub(super) fn simplified(&self, k: usize, own: Move<D>, window: &Window<D>) -> Move<D> {
        let middle = self.centre(k, lerp(own.shifts.lo, own.shifts.hi, 0.5));
        let reach = self.radii[k] + 0.5 * own.shifts.diagonal();
        let clear = own.rule == Rule::Inside && window.boundary_distance(middle, 2.0 * reach) > reach;
        Move { rule: if clear { Rule::Anywhere } else { own.rule }, ..own }
    }

    /// A shift from the law of a move.
    pub(super) fn draw(&self, k: usize, own: &Move<D>, window: &Window<D>, random: &mut Random) -> Point<D> {
        let attempt = |_| {
            let shift = own.shifts.uniform(random);
            let fits = random.random::<f64>() < own.relative_density(shift)
                && self.trends.of(k).keeps(self.centre(k, shift), random)
                && self.allows(k, own.rule, window, shift);
            fits.then_some(shift)
        };
        (0..if own.rule == Rule::Stays { 0 } else { MOST_TRIES }).find_map(attempt).unwrap_or([0.0; D])
    }

    /// An independent shift for each.
    pub(super) fn draw_all(
        &self,
        window: &Window<D>,
        moves: &[Move<D>],
        random: &mut Random,
        job: &Job,
    ) -> Result<Vec<Point<D>>> {
        moves
            .iter()
            .enumerate()
            .map(|(k, own)| job.check().map(|()| self.draw(k, own, window, random)))
            .collect()
    }

    /// Metropolis' step from a shift to one near it, which keeps the law of the move.
    pub(super) fn step(
        &self,
        k: usize,
        own: &Move<D>,
        from: Point<D>,
        window: &Window<D>,
        random: &mut Random,
    ) -> Option<Point<D>> {
        let sides = own.shifts.sides().map(|side| side * random.random_range(-1.0..1.0));
        let to = advance(from, sides, random.random_range(-7.0..-1.0_f64).exp2());
        let density = |shift| own.relative_density(shift) * self.trends.of(k).at(self.centre(k, shift));
        let fits = own.shifts.contains(to)
            && random.random::<f64>() * density(from) < density(to)
            && self.allows(k, own.rule, window, to);
        fits.then_some(to)
    }
}
