//! The Hindsight node with the services, actions and topics of MoveIt's `move_group` as well.

mod actions;
mod annotations;
mod codes;
mod description;
mod execution;
mod from_message;
mod kinematics;
mod planners;
mod planning;
mod request;
mod scene_changes;
mod scene_message;
mod scene_services;
mod versions;

use std::any::Any;
use std::sync::{Arc, Mutex};

use hindsight::node::NodeContext;
use rclrs::RclrsError;

use crate::description::DescriptionPublisher;
use crate::execution::Execution;
use crate::planning::Planning;

fn main() -> std::process::ExitCode {
    hindsight::serve_as_move_group(|context| {
        let (execution, parameters) = Execution::connect(context)?;
        let (planning, mut description) = (Arc::new(Planning::new(context)?), DescriptionPublisher::new(context)?);
        let (own, interfaces) = (context.clone(), Arc::new(Mutex::new(None)));
        let slot = Arc::downgrade(&interfaces);
        // Clients take a service's presence to mean that move_group is ready, so none is offered without a robot.
        context.planner.workers.spawn(async move {
            let mut robots = own.monitor.robots();
            robots.mark_changed();
            while robots.changed().await.is_ok() {
                let (Some(robot), Some(slot)) = (robots.borrow_and_update().clone(), slot.upgrade()) else { continue };
                let Ok(mut slot) = slot.lock() else { return };
                let offered = description.publish(&robot).and_then(|()| match *slot {
                    Some(_) => Ok(()),
                    None => advertise(&own, &planning, &execution).map(|interfaces| *slot = Some(interfaces)),
                });
                offered.unwrap_or_else(|error| tracing::error!("Cannot offer move_group's interfaces: {error}"));
            }
        });
        Ok((parameters, interfaces))
    })
}

fn advertise(
    context: &NodeContext,
    planning: &Arc<Planning>,
    execution: &Arc<Execution>,
) -> Result<Box<dyn Any + Send>, RclrsError> {
    Ok(Box::new((
        scene_services::advertise(context)?,
        kinematics::advertise(context)?,
        planners::advertise(context)?,
        planning.advertise()?,
        actions::advertise(context, planning, execution)?,
    )))
}
