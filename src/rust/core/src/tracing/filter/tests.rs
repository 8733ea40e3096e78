//! The layers against plain loops, the gradient against differences, and tiles against the whole.

use super::layer::{Layer, LEAK};
use super::maps::Maps;
use super::network::layers;
use super::*;
use crate::random::{stream, Random};
use crate::simd::Level;
use crate::Job;
use rand::Rng;

fn random_maps(planes: usize, size: [usize; 2], random: &mut Random) -> Maps {
    let mut maps = Maps::new(planes, size);
    for (plane, y) in (0..planes * size[1]).map(|k| (k / size[1], k % size[1])) {
        maps.row_mut(plane, y).fill_with(|| random.random_range(-1.0..1.0));
    }
    maps
}

fn random_example(random: &mut Random) -> Example {
    let truth = (0..128).map(|k| if k % 11 == 0 { f32::NAN } else { f32::from(k % 16 == 5) }).collect();
    Example { input: random_maps(2, [16, 8], random), truth }
}

#[test]
fn a_layer_is_the_plain_sum_over_its_kernels_on_any_instructions() {
    let (random, layer) = (&mut stream(1, 0), Layer { inputs: 3, outputs: 8, first: 5 });
    let weights: Vec<f32> = (0..layer.end()).map(|_| random.random_range(-1.0..1.0)).collect();
    let input = random_maps(3, [13, 5], random);
    for (level, _) in Level::ALL {
        let out = layer.apply(&weights, &input, level);
        for (output, y, x) in (0..8 * 65).map(|k| (k / 65, k / 13 % 5, k % 13)) {
            let mut sum = weights[layer.bias(output)];
            for (plane, tap) in (0..27).map(|k| (k / 9, k % 9)) {
                let (i, j) = ((x + tap % 3).wrapping_sub(1), (y + tap / 3).wrapping_sub(1));
                if i < 13 && j < 5 {
                    sum += weights[layer.weight(output, plane, tap)] * input.row(plane, j)[i];
                }
            }
            assert!((out.row(output, y)[x] - sum.max(LEAK * sum)).abs() < 1e-5);
        }
    }
}

#[test]
fn the_gradient_of_each_layer_is_the_slope_of_the_loss() {
    let random = &mut stream(2, 0);
    let (network, example) = (Network::random(2, random), random_example(random));
    let gradient = network.gradient(&example.input, &|odds| example.loss(odds), Level::default()).1;
    let mut ranges: Vec<_> =
        layers(2).iter().flat_map(|l| [l.first..l.bias(0), l.bias(0)..l.end()]).collect();
    ranges.push(ranges[ranges.len() - 1].end..gradient.len());
    for range in ranges {
        // Along the gradient's own part, the slope is its norm.
        let norm = gradient[range.clone()].iter().map(|g| g * g).sum::<f32>().sqrt();
        let loss = |step: f32| {
            let mut moved = network.clone();
            range.clone().for_each(|k| moved.weights[k] += step * gradient[k] / norm);
            example.loss(&moved.answer(example.input.clone(), Level::default())).0
        };
        // A long step may pass a rectifier's kink, and a short one drowns in rounding.
        let slopes =
            [2e-3, 1e-3, 5e-4, 2.5e-4, 1.5e-4].map(|step| (loss(step) - loss(-step)) / f64::from(2.0 * step));
        let agrees = |slope: &f64| (slope / f64::from(norm) - 1.0).abs() < 0.03;
        assert!(slopes.iter().any(agrees), "{range:?}: {slopes:?} and {norm}");
    }
}

#[test]
fn threads_change_no_bit_of_what_is_learned() {
    let learned = |threads: usize| {
        let mut network = Network::random(2, &mut stream(3, 0));
        let course = Course { steps: 2, batch: 3, rate: 0.01, seed: 4 };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| learn(&mut network, &random_example, course, &Job::default())).unwrap();
        network
    };
    assert_eq!(learned(1), learned(3));
    assert_ne!(learned(1), Network::random(2, &mut stream(3, 0)));
}

#[test]
fn tiles_give_the_chances_of_the_whole() {
    let random = &mut stream(5, 0);
    let (network, job) = (Network::random(2, random), Job::default());
    let reading = Reading::new(vec![Plane::from_fn([203, 7], |_, _| random.random())]);
    let whole = reading.tiled_chances(&network, 500, &job).unwrap();
    assert!(whole.iter().any(|&level| level != whole[0]));
    assert_eq!(reading.tiled_chances(&network, 70, &job).unwrap(), whole);
}

#[test]
fn weights_survive_storing_and_further_inputs_change_nothing_at_first() {
    let random = &mut stream(6, 0);
    let network = Network::random(2, random);
    let stored = Network::from_bytes(&network.to_bytes()).unwrap();
    assert!(stored.weights.iter().zip(&network.weights).all(|(a, b)| (a - b).abs() < 1.3e-4));
    assert!(Network::from_bytes(&network.to_bytes()[2..]).is_err());
    let (more, mut two) = (random_maps(7, [8, 8], random), Maps::new(2, [8, 8]));
    two.values.copy_from_slice(&more.values[..2 * more.span()]);
    assert_eq!(
        network.widened(7).answer(more, Level::default()).values,
        network.answer(two, Level::default()).values
    );
}

#[test]
fn a_blur_is_the_gaussian_mean_of_the_known_values() {
    let random = &mut stream(7, 0);
    let plane = Plane::from_fn([9, 6], |x, y| if x == y { f32::NAN } else { random.random() });
    let blurred = plane.blurred([3.0, 2.0]);
    for (x, y) in (0..54).map(|k| (k % 9, k / 9)) {
        let weight = |k: usize| {
            (-0.5 * ((k % 9).abs_diff(x).pow(2) as f32 / 9.0 + (k / 9).abs_diff(y).pow(2) as f32 / 4.0)).exp()
        };
        let known = || (0..54).filter(|&k| !plane.values[k].is_nan());
        let mean =
            known().map(|k| weight(k) * plane.values[k]).sum::<f32>() / known().map(weight).sum::<f32>();
        assert!((blurred.pixel(x, y) - mean).abs() < 1e-5);
    }
}
