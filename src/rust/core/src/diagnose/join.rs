//! Chains polylines whose ends meet, or face each other across a gap.

use super::ends::{
    close_pairs, coincidence, end_point, may_join, outward, straightest_pairs, typical_length, Nodes,
};
use crate::geometry::vector::{advance, ball_volume, bounds, distance, dot, norm, sub, Point};
use crate::geometry::Fibres;
use crate::numerics::Partition;
use crate::{Job, Result};

/// Within the tolerance, ends meet if they are nearer than this share of a typical piece.
const MEETING: f64 = 0.005;
/// And pieces are in line if they are offset by less than this share, whichever way the gap points.
const OFFSET: f64 = 0.02;
const FREE: u32 = u32::MAX;

/// Which ends are joined.
#[derive(Debug, Clone, Copy)]
pub struct JoinRule {
    /// The longest gap that is bridged.
    pub tolerance: f64,
    /// At a junction or across a gap, a chain turns by less than this.
    pub angle: f64,
    /// Whether only a head may be joined to a tail.
    pub oriented: bool,
}

/// The joined fibres, and for each the longest of the fibres that it was made from. Groups are not crossed.
pub fn join<const D: usize>(
    fibres: &Fibres<D>,
    rule: JoinRule,
    job: &Job,
) -> Result<(Fibres<D>, Vec<usize>)> {
    let scope = |fibre: usize| if fibres.has_groups() { fibres.group_of(fibre) } else { 0 };
    let snap = coincidence(fibres).max(rule.tolerance.min(MEETING * typical_length(fibres)));
    let nodes = Nodes::new(fibres, snap, &scope, job)?;
    let mut links = Links::at_nodes(fibres, &nodes, rule.tolerance, rule.angle.cos(), rule.oriented, job)?;
    if rule.tolerance > snap && rule.angle > 0.0 {
        links.bridge(&nodes, &scope, rule, job)?;
    }
    let (joined, places) = links.assemble(job)?;
    let (lengths, mut longest) = (fibres.lengths(), vec![usize::MAX; joined.count()]);
    for &fibre in fibres.owners() {
        let best = &mut longest[places[fibre as usize]];
        // Of pieces that are equal but for rounding, the first counts as the longest.
        if lengths.get(*best).is_none_or(|&most| lengths[fibre as usize] > most * (1.0 + 1e-6)) {
            *best = fibre as usize;
        }
    }
    Ok((joined, longest))
}

/// The same fibres, with the touching parts of each joined. Every fibre must have a part. At a junction all
/// but one odd end are paired, so that joining again changes nothing.
pub fn join_parts<const D: usize>(fibres: Fibres<D>, oriented: bool, job: &Job) -> Result<Fibres<D>> {
    if fibres.part_count() == fibres.count() {
        return Ok(fibres);
    }
    let nodes = Nodes::new(&fibres, coincidence(&fibres), &|fibre| fibre, job)?;
    Ok(Links::at_nodes(&fibres, &nodes, 0.0, -2.0, oriented, job)?.assemble(job)?.0)
}

struct Links<'a, const D: usize> {
    fibres: &'a Fibres<D>,
    /// For each end, the one that it is joined to, or `FREE`.
    partner: Vec<u32>,
    /// Whether a new edge leads there. Otherwise the two ends become one vertex.
    bridged: Vec<bool>,
}

impl<'a, const D: usize> Links<'a, D> {
    fn at_nodes(
        fibres: &'a Fibres<D>,
        nodes: &Nodes,
        reach: f64,
        least_cosine: f64,
        oriented: bool,
        job: &Job,
    ) -> Result<Self> {
        let count = nodes.of_end.len();
        let mut links = Self { fibres, partner: vec![FREE; count], bridged: vec![false; count] };
        for ends in nodes.iter() {
            match *ends {
                // The ends of a ring are linked too, which keeps them from any bridge.
                [a, b] if !(oriented && a % 2 == b % 2) => links.link([a, b], false),
                [_] | [_, _] => {}
                _ => straightest_pairs(fibres, ends, reach, least_cosine, oriented, job)?
                    .into_iter()
                    .for_each(|pair| links.link(pair, false)),
            }
        }
        Ok(links)
    }

    fn link(&mut self, [a, b]: [u32; 2], bridged: bool) {
        (self.partner[a as usize], self.partner[b as usize]) = (b, a);
        (self.bridged[a as usize], self.bridged[b as usize]) = (bridged, bridged);
    }

    /// Links free ends that are in line, the nearest and straightest first. A tolerance that reaches many ends
    /// is approached in rounds, so that few pairs are held at once.
    fn bridge(
        &mut self,
        nodes: &Nodes,
        scope: &(dyn Fn(usize) -> usize + Sync),
        rule: JoinRule,
        job: &Job,
    ) -> Result<()> {
        let fibres = self.fibres;
        let (least, slight) = (rule.angle.cos(), OFFSET * typical_length(fibres));
        let [lo, hi] = bounds(fibres.vertices().iter().copied());
        let extent = distance(lo, hi);
        let volume: f64 = sub(hi, lo).iter().map(|side| side.max(0.01 * extent)).product();
        let mut reach =
            (20.0 * volume / self.partner.len() as f64 / ball_volume::<D>(1.0)).powf(1.0 / D as f64);
        loop {
            let free: Vec<usize> = (0..self.partner.len()).filter(|&end| self.partner[end] == FREE).collect();
            let at: Vec<Point<D>> = free.iter().map(|&end| end_point(fibres, end)).collect();
            let out: Vec<Point<D>> = free.iter().map(|&end| outward(fibres, end, rule.tolerance)).collect();
            let faces = |u: Point<D>, gap: Point<D>| dot(u, gap) > least.max(0.0) * norm(gap);
            let ahead =
                |i: usize, j: usize| faces(out[i], sub(at[j], at[i])) && faces(out[j], sub(at[i], at[j]));
            let in_line = |i: usize, j: usize| {
                let ([a, b], gap) = ([free[i], free[j]], sub(at[j], at[i]));
                let aside = |u: Point<D>| norm(advance(gap, u, -dot(gap, u)));
                -dot(out[i], out[j]) > least
                    && (ahead(i, j)
                        || (aside(out[i]).max(aside(out[j])) <= slight && dot(gap, out[i]) >= -slight))
                    && may_join(a as u32, b as u32, rule.oriented)
                    && nodes.of_end[a] != nodes.of_end[b]
                    && scope(fibres.owners()[a / 2] as usize) == scope(fibres.owners()[b / 2] as usize)
            };
            // The length of the gap, and dearer for each bend that the bridge makes.
            let cost = |(i, j): (usize, usize)| {
                let gap = sub(at[j], at[i]);
                let bends = norm(advance(gap, out[i], -norm(gap))) + norm(advance(gap, out[j], norm(gap)));
                (norm(gap) + 4.0 * bends, i, j)
            };
            // A gap that equals the tolerance but for rounding is within it.
            let pairs = close_pairs(&at, reach.min(rule.tolerance * (1.0 + 1e-9)), &in_line, job)?;
            let mut candidates: Vec<_> = pairs.into_iter().map(cost).collect();
            candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))));
            for (_, i, j) in candidates {
                if self.partner[free[i]] == FREE && self.partner[free[j]] == FREE {
                    self.link([free[i] as u32, free[j] as u32], ahead(i, j));
                }
            }
            if reach > rule.tolerance.min(extent) {
                return Ok(());
            }
            reach *= 2.0;
        }
    }

    /// The chains as fibres, and the new index of each old fibre. Fibres that a chain unites stay together with
    /// all their parts. A chain has the sense of its first part.
    fn assemble(&self, job: &Job) -> Result<(Fibres<D>, Vec<usize>)> {
        let (fibres, owner) = (self.fibres, |end: usize| self.fibres.owners()[end / 2] as usize);
        let (mut sets, mut done) = (Partition::new(fibres.count()), vec![false; fibres.part_count()]);
        // The ends by which the chains enter their parts, and the stretch of these that each chain takes.
        let (mut entries, mut chains) = (Vec::with_capacity(done.len()), Vec::new());
        for part in 0..done.len() {
            if done[part] {
                continue;
            }
            job.check()?;
            let first = entries.len();
            let mut walk = |mut entry: u32, flip: u32, entries: &mut Vec<u32>| {
                while entry != FREE && !std::mem::replace(&mut done[entry as usize / 2], true) {
                    sets.join(owner(2 * part), owner(entry as usize));
                    entries.push(entry ^ flip);
                    entry = self.partner[entry as usize ^ 1];
                }
            };
            walk(2 * part as u32, 0, &mut entries);
            let ahead = entries.len() - first;
            walk(self.partner[2 * part], 1, &mut entries);
            entries[first + ahead..].reverse();
            entries[first..].rotate_left(ahead);
            chains.push((owner(2 * part), first..entries.len()));
        }
        chains.iter_mut().for_each(|chain| chain.0 = sets.root(chain.0));
        chains.sort_by_key(|chain| chain.0);
        let (mut joined, mut places, mut path) = (Fibres::default(), vec![0; fibres.count()], Vec::new());
        for (place, parts) in chains.chunk_by(|a, b| a.0 == b.0).enumerate() {
            job.check()?;
            places[parts[0].0] = place;
            for (_, stretch) in parts {
                self.trace(&entries[stretch.clone()], &mut path);
                joined.push_part(place, &path);
            }
        }
        Ok((joined, (0..fibres.count()).map(|fibre| places[sets.root(fibre)]).collect()))
    }

    /// Sets `path` to the vertices of a chain.
    fn trace(&self, entries: &[u32], path: &mut Vec<Point<D>>) {
        path.clear();
        for &entry in entries {
            let part = self.fibres.part(entry as usize / 2);
            let shared = usize::from(!path.is_empty() && !self.bridged[entry as usize]);
            if entry % 2 == 0 {
                path.extend(&part[shared..]);
            } else {
                path.extend(part.iter().rev().skip(shared));
            }
        }
        if self.partner[entries[0] as usize] != FREE && path.len() > 2 {
            path.truncate(path.len() - usize::from(!self.bridged[entries[0] as usize]));
            path.push(path[0]);
        }
        path.dedup();
    }
}
