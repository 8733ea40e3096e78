//! Files that other libraries wrote, in the formats that are binary, compressed or XML.

use super::*;
use crate::error::Kind::{Interrupted, Limit};

const IN_SPACE: [(&str, &str); 12] = [
    ("vtp", "text.vtp"),
    ("vtp", "binary.vtp"),
    ("vtp", "binary-zlib.vtp"),
    ("vtp", "appended-zlib.vtp"),
    ("vtp", "raw.vtp"),
    ("vtp", "raw-lz4.vtp"),
    ("vtp", "grid.vtu"),
    ("vtk", "bytes.vtk"),
    ("trx", "stored.trx"),
    ("trx", "deflated.trx"),
    ("amira", "little.am"),
    ("amira", "big.am"),
];
const OTHERS: [(&str, &str); 4] =
    [("roi", "RoiSet.zip"), ("roi", "spline.roi"), ("svg", "drawing.svg"), ("neurolucida", "cell.asc")];

type Files = Vec<(String, Vec<u8>)>;

fn unzipped(name: &str) -> Files {
    let (bytes, job) = (sample(name), Job::default());
    let contents = |member: &zip::Member| member.unpack(&mut Budget::new(LIMIT, &job)).unwrap().into();
    zip::members(&bytes, &job).unwrap().iter().map(|member| (member.name.clone(), contents(member))).collect()
}

/// An archive of deflated members, whose sizes and places are all in the 64-bit extension.
fn zipped(files: &Files) -> Vec<u8> {
    let fields = |fields: &[(usize, usize)]| -> Vec<u8> {
        fields
            .iter()
            .flat_map(|&(value, size)| (value as u128).to_le_bytes().into_iter().take(size))
            .collect()
    };
    let (mut bytes, mut directory, all) = (Vec::new(), Vec::new(), 0xffff_ffff);
    for (name, contents) in files {
        let (mut sum, whole) = (flate2::Crc::new(), gzipped(contents));
        let packed = &whole[10..whole.len() - 8];
        sum.update(contents);
        let facts = fields(&[
            (45, 2),
            (0, 2),
            (8, 2),
            (0, 4),
            (sum.sum() as usize, 4),
            (all, 4),
            (all, 4),
            (name.len(), 2),
        ]);
        let extra = fields(&[(1, 2), (24, 2), (contents.len(), 8), (packed.len(), 8), (bytes.len(), 8)]);
        let rest = fields(&[(extra.len(), 2), (0, 10), (all, 4)]);
        directory.extend([b"PK\x01\x02\0\0", &facts[..], &rest, name.as_bytes(), &extra].concat());
        bytes.extend([b"PK\x03\x04", &facts[..], &[0, 0], name.as_bytes(), packed].concat());
    }
    let record = fields(&[
        (44, 8),
        (0, 12),
        (files.len(), 8),
        (files.len(), 8),
        (directory.len(), 8),
        (bytes.len(), 8),
    ]);
    let locator = fields(&[(0, 4), (bytes.len() + directory.len(), 8), (1, 4)]);
    [
        &bytes,
        &directory,
        &b"PK\x06\x06"[..],
        &record,
        b"PK\x06\x07",
        &locator,
        b"PK\x05\x06",
        &[255; 16],
        &[0, 0],
    ]
    .concat()
}

fn with(mut files: Files, name: &str, contents: Vec<u8>) -> Files {
    files.retain(|file| file.0 != name);
    files.push((name.into(), contents));
    files
}

#[test]
fn every_encoding_gives_the_same_polylines_and_marks() {
    for (format, name) in IN_SPACE {
        let curves = read_as(format, sample(name)).unwrap();
        assert_eq!((&curves.vertices, &curves.sizes), (&LINES.concat(), &vec![3, 2]), "{name}");
        assert_eq!(
            (entries(mark(&curves, "fa")), curves.warnings.len()),
            (vec!["3".into(), "1.5".into()], 0)
        );
        if format.starts_with("vt") {
            assert_eq!(mark(&curves, "label"), &Values::Integers(vec![51.0, 200.0]), "{name}");
            assert_eq!(entries(mark(&curves, "kind")), ["stéel", "a b"], "{name}");
            assert_eq!(entries(mark(&curves, "cut")), ["0", "1"], "{name}");
        }
    }
    assert_eq!(read_as("amira", sample("big.am")).unwrap().unit.unwrap(), "µm");
}

#[test]
fn the_pieces_of_a_vtk_file_follow_each_other() {
    let text = String::from_utf8(sample("binary.vtp")).unwrap();
    let piece = &text[text.find("<Piece").unwrap()..text.find("</PolyData>").unwrap()];
    let curves = read_as("vtp", text.replace(piece, &piece.repeat(2))).unwrap();
    assert_eq!(curves.vertices, LINES.concat().repeat(2));
    assert_eq!(entries(mark(&curves, "kind")), ["stéel", "a b", "stéel", "a b"]);
}

#[test]
fn trx_offsets_may_lack_their_end_and_groups_may_overlap() {
    let offsets = [0u64, 3].map(u64::to_le_bytes).concat();
    let curves = read_as("trx", zipped(&with(unzipped("stored.trx"), "offsets.uint64", offsets))).unwrap();
    assert_eq!((&curves.sizes, curves.warnings.len()), (&vec![3, 2], 0));
    assert_eq!(entries(mark(&curves, "bundle")), ["both", "both+short"]);
    assert_eq!(entries(mark(&curves, "weight")), ["7", "8"]);
}

#[test]
fn every_half_precision_number_follows_its_definition() {
    let bytes: Vec<u8> = (0..0x7c00u16).flat_map(|bits| (bits | 0x8000).to_be_bytes()).collect();
    for (bits, x) in (0..).zip(scalar::Scalar::F16.decode(&bytes, true, &Job::default()).unwrap()) {
        let (exponent, fraction): (i32, _) = (bits / 1024, f64::from(bits % 1024) / 1024.0);
        assert_eq!(-x, (f64::from(exponent > 0) + fraction) * 2f64.powi(exponent.max(1) - 15));
    }
}

#[test]
fn a_track_of_no_points_keeps_its_place() {
    let mut bytes = trk(false, b"RAS");
    bytes[988] = 3;
    bytes.splice(1000..1000, [0; 8]);
    assert_eq!(read_as("trk", bytes).unwrap().sizes, [0, 3, 2]);
}

#[test]
fn damage_gives_a_located_error_or_a_sound_result() {
    for (k, (format, name)) in IN_SPACE.into_iter().chain(OTHERS).enumerate() {
        damaged(&sample(name), k).for_each(|bytes| assert_sound(read_as(format, bytes)));
    }
    damaged(&zipped(&unzipped("stored.trx")), 0).for_each(|bytes| assert_sound(read_as("trx", bytes)));
}

#[test]
fn damage_that_a_checksum_does_not_catch_does_no_more() {
    let (files, job) = (unzipped("deflated.trx"), Job::default());
    for (k, (_, whole)) in files.iter().enumerate() {
        // The damage needs a few bytes to work on.
        for bytes in damaged(whole, k).take(if whole.len() > 3 { 1500 } else { whole.len() }) {
            let loose = |(i, file): (usize, &(String, _))| {
                zip::Member::loose(file.0.clone(), if i == k { &bytes } else { &files[i].1 })
            };
            let members: Vec<_> = files.iter().enumerate().map(loose).collect();
            assert_sound(trx::read_members(&members, &mut Budget::new(LIMIT, &job)));
        }
    }
    for (k, (_, whole)) in unzipped("RoiSet.zip").iter().enumerate() {
        damaged(whole, k).for_each(|bytes| assert_sound(read_as("roi", bytes)));
    }
}

#[test]
fn a_damaged_workbook_gives_a_located_error_or_sheets_within_the_limit() {
    let job = Job::default();
    let check = |size: Result<usize>| {
        assert!(size.map_or_else(|e| is_located(&e) || e.kind == Limit, |n| n <= 2 * LIMIT))
    };
    for bytes in damaged(&sample("graph.xml"), 0) {
        let sheets = workbook::spreadsheet(&String::from_utf8_lossy(&bytes), &mut Budget::new(LIMIT, &job));
        check(sheets.map(|sheets| sheets.iter().map(|sheet| sheet.1.len()).sum()));
    }
    let (name, whole) =
        unzipped("chart.xlsx").into_iter().find(|file| file.0.contains("worksheets")).unwrap();
    for bytes in damaged(&whole, 1).step_by(3) {
        let file = zipped(&vec![(name.clone(), bytes)]);
        check(workbook::survey(&file, &mut Budget::new(LIMIT, &job)).map(|sheets| sheets.len()));
    }
}

#[test]
fn the_survey_of_a_workbook_finds_charts_and_failed_formulae() {
    let sheets = workbook::survey(&sample("chart.xlsx"), &mut Budget::new(LIMIT, &Job::default())).unwrap();
    let data = workbook::Survey { cells: 15, extent: [3, 5], errors: vec![([3, 5], "#DIV/0!".into())] };
    assert_eq!(sheets, [("Chart".into(), workbook::Survey::default()), ("Data".into(), data)]);
}

#[test]
fn an_xml_spreadsheet_keeps_the_places_of_its_cells() {
    let text = "<Workbook><Worksheet Name='a'><Row Index='2'><Cell MergeAcross='1'><Data>\"<B>x</B>&amp;</Data>\
        <Comment><Data>no</Data></Comment></Cell><Cell><Data>1</Data></Cell><Cell Index='5'><Data>2</Data></Cell>\
        </Row><Row/></Worksheet></Workbook>";
    let sheets = workbook::spreadsheet(text, &mut Budget::new(LIMIT, &Job::default())).unwrap();
    assert_eq!(sheets, [("a".into(), "\n\"\"\"x&\"\t\t\"1\"\t\t\"2\"\n".into())]);
}

#[test]
fn an_archive_that_is_cut_anywhere_is_refused() {
    for (format, name) in
        [("trx", "stored.trx"), ("roi", "RoiSet.zip"), ("vtp", "text.vtp"), ("amira", "big.am")]
    {
        let bytes = sample(name);
        assert!(
            (0..bytes.trim_ascii_end().len()).all(|length| read_as(format, &bytes[..length]).is_err()),
            "{name}"
        );
    }
}

#[test]
fn what_unpacks_counts_towards_the_limit() {
    let large = zipped(&with(unzipped("stored.trx"), "groups/large.uint32", vec![0; 2 * LIMIT]));
    assert_eq!(read_as("trx", large).unwrap_err().kind, Limit);
    let many = (0..3).map(|k| (format!("{k}.roi"), [sample("spline.roi"), vec![0; LIMIT / 2]].concat()));
    assert_eq!(read_as("roi", zipped(&many.collect())).unwrap_err().kind, Limit);
    for name in ["binary-zlib.vtp", "raw-lz4.vtp"] {
        assert_eq!(
            vtk::read_xml(&sample(name), &mut Budget::new(100, &Job::default())).unwrap_err().kind,
            Limit
        );
    }
}

#[test]
fn nesting_is_bounded() {
    let deep = |root: &str| format!("<{root}>{}", "<g>".repeat(100_000));
    let branches = format!("((Axon){}", "((0 0 0 1)".repeat(100_000));
    for (format, text) in [("svg", deep("svg")), ("vtp", deep("VTKFile")), ("neurolucida", branches)] {
        assert!(read_as(format, text).unwrap_err().message.contains("nested at most"), "{format}");
    }
    let file = zipped(&vec![("xl/workbook.xml".into(), deep("workbook").into())]);
    let error = workbook::survey(&file, &mut Budget::new(LIMIT, &Job::default())).unwrap_err();
    assert!(error.message.contains("nested at most"));
}

#[test]
fn a_cancelled_job_stops_every_reader() {
    let job = Job::default();
    job.cancel();
    for (format, name) in IN_SPACE.into_iter().chain(OTHERS) {
        assert_eq!(
            read_curves(format, &sample(name), &mut Budget::new(LIMIT, &job)).unwrap_err().kind,
            Interrupted
        );
    }
}
