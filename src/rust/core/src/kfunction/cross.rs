//! The K-function between two types of fibre.

use super::angles::Angles;
use super::band::{moments, Band, BandSums};
use super::correlation::smoothed;
use super::null::Null;
use super::plan::count_in_bands;
use super::{Estimate, Options, Problem};
use crate::geometry::{sample, Sample};
use crate::laws::check_visible;
use crate::pairs::Cells;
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
    let (mut samples, mut weights, mut each) = (Vec::new(), Vec::new(), Vec::new());
    for own in types {
        let drawn = sample(own.pieces, band.spacing, own.placement(band.scattered), own.job)?;
        let weighed = own.weights(&drawn, options)?;
        each.push(moments(&drawn, &weighed));
        samples.extend(drawn);
        weights.extend(weighed);
    }
    let (first, pieces) = (each[0][0] as usize, types[0].pieces);
    let groups: Vec<u32> =
        samples.iter().map(|s: &Sample<D>| pieces.group_of(s.fibre as usize) as u32).collect();
    // The kernel sums the pairs whose labels differ.
    let by_label = Options { all_pairs: true, weights: Vec::new(), ..options.clone() };
    let mut differing = |label: &dyn Fn(u32, u32) -> u32| -> Result<Cells> {
        for (k, sample) in samples.iter_mut().enumerate() {
            sample.fibre = label(u32::from(k >= first), groups[k]);
        }
        types[0].pair_sums(&samples, &weights, band, &by_label)
    };
    let mut cells = differing(&|kind, _| kind)?;
    if pieces.has_groups() {
        // Those of two types in one group are taken out again.
        cells += &differing(&|_, group| group)?;
        cells -= &differing(&|kind, group| 2 * group + kind)?;
    }
    Ok(BandSums { cells: cells.mapv(|sum| (0.5 * sum).max(0.0)), moments: as_one_type([each[0], each[1]]) })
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
