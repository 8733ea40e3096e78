//! Binding of `fibrestat_core::image`.

use crate::convert::{fibres_from, Fields};
use crate::run::{respond, run};
use crate::scans::{damaged, grid_from};
use extendr_api::prelude::*;
use fibrestat_core::image::{
    digitise, measure_lines, pair_correlation, published_length_density, scan, Bitmap, Pixel, Rule,
};
use fibrestat_core::Result;

fn bitmap_from(values: &Robj, lattice: &Robj) -> Result<Bitmap> {
    let grid = grid_from(lattice)?;
    let values = values.as_logical_slice().filter(|v| v.len() == grid.count()).ok_or_else(damaged)?;
    let pixel = |v: &Rbool| match (v.is_na(), v.is_true()) {
        (true, _) => Pixel::Outside,
        (_, true) => Pixel::Line,
        _ => Pixel::Empty,
    };
    Ok(Bitmap { grid, pixels: values.iter().map(pixel).collect() })
}

#[extendr]
fn rs_image_lines(values: Robj, lattice: Robj, job: Robj) -> Robj {
    respond(|| {
        let image = bitmap_from(&values, &lattice)?;
        let lines = run(&job, |job| measure_lines(&image, job))?;
        let (rule, width) = match lines.rule {
            Rule::Covering => ("covering", None),
            Rule::Thin => ("thin", None),
            Rule::Thick(width) => ("thick", Some(width)),
        };
        let (density, anisotropy, covered) = (lines.density, lines.anisotropy, lines.covered);
        Ok(list!(density = density, rule = rule, width = width, anisotropy = anisotropy, covered = covered)
            .into())
    })
}

#[extendr]
fn rs_image_published(values: Robj, lattice: Robj) -> Robj {
    respond(|| Ok(published_length_density(&bitmap_from(&values, &lattice)?)?.into()))
}

#[extendr]
fn rs_image_pcf(values: Robj, lattice: Robj, published: bool, r: &[f64], job: Robj) -> Robj {
    respond(|| {
        let image = bitmap_from(&values, &lattice)?;
        let found = run(&job, |job| pair_correlation(&image, published, r, job))?;
        Ok(list!(g = found.g, weight = found.weight, mean = found.mean, area = found.area).into())
    })
}

#[extendr]
fn rs_image_digitise(x: Robj, lattice: Robj, pen: Robj, job: Robj) -> Robj {
    respond(|| {
        let (fibres, grid) = (fibres_from::<2>(&x)?, grid_from(&lattice)?);
        let rule = match pen.text("rule")?.as_str() {
            "covering" => Rule::Covering,
            "thin" => Rule::Thin,
            _ => Rule::Thick(pen.number("width")?),
        };
        Ok(run(&job, |job| digitise(&fibres, &grid, rule, job))?.into())
    })
}

#[extendr]
fn rs_image_scan(x: Robj, lattice: Robj, pen: Robj, job: Robj) -> Robj {
    respond(|| {
        let (fibres, grid) = (fibres_from::<3>(&x)?, grid_from(&lattice)?);
        let (diameters, noise, seed) =
            (pen.numbers("width")?, pen.number("noise")?, pen.count("seed")? as u64);
        let levels = run(&job, |job| scan(&fibres, &diameters, &grid, noise, seed, job))?;
        Ok(Raw::from_bytes(&levels).into())
    })
}

extendr_module! {
    mod image;
    fn rs_image_lines;
    fn rs_image_published;
    fn rs_image_pcf;
    fn rs_image_digitise;
    fn rs_image_scan;
}
