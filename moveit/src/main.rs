//! The Hindsight node with the services, actions and topics of MoveIt's `move_group` as well.

mod actions;
mod codes;
mod controllers;
mod kinematics;
mod planners;
mod planning;
mod request;
mod scene_changes;
mod scene_message;
mod scene_services;

use std::sync::Arc;

fn main() -> std::process::ExitCode {
    hindsight::serve(|parts| {
        let (controllers, declared) = controllers::Controllers::connect(parts)?;
        let planning = Arc::new(planning::Planning::new(parts)?);
        Ok((
            declared,
            scene_services::advertise(parts)?,
            kinematics::advertise(parts)?,
            planners::advertise(parts)?,
            planning.advertise()?,
            actions::advertise(parts, &planning, &controllers)?,
        ))
    })
}
