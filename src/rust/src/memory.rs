//! The free memory on Windows and macOS. The core reads that of Linux from files, but cannot call the system.

/// Runs when R loads the library.
#[no_mangle]
extern "C" fn fibrestat_watch_memory() {
    fibrestat_core::memory::ask_with(free_bytes);
}

#[cfg(windows)]
fn free_bytes() -> Option<f64> {
    /// `MEMORYSTATUSEX`.
    #[repr(C)]
    #[derive(Default)]
    struct Status {
        length: u32,
        load: u32,
        /// The total and the available bytes of the memory, of what can be committed, and of the addresses.
        bytes: [[u64; 2]; 3],
        reserved: u64,
    }
    const _: () = assert!(size_of::<Status>() == 64);
    #[link(name = "kernel32")]
    extern "system" {
        fn GlobalMemoryStatusEx(status: *mut Status) -> i32;
    }
    let mut status = Status { length: size_of::<Status>() as u32, ..Status::default() };
    // SAFETY: the structure has the layout that the function fills, and states its own length.
    let answered = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    status.bytes.iter().map(|pair| pair[1]).min().filter(|_| answered).map(|bytes| bytes as f64)
}

/// macOS keeps few pages empty. The percentage that it can make free is what `memory_pressure` prints.
#[cfg(target_os = "macos")]
fn free_bytes() -> Option<f64> {
    use std::ffi::{c_char, c_int, c_void, CStr};
    extern "C" {
        fn sysctlbyname(
            name: *const c_char,
            old: *mut c_void,
            size: *mut usize,
            new: *mut c_void,
            new_size: usize,
        ) -> c_int;
    }
    let ask = |name: &CStr| {
        let (mut value, mut size) = ([0u8; 8], 8);
        // SAFETY: the name ends in NUL, `size` bytes may be written to `value`, and nothing is set.
        let failure = unsafe {
            sysctlbyname(name.as_ptr(), value.as_mut_ptr().cast(), &mut size, std::ptr::null_mut(), 0)
        };
        Some(u64::from_le_bytes(value) as f64).filter(|&number| failure == 0 && number > 0.0)
    };
    Some(
        ask(c"hw.memsize")?
            * ask(c"kern.memorystatus_level").map_or(1.0, |percent| percent.min(100.0) / 100.0),
    )
}

#[cfg(not(any(windows, target_os = "macos")))]
fn free_bytes() -> Option<f64> {
    None
}
