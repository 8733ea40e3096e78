//! The data of an SVG path, as polylines.

use super::syntax::{Numbers, Transform};
use crate::formats::budget::Budget;
use crate::formats::curve::{arc_shares, push_cubic};
use crate::formats::quoted;
use crate::formats::xml::Tag;
use crate::geometry::Point;
use crate::Result;
use std::f64::consts::TAU;

type Place = [f64; 2];

struct Pen<'a> {
    data: Numbers<'a>,
    transform: Transform,
    lines: Vec<Vec<Point<3>>>,
    /// The polyline that is being drawn.
    line: Vec<Point<3>>,
    at: Place,
    start: Place,
    /// The last control point, and whether its curve was cubic.
    control: Option<(Place, bool)>,
}

/// A polyline for each subpath.
pub fn polylines(tag: &Tag, transform: Transform, budget: &mut Budget) -> Result<Vec<Vec<Point<3>>>> {
    let data = Numbers(tag.get("d").filter(|&d| d != "none").unwrap_or(""));
    let (at, line) = ([0.0; 2], Vec::new());
    let mut pen = Pen { data, transform, lines: Vec::new(), line, at, start: at, control: None };
    let mut command = None;
    while let Some(letter) = pen.data.rest().chars().next() {
        let (rest, before) = (pen.data.0, pen.line.len());
        if letter.is_ascii_alphabetic() {
            (command, pen.data.0) = (Some(letter), &rest[1..]);
        }
        let allowed = command.filter(|command| before > 0 || command.eq_ignore_ascii_case(&'m'));
        allowed
            .and_then(|command| pen.draw(command))
            .ok_or_else(|| tag.error("the data of a path", quoted(rest)))?;
        budget.unpack(size_of::<Place>() * pen.line.len().saturating_sub(before))?;
        // More numbers repeat a command, but after a move they are lines.
        command = match command {
            Some('M') => Some('L'),
            Some('m') => Some('l'),
            Some('Z' | 'z') => None,
            other => other,
        };
    }
    pen.lift(at);
    Ok(pen.lines)
}

impl Pen<'_> {
    /// Ends a subpath, and starts the next.
    fn lift(&mut self, to: Place) {
        let line = std::mem::replace(&mut self.line, vec![self.transform.apply(to)]);
        self.lines.extend((line.len() > 1).then_some(line));
        (self.at, self.start) = (to, to);
    }

    fn line_to(&mut self, to: Place) {
        self.line.push(self.transform.apply(to));
        self.at = to;
    }

    fn place(&mut self, origin: Place) -> Option<Place> {
        Some([origin[0] + self.data.number()?, origin[1] + self.data.number()?])
    }

    fn draw(&mut self, command: char) -> Option<()> {
        let (from, previous) = (self.at, self.control.take());
        let origin = if command.is_ascii_lowercase() { from } else { [0.0; 2] };
        let mirrored = |cubic: bool| {
            let control = previous.filter(|control| control.1 == cubic);
            control.map_or(from, |(control, _)| [0, 1].map(|k| 2.0 * from[k] - control[k]))
        };
        match command.to_ascii_uppercase() {
            'M' => self.place(origin).map(|to| self.lift(to))?,
            'L' => self.place(origin).map(|to| self.line_to(to))?,
            'H' => self.data.number().map(|x| self.line_to([origin[0] + x, from[1]]))?,
            'V' => self.data.number().map(|y| self.line_to([from[0], origin[1] + y]))?,
            'Z' => {
                self.line_to(self.start);
                self.lift(self.start);
            }
            letter @ ('C' | 'S') => {
                let first = if letter == 'C' { self.place(origin)? } else { mirrored(true) };
                let (second, to) = (self.place(origin)?, self.place(origin)?);
                self.cubic([from, first, second, to], (second, true));
            }
            letter @ ('Q' | 'T') => {
                let control = if letter == 'Q' { self.place(origin)? } else { mirrored(false) };
                let to = self.place(origin)?;
                let near = |end: Place| [0, 1].map(|k| (end[k] + 2.0 * control[k]) / 3.0);
                self.cubic([from, near(from), near(to), to], (control, false));
            }
            'A' => {
                let (radii, tilt) = (self.place([0.0; 2])?, self.data.number()?);
                let (large, positive, to) = (self.data.flag()?, self.data.flag()?, self.place(origin)?);
                if to != from && !radii.contains(&0.0) {
                    self.arc(radii.map(f64::abs), tilt.to_radians(), large, positive, to);
                }
                self.line_to(to);
            }
            _ => return None,
        }
        Some(())
    }

    fn cubic(&mut self, controls: [Place; 4], last: (Place, bool)) {
        push_cubic(&mut self.line, controls.map(|place| self.transform.apply(place)));
        (self.at, self.control) = (controls[3], Some(last));
    }

    /// The inner vertices of an arc. Radii that are too small to reach `to` grow until they do.
    fn arc(&mut self, radii: Place, tilt: f64, large: bool, positive: bool, to: Place) {
        let (sin, cos) = tilt.sin_cos();
        let [half, middle] = [-1.0, 1.0].map(|sign| [0, 1].map(|k| (self.at[k] + sign * to[k]) / 2.0));
        // Where the ellipse is a circle of radius 1, the arc runs from `end` to its opposite.
        let end = [(cos * half[0] + sin * half[1]) / radii[0], (cos * half[1] - sin * half[0]) / radii[1]];
        let growth = end[0].hypot(end[1]).max(1.0);
        let (end, [a, b]) = (end.map(|x| x / growth), radii.map(|radius| radius * growth));
        let square = end[0] * end[0] + end[1] * end[1];
        let side = (1.0 / square - 1.0).max(0.0).sqrt() * if large == positive { -1.0 } else { 1.0 };
        let centre = [side * end[1], -side * end[0]];
        let first = (end[1] - centre[1]).atan2(end[0] - centre[0]);
        let small = 2.0 * square.sqrt().min(1.0).asin();
        let turn = if large { TAU - small } else { small } * if positive { 1.0 } else { -1.0 };
        let to_page =
            self.transform.after(Transform([a * cos, a * sin, -b * sin, b * cos, middle[0], middle[1]]));
        self.line.extend(arc_shares(turn).map(|share| {
            let (sin, cos) = (first + share * turn).sin_cos();
            to_page.apply([centre[0] + cos, centre[1] + sin])
        }));
    }
}
