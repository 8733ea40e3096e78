//! The visible pieces of fibres.

use super::fibres::{path_length, Fibres};
use super::vector::{lerp, Point};
use super::window::Window;
use crate::{Job, Result};

/// The connected pieces of some fibres that lie in a window.
#[derive(Debug, Clone)]
pub struct Pieces<const D: usize> {
    /// One part for each piece. The fibres keep their indices and groups, so some may have no part.
    pub fibres: Fibres<D>,
    /// For each piece, the part of the original fibres that it comes from.
    pub source: Vec<usize>,
}

/// Clips fibres to a window, exactly. A ring that the window opens gives no break at its first vertex.
pub fn clip<const D: usize>(fibres: &Fibres<D>, window: &Window<D>, job: &Job) -> Result<Pieces<D>> {
    let mut pieces = Pieces { fibres: fibres.without_parts(), source: Vec::new() };
    let (mut inside, mut piece, mut turned) = (Vec::new(), Vec::new(), Vec::new());
    for (part, (fibre, mut path)) in fibres.parts().enumerate() {
        if path.len() > 3 && path.first() == path.last() {
            if let Some(out) = path.iter().position(|&p| !window.contains(p)) {
                turned.clear();
                turned.extend(path[out..].iter().chain(&path[1..=out]));
                path = &turned;
            }
        }
        let mut finish = |piece: &mut Vec<Point<D>>| {
            if path_length(piece) > 2.0 * window.slack() {
                pieces.fibres.push_part(fibre, piece);
                pieces.source.push(part);
            }
            piece.clear();
        };
        for edge in path.windows(2).filter(|edge| edge[0] != edge[1]) {
            job.check()?;
            window.clip_segment(edge[0], edge[1], &mut inside);
            if inside.is_empty() {
                finish(&mut piece);
            }
            for &[from, to] in &inside {
                if from > 0.0 {
                    finish(&mut piece);
                }
                if piece.is_empty() {
                    piece.push(lerp(edge[0], edge[1], from));
                }
                let end = lerp(edge[0], edge[1], to);
                if piece.last() != Some(&end) {
                    piece.push(end);
                }
                if to < 1.0 {
                    finish(&mut piece);
                }
            }
        }
        finish(&mut piece);
    }
    Ok(pieces)
}

/// Whether the first and the last vertex of a piece lie within `tolerance` of the boundary.
pub fn cut_ends<const D: usize>(piece: &[Point<D>], window: &Window<D>, tolerance: f64) -> [bool; 2] {
    let tolerance = tolerance.max(window.slack());
    [piece[0], piece[piece.len() - 1]].map(|end| window.boundary_distance(end, 2.0 * tolerance) <= tolerance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;
    use crate::testing::{cube, random_walks, ring_edges};

    fn pieces_of(path: &[Point<2>]) -> Vec<(f64, [bool; 2])> {
        let mut fibres = Fibres::default();
        fibres.push(path);
        let window = cube(10.0);
        let pieces = clip(&fibres, &window, &Job::default()).unwrap();
        pieces.fibres.parts().map(|(_, piece)| (path_length(piece), cut_ends(piece, &window, 1e-6))).collect()
    }

    #[test]
    fn a_fibre_that_leaves_and_returns_has_two_pieces() {
        let found = pieces_of(&[[2.0, 6.0], [2.0, 14.0], [5.0, 14.0], [5.0, 6.0]]);
        assert_eq!(found, [(4.0, [false, true]), (4.0, [true, false])]);
    }

    #[test]
    fn touching_the_boundary_from_inside_does_not_cut_and_from_outside_does_not_show() {
        assert_eq!(pieces_of(&[[2.0, 6.0], [5.0, 10.0], [8.0, 6.0]]), [(10.0, [false, false])]);
        assert_eq!(pieces_of(&[[2.0, 14.0], [5.0, 10.0], [8.0, 14.0]]), []);
    }

    #[test]
    fn an_opened_ring_is_one_piece() {
        let ring = [[2.0, 6.0], [2.0, 14.0], [5.0, 14.0], [5.0, 6.0], [2.0, 6.0]];
        assert_eq!(pieces_of(&ring), [(11.0, [true, true])]);
    }

    #[test]
    fn a_square_clips_alike_as_a_box_and_as_a_polygon() {
        let fibres = random_walks::<2>(&mut stream(2, 0), 300, 12.0, 8, 1.5);
        let square = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]];
        let [by_box, by_polygon] = [cube(10.0), Window::polygon(ring_edges(&[&square])).unwrap()]
            .map(|window| clip(&fibres, &window, &Job::default()).unwrap());
        assert_eq!(by_box.source, by_polygon.source);
        assert!((by_box.fibres.total_length() - by_polygon.fibres.total_length()).abs() < 1e-9);
    }
}
