//! The orientation tensor: the mean of u uᵀ over the length of fibres with the tangent u.

use super::lattice::Lattice;
use crate::geometry::vector::{dot, sub, unit, Point};
use crate::geometry::Fibres;
use crate::numerics::principal_axes;
use crate::{Job, Result};
use std::array::from_fn;

type Matrix<const D: usize> = [Point<D>; D];

/// The tensor of one cell.
///
/// It is a ratio of sums over independent units, which are the fibres or their groups. So its errors follow from
/// the units' residuals, as for a cluster sample. They are NaN with fewer than two units.
#[derive(Debug, Clone, Copy)]
pub struct Tensor<const D: usize> {
    /// The length of fibre in the cell, times any weights.
    pub length: f64,
    /// The number of units in it.
    pub units: usize,
    /// The number of units of one length that would be as informative.
    pub effective: f64,
    /// The tensor.
    pub mean: Matrix<D>,
    /// The standard error of each element.
    pub errors: Matrix<D>,
    /// The eigenvalues, largest first, each with its unit vector.
    pub axes: [(f64, Point<D>); D],
    /// The standard error of each eigenvalue.
    pub value_errors: Point<D>,
}

/// The tensor in each cell of a lattice. That of an empty cell is NaN. Any `weights` multiply the fibres' lengths.
pub fn orientation_tensors<const D: usize>(
    pieces: &Fibres<D>,
    weights: &[f64],
    lattice: &Lattice<D>,
    job: &Job,
) -> Result<Vec<Tensor<D>>> {
    let (zero, axes) = ([[0.0; D]; D], [(f64::NAN, [f64::NAN; D]); D]);
    let empty = Tensor {
        length: 0.0,
        units: 0,
        effective: 0.0,
        mean: zero,
        errors: zero,
        axes,
        value_errors: [0.0; D],
    };
    let mut tensors = vec![empty; lattice.checked_count(1200.0, job)?];
    job.begin(2 * pieces.part_count());
    for_each_share(pieces, weights, lattice, tensors.len(), job, |cell, sum| {
        let tensor = &mut tensors[cell];
        tensor.length += trace(sum);
        tensor.units += 1;
        tensor.effective += trace(sum).powi(2);
        tensor.mean = combine(tensor.mean, sum, |total, x| total + x);
    })?;
    for tensor in &mut tensors {
        job.check()?;
        tensor.effective = tensor.length.powi(2) / tensor.effective;
        tensor.mean = tensor.mean.map(|row| row.map(|x| x / tensor.length));
        if tensor.units > 0 {
            tensor.axes = principal_axes(tensor.mean);
        }
    }
    for_each_share(pieces, weights, lattice, tensors.len(), job, |cell, sum| {
        let tensor = &mut tensors[cell];
        // A long unit draws the mean towards itself, and its residual is too small by this factor.
        let leverage = (1.0 - trace(sum) / tensor.length).sqrt();
        let residual =
            combine(sum, tensor.mean, |x, mean| (x - trace(sum) * mean) / (tensor.length * leverage));
        tensor.errors = combine(tensor.errors, residual, |total, x| total + x * x);
        for (total, (_, v)) in tensor.value_errors.iter_mut().zip(tensor.axes) {
            *total += dot(v, residual.map(|row| dot(row, v))).powi(2);
        }
    })?;
    for tensor in &mut tensors {
        let root = |x: f64| if tensor.units > 1 { x.sqrt() } else { f64::NAN };
        (tensor.errors, tensor.value_errors) =
            (tensor.errors.map(|row| row.map(root)), tensor.value_errors.map(root));
    }
    Ok(tensors)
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

/// Tells `visit` the integral of u uᵀ over what each unit has in each cell.
fn for_each_share<const D: usize>(
    pieces: &Fibres<D>,
    weights: &[f64],
    lattice: &Lattice<D>,
    cells: usize,
    job: &Job,
    mut visit: impl FnMut(usize, Matrix<D>),
) -> Result<()> {
    let unit_of = |&part: &usize| pieces.group_of(pieces.owners()[part] as usize);
    let mut order: Vec<usize> = (0..pieces.part_count()).collect();
    order.sort_by_key(unit_of);
    let (mut sums, mut touched): (Vec<Option<Matrix<D>>>, _) = (vec![None; cells], Vec::new());
    for parts in order.chunk_by(|a, b| unit_of(a) == unit_of(b)) {
        for (part, edge) in
            parts.iter().flat_map(|&part| pieces.part(part).windows(2).map(move |e| (part, e)))
        {
            job.check()?;
            let weight = weights.get(pieces.owners()[part] as usize).copied().unwrap_or(1.0);
            let Some(u) = unit(sub(edge[1], edge[0])).filter(|_| weight > 0.0) else { continue };
            let outer: Matrix<D> = from_fn(|i| from_fn(|j| u[i] * u[j]));
            lattice.cut(edge[0], edge[1], |cell, length| {
                let sum = sums[cell].get_or_insert_with(|| {
                    touched.push(cell);
                    [[0.0; D]; D]
                });
                *sum = combine(*sum, outer, |total, x| total + weight * length * x);
            });
        }
        touched.drain(..).for_each(|cell| sums[cell].take().into_iter().for_each(|sum| visit(cell, sum)));
        job.advance(parts.len())?;
    }
    Ok(())
}
