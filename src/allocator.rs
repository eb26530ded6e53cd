//! Gives freed memory back to the system.
//!
//! glibc has a heap for every few threads, and each keeps the most that it ever held. Goals move between threads, so
//! left alone the heaps would go on growing for hours after the memory in use has stopped.

use std::thread;
use std::time::Duration;

const PERIOD: Duration = Duration::from_secs(10);

#[expect(unsafe_code, reason = "the standard library has no such call, and it takes no pointer")]
unsafe extern "C" {
    safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
}

/// Goes on until the process ends.
pub fn trim_periodically() {
    thread::spawn(|| {
        loop {
            thread::sleep(PERIOD);
            malloc_trim(0);
        }
    });
}
