//! The currents distance, by the faster of two methods for each shape.

use super::direct::Cloud;
use super::expansion::{order_for, term_count, Terms, Vector};
use super::kernel::Kernel;
use super::quadrature::Quadrature;
use crate::error::short;
use crate::geometry::vector::{distance, scale, sub, Point};
use crate::geometry::Cell;
use crate::geometry::{Centre, Extent, Shapes};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// The most numbers in the vectors of all shapes together: 600 MB.
const MAX_VALUES: usize = 150_000_000;

/// The most nodes on one shape, beyond the seven that each of its cells may need under any kernel.
const MAX_NODES: f64 = 2e6;

/// The most memory for the nodes of all shapes together.
const MAX_BYTES: f64 = 4e9;

/// How the inner products are computed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// The cheaper way for each shape.
    Auto,
    /// By the expansion, or not at all.
    Expansion,
    /// By double sums.
    Direct,
}

/// The settings of a currents distance.
#[derive(Debug, Clone, Copy)]
pub struct Metric {
    /// The width of the kernel. By default twice the median radius of gyration, to three digits.
    pub sigma: Option<f64>,
    /// The exponent of the kernel.
    pub p: f64,
    /// Whether a shape differs from its reverse.
    pub oriented: bool,
    /// The point of each shape that is moved to the origin.
    pub centre: Centre,
    /// How to compute.
    pub method: Method,
}

/// A shape that is to be compared, and the point of it that goes to the origin.
#[derive(Debug, Clone, Copy)]
pub(super) struct Placed<const D: usize> {
    pub shape: usize,
    pub extent: Extent<D>,
    pub origin: Point<D>,
}

impl<const D: usize> Placed<D> {
    pub fn all(shapes: &Shapes<D>, centre: Centre, job: &Job) -> Result<Vec<Self>> {
        let extents = shapes.extents(job)?;
        let origins = shapes.centres(centre, &extents, job)?;
        let pairs = extents.into_iter().zip(origins).enumerate();
        Ok(pairs.map(|(shape, (extent, origin))| Self { shape, extent, origin }).collect())
    }
}

impl Metric {
    /// The given width of the kernel, or the default for these shapes.
    pub(super) fn sigma_for<const D: usize>(&self, placed: &[Placed<D>]) -> f64 {
        self.sigma.unwrap_or_else(|| {
            let mut radii: Vec<f64> = placed.iter().map(|placed| placed.extent.gyration).collect();
            radii.sort_by(f64::total_cmp);
            let width = radii.get(radii.len() / 2).map_or(1.0, |median| 2.0 * median);
            format!("{width:.2e}").parse().unwrap_or(width)
        })
    }
}

/// One shape in the forms that its distances need, each with its squared norm.
#[derive(Debug)]
struct Current<const D: usize> {
    vector: Option<(Vector, f64)>,
    cloud: Option<(Cloud<D>, f64)>,
}

/// Shapes that are ready to be compared.
#[derive(Debug)]
pub struct Currents<const D: usize> {
    currents: Vec<Current<D>>,
    kernel: Kernel,
    oriented: bool,
    /// The mass in which the nodes' weights are measured.
    unit: f64,
    /// The width of the kernel.
    pub sigma: f64,
}

impl<const D: usize> Currents<D> {
    /// Prepares all shapes for [`Self::all_distances`].
    pub fn new(shapes: &Shapes<D>, metric: &Metric, job: &Job) -> Result<Self> {
        let placed = Placed::all(shapes, metric.centre, job)?;
        Self::prepare(shapes, &placed, metric, metric.sigma_for(&placed), 0.5 * placed.len() as f64, job)
    }

    /// Prepares some shapes, with about `uses` distances to be computed for each.
    pub(super) fn prepare(
        shapes: &Shapes<D>,
        placed: &[Placed<D>],
        metric: &Metric,
        sigma: f64,
        uses: f64,
        job: &Job,
    ) -> Result<Self> {
        let kernel = Kernel { p: metric.p };
        let unit = placed.iter().map(|placed| placed.extent.mass).fold(f64::MIN_POSITIVE, f64::max);
        let scaled = |placed: &Placed<D>| {
            let mut cells = shapes.cells(placed.shape, 1e-6 * placed.extent.radius.min(sigma));
            for cell in &mut cells {
                cell.corners = cell.corners.map(|p| scale(sub(p, placed.origin), 1.0 / sigma));
                cell.flux = scale(cell.flux, 1.0 / unit);
            }
            let rank = cells.first().map_or(1, |cell| cell.rank);
            (cells, Quadrature::new(kernel, rank, (placed.extent.radius / sigma).max(1e-150)))
        };
        let plan = |placed: &Placed<D>| {
            job.check()?;
            let (cells, quadrature) = scaled(placed);
            Plan::new(&cells, quadrature, placed.extent.radius / sigma, metric, uses)
                .ok_or_else(|| too_narrow(sigma, placed))
        };
        // Collected in two steps, so that the first bad shape is named whatever the threads do.
        let plans: Vec<Result<Plan>> = placed.par_iter().map(plan).collect();
        let mut plans = plans.into_iter().collect::<Result<Vec<_>>>()?;
        let direct = fit_in_memory::<D>(&mut plans, metric.method)?;
        let bytes = |plan: &Plan| {
            let vector = plan.order.map_or(0, |order| 4 * D * term_count::<D>(order));
            vector as f64 + if direct { Cloud::<D>::BYTES_PER_NODE * plan.nodes } else { 0.0 }
        };
        let remedy = "Use a larger `sigma`, or fewer shapes.";
        job.check_memory(plans.iter().map(bytes).sum(), "Integrating these shapes", remedy)?;
        let terms = Terms::<D>::new(plans.iter().filter_map(|plan| plan.order).max().unwrap_or(0));
        let current = |(placed, plan): (&Placed<D>, &Plan)| {
            let (cells, quadrature) = scaled(placed);
            let vector = plan.order.map(|order| {
                let mut nodes = Vec::new();
                quadrature.panels(&cells, |panel, rule| nodes.extend(rule.on(&panel)));
                terms.vector(&nodes, order, job).map(|vector| (vector.energy(), vector))
            });
            let cloud = direct.then(|| Cloud::new(&cells, quadrature)).map(|c| (c.inner(&c, kernel, job), c));
            let vector = vector.transpose()?.map(|(energy, vector)| (vector, energy));
            job.advance(1).map(|()| Current { vector, cloud: cloud.map(|(energy, cloud)| (cloud, energy)) })
        };
        job.begin(placed.len());
        let currents = placed.par_iter().zip(&plans).map(current).collect::<Result<_>>()?;
        Ok(Self { currents, kernel, oriented: metric.oriented, unit, sigma })
    }

    /// The number of shapes that have a vector.
    pub fn expanded(&self) -> usize {
        self.currents.iter().filter(|current| current.vector.is_some()).count()
    }

    /// The largest length or area of a shape.
    pub fn largest_mass(&self) -> f64 {
        self.unit
    }

    /// The distance between two shapes. Once the job is cancelled the value means nothing.
    pub fn distance(&self, i: usize, j: usize, job: &Job) -> f64 {
        let (a, b) = (&self.currents[i.min(j)], &self.currents[i.max(j)]);
        let ([minus, plus], energy) = match (&a.vector, &b.vector, &a.cloud, &b.cloud) {
            (Some(a), Some(b), ..) => (a.0.squared_distances(&b.0), a.1 + b.1),
            (_, _, Some(a), Some(b)) => {
                let twice = 2.0 * a.0.inner(&b.0, self.kernel, job);
                ([a.1 + b.1 - twice, a.1 + b.1 + twice], a.1 + b.1)
            }
            _ => unreachable!("all shapes have clouds if one has no vector"),
        };
        let squared = if self.oriented { minus } else { minus.min(plus) };
        // Copies of one shape differ by rounding, and must count at s = 0. For p > 2 squares can be negative.
        if squared > 1e-12 * energy.abs() {
            self.unit * squared.sqrt()
        } else {
            0.0
        }
    }

    /// The distances among the first `count` shapes, in the order of R's `dist`, which `out` must fit.
    pub fn all_distances(&self, count: usize, mut out: &mut [f64], job: &Job) -> Result<()> {
        job.begin(out.len());
        let mut rows = Vec::with_capacity(count);
        for i in 0..count {
            let (row, rest) = out.split_at_mut(count - 1 - i);
            rows.push((i, row));
            out = rest;
        }
        // Several rows share each pass over the other shapes, which saves trips to memory.
        rows.par_chunks_mut((count / 64).clamp(1, 16)).with_max_len(1).try_for_each(|rows| {
            (rows[0].0 + 1..count).try_for_each(|j| {
                let before = rows.partition_point(|row| row.0 < j);
                rows[..before].iter_mut().for_each(|(i, row)| row[j - *i - 1] = self.distance(*i, j, job));
                job.advance(before)
            })
        })
    }
}

/// The cost of a shape, and the order of its expansion if it gets one.
struct Plan {
    nodes: f64,
    order: Option<usize>,
}

impl Plan {
    /// `None` if the shape needs too many nodes.
    fn new<const D: usize>(
        cells: &[Cell<D>],
        quadrature: Quadrature,
        size: f64,
        metric: &Metric,
        uses: f64,
    ) -> Option<Self> {
        let nodes = quadrature.node_count(cells);
        let radius =
            cells.iter().flat_map(|cell| cell.corners).map(|p| distance(p, [0.0; D])).fold(0.0, f64::max);
        // Rough counts of processor cycles.
        let cheaper = |&order: &usize| {
            (D * term_count::<D>(order)) as f64 * (0.5 * nodes + 0.3 * uses)
                < (4.0 * nodes * (nodes + 8.0) + 300.0) * (uses + 1.0)
        };
        let order = match metric.method {
            _ if metric.p != 2.0 => None,
            Method::Direct => None,
            Method::Expansion => order_for::<D>(radius, size),
            Method::Auto => order_for::<D>(radius, size).filter(cheaper),
        };
        (nodes <= MAX_NODES + 7.0 * cells.len() as f64 && radius.max(size) < 1e100)
            .then_some(Self { nodes, order })
    }
}

/// Drops the longest vectors until the rest fit. Returns whether any shape is left without one.
fn fit_in_memory<const D: usize>(plans: &mut [Plan], method: Method) -> Result<bool> {
    let mut orders: Vec<usize> = plans.iter().filter_map(|plan| plan.order).collect();
    orders.sort_unstable();
    let mut values = 0;
    let too_long = orders.into_iter().find(|&order| {
        values += D * term_count::<D>(order);
        values > MAX_VALUES
    });
    for plan in plans.iter_mut() {
        plan.order = plan.order.filter(|&order| too_long.is_none_or(|limit| order < limit));
    }
    let direct = plans.iter().any(|plan| plan.order.is_none());
    if direct && method == Method::Expansion {
        return Err(Error::limit(
            "The expansion needs p = 2, and a `sigma` that is not small against the shapes. Use method = \"auto\".",
        ));
    }
    let bytes = Cloud::<D>::BYTES_PER_NODE * plans.iter().map(|plan| plan.nodes).sum::<f64>();
    if direct && bytes > MAX_BYTES {
        return Err(Error::limit(format!(
            "Integrating these shapes would take {} GB, and the limit is {} GB. Use p = 2 and a larger `sigma`, \
             or fewer shapes.",
            short(bytes / 1e9),
            MAX_BYTES / 1e9
        )));
    }
    Ok(direct)
}

fn too_narrow<const D: usize>(sigma: f64, placed: &Placed<D>) -> Error {
    Error::limit(format!(
        "A `sigma` of {} is too small for shape number {}, whose radius is {}: it would need more than {} nodes. \
         Give a larger `sigma`, in the units of the coordinates.",
        short(sigma),
        placed.shape + 1,
        short(placed.extent.radius),
        short(MAX_NODES)
    ))
}
