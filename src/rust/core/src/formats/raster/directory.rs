//! The directories of a TIFF or BigTIFF file: one for each page, with its tags (TIFF 6.0, section 2).

use super::input::{cut_short, Plain};
use crate::formats::scalar::{unsigned, Scalar};
use crate::formats::text;
use crate::{Error, Job, Result};
use std::collections::HashSet;
use std::path::Path;

const SUBFILE_TYPE: u16 = 254;
pub(super) const WIDTH: u16 = 256;
pub(super) const HEIGHT: u16 = 257;
pub(super) const BITS: u16 = 258;
const DESCRIPTION: u16 = 270;
pub(super) const SAMPLES: u16 = 277;
pub(super) const SAMPLE_FORMAT: u16 = 339;

/// A tag, with its values or their offset.
struct Entry {
    tag: u16,
    kind: u64,
    count: u64,
    value: Vec<u8>,
}

pub(super) struct Directory {
    entries: Vec<Entry>,
    next: u64,
}

pub(super) struct Tiff {
    pub file: Plain,
    pub big_endian: bool,
    /// The bytes of an offset.
    word: usize,
    /// Where offsets count from: not 0 in the Exif block of a JPEG.
    base: u64,
    first: u64,
}

impl Tiff {
    pub fn open(path: &Path, base: u64) -> Result<Self> {
        let mut file = Plain::open(path)?;
        let (big_endian, word) = match file.take(base, 4)?[..] {
            [b'I', b'I', 42, 0] => (false, 4),
            [b'M', b'M', 0, 42] => (true, 4),
            [b'I', b'I', 43, 0] => (false, 8),
            [b'M', b'M', 0, 43] => (true, 8),
            _ => return Err(Error::file("it does not start as a TIFF file does.")),
        };
        let first = unsigned(&file.take(base + word as u64, word as u64)?, big_endian);
        Ok(Self { file, big_endian, word, base, first })
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory> {
        let (word, order, at) = (self.word, self.big_endian, self.base.saturating_add(offset));
        let (counter, size) = (if word == 4 { 2 } else { 8 }, 4 + 2 * word);
        let count = unsigned(&self.file.take(at, counter)?, order);
        if count > u64::from(u16::MAX) {
            return Err(cut_short());
        }
        let bytes = self.file.take(at + counter, count * size as u64 + word as u64)?;
        let entry = |bytes: &[u8]| Entry {
            tag: unsigned(&bytes[..2], order) as u16,
            kind: unsigned(&bytes[2..4], order),
            count: unsigned(&bytes[4..4 + word], order),
            value: bytes[4 + word..].to_vec(),
        };
        let (entries, next) = bytes.split_at(bytes.len() - word);
        Ok(Directory { entries: entries.chunks(size).map(entry).collect(), next: unsigned(next, order) })
    }

    fn bytes(&mut self, entry: &Entry, size: usize) -> Result<Vec<u8>> {
        let count = entry.count.saturating_mul(size as u64);
        match entry.value.get(..count as usize) {
            Some(within) => Ok(within.to_vec()),
            None => self.file.take(self.base.saturating_add(unsigned(&entry.value, self.big_endian)), count),
        }
    }

    /// The values of a tag, or the bytes of its text; none if the page lacks it.
    pub fn numbers(&mut self, page: &Directory, tag: u16) -> Result<Vec<f64>> {
        let Some(entry) = page.entries.iter().find(|entry| entry.tag == tag) else { return Ok(Vec::new()) };
        let (scalar, parts) = match entry.kind {
            1 | 2 | 7 => (Scalar::U8, 1),
            3 => (Scalar::U16, 1),
            4 | 13 => (Scalar::U32, 1),
            5 => (Scalar::U32, 2),
            6 => (Scalar::I8, 1),
            8 => (Scalar::I16, 1),
            9 => (Scalar::I32, 1),
            10 => (Scalar::I32, 2),
            11 => (Scalar::F32, 1),
            12 => (Scalar::F64, 1),
            16..=18 => (Scalar::U64, 1),
            _ => return Ok(Vec::new()),
        };
        let bytes = self.bytes(entry, parts * scalar.size())?;
        let mut values = vec![0.0; bytes.len() / scalar.size()];
        scalar.fill(&mut values, &bytes, self.big_endian);
        Ok(if parts == 2 { values.chunks(2).map(|ratio| ratio[0] / ratio[1]).collect() } else { values })
    }

    /// The first value of a tag that counts something.
    pub fn count(&mut self, page: &Directory, tag: u16, default: usize) -> Result<usize> {
        Ok(self.numbers(page, tag)?.first().map_or(default, |&value| value as u32 as usize))
    }
}

/// A page that is an image in its own right, and not a preview or a mask.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Page {
    /// Its position among all directories, from 0.
    pub number: usize,
    /// The offset of its directory.
    pub offset: u64,
    /// Whether it has the size and the type of samples of the first.
    pub alike: bool,
}

/// What a TIFF file holds, without its pixels.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Survey {
    /// The order of bytes.
    pub big_endian: bool,
    /// The pages.
    pub pages: Vec<Page>,
    /// The values of the wanted tags on the first of them.
    pub tags: Vec<Vec<f64>>,
    /// Its descriptions, of which Micro-Manager writes two.
    pub descriptions: Vec<String>,
}

/// Walks the directories of the TIFF structure that starts at the byte `base` of a file.
pub fn survey(path: &Path, base: u64, wanted: &[u16], job: &Job) -> Result<Survey> {
    let mut tiff = Tiff::open(path, base)?;
    let mut found = Survey { big_endian: tiff.big_endian, ..Survey::default() };
    let (mut offset, mut seen, mut first_shape) = (tiff.first, HashSet::new(), None);
    while offset != 0 {
        if !seen.insert(offset) {
            return Err(cut_short());
        }
        let page = tiff.directory(offset)?;
        let alone = seen.len() == 1 && page.next == 0;
        if alone || tiff.count(&page, SUBFILE_TYPE, 0)? & 0b101 == 0 {
            let shape = [WIDTH, HEIGHT, BITS, SAMPLES, SAMPLE_FORMAT].map(|tag| tiff.count(&page, tag, 1));
            if found.pages.is_empty() {
                found.tags = wanted.iter().map(|&tag| tiff.numbers(&page, tag)).collect::<Result<_>>()?;
                for entry in page.entries.iter().filter(|entry| entry.tag == DESCRIPTION).take(2) {
                    let bytes = tiff.bytes(entry, 1)?;
                    let before_nul = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
                    found.descriptions.extend(text::decode(before_nul, job).map(|all| all.text.into_owned()));
                }
            }
            let alike = *first_shape.get_or_insert_with(|| shape.clone()) == shape;
            found.pages.push(Page { number: seen.len() - 1, offset, alike });
        }
        offset = page.next;
        job.check()?;
    }
    if found.pages.is_empty() {
        return Err(Error::file("it has no page with an image. Export it again."));
    }
    Ok(found)
}
