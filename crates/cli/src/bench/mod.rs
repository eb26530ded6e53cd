//! `hindsight bench`.

mod ompl_log;
pub mod problems;
mod summary;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use clap::builder::PossibleValuesParser;
use hindsight_core::{Engine, Options, planners};
use indicatif::ProgressBar;

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::row::Row;
use ompl_log::Experiment;
use problems::Problem;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder with pairs of sceneN.yaml and requestN.yaml, at any depth
    #[arg(long, value_name = "DIR")]
    problems: PathBuf,
    /// Take only every Nth problem, starting with the first
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// Run these planners in turn and print them side by side; they share a memory only with --cache
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with = "planner", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(planners().iter().map(|planner| planner.name)))]
    compare: Vec<String>,
    /// Plan each problem N times, with seeds that count up from --seed
    #[arg(long, value_name = "N", default_value = "1")]
    repeat: NonZeroU32,
    /// Write one JSON object a run to this file
    #[arg(long, value_name = "FILE")]
    jsonl: Option<PathBuf>,
    /// Write OMPL's benchmark log, for Planner Arena, to this file
    #[arg(long, value_name = "FILE")]
    ompl_log: Option<PathBuf>,
    #[command(flatten)]
    flags: PlanningFlags,
}

/// A column of the comparison.
struct Contender<'a> {
    /// `None` leaves the choice to `--planner` and the requests.
    planner: Option<&'a str>,
    runs: Vec<Run>,
}

struct Run {
    /// Without its motion and its graph.
    row: Row,
    seed: u64,
    /// The seconds that the motion takes.
    duration: Option<f64>,
    time_limit: Duration,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let Arguments { problems: folder, every, compare, repeat, jsonl, ompl_log, flags } = arguments;
    let problems: Vec<_> = problems::below(folder)?.into_iter().step_by(every.get()).collect();
    let named = compare.iter().map(|name| Some(name.as_str())).chain(compare.is_empty().then_some(None));
    let mut contenders: Vec<_> = named.map(|planner| Contender { planner, runs: Vec::new() }).collect();
    let mut engines = vec![flags.engine()?];
    // A store has one writer. Without one, no planner learns from another's checks.
    while engines.len() < contenders.len() && engines[0].cache_info().directory.is_none() {
        engines.push(flags.engine()?);
    }
    let (mut jsonl, ompl_log, began) = (create(jsonl.as_deref())?, create(ompl_log.as_deref())?, SystemTime::now());
    let progress = ProgressBar::new(u64::from(repeat.get()) * (problems.len() * contenders.len()) as u64);
    for seed in (0..repeat.get()).map(|round| flags.seed.wrapping_add(round.into())) {
        for problem in &problems {
            for (contender, engine) in contenders.iter_mut().zip(engines.iter().cycle()) {
                let mut run = solve(engine, flags, problem, contender.planner, seed);
                if let Some((file, path)) = &mut jsonl {
                    run.row.write_json(file).map_err(Error::in_file(path))?;
                }
                (run.row.joint_names, run.row.path, run.row.trajectory, run.row.graph) = Default::default();
                contender.runs.push(run);
                progress.inc(1);
            }
        }
    }
    progress.finish_and_clear();
    if let Some((file, path)) = ompl_log {
        let (experiment, mut file) =
            (Experiment { folder, began, flags, contenders: &contenders }, BufWriter::new(file));
        experiment.write(&mut file).and_then(|()| file.flush()).map_err(Error::in_file(path))?;
    }
    Ok(summary::write(&contenders, out)?)
}

fn create(path: Option<&Path>) -> Result<Option<(File, &Path)>, Error> {
    path.map(|path| Ok((File::create(path).map_err(Error::in_file(path))?, path))).transpose()
}

/// A problem that fails or cannot be read is a run too.
fn solve(engine: &Engine, flags: &PlanningFlags, problem: &Problem, planner: Option<&str>, seed: u64) -> Run {
    let mut time_limit = flags.time_limit.unwrap_or(Options::default().time_limit);
    let planned = flags.problem(&problem.scene, &problem.request, engine).and_then(|(scene, mut request)| {
        request.planner = planner.map_or(request.planner, str::to_owned);
        request.seed = Some(seed);
        time_limit = request.time_limit.unwrap_or(time_limit);
        Ok(Row::planned(flags.plan(engine, &engine.world(&scene)?, &request)).in_scene(&scene))
    });
    let mut row = Row { problem: problem.name.clone(), ..planned.unwrap_or_else(Row::refused) };
    row.planner = planner.map_or(row.planner, str::to_owned);
    Run { seed, duration: row.duration(), time_limit, row }
}
