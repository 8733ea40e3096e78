//! Ends that meet, and fibres that are copies of others.

use super::ends::{cell_hash, coincidence, end_point, may_join, straightest_pairs, Nodes};
use crate::geometry::vector::{distance, Point};
use crate::geometry::{path_length, Fibres, Walker};
use crate::numerics::Partition;
use crate::{Job, Result};

/// A line runs straight through a junction if it turns by less than ten degrees.
const STRAIGHT: f64 = 0.984_807_753;

/// Chooses a share of all places, so that ends which meet are chosen together. The pieces that have a chosen
/// end show all that happens at the chosen nodes.
#[derive(Debug, Clone, Copy)]
pub struct EndSieve {
    per_unit: f64,
    highest: u64,
}

impl EndSieve {
    /// A sieve for a pattern of about this diameter.
    pub fn new(share: f64, diameter: f64) -> Self {
        Self { per_unit: 1e5 / diameter, highest: (share * u64::MAX as f64) as u64 }
    }

    /// Whether an end at this place is chosen.
    #[inline]
    pub fn keeps<const D: usize>(&self, p: Point<D>) -> bool {
        cell_hash(p, self.per_unit, 0) <= self.highest
    }
}

/// Counts of ends.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Meetings {
    /// All that were looked at.
    pub ends: usize,
    /// Those of duplicated fibres, which count nowhere below.
    pub copies: usize,
    /// Those that meet exactly one other.
    pub paired: usize,
    /// Those that meet two or more.
    pub branching: usize,
    /// Those among them that another continues in a straight line.
    pub straight: usize,
    /// Not ends: the junctions, and the loops that the pieces form. Trees have no loops.
    pub junctions: usize,
    /// See `junctions`.
    pub loops: usize,
}

/// How the ends that pass the sieve meet. Where there are groups, only meetings within one count.
pub fn meetings<const D: usize>(
    fibres: &Fibres<D>,
    oriented: bool,
    sieve: EndSieve,
    job: &Job,
) -> Result<Meetings> {
    let nodes = Nodes::new(fibres, coincidence(fibres), &|_| 0, job)?;
    let copies = copied_fibres(fibres, &nodes, oriented, job)?;
    let owner = |end: u32| fibres.owners()[end as usize / 2] as usize;
    let (mut counts, mut live) = (Meetings::default(), Vec::new());
    for ends in nodes.iter().filter(|ends| sieve.keeps(end_point(fibres, ends[0] as usize))) {
        live.clear();
        live.extend(ends.iter().filter(|&&end| !copies[owner(end)]));
        counts.ends += ends.len();
        counts.copies += ends.len() - live.len();
        match live[..] {
            [] | [_] => {}
            [a, b] => {
                let apart = fibres.has_groups() && fibres.group_of(owner(a)) != fibres.group_of(owner(b));
                counts.paired += 2 * usize::from(may_join(a, b, oriented) && !apart);
            }
            _ => {
                counts.junctions += 1;
                counts.branching += live.len();
                // Among many ends some are opposite by chance.
                if live.len() <= 8 {
                    counts.straight +=
                        2 * straightest_pairs(fibres, &live, 0.0, STRAIGHT, oriented, job)?.len();
                }
            }
        }
    }
    let mut sets = Partition::new(nodes.of_end.len());
    for (part, ends) in nodes.of_end.chunks(2).enumerate() {
        let counted = ends[0] != ends[1] && !copies[fibres.owners()[part] as usize];
        counts.loops += usize::from(counted && !sets.join(ends[0] as usize, ends[1] as usize));
    }
    Ok(counts)
}

/// For each fibre, whether every part of it runs where a part of an earlier fibre does.
pub fn duplicated<const D: usize>(fibres: &Fibres<D>, oriented: bool, job: &Job) -> Result<Vec<bool>> {
    copied_fibres(fibres, &Nodes::new(fibres, coincidence(fibres), &|_| 0, job)?, oriented, job)
}

fn copied_fibres<const D: usize>(
    fibres: &Fibres<D>,
    nodes: &Nodes,
    oriented: bool,
    job: &Job,
) -> Result<Vec<bool>> {
    let span = |part: usize| {
        let (a, b) = (nodes.of_end[2 * part], nodes.of_end[2 * part + 1]);
        (a.min(b), a.max(b), part)
    };
    let mut spans: Vec<_> = (0..fibres.part_count()).map(span).collect();
    spans.sort_unstable();
    let mut copied = vec![true; fibres.count()];
    let mut originals: Vec<usize> = Vec::new();
    for alike in spans.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        originals.clear();
        for &(_, _, part) in alike {
            job.check()?;
            let owner = fibres.owners()[part];
            let repeats = |&other: &usize| {
                fibres.owners()[other] != owner
                    && same_course(fibres.part(part), fibres.part(other), oriented)
            };
            if !originals.iter().any(repeats) {
                copied[owner as usize] = false;
                originals.push(part);
            }
        }
    }
    Ok(copied)
}

/// Whether two polylines between the same nodes are one curve, whatever vertices they have on the way.
fn same_course<const D: usize>(a: &[Point<D>], b: &[Point<D>], oriented: bool) -> bool {
    let length = path_length(a);
    let stations = |path| {
        let mut walker = Walker::new(path);
        [0.13, 0.37, 0.5, 0.63, 0.87].map(|share| walker.at(share * length).0)
    };
    let near = |(p, q): (&Point<D>, &Point<D>)| distance(*p, *q) <= 1e-5 * length;
    (path_length(b) - length).abs() <= 1e-5 * length && {
        let (a, b) = (stations(a), stations(b));
        a.iter().zip(&b).all(near) || (!oriented && a.iter().zip(b.iter().rev()).all(near))
    }
}

/// For each fibre, the first of those that it is connected with. A fibre is connected to another where one of
/// its ends lies on any vertex of that one, and to the rest of its group.
pub fn touching_groups<const D: usize>(fibres: &Fibres<D>, job: &Job) -> Result<Vec<usize>> {
    let snap = coincidence(fibres);
    let (nodes, mut sets) = (Nodes::new(fibres, snap, &|_| 0, job)?, Partition::new(fibres.count()));
    let owner = |end: usize| fibres.owners()[end / 2] as usize;
    let mut ends = std::collections::HashMap::new();
    for (end, &node) in nodes.of_end.iter().enumerate() {
        sets.join(owner(end), owner(node as usize));
        ends.insert(cell_hash(end_point(fibres, end), 1.0 / snap, 0), owner(end));
    }
    for (fibre, path) in fibres.parts() {
        job.check()?;
        sets.join(fibre, fibres.group_of(fibre));
        for other in path[1..path.len() - 1].iter().filter_map(|&p| ends.get(&cell_hash(p, 1.0 / snap, 0))) {
            sets.join(fibre, *other);
        }
    }
    Ok((0..fibres.count()).map(|fibre| sets.root(fibre)).collect())
}
