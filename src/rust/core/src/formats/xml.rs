//! XML as a stream of events or as a tree, of bounded depth. Entities that a file declares are never expanded.

use super::budget::Budget;
use super::text::line_at;
use super::{at_line, quoted};
use crate::{Error, Result};
use std::fmt::Display;
use xmlparser::{ElementEnd, Token, Tokenizer};

/// The deepest nesting of elements.
pub const MAX_DEPTH: usize = 200;

/// The start of an element. Names are without their prefixes.
#[derive(Default)]
pub struct Tag<'a> {
    pub name: &'a str,
    pub attributes: Vec<(&'a str, &'a str)>,
    /// The text from the start of the file to the end of the tag.
    pub so_far: &'a str,
}

impl<'a> Tag<'a> {
    /// The value of an attribute as it is written.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    /// An attribute that counts something.
    pub fn count(&self, name: &str) -> Result<Option<usize>> {
        let parse = |text: &str| {
            text.trim().parse().map_err(|_| self.error(format!("a count as {name}"), quoted(text)))
        };
        self.get(name).map(parse).transpose()
    }

    /// An attribute that is a finite number.
    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let parse = |text: &str| {
            let number = text.trim().parse().ok().filter(|x: &f64| x.abs() < 1e100);
            number.ok_or_else(|| self.error(format!("a number as {name}"), quoted(text)))
        };
        self.get(name).map(parse).transpose()
    }

    /// Three attributes that give a place, of which the last is 0 unless it is there.
    pub fn point(&self, [x, y, z]: [&str; 3]) -> Result<Option<[f64; 3]>> {
        let z = self.number(z)?.unwrap_or(0.0);
        Ok(self.number(x)?.zip(self.number(y)?).map(|(x, y)| [x, y, z]))
    }

    pub fn line(&self) -> usize {
        line_at(self.so_far.as_bytes(), self.so_far.len())
    }

    pub fn error(&self, expected: impl Display, found: impl Display) -> Error {
        at_line(self.line(), expected, found)
    }
}

pub enum Event<'a> {
    Open(Tag<'a>),
    /// Text as it is written.
    Text(&'a str),
    /// The end of the element of this name.
    Close(&'a str),
}

pub struct Reader<'a> {
    text: &'a str,
    tokens: Tokenizer<'a>,
    open: Vec<&'a str>,
    pending: Option<Event<'a>>,
    started: bool,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.trim_start_matches('\u{feff}').trim_start();
        Self { text, tokens: Tokenizer::from(text), open: Vec::new(), pending: None, started: false }
    }

    /// The next event; `None` once the outermost element has ended.
    pub fn read(&mut self) -> Result<Option<Event<'a>>> {
        if self.pending.is_some() || (self.started && self.open.is_empty()) {
            return Ok(self.pending.take());
        }
        let mut tag = Tag::default();
        loop {
            match self.token()? {
                Token::ElementStart { local, .. } => tag.name = local.as_str(),
                Token::Attribute { local, value, .. } => {
                    tag.attributes.push((local.as_str(), value.as_str()))
                }
                Token::Text { text } | Token::Cdata { text, .. } => {
                    return Ok(Some(Event::Text(text.as_str())))
                }
                Token::ElementEnd { end, span } => {
                    tag.so_far = &self.text[..span.end()];
                    return self.finish(tag, end).map(Some);
                }
                _ => {}
            }
        }
    }

    fn token(&mut self) -> Result<Token<'a>> {
        match self.tokens.next() {
            Some(Ok(token)) => Ok(token),
            Some(Err(cause)) => Err(at_line(cause.pos().row as usize, "sound XML", "damage")),
            None => {
                let expected = self
                    .open
                    .last()
                    .map_or("an element".into(), |name| format!("the end of {}", quoted(name)));
                let line = line_at(self.text.as_bytes(), self.text.len());
                Err(at_line(line, expected, "none: the file is cut short or damaged"))
            }
        }
    }

    fn finish(&mut self, tag: Tag<'a>, end: ElementEnd<'a>) -> Result<Event<'a>> {
        self.started = true;
        match end {
            ElementEnd::Close(_, name) => {
                let expected = self.open.pop().unwrap_or("");
                if expected != name.as_str() {
                    return Err(tag.error(format!("the end of {}", quoted(expected)), quoted(&name)));
                }
                return Ok(Event::Close(expected));
            }
            ElementEnd::Empty => self.pending = Some(Event::Close(tag.name)),
            ElementEnd::Open if self.open.len() == MAX_DEPTH => return Err(too_deep(&tag)),
            ElementEnd::Open => {
                self.open.push(tag.name);
                // An array may be a text of gigabytes, which the tokeniser would check letter by letter.
                let start = tag.so_far.len();
                let next = self.text[start..].find('<').map_or(self.text.len(), |k| start + k);
                self.pending = Some(Event::Text(&self.text[start..next]));
                self.tokens = Tokenizer::from_fragment(self.text, next..self.text.len());
            }
        }
        Ok(Event::Open(tag))
    }
}

pub fn too_deep(tag: &Tag) -> Error {
    tag.error(format!("elements nested at most {MAX_DEPTH} deep"), "deeper ones")
}

pub struct Element<'a> {
    pub tag: Tag<'a>,
    /// The first text in it that is not blank.
    pub text: &'a str,
    pub children: Vec<Element<'a>>,
}

impl<'a> Element<'a> {
    /// The outermost element. What follows the start of an element named `last` is not read.
    pub fn parse(text: &'a str, last: Option<&str>, budget: &mut Budget) -> Result<Self> {
        let mut reader = Reader::new(text);
        let (mut current, mut outer) = (Self::new(Tag::default()), Vec::new());
        while let Some(event) = reader.read()? {
            match event {
                Event::Open(tag) => {
                    budget.hold(2 * size_of::<Self>() + size_of_val(&tag.attributes[..]))?;
                    outer.push(std::mem::replace(&mut current, Self::new(tag)));
                    if last == Some(current.tag.name) {
                        break;
                    }
                }
                Event::Text(text) if current.text.is_empty() => current.text = text.trim_start(),
                Event::Text(_) => {}
                Event::Close(_) => current.close(&mut outer),
            }
        }
        while !outer.is_empty() {
            current.close(&mut outer);
        }
        current.children.pop().ok_or_else(|| at_line(1, "an element", "none"))
    }

    fn new(tag: Tag<'a>) -> Self {
        Self { tag, text: "", children: Vec::new() }
    }

    /// Becomes its own parent, the last of `outer`.
    fn close(&mut self, outer: &mut Vec<Self>) {
        if let Some(parent) = outer.pop() {
            let child = std::mem::replace(self, parent);
            self.children.push(child);
        }
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag.name == name)
    }
}

/// Text with its references to characters, such as `&amp;` and `&#181;`, resolved.
pub fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest))) {
            Some((letter, rest)) => plain.extend([letter].into_iter().chain(rest.chars())),
            None => plain.extend(['&'].into_iter().chain(piece.chars())),
        }
    }
    plain.replace('\0', "")
}

fn character(name: &str) -> Option<char> {
    let named = [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')];
    let Some(digits) = name.strip_prefix('#') else {
        return named.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
    };
    let code = digits.strip_prefix('x').map_or_else(|| digits.parse(), |hex| u32::from_str_radix(hex, 16));
    char::from_u32(code.ok()?)
}
