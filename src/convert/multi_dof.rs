//! Planar and floating joints, between their messages and their axes.

use geometry_msgs::msg::{Twist, Vector3};
use hindsight_core::{JointValues, MultiAxisJoint, Plan, Pose, Robot};
use hindsight_msgs::msg::Status;
use sensor_msgs::msg::MultiDOFJointState;
use trajectory_msgs::msg::{JointTrajectory, MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint};

use crate::convert;
use crate::convert::goal::AT_REST;
use crate::convert::refusal::Refusal;

pub fn values_from(state: &MultiDOFJointState, robot: &Robot) -> Result<JointValues, Refusal> {
    if state.joint_names.len() != state.transforms.len() {
        return Err(Refusal::new(Status::INVALID_REQUEST, "a multi-DOF state needs one transform for each joint name"));
    }
    refuse_twist(state)?;
    let (mut values, frame) = (JointValues::new(), state.header.frame_id.as_str());
    for (name, pose) in state.joint_names.iter().zip(state.transforms.iter().map(convert::transform_from)) {
        match robot.multi_axis_joints().iter().find(|joint| joint.name == *name) {
            Some(joint) if ["", robot.world_frame(), &joint.parent_frame].contains(&frame) => {
                values.extend(joint.values(&pose)?)
            }
            Some(joint) => {
                let message =
                    format!("joint '{name}' is given in the frame '{frame}'; give it in '{}'", joint.parent_frame);
                return Err(Refusal::new(Status::UNSUPPORTED, message));
            }
            None if pose == Pose::IDENTITY => {}
            None => {
                let message = format!("the robot has no planar or floating joint '{name}'");
                return Err(Refusal::new(Status::UNKNOWN_JOINT, message));
            }
        }
    }
    Ok(values)
}

pub fn refuse_twist(state: &MultiDOFJointState) -> Result<(), Refusal> {
    let mut speeds =
        state.twist.iter().flat_map(|twist| [&twist.linear, &twist.angular]).flat_map(convert::vector_from);
    match speeds.any(|speed| speed.abs() > AT_REST) {
        true => Err(Refusal::new(Status::UNSUPPORTED, "a multi-DOF state has a twist; give one at rest")),
        false => Ok(()),
    }
}

pub fn state_message(values: &JointValues, robot: &Robot) -> MultiDOFJointState {
    let joints = robot.multi_axis_joints();
    let transform = |joint: &MultiAxisJoint| {
        let axes: Vec<_> = joint.axis_names.iter().map(|axis| values.get(axis).copied().unwrap_or(0.0)).collect();
        convert::transform_message(&joint.pose(&axes))
    };
    MultiDOFJointState {
        header: convert::header(robot.world_frame()),
        joint_names: joints.iter().map(|joint| joint.name.clone()).collect(),
        transforms: joints.iter().map(transform).collect(),
        ..Default::default()
    }
}

/// A plan's ordinary joints, and its planar and floating ones at the same times.
pub fn trajectories(plan: &Plan, robot: &Robot) -> (JointTrajectory, MultiDOFJointTrajectory) {
    let mut plain = convert::trajectory_message(&plan.joint_names, &plan.trajectory, &robot.links()[0].name);
    let mut multi = MultiDOFJointTrajectory { header: convert::header(robot.world_frame()), ..Default::default() };
    for joint in robot.multi_axis_joints() {
        let Some(first) = plain.joint_names.iter().position(|name| *name == joint.axis_names[0]) else { continue };
        let columns = first..first + joint.axis_names.len();
        plain.joint_names.drain(columns.clone());
        multi.joint_names.push(joint.name.clone());
        multi.points.resize_with(plain.points.len(), MultiDOFJointTrajectoryPoint::default);
        for (point, own) in plain.points.iter_mut().zip(&mut multi.points) {
            let rows = [&mut point.positions, &mut point.velocities, &mut point.accelerations];
            let [positions, velocities, accelerations] = rows.map(|row| row.drain(columns.clone()).collect::<Vec<_>>());
            let [velocity, acceleration] = joint.twists(&positions, &velocities, &accelerations).map(twist);
            own.transforms.push(convert::transform_message(&joint.pose(&positions)));
            own.velocities.push(velocity);
            own.accelerations.push(acceleration);
            own.time_from_start = point.time_from_start.clone();
        }
    }
    if plain.joint_names.is_empty() {
        plain.points.clear();
    }
    (plain, multi)
}

fn twist([x, y, z, roll, pitch, yaw]: [f64; 6]) -> Twist {
    Twist { linear: Vector3 { x, y, z }, angular: Vector3 { x: roll, y: pitch, z: yaw } }
}
