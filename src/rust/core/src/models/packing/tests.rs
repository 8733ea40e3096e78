use super::neighbours::{contact, neighbours, Neighbours};
use super::space::{Rod, Space};
use super::*;
use crate::geometry::vector::{distance, lerp, segment_distance};
use crate::laws::{mean_tensor, AngularGaussian};
use crate::testing::{cube, holed_window};

fn rods<const D: usize>(fraction: f64, length: f64, bounds: Bounds) -> Packing<D> {
    Packing {
        content: Content::Fraction(fraction),
        length: LengthLaw::atoms(&[(length, 1.0)]).unwrap(),
        diameter: LengthLaw::atoms(&[(0.2, 1.0), (0.3, 1.0)]).unwrap(),
        direction: DirectionLaw::Uniform,
        turn: f64::INFINITY,
        bounds,
        exact: true,
    }
}

fn ends<const D: usize>(rod: &Rod<D>) -> [[f64; D]; 2] {
    [rod.at(-1.0), rod.at(1.0)]
}

fn pairs_are_those_of_a_scan<const D: usize>() {
    let (window, job) = (cube::<D>(2.5), Job::default());
    let space = Space { frame: window.frame(), walls: None };
    let all = rods::<D>(0.6, 2.9, Bounds::Periodic).start(space, 1.0, &mut stream(1, 0), &job).unwrap().rods;
    let mut wanted = Vec::new();
    for (i, j) in (0..all.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        for shift in 0..7_i32.pow(D as u32) {
            let cells = std::array::from_fn(|k| shift / 7_i32.pow(k as u32) % 7 - 3);
            let gap = segment_distance(ends(&all[i]), ends(&all[j].shifted(space.period(cells))));
            if gap < all[i].radius + all[j].radius + 0.4 && (i < j || cells > [0; D]) {
                wanted.push(Neighbours { i: i as u32, j: j as u32, cells });
            }
        }
    }
    wanted.sort_unstable();
    assert!(wanted.len() > 3);
    assert_eq!(neighbours(&all, &space, [0.4, 0.7], &job).unwrap(), wanted);
}

#[test]
fn the_neighbours_across_faces_are_those_of_a_scan_even_of_rods_longer_than_the_cell() {
    pairs_are_those_of_a_scan::<2>();
    pairs_are_those_of_a_scan::<3>();
}

#[test]
fn planar_rods_that_cross_part_by_the_shortest_way() {
    let level = Rod { centre: [0.0, 0.0], half: [4.0, 0.0], radius: 0.1 };
    let upright = Rod { centre: [1.0, 1.5], half: [0.0, 2.0], radius: 0.1 };
    let found = contact(&level, &upright, 0.2).unwrap();
    assert_eq!((found.gap, found.normal, found.places), (-0.5, [0.0, -1.0], [0.25, -1.0]));
    assert_eq!(contact(&upright, &level, 0.2).unwrap().normal, [0.0, 1.0]);
}

#[test]
fn the_slope_is_the_gradient_of_the_energy() {
    let (window, job) = (cube::<3>(4.0), Job::default());
    let mut model = rods::<3>(0.2, 2.0, Bounds::Walls);
    model.direction =
        DirectionLaw::Tensor(AngularGaussian::new([[0.6, 0.1, 0.0], [0.1, 0.3, 0.0], [0.0, 0.0, 0.1]]));
    model.turn = 0.02;
    let mut system = model.start(model.space(&window), 1.0, &mut stream(2, 0), &job).unwrap();
    let mut state = system.state();
    state.as_flattened_mut().iter_mut().enumerate().for_each(|(k, x)| *x += 0.1 * (k as f64).sin());
    system.pairs = neighbours(&system.rods, &system.space, [1.0, 1.0], &job).unwrap();
    let strain = system.strain_at(&state);
    for k in 0..120 {
        let mut moved = state.clone();
        moved[k / 3][k % 3] += 1e-7;
        let slope = (system.strain_at(&moved).energy - strain.energy) / 1e-7;
        assert!((slope - strain.slope[k / 3][k % 3]).abs() < 1e-4, "{k}");
    }
}

fn packed<const D: usize>(model: &Packing<D>, window: &Window<D>) -> Packed<D> {
    let packed = model.pack(window, &mut stream(3, 0), &Job::default()).unwrap();
    let axes: Vec<_> = packed.fibres.edges().map(|(_, a, b)| [a, b]).collect();
    for (i, j) in (0..axes.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
        assert!(segment_distance(axes[i], axes[j]) >= 0.5 * (packed.diameters[i] + packed.diameters[j]));
    }
    packed
}

#[test]
fn a_periodic_cell_has_its_content_to_a_rod_and_its_tensor() {
    let found = packed(&rods::<3>(0.25, 2.5, Bounds::Periodic), &cube(5.0));
    let once = || (0..found.rods.len()).filter(|&k| k == 0 || found.rods[k] != found.rods[k - 1]);
    let volume: f64 = once().map(|k| 2.5 * 0.25 * PI * found.diameters[k].powi(2)).sum();
    assert!((volume - 0.25 * 125.0).abs() < 0.09);
    let axis = |k| crate::geometry::chord_direction(found.fibres.part(k)).unwrap();
    let tensor = mean_tensor(once().map(|k| (axis(k), 1.0)));
    assert!((0..3).all(|k| (tensor[k][k] - 1.0 / 3.0).abs() < 0.003));
}

#[test]
fn rods_stay_between_the_walls_of_a_window_with_a_hole() {
    let window = holed_window();
    let found = packed(&rods::<2>(0.35, 1.2, Bounds::Walls), &window);
    assert!(found.diameters.len() > 30);
    for (k, a, b) in found.fibres.edges() {
        assert!((distance(a, b) - 1.2).abs() < 1e-9);
        for p in (0..=200).map(|step| lerp(a, b, f64::from(step) / 200.0)) {
            assert!(window.contains(p) && window.boundary_distance(p, 1.0) >= 0.5 * found.diameters[k]);
        }
    }
}
