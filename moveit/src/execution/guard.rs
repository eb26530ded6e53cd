//! Rechecks a running trajectory after each change of the scene, and plans what takes over if it is blocked.

use std::sync::Arc;
use std::time::Duration;

use hindsight::convert;
use hindsight::convert::refusal::Refusal;
use hindsight::monitor::snapshot::Snapshot;
use hindsight::node::NodeContext;
use hindsight_core::moveit::active_joints;
use hindsight_core::{Contact, Goal, Guarded, JointValues, Request, Running, Trajectory};
use rclrs::Clock;
use std_msgs::msg::Header;
use tokio::sync::watch;
use tokio::time::sleep;
use tracing::warn;
use trajectory_msgs::msg::JointTrajectory;

use super::split;
use crate::codes::{Code, Failure};

/// The share of the takeover delay that a new plan may take, and the share that is kept for it to reach the controller.
const PLANNING_SHARE: f64 = 0.5;
const SENDING_SHARE: f64 = 0.25;
/// Seconds. A takeover that is closer to a point is put on it, since a shorter piece would be mostly rounding.
const SHORTEST_PIECE: f64 = 1e-3;
/// How often a trajectory is checked again while an intended contact hides the rest of it.
const RECHECK_PERIOD: Duration = Duration::from_millis(20);

pub type SceneChange = Arc<dyn Fn(&mut Snapshot) -> Result<(), Refusal> + Send + Sync>;

/// What is known of a trajectory that the node planned for the goal that executes it.
pub struct Origin {
    /// The scene that it was planned on.
    pub snapshot: Snapshot,
    /// What the goal changed in that scene for itself.
    pub scene_change: SceneChange,
    /// What to plan again if it is blocked, if the caller allows that.
    pub replan: Option<Request>,
}

/// What to do about a blocked trajectory.
pub enum Reaction {
    /// Send this in its place. With a failure it is a stop, and the execution ends so.
    Replace(JointTrajectory, Option<Failure>),
    Halt(Failure),
}

enum Verdict {
    Free,
    /// The first contact is an intended one, and what lies beyond it is unknown.
    Hidden,
    Blocked(Reaction),
}

pub struct Guard {
    context: NodeContext,
    revisions: watch::Receiver<u64>,
    /// The revision that the trajectory is known to be free in.
    checked: u64,
    /// What it touched in the scene that it began with, as a grasp or a payload that is set down does.
    intended: Vec<Contact>,
    /// Its joints, but for those that mimic another.
    joints: Vec<String>,
    scene_change: Option<SceneChange>,
    replan: Option<Request>,
    /// Seconds from a check to the takeover; `None` if the controllers cannot be sent a replacement.
    takeover_delay: Option<f64>,
}

impl Guard {
    /// Fails if the trajectory cannot be checked.
    pub async fn new(
        context: &NodeContext,
        message: &JointTrajectory,
        origin: Option<Origin>,
        takeover_delay: Option<f64>,
    ) -> Result<Self, Refusal> {
        let (snapshot, scene_change, replan) = match origin {
            Some(Origin { snapshot, scene_change, replan }) => (Ok(snapshot), Some(scene_change), replan),
            None => (context.monitor.peek().await, None, None),
        };
        let snapshot = snapshot?;
        let joints = active_joints(&message.joint_names, snapshot.engine.robot());
        // A replacement would lack the mimic joints.
        let takeover_delay = takeover_delay.filter(|_| joints == message.joint_names);
        let message = split::part(message, &joints);
        let known = context
            .planner
            .work(async { Ok(snapshot) }, move |snapshot| Ok((snapshot.revision, contacts(&snapshot, &message)?)));
        let (checked, intended) = known.await?;
        // A Cartesian move's lines begin at its start, so it cannot be taken up half way.
        let replan = replan.filter(|request| !matches!(request.goal, Goal::Cartesian(_)));
        let (context, revisions) = (context.clone(), context.monitor.revisions());
        Ok(Self { context, revisions, checked, intended, joints, scene_change, replan, takeover_delay })
    }

    /// Ready once the trajectory, which began at `start` nanoseconds, is blocked.
    pub async fn blocked(&mut self, trajectory: &JointTrajectory, start: i64) -> Reaction {
        let message = split::part(trajectory, &self.joints);
        let check = Arc::new(Check {
            trajectory: convert::trajectory_from(&message),
            header: message.header,
            joint_names: message.joint_names,
            start,
            clock: self.context.node.get_clock(),
            intended: self.intended.clone(),
            replan: self.replan.clone(),
            takeover_delay: self.takeover_delay,
        });
        loop {
            let checked = self.checked;
            if self.revisions.wait_for(|&revision| revision > checked).await.is_err() {
                return std::future::pending().await;
            }
            let (check, scene_change) = (Arc::clone(&check), self.scene_change.clone());
            let outcome = self.context.planner.work(self.context.monitor.peek(), move |mut snapshot| {
                scene_change.map_or(Ok(()), |change| change(&mut snapshot))?;
                Ok((snapshot.revision, check.verdict(&snapshot)?))
            });
            match outcome.await {
                Ok((revision, Verdict::Free)) => self.checked = revision,
                Ok((_, Verdict::Hidden)) => sleep(RECHECK_PERIOD).await,
                Ok((revision, Verdict::Blocked(reaction))) => {
                    self.checked = revision;
                    if matches!(reaction, Reaction::Replace(_, Some(_))) {
                        self.replan = None;
                    }
                    return reaction;
                }
                Err(Refusal { message, .. }) => {
                    return Reaction::Halt(invalidated(format!("it cannot be checked, and was halted: {message}")));
                }
            }
        }
    }
}

/// A trajectory's first contact, and that of its end.
fn contacts(snapshot: &Snapshot, message: &JointTrajectory) -> Result<Vec<Contact>, Refusal> {
    let (names, whole) = (&message.joint_names, convert::trajectory_from(message));
    let (end, state) = (Running::new(names, &whole, whole.duration())?.rest()?, measured(snapshot)?);
    let check = |part| snapshot.engine.check_trajectory(&snapshot.world, &state, names, part);
    Ok(check(&whole)?.into_iter().chain(check(&end)?).map(|(_, contact)| contact).collect())
}

fn measured(snapshot: &Snapshot) -> Result<JointValues, Refusal> {
    snapshot.surroundings.measured(snapshot.engine.robot(), 0)
}

fn invalidated(why: String) -> Failure {
    (Code::MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE, format!("the scene changed under the trajectory: {why}"))
}

/// Checks a running trajectory, on a worker's thread.
struct Check {
    header: Header,
    joint_names: Vec<String>,
    trajectory: Trajectory,
    start: i64,
    clock: Clock,
    intended: Vec<Contact>,
    replan: Option<Request>,
    takeover_delay: Option<f64>,
}

impl Check {
    fn now(&self) -> f64 {
        (self.clock.now().nsec - self.start) as f64 * 1e-9
    }

    fn running(&self, time: f64) -> Result<Running<'_>, Refusal> {
        Ok(Running::new(&self.joint_names, &self.trajectory, time)?)
    }

    fn is_intended(&self, contact: &Contact) -> bool {
        self.intended.iter().any(|known| (&known.link, &known.other) == (&contact.link, &contact.other))
    }

    fn verdict(&self, snapshot: &Snapshot) -> Result<Verdict, Refusal> {
        let (now, state) = (self.now(), measured(snapshot)?);
        if now >= self.trajectory.duration() {
            return Ok(Verdict::Free);
        }
        let rest = self.running(now)?.rest()?;
        Ok(match snapshot.engine.check_trajectory(&snapshot.world, &state, &self.joint_names, &rest)? {
            None => Verdict::Free,
            Some((_, contact)) if self.is_intended(&contact) => Verdict::Hidden,
            Some((_, contact)) => Verdict::Blocked(self.react(snapshot, &state, contact)?),
        })
    }

    fn react(&self, snapshot: &Snapshot, state: &JointValues, contact: Contact) -> Result<Reaction, Refusal> {
        let Snapshot { engine, world, .. } = snapshot;
        let halt = |contact: &Contact, why: &str| {
            Ok(Reaction::Halt(invalidated(format!("{contact}; the arm was halted at once, since {why}"))))
        };
        let Some(delay) = self.takeover_delay else {
            return halt(&contact, "its trajectory cannot be replaced while it runs");
        };
        let hurried = self.replan.clone().map(|mut request| {
            (request.planner, request.best_path) = ("auto".into(), false);
            request.time_limit = Some(Duration::from_secs_f64(PLANNING_SHARE * delay));
            request
        });
        // If the first answer comes too late to be sent, there is one more try, for a stop alone.
        for replan in [hurried.as_ref(), None] {
            let running = self.running(self.takeover_time(delay))?;
            let (plan, failure) = match engine.guard(world, state, running, replan)? {
                Guarded::Replanned(_, plan) => (plan, None),
                Guarded::Braking(contact, plan) => (plan, Some(invalidated(format!("{contact}; the arm braked")))),
                Guarded::Unavoidable(contact, failure) => return halt(&contact, &failure.error.message),
                _ => return halt(&contact, "that is too near for a stop"),
            };
            if self.now() + SENDING_SHARE * delay > running.time {
                continue;
            }
            let (names, whole) = (&self.joint_names, running.followed_by(&plan)?);
            // Until the takeover, the arm is still on the old trajectory.
            let ahead = Running::new(names, &whole, self.now())?.rest()?;
            if engine.check_trajectory(world, state, names, &ahead)?.is_some_and(|(_, one)| !self.is_intended(&one)) {
                return halt(&contact, "that is too near for a stop");
            }
            let header = self.header.clone();
            let replacement = JointTrajectory { header, ..convert::trajectory_message(names, &whole, "") };
            warn!("The running trajectory is blocked, since {contact}; another takes over");
            return Ok(Reaction::Replace(replacement, failure));
        }
        halt(&contact, "no stop was planned in time; raise trajectory_execution.takeover_delay")
    }

    fn takeover_time(&self, delay: f64) -> f64 {
        let time = ((self.now() + delay) * 1e6).round() * 1e-6;
        self.trajectory.time.iter().copied().find(|point| (point - time).abs() < SHORTEST_PIECE).unwrap_or(time)
    }
}
