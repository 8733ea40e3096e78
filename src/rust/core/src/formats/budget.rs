//! Bounds on what a small file may grow to.

use crate::{Error, Job, Result};

/// Counts the bytes that come out of one file, against the caller's limit and the memory at hand.
pub struct Budget<'a> {
    limit: usize,
    unpacked: usize,
    held: usize,
    /// What was held when the memory was last checked.
    checked: usize,
    /// The job of the reader.
    pub job: &'a Job,
}

impl<'a> Budget<'a> {
    /// A budget of `limit` bytes.
    pub fn new(limit: usize, job: &'a Job) -> Self {
        Self { limit, unpacked: 0, held: 0, checked: 0, job }
    }

    /// Allows for `bytes` that are about to be unpacked.
    pub fn unpack(&mut self, bytes: usize) -> Result<()> {
        self.unpacked = self.unpacked.saturating_add(bytes);
        if self.unpacked > self.limit {
            return Err(too_large(self.limit));
        }
        self.hold(bytes)
    }

    /// Allows for `bytes` of working memory, which do not count towards the limit.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.held = self.held.saturating_add(bytes);
        // A list that grows may double at any time.
        if self.held / 5 > self.checked / 4 {
            self.checked = self.held;
            self.job.check_memory(self.held as f64 + bytes as f64, "it", "Split it.")?;
        }
        self.job.check()
    }
}

pub(super) fn too_large(limit: usize) -> Error {
    Error::limit(format!(
        "it unpacks to more than {limit} bytes. Split it, or with enough memory raise \
         options(fibrestat.max_file_bytes)."
    ))
}
