//! `hindsight guard`, and the running trajectory that it and `plan` take over from.

use std::io::Write;
use std::path::{Path, PathBuf};

use hindsight_core::{Guarded, JointValues, Running, Trajectory};
use serde::Deserialize;

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::plan::report;
use crate::row::{self, Row};

#[derive(clap::Args)]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML: the scene as it is now
    #[arg(long, value_name = "FILE")]
    scene: PathBuf,
    /// The plan that the robot is following, as `plan --json` printed it
    #[arg(long, value_name = "FILE")]
    running: PathBuf,
    /// The time on it at which another motion would take over
    #[arg(long, value_name = "SECONDS")]
    at: f64,
    /// A MoveIt MotionPlanRequest to plan anew for if the rest is blocked; without it the robot stops
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// Print the whole result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: PlanningFlags,
}

/// The joints' names and the trajectory of a plan that was printed as JSON.
pub fn read_running(path: &Path) -> Result<(Vec<String>, Trajectory), Error> {
    #[derive(Deserialize)]
    struct Printed {
        joint_names: Vec<String>,
        trajectory: row::Trajectory,
    }
    let text = std::fs::read_to_string(path).map_err(Error::in_file(path))?;
    let advised =
        |error| std::io::Error::other(format!("{error}; give what `hindsight plan --json` printed for a plan"));
    let printed: Printed =
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(advised).map_err(Error::in_file(path))?;
    Ok((printed.joint_names, printed.trajectory.into()))
}

pub fn run(
    Arguments { scene, running: path, at, request, json, flags }: &Arguments,
    out: &mut impl Write,
) -> Result<(), Error> {
    let (engine, (names, trajectory)) = (flags.engine()?, read_running(path)?);
    let (scene, request) = match request {
        Some(request) => flags.problem(scene, request, &engine).map(|(scene, request)| (scene, Some(request)))?,
        None => (flags.scene(scene, &engine)?, None),
    };
    let state = request.as_ref().map_or_else(JointValues::new, |request| request.start.clone());
    let running = Running::new(&names, &trajectory, *at)?;
    let (verdict, contact, row) = match engine.guard(&engine.world(&scene)?, &state, running, request.as_ref())? {
        Guarded::Replanned(contact, plan) => ("replanned", Some(contact), Row::planned(Ok(*plan))),
        Guarded::Braking(contact, plan) => ("braking", Some(contact), Row::planned(Ok(*plan))),
        Guarded::Unavoidable(contact, failure) => ("unavoidable", Some(contact), Row::planned(Err(failure))),
        _ => ("clear", None, Row { status: "clear", ..Row::default() }),
    };
    if !json {
        writeln!(
            out,
            "{verdict}{}",
            contact.as_ref().map_or(String::new(), |contact| format!(": further on, {contact}"))
        )?;
    }
    let (problem, blocked_by) = (path.display().to_string(), contact.map(|contact| contact.other));
    report(Row { problem, guard: Some(verdict), blocked_by, ..row }, *json, Ok(()), out)
}
