use super::{Mesh, Shell};
use crate::geometry::vector::{add, advance, scale, Point};
use crate::geometry::window::sampled::Shape;
use crate::random::{direction, stream};
use crate::testing::uniform_points;
use crate::{Job, Result};
use rand::Rng;
use std::array::from_fn;

type Corners = [Point<3>; 2];

/// The convex hulls of some sets of points, each with vertices of its own, and wound anyhow.
fn hulls(sets: impl IntoIterator<Item = Vec<Point<3>>>) -> Shell {
    let mut all = Shell::default();
    for points in sets {
        let (own, before) = (Shell::hull(&points, &Job::default()).unwrap(), all.vertices.len() as u32);
        all.faces.extend(own.faces.iter().map(|face| face.map(|k| k + before)));
        all.vertices.extend(own.vertices);
    }
    all.faces.iter_mut().step_by(3).for_each(|face| face.swap(0, 1));
    all
}

fn corners(own: &Corners) -> Vec<Point<3>> {
    (0..8).map(|c| from_fn(|k| own[c >> k & 1][k])).collect()
}

fn boxes(all: &[Corners]) -> Shell {
    hulls(all.iter().map(corners))
}

/// Loose triangles, as in an STL file.
fn loose(shell: &Shell) -> Shell {
    let vertices: Vec<_> = shell.faces.iter().flat_map(|&face| shell.triangle(face)).collect();
    Shell { faces: (0..vertices.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect(), vertices }
}

fn turn(p: Point<3>) -> Point<3> {
    let axes = [[0.48, -0.6, 0.64], [0.8, 0.0, -0.6], [0.36, 0.8, 0.48]];
    (0..3).fold([0.0; 3], |sum, k| advance(sum, axes[k], p[k]))
}

fn moved(shell: &Shell, to: impl Fn(Point<3>) -> Point<3>) -> Shell {
    Shell { vertices: shell.vertices.iter().map(|&p| to(p)).collect(), faces: shell.faces.clone() }
}

/// As it is; turned and far away; and turned and in single precision.
fn poses(shell: &Shell) -> [Shell; 3] {
    let single = |p| turn(p).map(|x| f64::from(x as f32));
    [shell.clone(), moved(shell, |p| add(turn(p), [1e6; 3])), moved(shell, single)]
}

/// Without the check of the volume, which is slow, and would hide a fault behind a refusal.
fn enclosed(shell: Shell) -> Result<Mesh> {
    let job = Job::default();
    Mesh::new(shell.boundary(&job)?.triangles(&job)?, &job)
}

fn assert_measures(mesh: &Mesh, [volume, surface]: [f64; 2]) {
    let found = [mesh.volume(), mesh.surface()];
    assert!(
        (found[0] / volume - 1.0).abs() < 1e-5 && (found[1] / surface - 1.0).abs() < 1e-5,
        "{found:?}, not {volume} and {surface}"
    );
}

const BIG: Corners = [[0.0; 3], [4.0; 3]];
const HOLE: Corners = [[1.0; 3], [3.0; 3]];

#[test]
fn boxes_that_touch_overlap_nest_or_repeat_give_their_union_or_else_say_overlap() {
    let beside = [[4.0, 0.0, 0.0], [6.0, 4.0, 4.0]];
    let cases: [(&[Corners], [f64; 2]); 13] = [
        (&[BIG, [[2.0, 0.0, 0.0], [6.0, 4.0, 4.0]]], [96.0, 128.0]),
        (&[BIG, [[3.99, 0.0, 0.0], [6.0, 4.0, 4.0]]], [96.0, 128.0]),
        (&[BIG, [[2.0, 2.0, 0.0], [6.0, 6.0, 4.0]]], [112.0, 152.0]),
        (&[BIG, [[2.0; 3], [6.0; 3]]], [120.0, 168.0]),
        (&[BIG, beside], [96.0, 128.0]),
        (&[BIG, [[4.0, 1.0, 1.0], [5.0, 2.0, 3.0]]], [66.0, 102.0]),
        (&[BIG, [[4.0, 4.0, 0.0], [5.0, 5.0, 4.0]]], [68.0, 114.0]),
        (&[BIG, [[0.0; 3], [2.0, 4.0, 4.0]]], [64.0, 96.0]),
        (&[BIG, BIG], [64.0, 96.0]),
        (&[BIG, BIG, BIG, [[5.0; 3], [6.0; 3]]], [65.0, 102.0]),
        (&[BIG, HOLE, [[1.5; 3], [2.5; 3]]], [57.0, 126.0]),
        (&[BIG, HOLE, BIG, HOLE, beside], [88.0, 152.0]),
        (&[BIG, HOLE, [[2.0, 0.0, 0.0], [6.0, 4.0, 4.0]]], [92.0, 144.0]),
    ];
    for (all, measures) in cases {
        for shell in poses(&boxes(all)) {
            assert_measures(&enclosed(shell.clone()).unwrap(), measures);
            assert_measures(&enclosed(shell.clone().boundary(&Job::default()).unwrap()).unwrap(), measures);
            // Loose triangles of boxes with a corner in common make one part.
            match enclosed(loose(&shell)) {
                Ok(mesh) => assert_measures(&mesh, measures),
                Err(error) => assert!(error.message.contains("overlap"), "{error:?}"),
            }
        }
    }
}

#[test]
fn a_union_of_boxes_on_a_lattice_has_the_voxels_that_some_box_has() {
    let mut random = stream(4, 0);
    for _ in 0..60 {
        // Every box stands on the floor, so none is a cavity.
        let all: [Corners; 4] = from_fn(|_| {
            let lo: Point<3> = from_fn(|k| if k == 2 { 0.0 } else { f64::from(random.random_range(0..4)) });
            [lo, lo.map(|x| x + f64::from(random.random_range(1..5)))]
        });
        let inside = |p: Point<3>| all.iter().any(|[lo, hi]| (0..3).all(|k| lo[k] < p[k] && p[k] < hi[k]));
        let centres: Vec<Point<3>> =
            (0..512).map(|c| from_fn(|k| f64::from(c >> (3 * k) & 7) + 0.5)).collect();
        let filled = || centres.iter().filter(|&&p| inside(p));
        let bare = |p: Point<3>| {
            (0..6).filter(move |way| {
                !inside(from_fn(|k| p[k] + f64::from(k == way / 2) * [1.0, -1.0][way % 2]))
            })
        };
        let measures = [filled().count() as f64, filled().flat_map(|&p| bare(p)).count() as f64];
        poses(&boxes(&all))
            .into_iter()
            .for_each(|shell| assert_measures(&enclosed(shell).unwrap(), measures));
        let mesh = enclosed(moved(&boxes(&all), turn)).unwrap();
        assert!(centres.iter().all(|&p| mesh.contains(turn(p)) == inside(p)));
    }
}

fn balls() -> [Vec<Point<3>>; 2] {
    let mut random = stream(5, 0);
    [0.0, 1.2].map(|x| (0..1500).map(|_| add(direction::<3>(&mut random), [x, 0.0, 0.0])).collect())
}

#[test]
fn two_finely_divided_balls_enclose_what_either_does() {
    let each = balls().map(|points| enclosed(hulls([points])).unwrap());
    let both = enclosed(hulls(balls())).unwrap();
    let points =
        uniform_points::<3>(&mut stream(6, 0), 5000, 3.4).into_iter().map(|p| add(p, [-1.1, -1.7, -1.7]));
    assert!(points.into_iter().all(|p| both.contains(p) == each.iter().any(|ball| ball.contains(p))));
    // The lens is 20.8% of a ball.
    assert!((both.volume() / (each[0].volume() + each[1].volume()) - 0.896).abs() < 0.002);
}

#[test]
fn a_box_that_is_turned_on_a_common_floor_adds_its_corners() {
    let square = [[-1.0, -1.0, 0.0], [1.0; 3]];
    let turned = corners(&square)
        .into_iter()
        .map(|[x, y, z]| add(scale([x - y, x + y, 0.0], 0.5_f64.sqrt()), [0.0, 0.0, z]));
    let star = 16.0 - 8.0 * 2.0_f64.sqrt();
    for shell in poses(&hulls([corners(&square), turned.collect()])) {
        assert_measures(&enclosed(shell).unwrap(), [star, 4.0 * star]);
    }
}

#[test]
fn an_inside_that_is_in_doubt_is_refused() {
    let refused = |shell| assert!(enclosed(shell).unwrap_err().message.contains("overlap"));
    // A cavity written twice, or one that a body fills.
    refused(boxes(&[BIG, HOLE, HOLE]));
    // Two balls that hang together by a vertex are one part, which passes through itself.
    let [mut first, mut second] = balls();
    let common = [0.6, 0.8, 0.0];
    first.push(common);
    second.push(common);
    refused(loose(&hulls([first, second])));
}
