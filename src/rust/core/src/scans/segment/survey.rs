//! Running the ridge filters over all scales and both polarities, to learn what the fibres of some samples look like.

use super::crest::{merit, Crest, Section};
use super::paths::{find_paths, Bar};
use super::raster::Raster;
use super::recipe::Polarity;
use super::ridges::Ridges;
use super::stats::quantile;
use super::tubes;
use crate::geometry::vector::resize;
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
}

impl<const D: usize> Finding<D> {
    pub fn all(&self) -> impl Iterator<Item = &Crest<D>> {
        self.crests.iter().flatten()
    }

    fn height(&self) -> f64 {
        quantile(self.all().map(|crest| crest.height), 0.5)
    }

    fn add(&mut self, raster: &Raster<D>, job: &Job) -> Result<()> {
        let sign = self.polarity.sign();
        if D == 3 {
            let crests = tubes::crests(raster, sign, tubes::noise(raster), job)?;
            self.evidence += merit(&crests);
            self.crests.push(crests);
            return Ok(());
        }
        let paths =
            find_paths(&Ridges::new(&raster.clone().planar(), sign as f32, job)?, Bar::new(0.0), &[], job)?;
        self.evidence += paths.iter().map(|path| path.sum).sum::<f64>();
        let lift = |c: &Crest<2>| Crest {
            at: resize(c.at),
            tangent: resize(c.tangent),
            height: c.height,
            length: c.length,
        };
        self.crests.push(paths.iter().flat_map(|path| &path.crests).map(lift).collect());
        Ok(())
    }
}

/// The steps of the ladder of scales to try. A fibre is about three times as wide as its scale.
fn ladder<const D: usize>(raster: &Raster<D>, width: Option<f64>) -> std::ops::RangeInclusive<usize> {
    let step = |sigma: f64| (2.0 * sigma.log2()).max(0.0) as usize;
    let extent = quantile((0..D).map(|k| raster.grid.size[k] as f64 * raster.grid.side[k]), 0.4);
    width.map_or(0..=step(extent / if D == 2 { 24.0 } else { 12.0 }).max(2), |width| {
        step((width / 3.0).min(extent))..=step((width / 2.1).min(extent))
    })
}

/// Surveys unblurred rasters, unless they have no ridges.
pub fn survey<const D: usize>(
    rasters: &[Raster<D>],
    polarity: Option<Polarity>,
    width: Option<f64>,
    job: &Job,
) -> Result<Option<Survey<D>>> {
    let sides =
        [Polarity::Bright, Polarity::Dark].into_iter().filter(|&side| polarity.is_none_or(|p| p == side));
    let lightly = rasters.iter().map(|raster| raster.blurred(0.7, job)).collect::<Result<Vec<_>>>()?;
    let (mut blurred, mut findings) = (lightly.clone(), Vec::new());
    for level in ladder(&rasters[0], width) {
        let sigma = Raster::<D>::sigma_of(level);
        blurred = blurred.par_iter().map(|raster| raster.blurred(sigma, job)).collect::<Result<_>>()?;
        for polarity in sides.clone() {
            let mut finding = Finding { polarity, level, crests: Vec::new(), evidence: 0.0 };
            blurred.iter().try_for_each(|raster| finding.add(raster, job))?;
            findings.extend(Some(finding).filter(|finding| finding.all().count() >= 4));
        }
    }
    // The gaps between bright fibres are dark ridges too, but lower ones.
    let worth = |finding: &&Finding<D>| finding.evidence * if D == 2 { finding.height() } else { 1.0 };
    let Some(side) = findings.iter().max_by(|a, b| worth(a).total_cmp(&worth(b))).map(|best| best.polarity)
    else {
        return Ok(None);
    };
    findings.retain(|finding| finding.polarity == side);
    let most = findings.iter().map(|finding| finding.evidence).fold(0.0, f64::max);
    let enough = if D == 2 { 0.6 } else { 1.0 } * most;
    let Some(best) = findings.iter().find(|finding| finding.evidence >= enough).cloned() else {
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
    Ok(Some(Survey { sections: sections.collect(), best, coarsest }))
}
