//! Making one rod of two, where one explains the scan about as well.

use super::adjust::{adjust, Freedom};
use super::pen::FINE;
use super::rod::{between, respaced, Rod};
use super::scene::Scene;
use super::stamp::Stamp;
use crate::geometry::vector::{cross, dot, lerp, norm, sub};
use crate::scans::OUTSIDE;
use crate::tracing::chains::End;
use crate::tracing::corners::{meetings, near_by_chance, Meeting, Tip};
use crate::{Job, Result};
use std::collections::HashSet;

/// The places at which two rods were tried as one in vain.
pub type Refused = HashSet<[i32; 3]>;

/// By how much a stamp that is not in the scene would lower the sum of squares, on a background of some level.
fn gain(scene: &Scene, stamp: &Stamp, ground: f64) -> f64 {
    let term = |(i, ink): (usize, i16)| {
        let (level, ink) = (scene.levels[i], f64::from(f32::from(ink) / FINE));
        let left = f64::from(f32::from(level) - f32::from(scene.drawn[i]) / FINE) - ground;
        f64::from(level != OUTSIDE) * ink * (2.0 * left - ink)
    };
    stamp.cells().map(term).sum()
}

/// The mean of what the rods leave under some stamps.
fn ground_under(scene: &Scene, stamps: &[Stamp]) -> f64 {
    let known =
        stamps.iter().flat_map(Stamp::cells).map(|cell| cell.0).filter(|&i| scene.levels[i] != OUTSIDE);
    let left = |i: usize| f64::from(f32::from(scene.levels[i]) - f32::from(scene.drawn[i]) / FINE);
    let (sum, count) = known.fold((0.0, 1e-9), |(sum, count), i| (sum + left(i), count + 1.0));
    sum / count
}

/// The two rods of a meeting as one, which has taken their place in the scene, unless it fits much worse.
fn as_one(scene: &mut Scene, rods: &[Rod], meeting: &Meeting, freedom: Freedom) -> Option<Rod> {
    let pair = meeting.tips.map(|tip| &rods[tip / 2]);
    let stamps = pair.map(|rod| scene.stamp(rod));
    let (ground, mut apart) = (ground_under(scene, &stamps), 0.0);
    for stamp in &stamps {
        scene.press(stamp, -1);
        apart += gain(scene, stamp, ground);
    }
    let [mut path, rest] = [0, 1].map(|k| {
        let (length, mut path) = (pair[k].length(), pair[k].path.clone());
        if meeting.tips[k] % 2 == 0 {
            path.reverse();
        }
        between(&path, 0.0, length - meeting.back.min(0.7 * length))
    });
    path.extend(rest.into_iter().rev());
    let longer = pair[usize::from(pair[1].length() > pair[0].length())];
    let mut whole = Rod { path: respaced(&path, scene.width), ..longer.clone() };
    for _ in 0..4 {
        let adjusted = adjust(scene, &whole, false, scene.width, freedom);
        let Some(longest) = adjusted.rods.into_iter().next() else { break };
        whole = longest;
        if adjusted.change < 0.04 {
            break;
        }
    }
    let (stamp, pen) = (scene.stamp(&whole), scene.pen(&whole));
    // Two ends are worth this much: in a noisy scan, a likelihood ratio; in a clear one, a short length of fibre.
    let price = 25.0 * scene.optics.noise.min(pen.height.powi(2))
        + 0.15 * scene.width * pen.profile.information(pen.reach)[0] * pen.height.powi(2);
    if gain(scene, &stamp, ground) > apart - price {
        scene.press(&stamp, 1);
        return Some(whole);
    }
    stamps.iter().for_each(|stamp| scene.press(stamp, 1));
    None
}

/// Joins rods whose tips meet, each once at most, and returns how many pairs. A kink up to the first of the `angles` is
/// always tried. One up to the second is, if tips meet more often than chance would have it.
pub fn join(
    scene: &mut Scene,
    rods: &mut Vec<Rod>,
    angles: [f64; 2],
    refused: &mut Refused,
    freedom: Freedom,
    job: &Job,
) -> Result<usize> {
    let tip =
        |rod: &Rod, which: usize| Tip { end: rod.end(which), radius: rod.radius.max(0.4 * scene.width) };
    let tips: Vec<Tip<3>> = rods.iter().flat_map(|rod| [tip(rod, 0), tip(rod, 1)]).collect();
    let mut met = meetings(&tips, angles[1], job)?;
    let bent = !freedom.stiff && met.len() as f64 >= 0.45 * near_by_chance(&tips, scene.grid.count() as f64);
    if !bent {
        met.retain(|meeting| {
            -dot(tips[meeting.tips[0]].end.1, tips[meeting.tips[1]].end.1) >= angles[0].cos()
        });
    }
    let (mut used, mut joined) = (vec![false; rods.len()], Vec::new());
    for meeting in met {
        let [a, b] = meeting.tips.map(|k| tips[k].end);
        // Tips that are a fibre's width aside are those of neighbours, unless a bend lies between them.
        let aside = |(from, along): End<3>, to| norm(cross(sub(to, from), along));
        if !bent && aside(a, b.0).min(aside(b, a.0)) > 0.7 * scene.width {
            continue;
        }
        let place = lerp(a.0, b.0, 0.5).map(|x| (x / scene.width) as i32);
        if meeting.tips.iter().any(|tip| used[tip / 2])
            || scene.grid.beyond(a.0) > 0.0
            || refused.contains(&place)
        {
            continue;
        }
        match as_one(scene, rods, &meeting, freedom) {
            Some(whole) => {
                meeting.tips.iter().for_each(|tip| used[tip / 2] = true);
                joined.push(whole);
            }
            None => drop(refused.insert(place)),
        }
        job.check()?;
    }
    let (count, mut used) = (joined.len(), used.into_iter());
    rods.retain(|_| used.next() == Some(false));
    rods.extend(joined);
    Ok(count)
}
