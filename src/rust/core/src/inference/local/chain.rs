//! Moves of fibres that have a thickness.
//!
//! A move is refused unless the fibre overlaps as many others as before, and about as deeply: none, in a sound
//! specimen, but traced ones touch here and there. The chain runs backwards from the data once, and forwards from
//! there for each simulation. That makes data and simulations exchangeable, however slowly it mixes (Besag and
//! Clifford, "Generalized Monte Carlo significance tests").

use super::movers::{Move, Movers, Rule};
use crate::geometry::vector::{sub, Point};
use crate::geometry::{Shapes, Window};
use crate::inference::item::Item;
use crate::inference::trends::damaged;
use crate::models::{Capsule, Contacts, Touch};
use crate::random::Random;
use crate::{Job, Result};
use rand::Rng;

/// How many overlaps lie in each quarter of the range of depths. Where a diameter is overstated, fibres graze
/// each other. Such an overlap must not turn into a crossing, or the data would seem to repel.
fn depths(touches: &[Touch]) -> [usize; 4] {
    let mut counts = [0; 4];
    touches.iter().for_each(|touch| counts[((4.0 * touch.depth) as usize).min(3)] += 1);
    counts
}

/// One state of the chain.
pub(super) struct Chain<const D: usize> {
    capsules: Vec<Vec<Capsule<D>>>,
    contacts: Contacts<D>,
    overlaps: Vec<usize>,
    shifts: Vec<Point<D>>,
}

impl<const D: usize> Chain<D> {
    /// The state in which the items have some shifts, or `None` if nothing has a thickness.
    pub fn new(
        movers: &Movers<D>,
        window: &Window<D>,
        diameters: &[f64],
        shifts: &[Point<D>],
        job: &Job,
    ) -> Result<Option<Self>> {
        let mut sorted: Vec<f64> = diameters.iter().copied().filter(|&diameter| diameter > 0.0).collect();
        sorted.sort_by(f64::total_cmp);
        let Some(&largest) = sorted.last() else { return Ok(None) };
        if diameters.len() != movers.fibres.count() || shifts.len() != movers.items.len() {
            return Err(damaged());
        }
        // One swelling, such as a neuron's body, must not make every cell of the grid large.
        let thickest = largest.min(2.0 * sorted[sorted.len() * 95 / 100]);
        let length = movers.fibres.total_length();
        let longest = Contacts::<D>::best_length(length, window.volume(), thickest);
        let bytes = 400.0 * (length / longest + movers.fibres.vertices().len() as f64);
        job.check_memory(
            bytes,
            "Keeping the fibres apart",
            "Use `diameter = 0`, or test a part of the pattern.",
        )?;
        let runs_of = |item: &Item<D>| {
            let (mut thick, mut runs) = (Vec::new(), Vec::new());
            for part in item.parts.clone() {
                let diameter = diameters[movers.fibres.owners()[part] as usize].min(thickest);
                Shapes::straight_runs(movers.fibres.part(part), 0.05 * diameter, &mut runs);
                let ends = runs.drain(..).map(|run| [0, 1].map(|end| sub(run.corners[end], window.lo())));
                thick.extend(ends.map(|ends| (ends, diameter)));
            }
            thick
        };
        let runs: Vec<Vec<_>> = movers.items.iter().map(runs_of).collect();
        // Curves have short runs, of which a cell made for long ones would hold many.
        let typical = length / runs.iter().map(Vec::len).sum::<usize>().max(1) as f64;
        let longest = longest.min((2.0 * typical).max(thickest));
        let cut = |runs: Vec<([Point<D>; 2], f64)>| {
            runs.into_iter().flat_map(|(ends, diameter)| Capsule::along(ends, diameter, longest)).collect()
        };
        let capsules: Vec<Vec<Capsule<D>>> = runs.into_iter().map(cut).collect();
        let plain = |shift| movers.pose.plain(shift);
        let mut contacts = Contacts::new(capsules.iter().map(Vec::len).sum(), longest, thickest);
        (0..shifts.len()).for_each(|k| contacts.insert(k as u32, &capsules[k], plain(shifts[k])));
        let mut found = Vec::new();
        let count = |k: usize| {
            contacts.touching(k as u32, &capsules[k], plain(shifts[k]), usize::MAX, &mut found);
            job.check().map(|()| found.len())
        };
        let overlaps = (0..shifts.len()).map(count).collect::<Result<_>>()?;
        Ok(Some(Self { capsules, contacts, overlaps, shifts: shifts.to_vec() }))
    }

    /// The number of capsules.
    pub fn size(&self) -> usize {
        self.capsules.iter().map(Vec::len).sum()
    }

    /// The shifts after a run from this state. Each step is reversible, so a run `backwards` only takes the
    /// fibres in the opposite order.
    pub fn run(
        &self,
        movers: &Movers<D>,
        window: &Window<D>,
        moves: &[Move<D>],
        backwards: bool,
        random: &mut Random,
        job: &Job,
    ) -> Result<Vec<Point<D>>> {
        let (mut contacts, mut overlaps, mut shifts) =
            (self.contacts.clone(), self.overlaps.clone(), self.shifts.clone());
        let (count, sweeps) = (moves.len(), (300_000 / self.size().max(1)).clamp(4, 10));
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let order =
            (0..sweeps * count).map(|step| if backwards { count - 1 - step % count } else { step % count });
        for k in order.filter(|&k| moves[k].rule != Rule::Stays) {
            job.check()?;
            // In a crowd only small steps succeed.
            let proposal = match random.random() {
                true => Some(movers.draw(k, &moves[k], window, random)).filter(|&shift| shift != [0.0; D]),
                false => movers.step(k, &moves[k], shifts[k], window, random),
            };
            let Some(shift) = proposal else { continue };
            let (name, own) = (k as u32, &self.capsules[k]);
            let [from, to] = [shifts[k], shift].map(|shift| movers.pose.plain(shift));
            contacts.touching(name, own, to, overlaps[k], &mut after);
            if after.len() != overlaps[k] {
                continue;
            }
            if !after.is_empty() {
                contacts.touching(name, own, from, usize::MAX, &mut before);
                if depths(&after) != depths(&before) {
                    continue;
                }
                after.iter().for_each(|other| overlaps[other.owner as usize] += 1);
                for other in before.iter().map(|other| other.owner as usize) {
                    overlaps[other] = overlaps[other].saturating_sub(1);
                }
            }
            contacts.remove(name, own, from);
            contacts.insert(name, own, to);
            shifts[k] = shift;
        }
        Ok(shifts)
    }
}
