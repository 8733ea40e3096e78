//! Neurolucida's text format: lists in brackets, of which a tree holds points `(x y z diameter)` and then its
//! branches `( .. | .. )`.

use super::text::line_at;
use super::tree::{adopt, centre, children, sections, Node};
use super::{at_line, quoted, Curves, MISSING};
use crate::geometry::vector::{bounds, Point};
use crate::{Error, Job, Result};

/// The deepest nesting of brackets, and so the highest order of a branch.
const MAX_DEPTH: usize = 10_000;

/// The words that say how a branch ends.
const ENDINGS: [&str; 7] = ["Normal", "Incomplete", "High", "Low", "Generated", "Midpoint", "Origin"];

/// The kinds of tree, with their types in SWC.
const TREES: [(&str, f64); 3] = [("Axon", 2.0), ("Dendrite", 3.0), ("Apical", 4.0)];

#[derive(Clone)]
struct Tokens<'a> {
    text: &'a str,
    at: usize,
    job: &'a Job,
}

/// An outermost list.
#[derive(Default)]
struct Object {
    nodes: Vec<Node>,
    kind: Option<f64>,
    /// Whether it has a name, as contours do.
    named: bool,
    /// Whether it outlines a cell body or a region.
    closed: bool,
    /// Whether it outlines a cell body.
    soma: bool,
}

/// Reads the sections of the trees, or in a file without trees the open contours. Cell bodies, spines and
/// markers are left out.
pub fn read(text: &str, job: &Job) -> Result<Curves> {
    let (mut tokens, mut objects) = (Tokens { text, at: 0, job }, Vec::new());
    loop {
        match tokens.read() {
            "" => break,
            "(" if is_word(tokens.peek()) => tokens.skip_list(")")?,
            "(" => objects.extend(Some(tokens.object()?).filter(|object| object.nodes.len() > 1)),
            other => return Err(tokens.error("the ( that starts a tree or a contour", other)),
        }
    }
    let is_tree = |object: &Object| object.kind.is_some() || !(object.named || object.closed);
    let has_trees = objects.iter().any(is_tree);
    let (kept, contours): (Vec<_>, Vec<_>) =
        objects.iter().partition(|object| if has_trees { is_tree(object) } else { !object.closed });
    if kept.is_empty() {
        return Err(tokens.error("an Axon, a Dendrite or an open contour", ""));
    }
    let mut nodes = Vec::new();
    for object in kept {
        let (first, kind) = (nodes.len(), object.kind.unwrap_or(0.0));
        nodes.extend(object.nodes.iter().map(|node| Node {
            kind,
            parent: node.parent.map(|k| first + k),
            ..*node
        }));
    }
    let mut curves = sections(&nodes, &children(&nodes), None, true, job)?;
    adopt(&mut curves, &somata(&objects, job)?, job)?;
    if !contours.is_empty() {
        curves.notes.push(format!("Left out the contours of cell bodies and regions: {}.", contours.len()));
    }
    curves.unit = Some("µm".into());
    Ok(curves)
}

/// The centres of the cell bodies. One may be outlined at several depths, and then the outlines overlap in plan.
fn somata(objects: &[Object], job: &Job) -> Result<Vec<Point<3>>> {
    let mut bodies: Vec<([Point<3>; 2], Vec<Point<3>>)> = Vec::new();
    for outline in objects.iter().filter(|object| object.soma) {
        job.check()?;
        let points = outline.nodes.iter().map(|node| node.position);
        let [lo, hi] = bounds(points.clone());
        match bodies.iter_mut().find(|(own, _)| (0..2).all(|k| lo[k] <= own[1][k] && own[0][k] <= hi[k])) {
            Some((own, all)) => {
                *own = bounds([lo, hi, own[0], own[1]]);
                all.extend(points);
            }
            None => bodies.push(([lo, hi], points.collect())),
        }
    }
    Ok(bodies.iter().filter_map(|body| centre(&body.1)).collect())
}

fn is_word(token: &str) -> bool {
    token.starts_with(char::is_alphabetic)
}

impl<'a> Tokens<'a> {
    /// A bracket, a bar, a string, a word or a number; empty at the end of the text.
    fn read(&mut self) -> &'a str {
        let is_gap = |letter: char| letter.is_whitespace() || letter == ',';
        let mut rest = self.text[self.at..].trim_start_matches(is_gap);
        while rest.starts_with(';') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start_matches(is_gap);
        }
        let length = match rest.bytes().next() {
            Some(b'(' | b')' | b'|' | b'<' | b'>') => 1,
            Some(b'"') => rest[1..].find('"').map_or(rest.len(), |k| k + 2),
            _ => rest.find(|letter| is_gap(letter) || "()|<>;\"".contains(letter)).unwrap_or(rest.len()),
        };
        self.at = self.text.len() - rest.len() + length;
        &rest[..length]
    }

    fn peek(&self) -> &'a str {
        self.clone().read()
    }

    fn error(&self, expected: &str, found: &str) -> Error {
        let found = if found.is_empty() { "the end of the file".into() } else { quoted(found) };
        at_line(line_at(self.text.as_bytes(), self.at), expected, found)
    }

    /// Moves past the `end` of a list that has begun.
    fn skip_list(&mut self, end: &str) -> Result<()> {
        let mut depth = 0;
        loop {
            self.job.check()?;
            match self.read() {
                token if token == end && depth == 0 => return Ok(()),
                "(" => depth += 1,
                ")" if depth > 0 => depth -= 1,
                token @ ("" | ")") => return Err(self.error(&format!("a closing {end}"), token)),
                _ => {}
            }
        }
    }

    /// The rest of an outermost list.
    fn object(&mut self) -> Result<Object> {
        let (mut object, mut forks, mut last) = (Object::default(), Vec::new(), None);
        loop {
            self.job.check()?;
            match self.read() {
                "(" => match self.peek() {
                    next if ["(", "|", "<"].contains(&next) || ENDINGS.contains(&next) => {
                        if forks.len() == MAX_DEPTH {
                            return Err(self.error(&format!("branches nested at most {MAX_DEPTH} deep"), "("));
                        }
                        forks.push(last);
                    }
                    next if is_word(next) || next.starts_with(['"', ')']) => {
                        let tree = TREES.iter().find(|tree| tree.0.eq_ignore_ascii_case(next));
                        object.kind = object.kind.or(tree.map(|tree| tree.1));
                        object.soma |= next.eq_ignore_ascii_case("CellBody");
                        object.closed |= object.soma || next.eq_ignore_ascii_case("Closed");
                        self.skip_list(")")?;
                    }
                    _ => {
                        let node = self.point(last)?;
                        // Some programs repeat the fork at the start of each branch.
                        if last.is_none_or(|k| object.nodes[k].position != node.position) {
                            last = Some(object.nodes.len());
                            object.nodes.push(node);
                        }
                    }
                },
                "|" => last = forks.last().copied().flatten(),
                ")" => match forks.pop() {
                    Some(fork) => last = fork,
                    None => return Ok(object),
                },
                "<" => self.skip_list(">")?,
                name if name.starts_with('"') => {
                    object.named = true;
                    object.soma |= name.replace(' ', "").eq_ignore_ascii_case("\"CellBody\"");
                    object.closed |= object.soma;
                }
                word if is_word(word) => {}
                other => return Err(self.error("a point, a branch or a closing )", other)),
            }
        }
    }

    /// The rest of a point, which may lack its diameter and may end with the name of a tissue section.
    fn point(&mut self, parent: Option<usize>) -> Result<Node> {
        let mut position = [0.0; 3];
        for x in &mut position {
            let token = self.read();
            *x = token
                .parse()
                .ok()
                .filter(|x: &f64| x.is_finite())
                .ok_or_else(|| self.error("a coordinate", token))?;
        }
        let radius = self.peek().parse().map_or(MISSING, |diameter: f64| diameter / 2.0);
        loop {
            match self.read() {
                ")" => return Ok(Node { position, radius, kind: 0.0, parent }),
                token @ ("" | "(" | "|") => return Err(self.error("the ) that ends a point", token)),
                _ => {}
            }
        }
    }
}
