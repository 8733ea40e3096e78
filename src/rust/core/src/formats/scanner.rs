//! A cursor over words, lines and binary blocks, whose errors say where it stands.

use super::text::{line_at, line_end};
use super::{at_line, at_offset, quoted};
use crate::{Error, Job, Result};
use std::fmt::Display;

pub struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The start of what was read last.
    last: usize,
    /// Whether errors give an offset, since lines mean nothing.
    pub binary: bool,
    pub job: &'a Job,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], job: &'a Job) -> Self {
        job.begin(bytes.len());
        Self { bytes, at: 0, last: 0, binary: false, job }
    }

    /// An error about what was read last.
    pub fn error(&self, expected: impl Display, found: impl Display) -> Error {
        if self.binary {
            return at_offset(self.last, expected, found);
        }
        at_line(line_at(self.bytes, self.last), expected, found)
    }

    /// An error that quotes what was read last.
    pub fn unexpected(&self, expected: impl Display) -> Error {
        if self.last == self.bytes.len() {
            return self.error(expected, "the end of the file");
        }
        self.error(expected, quoted(String::from_utf8_lossy(&self.bytes[self.last..self.at]).trim()))
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub fn skip_space(&mut self) {
        self.at += self.rest().iter().take_while(|b| b.is_ascii_whitespace()).count();
    }

    /// The next word; empty at the end of the file, or if it is not text.
    pub fn word(&mut self) -> &'a str {
        self.skip_space();
        self.last = self.at;
        self.at += self.rest().iter().take_while(|b| !b.is_ascii_whitespace()).count();
        std::str::from_utf8(&self.bytes[self.last..self.at]).unwrap_or("")
    }

    /// Reads the next word if it is `keyword`, in any case.
    pub fn accept(&mut self, keyword: &str) -> bool {
        let before = (self.at, self.last);
        let found = self.word().eq_ignore_ascii_case(keyword);
        if !found {
            (self.at, self.last) = before;
        }
        found
    }

    pub fn expect(&mut self, keyword: &str) -> Result<()> {
        self.word().eq_ignore_ascii_case(keyword).then_some(()).ok_or_else(|| self.unexpected(keyword))
    }

    pub fn at_end(&self) -> bool {
        self.rest().iter().all(u8::is_ascii_whitespace)
    }

    /// The rest of the line.
    pub fn line(&mut self) -> &'a [u8] {
        let (end, next) = line_end(self.bytes, self.at);
        (self.last, self.at) = (self.at, next);
        &self.bytes[self.last..end]
    }

    pub fn count(&mut self, what: &str) -> Result<usize> {
        self.word().parse().map_err(|_| self.unexpected(what))
    }

    /// Refuses a count of things, of at least `size` bytes each, that the file is too short for.
    pub fn check_room(&self, count: usize, size: usize, what: &str) -> Result<()> {
        if count.saturating_mul(size) > self.rest().len() {
            let found = format!(
                "only {} more bytes: the file is cut short, or the count is wrong",
                self.rest().len()
            );
            return Err(self.error(format!("{count} values of {what}"), found));
        }
        Ok(())
    }

    /// The bytes of `count` things of one size.
    pub fn block(&mut self, count: usize, size: usize, what: &str) -> Result<&'a [u8]> {
        self.last = self.at;
        self.check_room(count, size, what)?;
        self.at += count * size;
        self.job.advance(count * size)?;
        Ok(&self.bytes[self.last..self.at])
    }

    /// Moves past the LF that ends the line before binary data. A CR could not be told from data by itself.
    pub fn start_block(&mut self) {
        self.last = self.at;
        self.at += self.rest().iter().position(|&b| b == b'\n').map_or(self.rest().len(), |k| k + 1);
    }

    /// `count` numbers written as text, each of which must pass `valid`.
    pub fn numbers(&mut self, count: usize, what: &str, valid: impl Fn(f64) -> bool) -> Result<Vec<f64>> {
        self.check_room(count, 1, what)?;
        let mut values = Vec::new();
        while values.len() < count {
            let word = self.word();
            // The C library of Windows spells what is not finite as 1.#QNAN or -nan(ind).
            let odd = || (word.contains(".#") || word.contains("nan(")).then_some(f64::NAN);
            match word.parse().ok().or_else(odd).filter(|&x| valid(x)) {
                Some(x) => values.push(x),
                None => {
                    return Err(self.unexpected(format!("value {} of {count} of {what}", values.len() + 1)))
                }
            }
            self.job.advance(word.len() + 1)?;
        }
        Ok(values)
    }
}

/// Whether a number can index a list of `length` things.
pub fn is_index(x: f64, length: usize) -> bool {
    x >= 0.0 && x < length as f64 && x as i64 as f64 == x
}
