//! `hindsight learn --problems`.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use hindsight_core::Engine;
use indicatif::ProgressBar;

use crate::arguments::PlanningFlags;
use crate::bench::problems;
use crate::error::Error;

/// Plans a folder's problems in turn, which is all that a planner needs to learn. It fails if none is solved.
pub fn train(
    engine: &Engine,
    flags: &PlanningFlags,
    folder: &Path,
    episodes: u32,
    out: &mut impl Write,
) -> Result<(), Error> {
    let (problems, began, bar) = (problems::below(folder)?, Instant::now(), ProgressBar::new(episodes.into()));
    let (mut checks, mut last) = (Vec::new(), Err(Error::NoProblems(folder.into())));
    for (episode, problem) in bar.wrap_iter((0..u64::from(episodes)).zip(problems.iter().cycle())) {
        let (scene, mut request) = flags.problem(&problem.scene, &problem.request, engine)?;
        request.seed = Some(flags.seed.wrapping_add(episode));
        match engine.plan(&engine.world(&scene)?, &request) {
            Ok(plan) => {
                checks.push(plan.report.checks.states);
                last = Ok(plan.report);
            }
            Err(failure) => {
                if episode < problems.len() as u64 {
                    tracing::warn!("{}: {failure}", problem.request.display());
                }
                last = last.or(Err(failure.error.into()));
            }
        }
    }
    bar.finish_and_clear();
    let (last, solved, seconds) = (last?, checks.len(), began.elapsed().as_secs_f64());
    writeln!(out, "{} solved {solved} of {episodes} in {seconds:.1} s", last.planner)?;
    let part = solved.div_ceil(10);
    let [before, after] = [0, solved - part].map(|from| *checks[from..][..part].select_nth_unstable(part / 2).1);
    writeln!(out, "  checks     a median of {before} in the first tenth, and {after} in the last")?;
    Ok(last.figures.iter().try_for_each(|(name, value)| writeln!(out, "  {name:10} {}", *value as f32))?)
}
