use super::*;
use crate::describe::{fourth_order_tensors, nearest_fibres, Lattice};
use crate::geometry::vector::{distance, distance_to_segment, lerp, segment_distance, sub, unit, Point};
use crate::geometry::{clip, Fibres, Frame, Window};
use crate::pairs::SegmentTree;
use crate::random::stream;
use crate::testing::{cube, holed_window, random_walks, uniform_points};
use crate::Job;
use rand::Rng;
use std::f64::consts::PI;

fn of_paths<const D: usize>(paths: &[Vec<Point<D>>]) -> Fibres<D> {
    let mut fibres = Fibres::default();
    paths.iter().for_each(|path| fibres.push(path));
    fibres.tidy().0
}

#[test]
fn curvature_is_that_of_the_curve_whether_it_is_exact_rounded_or_noisy() {
    let random = &mut stream(1, 0);
    for turn in [0.0, 0.3, 0.8, 2.0] {
        let arc: Vec<_> = (0..200)
            .map(|k| (turn + f64::from(k) / 80.0).sin_cos())
            .map(|p| [80.0 * p.0, 80.0 * p.1])
            .collect();
        let line: Vec<_> = (0..200).map(|k| [turn.cos(), turn.sin()].map(|x| x * f64::from(k))).collect();
        let rounded = |path: &[Point<2>]| path.iter().map(|p| p.map(f64::round)).collect::<Vec<_>>();
        let noisy = arc.iter().map(|p| p.map(|x| x + random.random_range(-0.4..0.4))).collect();
        let paths = [arc.clone(), rounded(&arc), noisy, rounded(&line)];
        let found = curvatures(&of_paths(&paths), &Job::default()).unwrap();
        for (found, (wanted, within)) in
            found.iter().zip([(1.0, 1e-4), (1.0, 0.12), (1.0, 0.12), (0.0, 0.05)])
        {
            assert!((80.0 * found - wanted).abs() < within, "{turn}: {found}");
        }
    }
}

#[test]
fn orders_count_forks_and_not_joints_however_the_twigs_run() {
    let edges =
        [[0, 0, 1, 0], [1, 0, 2, 0], [2, 0, 3, 1], [3, -1, 2, 0], [3, 1, 4, 2], [3, 1, 4, 0], [7, 7, 8, 8]];
    let paths = edges.map(|e| e.map(f64::from)).map(|e| vec![[e[0], e[1]], [e[2], e[3]]]);
    let found = branches(&of_paths(&paths).with_groups([0; 7]), &Job::default()).unwrap();
    let parents = [None, Some(0), Some(1), Some(1), Some(2), Some(2), None];
    assert_eq!(found.iter().map(|b| b.parent).collect::<Vec<_>>(), parents);
    assert_eq!(found.iter().map(|b| b.order).collect::<Vec<_>>(), [1, 1, 2, 2, 3, 3, 1]);
    assert_eq!(found.iter().map(|b| b.strahler).collect::<Vec<_>>(), [2, 2, 2, 1, 1, 1, 1]);
}

fn gauges() -> Vec<Gauge<2>> {
    let curve = of_paths(&[vec![[1.0, 1.0], [5.0, 8.0], [9.0, 2.0]]]);
    let tree = SegmentTree::new(&curve, &Job::default()).unwrap();
    vec![
        Gauge::Axis(1),
        Gauge::Place([2.0, 7.0]),
        Gauge::Curves(tree, Frame { lo: [1.0, 1.0], hi: [9.0, 8.0] }),
        Gauge::Outside(Window::cuboid([2.0, 4.0], [7.0, 8.0]).unwrap()),
        Gauge::Wall(holed_window()),
    ]
}

const BREAKS: [f64; 4] = [-0.5, 0.6, 1.2, 3.0];

#[test]
fn bands_get_the_lengths_angles_and_crossings_that_fine_steps_give_them() {
    let (window, job) = (holed_window(), Job::default());
    let pieces = clip(&random_walks::<2>(&mut stream(2, 0), 25, 10.0, 2, 2.5), &window, &job).unwrap().fibres;
    for gauge in &gauges() {
        let mut plain = [[0.0; 3]; 3];
        for (_, a, b) in pieces.edges() {
            let readings: Vec<f64> =
                (0..=500).map(|k| gauge.read(lerp(a, b, f64::from(k) / 500.0))).collect();
            let step = distance(a, b) / 500.0;
            for (pair, band) in readings.windows(2).flat_map(|pair| (0..3).map(move |band| (pair, band))) {
                let inside =
                    f64::from((BREAKS[band]..BREAKS[band + 1]).contains(&(0.5 * (pair[0] + pair[1]))));
                plain[band][0] += inside * step;
                plain[band][1] += inside * step * ((pair[1] - pair[0]).abs() / step).min(1.0).acos();
                plain[band][2] += f64::from((pair[0] < BREAKS[band + 1]) != (pair[1] < BREAKS[band + 1]));
            }
        }
        let (along, at_ends) = (vec![], vec![]);
        let ledger =
            Ledger { gauge, breaks: &BREAKS, classes: &[], along, at_ends, tolerance: None, angles: true };
        let found = tally(&pieces, &window, &ledger, &job).unwrap();
        for (row, [length, angle, crossings]) in found.sums.chunks(found.width).zip(plain) {
            assert!(
                (row[1] - length).abs() < 0.05 && (row[3] - angle).abs() < 0.05 + 0.02 * angle,
                "{row:?}"
            );
            assert_eq!(row[4], crossings);
        }
    }
}

#[test]
fn the_volumes_of_bands_are_those_of_a_count_of_places() {
    let window = holed_window();
    let nodes = window.midpoint_nodes(200);
    for gauge in &gauges() {
        let found = band_volumes(&window, gauge, &BREAKS, &Job::default()).unwrap();
        for (band, found) in BREAKS.windows(2).zip(found) {
            let inside = nodes.iter().filter(|node| (band[0]..band[1]).contains(&gauge.read(node.0)));
            assert!((inside.map(|node| node.1).sum::<f64>() - found).abs() < 0.02 * found + 0.02);
        }
    }
    let octants =
        band_volumes(&cube::<3>(5.0), &Gauge::Place([0.0; 3]), &[1.0, 2.0], &Job::default()).unwrap();
    assert!((octants[0] / (7.0 * PI / 6.0) - 1.0).abs() < 2e-3);
}

fn contacts_agree_with_a_double_loop<const D: usize>() {
    let random = &mut stream(3, D as u64);
    let fibres = random_walks::<D>(random, 120, 10.0, 3, 1.5).with_groups((0..120).map(|k| k / 2));
    let radii: Vec<f64> =
        (0..120).map(|k| if k == 7 { 2.0 } else { random.random_range(0.0..0.2) }).collect();
    let mut plain = Vec::new();
    for (i, j) in (0..120).flat_map(|i| (i + 1..120).map(move |j| (i, j))).filter(|(i, j)| i / 2 != j / 2) {
        let pairs = fibres.part(i).windows(2).flat_map(|e| fibres.part(j).windows(2).map(move |f| (e, f)));
        let apart =
            pairs.map(|(e, f)| segment_distance([e[0], e[1]], [f[0], f[1]])).fold(f64::INFINITY, f64::min);
        plain.extend(Some(([i, j], apart - radii[i] - radii[j])).filter(|pair| pair.1 <= 0.1));
    }
    let found = contacts(&fibres, &radii, 0.1, false, &Job::default()).unwrap();
    assert_eq!(found.iter().map(|contact| (contact.fibres, contact.gap)).collect::<Vec<_>>(), plain);
    let to_surface = |p: Point<D>, k: usize| {
        let edges = fibres.part(k).windows(2);
        edges.map(|e| distance_to_segment(p, e[0], e[1])).fold(f64::INFINITY, f64::min) - radii[k]
    };
    for contact in found.iter().filter(|contact| contact.gap > 0.0) {
        assert!(contact
            .fibres
            .iter()
            .all(|&k| (to_surface(contact.place, k) - 0.5 * contact.gap).abs() < 1e-9));
    }
    let places = uniform_points::<D>(random, 50, 10.0);
    for (&p, found) in places.iter().zip(nearest_fibres(&fibres, &radii, &places, &Job::default()).unwrap()) {
        let least = (0..120).map(|k| to_surface(p, k)).fold(f64::INFINITY, f64::min);
        assert!((found.0 - least.max(0.0)).abs() < 1e-9);
    }
}

#[test]
fn contacts_and_distances_to_surfaces_are_those_of_a_double_loop() {
    contacts_agree_with_a_double_loop::<2>();
    contacts_agree_with_a_double_loop::<3>();
}

#[test]
fn the_fourth_order_tensor_is_a_weighted_mean_over_the_edges() {
    let fibres = random_walks::<3>(&mut stream(4, 0), 20, 10.0, 3, 1.0);
    let weights: Vec<f64> = (0..20).map(f64::from).collect();
    let lattice = Lattice::new([0; 3].map(|_| vec![-9.0, 19.0])).unwrap();
    let found = fourth_order_tensors(&fibres, &weights, &lattice, &Job::default()).unwrap();
    let term = |(k, a, b): (usize, Point<3>, Point<3>)| {
        unit(sub(b, a)).map(|u| weights[k] * u[0] * u[1] * u[2] * u[2])
    };
    let plain = fibres.edges().filter_map(term).sum::<f64>() / (3.0 * 190.0);
    assert!((found[3 + 2 * 9 + 2 * 27] - plain).abs() < 1e-12);
}

#[test]
fn touching_ellipses_are_parted_and_measured_in_uneven_light_and_at_the_edge() {
    // Centre, major axis and angle; the first three touch, and the edge cuts the last.
    let truth = [(20.0, 20.0, 14.0, 0.0), (34.0, 20.0, 14.0, 0.0), (27.0, 39.0, 28.0, PI / 2.0)];
    let truth =
        [&truth[..], &[(70.0, 30.0, 40.0, 0.7), (60.0, 65.0, 18.0, 2.0), (3.0, 65.0, 14.0, 0.0)]].concat();
    let random = &mut stream(5, 0);
    let mut grey = |k: usize| {
        let [x, y] = [(k % 100) as f64 + 0.5, (k / 100) as f64 + 0.5];
        let depth = |&(cx, cy, major, angle): &(f64, f64, f64, f64)| {
            let (sin, cos) = angle.sin_cos();
            7.0 - (((x - cx) * cos + (y - cy) * sin) * 14.0 / major).hypot((y - cy) * cos - (x - cx) * sin)
        };
        let cover = (truth.iter().map(depth).fold(f64::MIN, f64::max) + 0.5).clamp(0.0, 1.0);
        0.004 * x - 0.4 * cover + random.random_range(-0.03..0.03)
    };
    let values = (0..8000).map(&mut grey).collect();
    let found = polished_section(values, ([100, 80], 1.0), None, None, &Job::default()).unwrap();
    assert_eq!((found.ellipses.len(), found.bright), (6, false));
    for (x, y, major, _) in truth {
        let (own, cut) = found.ellipses.iter().find(|own| distance(own.0.centre, [x, y]) < 0.7).unwrap();
        assert!((own.major / major - 1.0).abs() < 0.07 && (own.minor - 14.0).abs() < 0.7, "{own:?}");
        assert_eq!(*cut, x < 7.0);
    }
}

/// A picture of 160 x 160 pixels of bright fibres 12 pixels thick, each with its centre, cosine and angle.
fn found_among(truth: &[(Point<2>, f64, f64)]) -> Polished {
    let random = &mut stream(6, 0);
    let mut grey = |k: usize| {
        let p = [(k % 160) as f64 + 0.5, (k / 160) as f64 + 0.5];
        let depth = |&(centre, cosine, angle): &(Point<2>, f64, f64)| {
            let ([x, y], (sin, cos)) = (sub(p, centre), angle.sin_cos());
            6.0 - ((x * cos + y * sin) * cosine).hypot(y * cos - x * sin)
        };
        let near =
            truth.iter().filter(|own| (own.0[0] - p[0]).abs() < 15.0 && (own.0[1] - p[1]).abs() < 15.0);
        (0.6 * near.map(depth).fold(-9.0, f64::max) + 0.5).clamp(0.0, 1.0) + random.random_range(-0.1..0.1)
    };
    polished_section((0..25600).map(&mut grey).collect(), ([160; 2], 1.0), None, None, &Job::default())
        .unwrap()
}

#[test]
fn the_gaps_of_a_lattice_are_no_fibres_and_a_dense_packing_keeps_its_diameter() {
    let random = &mut stream(7, 0);
    let place = |k: i32, side: i32, step: Point<2>| {
        [f64::from(k % side) * step[0] + 16.0, f64::from(k / side) * step[1] + 16.0]
    };
    let tilted = |k| (place(k, 5, [32.0; 2]), random.random_range(0.5..1.0), random.random_range(0.0..PI));
    let packed = |k: i32| {
        let [x, y] = place(k, 10, [12.3, 10.7]);
        ([x + 6.15 * f64::from(k / 10 % 2), y], 1.0, 0.0)
    };
    for truth in [(0..25).map(tilted).collect::<Vec<_>>(), (0..100).map(packed).collect()] {
        let found = found_among(&truth);
        let diameter = found.ellipses.iter().map(|own| own.0.minor).sum::<f64>() / truth.len() as f64;
        assert!(
            found.bright && found.ellipses.len() == truth.len(),
            "{} of {}",
            found.ellipses.len(),
            truth.len()
        );
        assert!((diameter - 12.0).abs() < 0.7, "{diameter}");
    }
}
