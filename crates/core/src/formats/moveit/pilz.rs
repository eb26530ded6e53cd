//! The motions of Pilz's industrial planner: PTP, LIN and CIRC. None of them goes around an obstacle.

use std::f64::consts::TAU;

use super::constraints::{invalid, link_and_offset};
use super::{Constraints, Frames, MotionPlanRequest, refuse};
use crate::error::{Error, Status};
use crate::geometry::{Iso, Pose, Vector};
use crate::request::{CartesianMove, Goal, Request};
use crate::scene::frames::compose;

pub const PIPELINE: &str = "pilz_industrial_motion_planner";
pub const PLANNERS: [&str; 3] = ["PTP", "LIN", "CIRC"];

/// Metres by which the chords that stand for an arc may leave it.
const CHORD_ERROR: f64 = 5e-5;
/// Metres by which the start and the goal may differ in their distance from a circle's centre, as Pilz allows.
const RADIUS_DIFFERENCE: f64 = 0.01;

pub(super) fn is_asked_for(given: &MotionPlanRequest) -> bool {
    given.pipeline_id == PIPELINE || (given.pipeline_id.is_empty() && PLANNERS.contains(&given.planner_id.as_str()))
}

/// Turns a request for any path to its goal into one for the motion that `planner_id` names.
pub(super) fn apply(given: &MotionPlanRequest, request: &mut Request, frames: Frames<'_>) -> Result<(), Error> {
    let command = given.planner_id.as_str();
    if !PLANNERS.contains(&command) {
        let message = format!("the pipeline '{PIPELINE}' needs the planner_id PTP, LIN or CIRC, not '{command}'");
        return Err(Error::new(Status::UnknownPlanner, message));
    }
    let [goal] = &given.goal_constraints[..] else { return Err(invalid(format!("{command} needs exactly one goal"))) };
    if command != "CIRC" {
        given.path_constraints.along_path(request, frames)?;
    }
    if command == "PTP" {
        request.straight_only = true;
        return Ok(());
    }
    let mut at_start = frames.joint_values.clone();
    at_start.extend(request.start.clone());
    let poses = frames.robot.link_poses(&at_start)?;
    let in_world = |frame: &str, pose: &Pose| -> Result<Pose, Error> {
        let (link, pose) = frames.for_request(frame, pose)?;
        Ok(frames.robot.link_index.get(&link).map_or(pose, |&link| compose(&poses[link], &pose)))
    };
    let tip = &frames.robot.group(&request.group)?.tip;
    let (link, end, offset) = match &request.goal {
        Goal::Joints(joints) => {
            let values = at_start.into_iter().chain(joints.clone()).collect();
            (tip.clone(), frames.robot.link_poses(&values)?[frames.robot.link(tip, command)?], Pose::IDENTITY)
        }
        _ => pose_goal(goal, tip, frames, in_world)?,
    };
    let waypoints = match command {
        "LIN" => vec![end],
        _ => {
            let Constraints { name, position_constraints, .. } = &given.path_constraints;
            let others =
                given.path_constraints.orientation_constraints.len() + given.path_constraints.joint_constraints.len();
            refuse([("other path_constraints than CIRC's own point", others > 0)])?;
            let needs_point =
                || invalid("CIRC needs path_constraints named 'center' or 'interim', with one position constraint");
            let ([point], "center" | "interim") = (&position_constraints[..], name.as_str()) else {
                return Err(needs_point());
            };
            let [pose] = &point.constraint_region.primitive_poses[..] else { return Err(needs_point()) };
            let position = in_world(&point.header.frame_id, &Pose::at(pose.position.0))?.position;
            let point = compose(&Pose { position, ..end }, &offset.inverse());
            arc(in_world(&link, &Pose::IDENTITY)?.iso(), point.iso().translation, end.iso(), name == "center")?
        }
    };
    request.goal = Goal::Cartesian(CartesianMove::new(link, waypoints));
    Ok(())
}

/// The link, its pose in the world at the goal, and the offset of the point on it that the goal speaks of.
fn pose_goal(
    goal: &Constraints,
    tip: &str,
    frames: Frames<'_>,
    in_world: impl Fn(&str, &Pose) -> Result<Pose, Error>,
) -> Result<(String, Pose, Pose), Error> {
    let ([position], [orientation]) = (&goal.position_constraints[..], &goal.orientation_constraints[..]) else {
        return Err(invalid("LIN and CIRC need a joint goal, or one position and one orientation constraint"));
    };
    if position.link_name != orientation.link_name {
        return Err(invalid("LIN and CIRC need the goal's position and orientation for the same link"));
    }
    let (point, turn) = (position.goal(frames)?, orientation.goal(frames)?);
    let orientation = in_world(&turn.frame, &turn.pose)?.orientation;
    let end = Pose { orientation, ..in_world(&point.frame, &point.pose)? };
    let link = link_and_offset(if position.link_name.is_empty() { tip } else { &position.link_name }, frames).0;
    Ok((link, compose(&end, &point.offset.inverse()), point.offset))
}

/// Poses along an arc from `start` to `end`: the shorter one around `point`, or the one through it.
fn arc(start: Iso, point: Vector, end: Iso, is_centre: bool) -> Result<Vec<Pose>, Error> {
    let (a, b) = (start.translation - point, end.translation - point);
    let normal = a.cross(b);
    if normal.length() < 1e-8 || !normal.is_finite() {
        return Err(invalid("CIRC's start, goal and third point are on one line, so they give no circle"));
    }
    let (centre, normal) = match is_centre {
        true => (point, normal.normalize()),
        false => {
            let to_centre =
                (b * a.length_squared() - a * b.length_squared()).cross(normal) / (2.0 * normal.length_squared());
            (point + to_centre, -normal.normalize())
        }
    };
    let (from, to) = (start.translation - centre, end.translation - centre);
    if (from.length() - to.length()).abs() > RADIUS_DIFFERENCE {
        let [from, to] = [from, to].map(Vector::length);
        return Err(invalid(format!("CIRC's start is {from:.3} m from the centre, but its goal {to:.3} m")));
    }
    let (x, y) = (from.normalize(), normal.cross(from.normalize()));
    let angle = to.dot(y).atan2(to.dot(x)).rem_euclid(TAU);
    let count = (angle * (from.length() / (8.0 * CHORD_ERROR)).sqrt()).ceil().clamp(2.0, 10_000.0);
    let pose = |step: u32| {
        let share = f64::from(step) / count;
        let ((sin, cos), radius) = ((angle * share).sin_cos(), from.length() + (to.length() - from.length()) * share);
        Pose::from_iso(Iso::from_parts(
            centre + (x * cos + y * sin) * radius,
            start.rotation.slerp(end.rotation, share),
        ))
    };
    Ok((1..=count as u32).map(pose).collect())
}
