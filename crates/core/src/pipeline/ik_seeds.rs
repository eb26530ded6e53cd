//! Where inverse kinematics starts from, and the limits that it keeps to.

use std::sync::Mutex;

use super::context::PlanningContext;
use crate::constraints::TaskSpaceRegion;
use crate::geometry::Iso;
use crate::kinematics::IkSolver;
use crate::memory::lock;
use crate::space::State;

/// A remembered route's end is a seed if its link is within this many metres of the pose.
const SEED_RADIUS: f64 = 0.25;
const REMEMBERED_SEEDS: usize = 2;

/// Where one link is at the ends of a group's routes.
#[derive(Default)]
struct RouteEnds {
    /// The link's pose at a fixed state, which tells it from other links.
    mark: Option<Iso>,
    /// For each slot of the roadmap, its route's id and the poses at that route's ends.
    poses: Vec<(u64, [Iso; 2])>,
}

/// A solver within the soft or the hard limits, or as far beyond them as `start` is.
pub(super) fn ik_solver(context: &PlanningContext<'_>, hard: bool, start: &[f64]) -> IkSolver {
    let robot = context.robot();
    let limits = context.compiled.joints.iter().zip(start).enumerate().map(|(column, (&joint, &start))| {
        let ([low, high], joint) = (context.space.bounds(column, hard).map(f64::from), &robot.joints[joint]);
        match context.space.periods[column] {
            0.0 => [low.max(joint.lower).min(start), high.min(joint.upper).max(start)],
            _ => [f64::MIN, f64::MAX],
        }
    });
    IkSolver::new(limits.collect())
}

/// The ends of remembered routes that come nearest to a region.
pub(super) fn remembered_near(context: &PlanningContext<'_>, tsr: &TaskSpaceRegion) -> Vec<State> {
    let Some(experience) = &context.experience else { return Vec::new() };
    let apart = |a: &Iso, b: &Iso, turning: f64| {
        a.translation.distance_squared(b.translation) + turning * (1.0 - a.rotation.dot(b.rotation).powi(2))
    };
    let pose = |state: &State| tsr.chain.pose(&context.space.positions(state));
    let (known, mark) = (experience.group.model::<Mutex<RouteEnds>>(), pose(&State::new([0.5; 32])));
    let (mut known, roadmap) = (lock(&known), lock(&experience.group.roadmap));
    if known.mark.is_none_or(|old| apart(&old, &mark, 1.0) > 4e-4) {
        *known = RouteEnds { mark: Some(mark), poses: Vec::new() };
    }
    known.poses.resize(roadmap.routes.len(), (0, [Iso::IDENTITY; 2]));
    let turning = if tsr.tolerance.iter().all(|&tolerance| tolerance < 1.0) { 0.5 } else { 0.0 };
    let mut near = Vec::new();
    for (route, (id, poses)) in roadmap.routes.iter().zip(&mut known.poses) {
        let ends = || [&route.corners[0], &route.corners[route.corners.len() - 1]];
        if *id != route.id {
            (*id, *poses) = (route.id, ends().map(pose));
        }
        let squares = poses.map(|pose| apart(&pose, &tsr.pose, turning));
        near.extend((0..2).filter(|&end| squares[end] < SEED_RADIUS.powi(2)).map(|end| (squares[end], ends()[end])));
    }
    near.sort_by(|a, b| a.0.total_cmp(&b.0));
    near.dedup_by(|a, b| a.1 == b.1);
    near.iter().take(REMEMBERED_SEEDS).map(|found| context.space.clamp(found.1)).collect()
}
