//! Refusing work that will not fit: a failed allocation would end the whole process.

use crate::error::short;
use crate::{Error, Result};
use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

/// Less than this is never refused, so small work does not pay for the check.
const SLIGHT: f64 = 3e7;
/// Room for the allocator's arenas and the threads' stacks.
const SPARE: f64 = 1.5e8;

static SYSTEM: OnceLock<fn() -> Option<f64>> = OnceLock::new();

/// Gives the function that asks for the free bytes, on a system that does not keep them in a file.
pub fn ask_with(free_bytes: fn() -> Option<f64>) {
    SYSTEM.get_or_init(|| free_bytes);
}

/// Refuses to go on unless `bytes` more can be had, within the caller's `budget` if there is one.
/// The error reads "`what` needs ...", and ends with the `remedy`.
pub fn check(bytes: f64, budget: Option<f64>, what: &str, remedy: &str) -> Result<()> {
    if bytes < budget.unwrap_or(SLIGHT).min(SLIGHT) {
        return Ok(());
    }
    let room = budget.or_else(at_hand);
    let fits = room.is_none_or(|room| bytes <= room);
    // Where the system does not say what is free, it may still refuse the addresses.
    if fits && std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes as usize).is_ok() {
        return Ok(());
    }
    let there = room.filter(|_| !fits).map_or("less".into(), |room| format!("{} GB", short(room / 1e9)));
    Err(Error::limit(format!(
        "{what} needs about {} GB of memory, and {there} is free. {remedy}",
        short(bytes / 1e9)
    )))
}

/// The bytes that this process can still use, where the system tells: the least of what is free, and of what
/// `ulimit` and the limits of a container or a scheduler's job leave.
pub fn at_hand() -> Option<f64> {
    let under = |limit: &str, used: &str| {
        Some(entry("/proc/self/limits", limit)? - 1024.0 * entry("/proc/self/status", used)? - SPARE)
    };
    let free = entry("/proc/meminfo", "MemAvailable:").map(|kilobytes| 1024.0 * kilobytes);
    let free = free.or_else(|| SYSTEM.get()?());
    let rooms =
        [free, under("Max address space", "VmSize:"), under("Max data size", "VmData:"), group_room()];
    rooms.into_iter().flatten().reduce(f64::min).map(|room| room.max(0.0))
}

/// The least room in this process's control group and those above it. Cached files count as room.
fn group_room() -> Option<f64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let rooms = groups.lines().filter_map(|line| {
        let (controller, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, used) = match controller {
            "" => ("/sys/fs/cgroup", "memory.max", "anon "),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let room = |group: &Path| {
            let folder = Path::new(root).join(group.strip_prefix("/").ok()?);
            Some(entry(folder.join(limit), "")? - entry(folder.join("memory.stat"), used)?)
        };
        Path::new(group).ancestors().filter_map(room).reduce(f64::min)
    });
    rooms.reduce(f64::min)
}

/// The number that follows `key` at the start of a line of a file.
fn entry(file: impl AsRef<Path>, key: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_refused_beyond_the_budget_and_beyond_any_machine() {
        assert!(check(1e6, Some(2e6), "It", "").is_ok());
        let refusal = check(3e6, Some(2e6), "It", "Do less.").unwrap_err();
        assert_eq!(refusal.message, "It needs about 0.003 GB of memory, and 0.002 GB is free. Do less.");
        assert!(check(1e18, None, "It", "").is_err());
    }
}
