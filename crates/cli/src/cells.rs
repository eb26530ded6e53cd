//! `hindsight learn --planner plrc_star`.

use std::io::Write;
use std::time::Instant;

use hindsight_core::{Cells, Engine, Goal, Joint, JointValues, Request, Scene};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::PlanningFlags;
use crate::error::Error;

/// A request that stays where the scene has the group, or else as near to 0 as it can be.
pub fn staying(engine: &Engine, scene: &Scene, flags: &PlanningFlags, group: &str) -> Result<Request, Error> {
    let mut request = flags.overrule(Request::new(group, JointValues::new(), Goal::Joints(JointValues::new())));
    let robot = engine.robot();
    let position = |name: &String| {
        let rest = robot.joints().iter().find(|joint| joint.name == *name).map(Joint::rest);
        (name.clone(), scene.joint_values.get(name).copied().or(rest).unwrap_or(0.0))
    };
    let start: JointValues = robot.group(&request.group)?.joint_names.iter().map(position).collect();
    (request.goal, request.start) = (Goal::Joints(start.clone()), start);
    Ok(request)
}

pub fn build(engine: &Engine, scene: &Scene, request: &Request, out: &mut impl Write) -> Result<(), Error> {
    let (began, bar) = (Instant::now(), ProgressBar::new(0));
    bar.set_style(ProgressStyle::with_template("cells {wide_bar} {pos}/{len}").unwrap_or(ProgressStyle::default_bar()));
    let progress = |cells: Cells| {
        bar.set_length(cells.total as u64);
        bar.set_position(cells.built as u64);
    };
    let Cells { built, total, numbers, .. } = engine.build_cells(&engine.world(scene)?, request, None, &progress)?;
    bar.finish_and_clear();
    let (group, seconds) = (&engine.robot().group(&request.group)?.name, began.elapsed().as_secs_f64());
    writeln!(out, "group '{group}' has {built} of {total} cells after {seconds:.1} s, in {numbers} numbers")?;
    if built < total {
        tracing::warn!("the budget ran out; run this again to go on, or give a larger --budget");
    }
    Ok(())
}
