//! Binding of `fibrestat_core::formats`. A file's contents arrive as a raw vector.

use crate::convert::{dimension, fibres_from, field, indices_to, points_to, Fields};
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::formats::table::{self, Dialect, Kind, Report};
use fibrestat_core::formats::{amira, gzip, obj, stl, swc, tck, text, trk, vtk, Column, Values, MISSING};
use fibrestat_core::{memory, Error, Result};

fn bytes_from(raw: &Robj) -> Result<&[u8]> {
    raw.as_raw_slice().ok_or_else(|| Error::input("The contents of a file must be a raw vector."))
}

/// Contents that are about to be parsed, which takes several times their size.
fn contents_from(raw: &Robj) -> Result<&[u8]> {
    memory::check(5.0 * raw.len() as f64, None, "it", "Split it.")?;
    bytes_from(raw)
}

fn utf8(bytes: &[u8]) -> Result<&str> {
    std::str::from_utf8(bytes).map_err(|cause| Error::file(format!("{cause}.")))
}

fn texts_from(strings: &Robj) -> Vec<String> {
    strings.as_str_iter().map_or_else(Vec::new, |all| all.map(str::to_owned).collect())
}

fn integers_to(values: &[usize]) -> Robj {
    values.iter().map(|&k| k as i32).collect_robj()
}

/// A vector of numbers, or a list of `codes` and `levels`.
fn values_to(values: Values) -> Robj {
    match values {
        Values::Numbers(all) => all.into(),
        Values::Integers(all) => {
            all.iter().map(|&x| if x.is_nan() { i32::MIN } else { x as i32 }).collect_robj()
        }
        Values::Text { codes, levels } => {
            list!(codes = indices_to(codes.into_iter().map(|k| k as usize)), levels = levels).into()
        }
    }
}

fn values_from(column: &Robj) -> Values {
    if let Some(all) = column.as_real_slice() {
        return Values::Numbers(all.to_vec());
    }
    if let Some(all) = column.as_integer_slice() {
        return Values::Integers(
            all.iter().map(|&k| if k == i32::MIN { MISSING } else { k.into() }).collect(),
        );
    }
    Values::Text { codes: (0..column.len() as u32).collect(), levels: texts_from(column) }
}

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

#[extendr]
fn rs_gunzip(bytes: Robj, limit: f64, job: Robj) -> Robj {
    respond(|| {
        let bytes = bytes_from(&bytes)?;
        Ok(Raw::from_bytes(&run(&job, |job| gzip::unpack(bytes, limit as usize, job))?).into())
    })
}

#[extendr]
fn rs_decode(bytes: Robj, job: Robj) -> Robj {
    respond(|| {
        let stored = bytes_from(&bytes)?;
        let decoded = run(&job, |job| text::decode(stored, job))?;
        let unchanged = std::ptr::eq(decoded.text.as_bytes(), stored);
        let text = if unchanged { bytes.clone() } else { Raw::from_bytes(decoded.text.as_bytes()).into() };
        let doubtful_line = integers_to(decoded.doubtful_line.as_slice());
        Ok(list!(text = text, encoding = decoded.encoding, doubtful_line = doubtful_line).into())
    })
}

#[extendr]
fn rs_read_curves(bytes: Robj, format: &str, job: Robj) -> Robj {
    respond(|| {
        let bytes = contents_from(&bytes)?;
        let curves = run(&job, |job| match format {
            "tck" => tck::read(bytes, job),
            "trk" => trk::read(bytes, job),
            "vtk" => vtk::read(bytes, job),
            "swc" => swc::read(utf8(bytes)?, job),
            "obj" => Ok(obj::read(utf8(bytes)?, job)?.1),
            _ => amira::read(bytes, job),
        })?;
        let bounds = curves.tidy_bounds().map_or_else(|| ().into(), |corners| points_to(&corners));
        let (names, marks): (Vec<_>, Vec<_>) = curves.marks.into_iter().unzip();
        Ok(list!(
            vertices = points_to(&curves.vertices),
            sizes = integers_to(&curves.sizes),
            tidy_bounds = bounds,
            names = names,
            marks = List::from_values(marks.into_iter().map(values_to).collect::<Vec<_>>()),
            unit = Vec::from_iter(curves.unit),
            description = Vec::from_iter(curves.description),
            warnings = curves.warnings
        )
        .into())
    })
}

#[extendr]
fn rs_read_mesh(bytes: Robj, format: &str, job: Robj) -> Robj {
    respond(|| {
        let bytes = contents_from(&bytes)?;
        let (pieces, mesh) = run(&job, |job| {
            let mut mesh =
                if format == "obj" { obj::read(utf8(bytes)?, job)?.0 } else { stl::read(bytes, job)? };
            mesh.weld(job)?;
            Ok((mesh.pieces(job)?, mesh))
        })?;
        Ok(list!(
            vertices = points_to(&mesh.vertices),
            faces = RMatrix::new_matrix(mesh.faces.len(), 3, |i, k| mesh.faces[i][k] as i32 + 1),
            objects = indices_to(mesh.objects),
            pieces = indices_to(pieces),
            names = mesh.names
        )
        .into())
    })
}

#[extendr]
fn rs_table_head(text: Robj, dialect: Robj, count: i32, job: Robj) -> Robj {
    respond(|| {
        let (text, dialect) = (bytes_from(&text)?, dialect_from(&dialect)?);
        // The rows above the data fit in far less, and only this much then has to be checked.
        let start = text[..text.len().min(1 << 22)].utf8_chunks().next().map_or("", |chunk| chunk.valid());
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
            "text" => Kind::Text,
            _ => Kind::Any,
        });
        let columns: Vec<_> = texts_from(&names).into_iter().zip(kinds).collect();
        let table = run(&job, |job| table::read_columns(utf8(text)?, dialect, &columns, summaries, job))?;
        Ok(list!(
            columns = List::from_values(table.columns.into_iter().map(values_to).collect::<Vec<_>>()),
            lines = integers_to(&table.lines),
            report = report_to(table.report)
        )
        .into())
    })
}

#[extendr]
fn rs_read_traces(text: Robj, dialect: Robj, job: Robj) -> Robj {
    respond(|| {
        let (text, dialect) = (contents_from(&text)?, dialect_from(&dialect)?);
        let traces = run(&job, |job| table::read_traces(utf8(text)?, dialect, job))?;
        let (vertices, sizes) = (points_to(&traces.vertices), integers_to(&traces.sizes));
        Ok(list!(vertices = vertices, sizes = sizes, report = report_to(traces.report)).into())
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
fn rs_write_fibres(x: Robj, contents: Robj, path: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, contents: &Robj, path: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, path) = (fibres_from::<D>(x)?, utf8(bytes_from(path)?)?.as_ref());
        let values = field(contents, "columns")?.as_list().unwrap_or_default();
        let names = texts_from(&field(contents, "names")?);
        let columns: Vec<Column> =
            names.into_iter().zip(values.values().map(|all| values_from(&all))).collect();
        let write = if contents.text("format")? == "vtk" { vtk::write } else { table::write };
        let (description, packed) = (contents.text("description")?, contents.flag("gzip")?);
        run(job, |job| gzip::save(path, packed, |sink| write(&fibres, &columns, &description, sink, job)))?;
        Ok(().into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &contents, &path, &job)))
}

extendr_module! {
    mod formats;
    fn rs_gunzip;
    fn rs_decode;
    fn rs_read_curves;
    fn rs_read_mesh;
    fn rs_table_head;
    fn rs_read_table;
    fn rs_read_traces;
    fn rs_parse_numbers;
    fn rs_format_numbers;
    fn rs_write_fibres;
}
