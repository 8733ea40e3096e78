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
