//! The ROS 2 node: messages in, messages out. All planning is `hindsight_core`'s.

mod cell;
mod convert;
mod description;
mod display;
mod goal;
mod idle;
mod joint_states;
mod logging;
mod node;
mod obstacles;
mod parameters;
mod plan_action;
mod refusal;
mod services;

use std::process::ExitCode;

fn main() -> ExitCode {
    match node::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let causes = std::iter::successors(Some(&*error), |error| error.source());
            eprintln!("hindsight: {}", causes.map(ToString::to_string).collect::<Vec<_>>().join(" "));
            ExitCode::from(node::BAD_INPUT)
        }
    }
}
