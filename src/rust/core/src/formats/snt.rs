//! The `.traces` files of SNT and Simple Neurite Tracer: paths of points, each of which may start on another.

use super::xml::{unescape, Element, Tag};
use super::{quoted, swc, Budget, Curves};
use crate::error::Kind;
use crate::geometry::Point;
use crate::Result;
use std::collections::HashMap;
use std::fmt::Write;

struct Path<'a> {
    tag: &'a Tag<'a>,
    /// The number of its first node.
    first: usize,
    /// Places and radii, from the end that joins another path.
    points: Vec<(Point<3>, f64)>,
    /// The start of the names of the attributes that describe that join.
    join: &'static str,
}

/// Reads the trees as those of an SWC file. A path that was fitted counts once, in the version that SNT shows.
pub fn read(text: &str, budget: &mut Budget) -> Result<Curves> {
    let root = Element::parse(text, None, budget)?;
    if root.tag.name != "tracings" {
        return Err(root.tag.error("<tracings>", quoted(root.tag.name)));
    }
    let spacing = root.child("samplespacing").map(|element| &element.tag);
    let voxel = spacing.map_or(Ok(None), |tag| tag.point(["x", "y", "z"]))?.unwrap_or([1.0; 3]);
    let all = || root.children.iter().filter(|child| child.tag.name == "path");
    let by_id: HashMap<_, _> = all().map(|path| (path.tag.get("id"), path)).collect();
    let (mut paths, mut index, mut first) = (Vec::new(), HashMap::new(), 1);
    for element in all().filter(|path| path.tag.get("fittedversionof").is_none()) {
        let tag = &element.tag;
        let fitted = by_id.get(&tag.get("fitted")).filter(|fitted| {
            tag.get("usefitted") == Some("true") && fitted.tag.get("fittedversionof") == tag.get("id")
        });
        let mut points = points(fitted.unwrap_or(&element), voxel)?;
        budget.hold(200 * points.len())?;
        let join =
            if tag.get("startson").is_none() && tag.get("endson").is_some() { "ends" } else { "starts" };
        if join == "ends" {
            points.reverse();
        }
        if !points.is_empty() {
            index
                .extend([tag.get("id"), tag.get("fitted")].into_iter().flatten().map(|id| (id, paths.len())));
            first += points.len();
            paths.push(Path { tag, first: first - points.len(), points, join });
        }
    }
    if paths.is_empty() {
        return Err(root.tag.error("paths with points", "none"));
    }
    let mut nodes = String::new();
    for path in &paths {
        budget.job.check()?;
        let parent = path.tag.get(&format!("{}on", path.join)).and_then(|id| index.get(id));
        let mut before = parent.map_or(Ok(-1), |&k| fork(path, &paths[k]))?;
        let kind = path.tag.number("swctype")?.unwrap_or(0.0);
        for (id, ([x, y, z], radius)) in (path.first..).zip(&path.points) {
            // Writing to a string cannot fail.
            let _ = writeln!(nodes, "{id} {kind:?} {x:?} {y:?} {z:?} {radius:?} {before}");
            before = id as i64;
        }
    }
    let mut curves = swc::read(&nodes, budget.job).map_err(|error| match error.kind {
        Kind::File => root.tag.error("paths that form trees", "some that start on each other"),
        _ => error,
    })?;
    let lone = |text: &mut String| *text = text.split(", the first at line").next().unwrap_or("").to_owned();
    curves.warnings.iter_mut().for_each(lone);
    curves.unit = spacing.and_then(|tag| tag.get("units")).map(unescape).filter(|unit| !unit.contains('?'));
    Ok(curves)
}

/// Old files have only the numbers of the voxels.
fn points(path: &Element, voxel: Point<3>) -> Result<Vec<(Point<3>, f64)>> {
    let point = |tag: &Tag| {
        let place = match tag.point(["xd", "yd", "zd"])? {
            Some(place) => Some(place),
            None => tag.point(["x", "y", "z"])?.map(|cell| [0, 1, 2].map(|k| cell[k] * voxel[k])),
        };
        let radius = tag.get("r").and_then(|text| text.parse().ok()).filter(|&r| r > 0.0).unwrap_or(f64::NAN);
        Ok((place.ok_or_else(|| tag.error("a point with x and y", "none"))?, radius))
    };
    path.children.iter().filter(|child| child.tag.name == "point").map(|child| point(&child.tag)).collect()
}

/// The node of the parent that is nearest to where a path joins it.
fn fork(path: &Path, parent: &Path) -> Result<i64> {
    let names = ["x", "y", "z"].map(|axis| format!("{}{axis}", path.join));
    let place = path.tag.point(names.each_ref().map(String::as_str))?.unwrap_or(path.points[0].0);
    let square = |k: usize| (0..3).map(|axis| (parent.points[k].0[axis] - place[axis]).powi(2)).sum::<f64>();
    let nearest = (0..parent.points.len()).min_by(|&a, &b| square(a).total_cmp(&square(b))).unwrap_or(0);
    Ok((parent.first + nearest) as i64)
}
