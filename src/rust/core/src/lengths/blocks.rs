//! Blocks of the window, which are the independent units where neighbours have like lengths.
//!
//! The blocks tile the window's frame, and wrap round it, so that a shifted tiling has blocks of one size too.

use super::classical::{given_true_ends, kaplan_meier};
use super::observe::Row;
use crate::error::short;
use crate::geometry::vector::{resize, sub};
use crate::geometry::{Point, Window};
use crate::{Error, Job, Result};
use std::array::from_fn;

const MOST_BLOCKS: f64 = 1e6;
/// With fewer fibres, likeness cannot be told from chance.
const FEWEST_FIBRES: usize = 30;
/// The number of tilings over which a variance is averaged.
const TILINGS: usize = 16;

/// The fibres' places, and a size of block.
#[derive(Debug, Clone)]
pub struct Blocks {
    /// Each fibre that has rows, and its place as shares of the frame's sides.
    places: Vec<(usize, Point<3>)>,
    /// Places that stand for the window, each with its share of it.
    nodes: Vec<(Point<3>, f64)>,
    sides: Point<3>,
    /// The side that was asked for. Blocks are stretched or shrunk a little to fit the frame.
    pub side: f64,
    along: [usize; 3],
    /// The number of blocks of equal content that these are worth.
    pub effective: f64,
    /// The factor by which the variance between blocks falls short, since their edges split clusters.
    pub shortfall: f64,
}

impl Blocks {
    /// Blocks of the given `side`, or none if that is 0. Without a side there are blocks only if neighbours'
    /// lengths are alike. `pieces` says whether each row is a piece, rather than one end of it.
    pub fn choose<const D: usize>(
        rows: &[Row],
        pieces: bool,
        places: &[Point<D>],
        window: &Window<D>,
        side: Option<f64>,
        job: &Job,
    ) -> Result<Option<Self>> {
        if side == Some(0.0) || rows.iter().any(|row| row.fibre as usize >= places.len()) {
            return Ok(None);
        }
        let (lo, sides) = (window.lo(), window.sides());
        let share = |p: Point<D>| -> Point<3> { resize::<D, 3>(from_fn(|k| sub(p, lo)[k] / sides[k])) };
        let mut used = vec![false; places.len()];
        rows.iter().for_each(|row| used[row.fibre as usize] = true);
        let places = (0..places.len()).filter(|&k| used[k]).map(|k| (k, share(places[k]))).collect();
        let mut blocks = Self {
            places,
            nodes: Vec::new(),
            sides: resize(sides),
            side: 0.0,
            along: [1; 3],
            effective: 1.0,
            shortfall: 1.0,
        };
        let residuals = residuals(rows, pieces, &used);
        match side {
            Some(side) => blocks.take_side(side)?,
            None if blocks.alike(&residuals, job)? && blocks.find_side(job)? => {}
            None => return Ok(None),
        }
        blocks.shortfall = blocks.clone().find_shortfall(&residuals, job)?;
        let nodes = window.midpoint_nodes(if D == 2 { 64 } else { 20 }).into_iter();
        blocks.nodes = nodes.map(|(p, weight)| (share(p), weight / window.volume())).collect();
        Ok(Some(blocks))
    }

    /// The number of blocks, empty ones included.
    pub fn count(&self) -> usize {
        self.along.iter().product()
    }

    /// Each fibre and its block, in the tiling that is shifted by these shares of a block.
    pub fn of_fibres(&self, shift: Point<3>) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.places.iter().map(move |&(fibre, place)| (fibre, self.block(place, shift)))
    }

    /// The size, relative to the window's, of a specimen that has so many copies of each block.
    pub fn extent(&self, copies: &[u8], shift: Point<3>) -> f64 {
        self.nodes.iter().map(|&(place, share)| share * f64::from(copies[self.block(place, shift)])).sum()
    }

    /// The variance of the sum of all fibres' scores, which is zero, as resampling the blocks would find it.
    pub(super) fn variance(&self, scores: &[[f64; 2]], job: &Job) -> Result<[[f64; 2]; 2]> {
        let mut variance = [[0.0; 2]; 2];
        let weight = self.shortfall * self.effective / (self.effective - 1.0) / TILINGS as f64;
        for tiling in 0..TILINGS {
            job.check()?;
            for sum in self.sums(tiling, |fibre| scores[fibre]) {
                variance = from_fn(|i| from_fn(|j| variance[i][j] + weight * sum[i] * sum[j]));
            }
        }
        Ok(variance)
    }

    fn block(&self, place: Point<3>, shift: Point<3>) -> usize {
        (0..3).fold(0, |index, k| {
            let at = (place[k].clamp(0.0, 1.0) * self.along[k] as f64 + shift[k]) as usize;
            index * self.along[k] + if at < self.along[k] { at } else { 0 }
        })
    }

    /// The sums in each block, for one of a sequence of evenly spread shifts.
    fn sums<const N: usize>(&self, tiling: usize, value: impl Fn(usize) -> [f64; N]) -> Vec<[f64; N]> {
        let shift =
            [0.819_172_513, 0.671_043_607, 0.549_700_478].map(|step| (step * (tiling + 1) as f64).fract());
        let mut sums = vec![[0.0; N]; self.count()];
        for (fibre, block) in self.of_fibres(shift) {
            sums[block].iter_mut().zip(value(fibre)).for_each(|(sum, term)| *sum += term);
        }
        sums
    }

    /// Sets the side, unless that would make too many blocks.
    fn tile(&mut self, side: f64) -> bool {
        let along = self.sides.map(|length| (length / side).round().max(1.0));
        let allowed = along.iter().product::<f64>() <= MOST_BLOCKS;
        if allowed {
            (self.side, self.along) = (side, along.map(|count| count as usize));
        }
        allowed
    }

    fn count_effective(&mut self) {
        let squares = (0..4).flat_map(|tiling| self.sums(tiling, |_| [1.0])).map(|[count]| count * count);
        self.effective = 4.0 * (self.places.len() as f64).powi(2) / squares.sum::<f64>();
    }

    fn longest_side(&self) -> f64 {
        self.sides.into_iter().fold(0.0, f64::max)
    }

    fn take_side(&mut self, side: f64) -> Result<()> {
        if !self.tile(side) {
            return Err(Error::limit(
                "`block` makes over a million blocks. Use a larger one, or `block = 0` to resample single fibres.",
            ));
        }
        self.count_effective();
        if self.effective < 2.5 {
            return Err(Error::input(format!(
                "With `block = {}` the fibres fill fewer than 3 blocks. Use a smaller one.",
                short(side)
            )));
        }
        Ok(())
    }

    /// Large blocks hold whole clusters, and many give a steady variance. This takes the largest that are worth
    /// eight, or the cube root of the number of fibres if that is more.
    fn find_side(&mut self, job: &Job) -> Result<bool> {
        let (wanted, mut along) = ((self.places.len() as f64).cbrt().max(8.0), 2.0_f64);
        while self.effective < wanted {
            job.check()?;
            if !self.tile(self.longest_side() / along) {
                return Ok(false);
            }
            self.count_effective();
            along = (1.1 * along).ceil();
        }
        Ok(true)
    }

    /// Whether, for some size of block, the products of the residuals of fibres in one block add up to three
    /// standard deviations, and to a tenth of the variance that independent fibres have.
    fn alike(&mut self, residuals: &[f64], job: &Job) -> Result<bool> {
        if self.places.len() < FEWEST_FIBRES {
            return Ok(false);
        }
        for along in [3.0, 6.0, 12.0, 24.0, 48.0] {
            self.tile(self.longest_side() / along);
            let [products, variance, squares] = self.likeness(residuals, job)?;
            if products > 3.0 * variance.max(0.0).sqrt() && products > 0.1 * squares && squares > 1e-9 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The sum of the products of the residuals of two fibres in one block, its variance if they are
    /// independent, and the sum of their squares.
    fn likeness(&self, residuals: &[f64], job: &Job) -> Result<[f64; 3]> {
        let mut found = [0.0; 3];
        for tiling in 0..4 {
            job.check()?;
            for [first, second, fourth] in
                self.sums(tiling, |k| [1, 2, 4].map(|power| residuals[k].powi(power)))
            {
                let terms = [first * first - second, 2.0 * (second * second - fourth), second];
                found = from_fn(|k| found[k] + 0.25 * terms[k]);
            }
        }
        Ok(found)
    }

    /// The products that stay within a block fall about exponentially with the number of blocks along a side.
    /// Their rate is read from blocks of a half and a quarter of the size, which are many and so give steady sums.
    fn find_shortfall(mut self, residuals: &[f64], job: &Job) -> Result<f64> {
        let mut halved = || self.tile(0.5 * self.side).then(|| self.likeness(residuals, job)).transpose();
        let (Some([half, _, squares]), Some([quarter, ..])) = (halved()?, halved()?) else { return Ok(1.0) };
        if half <= 0.0 {
            return Ok(1.0);
        }
        let growth = (half / quarter.max(0.25 * half)).sqrt().max(1.0);
        Ok((squares + half * growth * growth) / (squares + half * growth))
    }
}

/// For each fibre, the chance that it is longer than another less the chance that it is shorter (the score of
/// Peto and Peto), which allows for cut ends; less the mean of those that are `used`.
fn residuals(rows: &[Row], pieces: bool, used: &[bool]) -> Vec<f64> {
    let curve = if pieces { given_true_ends(rows) } else { kaplan_meier(rows) };
    let mut residuals = vec![0.0; used.len()];
    for row in rows {
        let score = curve.at(row.length) - if row.cuts == 0 { 1.0 - curve.before(row.length) } else { 0.0 };
        residuals[row.fibre as usize] += score * if pieces { row.true_ends() as f64 } else { 1.0 };
    }
    let mean = residuals.iter().sum::<f64>() / used.iter().filter(|&&used| used).count() as f64;
    residuals.iter().map(|residual| residual - mean).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::{cube, uniform_points};
    use rand::Rng;

    /// 600 whole fibres in clumps of `size`, with one length in each clump.
    fn chosen<const D: usize>(seed: u64, size: usize, side: Option<f64>) -> Result<Option<Blocks>> {
        let random = &mut stream(seed, 0);
        let (mut rows, mut places) = (Vec::new(), Vec::new());
        for centre in uniform_points::<D>(random, 600 / size, 9.0) {
            let length = random.random();
            for _ in 0..size {
                rows.push(Row { length, measure: 0.0, fibre: places.len() as u32, cuts: 0, upper: false });
                places.push(centre.map(|x| x + random.random::<f64>()));
            }
        }
        rows.sort_by(|a, b| a.length.total_cmp(&b.length));
        Blocks::choose(&rows, true, &places, &cube(10.0), side, &Job::default())
    }

    #[test]
    fn blocks_are_chosen_for_clumps_of_like_lengths_and_seldom_otherwise() {
        assert!((0..20).all(|seed| chosen::<2>(seed, 10, None).unwrap().is_some_and(|b| b.effective >= 8.0)));
        assert!((0..20).all(|seed| chosen::<3>(seed, 10, None).unwrap().is_some()));
        assert!((0..200).filter(|&seed| chosen::<2>(seed, 1, None).unwrap().is_some()).count() <= 4);
    }

    #[test]
    fn a_given_side_is_kept_and_its_blocks_make_up_the_window() {
        let blocks = chosen::<2>(1, 1, Some(2.5)).unwrap().unwrap();
        assert_eq!(blocks.count(), 16);
        assert!((blocks.extent(&[2; 16], [0.3; 3]) - 2.0).abs() < 1e-12);
        assert!(chosen::<2>(1, 10, Some(0.0)).unwrap().is_none());
        assert!(chosen::<2>(1, 1, Some(9.0)).is_err() && chosen::<2>(1, 1, Some(1e-3)).is_err());
    }
}
