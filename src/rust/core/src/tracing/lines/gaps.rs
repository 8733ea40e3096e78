//! Closing the gaps in a skeleton.

use super::band::Band;
use super::curve::{spaced, tangent};
use super::graph::Graph;
use super::rules::Rules;
use crate::geometry::vector::{angle_between, distance, scale, sub, Point};
use crate::{Job, Result};
use std::collections::HashMap;

/// The pixels of the graph, and of straight bridges from its tips: to a tip that faces one across at most `gap` of
/// background, or else to a line ahead across at most `reach`. Neither turns by more than `angle`.
pub fn bridged(graph: &Graph, band: &Band, rules: &Rules, job: &Job) -> Result<Vec<bool>> {
    let Rules { gap, reach, angle, .. } = *rules;
    let mut skeleton = vec![false; band.set.len()];
    graph.edges.iter().flat_map(|edge| &edge.path).for_each(|&p| skeleton[band.pixel_at(p)] = true);
    // Each tip, the way that it points, the band's radius, and how far its direction can be trusted.
    let mut tips: Vec<(Point<2>, Point<2>, f64, f64)> = Vec::new();
    for (node, arms) in graph.nodes.iter().zip(graph.arms()).filter(|(_, arms)| arms.len() == 1) {
        let path = graph.outwards(arms[0], 10 + 4 * node.radius as usize);
        let radius = band.radius(path[path.len() / 2]);
        let known = graph.edges[arms[0].0].path.len() as f64;
        tips.push((node.at, scale(tangent(&path, 0, path.len()), -1.0), radius, known));
    }
    let at_pixel: HashMap<usize, usize> =
        tips.iter().enumerate().map(|(k, tip)| (band.pixel_at(tip.0), k)).collect();
    let mut bridges = Vec::new();
    for (k, &(from, ahead, radius, known)) in tips.iter().enumerate() {
        let mut best = (f64::MAX, from, None);
        band.grid.visit_near(from, from, gap.max(reach) + 3.0 * radius + 2.0, |pixel, apart| {
            if !skeleton[pixel] || apart < 1.5 {
                return;
            }
            let to = band.grid.centre(band.grid.cell(pixel));
            let turn =
                |direction: Point<2>| angle_between(direction, scale(sub(to, from), 1.0 / apart), true);
            let slack = angle + 1.0 / apart;
            let facing =
                at_pixel.get(&pixel).copied().filter(|&other| turn(scale(tips[other].1, -1.0)) < slack);
            let cost = apart * (1.0 + turn(ahead)) * if facing.is_some() { 0.5 } else { 1.0 };
            // A line that is only passed at a distance is not met.
            let aim = if facing.is_some() { slack } else { slack.min(0.5 + 2.0 * radius / apart) };
            if cost < best.0 && turn(ahead) < aim {
                let line = spaced(&[from, to], 0.5);
                let open =
                    apart * line.iter().filter(|&&p| !band.holds(p)).count() as f64 / line.len() as f64;
                let allowed = facing.map_or(reach.min(known), |other| gap.min(known + tips[other].3));
                let is_broken = || rules.heeds_picture && band.is_broken((from, ahead, radius), to);
                if open <= allowed && !is_broken() && !line.iter().any(|&p| band.is_outside(p)) {
                    best = (cost, to, facing);
                }
            }
        });
        bridges.extend((best.0 < f64::MAX).then_some((best.0, k, best.1, best.2)));
        job.check()?;
    }
    bridges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut used = vec![false; tips.len()];
    for (_, k, to, facing) in bridges {
        let is_far = distance(tips[k].0, to) > reach + 2.0 * tips[k].2;
        if used[k] || facing.is_some_and(|other| used[other] && is_far) {
            continue;
        }
        facing.into_iter().chain([k]).for_each(|tip| used[tip] = true);
        spaced(&[tips[k].0, to], 0.7).into_iter().for_each(|p| skeleton[band.pixel_at(p)] = true);
    }
    Ok(skeleton)
}
