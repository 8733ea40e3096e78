//! What an element inherits from those around it, and the outline that it has there.

use super::path;
use super::style::{is_clear, is_zero, Style};
use super::syntax::{length, origin, Numbers, Transform};
use crate::formats::xml::Tag;
use crate::formats::{quoted, Budget};
use crate::geometry::Point;
use crate::Result;

/// What an element passes on to those within it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub transform: Transform,
    /// The width and height that percentages refer to.
    viewport: [Option<f64>; 2],
    pub layer: &'a str,
    pub stroke: &'a str,
    pub fill: &'a str,
    /// Whether the stroke has no opacity, and whether it has no width.
    unpainted: [bool; 2],
    pub visible: bool,
    pub depth: usize,
}

pub fn view_box(tag: &Tag) -> Option<[f64; 4]> {
    Numbers(tag.get("viewBox")?)
        .all()?
        .try_into()
        .ok()
        .filter(|view: &[f64; 4]| view[2] > 0.0 && view[3] > 0.0)
}

impl<'a> Context<'a> {
    /// The context of the outermost element.
    pub fn new(viewport: [Option<f64>; 2]) -> Self {
        let (transform, unpainted) = (Transform::IDENTITY, [false; 2]);
        Self { transform, viewport, layer: "", stroke: "", fill: "", unpainted, visible: true, depth: 0 }
    }

    /// The context within an element that has this style.
    pub fn within(self, tag: &Tag<'a>, style: &Style<'a>) -> Result<Self> {
        let text = style.get("transform").unwrap_or("");
        let mut own =
            Transform::parse(text, self.viewport).ok_or_else(|| tag.error("a transform", quoted(text)))?;
        if let Some(text) = style.get("transform-origin").filter(|_| !text.is_empty()) {
            own = own.about(origin(text, self.viewport).ok_or_else(|| tag.error("an origin", quoted(text)))?);
        }
        let is_layer = tag.name == "g" && (self.layer.is_empty() || tag.get("groupmode") == Some("layer"));
        let layer = tag.get("label").or(tag.get("data-name")).or(tag.get("id")).filter(|_| is_layer);
        let zero =
            |k: usize| style.get(["stroke-opacity", "stroke-width"][k]).map_or(self.unpainted[k], is_zero);
        Ok(Self {
            transform: self.transform.after(own),
            viewport: self.viewport,
            layer: layer.unwrap_or(self.layer),
            stroke: style.get("stroke").unwrap_or(self.stroke),
            fill: style.get("fill").unwrap_or(self.fill),
            unpainted: [zero(0), zero(1)],
            visible: style.get("visibility").map_or(self.visible, |value| value == "visible"),
            depth: self.depth + 1,
        })
    }

    /// Whether a shape here is drawn as a line.
    pub fn is_stroked(&self) -> bool {
        !self.stroke.is_empty() && !is_clear(self.stroke) && self.unpainted == [false; 2]
    }

    /// The polylines of any shape; none for other elements.
    pub fn outlines(&self, tag: &Tag, budget: &mut Budget) -> Result<Vec<Vec<Point<3>>>> {
        let mapped =
            |corners: Vec<[f64; 2]>| vec![corners.into_iter().map(|p| self.transform.apply(p)).collect()];
        Ok(match tag.name {
            "path" => path::polylines(tag, self.transform, budget)?,
            "line" | "polyline" | "polygon" => vec![straight(tag, *self, budget)?],
            "rect" => {
                let ([x, y], [width, height]) =
                    (self.place(tag, "x", "y")?, self.place(tag, "width", "height")?);
                mapped(vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
            }
            "circle" | "ellipse" => {
                let [first, second] = if tag.name == "circle" { ["r"; 2] } else { ["rx", "ry"] };
                let ([x, y], [a, b]) = (self.place(tag, "cx", "cy")?, self.place(tag, first, second)?);
                budget.unpack(360 * size_of::<Point<3>>())?;
                let turns = (0..360).map(|degrees| f64::from(degrees).to_radians().sin_cos());
                mapped(turns.map(|(sin, cos)| [x + a * cos, y + b * sin]).collect())
            }
            _ => Vec::new(),
        })
    }

    /// A coordinate along an axis, which is 0 unless it is given.
    fn coordinate(&self, tag: &Tag, name: &str, axis: usize) -> Result<f64> {
        let text = tag.get(name).unwrap_or("0");
        length(text, self.viewport[axis])
            .ok_or_else(|| tag.error(format!("a length as {name}"), quoted(text)))
    }

    pub fn place(&self, tag: &Tag, x: &str, y: &str) -> Result<[f64; 2]> {
        Ok([self.coordinate(tag, x, 0)?, self.coordinate(tag, y, 1)?])
    }

    pub fn shift(&mut self, tag: &Tag) -> Result<()> {
        let [x, y] = self.place(tag, "x", "y")?;
        self.transform = self.transform.after(Transform::shift(x, y));
        Ok(())
    }

    /// Enters a drawing within the drawing, whose size a copy of it may set.
    pub fn enter(&mut self, tag: &Tag, copy: Option<&Tag>) -> Result<()> {
        self.shift(tag)?;
        let side = |name: &str| copy.and_then(|copy| copy.get(name)).or(tag.get(name)).unwrap_or("100%");
        self.viewport = [length(side("width"), self.viewport[0]), length(side("height"), self.viewport[1])];
        let Some(view) = view_box(tag) else { return Ok(()) };
        let sides = [0, 1].map(|k| self.viewport[k].unwrap_or(view[k + 2]));
        let (mut scale, fit) =
            ([0, 1].map(|k| sides[k] / view[k + 2]), tag.get("preserveAspectRatio").unwrap_or(""));
        if !fit.contains("none") {
            scale = [if fit.contains("slice") { scale[0].max(scale[1]) } else { scale[0].min(scale[1]) }; 2];
        }
        let [x, y] = [(0, "xMin", "xMax"), (1, "YMin", "YMax")].map(|(k, low, high)| {
            let share = 0.5 + 0.5 * (f64::from(fit.contains(high)) - f64::from(fit.contains(low)));
            share * (sides[k] - scale[k] * view[k + 2]) - scale[k] * view[k]
        });
        self.transform = self.transform.after(Transform([scale[0], 0.0, 0.0, scale[1], x, y]));
        self.viewport = [Some(view[2]), Some(view[3])];
        Ok(())
    }
}

/// The vertices of a line, a polyline or a polygon.
fn straight(tag: &Tag, context: Context, budget: &mut Budget) -> Result<Vec<Point<3>>> {
    let text = tag.get("points").unwrap_or("");
    let values = match tag.name {
        "line" => Some([context.place(tag, "x1", "y1")?, context.place(tag, "x2", "y2")?].concat()),
        _ => Numbers(text).all().filter(|values| values.len() % 2 == 0),
    };
    let values = values.ok_or_else(|| tag.error("pairs of x and y", quoted(text)))?;
    budget.unpack(size_of_val(&values[..]))?;
    let closing = values.chunks_exact(2).take(usize::from(tag.name == "polygon"));
    Ok(values
        .chunks_exact(2)
        .chain(closing)
        .map(|pair| context.transform.apply([pair[0], pair[1]]))
        .collect())
}
