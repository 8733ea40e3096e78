//! Whether density or direction follows a smooth trend that a fit has missed.
//!
//! The misfit is expanded in waves that are orthonormal in the window, and each coefficient is divided by its
//! standard deviation for independent objects. Clusters that are small against the window raise all long waves
//! alike, while a trend raises only the longest, or one wave along an axis if it is layered. So these are compared
//! with the next four dozen, by an F test.

use crate::geometry::vector::{bounds, Point};
use crate::geometry::Sample;
use crate::{Job, Result};
use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;
use statrs::function::beta::beta_reg;
use std::array::from_fn;
use std::f64::consts::PI;

/// The most half-waves along one axis: four layers.
const FINEST: usize = 8;
/// The number of waves after the quadratic ones that may still be a trend, and of those that are the yardstick.
const SMOOTH: usize = 9;
const YARDSTICK: usize = 44;

/// What a test needs, from a [`super::Survey`].
pub struct TrendData<'a, const D: usize> {
    /// Samples of the fibres, sorted by the object that they are on.
    pub samples: &'a [Sample<D>],
    /// Evenly spread places in the window.
    pub nodes: &'a [Point<D>],
    /// The fitted density at each, up to a factor.
    pub density: &'a [f64],
    /// Whether the fit has a slope of its own.
    pub sloped: bool,
    /// Whether fibres have a sense.
    pub oriented: bool,
}

/// The evidence for a trend, and its size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Departure {
    /// The p-value.
    pub p: f64,
    /// Of density, the root mean square of its relative departure from the fit. Of direction, the share of the
    /// variance that place explains. Both are less what chance and small clusters would give.
    pub size: f64,
}

const NONE: Departure = Departure { p: 1.0, size: 0.0 };

#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
enum Band {
    Constant,
    Linear,
    Quadratic,
    Smooth,
    Layers,
    Yardstick,
}

/// The departures of density, and of direction.
pub fn trend_test<const D: usize>(data: &TrendData<D>, job: &Job) -> Result<[Departure; 2]> {
    let objects = || data.samples.chunk_by(|a, b| a.fibre == b.fibre);
    let mass: f64 = data.density.iter().sum();
    if objects().count() < 10 || data.nodes.len() < 200 || !(mass > 0.0 && mass.is_finite()) {
        return Ok([NONE; 2]);
    }
    let (waves, frame) = (waves::<D>(), bounds(data.nodes.iter().copied()));
    let weights = Array1::from_iter(data.density.iter().map(|density| density / mass));
    let ((kept, basis), at_samples) = rayon::join(
        || orthonormal(tabulate(&waves, frame, data.nodes.iter().copied()), weights.view()),
        || tabulate(&waves, frame, data.samples.iter().map(|sample| sample.position)),
    );
    let bands: Vec<Band> = kept.iter().map(|&k| waves[k].1).collect();
    job.check()?;
    let values = at_samples.dot(&basis);
    let length: f64 = data.samples.iter().map(|sample| sample.length).sum();
    let shares = Array1::from_iter(data.samples.iter().map(|sample| sample.length / length));
    // For each wave, the sum over the objects of its integral with some weights, and the variance of that.
    let expand = |weights: ArrayView1<f64>| -> Vec<Coefficient> {
        let mut sums: Vec<_> =
            bands.iter().map(|&band| Coefficient { band, value: 0.0, variance: 0.0 }).collect();
        let (mut rows, mut own) = (values.rows().into_iter().zip(weights), Array1::zeros(bands.len()));
        for object in objects() {
            rows.by_ref().take(object.len()).for_each(|(row, &weight)| own.scaled_add(weight, &row));
            for (sum, own) in sums.iter_mut().zip(&mut own) {
                sum.value += *own;
                sum.variance += std::mem::take(own).powi(2);
            }
        }
        sums.retain(|sum| sum.variance > 0.0);
        sums
    };
    let density = judge(&expand(shares.view()), if data.sloped { Band::Quadratic } else { Band::Linear });
    let features = direction_features(data);
    let (_, whitening) = orthonormal(features.clone(), shares.view());
    let whitened = features.dot(&whitening.slice_axis(Axis(1), (1..).into()));
    let part = |k: usize| expand((&whitened.column(k) * &shares).view());
    let all: Vec<_> = (0..whitened.ncols()).into_par_iter().flat_map_iter(part).collect();
    job.check()?;
    let direction = judge(&all, Band::Linear);
    let explained = (direction.size / whitened.ncols().max(1) as f64).min(1.0);
    Ok([Departure { size: density.size.sqrt(), ..density }, Departure { size: explained, ..direction }])
}

struct Coefficient {
    band: Band,
    value: f64,
    variance: f64,
}

/// Tests the bands from `first` on. The size is the sum of the squared coefficients beyond chance.
fn judge(coefficients: &[Coefficient], first: Band) -> Departure {
    let within = |from: Band, to: Band| coefficients.iter().filter(move |c| from <= c.band && c.band <= to);
    let square = |c: &Coefficient| c.value * c.value / c.variance;
    let count = within(Band::Yardstick, Band::Yardstick).count() as f64;
    if count < 5.0 {
        return NONE;
    }
    // A regular pattern varies less than an independent one, but that makes no trend larger.
    let yardstick = (within(Band::Yardstick, Band::Yardstick).map(square).sum::<f64>() / count).max(1.0);
    let tail = |sum: f64, terms: f64| beta_reg(count / 2.0, terms / 2.0, count / (count + sum / yardstick));
    let joint = |to: Band| match within(first, to).count() {
        0 => 1.0,
        terms => tail(within(first, to).map(square).sum(), terms as f64),
    };
    let singles = within(Band::Smooth, Band::Layers);
    let single = tail(singles.clone().map(square).fold(0.0, f64::max), 1.0) * singles.count().max(1) as f64;
    let lowest = if first == Band::Linear {
        joint(Band::Linear).min(joint(Band::Quadratic)) * 2.0
    } else {
        joint(first)
    };
    // Bonferroni's bound, with most of the level for the simplest trends.
    let p = (lowest / 0.7).min(joint(Band::Smooth) / 0.2).min(single / 0.1).min(1.0);
    let excess = within(first, Band::Layers).map(|c| c.value * c.value - yardstick * c.variance);
    Departure { p, size: excess.sum::<f64>().max(0.0) }
}

/// The orders along the axes of each wave, and its band. Up to the quadratic band they are powers.
fn waves<const D: usize>() -> Vec<([usize; D], Band)> {
    let width = FINEST + 1;
    let mut orders: Vec<[usize; D]> =
        (0..width.pow(D as u32)).map(|n| from_fn(|k| n / width.pow(k as u32) % width)).collect();
    orders.sort_by_key(|order| {
        (order.iter().sum::<usize>().min(3), order.iter().map(|j| j * j).sum::<usize>())
    });
    let (mut waves, mut others) = (Vec::new(), 0);
    for order in orders {
        let band = match order.iter().sum::<usize>() {
            degree @ 0..=2 => [Band::Constant, Band::Linear, Band::Quadratic][degree],
            degree if others >= SMOOTH && order.contains(&degree) => Band::Layers,
            _ => {
                others += 1;
                if others <= SMOOTH {
                    Band::Smooth
                } else {
                    Band::Yardstick
                }
            }
        };
        if band != Band::Yardstick || others <= SMOOTH + YARDSTICK {
            waves.push((order, band));
        }
    }
    // Layers come before the yardstick, so that in an odd window they do not leak into it.
    waves.sort_by_key(|wave| wave.1 as u8);
    waves
}

/// The value of each wave (columns) at each point (rows).
fn tabulate<const D: usize>(
    waves: &[([usize; D], Band)],
    [lo, hi]: [Point<D>; 2],
    points: impl ExactSizeIterator<Item = Point<D>>,
) -> Array2<f64> {
    let mut table = Array2::zeros((points.len(), waves.len()));
    for (mut row, p) in table.rows_mut().into_iter().zip(points) {
        let t: Point<D> = from_fn(|k| (p[k] - lo[k]) / (hi[k] - lo[k]));
        let powers = t.map(|t| [1.0, 2.0 * t - 1.0, (2.0 * t - 1.0).powi(2)]);
        let cosines = t.map(|t| {
            let mut cosines = [1.0; FINEST + 1];
            cosines[1] = (PI * t).cos();
            (2..=FINEST).for_each(|j| cosines[j] = 2.0 * cosines[1] * cosines[j - 1] - cosines[j - 2]);
            cosines
        });
        for (value, (order, band)) in row.iter_mut().zip(waves) {
            let factor =
                |k: usize| if *band <= Band::Quadratic { powers[k][order[k]] } else { cosines[k][order[k]] };
            *value = (0..D).map(factor).product();
        }
    }
    table
}

/// Gram and Schmidt: the columns that are not nearly sums of earlier ones, and for each the combination of columns
/// that makes it orthonormal to those under the weights.
fn orthonormal(table: Array2<f64>, weights: ArrayView1<f64>) -> (Vec<usize>, Array2<f64>) {
    let scaled = table * weights.mapv(f64::sqrt).insert_axis(Axis(1));
    let gram = scaled.t().dot(&scaled);
    let (mut kept, mut basis) = (Vec::new(), Array2::<f64>::zeros(gram.dim()));
    for k in 0..gram.ncols() {
        let earlier = basis.slice_axis(Axis(0), (..kept.len()).into());
        let shadows = earlier.dot(&gram.row(k));
        let left = gram[[k, k]] - shadows.dot(&shadows);
        if left > 1e-4 * gram[[k, k]] && left > 1e-12 {
            let mut combination = -shadows.dot(&earlier);
            combination[k] += 1.0;
            basis.row_mut(kept.len()).assign(&(combination / left.sqrt()));
            kept.push(k);
        }
    }
    let combinations = basis.slice_axis(Axis(0), (..kept.len()).into()).t().to_owned();
    (kept, combinations)
}

/// A column of ones, and the products of the tangent's coordinates; and those themselves if it has a sense.
fn direction_features<const D: usize>(data: &TrendData<D>) -> Array2<f64> {
    let mut factors = vec![(D, D)];
    factors.extend((0..D - 1).flat_map(|a| (a..D).map(move |b| (a, b))));
    factors.extend((0..D).filter(|_| data.oriented).map(|a| (a, D)));
    let mut features = Array2::from_shape_fn((data.samples.len(), factors.len()), |(row, column)| {
        let at = |k: usize| data.samples[row].tangent.get(k).copied().unwrap_or(1.0);
        at(factors[column].0) * at(factors[column].1)
    });
    // Centring keeps the slight turns of nearly parallel fibres from being lost beside the ones.
    for mut column in features.columns_mut().into_iter().skip(1) {
        column -= column.mean().unwrap_or(0.0);
    }
    features
}
