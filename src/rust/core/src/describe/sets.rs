//! Sets of fibres with like directions.
//!
//! A real set is seldom a perfect bell, so a mixture that fits well spends several components on it. Components
//! are therefore merged, the least distinct first, until a clear valley of the density parts each set from the others.

use super::cloud::{departure, gather};
use super::mixture::{bells, Mixture, Moments};
use crate::geometry::vector::{dot, lerp, scale, unit, Point};
use crate::{Error, Job, Result};

/// The most components that are tried when the number of sets is not given.
const MOST_COMPONENTS: usize = 10;
/// The share of the lower peak by which the density must fall between two sets.
const LEAST_DIP: f64 = 0.2;
/// The least dip times the root of the smaller set's size: a valley between few fibres must be deeper.
const LEAST_EVIDENCE: f64 = 1.5;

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

/// Sorts fibres into sets by their `chords`. The sets are learnt from those that are `seen`.
pub fn direction_sets<const D: usize>(
    chords: &[Point<D>],
    seen: &[bool],
    oriented: bool,
    wanted: Option<usize>,
    job: &Job,
) -> Result<Sets<D>> {
    let cloud =
        gather(chords.iter().zip(seen).filter(|pair| *pair.1).map(|pair| (*pair.0, 1.0)), oriented, job)?;
    if cloud.is_empty() {
        return Err(Error::input(
            "No fibre in the window has a direction, since all are rings. Use split_fibres().",
        ));
    }
    let (total, bells) = (cloud.iter().map(|cell| cell.1).sum::<f64>(), bells::<D>(oriented));
    let criterion =
        |fit: &Mixture<D>| fit.log_likelihood - 0.5 * ((D + 1) * fit.components.len()) as f64 * total.ln();
    let least = wanted.unwrap_or(1);
    let mut fit = Mixture::uniform(oriented);
    for _ in 0..least {
        fit = fit.grown(&cloud, &bells, job)?;
    }
    let mut best = fit.clone();
    while fit.components.len() < (best.components.len() + 2).min(MOST_COMPONENTS.max(least + 2)) {
        fit = fit.grown(&cloud, &bells, job)?;
        if criterion(&fit) > criterion(&best) {
            best = fit.clone();
        }
    }
    let uniform = criterion(&best) <= 0.0;
    let set_of = merge(&best, total, wanted.or(uniform.then_some(1)));

    let mut moments = vec![Moments::ZERO; set_of.len()];
    let (mut members, mut logs, mut sums) =
        (Vec::with_capacity(chords.len()), Vec::new(), vec![0.0; set_of.len()]);
    for &chord in chords {
        job.check()?;
        members.push(unit(chord).map(|u| {
            logs.clear();
            logs.extend(best.components.iter().map(|component| component.log_density(u, oriented)));
            let top = logs.iter().fold(f64::NEG_INFINITY, |top, &x| top.max(x));
            sums.fill(0.0);
            logs.iter().zip(&set_of).for_each(|(log, &set)| sums[set] += (log - top).exp());
            let set = (0..sums.len()).max_by(|&a, &b| sums[a].total_cmp(&sums[b])).unwrap_or(0);
            moments[set].add(u, 1.0);
            set
        }));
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
        uniform,
    })
}

/// The set of each component, named by one of its components.
fn merge<const D: usize>(fit: &Mixture<D>, total: f64, wanted: Option<usize>) -> Vec<usize> {
    let count = fit.components.len();
    let axis = |k: usize| fit.components[k].axis;
    // The least density on the arc between each two axes.
    let valley = |i: usize, j: usize| {
        let end = scale(axis(j), if fit.oriented { 1.0 } else { dot(axis(i), axis(j)).signum() });
        let arc =
            (0..=128).map(|k| unit(lerp(axis(i), end, f64::from(k) / 128.0)).map_or(0.0, |u| fit.density(u)));
        arc.fold(f64::INFINITY, f64::min)
    };
    let mut valleys: Vec<Vec<f64>> = (0..count).map(|i| (0..count).map(|j| valley(i, j)).collect()).collect();
    let mut peaks: Vec<f64> = (0..count).map(|k| fit.density(axis(k))).collect();
    let mut sizes: Vec<f64> = fit.components.iter().map(|component| component.share * total).collect();
    let mut set_of: Vec<usize> = (0..count).collect();
    for _ in wanted.unwrap_or(1)..count {
        let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (i, j)));
        let judged = pairs.filter(|&(i, j)| set_of[i] == i && set_of[j] == j).map(|(i, j)| {
            let dip = 1.0 - valleys[i][j] / peaks[i].min(peaks[j]);
            let evidence = dip * sizes[i].min(sizes[j]).sqrt();
            // Where there is no valley at all, the nearer neighbour is the one with the higher pass.
            let distinct = dip >= LEAST_DIP && evidence >= LEAST_EVIDENCE;
            (distinct, evidence.max(1e-9), -valleys[i][j], i, j)
        });
        let least = judged.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2)));
        let Some((_, _, _, mut i, mut j)) = least.filter(|pair| wanted.is_some() || !pair.0) else { break };
        // The smaller of the two goes to its own nearest neighbour, which need not be the other.
        if sizes[j] > sizes[i] {
            j = i;
        }
        let others = (0..count).filter(|&k| set_of[k] == k && k != j);
        // The way to a far set leads over a near one, so that their passes can be equally high.
        let highest = others.clone().map(|k| valleys[k][j]).fold(0.0, f64::max);
        let gap = |k: usize| {
            let axes = |set: usize| {
                set_of.iter().enumerate().filter(move |own| *own.1 == set).map(|own| axis(own.0))
            };
            let gaps = axes(k).flat_map(|a| axes(j).map(move |b| departure(dot(a, b), fit.oriented)));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let passable = others.filter(|&k| valleys[k][j] >= 0.99 * highest);
        i = passable.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(i);
        set_of.iter_mut().filter(|set| **set == j).for_each(|set| *set = i);
        (peaks[i], sizes[i]) = (peaks[i].max(peaks[j]), sizes[i] + sizes[j]);
        valleys.iter_mut().for_each(|row| row[i] = row[i].max(row[j]));
        valleys[i] = valleys.iter().map(|row| row[i]).collect();
    }
    set_of
}
