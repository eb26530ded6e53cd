//! `compute_ik`, `compute_fk` and `check_state_validity`.

use std::any::Any;
use std::sync::Arc;

use geometry_msgs::msg::PoseStamped;
use hindsight::convert;
use hindsight::convert::goal;
use hindsight::convert::refusal::Refusal;
use hindsight::interfaces::services::answer;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::moveit::{link_and_offset, refuse};
use hindsight_core::{Contact, Goal, PoseGoal, Request, Scene};
use hindsight_msgs::msg::Status;
use moveit_msgs::msg::{ConstraintEvalResult, Constraints, ContactInformation, MoveItErrorCodes, PositionIKRequest};
use moveit_msgs::srv::{
    GetPositionFK, GetPositionFK_Request, GetPositionFK_Response, GetPositionIK, GetPositionIK_Request,
    GetPositionIK_Response, GetStateValidity, GetStateValidity_Request, GetStateValidity_Response,
};
use rclrs::RclrsError;

use crate::codes::{code, refused, success};
use crate::{from_message, request, scene_message};

pub fn advertise(context: &NodeContext) -> Result<impl Any + Send + use<>, RclrsError> {
    let [a, b, c] = [context; 3].map(NodeContext::clone);
    let ik = move |given: GetPositionIK_Request| {
        let work = a.planner.work(a.monitor.snapshot(), move |snapshot| inverse(&given.ik_request, snapshot));
        answer(work, |refusal| GetPositionIK_Response { error_code: refused(refusal), ..Default::default() })
    };
    let fk = move |given: GetPositionFK_Request| {
        let work = b.planner.work(b.monitor.peek(), move |snapshot| forward(given, snapshot));
        answer(work, |refusal| GetPositionFK_Response { error_code: refused(refusal), ..Default::default() })
    };
    let valid = move |given: GetStateValidity_Request| {
        answer(c.planner.work(c.monitor.snapshot(), move |snapshot| validity(&given, snapshot)), |refusal| {
            tracing::error!("check_state_validity says no, since it cannot tell: {}", refusal.message);
            GetStateValidity_Response::default()
        })
    };
    Ok((
        context.node.create_async_service::<GetPositionIK, _>("compute_ik", ik)?,
        context.node.create_async_service::<GetPositionFK, _>("compute_fk", fk)?,
        context.node.create_async_service::<GetStateValidity, _>("check_state_validity", valid)?,
    ))
}

fn inverse(given: &PositionIKRequest, mut snapshot: Snapshot) -> Result<GetPositionIK_Response, Refusal> {
    let group = snapshot.engine.robot().group(&given.group_name)?.clone();
    let seed = request::state(&given.robot_state, &group.joint_names, &mut snapshot)?;
    let poses = match (&given.pose_stamped_vector[..], &given.ik_link_names[..]) {
        ([], _) => vec![(&given.pose_stamped, &given.ik_link_name)],
        ([only], []) => vec![(only, &given.ik_link_name)],
        (poses, links) if poses.len() == links.len() => poses.iter().zip(links).collect(),
        _ => return Err(Refusal::new(Status::INVALID_REQUEST, "give one of ik_link_names for each pose")),
    };
    let mut request = snapshot.setting().with_frames(|frames| {
        let goal = |(stamped, name): (&PoseStamped, &String)| {
            let pose = convert::moveit::raw_pose(&stamped.pose).checked("the pose to reach")?;
            let ((frame, pose), (link, offset)) =
                (frames.for_request(&stamped.header.frame_id, &pose)?, link_and_offset(name, frames));
            let mut goal = PoseGoal::new(link, pose);
            (goal.frame, goal.offset) = (frame, offset);
            Ok(goal)
        };
        let goals = poses.into_iter().map(goal).collect::<Result<_, hindsight_core::Error>>()?;
        let mut request = Request::new(group.name, seed, Goal::Poses(goals));
        from_message::constraints(&given.constraints).along_path(&mut request, frames)?;
        Ok(request)
    })?;
    goal::set_pace(&mut request, convert::seconds(&given.timeout), [1.0; 2])?;
    match snapshot.engine.reach(&snapshot.world, &request, given.avoid_collisions) {
        Ok(values) => request.start.extend(values),
        Err(failure) if failure.error.status.is_bad_input() => return Err(failure.error.into()),
        Err(failure) => {
            let error_code = code(MoveItErrorCodes::NO_IK_SOLUTION, failure.error.message);
            return Ok(GetPositionIK_Response { error_code, ..Default::default() });
        }
    }
    let solution = scene_message::robot_state(&request.start, &snapshot.scene.attached, snapshot.engine.robot());
    Ok(GetPositionIK_Response { solution, error_code: success() })
}

fn forward(given: GetPositionFK_Request, mut snapshot: Snapshot) -> Result<GetPositionFK_Response, Refusal> {
    let (engine, values) = (Arc::clone(&snapshot.engine), request::state(&given.robot_state, &[], &mut snapshot)?);
    let mut posed = Scene::clone(&snapshot.scene);
    posed.joint_values = values;
    let (robot, asked) = (engine.robot(), given.header.frame_id.as_str());
    let frame = if asked.is_empty() { robot.world_frame() } else { asked };
    let (observer, links) = (
        snapshot.surroundings.locate(frame, 0, robot, (&posed, &[]))?.inverse(),
        robot.link_poses(&posed.joint_values)?,
    );
    let stamped = |name: &String| {
        let link = robot.links().iter().position(|link| link.name == *name);
        let link = link.ok_or_else(|| Refusal::new(Status::UNKNOWN_LINK, format!("the robot has no link '{name}'")))?;
        Ok(PoseStamped { header: convert::header(frame), pose: convert::pose_message(&observer.compose(&links[link])) })
    };
    let pose_stamped = given.fk_link_names.iter().map(stamped).collect::<Result<_, Refusal>>()?;
    Ok(GetPositionFK_Response { pose_stamped, fk_link_names: given.fk_link_names, error_code: success() })
}

fn validity(given: &GetStateValidity_Request, mut snapshot: Snapshot) -> Result<GetStateValidity_Response, Refusal> {
    let (
        engine,
        Constraints {
            joint_constraints, position_constraints, orientation_constraints, visibility_constraints, ..
        },
    ) = (Arc::clone(&snapshot.engine), &given.constraints);
    let others = position_constraints.len() + orientation_constraints.len() + visibility_constraints.len();
    refuse([("position, orientation or visibility constraints on a state", others > 0)])?;
    let (robot, mut values) = (engine.robot(), request::state(&given.robot_state, &[], &mut snapshot)?);
    // A client that names no group asks about the whole robot.
    let groups = match given.group_name.as_str() {
        "" => robot.groups().iter().filter_map(|group| robot.group(&group.name).ok()).collect(),
        name => vec![robot.group(name)?],
    };
    robot
        .multi_axis_joints()
        .iter()
        .flat_map(|joint| &joint.axis_names)
        .for_each(|axis| _ = values.entry(axis.clone()).or_default());
    for joint in robot.joints() {
        values.entry(joint.name.clone()).or_insert(joint.rest());
    }
    let contacts = groups.iter().map(|group| engine.check_state(&snapshot.world, &group.name, &values));
    let contact = contacts.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().next();
    let evaluate = |joint: &moveit_msgs::msg::JointConstraint| {
        let off = values.get(&joint.joint_name).map_or(f64::INFINITY, |value| value - joint.position);
        ConstraintEvalResult {
            result: (-joint.tolerance_below..=joint.tolerance_above).contains(&off),
            distance: off.abs(),
        }
    };
    let constraint_result: Vec<_> = joint_constraints.iter().map(evaluate).collect();
    let valid = contact.is_none() && constraint_result.iter().all(|one| one.result);
    let contacts = contact.map(|contact| describe(contact, &snapshot)).into_iter().collect();
    Ok(GetStateValidity_Response { valid, contacts, constraint_result, ..Default::default() })
}

fn describe(
    Contact { link, other, point, .. }: Contact,
    Snapshot { engine, scene, .. }: &Snapshot,
) -> ContactInformation {
    let kind = |name: &str| match name {
        _ if scene.attached.iter().any(|attached| attached.object.id == name) => ContactInformation::ROBOT_ATTACHED,
        _ if scene.objects.iter().any(|object| object.id == name) => ContactInformation::WORLD_OBJECT,
        _ => ContactInformation::ROBOT_LINK,
    };
    ContactInformation {
        header: convert::header(engine.robot().world_frame()),
        position: convert::point_message(point),
        body_type_1: kind(&link),
        body_type_2: kind(&other),
        contact_body_1: link,
        contact_body_2: other,
        ..Default::default()
    }
}
