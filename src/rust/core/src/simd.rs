//! Runs one generic kernel on the best vector instructions that the processor has.

use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use pulp::Simd;

/// An instruction set. One that the processor or the build lacks falls back to the next below.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Level {
    /// One number at a time.
    Scalar,
    /// ARM's 128-bit vectors.
    Neon,
    /// 256-bit vectors with fused multiply-add.
    Avx2,
    /// 512-bit vectors.
    #[default]
    Avx512,
}

impl Level {
    /// Every level, from the narrowest, with its name.
    pub const ALL: [(Level, &'static str); 4] =
        [(Self::Scalar, "scalar"), (Self::Neon, "neon"), (Self::Avx2, "avx2"), (Self::Avx512, "avx512")];

    /// The name of the instruction set that this level really runs on here.
    pub fn in_use(self) -> &'static str {
        struct Width;
        impl Kernel for Width {
            type Output = usize;
            fn run<S: Lanes>(self, _: S) -> usize {
                S::F32_LANES
            }
        }
        Self::ALL[(dispatch(self, Width).ilog2() as usize).saturating_sub(1)].1
    }
}

/// Work that is written once for all instruction sets.
///
/// ```
/// use fibrestat_core::simd::{dispatch, Kernel, Lanes, Level};
///
/// struct Total([f32; 32]);
/// impl Kernel for Total {
///     type Output = f32;
///     #[inline(always)]
///     fn run<S: Lanes>(self, simd: S) -> f32 {
///         let mut sum = simd.splat_f32s(0.0);
///         for at in (0..32).step_by(S::F32_LANES) {
///             sum = simd.add_f32s(sum, simd.load(&self.0, at));
///         }
///         simd.reduce_sum_f32s(sum)
///     }
/// }
/// assert_eq!(dispatch(Level::default(), Total([0.5; 32])), 16.0);
/// ```
pub trait Kernel {
    /// What the work returns.
    type Output;
    /// Does the work. Mark this, and all that it calls with `simd`, `#[inline(always)]`, and keep vector
    /// operations out of closures: otherwise they are compiled without the instruction set.
    fn run<S: Lanes>(self, simd: S) -> Self::Output;
}

/// Runs a kernel on the best available instruction set up to `level`, which is usually `job.simd`.
pub fn dispatch<K: Kernel>(level: Level, kernel: K) -> K::Output {
    #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
    if let Some(simd) = pulp::x86::V4::try_new().filter(|_| level >= Level::Avx512) {
        return enable(simd, kernel);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new().filter(|_| level >= Level::Avx2) {
        return enable(simd, kernel);
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(simd) = pulp::aarch64::Neon::try_new().filter(|_| level >= Level::Neon) {
        return enable(simd, kernel);
    }
    // Tests run NEON's four-lane code on any processor.
    #[cfg(test)]
    if level == Level::Neon {
        return enable(pulp::Scalar128b, kernel);
    }
    enable(pulp::Scalar, kernel)
}

fn enable<S: Lanes, K: Kernel>(simd: S, kernel: K) -> K::Output {
    struct Enabled<S, K>(S, K);
    impl<S: Lanes, K: Kernel> pulp::WithSimd for Enabled<S, K> {
        type Output = K::Output;
        #[inline(always)]
        fn with_simd<T: Simd>(self, _: T) -> K::Output {
            self.1.run(self.0)
        }
    }
    Simd::vectorize(simd, Enabled(simd, kernel))
}

/// Adding this to a number from 0 to 2²² rounds it, and leaves the result in the [`LOW_BITS`].
pub const ROUNDER: f32 = 12_582_912.0;
/// See [`ROUNDER`].
pub const LOW_BITS: u32 = (1 << 22) - 1;

/// The most `f32` lanes of any instruction set: the padding that buffers need.
pub const MOST_LANES: usize = 16;

/// pulp's operations, and the one that it lacks: moving the lanes of a mask to the front. [`Kernel`] has an example.
pub trait Lanes: Simd {
    /// The recipe for one such move.
    type Picks: Copy;
    /// The recipe for a mask, and the number of its lanes.
    fn picks(self, mask: Self::m32s) -> (Self::Picks, usize);
    /// The picked lanes, in order, followed by anything.
    fn pack(self, picks: Self::Picks, values: Self::f32s) -> Self::f32s;

    /// The vector that starts at `values[at]`.
    #[inline(always)]
    fn load(self, values: &[f32], at: usize) -> Self::f32s {
        pod_read_unaligned(cast_slice(&values[at..at + Self::F32_LANES]))
    }

    /// Overwrites the vector that starts at `values[at]`.
    #[inline(always)]
    fn store(self, values: &mut [f32], at: usize, vector: Self::f32s) {
        cast_slice_mut::<f32, u8>(&mut values[at..at + Self::F32_LANES])
            .copy_from_slice(cast_slice(&[vector]));
    }

    /// The vector 0, 1, 2, ...
    #[inline(always)]
    fn lane_numbers(self) -> Self::f32s {
        self.load(&[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.], 0)
    }

    /// The inner products of two vectors of points.
    #[inline(always)]
    fn dot<const D: usize>(self, a: [Self::f32s; D], b: [Self::f32s; D]) -> Self::f32s {
        let mut sum = self.mul_f32s(a[0], b[0]);
        for k in 1..D {
            sum = self.mul_add_e_f32s(a[k], b[k], sum);
        }
        sum
    }

    /// One point in every lane.
    #[inline(always)]
    fn splat_point<const D: usize>(self, point: [f32; D]) -> [Self::f32s; D] {
        let mut lanes = [self.splat_f32s(0.0); D];
        for k in 0..D {
            lanes[k] = self.splat_f32s(point[k]);
        }
        lanes
    }

    /// Adds 1 to the lanes of a mask.
    #[inline(always)]
    fn count_where(self, mask: Self::m32s, counts: Self::u32s) -> Self::u32s {
        self.select_u32s(mask, self.add_u32s(counts, self.splat_u32s(1)), counts)
    }

    /// The lanes where two vectors differ as bits, which is how identifiers are stored.
    #[inline(always)]
    fn differ(self, a: Self::f32s, b: Self::f32s) -> Self::m32s {
        self.not_m32s(self.equal_u32s(cast(a), cast(b)))
    }
}

impl Lanes for pulp::Scalar {
    type Picks = ();
    #[inline(always)]
    fn picks(self, mask: bool) -> ((), usize) {
        ((), usize::from(mask))
    }
    #[inline(always)]
    fn pack(self, _: (), value: f32) -> f32 {
        value
    }
}

/// For each mask of eight lanes, the numbers of its lanes.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", test))]
static PICKED: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, lane) = (entry / 8, entry % 8);
        if (mask >> lane) & 1 == 1 {
            table[mask][(mask & ((1 << lane) - 1)).count_ones() as usize] = lane as u8;
        }
        entry += 1;
    }
    table
};

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
impl Lanes for pulp::x86::V4 {
    type Picks = u16;
    #[inline(always)]
    fn picks(self, mask: Self::m32s) -> (u16, usize) {
        (mask.0, mask.0.count_ones() as usize)
    }
    #[inline(always)]
    fn pack(self, picks: u16, values: Self::f32s) -> Self::f32s {
        // Merging into the source avoids a false dependency that the zeroing form has on AMD.
        cast(self.avx512f._mm512_mask_compress_ps(cast(values), picks, cast(values)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Lanes for pulp::x86::V3 {
    type Picks = std::arch::x86_64::__m256i;
    #[inline(always)]
    fn picks(self, mask: Self::m32s) -> (Self::Picks, usize) {
        let bits = self.avx._mm256_movemask_ps(cast(mask)) as u8;
        let order = self.avx2._mm256_cvtepu8_epi32(cast([PICKED[usize::from(bits)], [0; 8]]));
        (order, bits.count_ones() as usize)
    }
    #[inline(always)]
    fn pack(self, picks: Self::Picks, values: Self::f32s) -> Self::f32s {
        cast(self.avx2._mm256_permutevar8x32_ps(cast(values), picks))
    }
    #[inline(always)]
    fn count_where(self, mask: Self::m32s, counts: Self::u32s) -> Self::u32s {
        // A lane of the mask is -1 or 0.
        self.sub_u32s(counts, cast(mask))
    }
}

#[cfg(any(target_arch = "aarch64", test))]
macro_rules! four_lanes {
    ($simd:ty) => {
        impl Lanes for $simd {
            type Picks = [u8; 8];
            #[inline(always)]
            fn picks(self, mask: Self::m32s) -> ([u8; 8], usize) {
                let bits: [u32; 4] = cast(self.select_u32s(mask, cast([1_u32, 2, 4, 8]), self.splat_u32s(0)));
                let bits = bits.iter().sum::<u32>() as u8;
                (PICKED[usize::from(bits)], bits.count_ones() as usize)
            }
            #[inline(always)]
            fn pack(self, picks: [u8; 8], values: Self::f32s) -> Self::f32s {
                let values: [f32; 4] = cast(values);
                cast([0, 1, 2, 3].map(|k| values[usize::from(picks[k] & 3)]))
            }
        }
    };
}

#[cfg(target_arch = "aarch64")]
four_lanes!(pulp::aarch64::Neon);
#[cfg(test)]
four_lanes!(pulp::Scalar128b);
