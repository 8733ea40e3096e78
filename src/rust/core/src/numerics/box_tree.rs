//! A static tree of bounding boxes, over segments, triangles or any other figures.

use crate::{Job, Result};
use std::array::from_fn;
use std::convert::Infallible;

/// Subtrees of at least so many figures are built in parallel, and can be interrupted.
const LARGE: usize = 4096;

/// The lowest and the highest corner of a box.
pub type Corners<const D: usize> = [[f64; D]; 2];

/// The lowest and highest corners of the box around some points.
#[inline]
pub fn bounds<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> Corners<D> {
    let lower = |a: f64, b: f64| if b < a { b } else { a };
    let upper = |a: f64, b: f64| if b > a { b } else { a };
    points.into_iter().fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], |[lo, hi], p| {
        [from_fn(|k| lower(lo[k], p[k])), from_fn(|k| upper(hi[k], p[k]))]
    })
}

/// The square of the distance between two boxes.
#[inline]
pub fn squared_gap<const D: usize>(a: &Corners<D>, b: &Corners<D>) -> f64 {
    let larger = |x: f64, y: f64| if x > y { x } else { y };
    let mut sum = 0.0;
    for k in 0..D {
        let gap = larger(larger(a[0][k] - b[1][k], b[0][k] - a[1][k]), 0.0);
        sum += gap * gap;
    }
    sum
}

/// What lies within the convex hull of a few points: an array of them, alone or with a label.
pub trait Figure<const D: usize>: Send {
    /// The points. All figures of a tree have equally many.
    fn points(&self) -> &[[f64; D]];
}

impl<const D: usize, const N: usize> Figure<D> for [[f64; D]; N] {
    #[inline]
    fn points(&self) -> &[[f64; D]] {
        self
    }
}

impl<const D: usize, F: Figure<D>, Label: Send> Figure<D> for (F, Label) {
    #[inline]
    fn points(&self) -> &[[f64; D]] {
        self.0.points()
    }
}

/// Figures, ordered so that each node of an implicit binary tree covers a run of them. A leaf has at most `LEAF`.
#[derive(Debug, Clone)]
pub struct BoxTree<F, const D: usize, const LEAF: usize> {
    figures: Vec<F>,
    /// Node `k` has the children `2k` and `2k + 1`, which each cover half of its figures.
    boxes: Vec<Corners<D>>,
}

impl<F: Figure<D>, const D: usize, const LEAF: usize> BoxTree<F, D, LEAF> {
    /// The tree of some figures.
    pub fn new(figures: Vec<F>, job: &Job) -> Result<Self> {
        Self::build(figures, &|| job.check())
    }

    /// The same tree, for a caller that has no job.
    pub fn uninterrupted(figures: Vec<F>) -> Self {
        let Ok(tree) = Self::build(figures, &|| Ok::<_, Infallible>(()));
        tree
    }

    /// The same tree, with a margin round every box.
    pub fn grown(mut self, margin: f64) -> Self {
        for [lo, hi] in &mut self.boxes {
            (*lo, *hi) = (lo.map(|x| x - margin), hi.map(|x| x + margin));
        }
        self
    }

    /// The figures, in the order of the leaves.
    pub fn figures(&self) -> &[F] {
        &self.figures
    }

    /// Visits the figures of every leaf that is reached through boxes that `wanted` accepts.
    #[inline]
    pub fn visit(&self, wanted: &impl Fn(&Corners<D>) -> bool, visit: &mut impl FnMut(&F)) {
        self.descend(1, &self.figures, wanted, visit);
    }

    /// Visits the figures of every leaf within `limit` of the box `query`, nearer branches first. `visit` may lower
    /// the limit, so that the search closes in on the nearest. It ends at a limit of 0.
    #[inline]
    pub fn visit_near(&self, query: &Corners<D>, limit: &mut f64, visit: &mut impl FnMut(&F, &mut f64)) {
        self.approach(1, &self.figures, query, limit, visit);
    }

    fn descend(
        &self,
        node: usize,
        own: &[F],
        wanted: &impl Fn(&Corners<D>) -> bool,
        visit: &mut impl FnMut(&F),
    ) {
        if !wanted(&self.boxes[node]) {
            return;
        }
        if own.len() <= LEAF {
            return own.iter().for_each(visit);
        }
        let (left, right) = own.split_at(own.len() / 2);
        self.descend(2 * node, left, wanted, visit);
        self.descend(2 * node + 1, right, wanted, visit);
    }

    fn approach(
        &self,
        node: usize,
        own: &[F],
        query: &Corners<D>,
        limit: &mut f64,
        visit: &mut impl FnMut(&F, &mut f64),
    ) {
        if own.len() <= LEAF {
            return own.iter().for_each(|figure| visit(figure, limit));
        }
        let (left, right) = own.split_at(own.len() / 2);
        let first = (squared_gap(&self.boxes[2 * node], query), 2 * node, left);
        let second = (squared_gap(&self.boxes[2 * node + 1], query), 2 * node + 1, right);
        for (gap, child, half) in if second.0 < first.0 { [second, first] } else { [first, second] } {
            if gap <= *limit * *limit && *limit > 0.0 {
                self.approach(child, half, query, limit, visit);
            }
        }
    }

    fn build<E: Send>(
        mut figures: Vec<F>,
        check: &(impl Fn() -> std::result::Result<(), E> + Sync),
    ) -> std::result::Result<Self, E> {
        Self::sort(&mut figures, check)?;
        let mut boxes = vec![[[0.0; D]; 2]; 2 * figures.len().div_ceil(LEAF).next_power_of_two()];
        Self::enclose(&figures, &mut boxes, 1);
        Ok(Self { figures, boxes })
    }

    /// Halves the figures along the axis on which their centres spread most, and so on down.
    fn sort<E: Send>(
        figures: &mut [F],
        check: &(impl Fn() -> std::result::Result<(), E> + Sync),
    ) -> std::result::Result<(), E> {
        if figures.len() <= LEAF {
            return Ok(());
        }
        let key = |figure: &F, axis: usize| figure.points().iter().map(|p| p[axis]).sum::<f64>();
        let [lo, hi] = bounds::<D>(figures.iter().map(|figure| from_fn(|k| key(figure, k))));
        let axis = (0..D).max_by(|&i, &j| (hi[i] - lo[i]).total_cmp(&(hi[j] - lo[j]))).unwrap_or(0);
        let middle = figures.len() / 2;
        figures.select_nth_unstable_by(middle, |a, b| key(a, axis).total_cmp(&key(b, axis)));
        let (left, right) = figures.split_at_mut(middle);
        if middle >= LARGE {
            check()?;
            // Outside a pool, rayon would start its global one, which a forked process cannot use.
            if rayon::current_thread_index().is_some() {
                let (left, right) = rayon::join(|| Self::sort(left, check), || Self::sort(right, check));
                return left.and(right);
            }
        }
        Self::sort(left, check)?;
        Self::sort(right, check)
    }

    fn enclose(figures: &[F], boxes: &mut [Corners<D>], node: usize) -> Corners<D> {
        boxes[node] = if figures.len() <= LEAF {
            bounds(figures.iter().flat_map(F::points).copied())
        } else {
            let (left, right) = figures.split_at(figures.len() / 2);
            bounds(
                [Self::enclose(left, boxes, 2 * node), Self::enclose(right, boxes, 2 * node + 1)]
                    .into_iter()
                    .flatten(),
            )
        };
        boxes[node]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::uniform_points;

    fn agrees_with_a_scan<const D: usize, const N: usize>(count: usize) {
        let random = &mut stream(count as u64, D as u64);
        let figure = |(k, place): (usize, [f64; D])| {
            let offsets = uniform_points::<D>(random, N, 1.0);
            (from_fn(|corner| from_fn(|axis| place[axis] + offsets[corner][axis])), k)
        };
        let places = uniform_points::<D>(&mut stream(9, 0), count, 20.0);
        let figures: Vec<([[f64; D]; N], usize)> = places.into_iter().enumerate().map(figure).collect();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let tree = pool.install(|| BoxTree::<_, D, 4>::new(figures.clone(), &Job::default())).unwrap();
        assert_eq!(tree.figures(), BoxTree::<_, D, 4>::uninterrupted(figures.clone()).figures());
        for p in uniform_points::<D>(random, 30, 22.0) {
            let gap = |figure: &([[f64; D]; N], usize)| squared_gap(&bounds(figure.0), &[p; 2]).sqrt();
            let mut found = Vec::new();
            tree.visit(&|own| squared_gap(own, &[p; 2]) <= 4.0, &mut |figure| {
                found.extend((gap(figure) < 2.0).then_some(figure.1))
            });
            found.sort_unstable();
            assert_eq!(found, (0..count).filter(|&k| gap(&figures[k]) < 2.0).collect::<Vec<_>>());
            let mut least = f64::INFINITY;
            tree.visit_near(&[p; 2], &mut least, &mut |figure, limit| *limit = limit.min(gap(figure)));
            assert_eq!(least, figures.iter().map(gap).fold(f64::INFINITY, f64::min));
        }
    }

    #[test]
    fn the_tree_finds_what_a_scan_finds_on_any_number_of_threads() {
        for count in [0, 1, 4, 5, 17, 333, 9000] {
            agrees_with_a_scan::<2, 2>(count);
            agrees_with_a_scan::<3, 3>(count);
        }
    }
}
