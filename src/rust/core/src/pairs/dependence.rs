//! Whether neighbours are alike, and what that does to the variance of a sum.
//!
//! Every estimate is, to first order, a sum of scores over units. If those are independent, its variance is the sum of
//! their squares. Otherwise the products of the scores within a block count too.

use super::blocks::{occupancy, Blocks, Tiling};
use crate::{Job, Result};
use ndarray::{Array2, ArrayView2, Axis};

/// The standard deviations by which the products must stand out at some size of block.
pub const CLEAR: f64 = 2.5;
/// And the share that they must add to the variance.
const NOTABLE: f64 = 0.1;
const MOST_HALVINGS: usize = 7;

/// The covariance of the sums of some scores, where neighbours are alike.
#[derive(Debug, Clone)]
pub struct Dependence {
    /// It has the `shortfall` in it.
    pub covariance: Array2<f64>,
    /// Its trace, over that for independent units.
    pub inflation: f64,
    /// The factor by which the variance between blocks falls short, since their edges split clusters.
    pub shortfall: f64,
}

/// Tilings by the blocks, and by blocks of half their side, a quarter and so on.
pub struct Ladder<'a> {
    blocks: &'a Blocks,
    rungs: Vec<Vec<Tiling>>,
}

impl Blocks {
    /// The tilings that [`Ladder::dependence`] needs. They end where few units share a block.
    pub fn ladder(&self, job: &Job) -> Result<Ladder<'_>> {
        let (count, mut rungs) = (self.places.len(), Vec::new());
        // The nodes must tell a block's size more exactly than its units do.
        let fewest_nodes = 8.0 * (8.0 * count as f64 / self.nodes.len() as f64).max(1.0).powi(2);
        for halvings in 0..=MOST_HALVINGS {
            let side = self.side * 0.5_f64.powi(halvings as i32);
            let tilings =
                if halvings == 0 { (400_000 / count).clamp(4, 16) } else { (100_000 / count).clamp(1, 4) };
            let tilings = (0..tilings).map(|number| job.check().map(|()| self.numbered(side, number)));
            let tilings = tilings.collect::<Result<Vec<_>>>()?;
            let Tiling { units, nodes, count } = &tilings[0];
            let sparse = occupancy(units, *count) < 1.2 || occupancy(nodes, *count) < fewest_nodes;
            if halvings > 2 && sparse {
                break;
            }
            rungs.push(tilings);
        }
        Ok(Ladder { blocks: self, rungs })
    }
}

impl Ladder<'_> {
    /// The `scores` have a row for each unit. What a column adds up to is expected to be evenly spread over the
    /// ground. The result is `None` unless the blocks were asked for, or the likeness reaches so many standard
    /// `deviations`. The columns are judged together, by their inner products.
    pub fn dependence(
        &self,
        scores: ArrayView2<f64>,
        deviations: f64,
        job: &Job,
    ) -> Result<Option<Dependence>> {
        let own = scores.t().dot(&scores);
        let squares = own.diag().sum();
        if !(squares > 0.0 && squares.is_finite()) {
            return Ok(None);
        }
        let scores = &scores.as_standard_layout() / squares.sqrt();
        // Independent columns share out the variance of an inner product.
        let unevenness = own.mapv(|x| (x / squares).powi(2)).sum();
        let likeness = self.rungs.iter().map(|rung| job.check().map(|()| self.likeness(rung, &scores)));
        let likeness = likeness.collect::<Result<Vec<_>>>()?;
        let stands_out = |&[products, variance]: &[f64; 2]| {
            products > NOTABLE && products > deviations * (unevenness * variance).max(0.0).sqrt()
        };
        if !self.blocks.given && !likeness.iter().any(stands_out) {
            return Ok(None);
        }
        let covariance = self.between(scores.view());
        let between: f64 = covariance.diag().sum();
        let mut shortfall = shortfall(likeness[1][0], likeness[2][0]);
        if !self.blocks.given {
            // A few large blocks may by chance show less than the many small ones have proved.
            let proved = likeness.iter().skip(1).map(|rung| 1.0 + rung[0]).fold(1.0, f64::max);
            shortfall = shortfall.max(proved / between.max(1e-6));
        }
        Ok(Some(Dependence {
            covariance: covariance * (shortfall * squares),
            inflation: between * shortfall,
            shortfall,
        }))
    }

    /// The covariance that the blocks show. It allows for their totals being estimated, but has no shortfall in it.
    pub fn between(&self, scores: ArrayView2<f64>) -> Array2<f64> {
        let (effective, scores) = (self.blocks.effective, scores.as_standard_layout().into_owned());
        let weight = effective / (effective - 1.0) / self.rungs[0].len() as f64;
        let mut covariance = Array2::zeros((scores.ncols(), scores.ncols()));
        for sums in self.rungs[0].iter().map(|tiling| self.sums(tiling, &scores)) {
            covariance.scaled_add(weight, &sums.t().dot(&sums));
        }
        covariance
    }

    /// For each block, the sums of the scores less its share of their totals.
    fn sums(&self, tiling: &Tiling, scores: &Array2<f64>) -> Array2<f64> {
        let (width, flat) = (scores.ncols(), scores.as_slice().unwrap_or_default());
        let (mut sums, mut shares) = (vec![0.0; tiling.count * width], vec![0.0; tiling.count]);
        for (&block, row) in tiling.units.iter().zip(flat.chunks(width)) {
            sums[block as usize * width..].iter_mut().zip(row).for_each(|(sum, score)| *sum += score);
        }
        self.blocks
            .nodes
            .iter()
            .zip(&tiling.nodes)
            .for_each(|(node, &block)| shares[block as usize] += node.1);
        let sums = Array2::from_shape_vec((tiling.count, width), sums).unwrap_or_default();
        let totals = sums.sum_axis(Axis(0));
        Array2::from_shape_fn(sums.dim(), |(block, k)| sums[[block, k]] - shares[block] * totals[k])
    }

    /// The sum of the products of the scores of two units in one block, and its variance if they are independent.
    fn likeness(&self, tilings: &[Tiling], scores: &Array2<f64>) -> [f64; 2] {
        let rows = scores.as_slice().unwrap_or_default().chunks(scores.ncols());
        let squares: Vec<f64> = rows.map(|row| row.iter().map(|x| x * x).sum()).collect();
        let (fourth, tilings) =
            (squares.iter().map(|x| x * x).sum::<f64>(), &tilings[..tilings.len().min(4)]);
        let mut found = [0.0; 2];
        for tiling in tilings {
            let mut second = vec![0.0; tiling.count];
            tiling.units.iter().zip(&squares).for_each(|(&block, square)| second[block as usize] += square);
            found[0] += self.sums(tiling, scores).iter().map(|x| x * x).sum::<f64>() - 1.0;
            found[1] += 2.0 * (second.iter().map(|x| x * x).sum::<f64>() - fourth);
        }
        found.map(|sum| sum / tilings.len() as f64)
    }
}

/// The products that stay within a block fall about exponentially with the number of blocks along a side. Their rate is
/// read from blocks of a `half` and a `quarter` of the size, which are many and so give steady sums.
fn shortfall(half: f64, quarter: f64) -> f64 {
    if half <= 0.0 {
        return 1.0;
    }
    let growth = (half / quarter.max(0.25 * half)).sqrt().max(1.0);
    (1.0 + half * growth * growth) / (1.0 + half * growth)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::pairs::Ground;
    use crate::random::stream;
    use crate::testing::{cube, uniform_points};
    use rand::Rng;

    /// 600 units in tight clumps of `size`, which share a score or, for an `amount`, each count once.
    fn inflation<const D: usize>(seed: u64, size: usize, amount: bool) -> Option<f64> {
        let (random, window, job) = (&mut stream(seed, 0), cube::<D>(10.0), Job::default());
        let (mut scores, mut places) = (Vec::new(), Vec::<Point<D>>::new());
        for centre in uniform_points::<D>(random, 600 / size, 9.9) {
            scores.extend(std::iter::repeat_n(if amount { 1.0 } else { random.random() }, size));
            places.extend((0..size).map(|_| centre.map(|x| x + 0.1 * random.random::<f64>())));
        }
        let mean = if amount { 0.0 } else { scores.iter().sum::<f64>() / 600.0 };
        let scores = Array2::from_shape_fn((600, 1), |(k, _)| scores[k] - mean);
        let ground = if amount { Ground::Window(&window, &|_| true) } else { Ground::None };
        let blocks = Blocks::new(&places, ground, None, &job).unwrap().unwrap();
        let found = blocks.ladder(&job).unwrap().dependence(scores.view(), CLEAR, &job).unwrap();
        found.map(|found| found.inflation)
    }

    #[test]
    fn clumps_multiply_the_variance_by_their_size_and_single_units_seldom_seem_alike() {
        for amount in [false, true] {
            for inflation in [inflation::<2>, inflation::<3>] {
                let mean = (0..20).map(|seed| inflation(seed, 6, amount).unwrap()).sum::<f64>() / 20.0;
                assert!((5.0..8.0).contains(&mean), "{mean}");
                assert!((0..50).filter(|&seed| inflation(seed, 1, amount).is_some()).count() <= 5);
            }
        }
    }
}
