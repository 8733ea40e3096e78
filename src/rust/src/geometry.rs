//! Binding of `fibrestat_core::geometry`.

use crate::convert::{
    dimension, fibres_from, fibres_to, field, indices_to, malformed, meshes_from, paths_from, points_from,
    points_to,
};
use crate::run::{respond, run};
use crate::window::{window_dimension, window_from};
use extendr_api::prelude::*;
use fibrestat_core::diagnose::join_parts;
use fibrestat_core::geometry::vector::bounds;
use fibrestat_core::geometry::{cut_ends, path_length, rounding_step, sample, split, Placement};
use fibrestat_core::Result;

#[extendr]
fn rs_tidy(x: Robj, oriented: bool, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, oriented: bool, job: &Robj) -> Result<Robj> {
        let (vertices, starts, owners) = (field(x, "vertices")?, field(x, "starts")?, field(x, "owners")?);
        // Most data are tidy, and a copy would take as long as reading them.
        if starts.is_integer() && owners.is_integer() && paths_from::<D>(x, &vertices)?.is_tidy() {
            return Ok(list!(
                geometry = list!(vertices = vertices, starts = starts, owners = &owners),
                kept = owners
            )
            .into());
        }
        let (tidy, kept) = fibres_from::<D>(x)?.tidy();
        let tidy = run(job, |job| join_parts(tidy, oriented, job))?;
        Ok(list!(geometry = fibres_to(&tidy), kept = indices_to(kept)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, oriented, &job)))
}

/// The least and the greatest value in each column of a matrix, in its two rows.
#[extendr]
fn rs_column_ranges(matrix: Robj) -> Robj {
    respond(|| {
        let columns =
            matrix.as_real_slice().ok_or_else(|| malformed("matrix"))?.chunks(matrix.nrows().max(1));
        let ranges: Vec<_> = columns.map(|column| bounds(column.iter().map(|&x| [x]))).collect();
        Ok(RMatrix::new_matrix(2, ranges.len(), |end, k| ranges[k][end][0]).into())
    })
}

#[extendr]
fn rs_lengths(x: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj) -> Result<Robj> {
        Ok(fibres_from::<D>(x)?.lengths().into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x)))
}

#[extendr]
fn rs_clip(x: Robj, window: Robj, tolerance: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, tolerance: f64, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let pieces = run(job, |job| paths.clip(&window, job))?.fibres;
        let paths = pieces.parts().map(|(_, path)| path);
        let cuts = |path| cut_ends(path, &window, tolerance).map(i32::from).iter().sum::<i32>();
        Ok(list!(
            geometry = fibres_to(&pieces),
            length = paths.clone().map(path_length).collect::<Vec<_>>(),
            censored = paths.map(cuts).collect::<Vec<_>>(),
            visible = pieces.lengths()
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, tolerance, &job)))
}

#[extendr]
fn rs_sample(x: Robj, window: Robj, spacing: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, spacing: f64, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(window)?);
        let samples =
            run(job, |job| sample(&paths.clip(&window, job)?.fibres, spacing, Placement::Midpoint, job))?;
        Ok(list!(
            position = points_to(&samples.iter().map(|s| s.position).collect::<Vec<_>>()),
            tangent = points_to(&samples.iter().map(|s| s.tangent).collect::<Vec<_>>()),
            length = samples.iter().map(|s| s.length).collect::<Vec<_>>(),
            fibre = indices_to(samples.iter().map(|s| s.fibre as usize))
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, spacing, &job)))
}

#[extendr]
fn rs_split(x: Robj, longest: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, longest: f64, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        let (stretches, parents) = run(job, |job| split(&fibres, longest, job))?;
        Ok(list!(geometry = fibres_to(&stretches), parents = indices_to(parents)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, longest, &job)))
}

#[extendr]
fn rs_safe_distance(window: Robj) -> Robj {
    fn body<const D: usize>(window: &Robj) -> Result<Robj> {
        Ok(window_from::<D>(window)?.safe_distance().into())
    }
    respond(|| by_dimension!(window_dimension(&window)?, body(&window)))
}

#[extendr]
fn rs_in_window(points: Robj, window: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(points: &Robj, window: &Robj, job: &Robj) -> Result<Robj> {
        let (points, window) = (points_from::<D>(points)?, window_from(window)?);
        let inside: Vec<bool> =
            run(job, |job| points.iter().map(|&p| job.check().map(|()| window.contains(p))).collect())?;
        Ok(inside.into())
    }
    respond(|| by_dimension!(points.ncols(), body(&points, &window, &job)))
}

#[extendr]
fn rs_mesh_winding(x: Robj, job: Robj) -> Robj {
    respond(|| {
        let meshes = meshes_from(&x)?;
        let winding = run(&job, |job| meshes.winding(job))?;
        let clashing = |side: usize| indices_to(winding.clashes.iter().map(|pair| pair[side]));
        Ok(list!(
            clashes = list!(first = clashing(0), second = clashing(1)),
            flips = indices_to(winding.flips),
            one_sided = indices_to(winding.one_sided)
        )
        .into())
    })
}

#[extendr]
fn rs_face_normals(x: Robj) -> Robj {
    respond(|| Ok(points_to(&meshes_from(&x)?.area_vectors())))
}

#[extendr]
fn rs_rounding_step(values: &[f64]) -> Robj {
    respond(|| Ok(rounding_step(values.to_vec()).into()))
}

extendr_module! {
    mod geometry;
    fn rs_tidy;
    fn rs_column_ranges;
    fn rs_lengths;
    fn rs_clip;
    fn rs_sample;
    fn rs_split;
    fn rs_safe_distance;
    fn rs_in_window;
    fn rs_mesh_winding;
    fn rs_face_normals;
    fn rs_rounding_step;
}
