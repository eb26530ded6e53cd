//! `hindsight learn`.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use hindsight_core::{JointValues, Scene, Watch};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{PlanningFlags, seconds};
use crate::cache::describe;
use crate::error::Error;

#[derive(clap::Args)]
#[command(mut_arg("cache", |cache| cache.required(true)))]
pub struct Arguments {
    /// A MoveIt PlanningScene as YAML
    #[arg(long, value_name = "FILE")]
    scene: PathBuf,
    /// Requests to plan in the scene first, so that the cache has their routes
    #[arg(long, value_name = "FILE", num_args = 1..)]
    request: Vec<PathBuf>,
    /// How long to shorten routes for
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    budget: Duration,
    #[command(flatten)]
    flags: PlanningFlags,
}

pub fn run(Arguments { scene, request, budget, flags }: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let engine = flags.engine()?;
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
    engine.save_cache()?;
    writeln!(out, "made {} attempts in {:.1} s", learned.attempts, began.elapsed().as_secs_f64())?;
    writeln!(out, "  shortened  {} times, by {:.2} in all", learned.improvements, learned.length_saved)?;
    Ok(describe(&engine.cache_info(), out)?)
}
