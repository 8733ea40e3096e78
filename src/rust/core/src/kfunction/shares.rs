//! How the pairs and the fibres' weights are shared out among tapered blocks.

use super::angles::Angles;
use super::partners::{sweep_of, Partners, Sieve, ROOM};
use super::{Options, Problem};
use crate::geometry::{sample, Sample};
use crate::pairs::{Bins, Grid, Row, RowKernel, Tents};
use crate::simd::Lanes;
use crate::Result;
use ndarray::{Array1, Array3, Axis};
use rayon::prelude::*;

/// A sample's cell of the tents, and its weight in the block at each corner of that.
struct End {
    cell: u32,
    corners: [f32; 8],
}

/// The sums of each cell by bin, side by side for its corners. A task keeps them only for the cells that it meets.
type Sums = Vec<Vec<[f64; 8]>>;

/// Adds the weight of each pair to the blocks of both its ends.
struct ByBlock<'a, const D: usize> {
    sieve: Sieve<'a, D>,
    angles: &'a Angles,
    /// Those of the distances, in cells of the grid, and their number.
    bins: Bins,
    rows: usize,
    /// In the order of the grid.
    ends: &'a [End],
    cells: usize,
}

impl<const D: usize> ByBlock<'_, D> {
    #[inline(always)]
    fn add(&self, sums: &mut Sums, end: &End, bin: usize, term: f64) {
        let cell = &mut sums[end.cell as usize];
        if cell.is_empty() {
            cell.resize(self.rows * self.angles.count, [0.0; 8]);
        }
        let mut corners = cell[bin];
        for (sum, &share) in corners.iter_mut().zip(&end.corners).take(1 << D) {
            *sum += term * f64::from(share);
        }
        cell[bin] = corners;
    }
}

impl<const D: usize, const P: usize> RowKernel<D, P> for ByBlock<'_, D> {
    type State = (Sums, Box<Partners<D>>, Box<[f32; ROOM]>);

    fn start(&self) -> Self::State {
        (vec![Vec::new(); self.cells], Partners::new(), Box::new([0.0; ROOM]))
    }

    #[inline(always)]
    fn row<S: Lanes>(&self, simd: S, (sums, partners, distances): &mut Self::State, row: &Row<S, D, P>) {
        let found = self.sieve.collect(simd, row, partners);
        for at in (0..found).step_by(S::F32_LANES) {
            let (likeness, mut column) = (simd.load(&partners.likenesses, at), simd.splat_u32s(0));
            for &threshold in &self.angles.thresholds {
                column = simd.count_where(simd.less_than_f32s(likeness, simd.splat_f32s(threshold)), column);
            }
            simd.store(&mut partners.likenesses, at, simd.transmute_f32s_u32s(column));
            let mut offset = [likeness; D];
            for (part, all) in offset.iter_mut().zip(&partners.offsets) {
                *part = simd.load(all, at);
            }
            simd.store(&mut distances[..], at, simd.sqrt_f32s(simd.dot(offset, offset)));
        }
        let own = &self.ends[row.place];
        for (pair, &distance) in distances[..found].iter().enumerate() {
            let row = self.bins.index(f64::from(distance)).min(self.rows - 1);
            let bin = row * self.angles.count + partners.likenesses[pair].to_bits() as usize;
            self.add(sums, own, bin, partners.terms[pair]);
            self.add(sums, &self.ends[partners.tags[pair].to_bits() as usize], bin, partners.terms[pair]);
        }
    }

    fn merge(&self, total: &mut Self::State, part: Self::State) {
        for (total, part) in total.0.iter_mut().zip(part.0) {
            match total.is_empty() {
                true => *total = part,
                false => total
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(part.as_flattened())
                    .for_each(|(sum, x)| *sum += x),
            }
        }
    }
}

/// Each block's share of K, by distance and angle; and its share of the fibres' weights.
pub fn pair_shares<const D: usize>(
    problem: &Problem<D>,
    options: &Options,
    r: &[f64],
    spacing: f64,
    tents: &Tents<D>,
) -> Result<(Array3<f64>, Array1<f64>)> {
    let samples = sample(problem.pieces, spacing, problem.placement(options.spacing.is_none()), problem.job)?;
    let weights = problem.weights(&samples, options)?;
    let grid = Grid::new(samples.len(), |k| samples[k].position, r[r.len() - 1], problem.job)?;
    let end = |&k: &u32| {
        let (cell, corners) = tents.locate(samples[k as usize].position);
        End { cell: cell as u32, corners: corners.map(|x| x as f32) }
    };
    let ends: Vec<End> = grid.order().par_iter().map(end).collect();
    let mut by_cell = vec![[0.0; 8]; tents.corners().len()];
    for (end, &k) in ends.iter().zip(grid.order()) {
        let corners = by_cell[end.cell as usize].iter_mut().zip(end.corners);
        corners.for_each(|(sum, share)| *sum += weights[k as usize] * f64::from(share));
    }
    let (angles, overlap) = (&Angles::new(&options.angles, options.oriented), &problem.overlap(options)?);
    let kernel = ByBlock {
        sieve: Sieve::new(r[r.len() - 1], angles, overlap, &grid),
        angles,
        bins: Bins::new(&r.iter().map(|&r| grid.in_cells(r)).collect::<Vec<_>>()),
        rows: r.len(),
        ends: &ends,
        cells: by_cell.len(),
    };
    let labels = |place: usize, sample: &Sample<D>| {
        [place as u32, if options.all_pairs { place as u32 } else { problem.object(sample.fibre, options) }]
    };
    let job = problem.job;
    let cells = match D {
        2 => sweep_of::<D, 5>(&grid, &samples, &weights, &labels, job)?.0.run(&kernel, job)?.0,
        _ => sweep_of::<D, 6>(&grid, &samples, &weights, &labels, job)?.0.run(&kernel, job)?.0,
    };
    let mut sums = Array3::<f64>::zeros((tents.count(), r.len(), angles.count));
    let mut masses = Array1::<f64>::zeros(tents.count());
    for ((cell, own), blocks) in cells.iter().zip(by_cell).zip(tents.corners()) {
        for (corner, &block) in blocks.iter().enumerate() {
            masses[block] += own[corner];
            let mut of_block = sums.index_axis_mut(Axis(0), block);
            of_block.iter_mut().zip(cell).for_each(|(sum, corners)| *sum += corners[corner]);
        }
    }
    for axis in [Axis(1), Axis(2)] {
        sums.accumulate_axis_inplace(axis, |&before, sum| *sum += before);
    }
    Ok((&sums / &sums.sum_axis(Axis(0)), &masses / masses.sum()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::{norm, sub};
    use crate::geometry::{clip, Pose};
    use crate::laws::{Fit, Trend};
    use crate::random::stream;
    use crate::testing::{cube, random_walks};
    use crate::Job;

    fn agrees_with_a_double_loop<const D: usize>(all_pairs: bool, widest: f64) {
        let (window, job) = (&cube::<D>(10.0), &Job::default());
        let pieces = &clip(&random_walks(&mut stream(3, 0), 150, 10.0, 3, 1.0), window, job).unwrap().fibres;
        let problem =
            Problem { pieces, window, density: &Fit { trend: Trend::constant(1.0), histogram: None }, job };
        let (r, angles, spacing) = (vec![0.8, 1.0, 2.5], vec![0.7, widest], Some(0.5));
        let options =
            Options { r, angles, oriented: false, spacing, translate: true, all_pairs, weights: Vec::new() };
        let samples = sample(pieces, 0.5, problem.placement(false), job).unwrap();
        let places: Vec<_> = samples.iter().map(|sample| sample.position).collect();
        let tents = Tents::new(Pose::of(&places), 4.0, places.iter().copied(), 500).unwrap();
        let (weights, overlap) =
            (problem.weights(&samples, &options).unwrap(), problem.overlap(&options).unwrap());
        let (angles, mut sums) =
            (Angles::new(&options.angles, false), Array3::<f64>::zeros((tents.count(), 3, 2)));
        for (i, a) in samples.iter().enumerate() {
            for (j, b) in
                samples.iter().enumerate().filter(|(j, b)| i != *j && (all_pairs || a.fibre != b.fibre))
            {
                let offset = sub(a.position, b.position);
                for row in (0..3).filter(|&row| norm(offset) <= options.r[row] + 1e-9) {
                    for column in angles.bin(a.tangent, b.tangent)..2 {
                        let term = weights[i] * weights[j] / overlap.at(offset);
                        tents
                            .at(a.position)
                            .for_each(|(block, share)| sums[[block, row, column]] += share * term);
                    }
                }
            }
        }
        let (found, masses) = pair_shares(&problem, &options, &options.r, 0.5, &tents).unwrap();
        assert!((found - &sums / &sums.sum_axis(Axis(0))).iter().all(|error| error.abs() < 1e-5));
        assert!((masses - tents.shares(places.into_iter().zip(weights)))
            .iter()
            .all(|error| error.abs() < 1e-6));
    }

    #[test]
    fn the_shares_are_those_of_a_double_loop() {
        agrees_with_a_double_loop::<2>(true, 1.2);
        agrees_with_a_double_loop::<3>(false, std::f64::consts::FRAC_PI_2);
    }
}
