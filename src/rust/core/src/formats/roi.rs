//! ImageJ's regions of interest: one in a .roi file, or a set of them in a zip archive.
//!
//! A big-endian header of 64 bytes is followed by the coordinates, and then by a second header with the name.

use super::budget::Budget;
use super::curve::push_spline;
use super::scalar::unsigned;
use super::zip::members;
use super::{at_offset, float32, is_finite, quoted, Curves, Values};
use crate::geometry::Point;
use crate::{Error, Result};

// Offsets in the first header.
const VERSION: usize = 4;
const TYPE: usize = 6;
const TOP: usize = 8;
const LEFT: usize = 10;
const COUNT: usize = 16;
const ENDS: usize = 18;
const WIDTH: usize = 34;
const OPTIONS: usize = 50;
const POSITION: usize = 56;
const SECOND_HEADER: usize = 60;
const COORDINATES: usize = 64;

// Types, and bits of the options.
const LINE: usize = 3;
const FREE_LINE: usize = 4;
const POLYLINE: usize = 5;
const SPLINE: usize = 1;
const SUBPIXEL: usize = 128;

/// Marks that a file holds as 0 where they were not set.
const MARKS: [&str; 5] = ["width", "channel", "slice", "frame", "group"];

struct File<'a>(&'a [u8]);

#[derive(Default)]
struct Lines {
    curves: Curves,
    names: Vec<String>,
    marks: [Vec<f64>; 5],
    others: usize,
}

/// Reads the straight, segmented and freehand lines, in pixels from the top left corner of the image.
pub fn read(bytes: &[u8], budget: &mut Budget) -> Result<Curves> {
    let mut lines = Lines::default();
    if bytes.starts_with(b"PK") {
        for member in members(bytes, budget.job)? {
            let Some((stem, _)) =
                member.name.rsplit_once('.').filter(|name| name.1.eq_ignore_ascii_case("roi"))
            else {
                continue;
            };
            lines.add(&File(&member.unpack(budget)?), stem, budget).map_err(|error| match error.kind {
                crate::error::Kind::File => Error::file(format!("in {}, {error}", quoted(&member.name))),
                _ => error,
            })?;
        }
    } else {
        lines.add(&File(bytes), "", budget)?;
    }
    let Lines { mut curves, names, marks, others } = lines;
    if names.is_empty() {
        return Err(at_offset(
            TYPE,
            "a straight, segmented or freehand line",
            "only areas, angles or points",
        ));
    }
    if others > 0 {
        curves.warnings.push(format!("Skipped ROIs that are not lines: {others}."));
    }
    curves.marks.push(("name".into(), Values::texts(names)));
    let set = MARKS.iter().zip(marks).filter(|(_, values)| values.iter().any(|&x| x != 0.0));
    curves.marks.extend(set.map(|(&name, values)| (name.into(), Values::numbers(values, name != "width"))));
    curves.unit = Some("px".into());
    Ok(curves)
}

impl Lines {
    fn add(&mut self, file: &File, stem: &str, budget: &mut Budget) -> Result<()> {
        if !file.bytes(0, COORDINATES)?.starts_with(b"Iout") {
            return Err(at_offset(0, "\"Iout\", which starts an ImageJ ROI,", "something else"));
        }
        let points = match file.number(TYPE, 1)? {
            LINE => vec![file.point(ENDS, 4)?, file.point(ENDS + 8, 4)?],
            FREE_LINE | POLYLINE => file.polyline(budget)?,
            0..=10 => {
                self.others += 1;
                return Ok(());
            }
            other => return Err(at_offset(TYPE, "a type of ROI", other)),
        };
        let mut marks = [file.number(WIDTH, 2)?, 0, file.number(POSITION, 4)?, 0, 0].map(|k| k as f64);
        let mut name = String::new();
        let second = file.number(SECOND_HEADER, 4)?;
        if second > 0 && file.number(VERSION, 2)? >= 218 {
            let width = float32(file.bytes(second, 40)?, 36, true);
            let field = |at: usize, size: usize| file.number(second + at, size);
            let more = [field(4, 4)?, field(8, 4)?, field(12, 4)?, field(30, 1)?].map(|k| k as f64);
            for (mark, value) in
                marks.iter_mut().zip([width].into_iter().chain(more)).filter(|pair| pair.1 > 0.0)
            {
                *mark = value;
            }
            let letters = file.bytes(field(16, 4)?, field(20, 4)?.saturating_mul(2))?.chunks_exact(2);
            name = String::from_utf16_lossy(
                &letters.map(|pair| unsigned(pair, true) as u16).collect::<Vec<_>>(),
            );
        }
        self.names.push(if name.is_empty() { stem.into() } else { name.replace('\0', "") });
        self.marks.iter_mut().zip(marks).for_each(|(column, mark)| column.push(mark));
        self.curves.sizes.push(points.len());
        self.curves.vertices.extend(points);
        Ok(())
    }
}

impl File<'_> {
    fn bytes(&self, at: usize, size: usize) -> Result<&[u8]> {
        let found = self.0.get(at..).and_then(|rest| rest.get(..size));
        found.ok_or_else(|| at_offset(at, format!("{size} bytes"), "the end: the file is cut short"))
    }

    fn number(&self, at: usize, size: usize) -> Result<usize> {
        Ok(unsigned(self.bytes(at, size)?, true) as usize)
    }

    /// A point of two floats, the second of which lies `gap` bytes on.
    fn point(&self, at: usize, gap: usize) -> Result<Point<3>> {
        let bytes = self.bytes(at, gap + 4)?;
        let point = [float32(bytes, 0, true), float32(bytes, gap, true), 0.0];
        is_finite(&point)
            .then_some(point)
            .ok_or_else(|| at_offset(at, "a finite point", format!("{point:?}")))
    }

    /// All x come before all y: as whole pixels from the corner of the bounds, and then perhaps as floats.
    fn polyline(&self, budget: &mut Budget) -> Result<Vec<Point<3>>> {
        let count = match self.number(COUNT, 2)? {
            0 => self.number(ENDS, 4)?,
            count => count,
        };
        self.bytes(COORDINATES, count.saturating_mul(4))?;
        let (version, options) = (self.number(VERSION, 2)?, self.number(OPTIONS, 2)?);
        let spline = version >= 218 && options & SPLINE != 0 && count > 2;
        budget.hold(count.saturating_mul(size_of::<Point<3>>() * if spline { 256 } else { 2 }))?;
        // ImageJ lets a corner lie up to 5,000 pixels outside, which leaves the other numbers for large images.
        let corner =
            |at: usize| self.number(at, 2).map(|k| k as f64 - if k >= 60_536 { 65_536.0 } else { 0.0 });
        let (left, top) = (corner(LEFT)?, corner(TOP)?);
        let whole = |k: usize| self.number(COORDINATES + 2 * k, 2).map(|k| k as f64);
        let point = |k: usize| match version >= 222 && options & SUBPIXEL != 0 {
            true => self.point(COORDINATES + 4 * (count + k), 4 * count),
            false => Ok([left + whole(k)?, top + whole(count + k)?, 0.0]),
        };
        let points = (0..count).map(point).collect::<Result<Vec<_>>>()?;
        if !spline {
            return Ok(points);
        }
        let mut smooth = vec![points[0]];
        push_spline(&mut smooth, &points);
        Ok(smooth)
    }
}
