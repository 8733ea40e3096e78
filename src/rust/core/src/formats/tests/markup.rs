//! SNT's traces, RSML, and what styles and clip paths do to a drawing.

use super::*;

fn total(curves: &Curves) -> f64 {
    lengths(&curves.vertices, &curves.sizes).iter().sum()
}

fn drawing(body: &str) -> Curves {
    read_as("svg", format!("<svg viewBox='0 0 200 100'>{body}</svg>")).unwrap()
}

const STYLED: &str =
    "<svg viewBox='0 0 20 10'><style>/* } */ g > .a, #b { stroke: red !important } @media print { \
    path { display: none } }</style><clipPath id='c'><circle r='5'/><use href='#b' x='1'/></clipPath>\
    <g clip-path='url(#c)' style='transform: rotate(0.1turn); transform-origin: 5% top'>\
    <path class='a' d='M0 0h9'/><polygon id='b' points='0 0 8 1 2 7'/></g></svg>";

#[test]
fn traces_are_trees_in_which_a_fitted_path_counts_once() {
    let curves = read_as("snt", sample("cell.traces")).unwrap();
    assert_eq!(lengths(&curves.vertices, &curves.sizes), [10.0, 136f64.sqrt(), 5.0]);
    assert_eq!(
        (entries(mark(&curves, "tree")), curves.unit),
        (vec!["1".into(); 3], Some("micrometers".into()))
    );
    let path = |id: u8| format!("<path id='{id}' startson='{}'><point x='{id}' y='0'/></path>", 1 - id);
    let error = read_as("snt", format!("<tracings>{}{}</tracings>", path(0), path(1))).unwrap_err();
    assert!(error.message.contains("start on each other"));
}

#[test]
fn random_traces_are_as_long_as_their_paths() {
    let mut random = stream(21, 0);
    for _ in 0..50 {
        let (mut paths, mut text) = (Vec::<Vec<Point<3>>>::new(), String::new());
        for id in 0..8 {
            let mut points: Vec<Point<3>> = (0..random.random_range(2..6)).map(|_| random.random()).collect();
            let mut join = String::new();
            if id > 0 {
                let parent = random.random_range(0..id);
                points[0] = paths[parent][random.random_range(0..paths[parent].len())];
                join = format!("startson='{parent}'");
            }
            let listed = points.iter().map(|[x, y, z]| format!("<point xd='{x}' yd='{y}' zd='{z}'/>"));
            text = format!("<path id='{id}' {join}>{}</path>{text}", listed.collect::<String>());
            paths.push(points);
        }
        let curves = read_as("snt", format!("<tracings>{text}</tracings>")).unwrap();
        let expected: f64 = paths.iter().map(|path| lengths(path, &[path.len()])[0]).sum();
        assert!((total(&curves) - expected).abs() < 1e-9);
        assert!(entries(mark(&curves, "tree")).iter().all(|tree| tree == "1"));
    }
}

#[test]
fn roots_are_whole_and_in_the_unit_of_the_file() {
    let curves = read_as("rsml", sample("plants.rsml")).unwrap();
    assert_eq!(lengths(&curves.vertices, &curves.sizes), [11.0, 2.0, 4.0]);
    assert_eq!(
        ["tree", "root_order", "name", "diameter"].map(|name| entries(mark(&curves, name))),
        [["1", "1", "2"], ["1", "2", "1"], ["main", "b", "c"], ["0.2", "NaN", "NaN"]]
    );
    let deep = format!("<rsml><scene><plant>{}", "<root>".repeat(100_000));
    assert!(read_as("rsml", deep).unwrap_err().message.contains("nested at most"));
}

#[test]
fn markup_that_is_cut_is_refused_and_other_damage_is_located() {
    for (k, (format, whole)) in
        [("snt", sample("cell.traces")), ("rsml", sample("plants.rsml")), ("svg", STYLED.into())]
            .iter()
            .enumerate()
    {
        assert!(total(&read_as(format, whole).unwrap()) > 0.0);
        assert!((0..whole.trim_ascii_end().len()).all(|length| read_as(format, &whole[..length]).is_err()));
        damaged(whole, k).skip(whole.len()).take(1500).for_each(|bytes| assert_sound(read_as(format, bytes)));
    }
}

#[test]
fn only_what_is_stroked_is_a_line() {
    for unseen in [
        "<path d='M0 0h9v9z' fill='white'/>",
        "<g opacity='0'><path d='M0 0h9' stroke='red' opacity='1'/></g>",
        "<g stroke-opacity='0'><path d='M0 0h9' stroke='red'/></g>",
        "<path d='M0 0h9' style='stroke:red;stroke-width:0px'/>",
        "<path d='M0 0h9' stroke='rgba(1, 2, 3, 0)'/><path d='M0 0h9' stroke='#11223300'/>",
        "<style>#a{display:none} g{display:inline}</style><g id='a'><path d='M0 0h9' stroke='red'/></g>",
        "<style>.a path{stroke:none!important}</style><g class='a'><g><path d='M0 0h9' style='stroke:red'/></g></g>",
        "<style>.a{stroke:red} .b{stroke:none}</style><path class='b a' d='M0 0h9'/>",
    ] {
        assert_eq!(total(&drawing(&format!("{unseen}<line x2='5' stroke='red'/>"))), 5.0, "{unseen}");
    }
    let body = "<style>svg &gt; line{stroke:red}</style><line x2='5'/><g><line x2='9'/></g>";
    assert_eq!(total(&drawing(body)), 5.0);
    assert!(drawing("<path d='M0 0h9v1h-9z'/>").warnings[0].contains("outlines"));
}

#[test]
fn transforms_of_css_go_before_the_attribute() {
    for (style, [x, y]) in [
        ("transform: translate(1in, 10%) scaleX(2)", [102.0, 10.0]),
        ("transform: rotate(0.25turn)", [0.0, 3.0]),
        ("transform: rotate(180deg); transform-origin: center", [197.0, 100.0]),
        ("transform: scale(2); transform-origin: bottom left", [6.0, -100.0]),
    ] {
        let end =
            drawing(&format!("<line x2='3' stroke='red' transform='scale(7)' style='{style}'/>")).vertices[1];
        assert!((end[0] - x).hypot(end[1] - y) < 1e-9, "{style}: {end:?}");
    }
}

#[test]
fn a_clip_path_leaves_what_a_plain_count_of_places_finds() {
    let mut random = stream(22, 0);
    let clips = "<clipPath id='a'><path clip-rule='evenodd' d='M0 0h8v8h-8zM2 2h3v3h-3z'/><circle cx='8' cy='8' r='2'/>\
        </clipPath><clipPath id='b' transform='scale(2)'><rect y='0.5' width='9' height='9'/></clipPath>";
    let shows = |x: f64, y: f64| {
        let square = |low: f64, high: f64| x.min(y) > low && x.max(y) < high;
        y > 1.0 && ((square(0.0, 8.0) && !square(2.0, 5.0)) || (x - 8.0).hypot(y - 8.0) < 2.0)
    };
    for _ in 0..40 {
        let [a, b, c, d] = random.random::<[f64; 4]>().map(|x| 12.0 * x - 1.0);
        let curves = drawing(&format!(
            "{clips}<line x2='1' stroke='red'/><g transform='translate(50)' clip-path='url(#a)'>\
             <path stroke='red' style='clip-path:url(\"#b\")' d='M{a} {b} {c} {d}'/></g>"
        ));
        let places = (0..4000).map(|k| (f64::from(k) + 0.5) / 4000.0);
        let share = places.filter(|t| shows(a + t * (c - a), b + t * (d - b))).count() as f64 / 4000.0;
        assert!((total(&curves) - 1.0 - share * (c - a).hypot(d - b)).abs() < 0.02);
    }
}
