//! Wavefront OBJ: vertices (`v`), faces (`f`) and polylines (`l`), in objects (`o`) or groups (`g`).

use super::mesh::Triangles;
use super::text::content_lines;
use super::{at_line, quoted, Curves};
use crate::{Job, Result};
use std::collections::HashMap;

/// The most corners of a face.
const MAX_CORNERS: usize = 1000;

/// The statements that say nothing of the shape of faces or polylines.
const IGNORED: &str =
    "vt vn vp p s mg usemtl mtllib usemap maplib lod bevel c_interp d_interp shadow_obj trace_obj \
    cstype deg bmat step parm trim hole scrv sp end con ctech stech curv2";

/// Reads the faces, with warnings of what was skipped. Groups stand for objects in a file that names none.
pub fn read_faces(text: &str, job: &Job) -> Result<(Triangles, Vec<String>)> {
    read(text, false, job).map(|(mesh, curves)| (mesh, curves.warnings))
}

/// Reads the polylines.
pub fn read_lines(text: &str, job: &Job) -> Result<Curves> {
    let (mesh, mut curves) = read(text, true, job)?;
    if !mesh.faces.is_empty() && !curves.sizes.is_empty() {
        curves.warnings.push("Only its polylines were read. For its faces, use read_surfaces().".into());
    }
    Ok(curves)
}

fn read(text: &str, with_lines: bool, job: &Job) -> Result<(Triangles, Curves)> {
    let (mut mesh, mut curves) =
        (Triangles { names: vec![String::new()], ..Triangles::default() }, Curves::default());
    let (mut object, mut has_objects, mut known) = (0, false, HashMap::new());
    let (mut words, mut strays, mut free_forms) = (Vec::new(), Vec::new(), Vec::new());
    for line in content_lines(text, job) {
        let (number, line) = line?;
        words.extend(line.trim_end_matches('\\').split_whitespace());
        if line.ends_with('\\') {
            continue;
        }
        let count = mesh.vertices.len();
        let indices = || words[1..].iter().map(|word| index(word, count, number)).collect::<Result<Vec<_>>>();
        match words[0] {
            "v" => {
                let coordinate = |k: usize| {
                    let word = words.get(k).unwrap_or(&"");
                    word.parse()
                        .ok()
                        .filter(|x: &f64| x.is_finite())
                        .ok_or_else(|| at_line(number, "a coordinate", quoted(word)))
                };
                mesh.vertices.push([coordinate(1)?, coordinate(2)?, coordinate(3)?]);
            }
            "f" if !(3..=MAX_CORNERS).contains(&(words.len() - 1)) => {
                return Err(at_line(
                    number,
                    format!("a face of 3 to {MAX_CORNERS} corners"),
                    words.len() - 1,
                ));
            }
            "f" => mesh.push_polygon(indices()?, object, job)?,
            "l" if !with_lines => {}
            "l" => {
                curves.vertices.extend(indices()?.into_iter().map(|k| mesh.vertices[k]));
                curves.sizes.push(words.len() - 1);
            }
            "g" if has_objects => {}
            "o" | "g" => {
                has_objects |= words[0] == "o";
                object = *known.entry(words[1..].join(" ")).or_insert_with_key(|name: &String| {
                    mesh.names.push(name.clone());
                    mesh.names.len() - 1
                });
            }
            "curv" | "surf" => free_forms.push(number),
            other if IGNORED.split(' ').any(|known| known == other) => {}
            _ => strays.push((number, line)),
        }
        words.clear();
    }
    let empty = mesh.faces.is_empty() && curves.sizes.is_empty();
    if let Some(&line) = free_forms.first() {
        if empty {
            let found =
                "free-form curves or surfaces, which are not read. Export them as polylines or polygons";
            return Err(at_line(line, "l or f", found));
        }
        let count = free_forms.len();
        curves
            .warnings
            .push(format!("Skipped free-form curves and surfaces: {count}, the first at line {line}."));
    }
    if let Some(&(line, text)) = strays.first() {
        if empty {
            return Err(at_line(line, "a statement of polygons, such as v or f,", quoted(text)));
        }
        let (count, text) = (strays.len(), quoted(text));
        curves.warnings.push(format!(
            "Skipped lines that are no statements: {count}, the first at line {line}: {text}."
        ));
    }
    Ok((mesh, curves))
}

/// The vertex of `7`, `7/1/3` or `-1`, which counts back from the last one so far.
fn index(word: &str, count: usize, line: usize) -> Result<usize> {
    let stated = word.split('/').next().and_then(|first| first.parse::<i64>().ok()).unwrap_or(0);
    let index = if stated < 0 { stated + count as i64 } else { stated - 1 };
    let valid = usize::try_from(index).ok().filter(|&k| k < count);
    valid.ok_or_else(|| {
        at_line(line, format!("the number of one of the {count} vertices above"), quoted(word))
    })
}
