//! Copies MoveIt's messages into the library's structs of the same names. What they mean is decided there.

use hindsight::convert::moveit::{header, mesh, moving_state, primitive, raw_pose};
use hindsight::convert::{quaternion_from, transform_from, vector_from};
use hindsight_core::moveit::{self, Coordinates, Unused};
use moveit_msgs::msg;

use crate::versions;

fn each<A, B>(list: &[A], convert: impl Fn(&A) -> B) -> Vec<B> {
    list.iter().map(convert).collect()
}

/// The library only asks whether there are any.
fn unused<T>(list: &[T]) -> Vec<Unused> {
    each(list, |_| Unused::default())
}

pub fn collision_object(given: &msg::CollisionObject) -> moveit::CollisionObject {
    moveit::CollisionObject {
        id: given.id.clone(),
        header: header(&given.header),
        pose: raw_pose(&given.pose),
        primitives: each(&given.primitives, primitive),
        primitive_poses: each(&given.primitive_poses, raw_pose),
        meshes: each(&given.meshes, mesh),
        mesh_poses: each(&given.mesh_poses, raw_pose),
        planes: each(&given.planes, |plane| moveit::Plane { coef: plane.coef }),
        plane_poses: each(&given.plane_poses, raw_pose),
        subframe_names: given.subframe_names.clone(),
        subframe_poses: each(&given.subframe_poses, raw_pose),
        operation: given.operation.into(),
        ..Default::default()
    }
}

pub fn attached_object(given: &msg::AttachedCollisionObject) -> moveit::AttachedCollisionObject {
    moveit::AttachedCollisionObject {
        link_name: given.link_name.clone(),
        object: collision_object(&given.object),
        touch_links: given.touch_links.clone(),
        ..Default::default()
    }
}

pub fn robot_state(given: &msg::RobotState) -> moveit::RobotState {
    let multi_dof = &given.multi_dof_joint_state;
    moveit::RobotState {
        joint_state: moving_state(&given.joint_state).joint_state,
        multi_dof_joint_state: moveit::MultiDofJointState {
            header: header(&multi_dof.header),
            joint_names: multi_dof.joint_names.clone(),
            transforms: each(&multi_dof.transforms, |transform| transform_from(transform).into()),
            ..Default::default()
        },
        attached_collision_objects: each(&given.attached_collision_objects, attached_object),
        is_diff: given.is_diff,
    }
}

pub fn world(given: &msg::PlanningSceneWorld) -> moveit::PlanningSceneWorld {
    let map = &given.octomap.octomap;
    let octomap = moveit::Octomap {
        header: header(&map.header),
        binary: map.binary,
        id: map.id.clone(),
        resolution: map.resolution,
        data: map.data.clone(),
    };
    let (header, origin) = (header(&given.octomap.header), raw_pose(&given.octomap.origin));
    moveit::PlanningSceneWorld {
        collision_objects: each(&given.collision_objects, collision_object),
        octomap: Some(moveit::OctomapWithPose { header, origin, octomap }),
    }
}

pub fn planning_scene(given: &msg::PlanningScene) -> moveit::PlanningScene {
    let matrix = &given.allowed_collision_matrix;
    moveit::PlanningScene {
        robot_state: robot_state(&given.robot_state),
        fixed_frame_transforms: each(&given.fixed_frame_transforms, |fixed| moveit::FixedFrame {
            header: header(&fixed.header),
            child_frame_id: fixed.child_frame_id.clone(),
            transform: transform_from(&fixed.transform).into(),
        }),
        allowed_collision_matrix: moveit::AllowedCollisionMatrix {
            entry_names: matrix.entry_names.clone(),
            entry_values: each(&matrix.entry_values, |row| moveit::AllowedCollisionEntry(row.enabled.clone())),
            default_entry_names: matrix.default_entry_names.clone(),
            default_entry_values: matrix.default_entry_values.clone(),
        },
        link_padding: each(&given.link_padding, |link| moveit::LinkPadding {
            link_name: link.link_name.clone(),
            padding: link.padding,
        }),
        link_scale: each(&given.link_scale, |link| moveit::LinkScale { scale: link.scale }),
        object_colors: each(&given.object_colors, |msg::ObjectColor { id, color }| moveit::ObjectColor {
            id: id.clone(),
            color: [color.r, color.g, color.b, color.a],
        }),
        world: world(&given.world),
        robot_model_name: given.robot_model_name.clone(),
        is_diff: given.is_diff,
        ..Default::default()
    }
}

pub fn constraints(given: &msg::Constraints) -> moveit::Constraints {
    moveit::Constraints {
        name: given.name.clone(),
        joint_constraints: each(&given.joint_constraints, |joint| moveit::JointConstraint {
            joint_name: joint.joint_name.clone(),
            position: joint.position,
            tolerance_above: joint.tolerance_above,
            tolerance_below: joint.tolerance_below,
            weight: Unused::default(),
        }),
        position_constraints: each(&given.position_constraints, |position| moveit::PositionConstraint {
            header: header(&position.header),
            link_name: position.link_name.clone(),
            target_point_offset: Coordinates(vector_from(&position.target_point_offset)),
            constraint_region: moveit::BoundingVolume {
                primitives: each(&position.constraint_region.primitives, primitive),
                primitive_poses: each(&position.constraint_region.primitive_poses, raw_pose),
                meshes: unused(&position.constraint_region.meshes),
                ..Default::default()
            },
            ..Default::default()
        }),
        orientation_constraints: each(&given.orientation_constraints, |turn| moveit::OrientationConstraint {
            header: header(&turn.header),
            link_name: turn.link_name.clone(),
            orientation: Coordinates(quaternion_from(&turn.orientation)),
            absolute_x_axis_tolerance: turn.absolute_x_axis_tolerance,
            absolute_y_axis_tolerance: turn.absolute_y_axis_tolerance,
            absolute_z_axis_tolerance: turn.absolute_z_axis_tolerance,
            parameterization: turn.parameterization,
            weight: Unused::default(),
        }),
        visibility_constraints: unused(&given.visibility_constraints),
    }
}

pub fn motion_plan_request(given: &msg::MotionPlanRequest) -> moveit::MotionPlanRequest {
    moveit::MotionPlanRequest {
        group_name: given.group_name.clone(),
        start_state: robot_state(&given.start_state),
        pipeline_id: given.pipeline_id.clone(),
        planner_id: given.planner_id.clone(),
        goal_constraints: each(&given.goal_constraints, constraints),
        path_constraints: constraints(&given.path_constraints),
        trajectory_constraints: moveit::TrajectoryConstraints {
            constraints: unused(&given.trajectory_constraints.constraints),
        },
        reference_trajectories: unused(&given.reference_trajectories),
        workspace_parameters: moveit::WorkspaceParameters {
            min_corner: Coordinates(vector_from(&given.workspace_parameters.min_corner)),
            max_corner: Coordinates(vector_from(&given.workspace_parameters.max_corner)),
            ..Default::default()
        },
        allowed_planning_time: given.allowed_planning_time,
        max_velocity_scaling_factor: given.max_velocity_scaling_factor,
        max_acceleration_scaling_factor: given.max_acceleration_scaling_factor,
        max_cartesian_speed: given.max_cartesian_speed,
        cartesian_speed_limited_link: versions::speed_limited_link(given).into(),
        ..Default::default()
    }
}

pub fn sequence(given: &msg::MotionSequenceRequest) -> moveit::MotionSequenceRequest {
    let item = |item: &msg::MotionSequenceItem| moveit::MotionSequenceItem {
        req: motion_plan_request(&item.req),
        blend_radius: item.blend_radius,
    };
    moveit::MotionSequenceRequest { items: each(&given.items, item) }
}

/// The path never collides or jumps, so its step, its thresholds and `avoid_collisions` have nothing to add.
pub fn cartesian_path(given: &moveit_msgs::srv::GetCartesianPath_Request) -> moveit::MotionPlanRequest {
    moveit::MotionPlanRequest {
        group_name: given.group_name.clone(),
        start_state: robot_state(&given.start_state),
        cartesian_path: Some(moveit::CartesianPath {
            header: header(&given.header),
            link_name: given.link_name.clone(),
            waypoints: each(&given.waypoints, raw_pose),
            min_fraction: Some(0.0),
            chains_in_own_frame: true,
            ..Default::default()
        }),
        path_constraints: constraints(&given.path_constraints),
        ..versions::cartesian_speeds(given)
    }
}
