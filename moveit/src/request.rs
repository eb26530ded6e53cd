//! From MoveIt's states, constraints and requests to the library's.

use hindsight::convert;
use hindsight::convert::goal;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::monitor::surroundings::SceneView;
use hindsight_core::{Angles, Goal, JointValues, OrientationConstraint, Pose, PoseGoal, Region, Request, Shape};
use hindsight_msgs::msg::Status;
use moveit_msgs::msg::{self, Constraints, MotionPlanRequest, RobotState};
use sensor_msgs::msg::JointState;

use crate::codes::unsupported;
use crate::scene_changes;

/// Every joint of a state, with `needed` ones given or freshly measured. What it carries is attached in the snapshot.
/// One that lists nothing keeps what is attached in the scene, even if it is no diff: pymoveit2 sends them so.
pub fn state(given: &RobotState, needed: &[String], snapshot: &mut Snapshot) -> Result<JointValues, Refusal> {
    let robot = snapshot.engine.robot();
    let known = own_joints(&given.joint_state, snapshot.setting())?;
    let mut values = snapshot.scene.joint_values.clone();
    // No topic reports a base's axes, so the scene's will do.
    let is_axis = |name: &String| robot.multi_axis_joints().iter().any(|joint| joint.axis_names.contains(name));
    let needed: Vec<_> = needed.iter().filter(|name| !is_axis(name) || !values.contains_key(*name)).cloned().collect();
    let completed =
        snapshot.surroundings.complete((&known, &given.multi_dof_joint_state, "the state"), robot, &needed)?;
    values.extend(completed.values);
    snapshot.caveat = completed.caveat;
    if !given.attached_collision_objects.is_empty() {
        snapshot.edit(|edit| {
            edit.set_joints(values.clone());
            given.attached_collision_objects.iter().try_for_each(|object| scene_changes::attached(edit, object))
        })?;
    }
    Ok(values)
}

/// Clients pass on all of `joint_states`, which also has other robots' joints.
pub fn own_joints(state: &JointState, setting: SceneView<'_>) -> Result<JointState, Refusal> {
    let mut values = convert::joint_values_from(state, "joint_state")?;
    values.retain(|name, _| setting.robot.joints().iter().any(|joint| joint.name == *name));
    let (name, position) = values.into_iter().unzip();
    Ok(JointState { name, position, ..Default::default() })
}

/// A request at full speed from a start at rest; the caller sets its goal.
pub fn begin(
    group: &str,
    start: &RobotState,
    along: &Constraints,
    snapshot: &mut Snapshot,
) -> Result<Request, Refusal> {
    let group = snapshot.engine.robot().group(group)?.clone();
    let speeds = start.joint_state.name.iter().cloned().zip(start.joint_state.velocity.iter().copied());
    let (name, velocity) = speeds.filter(|(name, _)| group.joint_names.contains(name)).unzip();
    goal::refuse_motion("start_state", &JointState { name, velocity, ..Default::default() })?;
    let mut request = Request::new(&group.name, state(start, &group.joint_names, snapshot)?, Goal::AnyOf(Vec::new()));
    let others = along.joint_constraints.len() + along.position_constraints.len() + along.visibility_constraints.len();
    unsupported([("joint, position or visibility constraints along the path", others > 0)])?;
    for constraint in &along.orientation_constraints {
        request.path_constraints.push(orientation(constraint, snapshot.setting())?);
    }
    Ok(request)
}

pub fn motion(given: &MotionPlanRequest, snapshot: &mut Snapshot) -> Result<Request, Refusal> {
    unsupported([
        ("trajectory_constraints", !given.trajectory_constraints.constraints.is_empty()),
        ("reference_trajectories", !given.reference_trajectories.is_empty()),
        ("max_cartesian_speed on a planned motion", given.max_cartesian_speed > 0.0),
        (
            &format!("the pipeline '{}'", given.pipeline_id),
            !["", "ompl", "hindsight"].contains(&given.pipeline_id.as_str()),
        ),
    ])?;
    let mut request = begin(&given.group_name, &given.start_state, &given.path_constraints, snapshot)?;
    let goals = given.goal_constraints.iter().map(|goal| target(goal, &request, snapshot.setting()));
    request.goal = <[Goal; 1]>::try_from(goals.collect::<Result<Vec<_>, _>>()?).map_or_else(Goal::AnyOf, |[only]| only);
    request.planner = given.planner_id.clone();
    let scalings = [given.max_velocity_scaling_factor, given.max_acceleration_scaling_factor];
    goal::set_pace(&mut request, given.allowed_planning_time, scalings)?;
    let corners =
        [&given.workspace_parameters.min_corner, &given.workspace_parameters.max_corner].map(convert::vector_from);
    request.workspace = (corners != [[0.0; 3]; 2]).then_some(corners);
    Ok(request)
}

/// A pose as the library takes it. To MoveIt, no frame means the world's.
pub fn framed(frame: &str, pose: Pose, setting: SceneView<'_>) -> Result<(String, Pose), Refusal> {
    setting.framed(if frame.is_empty() { setting.robot.world_frame() } else { frame }, pose)
}

fn target(goal: &Constraints, request: &Request, setting: SceneView<'_>) -> Result<Goal, Refusal> {
    let positions = goal.position_constraints.iter().map(|given| position(given, setting));
    let orientations = goal.orientation_constraints.iter().map(|given| orientation(given, setting).map(PoseGoal::from));
    let poses: Vec<_> = positions.chain(orientations).collect::<Result<_, _>>()?;
    unsupported([
        ("a visibility constraint", !goal.visibility_constraints.is_empty()),
        ("joint constraints and a pose in one goal", !poses.is_empty() && !goal.joint_constraints.is_empty()),
    ])?;
    if goal.joint_constraints.is_empty() {
        return Ok(Goal::Poses(poses));
    }
    // A joint that the goal leaves free stays where it is.
    let group = &setting.robot.group(&request.group)?.joint_names;
    let mut values: JointValues = request.start.clone().into_iter().filter(|(name, _)| group.contains(name)).collect();
    values.extend(goal.joint_constraints.iter().map(|joint| (joint.joint_name.clone(), joint.position)));
    Ok(Goal::Joints(values))
}

fn position(given: &msg::PositionConstraint, setting: SceneView<'_>) -> Result<PoseGoal, Refusal> {
    let volume = &given.constraint_region;
    let unusable =
        || Refusal::new(Status::UNSUPPORTED, "a position constraint's region must be one box, sphere or cylinder");
    let ([primitive], [pose], []) = (&volume.primitives[..], &volume.primitive_poses[..], &volume.meshes[..]) else {
        return Err(unusable());
    };
    let mut goal = PoseGoal::position(&given.link_name, [0.0; 3]);
    goal.region = match convert::primitive_from(primitive).map_err(|why| Refusal::new(Status::INVALID_REQUEST, why))? {
        Shape::Box { size } => Region::Box(size.map(|side| side / 2.0)),
        Shape::Sphere { radius } => Region::Ball(radius),
        Shape::Cylinder { height, radius } => Region::Cylinder { half_height: height / 2.0, radius },
        _ => return Err(unusable()),
    };
    (goal.frame, goal.pose) = framed(&given.header.frame_id, convert::pose_from(pose), setting)?;
    goal.offset = Pose::at(convert::vector_from(&given.target_point_offset));
    Ok(goal)
}

fn orientation(given: &msg::OrientationConstraint, setting: SceneView<'_>) -> Result<OrientationConstraint, Refusal> {
    let turn = Pose { orientation: convert::quaternion_from(&given.orientation), ..Pose::IDENTITY };
    let (frame, pose) = framed(&given.header.frame_id, turn, setting)?;
    let tolerance = [given.absolute_x_axis_tolerance, given.absolute_y_axis_tolerance, given.absolute_z_axis_tolerance];
    let mut constraint = OrientationConstraint::new(&given.link_name, pose.orientation, tolerance.map(f64::abs));
    constraint.frame = frame;
    constraint.angles = match given.parameterization {
        msg::OrientationConstraint::XYZ_EULER_ANGLES => Angles::EulerXyz,
        msg::OrientationConstraint::ROTATION_VECTOR => Angles::RotationVector,
        other => return Err(Refusal::new(Status::INVALID_VALUE, format!("there is no parameterization {other}"))),
    };
    Ok(constraint)
}
