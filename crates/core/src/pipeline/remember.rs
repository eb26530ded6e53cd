//! The last stage: the memory keeps what was found, for later requests.

use super::context::PlanningContext;
use super::joint_values::turns;
use super::optimize::Motion;
use super::problem::Problem;
use crate::space::State;

pub(super) fn remember(context: &PlanningContext<'_>, problem: &Problem<'_>, motion: &Motion) {
    let Some(experience) = context.routes() else { return };
    if let Some(route) = &motion.path.route {
        experience.add_route(route.corners.clone(), context.space.length(&route.corners), route.effort);
    }
    if let Some((optimized, seeds)) = motion.optimized.as_ref().filter(|_| problem.shares_motions()) {
        let seed = optimized.seed();
        let start = seed.points().next().unwrap_or_default();
        let origin = turns(context.robot(), &problem.group.joints, start);
        let state =
            |point: &[f64]| State::new(point.iter().zip(&origin).map(|(position, origin)| (position - origin) as f32));
        let slowness = optimized.cost.exp() / problem.limits.least_duration(start, optimized.end());
        experience.add_motion(seed.points().map(state).collect(), slowness as f32, *seeds);
    }
}
