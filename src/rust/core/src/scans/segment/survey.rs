//! Running the ridge filters over all scales and both polarities, to learn what the fibres of some samples look like.

use super::crest::{merit, Crest, Section};
use super::hollow::ring;
use super::raster::Raster;
use super::recipe::Polarity;
use super::stats::quantile;
use super::tubes;
use crate::{Job, Result};
use rayon::prelude::*;

/// What one scale and polarity finds.
#[derive(Debug, Clone)]
pub struct Finding<const D: usize> {
    pub polarity: Polarity,
    pub level: usize,
    /// The crests of each sample.
    pub crests: Vec<Vec<Crest<D>>>,
    /// How sure it is that they are ridges.
    evidence: f64,
}

/// The fibres of some samples.
#[derive(Debug, Clone)]
pub struct Survey<const D: usize> {
    /// The scale and polarity that suit them best.
    pub best: Finding<D>,
    /// The sections at some of its crests, with the third coordinate of their tangents.
    pub sections: Vec<(Section, f64)>,
    /// The coarsest scale that adds much.
    pub coarsest: f64,
    /// The width of their lumen, or 0.
    pub lumen: f64,
}

impl<const D: usize> Finding<D> {
    pub fn all(&self) -> impl Iterator<Item = &Crest<D>> {
        self.crests.iter().flatten()
    }

    fn height(&self) -> f64 {
        quantile(self.all().map(|crest| crest.height), 0.5)
    }

    fn add(&mut self, raster: &Raster<D>, job: &Job) -> Result<()> {
        let crests = tubes::crests(raster, self.polarity.sign(), tubes::noise(raster), job)?;
        self.evidence += merit(&crests);
        self.crests.push(crests);
        Ok(())
    }
}

/// The steps of the ladder of scales to try. A fibre is about three times as wide as its scale.
fn ladder<const D: usize>(raster: &Raster<D>, width: Option<f64>) -> std::ops::RangeInclusive<usize> {
    let step = |sigma: f64| (2.0 * sigma.log2()).max(0.0) as usize;
    let extent = quantile((0..D).map(|k| raster.grid.size[k] as f64 * raster.grid.side[k]), 0.4);
    width.map_or(0..=step(extent / 12.0).max(2), |width| {
        step((width / 3.0).min(extent))..=step((width / 2.1).min(extent))
    })
}

/// The survey of hollow fibres, if many of the crests of a finding are their `lumens`.
fn hollow<const D: usize>(lumens: &Finding<D>, rasters: &[Raster<D>]) -> Option<Survey<D>> {
    let (wall, sigma) = (lumens.polarity.opposite(), Raster::<D>::sigma_of(lumens.level));
    let crests = lumens
        .crests
        .iter()
        .zip(rasters)
        .flat_map(|(crests, raster)| crests.iter().map(move |c| (c, raster)));
    let tried: Vec<_> = crests.step_by(lumens.all().count().div_ceil(200)).collect();
    let rings =
        tried.iter().filter_map(|(crest, raster)| Some((ring(crest, raster, wall.sign(), sigma)?, crest)));
    let rings: Vec<_> = rings.collect();
    (merit(rings.iter().map(|ring| *ring.1)) > 0.4 * merit(tried.iter().map(|crest| crest.0))).then(|| {
        Survey {
            best: Finding { polarity: wall, ..lumens.clone() },
            coarsest: sigma,
            lumen: quantile(rings.iter().map(|ring| ring.0 .1), 0.6),
            sections: rings
                .into_iter()
                .map(|((section, _), crest)| (section, crest.tangent[D - 1]))
                .collect(),
        }
    })
}

/// Surveys unblurred rasters, unless they have no ridges.
pub fn survey<const D: usize>(
    rasters: &[Raster<D>],
    polarity: Option<Polarity>,
    width: Option<f64>,
    job: &Job,
) -> Result<Option<Survey<D>>> {
    let allowed = |side: Polarity| polarity.is_none_or(|p| p == side);
    let lightly = rasters.iter().map(|raster| raster.blurred(0.7, job)).collect::<Result<Vec<_>>>()?;
    let (mut blurred, mut findings) = (lightly.clone(), Vec::new());
    for level in ladder(&rasters[0], width) {
        let sigma = Raster::<D>::sigma_of(level);
        blurred = blurred.par_iter().map(|raster| raster.blurred(sigma, job)).collect::<Result<_>>()?;
        for polarity in [Polarity::Bright, Polarity::Dark] {
            let mut finding = Finding { polarity, level, crests: Vec::new(), evidence: 0.0 };
            blurred.iter().try_for_each(|raster| finding.add(raster, job))?;
            findings.extend(Some(finding).filter(|finding| finding.all().count() >= 4));
        }
    }
    let strongest = findings.iter().map(|finding| finding.evidence).fold(0.0, f64::max);
    for wall in [Polarity::Bright, Polarity::Dark].into_iter().filter(|&side| allowed(side)) {
        let lumens =
            findings.iter().filter(|finding| finding.polarity != wall && finding.evidence > 0.1 * strongest);
        let lumens = lumens.max_by(|a, b| a.evidence.total_cmp(&b.evidence));
        if let Some(survey) = lumens.and_then(|lumens| hollow(lumens, &lightly)) {
            return Ok(Some(survey));
        }
    }
    findings.retain(|finding| allowed(finding.polarity));
    let Some(side) =
        findings.iter().max_by(|a, b| a.evidence.total_cmp(&b.evidence)).map(|best| best.polarity)
    else {
        return Ok(None);
    };
    findings.retain(|finding| finding.polarity == side);
    let most = findings.iter().map(|finding| finding.evidence).fold(0.0, f64::max);
    let Some(best) = findings.iter().find(|finding| finding.evidence >= most).cloned() else {
        return Ok(None);
    };
    let adds =
        |finding: &&Finding<D>| finding.evidence > 0.15 * most && finding.height() > 0.8 * best.height();
    let coarsest =
        Raster::<D>::sigma_of(findings.iter().filter(adds).map(|f| f.level).max().unwrap_or(best.level));
    let (sigma, every) = (Raster::<D>::sigma_of(best.level), best.all().count().div_ceil(600));
    let crests =
        best.crests.iter().zip(&lightly).flat_map(|(crests, raster)| crests.iter().map(move |c| (c, raster)));
    let sections =
        crests.step_by(every).map(|(c, raster)| (c.section(raster, side.sign(), sigma), c.tangent[D - 1]));
    Ok(Some(Survey { sections: sections.collect(), best, coarsest, lumen: 0.0 }))
}
