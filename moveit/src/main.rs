//! The Hindsight node with the services, actions and topics of MoveIt's `move_group` as well.

mod actions;
mod codes;
mod controllers;
mod from_message;
mod kinematics;
mod planners;
mod planning;
mod request;
mod scene_changes;
mod scene_message;
mod scene_services;
mod versions;

use std::sync::Arc;

fn main() -> std::process::ExitCode {
    hindsight::serve(|context| {
        let (controllers, declared) = controllers::Controllers::connect(context)?;
        let planning = Arc::new(planning::Planning::new(context)?);
        Ok((
            declared,
            scene_services::advertise(context)?,
            kinematics::advertise(context)?,
            planners::advertise(context)?,
            planning.advertise()?,
            actions::advertise(context, &planning, &controllers)?,
        ))
    })
}
