//! The orientation tensor: the mean of u uᵀ over the length of fibres with the tangent u.

use super::lattice::Lattice;
use crate::geometry::vector::{advance, scale, sub, unit, Point};
use crate::geometry::Fibres;
use crate::numerics::principal_axes;
use crate::pairs::{Blocks, Ground, CLEAR};
use crate::{Job, Result};
use ndarray::Array2;
use rayon::prelude::*;
use std::array::from_fn;

type Matrix<const D: usize> = [Point<D>; D];

/// The most distinct terms of a tensor.
pub const TERMS: usize = 6;

/// The row and the column of each distinct term, the diagonal first.
pub fn term_indices<const D: usize>() -> Vec<[usize; 2]> {
    (0..D).map(|k| [k, k]).chain((0..D).flat_map(|i| (i + 1..D).map(move |j| [i, j]))).collect()
}

/// The tensor of one cell.
///
/// It is a ratio of sums over units, which are the fibres or their groups. So its errors follow from the units'
/// residuals, as for a cluster sample, or from those of blocks where neighbours are alike. They are NaN with fewer than
/// two units.
#[derive(Debug, Clone)]
pub struct Tensor<const D: usize> {
    /// The length of fibre in the cell, times any weights.
    pub length: f64,
    /// The number of units in it.
    pub units: usize,
    /// The number of independent units, or blocks, of one size that would be as informative.
    pub effective: f64,
    /// The side of the blocks, if the errors rest on some.
    pub side: Option<f64>,
    /// The tensor.
    pub mean: Matrix<D>,
    /// The covariance of its distinct terms.
    pub covariance: Array2<f64>,
    /// The eigenvalues, largest first, each with its unit vector.
    pub axes: [(f64, Point<D>); D],
}

/// What a unit has in a cell: the integrals of u uᵀ, and of the place.
type Share<const D: usize> = (Matrix<D>, Point<D>);

/// The tensor in each cell of a lattice. That of an empty cell is NaN. Any `weights` multiply the fibres' lengths.
/// `block` is as in [`Blocks::new`]. If the whole pattern is known to have `alike` neighbours, a hint of that is enough
/// in a cell.
pub fn orientation_tensors<const D: usize>(
    pieces: &Fibres<D>,
    weights: &[f64],
    lattice: &Lattice<D>,
    (block, alike): (Option<f64>, bool),
    job: &Job,
) -> Result<Vec<Tensor<D>>> {
    let mut cells = vec![Vec::new(); lattice.checked_count(1600.0, job)?];
    job.check_memory(400.0 * pieces.part_count() as f64, "The tensor", "Work on a part of the data.")?;
    job.begin(pieces.part_count());
    for_each_share(pieces, weights, lattice, cells.len(), job, |cell, share| cells[cell].push(share))?;
    let (single, deviations) = (cells.len() == 1, if alike { 0.0 } else { CLEAR });
    let tensor = |shares: Vec<Share<D>>| {
        let places: Vec<_> = shares.iter().map(|&(sum, moment)| scale(moment, 1.0 / trace(sum))).collect();
        let blocks = match Blocks::new(&places, Ground::None, block, job) {
            // A cell may be too small for the blocks that suit the whole.
            Err(error) if !single && error.kind == crate::error::Kind::Input => {
                Blocks::new(&places, Ground::None, None, job)
            }
            found => found,
        };
        Tensor::new(&shares, blocks?.as_ref(), deviations, job)
    };
    cells.into_par_iter().map(tensor).collect()
}

impl<const D: usize> Tensor<D> {
    fn new(shares: &[Share<D>], blocks: Option<&Blocks>, deviations: f64, job: &Job) -> Result<Self> {
        job.check()?;
        let total = shares.iter().fold([[0.0; D]; D], |total, share| combine(total, share.0, |a, b| a + b));
        let (length, units, terms) = (trace(total), shares.len(), term_indices::<D>());
        let mean = total.map(|row| row.map(|x| x / length));
        // With these factors the inner product of two residuals does not change when both are turned.
        let factor = |term: usize| if term < D { 1.0 } else { std::f64::consts::SQRT_2 };
        let residuals = Array2::from_shape_fn((units, terms.len()), |(unit, term)| {
            let (sum, [i, j]) = (&shares[unit].0, terms[term]);
            // A long unit draws the mean towards itself, and its residual is too small by this factor.
            let leverage = (1.0 - trace(*sum) / length).sqrt();
            factor(term) * (sum[i][j] - trace(*sum) * mean[i][j]) / (length * leverage)
        });
        let (mut covariance, mut side) = (residuals.t().dot(&residuals), None);
        let mut effective = length * length / shares.iter().map(|share| trace(share.0).powi(2)).sum::<f64>();
        // Parallel fibres leave residuals of rounding alone.
        if let Some(blocks) = blocks.filter(|_| covariance.diag().sum() > 1e-18) {
            if let Some(found) = blocks.ladder(job)?.dependence(residuals.view(), deviations, job)? {
                (covariance, side, effective) =
                    (found.covariance, Some(blocks.side), effective.min(blocks.effective));
            }
        }
        let unknown = if units > 1 { 0.0 } else { f64::NAN };
        covariance.indexed_iter_mut().for_each(|((a, b), x)| *x = *x / (factor(a) * factor(b)) + unknown);
        let axes = if units > 0 { principal_axes(mean) } else { [(f64::NAN, [f64::NAN; D]); D] };
        Ok(Self { length, units, effective, side, mean, covariance, axes })
    }
}

/// The mean of u u u u in each cell, as D⁴ numbers with the first index running fastest.
pub fn fourth_order_tensors<const D: usize>(
    pieces: &Fibres<D>,
    weights: &[f64],
    lattice: &Lattice<D>,
    job: &Job,
) -> Result<Vec<f64>> {
    let size = D.pow(4);
    let mut totals = vec![0.0; lattice.checked_count(32.0 * size as f64, job)?];
    let mut sums = vec![0.0; size * totals.len()];
    for (fibre, a, b) in pieces.edges() {
        job.check()?;
        let Some(u) = unit(sub(b, a)) else { continue };
        lattice.cut(a, b, |cell, length| {
            let weight = length * weights.get(fibre).unwrap_or(&1.0);
            totals[cell] += weight;
            for (k, sum) in sums[cell * size..][..size].iter_mut().enumerate() {
                *sum += weight * u[k % D] * u[k / D % D] * u[k / (D * D) % D] * u[k / (D * D * D)];
            }
        });
    }
    Ok(sums.iter().enumerate().map(|(k, sum)| sum / totals[k / size]).collect())
}

fn trace<const D: usize>(m: Matrix<D>) -> f64 {
    (0..D).map(|k| m[k][k]).sum()
}

fn combine<const D: usize>(a: Matrix<D>, b: Matrix<D>, f: impl Fn(f64, f64) -> f64) -> Matrix<D> {
    from_fn(|i| from_fn(|j| f(a[i][j], b[i][j])))
}

/// Tells `visit` what each unit has in each cell.
fn for_each_share<const D: usize>(
    pieces: &Fibres<D>,
    weights: &[f64],
    lattice: &Lattice<D>,
    cells: usize,
    job: &Job,
    mut visit: impl FnMut(usize, Share<D>),
) -> Result<()> {
    let unit_of = |&part: &usize| pieces.group_of(pieces.owners()[part] as usize);
    let mut order: Vec<usize> = (0..pieces.part_count()).collect();
    order.sort_by_key(unit_of);
    let (mut sums, mut touched): (Vec<Option<Share<D>>>, _) = (vec![None; cells], Vec::new());
    for parts in order.chunk_by(|a, b| unit_of(a) == unit_of(b)) {
        for (part, edge) in
            parts.iter().flat_map(|&part| pieces.part(part).windows(2).map(move |e| (part, e)))
        {
            job.check()?;
            let weight = weights.get(pieces.owners()[part] as usize).copied().unwrap_or(1.0);
            let Some(u) = unit(sub(edge[1], edge[0])).filter(|_| weight > 0.0) else { continue };
            let outer: Matrix<D> = from_fn(|i| from_fn(|j| u[i] * u[j]));
            let mut passed = lattice.entry(edge[0], edge[1]);
            lattice.cut(edge[0], edge[1], |cell, length| {
                let (sum, moment) = sums[cell].get_or_insert_with(|| {
                    touched.push(cell);
                    ([[0.0; D]; D], [0.0; D])
                });
                *sum = combine(*sum, outer, |total, x| total + weight * length * x);
                *moment = advance(*moment, advance(edge[0], u, passed + 0.5 * length), weight * length);
                passed += length;
            });
        }
        touched.drain(..).for_each(|cell| sums[cell].take().into_iter().for_each(|sum| visit(cell, sum)));
        job.advance(parts.len())?;
    }
    Ok(())
}
