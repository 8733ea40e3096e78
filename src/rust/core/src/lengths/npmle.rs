//! The nonparametric maximum likelihood estimate (Laslett 1982, Wijers 1997), in any window.
//!
//! Let m be the expected number of fibres of each length t with a reference point in the window, S the
//! sum of m from t on, and I the integral of S from t on, plus a term for endless lines. Pieces with no,
//! one and two cut ends add ln m, ln S and ln I to the log likelihood, and the expected number of pieces,
//! Σ m (1 + t·h/|W|), is taken off. That is concave in m.
//!
//! EM needs very many steps, since most masses at the lengths of cut pieces tend to zero. This is a
//! primal-dual interior-point method instead. S and I are running sums of m, so the Newton system is that
//! of a linear-quadratic control problem, and a Riccati recursion solves it in one sweep up the sorted
//! lengths and one down.

use super::curve::Curve;
use super::method::Estimate;
use super::observe::Row;
use super::recorded::Recorded;
use crate::error::Kind;
use crate::{Error, Job, Result};

const MAX_ITERATIONS: usize = 1000;
/// The first and the last barrier, which acts as a fraction of a whole fibre at each length that has none.
const BARRIERS: [f64; 2] = [0.1, 1e-10];
/// The gain in log likelihood, and the relative change of h, at which the search stops.
const TOLERANCE: f64 = 1e-9;

/// A positive unknown, with its dual variable and its Newton step.
#[derive(Debug, Clone, Copy, Default)]
struct Unknown {
    value: f64,
    dual: f64,
    gradient: f64,
    step: f64,
}

impl Unknown {
    fn new(count: f64, cost: f64) -> Self {
        Self { value: count / cost, dual: cost, ..Self::default() }
    }

    /// At the maximum, value × dual = count.
    fn advance(&mut self, share: f64, count: f64) {
        let dual_step = (count - self.dual * self.step) / self.value - self.dual;
        self.dual = (self.dual + share * dual_step).max(0.01 * self.dual);
        self.value += share * self.step;
    }

    /// The value, or 0 if only the barrier holds it up.
    fn settled(&self, cost: f64) -> f64 {
        if self.value * cost > (self.dual / cost).min(0.01) {
            self.value
        } else {
            0.0
        }
    }
}

/// One distinct length.
#[derive(Debug, Clone, Default)]
struct Node {
    length: f64,
    /// The numbers of pieces with no, one and two cut ends.
    counts: [f64; 3],
    mass: Unknown,
    /// S and I, and their Newton steps.
    tails: [f64; 2],
    tail_steps: [f64; 2],
    /// How the step of the mass answers the steps of S and I above it.
    feedback: [f64; 2],
}

impl Node {
    /// The gradient is convex where pieces are only cut twice, so no mass can lie there.
    fn has_mass(&self) -> bool {
        self.counts[0] + self.counts[1] > 0.0
    }

    /// The expected number of pieces for each unit of mass.
    fn cost(&self, rate: f64, least: f64) -> f64 {
        1.0 + rate * (self.length - least).abs()
    }

    fn count(&self, barrier: f64) -> f64 {
        self.counts[0].max(barrier)
    }
}

struct Problem {
    nodes: Vec<Node>,
    /// The length of endless lines in the window.
    endless: Unknown,
    /// h/|W|.
    rate: f64,
    /// The length below which cut pieces were left out.
    least: f64,
    barrier: f64,
}

/// `entry` is the mean entry measure h. If it is unknown, it is estimated along with the lengths.
pub(super) fn npmle(rows: &[Row], recorded: Recorded, entry: Option<f64>, job: &Job) -> Result<Estimate> {
    let Recorded { least, volume, rim } = recorded;
    let rate_at = |mean: f64| {
        rim * entry.unwrap_or_else(|| mean_entry(rows, volume, rim * (mean - least).max(0.0))) / volume
    };
    let mut problem = Problem::new(rows, rate_at(0.0), least);
    job.begin(10);
    for iteration in 1..=MAX_ITERATIONS {
        job.check()?;
        let decrement = problem.newton_step();
        let share = problem.advance(decrement);
        let (before, barrier) = (problem.rate, problem.barrier);
        problem.rate = rate_at(problem.mean());
        if barrier <= BARRIERS[1] && decrement < TOLERANCE && (problem.rate / before - 1.0).abs() < TOLERANCE
        {
            return Ok(problem.estimate(volume, iteration));
        }
        if share > 0.5 {
            problem.barrier = (barrier * if share > 0.9 { 0.1 } else { 0.4 }).max(BARRIERS[1]);
            job.advance((barrier.log10().floor() - problem.barrier.log10().floor()) as usize)?;
        }
    }
    Err(Error::new(
        Kind::Internal,
        "The NPMLE did not converge. Use `method = \"km\"`, and please report the data.",
    ))
}

/// Equation 4 of Pawlas and Zikmundová: a direction shows in proportion to |W| + mean × e(u).
fn mean_entry(rows: &[Row], volume: f64, mean: f64) -> f64 {
    let (sum, weights) = rows.iter().fold((0.0, 0.0), |(sum, weights), row| {
        let weight = 1.0 / (volume + mean * row.measure);
        (sum + weight * row.measure, weights + weight)
    });
    sum / weights
}

impl Problem {
    fn new(rows: &[Row], rate: f64, least: f64) -> Self {
        let barrier = BARRIERS[0];
        let node = |tied: &[Row]| {
            let mut node = Node { length: tied[0].length, ..Node::default() };
            tied.iter().for_each(|row| node.counts[usize::from(row.cuts)] += 1.0);
            if node.has_mass() {
                node.mass = Unknown::new(node.counts[0] + 0.5 * node.counts[1], node.cost(rate, least));
            }
            node
        };
        let nodes = rows.chunk_by(|a, b| a.length == b.length).map(node).collect();
        let crossing = rows.iter().filter(|row| row.cuts == 2).count() as f64;
        Self { nodes, endless: Unknown::new(barrier + 0.5 * crossing, rate), rate, least, barrier }
    }

    fn mean(&self) -> f64 {
        let sum = |term: fn(&Node) -> f64| self.nodes.iter().map(term).sum::<f64>();
        (sum(|node| node.mass.value * node.length) + self.endless.value) / sum(|node| node.mass.value)
    }

    /// Visits the nodes from the longest down. `mass` is given S and I without the node's own mass, and
    /// returns that; `store` receives them with it.
    fn sweep_down(
        &mut self,
        endless: f64,
        mass: fn(&mut Node, [f64; 2]) -> f64,
        store: fn(&mut Node, [f64; 2]),
    ) {
        let (mut tails, mut above) = ([0.0, endless], 0.0);
        for node in self.nodes.iter_mut().rev() {
            tails[1] += tails[0] * (above - node.length);
            tails[0] += mass(node, tails);
            store(node, tails);
            above = node.length;
        }
    }

    /// Sets every step, and returns the slope of the objective along them.
    fn newton_step(&mut self) -> f64 {
        self.sweep_down(self.endless.value, |node, _| node.mass.value, |node, tails| node.tails = tails);
        // With the best steps below a length, the quadratic model's loss is ½(s, i)P(s, i)' − q·(s, i) in the
        // steps s and i of S and I there.
        let (mut p_ss, mut p_si, mut p_ii, mut q_s, mut q_i) = (0.0, 0.0, 0.0, 0.0, 0.0);
        // The derivatives of the cut pieces' terms by a mass at the current length, and by the endless lines.
        let (mut by_mass, mut by_endless, mut below) = (0.0, 0.0, 0.0);
        for node in &mut self.nodes {
            let gap = node.length - below;
            below = node.length;
            p_ss += gap * (2.0 * p_si + gap * p_ii);
            p_si += gap * p_ii;
            q_s += gap * q_i;
            by_mass += gap * by_endless;
            if node.counts[1] > 0.0 {
                by_mass += node.counts[1] / node.tails[0];
                p_ss += node.counts[1] / node.tails[0].powi(2);
            }
            if node.counts[2] > 0.0 {
                by_endless += node.counts[2] / node.tails[1];
                p_ii += node.counts[2] / node.tails[1].powi(2);
            }
            if node.has_mass() {
                let inverse = 1.0 / node.mass.value;
                node.mass.gradient =
                    node.count(self.barrier) * inverse + by_mass - node.cost(self.rate, self.least);
                let own = node.mass.dual * inverse;
                let pivot = 1.0 / (own + p_ss);
                node.mass.step = (node.mass.gradient + q_s) * pivot;
                node.feedback = [p_ss * pivot, p_si * pivot];
                q_s -= p_ss * node.mass.step;
                q_i -= p_si * node.mass.step;
                p_ii = (p_ii - p_si * node.feedback[1]).max(0.0);
                p_ss = own * node.feedback[0];
                p_si = own * node.feedback[1];
            }
        }
        let endless = &mut self.endless;
        endless.gradient = self.barrier / endless.value + by_endless - self.rate;
        endless.step = (endless.gradient + q_i) / (endless.dual / endless.value + p_ii);
        let correct = |node: &mut Node, steps: [f64; 2]| {
            node.mass.step -= node.feedback[0] * steps[0] + node.feedback[1] * steps[1];
            node.mass.step
        };
        self.sweep_down(self.endless.step, correct, |node, steps| node.tail_steps = steps);
        self.unknowns().map(|x| x.gradient * x.step).sum()
    }

    fn unknowns(&self) -> impl Iterator<Item = &Unknown> {
        self.nodes.iter().filter(|node| node.has_mass()).map(|node| &node.mass).chain([&self.endless])
    }

    /// How far the objective falls below its tangent over a share of the steps.
    fn shortfall(&self, share: f64) -> f64 {
        let term = |count: f64, step: f64, value: f64| {
            if count == 0.0 || step == 0.0 {
                return 0.0;
            }
            let change = share * step / value;
            count * (change - change.ln_1p())
        };
        let of_node = |node: &Node| {
            term(node.count(self.barrier), node.mass.step, node.mass.value)
                + term(node.counts[1], node.tail_steps[0], node.tails[0])
                + term(node.counts[2], node.tail_steps[1], node.tails[1])
        };
        self.nodes.iter().map(of_node).sum::<f64>()
            + term(self.barrier, self.endless.step, self.endless.value)
    }

    /// Takes as much of the steps as keeps the masses positive and raises the objective. Returns that share.
    fn advance(&mut self, slope: f64) -> f64 {
        let fall = self.unknowns().fold(0.0_f64, |fall, x| fall.max(-x.step / x.value));
        let mut share = (0.99 / fall).min(1.0);
        while share > 1e-9 && self.shortfall(share) > 0.99 * share * slope + 0.01 * TOLERANCE {
            share *= 0.5;
        }
        for node in self.nodes.iter_mut().filter(|node| node.has_mass()) {
            node.mass.advance(share, node.count(self.barrier));
        }
        self.endless.advance(share, self.barrier);
        share
    }

    fn estimate(&self, volume: f64, iterations: usize) -> Estimate {
        let mass = |node: &Node| node.mass.settled(node.cost(self.rate, self.least));
        let mut atoms: Vec<_> = self.nodes.iter().map(|node| (node.length, mass(node))).collect();
        let number: f64 = atoms.iter().map(|atom| atom.1).sum();
        let endless = self.endless.settled(self.rate);
        let length = atoms.iter().map(|atom| atom.0 * atom.1).sum::<f64>() + endless;
        // Of a mass at the last cut piece the data say only that it is at least that long.
        if let Some(last) =
            self.nodes.iter().rposition(Node::has_mass).filter(|&k| self.nodes[k].counts[0] == 0.0)
        {
            atoms[last].0 = f64::INFINITY;
        }
        Estimate {
            curve: Curve::from_masses(atoms.iter().copied()),
            mean: length / number,
            intensity: number / volume,
            endless: endless / length,
            iterations,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use rand::Rng;

    const ALL: Recorded = Recorded { least: 0.0, volume: 1.0, rim: 1.0 };

    /// Any mixture of pieces has a maximum, so these follow no geometry.
    fn random_rows(seed: u64, n: usize) -> Vec<Row> {
        let mut random = stream(seed, 0);
        let (whole, once) = (random.random::<f64>(), random.random::<f64>());
        let (power, tied) = (random.random_range(1..8), random.random_bool(0.3));
        let row = |k: usize| {
            let length = random.random::<f64>().powi(power) + 1e-9;
            let length = if tied { (length * 8.0).ceil() / 8.0 } else { length };
            let cuts =
                if random.random_bool(whole) { 0 } else { 2 - u8::from(k == 0 || random.random_bool(once)) };
            Row {
                length,
                measure: 0.01 + 20.0 * random.random::<f64>().powi(power),
                fibre: 0,
                cuts,
                upper: false,
            }
        };
        let mut rows: Vec<Row> = (0..n).map(row).collect();
        rows.sort_by(|a, b| a.length.total_cmp(&b.length));
        rows
    }

    /// Equation 3 with a mass at every length, in quadratic time. Returns the masses and the mean.
    fn plain_em(rows: &[Row], rate: f64) -> (Vec<f64>, f64) {
        let kernel = |row: &Row, t: f64| match row.cuts {
            0 => f64::from(t == row.length),
            1 => f64::from(t >= row.length),
            _ => (t - row.length).max(0.0),
        };
        let (mut masses, mut endless) = (vec![1.0; rows.len()], 1.0);
        for _ in 0..20_000 {
            let (mut next, mut next_endless) = (vec![0.0; rows.len()], 0.0);
            for row in rows {
                let terms = || rows.iter().zip(&masses).map(|(at, m)| m * kernel(row, at.length));
                let far = if row.cuts == 2 { endless } else { 0.0 };
                let total = terms().sum::<f64>() + far;
                next.iter_mut().zip(terms()).for_each(|(sum, term)| *sum += term / total);
                next_endless += far / total;
            }
            masses =
                rows.iter().zip(next).map(|(at, n)| (n / (1.0 + rate * at.length)).max(1e-100)).collect();
            endless = (next_endless / rate).max(1e-100);
        }
        let number: f64 = masses.iter().sum();
        let length = rows.iter().zip(&masses).map(|(at, m)| m * at.length).sum::<f64>() + endless;
        (masses.iter().map(|m| m / number).collect(), length / number)
    }

    #[test]
    fn newton_steps_reach_the_limit_of_plain_em() {
        for seed in 0..12 {
            let rows = random_rows(seed, 20);
            let found = npmle(&rows, ALL, Some(3.0), &Job::default()).unwrap();
            let (masses, mean) = plain_em(&rows, 3.0);
            assert!((found.mean / mean - 1.0).abs() < 1e-3);
            let last = rows.iter().rfind(|row| row.cuts < 2).unwrap().length;
            for t in rows.iter().map(|row| row.length).filter(|&t| t < last) {
                let expected: f64 = rows.iter().zip(&masses).filter(|x| x.0.length <= t).map(|x| x.1).sum();
                assert!((found.curve.at(t) - expected).abs() < 1e-3, "seed {seed}");
            }
        }
    }

    #[test]
    fn any_mixture_of_pieces_converges_and_accounts_for_their_number() {
        for seed in 0..3000 {
            let rows = random_rows(seed, [1, 2, 5, 30, 400][seed as usize % 5]);
            let found = npmle(&rows, ALL, None, &Job::default()).unwrap();
            let pieces = found.intensity * (1.0 + found.mean * mean_entry(&rows, 1.0, found.mean));
            assert!((pieces / rows.len() as f64 - 1.0).abs() < 1e-4, "seed {seed}");
            assert!(found.iterations < 300, "seed {seed}: {}", found.iterations);
        }
    }
}
