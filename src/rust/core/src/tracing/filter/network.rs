//! A small U-Net (Ronneberger, Fischer and Brox 2015) that gives each pixel the log odds of being on a centre line.
//!
//! Each level has two layers on the way down. On the way up, a layer narrows the coarser level to the planes of the
//! finer one, the two are added, and one more layer follows. The answer is a weighted sum of the last planes.

use super::layer::Layer;
use super::maps::Maps;
use crate::random::Random;
use crate::simd::Level;
use crate::{Error, Result};
use rand::Rng;

/// The planes of each level. Stored tracers depend on these, on the order of the layers, and on [`STEP`].
const PLANES: [usize; 4] = [12, 16, 32, 40];
/// The sides of the network's input are multiples of this.
pub const GRAIN: usize = 8;
/// No pixel further away than this changes an answer.
pub const REACH: usize = 64;
/// Weights are stored as 16-bit multiples of this.
const STEP: f32 = 1.0 / 4096.0;

/// The weights of a network that reads some planes.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub(super) inputs: usize,
    pub(super) weights: Vec<f32>,
}

/// The layers in the order in which they run.
pub(super) fn layers(inputs: usize) -> Vec<Layer> {
    let [a, b, c, d] = PLANES;
    let planes = [inputs, a, a, b, b, c, c, d, d, c, c, b, b, a, a];
    let mut first = 0;
    let layer = |pair: &[usize]| {
        let layer = Layer { inputs: pair[0], outputs: pair[1], first };
        first = layer.end();
        layer
    };
    planes.windows(2).map(layer).collect()
}

/// Where a layer's input comes from, apart from the layer before it.
enum Route {
    Direct,
    Pooled,
    /// It is spread over the output of this earlier layer.
    Added(usize),
}

fn route(layer: usize) -> Route {
    match layer {
        2 | 4 | 6 => Route::Pooled,
        9 | 11 | 13 => Route::Added(14 - layer),
        _ => Route::Direct,
    }
}

fn weight_count(inputs: usize) -> usize {
    layers(inputs).last().map_or(0, Layer::end) + PLANES[0] + 1
}

impl Network {
    /// Random weights that keep the variance from layer to layer, and that expect few lines.
    pub(super) fn random(inputs: usize, random: &mut Random) -> Self {
        let mut weights = vec![0.0; weight_count(inputs)];
        let mut fill = |own: &mut [f32], limit: f32| own.fill_with(|| random.random_range(-limit..limit));
        for layer in layers(inputs) {
            fill(&mut weights[layer.first..layer.bias(0)], (0.55 / layer.inputs as f32).sqrt());
        }
        let last = weights.len() - 1;
        fill(&mut weights[last - PLANES[0]..last], 0.2);
        weights[last] = -2.5;
        Self { inputs, weights }
    }

    /// Reads what [`Self::to_bytes`] has written.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let inputs = (1..=8).find(|&inputs| 2 * weight_count(inputs) == bytes.len());
        let inputs = inputs.ok_or_else(|| Error::input("The tracer is damaged. Teach it again."))?;
        let weight = |pair: &[u8]| STEP * f32::from(i16::from_le_bytes([pair[0], pair[1]]));
        Ok(Self { inputs, weights: bytes.chunks(2).map(weight).collect() })
    }

    /// Two bytes for each weight, the same on any machine.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.weights.iter().flat_map(|weight| ((weight / STEP).round() as i16).to_le_bytes()).collect()
    }

    /// The number of planes that it reads.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The same filter with more inputs, which it ignores until it learns otherwise.
    pub(crate) fn widened(&self, inputs: usize) -> Self {
        let (old, new) = (layers(self.inputs)[0], layers(inputs)[0]);
        let mut weights = vec![0.0; new.bias(0)];
        for output in 0..old.outputs {
            for (input, tap) in (0..9 * old.inputs).map(|k| (k / 9, k % 9)) {
                weights[new.weight(output, input, tap)] = self.weights[old.weight(output, input, tap)];
            }
        }
        weights.extend(&self.weights[old.bias(0)..]);
        Self { inputs, weights }
    }

    /// The log odds.
    pub(super) fn answer(&self, input: Maps, simd: Level) -> Maps {
        let (mut maps, mut waiting) = (input, Vec::new());
        for (k, layer) in layers(self.inputs).iter().enumerate() {
            match route(k) {
                Route::Direct => {}
                Route::Pooled => {
                    let pooled = maps.pooled(0.25);
                    waiting.push(std::mem::replace(&mut maps, pooled));
                }
                Route::Added(_) => {
                    if let Some(mut finer) = waiting.pop() {
                        finer.add_spread(&maps, 1.0);
                        maps = finer;
                    }
                }
            }
            maps = layer.apply(&self.weights, &maps, simd);
        }
        self.combine(&maps)
    }

    /// The place of the weights of the last sum.
    fn head(&self) -> usize {
        self.weights.len() - PLANES[0] - 1
    }

    fn combine(&self, last: &Maps) -> Maps {
        let (mut odds, head) = (Maps::new(1, last.size), &self.weights[self.head()..]);
        odds.values.fill(head[PLANES[0]]);
        for (plane, weight) in last.values.chunks(last.span()).zip(head) {
            odds.values.iter_mut().zip(plane).for_each(|(sum, value)| *sum += weight * value);
        }
        odds
    }

    /// A loss and its gradient. `loss` takes the log odds, and returns its value and its slopes at them.
    pub(super) fn gradient(
        &self,
        input: &Maps,
        loss: &dyn Fn(&Maps) -> (f64, Maps),
        simd: Level,
    ) -> (f64, Vec<f32>) {
        let layers = layers(self.inputs);
        // Each layer's output, and its input unless that is the output before.
        let (mut outputs, mut inputs) = (Vec::<Maps>::new(), Vec::new());
        for (k, layer) in layers.iter().enumerate() {
            let before = outputs.last().unwrap_or(input);
            let own = match route(k) {
                Route::Direct => None,
                Route::Pooled => Some(before.pooled(0.25)),
                Route::Added(finer) => {
                    let mut sum = outputs[finer].clone();
                    sum.add_spread(before, 1.0);
                    Some(sum)
                }
            };
            outputs.push(layer.apply(&self.weights, own.as_ref().unwrap_or(before), simd));
            inputs.push(own);
        }
        let (last, head) = (&outputs[layers.len() - 1], self.head());
        let (value, at_odds) = loss(&self.combine(last));
        let (mut gradient, mut slopes) = (vec![0.0; self.weights.len()], Maps::new(PLANES[0], last.size));
        gradient[head + PLANES[0]] = at_odds.values.iter().sum();
        for (k, (slopes, plane)) in
            slopes.values.chunks_mut(last.span()).zip(last.values.chunks(last.span())).enumerate()
        {
            gradient[head + k] = plane.iter().zip(&at_odds.values).map(|(a, b)| a * b).sum();
            slopes
                .iter_mut()
                .zip(&at_odds.values)
                .for_each(|(own, slope)| *own = self.weights[head + k] * slope);
        }
        let mut waiting = Vec::new();
        for (k, layer) in layers.iter().enumerate().rev() {
            let before = if k == 0 { input } else { &outputs[k - 1] };
            layer.learn(
                [inputs[k].as_ref().unwrap_or(before), &outputs[k]],
                &mut slopes,
                &mut gradient,
                simd,
            );
            if k == 0 {
                break;
            }
            slopes = layer.pass_back(&self.weights, &slopes, simd);
            match route(k) {
                Route::Direct => {}
                Route::Added(_) => {
                    let coarse = slopes.pooled(1.0);
                    waiting.push(std::mem::replace(&mut slopes, coarse));
                }
                Route::Pooled => {
                    if let Some(mut finer) = waiting.pop() {
                        finer.add_spread(&slopes, 0.25);
                        slopes = finer;
                    }
                }
            }
        }
        (value, gradient)
    }
}
