use super::*;
use crate::geometry::vector::{distance, segment_distance};
use crate::geometry::{clip, Fibres};
use crate::laws::{scatter, DirectionLaw, LengthLaw};
use crate::models::{Age, Dependence, FibreModel, Fractures, GermGrain, PointModel, Shape, Simulator};
use crate::network::{network, NodeType};
use crate::pairs::SegmentTree;
use crate::random::stream;
use crate::testing::{cube, holed_window, random_walks};
use crate::Job;

fn segments(intensity: f64, length: f64) -> Box<dyn Simulator<2>> {
    Box::new(FibreModel::GermGrain(Box::new(GermGrain {
        germs: PointModel::poisson(intensity),
        length: LengthLaw::atoms(&[(length, 1.0), (2.0 * length, 1.0)]).unwrap(),
        direction: DirectionLaw::Uniform,
        shape: Shape::Segment,
        dependence: Dependence::None,
    })))
}

#[test]
fn the_tally_of_a_network_has_the_nodes_that_its_drawing_has() {
    let (window, job) = (holed_window(), Job::default());
    for (age, abut, snap) in [(Age::Sets, 1.0, 0.0), (Age::Length, 0.0, 0.7), (Age::Random, 0.4, 0.5)] {
        let sets = vec![segments(0.5, 2.0), segments(2.0, 0.7)];
        let model = Fractures { sets, abut: vec![abut; 4], snap: vec![snap; 4], age, margin: 3.0 };
        let grown = model.grow(&window, &mut stream(1, 0), &job).unwrap();
        let (tally, fibres) = (Tally::new(&grown, 2, &window), grown.shown(&window).0);
        let nodes = network(&fibres, &window, Some(1e-7), &job).unwrap().0.nodes;
        let count = |kind| nodes.iter().filter(|node| node.kind == kind).count() as f64;
        assert_eq!((tally.crossings, tally.abutments.iter().sum()), (count(NodeType::X), count(NodeType::Y)));
        assert_eq!(tally.ends, count(NodeType::Y) + count(NodeType::I));
        assert!(count(NodeType::Y) > 30.0);
        let length = clip(&fibres, &window, &job).unwrap().fibres.total_length();
        assert!((tally.sets[0][1] + tally.sets[1][1] - length).abs() < 1e-6);
        if age == Age::Sets {
            assert_eq!((tally.crossings, tally.abutments[2]), (0.0, 0.0));
        }
    }
}

#[test]
fn the_pairs_are_those_of_a_double_loop_and_chance_gives_as_many_to_independent_fibres() {
    let (window, job) = (cube::<2>(10.0), Job::default());
    let all = segments(8.0, 1.0).simulate(&window, &mut stream(2, 0), &job).unwrap();
    let mut uncut = Fibres::default();
    all.parts()
        .filter(|(_, path)| path.iter().all(|&p| window.contains(p)))
        .for_each(|(_, path)| uncut.push(path));
    let table = PairTable::new(&uncut, &window, [&[0.5, 2.0], &[0.5, 1.6]], Some(1), &job).unwrap();
    let middles: Vec<_> = uncut.edges().map(|(_, a, b)| [0, 1].map(|k| 0.5 * (a[k] + b[k]))).collect();
    let close = (0..middles.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let close = close.filter(|&(i, j)| distance(middles[i], middles[j]) <= 0.5).count() as f64;
    assert_eq!(table.seen[0] + table.seen[2], close);
    assert!((close / table.chance[0] - 1.0).abs() < 0.08);
    assert!((table.angles[0] - 1.0 / std::f64::consts::PI).abs() < 0.01);
}

#[test]
fn the_parents_of_directions_about_one_axis_lie_along_it() {
    let random = &mut stream(3, 0);
    let units: Vec<_> = (0..400).map(|_| scatter([1.0, 0.0], 0.3, random)).collect();
    let shares = parent_directions(&units[..100], (&units, &[1.0; 400]), 0.3, &Job::default()).unwrap();
    let squares: f64 = shares.iter().zip(&units).map(|(share, u)| share * u[1] * u[1]).sum();
    assert!(squares < 0.02 && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn empty_space_and_overlaps_are_those_of_plain_sums() {
    let (job, mut line) = (Job::default(), Fibres::default());
    line.push(&[[0.0, 0.0], [0.0, 10.0]]);
    let shares =
        empty_space(&SegmentTree::new(&line, &job).unwrap(), &cube(10.0), &[1.0, 7.5], &job).unwrap();
    assert!((shares[0] - 0.9).abs() < 1e-9 && (shares[1] - 0.25).abs() < 1e-9);
    let fibres = random_walks::<3>(&mut stream(4, 0), 150, 5.0, 1, 2.0);
    let diameters: Vec<f64> = (0..150).map(|k| 0.1 + 0.2 * f64::from(k % 3)).collect();
    let deep = |&(i, a, b): &(usize, _, _), &(j, c, d): &(usize, _, _)| {
        i < j && segment_distance([a, b], [c, d]) < 0.25 * (diameters[i] + diameters[j])
    };
    let wanted: usize =
        fibres.edges().map(|own| fibres.edges().filter(|other| deep(&own, other)).count()).sum();
    assert!(wanted > 10);
    assert_eq!(
        deep_overlaps(&fibres, &SegmentTree::new(&fibres, &job).unwrap(), &diameters, &job).unwrap(),
        wanted
    );
}
