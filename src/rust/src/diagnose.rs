//! Binding of `fibrestat_core::diagnose`.

use crate::convert::{
    columns_to, dimension, fibres_from, fibres_to, field, indices_to, points_from, points_to, Fields, Parts,
};
use crate::run::{respond, run};
use crate::window::window_from;
use extendr_api::prelude::*;
use fibrestat_core::diagnose::{
    duplicated, join, meetings, simplify, spread_choice, touching_groups, trend_test, EndSieve, JoinRule,
    Rounding, Survey, TrendData,
};
use fibrestat_core::geometry::{Fibres, Sample};
use fibrestat_core::Result;

#[extendr]
fn rs_join(x: Robj, tolerance: f64, angle: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, tolerance: f64, angle: f64, job: &Robj) -> Result<Robj> {
        let (fibres, rule) =
            (fibres_from::<D>(x)?, JoinRule { tolerance, angle, oriented: x.flag("oriented")? });
        let (joined, parents) = run(job, |job| join(&fibres, rule, job))?;
        Ok(list!(geometry = fibres_to(&joined), parents = indices_to(parents)).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, tolerance, angle, &job)))
}

#[extendr]
fn rs_touching_groups(x: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        Ok(indices_to(run(job, |job| touching_groups(&fibres, job))?))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &job)))
}

#[extendr]
fn rs_duplicated(x: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, oriented) = (fibres_from::<D>(x)?, x.flag("oriented")?);
        Ok(run(job, |job| duplicated(&fibres, oriented, job))?.into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &job)))
}

#[extendr]
fn rs_simplify(x: Robj, tolerance: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, tolerance: f64, job: &Robj) -> Result<Robj> {
        let fibres = fibres_from::<D>(x)?;
        Ok(fibres_to(&run(job, |job| simplify(&fibres, tolerance, job))?))
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, tolerance, &job)))
}

/// How the ends meet, at about a `share` of the nodes.
#[extendr]
fn rs_meetings(x: Robj, share: f64, diameter: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, sieve: EndSieve, job: &Robj) -> Result<Robj> {
        let (parts, oriented) = (Parts::<D>::new(x)?, x.flag("oriented")?);
        let fibres = parts.select(parts.with_end(|p| sieve.keeps(p)))?;
        let found = run(job, |job| meetings(&fibres, oriented, sieve, job))?;
        Ok(list!(
            ends = found.ends as f64,
            copies = found.copies as f64,
            paired = found.paired as f64,
            branching = found.branching as f64,
            straight = found.straight as f64,
            junctions = found.junctions as f64,
            loops = found.loops as f64
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, EndSieve::new(share, diameter), &job)))
}

fn some_parts<const D: usize>(x: &Robj, share: f64) -> Result<Fibres<D>> {
    let parts = Parts::<D>::new(x)?;
    parts.select(spread_choice(parts.count(), (share * parts.count() as f64).round() as usize))
}

#[extendr]
fn rs_rounding(x: Robj, share: f64, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, share: f64, job: &Robj) -> Result<Robj> {
        let fibres = some_parts::<D>(x, share)?;
        let found = run(job, |job| Rounding::new(&fibres, job))?;
        Ok(list!(steps = found.steps.to_vec(), angle = found.angle, excess = found.excess).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, share, &job)))
}

/// How a `share` of the parts lie in the window. Cut ends are counted if the settings have a `tolerance`.
#[extendr]
fn rs_survey(x: Robj, window: Robj, settings: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, settings: &Robj, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (some_parts::<D>(x, settings.number("share")?)?, window_from(window)?);
        let tolerance = settings.optional_number("tolerance")?;
        let (survey, fill, cuts) = run(job, |job| {
            let survey = Survey::new(&fibres, &window, job)?;
            let fill = survey.fill(job)?;
            let cuts = tolerance.map(|tolerance| survey.crossings(tolerance, fill.clumping));
            Ok((survey, fill, cuts))
        })?;
        let samples = &survey.samples;
        Ok(list!(
            pieces = survey.pieces.part_count() as f64,
            outside = fill.outside,
            caps = fill.caps,
            surprise = fill.surprise,
            voids = fill.voids,
            convex = fill.convex,
            fringe = fill.fringe,
            lacking = columns_to(["share", "deviations"], &[fill.lacking]),
            cuts = cuts
                .map(|c| Robj::from(list!(
                    found = c.found,
                    expected = c.expected,
                    chance = c.chance,
                    ends = c.ends
                )))
                .unwrap_or_default(),
            nodes = points_to(&survey.nodes),
            position = points_to(&samples.iter().map(|s| s.position).collect::<Vec<_>>()),
            tangent = points_to(&samples.iter().map(|s| s.tangent).collect::<Vec<_>>()),
            length = samples.iter().map(|s| s.length).collect::<Vec<_>>(),
            object = indices_to(samples.iter().map(|s| s.fibre as usize))
        )
        .into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, &settings, &job)))
}

/// The cells of a grid over the window's frame that the fibres fill, and its shape.
#[extendr]
fn rs_trim_window(x: Robj, window: Robj, share: f64, to_hull: bool, job: Robj) -> Robj {
    fn body<const D: usize>(x: &Robj, window: &Robj, share: f64, to_hull: bool, job: &Robj) -> Result<Robj> {
        let (fibres, window) = (some_parts::<D>(x, share)?, window_from(window)?);
        let raster = run(job, |job| Survey::new(&fibres, &window, job)?.trimmed(to_hull, job))?;
        Ok(list!(cells = raster.cells, shape = raster.shape.map(|count| count as i32).to_vec()).into())
    }
    respond(|| by_dimension!(dimension(&x)?, body(&x, &window, share, to_hull, &job)))
}

/// `fit` has the `density` at the survey's nodes, and the flags `sloped` and `oriented`.
#[extendr]
fn rs_trend_test(survey: Robj, fit: Robj, job: Robj) -> Robj {
    fn body<const D: usize>(survey: &Robj, fit: &Robj, job: &Robj) -> Result<Robj> {
        let points = |name| points_from::<D>(&field(survey, name)?);
        let sizes = survey.numbers("length")?.into_iter().zip(survey.numbers("object")?);
        let sample = |((position, tangent), (length, object)): (_, (f64, f64))| Sample {
            position,
            tangent,
            length,
            fibre: object as u32,
        };
        let samples: Vec<_> =
            points("position")?.into_iter().zip(points("tangent")?).zip(sizes).map(sample).collect();
        let data = TrendData {
            samples: &samples,
            nodes: &points("nodes")?,
            density: &fit.numbers("density")?,
            sloped: fit.flag("sloped")?,
            oriented: fit.flag("oriented")?,
        };
        let [density, direction] =
            run(job, |job| trend_test(&data, job))?.map(|d| list!(p = d.p, size = d.size));
        Ok(list!(density = density, direction = direction).into())
    }
    respond(|| by_dimension!(field(&survey, "nodes")?.ncols(), body(&survey, &fit, &job)))
}

extendr_module! {
    mod diagnose;
    fn rs_join;
    fn rs_touching_groups;
    fn rs_duplicated;
    fn rs_simplify;
    fn rs_meetings;
    fn rs_rounding;
    fn rs_survey;
    fn rs_trim_window;
    fn rs_trend_test;
}
