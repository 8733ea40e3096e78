//! Small files of every format, whole and damaged.

mod drawings;
mod markup;
mod packed;
mod trees;

use super::table::{self, Dialect, Kind};
use super::*;
use crate::geometry::Fibres;
use crate::random::stream;
use crate::{Job, Result};
use rand::Rng;
use std::io::Write;

/// The polylines that every sample holds.
const LINES: [&[Point<3>]; 2] =
    [&[[0.0, 0.0, 0.0], [3.0, 4.0, 0.0], [3.0, 4.0, 12.0]], &[[1.0, 1.0, 1.0], [2.0, 3.0, 3.5]]];
const POINTS: &str = "0 0 0 3 4 0 3 4 12\n1 1 1 2 3 3.5\n";

fn floats(values: impl IntoIterator<Item = f64>, big_endian: bool) -> Vec<u8> {
    let encode = if big_endian { f32::to_be_bytes } else { f32::to_le_bytes };
    values.into_iter().flat_map(|x| encode(x as f32)).collect()
}

fn tck(big_endian: bool) -> Vec<u8> {
    let order = if big_endian { "BE" } else { "LE" };
    let mut bytes =
        format!("mrtrix tracks\ncount: 2\ndatatype: Float32{order}\nfile: . 70\nEND\n").into_bytes();
    bytes.resize(70, 0);
    let tracks = LINES.iter().flat_map(|line| line.concat().into_iter().chain([f64::NAN; 3]));
    [bytes, floats(tracks.chain([f64::INFINITY; 3]), big_endian)].concat()
}

/// A volume of 10³ voxels of 2 mm, whose first centre is at (-5, -5, -5) in the world.
fn trk(big_endian: bool, order: &[u8; 3]) -> Vec<u8> {
    let integer = |k: usize, size: usize| match big_endian {
        true => (k as u64).to_be_bytes()[8 - size..].to_vec(),
        false => (k as u64).to_le_bytes()[..size].to_vec(),
    };
    let matrix = [2, 0, 0, -5, 0, 2, 0, -5, 0, 0, 2, -5, 0, 0, 0, 1].map(f64::from);
    let mut bytes = vec![0; 1000];
    for (at, field) in [
        (0, b"TRACK".to_vec()),
        (6, integer(10, 2).repeat(3)),
        (12, floats([2.0; 3], big_endian)),
        (36, [integer(1, 2), b"fa".to_vec()].concat()),
        (238, [integer(1, 2), b"weight".to_vec()].concat()),
        (440, floats(matrix, big_endian)),
        (948, order.to_vec()),
        (988, [2, 2, 1000].map(|k| integer(k, 4)).concat()),
    ] {
        bytes[at..at + field.len()].copy_from_slice(&field);
    }
    for line in LINES {
        // The volume's corners are at -6 and 14.
        let stored =
            |p: &Point<3>| [0, 1, 2].map(|k| if order[k] == b"RAS"[k] { p[k] + 6.0 } else { 14.0 - p[k] });
        bytes.extend(integer(line.len(), 4));
        bytes.extend(floats(
            line.iter().flat_map(|p| stored(p).into_iter().chain([p[2]])).chain([7.0]),
            big_endian,
        ));
    }
    bytes
}

fn vtk_text(dataset: &str, cells: &str) -> Vec<u8> {
    format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET {dataset}\nPOINTS 5 float\n{POINTS}{cells}").into()
}

fn vtk_with_data() -> Vec<u8> {
    vtk_text(
        "POLYDATA",
        "METADATA\nCOMPONENT_NAMES\nx\n\n\nINFORMATION 0\n\nVERTICES 1 2\n1 0\nLINES 2 7\n3 0 1 2\n2 3 4\nCELL_DATA 3\nFIELD f 1\n\
         my%20kind 1 3 string\ndot\n\na%20b\nPOINT_DATA 5\nVECTORS v float\n0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n\
         SCALARS fa float\nLOOKUP_TABLE default\n1 2 6 1 2\n",
    )
}

fn vtk_written(marks: &[Column], description: &str) -> Vec<u8> {
    let (mut fibres, mut bytes) = (Fibres::default(), Vec::new());
    LINES.iter().for_each(|line| fibres.push(line));
    let mut sink = |block: &[u8]| bytes.write_all(block).map_err(|_| Error::file("full"));
    vtk::write(&fibres, marks, description, &mut sink, &Job::default()).unwrap();
    bytes
}

fn amira_graph() -> Vec<u8> {
    let header = "# Avizo 3D ASCII 3.0\ndefine EDGE 2\ndefine POINT 5\nParameters {\n Note \"a } and\n@1 \\\" more\",\n\
        Units {\n Coordinates \"nm\"\n }\n}\nEDGE { int NumEdgePoints } @1\n\
        POINT { float[3] EdgePointCoordinates } @2\nPOINT { float thickness } @3\n# Data section follows\n";
    format!("{header}@1\n3\n2\n@3\n1 2 6 1 2\n@2\n{POINTS}").into()
}

fn amira_lines() -> Vec<u8> {
    let header =
        "# AmiraMesh ASCII 1.0\ndefine Lines 7\nnVertices 5\nVertices { float[3] Coordinates } = @1\n\
        Lines { int LineIdx } =@2\n";
    format!("{header}@1 # places\n{POINTS}@2\n0 1 2 -1 3 4 -1\n").into()
}

const SWC: &str =
    "# two trees\n9 3 3 4 12 1 7\n7 3 3 4 0 2 2\n2 1 0 0 0 1 -1\n20 1 1 1 1 1 0\n21 2 2 3 3.5 1 20\n";
const OBJ: &str =
    "v 0 0 0\nv 3 4 0\nv 3 4 12\nv 1 1 1\nv 2 3 3.5\nl 1 2 \\\n 3\nl -2 -1\no a\nf 1/1 2//1 3 4\n";
const STL: &str = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\n\
    endloop\nendfacet\nendsolid a\n";
const CSV: &str = "a;0,5;1;\"x;\"\"y\"\n\n#no\na;2;1 200,5;7\r\nb;3;4\nTotal;5,5;1205,5;\n";

fn stl_binary() -> Vec<u8> {
    let facet = floats([0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0].map(f64::from), false);
    [&b"solid"[..], &[b' '; 75], &1u32.to_le_bytes(), &facet, &[0, 0]].concat()
}

type Reader = fn(&[u8], &Job) -> Result<Curves>;

fn samples() -> Vec<(Reader, Vec<u8>)> {
    let offsets = "LINES 3 5\nOFFSETS vtktypeint64\n0 3 5\nCONNECTIVITY vtktypeint64\n0 1 2 3 4\n";
    let grid = "CELLS 3 11\n3 0 1 2\n3 0 1 3\n2 3 4\nCELL_TYPES 3\n4 5 3\n";
    let names = Values::Text { codes: vec![0, 0], levels: vec!["steel".into()] };
    vec![
        (tck::read, tck(false)),
        (tck::read, tck(true)),
        (trk::read, trk(false, b"RAS")),
        (trk::read, trk(true, b"LPS")),
        (vtk::read, vtk_with_data()),
        (vtk::read, vtk_text("POLYDATA", offsets)),
        (vtk::read, vtk_text("UNSTRUCTURED_GRID", grid)),
        (vtk::read, vtk_written(&[("kind".into(), names)], "about")),
        (amira::read, amira_graph()),
        (amira::read, amira_lines()),
        (|bytes, job| swc::read(&text::decode(bytes, job)?.text, job), SWC.into()),
        (|bytes, job| obj::read_lines(&text::decode(bytes, job)?.text, job), OBJ.into()),
    ]
}

fn read_csv(bytes: &[u8], job: &Job) -> Result<table::Table> {
    let kinds =
        [Kind::Text, Kind::Coordinate, Kind::Coordinate, Kind::Any].map(|kind| ("name".to_owned(), kind));
    let dialect = Dialect { separator: b';', decimal: None, skip: 0, comments: true };
    let text = text::decode(bytes, job)?.text;
    table::head(&text, b' ', 1, 10, job)?;
    table::read_traces(&text, dialect, 2, false, job)?;
    table::read_traces(&text, dialect, 3, true, job)?;
    table::read_columns(&text, dialect, &kinds, true, job)
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Every truncation of a file, and seeded changes to its bytes and numbers.
fn damaged(bytes: &[u8], seed: usize) -> impl Iterator<Item = Vec<u8>> + '_ {
    let mut random = stream(8, seed as u64);
    let patches: [&[u8]; 9] = [
        b"99999999999",
        b"18446744073709551615",
        b"-1",
        b"0",
        b"\n",
        b"\"",
        b"\\\n",
        b"nan",
        b"\xff\xff\xff\x7f",
    ];
    let changes = (0..4000).map(move |_| {
        let mut copy = bytes.to_vec();
        for _ in 0..random.random_range(1..4) {
            let (at, patch) =
                (random.random_range(0..copy.len()), patches[random.random_range(0..patches.len())]);
            match random.random_range(0..4) {
                0 => copy[at] = random.random(),
                1 => _ = copy.remove(at),
                2 => _ = copy.splice(at..=at, patch.iter().copied()),
                _ => copy[at..].iter_mut().zip(patch).for_each(|(byte, new)| *byte = *new),
            }
        }
        copy
    });
    (0..bytes.len()).map(|length| bytes[..length].to_vec()).chain(changes)
}

/// A file that the tests of the R package share.
fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../../tests/testthat/formats-samples/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

const LIMIT: usize = 1 << 20;

fn read_as(format: &str, bytes: impl AsRef<[u8]>) -> Result<Curves> {
    read_curves(format, bytes.as_ref(), &mut Budget::new(LIMIT, &Job::default()))
}

fn lengths(vertices: &[Point<3>], sizes: &[usize]) -> Vec<f64> {
    let mut rest = vertices.iter();
    let length = |&size: &usize| {
        let line: Vec<_> = rest.by_ref().take(size).collect();
        line.windows(2)
            .map(|edge| (0..3).map(|k| (edge[1][k] - edge[0][k]).powi(2)).sum::<f64>().sqrt())
            .sum()
    };
    sizes.iter().map(length).collect()
}

fn mark<'a>(curves: &'a Curves, name: &str) -> &'a Values {
    &curves.marks.iter().find(|mark| mark.0 == name).unwrap().1
}

fn entries(values: &Values) -> Vec<String> {
    match values {
        Values::Numbers(all) | Values::Integers(all) => all.iter().map(f64::to_string).collect(),
        Values::Text { codes, levels } => codes.iter().map(|&k| levels[k as usize].clone()).collect(),
    }
}

/// Fails unless reading gave a located error, or polylines with a mark each and within the limit.
fn assert_sound(outcome: Result<Curves>) {
    match outcome {
        Err(error) => assert!(is_located(&error) || error.kind == crate::error::Kind::Limit, "{error}"),
        Ok(curves) => {
            assert_eq!(curves.sizes.iter().sum::<usize>(), curves.vertices.len());
            assert!(curves.vertices.iter().all(is_finite) && curves.vertices.capacity() <= LIMIT);
            assert!(curves.marks.iter().all(|mark| entries(&mark.1).len() == curves.sizes.len()));
        }
    }
}

fn is_located(error: &Error) -> bool {
    error.kind == crate::error::Kind::File
        && ["line ", "offset "].iter().any(|word| error.message.contains(word))
}

#[test]
fn every_format_gives_the_same_polylines() {
    for (k, (read, bytes)) in samples().into_iter().enumerate() {
        let curves = read(&bytes, &Job::default()).unwrap();
        assert_eq!((curves.vertices, curves.sizes), (LINES.concat(), vec![3, 2]), "sample {k}");
    }
}

#[test]
fn data_on_lines_and_the_means_of_data_on_points_become_marks() {
    let job = Job::default();
    let numbers = |name: &str, values: [f64; 2]| (name.to_owned(), Values::Numbers(values.into()));
    let marks = trk::read(&trk(true, b"RAS"), &job).unwrap().marks;
    assert_eq!(marks, [numbers("fa", [4.0, 2.25]), numbers("weight", [7.0, 7.0])]);
    let kinds = Values::Text { codes: vec![1, 2], levels: ["dot", "", "a b"].map(String::from).into() };
    let marks = vtk::read(&vtk_with_data(), &job).unwrap().marks;
    assert_eq!(marks, [("my kind".into(), kinds), numbers("fa", [3.0, 1.5])]);
    let graph = amira::read(&amira_graph(), &job).unwrap();
    assert_eq!((graph.marks, graph.unit), (vec![numbers("thickness", [3.0, 1.5])], Some("nm".into())));
}

#[test]
fn binary_vtk_strings_of_every_length_read_back() {
    for length in [0, 63, 64, 16_383, 16_384] {
        let text = "x".repeat(length);
        assert_eq!(vtk::read(&vtk_written(&[], &text), &Job::default()).unwrap().description, Some(text));
    }
}

#[test]
fn damaged_curves_give_a_located_error_or_a_sound_result_of_bounded_size() {
    for (k, (read, whole)) in samples().into_iter().enumerate() {
        for bytes in damaged(&whole, k) {
            match read(&bytes, &Job::default()) {
                Err(error) => assert!(is_located(&error), "{error}"),
                Ok(curves) => {
                    assert_eq!(curves.sizes.iter().sum::<usize>(), curves.vertices.len());
                    assert!(
                        curves.vertices.iter().all(is_finite) && curves.vertices.capacity() <= bytes.len()
                    );
                }
            }
        }
    }
}

#[test]
fn damaged_tables_meshes_and_gzip_give_a_located_error_or_a_result_of_bounded_size() {
    type Size = fn(&[u8], &Job) -> Result<usize>;
    let utf16: Vec<u8> = CSV.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases: [(Size, Vec<u8>); 5] = [
        (|bytes, job| Ok(read_csv(bytes, job)?.lines.len()), CSV.into()),
        (|bytes, job| Ok(read_csv(bytes, job)?.lines.len()), utf16),
        (|bytes, job| Ok(stl::read(bytes, job)?.pieces(job)?.len()), STL.into()),
        (|bytes, job| Ok(stl::read(bytes, job)?.pieces(job)?.len()), stl_binary()),
        (|bytes, job| Ok(gzip::unpack(bytes, 1000, job)?.len() / 4), gzipped(SWC.as_bytes())),
    ];
    for (k, (size, whole)) in cases.into_iter().enumerate() {
        assert!(size(&whole, &Job::default()).unwrap() > 0);
        for bytes in damaged(&whole, k) {
            assert!(
                size(&bytes, &Job::default()).map_or_else(|error| is_located(&error), |n| n <= bytes.len())
            );
        }
    }
}

#[test]
fn a_tractogram_that_is_cut_anywhere_is_refused() {
    for (read, bytes) in samples().into_iter().take(4) {
        assert!((0..bytes.len()).all(|length| read(&bytes[..length], &Job::default()).is_err()));
    }
}

#[test]
fn a_cancelled_job_stops_every_reader() {
    let job = Job::default();
    job.cancel();
    for (read, bytes) in samples() {
        assert_eq!(read(&bytes, &job).unwrap_err().kind, crate::error::Kind::Interrupted);
    }
}

#[test]
fn gzip_stops_at_the_limit() {
    let error = gzip::unpack(&gzipped(&vec![0; 5 << 20]), 1 << 20, &Job::default()).unwrap_err();
    assert_eq!(error.kind, crate::error::Kind::Limit);
}

#[test]
fn a_table_reports_every_line_that_is_not_plain_data() {
    let table = read_csv(CSV.as_bytes(), &Job::default()).unwrap();
    assert_eq!(table.columns[2], Values::Numbers(vec![1.0, 1200.5, 4.0]));
    let levels = ["x;\"y", "7", ""].map(String::from).into();
    assert_eq!(table.columns[3], Values::Text { codes: vec![0, 1, 2], levels });
    let report = table.report;
    assert_eq!(
        [table.lines, report.comments, report.short, report.summaries],
        [vec![1, 4, 5], vec![3], vec![5], vec![6]]
    );
}

#[test]
fn numbers_may_have_either_mark_and_proper_groups_of_thousands() {
    for cell in
        ["-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "\u{2212}1\u{a0}234,5", "-1'234.5", "-1,2345E+03"]
    {
        assert_eq!(table::parse_number(cell, None), Some(-1234.5), "{cell}");
    }
    for cell in ["", "-", "1,23.5", "1.2.3", "12 34", "0,123.5", "5 mm", "(2)", "2-"] {
        assert_eq!(table::parse_number(cell, None), None, "{cell}");
    }
    assert_eq!([b'.', b','].map(|mark| table::parse_number("1.250", Some(mark))), [Some(1.25), Some(1250.0)]);
}

#[test]
fn any_finite_number_reads_back_with_the_same_bits() {
    let mut random = stream(9, 0);
    for x in (0..20_000).map(|_| f64::from_bits(random.random())).filter(|x| x.is_finite()) {
        let mut text = Vec::new();
        table::push_number(&mut text, x);
        assert_eq!(table::parse_number(std::str::from_utf8(&text).unwrap(), None), Some(x));
    }
}

#[test]
fn the_triangles_of_a_concave_face_cover_it_once_from_any_first_corner() {
    let corners = "v 0 0 0\nv 3 0 0\nv 3 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf";
    for first in 0..6 {
        let face: String = (0..6).map(|k| format!(" {}", (first + k) % 6 + 1)).collect();
        let mesh = obj::read_faces(&format!("{corners}{face}"), &Job::default()).unwrap().0;
        let area = |[a, b, c]: [Point<3>; 3]| {
            ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() / 2.0
        };
        assert_eq!(mesh.faces.iter().map(|face| area(face.map(|k| mesh.vertices[k]))).sum::<f64>(), 5.0);
    }
}
