//! Numbers as people and spreadsheets write them, and the evidence for a file's decimal mark.

use crate::formats::quoted;
use crate::{Error, Result};
use std::io::Write;

const MARKS: [u8; 2] = *b".,";

/// What the spelling of a number says about the decimal mark, which is an index into `MARKS`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Style {
    Whole,
    Decimal(usize),
    /// Like 1,234, where the mark could also set off thousands.
    Either(usize),
}

/// Reads a number. Unless `decimal` is given, a lone point or comma is the decimal mark.
pub fn parse_number(cell: &str, decimal: Option<u8>) -> Option<f64> {
    number(cell, decimal).map(|(value, _)| value)
}

#[inline]
pub fn number(cell: &str, decimal: Option<u8>) -> Option<(f64, Style)> {
    match cell.parse() {
        Ok(value) if decimal != Some(b',') => Some((value, style(cell.as_bytes(), 0))),
        Ok(value) if !cell.contains('.') => Some((value, Style::Whole)),
        _ => respelled(cell.trim(), decimal),
    }
}

/// The number of up to 15 digits, perhaps with a minus and a point, at the start of some bytes; its style; and its
/// length. Such digits and the power of ten are exact, so their quotient is correctly rounded.
#[inline]
pub fn plain_number(bytes: &[u8]) -> Option<(f64, Style, usize)> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (start, mut digits) = (usize::from(bytes.first() == Some(&b'-')), 0_i64);
    let mut read = |mut at: usize| {
        while let Some(digit @ 0..=9) = bytes.get(at).map(|b| b.wrapping_sub(b'0')) {
            (digits, at) = (digits.wrapping_mul(10).wrapping_add(i64::from(digit)), at + 1);
        }
        at
    };
    let point = read(start);
    let end = if bytes.get(point) == Some(&b'.') { read(point + 1) } else { point };
    let (whole, decimals) = (point - start, (end - point).saturating_sub(1));
    if whole == 0 || whole + decimals > 15 || end == point + 1 {
        return None;
    }
    let style = match decimals {
        0 => Style::Whole,
        3 if whole <= 3 && bytes[start] != b'0' => Style::Either(0),
        _ => Style::Decimal(0),
    };
    let size = digits as f64 / POWERS[decimals];
    Some((f64::from_bits(size.to_bits() | (start as u64) << 63), style, end))
}

/// The style of a number whose mark has been written as a point.
#[inline]
fn style(plain: &[u8], mark: usize) -> Style {
    let digits = plain.strip_prefix(b"-").unwrap_or(plain);
    match digits.iter().position(|&b| b == b'.') {
        None => Style::Whole,
        Some(k @ 1..=3) if digits.len() == k + 4 && digits[0] != b'0' => Style::Either(mark),
        Some(_) => Style::Decimal(mark),
    }
}

/// Decimal commas, grouped thousands, and typographic digits and signs.
fn respelled(cell: &str, decimal: Option<u8>) -> Option<(f64, Style)> {
    let (mut buffer, mut length) = ([0; 64], 0);
    for letter in cell.chars() {
        *buffer.get_mut(length)? = match letter {
            '\u{2212}' | '\u{2013}' => b'-',
            '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '\u{2019}' => b' ',
            '\u{ff0b}'..='\u{ff19}' => (letter as u32 - 0xfee0) as u8,
            _ => u8::try_from(letter).ok().filter(u8::is_ascii)?,
        };
        length += 1;
    }
    let text = &buffer[..length];
    let last = text.iter().rev().find_map(|b| MARKS.iter().position(|mark| mark == b)).unwrap_or(0);
    let repeated = text.iter().filter(|&&b| b == MARKS[last]).count() > 1;
    let mark = decimal.map_or(last ^ usize::from(repeated), |given| usize::from(given == b','));
    let is_gap = |b: &u8| *b == b' ' || *b == MARKS[1 - mark];
    let (whole, fraction) = text.split_at(text.iter().position(|&b| b == MARKS[mark]).unwrap_or(length));
    let grouped = text.iter().any(is_gap);
    if grouped {
        let mut groups = whole.strip_prefix(b"-").unwrap_or(whole).split(is_gap);
        let leads = groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3);
        if !leads || groups.any(|group| group.len() != 3) || fraction.iter().any(is_gap) {
            return None;
        }
    }
    let (mut plain, mut length) = ([0; 64], 0);
    for &byte in text.iter().filter(|b| !is_gap(b)) {
        plain[length] = if byte == MARKS[mark] { b'.' } else { byte };
        length += 1;
    }
    let value = std::str::from_utf8(&plain[..length]).ok()?.parse().ok()?;
    let settled = grouped && (repeated || !fraction.is_empty());
    Some((value, if settled { Style::Decimal(mark) } else { style(&plain[..length], mark) }))
}

/// Appends the shortest text that reads back as the same number; nothing for a missing one.
pub fn push_number(out: &mut Vec<u8>, x: f64) {
    // Writing to memory cannot fail.
    let _ = match x.abs() {
        _ if x.is_nan() && x.to_bits() as u32 == crate::formats::MISSING.to_bits() as u32 => Ok(()),
        f64::INFINITY => write!(out, "{}Inf", if x < 0.0 { "-" } else { "" }),
        size if size == 0.0 || (1e-5..1e15).contains(&size) => write!(out, "{x}"),
        _ => write!(out, "{x:e}"),
    };
}

/// The styles met in some cells.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    /// For each mark, the line and text of the first number that has it.
    first: [Option<(usize, String)>; 2],
    /// For each mark, whether some number proves it decimal.
    proved: [bool; 2],
    whole: bool,
    /// Whether there is a number like 1.200.
    padded: bool,
}

impl Evidence {
    #[inline]
    pub fn add(&mut self, style: Style, cell: &str, line: usize) {
        match style {
            Style::Whole => self.whole = true,
            Style::Decimal(mark) | Style::Either(mark) if !self.proved[mark] => {
                self.first[mark].get_or_insert_with(|| (line, quoted(cell)));
                self.proved[mark] = style == Style::Decimal(mark);
                self.padded |= cell.ends_with('0');
            }
            _ => {}
        }
    }

    /// Whether [`Self::add`] would learn anything.
    #[inline]
    pub fn is_news(&self, style: Style) -> bool {
        match style {
            Style::Whole => !self.whole,
            Style::Decimal(mark) | Style::Either(mark) => !self.proved[mark],
        }
    }

    /// The evidence of these cells and of some others.
    pub fn joined(mut self, other: &Self) -> Self {
        for mark in 0..2 {
            let firsts = self.first[mark].take().into_iter().chain(other.first[mark].clone());
            self.first[mark] = firsts.min_by_key(|first| first.0);
            self.proved[mark] |= other.proved[mark];
        }
        Self { whole: self.whole || other.whole, padded: self.padded || other.padded, ..self }
    }

    pub fn all_whole(&self) -> bool {
        self.first.iter().all(Option::is_none)
    }

    /// Whether the cells keep to `decimal`, or without one have a clear mark of their own.
    pub fn fits(&self, decimal: Option<u8>, separator: u8) -> bool {
        match decimal {
            Some(mark) => self.first[usize::from(mark == b'.')].is_none(),
            None => self.decimal(separator).is_ok(),
        }
    }

    /// The one decimal mark of these cells; `None` if they are whole. Fails if it is in doubt.
    pub fn decimal(&self, separator: u8) -> Result<Option<u8>> {
        let remedy = "Give `decimal = \".\"` or `decimal = \",\"`; the other mark then sets off thousands.";
        let (mark, (line, cell)) = match &self.first {
            [None, None] => return Ok(None),
            [Some(point), None] => (0, point),
            [None, Some(comma)] => (1, comma),
            [Some((line, point)), Some((other, comma))] => {
                let both = format!("line {line} has {point} and line {other} has {comma}");
                return Err(Error::file(format!("the decimal mark is ambiguous: {both}. {remedy}")));
            }
        };
        // Whatever writes 850 without decimals would not write 1.2 as 1.200.
        let like_thousands = self.padded && self.whole;
        let in_doubt = if separator == b';' { like_thousands } else { mark == 1 };
        if in_doubt && !self.proved[mark] {
            let why = format!("{cell} at line {line} is ambiguous: it could have decimals or thousands");
            return Err(Error::file(format!("{why}. {remedy}")));
        }
        Ok(Some(MARKS[mark]))
    }
}
