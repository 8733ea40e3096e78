//! Choosing a recipe from samples of a picture or a scan.

use super::background::{heights, levels};
use super::crest::Section;
use super::flat::{coherence, recognise};
use super::foreground::typical_level;
use super::raster::{Raster, Scale};
use super::recipe::{Method, Polarity, Recipe, Wishes, SMOOTHING_STEPS};
use super::stats::quantile;
use super::survey::{survey, Survey};
use super::threshold::{at_threshold, clear_threshold};
use crate::error::short;
use crate::scans::Values;
use crate::{Error, Job, Result};

/// Half a fibre's height should be this many standard deviations of the background.
const CLEAR: f64 = 3.0;
const MOST_SMOOTHINGS: usize = 5;

/// Settles whatever the caller left open. All samples have cells of one size.
pub fn choose<const D: usize>(samples: &[Values<D>], wishes: Wishes, job: &Job) -> Result<Recipe> {
    let spread: Vec<f64> = samples.iter().flat_map(|values| values.spread(200_000 / samples.len())).collect();
    let range = samples.iter().try_fold([f64::MAX, f64::MIN], |[lo, hi], values| {
        values.range(job).map(|range| [lo.min(range[0]), hi.max(range[1])])
    })?;
    let nothing = Recipe::new(Method::Nothing, [0.0, 1.0]);
    let plain = match wishes.threshold {
        Some(threshold) if samples.len() == 1 && !(range[0]..=range[1]).contains(&threshold) => {
            let [lo, hi] = range.map(short);
            return Err(Error::input(format!(
                "`threshold` is outside the range of the values, {lo} to {hi}."
            )));
        }
        Some(threshold) => Some(at_threshold(&spread, threshold, wishes.polarity)),
        None if spread.is_empty() || range[0] >= range[1] => return Ok(nothing),
        None => recognise(samples, &spread, range, wishes.polarity),
    };
    if D == 2 {
        return Ok(plain.unwrap_or(Recipe { method: Method::Network, ..nothing }));
    }
    let scale = Scale::of(&spread, range);
    let ground = plain.filter(|recipe| recipe.method != Method::Threshold).map(|recipe| recipe.range[0]);
    let value =
        |v: f64| ground.map_or((v - scale.zero) / scale.unit, |ground| f64::from(v != ground) + 0.0 * v);
    let rasters = samples.iter().map(|values| Raster::new(values, job, value)).collect::<Result<Vec<_>>>()?;
    let polarity =
        ground.map(|_| Polarity::Bright).or(plain.map(|recipe| recipe.polarity())).or(wishes.polarity);
    let width = wishes.width.map(|width| width / samples[0].grid.least_side());
    let Some(survey) = survey(&rasters, polarity, width, job)? else {
        let whole =
            |recipe: &Recipe| coherence(samples, |v| (v - recipe.threshold()) * recipe.step() > 0.0) > 0.6;
        return Ok(plain
            .or_else(|| clear_threshold(&spread, wishes.polarity).filter(whole))
            .unwrap_or(nothing));
    };
    drop(rasters);
    let mut recipe = plain.unwrap_or_else(|| grey_scale(&survey, scale));
    measure_shape(&mut recipe, &survey);
    if ground.is_none() {
        recipe.ground = scale.zero + scale.unit * median(&survey, |section| section.ground);
    }
    let cells: Vec<Vec<usize>> = (survey.best.crests.iter().zip(samples))
        .map(|(crests, values)| {
            let grid = Raster::grid_of(values);
            crests.iter().map(|crest| grid.index(grid.cell_at(crest.at))).collect()
        })
        .collect();
    match recipe.method {
        Method::Contrast => by_contrast(recipe, samples, &cells, job),
        Method::Threshold => {
            let contrast =
                scale.unit * median(&survey, |section| section.peak - section.ground) / recipe.step();
            Ok(Recipe { smoothings: 0, slim: 1.0, contrast, ..recipe })
        }
        _ if recipe.smoothings == 0 => Ok(recipe),
        _ => {
            // Only the labels' mask counts, so every label must reach the top level.
            let steep = Recipe { range: [recipe.range[0], recipe.range[0] + 1e-6 * recipe.step()], ..recipe };
            let greys =
                samples.iter().map(|values| levels(values, &steep, job)).collect::<Result<Vec<_>>>()?;
            Ok(Recipe { contrast: typical_level(&greys, &cells).max(1.0), ..recipe })
        }
    }
}

fn median<const D: usize>(survey: &Survey<D>, f: impl Fn(&Section) -> f64) -> f64 {
    quantile(survey.sections.iter().map(|(section, _)| f(section)), 0.5)
}

/// Levels that span the fibres and their backgrounds with room to spare, whatever else the scan holds.
fn grey_scale<const D: usize>(survey: &Survey<D>, scale: Scale) -> Recipe {
    let sign = survey.best.polarity.sign();
    let grounds =
        |share: f64| quantile(survey.sections.iter().map(|(section, _)| sign * section.ground), share);
    let contrast = median(survey, |section| sign * (section.peak - section.ground)).max(1e-6);
    let room = (grounds(0.95) - grounds(0.05)).max(contrast);
    let range = [grounds(0.05) - room, grounds(0.95) + room + contrast];
    Recipe::new(Method::Contrast, range.map(|value| scale.zero + scale.unit * sign * value))
}

/// The widths of the sections, how far they are drawn out along z, and the smoothing that makes flat ones rounder.
fn measure_shape<const D: usize>(recipe: &mut Recipe, survey: &Survey<D>) {
    let level: Vec<&Section> =
        survey.sections.iter().filter(|(_, z)| z.abs() < 0.5).map(|(s, _)| s).collect();
    if 5 * level.len() > survey.sections.len() {
        let stretch = quantile(level.iter().map(|section| section.widths[1].0 / section.widths[0].0), 0.45);
        recipe.stretch = if stretch > 1.35 { stretch } else { 1.0 };
    }
    let stretch = recipe.stretch;
    let extreme = |section: &Section, pick: fn(f64, f64) -> f64| {
        let squeezed = |&(width, z): &(f64, f64)| width * (1.0 - z * z * (1.0 - stretch.powi(-2))).sqrt();
        section.widths.iter().map(squeezed).fold(f64::NAN, pick)
    };
    let over =
        |share: f64, f: &dyn Fn(&Section) -> f64| quantile(survey.sections.iter().map(|(s, _)| f(s)), share);
    recipe.width = over(0.5, &|section| extreme(section, f64::min)).max(1.0);
    recipe.widest =
        over(0.9, &|section| extreme(section, f64::min)).max(2.0 * survey.coarsest / stretch.sqrt());
    (recipe.level, recipe.lumen) = (survey.best.level, survey.lumen);
    let flatness = over(0.25, &|section| extreme(section, f64::max) / extreme(section, f64::min));
    if flatness > 1.7 {
        let (thin, broad) = (recipe.width, over(0.5, &|section| extreme(section, f64::max)));
        let mut variance = 0.0;
        let too_flat = |step: &&f64| {
            variance += 0.5 * **step * **step;
            variance < (0.25 * broad).powi(2)
        };
        recipe.smoothings = SMOOTHING_STEPS.iter().take_while(too_flat).count();
        recipe.width = thin.hypot(0.5 * broad);
        recipe.widest = recipe.widest.max(recipe.width);
        recipe.slim = (thin / recipe.width).sqrt();
    }
}

/// Measures the fibres and the noise above the background.
fn measure_levels<const D: usize>(
    recipe: &mut Recipe,
    samples: &[Values<D>],
    cells: &[Vec<usize>],
    job: &Job,
) -> Result<()> {
    let greys = samples.iter().map(|values| heights(values, recipe, job)).collect::<Result<Vec<_>>>()?;
    let peak = typical_level(&greys, cells).max(2.0);
    let mut low = Vec::new();
    for (grey, values) in greys.iter().zip(samples) {
        let inside = grey.grid.scattered(50_000 / greys.len()).filter(|&cell| !values.at(cell).is_nan());
        low.extend(
            inside.map(|cell| f64::from(grey.levels[grey.grid.index(cell)])).filter(|&h| h < 0.6 * peak),
        );
    }
    recipe.base = quantile(low.iter().copied(), 0.5).max(0.0);
    recipe.noise = (quantile(low, 0.84) - recipe.base).max(0.5);
    recipe.contrast = peak - recipe.base;
    Ok(())
}

/// Smooths while that helps.
fn by_contrast<const D: usize>(
    mut recipe: Recipe,
    samples: &[Values<D>],
    cells: &[Vec<usize>],
    job: &Job,
) -> Result<Recipe> {
    let clarity = |recipe: &Recipe| 0.5 * recipe.contrast / recipe.noise;
    measure_levels(&mut recipe, samples, cells, job)?;
    while clarity(&recipe) < CLEAR && recipe.smoothings < MOST_SMOOTHINGS {
        let mut smoother = Recipe { smoothings: recipe.smoothings + 1, ..recipe };
        measure_levels(&mut smoother, samples, cells, job)?;
        if clarity(&smoother) < 1.15 * clarity(&recipe) {
            break;
        }
        recipe = smoother;
    }
    Ok(recipe)
}
