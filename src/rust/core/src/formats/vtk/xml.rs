//! The XML files of VTK: polygonal data (.vtp) and unstructured grids (.vtu), in any number of pieces.

use super::dataset::{assemble, skipped, Cells, Dataset, DESCRIPTION};
use super::encoding::{Encoding, Stream};
use crate::formats::budget::Budget;
use crate::formats::scalar::Scalar;
use crate::formats::scanner::is_index;
use crate::formats::xml::{unescape, Element, Tag};
use crate::formats::{is_finite, quoted, Column, Curves, Values, MAX_COLUMNS};
use crate::geometry::Point;
use crate::Result;
use rayon::prelude::*;
use std::borrow::Cow;

struct File<'a, 'b, 'c> {
    encoding: Encoding,
    /// The data after the XML, and whether they are in base 64.
    appended: Option<(&'a [u8], bool)>,
    budget: &'b mut Budget<'c>,
}

/// Reads the lines. Scalars on them, and the means of scalars on their points, become marks.
pub fn read(bytes: &[u8], budget: &mut Budget) -> Result<Curves> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes).trim_ascii_start();
    // Raw data may be appended, which are no text.
    let text = std::str::from_utf8(bytes).or_else(|end| std::str::from_utf8(&bytes[..end.valid_up_to()]));
    let root = Element::parse(text.unwrap_or(""), Some("AppendedData"), budget)?;
    let grid =
        root.child("PolyData").or(root.child("UnstructuredGrid")).filter(|_| root.tag.name == "VTKFile");
    let grid = grid.ok_or_else(|| {
        root.tag
            .error("a VTKFile of PolyData or an UnstructuredGrid", quoted(root.tag.get("type").unwrap_or("")))
    })?;
    let appended = root.child("AppendedData").and_then(|Element { tag, .. }| {
        Some((
            bytes[tag.so_far.len()..].trim_ascii_start().strip_prefix(b"_")?,
            tag.get("encoding") != Some("raw"),
        ))
    });
    let mut file = File { encoding: Encoding::of(&root.tag)?, appended, budget };
    let (mut curves, mut others, mut has_points) = (Curves::default(), 0usize, false);
    for piece in grid.children.iter().filter(|child| child.tag.name == "Piece") {
        has_points |= piece.tag.count("NumberOfPoints")?.is_some_and(|count| count > 0);
        let (lines, rest) = assemble(file.piece(piece)?, file.budget.job)?;
        others = others.saturating_add(rest);
        curves.append(lines).ok_or_else(|| piece.tag.error("the same arrays in each piece", "others"))?;
    }
    if curves.sizes.is_empty() && has_points {
        return Err(grid.tag.error("lines", "only points or faces"));
    }
    if let Some(array) = grid.child("FieldData").and_then(|field| named(field, DESCRIPTION).ok()) {
        curves.description = Some(file.strings(array)?.concat());
    }
    curves.warnings.extend(skipped(others));
    Ok(curves)
}

fn named<'a>(parent: &'a Element<'a>, name: &str) -> Result<&'a Element<'a>> {
    let found = parent.children.iter().find(|child| child.tag.get("Name") == Some(name));
    found.ok_or_else(|| parent.tag.error(format!("the array \"{name}\""), "none"))
}

fn child<'a>(parent: &'a Element<'a>, name: &str) -> Result<&'a Element<'a>> {
    parent.child(name).ok_or_else(|| parent.tag.error(format!("<{name}>"), "none"))
}

fn check_count(tag: &Tag, expected: usize, found: usize) -> Result<()> {
    let name = quoted(tag.get("Name").unwrap_or("Points"));
    (expected == found).then_some(()).ok_or_else(|| tag.error(format!("{expected} values of {name}"), found))
}

fn is_text(array: &Element) -> bool {
    array.tag.get("format").is_none_or(|format| format == "ascii")
}

fn scalar(tag: &Tag) -> Result<Scalar> {
    let name = tag.get("type").unwrap_or("");
    Scalar::named(name).ok_or_else(|| tag.error("a type of number", quoted(name)))
}

impl<'a> File<'a, '_, '_> {
    fn piece(&mut self, piece: &'a Element<'a>) -> Result<Dataset> {
        let count = |name: &str| piece.tag.count(name).map(Option::unwrap_or_default);
        let (points, listed) = (count("NumberOfPoints")?, piece.tag.count("NumberOfCells")?);
        let after = count("NumberOfPolys")?.saturating_add(count("NumberOfStrips")?);
        let mut data = Dataset { before: count("NumberOfVerts")?, after, ..Dataset::default() };
        let cells = listed.unwrap_or(count("NumberOfLines")?);
        if cells == 0 {
            return Ok(data);
        }
        data.points = Some(self.points(child(child(piece, "Points")?, "DataArray")?, points)?);
        let list = child(piece, if listed.is_some() { "Cells" } else { "Lines" })?;
        data.cells = self.cells(list, cells, points)?;
        if listed.is_some() {
            data.types = Some(self.counted(named(list, "types")?, cells)?);
        }
        data.point_data = self.columns(piece.child("PointData"), points)?;
        data.cell_data =
            self.columns(piece.child("CellData"), cells.saturating_add(data.before).saturating_add(after))?;
        Ok(data)
    }

    fn points(&mut self, array: &'a Element<'a>, count: usize) -> Result<Vec<Point<3>>> {
        let points: Vec<_> = if is_text(array) {
            self.counted(array, count.saturating_mul(3))?
                .chunks_exact(3)
                .map(|p| [p[0], p[1], p[2]])
                .collect()
        } else {
            let (scalar, bytes) = (scalar(&array.tag)?, self.bytes(array)?);
            check_count(&array.tag, count.saturating_mul(3), bytes.len() / scalar.size())?;
            scalar.rows(&bytes, self.encoding.big_endian, self.budget.job)?
        };
        match points.iter().position(|point| !is_finite(point)) {
            Some(bad) => Err(array.tag.error("finite points", format!("{:?} as point {bad}", points[bad]))),
            None => Ok(points),
        }
    }

    /// The offsets say where each cell ends.
    fn cells(&mut self, list: &'a Element<'a>, count: usize, points: usize) -> Result<Cells> {
        let (ends, connectivity) = (named(list, "offsets")?, named(list, "connectivity")?);
        let (mut offsets, indices) = (self.numbers(ends)?, self.numbers(connectivity)?);
        if offsets.len() == count || offsets.first() != Some(&0.0) {
            offsets.insert(0, 0.0);
        }
        check_count(&ends.tag, count, offsets.len() - 1)?;
        if offsets[count] != indices.len() as f64
            || !offsets.is_sorted()
            || offsets.iter().any(|k| k.fract() != 0.0)
        {
            return Err(ends.tag.error(format!("offsets that rise to {}", indices.len()), "others"));
        }
        if let Some(bad) = indices.iter().find(|&&k| !is_index(k, points)) {
            return Err(connectivity.tag.error(format!("indices of points below {points}"), bad));
        }
        Ok(Cells::new(offsets, indices))
    }

    /// The arrays of one component.
    fn columns(&mut self, section: Option<&'a Element<'a>>, rows: usize) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        for array in section.iter().flat_map(|section| &section.children) {
            let tag = &array.tag;
            if tag.count("NumberOfComponents")?.unwrap_or(1) != 1 || !tag.name.ends_with("Array") {
                continue;
            }
            if columns.len() == MAX_COLUMNS {
                return Err(tag.error(format!("at most {MAX_COLUMNS} arrays"), "more"));
            }
            let values = match tag.get("type") {
                Some("String") => {
                    let strings = self.strings(array)?;
                    check_count(tag, rows, strings.len())?;
                    Values::texts(strings)
                }
                Some("Bit") if is_text(array) => Values::numbers(self.counted(array, rows)?, true),
                Some("Bit") => {
                    let bytes = self.bytes(array)?;
                    check_count(tag, rows.div_ceil(8), bytes.len())?;
                    self.budget.hold(rows.saturating_mul(8))?;
                    Values::Integers((0..rows).map(|k| f64::from(bytes[k / 8] >> (7 - k % 8) & 1)).collect())
                }
                _ => Values::numbers(self.counted(array, rows)?, scalar(tag)?.is_whole()),
            };
            columns.push((unescape(tag.get("Name").unwrap_or("scalars")), values));
        }
        Ok(columns)
    }

    /// Strings end with NUL, and as text each of their bytes is a number.
    fn strings(&mut self, array: &'a Element<'a>) -> Result<Vec<String>> {
        let bytes = match is_text(array) {
            true => self.numbers(array)?.into_iter().map(|k| k as i64 as u8).collect(),
            false => self.bytes(array)?,
        };
        self.budget.hold(bytes.len().saturating_mul(size_of::<String>()))?;
        let strings = bytes.split_inclusive(|&b| b == 0);
        Ok(strings.map(|string| String::from_utf8_lossy(string).replace('\0', "")).collect())
    }

    fn counted(&mut self, array: &'a Element<'a>, count: usize) -> Result<Vec<f64>> {
        let values = self.numbers(array)?;
        check_count(&array.tag, count, values.len())?;
        Ok(values)
    }

    fn numbers(&mut self, array: &'a Element<'a>) -> Result<Vec<f64>> {
        if !is_text(array) {
            return scalar(&array.tag)?.decode(
                &self.bytes(array)?,
                self.encoding.big_endian,
                self.budget.job,
            );
        }
        let (mut blocks, mut rest, job) = (Vec::new(), array.text, self.budget.job);
        while !rest.is_empty() {
            let end = rest.bytes().skip(1 << 20).position(|b| b.is_ascii_whitespace());
            let block;
            (block, rest) = rest.split_at(end.map_or(rest.len(), |k| k + (1 << 20)));
            blocks.push(block);
        }
        let parse = |block: &&str| {
            job.check()?;
            let number =
                |word: &str| word.parse().map_err(|_| array.tag.error("numbers in this array", quoted(word)));
            block.split_ascii_whitespace().map(number).collect::<Result<Vec<f64>>>()
        };
        // The first error in the file is the one to report, whichever thread met it.
        let parsed: Vec<_> = blocks.par_iter().map(parse).collect();
        Ok(parsed.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }

    fn bytes(&mut self, array: &'a Element<'a>) -> Result<Cow<'a, [u8]>> {
        let tag = &array.tag;
        let stream = match tag.get("format") {
            Some("binary") => Stream::new(array.text.as_bytes(), true),
            Some("appended") => {
                let (data, base64) =
                    self.appended.ok_or_else(|| tag.error("AppendedData for this array", "none"))?;
                Stream::new(data.get(tag.count("offset")?.unwrap_or(0)..).unwrap_or(&[]), base64)
            }
            other => {
                return Err(tag.error("the format ascii, binary or appended", quoted(other.unwrap_or(""))))
            }
        };
        self.encoding.bytes(stream, tag, self.budget)
    }
}
