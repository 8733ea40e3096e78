//! A trace on each line: `x1 y1 x2 y2 ...` as in the node files of FracPaQ, or the same in 3D or after a label.

use super::number::{number, Evidence, Style};
use super::records::Records;
use super::{is_padding, Dialect, Report};
use crate::formats::{at_line, quoted};
use crate::{Job, Result};
use std::borrow::Cow;

/// The traces that could be read.
#[derive(Debug, Default)]
pub struct Traces {
    /// The coordinates of one vertex after another.
    pub coordinates: Vec<f64>,
    /// The label of each trace, if they have one.
    pub labels: Vec<String>,
    /// The number of vertices in each trace.
    pub sizes: Vec<usize>,
    /// The other lines.
    pub report: Report,
}

/// Reads a trace from each line. Empty fields and NaN may pad the end of a line.
pub fn read_traces(
    text: &str,
    dialect: Dialect,
    dimension: usize,
    labelled: bool,
    job: &Job,
) -> Result<Traces> {
    let (mut traces, mut evidence) = (Traces::default(), Evidence::default());
    let (mut records, mut fields, mut reported) =
        (Records::new(text, dialect.separator, dialect.skip), Vec::new(), 0);
    job.begin(text.len());
    while let Some(line) = records.read(&mut fields) {
        job.advance(records.at - reported)?;
        reported = records.at;
        if dialect.is_comment(&fields) {
            traces.report.comments.push(line);
            continue;
        }
        let (label, cells) = fields.split_at(usize::from(labelled));
        match coordinates(cells, line, dialect, dimension) {
            Ok(values) => {
                values.iter().zip(cells).for_each(|(value, cell)| evidence.add(value.1, cell, line));
                traces.coordinates.extend(values.iter().map(|value| value.0));
                traces.labels.extend(label.iter().map(|cell| cell.to_string()));
                traces.sizes.push(values.len() / dimension);
            }
            Err(cause) => traces.report.damage(line, cause),
        }
    }
    traces.report.decimal =
        if dialect.decimal.is_some() { dialect.decimal } else { evidence.decimal(dialect.separator)? };
    Ok(traces)
}

fn coordinates(
    fields: &[Cow<str>],
    line: usize,
    dialect: Dialect,
    dimension: usize,
) -> Result<Vec<(f64, Style)>> {
    let padding = fields.iter().rev().take_while(|cell| is_padding(cell)).count();
    let finite = |cell: &str| number(cell, dialect.decimal).filter(|(x, _)| x.is_finite());
    let cells = fields[..fields.len() - padding].iter();
    let values = cells.map(|cell| finite(cell).ok_or_else(|| at_line(line, "a number", quoted(cell))));
    let values = values.collect::<Result<Vec<_>>>()?;
    if values.len() % dimension != 0 {
        let expected = if dimension == 2 { "pairs of x and y" } else { "triples of x, y and z" };
        return Err(at_line(line, expected, format!("{} numbers", values.len())));
    }
    Ok(values)
}
