//! The test of a fitted law of lengths, by a parametric bootstrap.
//!
//! A replicate has as many true ends as the data, on average. Each has the room of one of the data's ends, so
//! the window cuts the replicates as it does the data, and the law needs no finite mean.

use super::replicates::Replicates;
use crate::laws::{Family, LengthLaw, Parametric};
use crate::lengths::{choose_cut_off, fit_form, given_true_ends, Curve, Form, Likelihood, Row, Sample};
use crate::random::Random;
use crate::{Error, Job, Result};
use rand::Rng;

/// Lengths are drawn from a table of quantiles, even in the logarithm of the cumulative hazard over this range.
const HAZARDS: [f64; 2] = [-16.0, 3.2];
const QUANTILES: usize = 2048;
/// Most laws that pose as a power law bend down from it, so its test spends most of its level on that bend. This
/// weight leaves about a fifth for all other misfits.
const OTHER_MISFITS: f64 = 0.6;

/// A law that is fitted given the true ends, and the data to test it on.
#[derive(Debug, Clone, Copy)]
pub struct Goodness<'a> {
    /// The pieces.
    pub sample: Sample<'a>,
    /// The greatest lengths that could show from their true ends.
    pub rooms: &'a [f64],
    /// What is fitted.
    pub form: Form,
    /// The cut-off.
    pub lower: f64,
    /// The form for which the cut-off was chosen from the data, if it was. Each replicate then chooses its own.
    pub chosen_for: Option<Form>,
}

impl Goodness<'_> {
    /// The data's distance from their fit.
    pub fn observed(&self, job: &Job) -> Result<f64> {
        Ok(self.fit(self.sample, self.lower, job)?.1)
    }

    /// The distance of each replicate from its own fit. Below a chosen cut-off, lengths follow the data's curve.
    pub fn simulated(&self, replicates: &Replicates, job: &Job) -> Result<Vec<f64>> {
        if self.rooms.is_empty() {
            return Err(Error::input(
                "The `length_fit` object is damaged. Build it again with fit_lengths().",
            ));
        }
        let law = LengthLaw::given(self.fit(self.sample, self.lower, job)?.0, self.lower);
        let hazard = |k: usize| (HAZARDS[0] + (HAZARDS[1] - HAZARDS[0]) * k as f64 / QUANTILES as f64).exp();
        let quantile = |k: usize| law.exceeded_with((-hazard(k)).exp()).clamp(1e-300, 1e300).ln();
        let table: Vec<f64> = (0..=QUANTILES).map(quantile).collect();
        let curve = given_true_ends(self.sample.rows);
        let draw = |random: &mut Random, job: &Job| {
            job.check_memory((128 * self.sample.rows.len()) as f64, "A replicate", "Use fewer threads.")?;
            self.draw(&table, &curve, random, job)
        };
        let distance = |rows: Vec<Row>, _: &mut Random, job: &Job| {
            let sample = Sample { rows: &rows, ..self.sample };
            let chosen = self.chosen_for.map(|form| choose_cut_off(sample, form, job)).transpose()?;
            Ok(self.fit(sample, chosen.map_or(self.lower, |chosen| chosen.lower), job)?.1)
        };
        Ok(replicates.estimate(job, draw, distance)?.into_iter().map(|replicate| replicate.value).collect())
    }

    fn fit(&self, sample: Sample, lower: f64, job: &Job) -> Result<(Parametric, f64)> {
        let law = fit_form(&Likelihood::new(sample, lower, None)?, self.form, None, job)?.law;
        let (distance, bend) = misfit(sample.above(lower), &law, lower);
        let pareto = self.form == Form::Family(Family::Pareto);
        Ok((law, if pareto { bend.max(0.0).powi(2).max(OTHER_MISFITS * distance) } else { distance }))
    }

    fn draw(&self, table: &[f64], curve: &Curve, random: &mut Random, job: &Job) -> Result<Vec<Row>> {
        let below = curve.before(self.lower - self.sample.resolution);
        let mut rows = Vec::new();
        for fibre in 0..self.sample.rows.iter().map(Row::true_ends).sum::<usize>() as u32 {
            job.check()?;
            let share = random.random::<f64>();
            let length = if share >= below {
                let hazard = -(-random.random::<f64>()).ln_1p();
                let at = ((hazard.ln() - HAZARDS[0]) / (HAZARDS[1] - HAZARDS[0])).clamp(0.0, 1.0 - 1e-12);
                let (k, part) = ((at * QUANTILES as f64) as usize, (at * QUANTILES as f64).fract());
                (table[k] + part * (table[k + 1] - table[k])).exp()
            } else if self.chosen_for.is_some() {
                curve.knots[curve.values.partition_point(|&value| value <= share)]
            } else {
                continue;
            };
            let room = self.rooms[random.random_range(0..self.rooms.len() as u64) as usize];
            // A whole fibre stands for two of the ends.
            if length > room || random.random() {
                let cuts = u8::from(length > room);
                rows.push(Row { length: length.min(room), measure: room, fibre, cuts, upper: false });
            }
        }
        rows.sort_by(|a, b| a.length.total_cmp(&b.length));
        Ok(rows)
    }
}

/// Under the law, each true end runs up a cumulative hazard until its fibre ends or is cut, and whole fibres end
/// at uniform shares of the sum of those hazards. Returns Anderson and Darling's distance of the shares from
/// uniform, and the standardised score for a hazard that rises faster than the law's.
fn misfit(rows: &[Row], law: &Parametric, lower: f64) -> (f64, f64) {
    let mut at_risk = rows.iter().map(Row::true_ends).sum::<usize>() as f64;
    // A fibre at an upper cut-off has an infinite hazard.
    let (start, most) = (law.ln_survival(lower, lower.ln()), at_risk.ln() + 3.0);
    // The moments of the hazard over all ends at risk, and its sum where fibres end.
    let (mut moments, mut ended) = ([0.0; 3], 0.0);
    let (mut sums, mut before) = (Vec::new(), 0.0_f64);
    for row in rows {
        let hazard = (start - law.ln_survival(row.length, row.length.ln())).clamp(before, most);
        for (moment, power) in moments.iter_mut().zip(1..) {
            *moment += at_risk * (hazard.powi(power) - before.powi(power)) / f64::from(power);
        }
        (before, at_risk) = (hazard, at_risk - row.true_ends() as f64);
        if row.cuts == 0 {
            sums.push(moments[0]);
            ended += hazard;
        }
    }
    let (n, total) = (sums.len() as f64, moments[0]);
    let (mean, square) = (moments[1] / total, moments[2] / total);
    let term = |(k, sum): (usize, &f64)| {
        let (share, rank) = ((sum / total).clamp(0.5 / n, 1.0 - 0.5 / n), 2.0 * k as f64 + 1.0);
        rank * share.ln() + (2.0 * n - rank) * (-share).ln_1p()
    };
    let distance = -n - sums.iter().enumerate().map(term).sum::<f64>() / n;
    (distance, (ended - n * mean) / (n * (square - mean * mean)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The shares of the summed hazard are uniform whatever the rate, so the distance's 95% point is 2.49.
    #[test]
    fn the_replicates_of_whole_fibres_have_the_tabulated_distribution() {
        let row = |k| Row {
            length: 1.0 + (300.0 / f64::from(300 - k)).ln(),
            measure: 0.0,
            fibre: k,
            cuts: 0,
            upper: false,
        };
        let rows: Vec<Row> = (0..300).map(row).collect();
        let sample = Sample { rows: &rows, volume: 1.0, diameter: 1.0, resolution: 0.0 };
        let form = Form::Family(Family::Exponential);
        let test = Goodness { sample, rooms: &[f64::INFINITY], form, lower: 1.0, chosen_for: None };
        let replicates = Replicates { seed: 1, indices: (0..2000).collect(), attempts: 1 };
        let mut distances = test.simulated(&replicates, &Job::default()).unwrap();
        distances.sort_by(f64::total_cmp);
        assert!(test.observed(&Job::default()).unwrap() < distances[20]);
        assert!((distances[1900] - 2.49).abs() < 0.25, "{}", distances[1900]);
    }
}
