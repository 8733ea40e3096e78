//! The confidence band of one K-function, by a wild bootstrap of its blocks.

use super::replicates::Replicates;
use crate::kfunction::Residuals;
use crate::pairs::Cells;
use crate::random::Random;
use crate::{Error, Job, Result};
use ndarray::Axis;
use rand::Rng;
use rand_distr::{ChiSquared, StandardNormal};

/// The half-width of the band about the logarithm of K, which holds in each cell or, if `global`, in all at once.
pub fn bootstrap_margins(
    residuals: &Residuals,
    level: f64,
    global: bool,
    replicates: &Replicates,
    job: &Job,
) -> Result<Cells> {
    let deviations = residuals.values.mapv(|x| x * x).sum_axis(Axis(0)).mapv(f64::sqrt);
    let spread = ChiSquared::new(residuals.freedom).map_err(|_| Error::input("There are too few blocks."))?;
    let resample = |random: &mut Random, _: &Job| {
        let mut error = Cells::zeros(deviations.dim());
        residuals
            .values
            .outer_iter()
            .for_each(|block| error.scaled_add(random.sample(StandardNormal), &block));
        // The deviations are estimates too.
        let doubt = (random.sample(spread) / residuals.freedom).sqrt();
        let scores = (error / &deviations).into_iter().filter(|x| x.is_finite()).map(|x| x.abs() / doubt);
        Ok(if global { vec![scores.fold(0.0, f64::max)] } else { scores.collect() })
    };
    let mut scores = replicates.draw(job, resample)?.concat();
    scores.sort_unstable_by(f64::total_cmp);
    Ok(deviations * *scores.get((level * scores.len() as f64) as usize).unwrap_or(&f64::NAN))
}
