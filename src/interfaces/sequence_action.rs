//! The `~/plan_sequence` action: several motions as one trajectory, which may take over from a running one.

use std::sync::atomic::AtomicBool;

use hindsight_core::Running;
use hindsight_msgs::action::{
    PlanFeedback, PlanResult, PlanSequence, PlanSequenceFeedback, PlanSequenceGoal, PlanSequenceResult,
};
use trajectory_msgs::msg::JointTrajectory;

use super::plan_action::{PlanningAction, feedback_from, result_from};
use crate::convert::refusal::Refusal;
use crate::convert::{self, sequence};
use crate::monitor::snapshot::Snapshot;
use crate::planner::Planner;

impl PlanningAction for PlanSequence {
    /// The result's `replacement`.
    type Rest = JointTrajectory;

    fn plan(
        planner: &Planner,
        goal: &PlanSequenceGoal,
        snapshot: &mut Snapshot,
        cancel: &AtomicBool,
        publish: &(dyn Fn(PlanSequenceFeedback) + Sync),
    ) -> Result<(PlanResult, JointTrajectory), Refusal> {
        let (names, followed) = (&goal.running.joint_names, convert::trajectory_from(&goal.running));
        let running = (goal.running != JointTrajectory::default())
            .then(|| Running::new(names, &followed, goal.takeover_time))
            .transpose()?;
        let (items, caveat) = sequence::items_from(goal, running, snapshot.setting())?;
        snapshot.caveat = caveat;
        snapshot.carry(&goal.attached_objects, &items[0].request.start)?;
        let outcome = planner.plan_sequence(snapshot, items, cancel, &|progress| {
            let PlanFeedback { phase, best_cost, checks, checks_saved, extras } = feedback_from(progress);
            publish(PlanSequenceFeedback { phase, best_cost, checks, checks_saved, extras });
        });
        let replacement = match (running, &outcome) {
            (Some(running), Ok(plan)) => JointTrajectory {
                header: goal.running.header.clone(),
                ..convert::trajectory_message(names, &running.followed_by(plan)?, "")
            },
            _ => JointTrajectory::default(),
        };
        Ok((result_from(&outcome, snapshot), replacement))
    }

    fn result(shared: PlanResult, replacement: JointTrajectory) -> PlanSequenceResult {
        PlanSequenceResult {
            status: shared.status,
            message: shared.message,
            trajectory: shared.trajectory,
            multi_dof_trajectory: shared.multi_dof_trajectory,
            replacement,
            fraction: shared.fraction,
            goal_index: shared.goal_index,
            scene_revision: shared.scene_revision,
            contacts: shared.contacts,
            statistics: shared.statistics,
            extras: shared.extras,
        }
    }
}
