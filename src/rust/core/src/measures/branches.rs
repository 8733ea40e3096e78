//! The trees that the fibres of a group form where their ends meet.

use crate::geometry::vector::{bounds, distance};
use crate::geometry::Fibres;
use crate::{Job, Result};
use std::collections::HashMap;

/// The place of a fibre in its tree.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Branch {
    /// The fibre that it grows from.
    pub parent: Option<usize>,
    /// 1, and one more for each fork on the way from the root.
    pub order: u32,
    /// Strahler's order: 1 at a tip, and one more where two branches of the highest order meet.
    pub strahler: u32,
}

/// A tree's root is the first start at which no fibre ends. Loops are opened where they close.
pub fn branches<const D: usize>(fibres: &Fibres<D>, job: &Job) -> Result<Vec<Branch>> {
    job.check_memory(250.0 * fibres.count() as f64, "The trees", "Work on a part of the data.")?;
    let (ends, nodes) = end_nodes(fibres, job)?;
    // For each node, the fibres that start there and those that end there.
    let mut meeting = vec![[Vec::new(), Vec::new()]; nodes];
    for (fibre, ends) in ends.iter().enumerate() {
        (0..2).for_each(|side| meeting[ends[side]][side].push(fibre));
    }
    let (mut found, mut taken) = (vec![Branch::default(); ends.len()], vec![false; ends.len()]);
    let (mut reached, mut outwards) = (vec![false; nodes], Vec::new());
    let starts = ends.iter().map(|ends| ends[0]);
    for root in starts.clone().filter(|&node| meeting[node][1].is_empty()).chain(starts) {
        if std::mem::replace(&mut reached[root], true) {
            continue;
        }
        // Fibres are followed backwards only once none is left to follow forwards, so that two twigs that happen to
        // end at one place stay apart.
        let (mut queue, mut done) = (vec![(root, None)], [0, 0]);
        while let Some(side) = (0..2).find(|&side| done[side] < queue.len()) {
            job.check()?;
            let (node, parent) = queue[done[side]];
            done[side] += 1;
            for &fibre in &meeting[node][side] {
                if !std::mem::replace(&mut taken[fibre], true) {
                    found[fibre].parent = parent;
                    outwards.push(fibre);
                    if !std::mem::replace(&mut reached[ends[fibre][1 - side]], true) {
                        queue.push((ends[fibre][1 - side], Some(fibre)));
                    }
                }
            }
        }
    }
    number(&mut found, &outwards);
    Ok(found)
}

/// Sets the orders. `outwards` has each fibre after its parent.
fn number(found: &mut [Branch], outwards: &[usize]) {
    // For each fibre: its children, the highest Strahler order among them, and how many have that.
    let mut below = vec![(0, 1, 0); found.len()];
    for &fibre in outwards.iter().rev() {
        let own = below[fibre].1 + u32::from(below[fibre].2 > 1);
        found[fibre].strahler = own;
        if let Some(parent) = found[fibre].parent {
            let (children, highest, count) = below[parent];
            let count = if own > highest { 1 } else { count + u32::from(own == highest) };
            below[parent] = (children + 1, highest.max(own), count);
        }
    }
    for &fibre in outwards {
        found[fibre].order = found[fibre].parent.map_or(1, |up| found[up].order + u32::from(below[up].0 > 1));
    }
}

/// The nodes at the first and the last vertex of each fibre, and the number of nodes.
fn end_nodes<const D: usize>(fibres: &Fibres<D>, job: &Job) -> Result<(Vec<[usize; 2]>, usize)> {
    let [lo, hi] = bounds(fibres.vertices().iter().copied());
    // Turning a pattern may round the copies of one vertex differently.
    let grain = 1.234_567e-10 * distance(lo, hi);
    let (mut nodes, mut ends) = (HashMap::new(), vec![[usize::MAX; 2]; fibres.count()]);
    for (fibre, path) in fibres.parts() {
        job.check()?;
        let [first, last] = [path[0], path[path.len() - 1]].map(|p| {
            let place: [i64; D] = std::array::from_fn(|k| ((p[k] - lo[k]) / grain).round() as i64);
            let next = nodes.len();
            *nodes.entry((fibres.group_of(fibre), place)).or_insert(next)
        });
        ends[fibre] = [if ends[fibre][0] == usize::MAX { first } else { ends[fibre][0] }, last];
    }
    let mut count = nodes.len();
    for own in ends.iter_mut().filter(|own| own[0] == usize::MAX) {
        (*own, count) = ([count; 2], count + 1);
    }
    Ok((ends, count))
}
