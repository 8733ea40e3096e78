//! Zip archives, whose members are stored or deflated, with the 64-bit extension (PKWARE's APPNOTE.TXT).

use super::budget::Budget;
use super::scalar::unsigned;
use super::{at_offset, quoted};
use crate::{Error, Job, Result};
use flate2::{bufread::DeflateDecoder, Crc};
use std::borrow::Cow;
use std::io::Read;

/// Deflate packs no tighter than this.
pub(super) const MAX_RATIO: usize = 1032;

/// A file in an archive.
pub struct Member<'a> {
    /// Its path, with forward slashes.
    pub name: String,
    /// Its bytes, once unpacked.
    pub size: usize,
    packed: &'a [u8],
    offset: usize,
    method: usize,
    encrypted: bool,
    checksum: Option<u32>,
}

/// The number in the `size` bytes at an offset.
fn field(bytes: &[u8], at: usize, size: usize) -> Result<usize> {
    Ok(usize::try_from(unsigned(slice(bytes, at, size)?, false)).unwrap_or(usize::MAX))
}

fn slice(bytes: &[u8], at: usize, size: usize) -> Result<&[u8]> {
    let found = bytes.get(at..).and_then(|rest| rest.get(..size));
    found.ok_or_else(|| at_offset(at, format!("{size} bytes of a zip archive"), "the end of the file"))
}

fn expect(bytes: &[u8], at: usize, signature: &[u8; 4], what: &str) -> Result<()> {
    (slice(bytes, at, 4)? == signature).then_some(()).ok_or_else(|| at_offset(at, what, "damage"))
}

/// The files of an archive, without folders and without the hidden copies that macOS adds.
pub fn members<'a>(bytes: &'a [u8], job: &Job) -> Result<Vec<Member<'a>>> {
    // A comment of up to 65,535 bytes may follow the last record.
    let mut places = (0..bytes.len().saturating_sub(21)).rev().take(1 << 16);
    let end = places.find(|&at| bytes[at..].starts_with(b"PK\x05\x06")).ok_or_else(|| {
        at_offset(bytes.len(), "the directory that ends a zip archive", "none: the file is cut short")
    })?;
    let (mut count, mut at) = (field(bytes, end + 10, 2)?, field(bytes, end + 16, 4)?);
    if end >= 20 && bytes[end - 20..].starts_with(b"PK\x06\x07") {
        let record = field(bytes, end - 12, 8)?;
        expect(bytes, record, b"PK\x06\x06", "the end of a 64-bit zip archive")?;
        (count, at) = (field(bytes, record + 32, 8)?, field(bytes, record + 48, 8)?);
    }
    let mut members = Vec::new();
    for _ in 0..count {
        job.check()?;
        let member = member(bytes, &mut at)?;
        if !member.name.ends_with('/') && !member.name.starts_with("__MACOSX/") {
            members.push(member);
        }
    }
    Ok(members)
}

/// Reads an entry of the directory, and moves past it.
fn member<'a>(bytes: &'a [u8], at: &mut usize) -> Result<Member<'a>> {
    let entry = *at;
    expect(bytes, entry, b"PK\x01\x02", "an entry of the zip archive's directory")?;
    let read = |offset: usize, size: usize| field(bytes, entry + offset, size);
    let name = slice(bytes, entry + 46, read(28, 2)?)?;
    let (mut extra, end) = (entry + 46 + name.len(), entry + 46 + name.len() + read(30, 2)?);
    let mut numbers = [read(24, 4)?, read(20, 4)?, read(42, 4)?];
    while extra + 4 <= end {
        if field(bytes, extra, 2)? == 1 {
            for (k, number) in numbers.iter_mut().filter(|n| **n == 0xffff_ffff).enumerate() {
                *number = field(bytes, extra + 4 + 8 * k, 8)?;
            }
        }
        extra += 4 + field(bytes, extra + 2, 2)?;
    }
    let [size, packed, local] = numbers;
    expect(bytes, local, b"PK\x03\x04", "a member of the zip archive")?;
    let offset = local + 30 + field(bytes, local + 26, 2)? + field(bytes, local + 28, 2)?;
    *at = end + read(32, 2)?;
    Ok(Member {
        name: String::from_utf8_lossy(name).replace('\\', "/").replace('\0', ""),
        size,
        packed: slice(bytes, offset, packed)?,
        offset,
        method: read(10, 2)?,
        encrypted: read(8, 2)? & 1 == 1,
        checksum: Some(read(16, 4)? as u32),
    })
}

impl<'a> Member<'a> {
    /// A file of a folder that stands for an archive.
    pub fn loose(name: String, bytes: &'a [u8]) -> Self {
        Self {
            name,
            size: bytes.len(),
            packed: bytes,
            offset: 0,
            method: 0,
            encrypted: false,
            checksum: None,
        }
    }

    /// An error about the contents.
    pub fn error(&self, expected: impl std::fmt::Display, found: impl std::fmt::Display) -> Error {
        at_offset(self.offset, format!("{expected} in {}", quoted(&self.name)), found)
    }

    /// The contents, checked against their size and checksum.
    pub fn unpack(&self, budget: &mut Budget) -> Result<Cow<'a, [u8]>> {
        if self.encrypted || !matches!(self.method, 0 | 8) {
            let found = if self.encrypted { "a password" } else { "another compression" };
            return Err(self.error("stored or deflated data", format!("{found}. Unpack the archive first")));
        }
        if self.size > self.packed.len().saturating_mul(MAX_RATIO) {
            return Err(self.error(format!("{} bytes", self.size), "too few to unpack to that"));
        }
        budget.unpack(self.size)?;
        let contents =
            if self.method == 0 { self.packed.into() } else { Cow::from(self.inflate(budget.job)?) };
        let mut sum = Crc::new();
        sum.update(&contents);
        if contents.len() != self.size || self.checksum.is_some_and(|stated| stated != sum.sum()) {
            return Err(self.error("data of the stated size and checksum", "damage"));
        }
        Ok(contents)
    }

    fn inflate(&self, job: &Job) -> Result<Vec<u8>> {
        let (mut decoder, mut bytes) = (DeflateDecoder::new(self.packed), vec![0; self.size]);
        job.begin(self.size);
        for block in bytes.chunks_mut(1 << 20) {
            decoder.read_exact(block).map_err(|_| self.error("sound deflated data", "damage"))?;
            job.advance(block.len())?;
        }
        // Other programs would unpack the rest, whatever the directory says.
        match decoder.read(&mut [0]) {
            Ok(0) => Ok(bytes),
            _ => Err(self.error(format!("{} bytes", self.size), "more")),
        }
    }
}
