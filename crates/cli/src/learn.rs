//! `hindsight learn`.

use std::io::Write;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hindsight_core::{Engine, JointValues, Scene, Watch};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{PlanningFlags, seconds};
use crate::cache::describe;
use crate::error::Error;
use crate::train::train;

#[derive(clap::Args)]
#[command(mut_arg("cache", |cache| cache.required(true)))]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML, in which the cache's routes are shortened
    #[arg(long, value_name = "FILE", required_unless_present = "problems")]
    scene: Option<PathBuf>,
    /// Requests to plan in the scene first, so that the cache has their routes
    #[arg(long, value_name = "FILE", num_args = 1..)]
    request: Vec<PathBuf>,
    /// How long to shorten routes for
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
        practise(&engine, scene, arguments, out)?;
    } else if let Some(folder) = &arguments.problems {
        train(&engine, &arguments.flags, folder, arguments.episodes.get(), out)?;
    }
    engine.save_cache()?;
    Ok(describe(&engine.cache_info(), out)?)
}

fn practise(engine: &Engine, scene: &Path, arguments: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let Arguments { request, budget, flags, .. } = arguments;
    let world = engine.world(&Scene::read(scene, engine.robot())?)?;
    for path in ProgressBar::new(request.len() as u64).wrap_iter(request.iter()) {
        if let Err(failure) = engine.plan(&world, &flags.request(path, engine.robot())?) {
            tracing::warn!("{}: {failure}", path.display());
        }
    }
    if engine.cache_info().routes == 0 {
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
    Ok(())
}
