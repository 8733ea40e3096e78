//! The sampling rules: which pieces a method uses, and what it needs to know of each.

use super::method::Method;
use super::view::{ends_of, View};
use crate::error::short;
use crate::geometry::vector::{advance, sub, unit};
use crate::geometry::{path_length, Point, Window};
use crate::random::scramble;
use crate::{Error, Job, Result};
use rayon::prelude::*;

const PIECES_PER_TASK: usize = 64;
/// The number of pieces whose rooms stand for those of all.
const MOST_ROOMS: usize = 10_000;

/// One observation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Row {
    /// The visible length, or for Horvitz-Thompson the whole one.
    pub length: f64,
    /// For the NPMLE the entry measure, for Horvitz-Thompson the measure of the shifts that are sampled,
    /// and for the reduced sample the room ahead of the reference end.
    pub measure: f64,
    /// The fibre, which is the unit of resampling.
    pub fibre: u32,
    /// The number of cut ends that `length` has.
    pub cuts: u8,
    /// Whether the reference end is the lexicographically larger one.
    pub upper: bool,
}

impl Row {
    /// For a row that is a piece, the number of its ends that are the fibre's own.
    pub fn true_ends(&self) -> usize {
        usize::from(2 - self.cuts)
    }
}

/// The rows of a method, shortest first. Lengths that differ by rounding alone are made equal.
pub fn observe<const D: usize>(view: &View<D>, method: Method, job: &Job) -> Result<Vec<Row>> {
    let count = view.lengths.len();
    job.begin(count);
    let task = |task: usize| {
        let mut rows = Vec::new();
        for piece in task * PIECES_PER_TASK..count.min((task + 1) * PIECES_PER_TASK) {
            job.check()?;
            add_rows(view, piece, method, &mut rows, job)?;
        }
        job.advance(PIECES_PER_TASK).map(|()| rows)
    };
    let tasks = (0..count.div_ceil(PIECES_PER_TASK)).into_par_iter().map(task);
    let mut rows = tasks.collect::<Result<Vec<_>>>()?.concat();
    rows.par_sort_by(|a, b| a.length.total_cmp(&b.length));
    let (resolution, mut tied) = (view.resolution(), f64::NEG_INFINITY);
    for row in &mut rows {
        if row.length > tied + resolution {
            tied = row.length;
        }
        row.length = tied;
    }
    Ok(rows)
}

fn add_rows<const D: usize>(
    view: &View<D>,
    k: usize,
    method: Method,
    rows: &mut Vec<Row>,
    job: &Job,
) -> Result<()> {
    let (piece, whole) = (view.pieces.fibres.part(k), view.fibres.part(view.pieces.source[k]));
    let (length, cuts, volume) = (view.lengths[k], view.cuts(k), view.window.volume());
    let seen = Row { length, measure: volume, fibre: view.pieces.fibres.owners()[k], cuts, upper: false };
    let uncut = || Row { length: path_length(whole), cuts: 0, ..seen };
    let falling = whole[0] > whole[whole.len() - 1];
    let references = (0..2).filter(|&end| view.free[k][end]).map(|end| (end, (end == 1) != falling));
    match method {
        Method::Npmle => rows.push(Row { measure: view.window.entry_of_chord(piece), ..seen }),
        Method::TrueEnds => rows.push(seen),
        Method::Plus => rows.push(Row { measure: volume + view.window.entry_along(whole), ..uncut() }),
        Method::Minus if cuts > 0 => {}
        Method::Minus => {
            let measure = view.window.erosion(piece, job)?;
            if measure <= 1e-12 * volume {
                return Err(Error::input(format!(
                    "A fibre of length {} fits the window in one position only, so minus sampling gives it an \
                     infinite weight. Use `method = \"npmle\"`.",
                    short(length)
                )));
            }
            rows.push(Row { measure, ..seen });
        }
        Method::Unbiased => rows.extend(references.map(|(_, upper)| Row { upper, ..uncut() })),
        Method::KaplanMeier | Method::Restoration => {
            rows.extend(references.map(|(_, upper)| Row { upper, ..seen }));
        }
        Method::ReducedSample | Method::Monotone => {
            rows.extend(references.map(|(end, upper)| Row { measure: room(view, k, end), upper, ..seen }));
        }
    }
    Ok(())
}

/// The rooms of the true ends, or of a fair sample of them.
pub fn rooms<const D: usize>(view: &View<D>, job: &Job) -> Result<Vec<f64>> {
    let count = view.lengths.len();
    let pick = |k: usize| if count > MOST_ROOMS { (scramble(k as u64) % count as u64) as usize } else { k };
    let of_piece = |k: usize| {
        job.check()?;
        Ok([0, 1].map(|end| view.free[k][end].then(|| room(view, k, end))))
    };
    let found: Vec<_> =
        (0..count.min(MOST_ROOMS)).into_par_iter().map(pick).map(of_piece).collect::<Result<_>>()?;
    Ok(found.into_iter().flatten().flatten().collect())
}

/// The greatest length that a fibre could show from this end of a piece.
fn room<const D: usize>(view: &View<D>, k: usize, end: usize) -> f64 {
    let ends = ends_of(view.pieces.fibres.part(k));
    match view.cuts(k) {
        _ if view.uncut => f64::INFINITY,
        0 => view.lengths[k] + room_ahead(view.window, ends[end], ends[1 - end]),
        _ => view.lengths[k],
    }
}

/// How far the line from `from` through `to` runs on beyond `to` before it first leaves the window.
fn room_ahead<const D: usize>(window: &Window<D>, from: Point<D>, to: Point<D>) -> f64 {
    let Some(u) = unit(sub(to, from)) else { return 0.0 };
    let (reach, mut inside) = (2.0 * window.diameter(), Vec::new());
    window.clip_segment(to, advance(to, u, reach), &mut inside);
    inside.first().filter(|stretch| stretch[0] == 0.0).map_or(0.0, |stretch| stretch[1] * reach)
}
