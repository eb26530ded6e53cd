//! One problem's outcome, as JSON gives it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use hindsight_core::{Error, Failure, Graph, Plan, Report, Scene, Shape};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize)]
pub struct Row {
    pub problem: String,
    pub status: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guard: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocked_by: Option<String>,
    pub planner: String,
    pub joint_names: Vec<String>,
    pub path: Vec<Vec<f64>>,
    pub length: Option<f64>,
    pub fraction: Option<f64>,
    pub goal_index: Option<usize>,
    pub trajectory: Option<Trajectory>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cloud_robot_points: Option<usize>,
    pub clearance: Option<f64>,
    pub time_us: Times,
    pub checks: Checks,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub improvements: Vec<Improvement>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph: Option<serde_json::Value>,
    #[serde(skip)]
    pub error: Option<Error>,
}

#[derive(Deserialize, Serialize)]
pub struct Trajectory {
    pub time: Vec<f64>,
    positions: Vec<Vec<f64>>,
    velocities: Vec<Vec<f64>>,
    accelerations: Vec<Vec<f64>>,
}

impl From<Trajectory> for hindsight_core::Trajectory {
    fn from(Trajectory { time, positions, velocities, accelerations }: Trajectory) -> Self {
        Self::new(time, positions, velocities, accelerations)
    }
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Times {
    pub scene: f64,
    pub path: f64,
    pub trajectory: f64,
}

#[derive(Default, Serialize)]
pub struct Checks {
    pub states: u64,
    pub exact: u64,
    pub saved: u64,
}

#[derive(Serialize)]
pub struct Improvement {
    pub time_us: f64,
    pub states: u64,
    pub exact: u64,
    pub cost: f64,
}

impl Row {
    pub fn planned(outcome: Result<Plan, Box<Failure>>) -> Self {
        let plan = match outcome {
            Ok(plan) => plan,
            Err(failure) => return Self::refused(failure.error).with(failure.report),
        };
        let hindsight_core::Trajectory { time, positions, velocities, accelerations, .. } = plan.trajectory;
        Self {
            status: "solved",
            message: plan.message,
            joint_names: plan.joint_names,
            path: plan.path,
            length: Some(plan.length),
            clearance: plan.clearance,
            fraction: Some(plan.fraction),
            goal_index: Some(plan.goal_index),
            trajectory: Some(Trajectory { time, positions, velocities, accelerations }),
            ..Self::default()
        }
        .with(plan.report)
    }

    /// Adds how many points of the scene's cloud were left out as the robot's own.
    pub fn in_scene(self, scene: &Scene) -> Self {
        let mut shapes = scene.objects.iter().flat_map(|object| &object.solids).map(|solid| &solid.shape);
        let count =
            shapes.find_map(|shape| if let Shape::Cloud(cloud) = shape { Some(cloud.robot_points()) } else { None });
        Self { cloud_robot_points: count, ..self }
    }

    pub fn refused(error: Error) -> Self {
        Self { status: error.status.name(), message: error.message.clone(), error: Some(error), ..Self::default() }
    }

    fn with(self, Report { planner, times, checks, graph, improvements, figures, .. }: Report) -> Self {
        let micros = |time: Duration| time.as_nanos() as f64 / 1e3;
        let improvement = |found: hindsight_core::Improvement| Improvement {
            time_us: micros(found.time),
            states: found.checks.states,
            exact: found.checks.exact,
            cost: found.cost,
        };
        let Graph { edges, samples, balls, cells, voxels, .. } = graph;
        let is_drawn = edges.len() + samples.len() + balls.len() + cells.len() + voxels.len() > 0;
        let graph = is_drawn.then(|| {
            serde_json::json!({"edges": edges, "samples": samples, "balls": balls, "cells": cells, "voxels": voxels})
        });
        Self {
            planner,
            improvements: improvements.into_iter().map(improvement).collect(),
            figures,
            graph,
            time_us: Times {
                scene: micros(times.scene),
                path: micros(times.path),
                trajectory: micros(times.trajectory),
            },
            checks: Checks { states: checks.states, exact: checks.exact, saved: checks.saved },
            ..self
        }
    }

    /// How many seconds the motion takes.
    pub fn duration(&self) -> Option<f64> {
        self.trajectory.as_ref()?.time.last().copied()
    }

    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let mut line = serde_json::to_vec(self)?;
        line.push(b'\n');
        out.write_all(&line)
    }
}
