//! Pixels and voxels on disk. Unlike the other formats, these are never held whole: any block of a scan
//! can be read on its own.

mod codec;
mod directory;
mod input;
mod ome;
mod page;
mod rows;

pub use directory::{survey, Page, Survey};
pub use input::unpack_file;
pub use ome::{read_ome, Ome, Record};
pub use rows::{Crop, Flat};

use crate::{Error, Job, Result};
use directory::Tiff;
use input::{Packed, Plain};
use rayon::prelude::*;
use std::path::Path;

/// How the planes of a scan are stored.
#[derive(Debug, Clone, Copy)]
pub enum Layout {
    /// As plain numbers. A plane's offset is that of its first.
    Flat(Flat),
    /// The same within a gzip or zlib stream, which starts at this byte of each file.
    Packed(Flat, u64),
    /// As this sample of TIFF pages. A plane's offset is that of its directory.
    Tiff(usize),
}

/// A file and an offset; `None` for a slice that is missing.
pub type Plane<'a> = Option<(&'a Path, u64)>;

/// Some columns and rows of some planes.
#[derive(Debug, Clone, Copy)]
pub struct Block<'a> {
    /// How they are stored.
    pub layout: Layout,
    /// The planes, in the order of the files if those are packed.
    pub planes: &'a [Plane<'a>],
    /// What is wanted of each.
    pub crop: Crop<'a>,
    /// The stored numbers are multiplied by the first, and the second is added.
    pub scale: [f64; 2],
}

impl Block<'_> {
    /// Fills `voxels`, with the columns running fastest. Missing and infinite values reach `convert` as NaN.
    pub fn read<T: Copy + Send>(
        &self,
        voxels: &mut [T],
        convert: impl Fn(f64) -> T + Sync,
        job: &Job,
    ) -> Result<()> {
        let area = self.crop.columns.len() * self.crop.rows.len();
        let rising =
            [self.crop.columns, self.crop.rows].iter().all(|places| places.is_sorted_by(|a, b| a < b));
        if area == 0 || !rising || voxels.len() != area * self.planes.len() {
            return Err(Error::input("The block of voxels is empty or out of order."));
        }
        // Planes in one stream are read by one thread, in turn.
        let packed = matches!(self.layout, Layout::Packed(..));
        let (mut runs, mut rest) = (Vec::new(), voxels);
        for run in self.planes.chunk_by(|a, b| packed && a.map(|a| a.0) == b.map(|b| b.0)) {
            let own;
            (own, rest) = rest.split_at_mut(run.len() * area);
            runs.push((run, own));
        }
        job.begin(self.planes.len());
        let [slope, intercept] = self.scale;
        let outcomes: Vec<Result<()>> = (runs.into_par_iter())
            .map(|(run, voxels)| {
                let Some((path, _)) = run[0] else {
                    voxels.fill(convert(f64::NAN));
                    return job.advance(run.len());
                };
                let mut put = |at: usize, values: &[f64]| {
                    for (voxel, &value) in voxels[at..].iter_mut().zip(values) {
                        *voxel =
                            convert(if value.is_finite() { slope * value + intercept } else { f64::NAN });
                    }
                };
                self.read_run(path, run, &mut put, job).map_err(|error| {
                    Error::new(error.kind, format!("Cannot read \"{}\": {error}", path.display()))
                })
            })
            .collect();
        outcomes.into_iter().collect()
    }

    fn read_run(&self, path: &Path, run: &[Plane], put: rows::Put, job: &Job) -> Result<()> {
        let (crop, own) = (self.crop, job.one_of(self.planes.len()));
        let offset = |k: usize| run[k].map_or(0, |plane| plane.1);
        job.check()?;
        match self.layout {
            Layout::Flat(flat) => flat.read(&mut Plain::open(path)?, offset(0), crop, put, job)?,
            Layout::Tiff(sample) => {
                page::read(&mut Tiff::open(path, 0)?, offset(0), sample, crop, put, &own)?
            }
            Layout::Packed(flat, start) => {
                let (mut stream, area) =
                    (Packed::open(path, start, job)?, crop.columns.len() * crop.rows.len());
                for k in 0..run.len() {
                    flat.read(
                        &mut stream,
                        offset(k),
                        crop,
                        &mut |at, values| put(k * area + at, values),
                        job,
                    )?;
                    job.advance(1)?;
                }
                return stream.finish();
            }
        }
        job.advance(1)
    }
}
