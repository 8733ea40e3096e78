//! Models of points and fibres: their simulators, and their formulae.

mod contacts;
mod field;
mod formulae;
mod fractures;
mod germ_grain;
mod hitting;
mod packing;
mod points;
mod rods;
mod shape;
mod steered;
mod stit;

pub(crate) use contacts::{Capsule, Contacts, Touch};
pub use formulae::SecondOrder;
pub use fractures::{Age, Fractures, Grown, Trace};
pub use germ_grain::{Dependence, GermGrain};
pub(crate) use hitting::shows;
pub use packing::{Bounds, Content, Packed, Packing};
pub use points::PointModel;
pub use rods::Rods;
pub use shape::Shape;
pub use steered::Steered;

use crate::error::short;
use crate::geometry::vector::{advance, Point};
use crate::geometry::{clip, Fibres, Window};
use crate::laws::DirectionLaw;
use crate::random::{poisson, Random};
use crate::{Error, Job, Result};

/// The most points or vertices that one call may be expected to draw.
pub const MAX_SIZE: f64 = 1e8;

/// Refuses a simulation of more than [`MAX_SIZE`] points or vertices, or of more than fit in memory.
pub fn check_size<const D: usize>(size: f64, job: &Job) -> Result<()> {
    if size <= MAX_SIZE {
        let remedy = "Lower the intensity or `nsim`, or use a smaller `window`.";
        return job.check_memory(size * Fibres::<D>::BYTES_PER_VERTEX, "The simulation", remedy);
    }
    Err(Error::limit(format!(
        "The simulation would draw about {} points or vertices, and the limit is {}. Lower the intensity or \
         `nsim`, or use a smaller `window`; check that model and window have the same unit of length.",
        short(size.min(f64::MAX)),
        short(MAX_SIZE)
    )))
}

/// Anything that draws patterns of fibres.
///
/// ```
/// use fibrestat_core::geometry::Window;
/// use fibrestat_core::laws::DirectionLaw;
/// use fibrestat_core::models::{FibreModel, Simulator};
/// use fibrestat_core::{random::stream, Job};
///
/// let lines = FibreModel::Lines { density: 500.0, direction: DirectionLaw::Uniform };
/// let pattern = lines.simulate(&Window::cuboid([0.0; 2], [1.0; 2])?, &mut stream(1, 0), &Job::default())?;
/// assert!((pattern.total_length() / 500.0 - 1.0).abs() < 0.2);
/// # Ok::<(), fibrestat_core::Error>(())
/// ```
pub trait Simulator<const D: usize>: Sync + Send {
    /// About how many vertices one pattern takes.
    fn size(&self, window: &Window<D>) -> f64;

    /// One pattern, whose size has been checked.
    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>>;

    /// One pattern, unless it would be too large.
    fn simulate(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        check_size::<D>(self.size(window), job)?;
        self.draw(window, random, job)
    }
}

/// A model of fibres. `density` is the length per unit area or volume.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum FibreModel<const D: usize> {
    /// Whole fibres on germs.
    GermGrain(Box<GermGrain<D>>),
    /// Poisson lines, clipped to the window.
    Lines { density: f64, direction: DirectionLaw<D> },
    /// The I-segments of a planar STIT tessellation, clipped to the window.
    Stit { density: f64, direction: DirectionLaw<D> },
}

impl<const D: usize> Simulator<D> for FibreModel<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        let frame = window.frame();
        match self {
            Self::GermGrain(model) => model.size(window),
            Self::Lines { density, .. } => 2.0 * density * frame.exposure(),
            Self::Stit { density, .. } => {
                2.0 * density * (frame.exposure() + density * frame.volume() / std::f64::consts::PI)
            }
        }
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let visible = |fibres: &Fibres<D>| Ok(clip(fibres, window, job)?.fibres.tidy().0);
        match self {
            Self::GermGrain(model) => model.simulate(window, random, job),
            Self::Lines { density, direction } => visible(&lines(*density, direction, window, random, job)?),
            Self::Stit { .. } if D != 2 => {
                Err(Error::input("A STIT model is planar. Give an owin as `window`."))
            }
            Self::Stit { density, direction } => {
                let chords = stit::divide(*density, direction, window, random, job, |_| ())?;
                match window.fills_frame() {
                    true => Ok(chords),
                    false => visible(&chords),
                }
            }
        }
    }
}

impl<const D: usize> FibreModel<D> {
    /// The cells, as open rings in the window's bounding box, of the STIT tessellation that
    /// [`Simulator::simulate`] makes from the same random numbers.
    pub fn cells(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        let (Self::Stit { density, direction }, 2) = (self, D) else {
            return Err(Error::input("Only a planar STIT model has `cells`."));
        };
        check_size::<D>(self.size(window), job)?;
        let mut cells = Fibres::default();
        stit::divide(*density, direction, window, random, job, |ring| cells.push(&ring.collect::<Vec<_>>()))?;
        Ok(cells)
    }
}

/// Each line from where it enters the bounding box to well beyond it.
fn lines<const D: usize>(
    density: f64,
    direction: &DirectionLaw<D>,
    window: &Window<D>,
    random: &mut Random,
    job: &Job,
) -> Result<Fibres<D>> {
    let (frame, mut lines) = (window.frame(), Fibres::default());
    for _ in 0..poisson(density * frame.exposure(), random) {
        job.check()?;
        let along: Point<D> = direction.draw(random);
        if let Some(entry) = frame.entry(along, random) {
            lines.push(&[entry, advance(entry, along, 2.0 * frame.diagonal())]);
        }
    }
    Ok(lines)
}
