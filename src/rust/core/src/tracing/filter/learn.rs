//! Fitting the network's weights to examples.

use super::maps::Maps;
use super::network::Network;
use crate::job::reduce_in_order;
use crate::random::{stream, Random};
use crate::{Job, Result};

/// Some input, and for each pixel how far it is on a centre line: from 0 to 1, or NaN if nobody knows.
pub struct Example {
    pub input: Maps,
    pub truth: Vec<f32>,
}

/// How far a pixel at some distance from the axis of a fibre is on its centre line.
pub fn on_centre(distance: f64, width: f64) -> f32 {
    (1.7 + width / 14.0 - distance).clamp(0.0, 1.0) as f32
}

/// The probability that has some log odds.
#[inline]
pub fn chance(odds: f32) -> f32 {
    1.0 / (1.0 + (-odds.clamp(-20.0, 20.0)).exp())
}

impl Example {
    /// Cross-entropy plus Dice's loss, by which a lone line counts as much as a crowd, and the slopes of that sum.
    pub fn loss(&self, odds: &Maps) -> (f64, Maps) {
        /// The pixels that are taken as agreed, so that Dice's share is steady where there are no lines.
        const AGREED: f32 = 60.0;
        let (size, weight) = (odds.size, 5.0 / self.truth.len() as f32);
        let chances: Vec<f32> = (0..size[1]).flat_map(|y| odds.row(0, y)).map(|&odds| chance(odds)).collect();
        let (mut both, mut either, mut entropy) = (f64::from(AGREED), f64::from(AGREED), 0.0);
        for (&p, &t) in chances.iter().zip(&self.truth).filter(|(_, t)| !t.is_nan()) {
            both += f64::from(2.0 * p * t);
            either += f64::from(p * p + t * t);
            entropy -=
                f64::from((1.0 - t) * (1.0 - p).max(1e-9).ln() + if t > 0.0 { t * p.ln() } else { 0.0 });
        }
        let (mut slopes, dice) = (Maps::new(1, size), (both / either) as f32);
        for (y, (chances, truth)) in chances.chunks(size[0]).zip(self.truth.chunks(size[0])).enumerate() {
            for ((slope, &p), &t) in slopes.row_mut(0, y).iter_mut().zip(chances).zip(truth) {
                let own = weight * (p - t) + 2.0 * (dice * p - t) / either as f32 * p * (1.0 - p);
                *slope = if t.is_nan() { 0.0 } else { own };
            }
        }
        (f64::from(weight) * entropy + 1.0 - both / either, slopes)
    }
}

/// How long and how fast to learn.
#[derive(Debug, Clone, Copy)]
pub struct Course {
    pub steps: usize,
    /// The examples of each step.
    pub batch: usize,
    /// The greatest rate. It rises to this at the start, and then falls to zero.
    pub rate: f32,
    pub seed: u64,
}

/// Runs Adam (Kingma and Ba 2015) on examples that `draw` makes, and returns the loss at each step. Each example has
/// its own random numbers, so threads change nothing. The job advances by one for each step.
pub fn learn(
    network: &mut Network,
    draw: &(dyn Fn(&mut Random) -> Example + Sync),
    course: Course,
    job: &Job,
) -> Result<Vec<f64>> {
    let (mut moments, mut losses) = (vec![[0.0f32; 2]; network.weights.len()], Vec::new());
    let (mut decays, mut usual_norm) = ([1.0f32; 2], f32::INFINITY);
    for step in 0..course.steps {
        let one = |k: usize| {
            let example = draw(&mut stream(course.seed, (step * course.batch + k) as u64));
            Ok(network.gradient(&example.input, &|odds| example.loss(odds), job.simd))
        };
        let (loss, gradient) = reduce_in_order(course.batch, &one, &|sum: &mut (f64, Vec<f32>), part| {
            sum.0 += part.0;
            sum.1.iter_mut().zip(part.1).for_each(|(sum, x)| *sum += x);
        })?;
        // One odd batch must not undo the others.
        let norm = gradient.iter().map(|g| g * g).sum::<f32>().sqrt().max(1e-12);
        let allowed = norm.min(1.5 * usual_norm);
        usual_norm = if step == 0 { norm } else { 0.95 * usual_norm + 0.05 * allowed };
        let done = (step as f32 + 0.5) / course.steps as f32;
        let rate = course.rate * (done / 0.03).min(1.0).min((1.0 - done) / 0.7);
        decays = [0.9 * decays[0], 0.99 * decays[1]];
        for ((weight, [mean, square]), slope) in network.weights.iter_mut().zip(&mut moments).zip(gradient) {
            let slope = slope * allowed / norm;
            *mean = 0.9 * *mean + 0.1 * slope;
            *square = 0.99 * *square + 0.01 * slope * slope;
            let change = *mean / (1.0 - decays[0]) / ((*square / (1.0 - decays[1])).sqrt() + 1e-8);
            *weight -= rate * (change + 0.02 * *weight);
        }
        losses.push(loss / course.batch as f64);
        job.advance(1)?;
    }
    Ok(losses)
}
