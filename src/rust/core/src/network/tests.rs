use super::*;
use crate::geometry::vector::{advance, sub, wedge, Point};
use crate::random::stream;
use crate::testing::{cube, random_walks};
use rand::Rng;

fn network_of<const D: usize>(paths: &[&[Point<D>]], tolerance: f64) -> Network<D> {
    let mut fibres = Fibres::default();
    paths.iter().for_each(|path| fibres.push(path));
    network(&fibres, &cube(10.0), Some(tolerance), &Job::default()).unwrap().0
}

/// The numbers of X, Y, I and E nodes, and of branches.
fn counts<const D: usize>(network: &Network<D>) -> [usize; 5] {
    let of = |kind| network.nodes.iter().filter(|node| node.kind == kind).count();
    [of(NodeType::X), of(NodeType::Y), of(NodeType::I), of(NodeType::E), network.branches.len()]
}

const HOST: &[Point<2>] = &[[1.0, 5.0], [5.0, 5.0], [9.0, 5.0]];

#[test]
fn an_end_within_the_tolerance_abuts_from_either_side_at_any_angle() {
    for (run, x) in [(0.0, 4.0), (0.0, 5.0), (0.3, 5.003), (1.0, 4.0), (9.0, 5.02), (50.0, 6.0)] {
        for miss in [-0.009, -1e-12, 0.0, 1e-12, 0.009] {
            let found = network_of(
                &[HOST, &[[x - 3.0 * run / (1.0 + run), 5.0 - 3.0 / (1.0 + run)], [x, 5.0 + miss]]],
                0.01,
            );
            assert_eq!(counts(&found), [0, 1, 3, 0, 3], "{run} {x} {miss}");
            let node = found.nodes.iter().find(|node| node.kind == NodeType::Y).unwrap();
            assert_eq!((node.fibre, node.other), (1, Some(0)));
            // Only at the flattest angle does the end run along the other fibre for many tolerances.
            assert!(found.overlap <= if run < 50.0 { 0.0 } else { 0.5 });
        }
    }
}

#[test]
fn beyond_the_tolerance_an_end_is_free_or_crosses() {
    assert_eq!(counts(&network_of(&[HOST, &[[4.0, 1.0], [4.0, 4.98]]], 0.01)), [0, 0, 4, 0, 2]);
    assert_eq!(counts(&network_of(&[HOST, &[[4.0, 1.0], [4.0, 5.02]]], 0.01)), [1, 0, 4, 0, 4]);
}

#[test]
fn a_crossing_at_a_vertex_of_both_or_of_three_lines_is_one_node() {
    let bent: &[Point<2>] = &[[4.0, 1.0], [5.0, 5.0], [5.0, 12.0]];
    assert_eq!(counts(&network_of(&[HOST, bent], 0.0)), [1, 0, 3, 1, 4]);
    assert_eq!(counts(&network_of(&[HOST, bent, &[[2.9, 1.7], [7.1, 8.3]]], 0.0)), [1, 0, 5, 1, 6]);
}

#[test]
fn what_two_fibres_share_counts_once() {
    let in_line = network_of(&[&[[1.0, 1.0], [4.0, 5.0]], &[[7.0, 9.0], [2.5, 3.0]]], 0.01);
    assert_eq!(counts(&in_line), [0, 0, 2, 0, 1]);
    assert!((in_line.paths.total_length() - 10.0).abs() < 1e-9 && (in_line.overlap - 2.5).abs() < 1e-9);
    assert_eq!(counts(&network_of(&[HOST, HOST, &[[3.0, 1.0], [3.0, 9.0]]], 0.01)), [1, 0, 4, 0, 4]);
    let joins_and_leaves: &[Point<2>] = &[[2.0, 2.0], [3.0, 5.0], [7.0, 5.0], [8.0, 8.0]];
    assert_eq!(counts(&network_of(&[HOST, joins_and_leaves], 0.01)), [0, 2, 4, 0, 5]);
}

#[test]
fn rings_loops_and_tips_that_meet() {
    let ring = network_of(&[&[[1.0, 1.0], [4.0, 1.0], [4.0, 4.0], [1.0, 1.0]], HOST], 0.01);
    assert_eq!(counts(&ring), [0, 0, 2, 0, 2]);
    assert_eq!(
        ring.branches.iter().map(|b| (b.nodes.is_none(), b.component)).collect::<Vec<_>>(),
        [(false, 1), (true, 0)]
    );
    let loops: &[Point<2>] = &[[1.0, 2.0], [5.0, 2.0], [3.0, 4.0], [3.0, 1.0]];
    assert_eq!(counts(&network_of(&[loops], 0.01)), [1, 0, 2, 0, 3]);
    assert_eq!(counts(&network_of(&[HOST, &[[9.0, 5.0], [8.0, 9.0]]], 0.01)), [0, 0, 3, 0, 2]);
}

#[test]
fn in_space_fibres_cross_where_they_pass_within_the_tolerance() {
    let fine =
        |at: &dyn Fn(f64) -> Point<3>| (0..=400).map(|k| at(f64::from(k) / 50.0 - 4.0)).collect::<Vec<_>>();
    let (a, b) = (fine(&|t| [5.0 + t, 5.0, 5.0]), fine(&|t| [5.007 + t, 5.0 + 0.2 * t, 5.05]));
    assert_eq!(counts(&network_of(&[&a, &b], 0.1)), [1, 0, 4, 0, 4]);
    assert_eq!(counts(&network_of(&[&a, &b], 0.04)), [0, 0, 4, 0, 2]);
    assert_eq!(counts(&network_of(&[&a, &[[3.0, 5.0, 5.05], [3.0, 6.0, 9.0]]], 0.1)), [0, 1, 3, 0, 3]);
}

#[test]
fn random_curves_have_the_crossings_of_a_double_loop_and_keep_their_length() {
    let (fibres, window) = (random_walks::<2>(&mut stream(3, 0), 300, 10.0, 4, 0.5), cube(10.0));
    let pieces = clip(&fibres, &window, &Job::default()).unwrap().fibres;
    let edges: Vec<_> = pieces.edges().collect();
    let parts = |a, b, c, d| wedge(sub(b, a), sub(c, a)) * wedge(sub(b, a), sub(d, a)) < 0.0;
    let crossings = (0..edges.len()).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| {
        let ((_, a, b), (_, c, d)) = (edges[i], edges[j]);
        parts(a, b, c, d) && parts(c, d, a, b)
    });
    let (found, tolerance) = network(&fibres, &window, None, &Job::default()).unwrap();
    let [x, y, i, e, branches] = counts(&found);
    assert_eq!(
        [x, y, i + e, branches],
        [crossings.count(), 0, 2 * pieces.part_count(), 2 * x + pieces.part_count()]
    );
    assert!((found.paths.total_length() - pieces.total_length()).abs() < 1e-9 && tolerance.used < 1e-6);
}

#[test]
fn the_suggested_tolerance_covers_ends_that_were_snapped_by_eye() {
    let (random, mut fibres) = (&mut stream(4, 0), Fibres::default());
    fibres.push(HOST);
    for k in 0..30 {
        let end = [1.1 + 0.26 * f64::from(k), 5.0 + random.random_range(-0.004..0.004)];
        fibres.push(&[advance(end, [0.0, 1.0], 2.0), end]);
    }
    let (found, tolerance) = network(&fibres, &cube(10.0), None, &Job::default()).unwrap();
    assert!(tolerance.used > 0.003 && tolerance.used < 0.005);
    assert_eq!(counts(&found), [0, 30, 32, 0, 61]);
}

#[test]
fn the_backbone_is_what_a_search_of_all_simple_paths_passes() {
    use rand::Rng;
    fn search(path: &mut Vec<(u32, usize)>, ends: &[Option<[u32; 2]>], outer: &[bool], passed: &mut [bool]) {
        let here = path[path.len() - 1].0;
        if outer[here as usize] {
            path[1..].iter().for_each(|step| passed[step.1] = true);
        }
        for (k, [a, b]) in ends.iter().flatten().copied().enumerate() {
            let next = if a == here { b } else { a };
            if (a == here || b == here) && path.iter().all(|step| step.0 != next) {
                path.push((next, k));
                search(path, ends, outer, passed);
                path.pop();
            }
        }
    }
    for seed in 0..200 {
        let random = &mut crate::random::stream(seed, 0);
        let ends: Vec<_> = (0..12).map(|_| Some([0; 2].map(|_| random.random_range(0..11)))).collect();
        let (outer, mut passed) = ([0; 11].map(|_| random.random_bool(0.25)), [false; 12]);
        (0..11)
            .filter(|&k| outer[k as usize])
            .for_each(|k| search(&mut vec![(k, 0)], &ends, &outer, &mut passed));
        assert_eq!(backbone(&outer, &ends, &Job::default()).unwrap(), passed);
    }
}

#[test]
fn blocks_tile_the_window_and_are_as_many_as_eulers_formula_says() {
    let rings: [&[[f64; 2]]; 2] = [
        &[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 9.0]],
        &[[4.0, 4.0], [4.0, 5.0], [5.0, 5.0], [5.0, 4.0]],
    ];
    let (outline, job) = (crate::testing::ring_edges(&rings), Job::default());
    let window = Window::<2>::polygon(outline.clone()).unwrap();
    for seed in 0..20 {
        let random = &mut crate::random::stream(seed, 1);
        let fibres = crate::testing::random_walks::<2>(random, 10 + 5 * seed as usize, 10.0, 5, 0.7);
        let net = network(&fibres, &window, Some(0.0), &job).unwrap().0;
        let on_boundary: Vec<bool> = net.nodes.iter().map(|node| node.kind == NodeType::E).collect();
        let branches: Vec<_> = net.branches.iter().map(|b| b.nodes).collect();
        let drawing = Drawing {
            on_boundary: &on_boundary,
            branches: &branches,
            paths: &net.paths,
            outline: &outline,
            tolerance: 0.0,
            slack: window.slack(),
        };
        let found = blocks(drawing, &job).unwrap().0;
        assert!((found.iter().map(|block| block.area).sum::<f64>() - window.volume()).abs() < 1e-9);
        // With each ring of the outline drawn together into one node, every branch that closes a cycle adds a block.
        let node = |k: u32| match net.nodes[k as usize].position {
            _ if !on_boundary[k as usize] => k as usize + 2,
            p => usize::from(p.iter().all(|x| (3.9..5.1).contains(x))),
        };
        let mut joined = crate::numerics::Partition::new(net.nodes.len() + 2);
        let cycles =
            branches.iter().flatten().filter(|ends| !joined.join(node(ends[0]), node(ends[1]))).count();
        assert_eq!(found.len(), cycles + 1);
    }
}
