//! OMPL's benchmark log, which `ompl_benchmark_statistics` turns into a database for Planner Arena.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Contender, Run};
use crate::arguments::PlanningFlags;

/// OMPL's own statuses, in its order.
const STATUSES: &str = "status|Unknown status|Invalid start|Invalid goal|Unrecognized goal type|Timeout|\
                        Approximate solution|Exact solution|Crash|Unknown status";

type Property = (&'static str, fn(&Run) -> Option<String>);

/// The parser puts these names into SQL as they are, so none may come from a user's file.
const PROPERTIES: [Property; 10] = [
    ("problem VARCHAR(512)", |run| Some(word(&run.row.problem))),
    ("seed INTEGER", |run| Some(run.seed.to_string())),
    ("solved BOOLEAN", |run| Some(u8::from(run.duration.is_some()).to_string())),
    ("status ENUM", |run| Some(status(run.row.status).to_string())),
    ("time REAL", |run| Some((run.row.time_us.path / 1e6).to_string())),
    ("solution length REAL", |run| Some(run.row.length?.to_string())),
    ("best cost REAL", |run| Some(run.row.improvements.last()?.cost.to_string())),
    ("motion duration REAL", |run| Some(run.duration?.to_string())),
    ("states checked INTEGER", |run| Some(run.row.checks.states.to_string())),
    ("exact checks INTEGER", |run| Some(run.row.checks.exact.to_string())),
];

/// Planner Arena averages the runs at equal times, so each run's best cost is given this often in a time limit.
const PROGRESS_POINTS: u32 = 100;

pub struct Experiment<'a> {
    pub folder: &'a Path,
    pub began: SystemTime,
    pub flags: &'a PlanningFlags,
    pub contenders: &'a [Contender<'a>],
}

impl Experiment<'_> {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let runs = &self.contenders[0].runs;
        let name = self.folder.canonicalize()?.file_name().map_or("root".into(), |name| word(&name.to_string_lossy()));
        let host = std::fs::read_to_string("/etc/hostname").ok().filter(|host| !host.trim().is_empty());
        let time_limit = runs.iter().map(|run| run.time_limit).max().unwrap_or_default().as_secs_f64();
        writeln!(out, "Hindsight version {}\nExperiment {name}", env!("CARGO_PKG_VERSION"))?;
        writeln!(out, "0 experiment properties\nRunning on {}", word(host.as_deref().unwrap_or("unknown").trim()))?;
        writeln!(out, "Starting at {}", date(self.began.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()))?;
        let command: Vec<_> = std::env::args_os().skip(1).map(|part| word(&part.to_string_lossy())).collect();
        writeln!(out, "<<<|\nhindsight {}\n|>>>", command.join(" "))?;
        writeln!(out, "{} is the random seed\n{time_limit} seconds per run\n0 MB per run", self.flags.seed)?;
        writeln!(out, "{} runs per planner", runs.len())?;
        writeln!(out, "{} seconds spent to collect the data", self.began.elapsed().unwrap_or_default().as_secs_f64())?;
        writeln!(out, "1 enum type\n{STATUSES}\n{} planners", self.contenders.len())?;
        self.contenders.iter().try_for_each(|contender| self.write_planner(&contender.runs, time_limit, out))
    }

    fn write_planner(&self, runs: &[Run], time_limit: f64, out: &mut impl Write) -> io::Result<()> {
        // Requests may each name their own planner.
        let names: BTreeSet<_> = runs.iter().map(|run| &*run.row.planner).filter(|name| !name.is_empty()).collect();
        let is_own = |(key, _): &&(String, f64)| key.split_once('.').is_some_and(|(name, _)| names.contains(name));
        let settings: Vec<_> = self.flags.set.iter().filter(is_own).collect();
        let name = if names.is_empty() { "none".into() } else { Vec::from_iter(names).join("+") };
        writeln!(out, "{name}\n{} common properties", settings.len())?;
        settings.iter().try_for_each(|(key, value)| writeln!(out, "{key} = {value}"))?;
        writeln!(out, "{} properties for each run", PROPERTIES.len())?;
        PROPERTIES.iter().try_for_each(|(name, _)| writeln!(out, "{name}"))?;
        writeln!(out, "{} runs", runs.len())?;
        for run in runs {
            writeln!(out, "{}", PROPERTIES.map(|(_, value)| value(run).unwrap_or_default() + "; ").concat())?;
        }
        if runs.iter().any(|run| !run.row.improvements.is_empty()) {
            writeln!(out, "2 progress properties for each run\nbest cost REAL\ntime REAL\n{} runs", runs.len())?;
            for run in runs {
                for time in (1..=PROGRESS_POINTS).map(|at| time_limit * f64::from(at) / f64::from(PROGRESS_POINTS)) {
                    let best = run.row.improvements.iter().rfind(|found| found.time_us <= time * 1e6);
                    write!(out, "{},{time},;", best.map_or(f64::INFINITY, |best| best.cost))?;
                }
                writeln!(out)?;
            }
        }
        writeln!(out, ".")
    }
}

fn status(name: &str) -> u8 {
    match name {
        "start_in_collision" => 1,
        "goal_in_collision" => 2,
        "timed_out" => 4,
        "solved" => 6,
        _ => 0,
    }
}

/// The format has no quoting, so whatever could end a field or a line is written as in a URL.
fn word(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-./=,+".contains(&byte);
    text.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}

/// The date and time in UTC, some seconds after 1970 began.
fn date(seconds: u64) -> String {
    let (mut year, mut month, mut day) = (1970, 0, seconds / 86_400);
    loop {
        let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        let days = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        let Some(later) = day.checked_sub(days) else { break };
        (year, month, day) = (year + (month + 1) / 12, (month + 1) % 12, later);
    }
    let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
    format!("{year}-{:02}-{:02} {hour:02}:{minute:02}:{second:02}", month + 1, day + 1)
}
