//! The body of a table, as typed columns.

use super::number::{number, Evidence, Style};
use super::plain::read_plain;
use super::records::{Fields, Records};
use super::{filled, is_missing, is_padding, Dialect, Report};
use crate::formats::{at_line, quoted, Values, MAX_COLUMNS, MISSING};
use crate::{Error, Job, Result};
use std::collections::HashMap;

/// The labels of rows that sum up a table, in the languages of common spreadsheets.
const SUMMARIES: &str =
    "total,totals,grand total,sum,mean,average,avg,median,min,max,minimum,maximum,sd,std,\
    stdev,count,summe,gesamt,mittelwert,moyenne,somme,totale,suma";

/// What a column may hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// A finite number in every row.
    Coordinate,
    /// A coordinate that a row may lack, because its curve has ended.
    Optional,
    /// Text, kept as it is.
    Text,
    /// Numbers if every entry is one or is missing, and otherwise text.
    Any,
}

/// The rows that could be read.
#[derive(Debug)]
pub struct Table {
    /// The entries of each column.
    pub columns: Vec<Values>,
    /// The line of each row.
    pub lines: Vec<usize>,
    /// The other lines.
    pub report: Report,
}

#[derive(Default)]
struct Builder {
    numbers: Vec<f64>,
    evidence: Evidence,
    has_text: bool,
    codes: Vec<u32>,
    levels: Vec<String>,
    index: HashMap<String, u32>,
}

/// Reads the named columns. With `summaries`, rows such as "Total" at the end are left out.
pub fn read_columns(
    text: &str,
    dialect: Dialect,
    columns: &[(String, Kind)],
    summaries: bool,
    job: &Job,
) -> Result<Table> {
    if columns.len() > MAX_COLUMNS {
        return Err(Error::limit(format!("it has more than {MAX_COLUMNS} columns. Remove some.")));
    }
    let mut reader = Reader { text, dialect, columns: columns.to_vec(), end: usize::MAX, job };
    // A look at the first rows finds most columns of text, which saves reading everything twice.
    let mut rows = 1000;
    let mut summary_lines = Vec::new();
    loop {
        let plain = if rows == usize::MAX { reader.plain_pass()? } else { None };
        let Pass { builders, lines, mut report, evidence, footer } =
            plain.map_or_else(|| reader.pass(rows), Ok)?;
        let complete = lines.len() < rows;
        rows = usize::MAX;
        if complete
            && summaries
            && summary_lines.is_empty()
            && lines.first() < footer.first()
            && !lines.is_empty()
        {
            (reader.end, summary_lines) = (footer[0], footer);
            continue;
        }
        if complete {
            report.decimal = dialect
                .decimal
                .map_or_else(|| evidence.decimal(dialect.separator), |given| Ok(Some(given)))?;
        }
        let mut settled = complete;
        for ((_, kind), builder) in
            reader.columns.iter_mut().zip(&builders).filter(|(column, _)| column.1 == Kind::Any)
        {
            if complete && !builder.agrees(dialect, report.decimal)
                || builder.has_text && (complete || footer.is_empty())
            {
                (*kind, settled) = (Kind::Text, false);
            }
        }
        if settled {
            let columns =
                builders.into_iter().zip(&reader.columns).map(|(builder, column)| builder.finish(column.1));
            return Ok(Table {
                columns: columns.collect(),
                lines,
                report: Report { summaries: summary_lines, ..report },
            });
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    dialect: Dialect,
    columns: Vec<(String, Kind)>,
    /// The first line below the data.
    end: usize,
    job: &'a Job,
}

#[derive(Default)]
struct Pass {
    builders: Vec<Builder>,
    lines: Vec<usize>,
    report: Report,
    /// The styles of the coordinates.
    evidence: Evidence,
    /// The last lines, if they look like summaries.
    footer: Vec<usize>,
}

impl Reader<'_> {
    /// What [`Self::pass`] gives for all rows, but much faster, if they hold only plain numbers.
    fn plain_pass(&self) -> Result<Option<Pass>> {
        let has_text = self.columns.iter().any(|column| column.1 == Kind::Text);
        if has_text || self.dialect.decimal == Some(b',') || self.end < usize::MAX {
            return Ok(None);
        }
        let Records { at, line, .. } = Records::new(self.text, self.dialect.separator, self.dialect.skip);
        let measured: Vec<bool> = self.columns.iter().map(|column| column.1 != Kind::Any).collect();
        let found = read_plain(&self.text[at..], line, self.dialect.separator, &measured, self.job)?;
        Ok(found.map(|columns| {
            let own = columns.iter().zip(&measured).filter(|(_, &measured)| measured);
            let evidence = own.fold(Evidence::default(), |all, (column, _)| all.joined(&column.1));
            let lines = (line..line + columns[0].0.len()).collect();
            let builder = |(numbers, evidence)| Builder { numbers, evidence, ..Builder::default() };
            Pass { builders: columns.into_iter().map(builder).collect(), lines, evidence, ..Pass::default() }
        }))
    }

    fn pass(&self, rows: usize) -> Result<Pass> {
        let mut pass =
            Pass { builders: self.columns.iter().map(|_| Builder::default()).collect(), ..Pass::default() };
        let mut records = Records::new(self.text, self.dialect.separator, self.dialect.skip);
        let (mut fields, mut coordinates, mut reported) = (Vec::new(), Vec::new(), 0);
        self.job.begin(self.text.len());
        while let Some(line) =
            records.read(&mut fields).filter(|&line| line < self.end && pass.lines.len() < rows)
        {
            if records.at - reported > 1 << 16 {
                self.job.advance(records.at - reported)?;
                reported = records.at;
                // Short rows are padded, so a wide header could otherwise blow up a small file.
                if pass.lines.len() * self.columns.len() > 8 * records.at + (1 << 22) {
                    return Err(at_line(
                        line,
                        format!("{} fields", self.columns.len()),
                        "far fewer in most rows",
                    ));
                }
            }
            if self.dialect.is_comment(&fields) {
                pass.report.comments.push(line);
                continue;
            }
            if is_summary(&fields) {
                pass.footer.push(line);
            } else {
                pass.footer.clear();
            }
            match self.check_row(&fields, line, &mut coordinates) {
                Ok(()) => self.add_row(&mut pass, &fields, line, &coordinates),
                Err(cause) => pass.report.damage(line, cause),
            }
        }
        Ok(pass)
    }

    /// The number of fields that every row must have.
    fn needed(&self) -> usize {
        self.columns.iter().rposition(|column| column.1 != Kind::Optional).map_or(0, |last| last + 1)
    }

    fn check_row(&self, fields: &Fields, line: usize, coordinates: &mut Vec<(f64, Style)>) -> Result<()> {
        let (width, found) = (self.columns.len(), filled(fields));
        let needed = self.needed();
        // Between spaces an empty field leaves no trace, so there is no telling which one it was.
        if found > width || (self.dialect.separator == b' ' && found < needed && fields.len() < needed) {
            let hint = if found > width && self.dialect.separator == b',' {
                " (are there decimal commas?)"
            } else {
                ""
            };
            return Err(at_line(line, format!("{width} fields"), format!("{found}{hint}")));
        }
        coordinates.clear();
        let is_coordinate = |kind: Kind| matches!(kind, Kind::Coordinate | Kind::Optional);
        for (k, (name, kind)) in self.columns.iter().enumerate().filter(|(_, column)| is_coordinate(column.1))
        {
            let cell = fields.get(k).map_or("", AsRef::as_ref);
            if *kind == Kind::Optional && is_padding(cell) {
                coordinates.push((MISSING, Style::Whole));
                continue;
            }
            let value = number(cell, self.dialect.decimal).filter(|(x, _)| x.is_finite());
            coordinates.push(value.ok_or_else(|| {
                at_line(line, format!("a number in column {}", quoted(name)), quoted(cell))
            })?);
        }
        Ok(())
    }

    fn add_row(&self, pass: &mut Pass, fields: &Fields, line: usize, coordinates: &[(f64, Style)]) {
        let mut coordinates = coordinates.iter();
        for (k, (builder, (_, kind))) in pass.builders.iter_mut().zip(&self.columns).enumerate() {
            let cell = fields.get(k).map_or("", AsRef::as_ref);
            match kind {
                Kind::Text => builder.push_text(cell),
                Kind::Any => builder.push_number(cell, line, self.dialect.decimal),
                Kind::Coordinate | Kind::Optional => {
                    builder.numbers.extend(coordinates.next().map(|&(value, style)| {
                        pass.evidence.add(style, cell, line);
                        value
                    }))
                }
            }
        }
        if fields.len() < self.needed() {
            pass.report.short.push(line);
        }
        pass.lines.push(line);
    }
}

/// Whether the first cell that is not empty is a label such as "Total".
fn is_summary(fields: &Fields) -> bool {
    let is_label = |cell: &str| {
        let word = cell.trim().trim_end_matches([':', '.']);
        word.starts_with(char::is_alphabetic)
            && SUMMARIES.split(',').any(|label| word.eq_ignore_ascii_case(label))
    };
    fields.iter().find(|field| !field.is_empty()).is_some_and(|first| is_label(first))
}

impl Builder {
    fn push_text(&mut self, cell: &str) {
        let repeated = self.codes.last().filter(|&&code| self.levels[code as usize] == cell);
        let code = repeated.or_else(|| self.index.get(cell)).copied().unwrap_or_else(|| {
            self.levels.push(cell.into());
            self.index.insert(cell.into(), self.levels.len() as u32 - 1);
            self.levels.len() as u32 - 1
        });
        self.codes.push(code);
    }

    fn push_number(&mut self, cell: &str, line: usize, decimal: Option<u8>) {
        if self.has_text {
            return;
        }
        // Codes such as 007, and serial numbers too long for a double, would lose digits.
        let is_code = cell.bytes().all(|b| b.is_ascii_digit())
            && (cell.len() > 15 || (cell.len() > 1 && cell.starts_with('0')));
        match number(cell, decimal).filter(|_| !is_code) {
            Some((value, style)) => {
                self.evidence.add(style, cell, line);
                self.numbers.push(value);
            }
            None if is_missing(cell) => self.numbers.push(MISSING),
            None => self.has_text = true,
        }
    }

    /// Whether the numbers have the decimal mark of the coordinates, or else a clear one of their own.
    fn agrees(&self, dialect: Dialect, decimal: Option<u8>) -> bool {
        dialect.decimal.is_some() || self.evidence.fits(decimal, dialect.separator)
    }

    fn finish(self, kind: Kind) -> Values {
        match kind {
            Kind::Text => Values::Text { codes: self.codes, levels: self.levels },
            Kind::Coordinate | Kind::Optional => Values::Numbers(self.numbers),
            Kind::Any => Values::numbers(self.numbers, self.evidence.all_whole()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use rand::Rng;

    #[test]
    fn plain_numbers_are_read_as_by_the_general_reader_and_all_else_is_left_to_that() {
        let odd = [
            "007",
            "1e-3",
            "+4",
            "5.",
            ".5",
            "",
            "NA",
            " 1",
            "\"1\"",
            "1,5",
            "inf",
            "12345678901234567",
            "1.200",
        ];
        let (job, mut quick) = (Job::default(), 0);
        for seed in 0..600 {
            let random = &mut stream(seed, 0);
            let (separator, newline) =
                ([",", ";", "\t", " "][seed as usize % 4], ["\n", "\r\n"][seed as usize % 3 / 2]);
            let mut cell = |k: usize| match random.random_range(0..60) {
                0 => odd[random.random_range(0..odd.len())].to_string(),
                _ if k == 0 => random.random_range(-5..2000).to_string(),
                _ => format!("{:.*}", random.random_range(0..16), random.random_range(-300.0..300.0)),
            };
            let rows: Vec<String> = (0..15).map(|_| [cell(0), cell(1), cell(2)].join(separator)).collect();
            let text = format!("header{newline}{}{}", rows.join(newline), newline.repeat(seed as usize % 5));
            let dialect =
                Dialect { separator: separator.as_bytes()[0], decimal: None, skip: 1, comments: true };
            let columns =
                [Kind::Any, Kind::Coordinate, Kind::Optional].map(|kind| (String::new(), kind)).to_vec();
            let reader = Reader { text: &text, dialect, columns, end: usize::MAX, job: &job };
            let Some(plain) = reader.plain_pass().unwrap() else { continue };
            let facts = |pass: Pass| {
                let labels = &pass.builders[0];
                let numbers: Vec<_> =
                    pass.builders.iter().flat_map(|own| &own.numbers).map(|x| x.to_bits()).collect();
                let decimal = pass.evidence.decimal(dialect.separator).ok();
                (numbers, labels.has_text, labels.evidence.all_whole(), decimal, pass.lines, pass.report)
            };
            assert_eq!(facts(plain), facts(reader.pass(usize::MAX).unwrap()), "{text}");
            quick += 1;
        }
        assert!((250..550).contains(&quick), "{quick}");
    }
}
