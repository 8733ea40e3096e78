use super::look::Look;
use super::profile::{peak, whole_part, Profile};
use super::rod::Rod;
use super::sleeve::visit_sleeve;
use super::{search, Optics, Scene};
use crate::geometry::vector::{add, distance, distance_to_segment, dot, norm, sub, Point};
use crate::pairs::foot;
use crate::random::stream;
use crate::scans::Grid;
use crate::simd::Level;
use crate::testing::random_walks;
use crate::tracing::Settings;
use crate::Job;
use rand::Rng;
use rand_distr::StandardNormal;
use statrs::function::erf::erf;

const GRID: Grid<3> = Grid { size: [48, 32, 32], side: [1.0; 3] };
const OPTICS: Optics = Optics { contrast: 120.0, blur: 0.8, radius: 2.0, bore: 0.0, noise: 36.0, doubt: 0.0 };

fn normal(x: f64) -> f64 {
    0.5 + 0.5 * erf(x / 2.0_f64.sqrt())
}

/// A blurred unit disc, as a sum over its chords.
fn blurred_disc(radius: f64, blur: f64, far: f64) -> f64 {
    let chord = |k: usize| {
        let y = radius * ((k as f64 + 0.5) / 100.0 - 1.0);
        let half = (radius * radius - y * y).sqrt();
        (normal((half - far) / blur) - normal((-half - far) / blur)) * (-0.5 * (y / blur).powi(2)).exp()
    };
    (0..200).map(chord).sum::<f64>() * radius / 100.0 / (blur * std::f64::consts::TAU.sqrt())
}

/// Straight rods of radius 2 on a background of 60, drawn without the fit's own pen.
fn rendered(rods: &[[Point<3>; 2]], noise: f64) -> Vec<u8> {
    let (random, disc) =
        (&mut stream(4, 0), Vec::from_iter((0..160).map(|k| blurred_disc(2.0, 0.8, f64::from(k) / 20.0))));
    let of_rod = |p: Point<3>, [a, b]: [Point<3>; 2]| {
        let (length, offset) = (distance(a, b), sub(p, a));
        let arc = dot(offset, sub(b, a)) / length;
        let far = (dot(offset, offset) - arc * arc).max(0.0).sqrt();
        disc.get((20.0 * far).round() as usize)
            .map_or(0.0, |value| value * normal(arc.min(length - arc) / 0.8))
    };
    let level = |i: usize| {
        let solid: f64 = rods.iter().map(|&rod| of_rod(GRID.centre(GRID.cell(i)), rod)).sum();
        (60.5 + 120.0 * solid + noise * random.sample::<f64, _>(StandardNormal)) as u8
    };
    (0..GRID.count()).map(level).collect()
}

#[test]
fn the_profile_is_a_blurred_disc_and_has_its_derivatives() {
    for (radius, blur) in [(1.0, 1.2), (2.5, 0.6), (8.0, 0.9)] {
        let profile = Profile::new(radius, blur, 0.0);
        for k in (0..120).step_by(7) {
            let far = f64::from(profile.square(k)).sqrt();
            let at = |r: f64, b: f64, x: f64| blurred_disc(radius * r, blur * b, far + x);
            let expected = [
                at(1.0, 1.0, 0.0),
                (at(1.01, 1.0, 0.0) - at(0.99, 1.0, 0.0)) / 0.02,
                (at(1.0, 1.01, 0.0) - at(1.0, 0.99, 0.0)) / 0.02,
                (at(1.0, 1.0, -0.01) - at(1.0, 1.0, 0.01)) / 0.02 / far,
            ];
            assert_eq!(profile.index(profile.square(k)), k);
            for (found, expected) in profile.table[k].into_iter().zip(expected) {
                assert!(
                    (f64::from(found) - expected).abs() < 0.01 + 0.01 * expected.abs(),
                    "{found} {expected}"
                );
            }
        }
        assert!((f64::from(profile.table[0][0]) - peak(radius, blur * blur)).abs() < 0.02);
    }
    assert_eq!([0.0, 0.9, 1.01, 70.5].map(whole_part), [0, 0, 1, 70]);
}

#[test]
fn a_sleeve_has_each_cell_near_a_straight_path_once_with_its_offset() {
    for (_, a, b) in random_walks::<3>(&mut stream(2, 0), 12, 30.0, 1, 18.0).edges() {
        let mut visits = vec![0; GRID.count()];
        visit_sleeve(&GRID, &[a, add(a, sub(b, a).map(|x| 0.4 * x)), b], 3.5, 0.0, |runs, places| {
            let cells: Vec<_> = runs.iter().flat_map(|run| run.first..run.first + run.count).collect();
            assert_eq!(cells.len(), places.len());
            for (i, &[x, y, z, arc]) in cells.into_iter().map(|i| i as usize).zip(places) {
                let (share, gap) = foot(GRID.centre(GRID.cell(i)), [a, b]);
                assert!((norm([x, y, z].map(f64::from)) - gap).abs() < 1e-3);
                assert!((f64::from(arc) - share * distance(a, b)).abs() < 2e-3);
                visits[i] += 1;
            }
        });
        for (i, count) in visits.into_iter().enumerate() {
            let offset = sub(GRID.centre(GRID.cell(i)), a);
            let (length, arc) = (distance(a, b), dot(offset, sub(b, a)) / distance(a, b));
            let depth = (3.5 - (dot(offset, offset) - arc * arc).max(0.0).sqrt()).min(arc).min(length - arc);
            assert!(count == i32::from(depth > 0.0) || (depth.abs() < 2e-3 && count < 2), "{depth}");
        }
    }
}

#[test]
fn all_vector_instructions_draw_and_see_the_same() {
    let levels = rendered(&[[[-3.0, 5.0, 2.0], [50.0, 28.0, 33.0]]], 6.0);
    let path = vec![[-2.0, 5.5, 2.0], [24.0, 17.0, 17.0], [49.0, 27.0, 33.0]];
    let rod = Rod { path, radius: 2.0, shade: 1.0, tracked: true, rested: 0 };
    let seen = Level::ALL.map(|(level, _)| {
        let mut scene = Scene::new(GRID, levels.clone(), OPTICS, 4.0, level);
        scene.draw(&rod, 1);
        (format!("{:?}", Look::at(&scene, &rod, true, 6.0, 1.0).slices), scene.drawn)
    });
    assert!(seen[0].1.iter().filter(|&&ink| ink > 0).count() > 2000);
    assert!(seen.iter().all(|own| *own == seen[0]));
}

#[test]
fn a_look_sees_where_a_fibre_is_and_which_way_it_lies() {
    let ends = [[8.0, 12.0, 14.0], [40.0, 20.0, 14.0]];
    let mut scene = Scene::new(GRID, rendered(&[ends], 0.0), OPTICS, 4.0, Level::default());
    let path = ends.map(|p| add(p, [0.0, 0.0, 0.3])).to_vec();
    let rod = Rod { path, radius: 2.0, shade: 1.0, tracked: true, rested: 0 };
    scene.draw(&rod, 1);
    let look = Look::at(&scene, &rod, true, 6.0, 0.0);
    assert!(look.body(rod.length(), 3.0).count() > 20);
    for slice in look.body(rod.length(), 3.0) {
        assert!((slice.filled - 1.0).abs() < 0.05 && slice.hidden.abs() < 0.01, "{slice:?}");
        assert!((slice.pull[2] / slice.hold + 0.3).abs() < 0.07, "{slice:?}");
    }
    assert!(look.slices[0].filled.abs() < 0.02);
    scene.draw(&rod, -1);
    assert!(scene.drawn.iter().all(|&ink| ink == 0));
}

#[test]
fn rods_that_touch_come_apart_with_their_radius_and_the_blur() {
    let rods = [
        [[5.0, 10.0, 10.0], [40.0, 11.0, 10.0]],
        // Two that touch all along, exactly parallel, can hold a rod that slips from one into the other.
        [[9.0, 14.2, 10.0], [43.0, 20.0, 10.0]],
        [[20.0, 3.0, 14.1], [27.0, 29.0, 14.1]],
        [[6.0, 25.0, 27.0], [42.0, 8.0, 20.0]],
        [[6.0, 27.0, 4.0], [42.0, 25.0, 5.0]],
        [[6.0, 4.0, 3.5], [40.0, 3.5, 3.5]],
        [[5.0, 4.0, 27.0], [30.0, 3.5, 28.0]],
        [[24.0, 28.0, 27.0], [44.0, 24.0, 26.0]],
    ];
    let levels = rendered(&rods, 6.0);
    let foreground: Vec<u8> = levels.iter().map(|&level| if level > 110 { 200 } else { 0 }).collect();
    let guess = Optics { contrast: 100.0, blur: 1.0, radius: 2.2, ..OPTICS };
    let settings = Settings { min_length: None, angle: 0.5, corner: 0.5, gap: 2.0, round_ends: false };
    let scene = Scene::new(GRID, levels, guess, 4.4, Level::default());
    let (strands, optics) = search(scene, None, &foreground, &settings, &Job::default()).unwrap();
    let lengths: Vec<f64> = strands.iter().map(|own| own.length()).collect();
    assert_eq!(lengths.len(), rods.len(), "{lengths:?}");
    assert!((optics.blur - 0.8).abs() < 0.06, "{optics:?}");
    for [a, b] in rods {
        let own =
            strands.iter().find(|own| own.path.iter().all(|&p| distance_to_segment(p, a, b) < 0.7)).unwrap();
        assert!((own.length() - distance(a, b)).abs() < 1.0 && (own.radius - 2.0).abs() < 0.08);
    }
}
