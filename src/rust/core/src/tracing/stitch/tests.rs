use super::*;
use crate::geometry::vector::{add, advance, scale};
use crate::random::{direction, perpendicular, stream};
use crate::testing::uniform_points;
use rand::Rng;
use std::array::from_fn;

const SIDE: f64 = 180.0;

/// What blocks of 60 with an overlap of 20 would trace: the truth, with an error of its own in each block.
fn stitched(truth: &[Vec<Point<3>>], error: f64) -> Vec<Trace> {
    let (job, mut random) = (Job::default(), stream(3, 0));
    let block = |index: usize| {
        let lo: Point<3> = from_fn(|axis| 60.0 * (index / 3usize.pow(axis as u32) % 3) as f64 - 20.0);
        let mut all = Fibres::default();
        for path in truth {
            let shift = scale(direction(&mut random), error);
            let mut path: Vec<_> = path.iter().map(|&p| add(p, shift)).collect();
            if random.random() {
                path.reverse();
            }
            all.push(&path);
        }
        let frame = Window::cuboid(lo.map(|x| x.max(0.0)), lo.map(|x| SIDE.min(x + 100.0))).unwrap();
        let fibres = clip(&all, &frame, &job).unwrap().fibres;
        fibres
            .parts()
            .map(|(_, path)| Trace { path: path.to_vec(), diameter: 3.0, label: f64::NAN })
            .collect()
    };
    let seams = Seams { planes: from_fn(|_| vec![60.0, 120.0]), band: 12.0, voxel: 1.0 };
    stitch(&(0..27).map(block).collect::<Vec<_>>(), [[0.0; 3], [SIDE; 3]], &seams, &job).unwrap()
}

fn arc(centre: Point<3>, along: Point<3>, across: Point<3>, radius: f64, length: f64) -> Vec<Point<3>> {
    let point = |k: i32| {
        let turn = length / radius * (f64::from(k) / 60.0 - 0.5);
        advance(advance(centre, along, radius * turn.sin()), across, radius * (1.0 - turn.cos()))
    };
    (0..=60).map(point).collect()
}

fn is_found(path: &[Point<3>], traces: &[Trace]) -> bool {
    let ends = |path: &[Point<3>]| [path[0], path[path.len() - 1]];
    traces.iter().any(|trace| {
        let near = |p: &Point<3>| ends(&trace.path).iter().any(|&q| distance(*p, q) < 2.0);
        ends(path).iter().all(near) && (path_length(&trace.path) - path_length(path)).abs() < 2.0
    })
}

#[test]
fn random_arcs_come_back_whole_and_once() {
    let mut random = stream(1, 0);
    let truth: Vec<_> = (uniform_points::<3>(&mut random, 400, 100.0).into_iter())
        .map(|centre| {
            let along = direction(&mut random);
            let (across, length) = (perpendicular(along, &mut random), random.random_range(8.0..76.0));
            arc(centre.map(|x| x + 40.0), along, across, random.random_range(30.0..300.0), length)
        })
        .collect();
    let traces = stitched(&truth, 0.2);
    assert_eq!(traces.len(), truth.len());
    assert!(truth.iter().all(|path| is_found(path, &traces)));
}

#[test]
fn fibres_in_a_seam_or_along_an_edge_of_blocks_are_neither_lost_nor_doubled() {
    let truth = [
        vec![[60.0, 60.0, 5.0], [60.0, 60.0, 175.0]],
        vec![[120.0, 10.0, 30.0], [120.0, 170.0, 100.0]],
        vec![[5.0, 119.0, 20.0], [175.0, 121.0, 20.0]],
        vec![[5.0, 72.0, 150.0], [175.0, 72.0, 150.0]],
        vec![[100.0, 100.0, 100.0], [140.0, 140.0, 140.0]],
        (0..170).map(|k| [5.0 + f64::from(k), 30.0, 120.0 + 15.0 * (f64::from(k) / 15.0).sin()]).collect(),
    ];
    for error in [0.0, 0.2] {
        let traces = stitched(&truth, error);
        assert_eq!(traces.len(), truth.len());
        assert!(truth.iter().all(|path| is_found(path, &traces)));
    }
}

#[test]
fn fibres_that_touch_side_by_side_or_end_to_end_stay_apart() {
    let truth = [
        vec![[10.0, 30.0, 30.0], [100.0, 30.0, 30.0]],
        vec![[30.0, 33.0, 30.0], [150.0, 33.0, 30.0]],
        vec![[10.0, 90.0, 90.0], [60.5, 90.0, 90.0]],
        vec![[59.5, 90.0, 90.0], [100.0, 90.0, 90.0]],
    ];
    let traces = stitched(&truth, 0.1);
    assert_eq!(traces.len(), 4);
    assert!(truth.iter().all(|path| is_found(path, &traces)));
}

#[test]
fn a_ring_through_four_blocks_keeps_its_length() {
    let length = std::f64::consts::TAU * 40.0;
    let traces = stitched(&[arc([60.0, 20.0, 30.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], 40.0, length)], 0.0);
    assert_eq!(traces.len(), 1);
    assert!((path_length(&traces[0].path) - length).abs() < 3.0);
}

#[test]
fn a_block_is_believed_only_on_its_own_side_and_labels_are_not_mixed() {
    let block =
        |label: f64| vec![Trace { path: vec![[0.0, 5.0, 5.0], [40.0, 5.0, 5.0]], diameter: label, label }];
    let seams = Seams { planes: [vec![20.0], vec![], vec![]], band: 9.0, voxel: 1.0 };
    let traces = stitch(&[block(2.0), block(3.0)], [[0.0; 3], [40.0; 3]], &seams, &Job::default()).unwrap();
    assert_eq!(traces.iter().map(|trace| trace.label).collect::<Vec<_>>(), [2.0, 3.0]);
    assert!(traces.iter().all(|trace| (18.0..=20.0).contains(&path_length(&trace.path))));
}
