//! Point processes. Each is the restriction of a process on the whole space.

use crate::geometry::vector::{add, advance, distance, lerp, scale, sub, Point};
use crate::geometry::{Frame, Window};
use crate::laws::{LengthLaw, Table};
use crate::pairs::fold_pairs;
use crate::random::{direction, poisson, Random};
use crate::{Job, Result};
use rand::Rng;
use rand_distr::StandardNormal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A model of points. `kappa` is the intensity of parents, or of proposals for the hard core.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum PointModel<const D: usize> {
    /// Independent points of a given intensity.
    Poisson(Table<D>),
    /// This many independent points in the window, which follow a trend.
    Binomial(usize, Table<D>),
    /// A mean of `mu` offspring, with normal offsets of standard deviation `scale`.
    Thomas { kappa: f64, scale: f64, mu: f64 },
    /// A mean of `mu` offspring, uniform in a ball of radius `scale`.
    MaternCluster { kappa: f64, scale: f64, mu: f64 },
    /// Matérn's second rule: the proposals that have no older one within `r`.
    HardCore { kappa: f64, r: f64 },
    /// The two ends of isotropic Poisson segments.
    PairCluster { kappa: f64, length: LengthLaw },
    /// Poisson points, `xi` per unit length, on isotropic Poisson segments.
    SegmentCox { kappa: f64, xi: f64, length: LengthLaw },
}

/// A point, and a label that the consecutive points of one cluster share.
pub(super) type Germ<const D: usize> = (Point<D>, usize);

impl<const D: usize> PointModel<D> {
    /// The stationary Poisson process.
    pub fn poisson(intensity: f64) -> Self {
        Self::Poisson(Table::constant(intensity))
    }

    /// This many uniform points.
    pub fn binomial(n: usize) -> Self {
        Self::Binomial(n, Table::constant(1.0))
    }

    /// One pattern.
    pub fn simulate(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Vec<Point<D>>> {
        super::check_size::<D>(self.size(window), job)?;
        let frame = window.frame();
        let Self::Binomial(n, ref trend) = *self else {
            let germs = self.germs(&frame, random, job)?;
            return Ok(germs.into_iter().map(|(p, _)| p).filter(|&p| window.contains(p)).collect());
        };
        (0..n).map(|_| job.check().and_then(|()| trend.draw(window, random))).collect()
    }

    /// About how many points one pattern takes, those thinned out included.
    pub fn size(&self, window: &Window<D>) -> f64 {
        self.size_in(&window.frame())
    }

    pub(super) fn size_in(&self, frame: &Frame<D>) -> f64 {
        let mean = self.peak() * frame.volume();
        match *self {
            Self::Binomial(n, _) => n as f64,
            Self::HardCore { kappa, r } => kappa * frame.grown(r).volume(),
            Self::SegmentCox { kappa, ref length, .. } => mean + frame.candidates(kappa, length),
            Self::Thomas { mu, .. } | Self::MaternCluster { mu, .. } => mean + mu,
            _ => mean,
        }
    }

    /// The greatest intensity.
    pub(super) fn peak(&self) -> f64 {
        match *self {
            Self::Poisson(ref trend) => trend.peak(),
            Self::Binomial(..) => 0.0,
            Self::Thomas { kappa, mu, .. } | Self::MaternCluster { kappa, mu, .. } => kappa * mu,
            Self::HardCore { kappa, r } => {
                let ball = crate::geometry::vector::ball_volume::<D>(r);
                -(-kappa * ball).exp_m1() / ball
            }
            Self::PairCluster { kappa, .. } => 2.0 * kappa,
            Self::SegmentCox { kappa, xi, ref length } => kappa * xi * length.mean(),
        }
    }

    /// The points in a box.
    pub(super) fn germs(&self, frame: &Frame<D>, random: &mut Random, job: &Job) -> Result<Vec<Germ<D>>> {
        match *self {
            Self::Poisson(ref trend) => thinned(trend, frame, random, job),
            Self::Binomial(n, _) => Ok((0..n).map(|k| (frame.uniform(random), k)).collect()),
            Self::Thomas { kappa, scale, mu } => clusters(kappa, mu, frame, random, job, |random| {
                std::array::from_fn(|_| scale * random.sample::<f64, _>(StandardNormal))
            }),
            Self::MaternCluster { kappa, scale: radius, mu } => {
                clusters(kappa, mu, frame, random, job, |random| {
                    scale(direction(random), radius * random.random::<f64>().powf(1.0 / D as f64))
                })
            }
            Self::HardCore { kappa, r } => hard_core(kappa, r, frame, random, job),
            Self::PairCluster { kappa, ref length } => pairs(kappa, length, frame, random, job),
            Self::SegmentCox { kappa, xi, ref length } => on_segments(kappa, xi, length, frame, random, job),
        }
    }
}

fn thinned<const D: usize>(
    trend: &Table<D>,
    frame: &Frame<D>,
    random: &mut Random,
    job: &Job,
) -> Result<Vec<Germ<D>>> {
    let mut germs = Vec::new();
    for label in 0..poisson(trend.peak() * frame.volume(), random) {
        job.check()?;
        let p = frame.uniform(random);
        germs.extend(trend.keeps(p, random).then_some((p, label)));
    }
    Ok(germs)
}

/// Gives every offspring a uniform age, and finds each cluster through its eldest member in the box.
/// A typical offspring's siblings are again a Poisson cluster, so no parent is too far away to count.
fn clusters<const D: usize>(
    kappa: f64,
    mu: f64,
    frame: &Frame<D>,
    random: &mut Random,
    job: &Job,
    offset: impl Fn(&mut Random) -> Point<D>,
) -> Result<Vec<Germ<D>>> {
    let mut germs = Vec::new();
    for label in 0..poisson(kappa * mu * frame.volume(), random) {
        job.check()?;
        let (eldest, older) = (frame.uniform(random), mu * random.random::<f64>());
        let parent = sub(eldest, offset(random));
        let sibling = |random: &mut Random| Some(add(parent, offset(random))).filter(|&p| frame.contains(p));
        if (0..poisson(older, random)).all(|_| sibling(random).is_none()) {
            germs.push((eldest, label));
            germs
                .extend((0..poisson(mu - older, random)).filter_map(|_| sibling(random)).map(|p| (p, label)));
        }
    }
    Ok(germs)
}

/// The proposals are drawn independently, so their order serves as their age.
fn hard_core<const D: usize>(
    kappa: f64,
    r: f64,
    frame: &Frame<D>,
    random: &mut Random,
    job: &Job,
) -> Result<Vec<Germ<D>>> {
    let proposals = thinned(&Table::constant(kappa), &frame.grown(r), random, job)?;
    let points: Vec<Point<D>> = proposals.iter().map(|germ| germ.0).collect();
    let beaten: Vec<AtomicBool> = points.iter().map(|_| AtomicBool::new(false)).collect();
    fold_pairs(
        &points,
        r,
        &job.nested(),
        || (),
        |_, pair| beaten[pair.i.max(pair.j)].store(true, Relaxed),
        |_, _| (),
    )?;
    Ok(proposals.into_iter().filter(|&(p, k)| frame.contains(p) && !beaten[k].load(Relaxed)).collect())
}

/// A pair with both ends in the box is found from either, so it is kept half of the time.
fn pairs<const D: usize>(
    kappa: f64,
    length: &LengthLaw,
    frame: &Frame<D>,
    random: &mut Random,
    job: &Job,
) -> Result<Vec<Germ<D>>> {
    let mut germs = Vec::new();
    for label in 0..poisson(2.0 * kappa * frame.volume(), random) {
        job.check()?;
        let end = frame.uniform(random);
        let other = advance(end, direction(random), length.draw(random));
        if !frame.contains(other) {
            germs.push((end, label));
        } else if random.random() {
            germs.extend([(end, label), (other, label)]);
        }
    }
    Ok(germs)
}

fn on_segments<const D: usize>(
    kappa: f64,
    xi: f64,
    length: &LengthLaw,
    frame: &Frame<D>,
    random: &mut Random,
    job: &Job,
) -> Result<Vec<Germ<D>>> {
    let mut germs = Vec::new();
    let segment = |length: f64, random: &mut Random, path: &mut Vec<Point<D>>| {
        path.clear();
        path.extend([[0.0; D], scale(direction(random), length)]);
    };
    frame.hitting(kappa, length, random, job, segment, |path, start, random| {
        let (end, label) = (add(start, path[1]), germs.len());
        if let Some([a, b]) = frame.clip(start, end, 0.0).map(|shares| shares.map(|t| lerp(start, end, t))) {
            let points = (0..poisson(xi * distance(a, b), random)).map(|_| lerp(a, b, random.random()));
            germs.extend(points.filter(|&p| frame.contains(p)).map(|p| (p, label)));
        }
    })?;
    Ok(germs)
}
