//! Binding of `fibrestat_core::formats::raster`.

use crate::convert::{field, malformed, Fields};
use crate::formats::path_from;
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::formats::raster::{read_ome, survey, unpack_file, Block, Crop, Flat, Layout, Record};
use fibrestat_core::Result;

/// The pages of a TIFF file, and the `tags` of the first. `place` has the `file` and the byte `base`.
#[extendr]
fn rs_scan_survey(place: Robj, job: Robj) -> Robj {
    respond(|| {
        let (file, base) = (path_from(&field(&place, "file")?)?, place.count("base")? as u64);
        let wanted: Vec<u16> = place.numbers("tags")?.into_iter().map(|tag| tag as u16).collect();
        let found = run(&job, |job| survey(&file, base, &wanted, job))?;
        Ok(list!(
            big_endian = found.big_endian,
            number = found.pages.iter().map(|page| page.number as f64 + 1.0).collect_robj(),
            offset = found.pages.iter().map(|page| page.offset as f64).collect_robj(),
            alike = found.pages.iter().map(|page| page.alike).collect_robj(),
            tags = List::from_values(found.tags),
            descriptions = found.descriptions
        )
        .into())
    })
}

/// Records as the columns `record`, `name` and `value`.
fn records_to(records: &[Record]) -> Robj {
    let all = || records.iter().zip(1..).flat_map(|(record, k)| record.iter().map(move |pair| (k, pair)));
    list!(
        count = records.len() as i32,
        record = all().map(|(k, _)| k).collect::<Vec<i32>>(),
        name = all().map(|(_, pair)| pair.0.clone()).collect::<Vec<_>>(),
        value = all().map(|(_, pair)| pair.1.clone()).collect::<Vec<_>>()
    )
    .into()
}

#[extendr]
fn rs_scan_ome(xml: Robj, uuid: Robj, job: Robj) -> Robj {
    respond(|| {
        let text = String::from_utf8_lossy(xml.as_raw_slice().ok_or_else(|| malformed("xml"))?);
        let uuid = uuid.as_str();
        let ome = run(&job, |job| read_ome(&text, uuid, job))?;
        Ok(list!(
            images = ome.images as i32,
            uuid = ome.uuid,
            companion = ome.companion,
            pixels = records_to(&[ome.pixels]),
            channels = records_to(&ome.channels),
            data = records_to(&ome.data)
        )
        .into())
    })
}

fn layout_from(source: &Robj, sample: usize) -> Result<Layout> {
    if source.text("layout")? == "tiff" {
        return Ok(Layout::Tiff(sample));
    }
    let steps = source.point::<2>("steps")?.map(|step| step as usize);
    let flat = Flat::new(&source.text("type")?, source.flag("big_endian")?, steps);
    let flat = flat.ok_or_else(|| malformed("type"))?;
    Ok(source
        .optional_number("packed")?
        .map_or(Layout::Flat(flat), |start| Layout::Packed(flat, start as u64)))
}

/// The `columns` and `rows` of the planes at `offsets` in `files`, as an array of the storage `mode`.
#[extendr]
fn rs_scan_read(source: Robj, wanted: Robj, job: Robj) -> Robj {
    respond(|| {
        let from_zero = |name| Ok(wanted.numbers(name)?.into_iter().map(|k| (k - 1.0) as usize).collect());
        let [columns, rows]: [Result<Vec<usize>>; 2] = ["columns", "rows"].map(from_zero);
        let (columns, rows, files) = (columns?, rows?, field(&wanted, "files")?);
        let files = files.as_list().ok_or_else(|| malformed("files"))?;
        let files = files.values().map(|file| path_from(&file)).collect::<Result<Vec<_>>>()?;
        let planes: Vec<_> = (files.iter())
            .zip(wanted.numbers("offsets")?)
            .map(|(file, offset)| offset.is_finite().then_some((file.as_path(), offset as u64)))
            .collect();
        let block = Block {
            layout: layout_from(&source, wanted.count("sample")?.saturating_sub(1))?,
            planes: &planes,
            crop: Crop { columns: &columns, rows: &rows },
            scale: source.point("scale")?,
        };
        let size = [columns.len(), rows.len(), planes.len()];
        let count = size.iter().product();
        let mut array: Robj = match wanted.text("mode")?.as_str() {
            "raw" => Raw::new(count).into(),
            "integer" => Integers::new(count).into(),
            _ => Doubles::new(count).into(),
        };
        if let Some(bytes) = array.as_raw_slice_mut() {
            run(&job, |job| block.read(bytes, |x| x as u8, job))?;
        } else if let Some(integers) = array.as_integer_slice_mut() {
            run(&job, |job| block.read(integers, |x| if x.is_nan() { i32::MIN } else { x as i32 }, job))?;
        } else if let Some(reals) = array.as_real_slice_mut() {
            run(&job, |job| block.read(reals, |x| x, job))?;
        }
        array.set_attrib("dim", size.map(|n| n as i32)).map_err(|_| malformed("dim"))?;
        Ok(array)
    })
}

/// Copies `count` bytes of the stream at the byte `start` of `file` into the file `target`.
#[extendr]
fn rs_scan_unpack(order: Robj, job: Robj) -> Robj {
    respond(|| {
        let (file, target) = (path_from(&field(&order, "file")?)?, path_from(&field(&order, "target")?)?);
        let (start, count) = (order.count("start")? as u64, order.count("count")?);
        run(&job, |job| unpack_file(&file, start, count, &target, job))?;
        Ok(().into())
    })
}

extendr_module! {
    mod files;
    fn rs_scan_survey;
    fn rs_scan_ome;
    fn rs_scan_read;
    fn rs_scan_unpack;
}
