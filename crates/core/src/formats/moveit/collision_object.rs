//! `CollisionObject` and `AttachedCollisionObject`.

use serde::{Deserialize, Deserializer};

use super::{Coordinates, Header, RawPose, Unused, refuse};
use crate::error::{Error, Status};
use crate::geometry::{self, Shape, Solid};
use crate::scene::Object;
use crate::scene::edit::{SceneEditor, invalid_object};
use crate::scene::frames::compose;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CollisionObject {
    pub id: String,
    pub header: Header,
    pub pose: RawPose,
    pub primitives: Vec<SolidPrimitive>,
    pub primitive_poses: Vec<RawPose>,
    pub meshes: Vec<Mesh>,
    pub mesh_poses: Vec<RawPose>,
    pub planes: Vec<Plane>,
    pub plane_poses: Vec<RawPose>,
    pub subframe_names: Vec<String>,
    pub subframe_poses: Vec<RawPose>,
    pub operation: Operation,
    pub r#type: Unused,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(from = "Option<String>")]
pub enum Operation {
    #[default]
    Add,
    Remove,
    Append,
    Move,
    Unknown,
}

impl From<u8> for Operation {
    fn from(code: u8) -> Self {
        [Self::Add, Self::Remove, Self::Append, Self::Move].get(usize::from(code)).copied().unwrap_or(Self::Unknown)
    }
}

/// A file can only add.
impl From<Option<String>> for Operation {
    fn from(text: Option<String>) -> Self {
        if matches!(text.as_deref(), None | Some("0" | "\0" | "add" | "ADD")) { Self::Add } else { Self::Unknown }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolidPrimitive {
    /// A name, or the message's number.
    pub r#type: String,
    pub dimensions: Vec<f64>,
    #[serde(default)]
    pub polygon: Unused,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mesh {
    pub vertices: Vec<Coordinates<3>>,
    #[serde(deserialize_with = "triangles")]
    pub triangles: Vec<[u32; 3]>,
}

fn triangles<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<[u32; 3]>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Triangle {
        List([u32; 3]),
        Map { vertex_indices: [u32; 3] },
    }
    let corners = |(Triangle::List(corners) | Triangle::Map { vertex_indices: corners })| corners;
    Ok(Vec::deserialize(deserializer)?.into_iter().map(corners).collect())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plane {
    pub coef: [f64; 4],
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AttachedCollisionObject {
    pub link_name: String,
    pub object: CollisionObject,
    pub touch_links: Vec<String>,
    pub detach_posture: Unused,
    pub weight: Unused,
}

impl SolidPrimitive {
    /// MoveIt ignores spare dimensions. In a file they must be 0, since `0,1` written for `0.1` makes one too.
    pub fn shape(&self, is_file: bool) -> Result<Shape, String> {
        let kind = self.r#type.to_lowercase();
        let read = match (kind.as_str(), self.dimensions.as_slice()) {
            ("box" | "1", &[x, y, z, ref spare @ ..]) => Some((Shape::Box { size: [x, y, z] }, spare)),
            ("sphere" | "2", &[radius, ref spare @ ..]) => Some((Shape::Sphere { radius }, spare)),
            ("cylinder" | "3", &[height, radius, ref spare @ ..]) => Some((Shape::Cylinder { height, radius }, spare)),
            ("cone" | "4", &[height, radius, ref spare @ ..]) => Some((Shape::Cone { height, radius }, spare)),
            _ => None,
        };
        match read {
            Some((shape, spare)) if !is_file || spare.iter().all(|size| *size == 0.0) => Ok(shape),
            _ => Err(format!(
                "the primitive '{kind}' {:?} is none of box [x, y, z], sphere [radius], cylinder or cone [height, radius]",
                self.dimensions
            )),
        }
    }
}

impl Mesh {
    fn shape(&self) -> Result<Shape, String> {
        let vertices: Vec<_> = self.vertices.iter().map(|vertex| vertex.0).collect();
        geometry::Mesh::new(&vertices, &self.triangles).map(Shape::Mesh).map_err(|error| error.message)
    }
}

impl CollisionObject {
    pub fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let is_file = editor.frames().is_file();
        match self.operation {
            Operation::Remove if self.id.is_empty() => editor.remove_all(),
            Operation::Remove => editor.remove(&self.id),
            Operation::Move => self.move_in(editor)?,
            Operation::Append if editor.object(&self.id).is_ok() => {
                let (mut whole, part) = (editor.object(&self.id)?.clone(), editor.placed(self.with_shapes(is_file)?)?);
                append(&mut whole, part);
                editor.insert(whole)?;
            }
            Operation::Add | Operation::Append => {
                let mut object = self.with_shapes(is_file)?;
                // Programs expect a file's poses back as they were written. The origin is taken when it is needed.
                if !is_file || !object.subframes.is_empty() {
                    object.take_shape_origin();
                }
                editor.add_object(object)?;
            }
            Operation::Unknown => {
                return Err(invalid_object(&self.id, "its operation is none of ADD, REMOVE, APPEND and MOVE"));
            }
        }
        Ok(())
    }

    /// Sets the object's pose, and those of its shapes if any are given.
    fn move_in(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let mut object = editor.object(&self.id)?.clone();
        let poses: Vec<_> = self.primitive_poses.iter().chain(&self.mesh_poses).chain(&self.plane_poses).collect();
        if !poses.is_empty() && poses.len() != object.solids.len() {
            let counts = format!("MOVE gives {} poses for its {} shapes", poses.len(), object.solids.len());
            return Err(invalid_object(&self.id, &format!("{counts}; give one for each, or none")));
        }
        object.take_shape_origin();
        for (solid, pose) in object.solids.iter_mut().zip(poses) {
            solid.pose = self.checked(pose)?;
        }
        editor.add_object(Object { frame: self.header.frame_id.clone(), pose: self.checked(&self.pose)?, ..object })
    }

    fn with_shapes(&self, is_file: bool) -> Result<Object, Error> {
        let object = self.to_object(is_file)?;
        match object.solids.is_empty() {
            true => Err(invalid_object(&self.id, "it has no shape; give it primitives, meshes or planes")),
            false => Ok(object),
        }
    }

    /// The object as it is written, in the header's frame. It may have no shapes.
    pub fn to_object(&self, is_file: bool) -> Result<Object, Error> {
        let invalid = |why: String| invalid_object(&self.id, &why);
        if self.id.is_empty() && !is_file {
            return Err(invalid("it needs an id".into()));
        }
        let primitives: Vec<_> = self.primitives.iter().map(|primitive| primitive.shape(is_file)).collect();
        let planes = self.planes.iter().map(|plane| Ok(Shape::Plane { coefficients: plane.coef })).collect();
        let mut object = Object::new(&self.id, Vec::new());
        (object.frame, object.pose) = (self.header.frame_id.clone(), self.checked(&self.pose)?);
        for (field, shapes, poses) in [
            ("primitive_poses", primitives, &self.primitive_poses),
            ("mesh_poses", self.meshes.iter().map(Mesh::shape).collect(), &self.mesh_poses),
            ("plane_poses", planes, &self.plane_poses),
        ] {
            // MoveIt puts a shape with no pose at the object's origin. In a file, the pose was more likely forgotten.
            let counts = || format!("it has {} {field} for {} shapes", poses.len(), shapes.len());
            if poses.len() > shapes.len() || (is_file && poses.len() < shapes.len()) {
                return Err(invalid(format!("{}; give one for each", counts())));
            } else if (1..shapes.len()).contains(&poses.len()) {
                tracing::warn!("object '{}': {}, so the rest are at its origin", self.id, counts());
            }
            for (index, shape) in shapes.into_iter().enumerate() {
                let pose = self.checked(&poses.get(index).copied().unwrap_or_default())?;
                let solid = Solid::new(shape.map_err(invalid)?, pose);
                solid.validate().map_err(invalid)?;
                object.solids.push(solid);
            }
        }
        if self.subframe_names.len() != self.subframe_poses.len() {
            return Err(invalid("it needs one of subframe_poses for each of its subframe_names".into()));
        }
        for (name, pose) in self.subframe_names.iter().zip(&self.subframe_poses) {
            object.subframes.insert(name.clone(), self.checked(pose)?);
        }
        Ok(object)
    }

    fn checked(&self, pose: &RawPose) -> Result<geometry::Pose, Error> {
        pose.checked(&format!("object '{}'", self.id)).map_err(|error| Error::new(Status::InvalidScene, error.message))
    }
}

/// Adds shapes and subframes where they are. Both objects have their poses in one frame.
fn append(whole: &mut Object, part: Object) {
    let origin = compose(&whole.pose.inverse(), &part.pose);
    whole.solids.extend(part.solids.into_iter().map(|solid| Solid::new(solid.shape, compose(&origin, &solid.pose))));
    whole.subframes.extend(part.subframes.into_iter().map(|(name, pose)| (name, compose(&origin, &pose))));
}

impl AttachedCollisionObject {
    pub fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let (link, id, is_file) = (&self.link_name, &self.object.id, editor.frames().is_file());
        match self.object.operation {
            Operation::Add => self.attach(self.object.to_object(is_file)?, editor),
            Operation::Append => {
                let before = editor.payload(id).cloned();
                refuse([(
                    "appending to a payload on another link",
                    before.as_ref().is_some_and(|one| one.link != *link),
                )])?;
                self.attach(self.object.with_shapes(is_file)?, editor)?;
                if let Some((mut whole, part)) = before.and_then(|whole| Some((whole, editor.scene.attached.pop()?))) {
                    append(&mut whole.object, part.object);
                    whole.touch_links.extend(part.touch_links);
                    editor.scene.attached.push(whole);
                }
                Ok(())
            }
            Operation::Remove => {
                let is_on_link = |other: &String| link.is_empty() || other == link;
                if let Some(other) = editor.payload(id).filter(|one| !is_on_link(&one.link)) {
                    return Err(invalid_object(id, &format!("it is attached to '{}', not to '{link}'", other.link)));
                }
                let payloads = editor.scene.attached.iter().filter(|one| is_on_link(&one.link));
                let ids: Vec<_> = payloads.map(|one| one.object.id.clone()).collect();
                ids.iter().filter(|one| id.is_empty() || *one == id).try_for_each(|id| editor.detach_object(id))
            }
            Operation::Move | Operation::Unknown => {
                refuse([(&format!("that operation on the attached object '{id}'; attach it again"), true)])
            }
        }
    }

    fn attach(&self, mut object: Object, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        let has_shapes = !object.solids.is_empty();
        if object.id.is_empty() && has_shapes && (editor.object("").is_ok() || editor.payload("").is_some()) {
            return Err(Error::new(Status::InvalidScene, "two objects have no id; give each its own"));
        }
        object.take_shape_origin();
        // Leaving a name out allows no contact that it would have forbidden.
        let (touch_links, unknown): (Vec<_>, Vec<_>) =
            self.touch_links.iter().cloned().partition(|link| editor.robot.link_index.contains_key(link));
        if !unknown.is_empty() {
            tracing::warn!("object '{}': its touch_links {unknown:?} are no links of the robot", object.id);
        }
        editor.attach_object(&self.link_name, object, touch_links)
    }
}
