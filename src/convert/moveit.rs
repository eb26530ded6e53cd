//! Copies the common ROS messages that MoveIt's are made of into the library's structs.

use hindsight_core::moveit::{Coordinates, Header, JointState, Mesh, RawPose, RobotState, SolidPrimitive, Unused};

pub fn header(given: &std_msgs::msg::Header) -> Header {
    Header { frame_id: given.frame_id.clone(), ..Header::default() }
}

pub fn raw_pose(given: &geometry_msgs::msg::Pose) -> RawPose {
    super::pose_from(given).into()
}

pub fn primitive(given: &shape_msgs::msg::SolidPrimitive) -> SolidPrimitive {
    SolidPrimitive {
        r#type: given.type_.to_string(),
        dimensions: given.dimensions.to_vec(),
        polygon: Unused::default(),
    }
}

pub fn mesh(given: &shape_msgs::msg::Mesh) -> Mesh {
    Mesh {
        vertices: given.vertices.iter().map(|point| Coordinates([point.x, point.y, point.z])).collect(),
        triangles: given.triangles.iter().map(|triangle| triangle.vertex_indices).collect(),
    }
}

/// Without its planar and floating joints, or what it carries.
pub fn moving_state(given: &sensor_msgs::msg::JointState) -> RobotState {
    let (name, position, velocity) = (given.name.clone(), given.position.clone(), given.velocity.clone());
    let joint_state = JointState { name, position, velocity, ..Default::default() };
    RobotState { joint_state, ..Default::default() }
}
