//! Binding of `fibrestat_core::network`.

use crate::convert::{
    dimension, fibres_from, fibres_to, field, indices_to, malformed, points_from, points_to, Fields,
};
use crate::describe::optional_indices_to;
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::network::{backbone, blocks, network, Block, Drawing, Network};
use fibrestat_core::pairs::Ends;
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

/// The edges between the rows of the matrices `from` and `to`.
pub fn outline_from(outline: &Robj) -> Result<Vec<Ends<2>>> {
    let (from, to) = (points_from(&field(outline, "from")?)?, points_from(&field(outline, "to")?)?);
    Ok(from.into_iter().zip(to).map(|(from, to)| [from, to]).collect())
}

/// Whether each node is on the boundary, and the nodes of each branch.
struct Graph(Vec<bool>, Vec<Option<[u32; 2]>>);

fn graph_from(graph: &Robj) -> Result<Graph> {
    let (flags, from, to) = (field(graph, "on_boundary")?, field(graph, "from")?, field(graph, "to")?);
    let flags = flags.as_logical_slice().ok_or_else(|| malformed("nodes"))?;
    let (from, to) =
        from.as_integer_slice().zip(to.as_integer_slice()).ok_or_else(|| malformed("branches"))?;
    let node = |k: i32| (k > 0 && k as usize <= flags.len()).then(|| k as u32 - 1);
    let ends = from.iter().zip(to).map(|(&from, &to)| Some([node(from)?, node(to)?]));
    Ok(Graph(flags.iter().map(Rbool::is_true).collect(), ends.collect()))
}

#[extendr]
fn rs_backbone(graph: Robj, job: Robj) -> Robj {
    respond(|| {
        let Graph(on_boundary, branches) = graph_from(&graph)?;
        Ok(run(&job, |job| backbone(&on_boundary, &branches, job))?.into())
    })
}

/// `graph` also has the `geometry` of the branches and the `tolerance`.
#[extendr]
fn rs_blocks(graph: Robj, outline: Robj, window: Robj, job: Robj) -> Robj {
    respond(|| {
        let (Graph(on_boundary, branches), outline) = (graph_from(&graph)?, outline_from(&outline)?);
        let paths = fibres_from::<2>(&field(&graph, "geometry")?)?;
        if paths.part_count() != branches.len() {
            return Err(malformed("branches"));
        }
        let (tolerance, slack) = (graph.number("tolerance")?, window_from::<2>(&window)?.slack());
        let drawing = Drawing {
            on_boundary: &on_boundary,
            branches: &branches,
            paths: &paths,
            outline: &outline,
            tolerance,
            slack,
        };
        let (found, rings) = run(&job, |job| blocks(drawing, job))?;
        let column = |value: fn(&Block) -> f64| found.iter().map(value).collect_robj();
        let table = list!(
            area = column(|block| block.area),
            perimeter = column(|block| block.perimeter),
            whole = found.iter().map(|block| block.whole).collect::<Vec<_>>(),
            x = column(|block| block.centre[0]),
            y = column(|block| block.centre[1])
        );
        Ok(list!(table = table, rings = fibres_to(&rings)).into())
    })
}

extendr_module! {
    mod network;
    fn rs_network;
    fn rs_backbone;
    fn rs_blocks;
}
