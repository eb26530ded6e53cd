//! `hindsight plan`.

use std::io::{self, Write};
use std::path::PathBuf;

use hindsight_core::{Running, Watch};

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::guard::read_running;
use crate::row::{Checks, Row, Times};
use crate::view;

#[derive(clap::Args)]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML
    #[arg(long, value_name = "FILE")]
    scene: PathBuf,
    /// A MoveIt MotionPlanRequest or MotionSequenceRequest as YAML
    #[arg(long, value_name = "FILE")]
    request: PathBuf,
    /// Take over from the plan that the robot is following, as `plan --json` printed it
    #[arg(long, value_name = "FILE", requires = "at")]
    running: Option<PathBuf>,
    /// The time on that plan at which to take over
    #[arg(long, value_name = "SECONDS", requires = "running")]
    at: Option<f64>,
    /// Print the whole result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the robot, the scene and the motion as an animated glTF (.glb)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    #[command(flatten)]
    flags: PlanningFlags,
}

pub fn run(
    Arguments { scene, request, running, at, json, view, flags }: &Arguments,
    out: &mut impl Write,
) -> Result<(), Error> {
    let (running, mut viewed) = (running.as_deref().map(read_running).transpose()?, Ok(()));
    let planned = flags.engine().and_then(|engine| {
        let (scene, mut items) = flags.sequence(scene, request, &engine)?;
        if let Some(((names, trajectory), at)) = running.as_ref().zip(*at) {
            items[0].request = Running::new(names, trajectory, at)?.start(items[0].request.clone())?;
        }
        let (world, request) = (engine.world(&scene)?, &items[0].request);
        let outcome = match &items[..] {
            [only] if only.blend_radius == 0.0 => flags.plan(&engine, &world, request),
            _ => engine.plan_sequence(&world, &items, Watch::default()),
        };
        if let Some(path) = view {
            viewed = view::write(path, &engine, &scene, request, outcome.as_ref().ok());
        }
        Ok(Row::planned(outcome).in_scene(&scene))
    });
    report(Row { problem: request.display().to_string(), ..planned.unwrap_or_else(Row::refused) }, *json, viewed, out)
}

pub fn report(row: Row, json: bool, viewed: Result<(), Error>, out: &mut impl Write) -> Result<(), Error> {
    let written = if json { row.write_json(out) } else { summarize(&row, out) };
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
