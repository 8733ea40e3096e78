//! A fibre as the fit sees it, and the cells around it.

use crate::geometry::path_length;
use crate::geometry::vector::{add, advance, bounds, distance, dot, lerp, scale, sub, unit, Point};
use crate::scans::Grid;

/// A bent cylinder with flat ends.
#[derive(Debug, Clone)]
pub struct Rod {
    /// The knots of its centre line, one to three widths apart.
    pub path: Vec<Point<3>>,
    pub radius: f64,
    /// Its contrast, over that of the usual material.
    pub shade: f64,
    /// Whether the tracker vouches for it. If not, it has to be much like the others.
    pub tracked: bool,
    /// The number of fits in a row that left it as it was.
    pub rested: u8,
}

pub fn heading(from: Point<3>, to: Point<3>) -> Point<3> {
    unit(sub(to, from)).unwrap_or([1.0, 0.0, 0.0])
}

/// The angle by which a path turns at a knot; 0 at its ends.
pub fn turn(path: &[Point<3>], k: usize) -> f64 {
    if k == 0 || k + 1 >= path.len() {
        return 0.0;
    }
    dot(heading(path[k - 1], path[k]), heading(path[k], path[k + 1])).clamp(-1.0, 1.0).acos()
}

/// The arc length at each knot.
pub fn arcs(path: &[Point<3>]) -> Vec<f64> {
    let steps = path.windows(2).scan(0.0, |sum, edge| {
        *sum += distance(edge[0], edge[1]);
        Some(*sum)
    });
    std::iter::once(0.0).chain(steps).collect()
}

/// The stretch of a path between two arc lengths, which may lie beyond its ends.
pub fn between(path: &[Point<3>], from: f64, to: f64) -> Vec<Point<3>> {
    let arcs = arcs(path);
    let at = |arc: f64| {
        let k = arcs.partition_point(|&own| own <= arc).clamp(1, path.len() - 1);
        advance(path[k - 1], heading(path[k - 1], path[k]), arc - arcs[k - 1])
    };
    let inner =
        (1..path.len() - 1).filter(|&k| arcs[k] > from + 1e-6 && arcs[k] < to - 1e-6).map(|k| path[k]);
    std::iter::once(at(from)).chain(inner).chain([at(to)]).collect()
}

/// A path with its knots about a `width` apart where it bends, and two or three where it does not.
pub fn respaced(path: &[Point<3>], width: f64) -> Vec<Point<3>> {
    let mut kept = vec![path[0]];
    for k in 1..path.len() - 1 {
        let three = [kept[kept.len() - 1], path[k], path[k + 1]];
        let [before, after] = [distance(three[0], three[1]), distance(three[1], three[2])];
        let close = before < 0.45 * width || (k + 2 == path.len() && after < 0.6 * width);
        let idle = before + after < 2.6 * width && turn(&three, 1) < 0.04;
        kept.extend((!close && !idle).then_some(path[k]));
    }
    kept.push(path[path.len() - 1]);
    let mut spaced = vec![kept[0]];
    for (k, edge) in kept.windows(2).enumerate() {
        let bent = turn(&kept, k).max(turn(&kept, k + 1)) > 0.15;
        let steps = (distance(edge[0], edge[1]) / (width * if bent { 1.3 } else { 3.0 })).ceil().max(1.0);
        spaced.extend((1..=steps as usize).map(|j| lerp(edge[0], edge[1], j as f64 / steps)));
    }
    spaced
}

impl Rod {
    pub fn length(&self) -> f64 {
        path_length(&self.path)
    }

    /// The position and outward direction of the first (0) or last (1) end.
    pub fn end(&self, which: usize) -> (Point<3>, Point<3>) {
        let [tip, next] = if which == 0 { [0, 1] } else { [self.path.len() - 1, self.path.len() - 2] };
        (self.path[tip], heading(self.path[next], self.path[tip]))
    }
}

/// Visits each cell within `reach` of a path that goes straight on for `beyond` at both ends: its index, and its
/// offset from the path followed by its arc length. Edges share out the cells at the planes that halve their angles.
#[inline(always)]
pub fn visit_sleeve(
    grid: &Grid<3>,
    path: &[Point<3>],
    reach: f64,
    beyond: f64,
    mut visit: impl FnMut(usize, [f32; 4]),
) {
    let headings: Vec<Point<3>> = path.windows(2).map(|edge| heading(edge[0], edge[1])).collect();
    let (last, side, arcs) = (headings.len() - 1, grid.side, arcs(path));
    let wall = |k: usize| match k {
        0 => (advance(path[0], headings[0], -beyond), headings[0]),
        k if k > last => (advance(path[k], headings[last], beyond), headings[last]),
        k => (path[k], unit(add(headings[k - 1], headings[k])).unwrap_or(headings[k])),
    };
    for (k, &u) in headings.iter().enumerate() {
        let walls = [wall(k), wall(k + 1)];
        let mitre = |(_, normal): (Point<3>, Point<3>)| {
            reach * (dot(normal, u).max(0.5).powi(-2) - 1.0).max(0.0).sqrt()
        };
        let [lo, hi] =
            bounds([advance(walls[0].0, u, -mitre(walls[0])), advance(walls[1].0, u, mitre(walls[1]))]);
        let span = |axis: usize| {
            let wide = reach * (1.0 - u[axis] * u[axis]).max(0.0).sqrt();
            [(lo[axis] - wide) / side[axis] - 0.5, (hi[axis] + wide) / side[axis] - 0.5]
        };
        let cells = |axis: usize, [from, to]: [f64; 2]| {
            ((from + 1.0) as u32 as usize)..((to + 1.0) as u32 as usize).min(grid.size[axis])
        };
        let stride = scale(advance([1.0, 0.0, 0.0], u, -u[0]), side[0]);
        let (steep, whole_row) = (dot(stride, stride).max(1e-12), span(0));
        let (per_steep, step) =
            (1.0 / steep, [stride[0], stride[1], stride[2], side[0] * u[0]].map(|x| x as f32));
        let per_rise = walls.map(|(_, normal)| -1.0 / (normal[0] * side[0] + 1e-13));
        for z in cells(2, span(2)) {
            for y in cells(1, span(1)) {
                let start = grid.centre([0, y, z]);
                let along = dot(sub(start, path[k]), u);
                let aside = advance(sub(start, path[k]), u, -along);
                let nearest = -dot(aside, stride) * per_steep;
                let room = (reach * reach - dot(aside, aside)) * per_steep + nearest * nearest;
                if room <= 0.0 {
                    continue;
                }
                let half = room.sqrt();
                let mut row = [whole_row[0], whole_row[1]];
                let mut narrow = |end: usize, x: f64| {
                    if (end == 0) == (x > row[end]) {
                        row[end] = x;
                    }
                };
                narrow(0, nearest - half);
                narrow(1, nearest + half);
                for (end, (at, normal)) in walls.into_iter().enumerate() {
                    narrow(
                        end ^ usize::from(per_rise[end] > 0.0),
                        dot(sub(start, at), normal) * per_rise[end],
                    );
                }
                let (row, first) = (cells(0, row), grid.index([0, y, z]));
                let offset = advance(aside, stride, row.start as f64);
                let arc = arcs[k] + along + row.start as f64 * side[0] * u[0];
                let mut place = [offset[0] as f32, offset[1] as f32, offset[2] as f32, arc as f32];
                for x in row {
                    visit(first + x, place);
                    place = [place[0] + step[0], place[1] + step[1], place[2] + step[2], place[3] + step[3]];
                }
            }
        }
    }
}
