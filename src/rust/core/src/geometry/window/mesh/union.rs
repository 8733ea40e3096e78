//! The surface of the union of closed parts that touch or overlap.
//!
//! Each face is cut where others meet it, so that a piece has one region before it and one behind. Rays tell which
//! parts enclose those two, and the piece is kept if just one of them is solid. A part that lies wholly within another,
//! clear of its faces, is a cavity in it.

use super::contact::{area, fan, middle, Face, Piece};
use super::tree::{on_line, pierce, Triangle, RAY};
use crate::geometry::vector::{advance, Point};
use crate::numerics::{bounds, squared_gap, BoxTree};
use crate::{Error, Job, Result};
use rayon::prelude::*;

/// A part may cross itself along this share of the diagonal, as scans do. Such a loop bounds about 0.3% of a cube.
const BLEMISH: f64 = 0.2;
/// Up to this share of the area may lie where the parts leave the inside in doubt, as at the edge of a knife.
const DOUBTFUL: f64 = 1e-4;

pub(super) fn overlap_error() -> Error {
    Error::input(
        "The mesh passes through itself, or has parts that overlap in a way that leaves its inside in doubt. Merge the \
         parts into one surface (a Boolean union), or give the specimen as a mask.",
    )
}

/// Triangles, each with the number of the closed part that it belongs to.
pub(super) struct Parts {
    tree: BoxTree<(Triangle, u32), 3, 4>,
    count: usize,
    gap: f64,
    /// For each triangle, in the order of the tree, the segments along which others meet its inside.
    cuts: Vec<Vec<[Point<3>; 2]>>,
    /// Whether two parts meet anywhere, or a part meets the inside of one of its own faces.
    pub touch: bool,
}

/// A piece of a face, and the parts, in order, that enclose the places just before and just behind it.
struct Wall {
    piece: Piece,
    part: u32,
    sides: [Vec<u32>; 2],
}

impl Parts {
    /// Finds where the triangles meet. It is an error if a part passes through itself.
    pub fn new(triangles: Vec<(Triangle, u32)>, diagonal: f64, gap: f64, job: &Job) -> Result<Self> {
        let count = triangles.iter().map(|own| own.1 as usize + 1).max().unwrap_or(0);
        let tree = BoxTree::new(triangles, job)?.grown(gap);
        let meet = |&(corners, part): &(Triangle, u32)| {
            job.check()?;
            let (mut cuts, mut touch, mut crossed) = (Vec::new(), false, 0.0);
            let Some(face) = Face::new(corners, gap) else { return Ok((cuts, (touch, crossed))) };
            let own = bounds(corners);
            tree.visit(&|other| squared_gap(other, &own) == 0.0, &mut |&(other, other_part)| {
                let Some(contact) = face.contact(other) else { return };
                let inside = face.length_within(&corners, contact.ends, gap);
                if other_part == part && contact.crosses {
                    crossed += inside;
                } else if inside > 0.0 {
                    cuts.push(contact.ends);
                    touch = true;
                } else if other_part != part {
                    touch |= face.length_within(&corners, contact.ends, -gap) > 0.0;
                }
            });
            Ok((cuts, (touch, crossed)))
        };
        let found = tree.figures().par_iter().map(meet).collect::<Result<Vec<_>>>()?;
        let (cuts, rest): (Vec<_>, Vec<(bool, f64)>) = found.into_iter().unzip();
        // Both faces at a crossing have counted it.
        if 0.5 * rest.iter().map(|own| own.1).sum::<f64>() > BLEMISH * diagonal {
            return Err(overlap_error());
        }
        Ok(Self { tree, count, gap, cuts, touch: rest.iter().any(|own| own.0) })
    }

    /// The faces of the union, anticlockwise when seen from outside. One may end along the edge of another.
    pub fn union(&self, job: &Job) -> Result<Vec<Triangle>> {
        let walls = self.walls(job)?;
        let nesting = Nesting::new(&walls, self.count);
        let (mut faces, mut doubtful, mut total) = (Vec::new(), 0.0, 0.0);
        for Wall { piece, part, sides } in &walls {
            job.check()?;
            total += area(piece);
            let bounds = |part: &u32| sides[0].contains(part) != sides[1].contains(part);
            // A face of a part with that part on neither side lies on another: the part overlaps itself.
            let doubled = sides.iter().all(|side| !side.contains(part));
            match sides.each_ref().map(|side| nesting.is_solid(side)) {
                [Some(before), Some(behind)] if !doubled => {
                    // Where several parts are flush, the first gives the face.
                    if before != behind && sides.iter().flatten().copied().filter(bounds).min() == Some(*part)
                    {
                        faces.extend(fan(piece).map(|[a, b, c]| if behind { [a, b, c] } else { [a, c, b] }));
                    }
                }
                _ => doubtful += area(piece),
            }
        }
        if !faces.is_empty() && doubtful > DOUBTFUL * total {
            return Err(overlap_error());
        }
        Ok(faces)
    }

    fn walls(&self, job: &Job) -> Result<Vec<Wall>> {
        let pieces = self.cuts.iter().map(|cuts| 1 + 3 * cuts.len()).sum::<usize>();
        job.check_memory(600.0 * pieces as f64, "Merging the parts of the mesh", "Use fewer faces.")?;
        let of_face = |(&(corners, part), cuts): (&(Triangle, u32), &Vec<_>)| {
            let Some(face) = Face::new(corners, self.gap) else { return Ok(Vec::new()) };
            let wall = |piece: Piece| {
                let sides =
                    [2.0, -2.0].map(|way| self.around(advance(middle(&piece), face.normal, way * self.gap)));
                Wall { piece, part, sides }
            };
            Ok(face.pieces(cuts, job)?.into_iter().map(wall).collect())
        };
        let walls: Result<Vec<Vec<Wall>>> =
            self.tree.figures().par_iter().zip(&self.cuts).map(of_face).collect();
        Ok(walls?.into_iter().flatten().collect())
    }

    /// The parts that a ray from `p` crosses an odd number of times.
    fn around(&self, p: Point<3>) -> Vec<u32> {
        let mut hits = Vec::new();
        self.tree.visit(&on_line(p, RAY, [0.0, f64::INFINITY]), &mut |(triangle, part)| {
            hits.extend(pierce(p, triangle).filter(|&t| t >= 0.0).map(|_| *part))
        });
        hits.sort_unstable();
        hits.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1).map(|same| same[0]).collect()
    }
}

/// Which parts lie within which.
struct Nesting {
    /// For each part, those that enclose both sides of all its faces.
    around: Vec<Vec<u32>>,
    is_cavity: Vec<bool>,
}

impl Nesting {
    fn new(walls: &[Wall], count: usize) -> Self {
        let mut around: Vec<Option<Vec<u32>>> = vec![None; count];
        for Wall { part, sides, .. } in walls {
            let known = around[*part as usize].get_or_insert_with(|| sides[0].clone());
            known.retain(|other| other != part && sides.iter().all(|side| side.contains(other)));
        }
        let around: Vec<Vec<u32>> = around.into_iter().map(Option::unwrap_or_default).collect();
        // A part has more parts around it than any of those has, so they come before it.
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&part| around[part].len());
        let mut depths = vec![0; count];
        for part in order {
            depths[part] = around[part].iter().map(|&other| depths[other as usize] + 1).max().unwrap_or(0);
        }
        Self { around, is_cavity: depths.into_iter().map(|depth: usize| depth % 2 == 1).collect() }
    }

    /// Whether a place that some `parts` enclose is in a body, and in none of that body's cavities. `None` if it is in
    /// more cavities than bodies: one of them may as well be a body that fills the other.
    fn is_solid(&self, parts: &[u32]) -> Option<bool> {
        let (cavities, bodies): (Vec<u32>, Vec<u32>) =
            parts.iter().partition(|&&part| self.is_cavity[part as usize]);
        let is_whole =
            |body: &u32| cavities.iter().all(|&cavity| !self.around[cavity as usize].contains(body));
        (cavities.len() <= bodies.len()).then(|| bodies.iter().any(is_whole))
    }
}
