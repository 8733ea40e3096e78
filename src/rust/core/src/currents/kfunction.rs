//! The K-function of shapes: equation 20 of Hansen et al., with the centred distance.

use super::metric::{Currents, Metric, Placed};
use super::whole::Chances;
use crate::geometry::vector::{ball_volume, Point};
use crate::geometry::Shapes;
use crate::geometry::{Overlap, Window};
use crate::pairs::{add_cells, cumulate, fold_pairs, Bins, Cells, Pair};
use crate::random::stream;
use crate::{Error, Job, Result};
use rand::Rng;
use rayon::prelude::*;

/// The most pairs from which the null value is found.
const NULL_PAIRS: usize = 1_000_000;

/// The rule for pairs near the boundary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Correction {
    /// Both centres in the window, with weight |W| / c(v).
    Translate,
    /// The first centre in the window, the second anywhere.
    Plus,
    /// The curves are those that the window leaves whole, and each pair is weighted for its chance of that.
    Minus,
}

/// An estimate on a grid.
#[derive(Debug, Clone)]
pub struct ShapeK {
    /// The distances between shapes.
    pub s: Vec<f64>,
    /// The estimate.
    pub estimate: Cells,
    /// For each s, the share of all pairs in the window that are so alike.
    pub shares: Vec<f64>,
    /// The width of the kernel.
    pub sigma: f64,
    /// The number of centres in the window.
    pub inside: usize,
    /// The number that they stand for, with those that the window cuts.
    pub represented: f64,
    /// How many of their curves end on the boundary.
    pub cut: usize,
    /// The number of shapes that were compared.
    pub used: usize,
    /// How many of those went through the expansion.
    pub expanded: usize,
}

/// K at the increasing distances `r` between centres and `s` between shapes. An empty `s` asks for the default.
pub fn k_currents<const D: usize>(
    shapes: &Shapes<D>,
    window: &Window<D>,
    metric: &Metric,
    (r, s): (&[f64], &[f64]),
    correction: Correction,
    job: &Job,
) -> Result<ShapeK> {
    // Centres on a lattice lie at exactly the distances asked for, up to rounding.
    let edges: Vec<f64> = r.iter().map(|r| r + window.slack()).collect();
    let reach = edges.last().copied().unwrap_or(0.0);
    let all = Placed::all(shapes, metric.centre, job)?;
    let (mut placed, outside): (Vec<_>, Vec<_>) = all.into_iter().partition(|p| window.contains(p.origin));
    let inside = placed.len();
    if inside < 2 {
        return Err(Error::input(format!(
            "`X` has {inside} of its {} centres in the window, and at least 2 are needed. Check the window.",
            shapes.count()
        )));
    }
    let sigma = metric.sigma_for(&placed);
    let cut = placed.iter().filter(|p| shapes.is_cut(p.shape, window)).count();
    let overlap = if correction == Correction::Plus {
        placed.extend(outside.into_iter().filter(|p| window.boundary_distance(p.origin, reach) < reach));
        Overlap::Whole(window.volume())
    } else {
        window.overlaps(reach, job)?
    };
    let near = inside as f64 * (ball_volume::<D>(reach) / window.volume()).min(1.0);
    let uses = 0.5 * near + (0.5 * inside as f64).min(NULL_PAIRS as f64 / inside as f64);
    let currents = Currents::prepare(shapes, &placed, metric, sigma, uses, job)?;

    let chances = match (shapes, correction) {
        (Shapes::Curves(fibres), Correction::Minus) => {
            Some(Chances::new(fibres, &placed.iter().map(|p| p.shape).collect::<Vec<_>>(), window, job)?)
        }
        _ => None,
    };
    let weight = |k: usize| chances.as_ref().map_or(1.0, |chances| 1.0 / chances.own[k]);
    let represented: f64 = (0..inside).map(weight).sum();

    let (typical, pairs) = typical_distances(&currents, inside, job)?;
    let s =
        if s.is_empty() { default_grid(&mut typical.clone(), currents.largest_mass()) } else { s.to_vec() };
    let (r_bins, s_bins) = (Bins::new(&edges), Bins::new(&s));
    let mut shares = vec![0.0; s.len() + 1];
    typical.iter().zip(pairs).for_each(|(&d, [i, j])| shares[s_bins.index(d)] += weight(i) * weight(j));
    let total: f64 = shares.iter().sum();
    shares.truncate(s.len());
    (1..s.len()).for_each(|k| shares[k] += shares[k - 1]);
    shares.iter_mut().for_each(|share| *share /= total);

    let centres: Vec<Point<D>> = placed.iter().map(|p| p.origin).collect();
    let visit = |sums: &mut Cells, pair: Pair<D>| {
        let firsts = u8::from(pair.i < inside) + u8::from(pair.j < inside);
        if firsts > 0 {
            let column = s_bins.index(currents.distance(pair.i, pair.j, job));
            if let Some(sum) = sums.get_mut((r_bins.index(pair.distance).min(r.len() - 1), column)) {
                let whole =
                    chances.as_ref().map_or(1.0, |chances| chances.of_pair(pair.i, pair.j, pair.offset));
                *sum += f64::from(firsts) / (whole * overlap.at(pair.offset));
            }
        }
    };
    let mut estimate =
        fold_pairs(&centres, reach, job, || Cells::zeros((r.len(), s.len())), visit, add_cells)?;
    job.check()?;
    cumulate(&mut estimate);
    estimate *= window.volume() / represented;
    Ok(ShapeK {
        s,
        estimate,
        shares,
        sigma,
        inside,
        represented,
        cut,
        used: placed.len(),
        expanded: currents.expanded(),
    })
}

/// The distances of all pairs of the first `count` shapes, or of a fixed sample in which each
/// shape comes first equally often; and those pairs.
fn typical_distances<const D: usize>(
    currents: &Currents<D>,
    count: usize,
    job: &Job,
) -> Result<(Vec<f64>, Vec<[usize; 2]>)> {
    const TASK: usize = 1000;
    let mut distances = vec![0.0; (count * (count - 1) / 2).min(NULL_PAIRS)];
    if count * (count - 1) / 2 <= NULL_PAIRS {
        currents.all_distances(count, &mut distances, job)?;
        return Ok((distances, (0..count).flat_map(|i| (i + 1..count).map(move |j| [i, j])).collect()));
    }
    job.begin(NULL_PAIRS);
    let mut pairs = vec![[0; 2]; NULL_PAIRS];
    let tasks = distances.par_chunks_mut(TASK).zip(pairs.par_chunks_mut(TASK));
    tasks.enumerate().try_for_each(|(task, (distances, pairs))| {
        let mut random = stream(0, task as u64);
        for ((k, distance), pair) in (task * TASK..).zip(distances).zip(pairs) {
            let i = ((k as f64 + random.random::<f64>()) / NULL_PAIRS as f64 * count as f64) as usize % count;
            *pair = [i, (i + random.random_range(1..count)) % count];
            *distance = currents.distance(i, pair[1], job);
        }
        job.advance(TASK)
    })?;
    Ok((distances, pairs))
}

/// Twenty equal steps of two digits, which reach 99% of the distances, or `mass` if those are all 0.
fn default_grid(distances: &mut [f64], mass: f64) -> Vec<f64> {
    let top = *distances.select_nth_unstable_by(distances.len() * 99 / 100, f64::total_cmp).1;
    let least = if top > 0.0 { top } else { mass } / 20.0;
    let exponent = least.log10().floor() as i32 - 1;
    // The margin keeps a distance that many pairs share, such as the largest, off the last step.
    let digits = (1.0001 * least / 10_f64.powi(exponent)).ceil();
    (1..=20).map(|k| format!("{}e{exponent}", digits * f64::from(k)).parse().unwrap_or(top)).collect()
}
