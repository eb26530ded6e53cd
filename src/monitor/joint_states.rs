//! The latest position of each joint, from any number of `joint_states` publishers.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hindsight_core::{JointKind, JointValues, Robot};
use hindsight_msgs::msg::Status;
use rclrs::{Clock, IntoPrimitiveOptions, Node, RclrsError, Subscription, ToLogParams, log_warn};
use sensor_msgs::msg::JointState;
use tokio::sync::watch;

use crate::convert;
use crate::convert::refusal::Refusal;
use crate::lock;

/// How many readings of a joint are kept, for the clouds that arrive after them.
const HISTORY: usize = 512;
/// A joint is at rest if it moves more slowly than this, in radians or metres a second, for `REST_TIME`.
const REST_SPEED: f64 = 0.01;
const REST_TIME: Duration = Duration::from_millis(30);
/// The nanoseconds from a stamp to its arrival at which the sender's clock counts as the node's. One that is ahead would
/// have a controller skip the start of a trajectory, so less of that is allowed.
const CLOCK_SKEW: std::ops::Range<i64> = -10_000_000..100_000_000;

pub struct JointStates {
    /// It changes with each message.
    arrivals: watch::Sender<()>,
    /// The latest first.
    readings: Mutex<HashMap<String, VecDeque<Reading>>>,
    clock: Clock,
    max_age: Option<Duration>,
}

#[derive(Clone, Copy)]
struct Reading {
    position: f64,
    /// Nanoseconds on the node's clock: the message's stamp, or its arrival if that is earlier or there is no stamp.
    time: i64,
    /// Whether it has a stamp, and that is within `CLOCK_SKEW` of its arrival.
    is_timely: bool,
}

/// A state of the whole robot.
pub struct Completed {
    pub values: JointValues,
    /// Names the other joints whose readings are stale; often empty.
    pub caveat: String,
}

impl JointStates {
    pub fn subscribe(
        node: &Node,
        max_age: Option<Duration>,
    ) -> Result<(Arc<Self>, Subscription<JointState>), RclrsError> {
        let states = Arc::new(Self {
            arrivals: watch::Sender::new(()),
            readings: Mutex::default(),
            clock: node.get_clock(),
            max_age,
        });
        let (recorder, logger) = (Arc::clone(&states), node.logger().clone());
        // Best effort hears reliable publishers too.
        let subscription = node.create_subscription("joint_states".best_effort().keep_last(50), move |state| {
            if let Err(refusal) = recorder.record(&state) {
                log_warn!(logger.throttle(Duration::from_secs(10)), "Ignored a message: {}", refusal.message);
            }
        })?;
        Ok((states, subscription))
    }

    /// The robot's joints that have been heard of, as they were nearest to a time in nanoseconds, or at 0 last.
    pub fn at(&self, robot: &Robot, time: i64) -> JointValues {
        self.readings_of(robot, time).into_iter().map(|(name, reading)| (name, reading.position)).collect()
    }

    pub(crate) async fn next_reading(&self, joints: &[String]) {
        let (mut arrivals, before) = (self.arrivals.subscribe(), self.latest(joints));
        let is_new = |(old, new): (&Option<Reading>, Option<Reading>)| {
            old.zip(new).is_none_or(|(old, new)| old.time != new.time)
        };
        while !before.iter().zip(self.latest(joints)).all(is_new) && arrivals.changed().await.is_ok() {}
    }

    pub(crate) async fn rest(&self, joints: &[String]) {
        self.next_reading(joints).await;
        loop {
            let before = self.latest(joints);
            tokio::time::sleep(REST_TIME).await;
            self.next_reading(joints).await;
            let is_still = |(old, new): (Reading, Reading)| {
                (new.position - old.position).abs() <= REST_SPEED * new.time.abs_diff(old.time) as f64 * 1e-9
            };
            if before.into_iter().zip(self.latest(joints)).filter_map(|(old, new)| old.zip(new)).all(is_still) {
                return;
            }
        }
    }

    fn latest(&self, joints: &[String]) -> Vec<Option<Reading>> {
        let readings = lock(&self.readings);
        joints.iter().map(|joint| readings.get(joint)?.front().copied()).collect()
    }

    /// Whether the latest stamps show that the joints' controllers keep the node's time.
    pub fn share_clock(&self, joints: &[String]) -> bool {
        self.latest(joints).iter().all(|reading| reading.is_some_and(|reading| reading.is_timely))
    }

    pub fn has_heard_of(&self, joint: &str) -> bool {
        lock(&self.readings).contains_key(joint)
    }

    /// The robot's joints whose readings are too far from a time in nanoseconds, or at 0 from now.
    pub fn stale(&self, robot: &Robot, time: i64) -> Vec<String> {
        let then = if time == 0 { self.clock.now().nsec } else { time };
        let is_stale = |reading: &Reading| self.overage(reading, then).is_some();
        self.readings_of(robot, time)
            .into_iter()
            .filter(|(_, reading)| is_stale(reading))
            .map(|(name, _)| name)
            .collect()
    }

    /// Fills in what `values`, the request's `field`, leave out. Each of `needed` must be given or freshly measured.
    pub fn complete(
        &self,
        mut values: JointValues,
        is_silent: bool,
        field: &str,
        robot: &Robot,
        needed: &[String],
    ) -> Result<Completed, Refusal> {
        // An unknown joint is likelier the fault than the missing one that it misspells.
        robot.link_poses(&values)?;
        let (now, mut stale) = (self.clock.now().nsec, Vec::new());
        for (name, reading) in self.readings_of(robot, 0) {
            if values.contains_key(&name) {
                continue;
            }
            if let Some([age, max_age]) = self.overage(&reading, now) {
                if needed.contains(&name) {
                    let message = format!(
                        "joint '{name}' in joint_states is {age:.1?} old, and joint_state_max_age is {max_age:?}; \
                         check its publisher and use_sim_time, or give it in `{field}`"
                    );
                    return Err(Refusal::new(Status::STALE_JOINT_STATE, message));
                }
                stale.push(name.clone());
            }
            values.insert(name, reading.position);
        }
        if let Some(name) = needed.iter().find(|name| !values.contains_key(*name)) {
            let status = if is_silent { Status::NO_JOINT_STATE } else { Status::MISSING_JOINT };
            let message = format!("joint '{name}' is not in `{field}`, and joint_states has not reported it");
            return Err(Refusal::new(status, message));
        }
        let caveat = match stale.is_empty() {
            true => String::new(),
            false => format!("these joints were taken from stale joint_states: {}", stale.join(", ")),
        };
        Ok(Completed { values, caveat })
    }

    /// A reading's age at a time and the most that is allowed, if it is stale.
    fn overage(&self, reading: &Reading, time: i64) -> Option<[Duration; 2]> {
        let age = Duration::from_nanos(time.abs_diff(reading.time));
        self.max_age.filter(|&max_age| age > max_age).map(|max_age| [age, max_age])
    }

    fn record(&self, state: &JointState) -> Result<(), Refusal> {
        // A message may carry velocities or efforts alone.
        if state.position.is_empty() {
            return Ok(());
        }
        let values = convert::joint_values_from(state, "joint_states")?;
        let now = self.clock.now().nsec;
        let stamp = convert::nanoseconds(&state.header.stamp);
        let time = if stamp == 0 { now } else { stamp.min(now) };
        let is_timely = stamp != 0 && CLOCK_SKEW.contains(&(now - stamp));
        let mut readings = lock(&self.readings);
        for (name, position) in values {
            let history = readings.entry(name).or_default();
            history.truncate(HISTORY);
            history.push_front(Reading { position, time, is_timely });
        }
        self.arrivals.send_replace(());
        Ok(())
    }

    /// The topic also carries other robots' joints.
    fn readings_of(&self, robot: &Robot, time: i64) -> Vec<(String, Reading)> {
        let readings = lock(&self.readings);
        let nearest = |name: &String| {
            let history = readings.get(name)?.iter().take(if time == 0 { 1 } else { HISTORY });
            history.min_by_key(|reading| reading.time.abs_diff(time)).copied()
        };
        let movable = robot.joints().iter().filter(|joint| joint.kind != JointKind::Fixed);
        movable.filter_map(|joint| Some((joint.name.clone(), nearest(&joint.name)?))).collect()
    }
}
