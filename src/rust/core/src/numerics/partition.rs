//! Classes of things that are joined pair by pair.

/// A disjoint-set forest. A class is named by its lowest member.
#[derive(Debug, Clone)]
pub struct Partition(Vec<u32>);

impl Partition {
    /// So many members, each in a class of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The lowest member of the class of `member`.
    #[inline]
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Unites the classes of two members, and says whether they were apart.
    #[inline]
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }

    /// Unites the classes of each of some pairs.
    pub fn join_all(&mut self, pairs: impl IntoIterator<Item = [usize; 2]>) {
        for [a, b] in pairs {
            self.join(a, b);
        }
    }

    /// The class of each member, numbered from 0 in order of appearance, and the number of classes.
    pub fn into_classes(mut self) -> (Vec<u32>, usize) {
        let mut count = 0;
        // A parent comes before its children, so it already holds its class.
        for member in 0..self.0.len() {
            let parent = self.0[member] as usize;
            self.0[member] = if parent == member { count } else { self.0[parent] };
            count += u32::from(parent == member);
        }
        (self.0, count as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use rand::Rng;

    #[test]
    fn the_classes_are_those_of_relabelling_every_member() {
        let (mut random, mut partition) = (stream(1, 0), Partition::new(200));
        let mut labels: Vec<usize> = (0..200).collect();
        for _ in 0..170 {
            let [a, b] = [0; 2].map(|_| random.random_range(0..200));
            let (low, high) = (labels[a].min(labels[b]), labels[a].max(labels[b]));
            assert_eq!(partition.join(a, b), low != high);
            labels.iter_mut().filter(|label| **label == high).for_each(|label| *label = low);
        }
        let (classes, count) = partition.clone().into_classes();
        let lowest: Vec<usize> = (0..200).filter(|&k| labels[k] == k).collect();
        assert_eq!(count, lowest.len());
        assert!((0..200).all(|k| partition.root(k) == labels[k] && lowest[classes[k] as usize] == labels[k]));
    }
}
