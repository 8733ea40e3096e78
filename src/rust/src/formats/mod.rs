//! Binding of `fibrestat_core::formats`. A file's contents arrive as a raw vector.

mod tables;

use crate::convert::{dimension, fibres_from, field, indices_to, points_to, Fields};
use crate::pages::unfilled;
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::formats::{gzip, obj, read_curves, stl, table, text, trx, vtk, zip};
use fibrestat_core::formats::{Budget, Column, Curves, Values, MISSING};
use fibrestat_core::{memory, Error, Result};
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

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

/// A path from `native_path()`: its own bytes on Unix, whatever the locale, and UTF-8 on Windows.
pub fn path_from(raw: &Robj) -> Result<PathBuf> {
    let bytes = raw.as_str().map_or_else(|| bytes_from(raw), |text| Ok(text.as_bytes()))?;
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = utf8(bytes)?;
    Ok(name.into())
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

/// The first `size` bytes of a file, which must have so many.
#[extendr]
fn rs_file_bytes(path: Robj, size: f64, job: Robj) -> Robj {
    respond(|| {
        let failed = |cause: io::Error| match cause.kind() {
            io::ErrorKind::UnexpectedEof => Error::file("it became shorter while it was read. Try again."),
            _ => Error::file(format!("{cause}.")),
        };
        let mut file = File::open(path_from(&path)?).map_err(failed)?;
        let mut bytes = unfilled(Rtype::Raw, size as usize);
        let room = if size > 0.0 { bytes.as_raw_slice_mut().unwrap_or_default() } else { &mut [] };
        run(&job, |job| {
            job.begin(room.len());
            room.chunks_mut(1 << 24).try_for_each(|stretch| {
                file.read_exact(stretch).map_err(failed)?;
                job.advance(stretch.len())
            })
        })?;
        Ok(bytes)
    })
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

fn curves_to(curves: Curves) -> Robj {
    let bounds = curves.tidy_bounds().map_or_else(|| ().into(), |corners| points_to(&corners));
    let (names, marks): (Vec<_>, Vec<_>) = curves.marks.into_iter().unzip();
    list!(
        vertices = points_to(&curves.vertices),
        sizes = integers_to(&curves.sizes),
        tidy_bounds = bounds,
        names = names,
        marks = List::from_values(marks.into_iter().map(values_to).collect::<Vec<_>>()),
        unit = Vec::from_iter(curves.unit),
        description = Vec::from_iter(curves.description),
        warnings = curves.warnings,
        notes = curves.notes,
        branched = curves.branched,
        neuron = points_to(&curves.neuron),
        page_height = Vec::from_iter(curves.page_height)
    )
    .into()
}

#[extendr]
fn rs_read_curves(bytes: Robj, format: &str, limit: f64, job: Robj) -> Robj {
    respond(|| {
        let bytes = contents_from(&bytes)?;
        run(&job, |job| read_curves(format, bytes, &mut Budget::new(limit as usize, job))).map(curves_to)
    })
}

/// A TRX file that is a folder: the contents of each file in it, by its path.
#[extendr]
fn rs_read_trx_folder(files: List, limit: f64, job: Robj) -> Robj {
    respond(|| {
        let files: Vec<_> = files.iter().collect();
        let loose =
            files.iter().map(|(name, bytes)| Ok(zip::Member::loose(name.to_string(), bytes_from(bytes)?)));
        let members = loose.collect::<Result<Vec<_>>>()?;
        run(&job, |job| trx::read_members(&members, &mut Budget::new(limit as usize, job))).map(curves_to)
    })
}

#[extendr]
fn rs_zip_members(bytes: Robj, job: Robj) -> Robj {
    respond(|| {
        let bytes = bytes_from(&bytes)?;
        let members = run(&job, |job| zip::members(bytes, job))?;
        let (names, sizes): (Vec<_>, Vec<_>) =
            members.into_iter().map(|file| (file.name, file.size as f64)).unzip();
        Ok(list!(names = names, sizes = sizes).into())
    })
}

/// The contents of the members that `wanted$members` numbers as `rs_zip_members()` lists them.
#[extendr]
fn rs_zip_unpack(bytes: Robj, wanted: Robj, job: Robj) -> Robj {
    respond(|| {
        let (bytes, numbers, limit) =
            (bytes_from(&bytes)?, wanted.numbers("members")?, wanted.count("limit")?);
        let contents = run(&job, |job| {
            let (members, mut budget) = (zip::members(bytes, job)?, Budget::new(limit, job));
            let chosen = numbers.iter().filter_map(|&k| members.get((k - 1.0) as usize));
            chosen.map(|member| member.unpack(&mut budget)).collect::<Result<Vec<_>>>()
        })?;
        Ok(List::from_values(contents.iter().map(|own| Raw::from_bytes(own).into()).collect::<Vec<Robj>>())
            .into())
    })
}

#[extendr]
fn rs_read_mesh(bytes: Robj, format: &str, job: Robj) -> Robj {
    respond(|| {
        let bytes = contents_from(&bytes)?;
        let (pieces, mesh, warnings) = run(&job, |job| {
            let (mut mesh, warnings) = match format {
                "obj" => obj::read_faces(utf8(bytes)?, job)?,
                _ => (stl::read(bytes, job)?, Vec::new()),
            };
            mesh.weld(job)?;
            Ok((mesh.pieces(job)?, mesh, warnings))
        })?;
        Ok(list!(
            vertices = points_to(&mesh.vertices),
            faces = RMatrix::new_matrix(mesh.faces.len(), 3, |i, k| mesh.faces[i][k] as i32 + 1),
            objects = indices_to(mesh.objects),
            pieces = indices_to(pieces),
            names = mesh.names,
            warnings = warnings
        )
        .into())
    })
}

#[extendr]
fn rs_write_fibres(x: Robj, contents: Robj, path: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, contents: &Robj, path: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, path) = (fibres_from::<D>(x)?, &path_from(path)?);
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
    use tables;
    fn rs_file_bytes;
    fn rs_gunzip;
    fn rs_decode;
    fn rs_read_curves;
    fn rs_read_mesh;
    fn rs_read_trx_folder;
    fn rs_zip_members;
    fn rs_zip_unpack;
    fn rs_write_fibres;
}
