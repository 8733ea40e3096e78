//! The pairs of fibres by distance and angle, from which clusters are fitted.

use crate::geometry::vector::{add, angle_between, dot, sub, Point};
use crate::geometry::{centre_of_mass, chord_direction, Fibres, Window};
use crate::job::add_sums;
use crate::pairs::{fold_pairs, Pair};
use crate::random::{stream, Random};
use crate::{Job, Result};
use rand::Rng;

/// About so many fibres are put down, in all, to see what chance gives.
const RELOCATIONS: usize = 20_000;
/// The pairs from which the angles of unrelated fibres are read.
const ANGLE_PAIRS: usize = 100_000;

/// Pairs of uncut fibres, in bands of the distance between their centres and of their angle.
#[derive(Debug, Clone)]
pub struct PairTable {
    /// The pairs, with the band of distance running fastest.
    pub seen: Vec<f64>,
    /// The mean number in each band of distance, when each fibre takes any place at which it stays uncut. That allows
    /// for the window, whatever its shape.
    pub chance: Vec<f64>,
    /// The share of all pairs, however far apart, in each band of angle.
    pub angles: Vec<f64>,
}

fn band(limits: &[f64], x: f64) -> usize {
    limits[..limits.len() - 1].partition_point(|&limit| limit < x)
}

impl PairTable {
    /// The table of some uncut polylines, for bands with increasing upper limits. Without a `seed`, only the
    /// pairs that are seen are counted.
    pub fn new<const D: usize>(
        fibres: &Fibres<D>,
        window: &Window<D>,
        [distances, angles]: [&[f64]; 2],
        seed: Option<u64>,
        job: &Job,
    ) -> Result<Self> {
        let paths: Vec<_> =
            fibres.parts().filter_map(|(_, path)| Some((path, chord_direction(path)?))).collect();
        let centres: Vec<Point<D>> = paths.iter().map(|(path, _)| centre_of_mass([*path])).collect();
        let angle_band = |i: usize, j: usize| band(angles, angle_between(paths[i].1, paths[j].1, false));
        let count = |centres: &[Point<D>], by_angle: bool| {
            let cells = distances.len() * if by_angle { angles.len() } else { 1 };
            let visit = |sums: &mut Vec<f64>, pair: Pair<D>| {
                let column = if by_angle { angle_band(pair.i, pair.j) } else { 0 };
                sums[band(distances, pair.distance) + distances.len() * column] += 1.0;
            };
            fold_pairs(
                centres,
                distances[distances.len() - 1],
                &job.nested(),
                || vec![0.0; cells],
                visit,
                add_sums,
            )
        };
        let mut table = Self {
            seen: count(&centres, true)?,
            chance: vec![0.0; distances.len()],
            angles: vec![0.0; angles.len()],
        };
        let Some(seed) = seed else { return Ok(table) };
        let (random, n) = (&mut stream(seed, 0), paths.len());
        let rounds = RELOCATIONS.div_ceil(n.max(1)).clamp(2, 200);
        job.begin(rounds);
        for _ in 0..rounds {
            let moved = paths
                .iter()
                .zip(&centres)
                .map(|((path, _), &centre)| job.check().map(|()| relocated(path, centre, window, random)));
            let pairs = count(&moved.collect::<Result<Vec<_>>>()?, false)?;
            add_sums(&mut table.chance, pairs.into_iter().map(|sum| sum / rounds as f64).collect());
            job.advance(1)?;
        }
        for _ in (0..ANGLE_PAIRS).take_while(|_| n > 1) {
            let i = random.random_range(0..n);
            table.angles[angle_band(i, (i + random.random_range(1..n)) % n)] += 1.0 / ANGLE_PAIRS as f64;
        }
        Ok(table)
    }
}

/// A uniform place for the centre at which the chord is uncut. A fibre that barely fits stays.
fn relocated<const D: usize>(
    path: &[Point<D>],
    centre: Point<D>,
    window: &Window<D>,
    random: &mut Random,
) -> Point<D> {
    let (frame, mut inside) = (window.frame(), Vec::new());
    let fits = |place: &Point<D>| {
        let [a, b] = [path[0], path[path.len() - 1]].map(|end| add(sub(end, centre), *place));
        window.contains(a) && {
            window.clip_segment(a, b, &mut inside);
            inside == [[0.0, 1.0]]
        }
    };
    (0..500).map(|_| frame.uniform(random)).find(fits).unwrap_or(centre)
}

/// The weights of some `axes` for which directions that scatter about them by `spread` are most like the weighted
/// `units`, by steps of EM. The axes of bundles are thus better aligned than their members.
pub fn parent_directions<const D: usize>(
    axes: &[Point<D>],
    (units, weights): (&[Point<D>], &[f64]),
    spread: f64,
    job: &Job,
) -> Result<Vec<f64>> {
    let likelihoods = |&u: &Point<D>| -> Vec<f64> {
        let nearest = axes.iter().map(|&axis| dot(axis, u).abs()).fold(0.0, f64::max);
        let density = |cosine: f64| ((cosine - nearest) / (spread * spread)).exp();
        axes.iter().map(|&axis| density(dot(axis, u)) + density(-dot(axis, u))).collect()
    };
    let rows: Vec<Vec<f64>> = units.iter().map(likelihoods).collect();
    let (mut shares, total) = (vec![1.0 / axes.len() as f64; axes.len()], weights.iter().sum::<f64>());
    for _ in 0..30 {
        job.check()?;
        let mut gains = vec![0.0; axes.len()];
        for (row, weight) in rows.iter().zip(weights) {
            let mixed: f64 = row.iter().zip(&shares).map(|(likelihood, share)| likelihood * share).sum();
            let factor = weight / (total * mixed.max(f64::MIN_POSITIVE));
            gains.iter_mut().zip(row).for_each(|(gain, likelihood)| *gain += factor * likelihood);
        }
        shares.iter_mut().zip(gains).for_each(|(share, gain)| *share *= gain);
    }
    Ok(shares)
}
