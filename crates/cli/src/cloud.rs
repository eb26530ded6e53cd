//! The flags that add a point cloud to a scene.

use std::path::PathBuf;

use hindsight_core::{Cloud, CloudOptions, Engine, Error, JointValues, Object, Pose, Scene, Shape, Solid};

#[derive(clap::Args)]
#[command(next_help_heading = "Point cloud")]
pub struct CloudFlags {
    /// A PCD file whose points are obstacles, but for those on the robot at its start
    #[arg(long, value_name = "FILE")]
    cloud: Option<PathBuf>,
    /// The link whose frame the points are in, instead of the world's
    #[arg(long, value_name = "LINK", requires = "cloud")]
    cloud_frame: Option<String>,
    /// The side of the cubes that hold the points
    #[arg(long, value_name = "METRES", requires = "cloud", default_value_t = CloudOptions::default().resolution)]
    cloud_resolution: f64,
    /// Points this near the robot are taken to be part of it
    #[arg(long, value_name = "METRES", requires = "cloud", default_value_t = CloudOptions::default().robot_margin)]
    cloud_margin: f64,
}

impl CloudFlags {
    pub fn add_to(&self, scene: &mut Scene, start: &JointValues, engine: &Engine) -> Result<(), Error> {
        let Some(path) = &self.cloud else { return Ok(()) };
        let (mut at_start, mut options) = (scene.clone(), CloudOptions::default());
        (options.resolution, options.robot_margin) = (self.cloud_resolution, self.cloud_margin);
        at_start.joint_values.extend(start.clone());
        let mut object = Object::new(path.display().to_string(), Vec::new());
        at_start.objects = vec![object.clone()];
        at_start.objects[0].frame = self.cloud_frame.clone().unwrap_or_default();
        let cloud = engine.cloud(&at_start, engine.object_poses(&at_start)?[0], Cloud::read_points(path)?, options)?;
        object.solids.push(Solid::new(Shape::Cloud(cloud), Pose::IDENTITY));
        scene.objects.push(object);
        Ok(())
    }
}
