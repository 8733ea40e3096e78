//! The body of a table that has nothing but plain numbers, as programs write it. Threads read it side by side.

use super::number::{number, plain_number, Evidence};
use crate::job::stretches;
use crate::{Job, Result};
use rayon::prelude::*;

/// The bytes of one task.
const CHUNK: usize = if cfg!(test) { 64 } else { 1 << 20 };

/// Numbers, and what their spelling shows.
pub type Column = (Vec<f64>, Evidence);

/// The columns, if every line has exactly one number in each. `first` is the
/// number of the first line. A column that is not `measured` has labels, which leading zeros would make text.
pub fn read_plain(
    body: &str,
    first: usize,
    separator: u8,
    measured: &[bool],
    job: &Job,
) -> Result<Option<Vec<Column>>> {
    let (mut rest, mut chunks) = (body.trim_end_matches(['\n', '\r']), Vec::new());
    while !rest.is_empty() {
        let ahead = rest.as_bytes().get(CHUNK..).and_then(|tail| tail.iter().position(|&b| b == b'\n'));
        let (chunk, after) = rest.split_at(ahead.map_or(rest.len(), |at| CHUNK + at));
        chunks.push(chunk);
        rest = after.get(1..).unwrap_or("");
    }
    let breaks = |bytes: &[u8]| usize::from(bytes.iter().map(|&b| u8::from(b == b'\n')).sum::<u8>());
    let lines = |chunk: &&str| chunk.as_bytes().chunks(192).map(breaks).sum::<usize>() + 1;
    let counts: Vec<usize> = chunks.par_iter().map(lines).collect();
    let rows: usize = counts.iter().sum();
    // A number and what follows it take two bytes.
    if rows == 0 || 2 * rows * measured.len() > body.len() + 1 {
        return Ok(None);
    }
    let mut columns: Vec<Vec<f64>> = measured.iter().map(|_| vec![0.0; rows]).collect();
    let mut rooms: Vec<_> =
        columns.iter_mut().map(|all| stretches(all, counts.iter().copied()).into_iter()).collect();
    let mut line = first;
    let task = |(chunk, count): (&&str, &usize)| {
        line += count;
        (chunk.len(), line - count, rooms.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>())
    };
    let tasks: Vec<_> = chunks.iter().zip(&counts).map(task).collect();
    job.begin(body.len());
    let read = |(chunk, (bytes, line, mut room)): (&&str, (usize, usize, Vec<&mut [f64]>))| {
        job.advance(bytes).ok()?;
        read_chunk(chunk, line, separator, measured, &mut room)
    };
    let found: Option<Vec<Vec<Evidence>>> = chunks.par_iter().zip(tasks).map(read).collect();
    job.check()?;
    Ok(found.map(|found| {
        let evidence = |k: usize| found.iter().fold(Evidence::default(), |all, own| all.joined(&own[k]));
        columns.into_iter().enumerate().map(|(k, numbers)| (numbers, evidence(k))).collect()
    }))
}

fn read_chunk(
    chunk: &str,
    first: usize,
    separator: u8,
    measured: &[bool],
    room: &mut [&mut [f64]],
) -> Option<Vec<Evidence>> {
    let (bytes, mut at, mut evidence) = (chunk.as_bytes(), 0, vec![Evidence::default(); measured.len()]);
    let ends_cell = |byte: u8| byte == separator || byte == b'\n' || byte == b'\r';
    for row in 0..room.first()?.len() {
        for (k, column) in room.iter_mut().enumerate() {
            let rest = bytes.get(at..)?;
            let quick = plain_number(rest).filter(|found| rest.get(found.2).is_none_or(|&b| ends_cell(b)));
            let (value, style, length) = match quick {
                Some(found) => found,
                None => {
                    let cell = &chunk[at..at + rest.iter().take_while(|&&b| !ends_cell(b)).count()];
                    let is_real = measured[k] || !cell.bytes().all(|b| b.is_ascii_digit());
                    cell.parse::<f64>().ok().filter(|x| x.is_finite() && is_real)?;
                    number(cell, None).map(|(value, style)| (value, style, cell.len()))?
                }
            };
            if !measured[k] && length > 1 && rest[0] == b'0' && rest[..length].iter().all(u8::is_ascii_digit)
            {
                return None;
            }
            column[row] = value;
            if evidence[k].is_news(style) {
                evidence[k].add(style, &chunk[at..at + length], first + row);
            }
            at += length;
            let last = k + 1 == measured.len();
            at += usize::from(last && bytes.get(at) == Some(&b'\r'));
            if bytes.get(at).copied().unwrap_or(b'\n') != if last { b'\n' } else { separator } {
                return None;
            }
            at += 1;
        }
    }
    Some(evidence)
}
