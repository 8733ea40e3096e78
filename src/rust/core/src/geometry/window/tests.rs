use super::*;
use crate::geometry::vector::{add, norm, scale, sub, wedge};
use crate::random::{direction, stream};
use crate::testing::{cube, holed_window, random_walks, ring_edges, uniform_points};
use std::f64::consts::PI;

fn stretches<const D: usize>(window: &Window<D>, a: Point<D>, b: Point<D>) -> Vec<[f64; 2]> {
    let mut inside = Vec::new();
    window.clip_segment(a, b, &mut inside);
    inside
}

#[test]
fn a_segment_along_the_boundary_is_inside() {
    assert_eq!(stretches(&cube(10.0), [0.0, -10.0], [0.0, 10.0]), [[0.5, 1.0]]);
    assert_eq!(stretches(&holed_window(), [1.0, 3.0], [9.0, 3.0]), [[0.0, 1.0]]);
    assert_eq!(stretches(&holed_window(), [12.0, 4.0], [4.0, 12.0]), [[0.25, 0.75]]);
}

#[test]
fn a_hole_splits_a_segment_also_through_its_corners() {
    assert_eq!(stretches(&holed_window(), [1.0, 4.0], [9.0, 4.0]), [[0.0, 0.25], [0.625, 1.0]]);
    assert_eq!(stretches(&holed_window(), [0.0, 1.0], [9.0, 7.0]), [[0.0, 1.0 / 3.0], [2.0 / 3.0, 1.0]]);
}

#[test]
fn clipping_agrees_with_the_inequalities_that_define_the_window() {
    let window = holed_window();
    let inside = |[x, y]: Point<2>| {
        let hole = (3.0..6.0).contains(&x) && (3.0..5.0).contains(&y);
        (0.0..10.0).contains(&x) && (0.0..10.0).contains(&y) && x + y < 16.0 && !hole
    };
    for ends in uniform_points::<2>(&mut stream(1, 0), 600, 14.0).chunks(2) {
        let (a, b) = (sub(ends[0], [2.0; 2]), sub(ends[1], [2.0; 2]));
        let found = stretches(&window, a, b);
        for t in (0..200).map(|k| (f64::from(k) + 0.5) / 200.0) {
            assert_eq!(found.iter().any(|s| s[0] <= t && t <= s[1]), inside(lerp(a, b, t)));
        }
    }
}

#[test]
fn area_entry_measure_and_boundary_distance_match_hand_values() {
    let window = holed_window();
    assert_eq!(window.volume(), 86.0);
    assert_eq!(window.entry_measure([1.0, 0.0]), 12.0);
    assert_eq!(window.boundary_distance([7.0, 4.0], f64::INFINITY), 1.0);
    assert_eq!(cube::<3>(2.0).entry_measure([0.0, 0.0, 1.0]), 4.0);
    assert_eq!(cube::<2>(2.0).boundary_distance([5.0, 6.0], f64::INFINITY), 5.0);
}

fn shifts(reach: f64, n: usize) -> impl Iterator<Item = Point<2>> {
    let corners = uniform_points::<2>(&mut stream(4, 0), n, 2.0 * reach);
    corners.into_iter().map(move |p| sub(p, [reach; 2])).filter(move |&v| norm(v) <= reach)
}

#[test]
fn a_triangle_overlaps_itself_in_a_similar_triangle() {
    let window = Window::<2>::polygon(ring_edges(&[&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]])).unwrap();
    for [x, y] in shifts(0.9, 200) {
        let side = (1.0 - x.abs().max(y.abs()).max((x + y).abs())).max(0.0);
        assert!((window.overlap([x, y]) - 0.5 * side * side).abs() < 1e-12);
    }
}

#[test]
fn the_overlap_of_a_holed_window_matches_a_count_of_points() {
    let window = holed_window();
    let points = uniform_points::<2>(&mut stream(5, 0), 200_000, 10.0);
    for v in shifts(4.0, 5) {
        let both = points.iter().filter(|&&p| window.contains(p) && window.contains(add(p, v))).count();
        assert!((window.overlap(v) - both as f64 / 2000.0).abs() < 0.45);
    }
}

#[test]
fn the_table_is_within_a_thousandth_of_the_exact_overlap() {
    let strip = [[0.0, 0.0], [30.0, 17.0], [27.0, 22.0], [-3.0, 5.0]];
    for window in [holed_window(), Window::polygon(ring_edges(&[&strip])).unwrap()] {
        let table = window.overlaps(3.0, &Job::default()).unwrap();
        for v in shifts(3.0, 20_000).chain([[0.0, 3.0], [-3.0, 0.0], [0.0, 0.0]]) {
            assert!((table.at(v) / window.overlap(v) - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn a_ragged_outline_is_tabulated_as_closely_down_to_the_shortest_shifts() {
    // The second outline has teeth that are finer than any lattice.
    for (count, teeth, depth) in [(3000, 467.0, 0.15), (9000, 2203.0, 0.03)] {
        let corner = |k: i32| {
            let turn = f64::from(k) / f64::from(count) * std::f64::consts::TAU;
            let radius = 9.0 + (5.0 * turn).sin() + 0.8 * (61.0 * turn).sin() + depth * (teeth * turn).sin();
            [5e6 + radius * turn.cos(), radius * turn.sin()]
        };
        let window =
            Window::<2>::polygon(ring_edges(&[&(0..count).map(corner).collect::<Vec<_>>()])).unwrap();
        let table = window.overlaps(4.0, &Job::default()).unwrap();
        for v in [4.0, 0.3, 0.02].into_iter().flat_map(|reach| shifts(reach, 100)) {
            assert!((table.at(v) / window.overlap(v) - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn a_reach_at_which_the_overlap_vanishes_is_refused() {
    let strip = [[0.0, 0.0], [10.0, 10.0], [9.0, 11.0], [-1.0, 1.0]];
    let strip = Window::<2>::polygon(ring_edges(&[&strip])).unwrap();
    assert!(strip.overlaps(2.0, &Job::default()).unwrap_err().message.contains("too large"));
    assert!(strip.overlaps(strip.safe_distance(), &Job::default()).is_ok());
    assert!(cube::<3>(1.0).overlaps(1.0, &Job::default()).is_err());
}

#[test]
fn both_rules_give_the_first_moment_of_a_holed_window() {
    // The square, less the hole and the corner, each about x = 5.
    let moment = 0.0 - 6.0 * -0.5 - 8.0 * (26.0 / 3.0 - 5.0);
    let window = holed_window();
    let by_gauss: f64 = window.gauss_nodes(8).iter().map(|(p, w)| w * p[0]).sum();
    let by_midpoints: f64 = window.interior_nodes().iter().map(|(p, w)| w * (p[0] - 5.0)).sum();
    assert!((by_gauss - moment).abs() < 1e-10 && (by_midpoints - moment).abs() < 0.05);
}

#[test]
fn the_gauss_rule_integrates_an_exponential_over_a_box() {
    let sum: f64 = cube::<3>(2.0).gauss_nodes(8).iter().map(|(p, w)| w * (p[0] + 2.0 * p[2]).exp()).sum();
    assert!((sum / (4.0 * 1_f64.sinh() * 2_f64.sinh()) - 1.0).abs() < 1e-11);
}

fn counted_on_a_grid(window: &Window<2>, path: &[Point<2>]) -> f64 {
    let mut inside = Vec::new();
    let shifts = (0..40_000)
        .map(|k| f64::from(k) + 0.5)
        .map(|k| sub([k / 4000.0, 10.0 * (k * 0.618_033_988_749_895).fract()], path[0]));
    let mut fits = |shift| {
        path.windows(2).all(|edge| {
            window.clip_segment(add(edge[0], shift), add(edge[1], shift), &mut inside);
            inside == [[0.0, 1.0]]
        })
    };
    shifts.filter(|&shift| fits(shift)).count() as f64 / 400.0
}

#[test]
fn erosions_of_a_holed_window_match_a_count_of_the_shifts_that_fit() {
    let (window, job) = (holed_window(), Job::default());
    for (edges, step) in [(1, 1.0), (1, 4.5), (3, 1.5), (9, 0.8)] {
        for (_, path) in random_walks::<2>(&mut stream(3, edges as u64), 2, 10.0, edges, step).parts() {
            let found = window.erosion(path, &job).unwrap();
            assert!((found - counted_on_a_grid(&window, path)).abs() < 0.1, "{found} for {path:?}");
        }
    }
}

#[test]
fn a_straight_curve_erodes_like_its_segment() {
    let (window, job) = (holed_window(), Job::default());
    for end in [[2.0, 0.0], [0.0, 3.5], [2.0, -2.0], [1.0, 2.7]] {
        let exact = window.erosion(&[[0.0; 2], end], &job).unwrap();
        let scanned = window.erosion(&[[0.0; 2], lerp([0.0; 2], end, 0.5), end], &job).unwrap();
        assert!((scanned / exact - 1.0).abs() < 1.5e-3);
    }
}

#[test]
fn a_square_erodes_alike_as_a_box_and_as_a_polygon() {
    let square = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]];
    let (polygon, job) = (Window::polygon(ring_edges(&[&square])).unwrap(), Job::default());
    let mut random = stream(4, 0);
    for t in [0.5, 4.0, 9.0, 11.0, 15.0] {
        for u in [direction(&mut random), direction(&mut random), [1.0, 0.0]] {
            let [a, b] = [&polygon, &cube(10.0)].map(|w| w.segment_erosion(&[u], t, &job).unwrap());
            assert!((a[0] - b[0]).abs() < 1e-9 && (a[1] - b[1]).abs() < 1e-9);
            assert!((polygon.erosion(&[[0.0; 2], scale(u, t)], &job).unwrap() - b[0]).abs() < 1e-9);
        }
    }
}

#[test]
fn the_entry_measure_of_a_polygon_is_the_sum_over_all_edges() {
    let ring = [[0.0, 0.0], [10.0, 1.0], [4.0, 3.0], [6.0, 10.0], [0.0, 10.0]];
    let edges = ring_edges(&[&ring]);
    let (window, mut random) = (Window::polygon(edges.clone()).unwrap(), stream(1, 0));
    let axes = [[1.0, 0.0], [-1.0, 0.0], [-1.0, -0.0], [0.0, 1.0], [0.0, -1.0]];
    for u in (0..200).map(|_| direction(&mut random)).chain(axes) {
        let plain: f64 = edges.iter().map(|&[a, b]| 0.5 * wedge(sub(b, a), u).abs()).sum();
        assert!((window.entry_measure(u) - plain).abs() < 1e-12);
    }
}

#[test]
fn the_isotropic_entry_measures_of_the_unit_square_and_cube_are_4_over_pi_and_3_over_2() {
    assert_eq!(cube::<2>(1.0).isotropic_entry(), 4.0 / PI);
    assert_eq!(cube::<3>(1.0).isotropic_entry(), 1.5);
}

#[test]
fn random_places_are_uniform_and_a_window_too_thin_to_hit_is_an_error() {
    let (window, random) = (holed_window(), &mut stream(6, 0));
    let left = (0..20_000).filter(|_| window.random_place(random).unwrap()[0] < 3.0).count();
    assert!((left as f64 / 20_000.0 - 30.0 / 86.0).abs() < 0.012);
    let sliver = Window::<2>::polygon(ring_edges(&[&[[0.0, 0.0], [1.0, 1.0], [1.0 - 1e-12, 1.0]]])).unwrap();
    assert!(sliver.random_place(random).unwrap_err().message.contains("too thin"));
}
