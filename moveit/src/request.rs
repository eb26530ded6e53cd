//! Completes MoveIt's states and requests with what the node has measured.

use hindsight::convert::multi_dof;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight_core::{JointValues, Request, moveit};
use moveit_msgs::msg::RobotState;

use crate::from_message;

/// Every joint of a state, with `needed` ones given or freshly measured. What it carries is attached in the snapshot.
/// One that lists nothing keeps what is attached in the scene, even if it is no diff: pymoveit2 sends them so.
pub fn state(given: &RobotState, needed: &[String], snapshot: &mut Snapshot) -> Result<JointValues, Refusal> {
    let (robot, state) = (snapshot.engine.robot(), from_message::robot_state(given));
    let mut values = snapshot.scene.joint_values.clone();
    // No topic reports a base's axes, so the scene's will do.
    let is_axis = |name: &String| robot.multi_axis_joints().iter().any(|joint| joint.axis_names.contains(name));
    let needed: Vec<_> = needed.iter().filter(|name| !is_axis(name) || !values.contains_key(*name)).cloned().collect();
    let named = state.values(robot, false)?;
    // Other robots' joints come from joint_states. A name that is nowhere is more likely a slip.
    let is_known =
        |name: &str| named.contains_key(name) || name.contains('/') || snapshot.surroundings.has_heard_of(name);
    let unknown: Vec<_> = given.joint_state.name.iter().map(String::as_str).filter(|name| !is_known(name)).collect();
    let completed = snapshot.surroundings.complete_values(named, "the state", robot, &needed)?;
    values.extend(completed.values);
    snapshot.caveat = completed.caveat;
    if !unknown.is_empty() {
        snapshot.add_caveat(&format!("the state names joints that the robot lacks: {}", unknown.join(", ")));
    }
    if !state.attached_collision_objects.is_empty() {
        snapshot.edit(|edit| {
            edit.set_joints(values.clone());
            Ok(state.attach(edit)?)
        })?;
    }
    Ok(values)
}

/// The state that a motion of a group starts from.
pub fn start(group: &str, given: &RobotState, snapshot: &mut Snapshot) -> Result<JointValues, Refusal> {
    let joints = snapshot.engine.robot().group(group)?.joint_names.clone();
    multi_dof::refuse_twist(&given.multi_dof_joint_state)?;
    state(given, &joints, snapshot)
}

pub fn motion(
    given: &moveit::MotionPlanRequest,
    from: &RobotState,
    snapshot: &mut Snapshot,
) -> Result<Request, Refusal> {
    let start = start(&given.group_name, from, snapshot)?;
    let mut request = snapshot.setting().with_frames(|frames| given.to_request(start, frames))?;
    request.group = snapshot.engine.robot().group(&given.group_name)?.name.clone();
    Ok(request)
}
