//! Binding of `fibrestat_core::describe`.

use crate::convert::{
    columns_to, dimension, fibres_from, field, malformed, paths_from, points_from, points_to, Fields,
};
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::describe::{self, Confidence, Lattice, Nearest, Tensor};
use fibrestat_core::geometry::vector::{advance, norm};
use fibrestat_core::geometry::Point;
use fibrestat_core::pairs::Cells;
use fibrestat_core::Result;
use std::array::from_fn;

/// R's indices, with `NA` for those that are missing.
pub fn optional_indices_to(indices: impl Iterator<Item = Option<usize>>) -> Robj {
    indices.map(|k| k.map_or(i32::MIN, |k| k as i32 + 1)).collect::<Vec<i32>>().into()
}

fn nearest_to(found: &[Nearest]) -> Robj {
    let distances: Vec<f64> = found.iter().map(|nearest| nearest.0).collect();
    list!(distance = distances, fibre = optional_indices_to(found.iter().map(|nearest| nearest.1))).into()
}

/// A lattice, from a list of the breaks `x`, `y` and perhaps `z`.
fn lattice_from<const D: usize>(breaks: &Robj) -> Result<Lattice<D>> {
    let axes = ["x", "y", "z"].iter().map(|axis| breaks.numbers(axis)).collect::<Result<Vec<_>>>()?;
    Lattice::new(std::array::from_fn(|k| axes[k].clone()))
}

/// The weight of each fibre: 1 unless the settings have `weights`.
fn weight_from(settings: &Robj) -> Result<impl Fn(usize) -> f64> {
    let weights = settings.numbers("weights")?;
    Ok(move |fibre: usize| weights.get(fibre).copied().unwrap_or(1.0))
}

#[extendr]
fn rs_chords(x: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj) -> Result<Robj> {
        Ok(points_to(&describe::chords(&fibres_from::<D>(x)?, x.flag("oriented")?)))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x)))
}

#[extendr]
fn rs_bearings(vectors: Robj, oriented: bool) -> Robj {
    fn body<const D: usize>(vectors: &Robj, oriented: bool) -> Result<Robj> {
        let bearing =
            |v| describe::bearing(v, oriented).filter(|_| norm(v).is_finite()).unwrap_or([f64::na(); 2]);
        let angles: Vec<_> = points_from::<D>(vectors)?.into_iter().map(bearing).collect();
        Ok(columns_to(["azimuth", "plunge"], &angles))
    }
    respond(|| by_dimension!(vectors.ncols(), body(&vectors, oriented)))
}

#[extendr]
fn rs_direction_sets(chords: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(chords: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (chords, oriented) = (points_from::<D>(chords)?, settings.flag("oriented")?);
        let weights = settings.numbers("weights")?;
        let wanted = settings.optional_number("k")?.map(|k| k as usize);
        let sets = run(job, |job| describe::direction_sets(&chords, &weights, oriented, wanted, job))?;
        let members = optional_indices_to(sets.members.into_iter());
        Ok(list!(members = members, axes = points_to(&sets.axes), uniform = sets.uniform).into())
    }
    respond(|| by_dimension!(chords.ncols(), body(&chords, &settings, &job)))
}

/// Each of the `vectors` counts with its length.
#[extendr]
fn rs_stereonet(vectors: Robj, observations: f64, at: Robj, job: Robj) -> Robj {
    respond(|| {
        let (axes, at) = (points_from::<3>(&vectors)?.into_iter().map(|v| (v, norm(v))), points_from(&at)?);
        Ok(run(&job, |job| describe::stereonet_density(axes, observations as usize, &at, job))?.into())
    })
}

/// The `task` has the breaks `x`, `y` and perhaps `z`, the `order`, any `weights` and `block`, and whether
/// neighbours are known to be `alike`.
#[extendr]
fn rs_tensors(x: Robj, window: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, lattice) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, lattice_from(task)?);
        let (weights, order) = (task.numbers("weights")?, task.optional_number("order")?);
        let blocks = (task.optional_number("block")?, task.optional_number("alike")? == Some(1.0));
        let terms = describe::term_indices::<D>().len();
        let (tensors, fourth) = run(job, |job| {
            let pieces = paths.clip(&window, job)?.fibres;
            let fourth = (order == Some(4.0))
                .then(|| describe::fourth_order_tensors(&pieces, &weights, &lattice, job));
            Ok((
                describe::orientation_tensors(&pieces, &weights, &lattice, blocks, job)?,
                fourth.transpose()?,
            ))
        })?;
        let known = |x: f64| if x.is_finite() { x } else { f64::na() };
        let sizes: Vec<_> =
            tensors.iter().map(|t| [t.length, t.units as f64, t.effective].map(known)).collect();
        let table = |columns: usize, value: &dyn Fn(&Tensor<D>, usize) -> f64| -> Robj {
            RMatrix::new_matrix(tensors.len(), columns, |cell, k| known(value(&tensors[cell], k))).into()
        };
        Ok(list!(
            sizes = columns_to(["length", "fibres", "effective"], &sizes),
            mean = table(D * D, &|t, k| t.mean[k / D][k % D]),
            covariance = table(terms * terms, &|t, k| t.covariance[[k / terms, k % terms]]),
            values = table(D, &|t, k| t.axes[k].0),
            side = table(1, &|t, _| t.side.unwrap_or(f64::NAN)),
            vectors = table(D * D, &|t, k| t.axes[k / D].1[k % D]),
            fourth = fourth.map_or_else(Robj::default, |all| {
                RMatrix::new_matrix(tensors.len(), D.pow(4), |cell, k| known(all[cell * D.pow(4) + k])).into()
            })
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &task, &job)))
}

/// The `tensors` have `values`, `vectors` and a `covariance` in rows. The `confidence` has the `tail`, its `normal`
/// quantile, and that of `student` for each. The result has the lower limits and then the upper ones in each row.
#[extendr]
fn rs_eigenvalue_limits(tensors: Robj, confidence: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(tensors: &Robj, confidence: &Robj, job: &Robj) -> Result<Robj> {
        let [values, vectors, covariances] =
            ["values", "vectors", "covariance"].map(|name| tensors.numbers(name));
        let (values, vectors, covariances, student) =
            (values?, vectors?, covariances?, confidence.numbers("student")?);
        let (tail, normal) = (confidence.number("tail")?, confidence.number("normal")?);
        let (count, terms) = (student.len(), describe::term_indices::<D>().len());
        if [values.len(), vectors.len(), covariances.len()]
            != [D, D * D, terms * terms].map(|size| size * count)
        {
            return Err(malformed("covariance"));
        }
        let limits = |row: usize| {
            let axis = |k: usize| (values[row + count * k], from_fn(|i| vectors[row + count * (k * D + i)]));
            let covariance =
                Cells::from_shape_fn((terms, terms), |(a, b)| covariances[row + count * (a * terms + b)]);
            let confidence = Confidence { tail, quantiles: [normal, student[row]] };
            describe::eigenvalue_limits::<D>(from_fn(axis), covariance.view(), confidence)
        };
        let found: Vec<_> =
            run(job, |job| (0..count).map(|row| job.check().map(|()| limits(row))).collect())?;
        Ok(RMatrix::new_matrix(count, 2 * D, |row, k| found[row][k % D][k / D]).into())
    }
    respond(|| by_dimension!(field(&tensors, "values")?.ncols(), body(&tensors, &confidence, &job)))
}

#[extendr]
fn rs_pixellate(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let (lattice, number) = (lattice_from(&field(settings, "breaks")?)?, settings.flag("number")?);
        let weight = weight_from(settings)?;
        let work =
            |job: &_| describe::pixellate(&paths.clip(&window, job)?.fibres, &lattice, weight, number, job);
        Ok(run(job, work)?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_smoothed_length(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, weight) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, weight_from(settings)?);
        let (kernel, at) =
            ((settings.point("sigma")?, settings.flag("edge")?), points_from(&field(settings, "at")?)?);
        let work = |job: &_| {
            describe::smoothed_length(&paths.clip(&window, job)?.fibres, &window, weight, kernel, &at, job)
        };
        Ok(run(job, work)?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

#[extendr]
fn rs_nearest_fibres(x: Robj, window: Robj, points: Robj, radii: &[f64], job: Robj) -> Robj {
    fn body<const D: usize>(
        x: &Robj,
        window: &Robj,
        points: &Robj,
        radii: &[f64],
        job: &Robj,
    ) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, points) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, points_from(points)?);
        Ok(nearest_to(&run(job, |job| {
            describe::nearest_fibres(&paths.clip(&window, job)?.fibres, radii, &points, job)
        })?))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &points, radii, &job)))
}

#[extendr]
fn rs_fibre_neighbours(x: Robj, window: Robj, count: i32, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, count: usize, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        Ok(nearest_to(&run(job, |job| describe::neighbours(&paths.clip(&window, job)?.fibres, count, job))?))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, count as usize, &job)))
}

#[extendr]
fn rs_centroid(window: Robj) -> Robj {
    fn body<const D: usize>(window: &Robj) -> Result<Robj> {
        let window = window_from::<D>(window)?;
        let nodes = window.gauss_nodes(4);
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        let add = |sum: Point<D>, &(offset, weight): &(Point<D>, f64)| advance(sum, offset, weight / total);
        Ok(nodes.iter().fold(window.centre(), add).to_vec().into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&window)))
}

extendr_module! {
    mod describe;
    fn rs_chords;
    fn rs_bearings;
    fn rs_direction_sets;
    fn rs_stereonet;
    fn rs_tensors;
    fn rs_eigenvalue_limits;
    fn rs_pixellate;
    fn rs_smoothed_length;
    fn rs_nearest_fibres;
    fn rs_fibre_neighbours;
    fn rs_centroid;
}
