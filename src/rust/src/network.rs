//! Binding of `fibrestat_core::network`.

use crate::convert::{dimension, fibres_from, fibres_to, field, malformed, points_from, Fields};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::network::{backbone, blocks, network, Block, Branch, Drawing, Network, Node};
use fibrestat_core::pairs::Ends;
use fibrestat_core::Result;

#[extendr]
fn rs_network(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (fibres_from::<D>(x)?, window_from(window)?);
        let tolerance = settings.optional_number("tolerance")?;
        let (Network { nodes, branches, paths, overlap }, tolerance) =
            run(job, |job| network(&fibres, &window, tolerance, job))?;
        // Each table is freed as soon as R has it.
        let (length, geometry) = (Robj::from(paths.lengths()), fibres_to(&paths));
        drop(paths);
        let index = |k: Option<u32>| k.map_or(i32::MIN, |k| k as i32 + 1);
        let of_branches =
            |value: &dyn Fn(&Branch) -> Option<u32>| branches.iter().map(value).map(index).collect_robj();
        let branch_table = list!(
            from = of_branches(&|branch| branch.nodes.map(|nodes| nodes[0])),
            to = of_branches(&|branch| branch.nodes.map(|nodes| nodes[1])),
            length = length,
            fibre = of_branches(&|branch| Some(branch.fibre)),
            component = of_branches(&|branch| Some(branch.component))
        );
        drop(branches);
        let of_nodes =
            |value: &dyn Fn(&Node<D>) -> Option<u32>| nodes.iter().map(value).map(index).collect_robj();
        let axis = |k: usize| nodes.iter().map(|node| node.position[k]).collect_robj();
        Ok(list!(
            nodes = list!(
                position = List::from_values((0..D).map(axis)),
                kind = of_nodes(&|node| Some(node.kind as u32)),
                degree = nodes.iter().map(|node| node.degree as i32).collect_robj(),
                fibre = of_nodes(&|node| Some(node.fibre)),
                other = of_nodes(&|node| node.other),
                component = of_nodes(&|node| Some(node.component))
            ),
            branches = branch_table,
            geometry = geometry,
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
