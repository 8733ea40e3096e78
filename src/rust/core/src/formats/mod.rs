//! Parsers and writers of the file formats that hold fibres and meshes.
//!
//! Every parser takes a whole file from memory, and allocates in proportion to its size whatever
//! its header claims. What a file can grow to beyond that, by compression or by copies, goes through a
//! [`Budget`]. A message gives the line or offset; the caller adds the file's name.

pub mod amira;
mod budget;
mod curve;
pub mod gzip;
pub mod mesh;
pub mod neurolucida;
pub mod obj;
pub mod raster;
pub mod roi;
pub mod rsml;
mod scalar;
mod scanner;
pub mod snt;
pub mod stl;
pub mod svg;
pub mod swc;
pub mod table;
pub mod tck;
#[cfg(test)]
mod tests;
pub mod text;
mod tree;
pub mod trk;
pub mod trx;
pub mod vtk;
pub mod workbook;
mod xml;
pub mod zip;

pub use budget::Budget;

use crate::geometry::Point;
use crate::{Error, Result};
use std::fmt::Display;

/// A missing number: a NaN with the payload by which statistical software tells it from 0/0.
pub const MISSING: f64 = f64::from_bits(0x7ff8_0000_0000_07a2);

/// The most columns of a table, or arrays of marks in another file.
pub const MAX_COLUMNS: usize = 2000;

/// The entries of a column.
#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    /// Any numbers.
    Numbers(Vec<f64>),
    /// Whole numbers that fit 32 bits, or [`MISSING`].
    Integers(Vec<f64>),
    /// Text, whose entry `i` is `levels[codes[i]]`.
    Text {
        /// An index for each entry.
        codes: Vec<u32>,
        /// The texts.
        levels: Vec<String>,
    },
}

impl Values {
    /// Numbers that a file declares or spells as `whole` become integers if they all fit.
    fn numbers(values: Vec<f64>, whole: bool) -> Self {
        let fits = |x: &f64| x.is_nan() || (x.fract() == 0.0 && x.abs() <= f64::from(i32::MAX));
        if whole && values.iter().all(fits) {
            Self::Integers(values)
        } else {
            Self::Numbers(values)
        }
    }

    fn texts(levels: Vec<String>) -> Self {
        Self::Text { codes: (0..levels.len() as u32).collect(), levels }
    }

    /// Adds entries; `None` if only one of the two holds text.
    fn append(&mut self, more: Self) -> Option<()> {
        match (&mut *self, more) {
            (Self::Text { codes, levels }, Self::Text { codes: next, levels: texts }) => {
                codes.extend(next.iter().map(|code| code + levels.len() as u32));
                levels.extend(texts);
            }
            (Self::Numbers(all), Self::Numbers(next) | Self::Integers(next))
            | (Self::Integers(all), Self::Integers(next)) => all.extend(next),
            (Self::Integers(all), Self::Numbers(next)) => *self = Self::Numbers([&all[..], &next].concat()),
            _ => return None,
        }
        Some(())
    }
}

/// The name and the entries of a column.
pub type Column = (String, Values);

/// The polylines of a file, in its order.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Curves {
    /// The vertices of one polyline after another.
    pub vertices: Vec<Point<3>>,
    /// The number of vertices in each polyline.
    pub sizes: Vec<usize>,
    /// Columns with an entry for each polyline.
    pub marks: Vec<Column>,
    /// The unit of length, where the file or its format states one.
    pub unit: Option<String>,
    /// What this library's writer said of the pattern.
    pub description: Option<String>,
    /// What was left out or assumed.
    pub warnings: Vec<String>,
    /// What was done as the format intends, but is worth knowing.
    pub notes: Vec<String>,
    /// Whether the polylines are the branches of the objects that the mark `tree` numbers.
    pub branched: bool,
    /// For each branch of a neuron: the centre of its soma, or [`MISSING`]; then its volume as cones from node to node,
    /// over that as a cylinder of its `radius`.
    pub neuron: Vec<[f64; 4]>,
    /// In a drawing, the sum of the y of its top and bottom edges, if it states them.
    pub page_height: Option<f64>,
}

/// Reads the polylines of a file in the named format. Formats of text alone must be in UTF-8.
pub fn read_curves(format: &str, bytes: &[u8], budget: &mut Budget) -> Result<Curves> {
    let job = budget.job;
    let text =
        || std::str::from_utf8(bytes).map_err(|end| at_offset(end.valid_up_to(), "UTF-8", "other bytes"));
    match format {
        "amira" => amira::read(bytes, job),
        "neurolucida" => neurolucida::read(text()?, job),
        "obj" => obj::read_lines(text()?, job),
        "roi" => roi::read(bytes, budget),
        "rsml" => rsml::read(text()?, budget),
        "snt" => snt::read(text()?, budget),
        "svg" => svg::read(text()?, budget),
        "swc" => swc::read(text()?, job),
        "tck" => tck::read(bytes, job),
        "trk" => trk::read(bytes, job),
        "trx" => trx::read(bytes, budget),
        "vtk" => vtk::read(bytes, job),
        "vtp" => vtk::read_xml(bytes, budget),
        other => Err(Error::input(format!("There is no format {}.", quoted(other)))),
    }
}

impl Curves {
    /// Adds polylines; `None` unless they have the same marks.
    fn append(&mut self, more: Self) -> Option<()> {
        if self.sizes.is_empty() {
            *self = more;
        } else if !more.sizes.is_empty() {
            self.marks.iter().map(|mark| &mark.0).eq(more.marks.iter().map(|mark| &mark.0)).then_some(())?;
            self.marks.iter_mut().zip(more.marks).try_for_each(|(mark, next)| mark.1.append(next.1))?;
            self.vertices.extend(more.vertices);
            self.sizes.extend(more.sizes);
        }
        Some(())
    }

    /// The corners of the bounding box, if there are polylines and each has edges, all of some length.
    pub fn tidy_bounds(&self) -> Option<[Point<3>; 2]> {
        let (mut bounds, mut rest) = ([*self.vertices.first()?; 2], &self.vertices[..]);
        for &size in &self.sizes {
            let (path, tail) = rest.split_at_checked(size)?;
            if size < 2 || path.windows(2).any(|edge| edge[0] == edge[1]) {
                return None;
            }
            for (point, k) in path.iter().flat_map(|point| (0..3).map(move |k| (point, k))) {
                (bounds[0][k], bounds[1][k]) = (bounds[0][k].min(point[k]), bounds[1][k].max(point[k]));
            }
            rest = tail;
        }
        Some(bounds)
    }
}

/// The mean over each of the consecutive runs of `sizes` values.
fn run_means(sizes: &[usize], mut values: impl Iterator<Item = f64>) -> Values {
    Values::Numbers(sizes.iter().map(|&n| values.by_ref().take(n).sum::<f64>() / n as f64).collect())
}

/// The start of a piece of a file, fit for a message.
fn quoted(found: &str) -> String {
    let shown: String = found.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    match (found.is_empty(), found.chars().nth(40)) {
        (true, _) => "nothing".into(),
        (_, Some(_)) => format!("\"{shown}...\""),
        _ => format!("\"{shown}\""),
    }
}

fn at_line(line: usize, expected: impl Display, found: impl Display) -> Error {
    Error::file(format!("at line {line}, expected {expected} but found {found}."))
}

fn at_offset(offset: usize, expected: impl Display, found: impl Display) -> Error {
    Error::file(format!("at byte offset {offset}, expected {expected} but found {found}."))
}

/// The `N` bytes at an offset that the caller has checked, with the least significant first.
#[inline]
fn ordered<const N: usize>(bytes: &[u8], at: usize, big_endian: bool) -> [u8; N] {
    let mut word = [0; N];
    word.copy_from_slice(&bytes[at..at + N]);
    if big_endian {
        word.reverse();
    }
    word
}

#[inline]
fn float32(bytes: &[u8], at: usize, big_endian: bool) -> f64 {
    f32::from_le_bytes(ordered(bytes, at, big_endian)).into()
}

fn is_finite(point: &Point<3>) -> bool {
    point.iter().all(|x| x.is_finite())
}
