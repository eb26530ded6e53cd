//! `hindsight plan`.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::row::{Checks, Row, Times};
use crate::view;

#[derive(clap::Args)]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML
    #[arg(long, value_name = "FILE")]
    scene: PathBuf,
    /// A MoveIt MotionPlanRequest as YAML
    #[arg(long, value_name = "FILE")]
    request: PathBuf,
    /// Print the whole result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the robot, the scene and the motion as an animated glTF (.glb)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    #[command(flatten)]
    flags: PlanningFlags,
}

pub fn run(Arguments { scene, request, json, view, flags }: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let mut viewed = Ok(());
    let planned = flags.engine().and_then(|engine| {
        let (scene, request) = flags.problem(scene, request, &engine)?;
        let outcome = flags.plan(&engine, &engine.world(&scene)?, &request);
        if let Some(path) = view {
            viewed = view::write(path, &engine, &scene, &request, outcome.as_ref().ok());
        }
        Ok(Row::planned(outcome).in_scene(&scene))
    });
    let mut row = planned.unwrap_or_else(Row::refused);
    row.problem = request.display().to_string();
    let written = if *json { row.write_json(out) } else { summarize(&row, out) };
    // A closed pipe must not hide that there is no plan.
    row.error.map_or(viewed.and(written.map_err(Error::from)), |error| Err(error.into()))
}

fn summarize(row: &Row, out: &mut impl Write) -> io::Result<()> {
    let (Some(length), Some(duration)) = (row.length, row.duration()) else { return Ok(()) };
    let Times { scene, path, trajectory } = row.time_us;
    let Checks { states, exact, saved } = row.checks;
    writeln!(out, "solved by {}", row.planner)?;
    writeln!(out, "  motion  {} waypoints, length {length:.3}, {duration:.2} s", row.path.len())?;
    if let Some(clearance) = row.clearance {
        writeln!(out, "  nearest {:.1} mm from an obstacle", clearance * 1e3)?;
    }
    writeln!(out, "  time    scene {scene:.0} us, path {path:.0} us, trajectory {trajectory:.0} us")?;
    writeln!(out, "  checks  {states} states, {exact} exact, {saved} saved by the cache")?;
    if let Some(count) = row.cloud_robot_points {
        writeln!(out, "  cloud   {count} points were taken to be on the robot")?;
    }
    if !row.message.is_empty() {
        writeln!(out, "  note    {}", row.message)?;
    }
    Ok(())
}
