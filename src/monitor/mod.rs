//! Keeps the robot, its state and its scene up to date from parameters, topics and services.

pub(crate) mod clouds;
pub(crate) mod description;
pub mod edit;
mod idle_queue;
pub(crate) mod joint_states;
mod monitored_scene;
pub(crate) mod moveit_config;
pub mod scene_monitor;
pub mod snapshot;
pub mod surroundings;
pub mod transforms;
