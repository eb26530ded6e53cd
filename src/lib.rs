//! The ROS 2 node. It translates messages; all planning is done by `hindsight_core`.
//!
//! It is a library so that `hindsight_moveit` can add interfaces to it. Its items are not meant for other programs.

mod aliases;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
pub mod convert;
mod display;
pub mod interfaces;
mod logging;
pub mod monitor;
pub mod node;
pub mod planner;

use std::error::Error;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use aliases::*;

/// Serves until SIGINT or SIGTERM. What `extend` returns lives as long as the node.
pub fn serve<T>(extend: impl FnOnce(&node::NodeContext) -> Result<T, Box<dyn Error>>) -> ExitCode {
    exit_code(node::run(false, extend))
}

/// The same for a node that stands in for `move_group`: it also reads the parameters that MoveIt's launch files pass.
pub fn serve_as_move_group<T>(extend: impl FnOnce(&node::NodeContext) -> Result<T, Box<dyn Error>>) -> ExitCode {
    exit_code(node::run(true, extend))
}

fn exit_code(outcome: Result<(), Box<dyn Error>>) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let causes = std::iter::successors(Some(&*error), |&error| error.source());
            eprintln!("hindsight: {}", causes.map(ToString::to_string).collect::<Vec<_>>().join(" "));
            ExitCode::from(node::BAD_INPUT)
        }
    }
}

/// Ignores poisoning, since no code that can panic runs while the node's data is half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
