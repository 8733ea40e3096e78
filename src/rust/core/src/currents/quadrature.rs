//! From cells to nodes. All positions here are in units of σ.
//!
//! For p = 2 the kernel is the inner product of φ(x) and φ(y), and the m-th derivative of φ along a
//! line has norm √(2m − 1)!!. With Gauss's error term, that gives the longest cell on which each
//! rule errs by under 10⁻⁵ of the cell's mass. Other kernels have a cusp or a cliff, where high orders
//! do not help: they take a low order on short cells, which `direct` refines where cells are close.

use super::kernel::Kernel;
use super::nodes::Node;
use crate::geometry::vector::scale;
use crate::geometry::Cell;
use crate::numerics::gauss_legendre;
use std::sync::LazyLock;

/// The shares of a cell's second and third corner, and the weight, of each node.
#[derive(Debug)]
pub struct Rule {
    nodes: Vec<[f64; 3]>,
    /// The longest cell for the Gaussian kernel.
    longest: f64,
}

/// The rules for segments and for triangles, by increasing order.
static RULES: LazyLock<[Vec<Rule>; 2]> = LazyLock::new(|| {
    let gauss = |(n, longest)| Rule {
        nodes: gauss_legendre(n).into_iter().map(|(x, weight)| [x, 0.0, weight]).collect(),
        longest,
    };
    let orbit =
        |a: f64, weight: f64| vec![[a, a, weight], [a, 1.0 - 2.0 * a, weight], [1.0 - 2.0 * a, a, weight]];
    let centroid = |weight: f64| vec![[1.0 / 3.0, 1.0 / 3.0, weight]];
    // Radon's rule of degree 5.
    let radon = |root: f64| orbit((6.0 + root) / 21.0, (155.0 + root) / 1200.0);
    let triangles = vec![
        Rule { nodes: centroid(1.0), longest: 0.0117 },
        Rule { nodes: orbit(1.0 / 6.0, 1.0 / 3.0), longest: 0.137 },
        Rule {
            nodes: [centroid(0.225), radon(15_f64.sqrt()), radon(-(15_f64.sqrt()))].concat(),
            longest: 0.757,
        },
    ];
    [[(1, 0.0117), (2, 0.253), (3, 0.757), (4, 1.367), (6, 2.63)].map(gauss).into(), triangles]
});

impl Rule {
    /// The lowest rule that is better than the midpoint's.
    pub fn low(rank: i32) -> &'static Self {
        &RULES[rank as usize - 1][1]
    }

    /// The nodes on a cell.
    #[inline]
    pub fn on<'a, const D: usize>(&'a self, cell: &'a Cell<D>) -> impl Iterator<Item = Node<D>> + 'a {
        self.nodes.iter().map(|&[u, v, weight]| Node { at: cell.at(u, v), weight: scale(cell.flux, weight) })
    }
}

/// How finely one shape is integrated.
#[derive(Debug, Clone, Copy)]
pub struct Quadrature {
    rules: &'static [Rule],
    /// What the rules' lengths are multiplied by.
    unit: f64,
    /// The largest cell that takes a single node.
    single: f64,
    /// The size down to which close cells are halved.
    pub finest: f64,
}

impl Quadrature {
    /// The quadrature of a shape of this radius. Under a wide kernel a closed shape nearly cancels
    /// itself, so the cells must be small against the shape as well.
    pub fn new(kernel: Kernel, rank: i32, radius: f64) -> Self {
        let rules = &RULES[rank as usize - 1][..];
        if kernel.p == 2.0 {
            let unit = (4.0 * radius).min(1.0);
            return Self { rules, unit, single: unit * rules[0].longest, finest: f64::INFINITY };
        }
        // A large exponent makes a cliff, of width 1/p, at distance 1.
        let cliff = (2.0 / kernel.p).clamp(0.05 * f64::from(rank * rank), 1.0);
        let size = radius.min(1.0);
        let unit = size.min(cliff) * f64::from(rank);
        // The error on a cell's product with itself grows as its size to the power rank + p.
        let finest =
            size * if rank == 1 { 1.1e-4_f64 } else { 5.1e-4 }.powf(1.0 / (f64::from(rank) + kernel.p));
        Self { rules: &rules[..2], unit, single: (unit * rules[0].longest).min(0.31 * finest), finest }
    }

    fn longest(&self) -> f64 {
        self.unit * self.rules[self.rules.len() - 1].longest
    }

    fn rule(&self, size: f64) -> &'static Rule {
        let rules = self.rules;
        if size <= self.single {
            return &rules[0];
        }
        rules[1..].iter().find(|rule| size <= self.unit * rule.longest).unwrap_or(&rules[rules.len() - 1])
    }

    /// Cuts the cells small enough, and gives each its rule.
    pub fn panels<const D: usize>(&self, cells: &[Cell<D>], mut emit: impl FnMut(Cell<D>, &'static Rule)) {
        for cell in cells {
            cell.divide(self.longest(), &mut |panel| emit(panel, self.rule(panel.size())));
        }
    }

    /// About how many nodes the panels of some cells have.
    pub fn node_count<const D: usize>(&self, cells: &[Cell<D>]) -> f64 {
        let count =
            |cell: &Cell<D>| cell.division_count(self.longest()) * self.rule(cell.size()).nodes.len() as f64;
        cells.iter().map(count).sum()
    }
}
