//! The header of an Amira file. It defines locations (`define EDGE 44`) and declares arrays on them
//! (`EDGE { int NumEdgePoints } @3`).

use crate::formats::scalar::Scalar;
use crate::formats::scanner::Scanner;
use crate::formats::{quoted, Curves, MAX_COLUMNS};
use crate::Result;
use std::collections::HashMap;

pub struct Array {
    pub location: String,
    pub name: String,
    pub label: String,
    pub width: usize,
    pub scalar: Scalar,
    pub line: usize,
    pub values: Option<Vec<f64>>,
}

impl Array {
    pub fn data(&self) -> &[f64] {
        self.values.as_deref().unwrap_or(&[])
    }
}

/// The size of each location, and the arrays. Stops before the first `@`.
pub fn header(
    scanner: &mut Scanner,
    binary: bool,
    curves: &mut Curves,
) -> Result<(HashMap<String, usize>, Vec<Array>)> {
    let (mut counts, mut arrays) = (HashMap::new(), Vec::new());
    let (mut parameters, mut number) = (Parameters::default(), 1);
    while !scanner.rest().is_empty() && (parameters.depth > 0 || !scanner.rest().starts_with(b"@")) {
        scanner.job.check()?;
        let bytes = scanner.line();
        // A binary file may spell a unit in Latin-1.
        let line = String::from_utf8(bytes.into())
            .unwrap_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect());
        let line = line.replace('\0', "");
        number += 1;
        if parameters.depth > 0 || ["Parameters", "Materials"].iter().any(|key| line.trim().starts_with(key))
        {
            parameters.read(&line, curves);
            continue;
        }
        let content = line.split('#').next().unwrap_or("");
        let pieces = content.split(|c: char| c.is_whitespace() || "{}=[]".contains(c));
        let words: Vec<_> = pieces.filter(|word| !word.is_empty()).collect();
        let size = |word: &str| word.parse::<usize>().map_err(|_| scanner.unexpected("a count"));
        match words[..] {
            [] if content.contains('{') => parameters.read(content, curves),
            [] => {}
            ["define", "Lattice", ..] => {
                let found = "an image volume. Export that from Amira as TIFF, and use read_volume()";
                return Err(scanner.error("a spatial graph or a line set", found));
            }
            ["define", location, count, ..] => _ = counts.insert(location.to_owned(), size(count)?),
            [location, count] if location.starts_with('n') => {
                // In this older form, `nEdges` counts the arrays on `Edges` and those on `EdgeData`.
                let plural = &location[1..];
                let singular = if plural == "Vertices" { "Vertex" } else { plural.trim_end_matches('s') };
                counts.insert(plural.into(), size(count)?);
                counts.insert(format!("{singular}Data"), size(count)?);
            }
            [location, kind, ref width @ .., name, label]
                if label.starts_with('@') && counts.contains_key(location) =>
            {
                if arrays.len() == MAX_COLUMNS {
                    return Err(scanner.unexpected(format!("at most {MAX_COLUMNS} arrays")));
                }
                arrays.push(Array {
                    location: location.into(),
                    name: name.into(),
                    label: label.into(),
                    width: width.first().map_or(Ok(1), |word| size(word))?,
                    scalar: scalar(kind)
                        .or((!binary).then_some(Scalar::I32))
                        .ok_or_else(|| scanner.error("a type of number", quoted(kind)))?,
                    line: number,
                    values: None,
                });
            }
            _ => return Err(scanner.unexpected("a definition, or an array on a defined location,")),
        }
    }
    if parameters.depth > 0 {
        return Err(scanner.error("the } that closes the parameters", "the end of the file"));
    }
    Ok((counts, arrays))
}

/// The state within the nested braces of the parameters, whose strings may span lines.
#[derive(Default)]
struct Parameters {
    depth: usize,
    in_string: bool,
}

impl Parameters {
    fn read(&mut self, line: &str, curves: &mut Curves) {
        if !self.in_string {
            if let Some((_, rest)) = line.split_once("Coordinates \"") {
                curves.unit = rest.split('"').next().map(str::to_owned);
            }
            if let Some(entries) = line.trim().strip_prefix("TransformationMatrix ") {
                let entries = entries.trim_end_matches(',').split_whitespace().map(str::parse::<f64>);
                if entries.enumerate().any(|(k, entry)| entry != Ok(f64::from(k % 5 == 0))) {
                    let warning =
                        "The TransformationMatrix was not applied. Apply it in Amira, and export again.";
                    curves.warnings = vec![warning.into()];
                }
            }
        }
        let mut letters = line.chars();
        while let Some(letter) = letters.next() {
            match (letter, self.in_string) {
                ('\\', true) => _ = letters.next(),
                ('"', _) => self.in_string = !self.in_string,
                ('{', false) => self.depth += 1,
                ('}', false) => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
    }
}

fn scalar(kind: &str) -> Option<Scalar> {
    Some(match kind {
        "byte" | "ubyte" => Scalar::U8,
        "sbyte" | "char" => Scalar::I8,
        "short" => Scalar::I16,
        "ushort" => Scalar::U16,
        "int" => Scalar::I32,
        "uint" => Scalar::U32,
        "long" => Scalar::I64,
        "ulong" => Scalar::U64,
        "float" => Scalar::F32,
        "double" => Scalar::F64,
        other => Scalar::named(other)?,
    })
}
