//! Where fibres cross and touch.

use crate::geometry::vector::{distance, dot, lerp, norm, sub, Point};
use crate::geometry::{cut_ends, Fibres, Window};
use crate::pairs::{foot, passing, Edge, Ends, SegmentTree};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// The edges of one task.
const BATCH: usize = 512;
/// The memory that a contact takes by the time that its node and branches have reached the caller.
const BYTES_PER_CONTACT: f64 = 500.0;

/// A place on an edge.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub edge: Edge,
    pub share: f64,
}

/// Two places that count as one.
#[derive(Debug, Clone, Copy)]
pub struct Contact {
    pub places: [Place; 2],
    /// Whether it is a clean crossing in the plane, which is where it is whatever the tolerance.
    pub exact: bool,
}

/// The visible pieces, with what is needed to judge their contacts.
pub struct Map<'a, const D: usize> {
    pub pieces: &'a Fibres<D>,
    /// Whether the first and the last vertex of each piece are on the boundary.
    pub cut: Vec<[bool; 2]>,
    pub tolerance: f64,
    /// The distance below which places differ by rounding alone.
    pub slack: f64,
    /// The distance of each vertex along its piece.
    arcs: Vec<f64>,
}

impl<'a, const D: usize> Map<'a, D> {
    pub fn new(pieces: &'a Fibres<D>, window: &Window<D>, tolerance: f64, job: &Job) -> Result<Self> {
        let (mut arcs, mut cut) = (Vec::with_capacity(pieces.vertices().len()), Vec::new());
        for (_, path) in pieces.parts() {
            job.check()?;
            arcs.push(0.0);
            path.windows(2).for_each(|ends| arcs.push(arcs[arcs.len() - 1] + distance(ends[0], ends[1])));
            cut.push(cut_ends(path, window, tolerance));
        }
        Ok(Self { pieces, cut, tolerance: tolerance.max(window.slack()), slack: window.slack(), arcs })
    }

    /// The first and the last edge of a piece.
    pub fn edges_of(&self, part: usize) -> [Edge; 2] {
        let starts = self.pieces.starts();
        [starts[part], starts[part + 1] - 2].map(|vertex| Edge { vertex: vertex as u32, part: part as u32 })
    }

    fn ends(&self, edge: Edge) -> Ends<D> {
        [0, 1].map(|k| self.pieces.vertices()[edge.vertex as usize + k])
    }

    pub fn position(&self, place: Place) -> Point<D> {
        let [a, b] = self.ends(place.edge);
        lerp(a, b, place.share)
    }

    /// The distance of a place along its piece.
    pub fn arc(&self, place: Place) -> f64 {
        let vertex = place.edge.vertex as usize;
        self.arcs[vertex] + place.share * (self.arcs[vertex + 1] - self.arcs[vertex])
    }

    /// Every contact, in an order that the threads do not change.
    pub fn contacts(&self, tree: &SegmentTree<D>, job: &Job) -> Result<Vec<Contact>> {
        let edges = tree.edges(self.pieces);
        let (mut near, mut found, mut count) = (Vec::new(), Vec::new(), 0);
        let step = (edges.len() / 200).max(16);
        for &edge in edges.iter().step_by(step) {
            job.check()?;
            self.contacts_of(edge, tree, &mut near, &mut found);
            count += found.drain(..).count();
        }
        self.check_room((count * step) as f64, job)?;

        job.begin(edges.len());
        let task = |batch: &[Edge]| {
            let (mut near, mut found) = (Vec::new(), Vec::new());
            for &edge in batch {
                job.check()?;
                self.contacts_of(edge, tree, &mut near, &mut found);
            }
            job.advance(batch.len()).map(|()| found)
        };
        let found: Vec<Vec<Contact>> = edges.par_chunks(BATCH).map(task).collect::<Result<_>>()?;
        self.check_room(found.iter().map(Vec::len).sum::<usize>() as f64, job)?;
        // The contacts of one edge stay in their order.
        let mut found = found.concat();
        found.par_sort_by_key(|contact| contact.places[0].edge.vertex.min(contact.places[1].edge.vertex));
        Ok(found)
    }

    fn check_room(&self, contacts: f64, job: &Job) -> Result<()> {
        let (items, remedy) =
            (contacts + self.pieces.part_count() as f64, "Use a smaller window or `tolerance`.");
        if items > 2e8 {
            return Err(Error::limit(format!("The network would have over 200 million nodes. {remedy}")));
        }
        job.check_memory(items * BYTES_PER_CONTACT, "The network", remedy)
    }

    /// Adds the contacts of an edge with those that come after it.
    fn contacts_of(&self, edge: Edge, tree: &SegmentTree<D>, near: &mut Vec<Edge>, found: &mut Vec<Contact>) {
        // Curves in space never quite meet, so there the tolerance holds all along them.
        let touch = if D == 2 { self.slack } else { self.tolerance };
        tree.near(self.ends(edge), self.tolerance, near);
        for &other in near.iter().filter(|other| other.vertex > edge.vertex) {
            let mut add = |places: [Place; 2], exact| {
                if edge.part != other.part
                    || (self.arc(places[0]) - self.arc(places[1])).abs() > 2.0 * self.tolerance
                {
                    found.push(Contact { places, exact });
                }
            };
            match passing(self.ends(edge), self.ends(other)) {
                Some(([s, t], gap)) if gap <= touch => {
                    add([Place { edge, share: s }, Place { edge: other, share: t }], D == 2);
                }
                _ => {}
            }
            for (from, to, side) in [(edge, other, 0), (edge, other, 1), (other, edge, 0), (other, edge, 1)] {
                let is_end = self.edges_of(from.part as usize)[side] == from;
                // A vertex within a piece is looked at once, as the start of its edge.
                if side == 1 && !is_end {
                    continue;
                }
                let (share, gap) = foot(self.ends(from)[side], self.ends(to));
                let reach =
                    if is_end && !self.cut[from.part as usize][side] { self.tolerance } else { touch };
                let places = [Place { edge: from, share: side as f64 }, Place { edge: to, share }];
                let nearest = |k: usize| self.is_nearest(places[k], self.position(places[1 - k]));
                if gap <= self.slack || (gap <= reach && (is_end || nearest(0)) && nearest(1)) {
                    add(places, false);
                }
            }
        }
    }

    /// Whether a piece comes no nearer to `p` on either side of a place, which is the foot of `p` or a vertex.
    fn is_nearest(&self, place: Place, p: Point<D>) -> bool {
        if place.share > 0.0 && place.share < 1.0 {
            return true;
        }
        let (starts, part) = (self.pieces.starts(), place.edge.part as usize);
        let (vertices, at) = (self.pieces.vertices(), place.edge.vertex as usize + place.share as usize);
        vertices[at.saturating_sub(1).max(starts[part])..(at + 2).min(starts[part + 1])].iter().all(|&next| {
            let along = sub(next, vertices[at]);
            dot(sub(p, vertices[at]), along) <= self.slack * norm(along)
        })
    }
}
