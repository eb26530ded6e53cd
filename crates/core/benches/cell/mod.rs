//! The robot and the problems that the benchmarks run on, which `bench/report` names in the environment.

use std::error::Error;
use std::path::PathBuf;

use hindsight_core::{Mesh, Request, Robot, RobotSource, Scene};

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
    problem_in("PROBLEMS", robot, number)
}

/// From the folder that a variable names.
pub fn problem_in(variable: &str, robot: &Robot, number: usize) -> Outcome<(Scene, Request)> {
    let file = |kind: &str| path(variable).map(|folder| folder.join(format!("{kind}{number:04}.yaml")));
    Ok((Scene::read(&file("scene")?, robot)?, Request::read(&file("request")?, robot)?))
}

#[allow(dead_code, reason = "criterion does this for the kernels")]
pub fn percentile(values: &mut [f64], percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent).div_ceil(100) - 1]
}

/// A desk top of twice `side` squared triangles.
#[allow(dead_code, reason = "the kernels have no use for it")]
pub fn rippled_sheet(side: u32) -> Outcome<Mesh> {
    let grid = || (0..=side).flat_map(|i| (0..=side).map(move |j| (i, j)));
    let share = |i: u32| f64::from(i) / f64::from(side) - 0.5;
    let vertex = |(i, j)| [0.7 * share(i), 1.6 * share(j), 0.02 * (40.0 * share(i)).sin() * (90.0 * share(j)).cos()];
    let corners = grid().filter(|&(i, j)| i < side && j < side).map(|(i, j)| i * (side + 1) + j);
    let triangles: Vec<_> =
        corners.flat_map(|at| [[at, at + side + 1, at + 1], [at + 1, at + side + 1, at + side + 2]]).collect();
    Ok(Mesh::new(&grid().map(vertex).collect::<Vec<_>>(), &triangles)?)
}
