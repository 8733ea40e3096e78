//! Amira and Avizo files, as text or binary: spatial graphs, line sets and skeleton graphs.
//!
//! The data follow the header, each array after its `@` number.

mod header;
mod skeleton;

use super::scanner::{is_index, Scanner};
use super::text::decode;
use super::{at_line, run_means, Curves, Values};
use crate::{Job, Result};
use header::{header, Array};

/// Reads the edges of a spatial graph, the lines of a line set, or the sections of a skeleton graph, with their
/// data as marks.
pub fn read(bytes: &[u8], job: &Job) -> Result<Curves> {
    let form = String::from_utf8_lossy(Scanner::new(bytes, job).line()).to_uppercase();
    let (binary, big_endian) = (form.contains("BINARY"), !form.contains("LITTLE-ENDIAN"));
    let text = if binary { None } else { Some(decode(bytes, job)?.text) };
    let mut scanner = Scanner::new(text.as_ref().map_or(bytes, |text| text.as_bytes()), job);
    let first = String::from_utf8_lossy(scanner.line()).to_lowercase();
    if !["amiramesh", "avizo", "hypermesh"].iter().any(|name| first.contains(name)) {
        return Err(scanner.unexpected("\"# AmiraMesh\" or \"# Avizo\""));
    }
    let mut curves = Curves::default();
    let (counts, mut arrays) = header(&mut scanner, binary, &mut curves)?;
    scanner.binary = binary;
    while !scanner.at_end() {
        job.check()?;
        let label = scanner.word();
        if label.starts_with('#') {
            scanner.line();
            continue;
        }
        let array = arrays.iter_mut().find(|array| array.label == label && array.values.is_none());
        let array = array.ok_or_else(|| scanner.unexpected("the @ number of a declared array"))?;
        let count = counts[&array.location].saturating_mul(array.width);
        array.values = Some(values(&mut scanner, array, count, big_endian)?);
    }
    if let Some(array) = arrays.iter().find(|array| array.values.is_none() && counts[&array.location] > 0) {
        return Err(at_line(array.line, format!("data for {}", array.name), "none: the file is cut short"));
    }
    assemble(&arrays, curves, job)
}

fn values(scanner: &mut Scanner, array: &Array, count: usize, big_endian: bool) -> Result<Vec<f64>> {
    let valid = |x: f64| x.is_finite() || !array.name.ends_with("Coordinates");
    if !scanner.binary {
        if scanner.rest().trim_ascii_start().starts_with(b"#") {
            scanner.skip_space();
            scanner.line();
        }
        return scanner.numbers(count, &array.name, valid);
    }
    scanner.start_block();
    let values = array.scalar.decode(
        scanner.block(count, array.scalar.size(), &array.name)?,
        big_endian,
        scanner.job,
    )?;
    match values.iter().find(|&&x| !valid(x)) {
        Some(bad) => Err(scanner.error(format!("finite {}", array.name), bad)),
        None => Ok(values),
    }
}

fn assemble(arrays: &[Array], mut curves: Curves, job: &Job) -> Result<Curves> {
    let find =
        |name: &str, width: usize| arrays.iter().find(|array| array.name == name && array.width == width);
    if let (Some(points), Some(counts), Some(neighbours)) =
        (find("Coordinates", 3), find("NeighbourCount", 1), find("NeighbourList", 1))
    {
        let [radii, origins] = ["Radii", "Origins"].map(|name| find(name, 1).map_or(&[][..], Array::data));
        let sections = skeleton::sections([points, counts, neighbours], radii, origins, job)?;
        return Ok(Curves {
            unit: curves.unit,
            warnings: [curves.warnings, sections.warnings].concat(),
            ..sections
        });
    }
    let graph = find("EdgePointCoordinates", 3).zip(find("NumEdgePoints", 1));
    let Some((points, lines)) = graph.or(find("Coordinates", 3).zip(find("LineIdx", 1))) else {
        let expected =
            "a spatial graph (EdgePointCoordinates), a line set (LineIdx) or a skeleton graph (NeighbourList)";
        return Err(at_line(arrays.first().map_or(1, |array| array.line), expected, "none"));
    };
    let count = points.data().len() / 3;
    let mut indices = Vec::new();
    if graph.is_some() {
        let total: f64 = lines.data().iter().sum();
        if total != count as f64 || !lines.data().iter().all(|&n| is_index(n, count + 1)) {
            return Err(at_line(lines.line, format!("counts that add up to {count} points"), total));
        }
        curves.sizes = lines.data().iter().map(|&n| n as usize).collect();
        indices.extend(0..count);
    } else {
        for line in lines.data().split(|&k| k == -1.0).filter(|line| !line.is_empty()) {
            if let Some(bad) = line.iter().find(|&&k| !is_index(k, count)) {
                return Err(at_line(lines.line, format!("indices below {count} in LineIdx"), bad));
            }
            curves.sizes.push(line.len());
            indices.extend(line.iter().map(|&k| k as usize));
        }
    }
    curves.vertices = indices.iter().map(|&k| [0, 1, 2].map(|axis| points.data()[3 * k + axis])).collect();
    for array in arrays.iter().filter(|array| array.width == 1 && array.name != lines.name) {
        job.check()?;
        let values = if array.location == points.location {
            run_means(&curves.sizes, indices.iter().map(|&k| array.data()[k]))
        } else if array.location == lines.location && graph.is_some() {
            Values::numbers(array.data().to_vec(), array.scalar.is_whole())
        } else {
            continue;
        };
        curves.marks.push((array.name.clone(), values));
    }
    Ok(curves)
}
