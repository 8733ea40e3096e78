//! Cutting the pieces at their contacts.

use super::contacts::{Contact, Map, Place};
use crate::geometry::path_length;
use crate::geometry::vector::{distance, lerp, Point};
use crate::numerics::Partition;
use crate::pairs::{foot, Edge};
use crate::random::scramble;
use crate::{Job, Result};

/// What lies on one piece between two junctions.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub places: [Place; 2],
    pub junctions: [u32; 2],
    /// Whether the piece ends at each junction.
    pub terminal: [bool; 2],
}

impl Stretch {
    #[inline]
    pub fn part(&self) -> usize {
        self.places[0].edge.part as usize
    }

    /// The vertices of its piece that lie between its two places.
    pub fn vertices<'a, const D: usize>(&self, map: &Map<'a, D>) -> &'a [Point<D>] {
        &map.pieces.vertices()
            [self.places[0].edge.vertex as usize + 1..self.places[1].edge.vertex as usize + 1]
    }

    fn path<const D: usize>(&self, map: &Map<D>) -> Vec<Point<D>> {
        [&[map.position(self.places[0])], self.vertices(map), &[map.position(self.places[1])]].concat()
    }
}

/// A place where pieces end or meet.
#[derive(Debug, Clone, Copy)]
pub struct Junction<const D: usize> {
    pub position: Point<D>,
    pub on_boundary: bool,
}

/// Junctions, and the stretches between them in the order of the pieces.
pub struct Graph<const D: usize> {
    pub junctions: Vec<Junction<D>>,
    pub stretches: Vec<Stretch>,
    /// The length that was dropped because it repeats another stretch.
    pub overlap: f64,
}

impl<const D: usize> Graph<D> {
    pub fn new(map: &Map<D>, contacts: Vec<Contact>, job: &Job) -> Result<Self> {
        // The stops are the two places of each contact, and then the two ends of each piece.
        let first_end = 2 * contacts.len();
        let stops = sorted_stops(map, &contacts);
        let exact: Vec<bool> = contacts.into_iter().map(|contact| contact.exact).collect();
        job.check()?;

        let mut same = Partition::new(stops.len());
        same.join_all((0..exact.len()).map(|k| [2 * k, 2 * k + 1]));
        let is_exact = |stop: usize| exact.get(stop / 2) == Some(&true);
        let mut stretches = Vec::with_capacity(stops.len() - map.pieces.part_count());
        for pair in stops.windows(2).filter(|pair| pair[0].0.edge.part == pair[1].0.edge.part) {
            job.check()?;
            let [(from, a), (to, b)] = [pair[0], pair[1]];
            if map.arc(to) - map.arc(from)
                <= if is_exact(a) && is_exact(b) { map.slack } else { map.tolerance }
            {
                same.join(a, b);
            } else {
                stretches.push(Stretch {
                    places: [from, to],
                    junctions: [a as u32, b as u32],
                    terminal: [false; 2],
                });
            }
        }

        let (junction_of, count) = same.into_classes();
        let mut junctions = vec![Junction { position: [0.0; D], on_boundary: false }; count];
        // A junction lies on the boundary if it can, and else on a fibre that passes through it.
        let mut ranks = vec![0_u8; count];
        for &(place, stop) in &stops {
            let on_boundary = stop >= first_end && map.cut[place.edge.part as usize][stop % 2];
            let rank = if on_boundary {
                3
            } else {
                1 + u8::from(stop < first_end && (stop % 2 == 1 || is_exact(stop)))
            };
            let junction = junction_of[stop] as usize;
            if rank > ranks[junction] {
                (ranks[junction], junctions[junction]) =
                    (rank, Junction { position: map.position(place), on_boundary });
            }
        }
        drop(stops);
        job.check()?;

        stretches.retain_mut(|stretch| {
            stretch.junctions = stretch.junctions.map(|stop| junction_of[stop as usize]);
            let centre = || junctions[stretch.junctions[0] as usize].position;
            let strays = |&p: &Point<D>| distance(p, centre()) > 2.0 * map.tolerance;
            stretch.junctions[0] != stretch.junctions[1] || stretch.vertices(map).iter().any(strays)
        });
        for piece in stretches.chunk_by_mut(|a, b| a.part() == b.part()) {
            piece[0].terminal[0] = true;
            piece[piece.len() - 1].terminal[1] = true;
        }
        let overlap = drop_repeats(&mut stretches, count, map, job)?;
        Ok(Self { junctions, stretches, overlap })
    }
}

/// The places of all stops in their order along the pieces, each with its number.
fn sorted_stops<const D: usize>(map: &Map<D>, contacts: &[Contact]) -> Vec<(Place, usize)> {
    let ends = |part| [0, 1].map(|side| Place { edge: map.edges_of(part)[side], share: side as f64 });
    let all = || {
        let pairs = contacts.iter().map(|contact| contact.places);
        pairs.chain((0..map.pieces.part_count()).map(ends)).flatten()
    };
    let mut starts = vec![0_u32; map.pieces.vertices().len() + 1];
    all().for_each(|place| starts[place.edge.vertex as usize + 1] += 1);
    (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
    let blank = Place { edge: Edge { vertex: 0, part: 0 }, share: 0.0 };
    let mut stops = vec![(blank, 0); starts[starts.len() - 1] as usize];
    for (stop, place) in all().enumerate() {
        let free = &mut starts[place.edge.vertex as usize];
        stops[*free as usize] = (place, stop);
        *free += 1;
    }
    for edge in stops.chunk_by_mut(|a, b| a.0.edge == b.0.edge) {
        edge.sort_unstable_by_key(|(place, stop)| (place.share.abs().to_bits(), *stop));
    }
    stops
}

/// Of stretches that join the same junctions by the same way, keeps one: if it can, one whose piece goes on.
/// Returns the length dropped, apart from the slivers that an end leaves where it overshoots.
fn drop_repeats<const D: usize>(
    stretches: &mut Vec<Stretch>,
    junctions: usize,
    map: &Map<D>,
    job: &Job,
) -> Result<f64> {
    let key = |(Stretch { junctions: [a, b], terminal, .. }, k): (&Stretch, u32)| {
        ([*a.min(b), *a.max(b)], u8::from(terminal[0]) + u8::from(terminal[1]), k)
    };
    // A sieve of hashes leaves few stretches to sort: nearly all have a pair of junctions to themselves.
    let mut counts = vec![0_u8; (4 * junctions).next_power_of_two()];
    let mask = counts.len() - 1;
    let slot = |Stretch { junctions: [a, b], .. }: &Stretch| {
        (4 * *a.min(b) as usize + scramble(u64::from(*a.max(b))) as usize % 256) & mask
    };
    stretches.iter().for_each(|stretch| counts[slot(stretch)] = counts[slot(stretch)].saturating_add(1));
    let mut order: Vec<_> =
        stretches.iter().zip(0..).filter(|(own, _)| counts[slot(own)] > 1).map(key).collect();
    order.sort_unstable();
    let (mut keep, mut overlap) = (vec![true; stretches.len()], 0.0);
    let reach = 1.5 * map.tolerance;
    for parallel in order.chunk_by(|a, b| a.0 == b.0).filter(|parallel| parallel.len() > 1) {
        let mut kept: Vec<Vec<Point<D>>> = Vec::new();
        for &(_, _, k) in parallel {
            job.check()?;
            let path = stretches[k as usize].path(map);
            if kept.iter().any(|other| follows(&path, other, reach) && follows(other, &path, reach)) {
                keep[k as usize] = false;
                overlap += Some(path_length(&path)).filter(|&length| length > 20.0 * reach).unwrap_or(0.0);
            } else {
                kept.push(path);
            }
        }
    }
    let mut keep = keep.into_iter();
    stretches.retain(|_| keep.next() == Some(true));
    Ok(overlap)
}

/// Whether a path stays within `reach` of another, between its ends.
fn follows<const D: usize>(path: &[Point<D>], other: &[Point<D>], reach: f64) -> bool {
    let middles = path.windows(2).map(|edge| lerp(edge[0], edge[1], 0.5));
    let mut probes = middles.chain(path[1..path.len() - 1].iter().copied());
    // The search starts where the last one ended, which along a true repeat is close by.
    let (edges, mut last) = (other.len() - 1, 0);
    probes.all(|p| {
        let mut around =
            (0..edges).flat_map(|step| [(last + step) % edges, (last + edges - 1 - step) % edges]);
        around.find(|&k| foot(p, [other[k], other[k + 1]]).1 <= reach).map(|k| last = k).is_some()
    })
}
