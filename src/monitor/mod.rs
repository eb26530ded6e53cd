//! Keeps the robot, its state and its scene up to date from parameters, topics and services.

pub mod annotations;
pub(crate) mod clouds;
pub(crate) mod description;
pub mod edit;
mod idle_queue;
mod joint_limits;
pub(crate) mod joint_states;
mod monitored_scene;
pub mod scene_monitor;
pub(crate) mod sensors;
pub mod snapshot;
pub mod surroundings;
pub mod transforms;
