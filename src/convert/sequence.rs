//! Turns a goal of the PlanSequence action into the library's items.

use hindsight_core::{JointValues, Running, SequenceItem};
use hindsight_msgs::action::{PlanGoal, PlanSequenceGoal};
use hindsight_msgs::msg::{self, Status};

use crate::convert::goal::request_from;
use crate::convert::refusal::Refusal;
use crate::monitor::surroundings::SceneView;

/// The items, and a caveat about their start that is often empty.
pub(crate) fn items_from(
    sequence: &PlanSequenceGoal,
    running: Option<Running<'_>>,
    setting: SceneView<'_>,
) -> Result<(Vec<SequenceItem>, String), Refusal> {
    if sequence.items.is_empty() {
        return Err(Refusal::new(Status::INVALID_REQUEST, "`items` is empty; give at least one"));
    }
    let (mut items, mut caveat) = (Vec::new(), String::new());
    for (number, item) in (1..).zip(&sequence.items) {
        let numbered = |Refusal { status, message }| Refusal::new(status, format!("item {number}: {message}"));
        let mut request;
        (request, caveat) = request_from(&goal(sequence, item), running, setting).map_err(numbered)?;
        if number > 1 {
            [request.start, request.start_velocities, request.start_accelerations] =
                [(); 3].map(|()| JointValues::new());
        }
        items.push(SequenceItem::new(request, item.blend_radius));
    }
    Ok((items, caveat))
}

/// An item as a goal from the sequence's start.
fn goal(sequence: &PlanSequenceGoal, item: &msg::SequenceItem) -> PlanGoal {
    let item = item.clone();
    PlanGoal {
        group: sequence.group.clone(),
        planner: sequence.planner.clone(),
        start: sequence.start.clone(),
        multi_dof_start: sequence.multi_dof_start.clone(),
        workspace: sequence.workspace.clone(),
        time_limit: sequence.time_limit,
        goal_joints: item.goal_joints,
        goal_state: item.goal_state,
        multi_dof_goal: item.multi_dof_goal,
        goal_poses: item.goal_poses,
        alternatives: item.alternatives,
        cartesian: item.cartesian,
        path_constraints: item.path_constraints,
        velocity_scaling: item.velocity_scaling,
        acceleration_scaling: item.acceleration_scaling,
        options: sequence.options.iter().cloned().chain(item.options).collect(),
        ..Default::default()
    }
}
