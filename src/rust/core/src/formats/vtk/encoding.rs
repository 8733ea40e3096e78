//! How the XML files of VTK store the bytes of an array: raw or in base 64, after a header of sizes, and whole
//! or in compressed blocks.

use crate::formats::budget::Budget;
use crate::formats::quoted;
use crate::formats::scalar::unsigned;
use crate::formats::xml::Tag;
use crate::formats::zip::MAX_RATIO;
use crate::Result;
use flate2::{Decompress, FlushDecompress, Status};
use rayon::prelude::*;
use std::borrow::Cow;

/// Fills a block from its packed bytes, or fails.
type Decompressor = fn(&[u8], &mut [u8]) -> Option<()>;

/// What the outermost element says of every array.
pub struct Encoding {
    pub big_endian: bool,
    /// The bytes of each number in a header.
    word: usize,
    decompressor: Option<Decompressor>,
}

impl Encoding {
    pub fn of(file: &Tag) -> Result<Self> {
        let decompressor: Option<Decompressor> = match file.get("compressor").unwrap_or("") {
            "" => None,
            "vtkZLibDataCompressor" => Some(zlib),
            "vtkLZ4DataCompressor" => Some(lz4),
            other => {
                let found = format!("{}. Save it again with one of those, or with none", quoted(other));
                return Err(file.error("the compressor ZLib or LZ4", found));
            }
        };
        let word = if matches!(file.get("header_type"), Some("UInt64" | "Int64")) { 8 } else { 4 };
        Ok(Self { big_endian: file.get("byte_order") == Some("BigEndian"), word, decompressor })
    }

    /// The bytes of the array `tag`, which start the `stream`.
    pub fn bytes<'a>(&self, mut stream: Stream<'a>, tag: &Tag, budget: &mut Budget) -> Result<Cow<'a, [u8]>> {
        let damage = || {
            let expected = format!("the data of the array {}", quoted(tag.get("Name").unwrap_or("Points")));
            tag.error(expected, "damage, or the end of the file")
        };
        let mut sizes = |count: usize| {
            let bytes = stream.take(count.saturating_mul(self.word)).ok_or_else(damage)?;
            let size = |word: &[u8]| usize::try_from(unsigned(word, self.big_endian)).map_err(|_| damage());
            bytes.chunks_exact(self.word).map(size).collect::<Result<Vec<_>>>()
        };
        let count = sizes(1)?[0];
        let Some(decompress) = self.decompressor else {
            let bytes = stream.take(count).ok_or_else(damage)?;
            budget.unpack(count)?;
            return Ok(bytes);
        };
        // The sizes of a block and of the last one, which is 0 if that is full, and then of each when packed.
        let header = sizes(count.saturating_add(2))?;
        let (block, last) = (header[0], if header[1] == 0 { header[0] } else { header[1] });
        if count == 0 {
            return Ok(Vec::new().into());
        }
        let packed = stream
            .take(header[2..].iter().fold(0, |sum, &size| size.saturating_add(sum)))
            .ok_or_else(damage)?;
        let size = block.saturating_mul(count - 1).saturating_add(last);
        if block == 0 || last > block || size > packed.len().saturating_mul(MAX_RATIO) {
            return Err(damage());
        }
        budget.unpack(size.max(packed.len()))?;
        let (mut bytes, mut rest, job) = (vec![0; size], &packed[..], budget.job);
        let split = |&size: &usize| {
            let block;
            (block, rest) = rest.split_at(size);
            block
        };
        let blocks: Vec<_> = header[2..].iter().map(split).collect();
        let sound = bytes
            .par_chunks_mut(block)
            .zip(blocks)
            .all(|(out, packed)| job.check().is_ok() && decompress(packed, out).is_some());
        job.check()?;
        sound.then_some(bytes.into()).ok_or_else(damage)
    }
}

fn zlib(packed: &[u8], out: &mut [u8]) -> Option<()> {
    let mut decoder = Decompress::new(true);
    let status = decoder.decompress(packed, out, FlushDecompress::Finish).ok()?;
    (status == Status::StreamEnd && decoder.total_out() == out.len() as u64).then_some(())
}

/// An LZ4 block alternates between bytes as they are and copies of earlier output. The two halves of a byte give
/// their lengths, and 15 means that more bytes add to it.
fn lz4(mut packed: &[u8], out: &mut [u8]) -> Option<()> {
    fn take<'a>(packed: &mut &'a [u8], count: usize) -> Option<&'a [u8]> {
        let bytes;
        (bytes, *packed) = packed.split_at_checked(count)?;
        Some(bytes)
    }
    fn length(packed: &mut &[u8], half: u8) -> Option<usize> {
        let more = if half == 15 { packed.iter().position(|&b| b != 255)? + 1 } else { 0 };
        Some(take(packed, more)?.iter().fold(half.into(), |sum: usize, &b| sum.saturating_add(b.into())))
    }
    let mut at = 0;
    loop {
        let token = take(&mut packed, 1)?[0];
        let plain = length(&mut packed, token >> 4)?;
        out[at..].get_mut(..plain)?.copy_from_slice(take(&mut packed, plain)?);
        at += plain;
        if packed.is_empty() {
            return (at == out.len()).then_some(());
        }
        let back = unsigned(take(&mut packed, 2)?, false) as usize;
        let copied = length(&mut packed, token & 15)?.saturating_add(4);
        if back == 0 || back > at || copied > out.len() - at {
            return None;
        }
        (at..at + copied).for_each(|k| out[k] = out[k - back]);
        at += copied;
    }
}

/// The value of each digit of base 64, and 64 for other bytes.
const DIGITS: [u8; 256] = {
    let (mut values, mut k) = ([64; 256], 0);
    while k < 64 {
        values[b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"[k] as usize] = k as u8;
        k += 1;
    }
    values
};

/// Bytes that are stored raw or in base 64.
pub struct Stream<'a> {
    rest: &'a [u8],
    /// In base 64, the bytes that were decoded beyond the last request.
    spare: Option<Vec<u8>>,
}

impl<'a> Stream<'a> {
    pub fn new(stored: &'a [u8], base64: bool) -> Self {
        Self { rest: stored, spare: base64.then(Vec::new) }
    }

    fn take(&mut self, count: usize) -> Option<Cow<'a, [u8]>> {
        let Some(spare) = &mut self.spare else {
            let bytes;
            (bytes, self.rest) = self.rest.split_at_checked(count)?;
            return Some(bytes.into());
        };
        if count > self.rest.len() + spare.len() {
            return None;
        }
        let (mut bytes, mut at) = (vec![0; count + 2], spare.len());
        bytes[..at].copy_from_slice(spare);
        while at < count {
            let mut values = self.rest.first_chunk::<4>()?.map(|digit| DIGITS[usize::from(digit)]);
            let (mut used, mut size) = (4, 3);
            if values.iter().fold(0, |all, value| all | value) >= 64 {
                (values, used, size) = padded(self.rest)?;
            }
            let group = values.iter().fold(0, |sum, &value| sum << 6 | u32::from(value));
            bytes[at..at + 3].copy_from_slice(&group.to_be_bytes()[1..]);
            (at, self.rest) = (at + size, &self.rest[used..]);
        }
        *spare = bytes[count..at].to_vec();
        bytes.truncate(count);
        Some(bytes.into())
    }
}

/// Four digits with spaces between them or with padding, which may also follow a header: their values, the bytes
/// that they take, and the bytes that they hold.
fn padded(text: &[u8]) -> Option<([u8; 4], usize, usize)> {
    let mut digits = text.iter().enumerate().filter(|(_, digit)| !digit.is_ascii_whitespace());
    let (mut values, mut used, mut size) = ([0; 4], 0, 3);
    for (k, value) in values.iter_mut().enumerate() {
        let (at, &digit) = digits.next()?;
        used = at + 1;
        match DIGITS[usize::from(digit)] {
            64 if digit == b'=' && k >= 2 => size -= 1,
            64 => return None,
            known => *value = known,
        }
    }
    Some((values, used, size))
}
