//! Plans, reports and contacts, for Python.

use hindsight_core::{self as core, Contact, Plan, Report};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::arrays::{floats, rows, to_bytes};
use crate::calls::python_item;

#[pyclass(frozen, module = "hindsight._native")]
pub struct Trajectory(pub core::Trajectory);

#[pymethods]
impl Trajectory {
    /// Python has checked that the arrays' shapes agree.
    #[new]
    fn new(joints: usize, times: &[u8], positions: &[u8], velocities: &[u8], accelerations: &[u8]) -> Self {
        let [positions, velocities, accelerations] =
            [positions, velocities, accelerations].map(|bytes| rows(bytes, joints));
        Self(core::Trajectory::new(floats(times), positions, velocities, accelerations))
    }

    fn duration(&self) -> f64 {
        self.0.duration()
    }

    /// The times, positions, velocities and accelerations.
    fn arrays<'py>(&self, py: Python<'py>) -> [Bound<'py, PyBytes>; 4] {
        let [positions, velocities, accelerations] = [&self.0.positions, &self.0.velocities, &self.0.accelerations]
            .map(|rows| to_bytes(py, rows.iter().flatten()));
        [to_bytes(py, &self.0.time), positions, velocities, accelerations]
    }

    /// For each time the positions, then the velocities, then the accelerations.
    fn sample<'py>(&self, py: Python<'py>, times: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let times = floats(times);
        if times.iter().any(|time| time.is_nan()) {
            return Err(PyValueError::new_err("a time is NaN"));
        }
        let states: Vec<_> = py.detach(|| times.iter().map(|&time| self.0.sample(time)).collect());
        Ok(to_bytes(
            py,
            states.iter().flat_map(|state| [&state.positions, &state.velocities, &state.accelerations]).flatten(),
        ))
    }
}

pub fn contact<'py>(py: Python<'py>, contact: &Contact) -> PyResult<Bound<'py, PyAny>> {
    python_item(py, "errors", "Contact")?.call1((&contact.link, &contact.other, PyTuple::new(py, contact.point)?))
}

/// The fields of Python's `Report`.
pub fn report<'py>(py: Python<'py>, report: &Report) -> PyResult<Bound<'py, PyTuple>> {
    let Report { planner, recalled, times, checks, improvements, figures, graph, .. } = report;
    let [scene, path, trajectory] = [times.scene, times.path, times.trajectory].map(|time| time.as_secs_f64());
    let improvements: Vec<_> = improvements.iter().map(|better| (better.time.as_secs_f64(), better.cost)).collect();
    (
        planner,
        recalled,
        scene,
        path,
        trajectory,
        checks.states,
        checks.exact,
        checks.saved,
        improvements,
        figures,
        &graph.edges,
    )
        .into_pyobject(py)
}

/// The arguments of Python's `Motion`.
pub fn motion(py: Python<'_>, plan: Plan) -> PyResult<Bound<'_, PyTuple>> {
    let Plan { joint_names, trajectory, path, length, clearance, fraction, goal_index, message, report: work, .. } =
        plan;
    let path = to_bytes(py, path.iter().flatten());
    (joint_names, Trajectory(trajectory), path, length, clearance, fraction, goal_index, message, report(py, &work)?)
        .into_pyobject(py)
}
