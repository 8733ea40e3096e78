//! Pairs of thick fibres whose surfaces come close.

use crate::geometry::vector::{angle_between, bounds, distance, lerp, segment_distance, sub, unit, Point};
use crate::geometry::{step_count, Fibres};
use crate::numerics::{BoxTree, Corners};
use crate::pairs::{foot, passing, Ends};
use crate::{Job, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Where two fibres come closest.
#[derive(Debug, Clone, Copy)]
pub struct Contact<const D: usize> {
    /// The two, the lower first.
    pub fibres: [usize; 2],
    /// The distance between their surfaces, which is negative if they overlap.
    pub gap: f64,
    /// The middle of that gap.
    pub place: Point<D>,
    /// The angle between them there.
    pub angle: f64,
}

/// The box around a stretch of an edge and its thickness, with its fibre and the edge's first vertex.
type Stretch<const D: usize> = (Corners<D>, [u32; 2]);

/// The pairs, of different groups, whose gap is at most `most`, in order. Each fibre has its own radius, and round ends.
pub fn contacts<const D: usize>(
    pieces: &Fibres<D>,
    radii: &[f64],
    most: f64,
    oriented: bool,
    job: &Job,
) -> Result<Vec<Contact<D>>> {
    let stretches = stretches(pieces, radii, most, job)?;
    let tree = BoxTree::<_, D, 8>::new(stretches.clone(), job)?;
    let edge = |vertex: u32| [0, 1].map(|k| pieces.vertices()[vertex as usize + k]);
    let mut fibres: Vec<&[Stretch<D>]> = stretches.chunk_by(|a, b| a.1[0] == b.1[0]).collect();
    // Neighbours are searched one after another, while their part of the tree is in the cache.
    let mut ranks = vec![0; pieces.count()];
    tree.figures().iter().enumerate().for_each(|(rank, stretch)| ranks[stretch.1[0] as usize] = rank);
    fibres.sort_unstable_by_key(|own| ranks[own[0].1[0] as usize]);
    let total = AtomicUsize::new(0);
    job.begin(fibres.len());
    let search = |batch: &[&[Stretch<D>]]| {
        let mut found = Vec::new();
        for own in batch {
            let (i, mut nearest) = (own[0].1[0] as usize, BTreeMap::new());
            for ([lo, hi], [_, vertex]) in *own {
                job.check()?;
                let meets = |other: &Corners<D>| {
                    (0..D).fold(true, |all, k| all & (lo[k] <= other[1][k]) & (other[0][k] <= hi[k]))
                };
                tree.visit(&meets, &mut |(corners, [j, other])| {
                    let j = *j as usize;
                    if (j > i) & meets(corners) && pieces.group_of(i) != pieces.group_of(j) {
                        let pair = (segment_distance(edge(*vertex), edge(*other)), *vertex, *other);
                        if pair.0 - radii[i] - radii[j] <= most {
                            let best = nearest.entry(j).or_insert(pair);
                            *best = if pair < *best { pair } else { *best };
                        }
                    }
                });
            }
            let before = total.fetch_add(nearest.len(), Relaxed);
            if (before + nearest.len()) >> 18 > before >> 18 {
                job.check_memory(
                    250.0 * (before + nearest.len()) as f64,
                    "The contacts",
                    "Give a smaller `gap`.",
                )?;
            }
            found.extend(nearest.into_iter().map(|(j, (apart, own, other))| {
                let (edges, gap) = ([edge(own), edge(other)], apart - radii[i] - radii[j]);
                let [p, q] = closest(edges);
                let share = if apart > 0.0 { ((radii[i] + 0.5 * gap) / apart).clamp(0.0, 1.0) } else { 0.0 };
                let [u, v] = edges.map(|[a, b]| unit(sub(b, a)).unwrap_or([0.0; D]));
                Contact {
                    fibres: [i, j],
                    gap,
                    place: lerp(p, q, share),
                    angle: angle_between(u, v, oriented),
                }
            }));
        }
        job.advance(batch.len()).map(|()| found)
    };
    let mut found = fibres.par_chunks(256).map(search).collect::<Result<Vec<_>>>()?.concat();
    found.sort_unstable_by_key(|contact| contact.fibres);
    Ok(found)
}

/// Long edges are divided, to about the spacing of the fibres, since their boxes would otherwise meet many others.
fn stretches<const D: usize>(
    pieces: &Fibres<D>,
    radii: &[f64],
    most: f64,
    job: &Job,
) -> Result<Vec<Stretch<D>>> {
    let ([lo, hi], length) = (bounds(pieces.vertices().iter().copied()), pieces.total_length());
    let edges = (pieces.vertices().len() - pieces.part_count()) as f64;
    let spacing = (sub(hi, lo).iter().product::<f64>() / length).powf(1.0 / (D - 1) as f64);
    let longest = (2.0 * spacing).max(length / (8.0 * edges));
    job.check_memory(
        (edges + length / longest).max(0.0) * 150.0,
        "Indexing the fibres",
        "Work on a part of the data.",
    )?;
    let mut found = Vec::new();
    for (part, (fibre, path)) in pieces.parts().enumerate() {
        job.check()?;
        let reach = radii[fibre] + 0.5 * most.max(0.0) + 1e-12 * distance(lo, hi);
        for (k, ends) in path.windows(2).enumerate() {
            let steps = step_count(distance(ends[0], ends[1]), longest.max(4.0 * reach));
            found.extend((0..steps).map(|step| {
                let [lo, hi] =
                    bounds([step, step + 1].map(|s| lerp(ends[0], ends[1], s as f64 / steps as f64)));
                (
                    [lo.map(|x| x - reach), hi.map(|x| x + reach)],
                    [fibre as u32, (pieces.starts()[part] + k) as u32],
                )
            }));
        }
    }
    Ok(found)
}

/// The places on two segments that are nearest to each other.
fn closest<const D: usize>([first, second]: [Ends<D>; 2]) -> [Point<D>; 2] {
    let from_ends = [0, 1].into_iter().flat_map(|k| {
        let (on_second, on_first) = (foot(first[k], second), foot(second[k], first));
        [([k as f64, on_second.0], on_second.1), ([on_first.0, k as f64], on_first.1)]
    });
    let nearest = passing(first, second).into_iter().chain(from_ends).min_by(|a, b| a.1.total_cmp(&b.1));
    let [s, t] = nearest.map_or([0.0; 2], |nearest| nearest.0);
    [lerp(first[0], first[1], s), lerp(second[0], second[1], t)]
}
