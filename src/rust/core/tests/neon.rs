//! The unit tests have a stand-in for NEON, so only a test from outside can show that the real one is chosen.
#![cfg(target_arch = "aarch64")]

use fibrestat_core::simd::Level;

#[test]
fn an_arm_processor_runs_the_neon_kernels() {
    assert_eq!(Level::Avx512.in_use(), "neon");
    assert_eq!(Level::Scalar.in_use(), "scalar");
}
