use super::axes::{axes_around, from_axes, to_axes};
use super::*;
use crate::geometry::vector::{add, advance, dot, norm, scale};
use crate::random::{direction, stream};
use crate::simd::{dispatch, Kernel, Lanes, Level};
use crate::testing::{cube, random_walks, ring_edges, uniform_points};
use std::f64::consts::PI;

const L_BASE: [Point<2>; 6] = [[0.0, 0.0], [10.0, 0.0], [10.0, 5.0], [5.0, 5.0], [5.0, 10.0], [0.0, 10.0]];

fn in_l([x, y, z]: Point<3>) -> bool {
    (0.0..10.0).contains(&x) && (0.0..10.0).contains(&y) && (0.0..8.0).contains(&z) && x.min(y) < 5.0
}

fn job() -> Job {
    Job::default()
}

fn window(solid: Solid) -> Window<3> {
    Window::solid(solid).unwrap()
}

fn voxels(size: [usize; 3], voxel: Point<3>, inside: impl Fn(Point<3>) -> bool + Sync) -> Runs {
    let centre = |k: usize| {
        let index = [k % size[0], k / size[0] % size[1], k / (size[0] * size[1])];
        std::array::from_fn(|axis| (index[axis] as f64 + 0.5) * voxel[axis])
    };
    Runs::of(size, |k| inside(centre(k)), &job()).unwrap()
}

fn mask(size: [usize; 3], voxel: Point<3>, inside: impl Fn(Point<3>) -> bool + Sync) -> Solid {
    Solid::mask(voxels(size, voxel, inside), voxel, [0.0; 3], &job()).unwrap()
}

/// Loose triangles, wound anyhow.
fn soup(triangles: impl IntoIterator<Item = [Point<3>; 3]>) -> Shell {
    let vertices: Vec<_> = triangles.into_iter().flatten().collect();
    let face =
        |k: u32| if k % 3 == 0 { [3 * k, 3 * k + 2, 3 * k + 1] } else { [3 * k, 3 * k + 1, 3 * k + 2] };
    Shell { faces: (0..vertices.len() as u32 / 3).map(face).collect(), vertices }
}

fn l_triangles() -> Vec<[Point<3>; 3]> {
    let at = |k: usize, z: f64| [L_BASE[k % 6][0], L_BASE[k % 6][1], z];
    let caps = (4..8).flat_map(|k| [0.0, 8.0].map(|z| [at(3, z), at(k, z), at(k + 1, z)]));
    let walls = (0..6).flat_map(|k| {
        [[at(k, 0.0), at(k + 1, 0.0), at(k + 1, 8.0)], [at(k, 0.0), at(k + 1, 8.0), at(k, 8.0)]]
    });
    caps.chain(walls).collect()
}

fn box_triangles(lo: Point<3>, hi: Point<3>) -> Vec<[Point<3>; 3]> {
    let corners: Vec<Point<3>> = (0..8).map(|c| std::array::from_fn(|k| [lo, hi][c >> k & 1][k])).collect();
    Shell::hull(&corners, &job()).unwrap().triangles(&job()).unwrap()
}

fn mesh(shell: &Shell) -> Window<3> {
    window(Solid::mesh(shell, &job()).unwrap())
}

/// One L-shaped block as a prism, a mask of small voxels, a mask of four, and a mesh.
fn l_blocks() -> [Solid; 4] {
    [
        Solid::prism(ring_edges(&[&L_BASE]), [0.0, 8.0]),
        mask([200, 100, 40], [0.05, 0.1, 0.2], in_l),
        mask([2, 2, 1], [5.0, 5.0, 8.0], in_l),
        Solid::mesh(&soup(l_triangles()).closed(&job()).unwrap(), &job()).unwrap(),
    ]
}

fn in_ball(p: Point<3>) -> bool {
    distance(p, [5.0; 3]) < 5.0
}

fn round_shell(count: usize) -> Shell {
    let random = &mut stream(1, 0);
    let points: Vec<_> = (0..count).map(|_| advance([5.0; 3], direction(random), 5.0)).collect();
    Shell::hull(&points, &job()).unwrap()
}

type Test = Box<dyn Fn(Point<3>) -> bool>;

/// Windows about the cube [0, 10]³, each with the inequalities that define it.
fn all_shapes() -> Vec<(Window<3>, Test)> {
    let in_cylinder = |p: Point<3>| {
        let (offset, axis) = (sub(p, [3.0, 1.0, 1.0]), [1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0]);
        (0.0..12.0).contains(&dot(offset, axis)) && dot(offset, offset) - dot(offset, axis).powi(2) < 16.0
    };
    let axes = axes_around([0.0, 0.28, 0.96]);
    let mut all: Vec<(Window<3>, Test)> = vec![
        (window(Solid::ball([5.0; 3], 5.0)), Box::new(in_ball)),
        (window(Solid::cylinder([3.0, 1.0, 1.0], [7.0, 9.0, 9.0], 4.0)), Box::new(in_cylinder)),
    ];
    for solid in l_blocks() {
        all.push((window(solid.clone()), Box::new(in_l)));
        all.push((window(solid.along(axes).unwrap()), Box::new(move |p| in_l(to_axes(&axes, p)))));
    }
    all
}

fn around(seed: u64, count: usize) -> Vec<Point<3>> {
    uniform_points::<3>(&mut stream(seed, 0), count, 14.0).into_iter().map(|p| sub(p, [2.0; 3])).collect()
}

fn stretches(window: &Window<3>, a: Point<3>, b: Point<3>) -> Vec<[f64; 2]> {
    let mut inside = Vec::new();
    window.clip_segment(a, b, &mut inside);
    inside
}

/// Evenly spread points of a window.
fn spread(window: &Window<3>, count: u32) -> Vec<Point<3>> {
    let strides = [2_f64.sqrt(), 3_f64.sqrt(), 5_f64.sqrt()];
    let place = |n: u32| {
        std::array::from_fn(|k| window.lo()[k] + (f64::from(n) * strides[k]).fract() * window.sides()[k])
    };
    (1..=count).map(place).filter(|&p| window.contains(p)).collect()
}

fn share_of(points: &[Point<3>], test: impl Fn(Point<3>) -> bool) -> f64 {
    points.iter().filter(|&&p| test(p)).count() as f64 / points.len() as f64
}

#[test]
fn solids_clip_as_their_inequalities_say_and_cut_ends_lie_on_the_boundary() {
    for (window, inside) in all_shapes() {
        for ends in around(1, 400).chunks(2) {
            let found = stretches(&window, ends[0], ends[1]);
            for t in (0..100).map(|k| (f64::from(k) + 0.5) / 100.0) {
                let p = lerp(ends[0], ends[1], t);
                assert_eq!(
                    [found.iter().any(|s| s[0] <= t && t <= s[1]), window.contains(p)],
                    [inside(p); 2]
                );
            }
            for stretch in found {
                let [a, b] = stretch.map(|t| lerp(ends[0], ends[1], t));
                assert!(window.contains(a) && window.frame().grown(1e-9).contains(a));
                assert!(stretch[0] == 0.0 || window.boundary_distance(a, 1.0) < 1e-12);
                assert_eq!(stretches(&window, a, b), [[0.0, 1.0]]);
            }
        }
    }
}

#[test]
fn a_block_has_the_same_measures_and_distances_in_every_form() {
    let random = &mut stream(2, 0);
    let [prism, others @ ..] = l_blocks().map(window);
    for window in others.iter().chain([&prism]) {
        assert!((window.volume() - 600.0).abs() < 1e-9 && (window.surface() - 470.0).abs() < 1e-9);
        for p in around(2, 2000) {
            let (u, exact): (Point<3>, _) = (direction(random), prism.boundary_distance(p, f64::INFINITY));
            assert!((window.entry_measure(u) - dot([80.0, 80.0, 75.0], u.map(f64::abs))).abs() < 1e-9);
            assert!((window.boundary_distance(p, f64::INFINITY) - exact).abs() < 1e-12);
            assert!((window.boundary_distance(p, 0.7) - exact.min(0.7)).abs() < 1e-12);
        }
        assert!((window.boundary_distance([8.0, 9.0, 12.0], 9.0) - 5.0).abs() < 1e-12);
    }
}

#[test]
fn segments_along_faces_and_edges_are_inside_a_solid() {
    for window in l_blocks().map(window) {
        let near = |a, b, wanted: &[[f64; 2]]| {
            let found = stretches(&window, a, b);
            let close =
                found.iter().flatten().zip(wanted.iter().flatten()).all(|(x, y)| (x - y).abs() < 1e-8);
            assert!(close && found.len() == wanted.len(), "{found:?} from {a:?}");
        };
        near([5.0, -10.0, 4.0], [5.0, 30.0, 4.0], &[[0.25, 0.5]]);
        near([5.0, 5.0, -8.0], [5.0, 5.0, 8.0], &[[0.5, 1.0]]);
        near([0.0, 7.0, 8.0], [10.0, 7.0, 8.0], &[[0.0, 0.5]]);
        near([0.0, 10.0, 1.0], [10.0, 0.0, 3.0], &[[0.0, 1.0]]);
        near([3.0, 9.0, 2.0], [9.0, 3.0, 2.0], &[[0.0, 1.0 / 3.0], [2.0 / 3.0, 1.0]]);
        near([7.0, 7.0, 1.0], [7.0, 7.0, 2.0], &[]);
        assert!(window.contains([10.0, 5.0, 8.0]) && !window.contains([10.0, 5.0001, 8.0]));
    }
}

#[test]
fn the_distance_to_a_ragged_mask_is_that_to_its_nearest_voxel_of_the_other_kind() {
    let (size, voxel) = ([70, 19, 11], [0.15, 0.5, 0.9]);
    let inside = |[x, y, z]: Point<3>| (x * 0.9).sin() + (y * 0.7 + z * 0.4).cos() > -0.4;
    let window = window(mask(size, voxel, inside));
    let cell = |k: i32| -> Point<3> { [k % 72, k / 72 % 21, k / (72 * 21)].map(|n| f64::from(n - 1)) };
    let boxes = (0..72 * 21 * 13).map(cell).map(|at| {
        let lo: Point<3> = std::array::from_fn(|k| at[k] * voxel[k]);
        (
            Frame { lo, hi: add(lo, voxel) },
            (0..3).all(|k| (0.0..size[k] as f64).contains(&at[k])) && inside(advance(lo, voxel, 0.5)),
        )
    });
    let boxes: Vec<_> = boxes.collect();
    for p in around(3, 300) {
        let others = boxes.iter().filter(|other| other.1 != window.contains(p));
        let plain = others.map(|other| other.0.distance_to(p)).fold(f64::INFINITY, f64::min);
        assert!((window.boundary_distance(p, f64::INFINITY) - plain).abs() < 1e-12);
    }
}

#[test]
fn lines_enter_a_solid_as_often_as_its_entry_measure_says() {
    let round = [window(mask([40; 3], [0.25; 3], in_ball)), mesh(&round_shell(2000))];
    for window in all_shapes().into_iter().map(|shape| shape.0).chain(round) {
        let u = [0.48, -0.6, 0.64];
        let line = |k: i32| {
            let aside = [f64::from(k) / 40_000.0, (f64::from(k) * 0.618_033_988_749_895).fract(), 0.0];
            let start = add(window.centre(), from_axes(&axes_around(u), scale(sub(aside, [0.5; 3]), 20.0)));
            stretches(&window, start, advance(start, u, 20.0)).len()
        };
        let entries = (0..40_000).map(line).sum::<usize>() as f64 / 100.0;
        assert!((entries / window.entry_measure(u) - 1.0).abs() < 0.01, "{entries}");
    }
}

#[test]
fn overlaps_and_erosions_of_solids_match_counts_of_points() {
    for (window, _) in all_shapes() {
        let points = spread(&window, 60_000);
        for (edges, step) in [(1, 1.0), (1, 4.0), (4, 1.5)] {
            let walk = random_walks::<3>(&mut stream(4, edges as u64), 1, 10.0, edges, step);
            let (path, v) = (walk.part(0), sub(walk.part(0)[1], walk.part(0)[0]));
            let moved = |p, k: usize| add(p, sub(path[k], path[0]));
            let fits =
                |p| (0..edges).all(|k| stretches(&window, moved(p, k), moved(p, k + 1)) == [[0.0, 1.0]]);
            let eroded = window.erosion(path, &job()).unwrap() / window.volume();
            assert!((eroded - share_of(&points, fits)).abs() < 0.025, "{eroded} for {edges} edges");
            let both = share_of(&points, |p| window.contains(add(p, v)));
            assert!((window.overlap(v) / window.volume() - both).abs() < 0.006);
        }
    }
}

#[test]
fn a_straight_curve_erodes_a_round_solid_like_its_segment() {
    for (window, _) in all_shapes().into_iter().take(2) {
        for end in [[0.3, 0.0, 0.1], [3.0, -2.0, 4.0], [-5.0, 5.0, 0.5]] {
            let curve = window.erosion(&[[0.0; 3], scale(end, 0.2), end], &job()).unwrap();
            assert!((curve / window.overlap(end) - 1.0).abs() < 3e-3);
        }
        assert_eq!(window.erosion(&[[0.0; 3], [8.0, 0.0, 0.0], [16.0, 0.0, 0.0]], &job()).unwrap(), 0.0);
    }
}

#[test]
fn the_entry_measure_of_an_eroded_solid_is_the_rate_at_which_it_shrinks() {
    let random = &mut stream(5, 0);
    let directions: Vec<Point<3>> = (0..50).map(|_| direction(random)).collect();
    let terms = |window: &Window<3>, t: f64| window.segment_erosion(&directions, t, &job()).unwrap();
    for (window, _) in all_shapes() {
        let rate = (terms(&window, 1.95)[0] - terms(&window, 2.05)[0]) / 0.1;
        assert!((terms(&window, 2.0)[1] / rate - 1.0).abs() < 2e-3);
    }
    let [exact, sampled @ ..] = l_blocks().map(|solid| terms(&window(solid), 2.0));
    assert!(
        sampled.iter().all(|found| (0..2).all(|k| (found[k] / exact[k] - 1.0).abs() < 0.005)),
        "{sampled:?}"
    );
}

fn shifts(reach: f64) -> Vec<Point<3>> {
    let random = &mut stream(6, 0);
    let axes = [[0.0; 3], [reach, 0.0, 0.0], [0.0, -reach, 0.0], [0.0, 0.0, reach]];
    (0..500).map(|k| scale(direction(random), reach * f64::from(k + 1) / 500.0)).chain(axes).collect()
}

fn worst_error(window: &Window<3>, exact: &Window<3>, reach: f64) -> f64 {
    let table = window.overlaps(reach, &job()).unwrap();
    let error = |v| (table.at(v) / window.volume() * exact.volume() / exact.overlap(v) - 1.0).abs();
    shifts(reach).into_iter().map(error).fold(0.0, f64::max)
}

#[test]
fn tabulated_overlaps_are_within_four_thousandths() {
    let ball = window(Solid::ball([5.0; 3], 5.0));
    let round = [window(mask([300; 3], [1.0 / 30.0; 3], in_ball)), mesh(&round_shell(5000))];
    let blocks = l_blocks().map(window);
    for reach in [0.02, 0.6, 2.5] {
        let errors = round.iter().map(|w| worst_error(w, &ball, reach));
        let errors: Vec<_> = errors.chain(blocks.iter().map(|w| worst_error(w, &blocks[0], reach))).collect();
        assert!(errors.iter().all(|&error| error < 4e-3), "{errors:?} to {reach}");
    }
    assert!(round[1].overlaps(9.9, &job()).unwrap_err().message.contains("too large"));
}

#[test]
fn a_disc_overlaps_itself_in_two_circular_segments() {
    let cylinder = window(Solid::cylinder([0.0; 3], [0.0, 0.0, 1.0], 0.5));
    for x in [0.0, 0.01, 0.3, 0.99_f64] {
        assert!((cylinder.overlap([x, 0.0, 0.0]) - 0.5 * (x.acos() - x * (1.0 - x * x).sqrt())).abs() < 1e-9);
    }
}

#[test]
fn many_overlaps_at_once_are_those_one_at_a_time_on_every_instruction_set() {
    struct Shares<'a>(&'a SolidOverlap, &'a [Point<3>]);
    impl Kernel for Shares<'_> {
        type Output = Vec<f32>;
        fn run<S: Lanes>(self, simd: S) -> Vec<f32> {
            let column = |part: &dyn Fn(Point<3>) -> f64| -> Vec<f32> {
                self.1.iter().map(|&v| part(scale(v, 2.0)) as f32).chain([0.0; 16]).collect()
            };
            let mut x = column(&|v| self.0.axis().map_or(v[0], |axis| dot(axis, v)));
            let [mut y, mut z, mut spare] = [1, 2, 2].map(|k| column(&|v| v[k]));
            self.0.shares(
                simd,
                0.5,
                self.1.len(),
                &column(&|v| dot(v, v)),
                [&mut x, &mut y, &mut z, &mut spare],
            );
            x
        }
    }
    for (number, (window, _)) in all_shapes().into_iter().enumerate() {
        let Ok(Overlap::Solid(overlap)) = window.overlaps(2.0, &job()) else { panic!() };
        for (level, _) in Level::ALL {
            for (share, v) in dispatch(level, Shares(&overlap, &shifts(2.0))).into_iter().zip(shifts(2.0)) {
                let error = f64::from(share) * window.volume() / overlap.at(v) - 1.0;
                assert!(error.abs() < if number < 4 { 2e-5 } else { 5e-4 }, "{error} in shape {number}");
            }
        }
    }
}

#[test]
fn the_rules_of_quadrature_integrate_an_exponential_over_a_solid() {
    let slope = [0.2, -0.1, 0.3];
    let integral = |window: &Window<3>, order| -> f64 {
        window.gauss_nodes(order).iter().map(|&(p, w)| w * dot(slope, add(p, window.centre())).exp()).sum()
    };
    let (ball, b) = (window(Solid::ball([0.0; 3], 5.0)), 5.0 * norm(slope));
    assert!((integral(&ball, 8) / (500.0 * PI * (b * b.cosh() - b.sinh()) / b.powi(3)) - 1.0).abs() < 1e-9);
    let over = |k: usize, from: f64, to: f64| ((slope[k] * to).exp() - (slope[k] * from).exp()) / slope[k];
    let exact = (over(0, 0.0, 10.0) * over(1, 0.0, 10.0) - over(0, 5.0, 10.0) * over(1, 5.0, 10.0))
        * over(2, 0.0, 8.0);
    for window in l_blocks().map(window) {
        assert!([8, 32].iter().all(|&order| (integral(&window, order) / exact - 1.0).abs() < 3e-4));
    }
    for (window, _) in all_shapes() {
        let by_midpoints: f64 = window.interior_nodes().iter().map(|&(p, w)| w * dot(slope, p).exp()).sum();
        assert!((integral(&window, 8) / by_midpoints - 1.0).abs() < 5e-3);
    }
}

#[test]
fn the_default_distance_follows_a_solids_own_axes_and_reaches_further_in_a_slab() {
    assert_eq!(Window::cuboid([0.0; 3], [100.0, 100.0, 2.0]).unwrap().safe_distance(), 1.2);
    assert_eq!(cube::<3>(8.0).safe_distance(), 2.0);
    let core = window(Solid::cylinder([0.0; 3], [50.0, 60.0, 70.0], 1.0));
    assert!((core.safe_distance() - 0.5).abs() < 1e-12 && core.interior_nodes().len() > 10_000);
    let shell = window(mask([80; 3], [0.125; 3], |p| in_ball(p) && distance(p, [5.0; 3]) > 4.0));
    let left = shell.overlap([shell.safe_distance(), 0.0, 0.0]) / shell.volume();
    assert!((0.38..0.55).contains(&left), "{left}");
}

#[test]
fn a_mesh_is_closed_whatever_its_winding_seams_and_inner_walls() {
    let volume = |triangles: Vec<[Point<3>; 3]>| {
        soup(triangles).closed(&job()).map(|shell| (mesh(&shell).volume(), mesh(&shell).surface()))
    };
    let near = |found: Result<(f64, f64)>, wanted: (f64, f64)| {
        let found = found.unwrap();
        assert!((found.0 - wanted.0).abs() < 1e-4 && (found.1 - wanted.1).abs() < 1e-4, "{found:?}");
    };
    let outer = box_triangles([0.0; 3], [4.0; 3]);
    near(volume([outer.clone(), box_triangles([1.0; 3], [2.0; 3])].concat()), (63.0, 102.0));
    near(volume([outer.clone(), box_triangles([4.0, 0.0, 0.0], [5.0, 4.0, 4.0])].concat()), (80.0, 112.0));
    let (mut seam, mut junction, [a, b, c]) = (outer.clone(), outer.clone(), outer[0]);
    seam[0][0][0] += 1e-7;
    near(volume(seam), (64.0, 96.0));
    junction.splice(..1, [[a, lerp(a, b, 0.3), c], [lerp(a, b, 0.3), b, c]]);
    near(volume(junction), (64.0, 96.0));
    assert!(volume(outer[1..].to_vec()).unwrap_err().message.contains("open: 3 of its edges"));
    assert!(volume(vec![outer[0]; 2]).unwrap_err().message.contains("no volume"));
    let crossing = [outer, box_triangles([2.3; 3], [6.0; 3])].concat();
    near(volume(crossing), (64.0 + 3.7_f64.powi(3) - 1.7_f64.powi(3), 96.0 + 6.0 * (3.7 * 3.7 - 1.7 * 1.7)));
}

#[test]
fn a_hull_holds_all_points_also_when_most_lie_in_its_faces() {
    let axes = axes_around([0.48, -0.6, 0.64]);
    let on_box =
        around(7, 5000).into_iter().map(|p| add(from_axes(&axes, p.map(|x| x.clamp(2.0, 8.0))), [1e6; 3]));
    let points: Vec<_> = on_box.collect();
    let hull = mesh(&Shell::hull(&points, &job()).unwrap());
    assert!((hull.volume() - 216.0).abs() < 1e-6 && (hull.surface() - 216.0).abs() < 1e-6);
    assert!(points.iter().all(|&p| hull.contains(p)));
    assert_eq!(round_shell(500).faces.len(), 2 * 500 - 4);
    let flat: Vec<_> = around(8, 50).into_iter().map(|[x, y, _]| from_axes(&axes, [x, y, 1.0])).collect();
    assert!(Shell::hull(&flat, &job()).unwrap_err().message.contains("one plane"));
}

#[test]
fn an_eroded_mesh_holds_the_points_that_are_deep_enough() {
    let eroded = |triangles, depth| soup(triangles).closed(&job()).unwrap().eroded(depth, &job()).unwrap();
    assert!(
        (mesh(&eroded(box_triangles([0.0; 3], [4.0, 5.0, 6.0]), 0.5).unwrap()).volume() - 60.0).abs() < 1e-8
    );
    // Three squares, less a rim, and the inner corner rounded off.
    let exact = (81.0 - 25.0 + 0.25 * (1.0 - PI / 4.0)) * 7.0;
    let block = eroded(l_triangles(), 0.5).unwrap();
    assert!((mesh(&block).volume() / exact - 1.0).abs() < 2e-3 && block.closed(&job()).is_ok());
    assert_eq!(eroded(l_triangles(), 3.5), None);
    let (round, inner) = (round_shell(300), mesh(&round_shell(300).eroded(1.0, &job()).unwrap().unwrap()));
    let round = mesh(&round);
    assert!(around(9, 3000)
        .iter()
        .all(|&p| inner.contains(p) == (round.contains(p) && round.boundary_distance(p, 2.0) > 1.0)));
}

#[test]
fn an_eroded_mask_keeps_the_voxels_that_are_far_from_all_outside() {
    let (size, voxel) = ([30, 24, 16], [0.4, 0.5, 0.8]);
    let inside = |p: Point<3>| {
        (0..3).all(|k| (0.0..size[k] as f64 * voxel[k]).contains(&p[k])) && distance(p, [9.0, 3.0, 5.0]) > 2.5
    };
    let runs = voxels(size, voxel, inside);
    assert_eq!(Runs::from_lengths(size, &runs.lengths()).unwrap(), runs);
    let offsets = (0..11 * 11 * 11).map(|k| [k % 11, k / 11 % 11, k / 121].map(|n| f64::from(n - 5)));
    let offsets: Vec<Point<3>> = offsets.map(|steps| std::array::from_fn(|k| steps[k] * voxel[k])).collect();
    let deep = |p| offsets.iter().all(|&v| norm(v) > 1.6001 || inside(add(p, v)));
    assert_eq!(runs.eroded(voxel, 1.6, &job()).unwrap(), voxels(size, voxel, deep));
    let untouched =
        |p| offsets.iter().all(|&v| (0..3).any(|k| v[k].abs() > 1.5 * voxel[k]) || inside(add(p, v)));
    assert_eq!(runs.eroded(voxel, 0.01, &job()).unwrap(), voxels(size, voxel, untouched));
    assert!(runs.eroded(voxel, 5.9, &job()).unwrap().cropped(&job()).unwrap().is_none());
}
