//! Teaching the filter with pictures in which the lines have been drawn.

use super::lesson::{Lesson, Score, Sheet};
use super::tracer::{Cuts, Manner, Tracer};
use crate::random::Random;
use crate::tracing::filter::{learn, Course, Network, Reading};
use crate::tracing::lines::spaced;
use crate::{Error, Job, Result};
use rand::Rng;
use rayon::prelude::*;

fn study(network: &mut Network, sheets: &[Sheet], all: bool, course: Course, job: &Job) -> Result<()> {
    let places = [false, true].map(|on_line| {
        let own = |(k, sheet): (usize, &Sheet)| {
            sheet.places(on_line, all).into_iter().map(move |i| (k as u32, i as u32))
        };
        sheets.iter().enumerate().flat_map(own).collect::<Vec<_>>()
    });
    if places[1].len() < 30 {
        return Err(Error::input(
            "Too little line is drawn to learn from. Draw some hundreds of pixels of it, in `window`.",
        ));
    }
    let inputs = network.inputs();
    let draw = |random: &mut Random| {
        let places = &places[usize::from(random.random::<bool>())];
        let (sheet, pixel) = places[random.random_range(0..places.len())];
        sheets[sheet as usize].example(pixel as usize, inputs, all, random)
    };
    learn(network, &draw, course, job).map(drop)
}

/// The cuts that give the best F1 and the right length, and their score in the parts that were kept back.
fn choose_cuts(network: &Network, sheets: &[Sheet], job: &Job) -> Result<(Cuts, Score)> {
    let chances =
        sheets.iter().map(|sheet| sheet.reading.chances(network, job)).collect::<Result<Vec<_>>>()?;
    let score = |cuts: Cuts, only_held: bool| {
        let (mut score, rules) = (Score::default(), cuts.rules(Manner::default(), 1.0));
        for (sheet, chances) in sheets.iter().zip(&chances) {
            sheet.compare(&cuts.paths(sheet.reading.plane(), chances, &rules, job)?, only_held, &mut score);
        }
        Ok(score)
    };
    let mut best = Cuts::default();
    for turn in 0..3 {
        let tries: Vec<Cuts> = match turn {
            1 => [(0.7, 12.0), (0.6, 6.0), (0.85, 8.0), (0.7, 25.0), (0.85, 20.0), (0.85, 40.0)]
                .map(|(high, least)| Cuts { high, least, ..best })
                .to_vec(),
            _ => [0.35, 0.12, 0.2, 0.27, 0.45, 0.55, 0.67].map(|low| Cuts { low, ..best }).to_vec(),
        };
        let merit = |&cuts: &Cuts| {
            score(cuts, false).map(|score| score.f1() - 0.2 * score.ratio().ln().abs().min(5.0))
        };
        let merits = tries.par_iter().map(merit).collect::<Result<Vec<f64>>>()?;
        best = tries[(0..tries.len()).fold(0, |best, k| if merits[k] > merits[best] { k } else { best })];
    }
    Ok((best, score(best, true)?))
}

/// Teaches a `network` in some `steps`, and scores it on parts of the lessons that it has not yet seen. The last
/// quarter of the steps then learns from those too. The lessons are all in colour or all grey.
pub fn teach(
    network: &Network,
    lessons: &[Lesson],
    steps: usize,
    seed: u64,
    job: &Job,
) -> Result<(Tracer, Score)> {
    job.begin(steps + steps / 10);
    let fullest = lessons
        .iter()
        .max_by_key(|lesson| lesson.lines.iter().map(|line| spaced(line, 4.0).len()).sum::<usize>());
    let fullest = fullest.ok_or_else(|| Error::input("There is no picture to learn from."))?;
    let view = fullest.best_view(network, &job.nested())?;
    let mut network =
        network.widened(Reading::inputs_of(if fullest.picture.colours.is_some() { 3 } else { 1 }));
    let sheets = lessons.iter().map(|lesson| Sheet::new(lesson, view, network.inputs(), job));
    let sheets = sheets.collect::<Result<Vec<_>>>()?;
    let rate = 0.001;
    study(&mut network, &sheets, false, Course { steps: steps - steps / 4, batch: 4, rate, seed }, job)?;
    let score = choose_cuts(&network, &sheets, &job.nested())?.1;
    study(
        &mut network,
        &sheets,
        true,
        Course { steps: steps / 4, batch: 4, rate: 0.5 * rate, seed: !seed },
        job,
    )?;
    let network = Network::from_bytes(&network.to_bytes())?;
    let cuts = choose_cuts(&network, &sheets, &job.nested())?.0;
    Ok((Tracer { network, view, cuts }, score))
}
