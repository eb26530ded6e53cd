//! From a sensor's points to an obstacle.

use super::Engine;
use crate::collision::{CompiledGroup, Obstacles, RobotFilter, prepare_cloud};
use crate::error::{Error, Status};
use crate::geometry::{Cloud, Pose};
use crate::scene::Scene;

/// How points become an obstacle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CloudOptions {
    /// The side, in metres, of the cubes that hold the points.
    pub resolution: f64,
    /// A point within this many metres of the robot or its payload is taken to be part of it.
    pub robot_margin: f64,
}

impl Default for CloudOptions {
    fn default() -> Self {
        Self { resolution: 0.02, robot_margin: 0.01 }
    }
}

impl Engine {
    /// The obstacle that a sensor at `sensor` sees, without the robot and its payload as `scene` places them. Every
    /// other finite point lies in one of its cubes. Add it to a scene as a [`Shape::Cloud`](crate::Shape::Cloud).
    ///
    /// # Errors
    /// An option, the pose or the scene is not valid, or there are too many points.
    pub fn cloud(
        &self,
        scene: &Scene,
        sensor: Pose,
        points: impl IntoIterator<Item = [f32; 3]>,
        CloudOptions { resolution, robot_margin }: CloudOptions,
    ) -> Result<Cloud, Error> {
        let invalid = |fault: String| Error::new(Status::InvalidValue, format!("the cloud: {fault}"));
        for (name, metres, least) in [("resolution", resolution, 0.001), ("robot margin", robot_margin, 0.0)] {
            if !(least..=1.0).contains(&metres) {
                return Err(invalid(format!("its {name} is {metres}; it must be from {least} to 1 m")));
            }
        }
        sensor.validate().map_err(invalid)?;
        let robot_alone = Scene {
            attached: scene.attached.clone(),
            joint_values: scene.joint_values.clone(),
            padding: scene.padding,
            link_padding: scene.link_padding.clone(),
            ..Scene::default()
        };
        let Obstacles { positions, rules, .. } = Obstacles::new(&self.model, &robot_alone)?;
        let compiled = CompiledGroup::new(&self.model, &[], &positions, &rules, self.model.roam(&[], &positions, 0.0));
        let filter = RobotFilter::new(&self.model, &compiled, robot_margin);
        let cubes = filter.cubes(points.into_iter(), sensor.iso(), resolution)?;
        let cloud = Cloud::new(cubes, resolution);
        prepare_cloud(&cloud);
        Ok(cloud)
    }
}
