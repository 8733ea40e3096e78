//! One tile of a large pattern, for counting pairs on many machines.
//!
//! A pair belongs to the tile that holds the lowest corner of its bounding box. Such pairs are those in
//! the tile and its upper margins, less those wholly in a margin: an alternating sum over sets of axes.

use super::band::BandSums;
use super::{Band, Options, Problem};
use crate::geometry::vector::{bounds, Point};
use crate::geometry::{Fibres, Window};
use crate::Result;

/// The points from `lo` up to, but not including, `hi`. The outermost tiles are unbounded.
#[derive(Debug, Clone, Copy)]
pub struct Tile<const D: usize> {
    lo: Point<D>,
    hi: Point<D>,
}

impl<const D: usize> Tile<D> {
    /// Tile `number` when the window's frame is cut into `counts` equal slices along the axes.
    pub fn new(window: &Window<D>, counts: [usize; D], number: usize) -> Self {
        let cut = |axis: usize, above: usize| match number / counts[..axis].iter().product::<usize>()
            % counts[axis]
            + above
        {
            0 => f64::NEG_INFINITY,
            last if last == counts[axis] => f64::INFINITY,
            slice => window.lo()[axis] + window.sides()[axis] * slice as f64 / counts[axis] as f64,
        };
        Self { lo: std::array::from_fn(|axis| cut(axis, 0)), hi: std::array::from_fn(|axis| cut(axis, 1)) }
    }

    /// The pieces that this tile needs for pairs up to `reach`. They stay whole, so that every tile cuts
    /// them into the same steps.
    pub fn select(&self, pieces: &Fibres<D>, window: &Window<D>, reach: f64) -> Fibres<D> {
        let (region, slack) = (self.with_margins(reach, 0), 1e-4 * reach + window.slack());
        let mut selected = Fibres::default();
        for (fibre, path) in pieces.parts() {
            let [lo, hi] = bounds(path.iter().copied());
            if (0..D).all(|k| hi[k] + slack >= region.lo[k] && lo[k] - slack <= region.hi[k]) {
                selected.push_part(fibre, path);
            }
        }
        if pieces.has_groups() {
            return selected.with_groups((0..pieces.count()).map(|fibre| pieces.group_of(fibre)));
        }
        selected
    }

    /// The tile with its upper margins; on the axes in the bit set `only`, the margin alone.
    fn with_margins(&self, reach: f64, only: usize) -> Self {
        Self {
            lo: std::array::from_fn(|k| if (only >> k) & 1 == 1 { self.hi[k] } else { self.lo[k] }),
            hi: self.hi.map(|hi| hi + reach * (1.0 + 1e-4)),
        }
    }

    fn holds(&self, p: Point<D>) -> bool {
        (0..D).all(|k| self.lo[k] <= p[k] && p[k] < self.hi[k])
    }
}

impl<const D: usize> Problem<'_, D> {
    /// A tile's share of a band's sums, where the problem's pieces are those that the tile selected.
    pub fn tile_sums(&self, tile: &Tile<D>, band: &Band, options: &Options) -> Result<BandSums> {
        let reach = options.r[band.rows.end - 1];
        let (samples, moments) =
            self.weighed(band, options, &|fibre| self.object(fibre, options), |p| tile.holds(p))?;
        let sums_within = |axes: usize| {
            let region = tile.with_margins(reach, axes);
            self.pair_sums(samples.within(|p| region.holds(p)), band, options)
        };
        let mut cells = sums_within(0)?;
        for axes in 1..1_usize << D {
            cells.scaled_add(if axes.count_ones() % 2 == 1 { -1.0 } else { 1.0 }, &sums_within(axes)?);
        }
        Ok(BandSums { cells, moments })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::clip;
    use crate::laws::{Fit, Trend};
    use crate::random::stream;
    use crate::testing::{cube, random_walks};
    use crate::Job;

    #[test]
    fn tiles_add_up_to_the_whole_also_when_narrower_than_the_reach() {
        let (window, job) = (&cube::<3>(10.0), &Job::default());
        let whole = &clip(&random_walks(&mut stream(16, 0), 300, 10.0, 3, 1.0), window, job).unwrap().fibres;
        let density = &Fit { trend: Trend::constant(1.0), histogram: None };
        let (r, angles) = (vec![1.0, 2.0, 3.0], vec![0.7, 1.5]);
        let options = Options {
            r,
            angles,
            oriented: false,
            spacing: None,
            translate: true,
            all_pairs: false,
            weights: Vec::new(),
        };
        let band = Band { rows: 1..3, spacing: 0.5, scattered: true };
        let wanted = Problem { pieces: whole, window, density, job }.band_sums(&band, &options).unwrap();
        let (mut found, mut samples) = (crate::pairs::Cells::zeros((2, 2)), 0.0);
        for tile in (0..30).map(|number| Tile::new(window, [5, 3, 2], number)) {
            let pieces = &tile.select(whole, window, 3.0);
            assert!(pieces.part_count() < whole.part_count() / 2);
            let sums = Problem { pieces, window, density, job }.tile_sums(&tile, &band, &options).unwrap();
            found += &sums.cells;
            samples += sums.moments[0];
        }
        assert_eq!(samples, wanted.moments[0]);
        assert!(found.iter().zip(&wanted.cells).all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-6));
    }
}
