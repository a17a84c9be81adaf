//! A setting of the C library's allocator.

/// The GNU allocator seldom reuses an aligned block that was freed, so each factorisation of a large matrix adds to the peak.
/// Blocks that it maps singly are returned at once.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn return_large_blocks() {
    const LARGE: i32 = 12 << 20;
    // SAFETY: both only set a threshold, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, LARGE);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * LARGE);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn return_large_blocks() {}
