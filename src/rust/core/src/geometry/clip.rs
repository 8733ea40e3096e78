//! The visible pieces of fibres.

use super::fibres::{damaged, is_layout, path_length, Fibres, VERTICES_PER_TASK};
use super::frame::Frame;
use super::vector::{distance, lerp, Point};
use super::window::Window;
use crate::job::{batches, stretches};
use crate::{Job, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The connected pieces of some fibres that lie in a window.
#[derive(Debug, Clone)]
pub struct Pieces<const D: usize> {
    /// One part for each piece. The fibres keep their indices and groups, so some may have no part.
    pub fibres: Fibres<D>,
    /// For each piece, the part of the original fibres that it comes from.
    pub source: Vec<usize>,
}

/// Fibres whose coordinates stay in the caller's columns.
pub struct Paths<'a, const D: usize> {
    columns: [&'a [f64]; D],
    starts: Vec<usize>,
    owners: Vec<u32>,
    blank: Fibres<D>,
}

impl<'a, const D: usize> Paths<'a, D> {
    /// As [`Fibres::new`], where `blank` has the fibres and their groups, and no parts.
    pub fn new(
        columns: [&'a [f64]; D],
        starts: Vec<usize>,
        owners: Vec<u32>,
        blank: Fibres<D>,
    ) -> Result<Self> {
        let sound = columns.iter().all(|column| is_layout(&starts, &owners, column.len(), blank.count()));
        sound.then_some(Self { columns, starts, owners, blank }).ok_or_else(damaged)
    }

    /// Whether [`Fibres::tidy`] would change nothing, and each fibre is one part.
    pub fn is_tidy(&self) -> bool {
        let repeats = |k: usize| self.columns.iter().all(|column| column[k] == column[k + 1]);
        self.owners.iter().copied().eq(0..self.blank.count() as u32)
            && self
                .starts
                .windows(2)
                .all(|ends| ends[1] > ends[0] + 1 && !(ends[0]..ends[1] - 1).any(repeats))
    }

    /// See [`clip`].
    pub fn clip(self, window: &Window<D>, job: &Job) -> Result<Pieces<D>> {
        let read = |first: usize, to: &mut [Point<D>]| {
            let columns = self.columns.map(|column| &column[first..][..to.len()]);
            to.iter_mut().enumerate().for_each(|(k, to)| *to = columns.map(|column| column[k]));
        };
        Source { starts: &self.starts, owners: &self.owners, read: &read }.clip(self.blank, window, job)
    }
}

/// Polylines in any storage.
struct Source<'a, const D: usize> {
    starts: &'a [usize],
    owners: &'a [u32],
    /// Writes the vertices from an offset on into a slice.
    read: &'a (dyn Fn(usize, &mut [Point<D>]) + Sync),
}

/// Clips fibres to a window, exactly. A ring that the window opens gives no break at its first vertex.
pub fn clip<const D: usize>(fibres: &Fibres<D>, window: &Window<D>, job: &Job) -> Result<Pieces<D>> {
    let read =
        |first: usize, to: &mut [Point<D>]| to.copy_from_slice(&fibres.vertices()[first..][..to.len()]);
    Source { starts: fibres.starts(), owners: fibres.owners(), read: &read }.clip(
        fibres.without_parts(),
        window,
        job,
    )
}

/// The pieces of a range of parts. Most parts are whole, and those are not copied until their place is known.
#[derive(Default)]
struct Batch<const D: usize> {
    /// For each piece: its part, its number of vertices, and whether it is all of the part.
    pieces: Vec<(usize, usize, bool)>,
    /// The vertices of those that are not.
    cut: Vec<Point<D>>,
}

impl<const D: usize> Source<'_, D> {
    fn clip(self, blank: Fibres<D>, window: &Window<D>, job: &Job) -> Result<Pieces<D>> {
        let ranges = batches(self.starts.windows(2).map(|ends| ends[1] - ends[0]), VERTICES_PER_TASK);
        let found: Vec<Batch<D>> =
            ranges.into_par_iter().map(|parts| self.batch(parts, window, job)).collect::<Result<_>>()?;
        let (mut starts, mut source) = (vec![0], Vec::new());
        for &(part, size, _) in found.iter().flat_map(|batch| &batch.pieces) {
            starts.push(starts[source.len()] + size);
            source.push(part);
        }
        let mut vertices = vec![[0.0; D]; starts[source.len()]];
        let sizes = found.iter().map(|batch| batch.pieces.iter().map(|piece| piece.1).sum());
        stretches(&mut vertices, sizes).into_par_iter().zip(found).for_each(|(room, batch)| {
            let mut cut = batch.cut.as_slice();
            let rooms = stretches(room, batch.pieces.iter().map(|piece| piece.1));
            for (room, (part, size, whole)) in rooms.into_iter().zip(batch.pieces) {
                if whole {
                    (self.read)(self.starts[part], room);
                } else {
                    room.copy_from_slice(&cut[..size]);
                    cut = &cut[size..];
                }
            }
        });
        let owners = source.iter().map(|&part| self.owners[part]).collect();
        Ok(Pieces { fibres: blank.with_parts(vertices, starts, owners), source })
    }

    fn batch(&self, parts: Range<usize>, window: &Window<D>, job: &Job) -> Result<Batch<D>> {
        let (mut batch, mut path, mut inside) = (Batch::default(), Vec::new(), Vec::new());
        for part in parts {
            path.resize(self.starts[part + 1] - self.starts[part], [0.0; D]);
            (self.read)(self.starts[part], &mut path);
            if is_whole(&path, window)? {
                batch.pieces.push((part, path.len(), true));
                continue;
            }
            if path.len() > 3 && path.first() == path.last() {
                if let Some(out) = path.iter().position(|&p| !window.contains(p)) {
                    path.pop();
                    path.rotate_left(out);
                    path.push(path[0]);
                }
            }
            batch.add_pieces(part, &path, window, &mut inside, job)?;
        }
        job.check().map(|()| batch)
    }
}

/// Whether a polyline plainly comes through as it is, which is quicker to see than to clip each edge.
fn is_whole<const D: usize>(path: &[Point<D>], window: &Window<D>) -> Result<bool> {
    let Some(&first) = path.first() else { return Ok(false) };
    let (mut frame, mut repeats, mut finite) = (Frame { lo: first, hi: first }, false, true);
    for edge in path.windows(2) {
        let mut same = true;
        for (k, (&from, &to)) in edge[0].iter().zip(&edge[1]).enumerate() {
            frame.lo[k] = if to < frame.lo[k] { to } else { frame.lo[k] };
            frame.hi[k] = if to > frame.hi[k] { to } else { frame.hi[k] };
            same &= from == to;
            finite &= (to - from).is_finite();
        }
        repeats |= same;
    }
    if !finite {
        return Err(damaged());
    }
    if repeats || distance(frame.lo, frame.hi) <= 4.0 * window.slack() {
        return Ok(false);
    }
    if window.fills_frame() {
        return Ok(window.frame().contains(frame.lo) && window.frame().contains(frame.hi));
    }
    let (centre, radius) = (lerp(frame.lo, frame.hi, 0.5), 0.5 * frame.diagonal() + window.slack());
    Ok(path.len() > 8 && window.contains(centre) && window.boundary_distance(centre, 1.01 * radius) > radius)
}

impl<const D: usize> Batch<D> {
    fn add_pieces(
        &mut self,
        part: usize,
        path: &[Point<D>],
        window: &Window<D>,
        inside: &mut Vec<[f64; 2]>,
        job: &Job,
    ) -> Result<()> {
        let mut first = self.cut.len();
        for edge in path.windows(2).filter(|edge| edge[0] != edge[1]) {
            job.check()?;
            window.clip_segment(edge[0], edge[1], inside);
            if inside.is_empty() {
                first = self.finish(part, first, window);
            }
            for &[from, to] in &*inside {
                if from > 0.0 {
                    first = self.finish(part, first, window);
                }
                if self.cut.len() == first {
                    self.cut.push(lerp(edge[0], edge[1], from));
                }
                let end = lerp(edge[0], edge[1], to);
                if self.cut.last() != Some(&end) {
                    self.cut.push(end);
                }
                if to < 1.0 {
                    first = self.finish(part, first, window);
                }
            }
        }
        self.finish(part, first, window);
        Ok(())
    }

    /// Keeps the vertices from `first` on as a piece, unless they have no length. Returns where the next will start.
    fn finish(&mut self, part: usize, first: usize, window: &Window<D>) -> usize {
        if path_length(&self.cut[first..]) > 2.0 * window.slack() {
            self.pieces.push((part, self.cut.len() - first, false));
        } else {
            self.cut.truncate(first);
        }
        self.cut.len()
    }
}

/// Whether the first and the last vertex of a piece lie within `tolerance` of the boundary.
pub fn cut_ends<const D: usize>(piece: &[Point<D>], window: &Window<D>, tolerance: f64) -> [bool; 2] {
    let tolerance = tolerance.max(window.slack());
    [piece[0], piece[piece.len() - 1]].map(|end| window.boundary_distance(end, 2.0 * tolerance) <= tolerance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::{cube, holed_window, random_walks, ring_edges};

    fn pieces_of(path: &[Point<2>]) -> Vec<(f64, [bool; 2])> {
        let mut fibres = Fibres::default();
        fibres.push(path);
        let window = cube(10.0);
        let pieces = clip(&fibres, &window, &Job::default()).unwrap();
        pieces.fibres.parts().map(|(_, piece)| (path_length(piece), cut_ends(piece, &window, 1e-6))).collect()
    }

    #[test]
    fn a_fibre_that_leaves_and_returns_has_two_pieces() {
        let found = pieces_of(&[[2.0, 6.0], [2.0, 14.0], [5.0, 14.0], [5.0, 6.0]]);
        assert_eq!(found, [(4.0, [false, true]), (4.0, [true, false])]);
    }

    #[test]
    fn touching_the_boundary_from_inside_does_not_cut_and_from_outside_does_not_show() {
        assert_eq!(pieces_of(&[[2.0, 6.0], [5.0, 10.0], [8.0, 6.0]]), [(10.0, [false, false])]);
        assert_eq!(pieces_of(&[[2.0, 14.0], [5.0, 10.0], [8.0, 14.0]]), []);
    }

    #[test]
    fn an_opened_ring_is_one_piece() {
        let ring = [[2.0, 6.0], [2.0, 14.0], [5.0, 14.0], [5.0, 6.0], [2.0, 6.0]];
        assert_eq!(pieces_of(&ring), [(11.0, [true, true])]);
    }

    #[test]
    fn many_curves_clip_as_their_edges_do_one_by_one() {
        let (fibres, window) = (random_walks::<2>(&mut stream(3, 0), 2000, 11.0, 30, 0.1), holed_window());
        let (mut wanted, mut inside) = (vec![0.0; 2000], Vec::new());
        for (fibre, a, b) in fibres.edges() {
            window.clip_segment(a, b, &mut inside);
            wanted[fibre] += inside.iter().map(|[from, to]| (to - from) * distance(a, b)).sum::<f64>();
        }
        let found = clip(&fibres, &window, &Job::default()).unwrap().fibres.lengths();
        assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-9));
    }

    #[test]
    fn a_square_clips_alike_as_a_box_and_as_a_polygon() {
        let fibres = random_walks::<2>(&mut stream(2, 0), 300, 12.0, 8, 1.5);
        let square = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]];
        let [by_box, by_polygon] = [cube(10.0), Window::polygon(ring_edges(&[&square])).unwrap()]
            .map(|window| clip(&fibres, &window, &Job::default()).unwrap());
        assert_eq!(by_box.source, by_polygon.source);
        assert!((by_box.fibres.total_length() - by_polygon.fibres.total_length()).abs() < 1e-9);
    }
}
