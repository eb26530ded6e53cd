//! Poses, shapes and scenes, to and from the Python classes of the same names.

use std::collections::BTreeMap;
use std::path::PathBuf;

use hindsight_core::{self as core, Attached, Object, Pose, Scene, Shape, Solid};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::arrays::{to_bytes, triples};
use crate::calls::{detached, python_item};

/// A position and an orientation. Python's `Pose` is such a tuple.
pub type PoseParts = ([f64; 3], [f64; 4]);

pub fn pose((position, orientation): PoseParts) -> Pose {
    Pose { position, orientation }
}

pub fn pose_parts(pose: &Pose) -> PoseParts {
    (pose.position, pose.orientation)
}

pub fn pose_to_python<'py>(py: Python<'py>, pose: &Pose) -> PyResult<Bound<'py, PyAny>> {
    python_item(py, "geometry", "Pose")?.call1((PyTuple::new(py, pose.position)?, PyTuple::new(py, pose.orientation)?))
}

/// An attribute of a Python object. An error names it.
pub fn field<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>, name: &str) -> PyResult<T> {
    named(name, &object.getattr(name)?)
}

pub fn named<'py, T: FromPyObjectOwned<'py>>(name: &str, value: &Bound<'py, PyAny>) -> PyResult<T> {
    value.extract::<T>().map_err(|error| PyTypeError::new_err(format!("{name}: {}", error.into().value(value.py()))))
}

#[pyfunction]
pub fn compose(py: Python<'_>, outer: PoseParts, inner: PoseParts) -> PyResult<Bound<'_, PyAny>> {
    pose_to_python(py, &pose(outer).compose(&pose(inner)))
}

#[pyfunction]
pub fn inverse(py: Python<'_>, parts: PoseParts) -> PyResult<Bound<'_, PyAny>> {
    pose_to_python(py, &pose(parts).inverse())
}

#[pyfunction]
pub fn read_points(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyBytes>> {
    let points = detached(py, || core::Cloud::read_points(&path))?;
    Ok(to_bytes(py, &points.as_flattened().iter().map(|&x| f64::from(x)).collect::<Vec<_>>()))
}

#[pyclass(frozen, module = "hindsight._native")]
pub struct Mesh(core::Mesh);

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python<'_>, vertices: &[u8], triangles: &[u8]) -> PyResult<Self> {
        let corners: Vec<_> = triangles.as_chunks().0.iter().map(|index| u32::from_ne_bytes(*index)).collect();
        detached(py, || core::Mesh::new(&triples(vertices), corners.as_chunks().0)).map(Self)
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, scale: [f64; 3]) -> PyResult<Self> {
        detached(py, || core::Mesh::read(&path, scale)).map(Self)
    }

    fn vertices<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.0.vertices().as_flattened())
    }

    fn triangles<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        let corners: Vec<_> = self.0.triangles().as_flattened().iter().map(|index| index.to_ne_bytes()).collect();
        PyBytes::new(py, corners.as_flattened())
    }
}

#[pyclass(frozen, module = "hindsight._native")]
pub struct Cloud(pub core::Cloud);

#[pymethods]
impl Cloud {
    fn centres<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.0.centres().collect::<Vec<_>>().as_flattened())
    }

    fn resolution(&self) -> f64 {
        self.0.resolution()
    }

    fn robot_points(&self) -> usize {
        self.0.robot_points()
    }
}

fn shape(given: &Bound<'_, PyAny>) -> PyResult<Shape> {
    let kind = given.getattr("kind").and_then(|kind| kind.extract::<String>()).unwrap_or_default();
    Ok(match &*kind {
        "box" => Shape::Box { size: field(given, "size")? },
        "sphere" => Shape::Sphere { radius: field(given, "radius")? },
        "cylinder" => Shape::Cylinder { height: field(given, "height")?, radius: field(given, "radius")? },
        "cone" => Shape::Cone { height: field(given, "height")?, radius: field(given, "radius")? },
        "plane" => Shape::Plane { coefficients: field(given, "coefficients")? },
        "mesh" => Shape::Mesh(field::<Py<Mesh>>(given, "_native")?.get().0.clone()),
        "cloud" => Shape::Cloud(field::<Py<Cloud>>(given, "_native")?.get().0.clone()),
        _ => return Err(PyTypeError::new_err(format!("{} is no shape of Hindsight's", given.repr()?))),
    })
}

fn shape_to_python<'py>(py: Python<'py>, shape: &Shape) -> PyResult<Bound<'py, PyAny>> {
    let class = |name| python_item(py, "geometry", name);
    match *shape {
        Shape::Box { size } => class("Box")?.call1((PyTuple::new(py, size)?,)),
        Shape::Sphere { radius } => class("Sphere")?.call1((radius,)),
        Shape::Cylinder { height, radius } => class("Cylinder")?.call1((radius, height)),
        Shape::Cone { height, radius } => class("Cone")?.call1((radius, height)),
        Shape::Plane { coefficients } => class("Plane")?.call1((PyTuple::new(py, coefficients)?,)),
        Shape::Mesh(ref mesh) => class("Mesh")?.call_method1("_wrap", (Mesh(mesh.clone()),)),
        Shape::Cloud(ref cloud) => class("Cloud")?.call1((Cloud(cloud.clone()),)),
        _ => Err(PyTypeError::new_err(format!("the shape {shape:?} has no class in Python"))),
    }
}

pub fn solids_to_python<'py>(py: Python<'py>, solids: &[Solid]) -> PyResult<Bound<'py, PyAny>> {
    let class = python_item(py, "geometry", "Solid")?;
    let solids =
        solids.iter().map(|solid| class.call1((shape_to_python(py, &solid.shape)?, pose_to_python(py, &solid.pose)?)));
    Ok(PyTuple::new(py, solids.collect::<PyResult<Vec<_>>>()?)?.into_any())
}

fn poses(given: &Bound<'_, PyAny>, name: &str) -> PyResult<BTreeMap<String, Pose>> {
    Ok(field::<BTreeMap<String, PoseParts>>(given, name)?
        .into_iter()
        .map(|(name, parts)| (name, pose(parts)))
        .collect())
}

fn poses_to_python<'py>(
    py: Python<'py>,
    poses: &BTreeMap<String, Pose>,
) -> PyResult<BTreeMap<String, Bound<'py, PyAny>>> {
    poses.iter().map(|(name, pose)| Ok((name.clone(), pose_to_python(py, pose)?))).collect()
}

/// Python's `Scene`, as the library's.
pub struct SceneParts(pub Scene);

impl<'py> FromPyObject<'_, 'py> for SceneParts {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let mut scene = Scene::default();
        for (id, object) in given.getattr("_objects")?.cast_into::<PyDict>()? {
            let id: String = named("an object's name", &id)?;
            let in_object = |error: PyErr| PyTypeError::new_err(format!("object '{id}': {}", error.value(given.py())));
            add_object(&mut scene, &id, &object).map_err(in_object)?;
        }
        scene.allowed_pairs = field(&given, "_allowed_pairs")?;
        scene.allowed_with_all = field(&given, "_allowed_with_all")?;
        scene.padding = field(&given, "_padding")?;
        scene.link_padding = field(&given, "_link_padding")?;
        scene.joint_values = field(&given, "_joint_values")?;
        scene.fixed_frames = poses(&given, "_fixed_frames")?;
        Ok(Self(scene))
    }
}

fn add_object(scene: &mut Scene, id: &str, given: &Bound<'_, PyAny>) -> PyResult<()> {
    let solids: Vec<(Bound<'_, PyAny>, PoseParts)> = field(given, "solids")?;
    let solids = solids.into_iter().map(|(form, parts)| Ok(Solid::new(shape(&form)?, pose(parts))));
    let mut object = Object::new(id, solids.collect::<PyResult<_>>()?);
    (object.pose, object.subframes) = (pose(field(given, "pose")?), poses(given, "subframes")?);
    let frame: String = field(given, "frame")?;
    if field(given, "attached")? {
        let mut payload = Attached::new(frame, object);
        payload.touch_links = field(given, "touch_links")?;
        scene.attached.push(payload);
    } else {
        object.frame = frame;
        scene.objects.push(object);
    }
    Ok(())
}

/// The attributes of Python's `Scene`.
pub fn scene_to_python<'py>(py: Python<'py>, scene: &Scene) -> PyResult<Bound<'py, PyDict>> {
    let (class, objects) = (python_item(py, "scene", "Object")?, PyDict::new(py));
    let fixed = scene.objects.iter().map(|object| (object, &object.frame, None));
    let carried = scene.attached.iter().map(|payload| (&payload.object, &payload.link, Some(&payload.touch_links)));
    for (object, frame, touch_links) in fixed.chain(carried) {
        let (solids, pose) = (solids_to_python(py, &object.solids)?, pose_to_python(py, &object.pose)?);
        let touching = PyTuple::new(py, touch_links.map_or(&[][..], |links| links))?;
        let subframes = poses_to_python(py, &object.subframes)?;
        objects
            .set_item(&object.id, class.call1((solids, pose, frame, touch_links.is_some(), touching, subframes))?)?;
    }
    let fields = PyDict::new(py);
    fields.set_item("_objects", objects)?;
    fields.set_item("_allowed_pairs", &scene.allowed_pairs)?;
    fields.set_item("_allowed_with_all", &scene.allowed_with_all)?;
    fields.set_item("_padding", scene.padding)?;
    fields.set_item("_link_padding", &scene.link_padding)?;
    fields.set_item("_joint_values", &scene.joint_values)?;
    fields.set_item("_fixed_frames", poses_to_python(py, &scene.fixed_frames)?)?;
    Ok(fields)
}
