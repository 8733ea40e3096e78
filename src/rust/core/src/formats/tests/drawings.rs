//! Curves in SVG, ImageJ's ROIs and well-known text, and the order of vertices.

use super::*;
use std::f64::consts::PI;

fn assert_near(found: &[f64], expected: &[f64]) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-4 * b.abs());
    assert!(near && found.len() == expected.len(), "{found:?} for {expected:?}");
}

fn path(data: &str) -> Curves {
    read_as("svg", format!("<svg><path d='{data}'/></svg>")).unwrap()
}

fn wkt(cell: &str) -> table::Shapes {
    table::read_wkt(&[cell], &mut Budget::new(LIMIT, &Job::default())).unwrap()
}

#[test]
fn a_drawing_gives_the_lines_that_show_where_they_show() {
    let curves = read_as("svg", sample("drawing.svg")).unwrap();
    let expected = [5.0, 14.0, 10.0 * PI, 30.0 + 26f64.hypot(4.0), 2.0, 24.0];
    assert_near(&lengths(&curves.vertices, &curves.sizes), &expected);
    assert_near(&curves.vertices[2..5].concat(), &[10.0, 20.0, 0.0, 10.0, 26.0, 0.0, 18.0, 26.0, 0.0]);
    assert_eq!(
        curves.vertices[curves.vertices.len() - 6..][..3],
        [[5.0, 6.0, 0.0], [7.0, 6.0, 0.0], [110.0, 0.0, 0.0]]
    );
    assert_eq!(entries(mark(&curves, "stroke")), ["blue", "#f00", "green", "green", "black", "black"]);
    assert_eq!(entries(mark(&curves, "layer"))[..3], ["set & A", "set & A", ""]);
}

#[test]
fn the_flags_of_an_arc_choose_one_of_four() {
    // A chord of a circle of radius 1 that spans a quarter of it.
    for (flags, quarters, centre) in
        [("0 0", 1.0, 1.0), ("0 1", 1.0, 0.0), ("1 0", 3.0, 0.0), ("1 1", 3.0, 1.0)]
    {
        let curves = path(&format!("M1 0A1 1 30 {flags} 0 1"));
        assert_near(&lengths(&curves.vertices, &curves.sizes), &[quarters * PI / 2.0]);
        assert!(curves.vertices.iter().all(|p| ((p[0] - centre).hypot(p[1] - centre) - 1.0).abs() < 1e-12));
    }
}

#[test]
fn a_bezier_curve_is_as_long_as_its_plain_sum() {
    let mut random = stream(11, 0);
    for _ in 0..200 {
        let p: [[f64; 2]; 4] = random.random();
        let curves = path(&format!("M{:?}C{:?}", p[0], p[1..].concat()).replace(['[', ']'], " "));
        let at = |t: f64| {
            let weights =
                [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
            [0, 1, 2].map(|k| (0..4).map(|i| weights[i] * p[i].get(k).unwrap_or(&0.0)).sum())
        };
        let fine: Vec<Point<3>> = (0..=5000).map(|k| at(f64::from(k) / 5000.0)).collect();
        assert_near(&lengths(&curves.vertices, &curves.sizes), &lengths(&fine, &[fine.len()]));
    }
}

#[test]
fn copies_and_entities_cannot_blow_up_a_drawing() {
    let level = |k: usize| format!("<g id='g{k}'>{}</g>", format!("<use href='#g{}'/>", k + 1).repeat(10));
    let copies = format!("<svg>{}</svg>", (0..30).map(level).collect::<String>());
    assert!(read_as("svg", copies).unwrap_err().message.contains("times as large"));
    let circle = "<svg><g id='a'><use href='#a'/></g></svg>";
    assert!(read_as("svg", circle).unwrap_err().message.contains("nested at most"));
    let entities = "<!DOCTYPE svg [<!ENTITY a '&a;&a;'>]><svg><line id='&a;' x2='1'/></svg>";
    assert_eq!(entries(mark(&read_as("svg", entities).unwrap(), "name")), ["&a;"]);
    let arcs = format!("<svg><path d='M0 0{}'/></svg>", "a9 9 0 111 0".repeat(1000));
    assert_eq!(read_as("svg", arcs).unwrap_err().kind, crate::error::Kind::Limit);
}

#[test]
fn a_set_of_rois_gives_its_lines() {
    let curves = read_as("roi", sample("RoiSet.zip")).unwrap();
    let expected =
        [[1.5, 2.0], [4.5, 6.0], [-2.0, 40000.0], [1.0, 40004.0], [1.0, 40010.0], [0.25, 0.5], [3.25, 4.5]];
    assert_eq!(curves.vertices, expected.map(|[x, y]| [x, y, 0.0]));
    assert_eq!(entries(mark(&curves, "name")), ["straight", "whole", "frée"]);
    assert_eq!(
        [entries(mark(&curves, "width")), entries(mark(&curves, "slice"))],
        [["3", "0", "0"], ["0", "4", "0"]]
    );
    assert_eq!(curves.warnings, ["Skipped ROIs that are not lines: 1."]);
}

#[test]
fn well_known_text_gives_lines_heights_and_arcs() {
    for (cell, planar, expected) in [
        ("srid=1;LineStringZ(0 0 0,3 4 12)", false, vec![13.0]),
        ("MULTILINESTRING M ((0 0 0, 3 4 12), EMPTY, (0 0 1, 0 2 1))", true, vec![5.0, 2.0]),
        ("GEOMETRYCOLLECTION (LINESTRING ZM (0 0 0 9, 3 4 12 9), LINESTRING EMPTY)", false, vec![13.0]),
        ("CIRCULARSTRING (1e7 0, 10000002 0, 1e7 0)", true, vec![2.0 * PI]),
        (
            "MULTICURVE (COMPOUNDCURVE ((3 0, 1 0), CIRCULARSTRING (1 0, 0 -1, 0 1)))",
            true,
            vec![2.0 + 1.5 * PI],
        ),
        ("CIRCULARSTRING (0 0, 1 1, 3 3)", true, vec![18f64.sqrt()]),
    ] {
        let shapes = wkt(cell);
        assert_near(&lengths(&shapes.vertices, &shapes.sizes), &expected);
        assert_eq!(shapes.planar, planar, "{cell}");
        for bytes in damaged(cell.as_bytes(), 0) {
            let shapes = wkt(&String::from_utf8_lossy(&bytes));
            assert!(
                shapes.vertices.iter().all(is_finite)
                    && shapes.sizes.iter().sum::<usize>() == shapes.vertices.len()
            );
        }
    }
    for cell in
        ["POINT (1 2)", "LINESTRING (0 0, 3", "LINESTRING (0 0, 1 nan)", &"MULTICURVE(".repeat(100_000)]
    {
        assert_eq!(wkt(cell).damaged, [0]);
    }
}

#[test]
fn shuffled_vertices_zigzag_but_random_walks_coils_and_crimps_seldom_do() {
    use rand::seq::SliceRandom;
    let mut random = stream(12, 0);
    // Whether ten polylines of one shape give a warning.
    let mut noticed = |size: usize, shuffle: bool, step: fn(f64, [f64; 2]) -> [f64; 2]| {
        let (mut x, mut y) = (Vec::new(), Vec::new());
        for _ in 0..10 {
            let mut line = vec![[0.0; 2]];
            for k in 1..size {
                let [dx, dy] = step(k as f64, [0; 2].map(|_| random.sample(rand_distr::StandardNormal)));
                line.push([line[k - 1][0] + dx, line[k - 1][1] + dy]);
            }
            if shuffle {
                line.shuffle(&mut random);
            }
            x.extend(line.iter().map(|p| p[0]));
            y.extend(line.iter().map(|p| p[1]));
        }
        let starts: Vec<_> = (0..=10).map(|k| k * size).collect();
        !table::zigzags(&[&x, &y], &starts, &Job::default()).unwrap().is_empty()
    };
    type Step = fn(f64, [f64; 2]) -> [f64; 2];
    let shapes: [Step; 4] = [
        |_, noise| [1.0 + 0.2 * noise[0], 0.2 * noise[1]],
        |_, noise| noise,
        |k, _| [(0.5 * k).cos(), (0.5 * k).sin()],
        |k, _| [1.0, 2.0 * (PI * k).cos()],
    ];
    for (k, size) in (0..4).flat_map(|k| [5, 8, 20, 100].map(|size| (k, size))) {
        let [sound, shuffled] =
            [false, true].map(|shuffle| (0..100).filter(|_| noticed(size, shuffle, shapes[k])).count());
        println!("shape {k}, {size} vertices: {sound} and {shuffled} of 100");
        assert!(sound <= 10 || k == 3, "shape {k} of {size}: {sound}");
        assert!(shuffled >= 90 || (k > 0 && size < 20), "shuffled shape {k} of {size}: {shuffled}");
    }
}
