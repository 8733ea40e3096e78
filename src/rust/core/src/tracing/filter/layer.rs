//! One layer of the network: 3 x 3 kernels and a leaky rectifier, forwards and backwards.

use super::maps::Maps;
use crate::simd::{dispatch, Kernel, Lanes, Level};

/// The slope of the rectifier below zero.
pub const LEAK: f32 = 0.1;
/// Output planes are made this many at a time.
const BLOCK: usize = 4;

/// A layer's shape, and its place among the network's weights: the kernels, then a bias for each output.
#[derive(Debug, Clone, Copy)]
pub struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    pub first: usize,
}

impl Layer {
    /// The place of one weight of a kernel. The `tap` counts along the rows.
    pub fn weight(&self, output: usize, input: usize, tap: usize) -> usize {
        self.first + ((output / BLOCK * self.inputs + input) * 9 + tap) * BLOCK + output % BLOCK
    }

    pub fn bias(&self, output: usize) -> usize {
        self.first + 9 * self.inputs * self.outputs + output
    }

    /// The place of the next layer.
    pub fn end(&self) -> usize {
        self.bias(self.outputs)
    }

    pub fn apply(&self, weights: &[f32], input: &Maps, simd: Level) -> Maps {
        dispatch(simd, Convolve { layer: *self, weights, input, leak: LEAK })
    }

    /// Takes the `slopes` of the loss at the `output` back through the rectifier, and adds to the `gradient`.
    pub fn learn(&self, [input, output]: [&Maps; 2], slopes: &mut Maps, gradient: &mut [f32], simd: Level) {
        for (slope, &value) in slopes.values.iter_mut().zip(&output.values) {
            *slope *= if value > 0.0 { 1.0 } else { LEAK };
        }
        dispatch(simd, Correlate { layer: *self, input, slopes, gradient });
    }

    /// The slopes at the input, from those that [`Self::learn`] has left.
    pub fn pass_back(&self, weights: &[f32], slopes: &Maps, simd: Level) -> Maps {
        let layer = Self { inputs: self.outputs, outputs: self.inputs, first: 0 };
        let mut turned = vec![0.0; layer.end()];
        for output in 0..self.outputs {
            for input in 0..self.inputs {
                for tap in 0..9 {
                    turned[layer.weight(input, output, 8 - tap)] = weights[self.weight(output, input, tap)];
                }
            }
        }
        dispatch(simd, Convolve { layer, weights: &turned, input: slopes, leak: 1.0 })
    }
}

#[inline(always)]
fn add_products<S: Lanes>(simd: S, factor: S::f32s, x: [S::f32s; 3], sums: &mut [S::f32s; 3]) {
    sums[0] = simd.mul_add_e_f32s(factor, x[0], sums[0]);
    sums[1] = simd.mul_add_e_f32s(factor, x[1], sums[1]);
    sums[2] = simd.mul_add_e_f32s(factor, x[2], sums[2]);
}

struct Convolve<'a> {
    layer: Layer,
    weights: &'a [f32],
    input: &'a Maps,
    leak: f32,
}

impl Kernel for Convolve<'_> {
    type Output = Maps;

    /// Three vectors of four planes stay in registers while all inputs pass by.
    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) -> Maps {
        let Self { layer, weights, input, leak } = self;
        let mut out = Maps::new(layer.outputs, input.size);
        let (lanes, stride, span) = (S::F32_LANES, input.stride(), input.span());
        for at in (0..input.size[1] * stride).step_by(3 * lanes) {
            for block in (0..layer.outputs).step_by(BLOCK) {
                let mut sums = [[simd.splat_f32s(0.0); 3]; BLOCK];
                for (k, sums) in sums.iter_mut().enumerate() {
                    *sums = [simd.splat_f32s(weights[layer.bias(block + k)]); 3];
                }
                let kernels = &weights[layer.weight(block, 0, 0)..][..9 * BLOCK * layer.inputs];
                for (plane, kernel) in kernels.chunks_exact(9 * BLOCK).enumerate() {
                    for (dy, taps) in kernel.chunks_exact(3 * BLOCK).enumerate() {
                        let row = &input.values[plane * span + dy * stride + at..][..3 * lanes + 2];
                        for dx in 0..3 {
                            let x = [
                                simd.load(row, dx),
                                simd.load(row, dx + lanes),
                                simd.load(row, dx + 2 * lanes),
                            ];
                            for (k, sums) in sums.iter_mut().enumerate() {
                                add_products(simd, simd.splat_f32s(taps[dx * BLOCK + k]), x, sums);
                            }
                        }
                    }
                }
                for (k, sums) in sums.iter().enumerate() {
                    let row = &mut out.values[(block + k) * span + stride + 1 + at..][..3 * lanes];
                    for (j, &sum) in sums.iter().enumerate() {
                        simd.store(
                            row,
                            j * lanes,
                            simd.max_f32s(sum, simd.mul_f32s(sum, simd.splat_f32s(leak))),
                        );
                    }
                }
            }
        }
        out.clear_margins();
        out
    }
}

struct Correlate<'a> {
    layer: Layer,
    input: &'a Maps,
    slopes: &'a Maps,
    gradient: &'a mut [f32],
}

impl Kernel for Correlate<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Lanes>(self, simd: S) {
        /// So many pixels of four planes fit the first cache.
        const RUN: usize = 1280;
        let Self { layer, input, slopes, gradient } = self;
        let (lanes, stride, span) = (S::F32_LANES, input.stride(), input.span());
        let count = (input.size[1] * stride).next_multiple_of(lanes);
        for from in (0..count).step_by(RUN) {
            let run = RUN.min(count - from);
            for block in (0..layer.outputs).step_by(BLOCK) {
                let own = [0, 1, 2, 3].map(|k| &slopes.values[slopes.start(block + k, 0) + from..][..run]);
                for (k, own) in own.iter().enumerate() {
                    let mut sum = simd.splat_f32s(0.0);
                    for vector in own.chunks_exact(lanes) {
                        sum = simd.add_f32s(sum, simd.load(vector, 0));
                    }
                    gradient[layer.bias(block + k)] += simd.reduce_sum_f32s(sum);
                }
                for line in 0..3 * layer.inputs {
                    let (plane, dy) = (line / 3, line % 3);
                    let row = &input.values[plane * span + dy * stride + from..][..run + 2];
                    let mut sums = [[simd.splat_f32s(0.0); 3]; BLOCK];
                    let xs = row
                        .chunks_exact(lanes)
                        .zip(row[1..].chunks_exact(lanes))
                        .zip(row[2..].chunks_exact(lanes));
                    let first = own[0].chunks_exact(lanes).zip(own[1].chunks_exact(lanes));
                    let second = own[2].chunks_exact(lanes).zip(own[3].chunks_exact(lanes));
                    for (((a, b), c), ((p, q), (r, s))) in xs.zip(first.zip(second)) {
                        let x = [simd.load(a, 0), simd.load(b, 0), simd.load(c, 0)];
                        add_products(simd, simd.load(p, 0), x, &mut sums[0]);
                        add_products(simd, simd.load(q, 0), x, &mut sums[1]);
                        add_products(simd, simd.load(r, 0), x, &mut sums[2]);
                        add_products(simd, simd.load(s, 0), x, &mut sums[3]);
                    }
                    for (k, sums) in sums.into_iter().enumerate() {
                        for (dx, sum) in sums.into_iter().enumerate() {
                            gradient[layer.weight(block + k, plane, 3 * dy + dx)] +=
                                simd.reduce_sum_f32s(sum);
                        }
                    }
                }
            }
        }
    }
}
