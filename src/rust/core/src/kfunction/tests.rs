//! The estimator against a double loop over samples, and against formulae.

use super::*;
use crate::geometry::vector::{advance, dot, norm, sub};
use crate::geometry::{clip, sample, Placement};
use crate::laws::{Fit, Trend, TrendKind};
use crate::random::{direction, stream};
use crate::simd::Level;
use crate::testing::{cube, holed_window, random_walks, uniform_points};
use std::f64::consts::{FRAC_PI_2, PI};

fn options(r: &[f64], angles: &[f64], spacing: Option<f64>) -> Options {
    Options {
        r: r.to_vec(),
        angles: angles.to_vec(),
        oriented: false,
        spacing,
        translate: true,
        all_pairs: false,
        weights: Vec::new(),
    }
}

fn trend<const D: usize>() -> Trend<D> {
    Trend { kind: TrendKind::LogLinear, centre: [5.0; D], level: 0.3, slope: [0.05; D] }
}

fn fast<const D: usize>(fibres: &Fibres<D>, window: &Window<D>, options: &Options, job: &Job) -> Vec<f64> {
    let pieces = &clip(fibres, window, job).unwrap().fibres;
    let density = &Fit { trend: trend(), histogram: None };
    k_function(&Problem { pieces, window, density, job }, options, None)
        .unwrap()
        .est
        .t()
        .iter()
        .copied()
        .collect()
}

/// Equation 15 as it stands, at the midpoints of steps.
fn plain<const D: usize>(
    fibres: &Fibres<D>,
    window: &Window<D>,
    options: &Options,
    spacing: f64,
) -> Vec<f64> {
    let job = Job::default();
    let samples =
        sample(&clip(fibres, window, &job).unwrap().fibres, spacing, Placement::Midpoint, &job).unwrap();
    let mut k = vec![0.0; options.r.len() * options.angles.len()];
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        let offset = sub(b.position, a.position);
        if norm(offset) > options.reach() || (a.fibre == b.fibre && !options.all_pairs) {
            continue;
        }
        let cosine = dot(a.tangent, b.tangent).clamp(-1.0, 1.0);
        let angle = if options.oriented { cosine } else { cosine.abs() }.acos();
        let overlap = if options.translate { window.overlap(offset) } else { window.volume() };
        let weight = a.length * b.length / (trend().at(a.position) * trend().at(b.position) * overlap);
        for (cell, sum) in k.iter_mut().enumerate() {
            if norm(offset) <= options.r[cell % options.r.len()]
                && angle <= options.angles[cell / options.r.len()]
            {
                *sum += weight;
            }
        }
    }
    k
}

fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64) {
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert!((found - wanted).abs() <= tolerance * wanted, "{found} is not {wanted}");
    }
}

fn matches_the_double_loop<const D: usize>(window: &Window<D>, tolerance: f64) {
    let fibres = random_walks::<D>(&mut stream(12, 0), 120, 10.0, 3, 0.9);
    let even = options(&[0.0, 1.0, 2.0, 3.0], &[0.4, 1.0, FRAC_PI_2], Some(0.4));
    let uneven = Options { oriented: true, ..options(&[0.7, 0.8, 2.9], &[0.09, 2.0, PI], Some(0.4)) };
    let uncorrected = Options { translate: false, ..options(&[2.5], &[0.8], Some(0.4)) };
    let rising: Vec<f64> = (0..20).map(|k| 0.7 * 1.07_f64.powi(k)).collect();
    let many = options(&rising, &[0.3, 0.5, 0.6, 0.8, 1.1, 1.2, 1.4], Some(0.4));
    for options in [even, uneven, uncorrected, many] {
        let wanted = plain(&fibres, window, &options, 0.4);
        for (level, _) in Level::ALL {
            assert_close(&fast(&fibres, window, &options, &Job::new(level)), &wanted, tolerance);
        }
    }
}

#[test]
fn every_instruction_set_matches_the_double_loop() {
    matches_the_double_loop(&cube::<2>(10.0), 1e-5);
    matches_the_double_loop(&cube::<3>(10.0), 1e-5);
    matches_the_double_loop(&holed_window(), 2e-4);
}

#[test]
fn the_threads_change_no_bit() {
    let fibres = random_walks::<2>(&mut stream(13, 0), 500, 10.0, 3, 0.5);
    let options = Options { all_pairs: true, ..options(&[0.1, 0.5, 1.0], &[0.5, FRAC_PI_2], None) };
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fast(&fibres, &cube(10.0), &options, &Job::default()))
    });
    assert_eq!(one, three);
}

#[test]
fn pairs_on_one_curve_match_a_fine_double_loop() {
    let mut fibres = random_walks::<2>(&mut stream(14, 0), 1, 10.0, 6, 0.7);
    let arc: Vec<_> =
        (0..=3000).map(|k| f64::from(k) / 1000.0).map(|t| [5.0 + t.cos(), 5.0 + t.sin()]).collect();
    fibres.push(&arc);
    let options = Options { all_pairs: true, ..options(&[0.33, 0.9, 2.1], &[0.3, FRAC_PI_2], None) };
    let wanted = plain(&fibres, &cube(10.0), &options, 0.002);
    assert_close(&fast(&fibres, &cube(10.0), &options, &Job::default()), &wanted, 0.005);
}

#[test]
fn a_segment_with_itself_is_exact_at_any_spacing() {
    let mut pieces = Fibres::default();
    pieces.push(&[[1.0, 1.0, 1.0], [3.0, 4.0, 7.0]]);
    let options =
        Options { all_pairs: true, translate: false, ..options(&[0.0, 0.3, 2.2, 8.0], &[0.2], Some(1.1)) };
    let density = &Fit { trend: Trend::constant(1.0), histogram: None };
    let problem = Problem { pieces: &pieces, window: &cube(10.0), density, job: &Job::default() };
    let wanted = [0.0, 0.3, 2.2, 7.0].map(|r| (14.0 * r - r * r) / 1000.0);
    assert_close(&k_function(&problem, &options, None).unwrap().est.column(0).to_vec(), &wanted, 1e-12);
}

fn keeps_the_promise<const D: usize>(fibres: &Fibres<D>, fine: f64) {
    let r: Vec<f64> = (2..=20).map(|k| 0.1 * f64::from(k)).collect();
    let [found, wanted] = [None, Some(fine)].map(|spacing| {
        fast(fibres, &cube(10.0), &options(&r, &[0.3, 0.9, FRAC_PI_2], spacing), &Job::default())
    });
    for (cell, (found, exact)) in found.iter().zip(&wanted).enumerate() {
        let allowed = 0.005 * exact + 0.001 * wanted[2 * r.len() + cell % r.len()];
        assert!((found - exact).abs() <= allowed, "{found} is not {exact} in cell {cell}");
    }
}

#[test]
fn the_default_spacing_keeps_its_promise_on_segments_curves_bundles_and_lattices() {
    let mut random = stream(15, 0);
    keeps_the_promise(&random_walks::<2>(&mut random, 200, 10.0, 1, 1.0), 0.006);
    keeps_the_promise(&random_walks::<2>(&mut random, 60, 10.0, 20, 0.1), 0.004);
    keeps_the_promise(&random_walks::<3>(&mut random, 150, 6.0, 1, 2.0), 0.006);
    let (mut bundles, mut lattice) = (Fibres::<3>::default(), Fibres::default());
    for centre in uniform_points::<3>(&mut random, 8, 8.0) {
        let along = direction(&mut random);
        for start in (0..10).map(|_| advance(centre, direction(&mut random), 0.15)) {
            bundles.push(&[start, advance(start, along, 2.0)]);
        }
    }
    keeps_the_promise(&bundles, 0.002);
    (0..12).map(|k| 3.0 + 0.17 * f64::from(k)).for_each(|y| lattice.push(&[[2.0, y], [5.0, y]]));
    keeps_the_promise(&lattice, 0.0004);
}
