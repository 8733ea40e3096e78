//! The branches that leave each node of a graph.

/// One end of a branch.
#[derive(Debug, Clone, Copy, Default)]
pub struct Arm {
    /// `2k` at the start of branch `k`, and `2k + 1` at its end.
    pub id: u32,
    /// The node at its other end.
    pub to: u32,
}

/// The arms at each node, in the order of their ids.
pub struct Arms {
    starts: Vec<u32>,
    arms: Vec<Arm>,
}

impl Arms {
    /// From the number and the two nodes of each branch.
    pub fn new(nodes: usize, branches: impl Iterator<Item = (u32, [u32; 2])> + Clone) -> Self {
        let mut starts = vec![0_u32; nodes + 2];
        branches.clone().flat_map(|branch| branch.1).for_each(|node| starts[node as usize + 2] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut arms = vec![Arm::default(); starts[nodes + 1] as usize];
        for (k, ends) in branches {
            for side in [0, 1] {
                let free = &mut starts[ends[side] as usize + 1];
                arms[*free as usize] = Arm { id: 2 * k + side as u32, to: ends[1 - side] };
                *free += 1;
            }
        }
        Self { starts, arms }
    }

    pub fn at(&self, node: usize) -> &[Arm] {
        &self.arms[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}
