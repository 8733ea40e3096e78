//! Which rods overlap, while they are put down and taken up one at a time.

use crate::geometry::step_count;
use crate::geometry::vector::{add, advance, distance, dot, lerp, scale, segment_distance, sub, Point};
use std::array::from_fn;

/// A short stretch of a thick fibre: all points within `radius` of a segment.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Capsule<const D: usize> {
    middle: Point<D>,
    half: Point<D>,
    radius: f64,
    /// The radius of the ball around its middle that holds it.
    extent: f64,
}

impl<const D: usize> Capsule<D> {
    /// A segment, cut into equal capsules no longer than `longest`.
    pub fn along([a, b]: [Point<D>; 2], diameter: f64, longest: f64) -> impl Iterator<Item = Self> {
        let count = step_count(distance(a, b), longest);
        let half = scale(sub(b, a), 0.5 / count as f64);
        let middle = move |k: usize| lerp(a, b, (k as f64 + 0.5) / count as f64);
        let (radius, extent) = (0.5 * diameter, 0.50001 * (diameter + distance(a, b) / count as f64));
        (0..count).map(move |k| Self { middle: middle(k), half, radius, extent })
    }

    fn shifted(&self, shift: Point<D>) -> Self {
        Self { middle: add(self.middle, shift), ..*self }
    }

    fn ends(&self) -> [Point<D>; 2] {
        [-1.0, 1.0].map(|side| advance(self.middle, self.half, side))
    }
}

/// An overlap with another owner.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Touch {
    pub owner: u32,
    /// From 0, where the two graze, to 1, where their axes cross.
    pub depth: f64,
}

/// The capsules of some owners, in the cells of a hashed grid.
#[derive(Debug, Clone)]
pub(crate) struct Contacts<const D: usize> {
    side: f64,
    cells: Vec<Vec<(Capsule<D>, u32)>>,
}

impl<const D: usize> Contacts<D> {
    /// The length of capsules at which a cell holds few of them, for fibres of a total `length` in a `volume`.
    pub fn best_length(length: f64, volume: f64, thickest: f64) -> f64 {
        (volume / length).powf(1.0 / (D - 1) as f64).max(2.0 * thickest).max(length / 5e6)
    }

    /// Room for about `count` capsules, none longer than `longest` or thicker than `thickest`.
    pub fn new(count: usize, longest: f64, thickest: f64) -> Self {
        Self { side: 1.0001 * (longest + thickest), cells: vec![Vec::new(); (2 * count).next_power_of_two()] }
    }

    fn cell(&self, p: Point<D>) -> [i64; D] {
        // `floor` is a call into the C library where SSE4 cannot be counted on.
        let below = |x: f64| x as i64 - i64::from(x < (x as i64) as f64);
        from_fn(|k| below(p[k] / self.side))
    }

    fn slot(&self, cell: [i64; D]) -> usize {
        let key = cell.iter().zip([1, 9_176_371, 73_856_093]).map(|(&k, factor)| k.wrapping_mul(factor));
        key.fold(0_i64, i64::wrapping_add) as usize & (self.cells.len() - 1)
    }

    pub fn insert(&mut self, owner: u32, capsules: &[Capsule<D>], shift: Point<D>) {
        for capsule in capsules.iter().map(|capsule| capsule.shifted(shift)) {
            let slot = self.slot(self.cell(capsule.middle));
            self.cells[slot].push((capsule, owner));
        }
    }

    pub fn remove(&mut self, owner: u32, capsules: &[Capsule<D>], shift: Point<D>) {
        for capsule in capsules {
            let slot = self.slot(self.cell(add(capsule.middle, shift)));
            self.cells[slot].retain(|entry| entry.1 != owner);
        }
    }

    /// Sets `found` to the other owners that some shifted capsules overlap. It stops once there are over `most`.
    pub fn touching(
        &self,
        owner: u32,
        capsules: &[Capsule<D>],
        shift: Point<D>,
        most: usize,
        found: &mut Vec<Touch>,
    ) {
        found.clear();
        for own in capsules.iter().map(|capsule| capsule.shifted(shift)) {
            let (home, ends) = (self.cell(own.middle), own.ends());
            let [first, last] =
                [-1.0, 1.0].map(|way| self.cell(add(own.middle, [way * (own.extent + 0.5 * self.side); D])));
            for around in 0..3_i64.pow(D as u32) {
                // The own cell comes first, since an overlap is likeliest there.
                let cell: [i64; D] = from_fn(|k| home[k] + (around / 3_i64.pow(k as u32) + 1) % 3 - 1);
                if (0..D).any(|k| cell[k] < first[k] || cell[k] > last[k]) {
                    continue;
                }
                for (other, name) in &self.cells[self.slot(cell)] {
                    let offset = sub(other.middle, own.middle);
                    if dot(offset, offset) >= (own.extent + other.extent).powi(2) || *name == owner {
                        continue;
                    }
                    let (gap, reach) = (segment_distance(ends, other.ends()), own.radius + other.radius);
                    if gap >= reach {
                        continue;
                    }
                    let depth = 1.0 - gap / reach;
                    match found.iter_mut().find(|touch| touch.owner == *name) {
                        Some(touch) => touch.depth = touch.depth.max(depth),
                        None => found.push(Touch { owner: *name, depth }),
                    }
                    if found.len() > most {
                        return;
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vector::distance_to_segment;
    use crate::random::stream;
    use crate::testing::uniform_points;

    #[test]
    fn the_rods_that_touch_are_those_that_a_scan_finds() {
        let ends = uniform_points::<3>(&mut stream(1, 0), 120, 6.0);
        let rods: Vec<[Point<3>; 2]> = ends.chunks(2).map(|ends| [ends[0], ends[1]]).collect();
        let capsules: Vec<Vec<_>> = rods.iter().map(|&rod| Capsule::along(rod, 0.3, 0.7).collect()).collect();
        let (mut contacts, mut found, mut total) = (Contacts::new(400, 0.7, 0.3), Vec::new(), 0);
        (0..60).for_each(|k| contacts.insert(k as u32, &capsules[k], [0.0; 3]));
        contacts.remove(7, &capsules[7], [0.0; 3]);
        for (k, &[a, b]) in rods.iter().enumerate() {
            let gap = |[c, d]: [Point<3>; 2]| {
                let along = (0..=2000).map(|step| lerp(a, b, f64::from(step) / 2000.0));
                along.map(|p| distance_to_segment(p, c, d)).fold(f64::INFINITY, f64::min)
            };
            let plain: Vec<u32> =
                (0..60).filter(|&j| j != 7 && j != k as u32 && gap(rods[j as usize]) < 0.3).collect();
            contacts.touching(k as u32, &capsules[k], [0.0; 3], usize::MAX, &mut found);
            found.sort_unstable_by_key(|touch| touch.owner);
            assert_eq!(found.iter().map(|touch| touch.owner).collect::<Vec<_>>(), plain);
            assert!(found
                .iter()
                .all(|t| (0.3 * (1.0 - t.depth) - gap(rods[t.owner as usize])).abs() < 0.005));
            total += plain.len();
        }
        assert!(total > 100);
    }
}
