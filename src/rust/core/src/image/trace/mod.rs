//! From a foreground to centre lines.
//!
//! Many tracks are followed from scattered seeds, each going straight on where fibres touch. The best
//! of them are chosen until the foreground is covered, and those that continue one another are joined.

mod cover;
mod ends;
mod field;
mod fit;
mod follow;
mod labels;
mod link;
mod strand;
mod strands;
mod traced;

pub use fit::Tally;
pub use strands::Settings;
pub use traced::{in_specimen, Sieve, Traced};

use super::segment::BINARY_SLACK;
use super::{Foreground, Grid, Method, Recipe, Values};
use crate::geometry::vector::{add, sub};
use crate::geometry::{Point, Window};
use crate::random::scramble;
use crate::{Job, Result};
use cover::Cover;
use field::Field;
use std::array::from_fn;

/// About the most missed cells that are kept to be shown.
const MOST_MISSED: usize = 30_000;

/// Where a block of values lies.
#[derive(Clone, Copy)]
pub struct Placement<'a, const D: usize> {
    /// The corner of its first cell.
    pub corner: Point<D>,
    /// The first and the last of the cells to tally. The rest overlap other blocks.
    pub counted: [[usize; D]; 2],
    /// The specimen, if the foreground outside it is to be ignored.
    pub specimen: Option<&'a Window<D>>,
}

/// Traces a picture, a scan or a block. The fibres are clipped to its faces, and those that reach one are all kept.
pub fn trace<const D: usize>(
    values: &Values<D>,
    recipe: &Recipe,
    place: Placement<D>,
    settings: &Settings,
    job: &Job,
) -> Result<(Vec<Traced<D>>, Tally<D>)> {
    let plain =
        Recipe { smoothings: if recipe.method == Method::Labels { 0 } else { recipe.smoothings }, ..*recipe };
    let mut foreground = Foreground::new(values, &plain, job)?;
    let centre = |i: usize| add(place.corner, values.grid.centre(values.grid.cell(i)));
    if let Some(specimen) = place.specimen {
        for cells in foreground.parts.iter_mut().chain([&mut foreground.doubtful]) {
            cells.retain(|&i| specimen.contains(centre(i)));
            job.check()?;
        }
    }
    let squeezed = recipe.squeezed(values.grid);
    let cell = squeezed.mean_side();
    // Rounded, so that a change of units changes no decision.
    let in_cells = |length: f64| (length / cell * 1e6).round() / 1e6;
    let grid = Grid { size: squeezed.size, side: squeezed.side.map(in_cells) };
    let choices = Settings { gap: in_cells(settings.gap), ..*settings };
    let strands = if recipe.method == Method::Labels {
        labels::trace_labels(values, grid, foreground.parts.concat(), recipe, &choices, job)?
    } else {
        let seeds = foreground.parts.iter().filter(|part| part.len() >= 4).flatten().copied().collect();
        let found =
            strands::find_strands(&Field::new(grid, &foreground), seeds, values.offset, &choices, job)?;
        found.into_iter().rev().map(|strand| (strand, f64::NAN)).collect()
    };

    let slack = if foreground.binary { BINARY_SLACK } else { 0.0 };
    let located = |p: &Point<D>| from_fn(|k| place.corner[k] + p[k] / grid.side[k] * values.grid.side[k]);
    let whole: Vec<Traced<D>> = (strands.iter())
        .map(|(strand, label)| Traced {
            path: strand.path.iter().map(located).collect(),
            diameter: 2.0 * (strand.radius - slack) * cell * recipe.slim,
            label: *label,
        })
        .collect();
    let far = from_fn(|k| place.corner[k] + values.grid.size[k] as f64 * values.grid.side[k]);
    let (frame, side) = (Window::cuboid(place.corner, far)?, values.grid.mean_side());
    let sieve = Sieve::new(
        &whole,
        settings.min_length,
        side,
        recipe.widest * values.grid.least_side(),
        recipe.stretch > 1.0,
    );
    let (mut fibres, mut explaining, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    let is_counted =
        |cell: [usize; D]| (0..D).all(|k| (place.counted[0][k]..=place.counted[1][k]).contains(&cell[k]));
    for (fibre, (strand, _)) in whole.iter().zip(strands) {
        let mut explains = false;
        for (piece, cuts) in fibre.pieces(&frame, 0.6 * side, &job.nested())? {
            let passes = sieve.passes(&piece, cuts > 0);
            if passes {
                let path: Vec<Point<D>> = piece.path.iter().map(|&p| sub(p, place.corner)).collect();
                for (&p, stands) in
                    path.iter().zip(fit::on_ridge(values, recipe, &path, 0.5 * piece.diameter))
                {
                    let counts = is_counted(values.grid.cell_at(p));
                    tally.vertices += usize::from(counts);
                    tally.supported += usize::from(counts && stands);
                }
            }
            explains |= passes;
            fibres.extend((passes || cuts > 0).then_some(piece));
        }
        explaining.extend(explains.then_some(strand));
    }

    let mut cover = Cover::new(grid);
    cover.paint_all(&explaining, |radius| 0.5 * radius + 1.0, job)?;
    let mut missed = Vec::new();
    for (k, part) in foreground.parts.iter().chain([&foreground.doubtful]).enumerate() {
        let counted: Vec<usize> = part.iter().copied().filter(|&i| is_counted(grid.cell(i))).collect();
        let before = missed.len();
        missed.extend(counted.iter().copied().filter(|&i| cover.count(i) == 0));
        tally.foreground += counted.len();
        if k < foreground.parts.len() && !counted.is_empty() && missed.len() - before == counted.len() {
            (tally.specks, tally.speck_cells) = (tally.specks + 1, tally.speck_cells + counted.len());
        }
    }
    tally.explained = tally.foreground - missed.len();
    let every = missed.len().div_ceil(MOST_MISSED) as u64;
    tally.missed = missed.into_iter().filter(|&i| scramble(i as u64) % every == 0).map(centre).collect();
    Ok((fibres, tally))
}
