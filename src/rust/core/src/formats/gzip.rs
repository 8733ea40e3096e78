//! Gzipped input, and output files that may be gzipped.

use super::budget::too_large;
use crate::{Error, Job, Result};
use flate2::{bufread::MultiGzDecoder, write::GzEncoder, Compression};
use std::io::{Read, Write};
use std::{fs::File, path::Path};

const BLOCK: usize = 1 << 20;

/// Unpacks a gzip stream, unless it holds more than `limit` bytes.
pub fn unpack(packed: &[u8], limit: usize, job: &Job) -> Result<Vec<u8>> {
    let (mut decoder, mut bytes) = (MultiGzDecoder::new(packed), Vec::new());
    job.begin(packed.len());
    loop {
        let left = decoder.get_ref().len();
        if bytes.len() > limit || bytes.try_reserve(BLOCK).is_err() {
            return Err(too_large(limit.min(bytes.len())));
        }
        match decoder.by_ref().take(BLOCK as u64).read_to_end(&mut bytes) {
            Ok(0) => return Ok(bytes),
            Ok(_) => job.advance(left - decoder.get_ref().len())?,
            Err(cause) => {
                let offset = packed.len() - decoder.get_ref().len();
                return Err(super::at_offset(offset, "sound gzip data", format!("damage ({cause})")));
            }
        }
    }
}

/// Where a writer sends its bytes.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Creates a file from what `write` sends, and returns once it is on the disk.
pub fn save(path: &Path, gzip: bool, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
    let failed = |cause: std::io::Error| Error::file(format!("{cause}."));
    let mut file = File::create(path).map_err(failed)?;
    if gzip {
        let mut encoder = GzEncoder::new(&mut file, Compression::new(3));
        write(&mut |bytes| encoder.write_all(bytes).map_err(failed))?;
        encoder.finish().map_err(failed)?;
    } else {
        write(&mut |bytes| file.write_all(bytes).map_err(failed))?;
    }
    file.sync_all().map_err(failed)
}

/// Sends on a writer's buffer once it is large.
pub(super) fn drain_if_full(buffer: &mut Vec<u8>, sink: Sink, job: &Job) -> Result<()> {
    if buffer.len() >= BLOCK {
        job.check()?;
        sink(buffer)?;
        buffer.clear();
    }
    Ok(())
}
