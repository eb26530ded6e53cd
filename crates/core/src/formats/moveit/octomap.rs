//! `Octomap`, in the binary and the full encoding of Hornung et al., "OctoMap: An Efficient Probabilistic 3D Mapping
//! Framework Based on Octrees". As in MoveIt, occupied cells are solid, and free and unknown ones are empty.

use serde::Deserialize;

use super::{Header, RawPose, refuse};
use crate::error::Error;
use crate::geometry::{Cloud, Cube, Cubes, Iso, Pose, Shape, Solid};
use crate::scene::Object;
use crate::scene::edit::{OCTOMAP_ID, SceneEditor, invalid_object};

/// The side of the whole tree, in cells. Its middle is the origin.
const SIDE: i32 = 1 << 16;
const ROOT: Node = Node { corner: [-SIDE / 2; 3], side: SIDE };
/// An occupied node up to this many cells wide is split into the cloud's cubes. A larger one becomes a box.
const LARGEST_SPLIT: i32 = 4;
/// The two bits for each child in the binary encoding, besides 0 for unknown and 1 for free.
const OCCUPIED: u16 = 2;
const INNER: u16 = 3;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OctomapWithPose {
    pub header: Header,
    pub origin: RawPose,
    pub octomap: Octomap,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Octomap {
    pub header: Header,
    pub binary: bool,
    pub id: String,
    pub resolution: f64,
    pub data: Vec<i8>,
}

/// A cube of the tree: its low corner and its side, in cells.
#[derive(Clone, Copy)]
struct Node {
    corner: [i32; 3],
    side: i32,
}

impl Node {
    fn child(self, index: usize) -> Result<Self, &'static str> {
        let side = Some(self.side / 2).filter(|side| *side > 0).ok_or("its tree is more than 16 levels deep")?;
        Ok(Self { corner: [0, 1, 2].map(|axis| self.corner[axis] + side * (index >> axis & 1) as i32), side })
    }

    fn centre(self) -> [f64; 3] {
        self.corner.map(|low| f64::from(low) + f64::from(self.side) / 2.0)
    }

    fn cells(self) -> impl Iterator<Item = Self> {
        let Self { corner: [x, y, z], side } = self;
        (0..side.pow(3))
            .map(move |i| Self { corner: [x + i % side, y + i / side % side, z + i / side / side], side: 1 })
    }
}

impl OctomapWithPose {
    /// Whether a diff that holds it changes the scene's octomap.
    pub fn is_set(&self) -> bool {
        !self.octomap.id.is_empty() || !self.octomap.data.is_empty()
    }

    /// Replaces the scene's octomap. One with no data removes it.
    pub(super) fn apply(&self, editor: &mut SceneEditor<'_>) -> Result<(), Error> {
        if self.octomap.data.is_empty() {
            editor.remove(OCTOMAP_ID);
            return Ok(());
        }
        let (frame, inner) = (&self.header.frame_id, &self.octomap.header.frame_id);
        if frame.is_empty() && !inner.is_empty() && inner != editor.robot.world_frame() {
            tracing::warn!("the octomap's outer header has no frame, so it is in the world's and not in '{inner}'");
        }
        let mut object = Object::new(OCTOMAP_ID, self.octomap.solids()?);
        (object.frame, object.pose) = (frame.clone(), self.origin.checked("the octomap")?);
        editor.insert(editor.placed(object)?)
    }
}

impl Octomap {
    fn solids(&self) -> Result<Vec<Solid>, Error> {
        let Self { id, resolution, .. } = self;
        refuse([(&format!("an octomap of the type '{id}'; send an OcTree"), id != "OcTree")])?;
        let invalid = |why: &str| invalid_object(OCTOMAP_ID, why);
        if !(1e-4..=10.0).contains(resolution) {
            return Err(invalid(&format!("its resolution is {resolution}; it must be from 0.0001 to 10 m")));
        }
        let mut reader = Reader { data: &self.data, occupied: Vec::new() };
        if self.binary { reader.binary(ROOT) } else { reader.full(ROOT) }.map_err(invalid)?;
        if !reader.data.is_empty() {
            return Err(invalid("its data goes on after the tree ends; check `binary`"));
        }
        let (small, large): (Vec<_>, Vec<_>) = reader.occupied.into_iter().partition(|node| node.side <= LARGEST_SPLIT);
        let centres = small.into_iter().flat_map(Node::cells).map(|cell| cell.centre().map(|x| x as f32));
        let whole = Cube::around(centres, Iso::IDENTITY, 1.0, |_, _| ())?;
        let cloud = Cloud::new(Cubes { whole, ..Cubes::default() }, *resolution);
        let block = |node: Node| {
            let size = [f64::from(node.side) * resolution; 3];
            Solid::new(Shape::Box { size }, Pose::at(node.centre().map(|x| x * resolution)))
        };
        Ok([Solid::new(Shape::Cloud(cloud), Pose::IDENTITY)].into_iter().chain(large.into_iter().map(block)).collect())
    }

    /// The occupied cells of a scene's octomap in the binary encoding, or `None` for any other object.
    pub fn of(object: &Object) -> Option<Self> {
        let (Solid { shape: Shape::Cloud(cloud), .. }, blocks) = object.solids.split_first()? else { return None };
        let resolution = Some(cloud.resolution()).filter(|_| object.id == OCTOMAP_ID)?;
        let node = |centre: [f64; 3], side: f64| Node {
            corner: centre.map(|x| ((x - side / 2.0) / resolution).round() as i32),
            side: (side / resolution).round() as i32,
        };
        let blocks = blocks.iter().filter_map(|solid| match solid.shape {
            Shape::Box { size } => Some(node(solid.pose.position, size[0])),
            _ => None,
        });
        let mut data = Vec::new();
        write(ROOT, cloud.centres().map(|centre| node(centre, resolution)).chain(blocks).collect(), &mut data);
        Some(Self { header: Header::default(), binary: true, id: "OcTree".into(), resolution, data })
    }
}

/// Writes an inner node that holds the `occupied` ones.
fn write(node: Node, occupied: Vec<Node>, data: &mut Vec<i8>) {
    let (mut children, half): ([Vec<Node>; 8], _) = (Default::default(), node.side / 2);
    for leaf in occupied {
        let side = |axis: usize| usize::from(leaf.corner[axis] >= node.corner[axis] + half) << axis;
        children[side(0) | side(1) | side(2)].push(leaf);
    }
    let kind = |leaves: &[Node]| leaves.first().map_or(0, |leaf| if leaf.side >= half { OCCUPIED } else { INNER });
    let bits = children.iter().rev().fold(0, |bits, leaves| bits << 2 | kind(leaves));
    data.extend(bits.to_le_bytes().map(u8::cast_signed));
    for (index, leaves) in children.into_iter().enumerate() {
        if let (INNER, Ok(child)) = (kind(&leaves), node.child(index)) {
            write(child, leaves, data);
        }
    }
}

/// Both encodings list the nodes depth first.
struct Reader<'a> {
    data: &'a [i8],
    occupied: Vec<Node>,
}

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], &'static str> {
        let (bytes, rest) =
            self.data.split_first_chunk().ok_or("its data ends before the tree does; check `binary`")?;
        self.data = rest;
        Ok(bytes.map(i8::cast_unsigned))
    }

    fn binary(&mut self, node: Node) -> Result<(), &'static str> {
        let bits = u16::from_le_bytes(self.take()?);
        for index in 0..8 {
            match bits >> (2 * index) & 3 {
                OCCUPIED => self.occupied.push(node.child(index)?),
                INNER => self.binary(node.child(index)?)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Each node is its log-odds of being occupied, and a bit for each child that follows.
    fn full(&mut self, node: Node) -> Result<(), &'static str> {
        let (log_odds, [children]) = (f32::from_le_bytes(self.take()?), self.take()?);
        if children == 0 && (log_odds >= 0.0 || log_odds.is_nan()) {
            self.occupied.push(node);
        }
        (0..8).filter(|index| children >> index & 1 == 1).try_for_each(|index| self.full(node.child(index)?))
    }
}
