//! Masks and profiles that are drawn from known lines. The default filter is tested from R, which holds its weights.

use super::*;
use crate::geometry::path_length;
use crate::geometry::vector::{advance, distance, distance_to_segment, Point};
use crate::random::stream;
use crate::scans::{self, Grid, Values};
use crate::tracing::filter::Plane;
use crate::tracing::lines::sections;
use crate::Job;
use rand::Rng;

const GRID: Grid<2> = Grid { size: [120; 2], side: [1.0; 2] };

fn with_mask<T>(is_set: impl Fn(Point<2>) -> bool, work: impl Fn(&Picture, &[bool]) -> T) -> T {
    let set: Vec<bool> = (0..GRID.count()).map(|i| is_set(GRID.centre(GRID.cell(i)))).collect();
    let bytes: Vec<u8> = set.iter().map(|&set| u8::from(set)).collect();
    work(&Picture { grey: Values::new(GRID, &bytes, scans::View::Bytes).unwrap(), colours: None }, &set)
}

fn traced(segments: &[[Point<2>; 2]], width: f64) -> Vec<Line> {
    let is_set = |p| segments.iter().any(|&[a, b]| distance_to_segment(p, a, b) < 0.5 * width);
    with_mask(is_set, |picture, set| {
        trace_mask(picture, set, None, Manner::default(), &Job::default()).unwrap().lines
    })
}

#[test]
fn lines_that_cross_or_abut_share_a_vertex_where_their_axes_meet() {
    let random = &mut stream(1, 0);
    for k in 0..16 {
        let (width, first) = (random.random_range(1.5..7.0), random.random_range(0.0..3.2));
        let (centre, second): (_, f64) = ([60.3, 59.8], first + random.random_range(0.7..2.4));
        let arm = |angle: f64, length: f64| advance(centre, [angle.cos(), angle.sin()], length);
        let back = if k % 2 == 0 { 45.0 } else { 0.0 };
        let lines =
            traced(&[[arm(first, -45.0), arm(first, 45.0)], [arm(second, -back), arm(second, 45.0)]], width);
        assert_eq!(lines.len(), 2, "case {k}");
        let shared = lines[0].path.iter().find(|p| lines[1].path.contains(p)).unwrap();
        assert!(distance(*shared, centre) < 1.0 + 0.4 * width, "case {k}");
        let total: f64 = lines.iter().map(|line| path_length(&line.path)).sum();
        assert!((total - 135.0 - back).abs() < 5.0, "case {k}: {total}");
        assert!(lines.iter().all(|line| (line.diameter - width).abs() < 0.7), "case {k}");
    }
}

#[test]
fn a_corner_between_straight_lines_parts_them_and_a_crimp_does_not() {
    assert_eq!(traced(&[[[10.0, 10.0], [90.0, 20.0]], [[90.0, 20.0], [80.0, 100.0]]], 3.0).len(), 2);
    let wave: Vec<Point<2>> = (10..=110).map(f64::from).map(|x| [x, 60.0 + 5.0 * (x / 6.4).sin()]).collect();
    let lines = traced(&wave.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>(), 3.0);
    assert_eq!(lines.len(), 1);
    assert!((path_length(&lines[0].path) / path_length(&wave) - 1.0).abs() < 0.03);
}

#[test]
fn the_width_is_that_at_half_height_of_a_soft_or_a_rimmed_profile() {
    let path: Vec<Point<2>> = (0..40).map(|k| advance([40.0, 45.0], [0.8, 0.6], f64::from(k))).collect();
    let measured = |profile: &dyn Fn(f64) -> f64| {
        let away = |x: usize, y: usize| (0.8 * (y as f64 - 44.5) - 0.6 * (x as f64 - 39.5)).abs();
        sections(&Plane::from_fn(GRID.size, |x, y| profile(away(x, y)) as f32), &path, 36.0, 0.05)[0]
    };
    for width in [2.5, 4.0, 9.0, 16.0] {
        let soft = measured(&|d| 3.0 + 2.0 * 0.5f64.powf((2.0 * d / width).powi(2))).unwrap();
        assert!((soft.width / width - 1.0).abs() < 0.08 && (soft.contrast - 2.0).abs() < 0.3, "{soft:?}");
    }
    let rimmed =
        measured(&|d| (12.5 - d).clamp(0.0, 1.0) * (1.0 + 0.6 * (-(12.0 - d).abs() / 2.0).exp())).unwrap();
    assert!((rimmed.width - 24.0).abs() < 1.0);
    assert!(measured(&|_| 1.0).is_none());
}

#[test]
fn discs_are_bodies_and_lines_are_not() {
    let has_bodies = |is_set: &dyn Fn(Point<2>) -> bool| {
        with_mask(is_set, |picture, _| {
            has_round_bodies(picture, View::grey(1.0, 1), &Job::default()).unwrap()
        })
    };
    assert!(has_bodies(&|p| distance(p.map(|x| x % 20.0), [10.0; 2]) < 8.0));
    assert!(!has_bodies(&|p| p[0] % 20.0 < 8.0));
}
