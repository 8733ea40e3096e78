//! Binding of the comparisons in `fibrestat_core::kfunction` and `fibrestat_core::inference`.

use crate::convert::{
    cells_to, columns_to, dimension, fibres_from, field, malformed, paths_from, points_from, Fields,
};
use crate::inference::{replicates_from, side_from};
use crate::kfunction::{estimate_to, options_from};
use crate::laws::GivenDensity;
use crate::run::{respond, run, run_with_host};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::geometry::clip;
use fibrestat_core::inference::{bootstrap_margins, discoveries, Replicates, Specimens};
use fibrestat_core::kfunction::{
    block_residuals, cross_function, k_around_points, k_of_each_fibre, mark_correlation, Options, Problem,
};
use fibrestat_core::pairs::Cells;
use fibrestat_core::Result;

/// A `task` holds the `settings` of the K-function, the `window`, and the `density` with any `evaluate` in it.
fn with_problem<const D: usize, T: Send>(
    x: &Robj,
    task: &Robj,
    job: &Robj,
    work: impl FnOnce(&Problem<D>, &Options) -> Result<T> + Send,
) -> Result<T> {
    let vertices = field(x, "vertices")?;
    let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(&field(task, "window")?)?);
    let (density, options) = (field(task, "density")?, options_from(&field(task, "settings")?)?);
    let given = GivenDensity::new(&density)?;
    run_with_host(job, &density, |job, host| {
        let pieces = &paths.clip(&window, job)?.fibres;
        work(&Problem { pieces, window: &window, density: &*given.on(host), job }, &options)
    })
}

/// The `task` has a `type` for each fibre, which is 1, 2 or neither; and for the two types the densities `first` and
/// `second`, whose functions are `evaluate` and `evaluate_second`.
#[extendr]
fn rs_kfunction_cross(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window) = (paths_from::<D>(x, &vertices)?, window_from(&field(task, "window")?)?);
        let (settings, types) = (field(task, "settings")?, task.numbers("type")?);
        let (options, h) = (options_from(&settings)?, settings.optional_number("h")?);
        let given = (GivenDensity::new(&field(task, "first")?)?, GivenDensity::new(&field(task, "second")?)?);
        let estimate = run_with_host(job, task, |job, host| {
            let visible = paths.clip(&window, job)?.fibres;
            let pieces = [1.0, 2.0].map(|kind| {
                let mut own = visible.without_parts();
                let parts = visible.parts().filter(|(fibre, _)| types.get(*fibre) == Some(&kind));
                parts.for_each(|(fibre, path)| own.push_part(fibre, path));
                own
            });
            let densities = [given.0.on(host), given.1.calling("evaluate_second", host)];
            let types =
                [0, 1].map(|k| Problem { pieces: &pieces[k], window: &window, density: &*densities[k], job });
            cross_function(&types, &options, h)
        })?;
        Ok(estimate_to(&estimate))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &task, &job)))
}

/// The `task` also has the `points`, and the `reciprocal` of the intensity at each.
#[extendr]
fn rs_kfunction_points(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let points = points_from::<D>(&field(task, "points")?)?.into_iter().zip(task.numbers("reciprocal")?);
        let points: Vec<_> = points.collect();
        Ok(with_problem(x, task, job, |problem, options| k_around_points(problem, options, &points))?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &task, &job)))
}

#[extendr]
fn rs_kfunction_local(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let each = with_problem(x, task, job, k_of_each_fibre::<D>)?;
        Ok(list!(est = each.est, theo = each.theo, spacing = each.spacing).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &task, &job)))
}

/// The `task` has the `window`, the `marks`, the distances `r`, any `spacing`, and any law's `lengths` and `shares`.
#[extendr]
fn rs_mark_correlation(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(&field(task, "window")?)?);
        let (marks, r, spacing) =
            (task.numbers("marks")?, task.numbers("r")?, task.optional_number("spacing")?);
        if marks.len() != fibres.count() {
            return Err(malformed("marks"));
        }
        let law: Vec<[f64; 2]> =
            task.numbers("lengths")?.into_iter().zip(task.numbers("shares")?).map(Into::into).collect();
        let (est, spacing) = run(job, |job| {
            mark_correlation(&clip(&fibres, &window, job)?.fibres, &marks, &r, spacing, (&window, &law), job)
        })?;
        Ok(list!(est = est, spacing = spacing).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &task, &job)))
}

/// All the replicates of a task that has their number `nsim`.
fn all_replicates(task: &Robj) -> Result<Replicates> {
    replicates_from(task, &(1..=task.count("nsim")?).map(|index| index as f64).collect::<Vec<_>>())
}

/// The `task` also has the `level`, any side of a `block`, and whether the density was `fitted` and the band is `global`.
#[extendr]
fn rs_kfunction_margins(x: Robj, task: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, task: &Robj, job: &Robj) -> Result<Robj> {
        let (level, side, replicates) =
            (task.number("level")?, task.optional_number("block")?, all_replicates(task)?);
        let (fitted, global) = (task.flag("fitted")?, task.flag("global")?);
        let (margins, residuals) = with_problem(x, task, job, |problem: &Problem<D>, options| {
            let residuals = block_residuals(problem, options, fitted, side)?;
            Ok((bootstrap_margins(&residuals, level, global, &replicates, problem.job)?, residuals))
        })?;
        Ok(list!(margins = cells_to(&margins), side = residuals.side, freedom = residuals.freedom).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &task, &job)))
}

/// A row for each column of one of R's matrices.
fn columns_from(matrix: &Robj) -> Result<Cells> {
    let values = matrix.as_real_vector().ok_or_else(|| malformed("values"))?;
    Cells::from_shape_vec((matrix.ncols(), matrix.nrows()), values).map_err(|_| malformed("values"))
}

/// `values` has a row for each fibre, and a column for the data and for each simulation.
#[extendr]
fn rs_discoveries(values: Robj, alternative: &str, job: Robj) -> Robj {
    respond(|| {
        let (values, side) = (columns_from(&values)?, side_from(alternative));
        let found = run(&job, |job| {
            job.check_memory(16.0 * values.len() as f64, "Ranking", "Use fewer simulations.")?;
            Ok(discoveries(values.view(), side))
        })?;
        Ok(columns_to(["score", "q"], &found))
    })
}

/// `values` has a column for each specimen.
#[extendr]
fn rs_pool(values: Robj, sizes: &[f64]) -> Robj {
    respond(|| {
        let pooled = Specimens { values: columns_from(&values)?.view(), sizes }.pooled(0..sizes.len());
        Ok(list!(
            mean = pooled.mean.to_vec(),
            variance = pooled.variance.to_vec(),
            effective = pooled.effective
        )
        .into())
    })
}

/// The `task` has the specimens' `sizes` and their `groups` and `blocks`, from 1.
#[extendr]
fn rs_group_test(values: Robj, task: Robj, job: Robj) -> Robj {
    respond(|| {
        let (values, sizes, replicates) =
            (columns_from(&values)?, task.numbers("sizes")?, all_replicates(&task)?);
        let groups: Vec<usize> = task.numbers("groups")?.iter().map(|&group| group as usize - 1).collect();
        let mut blocks = vec![Vec::new(); groups.len()];
        task.numbers("blocks")?.iter().enumerate().for_each(|(k, &block)| blocks[block as usize - 1].push(k));
        let test = run(&job, |job| {
            Specimens { values: values.view(), sizes: &sizes }.test(&groups, &blocks, &replicates, job)
        })?;
        Ok(list!(p = test.p_value, pairs = test.pairs, cells = test.cells, gaps = test.gaps).into())
    })
}

extendr_module! {
    mod compare;
    fn rs_kfunction_cross;
    fn rs_kfunction_points;
    fn rs_kfunction_local;
    fn rs_mark_correlation;
    fn rs_kfunction_margins;
    fn rs_discoveries;
    fn rs_pool;
    fn rs_group_test;
}
