//! The fast searches against plain ones, and the measures against what was planted.

use super::ends::{end_point, outward, straightest_pairs, Nodes};
use super::*;
use crate::geometry::vector::{advance, distance, dot, Point};
use crate::geometry::Fibres;
use crate::random::{direction, stream};
use crate::testing::{cube, random_walks, uniform_points};
use crate::Job;
use rand::seq::SliceRandom;
use rand::Rng;

const PLAIN: JoinRule = JoinRule { tolerance: 0.0, angle: 0.5, oriented: false };

/// The edges of some fibres, in any order and sense, each drawn back from its ends by `gap / 2` of its length.
fn loose_edges<const D: usize>(curves: &Fibres<D>, gap: f64) -> Fibres<D> {
    let mut random = stream(40, 0);
    let mut edges: Vec<_> = curves.edges().map(|(_, a, b)| [a, b]).collect();
    edges.shuffle(&mut random);
    let mut loose = Fibres::default();
    for mut edge in edges {
        edge.shuffle(&mut random);
        loose.push(&[gap / 2.0, 1.0 - gap / 2.0].map(|t| crate::geometry::vector::lerp(edge[0], edge[1], t)));
    }
    loose
}

#[test]
fn nodes_are_those_of_a_double_loop() {
    let fibres = random_walks::<2>(&mut stream(41, 0), 300, 1.0, 1, 0.3);
    let mut rounded = Fibres::default();
    for (k, (_, a, b)) in fibres.edges().enumerate() {
        rounded.push(&[a, b].map(|p| p.map(|x| (20.0 * x).round() + 3e-4 * (k % 3) as f64)));
    }
    let nodes = Nodes::new(&rounded, 1e-3, &|fibre| fibre % 2, &Job::default()).unwrap();
    for a in 0..600 {
        let meets = |&b: &usize| {
            a / 2 % 2 == b / 2 % 2 && distance(end_point(&rounded, a), end_point(&rounded, b)) < 0.1
        };
        assert_eq!(Some(nodes.of_end[a] as usize), (0..600).find(meets));
    }
}

#[test]
fn the_straightest_pairs_are_those_of_sorting_all_pairs() {
    let mut random = stream(42, 0);
    for count in [3, 4, 7, 40] {
        let mut star = Fibres::<3>::default();
        (0..count).for_each(|_| star.push(&[[0.0; 3], direction(&mut random)]));
        let ends: Vec<u32> = (0..count).map(|k| 2 * k).collect();
        let cosine =
            |[a, b]: [u32; 2]| -dot(outward(&star, a as usize, 0.0), outward(&star, b as usize, 0.0));
        let mut all: Vec<[u32; 2]> =
            ends.iter().flat_map(|&b| (0..b).step_by(2).map(move |a| [a, b])).collect();
        all.sort_by(|&p, &q| cosine(q).total_cmp(&cosine(p)));
        let mut wanted: Vec<[u32; 2]> = Vec::new();
        for pair in all.into_iter().filter(|&pair| cosine(pair) > 0.3) {
            if !wanted.iter().flatten().any(|end| pair.contains(end)) {
                wanted.push(pair);
            }
        }
        let mut found = straightest_pairs(&star, &ends, 0.0, 0.3, false, &Job::default()).unwrap();
        found.iter_mut().for_each(|pair| pair.sort_unstable());
        found.sort_unstable();
        wanted.sort_unstable();
        assert_eq!(found, wanted);
    }
}

#[test]
fn shuffled_edges_join_into_their_curves() {
    let curves = random_walks::<3>(&mut stream(43, 0), 200, 10.0, 7, 0.4);
    let (joined, _) = join(&loose_edges(&curves, 0.0), PLAIN, &Job::default()).unwrap();
    assert_eq!(joined.count(), 200);
    for (_, path) in joined.parts() {
        assert!(curves.parts().any(|(_, curve)| curve == path || curve.iter().eq(path.iter().rev())));
    }
}

#[test]
fn gaps_in_line_are_bridged_at_any_tolerance_that_spans_them() {
    let (mut random, mut lines) = (stream(44, 0), Fibres::<3>::default());
    for start in uniform_points::<3>(&mut random, 100, 20.0) {
        let along = direction(&mut random);
        lines.push(&[0.0, 1.0, 2.0, 3.0].map(|t| advance(start, along, t)));
    }
    let dashes = loose_edges(&lines, 0.1);
    let with =
        |tolerance| join(&dashes, JoinRule { tolerance, angle: 0.02, ..PLAIN }, &Job::default()).unwrap().0;
    assert_eq!(with(0.09).count(), 300);
    for tolerance in [0.1, 1.5, 1e6] {
        assert!(with(tolerance).lengths().iter().all(|length| (length - 2.9).abs() < 1e-9));
    }
}

#[test]
fn a_sieve_estimates_the_share_of_ends_that_meet() {
    let edges = loose_edges(&random_walks::<2>(&mut stream(45, 0), 3000, 50.0, 4, 0.4), 0.0);
    let count = |share| meetings(&edges, false, EndSieve::new(share, 70.0), &Job::default()).unwrap();
    assert_eq!(count(1.0), Meetings { ends: 24000, paired: 18000, ..Meetings::default() });
    let some = count(0.1);
    assert!(some.ends.abs_diff(2400) < 250 && (some.paired as f64 / some.ends as f64 - 0.75).abs() < 0.04);
}

/// Segments of length 0.5, from uniform places that pass a test.
fn segments(seed: u64, count: usize, keep: impl Fn(Point<2>, f64) -> bool) -> Fibres<2> {
    let (mut random, mut fibres) = (stream(seed, 0), Fibres::default());
    for p in uniform_points::<2>(&mut random, count, 11.0).into_iter().map(|p| p.map(|x| x - 0.5)) {
        if keep(p, random.random()) {
            fibres.push(&[p, advance(p, direction(&mut random), 0.5)]);
        }
    }
    fibres
}

#[test]
fn the_size_of_a_trend_is_its_relative_standard_deviation() {
    let (window, job) = (cube(10.0), Job::default());
    let test = |depth: f64| {
        let fibres =
            segments(46, 12000, |p, u| 2.0 * u < 1.0 + depth * (0.2 * std::f64::consts::PI * p[1]).cos());
        let survey = Survey::new(&fibres, &window, &job).unwrap();
        let density = &vec![1.0; survey.nodes.len()];
        let data = TrendData {
            samples: &survey.samples,
            nodes: &survey.nodes,
            density,
            sloped: false,
            oriented: false,
        };
        trend_test(&data, &job).unwrap()
    };
    let ([flat, _], [wave, directions]) = (test(0.0), test(0.5));
    assert!(flat.p > 0.01 && flat.size < 0.06 && directions.p > 0.01, "{flat:?} {directions:?}");
    assert!(wave.p < 1e-9 && (wave.size - 0.5 / 2.0_f64.sqrt()).abs() < 0.04, "{wave:?}");
}

#[test]
fn a_hole_is_measured_as_a_void_and_a_bare_side_as_a_cap() {
    let (window, job) = (cube(10.0), Job::default());
    let fill = |fibres: Fibres<2>| Survey::new(&fibres, &window, &job).unwrap().fill(&job).unwrap();
    let holed = fill(segments(47, 3000, |p, _| distance(p, [5.0; 2]) > 3.0));
    assert!((holed.voids - 0.22).abs() < 0.04 && holed.caps < 0.02, "{holed:?}");
    let bare = fill(segments(47, 3000, |p, _| p[0] < 7.5));
    assert!((bare.caps - 0.2).abs() < 0.02 && bare.voids == 0.0, "{bare:?}");
}
