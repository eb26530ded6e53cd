//! `hindsight plan`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use hindsight_core::{Engine, Watch};

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::row::{Checks, Row, Times};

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
    #[command(flatten)]
    flags: PlanningFlags,
}

pub fn run(Arguments { scene, request, json, flags }: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let mut row = flags.engine().and_then(|engine| solve(&engine, flags, scene, request)).unwrap_or_else(Row::refused);
    row.problem = request.display().to_string();
    let written = if *json { row.write_json(out) } else { summarize(&row, out) };
    // A closed pipe must not hide that there is no plan.
    row.error.map_or(written.map_err(Error::from), |error| Err(error.into()))
}

/// Reads and plans one problem. Only files that cannot be used are an error; a failed request has a row.
pub fn solve(
    engine: &Engine,
    flags: &PlanningFlags,
    scene: &Path,
    request: &Path,
) -> Result<Row, hindsight_core::Error> {
    let (scene, request) = flags.problem(scene, request, engine)?;
    let mut watch = Watch::default();
    watch.graph_edges = flags.graph;
    Ok(Row::planned(engine.plan_watched(&engine.world(&scene)?, &request, watch)))
}

fn summarize(row: &Row, out: &mut impl Write) -> io::Result<()> {
    let (Some(length), Some(duration)) = (row.length, row.duration()) else { return Ok(()) };
    let Times { scene, path, trajectory } = row.time_us;
    let Checks { states, exact, saved } = row.checks;
    writeln!(out, "solved by {}", row.planner)?;
    writeln!(out, "  motion  {} waypoints, length {length:.3}, {duration:.2} s", row.path.len())?;
    writeln!(out, "  time    scene {scene:.0} us, path {path:.0} us, trajectory {trajectory:.0} us")?;
    writeln!(out, "  checks  {states} states, {exact} exact, {saved} saved by the cache")?;
    if !row.message.is_empty() {
        writeln!(out, "  note    {}", row.message)?;
    }
    Ok(())
}
