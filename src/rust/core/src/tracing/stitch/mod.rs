//! One tracing out of the tracings of overlapping blocks.
//!
//! Two sides are joined at a time, across one plane. In a band about that plane both have traced the same
//! fibres. Two traces that run together until one of them ends are one fibre. What finds no twin is believed
//! only on its own side of the plane, so nothing is counted twice. Different labels are never joined.

use super::Traced;
use crate::geometry::vector::{distance, distance_to_segment, dot, lerp, sub, unit, Point};
use crate::geometry::{clip, path_length, step_count, Fibres, Window};
use crate::pairs::fold_pairs;
use crate::scans::Grid;
use crate::{Error, Job, Result};

/// Twins differ in direction by less than the angle with this cosine.
const IN_LINE: f64 = 0.7;
/// In diameters: how far from an end twins may part, and the least stretch that joins two traces.
const SLACK: f64 = 1.5;

type Trace = Traced<3>;

/// How a scan was cut into blocks.
#[derive(Debug, Clone)]
pub struct Seams {
    /// The rising coordinates of the planes between blocks, along each axis.
    pub planes: [Vec<f64>; 3],
    /// How far beyond such a plane a block's tracing can be trusted.
    pub band: f64,
    /// The longest side of a voxel.
    pub voxel: f64,
}

/// A trace at a seam.
struct Piece {
    trace: Trace,
    /// 1 if its side is below the plane, and -1 if above.
    outward: f64,
    /// The first and last vertex that are still in use; `None` once another piece stands for it.
    kept: Option<[usize; 2]>,
    /// The first and last vertex that a twin has confirmed.
    confirmed: [usize; 2],
    /// For each end, the piece and the end that it goes on with.
    next: [Option<(usize, usize)>; 2],
}

/// A stretch where two pieces run together: the pairs of their vertices, in the order of the first piece.
struct Twins {
    pieces: [usize; 2],
    vertices: Vec<[usize; 2]>,
    /// Whether the second piece runs the other way.
    reversed: bool,
    misfit: f64,
}

fn heading(path: &[Point<3>], k: usize) -> Point<3> {
    unit(sub(path[(k + 1).min(path.len() - 1)], path[k.saturating_sub(1)])).unwrap_or_default()
}

struct Seam<'a> {
    axis: usize,
    plane: f64,
    voxel: f64,
    pieces: Vec<Piece>,
    job: &'a Job,
}

impl Seam<'_> {
    /// The scale on which two pieces are compared.
    fn width(&self, pieces: [usize; 2]) -> f64 {
        pieces.iter().map(|&k| self.pieces[k].trace.diameter).fold(2.0 * self.voxel, f64::max)
    }

    /// Draws back the loose ends that reach further than `band` into the other side.
    fn trim(&mut self, band: f64) {
        for piece in &mut self.pieces {
            let Some([first, last]) = piece.kept else { continue };
            let beyond = |k: usize| piece.outward * (piece.trace.path[k][self.axis] - self.plane);
            let stays = |&k: &usize| {
                beyond(k) <= band
                    || (piece.confirmed[0]..=piece.confirmed[1]).contains(&k)
                    || (k == first && piece.next[0].is_some())
                    || (k == last && piece.next[1].is_some())
            };
            piece.kept = (first..=last).find(stays).zip((first..=last).rfind(stays)).map(<[usize; 2]>::from);
        }
    }

    /// All stretches where pieces of the two sides run together, the closest first.
    fn twins(&self, band: f64) -> Result<Vec<Twins>> {
        let (mut places, mut owners, mut reach) = (Vec::new(), Vec::new(), 0.0_f64);
        for (k, piece) in self.pieces.iter().enumerate() {
            let (width, path) = (self.width([k, k]), &piece.trace.path);
            let kept = piece.kept.iter().flat_map(|kept| kept[0]..=kept[1]);
            for vertex in kept.filter(|&vertex| (path[vertex][self.axis] - self.plane).abs() <= band + width)
            {
                places.push(path[vertex]);
                owners.push((k, vertex));
                reach = reach.max(width);
            }
        }
        if places.is_empty() {
            return Ok(Vec::new());
        }
        let close = |[(a, i), (b, j)]: [(usize, usize); 2]| {
            let (own, other) = (&self.pieces[a].trace.path, &self.pieces[b].trace.path);
            let edges = other[j.saturating_sub(1)..other.len().min(j + 2)].windows(2);
            let apart =
                edges.map(|edge| distance_to_segment(own[i], edge[0], edge[1])).fold(f64::MAX, f64::min);
            let (apart, cosine) = (apart / self.width([a, b]), dot(heading(own, i), heading(other, j)));
            let rank = distance(own[i], other[j]).to_bits();
            (apart <= 0.5 && cosine.abs() >= IN_LINE).then_some((([a, b], cosine < 0.0, i), rank, j, apart))
        };
        let mut near = fold_pairs(
            &places,
            reach,
            self.job,
            Vec::new,
            |near, pair| {
                let both = [owners[pair.i.min(pair.j)], owners[pair.i.max(pair.j)]];
                let [a, b] = both.map(|owner| &self.pieces[owner.0]);
                if a.outward != b.outward && a.trace.label.total_cmp(&b.trace.label).is_eq() {
                    near.extend(close(both));
                }
            },
            |all, more| all.extend(more),
        )?;
        near.sort_unstable_by_key(|&(key, rank, j, _)| (key, rank, j));
        near.dedup_by_key(|pair| pair.0);
        let runs = near.chunk_by(|&((a, turn_a, i), _, j, _), &((b, turn_b, k), _, l, _)| {
            (a, turn_a) == (b, turn_b) && k - i <= 4 && j.abs_diff(l) <= 12
        });
        let mut twins: Vec<Twins> = runs
            .map(|run| Twins {
                pieces: run[0].0 .0,
                reversed: run[0].0 .1,
                vertices: run.iter().map(|pair| [pair.0 .2, pair.2]).collect(),
                // As if each began with one poor pair, so that of two close stretches the longer wins.
                misfit: (0.5 + run.iter().map(|pair| pair.3).sum::<f64>()) / (1 + run.len()) as f64,
            })
            .collect();
        twins.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        Ok(twins)
    }

    /// Before and after a shared stretch, how much further the first piece goes than the second; `None` if
    /// they part, or if the stretch is no longer in use.
    fn leads(&self, twins: &Twins) -> Option<[f64; 2]> {
        let lead = |end: usize| {
            let pair = twins.vertices[end * (twins.vertices.len() - 1)];
            let rest = |side: usize| {
                let (piece, vertex) = (&self.pieces[twins.pieces[side]], pair[side]);
                let [first, last] = piece.kept.filter(|kept| (kept[0]..=kept[1]).contains(&vertex))?;
                let forwards = (end == 1) != (side == 1 && twins.reversed);
                Some(path_length(&piece.trace.path[if forwards { vertex..=last } else { first..=vertex }]))
            };
            let rests = [rest(0)?, rest(1)?];
            (rests[0].min(rests[1]) <= SLACK * self.width(twins.pieces)).then_some(rests[0] - rests[1])
        };
        Some([lead(0)?, lead(1)?])
    }

    /// Drops a piece that lies wholly along another.
    fn absorb(&mut self, twins: &Twins) {
        let Some(leads) = self.leads(twins) else { return };
        let outer = usize::from(leads[0] + leads[1] < 0.0);
        let sticks_out = leads.iter().any(|lead| [-lead, *lead][outer] > 0.5 * self.voxel);
        if !sticks_out && self.pieces[twins.pieces[1 - outer]].next == [None; 2] {
            self.pieces[twins.pieces[1 - outer]].kept = None;
            self.confirm(twins, outer);
        }
    }

    fn confirm(&mut self, twins: &Twins, side: usize) {
        let confirmed = &mut self.pieces[twins.pieces[side]].confirmed;
        for pair in &twins.vertices {
            *confirmed = [confirmed[0].min(pair[side].saturating_sub(1)), confirmed[1].max(pair[side] + 1)];
        }
    }

    /// Joins two pieces that go on at opposite ends of their shared stretch, in its middle.
    fn splice(&mut self, twins: &Twins) {
        let Some(leads) = self.leads(twins).filter(|leads| leads[0] * leads[1] < 0.0) else { return };
        let own = usize::from(leads[0] > 0.0);
        let ends = [own, if twins.reversed { own } else { 1 - own }];
        let (count, path) = (twins.vertices.len(), &self.pieces[twins.pieces[0]].trace.path);
        let shared = path_length(&path[twins.vertices[0][0]..=twins.vertices[count - 1][0]]);
        let free = (0..2).all(|side| self.pieces[twins.pieces[side]].next[ends[side]].is_none());
        if !free || shared < SLACK * self.width(twins.pieces) {
            return;
        }
        for side in 0..2 {
            self.confirm(twins, side);
            let (piece, middle) = (&mut self.pieces[twins.pieces[side]], twins.vertices[count / 2][side]);
            piece.next[ends[side]] = Some((twins.pieces[1 - side], ends[1 - side]));
            if let Some(kept) = &mut piece.kept {
                // The second piece leaves its vertex beside the first one's out.
                let cut = if ends[side] == 0 { middle + side } else { middle.saturating_sub(side) };
                kept[ends[side]] = cut.clamp(kept[0], kept[1]);
            }
        }
    }

    /// The chains of pieces: first those with a loose end, and then rings.
    fn chains(mut self) -> Vec<Trace> {
        let ends = (0..self.pieces.len()).flat_map(|k| [(k, 0), (k, 1)]);
        let (loose, joined): (Vec<_>, Vec<_>) =
            ends.partition(|&(k, end)| self.pieces[k].next[end].is_none());
        let chain = |start: (usize, usize)| {
            let (mut path, mut sums, mut at) = (Vec::new(), [0.0; 2], Some(start));
            while let Some((k, entry)) = at {
                let piece = &mut self.pieces[k];
                let Some([first, last]) = piece.kept.take() else {
                    path.extend(path.first().copied());
                    break;
                };
                let part = &mut piece.trace.path[first..=last];
                if entry == 1 {
                    part.reverse();
                }
                let length = path_length(part);
                sums = [sums[0] + length * piece.trace.diameter, sums[1] + length];
                path.extend_from_slice(part);
                at = piece.next[1 - entry];
            }
            path.dedup();
            (sums[1] > 0.0).then(|| Trace {
                path,
                diameter: sums[0] / sums[1],
                label: self.pieces[start.0].trace.label,
            })
        };
        loose.into_iter().chain(joined).filter_map(chain).collect()
    }
}

/// Joins the tracings below and above a plane.
fn join(sides: [Vec<Trace>; 2], axis: usize, plane: f64, seams: &Seams, job: &Job) -> Result<Vec<Trace>> {
    let (mut seam, mut traces) =
        (Seam { axis, plane, voxel: seams.voxel, pieces: Vec::new(), job }, Vec::new());
    for (side, outward) in sides.into_iter().zip([1.0, -1.0]) {
        for trace in side {
            if trace.path.iter().any(|p| outward * (p[axis] - plane) >= -seams.band - trace.diameter) {
                let kept = Some([0, trace.path.len() - 1]);
                seam.pieces.push(Piece { trace, outward, kept, confirmed: [usize::MAX, 0], next: [None; 2] });
            } else {
                traces.push(trace);
            }
        }
    }
    // Where the sides disagree far from the plane, they may still agree close to it.
    for band in [seams.band, 0.4 * seams.band] {
        seam.trim(band * (1.0 + 1e-6));
        let twins = seam.twins(band)?;
        twins.iter().for_each(|twins| seam.absorb(twins));
        twins.iter().for_each(|twins| seam.splice(twins));
    }
    seam.trim(0.0);
    traces.extend(seam.chains());
    Ok(traces)
}

/// What can be trusted of a block's fibres, with vertices no more than a radius or a voxel apart.
fn trusted(block: &[Trace], zone: &Window<3>, voxel: f64, job: &Job) -> Result<Vec<Trace>> {
    let trace = |(fibre, path): (usize, &[Point<3>])| {
        let step = 1.3 * voxel.max(0.5 * block[fibre].diameter);
        let edge = |edge: &[Point<3>]| {
            let (a, b, steps) = (edge[0], edge[1], step_count(distance(edge[0], edge[1]), step));
            (0..steps).map(move |k| lerp(a, b, k as f64 / steps as f64))
        };
        let path = path.windows(2).flat_map(edge).chain(path.last().copied()).collect();
        Trace { path, ..block[fibre] }
    };
    let mut fibres = Fibres::default();
    block.iter().for_each(|trace| fibres.push(&trace.path));
    Ok(clip(&fibres, zone, job)?.fibres.parts().map(trace).collect())
}

/// The fibres of a whole scan from those of its blocks. Along the list of blocks x
/// runs fastest. `frame` has the corners of the scan.
pub fn stitch(blocks: &[Vec<Trace>], frame: [Point<3>; 2], seams: &Seams, job: &Job) -> Result<Vec<Trace>> {
    let counts = seams.planes.each_ref().map(|planes| planes.len() + 1);
    if blocks.len() != counts.iter().product::<usize>() {
        return Err(Error::input("The blocks do not fill the scan."));
    }
    let (grid, inner) = (Grid { size: counts, side: [1.0; 3] }, job.nested());
    job.begin(2 * blocks.len());
    let mut parts = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let cell = grid.cell(index);
        let face = |axis: usize, end: usize| {
            let plane = (cell[axis] + end).checked_sub(1).and_then(|k| seams.planes[axis].get(k));
            plane.unwrap_or(&frame[end][axis]) + [-seams.band, seams.band][end]
        };
        let [lo, hi] = [0, 1].map(|end| std::array::from_fn(|axis| face(axis, end)));
        parts.push(trusted(block, &Window::cuboid(lo, hi)?, seams.voxel, &inner)?);
        job.advance(1)?;
    }
    for (axis, planes) in seams.planes.iter().enumerate() {
        let mut rest = std::mem::take(&mut parts).into_iter();
        while let Some(mut row) = rest.next() {
            for (&plane, next) in planes.iter().zip(&mut rest) {
                row = join([row, next], axis, plane, seams, &inner)?;
                job.advance(1)?;
            }
            parts.push(row);
        }
    }
    Ok(parts.pop().unwrap_or_default())
}

#[cfg(test)]
mod tests;
