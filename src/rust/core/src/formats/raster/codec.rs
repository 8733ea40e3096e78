//! The lossless compressions and predictors of TIFF: TIFF 6.0, sections 9, 13 and 14, and Adobe's
//! Technical Notes 2 and 3.

use super::input::cut_short;
use crate::formats::scalar::unsigned;
use crate::{Error, Result};
use flate2::bufread::ZlibDecoder;
use std::io::Read;

/// The first `count` bytes that a strip or a tile holds.
pub(super) fn unpack(compression: usize, packed: &[u8], count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match compression {
        5 => lzw(packed, count, &mut bytes),
        // One byte more leads the decoder on to the checksum.
        8 | 32946 => {
            ZlibDecoder::new(packed)
                .take(count as u64 + 1)
                .read_to_end(&mut bytes)
                .map_err(|_| cut_short())?;
        }
        32773 => pack_bits(packed, count, &mut bytes),
        _ => return Err(Error::file("its pages are compressed in different ways. Save it again.")),
    }
    if bytes.len() < count {
        return Err(cut_short());
    }
    bytes.truncate(count);
    Ok(bytes)
}

fn pack_bits(mut packed: &[u8], count: usize, bytes: &mut Vec<u8>) {
    while let ([head, rest @ ..], true) = (packed, bytes.len() < count) {
        let (taken, times) = match usize::from(*head) {
            128 => (0, 0),
            literal @ 0..128 => (literal + 1, 1),
            run => (1, 257 - run),
        };
        let (run, rest) = rest.split_at(taken.min(rest.len()));
        (0..times).for_each(|_| bytes.extend_from_slice(run));
        packed = rest;
    }
}

/// Stops at the first code that makes no sense.
fn lzw(packed: &[u8], count: usize, bytes: &mut Vec<u8>) {
    const CLEAR: usize = 256;
    const END: usize = 257;
    // Where the output of each code since the last CLEAR starts. Entry k of the table is output k and one byte more.
    let mut starts: Vec<usize> = Vec::with_capacity(4096);
    let (mut input, mut held, mut bits) = (packed.iter(), 0usize, 0);
    while bytes.len() < count {
        let width = ((END + 1 + starts.len()).ilog2() + 1).min(12);
        while bits < width {
            let Some(&byte) = input.next() else { return };
            (held, bits) = ((held & 0xffff) << 8 | usize::from(byte), bits + 8);
        }
        bits -= width;
        let code = held >> bits & ((1 << width) - 1);
        if starts.len() < 4096 {
            starts.push(bytes.len());
        }
        match code {
            0..CLEAR => bytes.push(code as u8),
            CLEAR => starts.clear(),
            END => return,
            _ => {
                let Some(&[from, to]) = starts.get(code - END - 1..=code - END) else { return };
                bytes.extend_from_within(from..to);
                bytes.push(bytes[to]);
            }
        }
    }
}

/// Undoes horizontal differencing in a row of pixels that have `samples` numbers of `size` bytes.
pub(super) fn add_differences(row: &mut [u8], samples: usize, size: usize, big_endian: bool) {
    let pixel = samples * size;
    for at in (pixel..row.len()).step_by(size) {
        let [before, step] = [at - pixel, at].map(|at| unsigned(&row[at..at + size], big_endian));
        let number = &mut row[at..at + size];
        number.copy_from_slice(&before.wrapping_add(step).to_le_bytes()[..size]);
        if big_endian {
            number.reverse();
        }
    }
}

/// Undoes the floating-point predictor, which sorts a row's bytes by significance and then differences them.
pub(super) fn gather_floats(row: &mut [u8], samples: usize, size: usize, big_endian: bool) {
    add_differences(row, samples, 1, true);
    let (sorted, count) = (row.to_vec(), row.len() / size);
    for (k, byte) in row.iter_mut().enumerate() {
        let rank = if big_endian { k % size } else { size - 1 - k % size };
        *byte = sorted[rank * count + k / size];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;
    use std::collections::HashMap;

    /// The encoder as the specification spells it out, with a table of strings.
    fn plain_lzw(bytes: &[u8]) -> Vec<u8> {
        let (mut table, mut bits, mut string) = (HashMap::<Vec<u8>, usize>::new(), Vec::new(), Vec::new());
        let mut write = |code: usize, entries: usize| {
            let width = 9 + [512, 1024, 2048].iter().filter(|&&full| 258 + entries >= full).count();
            bits.extend((0..width).rev().map(|k| (code >> k & 1) as u8));
        };
        write(256, 0);
        for &byte in bytes {
            let longer = [&string[..], &[byte]].concat();
            if longer.len() == 1 || table.contains_key(&longer) {
                string = longer;
                continue;
            }
            write(table.get(&string).copied().unwrap_or(string[0].into()), table.len());
            table.insert(longer, 258 + table.len());
            if 258 + table.len() == 4094 {
                write(256, table.len());
                table.clear();
            }
            string = vec![byte];
        }
        write(table.get(&string).copied().unwrap_or(string[0].into()), table.len());
        bits.chunks(8).map(|eight| eight.iter().zip((0..8).rev()).map(|(bit, k)| bit << k).sum()).collect()
    }

    #[test]
    fn lzw_undoes_the_plain_encoder_through_every_width_of_code() {
        let mut random = crate::random::stream(1, 0);
        for letters in [1, 2, 7, 255] {
            let bytes: Vec<u8> = (0..40_000).map(|_| random.random_range(0..letters)).collect();
            let packed = plain_lzw(&bytes);
            assert_eq!(unpack(5, &packed, bytes.len()).unwrap(), bytes);
            assert!(unpack(5, &packed[..packed.len() / 2], bytes.len()).is_err());
        }
    }

    #[test]
    fn pack_bits_has_runs_literals_and_a_code_that_does_nothing() {
        assert_eq!(unpack(32773, &[254, 7, 128, 1, 8, 9], 5).unwrap(), [7, 7, 7, 8, 9]);
        assert!(unpack(32773, &[254], 3).is_err());
    }

    #[test]
    fn differences_wrap_round_within_each_sample() {
        let mut row = [255, 255, 0, 1, 0, 2, 0, 255];
        add_differences(&mut row, 2, 2, true);
        assert_eq!(row, [255, 255, 0, 1, 0, 1, 1, 0]);
    }

    #[test]
    fn random_bytes_never_panic() {
        let mut random = crate::random::stream(2, 0);
        for k in 0..3000 {
            let packed: Vec<u8> = (0..60).map(|_| random.random()).collect();
            assert!(unpack([5, 8, 32773][k % 3], &packed, 40).ok().is_none_or(|bytes| bytes.len() == 40));
        }
    }
}
