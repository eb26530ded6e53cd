//! The sensors of a MoveIt config's `sensors_3d.yaml`. Many configs list one that the robot does not have, so a sensor
//! counts only while something publishes on its topic.

use std::sync::{Arc, Weak};

use hindsight_core::Scene;
use hindsight_core::moveit::CLOUD_ID;
use hindsight_msgs::msg::Status;
use rclrs::{Node, NodeState};
use tracing::warn;

use crate::convert::refusal::Refusal;
use crate::interfaces::parameter_lookup::ParameterLookup;

#[derive(Clone)]
pub struct Sensors {
    /// Weak, since the monitor's thread outlives the node.
    node: Weak<NodeState>,
    /// The first point cloud sensor, whose latest cloud is an obstacle.
    pub cloud: Option<Sensor>,
    /// Depth images and further clouds, which the node cannot take in.
    others: Vec<Sensor>,
}

#[derive(Clone)]
pub struct Sensor {
    pub name: String,
    pub topic: String,
}

impl Sensors {
    pub fn none(node: &Node) -> Self {
        Self { node: Arc::downgrade(node), cloud: None, others: Vec::new() }
    }

    pub fn read(node: &Node, lookup: &ParameterLookup) -> Result<Self, String> {
        let mut sensors = Self::none(node);
        for name in lookup.texts("sensors")?.into_iter().filter(|name| !name.is_empty()) {
            let cloud_topic = lookup.text(&format!("{name}.point_cloud_topic"))?;
            let topic = cloud_topic.clone().or(lookup.text(&format!("{name}.image_topic"))?).unwrap_or_default();
            if topic.is_empty() {
                warn!("The sensor '{name}' has neither a point_cloud_topic nor an image_topic, and is not used");
                continue;
            }
            let namespace = node.namespace();
            let topic =
                if topic.starts_with('/') { topic } else { format!("{}/{topic}", namespace.trim_end_matches('/')) };
            if cloud_topic.is_some() && sensors.cloud.is_none() {
                warn!("The sensor '{name}' adds no obstacles until something publishes on {topic}");
                sensors.cloud = Some(Sensor { name, topic });
            } else {
                warn!("Cannot use the sensor '{name}', so plans are refused while something publishes on {topic}");
                sensors.others.push(Sensor { name, topic });
            }
        }
        Ok(sensors)
    }

    /// Refuses a scene that lacks what a running sensor sees.
    pub fn check(&self, scene: &Scene) -> Result<(), Refusal> {
        let is_running = |sensor: &&Sensor| {
            self.node.upgrade().is_some_and(|node| node.count_publishers(&sensor.topic).is_ok_and(|count| count > 0))
        };
        let lacks_cloud = |_: &&Sensor| !scene.objects.iter().any(|object| object.id == CLOUD_ID);
        let message = match (
            self.others.iter().find(is_running),
            self.cloud.as_ref().filter(lacks_cloud).filter(is_running),
        ) {
            (Some(Sensor { name, topic }), _) => format!(
                "Hindsight cannot honour the sensor '{name}' on {topic}, since it takes one point cloud and no depth \
                 images; give such a cloud in the parameter 'cloud_topic', or set 'use_sensors_3d' to false"
            ),
            (_, Some(Sensor { name, topic })) => {
                format!("no point cloud of the sensor '{name}' has arrived on {topic} yet")
            }
            (None, None) => return Ok(()),
        };
        Err(Refusal::new(Status::INVALID_SCENE, message))
    }
}
