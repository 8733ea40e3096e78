//! SVG drawings: their paths, lines, polylines and polygons, in the user units of the outermost element.

mod path;
mod syntax;

use super::budget::Budget;
use super::xml::{too_deep, unescape, Element, Tag, MAX_DEPTH};
use super::{is_finite, quoted, Curves, Values};
use crate::geometry::Point;
use crate::Result;
use std::collections::HashMap;
use syntax::{length, Classes, Numbers, Transform};

/// How many times its own size a drawing may grow to by copies of its elements.
const MAX_GROWTH: usize = 100;

/// What an element passes on to those within it.
#[derive(Clone, Copy)]
struct Context<'a> {
    transform: Transform,
    /// The width and height that percentages refer to.
    viewport: [Option<f64>; 2],
    layer: &'a str,
    stroke: &'a str,
    visible: bool,
    depth: usize,
}

#[derive(Default)]
struct Drawing<'a> {
    by_id: HashMap<&'a str, &'a Element<'a>>,
    classes: Classes<'a>,
    /// The bytes of elements that may still be visited.
    room: usize,
    curves: Curves,
    marks: [Vec<String>; 3],
    shapes: usize,
    hidden: usize,
}

/// Reads each subpath that shows, with its element's `name`, its `layer` and its `stroke` as marks.
pub fn read(text: &str, budget: &mut Budget) -> Result<Curves> {
    let root = Element::parse(text, None, budget)?;
    if root.tag.name != "svg" {
        return Err(root.tag.error("<svg>", quoted(root.tag.name)));
    }
    let mut drawing =
        Drawing { room: text.len().saturating_mul(MAX_GROWTH).max(1 << 20), ..Drawing::default() };
    drawing.index(&root);
    let sides = ["width", "height"].map(|name| root.tag.get(name).and_then(|side| length(side, None)));
    let viewport = view_box(&root.tag).map_or(sides, |view| [Some(view[2]), Some(view[3])]);
    let context =
        Context { transform: Transform::IDENTITY, viewport, layer: "", stroke: "", visible: true, depth: 0 };
    drawing.visit(&root, context, None, budget)?;
    let Drawing { mut curves, marks, shapes, hidden, .. } = drawing;
    if curves.sizes.is_empty() {
        let found = if hidden > 0 { "only hidden ones" } else { "none" };
        return Err(root.tag.error("a drawing with paths, lines or polylines", found));
    }
    if shapes > 0 {
        curves.warnings.push(format!("Skipped rectangles, circles and ellipses: {shapes}."));
    }
    if hidden > 0 {
        curves.notes.push(format!("Left out hidden layers and elements: {hidden}."));
    }
    let set = ["name", "layer", "stroke"]
        .into_iter()
        .zip(marks)
        .filter(|mark| mark.1.iter().any(|text| !text.is_empty()));
    curves.marks = set.map(|(name, texts)| (name.into(), Values::texts(texts))).collect();
    curves.page_height =
        viewport[1].map(|height| height + 2.0 * view_box(&root.tag).map_or(0.0, |view| view[1]));
    Ok(curves)
}

fn view_box(tag: &Tag) -> Option<[f64; 4]> {
    Numbers(tag.get("viewBox")?)
        .all()?
        .try_into()
        .ok()
        .filter(|view: &[f64; 4]| view[2] > 0.0 && view[3] > 0.0)
}

impl<'a> Context<'a> {
    /// A coordinate along an axis, which is 0 unless it is given.
    fn coordinate(&self, tag: &Tag, name: &str, axis: usize) -> Result<f64> {
        let text = tag.get(name).unwrap_or("0");
        length(text, self.viewport[axis])
            .ok_or_else(|| tag.error(format!("a length as {name}"), quoted(text)))
    }

    fn place(&self, tag: &Tag, x: &str, y: &str) -> Result<[f64; 2]> {
        Ok([self.coordinate(tag, x, 0)?, self.coordinate(tag, y, 1)?])
    }

    fn shift(&mut self, tag: &Tag) -> Result<()> {
        let [x, y] = self.place(tag, "x", "y")?;
        self.transform = self.transform.after(Transform::shift(x, y));
        Ok(())
    }

    /// Enters a drawing within the drawing, whose size a copy of it may set.
    fn enter(&mut self, tag: &Tag, copy: Option<&Tag>) -> Result<()> {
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

impl<'a> Drawing<'a> {
    fn index(&mut self, element: &'a Element<'a>) {
        if let Some(id) = element.tag.get("id") {
            self.by_id.entry(id).or_insert(element);
        }
        if element.tag.name == "style" {
            self.classes.add(element.text);
        }
        element.children.iter().for_each(|child| self.index(child));
    }

    /// Counts `bytes` of work on an element.
    fn spend(&mut self, bytes: usize, tag: &Tag) -> Result<()> {
        let expected =
            || tag.error(format!("copies that make it at most {MAX_GROWTH} times as large"), "more");
        self.room = self.room.checked_sub(bytes).ok_or_else(expected)?;
        Ok(())
    }

    /// Reads an element. `copy` is the `<use>` that led to it, if one did.
    fn visit(
        &mut self,
        element: &'a Element<'a>,
        outer: Context<'a>,
        copy: Option<&Tag>,
        budget: &mut Budget,
    ) -> Result<()> {
        let tag = &element.tag;
        budget.job.check()?;
        self.spend(
            tag.attributes.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>() + 16,
            tag,
        )?;
        if outer.depth > MAX_DEPTH {
            return Err(too_deep(tag));
        }
        let Some(mut context) = self.context(tag, outer, copy.is_some())? else { return Ok(()) };
        match tag.name {
            "use" => {
                context.shift(tag)?;
                let target =
                    tag.get("href").and_then(|link| self.by_id.get(link.strip_prefix('#')?).copied());
                return target.map_or(Ok(()), |target| self.visit(target, context, Some(tag), budget));
            }
            "svg" | "symbol" if outer.depth > 0 => context.enter(tag, copy)?,
            "svg" | "g" | "a" | "switch" => {}
            _ => return self.draw(tag, context, budget),
        }
        // A switch shows its first branch that needs no extension.
        let children = element.children.iter().filter(|child| child.tag.name != "foreignObject");
        self.spend(element.children.len(), tag)?;
        let mut shown = children.take(if tag.name == "switch" { 1 } else { usize::MAX });
        shown.try_for_each(|child| self.visit(child, context, None, budget))
    }

    /// The context within an element; `None` if nothing in it is drawn.
    fn context(&mut self, tag: &Tag<'a>, outer: Context<'a>, copied: bool) -> Result<Option<Context<'a>>> {
        match tag.name {
            "svg" | "g" | "a" | "switch" | "use" | "path" | "line" | "polyline" | "polygon" => {}
            "symbol" if copied => {}
            other => {
                self.shapes += usize::from(matches!(other, "rect" | "circle" | "ellipse"));
                return Ok(None);
            }
        }
        let [display, visibility, stroke] = self.classes.style(tag);
        if display == Some("none") {
            self.hidden += 1;
            return Ok(None);
        }
        let text = tag.get("transform").unwrap_or("");
        let transform = Transform::parse(text).ok_or_else(|| tag.error("a transform", quoted(text)))?;
        let is_layer = tag.name == "g" && (outer.layer.is_empty() || tag.get("groupmode") == Some("layer"));
        let layer = tag.get("label").or(tag.get("data-name")).or(tag.get("id")).filter(|_| is_layer);
        Ok(Some(Context {
            transform: outer.transform.after(transform),
            viewport: outer.viewport,
            layer: layer.unwrap_or(outer.layer),
            stroke: stroke.unwrap_or(outer.stroke),
            visible: visibility.map_or(outer.visible, |value| value == "visible"),
            depth: outer.depth + 1,
        }))
    }

    fn draw(&mut self, tag: &Tag, context: Context, budget: &mut Budget) -> Result<()> {
        if !context.visible {
            self.hidden += 1;
            return Ok(());
        }
        let lines = match tag.name {
            "path" => path::polylines(tag, context.transform, budget)?,
            _ => vec![straight(tag, context, budget)?],
        };
        let texts = [tag.get("id").unwrap_or(""), context.layer, context.stroke];
        for line in lines.into_iter().filter(|line| !line.is_empty()) {
            if let Some(bad) = line.iter().find(|point| !is_finite(point)) {
                return Err(tag.error("finite points", format!("{:?}", &bad[..2])));
            }
            for (column, text) in self.marks.iter_mut().zip(texts) {
                budget.hold(size_of::<String>() + text.len().min(800))?;
                column.push(unescape(&text.chars().take(200).collect::<String>()));
            }
            self.curves.sizes.push(line.len());
            self.curves.vertices.extend(line);
        }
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
