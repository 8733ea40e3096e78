//! Arrays of binary numbers.

use super::ordered;
use crate::{Job, Result};
use rayon::prelude::*;

/// A type of number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
}

impl Scalar {
    /// The type of a name such as `uint8` or `Float32`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "int8" => Self::I8,
            "uint8" => Self::U8,
            "int16" => Self::I16,
            "uint16" => Self::U16,
            "int32" => Self::I32,
            "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float16" => Self::F16,
            "float32" => Self::F32,
            "float64" => Self::F64,
            _ => return None,
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    pub fn is_whole(self) -> bool {
        !matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    /// The numbers that `bytes` hold.
    pub fn decode(self, bytes: &[u8], big_endian: bool, job: &Job) -> Result<Vec<f64>> {
        Ok(self.rows::<1>(bytes, big_endian, job)?.into_flattened())
    }

    /// The same, `N` at a time. Bytes that do not fill a row are ignored.
    pub fn rows<const N: usize>(self, bytes: &[u8], big_endian: bool, job: &Job) -> Result<Vec<[f64; N]>> {
        const BLOCK: usize = 1 << 16;
        let count = bytes.len() / (N * self.size());
        // The caller makes a copy of its own.
        job.check_memory(16.0 * (N * count) as f64, "it", "Split it.")?;
        let mut rows = vec![[0.0; N]; count];
        rows.as_flattened_mut()
            .par_chunks_mut(BLOCK)
            .zip(bytes.par_chunks(BLOCK * self.size()))
            .try_for_each(|(values, bytes)| {
                self.fill(values, bytes, big_endian);
                job.check()
            })?;
        Ok(rows)
    }

    pub(super) fn fill(self, values: &mut [f64], bytes: &[u8], big_endian: bool) {
        macro_rules! convert {
            ($type:ty, $widen:expr) => {
                for (value, word) in values.iter_mut().zip(bytes.chunks_exact(size_of::<$type>())) {
                    *value = $widen(<$type>::from_le_bytes(ordered(word, 0, big_endian)));
                }
            };
        }
        match self {
            Self::I8 => convert!(i8, f64::from),
            Self::U8 => convert!(u8, f64::from),
            Self::I16 => convert!(i16, f64::from),
            Self::U16 => convert!(u16, f64::from),
            Self::I32 => convert!(i32, f64::from),
            Self::U32 => convert!(u32, f64::from),
            Self::I64 => convert!(i64, |k| k as f64),
            Self::U64 => convert!(u64, |k| k as f64),
            Self::F16 => convert!(u16, half),
            Self::F32 => convert!(f32, f64::from),
            Self::F64 => convert!(f64, f64::from),
        }
    }
}

/// An IEEE 754 number of 16 bits: a sign, 5 bits of exponent and 10 of fraction.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (u64::from(bits >> 10 & 31), u64::from(bits & 1023));
    let size = match exponent {
        0 => fraction as f64 / f64::from(1 << 24),
        31 if fraction == 0 => f64::INFINITY,
        31 => f64::NAN,
        _ => f64::from_bits((exponent + 1023 - 15) << 52 | fraction << 42),
    };
    if bits >> 15 == 1 {
        -size
    } else {
        size
    }
}

/// The whole number that some bytes spell.
pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    if big_endian {
        bytes.iter().fold(0, push)
    } else {
        bytes.iter().rev().fold(0, push)
    }
}
