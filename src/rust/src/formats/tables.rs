//! Binding of `fibrestat_core::formats::table`, and of workbooks.

use super::{bytes_from, contents_from, integers_to, texts_from, utf8, values_to};
use crate::convert::{columns_to, field, indices_to, Fields};
use crate::pages::unfilled;
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::formats::table::{self, Dialect, Kind, Report};
use fibrestat_core::formats::{workbook, Budget, Values, MISSING};
use fibrestat_core::{Error, Result};
use rayon::prelude::*;

fn dialect_from(dialect: &Robj) -> Result<Dialect> {
    Ok(Dialect {
        separator: dialect.text("sep")?.bytes().next().unwrap_or(b' '),
        decimal: dialect.text("decimal")?.bytes().next(),
        skip: dialect.count("skip")?,
        comments: dialect.flag("comments")?,
    })
}

fn report_to(report: Report) -> Robj {
    list!(
        comments = integers_to(&report.comments),
        summaries = integers_to(&report.summaries),
        short = integers_to(&report.short),
        damaged = integers_to(&report.damaged),
        cause = report.cause.map(|cause| cause.message).unwrap_or_default(),
        decimal = report.decimal.map(|mark| char::from(mark).to_string()).unwrap_or_default()
    )
    .into()
}

/// Increasing numbers; or, if they have no gaps, a list of the first and the last.
fn lines_to(lines: &[usize]) -> Robj {
    match *lines {
        [first, .., last] if last - first + 1 == lines.len() => list!(first as i32, last as i32).into(),
        _ => integers_to(lines),
    }
}

/// Some vectors of one length, end to end. Most of the time goes to touching fresh memory, so the threads share that.
fn joined(columns: &[&[f64]], job: &Robj) -> Result<Robj> {
    const STRETCH: usize = 1 << 17;
    let rows = columns.first().map_or(0, |first| first.len());
    let mut all = unfilled(Rtype::Doubles, rows * columns.len());
    let room = if rows > 0 { all.as_real_slice_mut().unwrap_or_default() } else { &mut [] };
    let stretches = room
        .chunks_mut(rows.max(1))
        .zip(columns)
        .flat_map(|(to, from)| to.chunks_mut(STRETCH).zip(from.chunks(STRETCH)));
    let (stretches, copy) =
        (stretches.collect::<Vec<_>>(), |(to, from): (&mut [f64], &[f64])| to.copy_from_slice(from));
    if rows > STRETCH {
        run(job, |job| {
            stretches.into_par_iter().for_each(copy);
            job.check()
        })?;
    } else {
        stretches.into_iter().for_each(copy);
    }
    Ok(all)
}

/// The entries of the matrix that has these `columns`, which are doubles.
#[extendr]
fn rs_join_columns(columns: List, job: Robj) -> Robj {
    respond(|| {
        let columns: Vec<Robj> = columns.values().collect();
        let slices: Option<Vec<&[f64]>> = columns.iter().map(Robj::as_real_slice).collect();
        let even = slices.filter(|all| all.iter().all(|column| column.len() == all[0].len()));
        joined(&even.ok_or_else(|| Error::input("The columns of coordinates differ in length."))?, &job)
    })
}

#[extendr]
fn rs_table_head(text: Robj, dialect: Robj, count: i32, job: Robj) -> Robj {
    respond(|| {
        let (text, dialect) = (bytes_from(&text)?, dialect_from(&dialect)?);
        // The rows above the data fit in far less, and only this much then has to be checked.
        let start = &text[..text.len().min(1 << 22)];
        let start = std::str::from_utf8(start).or_else(|cut| utf8(&start[..cut.valid_up_to()]))?;
        let rows = run(&job, |job| table::head(start, dialect.separator, dialect.skip, count as usize, job))?;
        let (lines, cells): (Vec<_>, Vec<_>) =
            rows.into_iter().map(|(line, row)| (line, Robj::from(row))).unzip();
        Ok(list!(lines = integers_to(&lines), cells = List::from_values(cells)).into())
    })
}

#[extendr]
fn rs_read_table(text: Robj, dialect: Robj, names: Robj, kinds: Robj, summaries: bool, job: Robj) -> Robj {
    respond(|| {
        let (text, dialect) = (contents_from(&text)?, dialect_from(&dialect)?);
        let kinds = texts_from(&kinds).into_iter().map(|kind| match kind.as_str() {
            "coordinate" => Kind::Coordinate,
            "optional" => Kind::Optional,
            "text" => Kind::Text,
            _ => Kind::Any,
        });
        let columns: Vec<_> = texts_from(&names).into_iter().zip(kinds).collect();
        let table = run(&job, |job| table::read_columns(utf8(text)?, dialect, &columns, summaries, job))?;
        let column = |values: Values| match values {
            Values::Numbers(all) => joined(&[&all], &job),
            other => Ok(values_to(other)),
        };
        Ok(list!(
            columns = List::from_values(table.columns.into_iter().map(column).collect::<Result<Vec<_>>>()?),
            lines = lines_to(&table.lines),
            report = report_to(table.report)
        )
        .into())
    })
}

#[extendr]
fn rs_read_traces(text: Robj, dialect: Robj, in_space: bool, labelled: bool, job: Robj) -> Robj {
    respond(|| {
        let (text, dialect) = (contents_from(&text)?, dialect_from(&dialect)?);
        let width = 2 + usize::from(in_space);
        let traces = run(&job, |job| table::read_traces(utf8(text)?, dialect, width, labelled, job))?;
        let values = traces.coordinates;
        Ok(list!(
            vertices = RMatrix::new_matrix(values.len() / width, width, |i, k| values[i * width + k]),
            sizes = integers_to(&traces.sizes),
            labels = traces.labels,
            report = report_to(traces.report)
        )
        .into())
    })
}

// R's own conversions between numbers and text are not correctly rounded on every platform.
#[extendr]
fn rs_parse_numbers(cells: Robj, decimal: &str) -> Robj {
    let parse = |cell: &String| table::parse_number(cell, decimal.bytes().next()).unwrap_or(MISSING);
    respond(|| Ok(texts_from(&cells).iter().map(parse).collect_robj()))
}

#[extendr]
fn rs_format_numbers(values: &[f64]) -> Robj {
    let format = |&x: &f64| {
        let mut text = Vec::new();
        table::push_number(&mut text, x);
        String::from_utf8_lossy(&text).into_owned()
    };
    respond(|| Ok(values.iter().map(format).collect::<Vec<_>>().into()))
}

#[extendr]
fn rs_read_wkt(cells: Robj, job: Robj) -> Robj {
    respond(|| {
        let cells: Vec<&str> = cells.as_str_iter().map_or_else(Vec::new, Iterator::collect);
        let shapes = run(&job, |job| table::read_wkt(&cells, &mut Budget::new(usize::MAX, job)))?;
        let width = if shapes.planar || shapes.vertices.is_empty() { 2 } else { 3 };
        Ok(list!(
            vertices = RMatrix::new_matrix(shapes.vertices.len(), width, |i, k| shapes.vertices[i][k]),
            sizes = integers_to(&shapes.sizes),
            owners = indices_to(shapes.owners),
            damaged = indices_to(shapes.damaged),
            cause = shapes.cause.unwrap_or_default()
        )
        .into())
    })
}

/// The parts of a raw geometry that zigzag.
#[extendr]
fn rs_zigzags(geometry: Robj, job: Robj) -> Robj {
    respond(|| {
        let (vertices, starts) = (field(&geometry, "vertices")?, field(&geometry, "starts")?);
        let parts = vertices.as_real_slice().zip(starts.as_integer_slice());
        let (values, starts) = parts.ok_or_else(|| Error::input("The geometry is damaged."))?;
        let axes: Vec<_> = values.chunks(vertices.nrows().max(1)).collect();
        let starts: Vec<_> = starts.iter().map(|&k| k as usize).collect();
        Ok(indices_to(run(&job, |job| table::zigzags(&axes, &starts, job))?))
    })
}

#[extendr]
fn rs_survey_workbook(bytes: Robj, limit: f64, job: Robj) -> Robj {
    respond(|| {
        let bytes = bytes_from(&bytes)?;
        let sheets = run(&job, |job| workbook::survey(bytes, &mut Budget::new(limit as usize, job)))?;
        let sheet = |(name, survey): (String, workbook::Survey)| {
            let (places, errors): (Vec<_>, Vec<_>) = survey.errors.into_iter().unzip();
            let places: Vec<_> = places.iter().map(|place| place.map(|k| k as f64)).collect();
            let extent = columns_to(["rows", "columns"], &[survey.extent.map(|k| k as f64)]);
            list!(
                name = name,
                cells = survey.cells as f64,
                extent = extent,
                places = columns_to(["row", "column"], &places),
                errors = errors
            )
        };
        Ok(List::from_values(sheets.into_iter().map(sheet).collect::<Vec<_>>()).into())
    })
}

#[extendr]
fn rs_read_spreadsheet(text: Robj, limit: f64, job: Robj) -> Robj {
    respond(|| {
        let text = utf8(contents_from(&text)?)?;
        let sheets = run(&job, |job| workbook::spreadsheet(text, &mut Budget::new(limit as usize, job)))?;
        let sheet =
            |(name, text): (String, String)| list!(name = name, text = Raw::from_bytes(text.as_bytes()));
        Ok(List::from_values(sheets.into_iter().map(sheet).collect::<Vec<_>>()).into())
    })
}

extendr_module! {
    mod tables;
    fn rs_table_head;
    fn rs_read_table;
    fn rs_join_columns;
    fn rs_read_traces;
    fn rs_parse_numbers;
    fn rs_format_numbers;
    fn rs_read_wkt;
    fn rs_zigzags;
    fn rs_survey_workbook;
    fn rs_read_spreadsheet;
}
