//! TrackVis tracks: a header of 1000 bytes, then points in mm from the corner of the first voxel.
//!
//! They are moved to world (RAS+) coordinates by the conventions of NiBabel.

use super::{at_offset, float32, is_finite, ordered, quoted, Curves, Values, MAX_COLUMNS};
use crate::geometry::Point;
use crate::{Job, Result};

// Offsets in the header.
const DIMENSIONS: usize = 6;
const VOXEL_SIZE: usize = 12;
const SCALARS: usize = 36;
const PROPERTIES: usize = 238;
const VOXEL_TO_WORLD: usize = 440;
const VOXEL_ORDER: usize = 948;
const COUNT: usize = 988;
const VERSION: usize = 992;
const HEADER_SIZE: usize = 996;
const HEADER: usize = 1000;

/// The world axis of each voxel axis, and whether it runs backwards.
type Orientation = [(usize, bool); 3];

struct File<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

/// Reads a TRK file. Properties of a track, and the means of its points' scalars, become marks.
pub fn read(bytes: &[u8], job: &Job) -> Result<Curves> {
    let file = File::open(bytes)?;
    let mut curves = Curves { unit: Some("mm".into()), ..Curves::default() };
    let to_world = file.transform(&mut curves.warnings)?;
    let (scalars, properties) = (file.names(SCALARS, "scalar")?, file.names(PROPERTIES, "property")?);
    let (stride, tail, count) = (4 * (3 + scalars.len()), 4 * properties.len(), file.int(COUNT));
    if !usize::try_from(count).is_ok_and(|count| count <= (bytes.len() - HEADER) / (4 + tail)) {
        return Err(at_offset(COUNT, format!("a count of tracks that fits {} bytes", bytes.len()), count));
    }
    let mut marks = vec![Vec::new(); scalars.len() + properties.len()];
    let mut at = HEADER;
    job.begin(bytes.len());
    // A count of 0 means that it was not recorded.
    while at < bytes.len() || curves.sizes.len() < count as usize {
        let track = curves.sizes.len() + 1;
        let Some(room) = bytes.len().checked_sub(at + 4 + tail) else {
            return Err(at_offset(at, format!("track {track}"), "the end: the file is cut short"));
        };
        let size = file.int(at) as usize;
        if size > room / stride {
            let expected = format!("at most {} points in track {track}, by the file's size,", room / stride);
            return Err(at_offset(at, expected, file.int(at)));
        }
        let (first, end) = (at + 4, at + 4 + size * stride);
        for point in (first..end).step_by(stride) {
            job.check()?;
            let vertex = to_world([0, 4, 8].map(|k| file.float(point + k)));
            if !is_finite(&vertex) {
                return Err(at_offset(point, "a finite point", format!("{vertex:?}")));
            }
            curves.vertices.push(vertex);
        }
        for (k, column) in marks.iter_mut().enumerate() {
            column.push(match k.checked_sub(scalars.len()) {
                Some(property) => file.float(end + 4 * property),
                None => {
                    (0..size).map(|i| file.float(first + i * stride + 12 + 4 * k)).sum::<f64>() / size as f64
                }
            });
        }
        curves.sizes.push(size);
        job.advance(end + tail - at)?;
        at = end + tail;
    }
    if count > 0 && curves.sizes.len() > count as usize {
        curves
            .warnings
            .push(format!("The header counts {count} tracks, but there are {}.", curves.sizes.len()));
    }
    curves.marks =
        scalars.into_iter().chain(properties).zip(marks.into_iter().map(Values::Numbers)).collect();
    Ok(curves)
}

impl<'a> File<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        if !bytes.starts_with(b"TRACK") {
            return Err(at_offset(
                0,
                "\"TRACK\"",
                quoted(&String::from_utf8_lossy(&bytes[..bytes.len().min(5)])),
            ));
        }
        if bytes.len() < HEADER {
            return Err(at_offset(bytes.len(), "a header of 1000 bytes", "the end of the file"));
        }
        let orders = [false, true].map(|big_endian| Self { bytes, big_endian });
        let stated = orders[0].int(HEADER_SIZE);
        let found = orders.into_iter().find(|file| file.int(HEADER_SIZE) == HEADER as i32);
        found.ok_or_else(|| at_offset(HEADER_SIZE, "the header's size, 1000,", stated))
    }

    fn short(&self, at: usize) -> i16 {
        i16::from_le_bytes(ordered(self.bytes, at, self.big_endian))
    }

    fn int(&self, at: usize) -> i32 {
        i32::from_le_bytes(ordered(self.bytes, at, self.big_endian))
    }

    fn float(&self, at: usize) -> f64 {
        float32(self.bytes, at, self.big_endian)
    }

    /// A count and ten slots for names. After a NUL, a slot may say how many values share its name.
    fn names(&self, at: usize, kind: &str) -> Result<Vec<String>> {
        let count = self.short(at) as usize;
        if count > MAX_COLUMNS {
            return Err(at_offset(at, format!("a {kind} count up to {MAX_COLUMNS}"), self.short(at)));
        }
        let mut names = Vec::new();
        for slot in self.bytes[at + 2..at + 202].chunks(20).map(String::from_utf8_lossy) {
            let (name, repeats) = slot.split_once('\0').unwrap_or((&slot, ""));
            match repeats.trim_end_matches('\0').parse::<usize>() {
                _ if name.is_empty() => break,
                Ok(repeats @ 2..) => names.extend((1..=repeats.min(count)).map(|k| format!("{name}_{k}"))),
                _ => names.push(name.to_owned()),
            }
        }
        names.extend((names.len()..count).map(|k| format!("{kind}_{}", k + 1)));
        names.truncate(count);
        Ok(names)
    }

    fn transform(&self, warnings: &mut Vec<String>) -> Result<impl Fn(Point<3>) -> Point<3>> {
        let size = [0, 4, 8].map(|k| self.float(VOXEL_SIZE + k));
        if !size.iter().all(|side| side.is_normal() && *side > 0.0) {
            return Err(at_offset(VOXEL_SIZE, "a positive voxel size", format!("{size:?}")));
        }
        let recorded = match self.int(VERSION) {
            1 => false,
            2 | 3 => self.float(VOXEL_TO_WORLD + 60) != 0.0,
            other => return Err(at_offset(VERSION, "version 1, 2 or 3", other)),
        };
        if !recorded {
            warnings.push("The header has no voxel-to-world matrix, so the origin is a corner voxel.".into());
        }
        let matrix: [[f64; 4]; 3] = std::array::from_fn(|i| {
            std::array::from_fn(|j| match recorded {
                true => self.float(VOXEL_TO_WORLD + 16 * i + 4 * j),
                false => size[i] * f64::from(i == j),
            })
        });
        let implied = orientation(&matrix)
            .ok_or_else(|| at_offset(VOXEL_TO_WORLD, "a voxel-to-world matrix", "a singular one"))?;
        let stated = self.voxel_order(warnings)?;
        let last = [0, 2, 4].map(|k| f64::from(self.short(DIMENSIONS + k)) - 1.0);
        let source = stated.map(|(axis, _)| implied.iter().position(|other| other.0 == axis).unwrap_or(0));
        Ok(move |point: Point<3>| {
            let voxel: Point<3> = std::array::from_fn(|k| {
                let centred = point[source[k]] / size[source[k]] - 0.5;
                if stated[k].1 == implied[source[k]].1 {
                    centred
                } else {
                    last[k] - centred
                }
            });
            matrix.map(|row| row[0] * voxel[0] + row[1] * voxel[1] + row[2] * voxel[2] + row[3])
        })
    }

    fn voxel_order(&self, warnings: &mut Vec<String>) -> Result<Orientation> {
        let mut letters: [u8; 3] = ordered(self.bytes, VOXEL_ORDER, false);
        if letters[0] == 0 {
            warnings.push(
                "The header has no voxel order, so it is taken as LPS, the default of TrackVis.".into(),
            );
            letters = *b"LPS";
        }
        let codes = letters.map(|letter| b"RLAPSI".iter().position(|&c| c == letter.to_ascii_uppercase()));
        let order = codes.map(|code| code.map_or((3, false), |code| (code / 2, code % 2 == 1)));
        if !(0..3).all(|axis| order.iter().any(|entry| entry.0 == axis)) {
            let found = quoted(&String::from_utf8_lossy(&letters));
            return Err(at_offset(VOXEL_ORDER, "a voxel order such as LPS", found));
        }
        Ok(order)
    }
}

/// Pairs the voxel axes with the world axes, the most nearly parallel first.
fn orientation(matrix: &[[f64; 4]; 3]) -> Option<Orientation> {
    let norms = [0, 1, 2].map(|j| matrix.iter().map(|row| row[j] * row[j]).sum::<f64>().sqrt());
    let cosine = |&(i, j): &(usize, usize)| (matrix[i][j] / norms[j]).abs();
    let mut free: Vec<_> = (0..9).map(|k| (k / 3, k % 3)).filter(|pair| cosine(pair) > 0.0).collect();
    let mut found = [(0, false); 3];
    for _ in 0..3 {
        let (i, j) = free.iter().rev().copied().max_by(|a, b| cosine(a).total_cmp(&cosine(b)))?;
        found[j] = (i, matrix[i][j] < 0.0);
        free.retain(|pair| pair.0 != i && pair.1 != j);
    }
    Some(found)
}
