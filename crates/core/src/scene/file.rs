//! Reads MoveIt's `PlanningScene`.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::matrix::Matrix;
use super::messages::{Coordinates, Header, Placement, RobotState, refuse};
use super::{MAX_OBJECTS, Object, Scene, text_file};
use crate::error::{Error, Status};
use crate::geometry::{Mesh, Pose, Shape, Solid};
use crate::robot::Robot;
use crate::text::{check_count, in_file, read_text, read_yaml, unknown};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PlanningScene {
    robot_state: RobotState,
    fixed_frame_transforms: Vec<FixedFrame>,
    allowed_collision_matrix: Matrix,
    link_padding: Vec<LinkPadding>,
    link_scale: Vec<LinkScale>,
    world: World,
    #[serde(rename = "name")]
    _name: IgnoredAny,
    #[serde(rename = "robot_model_name")]
    _robot_model_name: IgnoredAny,
    #[serde(rename = "object_colors")]
    _object_colors: IgnoredAny,
    #[serde(rename = "is_diff")]
    _is_diff: IgnoredAny,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FixedFrame {
    header: Header,
    child_frame_id: String,
    transform: Placement,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LinkPadding {
    link_name: String,
    padding: f64,
}

#[derive(Deserialize)]
struct LinkScale {
    scale: f64,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct World {
    collision_objects: Vec<CollisionObject>,
    octomap: Option<PlacedOctomap>,
}

#[derive(Deserialize)]
struct PlacedOctomap {
    octomap: Octomap,
}

#[derive(Deserialize)]
struct Octomap {
    data: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct CollisionObject {
    id: String,
    header: Header,
    pose: Placement,
    primitives: Vec<Primitive>,
    primitive_poses: Vec<Placement>,
    meshes: Vec<InlineMesh>,
    mesh_poses: Vec<Placement>,
    planes: Vec<Plane>,
    plane_poses: Vec<Placement>,
    operation: Option<String>,
    #[serde(rename = "type")]
    _type: IgnoredAny,
    #[serde(rename = "subframe_names")]
    _subframe_names: IgnoredAny,
    #[serde(rename = "subframe_poses")]
    _subframe_poses: IgnoredAny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Primitive {
    r#type: String,
    dimensions: Vec<f64>,
    #[serde(default, rename = "polygon")]
    _polygon: IgnoredAny,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InlineMesh {
    vertices: Vec<Coordinates<3>>,
    triangles: Vec<Triangle>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Triangle {
    List([u32; 3]),
    Map { vertex_indices: [u32; 3] },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Plane {
    coef: [f64; 4],
}

impl Scene {
    /// Reads a MoveIt `PlanningScene` written as YAML, or MoveIt's text format if the name ends in `.scene`.
    ///
    /// # Errors
    /// The file is malformed, or holds something that Hindsight cannot honour.
    pub fn read(path: &Path, robot: &Robot) -> Result<Self, Error> {
        let invalid = in_file(Status::InvalidScene, path);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scene")) {
            let objects = read_text(path).and_then(|text| text_file::parse(&text)).map_err(&invalid)?;
            return Ok(Self { objects, ..Self::default() });
        }
        let file: PlanningScene = read_yaml(path).map_err(&invalid)?;
        let objects = &file.world.collision_objects;
        check_count("objects", objects.len(), MAX_OBJECTS).map_err(&invalid)?;
        let adds =
            |object: &CollisionObject| matches!(object.operation.as_deref(), None | Some("0" | "\0" | "add" | "ADD"));
        refuse(
            path,
            [
                ("an octomap", file.world.octomap.is_some_and(|map| !map.octomap.data.is_empty())),
                ("a link_scale other than 1", file.link_scale.iter().any(|link| link.scale != 1.0)),
                ("an operation other than add", !objects.iter().all(adds)),
            ],
        )?;
        let objects = objects.iter().map(|object| {
            object
                .convert(robot, &file.fixed_frame_transforms)
                .map_err(|why| invalid(format!("object '{}': {why}", object.id)))
        });
        let mut scene = Self {
            objects: objects.collect::<Result<_, _>>()?,
            joint_values: file.robot_state.values(robot, path, Status::InvalidScene)?,
            ..Self::default()
        };
        for LinkPadding { link_name, padding } in file.link_padding {
            if scene.link_padding.insert(link_name.clone(), padding).is_some() {
                return Err(invalid(format!("link_padding names '{link_name}' twice")));
            }
        }
        let matrix = file.allowed_collision_matrix;
        matrix.apply(&mut scene, robot).map_err(|why| invalid(format!("allowed_collision_matrix: {why}")))?;
        if let Some([a, b]) = matrix.overruled_pair(robot) {
            tracing::warn!(
                "{}: the SRDF disables pairs that allowed_collision_matrix does not, such as {a:?} and {b:?}; \
                 they stay unchecked",
                path.display()
            );
        }
        Ok(scene)
    }
}

impl CollisionObject {
    fn convert(&self, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<Object, String> {
        let mut solids = place("primitive_poses", self.primitives.iter().map(Primitive::shape), &self.primitive_poses)?;
        solids.extend(place("mesh_poses", self.meshes.iter().map(InlineMesh::shape), &self.mesh_poses)?);
        let planes = self.planes.iter().map(|plane| Ok(Shape::Plane { coefficients: plane.coef }));
        solids.extend(place("plane_poses", planes, &self.plane_poses)?);
        if solids.is_empty() {
            return Err("it has no shape; give it primitives, meshes or planes".into());
        }
        let (frame, origin) = resolve(&self.header.frame_id, robot, fixed_frames)?;
        Ok(Object { id: self.id.clone(), frame, pose: origin.compose(&self.pose.pose()?), solids })
    }
}

/// The link that a frame is fixed to (empty for the root), and its pose there.
fn resolve(name: &str, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<(String, Pose), String> {
    let world = robot.virtual_joint.as_ref().map(|(_, parent)| parent.as_str());
    let is_root = |name: &str| name.is_empty() || name == robot.links[0].name || Some(name) == world;
    if is_root(name) {
        return Ok((String::new(), Pose::IDENTITY));
    }
    if robot.link_index.contains_key(name) {
        return Ok((name.into(), Pose::IDENTITY));
    }
    // MoveIt names the fixed frame in the header and the planning frame as the child, the reverse of tf.
    match fixed_frames.iter().find(|fixed| fixed.header.frame_id == name && is_root(&fixed.child_frame_id)) {
        Some(fixed) => Ok((String::new(), fixed.transform.pose()?)),
        None => Err(unknown("frame", name, world.into_iter().chain(robot.links.iter().map(|link| link.name.as_str())))),
    }
}

fn place(
    field: &str,
    shapes: impl ExactSizeIterator<Item = Result<Shape, String>>,
    poses: &[Placement],
) -> Result<Vec<Solid>, String> {
    if shapes.len() != poses.len() {
        return Err(format!("it has {} {field} for {} shapes; give one for each", poses.len(), shapes.len()));
    }
    let solids = shapes.zip(poses).map(|(shape, pose)| {
        let solid = Solid::new(shape?, pose.pose()?);
        solid.validate().map(|()| solid)
    });
    solids.collect()
}

impl Primitive {
    fn shape(&self) -> Result<Shape, String> {
        match (self.r#type.to_lowercase().as_str(), self.dimensions.as_slice()) {
            ("box" | "1", &[x, y, z]) => Ok(Shape::Box { size: [x, y, z] }),
            ("sphere" | "2", &[radius]) => Ok(Shape::Sphere { radius }),
            ("cylinder" | "3", &[height, radius]) => Ok(Shape::Cylinder { height, radius }),
            ("cone" | "4", &[height, radius]) => Ok(Shape::Cone { height, radius }),
            (kind, sizes) => Err(format!(
                "'{kind}' {sizes:?} is none of box [x, y, z], sphere [radius], cylinder or cone [height, radius]"
            )),
        }
    }
}

impl InlineMesh {
    fn shape(&self) -> Result<Shape, String> {
        let vertices: Vec<_> = self.vertices.iter().map(|vertex| vertex.0).collect();
        let corners = |&(Triangle::List(corners) | Triangle::Map { vertex_indices: corners }): &Triangle| corners;
        let triangles: Vec<_> = self.triangles.iter().map(corners).collect();
        Mesh::new(&vertices, &triangles).map(Shape::Mesh).map_err(|error| error.message)
    }
}
