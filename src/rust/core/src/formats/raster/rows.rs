//! Chosen pixels out of rows of bytes.

use super::input::Input;
use crate::formats::scalar::Scalar;
use crate::{Job, Result};

/// Takes some values of a plane, and the position of the first among those that were asked for.
pub(super) type Put<'a> = &'a mut dyn FnMut(usize, &[f64]);

/// The rising columns and rows that are wanted of a plane, from 0.
#[derive(Debug, Clone, Copy)]
pub struct Crop<'a> {
    /// The columns.
    pub columns: &'a [usize],
    /// The rows.
    pub rows: &'a [usize],
}

/// Picks the numbers at some rising positions in a row.
pub(super) struct Picker {
    scalar: Scalar,
    big_endian: bool,
    places: Vec<usize>,
    bytes: Vec<u8>,
    values: Vec<f64>,
}

impl Picker {
    pub fn new(scalar: Scalar, big_endian: bool, places: Vec<usize>) -> Self {
        Self { scalar, big_endian, bytes: Vec::new(), values: vec![0.0; places.len()], places }
    }

    /// From the row that starts at `offset`.
    pub fn read(&mut self, input: &mut dyn Input, offset: u64) -> Result<&[f64]> {
        let (size, first, count) = (self.scalar.size(), self.places[0], self.places.len());
        let span = self.places[count - 1] + 1 - first;
        self.bytes.resize(span * size, 0);
        input.read_at(offset.saturating_add((first * size) as u64), &mut self.bytes)?;
        if span > count {
            for (k, place) in self.places.iter().enumerate() {
                let at = (place - first) * size;
                self.bytes.copy_within(at..at + size, k * size);
            }
        }
        self.scalar.fill(&mut self.values, &self.bytes, self.big_endian);
        Ok(&self.values)
    }

    /// From a row of whole numbers of `bits` each, the most significant bit first.
    pub fn read_bits(&mut self, input: &mut dyn Input, offset: u64, bits: usize) -> Result<&[f64]> {
        self.bytes.resize(((self.places[self.places.len() - 1] + 1) * bits).div_ceil(8), 0);
        input.read_at(offset, &mut self.bytes)?;
        for (value, place) in self.values.iter_mut().zip(&self.places) {
            let bit = |k: usize| u32::from(self.bytes[k / 8] >> (7 - k % 8) & 1);
            *value = (place * bits..(place + 1) * bits).fold(0, |sum, k| sum << 1 | bit(k)).into();
        }
        Ok(&self.values)
    }
}

/// Numbers of one type at regular steps.
#[derive(Debug, Clone, Copy)]
pub struct Flat {
    scalar: Scalar,
    big_endian: bool,
    steps: [usize; 2],
}

impl Flat {
    /// `name` is a type such as `uint16`. `steps` count the numbers from one column, and one row, to the next.
    pub fn new(name: &str, big_endian: bool, steps: [usize; 2]) -> Option<Self> {
        Some(Self { scalar: Scalar::named(name)?, big_endian, steps }).filter(|_| steps[0] > 0)
    }

    pub(super) fn read(
        &self,
        input: &mut dyn Input,
        start: u64,
        crop: Crop,
        put: Put,
        job: &Job,
    ) -> Result<()> {
        let places = crop.columns.iter().map(|x| x * self.steps[0]).collect();
        let mut picker = Picker::new(self.scalar, self.big_endian, places);
        crop.rows.iter().enumerate().try_for_each(|(j, y)| {
            let offset = start + (y * self.steps[1] * self.scalar.size()) as u64;
            put(j * crop.columns.len(), picker.read(input, offset)?);
            job.check()
        })
    }
}
