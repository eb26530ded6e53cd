//! Between ROS messages and the library's types.

pub mod goal;
pub mod moveit;
pub mod multi_dof;
pub(crate) mod point_cloud;
pub mod refusal;
pub(crate) mod sequence;

use std::time::Duration;

use geometry_msgs::msg::{Point, Quaternion, Transform, Vector3};
use hindsight_core::moveit::{CollisionObject, Plane};
use hindsight_core::{Contact, JointValues, Object, Pose, Robot, Shape, Trajectory};
use hindsight_msgs::msg::{Obstacle, Status};
use sensor_msgs::msg::JointState;
use shape_msgs::msg::SolidPrimitive;
use trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};

use crate::convert::refusal::Refusal;

/// `field` names the message in an error.
pub fn joint_values_from(state: &JointState, field: &str) -> Result<JointValues, Refusal> {
    let invalid = |fault: String| Err(Refusal::new(Status::INVALID_REQUEST, format!("`{field}` {fault}")));
    if state.name.len() != state.position.len() {
        return invalid(format!("has {} names but {} positions", state.name.len(), state.position.len()));
    }
    let mut values = JointValues::new();
    for (name, position) in state.name.iter().zip(&state.position) {
        if values.insert(name.clone(), *position).is_some() {
            return invalid(format!("names joint '{name}' twice"));
        }
    }
    Ok(values)
}

pub fn pose_from(pose: &geometry_msgs::msg::Pose) -> Pose {
    Pose {
        position: [pose.position.x, pose.position.y, pose.position.z],
        orientation: quaternion_from(&pose.orientation),
    }
}

pub fn pose_message(pose: &Pose) -> geometry_msgs::msg::Pose {
    let [x, y, z, w] = pose.orientation;
    geometry_msgs::msg::Pose { position: point_message(pose.position), orientation: Quaternion { x, y, z, w } }
}

pub fn quaternion_from(q: &Quaternion) -> [f64; 4] {
    [q.x, q.y, q.z, q.w]
}

pub fn vector_from(v: &Vector3) -> [f64; 3] {
    [v.x, v.y, v.z]
}

pub fn transform_from(transform: &Transform) -> Pose {
    Pose { position: vector_from(&transform.translation), orientation: quaternion_from(&transform.rotation) }
}

pub fn transform_message(pose: &Pose) -> Transform {
    let [x, y, z] = pose.position;
    Transform { translation: Vector3 { x, y, z }, rotation: pose_message(pose).orientation }
}

pub fn nanoseconds(time: &builtin_interfaces::msg::Time) -> i64 {
    i64::from(time.sec) * 1_000_000_000 + i64::from(time.nanosec)
}

pub fn time_message(nanoseconds: i64) -> builtin_interfaces::msg::Time {
    builtin_interfaces::msg::Time {
        sec: (nanoseconds / 1_000_000_000) as i32,
        nanosec: (nanoseconds % 1_000_000_000) as u32,
    }
}

pub fn seconds(duration: &builtin_interfaces::msg::Duration) -> f64 {
    f64::from(duration.sec) + f64::from(duration.nanosec) * 1e-9
}

pub fn point_message([x, y, z]: [f64; 3]) -> Point {
    Point { x, y, z }
}

pub fn contact_message(contact: &Contact) -> hindsight_msgs::msg::Contact {
    let point = point_message(contact.point);
    hindsight_msgs::msg::Contact { link: contact.link.clone(), other: contact.other.clone(), point }
}

/// In the node's own messages, an empty frame is the root link's.
pub(crate) fn frame_from<'a>(header: &'a std_msgs::msg::Header, robot: &'a Robot) -> &'a str {
    if header.frame_id.is_empty() { &robot.links()[0].name } else { &header.frame_id }
}

/// An obstacle's id and shapes; the caller places it.
pub fn object_from(obstacle: &Obstacle) -> Result<Object, Refusal> {
    let poses = |poses: &[geometry_msgs::msg::Pose]| poses.iter().map(moveit::raw_pose).collect();
    let given = CollisionObject {
        id: obstacle.id.clone(),
        primitives: obstacle.primitives.iter().map(moveit::primitive).collect(),
        primitive_poses: poses(&obstacle.primitive_poses),
        meshes: obstacle.meshes.iter().map(moveit::mesh).collect(),
        mesh_poses: poses(&obstacle.mesh_poses),
        planes: obstacle.planes.iter().map(|plane| Plane { coef: plane.coef }).collect(),
        plane_poses: poses(&obstacle.plane_poses),
        ..Default::default()
    };
    let object = given.to_object(false)?;
    if object.solids.is_empty() {
        let message = format!("obstacle '{}': it has no shapes; use `moves` to move an obstacle", obstacle.id);
        return Err(Refusal::new(Status::INVALID_SCENE, message));
    }
    Ok(object)
}

pub fn primitive_from(primitive: &SolidPrimitive) -> Result<Shape, String> {
    moveit::primitive(primitive).shape(false)
}

/// Its stamp is 0, which tells a controller to start at once.
pub fn trajectory_message(joint_names: &[String], trajectory: &Trajectory, frame: &str) -> JointTrajectory {
    let point = |(index, seconds): (usize, &f64)| {
        let time = Duration::from_secs_f64(*seconds);
        JointTrajectoryPoint {
            positions: trajectory.positions[index].clone(),
            velocities: trajectory.velocities[index].clone(),
            accelerations: trajectory.accelerations[index].clone(),
            effort: Vec::new(),
            time_from_start: builtin_interfaces::msg::Duration {
                sec: time.as_secs().try_into().unwrap_or(i32::MAX),
                nanosec: time.subsec_nanos(),
            },
        }
    };
    JointTrajectory {
        header: header(frame),
        joint_names: joint_names.to_vec(),
        points: trajectory.time.iter().enumerate().map(point).collect(),
    }
}

pub fn trajectory_from(message: &JointTrajectory) -> Trajectory {
    let rows = |row: fn(&JointTrajectoryPoint) -> &Vec<f64>| match message.points.iter().all(|p| row(p).is_empty()) {
        true => Vec::new(),
        false => message.points.iter().map(|point| row(point).clone()).collect(),
    };
    let times = message.points.iter().map(|point| &point.time_from_start);
    let mut trajectory = Trajectory::default();
    trajectory.time = times.map(seconds).collect();
    trajectory.positions = rows(|point| &point.positions);
    trajectory.velocities = rows(|point| &point.velocities);
    trajectory.accelerations = rows(|point| &point.accelerations);
    trajectory
}

pub fn header(frame: &str) -> std_msgs::msg::Header {
    std_msgs::msg::Header { stamp: time_message(0), frame_id: frame.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trajectory_survives_the_round_trip() {
        let mut trajectory = Trajectory::default();
        trajectory.time = vec![0.0, 1.25];
        trajectory.positions = vec![vec![0.1], vec![0.2]];
        trajectory.velocities = vec![vec![0.3], vec![0.4]];
        trajectory.accelerations = vec![vec![0.5], vec![0.6]];
        assert_eq!(trajectory_from(&trajectory_message(&["a".into()], &trajectory, "base")), trajectory);
    }

    #[test]
    fn points_without_velocities_make_a_trajectory_without_them() {
        let point = JointTrajectoryPoint { positions: vec![1.0], ..Default::default() };
        let trajectory = trajectory_from(&JointTrajectory { points: vec![point], ..Default::default() });
        assert_eq!((trajectory.positions.len(), trajectory.velocities.len()), (1, 0));
    }
}
