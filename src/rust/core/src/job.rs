//! Cancellation and progress, shared between the workers and whoever watches them.

use crate::error::{Error, Kind, Result};
use crate::simd::Level;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::Arc;

/// A handle that long loops consult, at least ten times a second.
#[derive(Debug, Default)]
pub struct Job {
    /// The widest vector instructions that the work may use.
    pub simd: Level,
    /// The bytes that the work may take, if the caller has set a limit.
    pub memory: Option<f64>,
    /// How many other jobs like this one run at the same time.
    peers: usize,
    cancelled: Arc<AtomicBool>,
    done: AtomicU64,
    total: AtomicU64,
}

impl Job {
    /// A job that uses vector instructions up to `simd`.
    pub fn new(simd: Level) -> Self {
        Self { simd, ..Self::default() }
    }

    /// Starts a stage of `total` steps.
    pub fn begin(&self, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    /// Records finished steps, and fails if the job was cancelled.
    #[inline]
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.done.fetch_add(steps as u64, Relaxed);
        self.check()
    }

    /// Fails if the job was cancelled.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            return Err(interrupted());
        }
        Ok(())
    }

    /// A job that is cancelled with this one but keeps its progress apart, for one step of a batch.
    pub fn nested(&self) -> Job {
        let cancelled = Arc::clone(&self.cancelled);
        Job { simd: self.simd, memory: self.memory, peers: self.peers, cancelled, ..Job::default() }
    }

    /// Like [`Self::nested`], for one of `count` steps that run in parallel and so share the memory.
    pub fn one_of(&self, count: usize) -> Job {
        Job { peers: count.clamp(1, rayon::current_num_threads()) - 1, ..self.nested() }
    }

    /// Refuses a step that will take `bytes`, if they cannot be had: see [`crate::memory::check`].
    pub fn check_memory(&self, bytes: f64, what: &str, remedy: &str) -> Result<()> {
        crate::memory::check(bytes * (1 + self.peers) as f64, self.memory, what, remedy)
    }

    /// Asks the workers to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The finished share of the current stage.
    pub fn fraction(&self) -> f64 {
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }
}

/// Runs `task(0..count)` in parallel and merges the results along a fixed tree, so that
/// floating-point sums do not depend on the threads. There is always a task 0.
pub fn reduce_in_order<T: Send>(
    count: usize,
    task: &(impl Fn(usize) -> Result<T> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T> {
    fn split<T: Send>(
        from: usize,
        to: usize,
        task: &(impl Fn(usize) -> Result<T> + Sync),
        merge: &(impl Fn(&mut T, T) + Sync),
    ) -> Result<T> {
        if to - from <= 1 {
            return task(from);
        }
        let middle = from + (to - from) / 2;
        // Both are overwritten; the cancelled state is only a value to start from.
        let (mut left, mut right) = (Err(interrupted()), Err(interrupted()));
        join(&mut || left = split(from, middle, task, merge), &mut || right = split(middle, to, task, merge));
        let mut left = left?;
        merge(&mut left, right?);
        Ok(left)
    }
    split(0, count, task, merge)
}

/// rayon's `join`, compiled once rather than for each caller.
#[inline(never)]
fn join(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
    rayon::join(left, right);
}

/// Cuts a slice into consecutive stretches of some sizes, one for each task to fill.
pub fn stretches<T>(mut rest: &mut [T], sizes: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    let next = |size: usize| {
        let (own, after) = std::mem::take(&mut rest).split_at_mut(size);
        rest = after;
        own
    };
    sizes.into_iter().map(next).collect()
}

/// Cuts items of some sizes into consecutive ranges that each reach the size `enough`, but for the last. There is
/// always one range.
pub fn batches(sizes: impl IntoIterator<Item = usize>, enough: usize) -> Vec<Range<usize>> {
    let (mut ranges, mut open, mut filled) = (Vec::new(), 0..0, 0);
    for size in sizes {
        if filled >= enough {
            ranges.push(open.clone());
            (open.start, filled) = (open.end, 0);
        }
        open.end += 1;
        filled += size;
    }
    ranges.push(open);
    ranges
}

/// The error of cancelled work.
pub fn interrupted() -> Error {
    Error::new(Kind::Interrupted, String::new())
}

/// Adds one vector of sums to another: the usual `merge` of [`reduce_in_order`].
#[allow(clippy::ptr_arg)] // The signature is the one that `reduce_in_order` asks for.
pub fn add_sums(total: &mut Vec<f64>, part: Vec<f64>) {
    total.iter_mut().zip(part).for_each(|(sum, x)| *sum += x);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_are_merged_in_their_order() {
        let merged = reduce_in_order(37, &|k| Ok(vec![k]), &|a: &mut Vec<usize>, b| a.extend(b));
        assert_eq!(merged.unwrap(), (0..37).collect::<Vec<_>>());
    }

    #[test]
    fn batches_cover_all_items_and_close_when_full() {
        assert_eq!(batches([2, 2, 9, 1, 0, 3, 1], 4), [0..2, 2..3, 3..6, 6..7]);
        assert_eq!(batches([], 4).len(), 1);
    }

    #[test]
    fn a_nested_job_stops_with_its_parent_but_keeps_its_own_progress() {
        let job = Job::default();
        job.begin(4);
        job.advance(1).unwrap();
        let nested = job.nested();
        nested.begin(10);
        assert_eq!(job.fraction(), 0.25);
        job.cancel();
        assert_eq!(nested.check().unwrap_err().kind, Kind::Interrupted);
    }
}
