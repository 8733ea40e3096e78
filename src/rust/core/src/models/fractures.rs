//! Networks of traces that end against older ones.
//!
//! The traces of all sets are laid down in order of age. Each grows from its middle, and may stop at any older one
//! that it meets. An end that is still free may then snap, outwards or inwards, to the nearest older trace on its line.

use super::hitting::shows;
use super::Simulator;
use crate::geometry::vector::{advance, distance, dot, lerp, resize, scale, sub, wedge, Point};
use crate::geometry::{Fibres, Window};
use crate::pairs::SegmentTree;
use crate::random::Random;
use crate::{Job, Result};
use rand::Rng;

/// Which traces are the older.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Age {
    /// Those of the earlier set, and within a set the longer.
    Sets,
    /// The longer.
    Length,
    /// Any, by chance.
    Random,
}

/// Sets of segments that abut each other. They can do so only in the plane.
pub struct Fractures<const D: usize> {
    /// The segments of each set, as they would be if nothing stopped them.
    pub sets: Vec<Box<dyn Simulator<D>>>,
    /// The chance to stop at an older trace, at `own set + sets * older set`.
    pub abut: Vec<f64>,
    /// The chance for a free end to snap to one, in the same layout.
    pub snap: Vec<f64>,
    /// The order in which they form.
    pub age: Age,
    /// How far outside the window the traces still matter.
    pub margin: f64,
}

/// One trace of a network.
#[derive(Debug, Clone, Copy)]
pub struct Trace<const D: usize> {
    /// Its ends.
    pub ends: [Point<D>; 2],
    /// Its set.
    pub set: usize,
    /// The older trace that each end abuts, if any.
    pub hosts: [Option<u32>; 2],
}

/// A network in and around a window.
#[derive(Debug, Clone, Default)]
pub struct Grown<const D: usize> {
    /// The traces, oldest first.
    pub traces: Vec<Trace<D>>,
    /// The places where two of them cross.
    pub crossings: Vec<Point<D>>,
}

impl<const D: usize> Grown<D> {
    /// The traces that show in a window, whole, and their sets.
    pub fn shown(&self, window: &Window<D>) -> (Fibres<D>, Vec<usize>) {
        let (mut fibres, mut sets) = (Fibres::default(), Vec::new());
        for trace in self.traces.iter().filter(|trace| shows(&trace.ends, [0.0; D], window)) {
            fibres.push(&trace.ends);
            sets.push(trace.set);
        }
        (fibres, sets)
    }
}

impl<const D: usize> Fractures<D> {
    fn interacts(&self) -> bool {
        D == 2 && self.abut.iter().chain(&self.snap).any(|&chance| chance > 0.0)
    }

    fn ground(&self, window: &Window<D>) -> Result<Window<D>> {
        let frame = window.frame().grown(if self.interacts() { self.margin } else { 0.0 });
        Window::cuboid(frame.lo, frame.hi)
    }

    /// The traces at their full lengths, oldest first.
    fn lay(&self, ground: &Window<D>, random: &mut Random, job: &Job) -> Result<Vec<Trace<D>>> {
        let mut dated = Vec::new();
        for (set, model) in self.sets.iter().enumerate() {
            for (_, a, b) in model.simulate(ground, random, job)?.edges() {
                let epoch = if self.age == Age::Sets { set } else { 0 };
                let time = if self.age == Age::Random { random.random() } else { -distance(a, b) };
                dated.push((epoch, time, Trace { ends: [a, b], set, hosts: [None; 2] }));
            }
        }
        // Lengths that differ by rounding alone are a tie, which chance breaks.
        for entry in &mut dated {
            entry.1 *= 1.0 + 1e-6 * random.random::<f64>();
        }
        dated.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Ok(dated.into_iter().map(|entry| entry.2).collect())
    }

    /// One network.
    pub fn grow(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Grown<D>> {
        let ground = self.ground(window)?;
        let mut grown = Grown { traces: self.lay(&ground, random, job)?, crossings: Vec::new() };
        if !self.interacts() || grown.traces.is_empty() {
            return Ok(grown);
        }
        // An end snaps by at most half the trace's length.
        let (mut spans, frame) = (Fibres::default(), ground.frame());
        let beyond = if self.snap.iter().any(|&chance| chance > 0.0) { 0.5 } else { 0.0 };
        for &Trace { ends: [a, b], .. } in &grown.traces {
            let (a, b) = (lerp(a, b, -beyond), lerp(a, b, 1.0 + beyond));
            spans.push(&frame.clip(a, b, 0.0).unwrap_or([0.0, 1.0]).map(|t| lerp(a, b, t)));
        }
        let tree = SegmentTree::new(&spans, job)?;
        let (mut near, mut meetings) = (Vec::new(), Vec::new());
        job.begin(grown.traces.len());
        for k in 0..grown.traces.len() {
            job.advance(1)?;
            let ([a, b], set) = (grown.traces[k].ends, grown.traces[k].set);
            let (middle, half) = (lerp(a, b, 0.5), scale(sub(b, a), 0.5));
            tree.near([spans.part(k)[0], spans.part(k)[1]], 0.0, &mut near);
            let older = near.iter().map(|edge| edge.part).take_while(|&other| (other as usize) < k);
            meetings.clear();
            meetings.extend(older.filter_map(|other| {
                Some((meeting(middle, half, grown.traces[other as usize].ends)?, other))
            }));
            meetings.sort_by(|x, y| x.0.abs().total_cmp(&y.0.abs()));
            for (end, side) in [-1.0, 1.0].into_iter().enumerate() {
                let ahead =
                    meetings.iter().map(|&(at, other)| (side * at, other)).filter(|found| found.0 > 0.0);
                let mut takes = |chances: &[f64], other: u32| {
                    random.random::<f64>() < chances[set + self.sets.len() * grown.traces[other as usize].set]
                };
                let stop =
                    ahead.clone().take_while(|found| found.0 < 1.0).find(|found| takes(&self.abut, found.1));
                let stop = stop.or_else(|| {
                    let nearest =
                        ahead.clone().min_by(|x, y| (x.0 - 1.0).abs().total_cmp(&(y.0 - 1.0).abs()));
                    nearest.filter(|found| found.0 < 2.0 && takes(&self.snap, found.1))
                });
                let reach = stop.map_or(1.0, |found| found.0);
                let crossed = ahead.take_while(|found| found.0 < reach);
                grown.crossings.extend(crossed.map(|found| advance(middle, half, side * found.0)));
                grown.traces[k].ends[end] = advance(middle, half, side * reach);
                grown.traces[k].hosts[end] = stop.map(|found| found.1);
            }
        }
        Ok(grown)
    }
}

/// Where the line `middle + t half` meets a segment, as t.
fn meeting<const D: usize>(middle: Point<D>, half: Point<D>, [a, b]: [Point<D>; 2]) -> Option<f64> {
    let [u, v, w]: [Point<2>; 3] = [half, sub(b, a), sub(a, middle)].map(resize);
    let skew = wedge(u, v);
    let parallel = skew * skew < 1e-16 * dot(u, u) * dot(v, v);
    (!parallel && (0.0..=1.0).contains(&(wedge(w, u) / skew))).then(|| wedge(w, v) / skew)
}

impl<const D: usize> Simulator<D> for Fractures<D> {
    fn size(&self, window: &Window<D>) -> f64 {
        self.ground(window)
            .map_or(f64::INFINITY, |ground| self.sets.iter().map(|set| 2.0 * set.size(&ground)).sum())
    }

    fn draw(&self, window: &Window<D>, random: &mut Random, job: &Job) -> Result<Fibres<D>> {
        Ok(self.grow(window, random, job)?.shown(window).0)
    }
}
