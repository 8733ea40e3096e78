//! Binding of `fibrestat_core::network`.

use crate::convert::{dimension, fibres_from, fibres_to, indices_to, points_to, Fields};
use crate::describe::optional_indices_to;
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::network::{network, Network};
use fibrestat_core::Result;

#[extendr]
fn rs_network(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let tolerance = settings.optional_number("tolerance")?;
        let (Network { nodes, branches, paths, overlap }, tolerance) =
            run(job, |job| network(&fibres, &window, tolerance, job))?;
        let end =
            |side: usize| optional_indices_to(branches.iter().map(|b| b.nodes.map(|nodes| nodes[side])));
        Ok(list!(
            nodes = list!(
                position = points_to(&nodes.iter().map(|node| node.position).collect::<Vec<_>>()),
                kind = indices_to(nodes.iter().map(|node| node.kind as usize)),
                degree = nodes.iter().map(|node| node.degree as i32).collect::<Vec<_>>(),
                fibre = indices_to(nodes.iter().map(|node| node.fibre)),
                other = optional_indices_to(nodes.iter().map(|node| node.other)),
                component = indices_to(nodes.iter().map(|node| node.component))
            ),
            branches = list!(
                from = end(0),
                to = end(1),
                length = paths.lengths(),
                fibre = indices_to(branches.iter().map(|branch| branch.fibre)),
                component = indices_to(branches.iter().map(|branch| branch.component))
            ),
            geometry = fibres_to(&paths),
            overlap = overlap,
            tolerance = tolerance.used,
            suggested = tolerance.suggested
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

extendr_module! {
    mod network;
    fn rs_network;
}
