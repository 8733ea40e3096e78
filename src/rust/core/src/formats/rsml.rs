//! The Root System Markup Language: plants, whose roots are polylines that hold their laterals.

use super::xml::{unescape, Element};
use super::{is_finite, quoted, Budget, Curves, Values, MISSING};
use crate::Result;

#[derive(Default)]
struct Roots {
    curves: Curves,
    /// Coordinates to a unit of length.
    resolution: f64,
    plants: Vec<f64>,
    orders: Vec<f64>,
    diameters: Vec<f64>,
    names: Vec<String>,
}

fn named<'a, 'b>(element: &'a Element<'b>, name: &'a str) -> impl Iterator<Item = &'a Element<'b>> {
    element.children.iter().filter(move |child| child.tag.name.eq_ignore_ascii_case(name))
}

/// Reads each root whole. Its marks are its plant, as `tree`, and its `name`, `root_order` and mean `diameter`.
pub fn read(text: &str, budget: &mut Budget) -> Result<Curves> {
    let root = Element::parse(text, None, budget)?;
    if root.tag.name != "rsml" {
        return Err(root.tag.error("<rsml>", quoted(root.tag.name)));
    }
    let stated = |name: &str| Some(root.child("metadata")?.child(name)?.text.trim());
    let resolution = stated("resolution").map_or(Some(1.0), |text| text.parse().ok());
    let resolution = resolution.filter(|&dots: &f64| dots > 0.0 && dots.is_finite());
    let mut roots = Roots { resolution: resolution.unwrap_or(1.0), ..Roots::default() };
    for (k, plant) in named(&root, "scene").flat_map(|scene| named(scene, "plant")).enumerate() {
        named(plant, "root").try_for_each(|first| roots.add(first, k + 1, 1, budget))?;
    }
    let Roots { mut curves, plants, orders, diameters, names, .. } = roots;
    if curves.sizes.is_empty() {
        return Err(root.tag.error("a scene of plants whose roots have polylines", "none"));
    }
    match resolution {
        Some(1.0) => {}
        Some(dots) => {
            curves.notes.push(format!("The coordinates were divided by the file's resolution, {dots}."))
        }
        None => curves.warnings.push("Its resolution is not a number, so lengths are as in the file.".into()),
    }
    curves.unit = resolution.and(stated("unit")).filter(|unit| !unit.is_empty()).map(unescape);
    curves.marks = vec![
        ("tree".into(), Values::Integers(plants)),
        ("name".into(), Values::texts(names)),
        ("root_order".into(), Values::Integers(orders)),
    ];
    if diameters.iter().any(|diameter| !diameter.is_nan()) {
        curves.marks.push(("diameter".into(), Values::Numbers(diameters)));
    }
    curves.branched = true;
    Ok(curves)
}

impl Roots {
    fn add(&mut self, root: &Element, plant: usize, order: usize, budget: &mut Budget) -> Result<()> {
        let start = self.curves.vertices.len();
        let line = named(root, "geometry").flat_map(|geometry| named(geometry, "polyline")).take(1);
        for Element { tag, .. } in line.flat_map(|line| named(line, "point")) {
            budget.job.check()?;
            let place = tag.point(["x", "y", "z"])?.or(tag.point(["coord_x", "coord_y", "coord_z"])?);
            let place = place.map(|place| place.map(|x| x / self.resolution)).filter(is_finite);
            self.curves.vertices.push(place.ok_or_else(|| tag.error("a point with x and y", "none"))?);
        }
        if self.curves.vertices.len() > start {
            self.curves.sizes.push(self.curves.vertices.len() - start);
            self.plants.push(plant as f64);
            self.orders.push(order as f64);
            self.diameters.push(diameter(root).map_or(MISSING, |mean| mean / self.resolution));
            let name = ["label", "id", "ID"]
                .iter()
                .find_map(|name| root.tag.get(name).filter(|text| !text.is_empty()));
            self.names.push(unescape(name.unwrap_or("")));
        }
        named(root, "root").try_for_each(|lateral| self.add(lateral, plant, order + 1, budget))
    }
}

fn diameter(root: &Element) -> Option<f64> {
    let mut functions = named(root, "functions").flat_map(|all| named(all, "function"));
    let samples = &functions.find(|function| function.tag.get("name") == Some("diameter"))?.children;
    let values =
        samples.iter().map(|sample| sample.tag.get("value").unwrap_or(sample.text).trim().parse::<f64>());
    Some(values.sum::<std::result::Result<f64, _>>().ok()? / samples.len() as f64)
        .filter(|mean| mean.is_finite())
}
