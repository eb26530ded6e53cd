//! The transforms on `/tf` and `/tf_static`.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hindsight_core::Pose;
use rclrs::{Clock, IntoPrimitiveOptions, Node, RclrsError, Subscription};
use tf2_msgs::msg::TFMessage;

use crate::convert;
use crate::lock;

/// How many transforms of a frame are kept, for the clouds that arrive after them.
const HISTORY: usize = 512;
/// A chain longer than this is a loop.
const DEEPEST: usize = 256;
const MOST_FRAMES: usize = 10_000;

pub struct TransformBuffer {
    edges: Mutex<HashMap<String, Edge>>,
    clock: Clock,
    max_age: Option<Duration>,
}

/// A frame in its parent.
#[derive(Default)]
struct Edge {
    parent: String,
    is_static: bool,
    /// By nanoseconds on the node's clock, the oldest first.
    poses: VecDeque<(i64, Pose)>,
}

/// A frame and each one above it, with the first one's pose there, or why that is not known.
pub(crate) type Ancestry = Vec<(String, Result<Pose, String>)>;

impl TransformBuffer {
    pub(crate) fn subscribe(
        node: &Node,
        max_age: Option<Duration>,
    ) -> Result<(Arc<Self>, [Subscription<TFMessage>; 2]), RclrsError> {
        let frames = Arc::new(Self { edges: Mutex::default(), clock: node.get_clock(), max_age });
        let listen = |options, is_static: bool| {
            let frames = Arc::clone(&frames);
            node.create_subscription(options, move |message: TFMessage| {
                for stamped in &message.transforms {
                    let time = (!is_static).then(|| convert::nanoseconds(&stamped.header.stamp));
                    frames.set(
                        &stamped.child_frame_id,
                        &stamped.header.frame_id,
                        convert::transform_from(&stamped.transform),
                        time,
                    );
                }
            })
        };
        let moving = listen("/tf".best_effort().keep_last(100), false)?;
        let fixed = listen("/tf_static".reliable().transient_local().keep_last(100), true)?;
        Ok((frames, [moving, fixed]))
    }

    /// With no time, the transform holds for ever.
    fn set(&self, child: &str, parent: &str, pose: Pose, time: Option<i64>) {
        let mut edges = lock(&self.edges);
        if edges.len() == MOST_FRAMES && !edges.contains_key(bare(child)) {
            return;
        }
        let edge = edges.entry(bare(child).into()).or_default();
        // Time runs backwards when a simulation starts again.
        if edge.parent != bare(parent) || edge.poses.back().is_some_and(|last| time.is_none_or(|time| time <= last.0)) {
            edge.poses.clear();
        }
        (edge.parent, edge.is_static) = (bare(parent).into(), time.is_none());
        edge.poses.push_back((time.unwrap_or(0), pose));
        edge.poses.drain(..edge.poses.len().saturating_sub(HISTORY));
    }

    /// At a time in nanoseconds, or at 0 for now.
    pub(crate) fn ancestry(&self, frame: &str, time: i64) -> Ancestry {
        let (edges, time) = (lock(&self.edges), if time == 0 { self.clock.now().nsec } else { time });
        let above = |(frame, pose): &(String, Result<Pose, String>)| {
            let edge = edges.get(frame)?;
            let (own, age) = edge.at(time);
            let own = match self.max_age.filter(|&max_age| age > max_age) {
                Some(_) => {
                    Err(format!("the transform of '{frame}' is {age:.1?} old; check its publisher and use_sim_time"))
                }
                None => Ok(own),
            };
            Some((edge.parent.clone(), pose.clone().and_then(|pose| Ok(own?.compose(&pose)))))
        };
        std::iter::successors(Some((bare(frame).into(), Ok(Pose::IDENTITY))), above).take(DEEPEST).collect()
    }

    /// A frame's pose in another, if the two are joined.
    pub(crate) fn between(&self, frame: &str, observer: &str, time: i64) -> Option<Result<Pose, String>> {
        let observers = self.ancestry(observer, time);
        self.ancestry(frame, time).into_iter().find_map(|(shared, pose)| {
            let observer = observers.iter().find(|(name, _)| *name == shared)?.1.clone();
            Some(observer.and_then(|observer| Ok(observer.inverse().compose(&pose?))))
        })
    }
}

/// ROS 1 wrote frames with a slash in front.
fn bare(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

impl Edge {
    /// The pose at a time, and how far that time is outside those known.
    fn at(&self, time: i64) -> (Pose, Duration) {
        let next = self.poses.partition_point(|known| known.0 < time);
        let ((from, a), (to, b)) = (self.poses[next.saturating_sub(1)], self.poses[next.min(self.poses.len() - 1)]);
        if from == to {
            return (a, Duration::from_nanos(if self.is_static { 0 } else { time.abs_diff(from) }));
        }
        let share = (time - from) as f64 / (to - from) as f64;
        let side = (0..4).map(|i| a.orientation[i] * b.orientation[i]).sum::<f64>().signum();
        let position = std::array::from_fn(|i| a.position[i] + (b.position[i] - a.position[i]) * share);
        let orientation =
            std::array::from_fn(|i| a.orientation[i] + (side * b.orientation[i] - a.orientation[i]) * share);
        (Pose { position, orientation }, Duration::ZERO)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pose_between_two_transforms_is_interpolated_the_short_way() {
        let turned = Pose { position: [4.0, 0.0, 0.0], orientation: [0.0, 0.0, -0.6, -0.8] };
        let edge = Edge { poses: [(100, Pose::IDENTITY), (300, turned)].into(), ..Edge::default() };
        assert_eq!(
            edge.at(200),
            (Pose { position: [2.0, 0.0, 0.0], orientation: [0.0, 0.0, 0.3, 0.9] }, Duration::ZERO)
        );
        assert_eq!(
            [edge.at(90), edge.at(350)],
            [(Pose::IDENTITY, Duration::from_nanos(10)), (turned, Duration::from_nanos(50))]
        );
    }
}
