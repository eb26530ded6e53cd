//! What a request says about its motion: the limits, the clearance, and how it moves at the start.

use super::task_space::Frames;
use crate::error::{Error, Status};
use crate::request::{Goal, Options, Request};
use crate::robot::{Joint, JointValues, Robot};
use crate::trajectory::{JointState, Limits};

/// A joint with no jerk limit takes this many seconds to reach its full acceleration.
const DEFAULT_RAMP: f64 = 0.05;
/// Under this share of its limits a joint is at rest, so that a sensor's noise changes nothing.
const REST: f64 = 0.01;
/// A start may be this share over a limit, as a sample of a motion at that limit may be.
const START_EXCESS: f64 = 0.005;
const MOST_CLEARANCE: f64 = 1.0;

pub(crate) fn check_clearance(clearance: f64) -> Result<f64, Error> {
    let message = || format!("the clearance is {clearance}; it must be from 0 to {MOST_CLEARANCE} metres");
    (0.0..=MOST_CLEARANCE)
        .contains(&clearance)
        .then_some(clearance)
        .ok_or_else(|| Error::new(Status::InvalidValue, message()))
}

/// Refuses a bad jerk option, and logs the joints that get the default jerk limit.
pub(crate) fn check_jerk(robot: &Robot, options: &Options) -> Result<(), Error> {
    if let Some(jerk) = options.max_jerk.filter(|jerk| !(1e-6..=1e12).contains(jerk)) {
        return Err(Error::new(
            Status::InvalidValue,
            format!("the jerk limit is {jerk}; it must be positive and finite"),
        ));
    }
    let is_planned = |index: &usize| robot.groups.iter().any(|group| group.joints.contains(index));
    let planned = (0..robot.joints.len()).filter(is_planned).map(|index| &robot.joints[index]);
    let names: Vec<_> = planned.filter(|joint| joint.max_jerk.is_none()).map(|joint| joint.name.as_str()).collect();
    if options.max_jerk.is_none() && !names.is_empty() {
        let (names, ramp) = (names.join(", "), DEFAULT_RAMP * 1e3);
        tracing::warn!(
            "no jerk limit for {names}: full acceleration takes {ramp} ms; set max_jerk in a joint_limits.yaml"
        );
    }
    Ok(())
}

pub(super) fn limits(frames: &Frames<'_>, request: &Request, options: &Options) -> Result<Limits, Error> {
    for (name, scaling) in [("velocity", request.velocity_scaling), ("acceleration", request.acceleration_scaling)] {
        if !(1e-4..=1.0).contains(&scaling) {
            let message = format!("the {name} scaling is {scaling}; it must be from 0.0001 to 1");
            return Err(Error::new(Status::InvalidValue, message));
        }
    }
    let scaled = |joint: &Joint| {
        let jerk = joint.max_jerk.into_iter().chain(options.max_jerk).reduce(f64::min);
        let jerk = jerk.unwrap_or(joint.max_acceleration / DEFAULT_RAMP);
        [joint.max_velocity * request.velocity_scaling, joint.max_acceleration * request.acceleration_scaling, jerk]
    };
    let line = if let Goal::Cartesian(motion) = &request.goal {
        motion.max_speed.map(|speed| (&motion.link, speed))
    } else {
        None
    };
    let any = request.max_cartesian_speed.map(|speed| (&request.cartesian_speed_limited_link, speed));
    let tools = line.into_iter().chain(any).map(|(link, speed)| frames.tool_speed_limit(link, speed));
    let joints = frames.group.joints.iter().map(|&joint| scaled(&frames.robot.joints[joint])).collect();
    Ok(Limits { joints, tools: tools.collect::<Result<_, _>>()? })
}

/// The state at the start, unless it is at rest. `limits` grows by the little that the state may be over it.
pub(super) fn moving_start(
    Frames { robot, group, .. }: &Frames<'_>,
    request: &Request,
    start: &[f64],
    limits: &mut Limits,
    notes: &mut Vec<String>,
) -> Result<Option<JointState>, Error> {
    let mut read = |values: &JointValues, order: usize| {
        let (what, mut rates) = (["velocity", "acceleration"][order], vec![0.0; start.len()]);
        for (name, &rate) in values {
            let unknown =
                || Error::new(Status::UnknownJoint, format!("the start's {what}: {}", robot.unknown_joint(name)));
            let index = *robot.joint_index.get(name).ok_or_else(unknown)?;
            if !rate.is_finite() {
                return Err(Error::new(
                    Status::InvalidValue,
                    format!("the start's {what} of '{name}' is {rate}; give a number"),
                ));
            }
            match group.joints.iter().position(|&joint| joint == index) {
                Some(column) => rates[column] = rate,
                None if order == 0
                    && robot.joints[index].mimic.is_none()
                    && rate.abs() >= REST * robot.joints[index].max_velocity =>
                {
                    notes.push(format!(
                        "joint '{name}' is moving, but is outside the group and is taken to stand still"
                    ));
                }
                None => {}
            }
        }
        Ok(rates)
    };
    let (velocities, accelerations) = (read(&request.start_velocities, 0)?, read(&request.start_accelerations, 1)?);
    let state = JointState { positions: start.to_vec(), velocities, accelerations };
    let is_still = |([_, velocity, acceleration], &joint): ([f64; 3], &usize)| {
        let Joint { max_velocity, max_acceleration, .. } = robot.joints[joint];
        velocity.abs() < REST * max_velocity && acceleration.abs() < REST * max_acceleration
    };
    if state.is_at_rest() || !request.is_start_exact && state.joints().zip(&group.joints).all(is_still) {
        return Ok(None);
    }
    for ((name, peaks), limits) in
        group.joint_names.iter().zip(limits.unavoidable_peaks(&state)).zip(&mut limits.joints)
    {
        for ((peak, limit), what) in peaks.into_iter().zip(limits).zip(["velocity", "acceleration"]) {
            if peak > *limit * (1.0 + START_EXCESS) {
                let message = format!(
                    "from this start, joint '{name}' reaches a {what} of {peak:.4}, over its limit of {limit:.4}"
                );
                return Err(Error::new(
                    Status::StartTooFast,
                    format!("{message}; slow it down first, or raise the scaling"),
                ));
            }
            // A ramp that is cut to whole milliseconds overshoots by a little.
            *limit = limit.max(peak * (1.0 + 2e-4));
        }
    }
    Ok(Some(state))
}
