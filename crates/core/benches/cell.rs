//! The robot and the problems that the benchmarks run on, which `bench/report` names in the environment.

use std::error::Error;
use std::path::PathBuf;

use hindsight_core::{Request, Robot, RobotSource, Scene};

pub type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// The one that the command line uses.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn path(name: &str) -> Outcome<PathBuf> {
    Ok(std::env::var_os(name).ok_or_else(|| format!("{name} is not set; run this through bench/report"))?.into())
}

pub fn robot() -> Outcome<Robot> {
    Ok(RobotSource::urdf_file(path("URDF")?).srdf_file(path("SRDF")?).package_path(path("PACKAGE_PATH")?).load()?)
}

pub fn problem(robot: &Robot, number: usize) -> Outcome<(Scene, Request)> {
    let file = |kind: &str| path("PROBLEMS").map(|folder| folder.join(format!("{kind}{number:04}.yaml")));
    Ok((Scene::read(&file("scene")?, robot)?, Request::read(&file("request")?, robot)?))
}

#[allow(dead_code, reason = "criterion does this for the kernels")]
pub fn percentile(values: &mut [f64], percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent).div_ceil(100) - 1]
}
