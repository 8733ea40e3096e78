//! Densities that are smoothed with a kernel.

use super::density::{histogram_from, nodes_from, nodes_to, tables_from};
use crate::convert::{dimension, field, malformed, paths_from, points_from, points_to, Fields};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::laws::{default_bandwidth, KernelTrend, LocalDirections};
use fibrestat_core::Result;

/// A `trend` of the kind "kernel", or `NULL`.
pub fn kernel_from<const D: usize>(trend: &Robj) -> Result<Option<KernelTrend<D>>> {
    if trend.is_null() {
        return Ok(None);
    }
    let table = tables_from(&field(trend, "table")?)?.swap_remove(0);
    Ok(Some(KernelTrend { table, left_out: trend.numbers("left_out")? }))
}

/// The `local` law of a fitted density, or `NULL`.
pub fn local_directions_from<const D: usize>(local: &Robj) -> Result<Option<LocalDirections<D>>> {
    if local.is_null() {
        return Ok(None);
    }
    let overall = histogram_from(&field(local, "histogram")?)?.ok_or_else(|| malformed("histogram"))?;
    let (nodes, ratios) = (nodes_from(&field(local, "nodes")?)?, local.numbers("ratios")?);
    LocalDirections { overall, nodes, ratios, pair_shares: local.numbers("pair_shares")? }.checked().map(Some)
}

/// The `wishes` say whether to fit a `kernel` trend, and hold any `bandwidth`, and the `histogram` of all
/// directions if local ones are wanted.
#[extendr]
fn rs_fit_kernel(x: Robj, window: Robj, wishes: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, wishes: &Robj, job: &Robj) -> Result<Robj> {
        let vertices = field(x, "vertices")?;
        let (paths, window, oriented) =
            (paths_from::<D>(x, &vertices)?, window_from(window)?, x.flag("oriented")?);
        let (kernel, given) = (wishes.flag("kernel")?, wishes.optional_number("bandwidth")?);
        let overall = histogram_from::<D>(&field(wishes, "histogram")?)?;
        let (bandwidth, trend, local) = run(job, |job| {
            let pieces = &paths.clip(&window, job)?.fibres;
            let bandwidth = given.unwrap_or_else(|| default_bandwidth(pieces, &window));
            let trend = kernel.then(|| KernelTrend::fit(pieces, &window, bandwidth, job)).transpose()?;
            let local = overall
                .map(|overall| LocalDirections::fit(pieces, &window, overall, oriented, bandwidth, job));
            Ok((bandwidth, trend, local.transpose()?))
        })?;
        let trend = trend.map_or(().into(), |trend| {
            let (nodes, values) = trend.table.parts();
            Robj::from(list!(nodes = nodes_to(&nodes), values = values, left_out = trend.left_out.clone()))
        });
        let local = local.map_or(().into(), |local| {
            Robj::from(list!(
                nodes = nodes_to(&local.nodes),
                ratios = local.ratios,
                pair_shares = local.pair_shares
            ))
        });
        Ok(list!(bandwidth = bandwidth, trend = trend, local = local).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &wishes, &job)))
}

#[extendr]
fn rs_table_at(table: Robj, positions: Robj) -> Robj {
    fn body<const D: usize>(table: &Robj, positions: &Robj) -> Result<Robj> {
        let table = tables_from::<D>(table)?.swap_remove(0);
        Ok(points_from(positions)?.into_iter().map(|p| table.at(p)).collect::<Vec<_>>().into())
    }
    respond(|| by_dimension!(positions.ncols(), body(&table, &positions)))
}

/// The local law at as many `tangents` as `positions`.
#[extendr]
fn rs_local_directions_at(local: Robj, positions: Robj, tangents: Robj) -> Robj {
    fn body<const D: usize>(local: &Robj, positions: &Robj, tangents: &Robj) -> Result<Robj> {
        let local = local_directions_from::<D>(local)?.ok_or_else(|| malformed("local"))?;
        let pairs = points_from(positions)?.into_iter().zip(points_from(tangents)?);
        Ok(pairs.map(|(p, u)| local.ratio(p, u) * local.overall.at(u)).collect::<Vec<_>>().into())
    }
    respond(|| by_dimension!(positions.ncols(), body(&local, &positions, &tangents)))
}

/// For each position, the main direction of the local law, as long as the law is concentrated.
#[extendr]
fn rs_local_axes(local: Robj, positions: Robj) -> Robj {
    fn body<const D: usize>(local: &Robj, positions: &Robj) -> Result<Robj> {
        let local = local_directions_from::<D>(local)?.ok_or_else(|| malformed("local"))?;
        Ok(points_to(&local.main_axes(&points_from(positions)?)))
    }
    respond(|| by_dimension!(positions.ncols(), body(&local, &positions)))
}

extendr_module! {
    mod kernel;
    fn rs_fit_kernel;
    fn rs_table_at;
    fn rs_local_directions_at;
    fn rs_local_axes;
}
