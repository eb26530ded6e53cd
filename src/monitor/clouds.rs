//! The latest point cloud as an obstacle. One that arrives while another is taken in waits, and a third replaces it.

use std::sync::Arc;

use hindsight_core::{CloudOptions, Object, Pose, Scene, Shape, Solid};
use hindsight_msgs::msg::Status;
use rclrs::{IntoPrimitiveOptions, RclrsError, Subscription};
use sensor_msgs::msg::rmw::PointCloud2;
use tokio::sync::watch;

use crate::convert;
use crate::convert::point_cloud;
use crate::convert::refusal::Refusal;
use crate::monitor::snapshot::Snapshot;
use crate::node::NodeContext;

/// The obstacle's name in contacts and messages.
pub const ID: &str = hindsight_core::moveit::CLOUD_ID;

pub struct Settings {
    pub topic: String,
    pub options: CloudOptions,
    pub max_age: Option<std::time::Duration>,
    /// Whether goals are refused until the first cloud, even if nothing publishes one.
    pub is_required: bool,
}

pub fn subscribe(
    context: &NodeContext,
    Settings { topic, options, max_age, is_required }: &Settings,
) -> Result<Subscription<PointCloud2>, RclrsError> {
    let (monitor, planner, options, max_age) =
        (context.monitor.clone(), Arc::clone(&context.planner), *options, *max_age);
    let (sender, mut latest) = watch::channel(None::<Arc<PointCloud2>>);
    if *is_required {
        monitor.note_unplaced(ID, format!("none has arrived on '{topic}' yet"));
    }
    context.planner.workers.spawn(async move {
        loop {
            match tokio::time::timeout(max_age.unwrap_or(std::time::Duration::MAX), latest.changed()).await {
                Ok(Ok(())) => {}
                Ok(Err(_)) => return,
                Err(_) => {
                    monitor.note_unplaced(ID, "the last one is older than cloud_max_age".into());
                    continue;
                }
            }
            let Some(message) = latest.borrow_and_update().clone() else { continue };
            let taken = planner.work(monitor.peek(), move |snapshot| take_in(&snapshot, &message, options)).await;
            monitor.edit_unanswered(vec![ID.into()], |edit| edit.put(taken?));
        }
    });
    // Best effort hears reliable publishers too.
    context.node.create_subscription(topic.as_str().best_effort().keep_last(1), move |cloud: PointCloud2| {
        sender.send_replace(Some(Arc::new(cloud)));
    })
}

fn take_in(snapshot: &Snapshot, message: &PointCloud2, options: CloudOptions) -> Result<Object, Refusal> {
    let (robot, stamp) = (snapshot.engine.robot(), &message.header.stamp);
    let time = convert::nanoseconds(&builtin_interfaces::msg::Time { sec: stamp.sec, nanosec: stamp.nanosec });
    let mut then = Scene::clone(&snapshot.scene);
    let stale_joints = snapshot.surroundings.pose(&mut then, robot, time)?;
    let sensor =
        snapshot.surroundings.locate(&message.header.frame_id.to_string(), time, robot, (&then, &stale_joints))?;
    let points = point_cloud::points(message).map_err(|why| Refusal::new(Status::INVALID_SCENE, why))?;
    let cloud = snapshot.engine.cloud(&then, sensor, points, options)?;
    Ok(Object::new(ID, vec![Solid::new(Shape::Cloud(cloud), Pose::IDENTITY)]))
}
