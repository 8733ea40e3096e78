//! SVG drawings: the lines that they show, in the user units of the outermost element.

mod clip;
mod context;
mod path;
mod style;
mod syntax;

use super::budget::Budget;
use super::xml::{too_deep, unescape, Element, Tag, MAX_DEPTH};
use super::{is_finite, quoted, Curves, Values};
use crate::Result;
use clip::{clip, Shape};
use context::{view_box, Context};
use std::collections::HashMap;
use std::rc::Rc;
use style::{is_clear, is_zero, Sheets, Style};
use syntax::length;

/// How many times its own size a drawing may grow to by copies of its elements.
const MAX_GROWTH: usize = 100;

#[derive(Default)]
struct Drawing<'a> {
    by_id: HashMap<&'a str, &'a Element<'a>>,
    sheets: Sheets<'a>,
    /// The bytes of elements that may still be visited.
    room: usize,
    /// Whether shapes that say nothing of their stroke count as lines.
    lenient: bool,
    ancestors: Vec<&'a Tag<'a>>,
    /// The clip paths of the ancestors, and all that were met, by their id and their transform.
    clips: Vec<Rc<[Shape]>>,
    known_clips: HashMap<(&'a str, [u64; 6]), Rc<[Shape]>>,
    curves: Curves,
    marks: [Vec<String>; 3],
    shapes: usize,
    hidden: usize,
    unstroked: usize,
    /// The closed and filled shapes among the lenient ones.
    filled: usize,
    clipped: usize,
    unapplied: usize,
}

/// Reads each subpath that shows as a line, with its element's `name`, its `layer` and its `stroke` as marks.
/// In a drawing without any stroke, such as one that a script wrote, the bare shapes are the lines.
pub fn read(text: &str, budget: &mut Budget) -> Result<Curves> {
    let root = Element::parse(text, None, budget)?;
    if root.tag.name != "svg" {
        return Err(root.tag.error("<svg>", quoted(root.tag.name)));
    }
    let sides = ["width", "height"].map(|name| root.tag.get(name).and_then(|side| length(side, None)));
    let viewport = view_box(&root.tag).map_or(sides, |view| [Some(view[2]), Some(view[3])]);
    let mut walk = |lenient: bool| {
        let room = text.len().saturating_mul(MAX_GROWTH).max(1 << 20);
        let mut drawing = Drawing { room, lenient, ..Drawing::default() };
        drawing.index(&root);
        drawing.visit(&root, Context::new(viewport), None, budget).map(|()| drawing)
    };
    let mut drawing = walk(false)?;
    if drawing.curves.sizes.is_empty() && drawing.unstroked > 0 {
        drawing = walk(true)?;
    }
    if drawing.curves.sizes.is_empty() {
        let unseen = drawing.hidden + drawing.unstroked + drawing.clipped > 0;
        let found = if unseen { "only hidden ones, or shapes without a stroke" } else { "none" };
        return Err(root.tag.error("a drawing with paths, lines or polylines", found));
    }
    let mut curves = drawing.finish();
    curves.page_height =
        viewport[1].map(|height| height + 2.0 * view_box(&root.tag).map_or(0.0, |view| view[1]));
    Ok(curves)
}

impl<'a> Drawing<'a> {
    fn finish(self) -> Curves {
        let told = |counts: [(usize, &str); 3]| {
            counts
                .iter()
                .filter(|entry| entry.0 > 0)
                .map(|(count, text)| format!("{text}: {count}."))
                .collect()
        };
        let warnings = told([
            (self.shapes, "Skipped rectangles, circles and ellipses"),
            (self.filled, "Nothing has a stroke, so filled shapes were read as their outlines, which go both ways along a line"),
            (self.unapplied + self.sheets.unread, "Masks, rules of style, or clips and transforms relative to a shape, that were not applied"),
        ]);
        let notes = told([
            (self.hidden, "Left out hidden layers and elements"),
            (self.unstroked, "Left out shapes without a stroke, such as backgrounds and letters"),
            (self.clipped, "Shapes that a clip path cuts or hides"),
        ]);
        let set = (["name", "layer", "stroke"].into_iter().zip(self.marks))
            .filter(|mark| mark.1.iter().any(|text| !text.is_empty()));
        let marks = set.map(|(name, texts)| (name.into(), Values::texts(texts))).collect();
        Curves { warnings, notes, marks, ..self.curves }
    }

    fn index(&mut self, element: &'a Element<'a>) {
        if let Some(id) = element.tag.get("id") {
            self.by_id.entry(id).or_insert(element);
        }
        if element.tag.name == "style" {
            self.sheets.add(element.text);
        }
        element.children.iter().for_each(|child| self.index(child));
    }

    fn target(&self, tag: &Tag) -> Option<&'a Element<'a>> {
        self.by_id.get(tag.get("href")?.strip_prefix('#')?).copied()
    }

    /// The style of an element, whose visit counts as work.
    fn style(&mut self, element: &'a Element<'a>) -> Result<Style<'a>> {
        let tag = &element.tag;
        let (style, work) = self.sheets.style(tag, &self.ancestors);
        let bytes = tag.attributes.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>();
        let expected =
            || tag.error(format!("copies that make it at most {MAX_GROWTH} times as large"), "more");
        self.room = self.room.checked_sub(bytes + work + element.children.len() + 16).ok_or_else(expected)?;
        Ok(style)
    }

    /// Reads an element. `copy` is the `<use>` that led to it, if one did.
    fn visit(
        &mut self,
        element: &'a Element<'a>,
        outer: Context<'a>,
        copy: Option<&Tag>,
        budget: &mut Budget,
    ) -> Result<()> {
        budget.job.check()?;
        let (tag, style) = (&element.tag, self.style(element)?);
        if outer.depth > MAX_DEPTH {
            return Err(too_deep(tag));
        }
        let drawn = matches!(
            tag.name,
            "svg" | "g" | "a" | "switch" | "use" | "path" | "line" | "polyline" | "polygon"
        );
        if !(drawn || (tag.name == "symbol" && copy.is_some())) {
            self.shapes += usize::from(matches!(tag.name, "rect" | "circle" | "ellipse"));
            return Ok(());
        }
        if style.get("display") == Some("none") || style.get("opacity").is_some_and(is_zero) {
            self.hidden += 1;
            return Ok(());
        }
        let (mut context, clips) = (outer.within(tag, &style)?, self.clips.len());
        let is_set = |name: &str| style.get(name).is_some_and(|value| !matches!(value, "none" | "view-box"));
        self.unapplied += usize::from(is_set("mask") || (is_set("transform-box") && is_set("transform")));
        if tag.name == "use" {
            context.shift(tag)?;
        }
        if let Some(link) = style.get("clip-path").filter(|_| is_set("clip-path")) {
            self.add_clip(link, context, budget)?;
        }
        self.ancestors.push(tag);
        match tag.name {
            "use" => {
                self.target(tag).map_or(Ok(()), |target| self.visit(target, context, Some(tag), budget))?
            }
            "path" | "line" | "polyline" | "polygon" => self.draw(tag, context, budget)?,
            _ => {
                if matches!(tag.name, "svg" | "symbol") && outer.depth > 0 {
                    context.enter(tag, copy)?;
                }
                // A switch shows its first branch that needs no extension.
                let children = element.children.iter().filter(|child| child.tag.name != "foreignObject");
                let mut shown = children.take(if tag.name == "switch" { 1 } else { usize::MAX });
                shown.try_for_each(|child| self.visit(child, context, None, budget))?;
            }
        }
        self.ancestors.pop();
        self.clips.truncate(clips);
        Ok(())
    }

    /// `link` is like `url(#id)`. One that leads nowhere clips nothing.
    fn add_clip(&mut self, link: &'a str, user: Context<'a>, budget: &mut Budget) -> Result<()> {
        let id =
            link.split_once('#').and_then(|link| link.1.split([')', '"', '\'', '&']).next()).unwrap_or("");
        let key = (id, user.transform.0.map(f64::to_bits));
        if let Some(known) = self.known_clips.get(&key) {
            self.clips.push(known.clone());
            return Ok(());
        }
        let found = self.by_id.get(id).copied().filter(|element| element.tag.name == "clipPath");
        let Some(element) = found.filter(|own| own.tag.get("clipPathUnits") != Some("objectBoundingBox"))
        else {
            self.unapplied += usize::from(found.is_some() || id.is_empty());
            return Ok(());
        };
        let (own, mut shapes) = (self.style(element)?, Vec::new());
        self.unapplied += usize::from(own.get("clip-path").is_some());
        let outer = user.within(&element.tag, &own)?;
        for mut child in &element.children {
            let style = self.style(child)?;
            let (mut context, mut rule) = (outer.within(&child.tag, &style)?, style.get("clip-rule"));
            if let Some(target) = self.target(&child.tag) {
                context.shift(&child.tag)?;
                let style = self.style(target)?;
                (context, rule, child) =
                    (context.within(&target.tag, &style)?, style.get("clip-rule").or(rule), target);
            }
            if style.get("display") != Some("none") {
                let even_odd = rule.or(own.get("clip-rule")) == Some("evenodd");
                budget.hold(256)?;
                shapes.push(Shape { rings: context.outlines(&child.tag, budget)?, even_odd });
            }
        }
        self.clips.push(self.known_clips.entry(key).or_insert(shapes.into()).clone());
        Ok(())
    }

    fn draw(&mut self, tag: &Tag, context: Context, budget: &mut Budget) -> Result<()> {
        if !context.visible {
            self.hidden += 1;
            return Ok(());
        }
        if !(context.is_stroked() || (self.lenient && context.stroke.is_empty())) {
            self.unstroked += 1;
            return Ok(());
        }
        let mut lines = context.outlines(tag, budget)?;
        if let Some(bad) = lines.iter().flatten().find(|point| !is_finite(point)) {
            return Err(tag.error("finite points", format!("{:?}", &bad[..2])));
        }
        let closed = lines.iter().any(|line| line.len() > 2 && line.first() == line.last());
        self.filled += usize::from(self.lenient && closed && !is_clear(context.fill));
        let mut cut = false;
        for shapes in &self.clips {
            let shown = clip(&lines, shapes, budget)?;
            (cut, lines) = (cut || shown != lines, shown);
        }
        self.clipped += usize::from(cut);
        let texts = [tag.get("id").unwrap_or(""), context.layer, context.stroke];
        for line in lines.into_iter().filter(|line| !line.is_empty()) {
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
