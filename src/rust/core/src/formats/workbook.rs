//! Workbooks: a survey of an xlsx file, made before another library reads its cells, and the XML spreadsheets
//! of Excel 2003, which Amira and Avizo write.

use super::budget::Budget;
use super::text::decode;
use super::xml::{unescape, Event, Reader, Tag};
use super::zip::members;
use super::{at_line, quoted, MAX_COLUMNS};
use crate::{Error, Result};
use std::collections::HashMap;

/// What a sheet of an xlsx file holds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Survey {
    /// The number of cells that are not empty; none on the sheet of a chart.
    pub cells: usize,
    /// The last row and the last column that have any.
    pub extent: [usize; 2],
    /// The row, column and text of each formula that failed.
    pub errors: Vec<([usize; 2], String)>,
}

/// The name and the survey of each sheet. Fails unless every part of the file is sound and within the bounds.
pub fn survey(bytes: &[u8], budget: &mut Budget) -> Result<Vec<(String, Survey)>> {
    let (mut sheets, mut targets, mut surveys) = (Vec::new(), HashMap::new(), HashMap::new());
    let base = |path: &str| path.rsplit('/').take(2).map(str::to_owned).collect::<Vec<_>>();
    for member in members(bytes, budget.job)? {
        if !member.name.ends_with(".xml") && !member.name.ends_with(".rels") {
            continue;
        }
        let (contents, mut cells) = (member.unpack(budget)?, Cells::default());
        let text = decode(&contents, budget.job)?.text;
        let mut reader = Reader::new(&text);
        let in_member = |error: Error| Error::file(format!("in {}, {error}", quoted(&member.name)));
        while let Some(event) = reader.read().map_err(in_member)? {
            budget.job.check()?;
            let get = |tag: &Tag, name: &str| unescape(tag.get(name).unwrap_or(""));
            match &event {
                Event::Open(tag) if tag.name == "sheet" && member.name.ends_with("workbook.xml") => {
                    sheets.push((get(tag, "name"), get(tag, "id")));
                }
                Event::Open(tag)
                    if tag.name == "Relationship" && member.name.ends_with("workbook.xml.rels") =>
                {
                    targets.insert(get(tag, "Id"), base(&get(tag, "Target")));
                }
                _ => cells.note(event),
            }
        }
        // A sheet that lies beside the workbook's own part is named without a folder.
        surveys.insert(base(&member.name), cells.survey);
    }
    let mut find = |id: &str| {
        let path = targets.get(id)?;
        surveys.remove(path).or_else(|| surveys.remove(&[&path[..], &["xl".into()]].concat()))
    };
    Ok(sheets.into_iter().map(|(name, id)| (name, find(&id).unwrap_or_default())).collect())
}

#[derive(Default)]
struct Cells {
    survey: Survey,
    place: [usize; 2],
    /// Whether a cell is open, and whether its formula failed.
    failed: Option<bool>,
    in_value: bool,
}

impl Cells {
    fn note(&mut self, event: Event) {
        match event {
            Event::Open(tag) if tag.name == "row" => {
                self.place =
                    [tag.get("r").and_then(|r| r.parse().ok()).unwrap_or(self.place[0].saturating_add(1)), 0];
            }
            Event::Open(tag) if tag.name == "c" => {
                self.place =
                    tag.get("r").and_then(place).unwrap_or([self.place[0], self.place[1].saturating_add(1)]);
                self.failed = Some(tag.get("t") == Some("e"));
            }
            Event::Open(tag) if self.failed.is_some() => {
                self.in_value = tag.name == "v";
                self.survey.cells += usize::from(matches!(tag.name, "v" | "is"));
                self.survey.extent = [0, 1].map(|k| self.survey.extent[k].max(self.place[k]));
            }
            Event::Text(text) if self.in_value && self.failed == Some(true) => {
                self.survey.errors.push((self.place, unescape(text)));
            }
            Event::Close("v") => self.in_value = false,
            Event::Close("c") => self.failed = None,
            _ => {}
        }
    }
}

/// The row and column of a name such as AB12.
fn place(name: &str) -> Option<[usize; 2]> {
    let (letters, digits) = name.split_at(name.find(|letter: char| !letter.is_ascii_uppercase())?);
    let column =
        letters.bytes().fold(0usize, |sum, b| sum.saturating_mul(26).saturating_add(usize::from(b - 64)));
    Some([digits.parse().unwrap_or(usize::MAX), column])
}

/// The name of each sheet of an XML spreadsheet, and its cells as quoted text with tabs, in which a line is a row.
pub fn spreadsheet(text: &str, budget: &mut Budget) -> Result<Vec<(String, String)>> {
    let (mut reader, mut sheets) = (Reader::new(text), Vec::<(String, String)>::new());
    // The row and column that the text has reached, and the column of the next cell.
    let (mut place, mut next, mut in_data, mut in_comment) = ([0, 1], 1, false, false);
    while let Some(event) = reader.read()? {
        budget.job.check()?;
        match (event, sheets.last_mut()) {
            (Event::Open(tag), _) if tag.name == "Worksheet" => {
                sheets.push((unescape(tag.get("Name").unwrap_or("")), String::new()));
                place = [0, 1];
            }
            (Event::Open(tag), Some((_, out))) if tag.name == "Row" => {
                let row = index(&tag, place[0] + 1, 1 << 24)?;
                budget.unpack(row - place[0])?;
                out.extend(std::iter::repeat_n('\n', row - place[0].max(1)));
                (place, next) = ([row, 1], 1);
            }
            (Event::Open(tag), Some((_, out))) if tag.name == "Cell" => {
                let column = index(&tag, next, 1 << 14)?;
                budget.unpack(column - place[1])?;
                out.extend(std::iter::repeat_n('\t', column - place[1]));
                (place[1], next) =
                    (column, column + 1 + tag.count("MergeAcross")?.unwrap_or(0).min(MAX_COLUMNS));
            }
            (Event::Open(tag), _) if tag.name == "Comment" => in_comment = true,
            (Event::Close("Comment"), _) => in_comment = false,
            (Event::Open(Tag { name: "Data", .. }) | Event::Close("Data"), Some((_, out))) if !in_comment => {
                in_data = !in_data;
                out.push('"');
            }
            (Event::Text(text), Some((_, out))) if in_data => {
                out.push_str(&unescape(text).replace('"', "\"\"").replace(['\r', '\n'], " "));
            }
            _ => {}
        }
    }
    if sheets.is_empty() {
        return Err(at_line(1, "a workbook with a Worksheet", "none"));
    }
    Ok(sheets)
}

/// The number of a row or column, which is `next` unless some are left out.
fn index(tag: &Tag, next: usize, most: usize) -> Result<usize> {
    let stated = tag.count("Index")?.unwrap_or(next);
    let expected = || tag.error(format!("the index of a {} from {next} to {most}", tag.name), stated);
    (next..=most).contains(&stated).then_some(stated).ok_or_else(expected)
}
