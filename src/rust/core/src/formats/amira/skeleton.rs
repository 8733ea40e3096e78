//! Amira's SkeletonGraph: vertices, each with a list of its neighbours.

use super::header::Array;
use crate::formats::scanner::is_index;
use crate::formats::tree::{self, Node};
use crate::formats::{at_line, Curves, MISSING};
use crate::{Job, Result};

/// The unbranched sections, which run away from the origins, or else from a tip.
pub fn sections(
    [points, counts, lists]: [&Array; 3],
    radii: &[f64],
    origins: &[f64],
    job: &Job,
) -> Result<Curves> {
    let count = points.data().len() / 3;
    let neighbours = neighbours(count, counts, lists)?;
    // A fork that closes a loop may have one child, so each way out of a fork gets a compartment of its own.
    let node = |k: usize, from: Option<(usize, usize)>, nodes: &[Node]| Node {
        position: [0, 1, 2].map(|axis| points.data()[3 * k + axis]),
        radius: radii.get(k).copied().unwrap_or(MISSING),
        kind: match from {
            Some((vertex, place)) if neighbours[vertex].len() == 2 => nodes[place].kind,
            _ => nodes.len() as f64,
        },
        parent: from.map(|(_, place)| place),
    };
    let with_degree = |fits: fn(usize) -> bool| {
        let neighbours = &neighbours;
        (0..count).filter(move |&k| fits(neighbours[k].len()))
    };
    let stated = origins.iter().filter(|&&k| is_index(k, count)).map(|&k| k as usize);
    let roots =
        stated.chain(with_degree(|n| n == 1)).chain(with_degree(|n| n > 2)).chain(with_degree(|n| n == 2));
    // A search in depth closes each loop at a fork, so no section is cut in its middle.
    let (mut nodes, mut places) = (Vec::new(), vec![None; count]);
    for root in roots {
        let mut pending = vec![(root, None)];
        while let Some((k, from)) = pending.pop() {
            job.check()?;
            if places[k].is_some() {
                continue;
            }
            let place = nodes.len();
            places[k] = Some(place);
            nodes.push(node(k, from.and_then(|from: usize| Some((from, places[from]?))), &nodes));
            for &next in neighbours[k].iter().rev().filter(|&&next| Some(next) != from) {
                match places[next] {
                    Some(_) => nodes.push(node(next, Some((k, place)), &nodes)),
                    None => pending.push((next, Some(k))),
                }
            }
        }
    }
    let mut curves = tree::sections(&nodes, &tree::children(&nodes), None, false, job)?;
    curves.marks.retain(|mark| mark.0 != "type" && (mark.0 != "radius" || !radii.is_empty()));
    let lone = with_degree(|n| n == 0).count();
    if lone > 0 {
        curves.warnings.push(format!("Skipped vertices with no neighbour: {lone}."));
    }
    Ok(curves)
}

/// The neighbours of each vertex. An edge counts once, whether the file lists it at one end or at both.
fn neighbours(count: usize, counts: &Array, lists: &Array) -> Result<Vec<Vec<usize>>> {
    let (listed, total) = (lists.data().len(), counts.data().iter().sum::<f64>());
    if counts.data().len() != count
        || total != listed as f64
        || !counts.data().iter().all(|&n| is_index(n, listed + 1))
    {
        return Err(at_line(
            counts.line,
            format!("{count} counts that add up to {listed} neighbours"),
            total,
        ));
    }
    if let Some(bad) = lists.data().iter().find(|&&k| !is_index(k, count)) {
        return Err(at_line(lists.line, format!("indices below {count} in NeighbourList"), bad));
    }
    let owners = counts.data().iter().enumerate().flat_map(|(k, &n)| std::iter::repeat_n(k, n as usize));
    let mut neighbours = vec![Vec::new(); count];
    for (a, b) in owners.zip(lists.data().iter().map(|&k| k as usize)).filter(|(a, b)| a != b) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    Ok(neighbours)
}
