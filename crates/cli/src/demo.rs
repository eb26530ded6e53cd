//! `hindsight demo`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use hindsight_core::{Engine, Goal, Options, Request, RobotSource, Scene};

use crate::error::Error;
use crate::view;

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../demo/", $name)))),*] };
}

const FILES: [(&str, &str); 5] =
    embedded!["pr2_right_arm.urdf", "pr2_right_arm.srdf", "joint_limits.yaml", "desk_scene.yaml", "desk_request.yaml"];
const TOUR: [&str; 4] = ["above_desk", "in_crate", "beside_desk", "under_desk"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Write the first motion as an animated glTF (.glb)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    /// Leave the robot's, the scene's and the request's files in this new folder, to start your own from
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let scratch;
    let folder = match &arguments.files {
        Some(folder) => fs::create_dir(folder).map(|()| folder.as_path()).map_err(Error::in_file(folder))?,
        None => {
            scratch = tempfile::tempdir().map_err(Error::in_file(&std::env::temp_dir()))?;
            scratch.path()
        }
    };
    let [urdf, srdf, limits, scene, request] = FILES.map(|(name, _)| folder.join(name));
    for (name, text) in FILES {
        fs::write(folder.join(name), text).map_err(Error::in_file(&folder.join(name)))?;
    }
    let robot = RobotSource::urdf_file(urdf).srdf_file(srdf).joint_limits_file(limits).load()?;
    let (scene, mut request) = (Scene::read(&scene, &robot)?, Request::read(&request, &robot)?);
    let engine = Engine::new(robot, Options::default())?;
    let (world, mut to_view) = (engine.world(&scene)?, arguments.view.as_ref());
    writeln!(out, "The PR2's right arm tours a desk twice. Each motion is proved free of collision.\n")?;
    writeln!(out, "{:14}{:>10}{:>10}{:>9}  found by", "to", "plan (us)", "checks", "length")?;
    for place in TOUR.iter().chain(&TOUR) {
        request.goal = Goal::Named((*place).into());
        let plan = engine.plan(&world, &request).map_err(|failure| failure.error)?;
        if let Some(path) = to_view.take() {
            view::write(path, &engine, &scene, &request, Some(&plan))?;
        }
        let (micros, checks) = (plan.report.times.path.as_micros(), plan.report.checks.states);
        let way = if plan.report.recalled {
            "the memory"
        } else if plan.path.len() > 2 {
            "a search"
        } else {
            "a straight line"
        };
        writeln!(out, "{place:14}{micros:10}{checks:10}{:9.2}  {way}", plan.length)?;
        request.start.extend(engine.robot().group(&request.group)?.states[*place].clone());
    }
    Ok(())
}
