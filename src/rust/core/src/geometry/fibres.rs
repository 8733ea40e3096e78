//! Collections of polylines.

use super::vector::{distance, lerp, sub, unit, Point};
use crate::job::batches;
use crate::{Error, Result};
use rayon::prelude::*;
use std::collections::HashMap;
use std::ops::Range;

/// The vertices that are worth a task.
pub(super) const VERTICES_PER_TASK: usize = 1 << 14;

/// Fibres, each made of one or more polylines (its parts). The parts of a fibre are consecutive.
#[derive(Debug, Clone, PartialEq)]
pub struct Fibres<const D: usize> {
    vertices: Vec<Point<D>>,
    starts: Vec<usize>,
    owners: Vec<u32>,
    count: usize,
    /// For each fibre, the first fibre of its group. A fibre past the end is on its own.
    groups: Vec<u32>,
}

impl<const D: usize> Default for Fibres<D> {
    fn default() -> Self {
        Self::with_count(0)
    }
}

impl<const D: usize> Fibres<D> {
    /// The memory for each vertex of a pattern that is grown part by part, and then copied by the caller.
    pub const BYTES_PER_VERTEX: f64 = (4 * (8 * D + 10)) as f64;

    /// Part `k` has the vertices `starts[k]..starts[k + 1]` and belongs to fibre `owners[k]`.
    pub fn new(vertices: Vec<Point<D>>, starts: Vec<usize>, owners: Vec<u32>, count: usize) -> Result<Self> {
        let sound = is_layout(&starts, &owners, vertices.len(), count);
        if !(sound && vertices.iter().flatten().all(|x| x.is_finite())) {
            return Err(damaged());
        }
        Ok(Self { vertices, starts, owners, count, groups: Vec::new() })
    }

    /// The same fibres with other parts, which must be sound.
    pub(super) fn with_parts(self, vertices: Vec<Point<D>>, starts: Vec<usize>, owners: Vec<u32>) -> Self {
        Self { vertices, starts, owners, ..self }
    }

    /// `count` fibres that have no parts yet.
    pub fn with_count(count: usize) -> Self {
        Self { vertices: Vec::new(), starts: vec![0], owners: Vec::new(), count, groups: Vec::new() }
    }

    /// The same fibres in groups: those with equal labels are one object, such as the branches of a neuron.
    /// Fibres beyond the labels are each on their own.
    pub fn with_groups(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
        let mut firsts = HashMap::new();
        let first = |(label, fibre): (usize, u32)| *firsts.entry(label).or_insert(fibre);
        self.groups = labels.into_iter().zip(0..self.count as u32).map(first).collect();
        self
    }

    /// The same fibres in the groups of some others.
    pub fn with_groups_of(self, other: Self) -> Self {
        Self { groups: other.groups, ..self }
    }

    /// As many fibres in the same groups, with no parts yet.
    pub fn without_parts(&self) -> Self {
        Self { groups: self.groups.clone(), ..Self::with_count(self.count) }
    }

    /// Whether groups were given.
    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The group of a fibre, named by the index of its first fibre. Without groups, the fibre itself.
    #[inline]
    pub fn group_of(&self, fibre: usize) -> usize {
        self.groups.get(fibre).map_or(fibre, |&first| first as usize)
    }

    /// Adds a fibre of one part.
    pub fn push(&mut self, path: &[Point<D>]) {
        self.push_part(self.count, path);
    }

    /// Adds a part to a fibre, which must not come before the owner of the last part.
    pub fn push_part(&mut self, fibre: usize, path: &[Point<D>]) {
        debug_assert!(self.owners.last().is_none_or(|&last| last as usize <= fibre));
        self.vertices.extend_from_slice(path);
        self.starts.push(self.vertices.len());
        self.owners.push(fibre as u32);
        self.count = self.count.max(fibre + 1);
    }

    /// The number of fibres, those without parts included.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of polylines.
    pub fn part_count(&self) -> usize {
        self.owners.len()
    }

    /// The vertices of one polyline.
    pub fn part(&self, k: usize) -> &[Point<D>] {
        &self.vertices[self.starts[k]..self.starts[k + 1]]
    }

    /// Every polyline, with the index of its fibre.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &[Point<D>])> + Clone + '_ {
        (0..self.part_count()).map(|k| (self.owners[k] as usize, self.part(k)))
    }

    /// The indices of the parts of one fibre.
    pub fn parts_of(&self, fibre: usize) -> Range<usize> {
        let before = |limit: usize| self.owners.partition_point(|&owner| (owner as usize) < limit);
        before(fibre)..before(fibre + 1)
    }

    /// Every edge, as (fibre, start, end).
    pub fn edges(&self) -> impl Iterator<Item = (usize, Point<D>, Point<D>)> + Clone + '_ {
        self.parts().flat_map(|(fibre, path)| path.windows(2).map(move |e| (fibre, e[0], e[1])))
    }

    /// The vertices of all parts.
    pub fn vertices(&self) -> &[Point<D>] {
        &self.vertices
    }

    /// The offset of each part in the vertices, and then their number.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// The fibre of each part.
    pub fn owners(&self) -> &[u32] {
        &self.owners
    }

    /// The length of each fibre.
    pub fn lengths(&self) -> Vec<f64> {
        let mut lengths = vec![0.0; self.count];
        self.parts().for_each(|(fibre, path)| lengths[fibre] += path_length(path));
        lengths
    }

    /// The length of all fibres together.
    pub fn total_length(&self) -> f64 {
        self.fold_edges(|| 0.0, |sum, a, b| *sum += distance(a, b)).into_iter().sum()
    }

    /// The length of each polyline.
    pub fn part_lengths(&self) -> Vec<f64> {
        self.by_batch(|parts| parts.map(|k| path_length(self.part(k))).collect::<Vec<_>>()).concat()
    }

    /// Adds every edge, as its start and end, to the sums of its batch. The batches depend on the data alone.
    pub fn fold_edges<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Point<D>, Point<D>) + Sync,
    ) -> Vec<T> {
        self.by_batch(|parts| {
            let mut sums = start();
            parts.for_each(|k| self.part(k).windows(2).for_each(|edge| add(&mut sums, edge[0], edge[1])));
            sums
        })
    }

    /// The results of some work on ranges of the parts: in parallel if they are many and this is a pool's thread.
    fn by_batch<T: Send>(&self, work: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
        let ranges = batches(self.starts.windows(2).map(|ends| ends[1] - ends[0]), VERTICES_PER_TASK);
        match rayon::current_thread_index() {
            Some(_) => ranges.into_par_iter().map(&work).collect(),
            None => ranges.into_iter().map(work).collect(),
        }
    }

    /// The same fibres without repeated vertices or parts of no length, and parts joined where one
    /// starts at the end of the one before. Fibres of no length go; the indices of the rest are returned.
    pub fn tidy(&self) -> (Self, Vec<usize>) {
        let mut tidy = Self::default();
        tidy.vertices.reserve(self.vertices.len());
        let mut kept: Vec<usize> = Vec::new();
        for (fibre, path) in self.parts() {
            if path.iter().all(|p| *p == path[0]) {
                continue;
            }
            let continues = kept.last() == Some(&fibre);
            if !continues {
                kept.push(fibre);
            }
            if continues && tidy.vertices.last() == path.first() {
                tidy.starts.pop();
            } else {
                tidy.vertices.push(path[0]);
                tidy.owners.push(kept.len() as u32 - 1);
            }
            tidy.vertices.extend(path.windows(2).filter(|e| e[0] != e[1]).map(|e| e[1]));
            tidy.starts.push(tidy.vertices.len());
        }
        tidy.count = kept.len();
        (tidy, kept)
    }
}

/// Whether offsets and owners describe parts of so many vertices and fibres.
pub(super) fn is_layout(starts: &[usize], owners: &[u32], vertices: usize, fibres: usize) -> bool {
    starts.len() == owners.len() + 1
        && starts.first() == Some(&0)
        && starts.last() == Some(&vertices)
        && starts.is_sorted()
        && owners.is_sorted()
        && owners.last().is_none_or(|&last| (last as usize) < fibres)
}

pub(super) fn damaged() -> Error {
    Error::input("The fibre pattern is damaged. Build it again with as_fibres().")
}

/// The length of a polyline.
pub fn path_length<const D: usize>(path: &[Point<D>]) -> f64 {
    path.windows(2).map(|edge| distance(edge[0], edge[1])).sum()
}

/// The centre of mass of some polylines that have a length.
pub fn centre_of_mass<'a, const D: usize>(paths: impl IntoIterator<Item = &'a [Point<D>]>) -> Point<D> {
    let (mut centre, mut mass) = ([0.0; D], 0.0);
    for edge in paths.into_iter().flat_map(|path| path.windows(2)).filter(|edge| edge[0] != edge[1]) {
        let length = distance(edge[0], edge[1]);
        mass += length;
        centre = lerp(centre, lerp(edge[0], edge[1], 0.5), length / mass);
    }
    centre
}

/// The direction from the start of a polyline to its end, or for a ring to its last other vertex.
pub fn chord_direction<const D: usize>(path: &[Point<D>]) -> Option<Point<D>> {
    path.iter().rev().find_map(|&end| unit(sub(end, path[0])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tidying_drops_repeats_and_points_and_joins_parts_that_meet() {
        let mut fibres = Fibres::<2>::default();
        fibres.push(&[[1.0, 1.0], [1.0, 1.0]]);
        fibres.push(&[[0.0, 0.0], [0.0, 0.0], [3.0, 4.0]]);
        fibres.push_part(1, &[[3.0, 4.0], [3.0, 5.0]]);
        fibres.push_part(1, &[[7.0, 0.0], [9.0, 0.0]]);
        let (tidy, kept) = fibres.tidy();
        assert_eq!(kept, [1]);
        assert_eq!(tidy.starts(), [0, 3, 5]);
        assert_eq!(tidy.lengths(), [8.0]);
    }

    #[test]
    fn offsets_beyond_the_vertices_are_refused() {
        assert!(Fibres::new(vec![[0.0; 2]; 2], vec![0, 3], vec![0], 1).is_err());
    }
}
