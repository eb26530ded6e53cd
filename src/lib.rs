//! The ROS 2 node: messages in, messages out. All planning is `hindsight_core`'s.
//!
//! It is a library so that `hindsight_moveit` can add to it. Its items are no part of the stable interface.

pub mod cell;
mod clouds;
pub mod convert;
mod description;
mod diagnostics;
mod display;
pub mod edit;
pub mod frames;
pub mod goal;
mod idle;
mod joint_states;
mod logging;
mod moveit_config;
pub mod multi_dof;
pub mod node;
mod obstacles;
pub mod parameters;
mod plan_action;
pub mod planner;
mod point_cloud;
pub mod refusal;
pub mod sending;
pub mod services;
pub mod snapshot;
pub mod surroundings;

use std::error::Error;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Serves until SIGINT or SIGTERM. What `extend` returns lives as long as the node.
pub fn serve<T>(extend: impl FnOnce(&node::Parts) -> Result<T, Box<dyn Error>>) -> ExitCode {
    match node::run(extend) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let causes = std::iter::successors(Some(&*error), |&error| error.source());
            eprintln!("hindsight: {}", causes.map(ToString::to_string).collect::<Vec<_>>().join(" "));
            ExitCode::from(node::BAD_INPUT)
        }
    }
}

/// No panic leaves the node's locked data half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
