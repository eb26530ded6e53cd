//! `hindsight planners`.

use std::io::Write;

use hindsight_core::{SettingInfo, planners};

use crate::error::Error;

pub fn run(out: &mut impl Write) -> Result<(), Error> {
    for planner in planners() {
        writeln!(out, "{}: {}", planner.name, planner.summary)?;
        for SettingInfo { name, summary, default, min, max, .. } in planner.settings {
            writeln!(out, "  {}.{name}={default} ({min} to {max}): {summary}", planner.name)?;
        }
    }
    Ok(())
}
