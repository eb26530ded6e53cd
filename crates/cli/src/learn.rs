//! `hindsight learn`.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hindsight_core::{Engine, JointValues, Watch};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{PlanningFlags, seconds};
use crate::cache::describe;
use crate::cells;
use crate::error::Error;
use crate::train::train;

#[derive(clap::Args)]
#[command(mut_arg("cache", |cache| cache.required(true)))]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML, in which the cache's routes are shortened or plrc_star's cells are built
    #[arg(long, value_name = "FILE", required_unless_present = "problems")]
    scene: Option<PathBuf>,
    /// Requests to plan in the scene first, so that the cache has their routes; for plrc_star, to build cells for
    #[arg(long, value_name = "FILE", num_args = 1..)]
    request: Vec<PathBuf>,
    /// The group whose cells plrc_star builds, if no request says so and the robot has several
    #[arg(long, value_name = "NAME", conflicts_with_all = ["request", "problems"])]
    group: Option<String>,
    /// How long to shorten routes or build cells for
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    budget: Duration,
    /// Train the planner instead, on a folder with pairs of sceneN.yaml and requestN.yaml
    #[arg(long, value_name = "DIR", conflicts_with_all = ["scene", "request", "budget"])]
    problems: Option<PathBuf>,
    /// How many plans to train on; the problems take turns, with seeds that count up from --seed
    #[arg(long, value_name = "N", default_value = "200", conflicts_with = "scene")]
    episodes: NonZeroU32,
    #[command(flatten)]
    flags: PlanningFlags,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let engine = arguments.flags.engine()?;
    if let Some(scene) = &arguments.scene {
        let builds_cells = arguments.flags.planner.as_deref() == Some("plrc_star");
        if builds_cells {
            build_cells(&engine, scene, arguments, out)
        } else {
            practise(&engine, scene, arguments, out)
        }?;
    } else if let Some(folder) = &arguments.problems {
        train(&engine, &arguments.flags, folder, arguments.episodes.get(), out)?;
    }
    engine.save_cache()?;
    Ok(describe(&engine.cache_info(), out)?)
}

fn build_cells(engine: &Engine, path: &Path, arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let Arguments { request, group, budget, flags, .. } = arguments;
    let problems = request.iter().map(|request| flags.problem(path, request, engine));
    let mut problems = problems.collect::<Result<Vec<_>, _>>()?;
    if problems.is_empty() {
        let scene = flags.scene(path, engine)?;
        let request = cells::staying(engine, &scene, flags, group.as_deref().unwrap_or_default())?;
        problems.push((scene, request));
    }
    problems.into_iter().try_for_each(|(scene, mut request)| {
        request.time_limit = Some(*budget);
        cells::build(engine, &scene, &request, out)
    })
}

fn practise(engine: &Engine, scene: &Path, arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let Arguments { request, group, budget, flags, .. } = arguments;
    if group.is_some() {
        tracing::warn!("--group is for plrc_star; the routes of every group are shortened");
    }
    let mut world = engine.world(&flags.scene(scene, engine)?)?;
    for path in ProgressBar::new(request.len() as u64).wrap_iter(request.iter()) {
        let (scene, request) = flags.problem(scene, path, engine)?;
        world = engine.world(&scene)?;
        if let Err(failure) = engine.plan(&world, &request) {
            tracing::warn!("{}: {failure}", path.display());
        }
    }
    if engine.cache_info().routes + engine.cache_info().motions == 0 {
        return Err(Error::NoRoutes);
    }
    let (began, bar) = (Instant::now(), ProgressBar::new(budget.as_millis() as u64));
    bar.set_style(
        ProgressStyle::with_template("shortening {wide_bar} {percent}%").unwrap_or(ProgressStyle::default_bar()),
    );
    let progress = |_: &_| bar.set_position(began.elapsed().as_millis() as u64);
    let mut watch = Watch::default();
    watch.progress = Some(&progress);
    let learned = engine.learn(&world, &JointValues::new(), *budget, watch)?;
    bar.finish_and_clear();
    writeln!(out, "made {} attempts in {:.1} s", learned.attempts, began.elapsed().as_secs_f64())?;
    writeln!(out, "  shortened  {} times, by {:.2} in all", learned.improvements, learned.length_saved)?;
    writeln!(out, "  faster     by {:.2} s in all", learned.seconds_saved)?;
    Ok(())
}
