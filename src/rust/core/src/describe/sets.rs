//! Sets of fibres with like directions.
//!
//! A real set is seldom a perfect bell, so a mixture that fits well spends several components on it. Components
//! are therefore merged, the least distinct first, until a clear valley of the density parts each set from the others.

use super::cloud::{departure, gather};
use super::mixture::{bells, Mixture, Moments};
use super::valley::Directions;
use crate::geometry::vector::{add, dot, lerp, scale, unit, Point};
use crate::numerics::principal_axes;
use crate::{Error, Job, Result};
use std::array::from_fn;

/// The most components that are tried when the number of sets is not given.
const MOST_COMPONENTS: usize = 10;
/// The share of the lower peak by which the fitted density must fall between two sets.
const LEAST_DIP: f64 = 0.1;
/// What each parameter must add to the log likelihood. It is little, since the valleys decide which are sets.
const PENALTY: f64 = 1.7;

/// A set lies in a plane if the mean square of the sines of its angles with it is less than this.
const FLAT: f64 = 0.1;

/// Sets, numbered by falling size.
#[derive(Debug, Clone)]
pub struct Sets<const D: usize> {
    /// The set of each fibre. One without a direction has none.
    pub members: Vec<Option<usize>>,
    /// The mean direction of each set.
    pub axes: Vec<Point<D>>,
    /// Whether uniform directions fit as well as any sets.
    pub uniform: bool,
}

/// Sorts fibres into sets by their `chords`. The sets are learnt, ordered and named from those with
/// positive `weights`.
pub fn direction_sets<const D: usize>(
    chords: &[Point<D>],
    weights: &[f64],
    oriented: bool,
    wanted: Option<usize>,
    job: &Job,
) -> Result<Sets<D>> {
    let seen = || chords.iter().zip(weights).filter_map(|(&v, &w)| Some((unit(v).filter(|_| w > 0.0)?, w)));
    let (mut all, heaviest) = (Moments::ZERO, seen().fold(0.0, |most, (_, w)| w.max(most)));
    seen().for_each(|(u, w)| all.add(u, w / heaviest));
    if all.weight == 0.0 {
        return Err(Error::input(
            "No fibre in the window has a direction, since all are rings. Use split_fibres().",
        ));
    }
    // On the directions' own axes, nothing depends on where north is.
    let axes = principal_axes(all.second);
    let turned = |u: Point<D>| -> Point<D> { from_fn(|k| dot(u, axes[k].1)) };
    // The weights are made to add up to the number of equal ones that would be as informative.
    let factor = all.weight / seen().map(|(_, w)| (w / heaviest).powi(2)).sum::<f64>();
    let gathered =
        |power| gather(seen().map(|(u, w)| (turned(u), (factor * w / heaviest).powi(power))), oriented, job);
    let directions = Directions { cloud: gathered(1)?, squares: gathered(2)?, oriented };
    let (cloud, total, bells) = (&directions.cloud, factor * all.weight, bells::<D>(oriented));
    let penalised = |fit: &Mixture<D>, penalty: f64| {
        fit.log_likelihood - penalty * ((D + 1) * fit.components.len()) as f64
    };
    let criterion = |fit: &Mixture<D>| penalised(fit, PENALTY);
    let least = wanted.unwrap_or(1);
    let mut fit = Mixture::uniform(oriented);
    for _ in 0..least {
        fit = fit.grown(cloud, &bells, job)?;
    }
    let mut best = fit.clone();
    let mut stands_out = penalised(&fit, 0.5 * total.ln()) > 0.0;
    while fit.components.len() < (best.components.len() + 2).min(MOST_COMPONENTS.max(least + 2)) {
        fit = fit.grown(cloud, &bells, job)?;
        stands_out |= penalised(&fit, 0.5 * total.ln()) > 0.0;
        if criterion(&fit) > criterion(&best) {
            best = fit.clone();
        }
    }
    let set_of = merge(&best, &directions, wanted);

    let mut moments = vec![Moments::ZERO; set_of.len()];
    let (mut members, mut logs, mut sums) =
        (Vec::with_capacity(chords.len()), Vec::new(), vec![0.0; set_of.len()]);
    for (&chord, &weight) in chords.iter().zip(weights) {
        job.check()?;
        members.push(unit(chord).map(|u| {
            logs.clear();
            logs.extend(best.components.iter().map(|component| component.log_density(turned(u), oriented)));
            let top = logs.iter().fold(f64::NEG_INFINITY, |top, &x| top.max(x));
            sums.fill(0.0);
            logs.iter().zip(&set_of).for_each(|(log, &set)| sums[set] += (log - top).exp());
            let set = (0..sums.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
            moments[set].add(u, weight / heaviest);
            set
        }));
    }
    if D == 3 && wanted.is_none() {
        let weights: Vec<f64> = weights.iter().map(|weight| weight / heaviest).collect();
        join_girdles(chords, &weights, oriented, (&mut members, &mut moments), job)?;
    }
    let mut order: Vec<usize> = (0..moments.len()).filter(|&set| moments[set].weight > 0.0).collect();
    order.sort_by(|&a, &b| moments[b].weight.total_cmp(&moments[a].weight));
    if order.len() < least {
        return Err(Error::input(format!(
            "`k` is {least}, but the directions fall into only {} that can be told apart. Give a smaller `k`, or none.",
            if order.len() == 1 { "one set".into() } else { format!("{} sets", order.len()) }
        )));
    }
    Ok(Sets {
        members: members.into_iter().map(|set| order.iter().position(|&other| Some(other) == set)).collect(),
        axes: order.iter().map(|&set| moments[set].mean(oriented).0).collect(),
        uniform: !stands_out && order.len() == 1,
    })
}

/// Round bells can cover a girdle only as a string of beads, and find chance lumps across it as well as along it. So sets
/// that lie in one plane are joined if their directions within that plane form a single set.
fn join_girdles<const D: usize>(
    chords: &[Point<D>],
    weights: &[f64],
    oriented: bool,
    (members, moments): (&mut [Option<usize>], &mut [Moments<D>]),
    job: &Job,
) -> Result<()> {
    let (count, mut tried) = (moments.len(), Vec::new());
    for (i, j) in (0..count).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let axes = principal_axes(from_fn(|k| add(moments[i].second[k], moments[j].second[k])));
        let normal = axes[D - 1].1;
        let is_flat =
            |own: &Moments<D>| dot(normal, own.second.map(|row| dot(row, normal))) < FLAT * own.weight;
        let flat: Vec<bool> = moments.iter().map(is_flat).collect();
        if !flat[i] || !flat[j] || tried.contains(&flat) {
            continue;
        }
        let chosen: Vec<usize> =
            (0..chords.len()).filter(|&k| members[k].is_some_and(|set| flat[set])).collect();
        let (in_plane, own): (Vec<Point<2>>, Vec<f64>) =
            chosen.iter().map(|&k| ([0, 1].map(|axis| dot(chords[k], axes[axis].1)), weights[k])).unzip();
        if direction_sets(&in_plane, &own, oriented, None, job)?.axes.len() == 1 {
            (0..count).filter(|&set| flat[set]).for_each(|set| moments[set] = Moments::ZERO);
            for k in chosen {
                members[k] = Some(i);
                unit(chords[k]).into_iter().for_each(|u| moments[i].add(u, weights[k]));
            }
        }
        tried.push(flat);
    }
    Ok(())
}

/// The set of each component, named by one of its components.
fn merge<const D: usize>(fit: &Mixture<D>, directions: &Directions<D>, wanted: Option<usize>) -> Vec<usize> {
    let count = fit.components.len();
    let axis = |k: usize| fit.components[k].axis;
    // The least density on the arc between each two axes, and where it lies.
    let valley = |i: usize, j: usize| {
        let end = scale(axis(j), if fit.oriented { 1.0 } else { dot(axis(i), axis(j)).signum() });
        // Between opposite directions, any way round will do.
        let across = || from_fn(|k| [-axis(i)[1], axis(i)[0], 0.0][k]);
        let middle = unit(lerp(axis(i), end, 0.5)).or_else(|| unit(across())).unwrap_or([D as f64; D]);
        let half = |from| (0..=64).filter_map(move |k| unit(lerp(from, middle, f64::from(k) / 64.0)));
        let arc: Vec<_> = half(axis(i)).chain(half(end).rev()).map(|u| (fit.density(u), u)).collect();
        let least = arc.iter().fold(f64::INFINITY, |least, place| place.0.min(least));
        // The floor of a wide valley is flat, and its middle stands for it.
        let floor: Vec<_> = arc.iter().filter(|place| place.0 <= 1.02 * least).collect();
        (least, floor.get(floor.len() / 2).map_or(end, |place| place.1))
    };
    let higher = |a: (f64, Point<D>), b: (f64, Point<D>)| if b.0 > a.0 { b } else { a };
    let mut valleys: Vec<Vec<_>> = (0..count).map(|i| (0..count).map(|j| valley(i, j)).collect()).collect();
    let mut peaks: Vec<_> = (0..count).map(|k| (fit.density(axis(k)), axis(k))).collect();
    let mut sizes: Vec<f64> = fit.components.iter().map(|component| component.share).collect();
    let mut set_of: Vec<usize> = (0..count).collect();
    for _ in wanted.unwrap_or(1)..count {
        let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (i, j)));
        let apart = |i: usize, j: usize| departure(dot(peaks[i].1, peaks[j].1), fit.oriented);
        // Two sets are no neighbours if the way between them leads over a third.
        let between = |i: usize, j: usize, k: usize| {
            [i, j]
                .iter()
                .all(|&end| apart(end, k) < apart(i, j) && valleys[end][k].0 >= 0.99 * valleys[i][j].0)
        };
        let neighbours = |&(i, j): &(usize, usize)| {
            set_of[i] == i && set_of[j] == j && !(0..count).any(|k| set_of[k] == k && between(i, j, k))
        };
        let judged = pairs.filter(neighbours).map(|(i, j)| {
            let (floor, pass) = valleys[i][j];
            let dips = 1.0 - floor / peaks[i].0.min(peaks[j].0) >= LEAST_DIP;
            let balance = sizes[i].min(sizes[j]) / sizes[i].max(sizes[j]);
            let own = |set: usize| (0..count).filter(|&k| set_of[k] == set).map(axis).collect::<Vec<_>>();
            let (distinct, evidence) = if dips {
                directions.parts(pass, [peaks[i].1, peaks[j].1], [&own(i), &own(j)], balance)
            } else {
                (false, 0.0)
            };
            // Where there is no valley at all, the nearer neighbour is the one with the higher pass.
            (distinct, evidence, -floor, i, j)
        });
        let least = judged.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2)));
        let Some((_, _, _, mut i, mut j)) = least.filter(|pair| wanted.is_some() || !pair.0) else { break };
        // The smaller of the two goes to its own nearest neighbour, which need not be the other.
        if sizes[j] > sizes[i] {
            j = i;
        }
        let others = (0..count).filter(|&k| set_of[k] == k && k != j);
        // The way to a far set leads over a near one, so that their passes can be equally high.
        let highest = others.clone().map(|k| valleys[k][j].0).fold(0.0, f64::max);
        let gap = |k: usize| {
            let axes = |set: usize| {
                set_of.iter().enumerate().filter(move |own| *own.1 == set).map(|own| axis(own.0))
            };
            let gaps = axes(k).flat_map(|a| axes(j).map(move |b| departure(dot(a, b), fit.oriented)));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let passable = others.filter(|&k| valleys[k][j].0 >= 0.99 * highest);
        i = passable.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(i);
        set_of.iter_mut().filter(|set| **set == j).for_each(|set| *set = i);
        (peaks[i], sizes[i]) = (higher(peaks[i], peaks[j]), sizes[i] + sizes[j]);
        valleys.iter_mut().for_each(|row| row[i] = higher(row[i], row[j]));
        valleys[i] = valleys.iter().map(|row| row[i]).collect();
    }
    set_of
}
