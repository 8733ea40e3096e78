//! Neurons: SWC, Neurolucida and Amira's skeleton graphs.

use super::*;

fn sections(format: &str, text: impl AsRef<[u8]>) -> Vec<(f64, String)> {
    let curves = read_as(format, text).unwrap();
    lengths(&curves.vertices, &curves.sizes).into_iter().zip(entries(mark(&curves, "type"))).collect()
}

/// A stem of three edges of length 1, and two branches of two.
fn forked(types: [u8; 8]) -> String {
    let places = ["0 0", "1 0", "2 0", "3 0", "3 1", "3 2", "4 0", "5 0"];
    (0..8)
        .map(|k| format!("{} {} {} 0 1 {}\n", k + 1, types[k], places[k], [-1, 1, 2, 3, 4, 5, 4, 7][k]))
        .collect()
}

fn typed<const N: usize>(expected: [(u8, u8); N]) -> Vec<(f64, String)> {
    expected.map(|(length, kind)| (length.into(), kind.to_string())).into()
}

#[test]
fn a_section_ends_where_the_compartment_changes() {
    assert_eq!(sections("swc", forked([1, 1, 3, 3, 3, 2, 3, 3])), typed([(2, 3), (1, 3), (1, 2), (2, 3)]));
    assert_eq!(sections("swc", forked([1, 3, 5, 5, 5, 5, 6, 6])), typed([(1, 3), (2, 5), (2, 5), (2, 6)]));
}

#[test]
fn types_that_mark_forks_tips_and_synapses_are_no_compartments() {
    assert_eq!(sections("swc", forked([1, 0, 0, 5, 0, 6, 0, 6])), typed([(3, 0), (2, 0), (2, 0)]));
    assert_eq!(sections("swc", forked([1, 1, 1, 5, 2, 6, 3, 6])), typed([(1, 2), (2, 2), (2, 3)]));
    let text = format!("# 7 = presynapses, 8 = postsynapses\n{}", forked([0, 7, 0, 5, 8, 6, 0, 6]));
    assert_eq!(sections("swc", text), typed([(3, 0), (2, 0), (2, 0)]));
}

#[test]
fn an_offset_is_added_and_one_that_cannot_be_read_gives_a_warning() {
    let read = |header: &str| read_as("swc", format!("{header}\n{}", forked([0; 8]))).unwrap();
    for header in
        ["# OFFSET 10 -2e1 0.5", "#offset: 10, -20, 0.5", "# Offset of the stack\n# OFFSET\t10\t-20\t0,5"]
    {
        assert_eq!(read(header).vertices[1], [11.0, -20.0, 0.5], "{header}");
    }
    let curves = read("# OFFSET 10 20");
    assert_eq!((curves.vertices[1], curves.warnings.len()), ([1.0, 0.0, 0.0], 1));
}

#[test]
fn neurolucida_trees_are_read_without_contours_spines_and_markers() {
    let bytes = sample("cell.asc");
    assert_eq!(sections("neurolucida", &bytes), typed([(5, 3), (8, 3), (12, 3), (1, 3), (2, 3), (7, 2)]));
    let curves = read_as("neurolucida", bytes).unwrap();
    assert_eq!(entries(mark(&curves, "radius")), ["1", "1", "0.5", "0.5", "0.5", "0.5"]);
    assert_eq!(sections("neurolucida", "(\"Crack\" (Color Red) (0 0 0 1) (3 4 0 1))"), typed([(5, 0)]));
}

fn skeleton(points: &[Point<3>], edges: &[(usize, usize)]) -> String {
    let ends =
        |k: usize| edges.iter().filter_map(move |&(a, b)| (a == k).then_some(b).or((b == k).then_some(a)));
    let words = |values: Vec<String>| values.join(" ");
    format!(
        "# AmiraMesh 3D ASCII 2.0\nnVertices {}\nnEdges {}\nVertices {{ float[3] Coordinates }} @1\n\
         Vertices {{ int NeighbourCount }} @2\nEdgeData {{ int NeighbourList }} @3\n@1\n{}\n@2\n{}\n@3\n{}\n",
        points.len(),
        2 * edges.len(),
        words(points.concat().iter().map(f64::to_string).collect()),
        words((0..points.len()).map(|k| ends(k).count().to_string()).collect()),
        words((0..points.len()).flat_map(ends).map(|k| k.to_string()).collect()),
    )
}

#[test]
fn a_skeleton_graph_gives_each_edge_once_and_ends_its_sections_only_at_forks_and_tips() {
    let mut random = stream(10, 0);
    for round in 0..200 {
        let points: Vec<Point<3>> = (0..12).map(|k| [k.into(), random.random(), 0.0]).collect();
        // A tree, and then edges that close loops.
        let mut edges: Vec<_> = (1..12).map(|k| (random.random_range(k.max(3) - 3..k), k)).collect();
        edges.extend((0..round % 4).map(|_| (random.random_range(0..6), random.random_range(6..12))));
        edges.sort_unstable();
        edges.dedup();
        let text = skeleton(&points, &edges);
        let curves = read_as("amira", &text).unwrap();
        let (mut rest, mut found) = (curves.vertices.iter().map(|point| point[0] as usize), Vec::new());
        let degree = |k: usize| edges.iter().filter(|edge| edge.0 == k || edge.1 == k).count();
        for &size in &curves.sizes {
            let line: Vec<_> = rest.by_ref().take(size).collect();
            assert!(line.iter().enumerate().all(|(i, &k)| (degree(k) == 2) == (i > 0 && i < size - 1)));
            found.extend(line.windows(2).map(|pair| (pair[0].min(pair[1]), pair[0].max(pair[1]))));
        }
        found.sort_unstable();
        assert_eq!(found, edges);
        if round == 3 {
            damaged(text.as_bytes(), 0).for_each(|bytes| assert_sound(read_as("amira", bytes)));
        }
    }
}
