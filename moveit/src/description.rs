//! Publishes the robot's description, which MoveGroupInterface and RViz's MotionPlanning panel wait for.

use std::any::Any;

use hindsight::monitor::scene_monitor::LoadedRobot;
use hindsight::node::NodeContext;
use rclrs::{IntoPrimitiveOptions, ParameterValue, Publisher, RclrsError};
use std_msgs::msg::String as Text;

pub struct DescriptionPublisher {
    context: NodeContext,
    /// robot_state_publisher has the URDF's topic, unless `publish_robot_description` asks for it.
    publishes_urdf: bool,
    urdf: Option<Publisher<Text>>,
    srdf: Option<Publisher<Text>>,
    /// The limits file's default scaling factors stay declared as parameters while these live.
    factors: Vec<Box<dyn Any + Send>>,
}

impl DescriptionPublisher {
    pub fn new(context: &NodeContext) -> Result<Self, String> {
        let publishes_urdf = context.parameters.flag("publish_robot_description")?.unwrap_or(false);
        Ok(Self { context: context.clone(), publishes_urdf, urdf: None, srdf: None, factors: Vec::new() })
    }

    pub fn publish(&mut self, robot: &LoadedRobot) -> Result<(), RclrsError> {
        let NodeContext { node, parameters, .. } = &self.context;
        for (topic, publisher, text) in [
            ("robot_description", &mut self.urdf, robot.urdf.as_ref().filter(|_| self.publishes_urdf)),
            ("robot_description_semantic", &mut self.srdf, robot.srdf.as_ref()),
        ] {
            let Some(text) = text else {
                // The text now comes from the topic, where ours would compete with it.
                *publisher = None;
                continue;
            };
            let latched = || node.create_publisher(topic.keep_last(1).reliable().transient_local());
            publisher.insert(publisher.clone().map_or_else(latched, Ok)?).publish(Text { data: text.clone() })?;
        }
        self.factors.clear();
        for (kind, factor) in ["velocity", "acceleration"].into_iter().zip(robot.default_scaling) {
            let name = format!("robot_description_planning.default_{kind}_scaling_factor");
            if let (None, Some(factor)) = (parameters.get(&name), factor) {
                self.factors.push(parameters.show(&name, ParameterValue::Double(factor)));
            }
        }
        Ok(())
    }
}
