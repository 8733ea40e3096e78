//! The pixels of a TIFF page, from just those strips or tiles that hold them.

use super::codec::{add_differences, gather_floats, unpack};
use super::directory::{Tiff, BITS, HEIGHT, SAMPLES, SAMPLE_FORMAT, WIDTH};
use super::input::{cut_short, Input};
use super::rows::{Crop, Picker, Put};
use crate::formats::scalar::Scalar;
use crate::{Error, Job, Result};

const COMPRESSION: u16 = 259;
const FILL_ORDER: u16 = 266;
const STRIP_OFFSETS: u16 = 273;
const ROWS_PER_STRIP: u16 = 278;
const STRIP_BYTES: u16 = 279;
const PLANAR: u16 = 284;
const PREDICTOR: u16 = 317;
const TILE_WIDTH: u16 = 322;
const TILE_HEIGHT: u16 = 323;
const TILE_OFFSETS: u16 = 324;
const TILE_BYTES: u16 = 325;

impl Input for Vec<u8> {
    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let held = self.get(offset as usize..).and_then(|rest| rest.get(..bytes.len()));
        bytes.copy_from_slice(held.ok_or_else(cut_short)?);
        Ok(())
    }
}

/// How a page is stored. A strip is a tile as wide as the page.
struct Tiles {
    size: [usize; 2],
    tile: [usize; 2],
    bits: usize,
    scalar: Scalar,
    /// The samples of a pixel that lie side by side.
    together: usize,
    compression: usize,
    predictor: usize,
    low_bit_first: bool,
    offsets: Vec<f64>,
    lengths: Vec<f64>,
}

impl Tiles {
    fn new(tiff: &mut Tiff, offset: u64) -> Result<Self> {
        let page = tiff.directory(offset)?;
        let mut count = |tag, default| tiff.count(&page, tag, default);
        let (size, bits) = ([count(WIDTH, 0)?, count(HEIGHT, 0)?], count(BITS, 1)?);
        let tiled = count(TILE_WIDTH, 0)? > 0;
        let tile = match tiled {
            true => [count(TILE_WIDTH, 0)?, count(TILE_HEIGHT, 0)?],
            false => [size[0], count(ROWS_PER_STRIP, size[1])?.min(size[1])],
        };
        let scalar = match (count(SAMPLE_FORMAT, 1)?, bits) {
            (1 | 4, 1..=16) => Some(if bits <= 8 { Scalar::U8 } else { Scalar::U16 }),
            (kind @ 1..=4, _) => {
                Scalar::named(&format!("{}{bits}", ["uint", "int", "float", "uint"][kind - 1]))
            }
            _ => None,
        };
        let scalar =
            scalar.ok_or_else(|| Error::file("its type of pixel is not read. Save it with 16 bits."))?;
        let together = if count(PLANAR, 1)? == 2 { 1 } else { count(SAMPLES, 1)? };
        if tile.contains(&0) || !(1..1 << 16).contains(&together) {
            return Err(cut_short());
        }
        let (compression, predictor) = (count(COMPRESSION, 1)?, count(PREDICTOR, 1)?);
        let low_bit_first = count(FILL_ORDER, 1)? == 2;
        let offsets = tiff.numbers(&page, if tiled { TILE_OFFSETS } else { STRIP_OFFSETS })?;
        let lengths = tiff.numbers(&page, if tiled { TILE_BYTES } else { STRIP_BYTES })?;
        Ok(Self {
            size,
            tile,
            bits,
            scalar,
            together,
            compression,
            predictor,
            low_bit_first,
            offsets,
            lengths,
        })
    }

    fn row_bytes(&self) -> usize {
        (self.tile[0] * self.together * self.bits).div_ceil(8)
    }

    fn has_whole_bytes(&self) -> bool {
        self.bits == 8 * self.scalar.size()
    }

    /// The first rows of a tile; `None` if they can be read straight from the file.
    fn unpacked(&self, tiff: &mut Tiff, index: usize, rows: usize, job: &Job) -> Result<Option<Vec<u8>>> {
        let (offset, length) = (self.offsets[index] as u64, self.lengths.get(index).map_or(0, |&n| n as u64));
        if self.compression == 1 && !self.low_bit_first && offset > 0 {
            return Ok(None);
        }
        let count = rows.saturating_mul(self.row_bytes());
        job.check_memory(2.0 * count as f64 + length as f64, "a strip of it", "Save it in tiles.")?;
        if offset == 0 {
            // A sparse file leaves out its empty tiles.
            return Ok(Some(vec![0; count]));
        }
        let mut bytes = tiff.file.take(offset, length)?;
        if self.low_bit_first {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        if self.compression == 1 {
            return Ok(Some(bytes));
        }
        bytes = unpack(self.compression, &bytes, count)?;
        let undo = match (self.predictor, self.has_whole_bytes()) {
            (0 | 1, _) => return Ok(Some(bytes)),
            (2, true) => add_differences,
            (3, true) => gather_floats,
            _ => return Err(Error::file("its predictor is not read. Save it without one.")),
        };
        for row in bytes.chunks_mut(self.row_bytes()) {
            undo(row, self.together, self.scalar.size(), tiff.big_endian);
            job.check()?;
        }
        Ok(Some(bytes))
    }
}

/// The runs of rising `places` that share a tile: its number, the position of the run, and the run.
fn by_tile(places: &[usize], side: usize) -> impl Iterator<Item = (usize, usize, &[usize])> {
    places.chunk_by(move |a, b| a / side == b / side).scan(0, move |passed, run| {
        *passed += run.len();
        Some((run[0] / side, *passed - run.len(), run))
    })
}

/// One sample of the page whose directory is at `offset`.
pub(super) fn read(
    tiff: &mut Tiff,
    offset: u64,
    sample: usize,
    crop: Crop,
    put: Put,
    job: &Job,
) -> Result<()> {
    let tiles = Tiles::new(tiff, offset)?;
    let ([width, height], together) = (tiles.tile, tiles.together);
    let (across, down) = (tiles.size[0].div_ceil(width), tiles.size[1].div_ceil(height));
    let (plane, sample) = (sample / together, sample % together);
    let within = |places: &[usize], size: usize| places.last().is_some_and(|&last| last < size);
    let complete = tiles.offsets.len() / (plane + 1) >= across * down;
    if !complete || !within(crop.columns, tiles.size[0]) || !within(crop.rows, tiles.size[1]) {
        return Err(cut_short());
    }
    for (i, first_column, columns) in by_tile(crop.columns, width) {
        let places = columns.iter().map(|x| x % width * together + sample).collect();
        let mut picker = Picker::new(tiles.scalar, tiff.big_endian, places);
        for (j, first_row, rows) in by_tile(crop.rows, height) {
            let index = (plane * down + j) * across + i;
            let mut unpacked = tiles.unpacked(tiff, index, rows[rows.len() - 1] % height + 1, job)?;
            let (input, start): (&mut dyn Input, u64) = match &mut unpacked {
                Some(bytes) => (bytes, 0),
                None => (&mut tiff.file, tiles.offsets[index] as u64),
            };
            for (k, y) in rows.iter().enumerate() {
                let offset = start.saturating_add((y % height).saturating_mul(tiles.row_bytes()) as u64);
                let values = match tiles.has_whole_bytes() {
                    true => picker.read(input, offset),
                    false => picker.read_bits(input, offset, tiles.bits),
                };
                put((first_row + k) * crop.columns.len() + first_column, values?);
                job.check()?;
            }
        }
    }
    Ok(())
}
