//! The one loop over replicates.

use crate::error::{Error, Kind};
use crate::random::{stream, Random};
use crate::{Job, Result};
use rayon::prelude::*;

/// Some of the numbered replicates of a seed. Each depends on the seed and its own number alone.
#[derive(Debug, Clone)]
pub struct Replicates {
    /// The seed of them all.
    pub seed: u64,
    /// The numbers of those that are wanted, each below 2³².
    pub indices: Vec<u64>,
    /// How many draws a replicate may take to find one on which its estimate is defined.
    pub attempts: u64,
}

/// The result of one replicate.
#[derive(Debug, Clone, PartialEq)]
pub struct Replicate<T> {
    /// Its estimate.
    pub value: T,
    /// How many draws before it had none.
    pub redrawn: u64,
}

impl Replicates {
    /// Draws each replicate, in parallel.
    pub fn draw<T: Send>(
        &self,
        job: &Job,
        draw: impl Fn(&mut Random, &Job) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let drawn = self.estimate(job, draw, |pattern, _, _| Ok(pattern))?;
        Ok(drawn.into_iter().map(|replicate| replicate.value).collect())
    }

    /// Draws each replicate and makes an estimate from it, in parallel. Where the estimate refuses its
    /// input, the replicate is drawn again, since the data were not such a pattern either. Attempt k has
    /// the stream of the replicate's number + k·2³².
    pub fn estimate<P, T: Send>(
        &self,
        job: &Job,
        draw: impl Fn(&mut Random, &Job) -> Result<P> + Sync,
        estimate: impl Fn(P, &mut Random, &Job) -> Result<T> + Sync,
    ) -> Result<Vec<Replicate<T>>> {
        job.begin(self.indices.len());
        let one = |&index: &u64| {
            let (own, mut cause) = (job.one_of(self.indices.len()), String::new());
            for attempt in 0..self.attempts.max(1) {
                let random = &mut stream(self.seed, index + (attempt << 32));
                match estimate(draw(random, &own)?, random, &own) {
                    Ok(value) => return job.advance(1).map(|()| Replicate { value, redrawn: attempt }),
                    Err(error) if error.kind == Kind::Input => cause = error.message,
                    Err(error) => return Err(error),
                }
            }
            Err(Error::input(format!(
                "The estimate keeps failing on the simulated patterns, so `model` may not resemble the data. {cause}"
            )))
        };
        self.indices.par_iter().with_max_len(1).map(one).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::Rng;

    fn high(indices: Vec<u64>, attempts: u64) -> Result<Vec<Replicate<f64>>> {
        let judge = |x: f64, _: &mut Random, _: &Job| if x > 0.5 { Ok(x) } else { Err(Error::input("Low.")) };
        Replicates { seed: 1, indices, attempts }.estimate(
            &Job::default(),
            |random, _| Ok(random.random()),
            judge,
        )
    }

    #[test]
    fn a_replicate_depends_on_its_number_alone_and_is_drawn_again_up_to_a_point() {
        let all = high((0..400).collect(), 50).unwrap();
        assert_eq!(high(vec![7, 3], 50).unwrap(), [all[7].clone(), all[3].clone()]);
        assert!((300..500).contains(&all.iter().map(|replicate| replicate.redrawn).sum::<u64>()));
        assert!(high((0..400).collect(), 2).unwrap_err().message.ends_with("Low."));
    }
}
