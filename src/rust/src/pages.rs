//! Large vectors for R. Most of the time that it takes to fill one goes to the first touch of each page.

use extendr_api::prelude::*;

/// A vector whose entries are not yet set. The caller must set them all, so huge pages waste no memory.
pub fn unfilled(kind: Rtype, length: usize) -> Robj {
    let mut vector = Robj::alloc_vector(extendr_api::rtype_to_sxp(kind), length);
    if length > 0 {
        prefer_huge_pages(vector.as_raw_slice_mut().unwrap_or_default());
        prefer_huge_pages(vector.as_real_slice_mut().unwrap_or_default());
    }
    vector
}

#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(room: &mut [T]) {
    use std::ffi::{c_int, c_void};
    extern "C" {
        fn madvise(start: *mut c_void, bytes: usize, advice: c_int) -> c_int;
    }
    const MADV_HUGEPAGE: c_int = 14;
    const PAGE: usize = 2 << 20;
    let start = room.as_mut_ptr().cast::<u8>();
    let before = start.align_offset(PAGE);
    let bytes = size_of_val(room).saturating_sub(before) / PAGE * PAGE;
    if bytes > 0 {
        // SAFETY: the range lies within `room`, and the advice changes no contents. If it is refused, the pages
        // stay small.
        unsafe { madvise(start.add(before).cast(), bytes, MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut [T]) {}
