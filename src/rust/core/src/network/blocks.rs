//! The blocks into which a planar network cuts its window.
//!
//! A walk that always turns left goes round one face. Cut where it meets itself, it falls into simple rings: one
//! anticlockwise, and clockwise ones round the face's holes. A walk with only the latter goes round an island, which
//! a ray to the west places in its face.

use super::plane::{Drawing, Plane};
use crate::geometry::vector::{advance, distance, sub, wedge, Point};
use crate::geometry::Fibres;
use crate::{Job, Result};
use std::ops::Range;

/// A connected part of the window that no branch divides.
#[derive(Debug, Clone, Copy, Default)]
pub struct Block {
    /// Its area, without its holes.
    pub area: f64,
    /// The length of its rings. Branches that have the block on both sides do not count.
    pub perimeter: f64,
    /// Its centre of mass.
    pub centre: Point<2>,
    /// Whether branches alone bound it.
    pub whole: bool,
}

/// A ring, measured as if it were a block: the area of a clockwise one is negative.
struct Ring {
    walk: usize,
    vertices: Range<usize>,
    shape: Block,
}

#[derive(Default)]
struct Rings {
    rings: Vec<Ring>,
    vertices: Vec<Point<2>>,
    walks: usize,
}

/// The blocks by falling area, and as the parts of a fibre the closed rings of each: the outer one first.
pub fn blocks(drawing: Drawing, job: &Job) -> Result<(Vec<Block>, Fibres<2>)> {
    let bytes = 120 * drawing.branches.len() + 100 * drawing.paths.vertices().len();
    job.check_memory(bytes as f64, "Finding the blocks", "Use a smaller window.")?;
    let found = Rings::new(&Plane::new(drawing, job)?, drawing.slack, job)?;
    let shell_of = found.shells(drawing.slack, job)?;

    let mut shapes: Vec<Block> = found.rings.iter().map(|ring| ring.shape).collect();
    let mut holes = Vec::new();
    for (k, ring) in found.rings.iter().enumerate().filter(|(_, ring)| ring.shape.area < 0.0) {
        let Some(shell) = shell_of[ring.walk] else { continue };
        let (block, hole) = (&mut shapes[shell], ring.shape);
        block.area += hole.area;
        block.centre = advance(block.centre, sub(hole.centre, block.centre), hole.area / block.area);
        block.perimeter += hole.perimeter;
        block.whole &= hole.whole;
        holes.push((shell, k));
    }
    holes.sort_unstable();
    let solid = |&k: &usize| shapes[k].area > drawing.slack * shapes[k].perimeter;
    // The bits of positive numbers sort as the numbers do.
    let mut order: Vec<_> = (0..shapes.len()).filter(solid).map(|k| (!shapes[k].area.to_bits(), k)).collect();
    order.sort_unstable();
    let mut outlines = Fibres::default();
    for (block, &(_, shell)) in order.iter().enumerate() {
        job.check()?;
        let own =
            holes[holes.partition_point(|hole| hole.0 < shell)..].iter().take_while(|hole| hole.0 == shell);
        for ring in [shell].into_iter().chain(own.map(|hole| hole.1)) {
            outlines.push_part(block, found.path(&found.rings[ring]));
        }
    }
    Ok((order.iter().map(|&(_, k)| shapes[k]).collect(), outlines))
}

impl Rings {
    fn new(plane: &Plane, slack: f64, job: &Job) -> Result<Self> {
        let (mut found, mut next) = (Self::default(), plane.successors(job)?);
        // `depth` says where in the `open` part of the walk each node is left, counting from 1.
        let (mut depth, mut open) = (vec![0_u32; plane.nodes], Vec::new());
        for first in 0..next.len() as u32 {
            let mut arm = first;
            while next[arm as usize] != u32::MAX {
                job.check()?;
                open.push(arm);
                depth[plane.node(arm)] = open.len() as u32;
                if let Some(start) = (depth[plane.node(arm ^ 1)] as usize).checked_sub(1) {
                    found.add(plane, &open[start..], slack);
                    open.drain(start..).for_each(|arm| depth[plane.node(arm)] = 0);
                }
                arm = std::mem::replace(&mut next[arm as usize], u32::MAX);
            }
            found.walks += usize::from(found.rings.last().is_some_and(|ring| ring.walk == found.walks));
        }
        Ok(found)
    }

    /// Adds a ring, unless it has no area or the outside of the window on its left.
    fn add(&mut self, plane: &Plane, arms: &[u32], slack: f64) {
        let there_and_back = arms.len() == 2 && arms[0] ^ 1 == arms[1];
        if there_and_back || arms.iter().any(|&arm| arm % 2 == 1 && plane.on_outline(arm)) {
            return;
        }
        let start = self.vertices.len();
        for way in arms.iter().map(|&arm| plane.way(arm)) {
            let count = way.len();
            self.vertices.extend(way.take(count - 1));
        }
        let origin = self.vertices[start];
        self.vertices.push(origin);
        let (mut twice, mut perimeter, mut moment) = (0.0, 0.0, [0.0; 2]);
        for edge in self.vertices[start..].windows(2) {
            let (a, b) = (sub(edge[0], origin), sub(edge[1], origin));
            twice += wedge(a, b);
            perimeter += distance(a, b);
            moment = advance(moment, advance(a, b, 1.0), wedge(a, b));
        }
        if twice.abs() <= 2.0 * slack * perimeter {
            return self.vertices.truncate(start);
        }
        let (centre, whole) =
            (advance(origin, moment, 1.0 / (3.0 * twice)), !arms.iter().any(|&arm| plane.on_outline(arm)));
        let shape = Block { area: 0.5 * twice, perimeter, centre, whole };
        self.rings.push(Ring { walk: self.walks, vertices: start..self.vertices.len(), shape });
    }

    fn path(&self, ring: &Ring) -> &[Point<2>] {
        &self.vertices[ring.vertices.clone()]
    }

    /// For each walk, the outer ring of its face.
    fn shells(&self, slack: f64, job: &Job) -> Result<Vec<Option<usize>>> {
        let (mut shell_of, mut islands, mut first) = (Vec::with_capacity(self.walks), Vec::new(), 0);
        for rings in self.rings.chunk_by(|a, b| a.walk == b.walk) {
            let area = |k: usize| rings[k].shape.area;
            let shell =
                (0..rings.len()).filter(|&k| area(k) > 0.0).max_by(|&a, &b| area(a).total_cmp(&area(b)));
            if shell.is_none() {
                let west = rings.iter().flat_map(|ring| self.path(ring)).min_by(|a, b| a[0].total_cmp(&b[0]));
                islands.extend(west.map(|&p| (p, rings[0].walk)));
            }
            shell_of.push(shell.map(|k| first + k));
            first += rings.len();
        }
        islands.sort_by(|a, b| a.0[1].total_cmp(&b.0[1]));
        let heights: Vec<f64> = islands.iter().map(|island| island.0[1]).collect();
        // The nearest edge to the west that runs southwards, as its x and slope there, and its walk.
        let mut hits = vec![([f64::NEG_INFINITY; 2], None); islands.len()];
        for ring in self.rings.iter().filter(|_| !islands.is_empty()) {
            job.check()?;
            for edge in self.path(ring).windows(2).filter(|edge| edge[1][1] < edge[0][1]) {
                let ([x, y], top) = (edge[1], edge[0]);
                let slope = (top[0] - x) / (top[1] - y);
                for k in
                    (heights.partition_point(|&h| h < y)..heights.len()).take_while(|&k| heights[k] < top[1])
                {
                    let at = [x + slope * (heights[k] - y), slope];
                    if at[0] < islands[k].0[0] - 0.5 * slack && at > hits[k].0 {
                        hits[k] = (at, Some(ring.walk));
                    }
                }
            }
        }
        // A ray may hit another island, which reaches further west and so is placed first.
        let mut order: Vec<usize> = (0..islands.len()).collect();
        order.sort_by(|&a, &b| islands[a].0[0].total_cmp(&islands[b].0[0]));
        for k in order {
            shell_of[islands[k].1] = hits[k].1.and_then(|walk| shell_of[walk]);
        }
        Ok(shell_of)
    }
}
