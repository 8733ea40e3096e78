//! A file that is read piece by piece, because it may be larger than memory.

use crate::{Error, Job, Result};
use flate2::bufread::{MultiGzDecoder, ZlibDecoder};
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

const STEP: usize = 1 << 20;

pub(super) fn failure(cause: std::io::Error) -> Error {
    match cause.kind() {
        ErrorKind::UnexpectedEof => cut_short(),
        _ => Error::file(format!("{cause}.")),
    }
}

pub(super) fn cut_short() -> Error {
    Error::file("it is cut short or damaged: its data do not fill the image. Copy or export it again.")
}

/// Bytes by their offset.
pub(super) trait Input {
    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()>;
}

/// A file as it is on the disk.
pub(super) struct Plain {
    reader: BufReader<File>,
    position: u64,
    pub length: u64,
}

impl Plain {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(failure)?;
        let length = file.metadata().map_err(failure)?.len();
        // One page of the disk: close rows share a read, and little is read beside a block.
        Ok(Self { reader: BufReader::with_capacity(4096, file), position: 0, length })
    }

    /// Allocates only what the file can fill.
    pub fn take(&mut self, offset: u64, count: u64) -> Result<Vec<u8>> {
        if offset.saturating_add(count) > self.length {
            return Err(cut_short());
        }
        let mut bytes = vec![0; count as usize];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }
}

impl Input for Plain {
    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        if offset.saturating_add(bytes.len() as u64) > self.length {
            return Err(cut_short());
        }
        self.reader.seek_relative(offset as i64 - self.position as i64).map_err(failure)?;
        self.position = offset + bytes.len() as u64;
        self.reader.read_exact(bytes).map_err(failure)
    }
}

/// What a gzip or zlib stream in a file holds. It can only be read forwards.
pub(super) struct Packed<'a> {
    stream: Box<dyn Read>,
    position: u64,
    job: &'a Job,
}

impl<'a> Packed<'a> {
    pub fn open(path: &Path, start: u64, job: &'a Job) -> Result<Self> {
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path).map_err(failure)?);
        reader.seek_relative(start as i64).map_err(failure)?;
        let stream: Box<dyn Read> = match reader.fill_buf().map_err(failure)? {
            [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(reader)),
            _ => Box::new(ZlibDecoder::new(reader)),
        };
        Ok(Self { stream, position: 0, job })
    }

    /// Passes up to `count` bytes, and tells how many there were.
    fn skip(&mut self, count: u64) -> Result<u64> {
        self.job.check()?;
        let passed = std::io::copy(&mut self.stream.by_ref().take(count), &mut std::io::sink());
        passed.map_err(|_| cut_short())
    }

    /// Checks the stream's checksum, if its end is near.
    pub fn finish(mut self) -> Result<()> {
        self.skip(STEP as u64).map(drop)
    }
}

impl Input for Packed<'_> {
    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        while self.position < offset {
            match self.skip((offset - self.position).min(STEP as u64))? {
                0 => return Err(cut_short()),
                passed => self.position += passed,
            }
        }
        if self.position > offset {
            return Err(Error::file("its compressed slices are not in order. Save it without compression."));
        }
        self.position += bytes.len() as u64;
        self.stream.read_exact(bytes).map_err(|_| cut_short())
    }
}

/// Writes the first `count` bytes that a stream holds into a file of their own.
pub fn unpack_file(path: &Path, start: u64, count: usize, target: &Path, job: &Job) -> Result<()> {
    let (mut stream, mut bytes) = (Packed::open(path, start, job)?, vec![0; STEP]);
    job.begin(count);
    crate::formats::gzip::save(target, false, |sink| {
        (0..count).step_by(STEP).try_for_each(|offset| {
            let bytes = &mut bytes[..STEP.min(count - offset)];
            stream.read_at(offset as u64, bytes)?;
            sink(bytes)?;
            job.advance(bytes.len())
        })
    })?;
    stream.finish()
}
