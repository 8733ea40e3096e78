//! The K-function between two types of fibre.

use super::angles::Angles;
use super::band::BandSums;
use super::correlation::smoothed;
use super::null::Null;
use super::plan::count_in_bands;
use super::weighed::Weighed;
use super::{Band, Estimate, Options, Problem};
use crate::laws::check_visible;
use crate::Result;

/// K over the pairs with one fibre of each type, or their pair correlation if there is a half-width `h`.
///
/// The two `types` share a window, and number their fibres and groups alike.
pub fn cross_function<const D: usize>(
    types: &[Problem<D>; 2],
    options: &Options,
    h: Option<f64>,
) -> Result<Estimate> {
    let estimate = |options: &Options, longest_step: f64| {
        options.check_size()?;
        let mut both = types[0].pieces.without_parts();
        types.iter().try_for_each(|own| check_visible(own.pieces))?;
        let mut parts: Vec<_> = types.iter().flat_map(|own| own.pieces.parts()).collect();
        parts.sort_by_key(|part| part.0);
        parts.into_iter().for_each(|(fibre, path)| both.push_part(fibre, path));
        let whole = Problem { pieces: &both, ..types[0] };
        let count = |band: &Band| band_sums(types, band, options);
        let (sums, spacings) = count_in_bands(&whole, options, longest_step, &count)?;
        let null = Null::between(types, options, &Angles::new(&options.angles, options.oriented))?;
        Ok(null.estimate::<D>(sums, options, spacings))
    };
    match h {
        Some(h) => smoothed(options, h, estimate),
        None => estimate(options, f64::INFINITY),
    }
}

fn band_sums<const D: usize>(types: &[Problem<D>; 2], band: &Band, options: &Options) -> Result<BandSums> {
    let pieces = types[0].pieces;
    // The kernel sums the pairs whose labels differ. Each label holds the group and, in its lowest bit, the type.
    let weighed = |kind: usize| {
        let group = |fibre: u32| if pieces.has_groups() { pieces.group_of(fibre as usize) as u32 } else { 0 };
        types[kind].weighed(band, options, &|fibre| 2 * group(fibre) + kind as u32, |_| true)
    };
    let (first, second) = (weighed(0)?, weighed(1)?);
    let samples = first.0.joined(second.0);
    let differing = |samples: Weighed<D>| types[0].pair_sums(samples, band, options);
    // Pairs that differ in both are those that differ in each, less those that differ in either.
    let cells = if pieces.has_groups() {
        differing(samples.with_label_bits(1))? + differing(samples.with_label_bits(!1))? - differing(samples)?
    } else {
        differing(samples)?
    };
    Ok(BandSums { cells: cells.mapv(|sum| (0.5 * sum).max(0.0)), moments: as_one_type([first.1, second.1]) })
}

/// The moments of one type whose sum would be as noisy. A pair counts once here, where it counts twice in K.
///
/// Many samples are taken to be half as noisy as they are. They then get the spacing of K of both types together, and
/// so take no longer, at 1.4 times its error.
fn as_one_type(each: [[f64; 4]; 2]) -> [f64; 4] {
    let weights = each.map(|[_, total, squares, _]| squares / total);
    let share = if each[0][0] + each[1][0] > 5e4 { 0.25 } else { 0.5 };
    let weight = (share * weights[0] * weights[1]).sqrt();
    let total = 2.0 * weight * (each[0][1] / weights[0]).min(each[1][1] / weights[1]);
    let step = (each[0][3] + each[1][3]) / (each[0][1] + each[1][1]);
    [each[0][0] + each[1][0], total, total * weight, total * step]
}
