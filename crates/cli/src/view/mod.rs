//! The robot's collision geometry, the scene and the motion, as one animated file.

mod glb;
mod triangles;

use std::path::Path;

use hindsight_core::{Engine, JointValues, Plan, Request, Scene};

use crate::error::Error;
use glb::{Colour, Glb};

/// With no plan, it shows the start.
pub fn write(path: &Path, engine: &Engine, scene: &Scene, request: &Request, plan: Option<&Plan>) -> Result<(), Error> {
    let (robot, mut glb) = (engine.robot(), Glb::default());
    let mut state: JointValues = scene.joint_values.clone().into_iter().chain(request.start.clone()).collect();
    let mut frames = vec![robot.link_poses(&state)?];
    if let Some(plan) = plan {
        for positions in &plan.trajectory.positions[1..] {
            state.extend(plan.joint_names.iter().cloned().zip(positions.iter().copied()));
            frames.push(robot.link_poses(&state)?);
        }
        glb.set_times(&plan.trajectory.time);
    }
    for (object, pose) in scene.objects.iter().zip(engine.object_poses(scene)?) {
        glb.add_body(&object.id, &triangles::of(&object.solids), Colour::Obstacle, &[pose]);
    }
    let tip = robot.group(&request.group).map(|group| group.tip.as_str()).unwrap_or_default();
    for (index, link) in robot.links().iter().enumerate() {
        let poses: Vec<_> = frames.iter().map(|frame| frame[index]).collect();
        glb.add_body(&link.name, &triangles::of(&link.solids), Colour::Robot, &poses);
        for object in
            scene.attached.iter().filter(|attached| attached.link == link.name).map(|attached| &attached.object)
        {
            let poses: Vec<_> = poses.iter().map(|pose| pose.compose(&object.pose)).collect();
            glb.add_body(&object.id, &triangles::of(&object.solids), Colour::Payload, &poses);
        }
        if link.name == tip && poses.len() > 1 {
            glb.add_line("the tip's path", &poses.iter().map(|pose| pose.position).collect::<Vec<_>>());
        }
    }
    std::fs::write(path, glb.finish()).map_err(Error::in_file(path))
}
