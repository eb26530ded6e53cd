//! `hindsight bench`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use crate::arguments::PlanningFlags;
use crate::error::Error;
use crate::plan::solve;
use crate::row::Row;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder with pairs of sceneN.yaml and requestN.yaml, at any depth
    #[arg(long, value_name = "DIR")]
    problems: PathBuf,
    /// Take only every Nth problem, starting with the first
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// Write one JSON object a problem to this file
    #[arg(long, value_name = "FILE")]
    jsonl: Option<PathBuf>,
    #[command(flatten)]
    flags: PlanningFlags,
}

/// Ordered by the scene's path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Problem {
    scene: PathBuf,
    request: PathBuf,
    name: String,
}

pub fn run(Arguments { problems: folder, every, jsonl, flags }: &Arguments, out: &mut impl Write) -> Result<(), Error> {
    let mut problems = find_problems(folder, "")?;
    if problems.is_empty() {
        return Err(Error::NoProblems(folder.clone()));
    }
    problems.sort();
    let engine = flags.engine()?;
    let mut jsonl = match jsonl {
        Some(path) => Some((File::create(path).map_err(Error::in_file(path))?, path)),
        None => None,
    };
    let mut summary = Summary::default();
    let problems = problems.into_iter().step_by(every.get());
    for Problem { scene, request, name } in ProgressBar::new(problems.len() as u64).wrap_iter(problems) {
        let row = Row { problem: name, ..solve(&engine, flags, &scene, &request).unwrap_or_else(Row::refused) };
        if let Some((file, path)) = &mut jsonl {
            row.write_json(file).map_err(Error::in_file(path))?;
        }
        summary.add(&row);
    }
    Ok(summary.write(out)?)
}

fn find_problems(folder: &Path, prefix: &str) -> Result<Vec<Problem>, Error> {
    let mut problems = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::in_file(folder))? {
        let entry = entry.map_err(Error::in_file(folder))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        // Links to folders are not followed, since they can loop.
        if entry.file_type().map_err(Error::in_file(folder))?.is_dir() {
            problems.extend(find_problems(&entry.path(), &format!("{prefix}{name}/"))?);
        } else if let Some(number) = name.strip_prefix("scene").and_then(|rest| rest.strip_suffix(".yaml")) {
            let request = folder.join(format!("request{number}.yaml"));
            problems.push(Problem { scene: entry.path(), request, name: format!("{prefix}{number}") });
        }
    }
    Ok(problems)
}

const MEASURES: [&str; 6] = ["scene (us)", "path (us)", "trajectory (us)", "length", "motion (s)", "states checked"];

#[derive(Default)]
struct Summary {
    /// For each cause, a count and the first example.
    failures: BTreeMap<&'static str, (usize, String)>,
    solved: Vec<[f64; MEASURES.len()]>,
}

impl Summary {
    fn add(&mut self, row: &Row) {
        if let (Some(length), Some(duration)) = (row.length, row.duration()) {
            let times = row.time_us;
            self.solved.push([times.scene, times.path, times.trajectory, length, duration, row.checks.states as f64]);
        } else {
            self.failures.entry(row.status).or_insert_with(|| (0, format!("{}: {}", row.problem, row.message))).0 += 1;
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let failed: usize = self.failures.values().map(|(count, _)| count).sum();
        writeln!(out, "solved {} of {}", self.solved.len(), self.solved.len() + failed)?;
        for (status, (count, example)) in &self.failures {
            writeln!(out, "  {count} {status}, first {example}")?;
        }
        if self.solved.is_empty() {
            return Ok(());
        }
        writeln!(out, "\n{:16}{:>12}{:>12}{:>12}", "", "median", "p95", "max")?;
        for (column, measure) in MEASURES.iter().enumerate() {
            let mut values: Vec<f64> = self.solved.iter().map(|row| row[column]).collect();
            values.sort_by(f64::total_cmp);
            let [median, p95, max] = [50, 95, 100].map(|percent| values[(values.len() * percent).div_ceil(100) - 1]);
            writeln!(out, "{measure:16}{median:12.2}{p95:12.2}{max:12.2}")?;
        }
        Ok(())
    }
}
