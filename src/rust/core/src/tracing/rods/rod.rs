//! A fibre as the fit sees it.

use crate::geometry::path_length;
use crate::geometry::vector::{advance, distance, dot, lerp, sub, unit, Point};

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
