//! Windows.

use crate::convert::{field, malformed, points_from, points_to, Fields};
use crate::run::{respond, run};
use extendr_api::prelude::*;
use fibrestat_core::geometry::{Point, Runs, Shell, Solid, Window};
use fibrestat_core::{Job, Result};
use std::sync::Mutex;

/// So many masks and meshes are kept with their indices and tables, since one call from R takes in its
/// window several times.
const KEPT: usize = 3;

/// A window, from the list made by `core_window()`.
pub fn window_from<const D: usize>(window: &Robj) -> Result<Window<D>> {
    let solid = match window.text("shape")?.as_str() {
        "box" => return Window::cuboid(window.point("lo")?, window.point("hi")?),
        "polygon" => return Window::polygon(edges_from(window)?),
        "ball" => Solid::ball(window.point("centre")?, window.number("radius")?),
        "cylinder" => Solid::cylinder(window.point("from")?, window.point("to")?, window.number("radius")?),
        "prism" => Solid::prism(edges_from(window)?, window.point("heights")?),
        "voxels" => remembered(window, "runs", &["size", "voxel", "origin"], |job| {
            Solid::mask(runs_from(window)?, window.point("voxel")?, window.point("origin")?, job)
        })?,
        "mesh" => remembered(window, "faces", &["vertices"], |job| Solid::mesh(&shell_from(window)?, job))?,
        _ => return Err(malformed("shape")),
    };
    let axes = field(window, "axes")?;
    if axes.is_null() {
        return Window::solid(solid);
    }
    Window::solid(solid.along(points_from(&axes)?.try_into().map_err(|_| malformed("axes"))?)?)
}

/// The dimension of a list made by `core_window()`.
pub fn window_dimension(window: &Robj) -> Result<usize> {
    Ok(window.numbers("lo")?.len())
}

/// The solid that was last built from the same `integers` and `reals` of a window, or else a new one.
fn remembered(
    window: &Robj,
    integers: &str,
    reals: &[&str],
    build: impl FnOnce(&Job) -> Result<Solid>,
) -> Result<Solid> {
    type Entry = (Vec<i32>, Vec<f64>, Solid);
    static SOLIDS: Mutex<Vec<Entry>> = Mutex::new(Vec::new());
    let whole = field(window, integers)?;
    let whole = whole.as_integer_slice().ok_or_else(|| malformed(integers))?;
    let reals = reals.iter().map(|name| window.numbers(name)).collect::<Result<Vec<_>>>()?.concat();
    let mut kept = SOLIDS.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let entry = match kept.iter().position(|entry| entry.0 == whole && entry.1 == reals) {
        Some(known) => kept.remove(known),
        None => (whole.to_vec(), reals, build(&Job::default())?),
    };
    kept.insert(0, entry);
    kept.truncate(KEPT);
    Ok(kept[0].2.clone())
}

fn edges_from(window: &Robj) -> Result<Vec<[Point<2>; 2]>> {
    let edges = points_from(&field(window, "edges")?)?.into_iter();
    Ok(edges.map(|[x0, y0, x1, y1]| [[x0, y0], [x1, y1]]).collect())
}

fn runs_from(window: &Robj) -> Result<Runs> {
    let lengths = field(window, "runs")?;
    let lengths = lengths.as_integer_slice().ok_or_else(|| malformed("runs"))?;
    Runs::from_lengths(window.point("size")?.map(|n| n as usize), lengths)
}

/// The voxels in their smallest grid, and how many were `skipped` below it; `NULL` if there are none.
fn runs_to(cropped: Option<(Runs, [usize; 3])>) -> Robj {
    let integers = |counts: [usize; 3]| counts.map(|n| n as i32).to_vec();
    cropped.map_or(().into(), |(runs, skipped)| {
        list!(runs = runs.lengths(), size = integers(runs.size()), skipped = integers(skipped)).into()
    })
}

fn shell_from(mesh: &Robj) -> Result<Shell> {
    let corners = mesh.numbers("faces")?;
    let count = corners.len() / 3;
    let face = |i: usize| std::array::from_fn(|k| (corners[k * count + i] as u32).wrapping_sub(1));
    Ok(Shell { vertices: points_from(&field(mesh, "vertices")?)?, faces: (0..count).map(face).collect() })
}

fn shell_to(shell: Shell) -> Robj {
    let faces = RMatrix::new_matrix(shell.faces.len(), 3, |i, k| shell.faces[i][k] as i32 + 1);
    list!(vertices = points_to(&shell.vertices), faces = faces).into()
}

/// The frame and the volume of a window in 3D.
#[extendr]
fn rs_solid_measures(window: Robj) -> Robj {
    respond(|| {
        let window = window_from::<3>(&window)?;
        Ok(list!(lo = window.lo().to_vec(), hi = window.hi().to_vec(), volume = window.volume()).into())
    })
}

/// The voxels of an array that are neither zero nor missing, and whether they have `several` values.
#[extendr]
fn rs_mask_runs(values: Robj, grid: Robj, job: Robj) -> Robj {
    fn body<T: Copy + PartialEq + Sync>(
        values: &[T],
        is_set: impl Fn(T) -> bool + Sync,
        size: [usize; 3],
        job: &Robj,
    ) -> Result<Robj> {
        if values.len() != size.iter().product() {
            return Err(malformed("values"));
        }
        let (cropped, several) = run(job, |job| {
            let first = values.iter().copied().find(|&value| is_set(value));
            let differs =
                |chunk: &[T]| chunk.iter().fold(false, |any, &x| any | (is_set(x) & (Some(x) != first)));
            if values.chunks(1 << 16).any(differs) {
                return Ok((None, true));
            }
            Ok((Runs::of(size, |k| is_set(values[k]), job)?.cropped(job)?, false))
        })?;
        Ok(list!(mask = runs_to(cropped), several = several).into())
    }
    respond(|| {
        let size = grid.point("size")?.map(|n| n as usize);
        if let Some(flags) = values.as_logical_slice() {
            return body(flags, |flag| flag.is_true(), size, &job);
        }
        match (values.as_raw_slice(), values.as_integer_slice(), values.as_real_slice()) {
            (Some(bytes), _, _) => body(bytes, |byte| byte != 0, size, &job),
            (_, Some(integers), _) => body(integers, |k| k != 0 && k != i32::MIN, size, &job),
            (_, _, Some(reals)) => body(reals, |x| x.abs() > 0.0, size, &job),
            _ => Err(malformed("values")),
        }
    })
}

#[extendr]
fn rs_erode_mask(window: Robj, distance: f64, job: Robj) -> Robj {
    respond(|| {
        let (runs, voxel) = (runs_from(&window)?, window.point("voxel")?);
        Ok(runs_to(run(&job, |job| runs.eroded(voxel, distance, job)?.cropped(job))?))
    })
}

#[extendr]
fn rs_close_mesh(mesh: Robj, job: Robj) -> Robj {
    respond(|| {
        let shell = shell_from(&mesh)?;
        Ok(shell_to(run(&job, |job| shell.closed(job))?))
    })
}

/// `NULL` if nothing is left.
#[extendr]
fn rs_erode_mesh(mesh: Robj, distance: f64, job: Robj) -> Robj {
    respond(|| {
        let shell = shell_from(&mesh)?;
        Ok(run(&job, |job| shell.eroded(distance, job))?.map_or(().into(), shell_to))
    })
}

#[extendr]
fn rs_hull(points: Robj, job: Robj) -> Robj {
    respond(|| {
        let points = points_from(&points)?;
        Ok(shell_to(run(&job, |job| Shell::hull(&points, job))?))
    })
}

extendr_module! {
    mod window;
    fn rs_solid_measures;
    fn rs_mask_runs;
    fn rs_erode_mask;
    fn rs_close_mesh;
    fn rs_erode_mesh;
    fn rs_hull;
}
