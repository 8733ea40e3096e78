//! What the legacy and the XML files of VTK both hold, and the lines in it.

use crate::formats::{run_means, Column, Curves, Values};
use crate::geometry::Point;
use crate::{Job, Result};

/// The name of the array that holds the writer's description.
pub const DESCRIPTION: &str = "fibrestat";

/// The types of cell VTK_LINE and VTK_POLY_LINE.
const LINE_TYPES: [f64; 2] = [3.0, 4.0];

/// Cell `k` has the points `indices[offsets[k]..offsets[k + 1]]`.
#[derive(Default)]
pub struct Cells {
    pub offsets: Vec<usize>,
    pub indices: Vec<usize>,
}

impl Cells {
    /// Cells from offsets and indices that have been checked.
    pub fn new(offsets: Vec<f64>, indices: Vec<f64>) -> Self {
        let whole = |values: Vec<f64>| values.into_iter().map(|k| k as usize).collect();
        Self { offsets: whole(offsets), indices: whole(indices) }
    }

    pub fn count(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }
}

#[derive(Default)]
pub struct Dataset {
    pub points: Option<Vec<Point<3>>>,
    pub cells: Cells,
    /// The type of each cell of a grid.
    pub types: Option<Vec<f64>>,
    /// The cells that are numbered before and after the lines of polygonal data.
    pub before: usize,
    pub after: usize,
    pub point_data: Vec<Column>,
    pub cell_data: Vec<Column>,
    pub description: Option<String>,
}

/// The warning about `others` cells that are not lines.
pub fn skipped(others: usize) -> Option<String> {
    (others > 0).then(|| format!("Skipped cells that are not lines: {others}."))
}

/// The lines with their marks, and the number of other cells.
pub fn assemble(data: Dataset, job: &Job) -> Result<(Curves, usize)> {
    let is_line = |&k: &usize| {
        data.types.as_ref().is_none_or(|types| types.get(k).is_some_and(|t| LINE_TYPES.contains(t)))
    };
    let lines: Vec<usize> = (0..data.cells.count()).filter(is_line).collect();
    let cell = |&k: &usize| &data.cells.indices[data.cells.offsets[k]..data.cells.offsets[k + 1]];
    let mut points = data.points.unwrap_or_default();
    // Most files list their points line by line, so they need no copy.
    if !lines.iter().flat_map(cell).copied().eq(0..points.len()) {
        job.check_memory(48.0 * data.cells.indices.len() as f64, "it", "Split it.")?;
        let mut listed = Vec::with_capacity(lines.iter().map(|k| cell(k).len()).sum());
        listed.extend(lines.iter().flat_map(cell).map(|&k| points[k]));
        points = listed;
    }
    let sizes = lines.iter().map(|k| cell(k).len()).collect();
    let mut curves = Curves { vertices: points, sizes, description: data.description, ..Curves::default() };
    let marks = data.cell_data.len() + data.point_data.len();
    job.check_memory(16.0 * marks as f64 * lines.len() as f64, "it", "Split it.")?;
    for (name, values) in data.cell_data {
        job.check()?;
        let rows = lines.iter().map(|k| data.before + k);
        let values = match values {
            Values::Numbers(all) => Values::Numbers(rows.map(|k| all[k]).collect()),
            Values::Integers(all) => Values::Integers(rows.map(|k| all[k]).collect()),
            Values::Text { codes, levels } => {
                Values::Text { codes: rows.map(|k| codes[k]).collect(), levels }
            }
        };
        curves.marks.push((name, values));
    }
    for (name, values) in data.point_data {
        job.check()?;
        if let Values::Numbers(all) | Values::Integers(all) = values {
            curves.marks.push((name, run_means(&curves.sizes, lines.iter().flat_map(cell).map(|&k| all[k]))));
        }
    }
    Ok((curves, data.before.saturating_add(data.after).saturating_add(data.cells.count() - lines.len())))
}
