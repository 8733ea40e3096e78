use super::cloud::Bell;
use super::*;
use crate::geometry::vector::segment_distance;
use crate::geometry::vector::{distance, lerp, Point};
use crate::geometry::Fibres;
use crate::random::stream;
use crate::testing::random_walks;
use crate::Job;

#[test]
fn bearings_run_clockwise_from_y_and_plunge_downwards() {
    assert_eq!(bearing([-1.0, 0.0], true), Some([270.0, 0.0]));
    assert_eq!(bearing([-1.0, 1.0], false), Some([135.0, 0.0]));
    assert_eq!(bearing([1e-17, -1.0], false), Some([0.0, 0.0]));
    assert_eq!(bearing([-1.0, 0.0, 1.0], false), Some([90.0, 45.0]));
    assert_eq!(bearing([0.0, 0.0, 1.0], false), Some([0.0, 90.0]));
    assert_eq!(bearing([0.0, 0.0], false), None);
}

#[test]
fn the_bell_of_fisher_has_its_known_mean() {
    for concentration in [0.5, 20.0, 400.0_f64] {
        let mean = (1.0 - (-4.0 * concentration).exp()) / (4.0 * concentration);
        assert!((Bell::new::<3>(concentration, true).log_mean - mean.ln()).abs() < 1e-4);
    }
}

#[test]
fn cells_get_the_length_that_fine_steps_give_them() {
    let breaks = [vec![0.0, 1.0, 4.0, 4.5, 9.0], vec![1.0, 5.0, 8.0], vec![0.0, 2.0, 3.0, 10.0]];
    let fibres = random_walks::<3>(&mut stream(5, 0), 30, 10.0, 3, 4.0);
    let mut plain = [0.0; 24];
    for (fibre, a, b) in fibres.edges() {
        for p in (0..20_000).map(|k| lerp(a, b, (f64::from(k) + 0.5) / 20_000.0)) {
            let index = |k: usize| breaks[k].windows(2).position(|ends| ends[0] <= p[k] && p[k] < ends[1]);
            if let (Some(i), Some(j), Some(k)) = (index(0), index(1), index(2)) {
                plain[i + 4 * j + 8 * k] += (fibre % 2) as f64 * distance(a, b) / 20_000.0;
            }
        }
    }
    let lattice = Lattice::new(breaks).unwrap();
    let sums = pixellate(&fibres, &lattice, |fibre| (fibre % 2) as f64, false, &Job::default()).unwrap();
    assert!(sums.iter().zip(plain).all(|(sum, plain)| (sum - plain).abs() < 2e-3));
}

#[test]
fn neighbours_are_those_of_a_double_loop_and_never_of_the_same_group() {
    let fibres = random_walks::<3>(&mut stream(6, 0), 80, 10.0, 3, 1.0).with_groups((0..80).map(|k| k / 2));
    let found = neighbours(&fibres, 3, &Job::default()).unwrap();
    for i in 0..80 {
        let mut gaps = vec![f64::INFINITY; 80];
        for (j, c, d) in fibres.edges().filter(|edge| edge.0 / 2 != i / 2) {
            fibres
                .part(i)
                .windows(2)
                .for_each(|e| gaps[j] = gaps[j].min(segment_distance([e[0], e[1]], [c, d])));
        }
        let mut order: Vec<usize> = (0..80).collect();
        order.sort_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
        for (rank, (gap, fibre)) in found[3 * i..3 * i + 3].iter().enumerate() {
            assert!(*fibre == Some(order[rank]) && (gap - gaps[order[rank]]).abs() < 1e-12);
        }
    }
}

#[test]
fn a_vertex_an_end_and_a_stretch_on_a_scanline_each_count_once() {
    let paths: [&[Point<2>]; 5] = [
        &[[1.0, -1.0], [1.0, 0.0], [1.0, 1.0]],
        &[[2.0, 3.0], [2.0, 0.0]],
        &[[3.0, 1.0], [3.0, 0.0], [4.0, 0.0], [5.0, 0.0], [5.0, -1.0]],
        &[[6.0, 0.0], [7.0, 1.0], [7.0, -1.0], [6.0, 0.0]],
        &[[11.0, -1.0], [11.0, 1.0]],
    ];
    let mut fibres = Fibres::default();
    paths.iter().for_each(|path| fibres.push(path));
    let found = scanline(&fibres, [[0.0, 0.0], [10.0, 0.0]], 1e-9, &Job::default()).unwrap();
    assert_eq!(found.iter().map(|crossing| crossing.position).collect::<Vec<_>>(), [1.0, 2.0, 4.0, 6.0, 7.0]);
}

#[test]
fn cells_get_the_area_that_a_count_of_points_gives_them() {
    let outer: &[Point<2>] = &[[0.5, 0.0], [9.0, 2.0], [9.0, 8.0], [4.0, 4.0], [0.0, 8.0]];
    let outline = crate::testing::ring_edges(&[outer, &[[2.0, 2.0], [2.0, 3.0], [5.0, 2.0]]]);
    let window = crate::geometry::Window::<2>::polygon(outline.clone()).unwrap();
    let lattice = Lattice::new([vec![0.0, 3.0, 6.0, 9.0], vec![0.0, 2.0, 4.0, 6.0, 8.0]]).unwrap();
    let areas = lattice.areas(&outline, &Job::default()).unwrap();
    assert!((areas.iter().sum::<f64>() - window.volume()).abs() < 1e-12);
    for (cell, area) in areas.into_iter().enumerate() {
        let at = |whole: usize, k: usize| whole as f64 + (k as f64 + 0.5) / 100.0;
        let places = (0..10_000).map(|k| [3.0 * at(cell % 3, k % 100), 2.0 * at(cell / 3, k / 100)]);
        assert!((area - 6e-4 * places.filter(|&p| window.contains(p)).count() as f64).abs() < 0.03);
    }
}

#[test]
fn pairs_on_broken_lines_are_those_of_a_double_loop() {
    let logs = [
        Log { positions: vec![0.5, 1.0, 2.5, 4.2, 6.0], stretches: vec![[0.0, 3.0], [4.0, 4.5], [5.0, 9.0]] },
        Log { positions: vec![1.2, 2.9], stretches: vec![[1.0, 4.0]] },
    ];
    let shared = |d: f64| {
        let pairs = logs.iter().flat_map(|log| log.stretches.iter().map(move |a| (a, &log.stretches)));
        let each =
            pairs.flat_map(|(a, all)| all.iter().map(move |b| a[1].min(b[1] + d) - a[0].max(b[0] + d)));
        each.map(|length| length.max(0.0)).sum::<f64>()
    };
    let plain = |kernel: &dyn Fn(f64) -> f64| {
        let points = logs.iter().flat_map(|log| log.positions.iter().map(move |a| (a, &log.positions)));
        let gaps = points.flat_map(|(a, all)| all.iter().map(move |b| (b - a).abs())).filter(|&d| d > 0.0);
        gaps.map(|d| kernel(d) / shared(d)).sum::<f64>() * 10.5 * 10.5 / 42.0
    };
    let r = [0.6, 1.75, 4.0];
    let found = |summary| line_pairs(&logs, &r, summary, true, &Job::default()).unwrap();
    let (k, g) = (found(PairSummary::K), found(PairSummary::Correlation(0.5, true)));
    for (i, r) in r.into_iter().enumerate() {
        assert!((k[i] - plain(&|d| f64::from(d <= r))).abs() < 1e-12);
        assert!((g[i] - plain(&|d| 0.75 * (1.0 - 4.0 * (r - d) * (r - d)).max(0.0))).abs() < 1e-12);
    }
}
