//! The rounds of the fit: sow new rods, adjust all, join those that meet, and improve the optics.

use super::adjust::{adjust, hidden_beyond, Freedom};
use super::join::{join, Refused};
use super::look::{pooled, Look, Slice};
use super::optics::{shared_equations, Optics};
use super::rod::{arcs, between, respaced, turn, Rod};
use super::scene::Scene;
use super::seeds::sow;
use crate::random::scramble;
use crate::scans::quantile;
use crate::tracing::strand::{weighted_median, Strand};
use crate::tracing::strands::Settings;
use crate::{Job, Result};
use rayon::prelude::*;
use std::collections::HashSet;

/// The rods that are adjusted side by side. A fixed number keeps the result the same on any number of threads.
const BATCH: usize = 16;
/// A rod that moves by less than this share of a width is left as it is.
const STILL: f64 = 0.03;
/// The most rounds with stiff rods, and then with supple ones.
const ROUNDS: [usize; 2] = [16, 5];
/// The most with stiff rods where the blur is under half their radius, so that few slip from one fibre into another.
const SHARP_ROUNDS: usize = 6;

/// Adjusts each rod that has rested fewer times than `patience`, and returns the share that changed.
fn sweep(scene: &mut Scene, rods: &mut Vec<Rod>, freedom: Freedom, patience: u8, job: &Job) -> Result<f64> {
    let (mut waiting, rested): (Vec<Rod>, Vec<Rod>) = rods.drain(..).partition(|rod| rod.rested < patience);
    *rods = rested;
    waiting.sort_by_cached_key(|rod| scramble((rod.length() * 16.0) as u64));
    let mut changed = 0;
    for batch in waiting.chunks(BATCH) {
        let fit = |rod: &Rod| {
            let adjusted = adjust(scene, rod, true, 2.5 * scene.width, freedom);
            (adjusted.change > STILL).then(|| {
                let stamps: Vec<_> =
                    [rod].into_iter().chain(&adjusted.rods).map(|rod| scene.stamp(rod)).collect();
                (adjusted, stamps)
            })
        };
        let fits: Vec<_> = batch.par_iter().map(fit).collect();
        for (rod, fit) in batch.iter().zip(fits) {
            let Some((adjusted, stamps)) = fit else {
                rods.push(Rod { rested: rod.rested + 1, ..rod.clone() });
                continue;
            };
            stamps.iter().enumerate().for_each(|(k, stamp)| scene.press(stamp, if k == 0 { -1 } else { 1 }));
            changed += usize::from(adjusted.change > 4.0 * STILL);
            rods.extend(adjusted.rods);
        }
        job.check()?;
    }
    Ok(changed as f64 / rods.len().max(1) as f64)
}

/// Takes out the rods that fit far worse than most, or that are much shorter, and returns their share. One that cuts
/// across two fibres is held there by those that make up for it, but with their neighbours in place all grow back right.
fn weed(scene: &mut Scene, rods: &mut Vec<Rod>, job: &Job) -> Result<f64> {
    let fault = |rod: &Rod| {
        let (look, length) = (Look::at(scene, rod, true, 0.0, 0.0), rod.length());
        let seen: Vec<_> = look.slices.iter().filter(|slice| slice.seen > 0.3).collect();
        // Over a stretch two widths long, noise cancels and faults do not.
        let stretch = |slices: &[&Slice]| {
            let mean = |term: &dyn Fn(&Slice) -> f64| {
                slices.iter().map(|slice| term(slice)).sum::<f64>() / slices.len() as f64
            };
            let pull: f64 = (0..3).map(|k| (mean(&|slice| slice.pull[k]) / scene.width).powi(2)).sum();
            let misfit = mean(&|slice| slice.misfit) / scene.optics.noise - 1.0;
            (mean(&|slice| slice.filled) - 1.0).powi(2)
                + mean(&|slice| slice.hidden).max(0.0).powi(2)
                + 8.0 * pull
                + 0.1 * misfit.max(0.0).powi(2)
        };
        let margin = (2.0 * scene.optics.blur / look.step) as usize + 1;
        let inner = seen.get(margin..seen.len().saturating_sub(margin)).unwrap_or(&[]);
        let span = ((2.0 * scene.width / look.step) as usize).min(inner.len()).max(1);
        job.check().map(|()| (inner.windows(span).step_by(2).map(stretch).fold(0.0, f64::max), length))
    };
    let faults: Vec<(f64, f64)> = rods.par_iter().map(fault).collect::<Result<_>>()?;
    let typical = weighted_median(faults.iter().map(|fault| (fault.1, fault.1)).collect()).unwrap_or(0.0);
    let most = (4.0 * quantile(faults.iter().map(|fault| fault.0), 0.4)).max(0.08);
    let shortest = (0.35 * typical).min(4.0 * scene.width);
    let mut weeded = 0;
    for (mut rod, (fault, length)) in std::mem::take(rods).into_iter().zip(faults) {
        let inside = (0..2).all(|end| scene.grid.beyond(rod.end(end).0) < 0.0);
        if fault > most || (length < shortest && inside) {
            scene.draw(&rod, -1);
            weeded += 1;
        } else {
            rod.rested = 0;
            rods.push(rod);
        }
    }
    Ok(f64::from(weeded) / (f64::from(weeded) + rods.len() as f64).max(1.0))
}

/// Improves the optics from up to `most` of the rods' length, and returns about how much they changed.
fn focus(scene: &mut Scene, rods: &mut [Rod], most: f64, wider: f64, job: &Job) -> Result<f64> {
    let every = (rods.iter().map(Rod::length).sum::<f64>() / (most * scene.width)).ceil().max(1.0) as usize;
    let before = scene.optics;
    let of_rod = |rod: &Rod| {
        job.check()?;
        let (look, length) = (Look::at(scene, rod, true, 0.0, wider), rod.length());
        let body = look.body(length, 2.0 * before.blur + rod.radius).filter(|slice| slice.hidden < 0.15);
        let misfit = quantile(body.clone().map(|slice| slice.misfit), 0.5);
        Ok((pooled(body, before.noise.min(1.5 * misfit).max(0.1)), (misfit, length)))
    };
    let found: Vec<_> = rods.par_iter().step_by(every).map(of_rod).collect::<Result<_>>()?;
    let misfits = found.iter().map(|own| own.1).filter(|misfit| !misfit.0.is_nan());
    let Some(noise) = weighted_median(misfits.collect()) else { return Ok(0.0) };
    let equations = shared_equations(found.iter().map(|own| &own.0));
    scene.optics.noise = noise.max(0.1);
    let typical =
        |value: fn(&Rod) -> f64| weighted_median(rods.iter().map(|rod| (value(rod), rod.length())).collect());
    let (radius, shade) =
        (typical(|rod| rod.radius).unwrap_or(before.radius), typical(|rod| rod.shade).unwrap_or(1.0));
    (scene.optics.radius, scene.optics.contrast) = (radius, before.contrast * shade);
    let factor = scene.optics.improve(&equations, if wider > 0.0 { 0.0 } else { 400.0 });
    let Optics { contrast, blur, .. } = scene.optics;
    let change = [factor, contrast / before.contrast, blur / before.blur].map(|ratio| ratio.ln().abs());
    let change = change.into_iter().fold(0.0, f64::max);
    if change < if wider > 0.0 { 0.01 } else { 0.03 } {
        scene.optics = Optics { contrast: before.contrast, blur: before.blur, radius, ..scene.optics };
        return Ok(0.0);
    }
    for rod in rods.iter_mut() {
        (rod.radius, rod.shade) = (rod.radius * factor, rod.shade / shade);
        rod.rested *= u8::from(change < 0.1);
    }
    scene.redraw(rods, job).map(|()| change)
}

/// The stretches of a rod between its corners that are sharper than `angle`.
fn cut_at_corners(rod: Rod, angle: f64, width: f64) -> Vec<Rod> {
    let (arcs, count) = (arcs(&rod.path), rod.path.len());
    let turns: Vec<f64> = (0..count).map(|k| turn(&rod.path, k)).collect();
    let is_corner = |&k: &usize| {
        let near = (k - 1..=k + 1).filter(|&j| (arcs[j] - arcs[k]).abs() < 1.4 * width);
        near.clone().all(|j| turns[j] <= turns[k]) && near.map(|j| turns[j]).sum::<f64>() > angle
    };
    let cuts: Vec<usize> =
        [0].into_iter().chain((1..count - 1).filter(is_corner)).chain([count - 1]).collect();
    cuts.windows(2).map(|pair| Rod { path: rod.path[pair[0]..=pair[1]].to_vec(), ..rod.clone() }).collect()
}

/// The strand of a rod. An end that is hidden in another fibre is put half way along the hidden stretch.
fn strand_of(scene: &Scene, rod: &Rod, round: bool) -> Strand<3> {
    let length = rod.length();
    let [first, last] = hidden_beyond(scene, rod).map(|hidden| match hidden > rod.radius {
        true => 0.5 * hidden.min(3.0 * rod.radius),
        false => -f64::from(round) * rod.radius.min(0.45 * length),
    });
    let strand = Strand { path: between(&rod.path, -first, length + last), radius: rod.radius };
    // The knots stay, so that corners do.
    let edge = |edge: &[[f64; 3]]| Strand { path: edge.to_vec(), ..strand }.resampled().into_iter().skip(1);
    Strand {
        path: strand.path[..1].iter().copied().chain(strand.path.windows(2).flat_map(edge)).collect(),
        ..strand
    }
}

/// The strands that explain a scene, and its optics. It starts from the `tracked` ones. Without those, the rods stay
/// straight and of one size until most are in place, since they would otherwise slip from one fibre into the next.
pub fn search(
    mut scene: Scene,
    tracked: Option<&[Strand<3>]>,
    foreground: &[u8],
    settings: &Settings,
    job: &Job,
) -> Result<(Vec<Strand<3>>, Optics)> {
    let (width, scene) = (scene.width, &mut scene);
    let rod_of = |strand: &Strand<3>| Rod {
        path: respaced(&strand.path, width),
        radius: strand.radius,
        shade: 1.0,
        tracked: true,
        rested: 0,
    };
    let mut rods: Vec<Rod> =
        tracked.unwrap_or(&[]).iter().map(rod_of).filter(|rod| rod.length() > 1.0).collect();
    let (mut failed, mut refused) = (HashSet::new(), Refused::new());
    let loose = Freedom { stiff: false, sized: true, gap: settings.gap };
    let angles = [settings.angle, settings.corner];
    job.begin(ROUNDS[0] + ROUNDS[1] + 1);
    scene.redraw(&rods, job)?;
    if tracked.is_some() {
        focus(scene, &mut rods, 500.0, 0.0, job)?;
        sweep(scene, &mut rods, loose, 1, job)?;
        focus(scene, &mut rods, 500.0, 0.0, job)?;
    }
    for (stiff, rounds) in [(true, if tracked.is_some() { 0 } else { ROUNDS[0] }), (false, ROUNDS[1])] {
        let (mut blurry, mut unsettled) = (true, stiff);
        for round in 0..rounds {
            let freedom = Freedom { stiff, sized: !stiff, gap: settings.gap };
            let is_sharp = scene.optics.blur < 0.5 * scene.optics.radius;
            let rounds = if stiff && is_sharp { SHARP_ROUNDS } else { rounds };
            if round >= rounds {
                break;
            }
            if round % 3 == 0 {
                failed.clear();
                refused.clear();
                rods.iter_mut().for_each(|rod| rod.rested *= u8::from(round > 0));
            }
            if stiff && round > 0 && round + 2 < rounds && unsettled {
                unsettled = weed(scene, &mut rods, job)? > 0.02;
                failed.clear();
                sweep(scene, &mut rods, freedom, 1, job)?;
            }
            let new = sow(scene, foreground, &mut failed, Freedom { sized: false, ..freedom }, job)?;
            let sown = new.len() as f64 / (rods.len() + new.len()).max(1) as f64;
            rods.extend(new);
            let changed = sweep(scene, &mut rods, freedom, 1, job)?;
            if stiff && changed > 0.2 {
                sweep(scene, &mut rods, freedom, 1, job)?;
            }
            let count = rods.len();
            join(scene, &mut rods, angles, &mut refused, freedom, job)?;
            blurry =
                (blurry || (sown > 0.05 && round < 3)) && focus(scene, &mut rods, 500.0, 0.0, job)? > 0.05;
            job.advance(1)?;
            if !blurry && !unsettled && sown < 0.01 && changed < 0.1 && count - rods.len() <= count / 100 {
                break;
            }
        }
    }
    for _ in 0..4 {
        let change = focus(scene, &mut rods, 2000.0, 1.0 + scene.optics.blur, job)?;
        sweep(scene, &mut rods, loose, 1, job)?;
        if change < 0.04 {
            break;
        }
    }
    while join(scene, &mut rods, angles, &mut refused, loose, job)? > 0 {}
    if settings.corner <= settings.angle {
        rods = rods.into_iter().flat_map(|rod| cut_at_corners(rod, settings.angle, width)).collect();
    }
    rods.sort_by_cached_key(|rod| rod.length().to_bits());
    let strands = rods.par_iter().map(|rod| job.check().map(|()| strand_of(scene, rod, settings.round_ends)));
    Ok((strands.collect::<Result<_>>()?, scene.optics))
}
