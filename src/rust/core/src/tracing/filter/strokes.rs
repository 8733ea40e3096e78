//! The fibres of simulated pictures: straight, bent, crimped or jagged; forked, fading and beaded; soft, flat or rimmed.

use super::dice::{ramp, Dice, SIDE};
use super::learn::on_centre;
use super::plane::Plane;
use crate::geometry::vector::{advance, sub, wedge, Point};

/// A place along a fibre.
#[derive(Clone, Copy)]
struct Knot {
    at: Point<2>,
    width: f64,
    height: f64,
}

/// What the fibres of one picture have in common. A typical one has the height 1.
pub struct Style {
    pub width: f64,
    /// The standard deviations of the logarithms of the fibres' widths and heights.
    spreads: [f64; 2],
    /// The power of the width with which the height grows.
    bulk: f64,
    length: f64,
    /// The main direction, and the scatter about it.
    heading: [f64; 2],
    bend: f64,
    /// The angle and the length of the zigzags.
    jag: [f64; 2],
    /// The angle and the wavelength of the crimp.
    crimp: [f64; 2],
    /// The depth and the length of the changes of height along a fibre.
    flicker: [f64; 2],
    swell: f64,
    forks: f64,
    fades: f64,
    /// The share of the radius over which the edge falls off.
    softness: f64,
    /// How much the rims stand above the middle.
    rim: f64,
    /// The depth of a shadow on one side, or of a halo on both.
    shadow: f64,
    halo: f64,
    /// Whether a fibre hides what lies behind it, or adds to it.
    opaque: bool,
}

impl Style {
    pub fn draw(dice: &mut Dice) -> Self {
        let width = if dice.chance(0.8) { dice.size(1.0, 7.0) } else { dice.size(6.0, 30.0) };
        let rim = dice.sometimes(if width > 6.0 { 0.5 } else { 0.1 }, 0.1, 1.0) * f64::from(width > 4.0);
        let jagged = width < 8.0 && dice.chance(0.3);
        Self {
            width,
            spreads: [dice.between(0.0, 0.55), dice.between(0.0, 0.55)],
            bulk: dice.sometimes(0.5, 0.3, 1.1),
            length: if dice.chance(0.7) { 400.0 } else { dice.size(22.0, 90.0) + 5.0 * width },
            heading: [dice.angle(), if dice.chance(0.25) { dice.size(0.03, 0.5) } else { 10.0 }],
            bend: dice.sometimes(0.85, 0.003, 0.07) / (width / 4.0).max(1.0),
            jag: [f64::from(jagged) * dice.between(0.2, 0.7), dice.size(2.0, 9.0)],
            crimp: [dice.sometimes(0.15, 0.25, 1.0), dice.size(14.0, 60.0) + 4.0 * width],
            flicker: [
                if jagged { dice.between(0.2, 0.7) } else { dice.sometimes(0.7, 0.08, 0.6) },
                dice.size(2.0, 25.0),
            ],
            swell: dice.sometimes(if jagged { 0.9 } else { 0.5 }, 0.05, 0.35),
            forks: dice.sometimes(0.5, 0.003, 0.025) / (width / 5.0).max(1.0),
            fades: dice.between(0.0, 1.0),
            softness: if rim > 0.0 { dice.size(0.03, 0.4) } else { dice.between(0.05, 1.5).min(1.0) },
            rim,
            shadow: dice.sometimes(0.2, 0.1, 0.7),
            halo: dice.sometimes(0.15, 0.05, 0.4) * dice.sign(0.5),
            opaque: rim > 0.0 || dice.chance(0.5),
        }
    }

    /// Paints `count` fibres with their branches, `gain` times as high as usual, and marks their centres in `truth`.
    pub fn paint(&self, count: usize, gain: f64, picture: &mut Plane, truth: &mut [f32], dice: &mut Dice) {
        let mut starts = Vec::new();
        for _ in 0..count {
            let width = (self.width * (self.spreads[0] * dice.normal()).exp()).clamp(0.8, 40.0);
            let height = (self.spreads[1] * dice.normal()).exp() * (width / self.width).powf(self.bulk);
            let knot = Knot { at: dice.place(0.0), width, height: gain * height.clamp(0.25, 4.0) };
            starts.push((knot, self.heading[0] + self.heading[1] * dice.normal(), false));
        }
        for _ in 0..3 * count + 3 {
            let Some((start, heading, is_branch)) = starts.pop() else { break };
            let mut knots = if is_branch { vec![start] } else { self.walk(start, heading, -1.0, dice) };
            knots.reverse();
            knots.extend(&self.walk(start, heading, 1.0, dice)[1..]);
            for pair in knots.windows(2) {
                if dice.chance(self.forks * step_of(start.width)) && starts.len() < count + 3 {
                    let (along, share) = (sub(pair[1].at, pair[0].at), dice.between(0.4, 1.0));
                    let width = (share * pair[0].width).max(0.8);
                    let knot = Knot { at: pair[0].at, width, height: start.height * share.powf(self.bulk) };
                    starts.insert(
                        0,
                        (knot, along[1].atan2(along[0]) + dice.sign(0.5) * dice.between(0.4, 1.6), true),
                    );
                }
            }
            self.stroke(&knots, picture, truth);
        }
    }

    /// Half a fibre, forwards or backwards from a knot.
    fn walk(&self, start: Knot, mut heading: f64, way: f64, dice: &mut Dice) -> Vec<Knot> {
        let (step, length) = (step_of(start.width), self.length * dice.between(0.25, 0.75));
        let (phase, fades) = (dice.angle(), dice.chance(self.fades));
        let (mut knots, mut at, mut jag) = (vec![start], start.at, 0.0);
        let [mut bend, mut flicker, mut swell] = [dice.normal(), 0.0, 0.0];
        for k in 1..=(length / step) as usize + 1 {
            for (value, memory) in
                [(&mut bend, 14.0), (&mut flicker, self.flicker[1]), (&mut swell, 3.0 * start.width)]
            {
                let kept = (-step / memory).exp();
                *value = kept * *value + (1.0 - kept * kept).sqrt() * dice.normal();
            }
            if dice.chance(step / self.jag[1]) {
                jag = (self.jag[0] * dice.normal()).clamp(-1.3, 1.3);
            }
            heading += self.bend * bend * step;
            let gone = k as f64 * step;
            let angle =
                heading + jag + self.crimp[0] * (phase + std::f64::consts::TAU * gone / self.crimp[1]).sin();
            at = advance(at, [angle.cos(), angle.sin()], way * step);
            let left = if fades { 1.0 - 0.55 * (gone / length).powi(2).min(1.0) } else { 1.0 };
            knots.push(Knot {
                at,
                width: (start.width * left.sqrt() * (self.swell * swell).exp()).max(0.7),
                height: start.height * left * (1.0 + self.flicker[0] * flicker).max(0.05),
            });
            if at.iter().any(|x| (x - 0.5 * SIDE as f64).abs() > 0.5 * SIDE as f64 + 8.0 + start.width) {
                break;
            }
        }
        knots
    }

    fn stroke(&self, knots: &[Knot], picture: &mut Plane, truth: &mut [f32]) {
        // For each pixel, the distance to the fibre and the nearest knot.
        let (grid, mut nearest) = (picture.grid(), vec![(f32::MAX, 0u16); SIDE * SIDE]);
        for (k, pair) in knots.windows(2).enumerate() {
            grid.visit_near(pair[0].at, pair[1].at, 1.2 * pair[0].width + 3.0, |i, distance| {
                if (distance as f32) < nearest[i].0 {
                    nearest[i] = (distance as f32, k as u16);
                }
            });
        }
        for (i, &(distance, k)) in nearest.iter().enumerate().filter(|(_, near)| near.0 < f32::MAX) {
            let (distance, Knot { at, width, height }) = (f64::from(distance), knots[usize::from(k)]);
            let (radius, along) = (0.5 * width, sub(knots[usize::from(k) + 1].at, at));
            let cover = ramp((radius - distance) / (self.softness * radius + 0.6));
            let own = height * (1.0 + self.rim * (-(radius - distance).abs() / (0.6 + 0.14 * radius)).exp());
            let side = wedge(along, sub(grid.centre(grid.cell(i)), at)) * along[0];
            let beside = (1.0 - cover) * ramp((1.2 * width + 3.0 - distance) / (0.4 * width + 1.2) - 1.0);
            let (old, shade) =
                (f64::from(picture.values[i]), self.halo - self.shadow * f64::from(side > 0.0));
            let hidden = if self.opaque { 0.9 * cover * old } else { 0.0 };
            picture.values[i] = (old - hidden + cover * own + beside * shade * height) as f32;
            let covered = self.opaque && width > 9.0 && distance < radius - 3.0 && self.rim > 0.0;
            truth[i] = (truth[i] * if covered { 0.8 } else { 1.0 }).max(on_centre(distance, width));
        }
    }
}

fn step_of(width: f64) -> f64 {
    (0.25 * width).max(1.5)
}
