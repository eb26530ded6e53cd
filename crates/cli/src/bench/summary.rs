//! The table that `hindsight bench` prints.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{Contender, Run};

type Measure = (&'static str, fn(&Run) -> Option<f64>);

const MEASURES: [Measure; 8] = [
    ("scene (us)", |run| Some(run.row.time_us.scene)),
    ("path (us)", |run| Some(run.row.time_us.path)),
    ("trajectory (us)", |run| Some(run.row.time_us.trajectory)),
    ("length", |run| run.row.length),
    ("motion (s)", |run| run.duration),
    ("states checked", |run| Some(run.row.checks.states as f64)),
    ("exact checks", |run| Some(run.row.checks.exact as f64)),
    ("anytime cost", |run| run.row.improvements.last().map(|last| last.cost)),
];

/// One planner gets its percentiles, and several get their medians side by side.
pub fn write(contenders: &[Contender<'_>], out: &mut impl Write) -> io::Result<()> {
    for contender in contenders {
        write_outcomes(contender, out)?;
    }
    let (corner, columns): (_, Vec<_>) = match contenders {
        [only] => ("", [("median", 50), ("p95", 95), ("max", 100)].map(|(title, at)| (title, only, at)).into()),
        _ => ("median", contenders.iter().map(|one| (one.planner.unwrap_or_default(), one, 50)).collect()),
    };
    let width = columns.iter().map(|column| column.0.len() + 2).fold(12, usize::max);
    let line = |name: &str, cells: Vec<String>| {
        cells.iter().fold(format!("{name:16}"), |line, cell| line + &format!(" {cell:>0$}", width - 1))
    };
    let mut header = Some(line(corner, columns.iter().map(|column| column.0.to_owned()).collect()));
    for (name, measure) in MEASURES {
        let values: Vec<_> = columns.iter().map(|&(_, one, percent)| percentile(&one.runs, measure, percent)).collect();
        if values.iter().any(Option::is_some) {
            header.take().map_or(Ok(()), |header| writeln!(out, "\n{header}"))?;
            let cells = values.iter().map(|value| value.map_or("-".into(), |value| format!("{value:.2}")));
            writeln!(out, "{}", line(name, cells.collect()))?;
        }
    }
    Ok(())
}

fn write_outcomes(Contender { planner, runs }: &Contender<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut failures = BTreeMap::<_, Vec<_>>::new();
    for Run { row, .. } in runs.iter().filter(|run| run.duration.is_none()) {
        failures.entry(row.status).or_default().push(row);
    }
    let solved = runs.len() - failures.values().map(Vec::len).sum::<usize>();
    writeln!(out, "{}solved {solved} of {}", planner.map_or(String::new(), |name| format!("{name} ")), runs.len())?;
    failures.iter().try_for_each(|(status, rows)| {
        writeln!(out, "  {} {status}, first {}: {}", rows.len(), rows[0].problem, rows[0].message)
    })
}

/// Over the solved runs.
fn percentile(runs: &[Run], measure: fn(&Run) -> Option<f64>, percent: usize) -> Option<f64> {
    let mut values: Vec<f64> = runs.iter().filter(|run| run.duration.is_some()).filter_map(measure).collect();
    values.sort_by(f64::total_cmp);
    Some(values[(values.len() * percent).div_ceil(100).checked_sub(1)?])
}
