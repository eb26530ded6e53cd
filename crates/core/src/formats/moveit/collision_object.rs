//! MoveIt's `CollisionObject` and `AttachedCollisionObject`, as files hold them.

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::robot_state::{Coordinates, Header, Placement};
use crate::geometry::{Mesh, Pose, Shape, Solid};
use crate::robot::Robot;
use crate::scene::{Object, Scene};
use crate::text::unknown;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FixedFrame {
    header: Header,
    child_frame_id: String,
    transform: Placement,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CollisionObject {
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
pub(crate) struct Primitive {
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

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct AttachedObject {
    link_name: String,
    object: CollisionObject,
    touch_links: Vec<String>,
    #[serde(rename = "detach_posture")]
    _detach_posture: IgnoredAny,
    #[serde(rename = "weight")]
    _weight: IgnoredAny,
}

impl AttachedObject {
    /// With no shapes, it is the scene's object of that id. With shapes, it replaces any such object.
    pub fn apply(&self, scene: &mut Scene, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<(), String> {
        let Self { link_name, object: given, touch_links, .. } = self;
        if given.primitives.len() + given.meshes.len() + given.planes.len() > 0 || !given.adds() {
            let mut object = given.convert(robot, fixed_frames)?;
            scene.objects.retain(|other| other.id != given.id);
            scene.attached.retain(|other| other.object.id != given.id);
            if given.header.frame_id.is_empty() || object.frame == *link_name {
                // Its pose is kept to the last bit, so that it is the same payload wherever the arm is.
                object.frame.clear();
                scene.attached.push(crate::Attached {
                    link: link_name.clone(),
                    object,
                    touch_links: touch_links.clone(),
                });
                return Ok(());
            }
            scene.objects.push(object);
        }
        scene.attach(robot, &given.id, link_name, touch_links.clone()).map_err(|error| error.message)
    }
}

impl CollisionObject {
    pub fn adds(&self) -> bool {
        matches!(self.operation.as_deref(), None | Some("0" | "\0" | "add" | "ADD"))
    }

    pub fn convert(&self, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<Object, String> {
        self.object(robot, fixed_frames).map_err(|why| format!("object '{}': {why}", self.id))
    }

    fn object(&self, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<Object, String> {
        if !self.adds() {
            return Err("its operation must be add".into());
        }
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

/// The link that a frame is fixed to (empty for the world), and its pose there.
fn resolve(name: &str, robot: &Robot, fixed_frames: &[FixedFrame]) -> Result<(String, Pose), String> {
    let world = robot.virtual_joint.as_ref().map(|(_, parent)| parent.as_str());
    let is_root = |name: &str| name.is_empty() || name == robot.world_frame() || Some(name) == world;
    if is_root(name) {
        return Ok((String::new(), Pose::IDENTITY));
    }
    if robot.link_index.contains_key(name) {
        return Ok((name.into(), Pose::IDENTITY));
    }
    // MoveIt names the fixed frame in the header and the planning frame as the child, the reverse of tf.
    match fixed_frames.iter().find(|fixed| {
        fixed.header.frame_id == name && (is_root(&fixed.child_frame_id) || fixed.child_frame_id == robot.links[0].name)
    }) {
        Some(fixed) => Ok((resolve(&fixed.child_frame_id, robot, &[])?.0, fixed.transform.pose()?)),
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
    pub fn shape(&self) -> Result<Shape, String> {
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
