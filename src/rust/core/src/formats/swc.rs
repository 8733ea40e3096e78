//! SWC skeletons: a line `id type x y z radius parent` for each node of some trees.

use super::table::parse_number;
use super::text::content_lines;
use super::tree::{self, Node};
use super::{at_line, quoted, Curves};
use crate::geometry::Point;
use crate::{Job, Result};
use std::collections::HashMap;

const FIELDS: [&str; 7] = ["id", "type", "x", "y", "z", "radius", "parent"];

const SOMA: f64 = 1.0;

struct Row {
    line: usize,
    id: i64,
    parent: i64,
    node: Node,
}

/// Reads the unbranched sections of one compartment each. Their order does not depend on that of the lines.
pub fn read(text: &str, job: &Job) -> Result<Curves> {
    let mut warnings = Vec::new();
    let mut rows = rows(text, &mut warnings, job)?;
    rows.sort_by_key(|row| row.id);
    let mut nodes = link(&rows, job)?;
    let children = tree::children(&nodes);
    let order = from_roots(&rows, &nodes, &children)?;
    let header =
        text.split(['\n', '\r']).map(str::trim).take_while(|line| !line.starts_with(char::is_numeric));
    let comments: Vec<_> = header.filter_map(|line| line.strip_prefix('#')).map(str::trim).collect();
    let markers = markers(&nodes, &children, &comments);
    for k in order {
        if markers.contains(&nodes[k].kind) {
            nodes[k].kind = compartment(k, &nodes, &children, &markers);
        }
    }
    // Some programs give every node the type of the soma.
    let soma = nodes.iter().any(|node| node.kind != SOMA).then_some(SOMA);
    let mut curves = tree::sections(&nodes, &children, soma, false, job)?;
    let lone: Vec<_> = (0..nodes.len())
        .filter(|&k| nodes[k].parent.is_none() && children[k].is_empty() && Some(nodes[k].kind) != soma)
        .collect();
    if let Some(&first) = lone.first() {
        let (count, line) = (lone.len(), rows[first].line);
        warnings.push(format!("Skipped nodes with no parent or child: {count}, the first at line {line}."));
    }
    if let Some([x, y, z]) = offset(&comments, &mut warnings) {
        curves.vertices.iter_mut().for_each(|p| *p = [p[0] + x, p[1] + y, p[2] + z]);
        curves.neuron.iter_mut().for_each(|p| *p = [p[0] + x, p[1] + y, p[2] + z, p[3]]);
        curves.notes.push(format!("The OFFSET of the header, {x} {y} {z}, was added to the coordinates."));
    }
    Ok(Curves { warnings, ..curves })
}

/// The Janelia Workstation centres the nodes, and writes where they lie as `# OFFSET x y z`.
fn offset(comments: &[&str], warnings: &mut Vec<String>) -> Option<Point<3>> {
    let (comment, rest) = comments.iter().find_map(|comment| {
        let (word, rest) = comment.split_at_checked(6)?;
        let rest = rest.trim_start_matches([' ', '\t', ':', '=', '(', '[']).trim_end_matches([')', ']']);
        (word.eq_ignore_ascii_case("offset") && !rest.starts_with(char::is_alphabetic))
            .then_some((comment, rest))
    })?;
    let mut fields = Vec::new();
    split(rest, &mut fields);
    let values = fields.iter().map(|field| parse_number(field, None).filter(|x| x.abs() < 1e100));
    let offset = values.collect::<Option<Vec<_>>>().and_then(|values| Point::<3>::try_from(values).ok());
    if offset.is_none() {
        warnings.push(format!(
            "The header's {} is not an offset of three numbers, and was not applied.",
            quoted(comment)
        ));
    }
    offset.filter(|&offset| offset != [0.0; 3])
}

/// The types that mark single nodes rather than compartments. navis and others give forks 5 and tips 6, and navis
/// may give synapses 7 and 8. Fewer than half the nodes of a compartment are forks, and not all are tips.
fn markers(nodes: &[Node], children: &[Vec<usize>], comments: &[&str]) -> Vec<f64> {
    let of_type = |kind: f64| (0..nodes.len()).filter(move |&k| nodes[k].kind == kind);
    let forks = 2 * of_type(5.0).filter(|&k| children[k].len() > 1).count() > of_type(5.0).count();
    let tips = of_type(6.0).all(|k| children[k].is_empty() || nodes[k].parent.is_none());
    let synapses = comments.iter().any(|comment| comment.replace(' ', "").contains("7=presynapse"));
    [(5.0, forks), (6.0, tips), (7.0, synapses), (8.0, synapses)]
        .iter()
        .filter(|entry| entry.1)
        .map(|entry| entry.0)
        .collect()
}

/// A marked node is in the compartment of its parent, or next to the soma in that of the nodes beyond it.
fn compartment(node: usize, nodes: &[Node], children: &[Vec<usize>], markers: &[f64]) -> f64 {
    let inherited = nodes[node].parent.map(|parent| nodes[parent].kind).filter(|&kind| kind != SOMA);
    let mut beyond =
        std::iter::successors(Some(node), |&k| children[k].first().copied()).map(|k| nodes[k].kind);
    inherited
        .or_else(|| beyond.find(|kind| !markers.contains(kind)).filter(|&kind| kind != SOMA))
        .unwrap_or(0.0)
}

/// The nodes, each after its parent.
fn from_roots(rows: &[Row], nodes: &[Node], children: &[Vec<usize>]) -> Result<Vec<usize>> {
    let mut order: Vec<_> = (0..nodes.len()).filter(|&k| nodes[k].parent.is_none()).collect();
    let (mut reached, mut done) = (vec![false; nodes.len()], 0);
    while let Some(&node) = order.get(done) {
        (reached[node], done) = (true, done + 1);
        order.extend(&children[node]);
    }
    match reached.iter().position(|&seen| !seen).map(|k| &rows[k]) {
        Some(row) => {
            Err(at_line(row.line, format!("a path from node {} to a root", row.id), "a loop of parents"))
        }
        None => Ok(order),
    }
}

/// The nodes with their parents.
fn link(rows: &[Row], job: &Job) -> Result<Vec<Node>> {
    let mut index = HashMap::with_capacity(rows.len());
    for (k, row) in rows.iter().enumerate() {
        job.check()?;
        if let Some(other) = index.insert(row.id, k) {
            return Err(at_line(
                row.line,
                "a new id",
                format!("{}, as at line {}", row.id, rows[other].line),
            ));
        }
    }
    let linked = |row: &Row| {
        job.check()?;
        let parent = index.get(&row.parent).copied();
        if parent.is_none() && row.parent > 0 {
            let found = format!("the parent {}, which is not in the file", row.parent);
            return Err(at_line(row.line, "a node's id, or -1 for a root,", found));
        }
        Ok(Node { parent, ..row.node })
    };
    rows.iter().map(linked).collect()
}

fn rows(text: &str, warnings: &mut Vec<String>, job: &Job) -> Result<Vec<Row>> {
    let (mut rows, mut titles, mut fields) = (Vec::new(), Vec::new(), Vec::new());
    for line in content_lines(text, job) {
        let (number, line) = line?;
        split(line, &mut fields);
        let numeric = fields.iter().filter(|field| parse_number(field, None).is_some());
        if rows.is_empty() && numeric.count() * 2 < fields.len() && parse_number(fields[0], None).is_none() {
            titles.push((number, line));
        } else if !fields.is_empty() {
            rows.push(row(number, &fields)?);
        }
    }
    match (titles.first(), titles.last(), rows.is_empty()) {
        (Some(&(number, line)), _, true) => return Err(at_line(number, "a node of 7 numbers", quoted(line))),
        (Some((first, _)), Some((last, _)), _) => {
            let lines =
                if first == last { format!("line {first}") } else { format!("lines {first} to {last}") };
            warnings.push(format!("Skipped {lines}, above the first node."));
        }
        _ => {}
    }
    Ok(rows)
}

/// Commas separate the fields only where nothing else does: otherwise they are decimal.
fn split<'a>(line: &'a str, fields: &mut Vec<&'a str>) {
    for commas in [false, true] {
        let pieces = line.split(|c: char| c.is_whitespace() || c == ';' || (commas && c == ','));
        fields.clear();
        fields.extend(pieces.map(|field| field.trim_matches([',', '"'])).filter(|field| !field.is_empty()));
        if fields.len() > 1 {
            return;
        }
    }
}

fn row(line: usize, fields: &[&str]) -> Result<Row> {
    if fields.len() < FIELDS.len() {
        return Err(at_line(line, format!("7 fields ({})", FIELDS.join(", ")), fields.len()));
    }
    let bad = |k: usize, what: &str| at_line(line, format!("{what} as the {}", FIELDS[k]), quoted(fields[k]));
    let value = |k: usize| parse_number(fields[k], None);
    let finite = |k: usize| value(k).filter(|x| x.is_finite()).ok_or_else(|| bad(k, "a number"));
    let whole = |k: usize| {
        let with_point = || value(k).filter(|x| x.fract() == 0.0 && x.abs() < 9e15).map(|x| x as i64);
        fields[k].parse().ok().or_else(with_point).ok_or_else(|| bad(k, "a whole number"))
    };
    let radius =
        value(5).or((fields[5] == "NA").then_some(super::MISSING)).ok_or_else(|| bad(5, "a number"))?;
    let position = [finite(2)?, finite(3)?, finite(4)?];
    let (id, node) = (whole(0)?, Node { position, radius, kind: finite(1)?, parent: None });
    Ok(Row { line, id, parent: whole(6)?, node })
}
