#![allow(dead_code, unused_macros)]
macro_rules! tune {
    ($n:literal, $d:expr) => {{
        static V: std::sync::OnceLock<f32> = std::sync::OnceLock::new();
        *V.get_or_init(|| std::env::var($n).map_or($d, |v| v.parse().unwrap()))
    }};
}
macro_rules! stat {
    ($i:expr, $v:expr) => {
        $crate::STATS.with(|s| s[$i].set(s[$i].get() + $v as u64))
    };
}
thread_local! { pub static STATS: [std::cell::Cell<u64>; 12] = Default::default(); pub static PAIRS: std::cell::RefCell<std::collections::BTreeMap<String, u64>> = Default::default(); }
pub fn take_stats() -> String {
    STATS.with(|s| format!("{:?}", s.iter().map(|c| c.take()).collect::<Vec<_>>()))
}
