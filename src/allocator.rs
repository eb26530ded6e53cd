//! Gives freed memory back to the system.
//!
//! glibc has a heap for every few threads, and each keeps the most that it ever held. Goals move between threads, so
//! left alone the heaps would go on growing long after the memory in use has stopped.

use std::thread;
use std::time::Duration;

const PERIOD: Duration = Duration::from_secs(10);

#[expect(unsafe_code, reason = "the standard library has no such call, and it takes no pointer")]
unsafe extern "C" {
    safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
}

/// Goes on until the process ends.
pub fn trim_periodically() {
    trim_every(PERIOD);
}

fn trim_every(period: Duration) {
    thread::spawn(move || {
        loop {
            thread::sleep(period);
            malloc_trim(0);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resident_megabytes() -> usize {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
        line.split_whitespace().next().unwrap().parse::<usize>().unwrap() / 1024
    }

    #[test]
    fn memory_that_is_freed_between_live_blocks_goes_back() {
        // They are the size of a result, and 60 MB in all.
        let blocks: Vec<_> = (0..3000).map(|_| vec![1_u8; 20_000]).collect();
        let kept: Vec<_> = blocks.into_iter().step_by(100).collect();
        let before = resident_megabytes();
        trim_every(Duration::from_millis(10));
        let has_fallen = |_| {
            thread::sleep(Duration::from_millis(10));
            resident_megabytes() + 40 < before
        };
        assert!((0..6000).any(has_fallen), "{before} MB");
        assert!(kept.iter().flatten().all(|&byte| byte == 1));
    }
}
