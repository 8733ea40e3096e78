//! Simulated pictures, from which alone the default filter has learned: fibres among all that is not one.
//!
//! Any change to what is drawn here, in `strokes` or in `dice` changes the weights that `make tracer` writes.

use super::dice::{ramp, Dice, SIDE};
use super::learn::{learn, Course, Example};
use super::maps::Maps;
use super::network::Network;
use super::plane::Plane;
use super::relief::Relief;
use super::strokes::Style;
use crate::geometry::vector::{distance, dot, sub};
use crate::random::{stream, Random};
use crate::{Job, Result};

/// Trains a filter on simulated pictures, and returns it with the loss at each step.
pub fn train_on_scenes(steps: usize, job: &Job) -> Result<(Network, Vec<f64>)> {
    let mut network = Network::random(2, &mut stream(1, 0));
    job.begin(steps);
    let losses = learn(&mut network, &example, Course { steps, batch: 6, rate: 0.003, seed: 2 }, job)?;
    Ok((network, losses))
}

fn example(random: &mut Random) -> Example {
    let mut dice = Dice(random);
    let (picture, truth) = scene(&mut dice);
    // A real picture is larger, and what stands out most in it may lie elsewhere.
    let mut relief = Relief::of(&picture);
    relief.usual *= dice.size(0.65, 1.4) as f32;
    relief.great = (relief.great * dice.size(0.6, 2.0) as f32).max(3.0 * relief.usual);
    let mut input = Maps::new(2, picture.size);
    for (x, y) in (0..SIDE * SIDE).map(|i| (i % SIDE, i / SIDE)) {
        for (k, value) in relief.inputs(picture.pixel(x, y) - relief.around(x, y)).into_iter().enumerate() {
            input.row_mut(k, y)[x] = value;
        }
    }
    Example { input, truth }
}

/// A picture of bright fibres, and how far each pixel is on a centre line.
pub fn scene(dice: &mut Dice) -> (Plane, Vec<f32>) {
    let (mut picture, mut truth) = (Plane::filled([SIDE; 2], 0.0), vec![0.0; SIDE * SIDE]);
    let style = Style::draw(dice);
    let count = dice.size(1.0, (55.0 / (style.width + 1.2)).max(4.0)) as usize;
    // Wide fibres show through more noise.
    let rough = (style.width / 2.5).sqrt().clamp(0.7, 1.5);
    for (share, grain, most) in [(0.55, [0.5, 1.3], 0.45), (0.5, [1.2, 4.0], 0.3), (0.5, [4.0, 16.0], 0.6)] {
        add_texture(&mut picture, dice.sometimes(share, 0.03, most * rough), grain, dice);
    }
    if dice.chance(0.35) {
        add_grains(&mut picture, dice);
    }
    let mut unmarked = truth.clone();
    if dice.chance(0.15) {
        // Fibres far behind the plane of focus.
        Style::draw(dice).paint(
            dice.size(1.0, 8.0) as usize,
            dice.size(0.03, 0.12),
            &mut picture,
            &mut unmarked,
            dice,
        );
    }
    if dice.chance(0.08) {
        Style::draw(dice).paint(
            dice.size(1.0, 4.0) as usize,
            -dice.size(0.3, 1.5),
            &mut picture,
            &mut unmarked,
            dice,
        );
    }
    match dice.between(0.0, 1.0) {
        share if share < 0.1 => {}
        // The gaps between dark fibres are no fibres.
        share if share < 0.18 => style.paint(count, -1.0, &mut picture, &mut unmarked, dice),
        _ => style.paint(count, 1.0, &mut picture, &mut truth, dice),
    }
    if dice.chance(0.4) {
        add_bodies(&mut picture, dice);
    }
    if dice.chance(0.3) {
        add_edge(&mut picture, &mut truth, dice);
    }
    (photographed(picture, rough, dice), truth)
}

fn add_texture(picture: &mut Plane, height: f64, grains: [f64; 2], dice: &mut Dice) {
    if height > 0.0 {
        let grain = dice.size(grains[0], grains[1]);
        let grain = [(); 2].map(|()| grain * dice.size(0.75, 1.35));
        let (texture, skew) = (dice.texture(grain), (dice.sometimes(0.3, 0.1, 0.35) * dice.sign(0.5)) as f32);
        for (value, t) in picture.values.iter_mut().zip(texture.values) {
            *value += height as f32 * (t + skew * (t * t - 1.0));
        }
    }
}

/// Calls `paint` with each pixel near a lumpy ellipse, and how far inside its outline that is.
fn visit_blob(picture: &mut Plane, radius: f64, dice: &mut Dice, paint: &dyn Fn(usize, f64, &mut f32)) {
    let (centre, angle, long) = (dice.place(radius), dice.angle(), dice.size(1.0, 2.6).sqrt());
    let (axis, lumps) = ([angle.cos(), angle.sin()], [dice.between(-0.15, 0.15), dice.between(-0.15, 0.15)]);
    let grid = picture.grid();
    grid.visit_near(centre, centre, 2.0 * radius * long + 2.0, |i, _| {
        let offset = sub(grid.centre(grid.cell(i)), centre);
        let (u, v) = (dot(offset, axis) / long, dot(offset, [-axis[1], axis[0]]) * long);
        let away = (u * u + v * v).sqrt().max(1e-6);
        let (c, s) = (u / away, v / away);
        let outline =
            radius * (1.0 + lumps[0] * c * (4.0 * c * c - 3.0) + lumps[1] * s * (3.0 - 4.0 * s * s));
        paint(i, outline - away, &mut picture.values[i]);
    });
}

/// Soil, gravel, dust or pores.
fn add_grains(picture: &mut Plane, dice: &mut Dice) {
    let (radius, height, bright) = (dice.size(0.7, 3.5), dice.size(0.25, 1.6), dice.between(0.1, 1.3));
    let count = dice.size(0.02, 0.8) * (SIDE * SIDE) as f64 / (4.0 * radius * radius + 3.0);
    for _ in 0..(count / height.max(1.0)) as usize {
        let own = radius * (0.4 * dice.normal()).exp();
        let level = height * dice.sign(bright) * (0.7 * dice.normal() - 0.3).exp();
        visit_blob(picture, own, dice, &|_, depth, value| {
            *value += (ramp(depth / 0.9) * (level - f64::from(*value))) as f32;
        });
    }
}

/// Cells, stones, stains and bubbles, some with a rim or a mottled inside.
fn add_bodies(picture: &mut Plane, dice: &mut Dice) {
    let (radius, height, bright) = (dice.size(1.5, 20.0), dice.size(0.3, 4.0), dice.between(0.3, 1.5));
    let (soft, rim, mottle) =
        (dice.size(0.03, 0.6), dice.sometimes(0.3, 0.1, 0.8), dice.sometimes(0.6, 0.05, 0.3));
    let grain = dice.size(1.0, 3.0);
    let texture = dice.texture([grain; 2]);
    for _ in 0..dice.size(1.0, 2.0 + 45.0 / radius) as usize {
        let (own, level) = (radius * dice.size(0.6, 1.5), height * dice.sign(bright) * dice.size(0.4, 1.5));
        visit_blob(picture, own, dice, &|i, depth, value| {
            let inside = 1.0 + mottle * f64::from(texture.values[i]) - rim * ramp(depth / (0.2 * own) - 1.5);
            *value += (level * ramp(depth / (soft * own + 0.7)) * inside) as f32;
        });
    }
}

/// The edge of a shadow, of a plain frame, or of the window.
fn add_edge(picture: &mut Plane, truth: &mut [f32], dice: &mut Dice) {
    let (through, angle, radius) = (dice.place(-5.0), dice.angle(), dice.size(60.0, 2000.0));
    let angle = if dice.chance(0.3) { std::f64::consts::FRAC_PI_2 * (angle / 1.5).floor() } else { angle };
    let centre = [through[0] + radius * angle.cos(), through[1] + radius * angle.sin()];
    let (soft, kind, grid) = (dice.size(0.6, 4.0), dice.between(0.0, 1.0), picture.grid());
    let height = dice.sign(0.4) * if kind < 0.5 { dice.size(0.3, 3.0) } else { dice.size(1.0, 15.0) };
    for (i, (value, truth)) in picture.values.iter_mut().zip(truth).enumerate() {
        let beyond = ramp((distance(grid.centre(grid.cell(i)), centre) - radius) / soft) as f32;
        if kind < 0.5 {
            *value += height as f32 * beyond;
        } else if kind < 0.85 {
            *value += beyond * (height as f32 - *value);
            *truth *= 1.0 - beyond;
        } else if beyond > 0.5 {
            (*value, *truth) = (f32::NAN, f32::NAN);
        }
    }
}

/// Blur, uneven gain, noise, saturation and rounding.
fn photographed(scene: Plane, rough: f64, dice: &mut Dice) -> Plane {
    let mut picture = scene.blurred([dice.size(0.25, 1.1); 2]);
    let (gain, uneven) = (dice.texture([20.0; 2]), dice.sometimes(0.3, 0.05, 0.3) as f32);
    let (noise, photons) =
        (dice.sometimes(0.93, 0.008, 0.33 * rough) as f32, dice.sometimes(0.3, 0.03, 0.3) as f32);
    let grain = dice.size(0.25, 0.8);
    let (speckle, rounding) = (dice.texture([grain; 2]), dice.sometimes(0.15, 0.02, 0.2) as f32);
    let top = if dice.chance(0.15) { dice.size(0.8, 3.0) as f32 } else { f32::MAX };
    let bottom = if dice.chance(0.1) { noise * dice.between(-1.0, 1.0) as f32 } else { f32::MIN };
    for (i, value) in picture.values.iter_mut().enumerate() {
        let clean = *value * (uneven * gain.values[i]).exp();
        let noisy = clean + speckle.values[i] * (noise * noise + photons * photons * clean.max(0.0)).sqrt();
        let stored = if rounding > 0.0 { rounding * (noisy / rounding).round() } else { noisy };
        *value = if scene.values[i].is_nan() { f32::NAN } else { stored.min(top).max(bottom) };
    }
    picture
}
