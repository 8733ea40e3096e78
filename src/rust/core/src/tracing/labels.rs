//! Images in which each fibre has a value of its own.

use super::field::Field;
use super::link::link;
use super::strand::Strand;
use super::strands::{find_strands, typical_radius, Settings};
use crate::geometry::vector::{add, advance, bounds, dot, scale, sub, Point};
use crate::numerics::principal_axes;
use crate::scans::{Foreground, Grid, Recipe, Values};
use crate::{Job, Result};
use rayon::prelude::*;
use std::array::from_fn;
use std::collections::BTreeMap;

/// The longest axis of some cells, for a fibre too stubby to follow.
fn axis<const D: usize>(grid: Grid<D>, cells: &[usize]) -> Strand<D> {
    let places: Vec<Point<D>> = cells.iter().map(|&i| grid.centre(grid.cell(i))).collect();
    let centre = scale(places.iter().fold([0.0; D], |sum, &p| add(sum, p)), 1.0 / places.len() as f64);
    let moment = |i: usize, j: usize| places.iter().map(|p| (p[i] - centre[i]) * (p[j] - centre[j])).sum();
    let along = principal_axes::<D>(from_fn(|i| from_fn(|j| moment(i, j))))[0].1;
    let [[from], [to]] = bounds(places.iter().map(|&p| [dot(sub(p, centre), along)]));
    let section = places.len() as f64 / (to - from + 1.0);
    let radius = if D == 2 { 0.5 * section } else { (section / std::f64::consts::PI).sqrt() };
    Strand { path: vec![advance(centre, along, from - 0.5), advance(centre, along, to + 0.5)], radius }
}

/// The strands of one label, traced alone in the box around it. `grid` has cells of unit volume.
fn trace_label<const D: usize>(
    grid: Grid<D>,
    offset: [usize; D],
    cells: &[usize],
    recipe: &Recipe,
    settings: &Settings,
    job: &Job,
) -> Result<Vec<Strand<D>>> {
    let margin = recipe.halo(grid).map(|n| n + 3);
    let [lo, hi] = bounds(cells.iter().map(|&i| grid.cell(i).map(|k| k as f64)));
    let lo: [usize; D] = from_fn(|k| (lo[k] as usize).saturating_sub(margin[k]));
    let crop = Grid { size: from_fn(|k| (hi[k] as usize + margin[k] + 1).min(grid.size[k]) - lo[k]), ..grid };
    let mut levels = vec![0; crop.count()];
    cells.iter().map(|&i| grid.cell(i)).for_each(|cell| levels[crop.index(from_fn(|k| cell[k] - lo[k]))] = 1);
    let foreground = Foreground::of_cells(crop, levels, &Recipe { stretch: 1.0, ..*recipe }, job)?;
    let field = Field::new(crop, &foreground);
    let mut strands =
        find_strands(&field, foreground.parts.concat(), from_fn(|k| offset[k] + lo[k]), settings, job)?;
    // Pieces of one label belong together, however they meet. What is left over is a branch, unless it is short.
    let radius = typical_radius(&strands);
    strands = link(&field, strands, radius, 2.0, f64::INFINITY, job)?;
    let longest = strands.iter().map(Strand::length).fold(0.0, f64::max);
    strands.retain(|strand| strand.length() == longest || strand.length() > 8.0 * radius.max(1.0));
    let corner = from_fn(|k| lo[k] as f64 * grid.side[k]);
    strands.iter_mut().flat_map(|strand| &mut strand.path).for_each(|p| *p = add(*p, corner));
    Ok(if strands.is_empty() { vec![axis(grid, cells)] } else { strands })
}

/// The strands of all labels of four cells or more, each with its label.
pub fn trace_labels<const D: usize>(
    values: &Values<D>,
    grid: Grid<D>,
    cells: Vec<usize>,
    recipe: &Recipe,
    settings: &Settings,
    job: &Job,
) -> Result<Vec<(Strand<D>, f64)>> {
    let mut labels = BTreeMap::<u64, Vec<usize>>::new();
    cells.into_iter().for_each(|i| labels.entry(values.at(grid.cell(i)).to_bits()).or_default().push(i));
    labels.retain(|_, cells| cells.len() >= 4);
    job.begin(labels.len());
    let one = |(&label, cells): (&u64, &Vec<usize>)| {
        let strands = trace_label(grid, values.offset, cells, recipe, settings, &job.nested())?;
        job.advance(1).map(|()| strands.into_iter().map(|strand| (strand, f64::from_bits(label))).collect())
    };
    labels.par_iter().map(one).collect::<Result<Vec<Vec<_>>>>().map(|found| found.concat())
}
