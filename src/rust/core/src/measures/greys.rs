//! The grey values of a polished section: their smoothing and levelling, and the thresholds that are worth a try.

use crate::numerics::solve_positive;
use crate::{Job, Result};

/// Grey values with x running fastest. NaN is outside the specimen.
#[derive(Debug, Clone)]
pub(super) struct Greys {
    pub values: Vec<f64>,
    pub size: [usize; 2],
}

/// The value below which a share of some lie; 0 if there are none.
pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let rank = (share * values.len() as f64) as usize;
    if rank < values.len() {
        *values.select_nth_unstable_by(rank, f64::total_cmp).1
    } else {
        0.0
    }
}

impl Greys {
    /// The pixels left and right of one, below it and above it.
    #[inline]
    pub fn beside(&self, k: usize) -> [Option<usize>; 4] {
        let (x, width) = (k % self.size[0], self.size[0]);
        let above = Some(k + width).filter(|&next| next < self.values.len());
        [(x > 0).then(|| k - 1), (x + 1 < width).then_some(k + 1), k.checked_sub(width), above]
    }

    /// Some pixels from all over the specimen.
    fn sample(&self) -> impl Iterator<Item = usize> + '_ {
        let step = (self.values.len() as f64 / 300_007.0).max(1.0);
        let places = (0..).map(move |k| (f64::from(k) * step) as usize);
        places.take_while(|&k| k < self.values.len()).filter(|&k| !self.values[k].is_nan())
    }

    /// The standard deviation of the noise, from the differences between neighbours.
    pub fn noise(&self) -> f64 {
        let steps =
            self.sample().filter_map(|k| Some((self.values[self.beside(k)[1]?] - self.values[k]).abs()));
        1.05 * quantile(steps.filter(|step| !step.is_nan()).collect(), 0.5)
    }

    /// Smooths along each axis with the weights 1, 2, 1.
    pub fn smooth(&mut self, job: &Job) -> Result<()> {
        for axis in [0, 2] {
            job.check()?;
            let mean = |(k, &own): (usize, &f64)| {
                let near = |side: usize| self.beside(k)[side].map(|k| self.values[k]).filter(|x| !x.is_nan());
                0.5 * own + 0.25 * (near(axis).unwrap_or(own) + near(axis + 1).unwrap_or(own))
            };
            self.values = self.values.iter().enumerate().map(mean).collect();
        }
        Ok(())
    }

    /// Takes off the quadratic surface of uneven light. It is fitted to the small differences between nearby pixels,
    /// which lie in one phase, so that it does not matter where the fibres are.
    pub fn level(&mut self) {
        const LAG: usize = 5;
        let [width, height] = self.size;
        let terms = |k: usize| {
            let [x, y] = [(k % width) as f64 / width as f64 - 0.5, (k / width) as f64 / height as f64 - 0.5];
            [x, y, x * x, x * y, y * y]
        };
        let across = self.sample().filter(|k| k % width + LAG < width).map(|k| [k, k + LAG]);
        let upwards = self.sample().filter(|k| k / width + LAG < height).map(|k| [k, k + LAG * width]);
        let step = |[a, b]: [usize; 2]| self.values[b] - self.values[a];
        let pairs: Vec<_> = across.chain(upwards).filter(|&pair| !step(pair).is_nan()).collect();
        let sizes = || pairs.iter().map(|&pair| step(pair).abs()).collect();
        let most = (10.0 * quantile(sizes(), 0.25)).max(0.04 * quantile(sizes(), 0.999));
        let (mut normal, mut right) = ([0.0; 25], [0.0; 5]);
        for &pair in pairs.iter().filter(|&&pair| step(pair).abs() <= most) {
            let [from, to] = pair.map(terms);
            let change: [f64; 5] = std::array::from_fn(|k| to[k] - from[k]);
            (0..25).for_each(|k| normal[k] += change[k / 5] * change[k % 5]);
            (0..5).for_each(|k| right[k] += change[k] * step(pair));
        }
        if let Some(light) = solve_positive(&normal, &right) {
            for (k, value) in self.values.iter_mut().enumerate() {
                *value -= terms(k).iter().zip(&light).map(|(term, factor)| term * factor).sum::<f64>();
            }
        }
    }

    /// Thresholds for bright fibres (`sign` 1) or dark ones (-1). Otsu's rule splits all values, and then again those
    /// on the fibres' side, in case there are more phases. Each lies between its two classes, whose medians
    /// must be over `least` apart.
    pub fn thresholds(&self, sign: f64, least: f64) -> Vec<f64> {
        let mut sorted: Vec<f64> = self.sample().map(|k| sign * self.values[k]).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let (mut rest, mut found) = (&sorted[..], Vec::new());
        for _ in 0..4 {
            let Some(split) = otsu(rest) else { break };
            let [low, high] = [rest[split / 2], rest[(split + rest.len()) / 2]];
            if high - low > least && high - low > 0.1 * (high - sorted[sorted.len() / 20]) {
                // Where a phase is thin, blur keeps most of it from its own grey value.
                let [lowest, highest] = [rest[split / 8], rest[rest.len() - 1 - (rest.len() - split) / 8]];
                let margin = (0.25 * (high - low)).max(0.5 * least);
                found.push(sign * (0.5 * (lowest + highest)).max(low + margin).min(high - margin));
            }
            rest = &rest[split..];
        }
        found
    }
}

/// How many of some sorted values form the lower class, when the two differ most.
fn otsu(sorted: &[f64]) -> Option<usize> {
    let (count, mut below, mut best) = (sorted.len() as f64, 0.0, (0.0, None));
    let mean = sorted.iter().sum::<f64>() / count;
    for k in 1..sorted.len() {
        below += sorted[k - 1] - mean;
        let between = below * below / (k as f64 * (count - k as f64));
        if sorted[k] > sorted[k - 1] && between > best.0 {
            best = (between, Some(k));
        }
    }
    best.1
}
