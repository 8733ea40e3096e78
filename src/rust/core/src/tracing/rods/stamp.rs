//! What one rod adds to the picture of all.

use super::pen::{Pen, FINE};
use super::profile::whole_part;
use super::rod::Rod;
use super::sleeve::{visit_sleeve, Run, ROOM, RUN};
use crate::scans::Grid;
use crate::simd::{dispatch, Kernel, Lanes, Level};

/// From entry `RUN - count` on, the mask that keeps `count` lanes.
const KEPT: [i16; 2 * RUN] = [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];

/// Runs of cells, and the ink of each cell, with room for a run at the end.
pub struct Stamp {
    runs: Vec<Run>,
    inks: Vec<i16>,
}

impl Stamp {
    /// The rod fades out `beyond` its ends.
    pub fn of(grid: &Grid<3>, rod: &Rod, pen: &Pen, beyond: f64, simd: Level) -> Self {
        dispatch(simd, Stamping { grid, rod, pen, beyond })
    }

    /// The first cell of each run, and its inks followed by zeros.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = (usize, [i16; RUN])> + '_ {
        let mut at = 0;
        self.runs.iter().map(move |run| {
            let (inks, kept) = (&self.inks[at..][..RUN], &KEPT[RUN - run.count as usize..][..RUN]);
            at += run.count as usize;
            (run.first as usize, std::array::from_fn(|k| inks[k] & kept[k]))
        })
    }

    /// Each cell's index and ink.
    pub fn cells(&self) -> impl Iterator<Item = (usize, i16)> + '_ {
        let cells = self.runs.iter().flat_map(|run| run.first..run.first + run.count);
        cells.map(|i| i as usize).zip(self.inks.iter().copied())
    }

    /// Lowers some levels to a `ceiling` where the ink is more than half its greatest.
    pub fn flatten(&self, levels: &mut [u8], ceiling: u8) {
        let core = self.inks.iter().max().unwrap_or(&0) / 2;
        for (first, inks) in self.runs() {
            for (level, ink) in levels[first..].iter_mut().zip(inks) {
                *level = (*level).min(if ink > core { ceiling } else { u8::MAX });
            }
        }
    }
}

struct Stamping<'a> {
    grid: &'a Grid<3>,
    rod: &'a Rod,
    pen: &'a Pen,
    beyond: f64,
}

impl Kernel for Stamping<'_> {
    type Output = Stamp;

    #[inline(always)]
    fn run<S: Lanes>(self, _: S) -> Stamp {
        let Self { grid, rod, pen, beyond } = self;
        let (nib, values) = (pen.nib(), pen.profile.table.map(|entry| FINE * pen.height as f32 * entry[0]));
        let cells = (3.2 * pen.reach * pen.reach * (rod.length() + 2.0 * beyond)) as usize;
        let mut stamp = Stamp { runs: Vec::with_capacity(cells / 4), inks: Vec::with_capacity(cells + RUN) };
        let (mut entries, mut shares, mut inks) = ([0; ROOM], [0.0; ROOM], [0; ROOM]);
        visit_sleeve(
            grid,
            &rod.path,
            pen.reach,
            beyond,
            #[inline(always)]
            |runs, places| {
                let count = places.len().min(ROOM);
                for k in 0..count {
                    (entries[k], shares[k]) = nib.at(places[k]);
                }
                for k in 0..count {
                    inks[k] = whole_part(values[entries[k] as usize] * shares[k] + 0.5) as i16;
                }
                stamp.runs.extend_from_slice(runs);
                stamp.inks.extend_from_slice(&inks[..count]);
            },
        );
        stamp.inks.extend([0; RUN]);
        stamp
    }
}
