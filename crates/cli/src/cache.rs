//! `hindsight cache`.

use std::io::{self, Write};
use std::path::PathBuf;

use hindsight_core::{Cache, CacheInfo, Engine, Options};

use crate::arguments::RobotFlags;
use crate::error::Error;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Show what a cache holds
    Info(Store),
    /// Forget all that a cache holds
    Clear(Store),
    /// Add what other caches of the same robot hold; they are only read
    Merge {
        /// The folders of the other caches
        #[arg(required = true, value_name = "FROM")]
        others: Vec<PathBuf>,
        #[command(flatten)]
        store: Store,
    },
}

#[derive(clap::Args)]
pub struct Store {
    /// The cache's folder
    #[arg(long, value_name = "DIR")]
    cache: PathBuf,
    #[command(flatten)]
    robot: RobotFlags,
}

impl Store {
    fn engine(&self, cache: Cache) -> Result<Engine, Error> {
        let mut options = Options::default();
        options.cache = cache;
        Ok(Engine::new(self.robot.load()?, options)?)
    }

    fn open(&self) -> Result<Engine, Error> {
        self.engine(Cache::Directory(self.cache.clone()))
    }
}

pub fn run(action: &Action, out: &mut impl Write) -> Result<(), Error> {
    let (engine, store) = match action {
        // A copy in memory is looked at, so that a running node keeps its cache and nothing is changed.
        Action::Info(store) => (store.engine(Cache::InMemory)?, store),
        Action::Clear(store) | Action::Merge { store, .. } => (store.open()?, store),
    };
    match action {
        Action::Info(_) => engine.merge_cache(&store.cache)?,
        Action::Clear(_) => engine.clear_cache()?,
        Action::Merge { others, .. } => others.iter().try_for_each(|other| engine.merge_cache(other))?,
    }
    writeln!(out, "cache {}", store.cache.display())?;
    Ok(describe(&engine.cache_info(), out)?)
}

pub fn describe(info: &CacheInfo, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "  instances  {} free, {} colliding", info.free_instances, info.colliding_instances)?;
    writeln!(out, "  roadmap    {} routes, {} edges", info.routes, info.roadmap_edges)?;
    writeln!(out, "  motions    {}", info.motions)?;
    writeln!(out, "  models     {}", info.models)
}
