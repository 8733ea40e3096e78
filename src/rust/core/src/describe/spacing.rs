//! Ripley's K and the pair correlation of points on lines, of which only some stretches can be seen.

use crate::{Job, Result};

/// What is seen of one line.
#[derive(Debug, Clone, Default)]
pub struct Log {
    /// The points, in order.
    pub positions: Vec<f64>,
    /// The stretches that are seen, in order.
    pub stretches: Vec<[f64; 2]>,
}

/// What to estimate from the pairs.
#[derive(Debug, Clone, Copy)]
pub enum PairSummary {
    /// K, which is 2r by chance.
    K,
    /// The pair correlation, by Epanechnikov's kernel of a half-width. The flag makes up for its part below zero.
    Correlation(f64, bool),
}

/// The length that the stretches share with their shifted copies: a broken line, as its bends and the value and slope
/// after each.
struct Overlap(Vec<[f64; 3]>);

impl Overlap {
    fn new(logs: &[Log], reach: f64, job: &Job) -> Result<Self> {
        let mut bends = Vec::new();
        for stretches in logs.iter().map(|log| &log.stretches) {
            for (k, a) in stretches.iter().enumerate() {
                job.check()?;
                for b in stretches[k..].iter().take_while(|b| b[0] - a[1] <= reach) {
                    let changes =
                        [(b[0] - a[1], 1.0), (b[0] - a[0], -1.0), (b[1] - a[1], -1.0), (b[1] - a[0], 1.0)];
                    bends.extend(changes.map(|(at, change)| [at, 0.0, change]));
                }
            }
        }
        bends.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for k in 1..bends.len() {
            let ([from, value, slope], [at, _, change]) = (bends[k - 1], bends[k]);
            bends[k] = [at, value + slope * (at - from), slope + change];
        }
        Ok(Self(bends))
    }

    fn at(&self, shift: f64) -> f64 {
        let before = self.0.partition_point(|bend| bend[0] <= shift).checked_sub(1);
        before.map_or(0.0, |k| self.0[k][1] + self.0[k][2] * (shift - self.0[k][0]))
    }
}

/// The estimate at increasing distances `r`, from the pairs within each line and the intensity of all. With
/// `translate`, each pair makes up for those at its distance that the ends and the gaps hide.
pub fn line_pairs(
    logs: &[Log],
    r: &[f64],
    summary: PairSummary,
    translate: bool,
    job: &Job,
) -> Result<Vec<f64>> {
    let length: f64 = logs.iter().flat_map(|log| &log.stretches).map(|s| s[1] - s[0]).sum();
    let count = logs.iter().map(|log| log.positions.len()).sum::<usize>() as f64;
    let (rounding, width) =
        (1e-10 * length, if let PairSummary::Correlation(h, _) = summary { h } else { 0.0 });
    let reach = r.last().unwrap_or(&0.0) + width + rounding;
    let (overlap, mut sums) = (Overlap::new(logs, reach, job)?, vec![0.0; r.len() + 1]);
    for positions in logs.iter().map(|log| &log.positions) {
        for (k, a) in positions.iter().enumerate() {
            job.check()?;
            for d in positions[k + 1..].iter().map(|b| b - a).take_while(|&d| d <= reach) {
                let seen = if translate { overlap.at(d) } else { length };
                // Points on the very ends of a line are a pair that no shift of it could show.
                let weight = if seen > rounding { 1.0 / seen } else { 0.0 };
                let first = r.partition_point(|&r| r < d - width - rounding);
                if width == 0.0 {
                    sums[first] += 2.0 * weight;
                }
                for k in (first..r.len()).take_while(|&k| width > 0.0 && r[k] < d + width) {
                    sums[k] += weight * 0.75 * (1.0 - ((r[k] - d) / width).powi(2)).max(0.0) / width;
                }
            }
        }
    }
    let (factor, mut total) = (length * length / (count * (count - 1.0)), 0.0);
    let estimate = |(r, sum): (&f64, f64)| {
        total += sum;
        factor
            * match summary {
                PairSummary::K => total,
                PairSummary::Correlation(_, false) => sum,
                PairSummary::Correlation(h, true) => {
                    let t = (r / h).min(1.0);
                    sum / (0.5 + 0.75 * t - 0.25 * t * t * t)
                }
            }
    };
    Ok(r.iter().zip(sums).map(estimate).collect())
}
