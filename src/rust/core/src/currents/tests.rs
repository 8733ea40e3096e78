use super::expansion::{order_for, term_count};
use super::kernel::{DoubleSum, Kernel};
use super::nodes::{Batch, Node};
use super::*;
use crate::geometry::vector::{advance, distance, dot, lerp, sub, Point};
use crate::geometry::Fibres;
use crate::geometry::{Centre, Meshes, Shapes};
use crate::numerics::gauss_legendre;
use crate::random::{direction, stream};
use crate::simd::{dispatch, Level};
use crate::testing::{cube, random_walks};
use crate::Job;

fn metric(sigma: f64, p: f64, method: Method) -> Metric {
    Metric { sigma: Some(sigma), p, oriented: true, centre: Centre::None, method }
}

fn distances<const D: usize>(shapes: &Shapes<D>, metric: Metric) -> Vec<f64> {
    let (job, n) = (Job::default(), shapes.count());
    let mut all = vec![0.0; n * (n - 1) / 2];
    Currents::new(shapes, &metric, &job).unwrap().all_distances(n, &mut all, &job).unwrap();
    all
}

/// The plain twin: double sums over the same Gauss rule on every cell, collapsed onto triangles.
fn plain_distances<const D: usize>(shapes: &Shapes<D>, sigma: f64, p: f64, order: usize) -> Vec<f64> {
    let rule = gauss_legendre(order);
    let nodes = |shape: usize| {
        let mut nodes: Vec<(Point<D>, Point<D>, f64)> = Vec::new();
        for cell in shapes.cells(shape, 0.0) {
            for &(u, a) in &rule {
                if cell.rank == 1 {
                    nodes.push((cell.at(u, 0.0), cell.flux, a));
                } else {
                    let across = |&(v, b): &(f64, f64)| {
                        (cell.at(u, v * (1.0 - u)), cell.flux, 2.0 * a * b * (1.0 - u))
                    };
                    nodes.extend(rule.iter().map(across));
                }
            }
        }
        nodes
    };
    let all: Vec<_> = (0..shapes.count()).map(nodes).collect();
    let inner = |i: usize, j: usize| -> f64 {
        let pairs = all[i].iter().flat_map(|a| all[j].iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| (-0.5 * (distance(a.0, b.0) / sigma).powf(p)).exp() * dot(a.1, b.1) * a.2 * b.2)
            .sum()
    };
    let own: Vec<f64> = (0..all.len()).map(|i| inner(i, i)).collect();
    let pairs = (0..all.len()).flat_map(|i| (i + 1..all.len()).map(move |j| (i, j)));
    pairs.map(|(i, j)| (own[i] + own[j] - 2.0 * inner(i, j)).sqrt()).collect()
}

fn assert_within(got: &[f64], want: &[f64], allowed: impl Fn(f64) -> f64) {
    assert_eq!(got.len(), want.len());
    for (got, want) in got.iter().zip(want) {
        assert!((got - want).abs() <= allowed(*want), "{got} is not {want}");
    }
}

/// Tetrahedra, all facing outwards or all inwards.
fn tetrahedra(count: usize) -> Meshes {
    let mut random = stream(3, 0);
    let vertices = (0..4 * count).map(|_| direction(&mut random)).collect();
    let faces = (0..count as u32)
        .flat_map(|k| [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]].map(|f| f.map(|v| v + 4 * k)));
    Meshes::new(vertices, faces.collect(), (0..4 * count as u32).map(|face| face / 4).collect()).unwrap()
}

#[test]
fn the_kernel_is_the_exponential_on_every_instruction_set() {
    let batch = |x: f64| [Batch::new(&[Node { at: [x, 0.0], weight: [0.0, 1.0] }])];
    for ((level, _), p) in Level::ALL.into_iter().flat_map(|level| [0.7, 1.0, 2.0].map(|p| (level, p))) {
        for r in (0..500).map(|k| f64::from(k * k) * 1e-3) {
            let sum = DoubleSum { kernel: Kernel { p }, ours: &batch(0.0), count: 1, theirs: &batch(r) };
            assert!((dispatch(level, sum) - (-0.5 * r.powf(p)).exp()).abs() < 1e-13, "at {r}");
        }
    }
}

#[test]
fn the_order_is_about_the_least_whose_poisson_tail_is_small_enough() {
    use statrs::distribution::{DiscreteCDF, Poisson};
    for radius in [1.0, 2.0, 3.5] {
        let (order, law) =
            (order_for::<3>(radius, radius).unwrap() as u64, Poisson::new(radius * radius).unwrap());
        assert!(law.sf(order).sqrt() <= 4e-5 && law.sf(order - 2).sqrt() > 4e-5);
    }
    assert_eq!((term_count::<2>(3), term_count::<3>(2)), (10, 10));
    assert_eq!(order_for::<3>(30.0, 30.0), None);
}

#[test]
fn both_methods_keep_the_error_bound_on_curves() {
    fn check<const D: usize>() {
        let shapes = Shapes::Curves(random_walks::<D>(&mut stream(1, 0), 6, 1.0, 5, 0.8));
        for sigma in [0.9, 2.0, 10.0, 300.0] {
            let want = plain_distances(&shapes, sigma, 2.0, 10);
            for method in [Method::Expansion, Method::Direct] {
                assert_within(&distances(&shapes, metric(sigma, 2.0, method)), &want, |_| 5e-5 * 8.0);
            }
        }
    }
    check::<2>();
    check::<3>();
}

#[test]
fn the_bound_holds_where_all_the_mass_is_at_the_largest_radius() {
    for radius in [0.3, 1.0, 2.0, 3.5] {
        let mut fibres = Fibres::<3>::default();
        fibres.push(&[[radius, 0.0, 0.0], [radius, 0.01, 0.0]]);
        fibres.push(&[[-radius, 0.01, 0.0], [-radius, 0.0, 0.0]]);
        let shapes = Shapes::Curves(fibres);
        let want = plain_distances(&shapes, 1.0, 2.0, 4);
        assert_within(&distances(&shapes, metric(1.0, 2.0, Method::Expansion)), &want, |_| 5e-5 * 0.02);
    }
}

#[test]
fn both_methods_keep_the_error_bound_on_closed_surfaces() {
    let shapes = Shapes::Surfaces::<3>(tetrahedra(3));
    for sigma in [0.6, 3.0, 100.0] {
        let want = plain_distances(&shapes, sigma, 2.0, 9);
        for method in [Method::Expansion, Method::Direct] {
            assert_within(&distances(&shapes, metric(sigma, 2.0, method)), &want, |want| 5e-5 * want);
        }
    }
}

#[test]
fn other_exponents_agree_with_a_fine_double_sum() {
    let curves = Shapes::Curves(random_walks::<3>(&mut stream(2, 0), 3, 0.5, 2, 1.0));
    for (p, sigma) in [(0.5, 1.0), (1.0, 0.3), (1.0, 20.0), (1.5, 1.0), (6.0, 0.5)] {
        // The cusp makes the twin's error fall only as the power 1 + p of its order, so it is extrapolated.
        let [coarse, fine] = [80, 160].map(|order| plain_distances(&curves, sigma, p, order));
        let limit = |(a, b): (&f64, &f64)| b + (b - a) / (2_f64.powf(1.0 + p) - 1.0);
        let want: Vec<f64> = coarse.iter().zip(&fine).map(limit).collect();
        assert_within(&distances(&curves, metric(sigma, p, Method::Auto)), &want, |want| 1e-3 * want);
    }
    let surfaces = Shapes::Surfaces::<3>(tetrahedra(2));
    // On triangles the power is 2 + p.
    let [coarse, fine] = [10, 20].map(|order| plain_distances(&surfaces, 1.0, 1.0, order)[0]);
    let want = [fine + (fine - coarse) / 7.0];
    assert_within(&distances(&surfaces, metric(1.0, 1.0, Method::Auto)), &want, |want| 1e-3 * want);
}

#[test]
fn overlapping_segments_have_the_closed_form_of_the_exponential_kernel() {
    // Their difference is two stretches of length 1, whose near ends are 4 apart.
    let mut fibres = Fibres::<2>::default();
    fibres.push(&[[-2.0, 0.0], [2.0, 0.0]]);
    fibres.push(&[[-3.0, 0.0], [3.0, 0.0]]);
    for range in [0.2_f64, 2.0, 50.0] {
        let inside = range * (1.0 - (-1.0 / range).exp());
        let want = (4.0 * range * (1.0 - inside) + 2.0 * inside * inside * (-4.0 / range).exp()).sqrt();
        let got = distances(&Shapes::Curves(fibres.clone()), metric(0.5 * range, 1.0, Method::Auto));
        assert_within(&got, &[want], |want| 5e-4 * want);
    }
}

#[test]
fn a_long_curve_among_short_ones_is_integrated_directly() {
    let mut fibres = random_walks::<3>(&mut stream(4, 0), 12, 0.5, 4, 0.3);
    let (from, to) = ([-9.0, 0.0, 0.1], [9.0, 1.0, 0.0]);
    fibres.push(&(0..=18).map(|k| lerp(from, to, f64::from(k) / 18.0)).collect::<Vec<_>>());
    let (shapes, metric) = (Shapes::Curves(fibres), metric(1.0, 2.0, Method::Auto));
    assert!((2..13).contains(&Currents::new(&shapes, &metric, &Job::default()).unwrap().expanded()));
    assert_within(&distances(&shapes, metric), &plain_distances(&shapes, 1.0, 2.0, 6), |want| 1e-4 * want);
}

#[test]
fn the_sampled_null_value_is_the_law_of_the_angle() {
    // Under a wide kernel unit segments are 2 sin(angle / 2) apart, so the share within s is s² / 4.
    let (mut random, mut fibres) = (stream(5, 0), Fibres::<3>::default());
    for centre in crate::testing::uniform_points::<3>(&mut random, 2000, 10.0) {
        let along = direction(&mut random);
        fibres.push(&[advance(centre, along, -0.5), advance(centre, along, 0.5)]);
    }
    let metric = Metric { centre: Centre::Mass, ..metric(1e4, 2.0, Method::Auto) };
    let grid: (&[f64], &[f64]) = (&[1.0], &[0.5, 1.0, 2.1]);
    let k = k_currents(
        &Shapes::Curves(fibres),
        &cube(10.0),
        &metric,
        grid,
        Correction::Translate,
        &Job::default(),
    );
    assert_within(&k.unwrap().shares, &[0.0625, 0.25, 1.0], |_| 2e-3);
}

#[test]
fn halves_of_a_triangle_keep_its_centre_and_flux() {
    let cell = Shapes::Surfaces::<3>(tetrahedra(1)).cells(0, 0.0)[0];
    let (mut flux, mut moment, mut largest) = (cell.flux, [0.0; 3], 0.0_f64);
    cell.divide(0.1, &mut |part| {
        flux = sub(flux, part.flux);
        moment = advance(moment, sub(part.centre(), cell.centre()), dot(part.flux, cell.flux));
        largest = largest.max(part.size());
    });
    assert!(dot(flux, flux) < 1e-24 && dot(moment, moment) < 1e-24 && largest <= 0.1001);
}

#[test]
fn a_cancelled_job_gives_no_distances() {
    let shapes = Shapes::Curves(random_walks::<2>(&mut stream(6, 0), 5, 1.0, 3, 1.0));
    let job = Job::default();
    let currents = Currents::new(&shapes, &metric(1.0, 1.0, Method::Auto), &job).unwrap();
    job.cancel();
    assert!(currents.all_distances(5, &mut [0.0; 10], &job).is_err());
}
