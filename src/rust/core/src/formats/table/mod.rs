//! Delimited text: tables with columns, and lists of traces. The caller finds the header.

mod columns;
mod number;
mod plain;
mod records;
mod traces;
mod wkt;
mod write;
mod zigzag;

pub use columns::{read_columns, Kind, Table};
pub use number::{parse_number, push_number};
pub use traces::{read_traces, Traces};
pub use wkt::{read_wkt, Shapes};
pub use write::write;
pub use zigzag::zigzags;

use crate::{Error, Job, Result};
use records::{Fields, Records};

/// How the data of a file are written.
#[derive(Debug, Clone, Copy)]
pub struct Dialect {
    /// An ASCII character. A space stands for any run of spaces and tabs.
    pub separator: u8,
    /// A point or a comma; `None` to find out.
    pub decimal: Option<u8>,
    /// The number of lines above the data.
    pub skip: usize,
    /// Whether a line that starts with `#` is a comment.
    pub comments: bool,
}

/// The lines that were not read as they stand.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    /// Comments.
    pub comments: Vec<usize>,
    /// Totals and the like below the data.
    pub summaries: Vec<usize>,
    /// Rows that were read although they lack their last fields.
    pub short: Vec<usize>,
    /// Rows that could not be read.
    pub damaged: Vec<usize>,
    /// What is wrong with the first of those.
    pub cause: Option<Error>,
    /// The decimal mark, if any coordinate has one.
    pub decimal: Option<u8>,
}

impl Report {
    fn damage(&mut self, line: usize, cause: Error) {
        self.damaged.push(line);
        self.cause.get_or_insert(cause);
    }
}

impl Dialect {
    /// Comments and code fences, but not a spreadsheet's errors such as #N/A and #REF!.
    fn is_comment(&self, fields: &Fields) -> bool {
        let first = fields[0].as_ref();
        let is_error = || first == "#N/A" || (first.ends_with(['!', '?']) && !first.contains(' '));
        (self.comments && first.starts_with('#') && !is_error())
            || (fields.len() == 1 && first.starts_with("```"))
    }
}

/// The first records that are not blank, each with its line, and with long fields cut short.
pub fn head(
    text: &str,
    separator: u8,
    skip: usize,
    count: usize,
    job: &Job,
) -> Result<Vec<(usize, Vec<String>)>> {
    let (mut records, mut fields, mut rows) = (Records::new(text, separator, skip), Vec::new(), Vec::new());
    while let Some(line) = records.read(&mut fields).filter(|_| rows.len() < count) {
        job.check()?;
        let cells = fields[..filled(&fields)].iter().take(super::MAX_COLUMNS + 1);
        rows.push((line, cells.map(|field| field.trim().chars().take(200).collect()).collect()));
    }
    Ok(rows)
}

/// The number of fields without the empty ones at the end.
#[inline]
fn filled(fields: &Fields) -> usize {
    fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
}

/// Whether a cell may fill up a row after the last vertex of its curve.
fn is_padding(cell: &str) -> bool {
    is_missing(cell) || cell.eq_ignore_ascii_case("nan") || cell == "#N/A"
}

fn is_missing(cell: &str) -> bool {
    ["", "na", "n/a", "null", "-"].iter().any(|word| cell.trim().eq_ignore_ascii_case(word))
}
