//! Shares a trajectory's joints out among controllers.

use std::cmp::Reverse;
use std::sync::Arc;

use trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};

use super::controller::Controller;

/// Each controller with its part. If there are `names`, only those controllers are used.
pub fn split(
    all: &[Arc<Controller>],
    trajectory: &JointTrajectory,
    names: &[String],
) -> Result<Vec<(Arc<Controller>, JointTrajectory)>, String> {
    if all.is_empty() {
        return Err("execution is off; name a controller in the parameter 'controllers', or in MoveIt's \
                    moveit_simple_controller_manager.controller_names"
            .into());
    }
    if let Some(name) = names.iter().find(|name| !all.iter().any(|controller| controller.name == **name)) {
        return Err(format!("there is no controller '{name}'"));
    }
    let (joints, named) =
        (&trajectory.joint_names, |one: &&Arc<Controller>| names.is_empty() || names.contains(&one.name));
    let (open, listed): (Vec<_>, Vec<_>) = all.iter().filter(named).partition(|one| one.joints.is_empty());
    match (cover(joints, &listed, Vec::new()), &open[..]) {
        (Some(chosen), _) => {
            Ok(chosen.into_iter().map(|one| (Arc::clone(one), part(trajectory, &one.joints))).collect())
        }
        (None, [only]) => Ok(vec![(Arc::clone(only), trajectory.clone())]),
        _ => Err(format!("no controllers are known to have the joints {}; set each one's joints", joints.join(", "))),
    }
}

/// Adds to `chosen` until it has all `joints`, none of them twice. As MoveIt does, it prefers the fewest controllers,
/// then the most defaults, then the fewest joints.
fn cover<'a>(
    joints: &[String],
    among: &[&'a Arc<Controller>],
    chosen: Vec<&'a Arc<Controller>>,
) -> Option<Vec<&'a Arc<Controller>>> {
    let is_taken = |joint: &String| chosen.iter().any(|one| one.joints.contains(joint));
    let Some(next) = joints.iter().find(|joint| !is_taken(joint)) else { return Some(chosen) };
    let candidates = among.iter().filter(|one| one.joints.contains(next) && !one.joints.iter().any(is_taken));
    candidates.filter_map(|&one| cover(joints, among, [&chosen[..], &[one]].concat())).min_by_key(|set| {
        let defaults = set.iter().filter(|one| one.is_default).count();
        (set.len(), Reverse(defaults), set.iter().map(|one| one.joints.len()).sum::<usize>())
    })
}

pub fn part(whole: &JointTrajectory, joints: &[String]) -> JointTrajectory {
    let columns: Vec<_> = (0..whole.joint_names.len()).filter(|&at| joints.contains(&whole.joint_names[at])).collect();
    let pick = |row: &[f64]| columns.iter().filter_map(|&at| row.get(at).copied()).collect();
    let point = |point: &JointTrajectoryPoint| JointTrajectoryPoint {
        positions: pick(&point.positions),
        velocities: pick(&point.velocities),
        accelerations: pick(&point.accelerations),
        effort: pick(&point.effort),
        time_from_start: point.time_from_start.clone(),
    };
    JointTrajectory {
        header: whole.header.clone(),
        joint_names: columns.iter().map(|&at| whole.joint_names[at].clone()).collect(),
        points: whole.points.iter().map(point).collect(),
    }
}
