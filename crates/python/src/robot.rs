//! Loads a robot, and tells Python what it has.

use std::collections::BTreeMap;
use std::path::PathBuf;

use hindsight_core::{self as core, JointValues, RobotSource};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arrays::{rows, to_bytes};
use crate::calls::{batched, detached, python_item, raised};
use crate::request::request_to_python;
use crate::scene::{PoseParts, SceneParts, pose_parts, scene_to_python, solids_to_python};

/// A file, or a document's text.
#[derive(FromPyObject)]
pub struct Source {
    urdf: Option<PathBuf>,
    urdf_text: Option<String>,
    srdf: Option<PathBuf>,
    srdf_text: Option<String>,
    joint_limits: Option<PathBuf>,
    moveit_config: Option<PathBuf>,
    package_paths: Vec<PathBuf>,
    xacro_args: BTreeMap<String, String>,
    chains: BTreeMap<String, (String, String)>,
}

#[pyclass(frozen, module = "hindsight._native")]
pub struct Robot(pub core::Robot);

#[pymethods]
impl Robot {
    #[new]
    fn new(py: Python<'_>, given: Source) -> PyResult<Self> {
        let urdf = given.urdf.map(RobotSource::urdf_file).or(given.urdf_text.map(RobotSource::urdf_text));
        let mut source = match (urdf, given.moveit_config) {
            (Some(source), config) => config.into_iter().fold(source, RobotSource::moveit_config),
            (None, Some(config)) => RobotSource::from_moveit_config(config),
            (None, None) => return Err(PyTypeError::new_err("a robot needs a urdf or a moveit_config")),
        };
        source = given.srdf.into_iter().fold(source, RobotSource::srdf_file);
        source = given.srdf_text.into_iter().fold(source, RobotSource::srdf_text);
        source = given.joint_limits.into_iter().fold(source, RobotSource::joint_limits_file);
        source = given.package_paths.into_iter().fold(source, RobotSource::package_path);
        source = given.xacro_args.into_iter().fold(source, |source, (name, value)| source.xacro_arg(name, value));
        source = given.chains.into_iter().fold(source, |source, (name, (base, tip))| source.chain(name, base, tip));
        detached(py, || source.load()).map(Self)
    }

    fn summary(&self) -> (&str, &str, &[String], [Option<f64>; 2]) {
        let scaling = [self.0.default_velocity_scaling(), self.0.default_acceleration_scaling()];
        (self.0.name(), self.0.world_frame(), self.0.warnings(), scaling)
    }

    fn links<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyAny>)>> {
        self.0.links().iter().map(|link| Ok((&*link.name, solids_to_python(py, &link.solids)?))).collect()
    }

    fn joints<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let class = python_item(py, "robot", "Joint")?;
        let convert = |joint: &core::Joint| {
            let kind = format!("{:?}", joint.kind).to_lowercase();
            class.call1((
                &joint.name,
                kind,
                joint.lower,
                joint.upper,
                joint.max_velocity,
                joint.max_acceleration,
                joint.max_jerk,
            ))
        };
        self.0.joints().iter().chain(self.0.axes()).map(convert).collect()
    }

    fn groups<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let class = python_item(py, "robot", "Group")?;
        self.0
            .groups()
            .iter()
            .map(|group| class.call1((&group.name, &group.joint_names, &group.tip, &group.states)))
            .collect()
    }

    /// The name of a group that can be planned for.
    fn group(&self, py: Python<'_>, name: &str) -> PyResult<&str> {
        raised(py, self.0.group(name)).map(|group| &*group.name)
    }

    fn has_frame(&self, name: &str) -> bool {
        self.0.has_frame(name)
    }

    fn link_poses(&self, py: Python<'_>, state: JointValues) -> PyResult<Vec<PoseParts>> {
        Ok(raised(py, self.0.link_poses(&state))?.iter().map(pose_parts).collect())
    }

    /// One link's position and orientation at each row of `states`.
    fn link_path<'py>(
        &self,
        py: Python<'py>,
        link: usize,
        others: JointValues,
        names: Vec<String>,
        states: &[u8],
    ) -> PyResult<Bound<'py, PyBytes>> {
        let poses = batched(py, &rows(states, names.len()), |row| {
            Ok(self.0.link_poses(&with_row(&others, &names, row))?[link])
        })?;
        Ok(to_bytes(py, poses.iter().flat_map(|pose| pose.position.iter().chain(&pose.orientation))))
    }

    fn read_scene<'py>(&self, py: Python<'py>, path: PathBuf) -> PyResult<Bound<'py, PyDict>> {
        scene_to_python(py, &detached(py, || core::Scene::read(&path, &self.0))?)
    }

    /// The request's fields, and the scene with what its start carries.
    fn read_request<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        scene: SceneParts,
    ) -> PyResult<[Bound<'py, PyDict>; 2]> {
        let mut scene = scene.0;
        let request = detached(py, || core::Request::read_into(&path, &self.0, &mut scene))?;
        Ok([request_to_python(py, &request)?, scene_to_python(py, &scene)?])
    }
}

pub fn with_row(others: &JointValues, names: &[String], row: &[f64]) -> JointValues {
    let mut state = others.clone();
    state.extend(names.iter().cloned().zip(row.iter().copied()));
    state
}
