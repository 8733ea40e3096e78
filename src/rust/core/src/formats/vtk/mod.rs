//! VTK files: the lines of polygonal data or of an unstructured grid. This file reads the legacy form, as text
//! or binary.

mod arrays;
mod dataset;
mod encoding;
mod write;
mod xml;

pub use write::write;
pub use xml::read as read_xml;

use super::scanner::{is_index, Scanner};
use super::{is_finite, Curves, Values, MAX_COLUMNS};
use crate::{Job, Result};
use arrays::{attribute, field, numbers, skip_metadata};
use dataset::{assemble, skipped, Cells, Dataset, DESCRIPTION};

/// Reads the lines. Scalars on them, and the means of scalars on their points, become marks.
pub fn read(bytes: &[u8], job: &Job) -> Result<Curves> {
    let mut scanner = Scanner::new(bytes, job);
    if !scanner.line().trim_ascii().to_ascii_lowercase().starts_with(b"# vtk datafile") {
        return Err(scanner.unexpected("\"# vtk DataFile\", which starts a legacy VTK file,"));
    }
    scanner.line();
    let binary = scanner.accept("BINARY");
    if !binary {
        scanner.expect("ASCII")?;
    }
    scanner.expect("DATASET")?;
    let grid = scanner.accept("UNSTRUCTURED_GRID");
    if !grid {
        scanner.expect("POLYDATA")?;
    }
    scanner.binary = binary;
    let mut data = geometry(&mut scanner)?;
    if data.points.is_none() || (grid && data.types.as_ref().map_or(0, Vec::len) != data.cells.count()) {
        scanner.word();
        return Err(scanner.unexpected(if data.points.is_none() {
            "POINTS"
        } else {
            "a type for each cell"
        }));
    }
    if data.cells.count() == 0 && data.points.as_ref().is_some_and(|points| !points.is_empty()) {
        return Err(scanner.error("LINES", "only points or faces"));
    }
    attributes(&mut scanner, &mut data)?;
    let (mut curves, others) = assemble(data, job)?;
    curves.warnings.extend(skipped(others));
    Ok(curves)
}

fn geometry(scanner: &mut Scanner) -> Result<Dataset> {
    let mut data = Dataset::default();
    loop {
        scanner.job.check()?;
        let count = data.points.as_ref().map_or(0, Vec::len);
        if data.points.is_none() && scanner.accept("POINTS") {
            let (count, kind) = (scanner.count("the number of points")?, scanner.word());
            let values = numbers(scanner, count.saturating_mul(3), kind, "POINTS")?;
            let points: Vec<_> = values.chunks_exact(3).map(|p| [p[0], p[1], p[2]]).collect();
            if let Some(bad) = points.iter().position(|point| !is_finite(point)) {
                return Err(scanner.error("finite POINTS", format!("{:?} as point {bad}", points[bad])));
            }
            data.points = Some(points);
        } else if scanner.accept("LINES") || scanner.accept("CELLS") {
            data.cells = cells(scanner, count)?;
        } else if scanner.accept("VERTICES") {
            data.before = cells(scanner, count)?.count();
        } else if scanner.accept("POLYGONS") || scanner.accept("TRIANGLE_STRIPS") {
            data.after += cells(scanner, count)?.count();
        } else if scanner.accept("CELL_TYPES") {
            let count = scanner.count("the number of cells")?;
            if count != data.cells.count() {
                return Err(scanner.unexpected(format!("{} cells", data.cells.count())));
            }
            data.types = Some(numbers(scanner, count, "int", "CELL_TYPES")?);
        } else if scanner.accept("FIELD") {
            for column in field(scanner, None)? {
                if let (DESCRIPTION, Values::Text { levels, .. }) = (column.0.as_str(), column.1) {
                    data.description = Some(levels.concat());
                }
            }
        } else if !skip_metadata(scanner, 3) {
            return Ok(data);
        }
    }
}

/// Version 5.1 has offsets and connectivity. Older ones put a count before each cell's points.
fn cells(scanner: &mut Scanner, points: usize) -> Result<Cells> {
    let (count, size) = (scanner.count("the number of cells")?, scanner.count("the size of the cell list")?);
    let (mut offsets, mut indices) = (vec![0.0], Vec::new());
    if scanner.accept("OFFSETS") {
        let kind = scanner.word();
        offsets = numbers(scanner, count, kind, "OFFSETS")?;
        let ends = [offsets.first(), offsets.last()].map(|end| end.copied().unwrap_or(0.0));
        if ends != [0.0, size as f64] || !offsets.is_sorted() || offsets.iter().any(|k| k.fract() != 0.0) {
            return Err(scanner.error(format!("OFFSETS that rise from 0 to {size}"), "others"));
        }
        skip_metadata(scanner, 1);
        scanner.expect("CONNECTIVITY")?;
        let kind = scanner.word();
        indices = numbers(scanner, size, kind, "CONNECTIVITY")?;
    } else {
        let list = numbers(scanner, size, "int", "the cell list")?;
        let mut rest = &list[..];
        while let Some((&length, tail)) = rest.split_first().filter(|(&n, tail)| is_index(n, tail.len() + 1))
        {
            indices.extend(&tail[..length as usize]);
            offsets.push(indices.len() as f64);
            rest = &tail[length as usize..];
        }
        if !rest.is_empty() || offsets.len() - 1 != count {
            let found = format!("{} whole ones", offsets.len() - 1);
            return Err(scanner.error(format!("{count} cells that fill a list of {size} numbers"), found));
        }
    }
    if let Some(bad) = indices.iter().find(|&&k| !is_index(k, points)) {
        return Err(scanner.error(format!("indices of points below {points}"), bad));
    }
    Ok(Cells::new(offsets, indices))
}

fn attributes(scanner: &mut Scanner, data: &mut Dataset) -> Result<()> {
    let sizes = [data.points.as_ref().map_or(0, Vec::len), data.before + data.cells.count() + data.after];
    let mut section = None;
    while !scanner.at_end() {
        scanner.job.check()?;
        if let Some(next) = ["POINT_DATA", "CELL_DATA"].iter().position(|keyword| scanner.accept(keyword)) {
            if scanner.count("a count")? != sizes[next] {
                return Err(scanner.unexpected(format!(
                    "data for {} {}",
                    sizes[next],
                    ["points", "cells"][next]
                )));
            }
            section = Some(next);
        } else if let Some(section) = section {
            let columns = if section == 0 { &mut data.point_data } else { &mut data.cell_data };
            columns.extend(attribute(scanner, sizes[section])?);
            if columns.len() > MAX_COLUMNS {
                return Err(scanner.error(format!("at most {MAX_COLUMNS} arrays"), "more"));
            }
        } else {
            scanner.word();
            return Err(scanner.unexpected("a keyword such as LINES or POINT_DATA"));
        }
    }
    Ok(())
}
