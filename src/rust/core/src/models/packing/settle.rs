//! From rods that lie anywhere to rods that are clear of each other.

use super::descent::Descent;
use super::energy::{System, SWELLING};
use super::neighbours::{contact, neighbours};
use super::space::Rod;
use crate::models::Contacts;
use crate::random::Random;
use crate::{Job, Result};

/// The work goes in rounds of so many steps, in which the rods are first shaken and then brought to rest.
const ROUND: usize = 400;
const SHAKEN: usize = 280;
/// The momentum while they are shaken: in the first round, which is enough for most contents, and in later ones.
const SHAKING: [f64; 2] = [0.98, 0.994];
/// The momentum while they come to rest.
const RESTING: f64 = 0.95;
const MOST_ROUNDS: usize = 40;
/// After a round, overlaps of this mean depth, in diameters, will never clear.
const HOPELESS: f64 = 0.06;
/// The places that a rod tries between walls.
pub const TRIES: usize = 200;

/// How an attempt ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Clear,
    /// With the mean depth, in diameters, of the overlaps that were left.
    Jammed(f64),
    /// The rods could not be turned to the tensor, even where none was in the way.
    Unturned,
}

/// The lengths by which the work goes.
struct Scales {
    /// The longest move in one step.
    stride: f64,
    /// Pairs are listed out to this gap, and listed again once rods have moved about that far.
    skin: f64,
    /// The stretches into which rods are cut to find those pairs.
    stretch: f64,
}

impl Scales {
    fn of<const D: usize>(system: &System<D>) -> Self {
        let length: f64 = system.rods.iter().map(Rod::length).sum();
        let diameter = 2.0 * system.rods.iter().map(|rod| rod.radius).sum::<f64>() / system.rods.len() as f64;
        let stretch = Contacts::<D>::best_length(length, system.space.volume(), 2.0 * diameter);
        // In the plane, rods that cross must move by a share of their spacing.
        let unit = if D == 2 { diameter.max(0.2 * stretch) } else { diameter };
        let shortest = system.space.frame.shortest_side();
        Self { stride: 0.5 * unit, skin: 1.5 * unit, stretch: stretch.min(shortest.max(unit)) }
    }
}

/// Throws the rods that overlap to new places, while that frees enough of them. Where there is ample room this is
/// random sequential packing, and nothing is left to push.
pub fn scatter<const D: usize>(system: &mut System<D>, random: &mut Random, job: &Job) -> Result<()> {
    let (scales, count) = (Scales::of(system), system.rods.len());
    let (mut settled, mut before) = (vec![false; count], count);
    for round in 0.. {
        let mut loose = vec![false; count];
        for pair in neighbours(&system.rods, &system.space, [SWELLING * scales.skin, scales.stretch], job)? {
            let (i, j) = (pair.i as usize, pair.j as usize);
            let (a, b) = (&system.rods[i], system.rods[j].shifted(system.space.period(pair.cells)));
            if contact(a, &b, a.radius + b.radius).is_some() && !loose[i] {
                loose[if settled[j] { i } else { j }] = true;
            }
        }
        let left = loose.iter().filter(|&&loose| loose).count();
        let slow = left * 10 > before * 9 && left * 20 > count;
        if left == 0 || slow || (round == 0 && 2 * left > count) || round == 30 {
            break;
        }
        for k in 0..count {
            settled[k] = !loose[k];
            if loose[k] {
                rethrow(system, k, random);
            }
        }
        before = left;
    }
    Ok(())
}

fn rethrow<const D: usize>(system: &mut System<D>, k: usize, random: &mut Random) {
    let mut rod = system.rods[k];
    if system.space.place(&mut rod, TRIES, random) {
        system.rods[k] = rod;
    }
}

/// Pushes the rods apart. `reweigh` brings the weights of the tensors up to date.
pub fn settle<const D: usize>(
    system: &mut System<D>,
    reweigh: impl Fn(&mut System<D>),
    random: &mut Random,
    job: &Job,
) -> Result<Outcome> {
    let (scales, count) = (Scales::of(system), system.rods.len());
    let relist = |system: &mut System<D>| -> Result<Vec<Rod<D>>> {
        system.pairs = neighbours(&system.rods, &system.space, [scales.skin, scales.stretch], job)?;
        reweigh(system);
        Ok(system.rods.clone())
    };
    let is_clear = |descent: &Descent<D>| descent.strain.faults.is_empty() && descent.strain.held;
    let mut listed = relist(system)?;
    let mut descent = Descent::new(system);
    let (first, mut least, mut idle, mut shown) = (descent.strain.energy, f64::INFINITY, 0, 0);
    let depth = |faults: &[(u32, f64)]| {
        faults.iter().map(|fault| fault.1).sum::<f64>() / faults.len().max(count) as f64
    };
    job.begin(100);
    for step in 0..ROUND * MOST_ROUNDS {
        // The list may miss a few pairs meanwhile, since the rods count as clear only on a fresh one.
        let far = |(rod, then): &(&Rod<D>, &Rod<D>)| rod.moved(then) > scales.skin;
        let stale = step % 4 == 0 && 30 * system.rods.iter().zip(&listed).filter(far).count() > count;
        if stale || (step > 0 && (is_clear(&descent) || step % ROUND == SHAKEN)) {
            listed = relist(system)?;
            descent.refresh(system);
        }
        if is_clear(&descent) {
            return Ok(Outcome::Clear);
        }
        if step > 0 && step % ROUND == 0 {
            let mut faults = descent.strain.faults.clone();
            let left = depth(&faults);
            (idle, least) = if left < 0.9 * least { (0, left) } else { (idle + 1, least) };
            // Either a few rods are caught in traps, or all are jammed.
            let few = !faults.is_empty() && faults.len() < 4 + count / 20;
            if idle > if few { 8 } else { 1 } || (left > HOPELESS && !few) {
                break;
            }
            if few && idle > 1 {
                faults.sort_by(|a, b| b.1.total_cmp(&a.1));
                faults
                    .iter()
                    .take(1 + faults.len() / 4)
                    .for_each(|fault| rethrow(system, fault.0 as usize, random));
                listed = relist(system)?;
                descent = Descent::new(system);
            }
        }
        let shaking = SHAKING[usize::from(step >= ROUND && descent.strain.faults.len() > count / 50)];
        descent.step(system, if step % ROUND < SHAKEN { shaking } else { RESTING }, scales.stride);
        // The energy falls about ten thousand times in all.
        let done = (((first / descent.strain.energy).ln() * 10.0) as usize).clamp(shown, 99);
        job.advance(done - std::mem::replace(&mut shown, done))?;
    }
    let faults = &descent.strain.faults;
    Ok(if faults.is_empty() && !descent.strain.held {
        Outcome::Unturned
    } else {
        Outcome::Jammed(depth(faults))
    })
}
