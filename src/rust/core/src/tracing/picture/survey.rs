//! Choosing the polarity, the scale and the colours in which the filter sees most.

use super::view::{Picture, View};
use crate::numerics::solve_positive;
use crate::tracing::filter::{Network, Plane, Reading};
use crate::{Job, Result};
use rayon::prelude::*;

/// The side of the patches that stand for a large picture.
const PATCH: usize = 224;
/// A view is preferred to a plainer one only if it shows so much more.
const COARSER: f64 = 1.3;
const ONE_COLOUR: f64 = 1.03;
const MIXED: f64 = 1.25;

/// A rectangle of a view's pixels, and their chances.
pub struct Patch {
    pub corners: [[usize; 2]; 2],
    pub chances: Vec<u8>,
}

impl Patch {
    pub fn pixels(&self) -> impl Iterator<Item = ([usize; 2], f64)> + '_ {
        let [from, to] = self.corners;
        let place = move |k: usize| [from[0] + k % (to[0] - from[0]), from[1] + k / (to[0] - from[0])];
        self.chances.iter().enumerate().map(move |(k, &level)| (place(k), f64::from(level) / 255.0))
    }
}

/// The length of sure line per area, but for a factor.
pub fn evidence(view: View, patches: &[Patch]) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0);
    for &level in patches.iter().flat_map(|patch| &patch.chances) {
        (sum, count) = (sum + (f64::from(level) / 127.5 - 1.0).max(0.0).powi(3), count + 1.0);
    }
    sum / count / view.shrink as f64
}

/// The centres of some patches: two in which most stands out, and the others spread over the rest.
fn centres(picture: &Picture, job: &Job) -> Result<Vec<[usize; 2]>> {
    let size = picture.grey.grid.size;
    let shrink = 1 + ((size[0] * size[1]) as f64 / 4e6).sqrt() as usize;
    let reading = picture.reading(View::grey(1.0, shrink), 2, job)?.0;
    let (counts, great) = (size.map(|n| n.div_ceil(PATCH)), reading.heights()[1]);
    let mut busy = vec![[0usize; 2]; counts[0] * counts[1]];
    for [x, y] in reading.plane().grid().scattered(300_000) {
        let (own, height) =
            (&mut busy[y * shrink / PATCH * counts[0] + x * shrink / PATCH], reading.height(x, y));
        *own = [own[0] + usize::from(height.abs() > 0.5 * great), own[1] + usize::from(!height.is_nan())];
    }
    let mut order: Vec<usize> = (0..busy.len()).filter(|&k| busy[k][1] > 0).collect();
    order.sort_by_key(|&k| std::cmp::Reverse(busy[k]));
    let mut ranks = vec![0, 1, order.len() / 8, order.len() / 4, order.len() / 2];
    ranks.sort_unstable();
    ranks.dedup();
    let chosen = ranks.into_iter().filter_map(|rank| order.get(rank));
    Ok(chosen.map(|k| [k % counts[0], k / counts[0]].map(|k| k * PATCH + PATCH / 2)).collect())
}

fn patches(
    reading: &Reading,
    network: &Network,
    centres: &[[usize; 2]],
    shrink: usize,
    job: &Job,
) -> Vec<Patch> {
    let size = reading.plane().size;
    let around = |centre: &[usize; 2]| {
        let from =
            [0, 1].map(|k| (centre[k] / shrink).saturating_sub(PATCH / 2).min(size[k].saturating_sub(PATCH)));
        [from, [0, 1].map(|k| (from[k] + PATCH).min(size[k]))]
    };
    let whole = size[0] * size[1] <= 8 * PATCH * PATCH;
    let all: Vec<_> = if whole { vec![[[0; 2], size]] } else { centres.iter().map(around).collect() };
    all.into_iter()
        .map(|corners| Patch { corners, chances: reading.chances_in(network, corners, 0, job) })
        .collect()
}

/// The mixture in which the marked lines stand out most against the rest: Fisher's discriminant of the colours' heights.
fn best_mixture(picture: &Picture, shrink: usize, patches: &[Patch], job: &Job) -> Result<Option<[f64; 3]>> {
    let mut heights: Vec<Vec<f32>> = Vec::new();
    for k in 0..3 {
        let plane = picture.plane(View { mix: [0, 1, 2].map(|j| f64::from(j == k)), shrink }, job)?.0;
        let local = |&Patch { corners: [from, to], .. }: &Patch| {
            let part =
                Plane::from_fn([0, 1].map(|k| to[k] - from[k]), |x, y| plane.pixel(from[0] + x, from[1] + y));
            let [near, far] = [0.8, 4.0].map(|sigma| part.blurred([sigma; 2]).values);
            near.into_iter().zip(far).map(|(near, far)| near - far)
        };
        heights.push(patches.iter().flat_map(local).collect());
    }
    let (mut line, mut scatter) = ([0.0; 3], [0.0; 9]);
    for (i, (_, chance)) in patches.iter().flat_map(Patch::pixels).enumerate() {
        let own = [0, 1, 2].map(|k| f64::from(heights[k][i]));
        if !own.iter().any(|height| height.is_nan()) {
            (0..3).for_each(|k| line[k] += (chance - 0.5).max(0.0) * own[k]);
            (0..9).for_each(|k| scatter[k] += f64::from(chance < 0.05) * own[k / 3] * own[k % 3]);
        }
    }
    let ridge = 0.01 * (scatter[0] + scatter[4] + scatter[8]);
    (0..3).for_each(|k| scatter[4 * k] += ridge);
    let mix = solve_positive(&scatter, &line).map(|mix| {
        let total: f64 = mix.iter().map(|weight| weight.abs()).sum();
        [0, 1, 2].map(|k| (100.0 * mix[k] / total).round() / 100.0)
    });
    Ok(mix.filter(|mix| mix.iter().all(|weight| weight.is_finite())))
}

/// The view of greatest `merit`, among those with the `sign` and the `shrink` that the caller may have fixed.
/// A large picture is judged around some `places`.
pub fn survey(
    picture: &Picture,
    network: &Network,
    (sign, shrink): (Option<f64>, Option<usize>),
    places: Option<Vec<[usize; 2]>>,
    merit: &(dyn Fn(View, &[Patch]) -> f64 + Sync),
    job: &Job,
) -> Result<View> {
    let centres = places.map_or_else(|| centres(picture, job), Ok)?;
    let size = picture.grey.grid.size;
    // The planes of a huge picture are looked at one by one.
    let at_once = (20_000_000 / (size[0] * size[1])).max(1);
    let look = |views: Vec<View>| -> Result<Vec<(View, f64, Vec<Patch>)>> {
        let one = |&view: &View| {
            let patches = patches(&picture.reading(view, 2, job)?.0, network, &centres, view.shrink, job);
            Ok((view, merit(view, &patches), patches))
        };
        let some = views.chunks(at_once).map(|some| some.par_iter().map(one).collect::<Result<Vec<_>>>());
        Ok(some.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    };
    let signs = sign.map_or(vec![1.0, -1.0], |sign| vec![sign]);
    let ladder = (0..6).map(|k| 1 << k).filter(|&shrink| shrink == 1 || size[0].min(size[1]) >= 48 * shrink);
    let shrinks = shrink.map_or(ladder.collect(), |shrink| vec![shrink]);
    let greys = shrinks.iter().flat_map(|&shrink| signs.iter().map(move |&sign| View::grey(sign, shrink)));
    let mut seen = look(greys.collect())?;
    let worth = |(view, merit, _): &(View, f64, Vec<Patch>)| {
        let colour = match view.mix {
            [red, green, blue] if red == green && green == blue => 1.0,
            mix if mix.iter().filter(|&&weight| weight != 0.0).count() == 1 => ONE_COLOUR,
            _ => MIXED,
        };
        merit / COARSER.powi(view.shrink.ilog2() as i32) / colour
    };
    let best = |seen: &[(View, f64, Vec<Patch>)]| {
        (0..seen.len()).fold(0, |best, k| if worth(&seen[k]) > worth(&seen[best]) { k } else { best })
    };
    if picture.colours.is_some() {
        let (view, most) = (seen[best(&seen)].0, worth(&seen[best(&seen)]));
        let rivals =
            |&&sign: &&f64| seen.iter().any(|other| other.0.sign() == sign && 3.0 * worth(other) >= most);
        let channel = |sign: f64, k: usize| View { mix: [0, 1, 2].map(|j| sign * f64::from(j == k)), ..view };
        let channels =
            signs.iter().filter(rivals).flat_map(|&sign| [0, 1, 2].map(|k| channel(sign, k))).collect();
        seen.extend(look(channels)?);
        let (view, _, patches) = &seen[best(&seen)];
        let mixed = best_mixture(picture, view.shrink, patches, job)?.map(|mix| View { mix, ..*view });
        seen.extend(look(mixed.into_iter().filter(|mixed| mixed.sign() == view.sign()).collect())?);
    }
    Ok(seen[best(&seen)].0)
}
