//! Reads the triangles of a COLLADA file as RViz shows them: scaled by its unit, placed by its nodes, and not turned
//! by its up axis. mesh-loader misplaces nested nodes and keeps one instance of each geometry, so it is not used.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::str::FromStr;

use parry3d_f64::glamx::DAffine3 as Affine;
use roxmltree::{Node, NodeId};

use super::Triangle;
use crate::formats::text::list;
use crate::formats::text::xml::{self, at, attribute, children, numbers};
use crate::geometry::{Vector, check_triangle_count};
use crate::text::check_count;

/// Counted once for each instance, so this also ends a node that holds itself.
const MAX_PLACED_TAGS: usize = 1_000_000;

pub(super) fn triangles(text: &str) -> Result<Vec<Triangle>, String> {
    let document = xml::parse(text)?;
    let root = xml::root(&document, "COLLADA")?;
    let with_id = root.descendants().filter_map(|node| Some(((node.tag_name().name(), node.attribute("id")?), node)));
    let mut file = File { by_id: with_id.collect(), points: HashMap::new() };
    let unit = match find(root, &["asset", "unit"]).and_then(|unit| Some((unit, unit.attribute("meter")?))) {
        Some((unit, metres)) => match numbers(unit, metres, 1)?[0] {
            metres if metres > 0.0 => metres,
            _ => return Err(at(unit, "'meter' must be above 0")),
        },
        None => 1.0,
    };
    let (mut placed, mut read) = (Vec::new(), HashMap::new());
    for (geometry, transform) in file.instances(root)? {
        let triangles = match read.entry(geometry.id()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(file.geometry(geometry)?),
        };
        check_triangle_count(placed.len() + triangles.len())?;
        let place = |corner| (transform.transform_point3(Vector::from_array(corner)) * unit).to_array();
        placed.extend(triangles.iter().map(|triangle| triangle.map(place)));
    }
    Ok(placed)
}

struct File<'a, 'input> {
    /// By tag and id, since exporters give a node and its geometry the same id.
    by_id: HashMap<(&'a str, &'a str), Node<'a, 'input>>,
    /// The points of each `<source>` read so far.
    points: HashMap<NodeId, Vec<[f64; 3]>>,
}

impl<'a, 'input> File<'a, 'input> {
    /// The `tag` that the attribute `key` of `node` refers to.
    fn follow(&self, node: Node<'a, 'input>, key: &str, tag: &'a str) -> Result<Node<'a, 'input>, String> {
        let url = attribute(node, key)?;
        let target = self.by_id.get(&(tag, url.strip_prefix('#').unwrap_or(url)));
        target.copied().ok_or_else(|| at(node, format!("'{url}' is no <{tag}> of this file")))
    }

    /// Each `<geometry>` with its transform, as often as the scene shows it.
    fn instances(&self, root: Node<'a, 'input>) -> Result<Vec<(Node<'a, 'input>, Affine)>, String> {
        let scene = match find(root, &["scene", "instance_visual_scene"]) {
            Some(instance) => Some(self.follow(instance, "url", "visual_scene")?),
            None => find(root, &["library_visual_scenes", "visual_scene"]),
        };
        let Some(scene) = scene else {
            let geometries = children(root, "library_geometries").flat_map(|library| children(library, "geometry"));
            return Ok(geometries.map(|geometry| (geometry, Affine::IDENTITY)).collect());
        };
        // A transform that cannot be used is an error only above geometry: cameras and lights have such.
        let (mut instances, mut pending, mut visited) = (Vec::new(), vec![(scene, Ok(Affine::IDENTITY))], 0);
        while let Some((node, above)) = pending.pop() {
            visited += node.children().count();
            check_count("tags in its scene; does a node hold itself?", visited, MAX_PLACED_TAGS)?;
            let transform = node.children().fold(above, |so_far, child| Ok(so_far? * step(child).map_err(|_| child)?));
            let mut below = Vec::new();
            for child in node.children() {
                match child.tag_name().name() {
                    "node" => below.push(child),
                    "instance_node" => below.push(self.follow(child, "url", "node")?),
                    "instance_geometry" => {
                        let transform = transform.or_else(|bad| step(bad).map_err(|fault| at(bad, fault)))?;
                        instances.push((self.follow(child, "url", "geometry")?, transform));
                    }
                    "instance_controller" => return Err(at(child, "skins and morphs are not supported; apply them")),
                    _ => {}
                }
            }
            pending.extend(below.into_iter().rev().map(|child| (child, transform)));
        }
        Ok(instances)
    }

    fn geometry(&mut self, geometry: Node<'a, 'input>) -> Result<Vec<Triangle>, String> {
        let mesh = find(geometry, &["mesh"]).ok_or_else(|| at(geometry, "it is no <mesh>; export it as triangles"))?;
        let mut triangles = Vec::new();
        for primitive in mesh.children().filter(Node::is_element) {
            match primitive.tag_name().name() {
                "source" | "vertices" | "extra" | "lines" | "linestrips" => {}
                "triangles" | "polylist" | "polygons" | "trifans" | "tristrips" => {
                    self.add(primitive, &mut triangles)?
                }
                _ => return Err(at(primitive, "it is not supported; export it as triangles")),
            }
        }
        Ok(triangles)
    }

    fn add(&mut self, primitive: Node<'a, 'input>, triangles: &mut Vec<Triangle>) -> Result<(), String> {
        let faces = faces(primitive)?;
        if faces.is_empty() {
            return Ok(());
        }
        let vertices = self.follow(input(primitive, "VERTEX")?, "source", "vertices")?;
        let source = self.follow(input(vertices, "POSITION")?, "source", "source")?;
        if !self.points.contains_key(&source.id()) {
            self.points.insert(source.id(), self.read_points(source)?);
        }
        let points = &self.points[&source.id()];
        let is_strip = primitive.has_tag_name("tristrips");
        for face in faces {
            if let Some(index) = face.iter().find(|&&index| index >= points.len()) {
                return Err(at(primitive, format!("it names vertex {index} of {}", points.len())));
            }
            check_triangle_count(triangles.len() + face.len().saturating_sub(2))?;
            triangles.extend((2..face.len()).map(|last| {
                let corners = match is_strip {
                    true if last % 2 == 0 => [last - 2, last - 1, last],
                    true => [last - 1, last - 2, last],
                    false => [0, last - 1, last],
                };
                corners.map(|corner| points[face[corner]])
            }));
        }
        Ok(())
    }

    fn read_points(&self, source: Node<'a, 'input>) -> Result<Vec<[f64; 3]>, String> {
        let accessor =
            find(source, &["technique_common", "accessor"]).ok_or_else(|| at(source, "it has no accessor"))?;
        // In single precision, as STL and OBJ are, so that one shape gives the same mesh in all three.
        let values: Vec<f32> = content(self.follow(accessor, "source", "float_array")?)?;
        let (offset, stride) = (whole(accessor, "offset")?.unwrap_or(0), whole(accessor, "stride")?.unwrap_or(3));
        if stride < 3 {
            return Err(at(accessor, "a position needs three coordinates"));
        }
        let points = values.get(offset..).unwrap_or_default().windows(3).step_by(stride);
        Ok(points.map(|point| [0, 1, 2].map(|i| f64::from(point[i]))).collect())
    }
}

/// What one tag of a node adds to its transform.
fn step(node: Node<'_, '_>) -> Result<Affine, String> {
    let values = |count| crate::formats::text::finite_numbers(&text_of(node), count);
    Ok(match node.tag_name().name() {
        "translate" => Affine::from_translation(Vector::from_slice(&values(3)?)),
        "scale" => Affine::from_scale(Vector::from_slice(&values(3)?)),
        "rotate" => {
            let values = values(4)?;
            let axis = Vector::from_slice(&values).try_normalize().or((values[3] == 0.0).then_some(Vector::Z));
            Affine::from_axis_angle(axis.ok_or("its axis is zero")?, values[3].to_radians())
        }
        "matrix" => {
            let rows = values(16)?;
            Affine::from_cols_array(&std::array::from_fn(|i| rows[4 * (i % 3) + i / 3]))
        }
        "lookat" | "skew" => return Err("it is not supported; export transforms as matrices".into()),
        _ => Affine::IDENTITY,
    })
}

/// The vertex indices of each polygon, fan or strip.
fn faces(primitive: Node<'_, '_>) -> Result<Vec<Vec<usize>>, String> {
    if let Some(holed) = find(primitive, &["ph"]) {
        return Err(at(holed, "polygons with holes are not supported; export triangles"));
    }
    let stated = whole(primitive, "count")?;
    let mut faces = children(primitive, "p").map(content).collect::<Result<Vec<Vec<usize>>, _>>()?;
    faces.retain(|indices| !indices.is_empty());
    if !faces.is_empty() {
        let offset = |input| whole(input, "offset").map(Option::unwrap_or_default);
        let offsets = children(primitive, "input").map(offset).collect::<Result<Vec<_>, _>>()?;
        let stride = offsets.into_iter().max().unwrap_or(0).saturating_add(1);
        let vertex = offset(input(primitive, "VERTEX")?)?;
        for indices in &mut faces {
            if !indices.len().is_multiple_of(stride) {
                return Err(at(primitive, "its indices do not match its inputs"));
            }
            *indices = indices.iter().copied().skip(vertex).step_by(stride).collect();
        }
    }
    let sizes = match primitive.tag_name().name() {
        "triangles" => Some(vec![3; faces.iter().map(Vec::len).sum::<usize>() / 3]),
        "polylist" => Some(find(primitive, &["vcount"]).map_or(Ok(Vec::new()), content)?),
        _ => None,
    };
    if let Some(sizes) = sizes {
        let corners = faces.concat();
        if sizes.iter().try_fold(0_usize, |sum, size| sum.checked_add(*size)) != Some(corners.len()) {
            return Err(at(primitive, "its indices do not match the sizes of its faces"));
        }
        let mut corners = corners.into_iter();
        faces = sizes.into_iter().map(|size| corners.by_ref().take(size).collect()).collect();
    }
    match stated.filter(|stated| faces.len() < *stated) {
        Some(stated) => Err(at(primitive, format!("it holds {} of its {stated} faces", faces.len()))),
        None => Ok(faces),
    }
}

/// The first element along a path of tags.
fn find<'a, 'input>(node: Node<'a, 'input>, path: &[&'static str]) -> Option<Node<'a, 'input>> {
    path.iter().try_fold(node, |node, tag| children(node, tag).next())
}

fn input<'a, 'input>(node: Node<'a, 'input>, semantic: &str) -> Result<Node<'a, 'input>, String> {
    let found = children(node, "input").find(|input| input.attribute("semantic") == Some(semantic));
    found.ok_or_else(|| at(node, format!("it has no {semantic} input")))
}

/// The text on both sides of any comment.
fn text_of(node: Node<'_, '_>) -> String {
    node.children().filter(Node::is_text).filter_map(|text| text.text()).collect()
}

fn content<T: FromStr>(node: Node<'_, '_>) -> Result<Vec<T>, String> {
    list(&text_of(node)).map_err(|fault| at(node, fault))
}

fn whole(node: Node<'_, '_>, key: &str) -> Result<Option<usize>, String> {
    let parsed = node.attribute(key).map(|text| text.trim().parse());
    parsed.transpose().map_err(|_| at(node, format!("'{key}' must be a whole number")))
}
