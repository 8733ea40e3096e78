//! The branches that can carry a flow from one place on the boundary to another.

use super::arms::Arms;
use crate::{Job, Result};

/// Whether each branch lies on a simple path between two nodes that are `on_boundary`.
///
/// Join those nodes to one more, the outside. Such a path is then a cycle through the outside, so the backbone is
/// made of the biconnected components that hold it (Hopcroft and Tarjan's depth-first search).
pub fn backbone(on_boundary: &[bool], branches: &[Option<[u32; 2]>], job: &Job) -> Result<Vec<bool>> {
    let count = on_boundary.len();
    let arms = Arms::new(count, branches.iter().zip(0..).filter_map(|(ends, k)| ends.map(|ends| (k, ends))));
    // The outside is visited at time 1, and 0 stands for never.
    let (mut time, mut low, mut parent) = (vec![0_u32; count], vec![0_u32; count], vec![u32::MAX; count]);
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    for root in (0..count).filter(|&node| on_boundary[node]) {
        let mut entering = (time[root] == 0).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                job.check()?;
                order.push(node as u32);
                time[node] = order.len() as u32 + 1;
                low[node] = if on_boundary[node] && node != root { 1 } else { time[node] };
                stack.push((node, arms.at(node).iter()));
            }
            let Some((node, ahead)) = stack.last_mut() else { break };
            let node = *node;
            match ahead.next().map(|arm| arm.to as usize) {
                Some(next) if time[next] == 0 => (parent[next], entering) = (node as u32, Some(next)),
                Some(next) => low[node] = low[node].min(time[next]),
                None => {
                    stack.pop();
                    if let Some((above, _)) = stack.last() {
                        low[*above] = low[*above].min(low[node]);
                    }
                }
            }
        }
    }
    // A node is in the component of the branch by which it was entered, and a branch in that of its later node.
    let mut carries = vec![false; count];
    for node in order.into_iter().map(|node| node as usize) {
        let above = parent[node] as usize;
        carries[node] = above >= count || (carries[above] && low[node] < time[above]);
    }
    let later = |[a, b]: [u32; 2]| if time[a as usize] > time[b as usize] { a } else { b };
    Ok(branches.iter().map(|ends| ends.is_some_and(|e| e[0] != e[1] && carries[later(e) as usize])).collect())
}
