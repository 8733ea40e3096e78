//! Splits delimited text into records of fields, with the quoting of RFC 4180.

use crate::formats::text::line_end;
use std::borrow::Cow;

/// The fields of one record.
pub type Fields<'a> = Vec<Cow<'a, str>>;

/// A cursor over the records of a text.
#[derive(Clone)]
pub struct Records<'a> {
    text: &'a str,
    /// An ASCII character. A space stands for any run of spaces and tabs.
    separator: u8,
    /// The offset of the next record.
    pub at: usize,
    /// The number of its line.
    pub line: usize,
}

impl<'a> Records<'a> {
    /// Starts after `skip` lines.
    pub fn new(text: &'a str, separator: u8, skip: usize) -> Self {
        let (mut at, mut line) = (0, 1);
        while line <= skip && at < text.len() {
            (at, line) = (line_end(text.as_bytes(), at).1, line + 1);
        }
        Self { text, separator: separator & 0x7f, at, line }
    }

    /// Reads the next record that is not blank, and returns the number of its first line.
    /// Spaces around a field go, unless they are quoted.
    pub fn read(&mut self, fields: &mut Fields<'a>) -> Option<usize> {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len() {
            let line = self.line;
            fields.clear();
            loop {
                self.at = self.after_padding(self.at);
                let field = self.quoted().unwrap_or_else(|| self.bare());
                // Empty fields at the end mean nothing, so a line of them need not fill the memory.
                if !field.is_empty() || fields.len() < 1 << 20 {
                    fields.push(field);
                }
                if matches!(bytes.get(self.at), None | Some(b'\n' | b'\r')) {
                    break;
                }
                self.at += 1;
            }
            (self.at, self.line) = (line_end(bytes, self.at).1, self.line + 1);
            if fields.iter().any(|field| !field.trim_start().is_empty()) {
                return Some(line);
            }
        }
        None
    }

    #[inline]
    fn after_padding(&self, at: usize) -> usize {
        let pads = |&&b: &&u8| b == b' ' || (b == b'\t' && self.separator != b'\t');
        at + self.text.as_bytes()[at..].iter().take_while(pads).count()
    }

    #[inline]
    fn ends_field(&self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r' || (byte == b'\t' && self.separator == b' ')
    }

    #[inline]
    fn bare(&mut self) -> Cow<'a, str> {
        let start = self.at;
        self.at += self.text.as_bytes()[start..].iter().take_while(|&&b| !self.ends_field(b)).count();
        self.text[start..self.at].trim_end().into()
    }

    /// A quoted field. Quotes that do not close at the end of a field are ordinary characters.
    #[inline]
    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let bytes = self.text.as_bytes();
        if bytes.get(self.at) != Some(&b'"') {
            return None;
        }
        let mut close = self.at + 1;
        loop {
            close += self.text[close..].find('"')?;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            close += 2;
        }
        let end = if self.separator == b' ' { close + 1 } else { self.after_padding(close + 1) };
        if bytes.get(end).is_some_and(|&byte| !self.ends_field(byte)) {
            return None;
        }
        let inside = &self.text[self.at + 1..close];
        self.line += crate::formats::text::line_at(inside.as_bytes(), inside.len()) - 1;
        self.at = end;
        Some(if inside.contains('"') { inside.replace("\"\"", "\"").into() } else { inside.into() })
    }
}
