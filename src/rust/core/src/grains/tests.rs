use super::*;
use crate::geometry::vector::{distance, dot, sub};
use crate::random::{direction, stream};
use crate::testing::{cube, uniform_points};
use crate::Job;
use rand::Rng;

fn atoms(count: usize, features: Features<3>) -> Grains<3> {
    let mut random = stream(1, 0);
    Grains {
        positions: uniform_points(&mut random, count, 4.0),
        weights: (0..count).map(|_| random.random()).collect(),
        grains: (0..count).map(|_| random.random_range(0..15)).collect(),
        features,
    }
}

#[test]
fn every_kind_of_feature_agrees_with_a_double_loop() {
    let (mut random, window, n) = (stream(2, 0), cube::<3>(4.0), 200);
    let values: Vec<f64> = (0..n).map(|_| f64::from(random.random_range(0..5))).collect();
    let units: Vec<_> = (0..n).map(|_| direction(&mut random)).collect();
    let directions = |oriented| Features::Directions { units: units.clone(), oriented };
    type Apart<'a> = &'a dyn Fn(usize, usize) -> f64;
    let kinds: [(Features<3>, Apart); 4] = [
        (Features::Numbers(values.clone()), &|i, j| (values[i] - values[j]).abs()),
        (Features::Categories(values.clone()), &|i, j| f64::from(values[i] != values[j])),
        (directions(true), &|i, j| dot(units[i], units[j]).acos()),
        (directions(false), &|i, j| dot(units[i], units[j]).abs().acos()),
    ];
    let (r, d) = ([0.5, 1.5], [0.0, 0.7, 1.0, 2.0]);
    for (features, apart) in kinds {
        let g = atoms(n, features);
        let (estimate, shares) = k_grains(&g, &window, (&r, &d), true, &Job::default()).unwrap();
        let sum = |term: Apart| -> f64 {
            let pairs = (0..n * n).map(|k| (k / n, k % n)).filter(|&(i, j)| g.grains[i] != g.grains[j]);
            pairs.map(|(i, j)| g.weights[i] * g.weights[j] * term(i, j)).sum()
        };
        for (column, &d) in d.iter().enumerate() {
            assert!(
                (shares[column] - sum(&|i, j| f64::from(apart(i, j) <= d)) / sum(&|_, _| 1.0)).abs() < 1e-9
            );
            for (row, &r) in r.iter().enumerate() {
                let want = sum(&|i, j| {
                    let (x, y) = (g.positions[i], g.positions[j]);
                    f64::from(distance(x, y) <= r && apart(i, j) <= d) / window.overlap(sub(x, y))
                });
                assert!((estimate[[row, column]] - want).abs() <= 1e-9 * want);
            }
        }
    }
}

#[test]
fn the_sampled_share_of_uniform_directions_is_that_of_a_cap() {
    let mut random = stream(3, 0);
    let units = (0..5000).map(|_| direction(&mut random)).collect();
    let g = atoms(5000, Features::Directions { units, oriented: false });
    let (_, shares) = k_grains(&g, &cube(4.0), (&[0.1], &[0.5, 1.0]), true, &Job::default()).unwrap();
    assert!(
        (shares[0] - (1.0 - 0.5_f64.cos())).abs() < 2e-3 && (shares[1] - (1.0 - 1.0_f64.cos())).abs() < 2e-3
    );
}

#[test]
fn blocks_join_the_voxels_of_one_label_only() {
    let (labels, values) = ([1, 1, 2, 0, 2, 2], [1.0, 3.0, 5.0, 9.0, 7.0, 6.0]);
    let got = voxel_atoms(&labels, Some(&values), [3, 2, 1], [2, 2, 1], &Job::default()).unwrap();
    let atom = |label, count, x, y, value| VoxelAtom { label, count, centre: [x, y, 0.0], value };
    assert_eq!(got, [atom(1, 2.0, 0.5, 0.0, 2.0), atom(2, 1.0, 1.0, 1.0, 7.0), atom(2, 2.0, 2.0, 0.5, 5.5)]);
}
