//! Choosing, among many tracks, a few that cover the foreground once.

use super::field::{gauge, Field, Node};
use super::follow::{half_sphere, settle, Follower, Track, STIFFNESSES};
use super::strand::{tangent_at, Strand};
use crate::geometry::vector::{advance, cross, resize, scale, Point};
use crate::scans::{spokes, Grid};
use crate::{Job, Result};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// No track starts in a cell that this many have passed.
const ENOUGH_VISITS: u8 = 4;
/// A track that runs inside chosen fibres for more steps than this is not merely crossing them.
const LONGEST_CROSSING: usize = 12;

/// After this many covered tracks in a row, the next ones are looked at on all threads.
const BATCH_AFTER: usize = 6;

/// In the plane, a centre line within this many pixels of a tube belongs to the same line.
const RIBBON: f64 = 2.5;

/// In a confocal stack, so does one that is this many radii more above or below it.
const DRAWN_OUT: f64 = 3.0;

/// The number of tubes over each cell.
pub struct Cover<const D: usize> {
    grid: Grid<D>,
    counts: Vec<u8>,
}

impl<const D: usize> Cover<D> {
    pub fn new(grid: Grid<D>) -> Self {
        Self { grid, counts: vec![0; grid.count()] }
    }

    /// The cells within `margin` of a strand's surface, each once.
    pub fn tube(&self, strand: &Strand<D>, margin: f64) -> Vec<usize> {
        let mut cells = Vec::new();
        for from in (0..strand.path.len().max(2) - 1).step_by(2) {
            let to = (from + 2).min(strand.path.len() - 1);
            self.grid
                .visit_near(strand.path[from], strand.path[to], strand.radius + margin, |i, _| cells.push(i));
        }
        // The cells come in rising runs, which this sort merges.
        cells.sort();
        cells.dedup();
        cells
    }

    /// Adds (1) or removes (-1) a tube.
    pub fn change(&mut self, cells: &[usize], by: i8) {
        cells.iter().for_each(|&i| self.counts[i] = self.counts[i].saturating_add_signed(by));
    }

    pub fn paint(&mut self, strand: &Strand<D>, by: i8) {
        self.change(&self.tube(strand, 0.3), by);
    }

    /// Adds the tubes of many strands, with a margin that may depend on their radius.
    pub fn paint_all(&mut self, strands: &[Strand<D>], margin: fn(f64) -> f64, job: &Job) -> Result<()> {
        for batch in strands.chunks(256) {
            let tubes: Vec<_> =
                batch.par_iter().map(|strand| self.tube(strand, margin(strand.radius))).collect();
            tubes.iter().for_each(|cells| self.change(cells, 1));
            job.check()?;
        }
        Ok(())
    }

    pub fn clear(&mut self, cells: &[usize]) {
        cells.iter().for_each(|&i| self.counts[i] = 0);
    }

    pub fn count(&self, cell: usize) -> u8 {
        self.counts[cell]
    }

    fn holds(&self, p: Point<D>) -> bool {
        self.counts[self.grid.index(self.grid.cell_at(p))] > 0
    }

    /// For each point of a path, whether the tubes hold its centre or half of the cross-section around it.
    /// A point off the foreground has nothing to add either.
    /// In the plane it is enough that a tube lies just beside it in the same foreground: cracks swell and
    /// narrow, and a wide stretch is not two of them. So it is in a confocal stack, where that reaches further along z.
    pub fn taken(&self, field: &Field<D>, path: &[Point<D>], radius: f64) -> Vec<bool> {
        let taken = |(k, &p): (usize, &Point<D>)| {
            let tangent = tangent_at(path, k);
            let Some(p) = field.foothold(p, tangent, 0.4 + 0.4 * field.jitter) else { return true };
            let across = spokes(tangent);
            let held = across.clone().map(|u| if self.holds(advance(p, u, 0.6 * radius)) { 1 } else { -1 });
            let beside = |u: Point<D>| {
                let room = field.ray(
                    p,
                    u,
                    if D == 2 { RIBBON } else { RIBBON + DRAWN_OUT * radius * u[D - 1].abs() },
                );
                (1..=(2.0 * room) as u32).any(|half| self.holds(advance(p, u, 0.5 * f64::from(half))))
            };
            self.holds(p)
                || held.sum::<i32>() >= 0
                || ((D == 2 || field.drawn_out) && across.clone().any(beside))
        };
        path.iter().enumerate().map(taken).collect()
    }

    /// Whether a strand in space mostly runs beside a tube with neither a dip nor a waist between them. The two
    /// are then one flat fibre, and not two round ones that touch.
    pub fn has_twin(&self, field: &Field<D>, strand: &Strand<D>) -> bool {
        let limit = 3.0 * strand.radius + 2.0;
        let twinned = |&k: &usize| {
            let (p, tangent) = (strand.path[k], tangent_at(&strand.path, k));
            spokes(tangent).any(|u| {
                let steps = (1..=(2.0 * limit) as u32).map(|half| advance(p, u, 0.5 * f64::from(half)));
                let (least, normal) =
                    (0.85 * field.depth(p).max(0.0), resize(cross(resize(tangent), resize(u))));
                let level: Vec<Point<D>> = steps.take_while(|&q| field.depth(q) > least).collect();
                let Some(met) = level.iter().position(|&q| self.holds(q)) else { return false };
                let thickness = |q| field.ray(q, normal, limit) + field.ray(q, scale(normal, -1.0), limit);
                let own = thickness(p);
                level.len() > met + 1 && level[..met + 2].iter().all(|&q| thickness(q) > 0.9 * own)
            })
        };
        let tried = (0..strand.path.len()).step_by(strand.path.len().div_ceil(12));
        D == 3 && 3 * tried.clone().filter(twinned).count() > 2 * tried.count()
    }

    /// The stretch of a track that adds most to the cover, and how much.
    fn best_stretch(&self, field: &Field<D>, track: &Track<D>) -> Option<(f64, Range<usize>)> {
        let path: Vec<_> = track.nodes.iter().map(|(node, _)| node.at).collect();
        let taken = self.taken(field, &path, track.radius);
        let free: Vec<usize> = (0..path.len()).filter(|&k| !taken[k]).collect();
        free.chunk_by(|a, b| b - a <= LONGEST_CROSSING)
            .filter(|run| run.len() >= 3)
            .map(|run| (run.iter().map(|&k| track.nodes[k].1).sum::<f64>(), run[0]..run[run.len() - 1] + 1))
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// Whether the two supple tracks from a seed agree, along a long fibre in space that stands nearly free. Other seeds
/// would only find it again.
fn is_beyond_doubt<const D: usize>([_, middle, supple]: &[Track<D>; 3]) -> bool {
    let count = middle.nodes.len();
    let clear: f64 = middle.nodes.iter().map(|(node, _)| node.clear).sum();
    D == 3 && count >= 20 && count.abs_diff(supple.nodes.len()) <= 1 && clear > 0.9 * count as f64
}

/// Tracks of every stiffness from the seeds, in their order. Batches of a fixed size keep the result
/// the same on any number of threads.
pub fn propose<const D: usize>(field: &Field<D>, seeds: &[usize], job: &Job) -> Result<Vec<Track<D>>> {
    let (directions, mut visits, mut tracks) = (half_sphere::<D>(), Cover::new(field.grid), Vec::new());
    let mut waiting = seeds.iter();
    job.begin(seeds.len());
    loop {
        let before = waiting.len();
        let batch: Vec<_> = waiting.by_ref().filter(|&&i| visits.count(i) < ENOUGH_VISITS).take(32).collect();
        if batch.is_empty() {
            return Ok(tracks);
        }
        let from_seed = |&&seed: &&usize| {
            job.check().ok()?;
            let (at, tangent, radius) = settle(field, field.grid.centre(field.grid.cell(seed)), &directions)?;
            let found =
                STIFFNESSES.map(|stiffness| Follower::new(at, tangent, radius, 0.2, stiffness).track(field));
            let path = found[1].nodes.iter().map(|(node, _)| node.at).collect();
            Some((visits.tube(&Strand { path, radius: found[1].radius }, 0.3 * gauge(radius) + 0.7), found))
        };
        for (cells, found) in batch.par_iter().filter_map(from_seed).collect::<Vec<_>>() {
            visits.change(&cells, if is_beyond_doubt(&found) { ENOUGH_VISITS as i8 } else { 1 });
            tracks.extend(found.into_iter().filter(|track| track.nodes.len() >= 3));
        }
        job.advance(before - waiting.len())?;
    }
}

/// Takes the track that adds most, again and again, and returns what each added.
pub fn choose<const D: usize>(
    field: &Field<D>,
    tracks: &[Track<D>],
    cover: &mut Cover<D>,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    // A track's gain only falls as the cover grows, so an old gain is a bound on the present one.
    let refreshed = |cover: &Cover<D>, stale: Vec<usize>| -> Vec<(u64, Reverse<usize>)> {
        let gain = |k: usize| {
            Some((job.check().ok().and(cover.best_stretch(field, &tracks[k]))?.0.to_bits(), Reverse(k)))
        };
        stale.into_par_iter().filter_map(gain).collect()
    };
    let mut queue = BinaryHeap::from(refreshed(cover, (0..tracks.len()).collect()));
    let (mut strands, mut misses) = (Vec::new(), 0);
    while let Some((bound, Reverse(k))) = queue.pop() {
        job.check()?;
        let Some((gain, stretch)) = cover.best_stretch(field, &tracks[k]) else {
            // Once tracks turn out to be covered, so are most of those behind them.
            misses += 1;
            if misses % BATCH_AFTER == 0 {
                let stale = std::iter::from_fn(|| queue.pop()).take(256).map(|(_, Reverse(k))| k).collect();
                queue.extend(refreshed(cover, stale));
            }
            continue;
        };
        misses = 0;
        if gain.to_bits() >= bound {
            let nodes: Vec<Node<D>> = tracks[k].nodes[stretch].iter().map(|&(node, _)| node).collect();
            let mut strand = Strand::through(field, &nodes, tracks[k].radius);
            strand.polish(field);
            // Polishing can slide a track that ran beside a chosen fibre into it.
            if cover.taken(field, &strand.path, strand.radius).iter().filter(|&&taken| !taken).count() >= 2 {
                cover.paint(&strand, 1);
                strands.push(strand);
            }
            if cover.best_stretch(field, &tracks[k]).is_none_or(|(left, _)| left > 0.8 * gain) {
                continue;
            }
        }
        queue.push((gain.to_bits(), Reverse(k)));
    }
    Ok(strands)
}
