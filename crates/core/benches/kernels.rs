//! Kinematics, a state check, an edge check and certification, at each SIMD width.

mod cell;

use std::time::Duration;

use criterion::{Criterion, Throughput};
use hindsight_core::measure::{Kernel, time_kernels};

fn main() -> cell::Outcome {
    let robot = cell::robot()?;
    let (scene, request) = cell::problem(&robot, 1)?;
    let brief = Criterion::default().warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    let mut criterion = brief.nresamples(2000).configure_from_args();
    let mut group = criterion.benchmark_group("checker");
    time_kernels(&robot, &scene, &request, |Kernel { name, items, run }| {
        group.throughput(Throughput::Elements(items)).bench_function(name, |bencher| bencher.iter(&mut *run));
    })?;
    group.finish();
    Ok(())
}
